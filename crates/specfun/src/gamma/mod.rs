//! The gamma function of a scalar, in a form that neither overflows nor wastes exponentials.
//!
//! The right half-plane is the scalar's own, by Stirling's series. The left is `Γ(x) = π / (sin(πx) Γ(1 − x))`: DLMF
//! 5.5.3.

pub(crate) mod taylor;

use std::f64::consts::{LN_2, TAU};

use crate::error::Result;
use crate::eval::Context;
use crate::expr::Expr;
use crate::number::ratio::Ratio;
pub(crate) use crate::scalar::Product;
use crate::scalar::{Complex, Mag, Real, Tracked};

/// A number as a whole part and the rest, so that its distance from a pole keeps all its digits.
#[derive(Clone)]
pub(crate) struct Offset<R> {
    pub whole: i64,
    pub rest: Complex<R>,
}

impl<R: Real> Offset<R> {
    pub fn of(x: Complex<R>) -> Self {
        match x.re.estimate().round() {
            whole if whole.abs() < 1e15 => Self { whole: whole as i64, rest: x.plus(-whole as i64) },
            _ => Self { whole: 0, rest: x },
        }
    }

    /// The value of `x`, with the whole part taken out exactly where `x` is rational.
    pub fn evaluate(x: &Expr, cx: &Context<R>) -> Result<Self> {
        match x.parts().map(|(re, _)| re.to_f64().0.round()) {
            Some(whole) if whole.abs() < 1e15 => {
                Ok(Self { whole: whole as i64, rest: cx.complex(&(x - Expr::from(Ratio::from(whole as i64))))? })
            }
            _ => cx.complex(x).map(Self::of),
        }
    }

    pub fn value(&self) -> Complex<R> {
        self.rest.clone().plus(self.whole)
    }

    /// Whether the real part is negative.
    pub fn is_left(&self) -> bool {
        self.whole < 0 || (self.whole == 0 && self.rest.re.estimate() < 0.0)
    }

    /// Whether this is exactly a pole of the gamma function.
    pub fn is_pole(&self) -> bool {
        self.whole <= 0 && self.rest.is_zero()
    }
}

/// `sin(π x)`, with its exponential growth kept in the log.
fn sin_pi<R: Real>(x: &Offset<R>) -> Product<R> {
    let (height, bits) = (x.rest.estimate().im, x.rest.re.bits());
    let angle = x.rest.clone().scale(&R::pi(bits)) * if height < 0.0 { -1 } else { 1 };
    let sign = if (x.whole % 2 != 0) != (height < 0.0) { -1 } else { 1 };
    if x.rest.im.is_none() && x.rest.re.estimate().abs() == 0.5 && (x.rest.re.abs().shifted(1) - 1).is_zero() {
        return Product { log: angle.constant(0), above: Some(x.rest.clone() * (2 * sign)), below: None };
    }
    if height.abs() < 1.0 {
        return Product { log: angle.constant(0), above: Some(angle.sin_cos().0 * sign), below: None };
    }
    let turned = angle.times_i();
    let negligible = TAU * (height.abs() - x.rest.radius().to_f64()) > f64::from(bits + 1) * LN_2;
    let small = if negligible {
        turned.constant(0).widen_both(Mag::pow2(-i64::from(bits)))
    } else {
        (turned.clone() * 2).exp()
    };
    Product { log: -turned, above: Some((small - 1).times_i() / (-2 * sign)), below: None }
}

/// `Γ(x)`, by reflection in the left half-plane.
pub(crate) fn gamma_at<R: Tracked>(x: &Offset<R>) -> Product<R> {
    if !x.is_left() {
        return R::right_gamma(&x.value());
    }
    let mut value = Product::from_log(x.rest.constant(0));
    value.include(R::right_gamma(&(-x.rest.clone()).plus(1 - x.whole)), false);
    value.include(sin_pi(x), false);
    value.scale(R::pi(x.rest.re.bits()).into(), true);
    value
}

/// `Γ(x)`.
#[inline]
pub(crate) fn gamma<R: Tracked>(x: Complex<R>) -> Product<R> {
    if x.re.estimate() >= 0.0 { R::right_gamma(&x) } else { gamma_at(&Offset::of(x)) }
}

/// The branch of `ln Γ(x)` that is analytic off the negative axis, and continuous there from above.
pub(crate) fn ln_gamma<R: Tracked>(x: &Offset<R>) -> Result<Complex<R>> {
    let (z, pi) = (x.value(), R::pi(x.rest.re.bits()));
    if x.is_left() {
        if z.im().sign()?.is_lt() {
            return Ok(ln_gamma(&Offset { whole: x.whole, rest: x.rest.clone().conj() })?.conj());
        }
        // ln sin(πz) = ln(1 − exp(2πiz)) − iπ(z − ½) − ln 2 in the upper half-plane.
        let gap = -(x.rest.clone().scale(&pi).times_i() * 2).exp_m1();
        let phase = (z.clone() * 2 - 1).scale(&pi).times_i() / 2;
        return Ok(Complex::from((pi * 2).ln()) + phase - gap.ln()? - ln_gamma(&Offset::of(-z + 1))?);
    }
    let mut gamma = R::right_gamma(&z);
    if gamma.above.is_none() && gamma.below.is_none() {
        return Ok(gamma.log);
    }
    let quotient = gamma.take_quotient();
    if z.im.is_none() {
        return Ok(gamma.log + quotient.ln()?);
    }
    // The quotient is turned off the cut. Stirling's leading terms then count the half turns.
    let estimate = z.estimate();
    let flipped = quotient.re.clone().midpoint().sign().is_ok_and(std::cmp::Ordering::is_lt);
    let log = gamma.log + if flipped { -quotient } else { quotient }.ln()?;
    let expected =
        if estimate.norm() < 0.1 { -z.arg()?.estimate() } else { ((estimate - 0.5) * estimate.ln() - estimate).im };
    let half_turns = ((expected - log.estimate().im) / std::f64::consts::PI).round() as i32;
    Ok(log + Complex::from(pi * half_turns).times_i())
}
