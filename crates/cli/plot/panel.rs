//! One panel of curves and points.

use std::sync::Arc;

use kuva::plot::scatter::MarkerShape;
use kuva::plot::{LinePlot, LineStyle, ScatterPlot};
use kuva::render::layout::{ComputedLayout, Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::{Scene, render_multiple};
use serde::Serialize;

use super::probability;
use super::text::{SMALL, literal};

/// Okabe and Ito's colours, which readers with any colour vision can tell apart. Dashes and markers do the same in black and white.
const COLOURS: [&str; 7] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9"];
/// The gaps are wide because the lines' round ends reach into them.
const DASHES: [Option<&str>; 8] = [
    None,
    Some("7 5"),
    Some("7 4 1.2 3.6"),
    Some("1.2 3.6"),
    Some("15 5"),
    Some("7 4 1.2 3.6 1.2 3.6"),
    Some("2.5 4"),
    Some("15 4 3 4"),
];
/// Each with the character that stands for it in a legend.
const MARKERS: [(MarkerShape, char); 7] = [
    (MarkerShape::Circle, '●'),
    (MarkerShape::Triangle, '▲'),
    (MarkerShape::Square, '■'),
    (MarkerShape::Diamond, '◆'),
    (MarkerShape::Cross, '×'),
    (MarkerShape::TriangleDown, '▼'),
    (MarkerShape::Plus, '+'),
];
const GREY: &str = "#555555";
/// This many curves have different colours or dashes.
pub const MAX_CURVES: usize = COLOURS.len() * DASHES.len();

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(tag = "kind", content = "number")]
pub enum Style {
    /// A curve in the colour and dashes of this number.
    Curve(usize),
    /// A thin line in that curve's colour.
    Bound(usize),
    /// Points in that curve's colour, or in grey.
    Points(Option<usize>),
    /// A thin grey line.
    Data,
    /// The same, shaded beneath.
    Shaded,
}

#[derive(Serialize)]
pub struct Series {
    pub style: Style,
    pub label: Option<String>,
    /// On a logarithmic axis, the coordinate is the decimal logarithm. One that is not finite breaks a line.
    pub points: Vec<(f64, f64)>,
}

#[derive(Default, Serialize)]
pub struct Axis {
    pub label: String,
    pub log: bool,
    /// Whether it is vertical, and its coordinate a [`probability::height`].
    pub weibull: bool,
}

#[derive(Default, Serialize)]
pub struct Panel {
    /// What `--panel` calls it.
    pub name: String,
    /// Whether it is drawn only if it is asked for.
    pub is_extra: bool,
    pub title: Option<&'static str>,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

fn is_finite(point: &(f64, f64)) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

/// The label of a round number, with all its digits and none of its rounding error.
fn tick_label(x: f64) -> String {
    match format!("{x:.11e}").parse::<f64>().unwrap_or(x) + 0.0 {
        x if x == 0.0 || (1e-4..1e7).contains(&x.abs()) => x.to_string(),
        x => format!("{x:e}"),
    }
}

/// The label of a power of ten. A logarithmic axis is a linear one of exponents, so it has no floor.
fn power_label(exponent: f64) -> String {
    let raised = |c: char| c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻');
    format!("10{}", (exponent.round() as i64).to_string().chars().map(raised).collect::<String>())
}

/// The ends of a logarithmic axis around some exponents, the step between its ticks, and their format.
fn decades(exponents: impl Iterator<Item = f64>, most: f64) -> Option<(f64, f64, f64, TickFormat)> {
    let (low, high) = exponents.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    if high - low < 1.0 {
        let step = ((high - low) / 4.0).max(1e-9);
        let digits = (1.5 - step.log10()) as usize;
        let label = move |x: f64| lang::rounded(10_f64.powf(x), digits + 1);
        return Some((
            (low / step).floor() * step,
            (high / step + 0.01).ceil() * step,
            step,
            TickFormat::Custom(Arc::new(label)),
        ));
    }
    let steps = (0..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    let step = steps.into_iter().find(|step| (high - low) / step <= most).unwrap_or(1.0);
    Some(((low / step).floor() * step, (high / step).ceil() * step, step, TickFormat::Custom(Arc::new(power_label))))
}

impl Style {
    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Curve(index) | Self::Bound(index) | Self::Points(Some(index)) => COLOURS[index % COLOURS.len()],
            _ => GREY,
        }
    }

    /// The width of its line, and the lengths of the dashes and the gaps.
    pub(super) fn stroke(self) -> (f64, Option<&'static str>) {
        match self {
            Self::Curve(index) => (1.6, DASHES[index % DASHES.len()]),
            Self::Bound(_) => (0.6, None),
            _ => (0.9, None),
        }
    }

    pub(super) fn marker(self) -> (MarkerShape, char) {
        MARKERS[if let Self::Points(Some(index)) = self { index % MARKERS.len() } else { 0 }]
    }
}

impl Series {
    fn plots(&self) -> Vec<Plot> {
        let (colour, (width, dashes)) = (self.style.colour(), self.style.stroke());
        let line = |stretch: &[(f64, f64)]| {
            let line = LinePlot::new().with_data(stretch.iter().copied()).with_color(colour).with_stroke_width(width);
            let line =
                line.with_line_style(dashes.map(|lengths| LineStyle::Custom(lengths.into())).unwrap_or_default());
            Plot::Line(if self.style == Style::Shaded { line.with_fill().with_fill_opacity(0.2) } else { line })
        };
        let stretches = self.points.split(|point| !is_finite(point)).filter(|stretch| !stretch.is_empty());
        // A stretch of one point would draw nothing.
        let is_dotted = |stretch: &&[(f64, f64)]| {
            matches!((self.style, stretch.len()), (Style::Points(_), _) | (Style::Curve(_), 1))
        };
        let dots: Vec<_> = stretches.clone().filter(is_dotted).flatten().copied().collect();
        let points = (!dots.is_empty()).then(|| {
            ScatterPlot::new().with_data(dots).with_size(1.7).with_color(colour).with_marker(self.style.marker().0)
        });
        stretches.filter(|own| !is_dotted(own)).map(line).chain(points.map(Plot::Scatter)).collect()
    }

    pub(super) fn is_shown(&self) -> bool {
        self.points.iter().any(is_finite)
    }
}

impl Panel {
    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| &series.points).copied().filter(is_finite)
    }

    /// The panel at this size, under a heading.
    pub(super) fn draw(&self, [width, height]: [f64; 2], heading: Option<&str>) -> Scene {
        let plots: Vec<Plot> = self.series.iter().flat_map(Series::plots).collect();
        let mut layout =
            Layout::auto_from_plots(&plots).with_x_label(literal(&self.x.label)).with_y_label(literal(&self.y.label));
        let (exact, most) =
            (|| TickFormat::Custom(Arc::new(tick_label)), (width.min(1.5 * height) / 60.0).clamp(3.0, 8.0));
        layout = layout.with_x_tick_format(exact()).with_y_tick_format(exact()).with_ticks(most as usize);
        layout = layout
            .with_width(width)
            .with_height(height)
            .with_tick_size(SMALL)
            .with_label_size(SMALL + 1)
            .with_title_size(SMALL + 1);
        if let Some((low, high, step, format)) =
            decades(self.points().map(|point| point.0), most + 1.0).filter(|_| self.x.log)
        {
            layout =
                layout.with_x_axis_min(low).with_x_axis_max(high).with_x_tick_step(step).with_x_tick_format(format);
        }
        if let Some((low, high, step, format)) =
            decades(self.points().map(|point| point.1), most + 1.0).filter(|_| self.y.log)
        {
            layout =
                layout.with_y_axis_min(low).with_y_axis_max(high).with_y_tick_step(step).with_y_tick_format(format);
        }
        layout = layout
            .with_force_margins_y(if heading.is_some() { 24.0 } else { 10.0 }, 40.0)
            .with_grid_line_width(0.4)
            .with_axis_line_width(0.8)
            .with_tick_width(0.8);
        if self.y.weibull {
            layout = probability::paper(layout, self.points().map(|point| point.1));
        }
        layout = heading.into_iter().fold(layout, |layout, text| layout.with_title(literal(text)));
        let ticks = self.y.weibull.then(|| probability::ticks(&ComputedLayout::from_layout(&layout)));
        let mut scene = render_multiple(plots, layout);
        scene.elements.splice(..0, ticks.into_iter().flatten());
        scene
    }
}
