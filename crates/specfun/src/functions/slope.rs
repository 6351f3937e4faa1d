//! The derivative of any expression: by formulas where they are known, and else by central differences.
//!
//! With `D(h) = (f(x + h) − f(x − h)) / 2h`, the error of `D(h)` is about a third of `D(2h) − D(h)`: DLMF 3.4.20.
//! That misses a kink, at which `B(h) = (f(x + h) − 2 f(x) + f(x − h)) / h` does not double with the step.
//! Both go into the radius, so the error is estimated and not proved.

use super::special::{Special, as_expression};
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Condition, Elementary, Expr, Notation, Relation, Symbol};
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Complex, Mag, Real, Tracked};

/// The step is this many bits below the square root of the precision, so that a steep function needs no second try.
const SPARE_BITS: u32 = 24;
/// In bare doubles the step is this power of two of the argument, and Richardson's rule leaves about 1e-12.
const BARE_STEP: i32 = -13;
/// That rule is used only if the two steps agree this well. Its error is then about the square.
const BARE_AGREEMENT: f64 = 1e-5;

struct Slope {
    body: Expr,
    variable: Symbol,
}

impl Slope {
    /// `D` and `B`, where the symbols have the values in `cx` and the body has the value `middle`.
    fn differences<R: Real>(&self, cx: &Context<R>, step: &R, middle: &Complex<R>) -> Result<[Complex<R>; 2]> {
        let x = cx.lookup(&self.variable)?;
        let at = |step: R| cx.with_complex(&self.variable, x.clone() + Complex::from(step)).complex(&self.body);
        let (up, down) = (at(step.clone())? - middle, at(-step.clone())? - middle);
        Ok([(up.clone() - &down) / 2, up + down].map(|part| part.scale(&step.recip())))
    }

    /// The argument's power of two.
    fn unit<R: Real>(&self, cx: &Context<R>) -> Result<R> {
        match cx.lookup(&self.variable)?.mag() {
            size if !size.is_finite() => Err(Error::Undecided("a derivative at infinity")),
            size => Ok(cx.int(1).shifted(if size.is_zero() { 0 } else { size.log2().floor() as i32 })),
        }
    }
}

impl Special for Slope {
    as_expression!();

    fn notation(&self) -> Notation {
        let function = Notation::Function(self.variable.clone(), self.body.clone());
        Notation::Call("derivative", vec![function, Notation::Number((&self.variable).into())])
    }

    fn eval<R: Tracked>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        cx.estimated("a derivative by differences")?;
        let depth = cx.bits() / 2 + SPARE_BITS;
        let bits = cx.bits() + depth + SPARE_BITS;
        cx.allow_bits(bits)?;
        // The differences would magnify the radii of the symbols, so those are taken apart.
        let exact = cx.convert(bits, |x| x.to_ball().midpoint().with_bits(bits)).quiet();
        let step = self.unit(&exact)?.shifted(-(depth as i32));
        let value = exact.untraced(|| {
            let middle = exact.complex(&self.body)?;
            let ([slope, bend], [wider, wider_bend]) =
                (self.differences(&exact, &step, &middle)?, self.differences(&exact, &(step.clone() * 2), &middle)?);
            let mut error = (wider - &slope).bound() + (wider_bend - bend * 2).bound();
            for symbol in self.body.symbols() {
                let radius = cx.lookup(symbol)?.radius();
                if !radius.is_finite() {
                    return Err(Error::Undecided("the argument of a derivative"));
                }
                for side in [1, -1].into_iter().filter(|_| !radius.is_zero()) {
                    let shift = Ball::from_f64(side.into(), bits).shifted(radius.log2().ceil() as i32);
                    let moved = exact.with_complex(symbol, exact.lookup(symbol)? + Complex::from(shift));
                    let [there, _] = self.differences(&moved, &step, &middle)?;
                    error += (there - &slope).bound();
                }
            }
            Ok(slope.widen(error))
        })?;
        Ok(value.map(|part| R::from_ball(&part.with_bits(cx.bits()), cx.bits())))
    }

    fn bare<R: Real>(&self, cx: &Context<R>) -> Result<Option<R>> {
        let step = self.unit(cx)?.shifted(BARE_STEP);
        let middle = cx.untraced(|| cx.complex(&self.body))?;
        let slope = |step: R| cx.untraced(|| self.differences(cx, &step, &middle)).ok()?[0].clone().into_real();
        let Some((near, far)) = slope(step.clone()).zip(slope(step.clone() * 2)) else { return Ok(None) };
        let (change, rounding) = (near.clone() - far, middle.mag() / step.mag() * (f64::EPSILON / BARE_AGREEMENT));
        Ok((change.mag().max(rounding) <= near.mag() * Mag::new(BARE_AGREEMENT)).then(|| near + change / 3))
    }
}

/// The derivative of an expression in a real variable. Unlike [`Expr::derivative`], it always has one.
#[doc(hidden)]
pub fn slope(expr: &Expr, variable: &Symbol) -> Expr {
    let otherwise = |part: &Expr, _| {
        let differences = Slope { body: part.clone(), variable: variable.clone() }.into_expr();
        let Some(Elementary { argument, ends, form }) = part.elementary() else { return Ok(differences) };
        let limits = ends.iter().zip([Relation::Greater, Relation::Less]).filter(|(end, _)| !end.is_infinite());
        let within = |inside, (end, relation)| Condition::new(&argument, relation, end).select(inside, &differences);
        Ok(limits.fold(slope(&form, variable), within))
    };
    expr.derivative_or(variable, &otherwise).unwrap_or_else(Expr::invalid)
}
