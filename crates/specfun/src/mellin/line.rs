//! The trapezoid rule on a vertical line through the saddle, corrected by the poles.
//!
//! With nodes at `c + i (k + ½) h`, the rule's error is the sum of the residues, each divided by
//! `1 + exp(2π d / h)`, where `d` is how far the pole lies from the line on its own side. A pole on
//! the wrong side has `d < 0`, and the same formula adds the residue that it owes. So the line may
//! pass anywhere, and what remains is the integrand's size on two far lines, damped by that factor.

use std::f64::consts::{LN_2, TAU};

use num_complex::Complex64;
use smallvec::SmallVec;

use super::integrand::Bound;
use super::residues::{self, Window};
use super::survey::Saddle;
use super::{Candidate, Problem};
use crate::context::Costs;
use crate::error::Result;
use crate::scalar::{Complex, Mag};
use crate::tracked::Tracked;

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
    heights: [f64; 2],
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
        // A short step puts every node at a double.
        let rule =
            Rule { centre, step: f64::from_bits(step.to_bits() & !((1 << 42) - 1)), heights, width, ends, floor };
        Candidate { cost, bits, run: Box::new(move |bound: &Bound<R>| rule.run(problem, bound)) }
    }))
}

impl Rule {
    fn nodes<R: Tracked>(&self, problem: &Problem, bound: &Bound<R>) -> Result<(Complex<R>, i64)> {
        let (shape, cx) = (&problem.shape, &bound.cx);
        let [first, end] = self.heights.map(|height| (height / self.step).round() as i64);
        let end = end + 1;
        let first = if shape.real { first } else { first - 1 };
        cx.spend((end - first) as f64 * bound.node_cost(cx.bits()) * TAPERING)?;
        let mut sum = Complex::from(cx.int(0));
        for k in first..end {
            let s = Complex64::new(self.centre, (k as f64 + 0.5) * self.step);
            let needed = || ((shape.probe(s).level - self.floor) / LN_2).max(0.0) as u32 + shape.log_bits(s.l1_norm());
            let bits = if R::MULTIPLE { needed().max(50).min(cx.bits()) } else { cx.bits() };
            sum += &bound.value(&Complex::from_c64(s, cx.bits()), bits)?;
        }
        // The lower half of a real integrand is the mirror image of the upper.
        let sum = if shape.real { sum.re.into() } else { sum / 2 };
        Ok((sum.scale(&(cx.point(self.step) / cx.pi())), end - first))
    }

    fn run<R: Tracked>(&self, problem: &Problem, bound: &Bound<R>) -> Result<Complex<R>> {
        let (Problem { shape, poles, .. }, cx) = (problem, &bound.cx);
        let (mut sum, nodes) = self.nodes(problem, bound)?;
        let damped = |x: f64| {
            let level = shape.peak(x).map_or(f64::INFINITY, |peak| peak.level);
            (level - TAU * (x - self.centre).abs() / self.step, 1.0 / self.width)
        };
        let (left, right) = (problem.cut(self.ends[0], -1.0, damped), problem.cut(self.ends[1], 1.0, damped));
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
        Ok(problem.widen(sum, left.1 + right.1 + Mag::exp(self.floor + shape.margin())))
    }
}
