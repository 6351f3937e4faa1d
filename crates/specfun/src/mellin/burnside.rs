//! Proved bounds on the integral of an integrand's modulus along lines and loops, from Burnside's formula.
//!
//! Let `B(u) = Re(u ln u − u) + ½ ln 2π`. For `Re u ≥ 0`, `ln |Γ(u + ½)| − B(u)` is harmonic and tends to 0 (DLMF 5.11.1). On
//! the imaginary axis it is `−½ ln(1 + exp(−2π |u|))`, by DLMF 5.4.4. So by the maximum principle it lies between
//! `−½ ln 2` and 0. For `Re u < 0`, reflection (DLMF 5.5.3) changes its sign and adds `−ln |1 + q|`, where
//! `q = exp(±2πi u)` and `|q| ≤ 1`.
//!
//! Along a piece of length `ℓ`, `B` is within `ℓ² / (8 min |u|)` of its chord, as `(u ln u)″ = 1 / u`. Within `ℓ` of 0 it is also
//! within `16 ℓ`, and a crossing of the negative axis is a ridge that adds at most `π ℓ / 2`. An endless leg ends where the
//! slope of each factor moves steadily to its limit, and their sum is negative for good.

use std::f64::consts::{FRAC_PI_2, LN_2, PI, TAU};

use num_complex::Complex64;

use super::integrand::{Bound, Factor, Few};
use super::shape::Shape;
use crate::error::Result;
use crate::expr::Expr;
use crate::number::stirling::HALF_LN_TAU;
use crate::scalar::{Mag, Tracked};

/// Covers the rounding of a parameter to a double, and that of the few operations that it then enters.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// When `u` moves by `δ ≥ ROUNDING`, `B` moves by less than this times `δ`, for `|u|` up to 1e101.
const STEEPEST: f64 = 300.0;
/// A piece that matters is halved until its bound is within this log of its values. That affects only the bound's size.
const SLACK: f64 = 1.5;
const MAX_STEPS: u32 = 20_000;

/// `Γ(shift + scale s)`, and 1 above the line or −1 below. `radii` are those of the shift and the scale.
pub(crate) struct Row {
    pub shift: Complex64,
    pub scale: f64,
    pub sign: f64,
    pub radii: [f64; 2],
}

impl Row {
    fn argument(&self, s: Complex64) -> Complex64 {
        self.shift - 0.5 + s * self.scale
    }

    /// How far the true argument may be from that, for `|s|` up to `reach`.
    fn doubt(&self, reach: f64) -> f64 {
        self.radii[0] + self.radii[1] * reach + ROUNDING * (1.0 + self.shift.l1_norm() + self.scale.abs() * reach)
    }

    /// A bound on `±(ln |Γ| − B)`, where `Re u` is at least `re` and `|Im u|` at least `height`. On an `upright` leg, `Re u` is `re`.
    fn excess(&self, re: f64, height: f64, doubt: f64, upright: bool) -> f64 {
        match (re < doubt, self.sign > 0.0) {
            (false, true) => 0.0,
            (false, false) => LN_2 / 2.0,
            (true, false) => LN_2,
            (true, true) => {
                let clearance = if upright { (re + 0.5 - (re + 0.5).round()).abs() - doubt } else { 0.0 };
                let least = (-(-TAU * (height - doubt)).exp_m1()).max((TAU * clearance.clamp(0.0, 0.25)).sin());
                LN_2 / 2.0 - least.ln()
            }
        }
    }
}

/// The modulus of `exp(offset) ∏ Γ^±1 z^−s`.
pub(crate) struct Majorant {
    pub rows: Few<Row>,
    pub ln_z: Complex64,
    pub ln_z_radius: f64,
    pub offset: f64,
    /// Whether the modulus is the same at conjugate points.
    pub is_symmetric: bool,
}

/// A point, and there the log of the modulus with each `ln |Γ|` taken as `B`.
#[derive(Clone, Copy)]
struct Point {
    s: Complex64,
    level: f64,
}

/// A straight path along one of the axes' directions, from a point to another or without end.
struct Leg {
    from: Complex64,
    direction: Complex64,
    to: Option<Complex64>,
    /// Added to the length of each piece. It makes the bound one on a sum over nodes so far apart, times that step.
    step: f64,
}

/// The distance from 0 to the range between two numbers.
fn nearest(a: f64, b: f64) -> f64 {
    if a * b <= 0.0 { 0.0 } else { a.abs().min(b.abs()) }
}

impl Majorant {
    pub(super) fn new<R: Tracked>(bound: &Bound<R>, shape: &Shape) -> Result<Self> {
        let row = |(index, term): (usize, &super::shape::Term)| {
            let radii = [bound.shifts[index].radius(), bound.scales[index].radius()].map(Mag::to_f64);
            Row { shift: term.shift, scale: term.scale, sign: term.sign, radii }
        };
        let (constant, ln_z) = (bound.constant()?, bound.ln_z()?);
        let logs = [
            constant.log.re.estimate(),
            constant.log.radius().to_f64(),
            constant.above.as_ref().map_or(0.0, |above| above.bound().ln()),
            constant.below.as_ref().map_or(0.0, |below| -below.mag().less(below.radius()).ln()),
        ];
        Ok(Self {
            rows: shape.terms.iter().enumerate().map(row).collect(),
            ln_z: ln_z.estimate(),
            ln_z_radius: ln_z.radius().to_f64(),
            offset: logs.iter().map(|log| log + ROUNDING * log.abs()).sum(),
            is_symmetric: shape.real,
        })
    }

    fn point(&self, s: Complex64) -> Point {
        let each = |row: &Row| {
            let u = row.argument(s);
            row.sign * (u.re * (0.5 * u.norm_sqr().max(1e-300).ln() - 1.0) - u.im * u.arg() + HALF_LN_TAU)
        };
        Point { s, level: self.offset - (s * self.ln_z).re + self.rows.iter().map(each).sum::<f64>() }
    }

    fn ln_z_doubt(&self) -> f64 {
        self.ln_z_radius + ROUNDING * self.ln_z.l1_norm()
    }

    /// What the log of the modulus may exceed the chord between two points by: a part that shrinks with the piece, and the rest.
    fn above_chord(&self, [a, b]: [Complex64; 2], upright: bool) -> [f64; 2] {
        let (reach, length) = (a.l1_norm().max(b.l1_norm()), (b - a).l1_norm());
        let (mut slack, mut rest) = (0.0, reach * self.ln_z_doubt() + ROUNDING * (1.0 + self.offset.abs()));
        for row in &self.rows {
            let (u, v, doubt, length) = (row.argument(a), row.argument(b), row.doubt(reach), length * row.scale.abs());
            let (re, height) = (u.re.min(v.re), nearest(u.im, v.im));
            let distance = (nearest(u.re, v.re).powi(2) + height * height).sqrt();
            slack += length * (length / (8.0 * distance)).min(16.0);
            slack += if row.sign > 0.0 && re < 0.0 && u.im * v.im < 0.0 { FRAC_PI_2 * length } else { 0.0 };
            let least = row.excess(re, u.im.abs().max(v.im.abs()), doubt, upright);
            slack += row.excess(re, height, doubt, upright) - least;
            rest += least + STEEPEST * doubt;
        }
        [slack, rest]
    }

    /// A bound on the slope of the level from a point on, if each factor's argument moves away from both axes or along one.
    ///
    /// Upwards, each `arg u` tends steadily to a right angle. Sideways, each `ln |u|` less that of a common distance tends steadily
    /// to a constant, and the caller has checked that what multiplies the log of that distance is not positive.
    fn steepest(&self, s: Complex64, direction: Complex64) -> Option<f64> {
        let ahead = |row: &Row| row.argument(s) * direction.conj() / row.scale;
        let common = self.rows.iter().map(|row| ahead(row).re).sum::<f64>() / self.rows.len() as f64;
        let mut slope = self.ln_z_doubt() - (direction * self.ln_z).re;
        for row in &self.rows {
            let (u, ahead, scale, doubt) = (row.argument(s), ahead(row), row.scale.abs(), row.doubt(s.l1_norm()));
            (ahead.re * scale > 100.0 * doubt).then_some(())?;
            let (weight, [low, high]) = if direction.re == 0.0 {
                let angle = u.im.abs().atan2(u.re);
                (-row.sign * scale, [angle.min(FRAC_PI_2), angle.max(FRAC_PI_2)])
            } else {
                let distances = [common.min(ahead.re), common.max(ahead.norm())];
                (row.sign * row.scale * direction.re, distances.map(|distance| (scale * distance).ln()))
            };
            let error = 2.0 * doubt / ahead.re + (row.radii[1] + ROUNDING * scale) * (2.0 + low.abs().max(high.abs()));
            slope += weight * if weight > 0.0 { high } else { low } + error;
        }
        Some(slope)
    }

    /// A bound on the integral of the modulus along a leg. It is not made tight below `floor`.
    fn along(&self, &Leg { from, direction, to, step }: &Leg, floor: Mag) -> Mag {
        let (upright, mut here, mut sum, mut largest) = (direction.re == 0.0, self.point(from), Mag::ZERO, floor);
        let mut length = 2.0 / self.rows.iter().map(|row| row.scale.abs()).sum::<f64>();
        for _ in 0..MAX_STEPS {
            let left = to.map_or(f64::INFINITY, |to| ((to - here.s) * direction.conj()).re);
            if left <= 0.0 {
                return sum;
            }
            if let Some(slope) = to.is_none().then(|| self.steepest(here.s, direction)).flatten().filter(|x| *x < 0.0) {
                let rest = Mag::exp(here.level + self.above_chord([here.s; 2], upright)[1]) * (step - slope.recip());
                if rest <= sum.max(floor) {
                    return sum + rest;
                }
            }
            let next = self.point(to.filter(|_| left <= length).unwrap_or(here.s + direction * length));
            let ([slack, rest], taken) = (self.above_chord([here.s, next.s], upright), (next.s - here.s).l1_norm());
            let width = taken / ((here.level - next.level).abs() - 2.0 * rest).max(1.0) * 1.001 + step;
            let piece = Mag::exp(here.level.max(next.level) + slack + rest) * width;
            if taken == 0.0 || !next.level.is_finite() || !rest.is_finite() || next.s.l1_norm() > 1e80 {
                break;
            }
            if slack > SLACK && piece > largest.shifted(-2) || slack.is_nan() {
                length = taken / 2.0;
                continue;
            }
            largest = if slack > SLACK { largest } else { largest.max(piece) };
            (here, sum, length) = (next, sum + piece, 2.0 * taken);
        }
        Mag::INFINITE
    }

    /// `1 / 2π` times the sum of a bound over the upper half-plane (1) and the lower (−1).
    fn both_halves(&self, half: impl Fn(f64) -> Mag) -> Mag {
        let upper = half(1.0);
        (upper + if self.is_symmetric { upper } else { half(-1.0) }) / Mag::new(2.0 * PI)
    }

    /// A bound on `1 / 2πi` times the integral along `Re s = x`. It is infinite unless the line is clear of poles and the
    /// integrand falls exponentially along it.
    pub fn line(&self, x: f64, floor: Mag) -> Mag {
        let leg = |up: f64| Leg { from: x.into(), direction: Complex64::new(0.0, up), to: None, step: 0.0 };
        self.both_halves(|up| self.along(&leg(up), floor))
    }

    /// The same for the trapezoid rule's terms at the nodes `x + i (k + ½) step` with `k` outside a range. A symmetric
    /// integrand's range is that of the upper half.
    pub(super) fn other_nodes(&self, x: f64, step: f64, taken: &std::ops::Range<i64>, floor: Mag) -> Mag {
        self.both_halves(|up| {
            let [first, end] = if up > 0.0 { [taken.start, taken.end] } else { [-taken.end, -taken.start] };
            let node = |k: i64| Complex64::new(x, up * (k as f64 + 0.5) * step);
            let leg = |from, to| Leg { from: node(from), direction: Complex64::new(0.0, up), to, step };
            let before = if first > 0 { self.along(&leg(0, Some(node(first))), floor) } else { Mag::ZERO };
            before + self.along(&leg(end.max(0), None), floor)
        })
    }

    /// The same round all the poles beyond `Re s = x` in a direction, for which [`is_falling`] must hold. It is infinite
    /// unless the line is clear of poles and their series converges geometrically.
    pub(super) fn round(&self, x: f64, direction: f64, floor: Mag) -> Mag {
        let beside = 0.5 / self.rows.iter().map(|row| row.scale.abs()).sum::<f64>();
        let corner = |up: f64| {
            let poles = self.rows.iter().filter(|row| row.sign > 0.0);
            let outermost = poles.map(|row| -up * row.shift.im / row.scale).fold(f64::NEG_INFINITY, f64::max);
            Complex64::new(x, up * (outermost + beside))
        };
        self.both_halves(|up| {
            let (from, to) = (Complex64::new(x, corner(1.0).im.midpoint(corner(-1.0).im)), Some(corner(up)));
            self.along(&Leg { from, direction: Complex64::new(0.0, up), to, step: 0.0 }, floor)
                + self.along(&Leg { from: corner(up), direction: direction.into(), to: None, step: 0.0 }, floor)
        })
    }
}

/// Whether `Δ` is exactly 0, or has the sign with which the integrand falls in the end in a direction.
pub(super) fn is_falling<R: Tracked>(bound: &Bound<R>, direction: f64) -> Result<bool> {
    let signed = |factor: &Factor| if factor.above { factor.scale.clone() } else { -&factor.scale };
    let delta = bound.cx.real(&bound.integrand.factors.iter().map(signed).sum::<Expr>())?;
    Ok(delta.sign().is_ok_and(|sign| f64::from(sign as i8) * direction <= 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gamma::gamma;
    use crate::scalar::{Complex, Double};

    /// The modulus comes from the gamma function itself, and its integral from a fine midpoint rule.
    #[test]
    fn a_bound_is_above_the_integral_and_near_it() {
        for case in 1..300 {
            let draw = |k: i32| f64::from(case * 31 + k * k * 17).sin();
            let row = |k: i32, sign: f64, most: f64| {
                let shift = Complex64::new(8.0 * draw(k), if case % 2 == 0 { 0.0 } else { 4.0 * draw(k + 1) });
                Row { shift, scale: most * (1.5 + 0.5 * draw(k + 2)).copysign(draw(k + 3)), sign, radii: [0.0; 2] }
            };
            let (rows, ln_z) =
                ([row(0, 1.0, 1.0), row(4, 1.0, 1.0), row(8, -1.0, 0.3)], Complex64::new(draw(12), draw(13)));
            let own =
                Majorant { rows: rows.into_iter().collect(), ln_z, ln_z_radius: 0.0, offset: 0.0, is_symmetric: false };
            let x = 10.0 * draw(14);
            let modulus = |k: i32| {
                let s = Complex64::new(x, (f64::from(k) + 0.5) / 50.0);
                let level =
                    |row: &Row| row.sign * gamma(Complex::<Double>::from_c64(row.argument(s) + 0.5, 53)).level();
                (own.rows.iter().map(level).sum::<f64>() - (s * ln_z).re).exp()
            };
            let integral = (-5000..5000).map(modulus).sum::<f64>() / (50.0 * TAU);
            let ratio = own.line(x, Mag::ZERO).to_f64() / integral;
            assert!((1.0..100.0).contains(&ratio), "case {case}: {ratio}");
        }
    }
}
