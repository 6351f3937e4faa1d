//! Far from the origin and outside the sector, where the function oscillates or grows.
//!
//! The path then runs over a saddle in each half-plane. Between them it dips to the real axis, far
//! enough out for the integrand to be negligible, and the poles that it passes are an asymptotic
//! series. Each saddle is a narrow Gaussian, for the trapezoid rule along its steepest descent.
//!
//! By Stirling's formula the saddles are at `|s| = |z / β|^(1/Δ)`, and the exponent there has the size `|Δ s|`: see
//! Braaksma (1964) for the expansions, and Trefethen and Weideman (2014) for the rule on a Gaussian. The thresholds
//! of `is_far` and the spare depth in `gaussian_step` are tuning choices. They can affect digits, since the stretches
//! of path between the saddles and the dip are taken as negligible, not measured.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

use num_complex::Complex64;

use super::integrand::Bound;
use super::shape::Term;
use super::{Candidate, Problem, RANGE, residues};
use crate::error::{Error, Result};
use crate::eval::Costs;
use crate::gamma::Product;
use crate::scalar::{Complex, Mag, Tracked};

/// Up to this distance a saddle is located in doubles.
const NEAR: f64 = 1e9;

/// The saddle of one half-plane, as Stirling's leading terms place it.
#[derive(Clone, Copy)]
struct Pass {
    /// 1 in the upper half-plane and −1 in the lower, once `s` is mirrored to make `delta` positive.
    half: f64,
    /// Its angle from the positive axis. Outside (0, π) the half-plane has no saddle.
    angle: f64,
    ln_distance: f64,
}

fn passes(problem: &Problem) -> [Pass; 2] {
    let shape = &problem.shape;
    [1.0, -1.0].map(|half| Pass {
        half,
        angle: FRAC_PI_2 + (half * shape.delta.signum() * shape.ln_z.im - FRAC_PI_2 * shape.a_star) / shape.delta.abs(),
        ln_distance: shape.excess / shape.delta,
    })
}

impl Pass {
    /// The height above the outermost row of poles or zeros of a point, given relative to the saddle.
    /// Stirling's next term moves the saddle up or down by the sum of the shifts over `delta`.
    fn clearance(&self, problem: &Problem, relative: Complex64) -> f64 {
        let (shape, up) = (&problem.shape, self.half * problem.shape.delta.signum());
        let moved = -shape.terms.iter().map(|term| term.sign * term.shift.im).sum::<f64>() / shape.delta;
        let height = self.ln_distance.exp() * (Complex64::cis(self.angle.clamp(0.0, PI)) * relative).im;
        height + up * moved - shape.outermost_row(up)
    }

    /// The saddle, or the nearest point outside the rows. Among them the level is not that of the path.
    fn place(&self, problem: &Problem) -> Complex64 {
        let (shape, side) = (&problem.shape, problem.shape.delta.signum());
        let height = shape.outermost_row(self.half * side) + self.clearance(problem, Complex64::ONE).max(0.0);
        Complex64::new(self.ln_distance.exp() * self.angle.clamp(0.0, PI).cos(), self.half * height) * side
    }

    /// The size of the exponent there.
    fn size(&self, problem: &Problem) -> f64 {
        problem.shape.delta.abs() * self.ln_distance.exp()
    }

    /// The level, where doubles can tell it.
    fn level(&self, problem: &Problem) -> Option<f64> {
        let cos = self.angle.clamp(0.0, PI).cos();
        match self.ln_distance {
            near if near < NEAR.ln() => Some(problem.shape.probe(self.place(problem)).level),
            _ if cos.abs() > 1e-6 && self.size(problem) * cos.abs() > 10.0 * RANGE => {
                Some(-10.0 * RANGE * cos.signum())
            }
            _ => None,
        }
    }

    /// The step of the rule, in units of the Gaussian's width, if the saddle is narrow enough to be
    /// clear of the rows of poles and zeros.
    fn step(&self, problem: &Problem) -> Option<f64> {
        let slowest = problem.shape.terms.iter().map(|term| term.scale.abs()).fold(f64::INFINITY, f64::min);
        let step = gaussian_step(problem, self.size(problem), self.angle, |relative| {
            TAU * slowest * self.clearance(problem, relative) > problem.depth
        });
        step.filter(|_| self.angle > 0.0 && self.angle < PI)
    }

    /// The saddle, and the tangent whose length is the Gaussian's width.
    fn locate<R: Tracked>(&self, problem: &Problem, bound: &Bound<R>) -> Result<(Complex<R>, Complex<R>)> {
        let (shape, cx) = (&problem.shape, &bound.cx);
        if self.ln_distance < NEAR.ln() {
            let s = (0..8).fold(self.place(problem), |s, _| s - shape.probe(s).gradient / shape.curvature(s));
            return Ok((
                Complex::from_c64(s, cx.bits()),
                Complex::from_c64(Complex64::I * shape.curvature(s).inv().sqrt(), cx.bits()),
            ));
        }
        let (mut delta, mut a_star, mut ln_beta) = (cx.int(0), cx.int(0), cx.int(0));
        for (scale, term) in bound.scales.iter().zip(&shape.terms) {
            let signed = scale.clone() * term.sign as i32;
            a_star += &(scale.abs() * term.sign as i32);
            ln_beta += &(scale.abs().ln() * &signed);
            delta += &signed;
        }
        let turn = (delta.abs() - a_star) * cx.pi() / 2 * (self.half * shape.delta.signum()) as i32;
        let s = (bound.ln_z()?.clone() + Complex::new(-ln_beta, turn)).scale(&delta.recip()).exp();
        let tangent = s.clone().scale(&delta.abs().recip()).sqrt()?.times_i();
        Ok(((s * shape.delta.signum() as i32).map(R::midpoint), tangent.map(R::midpoint)))
    }
}

/// The step of the rule over a saddle whose exponent has this size and angle, in units of the
/// Gaussian's width. `clear` must hold of each point that matters, given relative to the saddle.
pub(super) fn gaussian_step(
    problem: &Problem,
    size: f64,
    angle: f64,
    clear: impl Fn(Complex64) -> bool,
) -> Option<f64> {
    let (depth, exponent) = (1.15 * problem.depth + 10.0, Complex64::from_polar(size.min(1e8), angle));
    let lengths = || (0..12).map(|k| (2.0 * depth).sqrt() * 1.05_f64.powi(k));
    let ends_clear = [1.0, -1.0].into_iter().all(|side| {
        let mut points = lengths().map(|u| 1.0 + Complex64::new(0.0, side * u) / exponent.sqrt());
        points.find(|w| (exponent * (w * w.ln() - w + 1.0)).re < -depth).is_some_and(|w| w.re > 0.3 && clear(w))
    });
    // The alias at frequency ω has its own saddle, moved by the factor exp(±ω / √exponent).
    let small = |y: Complex64| (exponent * (y.exp() - 1.0 - y)).re > depth && clear(y.exp());
    let frequency =
        lengths().find(|omega| [1.0, -1.0].into_iter().all(|side| small(side * omega / exponent.sqrt())))?;
    ends_clear.then(|| (TAU / frequency * 1024.0).floor() / 1024.0)
}

/// Whether the saddles are so far out that Stirling's leading terms describe them.
pub(super) fn is_far(problem: &Problem) -> bool {
    let (shape, pass) = (&problem.shape, passes(problem)[0]);
    let beyond = |term: &Term| term.scale.abs() * pass.ln_distance.exp() > 5.0 * (term.shift.norm() + 1.0);
    // The imaginary parts move the saddles by their sum, which must be a small part of the distance too.
    let heights: f64 = shape.terms.iter().map(|term| term.shift.im.abs()).sum();
    shape.delta != 0.0
        && shape.terms.iter().all(beyond)
        && pass.size(problem) >= (1.5 * problem.depth).max(5.0 * heights)
}

/// The asymptotic series of the far poles up to `end`, and the number of poles.
pub(super) fn algebraic_part<R: Tracked>(
    problem: &Problem,
    bound: &Bound<R>,
    end: Option<f64>,
    floor: f64,
) -> Result<(Complex<R>, i64)> {
    bound.cx.estimated("a path over saddles")?;
    let Some(end) = end else { return Ok((bound.cx.int(0).into(), 0)) };
    let (x, rest) = problem.cut(end, problem.shape.delta.signum(), |x| problem.shape.band(x));
    residues::before_line(problem, bound, x, floor).map(|(sum, count)| (problem.widen(sum, rest), count))
}

/// `1 / 2πi` times the integral over one saddle, and the number of nodes.
pub(super) fn gaussian<R: Tracked>(
    problem: &Problem,
    bound: &Bound<R>,
    integrand: impl Fn(&Complex<R>, u32) -> Result<Product<R>>,
    [centre, tangent]: [Complex<R>; 2],
    step: f64,
) -> Result<(Complex<R>, u32)> {
    let cx = &bound.cx;
    let top = integrand(&centre, cx.bits())?;
    if top.level() < -RANGE {
        return Ok((Complex::from(cx.int(0)).widen_both(Mag::exp(top.level() / 2.0)), 1));
    }
    problem.check_range(top.level())?;
    let stride = tangent.scale(&cx.point(step));
    let (mut sums, mut count) = ([top.value(), cx.int(0).into()], 1);
    let (top, mut rest) = (sums[0].mag(), Mag::ZERO);
    for side in [1, -1] {
        let mut last = top;
        for k in 1.. {
            cx.spend(bound.node_cost(cx.bits()))?;
            let spare = ((top / last).log2() as u32).min(((problem.depth / LN_2) as u32).saturating_sub(30));
            let term = integrand(&(stride.clone() * (side * k) + &centre), cx.bits() - spare)?.value();
            (last, count) = (term.bound(), count + 1);
            sums[k as usize % 2] += &term;
            if last < top * Mag::exp(-problem.depth) {
                break;
            }
            if f64::from(k) > 2.0 * problem.depth || !last.is_finite() {
                return Err(Error::Undecided("the path over a saddle"));
            }
        }
        rest += last;
    }
    // For a Gaussian, the error is the fourth power of that with twice the step. 3.5 allows for skew.
    let [even, odd] = sums;
    let coarse = (even.clone() - &odd).mag() / (even.clone() + &odd).mag();
    let sum = even + odd;
    let error = rest + sum.mag() * Mag::exp(3.5 * coarse.ln());
    Ok((-(sum.widen_both(error) * stride).times_i().scale(&(cx.pi() * 2).recip()), count))
}

/// The level of the first term of the series that the far poles give.
pub(super) fn algebraic_level(problem: &Problem) -> f64 {
    let firsts = problem.poles.side(problem.shape.delta.signum()).map(|family| family.position(family.first));
    firsts.map(|s| problem.shape.probe(s).level).fold(f64::NEG_INFINITY, f64::max)
}

/// The level of the value, where `z` is far enough out for the saddles to decide it.
pub(super) fn level(problem: &Problem) -> Option<f64> {
    let [upper, lower] = passes(problem);
    (problem.shape.delta != 0.0 && upper.size(problem) > 2.0).then_some(())?;
    Some(algebraic_level(problem).max(upper.level(problem)?).max(lower.level(problem)?))
}

/// The place where the far poles' series is negligible, if it has any. That must come before the saddles' distance.
pub(super) fn dip(problem: &Problem, floor: f64, distance: f64) -> Option<Option<f64>> {
    if algebraic_level(problem) == f64::NEG_INFINITY {
        return Some(None);
    }
    let (shape, direction) = (&problem.shape, problem.shape.delta.signum());
    let mut x = shape.terms.iter().map(|term| direction * term.kink().re).fold(0.0, f64::max) + 1.0 / shape.total_scale;
    while x < distance.min(1e7) {
        match problem.shape.band(direction * x) {
            (level, _) if level < floor => return Some(Some(direction * x)),
            (level, slope) => {
                x += ((level - floor + 1.0) / -(direction * slope).min(-0.1))
                    .min(shape.stride((direction * x).into()) + x)
            }
        }
    }
    None
}

pub(super) fn plan<'a, R: Tracked>(
    problem: &'a Problem,
    bound: &Bound<R>,
    to_beat: f64,
) -> Result<Option<Candidate<'a, R>>> {
    let Problem { shape, poles, .. } = problem;
    let (passes, direction) = (passes(problem), shape.delta.signum());
    let distance = passes[0].ln_distance.exp();
    if !is_far(problem) {
        return Ok(None);
    }
    let (algebraic, levels) = (algebraic_level(problem), passes.map(|pass| pass.level(problem)));
    let known = levels.into_iter().flatten().fold(algebraic, f64::max);
    if known > RANGE || (known < -RANGE && levels.iter().all(Option::is_some)) {
        return Err(Error::beyond_range("the value"));
    }
    let floor = problem.floor(known);
    let mut needed = Vec::new();
    for (pass, level) in passes.into_iter().zip(levels).take(if shape.real { 1 } else { 2 }) {
        if level.is_none_or(|level| level > -RANGE && level + 0.5 * pass.ln_distance.min(25.0) > floor) {
            let Some(step) = pass.step(problem) else { return Ok(None) };
            needed.push((pass, step));
        }
    }
    let Some(end) = dip(problem, floor, distance) else { return Ok(None) };
    let Some(bits) = problem.bits::<R>(0.0, end.map_or(1.0, f64::abs)) else { return Ok(None) };
    let far_bits =
        if needed.is_empty() { 0.0 } else { (passes[0].ln_distance + passes[0].ln_distance.max(1.0).ln()) / LN_2 };
    let bits = bits + far_bits.clamp(0.0, 1e9) as u32;
    let residue_cost = end.map_or(0.0, |end| poles.cost(direction, end, &Costs::at::<R>(bits.into())));
    let cost = residue_cost + needed.len() as f64 * 0.35 * problem.depth * bound.node_cost(bits);
    let run = move |bound: &Bound<R>| {
        let ((mut sum, count), mut nodes) = (algebraic_part(problem, bound, end, floor)?, 0);
        for (pass, step) in &needed {
            let (part, used) =
                gaussian(problem, bound, |s, bits| bound.product(s, bits), pass.locate(problem, bound)?.into(), *step)?;
            sum += &if shape.real { (part.re * 2).into() } else { part };
            nodes += used;
        }
        bound.cx.note(|| format!("steepest descent over complex saddles, {nodes} nodes and {count} poles"));
        Ok(problem.widen(sum, Mag::exp(floor + shape.margin())))
    };
    Ok((cost < to_beat).then(|| Candidate { cost, bits, run: Box::new(run) }))
}
