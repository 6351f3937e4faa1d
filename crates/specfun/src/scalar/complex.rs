//! Complex numbers over any scalar.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use num_complex::Complex64;

use super::{Mag, Real, bound, derive_operators, is_bounded, least};
use crate::error::{Error, Result};

/// A complex number that knows when it is real, and then costs no more than a real one.
#[derive(Clone, Debug)]
pub struct Complex<R> {
    pub(crate) re: R,
    /// `None` where the imaginary part is exactly zero.
    pub(crate) im: Option<R>,
}

impl<R: Real> From<R> for Complex<R> {
    #[inline]
    fn from(re: R) -> Self {
        Self { re, im: None }
    }
}

impl<R: Real> Complex<R> {
    /// `re + i im`.
    #[inline]
    pub fn new(re: R, im: R) -> Self {
        Self { re, im: (!im.is_zero()).then_some(im) }
    }

    /// The real part.
    pub fn re(&self) -> &R {
        &self.re
    }

    /// The imaginary part.
    pub fn im(&self) -> R {
        self.im.clone().unwrap_or_else(|| self.re.constant(0))
    }

    pub(crate) fn from_c64(z: Complex64, bits: u32) -> Self {
        Self { re: R::from_f64(z.re, bits), im: (z.im != 0.0).then(|| R::from_f64(z.im, bits)) }
    }

    /// The value as a real one. An imaginary part that cannot be told from zero joins the radius.
    pub(crate) fn into_real(self) -> Option<R> {
        match self.im {
            None => Some(self.re),
            Some(im) => least(&im).is_zero().then(|| self.re.widen(bound(&im))),
        }
    }

    #[inline]
    pub(crate) fn map<S>(self, part: impl Fn(R) -> S) -> Complex<S> {
        Complex { re: part(self.re), im: self.im.map(part) }
    }

    #[inline]
    pub(crate) fn constant(&self, n: i32) -> Self {
        self.re.constant(n).into()
    }

    #[inline]
    pub(crate) fn estimate(&self) -> Complex64 {
        Complex64::new(self.re.estimate(), self.im.as_ref().map_or(0.0, R::estimate))
    }

    #[inline]
    pub(crate) fn mag(&self) -> Mag {
        self.im.as_ref().map_or(self.re.mag(), |im| im.mag().hypot(self.re.mag()))
    }

    #[inline]
    pub(crate) fn radius(&self) -> Mag {
        self.im.as_ref().map_or(self.re.radius(), |im| im.radius() + self.re.radius())
    }

    /// The largest modulus that the value may have.
    pub(crate) fn bound(&self) -> Mag {
        self.mag() + self.radius()
    }

    /// The radius over the least modulus that the value may have.
    pub(crate) fn relative_error(&self) -> Mag {
        self.radius() / self.mag().less(self.radius())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.as_ref().is_none_or(R::is_zero)
    }

    pub(crate) fn is_bounded(&self) -> bool {
        is_bounded(&self.re) && self.im.as_ref().is_none_or(is_bounded)
    }

    /// Adds to the radius of each part that there is: a real value stays real.
    #[inline]
    pub(crate) fn widen(self, by: Mag) -> Self {
        self.map(|part| part.widen(by))
    }

    /// Adds an error that may have any direction.
    pub(crate) fn widen_both(self, by: Mag) -> Self {
        let im = self.im().widen(by);
        Self::new(self.re.widen(by), im)
    }

    #[inline]
    pub(crate) fn scale(self, by: &R) -> Self {
        self.map(|part| part * by)
    }

    /// `self + n`, for a whole number that a double holds.
    #[inline]
    pub(crate) fn plus(self, n: i64) -> Self {
        match i32::try_from(n) {
            Ok(0) => self,
            Ok(n) => self + n,
            Err(_) => Self { re: R::from_f64(n as f64, self.re.bits()) + self.re, im: self.im },
        }
    }

    pub(crate) fn with_bits(self, bits: u32) -> Self {
        self.map(|part| part.with_bits(bits))
    }

    pub(crate) fn conj(self) -> Self {
        Self { re: self.re, im: self.im.map(R::neg) }
    }

    pub(crate) fn times_i(self) -> Self {
        Self::new(-self.im(), self.re)
    }

    pub(crate) fn recip(&self) -> Self {
        self.constant(1) / self
    }

    pub(crate) fn powi(&self, n: i64) -> Self {
        let mut power = self.constant(1);
        for bit in (0..64 - n.unsigned_abs().leading_zeros()).rev() {
            power = power.clone() * &power;
            if n.unsigned_abs() >> bit & 1 == 1 {
                power *= self;
            }
        }
        if n < 0 { power.recip() } else { power }
    }

    /// The parts scaled so that their squares neither overflow nor underflow, and the power of two taken out.
    fn normalised(re: &R, im: &R) -> (R, R, i32) {
        let size = re.mag().max(im.mag());
        let moderate = size < Mag::pow2(400) && size > Mag::pow2(-400);
        if moderate || size.is_zero() || !size.is_finite() {
            return (re.clone(), im.clone(), 0);
        }
        let exponent = size.log2() as i32;
        (re.clone().shifted(-exponent), im.clone().shifted(-exponent), exponent)
    }

    pub(crate) fn abs(&self) -> R {
        let Some(im) = &self.im else { return self.re.abs() };
        if self.relative_error() > Mag::pow2(-2) {
            return self.re.constant(0).widen(self.bound());
        }
        let (re, im, exponent) = Self::normalised(&self.re, im);
        (re.square() + im.square()).sqrt().shifted(exponent)
    }

    /// The argument, in (−π, π].
    pub(crate) fn arg(&self) -> Result<R> {
        const CUT: Error = Error::Undecided("on which side of a branch cut a value lies");
        let pi = || R::pi(self.re.bits());
        let Some(im) = self.im.as_ref().filter(|im| !im.is_zero()) else {
            return Ok(if self.re.sign().map_err(|_| CUT)?.is_lt() { pi() } else { self.re.constant(0) });
        };
        if im.mag() > self.re.mag() {
            let quarter = pi().shifted(-1) * i32::from(im.sign().map_err(|_| CUT)? as i8);
            return Ok(quarter - (self.re.clone() / im).atan());
        }
        let angle = (im.clone() / &self.re).atan();
        Ok(match self.re.sign().map_err(|_| CUT)? {
            Ordering::Less if im.sign().map_err(|_| CUT)?.is_lt() => angle - pi(),
            Ordering::Less => angle + pi(),
            _ => angle,
        })
    }

    #[inline]
    pub(crate) fn exp(&self) -> Self {
        let modulus = self.re.exp();
        let Some(im) = &self.im else { return modulus.into() };
        let (sin, cos) = im.sin_cos();
        Self::new(cos * &modulus, sin * &modulus)
    }

    pub(crate) fn exp_m1(&self) -> Self {
        let Some(im) = &self.im else { return self.re.exp_m1().into() };
        let (sin, cos) = im.clone().shifted(-1).sin_cos();
        let (grown, versine) = (self.re.exp_m1(), sin.square() * 2);
        let modulus = grown.clone() + 1;
        Self::new(grown - versine * &modulus, sin * cos * modulus * 2)
    }

    pub(crate) fn ln(&self) -> Result<Self> {
        Ok(Self::new(self.abs().ln(), self.arg()?))
    }

    pub(crate) fn ln_1p(&self) -> Result<Self> {
        match &self.im {
            _ if self.bound() > Mag::pow2(-1) => (self.clone() + 1).ln(),
            None => Ok(self.re.ln_1p().into()),
            Some(im) => {
                let excess = (self.re.clone() + 2) * &self.re + im.square();
                Ok(Self::new(excess.ln_1p().shifted(-1), (self.clone() + 1).arg()?))
            }
        }
    }

    pub(crate) fn sqrt(&self) -> Result<Self> {
        if self.is_bounded() && !self.relative_error().is_finite() {
            return Ok(self.constant(0).widen_both(self.bound().sqrt()));
        }
        if self.im.is_some() {
            return Ok(self.ln()?.map(|part| part.shifted(-1)).exp());
        }
        let root = Self::from(self.re.abs().sqrt());
        Ok(if self.re.sign()?.is_lt() { root.times_i() } else { root })
    }

    pub(crate) fn sin_cos(&self) -> (Self, Self) {
        let (sin, cos) = self.re.sin_cos();
        let Some(im) = &self.im else { return (sin.into(), cos.into()) };
        let (up, down) = (im.exp_m1(), (-im.clone()).exp_m1());
        let (sinh, cosh) = ((up.clone() - &down).shifted(-1), (up + down).shifted(-1) + 1);
        (Self::new(sin.clone() * &cosh, cos.clone() * &sinh), Self::new(cos * cosh, -sin * sinh))
    }

    pub(crate) fn atan(&self) -> Result<Self> {
        if self.im.is_none() {
            return Ok(self.re.atan().into());
        }
        let turned = self.clone().times_i();
        Ok(((-turned.clone()).ln_1p()? - turned.ln_1p()?).times_i().map(|part| part.shifted(-1)))
    }
}

impl<R: Real> AddAssign<&Self> for Complex<R> {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        self.re += &other.re;
        match (&mut self.im, &other.im) {
            (Some(mine), Some(theirs)) => *mine += theirs,
            (None, Some(theirs)) => self.im = Some(theirs.clone()),
            (_, None) => {}
        }
    }
}

impl<R: Real> SubAssign<&Self> for Complex<R> {
    #[inline]
    fn sub_assign(&mut self, other: &Self) {
        self.re -= &other.re;
        match (&mut self.im, &other.im) {
            (Some(mine), Some(theirs)) => *mine -= theirs,
            (None, Some(theirs)) => self.im = Some(-theirs.clone()),
            (_, None) => {}
        }
    }
}

impl<R: Real> MulAssign<&Self> for Complex<R> {
    #[inline]
    fn mul_assign(&mut self, other: &Self) {
        let cross = other.im.as_ref().map(|theirs| self.re.clone() * theirs);
        self.re *= &other.re;
        if let Some(im) = &mut self.im {
            if let Some(theirs) = &other.im {
                self.re -= &(im.clone() * theirs);
            }
            *im *= &other.re;
            if let Some(cross) = &cross {
                *im += cross;
            }
        } else {
            self.im = cross;
        }
    }
}

impl<R: Real> DivAssign<&Self> for Complex<R> {
    #[inline]
    fn div_assign(&mut self, other: &Self) {
        let Some(im) = &other.im else {
            self.re /= &other.re;
            if let Some(im) = &mut self.im {
                *im /= &other.re;
            }
            return;
        };
        let (re, im, exponent) = Self::normalised(&other.re, im);
        let mut inverse_norm = (re.square() + im.square()).recip();
        if exponent != 0 {
            inverse_norm = inverse_norm.shifted(-exponent);
        }
        *self *= &Self { re: re * &inverse_norm, im: Some(-im * &inverse_norm) };
    }
}

derive_operators!([R: Real] Complex<R>);

impl<R: Real> Neg for Complex<R> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.map(R::neg)
    }
}

impl<R: Real> Add<i32> for Complex<R> {
    type Output = Self;
    #[inline]
    fn add(self, n: i32) -> Self {
        Self { re: self.re + n, im: self.im }
    }
}

impl<R: Real> Sub<i32> for Complex<R> {
    type Output = Self;
    #[inline]
    fn sub(self, n: i32) -> Self {
        Self { re: self.re - n, im: self.im }
    }
}

impl<R: Real> Mul<i32> for Complex<R> {
    type Output = Self;
    #[inline]
    fn mul(self, n: i32) -> Self {
        self.map(|part| part * n)
    }
}

impl<R: Real> Div<i32> for Complex<R> {
    type Output = Self;
    #[inline]
    fn div(self, n: i32) -> Self {
        self.map(|part| part / n)
    }
}
