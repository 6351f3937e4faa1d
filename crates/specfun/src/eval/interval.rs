//! Proved bounds on a value.

use rug::Float;

use crate::scalar::{Ball, Complex, is_bounded};

/// Bounds on the real and imaginary parts of a value, from [`Evaluator::enclose`](crate::Evaluator::enclose).
#[derive(Clone, Debug)]
pub struct Interval([[Float; 2]; 2]);

impl Interval {
    pub(crate) fn new(value: &Complex<Ball>) -> Self {
        let ends = |part: &Ball| match is_bounded(part) || crate::Real::is_infinite(part) {
            true => part.ends().map(Ball::into_float),
            false => [f64::NEG_INFINITY, f64::INFINITY].map(|end| Float::with_val(53, end)),
        };
        Self([ends(value.re()), ends(&value.im())])
    }

    /// The least and the greatest that the real part can be. They are infinite where nothing is known of it.
    pub fn re(&self) -> &[Float; 2] {
        &self.0[0]
    }

    /// The same for the imaginary part.
    pub fn im(&self) -> &[Float; 2] {
        &self.0[1]
    }
}
