//! More precision for one step of a computation, where that step cancels.

use crate::error::{Error, Result};
use crate::eval::Context;
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Mag, Real, has_overflowed};

/// Bits beyond the context's that a refined step starts with.
const GUARD_BITS: u32 = 24;

/// The error of a log, relative to it, but only absolute if it is no `probability`.
fn shortfall<R: Real>(log: &R, probability: bool) -> Mag {
    if log.radius().is_zero() || has_overflowed(log) {
        return Mag::ZERO;
    }
    let size = if probability { log.mag() } else { log.mag().max(Mag::ONE) };
    if log.radius() < size { log.radius() / size } else { Mag::INFINITE }
}

/// A step that gives the logs of a tail and of a rate at a point, and may cancel.
pub trait Cancelling {
    /// The two logs at `x`, at any scalar.
    fn logs<R: Real>(&self, cx: &Context<R>, x: &R) -> Result<[R; 2]>;

    /// About how many bits are lost at `x`, if that is known.
    fn lost_bits<R: Real>(&self, _cx: &Context<R>, _x: &R) -> f64 {
        0.0
    }

    /// The precision beyond which the caller has a quicker way, where the context has `bits`.
    fn most_bits(&self, _bits: u32) -> u32 {
        u32::MAX
    }
}

impl<R: Real> Context<R> {
    fn worst<S: Real>(&self, [tail, rate]: &[S; 2]) -> Mag {
        shortfall(tail, true).max(shortfall(rate, false)) / Mag::pow2(-i64::from(self.goal()) + 6)
    }

    /// Whether a log, of a `probability` or of a rate, is finite and has kept two thirds of its digits.
    #[doc(hidden)]
    pub fn is_settled(&self, log: &R, probability: bool) -> bool {
        log.mag().is_finite() && shortfall(log, probability) <= Mag::pow2(-i64::from(self.goal()) * 2 / 3)
    }

    /// `direct`, the logs of `step` at `x` at this scalar, unless they have lost many digits. Then
    /// that step alone is done again with balls, at the precision that it needs.
    ///
    /// Quadrature samples points at which a step loses thousands of bits. Raising the precision of
    /// the whole would not help, since the points would then move further out.
    #[doc(hidden)]
    pub fn refine(&self, step: &impl Cancelling, x: &R, direct: Result<[R; 2]>) -> Result<[R; 2]> {
        let excess = match &direct {
            Ok(logs) => self.worst(logs),
            Err(Error::Undecided(_)) => Mag::INFINITE,
            Err(_) => Mag::ZERO,
        };
        if !R::TRACKED || excess <= Mag::ONE || !x.radius().is_finite() {
            return direct;
        }
        let lost = if excess.is_finite() { excess.log2() } else { step.lost_bits(self, x).max(self.bits().into()) };
        let mut bits = self.bits() + GUARD_BITS + lost.min(1e8) as u32;
        if bits > step.most_bits(self.bits()) {
            return direct;
        }
        // The cancellation would magnify the radius of `x`, so each end of it is taken as exact.
        let ends = if x.radius().is_zero() || self.is_proving() {
            vec![x.to_ball()]
        } else {
            self.estimated("a sum that cancels")?;
            x.to_ball().ends().into()
        };
        let mut hull: Option<[Ball; 2]> = None;
        for end in ends {
            let logs = self.settle_step(step, &end, &mut bits)?;
            hull = Some(hull.map_or(logs.clone(), |[tail, rate]| [tail.hull(&logs[0]), rate.hull(&logs[1])]));
        }
        hull.map_or(direct, |logs| Ok(logs.map(|log| R::from_ball(&log.with_bits(self.bits()), self.bits()))))
    }

    fn settle_step(&self, step: &impl Cancelling, x: &Ball, bits: &mut u32) -> Result<[Ball; 2]> {
        let (most, mut last) = ((8 * *bits + 2000).min(step.most_bits(self.bits())), Mag::INFINITE);
        loop {
            self.allow_bits(*bits).or(Err(Error::Undecided("a sum that cancels")))?;
            let logs = step.logs(&self.balls(*bits).quiet(), &x.clone().with_bits(x.bits().max(*bits)));
            let excess = match &logs {
                Ok(logs) => self.worst(logs).shifted(6),
                Err(Error::Undecided(_)) => Mag::INFINITE,
                Err(_) => Mag::ZERO,
            };
            if excess <= Mag::ONE || 2 * *bits > most || (last.is_finite() && excess > last.shifted(-4)) {
                return logs;
            }
            *bits += if excess.is_finite() { excess.log2() as u32 + GUARD_BITS } else { *bits };
            (*bits, last) = (most.min(*bits), excess);
        }
    }
}
