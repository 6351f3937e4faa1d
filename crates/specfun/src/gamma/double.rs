//! The gamma function and its logarithmic derivatives in doubles.

use num_complex::Complex64;

use super::Product;
use super::bernoulli::DOUBLES;
use crate::scalar::{Complex, Double, Real};

pub(crate) const HALF_LN_TAU: f64 = 0.918_938_533_204_672_7;
/// From this modulus on, the ten terms of Stirling's series give a double.
pub(crate) const FAR: f64 = 7.0;

/// `Σ cₖ weight(k) w^(k − 1)` over Stirling's coefficients.
fn stirling_sum(w: f64, weight: impl Fn(f64) -> f64) -> f64 {
    DOUBLES.iter().enumerate().rev().fold(0.0, |sum, (k, c)| sum * w + c * weight(k as f64 + 1.0))
}

/// `ψ(x)`, for `x > 0`.
pub(crate) fn digamma(x: f64) -> f64 {
    let steps = (10.0 - x).clamp(0.0, 10.0) as i32;
    let (z, near) = (x + f64::from(steps), (0..steps).map(|k| 1.0 / (x + f64::from(k))).sum::<f64>());
    z.ln() - 0.5 / z - stirling_sum(1.0 / (z * z), |k| 2.0 * k - 1.0) / (z * z) - near
}

/// `ψ′(x)`, for `x > 0`.
pub(crate) fn trigamma(x: f64) -> f64 {
    let steps = (10.0 - x).clamp(0.0, 10.0) as i32;
    let (z, near) = (x + f64::from(steps), (0..steps).map(|k| (x + f64::from(k)).powi(-2)).sum::<f64>());
    (1.0 + (0.5 + stirling_sum(1.0 / (z * z), |k| 2.0 * k * (2.0 * k - 1.0)) / z) / z) / z + near
}

fn rounded(z: Complex64, error: f64) -> Complex<Double> {
    Complex { re: Double::new(z.re, error), im: Some(Double::new(z.im, error)) }
}

/// `Γ(x)` for `Re x ≥ 0`: Stirling's series at a shifted argument, over the rising product.
#[inline]
pub(crate) fn right_gamma(x: &Complex<Double>) -> Product<Double> {
    let Some(im) = &x.im else {
        // The logarithm of a tiny argument would bring its own rounding error.
        let tiny = x.re.estimate() < 0.25;
        let log = if tiny { x.re + 1 } else { x.re }.ln_gamma();
        return Product { log: log.into(), above: None, below: tiny.then(|| x.clone()) };
    };
    let start = x.estimate();
    let (mut z, mut rising, mut steps) = (start, Complex64::ONE, 0.0);
    while z.norm_sqr() < FAR * FAR {
        rising *= z;
        steps += 1.0;
        z.re = start.re + steps;
    }
    let norm = z.norm_sqr();
    let (ln, inverse) = (Complex64::new(0.5 * norm.ln(), (z.im / z.re.abs()).atan()), z.conj() / norm);
    let square = inverse * inverse;
    // Goertzel's recurrence sums a real polynomial at a complex point in real arithmetic.
    let (trace, modulus) = (2.0 * square.re, square.norm_sqr());
    let (first, second) = DOUBLES.iter().rev().fold((0.0, 0.0), |(u, v), c| (trace * u + (c - modulus * v), u));
    let series = (first - square.conj() * second) * inverse;
    let log = (z - 0.5) * (ln - 1.0) + (series + (HALF_LN_TAU - 0.5));
    let slope = ln.re + 1.6 + 1.0 / start.re.abs().max(start.im.abs());
    let error = 1.25 * f64::EPSILON * (norm.sqrt() * (ln.re + 0.5) + steps) + slope * (x.re.error() + im.error());
    Product { log: rounded(log, error), above: None, below: (steps > 0.0).then(|| rounded(rising, 0.0)) }
}
