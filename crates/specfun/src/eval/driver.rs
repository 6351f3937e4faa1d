//! From an expression to its digits: raise the working precision until the radius is small enough.

use std::cmp::Ordering;
use std::f64::consts::LOG2_10;
use std::rc::Rc;

use num_complex::Complex64;

use super::settings::{DOUBLE_TOLERANCE, Evaluator};
use crate::error::{Error, Result};
use crate::eval::{Context, Doubts, Interval, Session, TABULATED, Value};
use crate::expr::{Expr, Symbol};
use crate::scalar::{Ball, Complex, Double, Jet, Mag, Real, has_overflowed};

/// The most digits that a result may have.
pub const MAX_DIGITS: u32 = 10_000;
/// Bits beyond the digits asked for, with which most formulas need no second attempt.
const GUARD_BITS: u32 = 24;
/// The radius is kept this many bits below the last digit, so that rounding is nearly always correct.
const MARGIN_BITS: u32 = 8;
/// A cancellation is followed to this precision, while the work so far is under this many nanoseconds.
const ZERO_BITS: u32 = 1 << 14;
const ZERO_WORK: f64 = 1e9;
/// The seconds of work that a proof may take unasked.
const RESCUE_WORK: f64 = 5.0;

impl Evaluator {
    /// The value in balls. The methods of a proof reach some ends that are too slow or too steep for the others, so they get a
    /// short turn where those fail.
    fn settled(&self, expr: &Expr, digits: u32) -> Result<(Rc<Session>, Settled)> {
        let session = Session::new(self, digits);
        let by_proof = || self.rescuer().settled(expr, digits);
        let error = match settle(&session, digits, |bits| attempt(&session, bits, expr)) {
            Ok(settled) if self.needs_proof(&session) => return by_proof().or(Ok((session, settled))),
            Ok(settled) => return Ok((session, settled)),
            Err(error) => error,
        };
        let is_failure = matches!(error, Error::Undecided(_) | Error::Limit(_) | Error::Precision { .. });
        if !is_failure || error.is_work_limit() || self.method.is_some() || session.doubts.take().estimates.is_empty() {
            return Err(error);
        }
        by_proof().or(Err(error))
    }

    fn rescuer(&self) -> Self {
        self.clone().prove(true).max_work(self.max_work.min(RESCUE_WORK))
    }

    /// Whether a value rests on samples alone, so that a proof is worth a try.
    fn needs_proof(&self, session: &Session) -> bool {
        !self.prove && self.method.is_none() && !session.doubts.borrow().warnings.is_empty()
    }

    /// The value to `digits` significant digits, off by at most one unit in the last. A complex
    /// value is that accurate relative to its modulus.
    ///
    /// A cancellation is followed to `4 * digits + 300` working digits, and on while that is quick, or to
    /// [`max_bits`](Self::max_bits) if that is set. A value that is then not told from zero is zero, with a
    /// [`bound`](Value::bound).
    pub fn digits(&self, expr: &Expr, digits: u32) -> Result<Value> {
        check_digits(digits)?;
        let (session, settled) = self.settled(expr, digits)?;
        let method = explanation(&session, || format!("working precision {} bits", settled.bits));
        Ok(Value::decimal(settled.value, digits, method).doubted(session.doubts.take()))
    }

    /// The value as a double, with a relative error under 1e-12. It is computed in doubles where
    /// their running error bound allows, and at higher precision otherwise.
    ///
    /// # Errors
    /// [`Error::Range`] where the value does not fit a double, besides those of the expression.
    pub fn double(&self, expr: &Expr) -> Result<Value> {
        let session = Session::new(self, 17);
        if !self.prove
            && let Ok(value) = attempt::<Double>(&session, 53, expr)
            && (is_exact(&value) || value.relative_error() <= Mag::new(DOUBLE_TOLERANCE))
        {
            if let Some(Ok(proved)) = self.needs_proof(&session).then(|| self.rescuer().double(expr)) {
                return Ok(proved);
            }
            let method = explanation(&session, || "double precision".into());
            return Ok(Value::double(value.estimate(), method).doubted(in_doubles(&session)));
        }
        let (session, settled) = self.settled(expr, 17)?;
        let method = explanation(&session, || match self.prove {
            true => format!("working precision {} bits", settled.bits),
            false => format!("redone at {} bits, as doubles lose too much", settled.bits),
        });
        Value::decimal(settled.value, 17, method).doubted(session.doubts.take()).into_double()
    }

    /// Bounds that are proved to hold the value, from one computation at `bits` of working precision, or 16 if that is more.
    /// They may be far wider than that precision.
    ///
    /// ```
    /// let interval = specfun::Evaluator::new().enclose(&specfun::meijerg(1, 0, &[], &[0], 2), 40)?; // exp(−2)
    /// let [low, high] = interval.re();
    /// assert!(*low < (-2.0_f64).exp() && (-2.0_f64).exp() < *high && high.to_f64() - low.to_f64() < 1e-9);
    /// # Ok::<(), specfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unproved`] where a step has no bound, and [`Error::Undecided`] where one needs more bits.
    pub fn enclose(&self, expr: &Expr, bits: u32) -> Result<Interval> {
        let (session, bits) = (Session::new(&self.clone().prove(true), bits / 3), bits.max(16));
        Context::<Ball>::new(&session, 16).allow_bits(bits)?;
        Ok(Interval::new(&attempt(&session, bits, expr)?))
    }
}

/// The bounds on the errors of doubles are not themselves rounded upward.
fn in_doubles(session: &Session) -> Doubts {
    let mut doubts = session.doubts.take();
    doubts.estimates.push("the rounding of doubles");
    doubts
}

fn attempt<R: Real>(session: &Rc<Session>, bits: u32, expr: &Expr) -> Result<Complex<R>> {
    session.sharing(|| Context::new(session, bits).complex(expr))
}

pub(crate) fn check_digits(digits: u32) -> Result<()> {
    if (1..=MAX_DIGITS).contains(&digits) {
        return Ok(());
    }
    Err(Error::Limit(format!("digits = {digits} must be between 1 and {MAX_DIGITS}")))
}

fn explanation(session: &Session, precision: impl FnOnce() -> String) -> String {
    if !session.settings.explain {
        return String::new();
    }
    let steps = session.notes.borrow().join("; ");
    format!("{}; {}", if steps.is_empty() { "direct evaluation" } else { &steps }, precision())
}

fn is_exact<R: Real>(value: &Complex<R>) -> bool {
    value.is_zero() || (value.re.is_infinite() && value.im.as_ref().is_none_or(|im| im.mag().is_finite()))
}

pub(crate) fn bits_for(digits: u32) -> u32 {
    (f64::from(digits) * LOG2_10).ceil() as u32
}

/// The relative radius at which `digits` digits are settled.
pub(crate) fn required(digits: u32) -> Mag {
    Mag::pow2(-i64::from(bits_for(digits) + MARGIN_BITS))
}

pub(crate) struct Settled {
    /// Either accurate, or a tiny ball about zero.
    pub value: Complex<Ball>,
    pub bits: u32,
}

/// Repeats `attempt` at rising precision until its ball has `digits` digits.
pub(crate) fn settle(
    session: &Rc<Session>,
    digits: u32,
    attempt: impl Fn(u32) -> Result<Complex<Ball>>,
) -> Result<Settled> {
    let limit = session.settings.bit_limit().max(16);
    let zero_bits = bits_for(4 * digits + 300);
    // With nothing to show that more precision helps, stop sooner, unless the caller set a limit.
    let patience = session.settings.max_bits.unwrap_or(4 * zero_bits).min(limit);
    let mut bits = (bits_for(digits) + GUARD_BITS).max(63).min(limit);
    let (mut last_radius, mut zero) = (Mag::INFINITE, None);
    loop {
        session.notes.borrow_mut().clear();
        session.doubts.take();
        let mut next = if bits < zero_bits { (2 * bits).min(zero_bits) } else { 2 * bits };
        let unsettled =
            |reached: f64| Error::Precision { reached: (reached as u32).min(digits - 1), wanted: digits, bits };
        let (error, progress) = match attempt(bits) {
            Ok(value) if has_overflowed(&value.re) => return Err(Error::beyond_range("the value")),
            Ok(value) if is_exact(&value) || value.relative_error() <= required(digits) => {
                return Ok(Settled { value, bits });
            }
            Ok(value) => {
                let (relative, radius) = (value.relative_error(), value.radius());
                let shrinking = radius.is_finite() && radius < last_radius.shifted(-4);
                if relative.is_finite() && shrinking {
                    zero = None;
                    let is_tabulated = session.doubts.borrow().estimates.iter().any(|step| TABULATED.contains(step));
                    let guard = if is_tabulated { GUARD_BITS / 4 } else { GUARD_BITS };
                    next = bits + (relative / required(digits)).log2() as u32 + guard + bits / 16;
                } else if !relative.is_finite() && !shrinking && radius < Mag::pow2(-(1 << 20)) {
                    return Err(Error::beyond_range("the value"));
                } else if shrinking && bits >= zero_bits && radius < required(digits) && last_radius.is_finite() {
                    let goes_on = match session.settings.max_bits {
                        Some(_) => bits < limit,
                        None => bits < limit.min(ZERO_BITS) && session.work.get() < ZERO_WORK,
                    };
                    if !goes_on {
                        return Ok(Settled { value, bits });
                    }
                    zero = Some((Settled { value, bits }, session.doubts.take()));
                }
                last_radius = radius;
                (unsettled(-relative.log2() / LOG2_10), shrinking)
            }
            Err(Error::Limit(_) | Error::Undecided(_)) if let Some((settled, doubts)) = zero.take() => {
                session.doubts.replace(doubts);
                return Ok(settled);
            }
            Err(error @ Error::Undecided(_)) => (error, false),
            Err(error) => return Err(error),
        };
        if bits >= if progress { limit } else { patience } {
            return Err(error);
        }
        bits = next.min(limit);
    }
}

/// Compares two constants, at rising precision.
pub(crate) fn compare(left: &Expr, right: &Expr) -> Result<Ordering> {
    compare_in(&Session::new(&Evaluator::new(), 17), left, right)
}

/// The same, unless an estimate entered the comparison.
pub(crate) fn compare_surely(left: &Expr, right: &Expr) -> Option<Ordering> {
    if let Some((x, y)) = left.ratio().zip(right.ratio()) {
        return Some(x.order(y));
    }
    let session = Session::new(&Evaluator::new(), 17);
    compare_in(&session, left, right).ok().filter(|_| session.doubts.borrow().estimates.is_empty())
}

fn compare_in(session: &Rc<Session>, left: &Expr, right: &Expr) -> Result<Ordering> {
    let mut order = Context::<Double>::new(session, 53).compare(left, right).or(Err(Error::Undecided("")));
    for bits in [128, 512, 2048] {
        if let Err(Error::Undecided(_)) = order {
            order = Context::<Ball>::new(session, bits).compare(left, right);
        }
    }
    order
}

impl Expr {
    /// The value to `digits` significant digits: see [`Evaluator::digits`].
    pub fn digits(&self, digits: u32) -> Result<Value> {
        Evaluator::new().digits(self, digits)
    }

    /// The value of a real expression, with a relative error under 1e-12: see [`Evaluator::double`].
    pub fn to_f64(&self) -> Result<f64> {
        let value = Evaluator::new().double(self)?;
        value.to_f64().ok_or_else(|| Error::domain("to_f64", format!("the value {value} is not real")))
    }

    /// The value, with an error under 1e-12 of its modulus: see [`Evaluator::double`].
    pub fn to_complex(&self) -> Result<Complex64> {
        Ok(Evaluator::new().double(self)?.to_complex())
    }

    /// The value, gradient and Hessian in the given parameters, numbered in their order. They are
    /// computed in doubles with no error bound.
    ///
    /// ```
    /// use specfun::{Expr, Symbol};
    /// let (a, b) = (Symbol::new("a"), Symbol::new("b"));
    /// let jet = (Expr::from(&a).pow(3) / &b).jet(&[(&a, 2.0), (&b, 4.0)])?;
    /// assert_eq!((jet.value(), jet.gradient(0), jet.hessian(0, 1)), (2.0, 3.0, -0.75));
    /// # Ok::<(), specfun::Error>(())
    /// ```
    pub fn jet(&self, parameters: &[(&Symbol, f64)]) -> Result<Jet> {
        let empty = Context::new(&Session::new(&Evaluator::new(), 17), 53);
        let bind = |cx: Context<Jet>, (index, &(symbol, value))| cx.with(symbol, Jet::parameter(index, value));
        parameters.iter().enumerate().fold(empty, bind).real(self)
    }
}
