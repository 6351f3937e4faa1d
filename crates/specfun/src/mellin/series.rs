//! Residue series: convergent, asymptotic, and smoothly cut off.
//!
//! Closing the path round one side's poles gives the sum of their residues: the left for `Δ > 0`, or for `Δ = 0` and
//! `z` within the radius (Kilbas and Saigo 1999). The other side's sum is asymptotic (Braaksma 1964), and its remainder
//! is the integral along the line at which it stops. A convergent remainder is taken as a geometric series, or for a proof
//! as the integral round the poles that are left, by the residue theorem.
//!
//! `Terms::regular_from` is a rule of thumb that can affect digits: past it, terms that fall are taken to fall for
//! good. A faded sum's error is estimated by its change as the window widens by 1.7. The other constants affect only
//! time.

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;

use super::integrand::{Bound, Few};
use super::poles::Family;
use super::residues::{self, Window};
use super::search::{Saddle, Station, crossing, walk};
use super::shape::{FARTHEST, Probe};
use super::{Candidate, Problem, burnside, saddles};
use crate::error::Result;
use crate::eval::Costs;
use crate::scalar::{Complex, Mag, Tracked};

/// Small terms before the large ones are skipped if there are more than this.
const LONG_HEAD: f64 = 50.0;

const REST: &str = "the rest of a residue series";

fn side_name(direction: f64) -> &'static str {
    if direction < 0.0 { "left" } else { "right" }
}

/// The residues that the line passes as it moves downhill from the saddle, until its own integral
/// is negligible. The series need not converge.
pub(super) fn downhill<R: Tracked>(problem: &Problem, saddle: Saddle) -> Result<Option<Candidate<'_, R>>> {
    let Problem { shape, poles, .. } = problem;
    let (direction, floor) = (-saddle.slope.signum(), problem.floor(saddle.level));
    // With a gentle slope, a line is the cheaper, or else the convergent series is the same thing.
    if saddle.slope.abs() < 0.02 * shape.total_scale || poles.side(direction).next().is_none() {
        return Ok(None);
    }
    let visit = |at: f64| match shape.peak(saddle.x + direction * at) {
        Some(Probe { level, gradient }) => Station { at, level, slope: direction * gradient.re },
        None => Station { at, level: f64::NAN, slope: f64::NAN },
    };
    // The level is convex between poles, so Newton's steps stop short of the floor.
    let mut here = Station { at: 0.0, level: saddle.level, slope: -saddle.slope.abs() };
    for _ in 0..12 {
        if here.level > floor && here.slope < 0.0 {
            here = visit(here.at + (here.level - floor + 1.0) / -here.slope);
        }
    }
    if here.level.is_nan() || here.level > floor || here.at > 1e7 {
        return Ok(None);
    }
    problem.check_range(saddle.level)?;
    let end = saddle.x + direction * here.at;
    Ok(problem.bits::<R>(0.0, end.abs()).map(|bits| {
        let costs = Costs::at::<R>(bits.into());
        let run = move |bound: &Bound<R>| {
            // The line's integral is its peak times its width, which the decay bounds.
            let width = shape.decay().min(1.0 / (1.0 + end.abs()).sqrt());
            let (x, rest) =
                problem.cut(end, direction, |x| (shape.peak(x).map_or(f64::INFINITY, |peak| peak.level), width));
            let rest = problem.left_out(bound, REST, rest, |own| own.line(x, Mag::exp(floor)))?;
            let (sum, count) = residues::before_line(problem, bound, x, floor)?;
            bound.cx.note(|| format!("residue series on the {}, {count} poles", side_name(direction)));
            Ok(problem.widen(sum, rest))
        };
        Candidate {
            cost: poles.cost(direction, end, &costs) + poles.cost(-direction, end, &costs),
            bits,
            run: Box::new(run),
        }
    }))
}

/// The level of the terms of one side's series, by distance from its first pole.
struct Terms<'a> {
    problem: &'a Problem,
    direction: f64,
    start: f64,
    /// The imaginary parts of its poles.
    heights: Few<f64>,
}

impl<'a> Terms<'a> {
    fn new(problem: &'a Problem, direction: f64) -> Self {
        let mut heights: Few<f64> = problem.poles.side(direction).map(|family| family.position(0).im).collect();
        heights.dedup();
        Self { problem, direction, start: problem.poles.edge(direction), heights }
    }

    fn place(&self, at: f64) -> f64 {
        self.start + self.direction * at
    }

    fn distance(&self, x: f64) -> f64 {
        self.direction * (x - self.start)
    }

    fn visit(&self, at: f64) -> Station {
        let probes =
            self.heights.iter().map(|&height| self.problem.shape.probe(Complex64::new(self.place(at), height)));
        let station = |probe: Probe| Station { at, level: probe.level, slope: self.direction * probe.gradient.re };
        let lowest = Station { at, level: f64::NEG_INFINITY, slope: 0.0 };
        probes.map(station).fold(lowest, |best, next| if next.level > best.level { next } else { best })
    }

    /// The distance from which every factor is in its asymptotic regime.
    fn regular_from(&self) -> f64 {
        let kinks = self.problem.shape.terms.iter().map(|term| term.kink());
        let reach = |kink: Complex64| self.distance(kink.re).max(0.0) + 0.5 * (kink - self.start).l1_norm();
        1.3 * kinks.map(reach).fold(0.0, f64::max) + 2.0 / self.problem.shape.total_scale
    }

    /// The distance of the last pole, if there is one.
    fn length(&self) -> f64 {
        let last = |family: &Family| match family.end {
            i64::MAX => f64::INFINITY,
            end => self.distance(family.position(end).re),
        };
        self.problem.poles.side(self.direction).map(last).fold(0.0, f64::max)
    }
}

/// What a convergent series leaves out beyond a line, and before its first terms if it skipped those.
fn rest<R: Tracked>(problem: &Problem, bound: &Bound<R>, x: f64, direction: f64, estimate: Mag) -> Result<Mag> {
    // The loop must hold no pole of the other side, nor one of a factor whose poles are not summed.
    let is_alone = bound.cx.is_proving()
        && bound.integrand.path.separates()
        && direction * (x - problem.poles.edge(-direction)) > 0.0;
    let is_falling = is_alone && burnside::is_falling(bound, direction)?;
    problem.left_out(bound, REST, estimate, |own| {
        let round = if is_falling { own.round(x, direction, estimate.shifted(-2)) } else { Mag::INFINITE };
        if round.is_finite() || !is_alone { round } else { own.line(x, estimate.shifted(-2)) }
    })
}

/// The sum over the poles on the side where it converges. `level` is that of the value, if known. For a proof, it skips no
/// terms, and takes all of a finite series.
pub(super) fn convergent<R: Tracked>(
    problem: &Problem,
    proving: bool,
    direction: f64,
    level: Option<f64>,
    to_beat: f64,
) -> Result<Option<Candidate<'_, R>>> {
    let Problem { shape, poles, .. } = problem;
    let terms = Terms::new(problem, direction);
    if terms.heights.is_empty() {
        let run = move |bound: &Bound<R>| {
            bound.cx.note(|| format!("no poles on the {}", side_name(direction)));
            Ok(bound.cx.int(0).into())
        };
        return Ok(Some(Candidate { cost: 0.0, bits: 0, run: Box::new(run) }));
    }
    let (length, visit) = (terms.length(), |at: f64| terms.visit(at));
    let turning = if shape.delta == 0.0 { 0.0 } else { (shape.excess / shape.delta).exp() };
    let rate = if shape.delta == 0.0 { shape.excess.abs() } else { shape.delta.abs() };
    let least = if shape.delta == 0.0 { 0.3 * problem.depth / (rate + (-shape.mu).max(0.0)) } else { turning };
    if length.is_infinite()
        && poles.cost(direction, terms.place(least), &Costs::at::<R>(problem.depth / LN_2)) > to_beat
    {
        return Ok(None);
    }
    let regular = terms.regular_from().max(terms.distance(direction * turning));
    let settled = |station: &Station| station.at >= length || (station.at > regular && station.slope < 0.0);
    let stride = |at: f64| {
        let unbounded = if at > FARTHEST { 0.35 * at } else { 0.0 };
        terms
            .heights
            .iter()
            .map(|&im| shape.stride(Complex64::new(terms.place(at), im)))
            .fold(length - at, f64::min)
            .max(unbounded)
    };
    let Some(peak) =
        walk(f64::INFINITY, &visit, stride, settled).map(|found| found.peak).filter(|peak| peak.at < FARTHEST)
    else {
        return Ok(None);
    };
    let level = level
        .or_else(|| saddles::level(problem).map(|level| level.max(peak.level - 2.0 * rate * turning)))
        .unwrap_or(peak.level);
    let (level, floor) = (level.min(peak.level), problem.floor(level.min(peak.level)));
    let Some(found) = walk(floor, &visit, stride, settled) else { return Ok(None) };
    let Some((above, next)) = found.last_above else { return Ok(None) };
    let Some(end) = (if above.at >= length || (proving && length.is_finite()) {
        Some(length)
    } else {
        crossing(above, next, floor, rate.max(1e-6), &visit).map(|end| end.at)
    }) else {
        return Ok(None);
    };
    // Poles of the other side that lie among these may nearly meet one, and make it large.
    let overlap = terms.distance(poles.edge(-direction));
    let end = end.max(overlap + 1.0 / shape.total_scale).min(length);
    let head = found
        .head
        .map(|head| head.at)
        .filter(|&at| at * shape.total_scale > LONG_HEAD && overlap < 0.0 && !proving)
        .map(|head| {
            let inward = |at: f64| {
                let station = visit(peak.at - at);
                Station { at, slope: -station.slope, ..station }
            };
            let single_hump = visit(head).slope > 0.0 && peak.at > 2.0 * terms.regular_from();
            let found = single_hump.then(|| crossing(inward(0.0), peak.at - head, floor, rate, &inward)).flatten();
            found.map_or(head, |station| peak.at - station.at)
        });
    problem.check_range(level)?;
    let Some(bits) = problem.bits::<R>(peak.level - level, terms.place(end).abs().max(terms.start.abs())) else {
        return Ok(None);
    };
    let costs = Costs::at::<R>(bits.into());
    let first = head.map_or(-direction * f64::INFINITY, |head| terms.place(head));
    let counted = |family: &Family| family.cost(family.count(terms.place(end)) - family.count(first), &costs);
    let mut cost = poles.side(direction).map(counted).sum::<f64>() + costs.gamma;
    if let [family] = &poles.families[..]
        && family.is_one_rational_series()
    {
        cost += family.cost(1, &Costs::at::<R>(problem.depth / LN_2)) - family.cost(1, &costs) - costs.gamma;
    }
    let run = move |bound: &Bound<R>| {
        let level =
            |x: f64| Some(terms.visit(terms.distance(x))).map_or((0.0, 0.0), |station| (station.level, station.slope));
        let (last, after) = if end >= length {
            (direction * f64::INFINITY, Mag::ZERO)
        } else {
            problem.cut(terms.place(end), direction, level)
        };
        let (first, before) = head
            .map_or((-direction * f64::INFINITY, Mag::ZERO), |head| problem.cut(terms.place(head), -direction, level));
        let is_whole = end >= length && head.is_none();
        let rest = if is_whole { Mag::ZERO } else { rest(problem, bound, last, direction, before + after)? };
        let (mut sum, mut count) = (Complex::from(bound.cx.int(0)), 0);
        for family in poles.side(direction) {
            // The first poles may lie beside one of the other side, and so be far above their level.
            let kept =
                family.count(shape.gap(terms.place(1.0 / shape.total_scale), direction).0).min(family.count(first));
            sum += &residues::sum(problem, bound, family, family.first..kept, None, f64::NEG_INFINITY)?;
            sum += &residues::sum(problem, bound, family, family.count(first)..family.count(last), None, floor)?;
            count += family.count(last) - family.count(first);
        }
        bound.cx.note(|| format!("residue series on the {}, {count} poles", side_name(direction)));
        Ok(problem.widen(sum, rest))
    };
    Ok(Some(Candidate { cost, bits, run: Box::new(run) }))
}

/// How fast a family's terms turn and fall along the axis. With scales that are no whole multiples
/// of its own they are a mixture of such waves, and this is a guess.
fn frequency(problem: &Problem, family: &Family) -> f64 {
    let (shape, own) = (&problem.shape, problem.shape.terms[family.index].scale);
    let half_turns = shape.terms.iter().map(|term| (term.scale / own).max(0.0));
    if half_turns.clone().any(|ratio| ratio.fract() != 0.0) {
        return 0.5 * own.abs();
    }
    let turns = shape.ln_z.im / (2.0 * PI * own) + half_turns.sum::<f64>() / 2.0;
    (2.0 * PI * own * (turns - turns.round())).abs().max(1e-9)
}

/// Near the circle of convergence, the series with its terms faded out smoothly. That converges
/// fast unless `z` is near a singular point. The window is widened until two sums agree.
pub(super) fn windowed<R: Tracked>(problem: &Problem, direction: f64) -> Option<Candidate<'_, R>> {
    let Problem { shape, poles, .. } = problem;
    let terms = Terms::new(problem, direction);
    let converges = shape.delta == 0.0 && shape.excess * direction >= 0.0 && (shape.excess != 0.0 || shape.mu < 0.0);
    if !converges || terms.length().is_finite() {
        return None;
    }
    let regular = terms.regular_from();
    let level = terms.visit(0.0).level.max(terms.visit(regular).level);
    let first_width = 1.1 * problem.depth
        / (PI * poles.side(direction).map(|family| frequency(problem, family)).fold(f64::INFINITY, f64::min));
    let growth = terms.visit(regular + 4.0 * first_width * problem.depth).level - level;
    let depth = problem.depth + growth.max(0.0) + 5.0;
    let bits = problem.bits::<R>(growth + 5.0, regular + 4.0 * first_width * depth)?;
    let cost =
        4.0 * poles.cost(direction, terms.place(regular + PI * first_width * depth), &Costs::at::<R>(bits.into()));
    let run = move |bound: &Bound<R>| {
        bound.cx.estimated("a series that is faded out")?;
        let faded = |width: f64| {
            let window = Window {
                centre: terms.place(regular + width * depth),
                rate: bound.cx.point(1.0 / width),
                from: -direction * f64::INFINITY,
            };
            let (end, _) = shape.gap(terms.place(regular + 2.0 * width * depth), direction);
            poles.side(direction).try_fold(Complex::from(bound.cx.int(0)), |sum, family| {
                Ok(residues::sum(
                    problem,
                    bound,
                    family,
                    family.first..family.count(end),
                    Some(&window),
                    level - depth,
                )? + sum)
            })
        };
        let (mut width, mut before): (f64, Result<Complex<R>>) = (first_width, faded(first_width));
        loop {
            width *= 1.7;
            let (earlier, sum) = (before?, faded(width)?);
            let change = (sum.clone() - earlier).mag();
            if change <= sum.mag() * Mag::exp(-problem.depth) + sum.radius().shifted(2) {
                bound.cx.note(|| {
                    format!(
                        "residue series on the {}, faded out over {:.0} units",
                        side_name(direction),
                        2.0 * width * depth
                    )
                });
                return Ok(problem.widen(sum, change));
            }
            before = Ok(sum);
        }
    };
    Some(Candidate { cost, bits, run: Box::new(run) })
}
