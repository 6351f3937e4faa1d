//! Series whose successive terms have rational ratios, summed in integers by Horner's rule.

use rug::{Assign, Integer};
use smallvec::SmallVec;

use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Mag};

/// The factor `start + slope * n` of the ratio of term `n + 1` to term `n`.
pub(super) struct Linear {
    pub start: i64,
    pub slope: i64,
    pub above: bool,
}

type Words = SmallVec<[i64; 4]>;

#[inline]
fn push(words: &mut Words, word: i64) {
    match words.last_mut().and_then(|last| Some((last.checked_mul(word)?, last))) {
        Some((product, last)) => *last = product,
        None => words.push(word),
    }
}

/// The sum so far, in units of `2^-bits`, and steps that wait in words: it stands for
/// `(constant + factor * total) / divisor`.
struct Horner {
    one: Integer,
    total: Integer,
    error: Mag,
    constant: i64,
    factor: i64,
    divisor: i64,
}

impl Horner {
    fn flush(&mut self) {
        self.total *= self.factor;
        self.total += &self.one * self.constant;
        self.total /= self.divisor;
        self.error = self.error * (self.factor as f64 / self.divisor as f64) + Mag::ONE;
        (self.constant, self.factor, self.divisor) = (0, 1, 1);
    }

    /// Replaces the sum `s` by `1 + s * above / below`, if the words can hold that.
    #[inline]
    fn defer(&mut self, above: i64, below: i64) -> Option<()> {
        let divisor = self.divisor.checked_mul(below)?;
        let next = (self.constant.checked_mul(above)?.checked_add(divisor)?, self.factor.checked_mul(above)?, divisor);
        (self.constant, self.factor, self.divisor) = next;
        Some(())
    }

    fn step(&mut self, above: &Words, below: &Words) {
        if let ([above], [below]) = (&above[..], &below[..])
            && self
                .defer(*above, *below)
                .or_else(|| Some(self.flush()).and_then(|()| self.defer(*above, *below)))
                .is_some()
        {
            return;
        }
        if (self.constant, self.factor, self.divisor) != (0, 1, 1) {
            self.flush();
        }
        for &word in above {
            self.total *= word;
            self.error = self.error * word as f64;
        }
        for &word in below {
            self.total /= word;
            self.error = self.error * (1.0 / word as f64) + Mag::ONE;
        }
        self.total += &self.one;
    }
}

/// The sum of `count` terms, of which the first is 1. No factor may be 0 or overflow among them.
pub(super) fn sum(factors: &[Linear], count: i64, bits: u32) -> Ball {
    let mut constants = [Words::from_elem(1, 1), Words::from_elem(1, 1)];
    factors
        .iter()
        .filter(|factor| factor.slope == 0)
        .for_each(|factor| push(&mut constants[usize::from(factor.above)], factor.start));
    let one = Integer::from(1) << bits;
    let mut total = Integer::with_capacity(bits as usize + 256);
    total.assign(&one);
    let mut horner = Horner { one, total, error: Mag::ZERO, constant: 0, factor: 1, divisor: 1 };
    let mut words = constants.clone();
    for n in (0..count - 1).rev() {
        for (words, constants) in words.iter_mut().zip(&constants) {
            words.truncate(constants.len());
            words.copy_from_slice(constants);
        }
        factors
            .iter()
            .filter(|factor| factor.slope != 0)
            .for_each(|factor| push(&mut words[usize::from(factor.above)], factor.start + factor.slope * n));
        horner.step(&words[1], &words[0]);
    }
    horner.flush();
    Ball::rounded(bits, &horner.total).widen(horner.error).shifted(-(bits as i32))
}
