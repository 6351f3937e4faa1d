//! Sizes: the radii of balls, and the magnitudes that radii are compared with.

use std::cmp::Ordering;
use std::f64::consts::LN_2;
use std::ops::{Add, AddAssign, Div, Mul};

use rug::Float;

/// A non-negative size `mantissa * 2^exponent`, with a double's precision and a far wider range.
///
/// Every operation rounds upward, but for [`less`](Self::less), which rounds downward. Each moves its result by far more
/// than its own rounding, and so also covers that of an operand which came from a midpoint or a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mag {
    exponent: i64,
    /// In [1, 2), but for zero and infinity.
    mantissa: f64,
}

/// Exponents saturate here, far beyond MPFR's range, so that adding two cannot overflow.
const EXTREME: i64 = 1 << 60;

/// The factors that round upward: by 32 half-units in the last place, and for a quotient by 256 times that, since its divisor
/// may have been rounded upward a few times too.
const UP: f64 = 1.0 + 16.0 * f64::EPSILON;
const FAR_UP: f64 = 1.0 + 4096.0 * f64::EPSILON;

impl Mag {
    pub const ZERO: Self = Self { exponent: -2 * EXTREME, mantissa: 0.0 };
    pub const ONE: Self = Self::pow2(0);
    pub const INFINITE: Self = Self { exponent: 2 * EXTREME, mantissa: f64::INFINITY };

    pub const fn pow2(exponent: i64) -> Self {
        Self { exponent, mantissa: 1.0 }
    }

    /// `|x|`; a NaN is infinite.
    #[inline]
    pub fn new(x: f64) -> Self {
        Self::scaled(x.abs(), 0)
    }

    #[inline]
    fn scaled(x: f64, exponent: i64) -> Self {
        let bits = x.to_bits();
        match (bits >> 52) & 0x7ff {
            0 if x == 0.0 => Self::ZERO,
            0 => Self::pow2(exponent - 1022),
            0x7ff => Self::INFINITE,
            biased => Self {
                exponent: (exponent + biased as i64 - 1023).clamp(-EXTREME, EXTREME),
                mantissa: f64::from_bits(bits & ((1 << 52) - 1) | (1023 << 52)),
            },
        }
    }

    #[inline]
    pub fn of(x: &Float) -> Self {
        match (x.get_significand(), x.get_exp()) {
            (Some(significand), Some(exponent)) => {
                let top = significand.as_limbs().last().copied().unwrap_or(0);
                Self::scaled(top as f64, i64::from(exponent) - i64::from(gmp_mpfr_sys::gmp::LIMB_BITS))
            }
            _ if x.is_zero() => Self::ZERO,
            _ => Self::INFINITE,
        }
    }

    /// `e^x`, never rounded down to zero unless `x` is minus infinity.
    pub fn exp(x: f64) -> Self {
        if x == f64::NEG_INFINITY {
            return Self::ZERO;
        }
        if x.is_nan() || x > 1e17 {
            return Self::INFINITE;
        }
        let log2 = x.max(-1e17) / LN_2;
        let log2 = log2 + (log2.abs() + 4.0) * 4.0 * f64::EPSILON;
        let whole = log2 as i64;
        Self::scaled((log2 - whole as f64).exp2(), whole)
    }

    pub fn ln(self) -> f64 {
        self.mantissa.ln() + self.exponent as f64 * LN_2
    }

    pub fn log2(self) -> f64 {
        self.ln() / LN_2
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            e @ -1022..=1023 => self.mantissa * f64::from_bits(((e + 1023) as u64) << 52),
            1024.. => f64::INFINITY,
            _ if self.is_zero() => 0.0,
            _ => f64::MIN_POSITIVE,
        }
    }

    /// The same size, or the least that MPFR holds.
    pub fn to_float(self) -> Float {
        Float::with_val(53, self.mantissa) << self.exponent.clamp(3 - (1 << 30), 1 << 30) as i32
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.mantissa < f64::INFINITY
    }

    /// `self * 2^by`.
    #[inline]
    pub fn shifted(self, by: i64) -> Self {
        Self::scaled(self.mantissa, self.exponent + by)
    }

    pub fn sqrt(self) -> Self {
        Self::scaled((self.mantissa * (1 + (self.exponent & 1)) as f64).sqrt() * UP, self.exponent >> 1)
    }

    pub fn hypot(self, other: Self) -> Self {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let small = small.aligned(large.exponent);
        Self::scaled((large.mantissa * large.mantissa + small * small).sqrt() * UP, large.exponent)
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    /// `self - other`, or zero where that is negative or lost in the rounding.
    #[inline]
    pub fn less(self, other: Self) -> Self {
        if self <= other {
            return Self::ZERO;
        }
        let rest = self.mantissa * (2.0 - UP) - other.aligned(self.exponent);
        if rest < 1e-9 { Self::ZERO } else { Self::scaled(rest, self.exponent) }
    }

    /// The mantissa that this size has at a larger exponent.
    #[inline]
    fn aligned(self, exponent: i64) -> f64 {
        let gap = (exponent - self.exponent).min(100);
        self.mantissa * f64::from_bits(((1023 - gap) as u64) << 52)
    }
}

impl PartialOrd for Mag {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (self.exponent, self.mantissa).partial_cmp(&(other.exponent, other.mantissa))
    }
}

impl Add for Mag {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        Self::scaled((large.mantissa + small.aligned(large.exponent)) * UP, large.exponent)
    }
}

impl AddAssign for Mag {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Zero times anything is zero: an exact operand contributes no error.
impl Mul for Mag {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(self.mantissa * other.mantissa * UP, self.exponent + other.exponent)
    }
}

impl Mul<f64> for Mag {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        self * Self::new(factor)
    }
}

impl Div for Mag {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        Self::scaled(self.mantissa / other.mantissa * FAR_UP, self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_round_outward() {
        let exact = |x: Mag| Float::with_val(300, x.mantissa) << x.exponent as i32;
        for k in 1..20_000 {
            let [x, y] = [k, 7 * k + 1].map(|k| Float::with_val(300, k).sin().abs() << (k % 61));
            let (a, b, log) = (Mag::of(&x), Mag::of(&y), f64::from(k - 10_000) * 1234.567);
            let found = [a + b, a * b, a / b, a.sqrt(), a.hypot(b), Mag::exp(log)];
            let (one, other) = (|| x.clone(), &y);
            let exp = Float::with_val(300, log).exp();
            let expected = [one() + other, one() * other, one() / other, one().sqrt(), one().hypot(other), exp];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!(exact(found) >= expected && exact(found) < expected * 1.000_001, "case {k}");
            }
            assert!(exact(a.less(b)) <= (one() - other).max(&Float::new(2)), "case {k}");
        }
    }
}
