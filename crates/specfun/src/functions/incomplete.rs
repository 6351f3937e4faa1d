//! The incomplete gamma and beta functions, and the error function.
//!
//! Positive arguments go to [`GammaBeta`]. Otherwise `Γ(a, x)` is the Mellin-Barnes integral of `Γ(a + s) x^−s / s`,
//! `γ(a, x)` that of `Γ(s) x^(a − s) / (a − s)`, and `B_x(a, b) = xᵃ ₂F₁(a, 1 − b; a + 1; x) / a`: DLMF §8.6 and §8.17.
//! `erf` is a ₁F₁ near 0, and `erfc(x) = Γ(½, x²) / √π` for `Re x > 0`.

use super::special::{Special, as_expression};
use super::{GammaBeta, beta, gamma, hyper, is_pole, positive};
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Applied, Expr, Incomplete, Moves, Notation, Structure, Symbol};
use crate::mellin::{Factor, Integrand, Path};
use crate::scalar::{Complex, Mag, Real, Tracked};

/// Refuses a lower function's parameter `a` where its series has a pole, or its integral to `x = 0` no value.
fn check_lower<R: Real>(cx: &Context<R>, name: &str, a: &Expr, x: &Expr) -> Result<()> {
    if is_pole(cx, a)? || (cx.complex(x)?.is_zero() && cx.complex(a)?.re.sign()?.is_le()) {
        return Err(Error::divergent(name, format!("t^(a - 1) is not integrable at 0 for a = {a}")));
    }
    Ok(())
}

struct IncompleteGamma {
    upper: bool,
    a: Expr,
    x: Expr,
}

impl IncompleteGamma {
    fn name(&self) -> &'static str {
        if self.upper { "gamma_upper" } else { "gamma_lower" }
    }
}

impl Special for IncompleteGamma {
    as_expression!();

    fn notation(&self) -> Notation {
        Notation::call(self.name(), [&self.a, &self.x])
    }

    fn eval<R: Tracked>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let Self { upper, a, x } = self;
        let (at_zero, limit) = (cx.complex(x)?.is_zero(), positive(cx, x)?);
        if at_zero || !upper {
            check_lower(cx, self.name(), a, x)?;
        }
        if at_zero || limit.as_ref().is_some_and(R::is_infinite) {
            return cx.complex(&if at_zero == *upper { gamma(a) } else { 0.into() });
        }
        if let Some((shape, limit)) = positive(cx, a)?.zip(limit) {
            let tails = GammaBeta::new(cx, a, &0.into())?.tails(&limit, &cx.int(1))?;
            return Ok((if *upper { tails.ln_upper() } else { tails.ln_lower() } + shape.ln_gamma()).exp().into());
        }
        let (quotient, factor) = match upper {
            true => ([Factor::new(a, 1, true), Factor::new(1, 1, false)], 1.into()),
            false => ([Factor::new(a, -1, true), Factor::new(a + 1, -1, false)], x.pow(a)),
        };
        let factors = std::iter::once(Factor::new(0, 1, true)).chain(quotient).collect();
        Ok(Integrand::new(self.name(), factors, x.clone(), Path::Separating).evaluate(cx)? * cx.complex(&factor)?)
    }

    fn structure(&self, _: Moves) -> Option<Structure> {
        Some(Structure::Primitive(Applied::new(&self.x, |x| Self { a: self.a.clone(), x, ..*self }.into_expr())))
    }

    fn incomplete(&self) -> Option<(Incomplete<'_>, &Expr)> {
        Some((if self.upper { Incomplete::GammaUpper(&self.a) } else { Incomplete::GammaLower(&self.a) }, &self.x))
    }

    fn derivative(&self, variable: &Symbol) -> Option<Result<Expr>> {
        let slope = self.x.pow(&self.a - 1) * (-&self.x).exp() * if self.upper { -1 } else { 1 };
        (!self.a.symbols().contains(variable)).then(|| Ok(slope * self.x.derivative(variable)?))
    }

    fn latex(&self) -> Option<String> {
        Some(format!(
            "{}\\left({}, {}\\right)",
            if self.upper { "\\Gamma" } else { "\\gamma" },
            self.a.latex(),
            self.x.latex()
        ))
    }
}

/// The upper incomplete gamma function `∫ₓ^∞ t^(a−1) e^−t dt`, not regularised.
///
/// ```
/// let value = specfun::gamma_upper(2, 10_000); // 10001 exp(−10000)
/// assert_eq!(value.digits(15)?.to_string(), "1.13559741370127e-4339");
/// # Ok::<(), specfun::Error>(())
/// ```
pub fn gamma_upper(a: impl Into<Expr>, x: impl Into<Expr>) -> Expr {
    IncompleteGamma { upper: true, a: a.into(), x: x.into() }.into_expr()
}

/// The lower incomplete gamma function `∫₀ˣ t^(a−1) e^−t dt`, not regularised, and continued in `a`.
pub fn gamma_lower(a: impl Into<Expr>, x: impl Into<Expr>) -> Expr {
    IncompleteGamma { upper: false, a: a.into(), x: x.into() }.into_expr()
}

struct IncompleteBeta([Expr; 3]);

impl Special for IncompleteBeta {
    as_expression!();

    fn notation(&self) -> Notation {
        Notation::call("beta_lower", &self.0)
    }

    fn eval<R: Tracked>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let [a, b, x] = &self.0;
        check_lower(cx, "beta_lower", a, x)?;
        if let [Some(_), Some(b_value), Some(limit), Some(gap)] =
            [positive(cx, a)?, positive(cx, b)?, positive(cx, x)?, positive(cx, &(1 - x))?]
        {
            let tails = GammaBeta::new(cx, a, &b.recip())?.tails(&(limit * b_value), &gap)?;
            return Ok(cx.complex(&beta(a, b))?.scale(&tails.ln_lower().exp()));
        }
        if cx.complex(&(1 - x))?.is_zero() {
            let converges = cx.complex(b)?.re.sign()?.is_gt();
            let reason =
                || Error::divergent("beta_lower", format!("(1 - t)^(b - 1) is not integrable at 1 for b = {b}"));
            return if converges { cx.complex(&beta(a, b)) } else { Err(reason()) };
        }
        cx.complex(&(x.pow(a) / a * hyper(&[a.clone(), 1 - b], &[a + 1], x)))
    }

    fn structure(&self, _: Moves) -> Option<Structure> {
        Some(Structure::Primitive(Applied::new(&self.0[2], |x| beta_lower(&self.0[0], &self.0[1], x))))
    }

    fn incomplete(&self) -> Option<(Incomplete<'_>, &Expr)> {
        Some((Incomplete::BetaLower(&self.0[0], &self.0[1]), &self.0[2]))
    }

    fn derivative(&self, variable: &Symbol) -> Option<Result<Expr>> {
        let [a, b, x] = &self.0;
        let fixed = [a, b].iter().all(|parameter| !parameter.symbols().contains(variable));
        fixed.then(|| Ok(x.pow(a - 1) * (1 - x).pow(b - 1) * x.derivative(variable)?))
    }
}

/// The incomplete beta function `∫₀ˣ t^(a−1) (1 − t)^(b−1) dt`, not regularised.
pub fn beta_lower(a: impl Into<Expr>, b: impl Into<Expr>, x: impl Into<Expr>) -> Expr {
    IncompleteBeta([a.into(), b.into(), x.into()]).into_expr()
}

struct ErrorFunction {
    complement: bool,
    x: Expr,
}

impl Special for ErrorFunction {
    as_expression!();

    fn notation(&self) -> Notation {
        Notation::call(if self.complement { "erfc" } else { "erf" }, [&self.x])
    }

    fn eval<R: Tracked>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let (x, value, half) = (&self.x, cx.complex(&self.x)?, Expr::from(0.5));
        let side = value.re.sign().ok().filter(|sign| sign.is_ne() && value.mag() > Mag::ONE);
        let Some(side) = side.map(|sign| i32::from(sign as i8)) else {
            let erf = 2 * x / Expr::pi().sqrt() * hyper(std::slice::from_ref(&half), &[&half + 1], -x.pow(2));
            return cx.complex(&if self.complement { 1 - erf } else { erf });
        };
        let tail = side * gamma_upper(half, x.pow(2)) / Expr::pi().sqrt();
        cx.complex(&if self.complement { tail + (1 - side) } else { side - tail })
    }

    fn structure(&self, _: Moves) -> Option<Structure> {
        Some(Structure::Primitive(Applied::new(&self.x, |x| Self { x, ..*self }.into_expr())))
    }

    fn incomplete(&self) -> Option<(Incomplete<'_>, &Expr)> {
        Some((if self.complement { Incomplete::Erfc } else { Incomplete::Erf }, &self.x))
    }

    fn derivative(&self, variable: &Symbol) -> Option<Result<Expr>> {
        let slope = (-self.x.pow(2)).exp() / Expr::pi().sqrt() * if self.complement { -2 } else { 2 };
        Some(self.x.derivative(variable).map(|inner| slope * inner))
    }
}

/// The error function.
pub fn erf(x: impl Into<Expr>) -> Expr {
    ErrorFunction { complement: false, x: x.into() }.into_expr()
}

/// `1 − erf(x)`, with its relative accuracy in the tail.
pub fn erfc(x: impl Into<Expr>) -> Expr {
    ErrorFunction { complement: true, x: x.into() }.into_expr()
}
