//! `--plot`: a curve for each result and each combination of the later sweeps. Only this file knows the plotting crate.

use std::fs::OpenOptions;
use std::path::Path;
use std::sync::Arc;

use kuva::plot::{LinePlot, LineStyle};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;

use crate::args;
use crate::failure::{Failure, Result};
use crate::output::Cell;

/// Okabe and Ito's colours, which readers with any colour vision can tell apart. Dashes do the same in print.
const COLOURS: [&str; 7] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"];
/// The gaps are wide because the lines' round ends reach into them.
const DASHES: [Option<&str>; 4] = [None, Some("8 7"), Some("8 6 0.5 6"), Some("0.5 6")];
const MAX_CURVES: usize = 28;
const MAX_POINTS: u64 = 1_000_000;

struct Curve {
    label: String,
    /// Stretches with no missing point.
    stretches: Vec<Vec<(f64, f64)>>,
}

pub struct Figure<'a> {
    options: &'a args::Plot,
    path: &'a Path,
    png: bool,
    sweeps: Vec<String>,
    results: Vec<String>,
    curves: Vec<Curve>,
    rows: u64,
    omitted: u64,
}

/// Where a value lies on an axis. A logarithm is taken from the text, which may be beyond a double's range.
fn position(cell: &Cell, log: bool) -> Option<f64> {
    let text = cell.text();
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let place =
        if log { mantissa.parse::<f64>().ok()?.log10() + exponent.parse::<f64>().ok()? } else { text.parse().ok()? };
    place.is_finite().then_some(place)
}

/// The label of a power of ten. A logarithmic axis is a linear one of exponents, so it has no floor.
fn power_label(exponent: f64) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    format!("10{}", (exponent.round() as i64).to_string().chars().map(raised).collect::<String>())
}

/// Whole exponents around a range, and a round step between ticks.
fn decades((low, high): (f64, f64)) -> (f64, f64, f64) {
    let steps = (0..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    let step = steps.into_iter().find(|step| (high - low) / step <= 8.0).unwrap_or(1.0);
    ((low / step).floor() * step, ((high / step).ceil()).max((low / step).floor() + 1.0) * step, step)
}

impl<'a> Figure<'a> {
    /// The figure that the flags ask for, if any. Its file is tried now, before any work is done.
    pub fn new(options: &'a args::Plot, sweeps: &[&str], results: &[&str], rows: u64) -> Result<Option<Self>> {
        let Some(path) = options.path.as_deref() else { return Ok(None) };
        let extension =
            path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default();
        if extension != "svg" && extension != "png" {
            return Err(Failure::usage(format!("--plot writes .svg or .png, and {} is neither", path.display())));
        }
        if sweeps.is_empty() || rows.saturating_mul(results.len() as u64) > MAX_POINTS {
            return Err(Failure::usage(format!("--plot needs a --for to draw along, and at most {MAX_POINTS} points")));
        }
        let existed = path.exists();
        OpenOptions::new()
            .append(true)
            .create(true)
            .open(path)
            .and_then(|_| if existed { Ok(()) } else { std::fs::remove_file(path) })
            .map_err(unwritable(path))?;
        let [sweeps, results] = [sweeps, results].map(|names| names.iter().map(ToString::to_string).collect());
        Ok(Some(Self {
            options,
            path,
            png: extension == "png",
            sweeps,
            results,
            curves: Vec::new(),
            rows: 0,
            omitted: 0,
        }))
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Adds a row: the sweeps' labels and then the results.
    pub fn add(&mut self, x: Cell, cells: &[Cell]) {
        let (labels, values) = cells.split_at(self.sweeps.len());
        let settings = self.sweeps.iter().zip(labels).skip(1).map(|(name, label)| format!("{name} = {}", label.text()));
        for (name, value) in self.results.iter().zip(values) {
            let label = (self.results.len() > 1)
                .then(|| name.clone())
                .into_iter()
                .chain(settings.clone())
                .collect::<Vec<_>>()
                .join(", ");
            let index = self
                .curves
                .iter()
                .take(MAX_CURVES + 1)
                .position(|curve| curve.label == label)
                .unwrap_or(self.curves.len());
            if index == self.curves.len() {
                self.curves.push(Curve { label, stretches: Vec::new() });
            }
            let stretches = &mut self.curves[index].stretches;
            match (position(&x, self.options.log_x).zip(position(value, self.options.log_y)), stretches.last_mut()) {
                (Some(point), Some(stretch)) => stretch.push(point),
                (point, _) => {
                    self.omitted += u64::from(point.is_none());
                    stretches.push(point.into_iter().collect());
                }
            }
        }
        self.rows += 1;
    }

    /// Writes the file, and returns the number of points that it could not show.
    pub fn save(self) -> Result<u64> {
        let points = || self.curves.iter().flat_map(|curve| curve.stretches.iter().flatten());
        if self.curves.len() > MAX_CURVES || points().next().is_none() {
            return Err(Failure::limit(format!(
                "a plot needs a point to show and at most {MAX_CURVES} curves; its axis is the first --for"
            )));
        }
        let mut plots = Vec::new();
        for (index, curve) in self.curves.iter().enumerate() {
            for (part, stretch) in curve.stretches.iter().filter(|stretch| !stretch.is_empty()).enumerate() {
                let line = LinePlot::new()
                    .with_data(stretch.iter().copied())
                    .with_color(COLOURS[index % COLOURS.len()])
                    .with_stroke_width(2.0);
                let dashes = DASHES[index % DASHES.len()].map(|lengths| LineStyle::Custom(lengths.into()));
                let line = line.with_line_style(dashes.unwrap_or_default());
                plots.push(Plot::Line(if part == 0 && self.curves.len() > 1 {
                    line.with_legend(&curve.label)
                } else {
                    line
                }));
            }
        }
        let range = |of: fn(&(f64, f64)) -> f64| {
            points().map(of).fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)))
        };
        let y_label = if self.results.len() == 1 { &self.results[0] } else { "value" };
        let mut layout = Layout::auto_from_plots(&plots).with_x_label(&self.sweeps[0]).with_y_label(y_label);
        let powers = || TickFormat::Custom(Arc::new(power_label));
        if let Some((low, high, step)) = self.options.log_x.then(|| decades(range(|point| point.0))) {
            layout =
                layout.with_x_axis_min(low).with_x_axis_max(high).with_x_tick_step(step).with_x_tick_format(powers());
        }
        if let Some((low, high, step)) = self.options.log_y.then(|| decades(range(|point| point.1))) {
            layout =
                layout.with_y_axis_min(low).with_y_axis_max(high).with_y_tick_step(step).with_y_tick_format(powers());
        }
        let bytes = if self.png {
            kuva::render_to_png(plots, layout, 2.5).map_err(Failure::limit)?
        } else {
            kuva::render_to_svg(plots, layout).into()
        };
        std::fs::write(self.path, bytes).map_err(unwritable(self.path))?;
        Ok(self.omitted)
    }
}

fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> Failure {
    move |error| Failure::usage(format!("cannot write {}: {error}", path.display()))
}
