//! The trapezoid rule on a vertical line through the saddle, corrected by the poles.
//!
//! With nodes at `c + i (k + ½) h`, the rule's error is the sum of the residues, each divided by
//! `1 + exp(2π d / h)`, where `d` is how far the pole lies from the line on its own side. A pole on
//! the wrong side has `d < 0`, and the same formula adds the residue that it owes. So the line may
//! pass anywhere, and what remains is the integrand's size on two far lines, damped by that factor.
//!
//! This is the contour-integral form of the rule's error: see Trefethen and Weideman (2014). A far line at distance
//! `d`, whose level is `L` above the floor, allows the step `2π d / L`. The grid of far lines (ratio 1.35) and the
//! costs are tuning choices that affect only time. The far lines' peaks and the `width` given to them are the error
//! estimate. For a proof, the error is at most the integrals along the far lines, each over `exp(2π d / h) − 1`, and the nodes
//! that are left out.

use std::f64::consts::{LN_2, PI, TAU};
use std::ops::Range;

use num_complex::Complex64;
use smallvec::SmallVec;

use super::euler_maclaurin::Tail;
use super::integrand::{Bound, Few};
use super::residues::{self, Window};
use super::search::{Saddle, Station, crossing, walk};
use super::{Candidate, Problem};
use crate::error::Result;
use crate::eval::Costs;
use crate::scalar::{Complex, Mag, Tracked};

/// The mean cost of a node or a pole, over that of the first: the later ones need fewer bits.
const TAPERING: f64 = 0.7;

/// A far line up to which poles could be corrected for.
#[derive(Clone, Copy)]
struct Reach {
    x: f64,
    /// The largest step that this allows.
    step: f64,
    cost: f64,
}

struct Rule {
    centre: f64,
    step: f64,
    /// The indices `k` of the nodes.
    nodes: Range<i64>,
    /// The halves of the line, 1 or −1, whose further nodes are summed in closed form.
    tails: Few<f64>,
    /// The length of line that the level at its ends stands for.
    width: f64,
    /// The far lines, left and right.
    ends: [f64; 2],
    floor: f64,
}

/// Far lines on one side, as long as they allow longer steps for less than those save.
fn reaches(
    problem: &Problem,
    centre: f64,
    direction: f64,
    floor: f64,
    line_cost: f64,
    costs: &Costs,
) -> SmallVec<[Reach; 12]> {
    let mut found = SmallVec::<[Reach; 12]>::new();
    let mut distance = problem.depth / (6.0 * problem.shape.total_scale);
    for _ in 0..200 {
        let x = centre + direction * distance;
        let Some(peak) = problem.shape.peak(x) else { break };
        let step = TAU * distance / (peak.level - floor).max(1.0);
        let cost = problem.poles.cost(direction, x, costs);
        if found
            .last()
            .is_some_and(|last| step < 1.01 * last.step || cost - last.cost > line_cost / last.step - line_cost / step)
        {
            break;
        }
        found.push(Reach { x, step, cost });
        distance *= 1.35;
    }
    found
}

pub(super) fn plan<'a, R: Tracked>(
    problem: &'a Problem,
    bound: &Bound<R>,
    saddle: Saddle,
    to_beat: f64,
) -> Result<Option<Candidate<'a, R>>> {
    let Problem { shape, .. } = problem;
    problem.check_range(saddle.level)?;
    let Some(bits) = problem.bits::<R>(0.0, saddle.x.abs() + 1.0) else { return Ok(None) };
    let node_cost = bound.node_cost(bits) * if R::MULTIPLE { TAPERING } else { 1.0 };
    if to_beat < 0.15 * problem.depth * node_cost {
        return Ok(None);
    }
    // Only a complex pole can lie near a node.
    let real_poles = shape.terms.iter().all(|term| term.shift.im == 0.0);
    let centre = if real_poles { saddle.x } else { shape.gap(saddle.x, -saddle.slope.signum()).0 };
    let floor = problem.floor(saddle.level);
    let Some((heights, width)) = shape.extent(centre, floor + shape.decay().min(1.0).ln()) else { return Ok(None) };
    let (line_cost, costs) = ((heights[1] - heights[0]) * node_cost, Costs::at::<R>(TAPERING * f64::from(bits)));
    let width = width + (heights[1] - heights[0]) / problem.depth.sqrt();
    let sides = [-1.0, 1.0]
        .map(|direction| reaches(problem, centre, direction, floor - width.max(1.0).ln(), line_cost, &costs));
    let total = |step: f64| {
        let [left, right] = sides.each_ref().map(|side| side.iter().find(|reach| reach.step >= step));
        left.zip(right).map(|(left, right)| (line_cost / step + left.cost + right.cost, step, [left.x, right.x]))
    };
    let best = sides.iter().flatten().filter_map(|reach| total(reach.step)).min_by(|a, b| a.0.total_cmp(&b.0));
    Ok(best.map(|(cost, step, ends)| {
        let step = shortened(step);
        let [first, last] = heights.map(|height| (height / step).round() as i64);
        let rule = Rule {
            centre,
            step,
            nodes: first - i64::from(!shape.real)..last + 1,
            tails: Few::new(),
            width,
            ends,
            floor,
        };
        Candidate { cost, bits, run: Box::new(move |bound: &Bound<R>| rule.run(problem, bound)) }
    }))
}

/// A step of few bits, which puts every node at a double.
fn shortened(step: f64) -> f64 {
    f64::from_bits(step.to_bits() & !((1 << 42) - 1))
}

/// The line on which the residues, damped by the rule with this step, have fallen to `floor` for good.
/// There is none if they first rise above `ceiling`.
fn far_end(problem: &Problem, centre: f64, direction: f64, step: f64, [floor, ceiling]: [f64; 2]) -> Option<f64> {
    let shape = &problem.shape;
    let visit = |at: f64| {
        let (level, slope) = shape.band(centre + direction * at);
        Station { at, level: level - TAU * at / step, slope: direction * slope - TAU / step }
    };
    let regular = 2.0 * shape.terms.iter().map(|term| (term.kink() - centre).l1_norm()).fold(0.0, f64::max);
    let stride = |at: f64| shape.stride((centre + direction * at).into());
    let found = walk(floor, &visit, stride, |station| station.at > regular && station.slope < -PI / step)?;
    let (above, next) = found.last_above.filter(|_| found.peak.level < ceiling)?;
    Some(centre + direction * crossing(above, next, floor, TAU / step, &visit)?.at)
}

/// The rule near a singular point, where the integrand decays slowly or not at all along the line.
pub(super) fn plan_with_tails<'a, R: Tracked>(problem: &'a Problem, bound: &Bound<R>) -> Option<Candidate<'a, R>> {
    let Problem { shape, poles, depth } = problem;
    let (centre, nearest) = (problem.clear_centre(), shape.far_rate(1.0).norm().min(shape.far_rate(-1.0).norm()));
    let slowest = shape.terms.iter().map(|term| term.scale.abs()).fold(f64::INFINITY, f64::min);
    let tails: Few<f64> = [-1.0, 1.0].into_iter().filter(|&half| shape.far_rate(half).norm() < 1.5 * slowest).collect();
    (shape.delta == 0.0 && !tails.is_empty()).then_some(())?;
    // With poles on one side alone, the function vanishes as a power of the distance from the singular point.
    let one_sided = [-1.0, 1.0].into_iter().any(|direction| poles.side(direction).next().is_none());
    let vanishing = if one_sided && nearest > 0.0 { ((shape.mu + 1.0) * nearest.ln()).max(0.0) } else { 0.0 };
    let (top, mut step) = (shape.band(centre).0, shortened(1.0 / slowest));
    let floor = problem.floor(top - vanishing);
    let ends = loop {
        match [-1.0, 1.0].map(|direction| far_end(problem, centre, direction, step, [floor, top + 3.0])) {
            [Some(left), Some(right)] => break [left, right],
            _ => step = Some(step / 2.0).filter(|step| step * slowest > 1e-3)?,
        }
    };
    let offset = shape.terms.iter().map(|term| (term.kink() - centre).norm()).fold(0.0, f64::max);
    // The least term of Stirling's series at this height is about exp(−2π slowest height). The factors
    // are tuned spare room: with too little, the tail does not settle and says so.
    let height = (1.35 * (depth + vanishing) + 2.0 * shape.mu.abs()) / (TAU * slowest) + 5.0 * offset;
    let reach = |half: f64| match tails.contains(&half) {
        true => Some(height),
        false => shape
            .half_extent(centre, half, floor)
            .filter(|_| shape.far_rate(half).im < 0.0)
            .map(|found| found.map_or(0.0, |found| found.1)),
    };
    let count = |half: f64| reach(half).map(|reach| (reach / step).ceil() as i64 + 1);
    let nodes = if shape.real { 0 } else { -count(-1.0)? }..count(1.0)?;
    let growth = tails.iter().map(|&half| shape.station(centre, half, height).level - top).fold(0.0, f64::max);
    let bits = problem.bits::<R>(vanishing + growth + 2.0 * nearest * height + 5.0, centre.abs() + height)?;
    let costs = Costs::at::<R>(bits.into());
    let cost = (nodes.end - nodes.start) as f64 * bound.node_cost(bits)
        + poles.cost(-1.0, ends[0], &costs)
        + poles.cost(1.0, ends[1], &costs)
        + tails.len() as f64 * depth * depth * costs.product;
    let tails = tails.into_iter().filter(|&half| half > 0.0 || !shape.real).collect();
    let rule = Rule { centre, step, nodes, tails, width: step, ends, floor };
    Some(Candidate { cost, bits, run: Box::new(move |bound: &Bound<R>| rule.run(problem, bound)) })
}

impl Rule {
    fn nodes<R: Tracked>(&self, problem: &Problem, bound: &Bound<R>) -> Result<(Complex<R>, i64)> {
        let (shape, cx) = (&problem.shape, &bound.cx);
        let Range { start: first, end } = self.nodes;
        cx.spend((end - first) as f64 * bound.node_cost(cx.bits()) * TAPERING)?;
        let mut sum = Complex::from(cx.int(0));
        for k in first..end {
            let s = Complex64::new(self.centre, (k as f64 + 0.5) * self.step);
            let needed = || ((shape.probe(s).level - self.floor) / LN_2).max(0.0) as u32 + shape.log_bits(s.l1_norm());
            let bits = if R::MULTIPLE { needed().max(50).min(cx.bits()) } else { cx.bits() };
            sum += &bound.value(&Complex::from_c64(s, cx.bits()), bits)?;
        }
        for &half in &self.tails {
            let start = self.step * if half > 0.0 { end } else { -first } as f64;
            let depth = (shape.station(self.centre, half, start).level - self.floor).max(0.5 * problem.depth) + 3.0;
            sum += &Tail { bound, shape, centre: self.centre, half, start, step: self.step, depth }.sum()?;
        }
        // The lower half of a real integrand is the mirror image of the upper.
        let sum = if shape.real { sum.re.into() } else { sum / 2 };
        Ok((sum.scale(&(cx.point(self.step) / cx.pi())), end - first))
    }

    fn run<R: Tracked>(&self, problem: &Problem, bound: &Bound<R>) -> Result<Complex<R>> {
        let (Problem { shape, poles, .. }, cx) = (problem, &bound.cx);
        let (mut sum, nodes) = self.nodes(problem, bound)?;
        let damped = |x: f64| {
            let level = if self.tails.is_empty() {
                shape.peak(x).map_or(f64::INFINITY, |peak| peak.level)
            } else {
                shape.band(x).0
            };
            (level - TAU * (x - self.centre).abs() / self.step, 1.0 / self.width)
        };
        let (left, right) = (problem.cut(self.ends[0], -1.0, damped), problem.cut(self.ends[1], 1.0, damped));
        let (estimate, floor) = (left.1 + right.1 + Mag::exp(self.floor + shape.margin()), Mag::exp(self.floor));
        let error = problem.left_out(bound, "the trapezoid rule on a line", estimate, |own| {
            let far = |x: f64| {
                let damping = Mag::exp(TAU * (x - self.centre).abs() / self.step * (1.0 - 1e-12)).less(Mag::ONE);
                own.line(x, floor * damping) / damping
            };
            far(left.0) + far(right.0) + own.other_nodes(self.centre, self.step, &self.nodes, floor)
        })?;
        let (rate, mut count) = (cx.pi() * 2 / cx.point(self.step), 0);
        for family in &poles.families {
            let (from, to) = if family.direction < 0.0 { (right.0, left.0) } else { (left.0, right.0) };
            let window = Window { centre: self.centre, rate: rate.clone(), from };
            sum += &residues::sum(problem, bound, family, family.first..family.count(to), Some(&window), self.floor)?;
            count += family.count(to) - family.first;
        }
        cx.note(|| {
            format!("trapezoid rule on the line Re s = {:.3}, {nodes} nodes, corrected by {count} poles", self.centre)
        });
        Ok(problem.widen(sum, error))
    }
}
