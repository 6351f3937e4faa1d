//! The scalars that carry an error bound, for which the special functions are written.

use super::sealed::Scalar;
use super::{Product, ball, double};
use crate::scalar::{Ball, Complex, Double, Mag, Real};

/// The primitives that have separate code for doubles and for balls.
pub(crate) trait Tracked: Real {
    /// `Γ(x)`, for `Re x ≥ 0`.
    fn right_gamma(x: &Complex<Self>) -> Product<Self>;
    fn mul_word(&mut self, n: i64);
    fn div_word(&mut self, n: i64);
}

fn word(n: i64) -> Double {
    let inexact = n.unsigned_abs() > 1 << 53;
    Double::new(n as f64, if inexact { f64::EPSILON * (n as f64).abs() } else { 0.0 })
}

impl Tracked for Double {
    #[inline]
    fn right_gamma(x: &Complex<Self>) -> Product<Self> {
        double::gamma::right_gamma(x)
    }
    fn mul_word(&mut self, n: i64) {
        *self *= &word(n);
    }
    fn div_word(&mut self, n: i64) {
        *self /= &word(n);
    }
}

impl Tracked for Ball {
    fn right_gamma(x: &Complex<Self>) -> Product<Self> {
        ball::gamma::right_gamma(x)
    }
    #[inline]
    fn mul_word(&mut self, n: i64) {
        self.scale_by_word(n, false);
    }
    #[inline]
    fn div_word(&mut self, n: i64) {
        self.scale_by_word(n, true);
    }
}

/// A long product of complex numbers. A rectangle of error grows by up to √2 at each rotation, so
/// the error is kept apart, relative to the modulus.
#[derive(Clone)]
pub(crate) struct Steady<R> {
    pub value: Complex<R>,
    drift: Mag,
}

impl<R: Real> Steady<R> {
    pub fn new(value: Complex<R>) -> Self {
        Self { value, drift: Mag::ZERO }
    }

    /// Multiplies by `factor`, or divides.
    #[inline]
    pub fn apply(&mut self, factor: &Complex<R>, multiply: bool) {
        if multiply {
            self.value *= factor;
        } else {
            self.value /= factor;
        }
        if factor.im.is_some() {
            let error = self.value.relative_error();
            if error < Mag::pow2(-20) {
                self.drift += error * (Mag::ONE + self.drift);
                self.value.strip();
            }
        }
    }

    #[inline]
    pub fn get(&self) -> Complex<R> {
        let value = self.value.clone();
        if self.drift.is_zero() { value } else { value.widen_both(self.value.bound() * self.drift) }
    }
}

impl<R: Real> Complex<R> {
    /// Drops the radius.
    fn strip(&mut self) {
        self.re.strip();
        self.im.iter_mut().for_each(Scalar::strip);
    }
}
