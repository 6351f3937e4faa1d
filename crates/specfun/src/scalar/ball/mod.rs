//! A multiple-precision midpoint with an error radius.
//!
//! This is midpoint-radius arithmetic, as in Arb (Johansson 2017): each operation adds its own rounding to the error
//! that its operands bring. The radius is itself rounded upward: see [`Mag`].

pub(super) mod gamma;

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use rug::Float;
use rug::float::Constant;
use rug::float::Round::{Down, Nearest, Up};
use rug::ops::{AddAssignRound, AssignRound, DivAssignRound, MulAssignRound, SubAssignRound};

use super::sealed::Scalar;
use super::{Dispatch, Mag, NO_SIGN, Real, bound, derive_operators, has_overflowed, is_bounded, least};
use crate::error::Result;
use crate::eval::Context;
use crate::number::elementary;
use crate::number::ratio::Ratio;

/// A real number known to lie within a radius of an MPFR midpoint.
///
/// An operation runs at the greater precision of its operands. An infinite midpoint is exact if
/// its radius is zero, and has overflowed otherwise.
#[derive(Clone, Debug)]
pub struct Ball {
    mid: Float,
    rad: Mag,
}

impl Ball {
    pub(crate) fn new(mid: Float, rad: Mag) -> Self {
        Self { mid, rad }
    }

    pub(crate) fn float(&self) -> &Float {
        &self.mid
    }

    pub(crate) fn into_float(self) -> Float {
        self.mid
    }

    /// Two exact points, with the ball between them.
    pub(crate) fn ends(&self) -> [Self; 2] {
        let (reach, bits) = (self.radius().to_float(), self.bits() + 64);
        let ends = [
            Float::with_val_round(bits, &self.mid - &reach, Down),
            Float::with_val_round(bits, &self.mid + &reach, Up),
        ];
        ends.map(|(end, _)| Self::new(end, Mag::ZERO))
    }

    /// `source` rounded to `bits`.
    pub(crate) fn rounded<T>(bits: u32, source: T) -> Self
    where
        Float: AssignRound<T, Round = rug::float::Round, Ordering = Ordering>,
    {
        let (mid, direction) = Float::with_val_round(bits, source, Nearest);
        let mut ball = Self::new(mid, Mag::ZERO);
        ball.account(direction);
        ball
    }

    /// A function's value, good to one unit in the last place, with the error that its argument brings.
    fn computed(mid: Float, inherited: Mag) -> Self {
        let rounding = Mag::of(&mid).shifted(1 - i64::from(mid.prec()));
        Self::new(mid, inherited + rounding)
    }

    /// Adds the rounding error of the operation that has just made the midpoint.
    #[inline]
    fn account(&mut self, direction: Ordering) {
        if direction != Ordering::Equal {
            self.rad += match self.mid.get_exp() {
                Some(exponent) if exponent > -(1 << 30) + 2 => {
                    Mag::pow2(i64::from(exponent) - i64::from(self.mid.prec()) - 1)
                }
                _ if self.mid.is_finite() => Mag::pow2(-(1 << 30) + 2),
                _ => Mag::INFINITE,
            };
        }
    }

    #[inline]
    fn match_precision(&mut self, other: &Self) {
        if self.mid.prec() < other.mid.prec() {
            self.mid.set_prec(other.mid.prec());
        }
    }

    fn unknown(&self) -> Self {
        Self::from_f64(f64::NAN, self.bits())
    }

    /// A sum, product or quotient with an operand that is not bounded. An infinity beside an
    /// operand of known sign has a value, and so has an overflow beside one of moderate size.
    #[cold]
    fn unbounded(&self, other: &Self, needs_sign: bool, operation: fn(f64, f64) -> f64) -> Self {
        let stand_in = |x: &Self| match x.sign() {
            _ if x.mid.is_infinite() => x.estimate(),
            Ok(sign) => f64::from(sign as i8),
            Err(_) if is_bounded(x) && !needs_sign => 0.0,
            Err(_) => f64::NAN,
        };
        let value = Self::from_f64(operation(stand_in(self), stand_in(other)), self.bits().max(other.bits()));
        let moderate = |x: &Self| {
            has_overflowed(x) || (bound(x) < Mag::pow2(1 << 24) && (!needs_sign || least(x) > Mag::pow2(-(1 << 24))))
        };
        if self.is_infinite() || other.is_infinite() {
            value
        } else if moderate(self) && moderate(other) {
            let error = if value.mid.is_zero() { Mag::pow2(-(1 << 29)) } else { Mag::INFINITE };
            value.widen(error)
        } else {
            self.unknown()
        }
    }

    /// Multiplies by a word that is not zero, or divides.
    #[inline]
    pub(crate) fn scale_by_word(&mut self, n: i64, divide: bool) {
        let direction =
            if divide { self.mid.div_assign_round(n, Nearest) } else { self.mid.mul_assign_round(n, Nearest) };
        self.rad = self.rad * if divide { 1.0 / n as f64 } else { n as f64 };
        self.account(direction);
    }
}

macro_rules! additive {
    ($Assign:ident $assign:ident $round:ident $operation:expr) => {
        impl $Assign<&Ball> for Ball {
            #[inline]
            fn $assign(&mut self, other: &Ball) {
                if !self.mid.is_finite() || !other.mid.is_finite() {
                    *self = self.unbounded(other, false, $operation);
                    return;
                }
                self.match_precision(other);
                let direction = self.mid.$round(&other.mid, Nearest);
                self.rad += other.rad;
                self.account(direction);
            }
        }
    };
}
additive!(AddAssign add_assign add_assign_round |x, y| x + y);
additive!(SubAssign sub_assign sub_assign_round |x, y| x - y);

impl MulAssign<&Self> for Ball {
    #[inline]
    fn mul_assign(&mut self, other: &Self) {
        if !self.mid.is_finite() || !other.mid.is_finite() {
            *self = self.unbounded(other, true, |x, y| x * y);
            return;
        }
        self.match_precision(other);
        self.rad = self.rad * bound(other) + other.rad * self.mag();
        let direction = self.mid.mul_assign_round(&other.mid, Nearest);
        self.account(direction);
    }
}

impl DivAssign<&Self> for Ball {
    #[inline]
    fn div_assign(&mut self, other: &Self) {
        if !self.mid.is_finite() || !other.mid.is_finite() {
            *self = self.unbounded(other, other.mid.is_finite(), |x, y| x / y);
            return;
        }
        let divisor = least(other);
        if divisor.is_zero() {
            *self = self.unknown();
            return;
        }
        self.match_precision(other);
        self.rad = (self.rad + other.rad * self.mag() / other.mag()) / divisor;
        let direction = self.mid.div_assign_round(&other.mid, Nearest);
        self.account(direction);
    }
}

derive_operators!([] Ball);

macro_rules! with_integer {
    ($Op:ident $op:ident $round:ident |$rad:ident, $n:ident| $scaled:expr) => {
        impl $Op<i32> for Ball {
            type Output = Ball;
            #[inline]
            fn $op(mut self, $n: i32) -> Ball {
                let direction = self.mid.$round($n, Nearest);
                self.rad = {
                    let $rad = self.rad;
                    $scaled
                };
                self.account(direction);
                self
            }
        }
    };
}
with_integer!(Add add add_assign_round |rad, n| rad);
with_integer!(Sub sub sub_assign_round |rad, n| rad);
with_integer!(Mul mul mul_assign_round |rad, n| rad * f64::from(n));
with_integer!(Div div div_assign_round |rad, n| if n == 0 { Mag::INFINITE } else { rad / Mag::new(n.into()) });

impl Neg for Ball {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.mid, self.rad)
    }
}

impl Scalar for Ball {
    const TRACKED: bool = true;
    const MULTIPLE: bool = true;

    fn from_ratio(ratio: &Ratio, bits: u32) -> Self {
        match ratio {
            Ratio::Small(num, den) => {
                let mut ball = Self::rounded(bits, *num);
                if *den != 1 {
                    let direction = ball.mid.div_assign_round(*den, Nearest);
                    ball.account(direction);
                }
                ball
            }
            Ratio::Big(rational) => Self::rounded(bits, &**rational),
        }
    }
    fn from_f64(x: f64, bits: u32) -> Self {
        match x as i32 {
            n if f64::from(n) == x => Self::rounded(bits, n),
            _ if x.is_nan() => Self::new(Float::with_val(bits, x), Mag::INFINITE),
            _ => Self::rounded(bits, x),
        }
    }
    fn from_ball(ball: &Ball, bits: u32) -> Self {
        Self::rounded(bits, &ball.mid).widen(ball.rad)
    }
    fn to_ball(&self) -> Ball {
        self.clone()
    }
    fn pi(bits: u32) -> Self {
        Self::rounded(bits, Constant::Pi)
    }
    #[inline]
    fn bits(&self) -> u32 {
        self.mid.prec()
    }
    fn with_bits(mut self, bits: u32) -> Self {
        if bits != self.bits() {
            let direction = self.mid.set_prec_round(bits, Nearest);
            self.account(direction);
        }
        self
    }
    #[inline]
    fn mag(&self) -> Mag {
        Mag::of(&self.mid)
    }
    #[inline]
    fn radius(&self) -> Mag {
        if self.mid.is_nan() { Mag::INFINITE } else { self.rad }
    }
    #[inline]
    fn widen(mut self, by: Mag) -> Self {
        self.rad += by;
        self
    }
    #[inline]
    fn strip(&mut self) {
        self.rad = Mag::ZERO;
    }
    #[inline]
    fn midpoint(self) -> Self {
        Self::new(self.mid, Mag::ZERO)
    }
    fn shifted(mut self, by: i32) -> Self {
        let was_normal = self.mid.is_normal();
        self.mid <<= by;
        self.rad = self.rad.shifted(by.into());
        if was_normal && !self.mid.is_normal() {
            self.account(Ordering::Less);
        }
        self
    }
}

impl Real for Ball {
    fn dispatch<D: Dispatch>(cx: &Context<Self>, code: D) -> D::Output<Self> {
        code.ball(cx)
    }

    fn estimate(&self) -> f64 {
        self.mid.to_f64()
    }

    fn sign(&self) -> Result<Ordering> {
        let decided = self.rad.is_zero() || self.mid.is_infinite() || !least(self).is_zero();
        self.mid.cmp0().filter(|_| decided).ok_or(NO_SIGN)
    }

    #[inline]
    fn is_zero(&self) -> bool {
        self.mid.is_zero() && self.rad.is_zero()
    }

    #[inline]
    fn is_infinite(&self) -> bool {
        self.mid.is_infinite() && self.rad.is_zero()
    }

    fn abs(&self) -> Self {
        Self::new(self.mid.clone().abs(), self.rad)
    }

    fn sqrt(&self) -> Self {
        match self.sign() {
            Ok(Ordering::Greater | Ordering::Equal) if !has_overflowed(self) => {
                Self::rounded(self.bits(), self.mid.sqrt_ref()).widen(self.rad / least(self).sqrt())
            }
            _ => self.unknown(),
        }
    }

    fn exp(&self) -> Self {
        if self.is_zero() || self.is_infinite() {
            return Self::from_f64(self.estimate().exp(), self.bits());
        }
        if self.rad < Mag::pow2(-7) && self.mag() < Mag::new(7.4e8) {
            let value = elementary::exp(&self.mid);
            let inherited = Mag::of(&value) * self.rad * 1.01;
            return Self::computed(value, inherited);
        }
        // Too wide to have a digit, or out of range: only its size can be stated.
        match self.sign() {
            Ok(Ordering::Less) if self.mid.is_infinite() => self.constant(0).widen(Mag::exp(-1e17)),
            Ok(Ordering::Less) => self.constant(0).widen(Mag::exp(-least(self).to_f64().min(1e17))),
            Ok(_) if self.mid.is_infinite() || least(self) > Mag::new(7.3e8) => {
                Self::from_f64(f64::INFINITY, self.bits()).widen(Mag::INFINITE)
            }
            _ if self.mid.is_nan() => self.unknown(),
            _ => self.constant(0).widen(Mag::exp(bound(self).to_f64())),
        }
    }

    fn exp_m1(&self) -> Self {
        if self.is_zero() {
            return self.clone();
        }
        if bound(self) > Mag::pow2(-1) {
            return self.exp() - 1;
        }
        Self::computed(elementary::exp_m1(&self.mid), self.rad * 1.7)
    }

    fn ln(&self) -> Self {
        match self.sign() {
            Ok(Ordering::Equal) => Self::from_f64(f64::NEG_INFINITY, self.bits()),
            Ok(Ordering::Greater) if self.is_infinite() => self.clone(),
            Ok(Ordering::Greater) if self.mid == 1 => self.constant(0).widen(self.rad / least(self)),
            Ok(Ordering::Greater) if self.mid.is_finite() => {
                Self::computed(elementary::ln(&self.mid), self.rad / least(self))
            }
            _ => self.unknown(),
        }
    }

    fn ln_1p(&self) -> Self {
        if bound(self) > Mag::pow2(-1) {
            (self.clone() + 1).ln()
        } else if self.mid.is_zero() {
            self.clone().widen(self.rad)
        } else {
            Self::computed(elementary::ln_1p(&self.mid), self.rad.shifted(1))
        }
    }

    fn sin_cos(&self) -> (Self, Self) {
        if self.mid.is_zero() {
            return (self.clone(), self.constant(1).widen(self.rad * self.rad));
        }
        if !is_bounded(self) {
            return (self.unknown(), self.unknown());
        }
        // Reducing an argument takes as many bits of pi as it has before the point.
        if self.rad > Mag::ONE || self.mag() > Mag::pow2(64 * i64::from(self.bits())) {
            return (self.constant(0).widen(Mag::ONE), self.constant(0).widen(Mag::ONE));
        }
        let (sin, cos) = elementary::sin_cos(&self.mid);
        let moved = |slope: &Float| self.rad * (Mag::of(slope) + self.rad + Mag::pow2(1 - i64::from(self.bits())));
        let (sin_moved, cos_moved) = (moved(&cos), moved(&sin));
        (Self::computed(sin, sin_moved), Self::computed(cos, cos_moved))
    }

    fn atan(&self) -> Self {
        if self.is_zero() {
            return self.clone();
        }
        if !is_bounded(self) {
            return self.unknown();
        }
        let inherited = self.rad / (Mag::ONE + least(self) * least(self));
        Self::computed(elementary::atan2(&self.mid, &Float::with_val(2, 1), self.bits()), inherited)
    }

    fn ln_gamma(&self) -> Self {
        match self.sign() {
            Ok(Ordering::Greater) if self.is_infinite() => self.clone(),
            Ok(Ordering::Greater) if self.mid.is_finite() => gamma::ln_gamma(self),
            _ => self.unknown(),
        }
    }
}
