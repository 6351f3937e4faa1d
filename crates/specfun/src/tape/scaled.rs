//! A real number with no limit on its range.

use super::number::{Number, merge};
use crate::error::Result;
use crate::eval::Context;
use crate::expr::{Binary, Expr};
use crate::scalar::Real;

/// `m exp(r)`. With it, `1 − (1 − exp(−t))^a` has a value where `exp(−t)` would underflow.
#[derive(Clone)]
pub struct Scaled<R> {
    m: R,
    r: R,
}

impl<R: Real> Scaled<R> {
    /// The value of a function that is `x (1 + O(x))`, if this is so small that nothing more matters.
    fn if_tiny(&self) -> Option<Self> {
        let is_tiny = self.ln_size() < -f64::from(self.m.bits()) - 20.0 && self.real().radius().to_f64() < 0.25;
        let within_rounding = |x: R| if R::TRACKED { x.hull(&-x.clone()) + 1 } else { x.constant(1) };
        is_tiny.then(|| Self { m: within_rounding(self.real()) * &self.m, r: self.r.clone() })
    }
}

impl<R: Real> Number<R> for Scaled<R> {
    const SCALED: bool = true;

    fn of(x: R) -> Self {
        Self { r: x.constant(0), m: x }
    }
    fn real(&self) -> R {
        if self.m.is_zero() || self.r.is_zero() { self.m.clone() } else { self.r.exp() * &self.m }
    }
    fn leading(&self) -> &R {
        &self.m
    }
    fn ln_size(&self) -> f64 {
        self.m.ln_size() + self.r.estimate()
    }
    fn negated(self) -> Self {
        Self { m: -self.m, ..self }
    }
    fn plus(self, other: &Self) -> Self {
        if self.r.is_zero() && other.r.is_zero() {
            return Self { m: self.m + &other.m, ..self };
        }
        let [m, r] = merge::<R, R>([&self.m, &self.r], [&other.m, &other.r]);
        Self { m, r }
    }
    fn times(self, other: &Self) -> Self {
        Self { m: self.m * &other.m, r: self.r + &other.r }
    }
    fn over(self, other: &Self) -> Self {
        Self { m: self.m / &other.m, r: self.r - &other.r }
    }
    fn binary(&self, op: Binary, other: &Self, written: Option<&Expr>, cx: &Context<R>) -> Result<Self> {
        Ok(match op {
            Binary::Add => self.clone().plus(other),
            Binary::Sub => self.clone().minus(other),
            Binary::Mul => self.clone().times(other),
            Binary::Div => self.clone().over(other),
            Binary::Pow => {
                let m = Number::binary(&self.m, op, &other.real(), written, cx)?;
                Self { m, r: if self.r.is_zero() { self.r.clone() } else { other.real() * &self.r } }
            }
        })
    }
    fn grown(&self) -> Self {
        Self { m: self.m.constant(1), r: self.real() }
    }
    fn grown_less_one(&self) -> Self {
        self.if_tiny().unwrap_or_else(|| match self.real() {
            x if x.estimate() > 1.0 => Self { m: -(-x.clone()).exp_m1(), r: x },
            x => Self::of(x.exp_m1()),
        })
    }
    fn log(&self) -> Self {
        Self::of(self.m.ln() + &self.r)
    }
    fn log_of_one_plus(&self) -> Self {
        self.if_tiny().unwrap_or_else(|| Self::of(self.real().ln_1p()))
    }
}
