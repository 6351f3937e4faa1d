//! Taylor series of `ln Γ`, whose coefficients are the polygamma functions.
//!
//! On the right they are the derivatives of Stirling's series (DLMF 5.11.1), after a shift by `Γ(x + 1) = x Γ(x)`. On
//! the left they follow by reflection (DLMF 5.5.3). The shift is a tuning choice.
//!
//! If the first term left out is `T = cₖ z^(1 − 2k)`, the rest is `∫ (B₂ₖ − B̃₂ₖ(t)) / (2k (z + t)^2k) dt` over `t > 0`: Olver
//! (1974), chapter 8, §4. As `|z + t|² ≥ |z|² + t²` for `Re z ≥ 0`, its coefficient `m` is at most
//! `π (2k − 1) |T| C(2k − 1 + m, m) / |z|^m`.

use std::cell::RefCell;
use std::collections::HashMap;

use rug::Float;
use rug::float::Constant;

use super::Offset;
use crate::error::Result;
use crate::number::bernoulli::{DOUBLES, Stirling, term_size, terms};
use crate::number::stirling;
use crate::scalar::{Ball, Complex, Mag, Real, Steady};

/// The coefficients of `δ, δ², …` in a power series. The constant is 0 for a log, and 1 otherwise.
pub(crate) type Series<R> = Vec<Complex<R>>;

/// Adds `sign * ln(1 + δ / x)` to a series.
fn add_log<R: Real>(series: &mut [Complex<R>], x: &Complex<R>, sign: i32) {
    let inverse = -x.recip();
    let mut power = x.constant(-sign);
    for (coefficient, m) in series.iter_mut().zip(1..) {
        power *= &inverse;
        *coefficient += &(power.clone() / m);
    }
}

/// The first of Stirling's coefficients. Doubles have ten.
pub(crate) fn stirling_coefficients<R: Real>(bits: u32, count: usize) -> Vec<R> {
    if !R::MULTIPLE {
        return DOUBLES.iter().map(|&c| R::from_f64(c, bits).widen(Mag::new(c * 2e-16))).collect();
    }
    let ball = |c: &Float| R::from_ball(&Ball::new(c.clone(), Mag::of(c).shifted(-i64::from(bits))), bits);
    Stirling::cached(bits + 2, count).coefficients[..count].iter().map(ball).collect()
}

/// As many of them as reach `bits` at a modulus with this log.
pub(crate) fn stirling<R: Real>(bits: u32, log2_modulus: f64) -> Vec<R> {
    stirling_coefficients(bits, if R::MULTIPLE { terms(bits, log2_modulus) } else { 0 })
}

/// `ln Γ(1 + δ) = −γ δ + Σ ζ(m) (−δ)^m / m`. Repeated poles ask for it again and again.
fn at_one<R: Real>(bits: u32, length: usize) -> Series<R> {
    thread_local!(static KNOWN: RefCell<HashMap<(u32, u32), Ball>> = RefCell::default());
    let compute = |bits: u32, m: u32| match m {
        1 => -Ball::rounded(bits, Constant::Euler),
        _ => Ball::rounded(bits, Float::zeta_u(m)) / if m.is_multiple_of(2) { m as i32 } else { -(m as i32) },
    };
    let coefficient = |m: u32| {
        KNOWN.with_borrow_mut(|known| {
            R::from_ball(known.entry((bits | 127, m)).or_insert_with(|| compute(bits | 127, m)), bits)
        })
    };
    (1..=length as u32).map(|m| coefficient(m).into()).collect()
}

/// `ln Γ(x + δ) − ln Γ(x)`, for `Re x ≥ 0`.
fn right<R: Real>(x: &Complex<R>, length: usize) -> Result<Series<R>> {
    let bits = x.re.bits();
    if R::MULTIPLE
        && let Some(n) = Some(x.estimate().re.round())
            .filter(|&n: &f64| (1.0..=f64::from(bits)).contains(&n) && (x.clone() - n as i32).is_zero())
    {
        let mut series = at_one(bits, length);
        (1..n as i32).for_each(|k| add_log(&mut series, &x.constant(k), 1));
        return Ok(series);
    }
    // Each derivative makes the late terms larger, which a larger argument makes up for.
    let far = if R::MULTIPLE { stirling::far(bits + 8) } else { stirling::FAR + 3.0 } + 2.0 * length as f64;
    let shift = if x.mag() > Mag::new(far) { 0 } else { (far - x.re.estimate()).ceil() as i32 };
    let mut series = vec![x.constant(0); length];
    (0..shift).for_each(|k| add_log(&mut series, &(x.clone() + k), -1));
    let z = x.clone() + shift;
    let inverse = z.recip();
    let square = inverse.clone() * &inverse;
    let mut power = Steady::new(inverse.clone());
    let mut late: Vec<Complex<R>> = Vec::new();
    for coefficient in stirling::<R>(bits + 8, z.mag().log2()) {
        late.push(power.get().scale(&coefficient));
        power.apply(&square, true);
    }
    // Coefficient m is (−1/z)^m [z / (m (m − 1)) + 1 / (2m) + Σ cₖ C(2k − 2 + m, m) z^(1 − 2k)].
    let (mut power, odd) = (z.constant(1), (2 * late.len() + 1) as f64);
    let first = term_size(late.len() + 1, z.mag().less(z.radius()).log2().max(-1e9));
    let mut left_out = Mag::exp(first * std::f64::consts::LN_2) * (4.0 * odd);
    for (coefficient, m) in series.iter_mut().zip(1..) {
        power *= &-inverse.clone();
        late = late.into_iter().zip(0..).map(|(term, k)| term * (2 * k + m) / m).collect();
        left_out = left_out * (odd / f64::from(m) + 1.0);
        let sum = late.iter().fold(z.constant(1) / (2 * m), |sum, term| sum + term).widen(left_out);
        let leading = if m == 1 { z.ln()? } else { power.clone() * &z / (m * (m - 1)) };
        *coefficient += &(leading + sum * &power);
    }
    Ok(series)
}

/// Replaces `δ` by `−δ` in a series, and changes its sign.
fn reflect<R: Real>(series: Series<R>) -> Series<R> {
    series.into_iter().zip(1..).map(|(coefficient, m)| if m % 2 == 0 { -coefficient } else { coefficient }).collect()
}

/// `ln Γ(x + δ) − ln Γ(x)`. At a pole it is the series of `ln(δ Γ(x + δ))`.
pub(crate) fn ln_gamma_series<R: Real>(x: &Offset<R>, length: usize) -> Result<Series<R>> {
    if length == 0 {
        return Ok(Vec::new());
    }
    if !x.is_left() && !x.is_pole() {
        return right(&x.value(), length);
    }
    let mirror = right(&(-x.rest.clone()).plus(1 - x.whole), length)?;
    let sine: Series<R> = if x.is_pole() {
        // πδ / sin(πδ) = Γ(1 + δ) Γ(1 − δ).
        let at_one = if x.whole == 0 || length == 1 { mirror.clone() } else { right(&x.rest.constant(1), length)? };
        at_one.into_iter().zip(1..).map(|(coefficient, m)| coefficient * if m % 2 == 0 { 2 } else { 0 }).collect()
    } else {
        cotangent(&x.rest, length).into_iter().zip(1..).map(|(coefficient, m)| coefficient / -m).collect()
    };
    Ok(reflect(mirror).into_iter().zip(sine).map(|(mirror, sine)| mirror + sine).collect())
}

/// The coefficients of `1, δ, …` in `y = π cot(π (x + δ))`, from `y′ = −π² − y²`.
fn cotangent<R: Real>(x: &Complex<R>, length: usize) -> Vec<Complex<R>> {
    let pi = R::pi(x.re.bits());
    let cot = if x.im.is_none() {
        let (sin, cos) = x.clone().scale(&pi).sin_cos();
        cos / sin
    } else {
        let side = if x.estimate().im < 0.0 { -1 } else { 1 };
        let gap = (x.clone().scale(&pi).times_i() * (2 * side)).exp_m1();
        ((gap.clone() + 2) / gap).times_i() * side
    };
    let mut series = vec![cot.scale(&pi)];
    for m in 1..length {
        let start = if m == 1 { pi.square().into() } else { x.constant(0) };
        let square = (0..m).fold(start, |sum, k| sum + series[k].clone() * &series[m - 1 - k]);
        series.push(square / -(m as i32));
    }
    series
}

/// The exponential of a series.
pub(crate) fn exp_series<R: Real>(log: &[Complex<R>]) -> Series<R> {
    let mut series: Series<R> = Vec::with_capacity(log.len());
    for m in 0..log.len() {
        let slope = |k: usize| log[k].clone() * (k as i32 + 1);
        series.push((0..m).fold(slope(m), |sum, k| sum + slope(k) * &series[m - 1 - k]) / (m as i32 + 1));
    }
    series
}

/// Multiplies `series` by `other`, or divides.
pub(crate) fn combine_series<R: Real>(series: &mut [Complex<R>], other: &[Complex<R>], multiply: bool) {
    for step in 0..series.len() {
        let m = if multiply { series.len() - 1 - step } else { step };
        let change = (0..m).fold(other[m].clone(), |sum, k| sum + series[k].clone() * &other[m - 1 - k]);
        series[m] += &if multiply { change } else { -change };
    }
}
