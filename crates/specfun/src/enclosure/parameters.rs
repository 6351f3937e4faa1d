//! The values of what does not depend on the variable of a range: in doubles where those do, and else, or for a proof, in balls.

use std::cell::{OnceCell, RefCell};

use super::number::Constant;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Expr, Symbol};
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Complex, Double, Mag, Real};
use crate::tape::{Op, Slot, Tape};

/// The least precision of balls.
const ROUGH_BITS: u32 = 120;

pub(super) struct Parameters<'a> {
    doubles: Context<Double>,
    make_balls: Box<dyn Fn() -> Context<Ball> + 'a>,
    balls: OnceCell<Context<Ball>>,
    fixed: RefCell<Vec<Option<Option<Constant>>>>,
    /// The first limit that was reached.
    stopped: OnceCell<Error>,
    /// The first reason why a value could not be had.
    pub cause: OnceCell<Error>,
    is_strict: bool,
}

impl<'a> Parameters<'a> {
    pub fn new<R: Real>(cx: &'a Context<R>, variable: &'a Symbol) -> Self {
        let double = |x: &R| match R::MULTIPLE {
            true => Double::from_ball(&x.to_ball(), 53),
            false => Double::new(x.estimate(), x.radius().to_f64()),
        };
        // With a symbol bound, a constant is remembered, and a law is bound once.
        let bits = cx.bits().max(ROUGH_BITS);
        let balls = move || cx.proof().map_or_else(|| cx.balls(bits), |cx| cx.at_bits(bits));
        let make_balls = Box::new(move || balls().quiet().with(variable, Ball::from_f64(0.0, bits)));
        let doubles = cx.convert(53, double).quiet().with_all([(variable, 0.0.into())]);
        let (balls, fixed, stopped, cause) = Default::default();
        Self { doubles, make_balls, balls, fixed, stopped, cause, is_strict: cx.is_proving() }
    }

    /// Whether the values are proved.
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    fn unless_stopped<T>(&self, result: Result<T>) -> Option<T> {
        if let Err(error) = &result
            && (error.is_work_limit() || *error == Error::Cancelled)
        {
            self.stopped.get_or_init(|| error.clone());
        }
        result.ok()
    }

    pub fn spend(&self, cost: f64) -> Option<()> {
        self.unless_stopped(self.doubles.spend(cost))
    }

    /// Fails if any work was refused.
    pub fn check(&self) -> Result<()> {
        self.stopped.get().cloned().map_or(Ok(()), Err)
    }

    /// A proved value. A point has been rounded, and if it is the log of a small distance it may need the bits of that.
    fn strictly(&self, binding: Option<(&Symbol, f64)>, expr: &Expr) -> Option<Constant> {
        let value = |more_bits: u32| {
            let cx = self.balls.get_or_init(&self.make_balls);
            let mut cx = cx.at_bits(cx.bits() + more_bits);
            if let Some((symbol, x)) = binding {
                let rounding = if x.is_finite() { Mag::new(x * 2.0 * f64::EPSILON) } else { Mag::ZERO };
                cx.bind(symbol, cx.point(x).widen(rounding).into());
            }
            let value = cx.untraced(|| cx.complex(expr));
            if let (Err(error @ Error::Unproved(_)), _) | (Err(error @ Error::Domain { .. }), None) = (&value, binding)
            {
                self.cause.get_or_init(|| error.clone());
            }
            Constant::strictly(&self.unless_stopped(value)?)
        };
        let (first, depth) = (value(0), binding.map_or(0.0, |(_, x)| -x));
        if (40.0..3000.0).contains(&depth) && first.is_none_or(|own| own.radius > 1e-6 * own.middle.l1_norm()) {
            return value(((1.5 * depth) as u32).next_power_of_two());
        }
        first
    }

    fn evaluate(&self, binding: Option<(&Symbol, f64)>, expr: &Expr) -> Option<Constant> {
        fn value<R: Real>(cx: &Context<R>, binding: Option<(&Symbol, f64)>, expr: &Expr) -> Result<Complex<R>> {
            let bound = binding.map(|(symbol, x)| cx.with(symbol, cx.point(x)));
            cx.untraced(|| bound.as_ref().unwrap_or(cx).complex(expr))
        }
        if self.is_strict {
            return self.strictly(binding, expr);
        }
        let is_good = |x: &Complex<Double>| x.is_zero() || x.re.is_infinite() || x.relative_error() <= Mag::new(1e-13);
        match self.unless_stopped(value(&self.doubles, binding, expr)).filter(is_good) {
            Some(quick) => Constant::of(&quick),
            None => {
                Constant::of(&self.unless_stopped(value(self.balls.get_or_init(&self.make_balls), binding, expr))?)
            }
        }
    }

    pub fn value(&self, expr: &Expr) -> Option<Constant> {
        self.evaluate(None, expr)
    }

    pub fn sign(&self, expr: &Expr) -> Option<std::cmp::Ordering> {
        let value = self.value(expr).filter(|own| own.middle.im == 0.0 && own.middle.re.abs() > 2.0 * own.radius)?;
        value.middle.re.partial_cmp(&0.0)
    }

    /// The value where a symbol is `x`.
    pub fn at(&self, symbol: &Symbol, x: f64, expr: &Expr) -> Option<Constant> {
        self.evaluate(Some((symbol, x)), expr)
    }

    /// The value of a slot, if it is one that depends on no input.
    pub fn fixed(&self, tape: &Tape, slot: Slot) -> Option<Constant> {
        let Op::Fixed(index) = tape.op(slot) else { return None };
        let mut fixed = self.fixed.borrow_mut();
        if fixed.len() <= index {
            fixed.resize(index + 8, None);
        }
        *fixed[index].get_or_insert_with(|| self.value(tape.expr(index)))
    }
}
