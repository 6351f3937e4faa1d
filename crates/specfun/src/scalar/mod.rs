//! The scalars that formulas are written over.
//!
//! | scalar | for |
//! |---|---|
//! | [`Ball`] | any number of digits: an MPFR midpoint and an error radius |
//! | [`Double`] | a double with a running bound on its error |
//! | [`Plain`] | inner loops, where no bound is kept |
//! | [`Jet`] | a value with its gradient and Hessian |

mod ball;
mod complex;
mod double;
mod jet;
mod plain;
mod product;
mod tracked;

use std::cmp::Ordering;
use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

pub(crate) use crate::number::mag::Mag;
pub use ball::Ball;
pub use complex::Complex;
pub use double::Double;
pub use jet::Jet;
pub use plain::Plain;
pub(crate) use product::Product;
pub(crate) use tracked::{Steady, Tracked};

use crate::error::{Error, Result};
use crate::eval::Context;
use crate::number::ratio::Ratio;

/// Code with one branch for each scalar. It lets a trait object offer a generic method: the object
/// has four plain methods, and [`Real::dispatch`] picks the one for `R`.
pub trait Dispatch {
    /// What each branch returns.
    type Output<R: Real>;
    /// The branch for [`Ball`].
    fn ball(self, cx: &Context<Ball>) -> Self::Output<Ball>;
    /// The branch for [`Double`].
    fn double(self, cx: &Context<Double>) -> Self::Output<Double>;
    /// The branch for [`Plain`].
    fn plain(self, cx: &Context<Plain>) -> Self::Output<Plain>;
    /// The branch for [`Jet`].
    fn jet(self, cx: &Context<Jet>) -> Self::Output<Jet>;
}

pub(crate) mod sealed {
    use super::{Mag, Ratio};

    /// What the numerical methods need of a scalar beyond its arithmetic.
    pub trait Scalar: Sized {
        /// Whether the scalar carries an error radius.
        const TRACKED: bool;
        /// Whether the precision can be raised.
        const MULTIPLE: bool = false;

        fn from_ratio(ratio: &Ratio, bits: u32) -> Self;
        /// The exact value of a double; a NaN is a value of which nothing is known.
        fn from_f64(x: f64, bits: u32) -> Self;
        fn from_ball(ball: &super::Ball, bits: u32) -> Self;
        fn to_ball(&self) -> super::Ball;
        fn pi(bits: u32) -> Self;
        fn bits(&self) -> u32 {
            53
        }
        /// The same value at another working precision.
        fn with_bits(self, _bits: u32) -> Self {
            self
        }
        /// The size of the midpoint.
        fn mag(&self) -> Mag;
        fn radius(&self) -> Mag {
            Mag::ZERO
        }
        /// Adds to the radius.
        fn widen(self, _by: Mag) -> Self {
            self
        }
        /// Drops the radius.
        fn strip(&mut self) {}
        /// The midpoint, as an exact constant.
        fn midpoint(self) -> Self;
        /// The value with its derivatives, if it is a jet.
        fn as_jet(&self) -> Option<&super::Jet> {
            None
        }
        /// A jet, or its bare value.
        fn from_jet(jet: super::Jet) -> Self {
            Self::from_f64(jet.value(), 53)
        }
        /// `self * 2^by`.
        fn shifted(self, by: i32) -> Self;
    }
}

/// A real scalar. A formula written over `Real` gives N digits, a double or a Hessian.
///
/// The operators take `R`, `&R` or `i32` on the right. None takes an `f64`, since `0.1` would
/// enter a ball as exact. An operation outside its domain gives a value of which nothing is known,
/// and a comparison that the radius leaves open is [`Error::Undecided`]: the driver answers both
/// with more precision.
pub trait Real:
    sealed::Scalar
    + Clone
    + Debug
    + Send
    + Sync
    + 'static
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
    + Add<i32, Output = Self>
    + Sub<i32, Output = Self>
    + Mul<i32, Output = Self>
    + Div<i32, Output = Self>
    + for<'a> AddAssign<&'a Self>
    + for<'a> SubAssign<&'a Self>
    + for<'a> MulAssign<&'a Self>
    + for<'a> DivAssign<&'a Self>
{
    /// Runs the branch of `code` for this scalar.
    #[doc(hidden)]
    fn dispatch<D: Dispatch>(cx: &Context<Self>, code: D) -> D::Output<Self>;

    /// The midpoint as a double: for choosing a method, never for a result.
    fn estimate(&self) -> f64;
    /// The sign, where the radius allows one.
    fn sign(&self) -> Result<Ordering>;
    /// `|x|`.
    fn abs(&self) -> Self;
    /// `√x`.
    fn sqrt(&self) -> Self;
    /// `eˣ`.
    fn exp(&self) -> Self;
    /// `eˣ − 1`.
    fn exp_m1(&self) -> Self;
    /// `ln x`; minus infinity at an exact zero.
    fn ln(&self) -> Self;
    /// `ln(1 + x)`.
    fn ln_1p(&self) -> Self;
    /// `(sin x, cos x)`.
    fn sin_cos(&self) -> (Self, Self);
    /// `arctan x`.
    fn atan(&self) -> Self;
    /// `ln Γ(x)`, for `x > 0`.
    fn ln_gamma(&self) -> Self;

    /// The integer `n` at this value's precision.
    fn constant(&self, n: i32) -> Self {
        Self::from_f64(n.into(), self.bits())
    }

    /// Compares two values.
    fn compare(&self, other: &Self) -> Result<Ordering> {
        if self.is_infinite() || other.is_infinite() {
            let rank = |x: &Self| if x.is_infinite() { x.estimate() } else { 0.0 };
            return Ok(rank(self).total_cmp(&rank(other)));
        }
        (self.clone() - other).sign()
    }

    /// Whether this is exactly zero.
    fn is_zero(&self) -> bool {
        self.mag().is_zero() && self.radius().is_zero()
    }

    /// Whether this is exactly plus or minus infinity.
    fn is_infinite(&self) -> bool {
        !self.mag().is_finite() && self.radius().is_zero() && self.estimate().is_infinite()
    }

    /// The same value, without a jet's derivatives.
    #[doc(hidden)]
    fn frozen(self) -> Self {
        if Self::TRACKED { self } else { self.midpoint() }
    }

    /// Whether it has no derivatives.
    #[doc(hidden)]
    fn is_frozen(&self) -> bool {
        self.as_jet().is_none_or(Jet::is_constant)
    }

    /// `1 / x`.
    fn recip(&self) -> Self {
        self.constant(1) / self
    }

    /// `x²`.
    fn square(&self) -> Self {
        self.clone() * self
    }

    /// `x^y`, for `x ≥ 0`.
    fn pow(&self, y: &Self) -> Self {
        if y.is_zero() && self.is_zero() { self.constant(1) } else { (self.ln() * y).exp() }
    }

    /// The smaller value. It needs no decision: where the two overlap, so does the result.
    fn min(&self, other: &Self) -> Self {
        match self.compare(other) {
            Ok(Ordering::Greater) => other.clone(),
            Ok(_) => self.clone(),
            Err(_) => self.clone().widen(bound(&(self.clone() - other))),
        }
    }

    /// The larger value.
    fn max(&self, other: &Self) -> Self {
        -Real::min(&-self.clone(), &-other.clone())
    }

    /// The midpoint as an exact value, and the radius over its size. The caller must account for that.
    #[doc(hidden)]
    fn split_error(&self) -> (Self, f64) {
        if self.radius().is_zero() {
            (self.clone(), 0.0)
        } else {
            (self.clone().midpoint(), (self.radius() / least(self)).to_f64())
        }
    }

    /// The value with a further error of this share of it.
    #[doc(hidden)]
    fn with_relative_error(self, share: f64) -> Self {
        let error = bound(&self) * share;
        self.widen(error)
    }

    /// A value that may be either of the two, or anything between them.
    #[doc(hidden)]
    fn hull(&self, other: &Self) -> Self {
        if self.is_infinite() && self.estimate() == other.estimate() {
            return other.clone();
        }
        let half = (other.clone().midpoint() - self.clone().midpoint()) / 2;
        let (mut start, radius) = (self.clone(), self.radius().max(other.radius()));
        start.strip();
        (start + &half).widen(bound(&half) + radius)
    }

    /// `ln(1 + x) / x`, smooth through `x = 0`.
    #[doc(hidden)]
    fn ln_1p_ratio(&self) -> Self {
        // A jet's derivatives cancel in the quotient long before its value does.
        let (small, terms) = if Self::TRACKED { (-i64::from(self.bits()) / 3, 4) } else { (-4, 18) };
        let size = bound(self);
        if size > Mag::pow2(small) {
            return self.ln_1p() / self;
        }
        let series = (1..=terms).rev().fold(self.constant(0), |sum, k| self.constant(1) / k - sum * self);
        series.widen(size * size * size * size)
    }

    /// `ln(1 − eˣ)`, for `x ≤ 0`: the log of a probability's complement.
    fn ln_complement(&self) -> Self {
        if self.estimate() > -0.7 { (-self.exp_m1()).ln() } else { (-self.exp()).ln_1p() }
    }

    /// `ln(eˣ + eʸ)`.
    fn ln_add_exp(&self, other: &Self) -> Self {
        let vanishes = self.estimate() < 0.0 && (self.is_infinite() || (has_overflowed(self) && !other.is_infinite()));
        let (large, small) = if vanishes || self.estimate() < other.estimate() { (other, self) } else { (self, other) };
        if large.is_infinite() || has_overflowed(large) {
            return large.clone();
        }
        let gap = small.clone() - large;
        match gap.sign() {
            // Beyond the range of doubles, the estimates do not give the order.
            Ok(Ordering::Greater) => (-gap).exp().ln_1p() + small,
            // Two vast logs may be too close to tell apart. Their sum is within ln 2 of the larger.
            Err(_) if gap.radius() > Mag::ONE => large.clone().widen(bound(&gap) + Mag::ONE),
            _ => gap.exp().ln_1p() + large,
        }
    }
}

/// The largest size that `x` may have.
pub(crate) fn bound<R: Real>(x: &R) -> Mag {
    x.mag() + x.radius()
}

/// The least size that `x` may have.
pub(crate) fn least<R: Real>(x: &R) -> Mag {
    x.mag().less(x.radius())
}

/// Whether midpoint and radius are both finite.
pub(crate) fn is_bounded<R: Real>(x: &R) -> bool {
    x.mag().is_finite() && x.radius().is_finite()
}

/// Whether `x` has a known sign but is too large for the scalar.
pub(crate) fn has_overflowed<R: Real>(x: &R) -> bool {
    !x.mag().is_finite() && !x.radius().is_finite() && x.estimate().is_infinite()
}

const NO_SIGN: Error = Error::Undecided("whether two values are equal");

/// Derives `T op T`, `T op &T` and `T op= T` from `T op= &T`.
macro_rules! derive_operators {
    ([$($generics:tt)*] $type:ty) => {
        derive_operators!([$($generics)*] $type, Add add AddAssign add_assign);
        derive_operators!([$($generics)*] $type, Sub sub SubAssign sub_assign);
        derive_operators!([$($generics)*] $type, Mul mul MulAssign mul_assign);
        derive_operators!([$($generics)*] $type, Div div DivAssign div_assign);
    };
    ([$($generics:tt)*] $type:ty, $Op:ident $op:ident $Assign:ident $assign:ident) => {
        impl<$($generics)*> std::ops::$Op<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $op(mut self, other: &$type) -> $type {
                std::ops::$Assign::$assign(&mut self, other);
                self
            }
        }
        impl<$($generics)*> std::ops::$Op for $type {
            type Output = $type;
            #[inline]
            fn $op(self, other: $type) -> $type {
                std::ops::$Op::$op(self, &other)
            }
        }
    };
}
use derive_operators;

/// Derives `T op i32` from `T op T`, for a scalar that converts from a double.
macro_rules! derive_integer_operators {
    ($type:ty) => {
        derive_integer_operators!($type, Add add, Sub sub, Mul mul, Div div);
    };
    ($type:ty, $($Op:ident $op:ident),*) => {$(
        impl std::ops::$Op<i32> for $type {
            type Output = $type;
            #[inline]
            fn $op(self, n: i32) -> $type {
                std::ops::$Op::$op(self, <$type>::from(f64::from(n)))
            }
        }
    )*};
}
use derive_integer_operators;
