//! Chebyshev series through the zeros of `Tₙ`: their coefficients, their values and their integrals.
//!
//! Through samples `yⱼ` at `cos θⱼ`, with `θⱼ = π (2j + 1) / 2n`, the coefficients are `cₖ = (2 / n) Σ yⱼ cos kθⱼ`, and
//! half that for `k = 0`: DLMF 3.11(ii). The last few estimate the error. The integral of the series is Fejér's
//! first rule.

mod running;

pub use running::RunningIntegral;

use crate::eval::Context;
use crate::scalar::Real;

/// The nodes of one degree, on the interval from 1 down to −1. Those of `n` are among those of `3n`.
pub struct Chebyshev<R> {
    /// `cos(π k / 2n)` for `k` below `4n`.
    cosines: Vec<R>,
}

impl<R: Real> Chebyshev<R> {
    /// The rule with this many nodes.
    pub fn new(cx: &Context<R>, count: usize) -> Self {
        let count = count as i32;
        // The cosine of a first-quadrant angle has the least rounding.
        let first: Vec<R> = (0..=count).map(|k| (cx.pi() * (count - k) / (2 * count)).sin_cos().0).collect();
        let cosine = |k: i32| match (2 * count - k).abs() {
            from_pi if from_pi < count => -first[from_pi as usize].clone(),
            from_pi => first[(2 * count - from_pi) as usize].clone(),
        };
        Self { cosines: (0..4 * count).map(cosine).collect() }
    }

    /// The number of nodes.
    pub fn count(&self) -> usize {
        self.cosines.len() / 4
    }

    /// `Tₖ` at node `j`.
    fn polynomial(&self, k: usize, j: usize) -> &R {
        &self.cosines[k * (2 * j + 1) % self.cosines.len()]
    }

    /// Node `j`.
    pub fn node(&self, j: usize) -> &R {
        self.polynomial(1, j)
    }

    /// Coefficient `k` of the series through the samples, without a radius. A common part of them costs no digits.
    pub fn coefficient(&self, samples: &[R], k: usize) -> R {
        let middle = &samples[self.count() / 2];
        let terms = samples.iter().enumerate().map(|(j, y)| (y.clone() - middle) * self.polynomial(k, j));
        let sum = terms.fold(middle.constant(0), |sum, term| sum + term) * 2 / self.count() as i32;
        let mut coefficient = if k == 0 { sum / 2 + middle } else { sum };
        coefficient.strip();
        coefficient
    }

    /// The weights of the samples in the mean of the series over its interval.
    pub fn weights(&self) -> Vec<R> {
        let weight = |j: usize| {
            let term = |sum: R, k: usize| sum - self.polynomial(k, j).clone() * 2 / (k * k - 1) as i32;
            (2..self.count()).step_by(2).fold(self.cosines[0].constant(1), term) / self.count() as i32
        };
        (0..self.count()).map(weight).collect()
    }
}

/// A series at `u`, by Clenshaw's (1955) recurrence. It runs on midpoints: radii would grow far more than errors do.
#[inline]
pub(crate) fn clenshaw<R: Real>(coefficients: &[R], mut u: R) -> R {
    u.strip();
    let (mut first, mut second, twice) = (u.constant(0), u.constant(0), u.clone() * 2);
    for coefficient in coefficients[1..].iter().rev() {
        let mut next = twice.clone() * &first + (coefficient.clone() - second);
        next.strip();
        (first, second) = (next, first);
    }
    u * first + (coefficients[0].clone() - second)
}
