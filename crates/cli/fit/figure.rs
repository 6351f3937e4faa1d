//! `fit --plot`: six views of a sample beside its fits.

use inference::dists::Tail;
use inference::{Curves, Fit, Reading, Step};

use crate::flags::Plot;
use crate::plot::{Axis, Panel, Series, Style, probability};

/// The best this many fits are drawn.
const MAX_FITS: usize = 4;
const MAX_STEPS: usize = 400;
const CURVE_POINTS: u32 = 120;

/// A fit as the sample sees it: given survival to the first entry.
struct Seen<'a> {
    curves: Curves<'a>,
    /// The log of the chance of that.
    entered: f64,
}

impl<'a> Seen<'a> {
    fn new(fit: &'a Fit, entry: Option<f64>) -> Option<Self> {
        let curves = Curves::new(fit)?;
        Some(Self { entered: entry.map_or(Some(0.0), |time| curves.log(Some(Tail::Upper), time))?, curves })
    }

    fn log(&self, tail: Option<Tail>, t: f64) -> f64 {
        self.curves.log(tail, t).unwrap_or(f64::NAN) - self.entered
    }

    fn cdf(&self, t: f64) -> f64 {
        -self.log(Some(Tail::Upper), t).exp_m1()
    }

    fn cumulative_hazard(&self, t: f64) -> f64 {
        self.log(Some(Tail::Upper), t).abs()
    }

    fn pdf(&self, t: f64) -> f64 {
        self.log(None, t).exp()
    }

    fn hazard(&self, t: f64) -> f64 {
        (self.log(None, t) - self.log(Some(Tail::Upper), t)).exp()
    }

    fn quantile(&self, p: f64) -> f64 {
        self.curves.time_at((-p).ln_1p() + self.entered).unwrap_or(f64::NAN)
    }
}

/// A panel of points that are given in plain coordinates.
fn panel(title: &'static str, x: Axis, y: Axis, mut series: Vec<Series>) -> Panel {
    let place = |axis: &Axis, value: f64| if axis.log { value.log10() } else { value };
    series
        .iter_mut()
        .flat_map(|own| &mut own.points)
        .for_each(|point| *point = (place(&x, point.0), place(&y, point.1)));
    Panel { title: Some(title), x, y, series }
}

fn series(style: Style, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series { style, label: None, points: points.into_iter().collect() }
}

/// Times across a range, evenly spaced on their axis.
fn grid([low, high]: [f64; 2], log: bool) -> Vec<f64> {
    let at = |share: f64| if log { low * (high / low).powf(share) } else { low + (high - low) * share };
    (0..=CURVE_POINTS).map(|step| at(f64::from(step) / f64::from(CURVE_POINTS))).collect()
}

/// Leaves out what is far above the rest, as a density is near a pole.
fn capped(mut curves: Vec<Series>, floor: f64) -> Vec<Series> {
    let mut heights: Vec<f64> =
        curves.iter().flat_map(|curve| &curve.points).map(|point| point.1).filter(|y| y.is_finite()).collect();
    heights.sort_by(f64::total_cmp);
    let cap = heights.get(heights.len() * 9 / 10).map_or(0.0, |usual| 3.0 * usual).max(1.6 * floor);
    curves
        .iter_mut()
        .flat_map(|curve| &mut curve.points)
        .filter(|point| point.1 > cap)
        .for_each(|point| point.1 = f64::NAN);
    curves
}

pub fn panels(reading: &Reading, fits: &[(&str, &Fit)], options: &Plot, level: f64) -> Vec<Panel> {
    let (sample, all) = (reading.sample(), reading.sample().empirical());
    let is_kept = |(index, _): &(usize, &Step)| {
        index % all.len().div_ceil(MAX_STEPS) == 0 || *index < 20 || all.len() - index < 20
    };
    let steps: Vec<&Step> = all.iter().enumerate().filter(is_kept).map(|(_, step)| step).collect();
    let (Some(first), Some(last)) = (steps.first(), steps.last()) else { return Vec::new() };
    let seen: Vec<Seen> =
        fits.iter().take(MAX_FITS).map_while(|(_, fit)| Seen::new(fit, sample.first_entry())).collect();
    let positive = [steps.iter().map(|step| step.to).find(|&time| time > 0.0).unwrap_or(f64::NAN) / 1.2, 1.1 * last.to];
    let width = if last.to > first.to { last.to - first.to } else { last.to.abs() };
    let start =
        (first.to - 0.15 * width).max(sample.first_entry().unwrap_or(if first.to >= 0.0 { 0.0 } else { f64::MIN }));
    let times = grid(if options.log_x { positive } else { [start, last.to + 0.05 * width] }, options.log_x);
    let curves = |times: &[f64], y: &dyn Fn(&Seen, f64) -> f64| -> Vec<Series> {
        seen.iter()
            .enumerate()
            .map(|(index, own)| series(Style::Curve(index), times.iter().map(|&t| (t, y(own, t)))))
            .collect()
    };
    // Each step stands at its middle height or, where only its end is known, at its top.
    let positions: Vec<(f64, f64)> = steps
        .iter()
        .map(|step| {
            (
                step.to,
                if step.to - step.from > 1e-12 * step.to.abs() { step.after } else { step.before.midpoint(step.after) },
            )
        })
        .filter(|&(_, p)| p < 1.0 - 1e-9)
        .collect();
    let scatter = |point: &dyn Fn(&Seen, f64, f64) -> (f64, f64), [low, high]: [f64; 2]| -> Vec<Series> {
        let each =
            seen.iter().enumerate().rev().map(|(index, own)| {
                series(Style::Points(Some(index)), positions.iter().map(|&(t, p)| point(own, t, p)))
            });
        [series(Style::Data, [(low, low), (high, high)])].into_iter().chain(each).collect()
    };
    let name: String = reading.time_name().unwrap_or("time").chars().take(60).collect();
    let axis = |label: &str, log: bool| Axis { label: label.into(), log, ..Axis::default() };
    let (time, bins) = (|| axis(&name, options.log_x), sample.histogram());

    let bars = series(
        Style::Shaded,
        bins.iter().flat_map(|&([from, to], height)| [(from, 0.0), (from, height), (to, height), (to, 0.0)]),
    );
    let mut density = capped(curves(&times, &|own, t| own.pdf(t)), bins.iter().map(|bin| bin.1).fold(0.0, f64::max));
    density.iter_mut().zip(fits).for_each(|(curve, (name, _))| curve.label = Some((*name).into()));
    density.insert(0, bars);
    let mut distribution = curves(&times, &|own, t| own.cdf(t));
    distribution.push(series(
        Style::Data,
        steps.iter().flat_map(|step| [(step.from.max(start), step.before), (step.to, step.after)]),
    ));

    // Weibull paper is the log of the cumulative hazard against the log of time.
    let (logs, span) = (
        grid(positive, true),
        [positions.first(), positions.last()].map(|own| own.map_or(0.5, |own| probability::height(own.1))),
    );
    let shown =
        |hazard: f64| Some(hazard.ln()).filter(|y| (span[0] - 1.0..span[1] + 0.5).contains(y)).unwrap_or(f64::NAN);
    let mut paper = curves(&logs, &|own, t| shown(own.cumulative_hazard(t)));
    let sparse: Vec<f64> = logs.iter().copied().step_by(3).collect();
    if let Some(bounds) = seen.first().and_then(|best| best.curves.hazard_bounds(sample.first_entry(), &sparse, level))
    {
        let line = |side: usize| {
            let ends = bounds.iter().map(|ends| ends.map_or(f64::NAN, |ends| shown(ends[side])));
            series(Style::Bound(0), sparse.iter().copied().zip(ends))
        };
        paper.extend([0, 1].map(line));
    }
    paper.push(series(Style::Points(None), positions.iter().map(|&(t, p)| (t, probability::height(p)))));

    let hazard = curves(&times, &|own, t| own.hazard(t));
    let by_probability = scatter(&|own, t, p| (own.cdf(t), p), [0.0, last.after]);
    let by_quantile = scatter(&|own, t, p| (own.quantile(p), t), [first.to, last.to]);
    vec![
        panel("Density", time(), axis("density", options.log_y), density),
        panel("Distribution function", time(), axis("probability of failure", false), distribution),
        panel(
            "Hazard",
            time(),
            axis("hazard", options.log_y),
            if options.log_y { hazard } else { capped(hazard, 0.0) },
        ),
        panel("P-P plot", axis("fitted probability", false), axis("empirical probability", false), by_probability),
        panel("Q-Q plot", axis("fitted quantile", options.log_x), time(), by_quantile),
        panel(
            "Weibull probability plot",
            axis(&name, true),
            Axis { weibull: true, ..axis("probability of failure", false) },
            paper,
        ),
    ]
}
