//! The incomplete gamma and beta functions of positive arguments, as the tails of one law.
//!
//! For the functions see DLMF §8.2 and §8.17, and for the continued fraction DiDonato and Morris (1992). The series'
//! remainder is bounded by a geometric one. The fraction's is an estimate, `4n` times its change at depth `n`, which
//! can affect digits, so a proof integrates by parts instead, or takes the other tail's complement. The points at which one form gives way to another are tuning choices, which affect only time.

use std::cell::OnceCell;
use std::f64::consts::LN_2;

use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::Expr;
use crate::gamma::taylor;
use crate::number::stirling;
use crate::numerics::{Node, integrate};
use crate::scalar::{Mag, Real, bound, is_bounded, least};

/// Quadrature takes about as long as this many terms of the series for each bit.
const QUADRATURE_TERMS: f64 = 40.0;

/// `ln[Γ(1/v + p) vᵖ / Γ(1/v)]`, for `v ≥ 0` and `1 + p v > 0`. It is 0 at `v = 0`, and smooth there.
pub fn ln_gamma_ratio<R: Real>(p: &R, v: &R) -> R {
    if v.is_zero() {
        return v.clone();
    }
    let (moved, bits) = (p.clone() * v, v.bits());
    let other = v.clone() / (moved.clone() + 1);
    let largest = bound(v).max(bound(&other));
    if largest * if R::MULTIPLE { stirling::far(bits) } else { 9.0 } > Mag::ONE {
        let inverse = v.recip();
        return (inverse.clone() + p).ln_gamma() - inverse.ln_gamma() + v.ln() * p;
    }
    let coefficients = taylor::stirling::<R>(bits, -largest.log2().max(-1e9));
    let series = |x: &R| coefficients.iter().rev().fold(x.constant(0), |sum, c| sum * x * x + c) * x;
    let leading = (moved.ln_1p_ratio() - 1) * p + (p.clone() - p.constant(1) / 2) * moved.ln_1p();
    (leading + series(&other) - series(v)).widen(Mag::pow2(-i64::from(bits)))
}

/// The law of `w > 0` with density proportional to `w^(p − 1) (1 − v w)^(1/v − 1)`.
///
/// At `v = 0` it is the gamma law of shape `p`. For `v > 0`, `v w` has the beta law with parameters
/// `p` and `1/v`. Every formula is smooth at `v = 0`, derivatives included.
///
/// **Method.** The lower tail is a series of positive terms. The upper one is the continued
/// fraction of DiDonato and Morris, which is Legendre's at `v = 0`. Past `v w = ½` the two exchange roles.
/// Near the bulk both take about `√p` terms, so for a vast `p` the tail is integrated instead.
pub struct GammaBeta<R> {
    p: Expr,
    v: Expr,
    shape: Shape<R>,
    /// The same at a higher precision, for a tail that is cheaper as the other's complement.
    fine: OnceCell<Shape<R>>,
    cx: Context<R>,
}

struct Shape<R> {
    p: R,
    v: R,
    ln_normaliser: R,
}

/// Both tails of a [`GammaBeta`] at one point.
pub struct Tails<R> {
    /// The log of the density times `w (1 − v w)`.
    ln_front: R,
    /// The log of the tail that was computed, over that front.
    ln_ratio: R,
    upper: bool,
}

impl<R: Real> Tails<R> {
    fn ln_tail(&self, upper: bool) -> R {
        let computed = self.ln_front.clone() + &self.ln_ratio;
        if upper == self.upper { computed } else { computed.ln_complement() }
    }

    /// The log of the regularised lower function.
    pub fn ln_lower(&self) -> R {
        self.ln_tail(false)
    }

    /// The log of the regularised upper function.
    pub fn ln_upper(&self) -> R {
        self.ln_tail(true)
    }

    /// The log of `w (1 − v w)` times the hazard, with no cancellation however far out `w` is.
    pub fn ln_scaled_hazard(&self) -> R {
        if self.upper { -self.ln_ratio.clone() } else { self.ln_front.clone() - self.ln_upper() }
    }
}

impl<R: Real> Shape<R> {
    fn new(cx: &Context<R>, p: &Expr, v: &Expr) -> Result<Self> {
        let (p, v) = (cx.real(p)?, cx.real(v)?);
        cx.spend(3.0 * cx.costs().gamma)?;
        Ok(Self { ln_normaliser: ln_gamma_ratio(&p, &v) - p.ln_gamma(), p, v })
    }

    /// `ln[(1 − v w)^(1/v)]`.
    fn ln_decay(&self, w: &R, gap: &R) -> R {
        match gap.estimate() {
            _ if self.v.is_zero() => -w.clone(),
            0.5.. => -(-w.clone() * &self.v).ln_1p_ratio() * w,
            _ => gap.ln() / &self.v,
        }
    }

    fn ln_front(&self, w: &R, gap: &R) -> R {
        w.ln() * &self.p + self.ln_decay(w, gap) + &self.ln_normaliser
    }
}

/// A point, with the parameters turned so that `v w ≤ ½`.
struct Turned<R> {
    p: R,
    v: R,
    w: R,
    gap: R,
    swapped: bool,
}

impl<R: Real> Turned<R> {
    fn new(shape: &Shape<R>, w: &R, gap: &R) -> Self {
        let Shape { p, v, .. } = shape;
        if gap.estimate() < 0.5 {
            Self { p: v.recip(), v: p.recip(), w: gap.clone() * p, gap: w.clone() * v, swapped: true }
        } else {
            Self { p: p.clone(), v: v.clone(), w: w.clone(), gap: gap.clone(), swapped: false }
        }
    }

    /// The derivatives of a jet converge a little later than its value.
    fn goal(&self) -> u32 {
        if R::TRACKED { self.w.bits() } else { 66 }
    }

    fn lower_series(&self, cx: &Context<R>) -> Result<R> {
        let Self { p, v, w, .. } = self;
        let step = w.clone() * v;
        let (mut above, mut below) = (step.clone() * p + w, p.clone() + 1);
        let (mut term, mut sum) = (w.constant(1), w.constant(1));
        for count in 1.. {
            cx.spend(4.0 * cx.costs().product)?;
            term *= &above;
            term /= &below;
            sum += &term;
            if !is_bounded(&sum) {
                break;
            }
            if term.mag() < sum.mag().shifted(-i64::from(self.goal())) && (R::TRACKED || count > 2) {
                // The ratios are monotone, and tend to `step`.
                let ratio = (bound(&above) / least(&below)).max(bound(&step));
                if ratio < Mag::ONE {
                    return Ok(sum.widen(bound(&term) / Mag::ONE.less(ratio)) / p);
                }
            }
            above += &step;
            below = below + 1;
        }
        Err(Error::Undecided("the incomplete gamma or beta function"))
    }

    /// The upper tail by parts, if that reaches the precision before its terms grow. At `v = 0` this is DLMF 8.11.2.
    ///
    /// With `ρₖ` for the rest from term `k` on over that term, and `rₖ` for the ratio of the next to it, `ρₖ = 1 + rₖ ρₖ₊₁ > 0`. So
    /// `ρₖ ≤ 1` where `rₖ ≤ 0`. The positive ratios fall, so before that `ρₖ ≤ 1 / (1 − rₖ)`.
    fn by_parts(&self, cx: &Context<R>) -> Result<Option<R>> {
        let Self { p, v, w, gap, .. } = self;
        let (mut term, mut sum, step) = (w.recip(), w.constant(0), gap.clone() / w);
        for k in 1.. {
            cx.spend(6.0 * cx.costs().product)?;
            let ratio = (p.clone() - k) * &step / (v.clone() * k + 1);
            if bound(&ratio) >= Mag::ONE {
                break;
            }
            let rest = bound(&term) / Mag::ONE.less(bound(&ratio));
            if rest <= sum.mag().shifted(-i64::from(self.goal())) {
                return Ok(Some(sum.widen(rest)));
            }
            sum += &term;
            term *= &ratio;
        }
        Ok(None)
    }

    /// Whether the series would be longer than quadrature, at so far `beyond` the bulk.
    fn is_slow(&self, beyond: f64) -> bool {
        let (p, bits) = (self.p.estimate(), f64::from(self.goal()));
        let (terms, depth) = (QUADRATURE_TERMS * bits, bits * LN_2);
        terms * (beyond.abs() + terms / 2.0) < depth * p
    }

    /// One tail over the front, in the change `u` of the log of `w / (1 − v w)`. The integrand is log-concave and starts at 1.
    fn by_quadrature(&self, cx: &Context<R>, upper: bool, beyond: f64) -> Result<R> {
        let Self { p, v, w, .. } = self;
        let (weight, length) = (p.clone() * v + 1, cx.point(3.0 / (beyond.abs() + p.estimate().sqrt())));
        let integrand = |node: &Node<R>| {
            cx.count_work(4)?;
            let u = node.offset().clone() * if upper { 1 } else { -1 };
            let change = u.exp_m1() * w;
            let fall = if v.is_zero() { change } else { (change.clone() * v).ln_1p_ratio() * change * &weight };
            Ok((u * p - fall).exp().into())
        };
        Ok(cx.untraced(|| integrate(cx, &[cx.int(0), cx.infinity()], &length, integrand))?.re)
    }

    /// The depth at which the continued fraction has converged, found in doubles, and its error there.
    fn depth(&self, cx: &Context<R>) -> Result<(i32, Mag)> {
        let (p, v, gap) = (self.p.estimate(), self.v.estimate(), self.gap.estimate());
        let excess = ((self.p.clone() * &self.v + 1) * &self.w - &self.p).estimate().min(1e150) + 1.0;
        let (mut inverse, mut change) = ((1.0 + v) / excess, Mag::ONE);
        for depth in 1.. {
            cx.spend(10.0 * cx.costs().product)?;
            let n = f64::from(depth);
            if R::TRACKED && p == n && (self.p.clone() - depth).is_zero() {
                return Ok((depth - 1, Mag::ZERO));
            }
            let odd = 1.0 + (2.0 * n - 1.0) * v;
            let weight = (1.0 + (n - 1.0) * v) * (1.0 + (p + n - 1.0) * v) * n * (gap / odd).powi(2);
            let below = n + n * (p - n) * gap * v / odd + (1.0 + n * v) / (odd + 2.0 * v) * (excess + n * (2.0 - gap));
            let next = 1.0 / (below + weight * (p - n) * inverse);
            // A shape that only rounds to a whole number, or that moves, does not end the fraction.
            change = change * (weight * (p - n).abs().max(1.0) * inverse) * next;
            inverse = next;
            if !change.is_finite() {
                break;
            }
            if change * (4.0 * n) < Mag::pow2(-i64::from(self.goal())) {
                return Ok((depth, change * (4.0 * n)));
            }
        }
        Err(Error::Undecided("the incomplete gamma or beta function"))
    }

    fn upper_fraction(&self, cx: &Context<R>) -> Result<R> {
        let Self { p, v, w, gap, .. } = self;
        cx.estimated("a continued fraction")?;
        let (depth, error) = self.depth(cx)?;
        let excess = (p.clone() * v + 1) * w - p + 1;
        let rise = |n: i32| v.clone() * n + 1;
        let mut tail = w.constant(0);
        for n in (1..=depth).rev() {
            let outer = (p.clone() - n) * n;
            tail = if v.is_zero() {
                outer / (tail + &excess + 2 * n)
            } else {
                let shrink = gap.clone() / rise(2 * n - 1);
                let inner = (excess.clone() - (gap.clone() - 2) * n) * rise(n) / rise(2 * n + 1);
                let below = outer.clone() * &shrink * v + inner + n + tail;
                outer * rise(n - 1) * ((p.clone() + (n - 1)) * v + 1) * shrink.square() / below
            };
        }
        let value = (excess / rise(1) + tail).recip();
        let error = value.mag() * error;
        Ok(value.widen(error))
    }
}

impl<R: Real> GammaBeta<R> {
    /// The law with these parameters, for `p > 0` and `v ≥ 0`.
    pub fn new(cx: &Context<R>, p: &Expr, v: &Expr) -> Result<Self> {
        Ok(Self { shape: Shape::new(cx, p, v)?, p: p.clone(), v: v.clone(), fine: OnceCell::new(), cx: cx.clone() })
    }

    /// The log of the constant in the density.
    pub fn ln_normaliser(&self) -> &R {
        &self.shape.ln_normaliser
    }

    /// The tails at `w`, where `gap = 1 − v w`, which the caller may know better. Both must be positive.
    pub fn tails(&self, w: &R, gap: &R) -> Result<Tails<R>> {
        let (cx, ln_front) = (&self.cx, self.shape.ln_front(w, gap));
        cx.spend(4.0 * cx.costs().function)?;
        let point = Turned::new(&self.shape, w, gap);
        let (p, v, x) = (point.p.estimate(), point.v.estimate(), point.w.estimate());
        let beyond = x * (1.0 + (p + 1.0) * v) - p;
        if point.is_slow(beyond) && !cx.is_proving() {
            let ratio = point.by_quadrature(cx, beyond > 0.0, beyond)?;
            return Ok(Tails { ln_ratio: ratio.ln(), ln_front, upper: (beyond > 0.0) != point.swapped });
        }
        if beyond <= 1.0 {
            return Ok(Tails { ln_ratio: point.lower_series(cx)?.ln(), ln_front, upper: point.swapped });
        }
        // The fraction is slow near the bulk, and the more so the higher the precision.
        let lost = ((beyond.ln() - ln_front.estimate()) / LN_2).max(0.0);
        let ratio = if R::MULTIPLE && lost < f64::from(cx.bits() / 4) {
            self.complement(w, gap, &point)?
        } else if cx.is_proving() {
            point.by_parts(cx)?.map_or_else(|| self.complement(w, gap, &point), Ok)?
        } else {
            point.upper_fraction(cx)?
        };
        Ok(Tails { ln_ratio: ratio.ln(), ln_front, upper: !point.swapped })
    }

    /// What [`Turned::upper_fraction`] gives, from the series at a higher precision.
    fn complement(&self, w: &R, gap: &R, point: &Turned<R>) -> Result<R> {
        let cx = self.cx.at_bits(self.cx.bits() / 4 * if self.cx.is_proving() { 9 } else { 5 } + 24);
        let shape = match self.fine.get() {
            Some(shape) => shape,
            None => {
                let shape = Shape::new(&cx, &self.p, &self.v)?;
                self.fine.get_or_init(|| shape)
            }
        };
        // The radius of the argument is left out of the cancellation, and added afterwards.
        let exact = |x: &R| x.clone().midpoint().with_bits(cx.bits());
        let w = if point.swapped { (-exact(gap) + 1) / &shape.v } else { exact(w) };
        let gap = if point.swapped { exact(gap) } else { -w.clone() * &shape.v + 1 };
        let ratio = (-shape.ln_front(&w, &gap)).exp() - Turned::new(shape, &w, &gap).lower_series(&cx)?;
        // The ratio's logarithmic slope is less than the front's and the hazard's together.
        let slope = bound(&point.p) + bound(&point.w).shifted(1) + Mag::pow2(1) / least(&ratio);
        // Where that is under ¼, the slope changes little on the way, and twice the first order covers the rest.
        let change = slope * (point.w.radius() / least(&point.w));
        let moved = if change < Mag::pow2(-2) { bound(&ratio) * change.shifted(1) } else { Mag::INFINITE };
        Ok(ratio.widen(moved).with_bits(self.cx.bits()))
    }
}
