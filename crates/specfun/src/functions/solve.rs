//! A root of a user's function.

use std::cmp::Ordering;
use std::sync::OnceLock;

use super::function::{Compiled, Function, Sampler};
use super::real_argument;
use crate::enclosure::Enclosed;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Binary, Expr, Formula, Notation, Symbol, View};
use crate::numerics::find_root;
use crate::scalar::{Complex, Mag, Real};

/// An endless bracket is searched as far as 2 to this power.
const FARTHEST: i32 = 1000;

/// A finite part of a bracket in which the function changes sign, from steps that grow towards each endless end.
fn finite_bracket<R: Real>(cx: &Context<R>, ends: [R; 2], f: &mut dyn FnMut(&R) -> Result<R>) -> Result<[R; 2]> {
    let ways: Vec<i32> =
        ends.iter().filter(|end| end.is_infinite()).map(|end| end.estimate().signum() as i32).collect();
    if ways.is_empty() {
        return Ok(ends);
    }
    let start = ends.into_iter().find(|end| !end.is_infinite()).unwrap_or_else(|| cx.int(0));
    let (sign, unit) = (f(&start)?.sign()?, start.mag().max(Mag::ONE).log2() as i32);
    let (mut last, mut octaves) = (vec![start.clone(); ways.len()], 0);
    while octaves <= FARTHEST {
        for (way, last) in ways.iter().zip(&mut last) {
            let x = (cx.int(*way).shifted(unit + octaves) + &start).midpoint();
            match f(&x)?.sign() {
                Ok(own) if own != sign || sign.is_eq() => return Ok([last.clone(), x]),
                Ok(_) => *last = x,
                Err(_) => {}
            }
        }
        octaves += 1 + octaves / 8;
    }
    Err(Error::domain("solve", "no change of sign was found in the endless bracket; give finite ends"))
}

/// Whether a formula divides by something that may be 0 in a context. Only so many of its parts are looked at.
fn may_have_pole<R: Real>(cx: &Context<R>, expr: &Expr, variable: &Symbol, parts: &mut u32) -> bool {
    *parts = parts.saturating_sub(1);
    let vanishes =
        |x: &Expr| x.symbols().contains(variable) && cx.real(x).is_ok_and(|x| !x.sign().is_ok_and(Ordering::is_ne));
    let is_negative = |x: &Expr| cx.real(x).is_ok_and(|x| x.estimate() < 0.0);
    match expr.view() {
        _ if *parts == 0 || !expr.symbols().contains(variable) => false,
        View::Binary(op, x, y) => {
            (op == Binary::Div && vanishes(y))
                || (op == Binary::Pow && is_negative(y) && vanishes(x))
                || [x, y].into_iter().any(|part| may_have_pole(cx, part, variable, parts))
        }
        View::Unary(_, x) => may_have_pole(cx, x, variable, parts),
        _ => false,
    }
}

struct Root {
    f: Function,
    ends: [Expr; 2],
    compiled: OnceLock<Compiled>,
}

crate::formulas!(Root);

impl Formula for Root {
    fn notation(&self) -> Notation {
        Notation::Call("solve", vec![self.f.notation(), (&self.ends[0]).into(), (&self.ends[1]).into()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let end = |side: usize| real_argument(cx, "solve", "the limit", &self.ends[side]);
        let (from, to) = (end(0)?, end(1)?);
        let mut f = Sampler::new(self.compiled.get_or_init(|| Compiled::new(&self.f, None)), cx);
        let mut real = |x: &R| {
            let complex =
                || Error::domain("solve", format!("the function must be real, but is complex at {}", x.estimate()));
            match f.at(x.clone()) {
                // A root may lie on a break, where no branch can be chosen. The signs beside it decide.
                Err(Error::Undecided(_)) if R::TRACKED => Ok(cx.int(0).widen(Mag::pow2(-i64::from(cx.bits()) - 900))),
                value => value?.0.into_real().ok_or_else(complex),
            }
        };
        let [from, to] = finite_bracket(cx, [from, to], &mut real)?;
        let root = find_root(cx, &from, &to, real)?;
        let Function { variable, body } = &self.f;
        if R::TRACKED
            && cx.untraced(|| may_have_pole(&cx.with(variable, root.clone()).quiet(), body, variable, &mut 2000))
        {
            return Err(Error::Undecided("whether a change of sign is at a root or a pole"));
        }
        // The signs at the ends of the root's ball are proved, so the rest is Bolzano's theorem.
        let is_proved = |cx| match root.radius().is_zero() {
            true => Ok(true),
            false => Enclosed::new(&self.f.variable, &self.f.body).is_continuous(cx, &root.to_ball()),
        };
        if cx.proof().map(is_proved).transpose()? != Some(true) {
            cx.estimated("the continuity of a function at its root")?;
        }
        Ok(root.into())
    }
}

/// A root of the real function `f` between two points at which it has opposite signs. Either may be infinite.
///
/// ```
/// use specfun::{Expr, solve};
/// let root = solve(|t: &Expr| t.cos() - t, 0, 1);
/// assert_eq!(root.digits(25)?.to_string(), "0.7390851332151606416553121");
/// # Ok::<(), specfun::Error>(())
/// ```
pub fn solve(f: impl Into<Function>, lo: impl Into<Expr>, hi: impl Into<Expr>) -> Expr {
    Root { f: f.into(), ends: [lo.into(), hi.into()], compiled: OnceLock::new() }.into_expr()
}

/// The same in the form that a cover asks for.
#[doc(hidden)]
pub fn root_between(variable: &Symbol, body: &Expr, [lo, hi]: [Expr; 2]) -> Expr {
    solve(Function::new(variable, body), lo, hi)
}
