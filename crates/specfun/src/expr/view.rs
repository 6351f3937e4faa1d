//! The outermost operation of an expression, for the sibling crate that compiles formulas.

use std::any::Any;

use super::{Binary, Expr, Formula, Kind, Notation, Unary};

#[doc(hidden)]
pub enum View<'a> {
    Unary(Unary, &'a Expr),
    Binary(Binary, &'a Expr, &'a Expr),
    /// A function or another formula, with its name and arguments.
    Call(&'static str, Vec<Notation>),
    Other,
}

impl Expr {
    #[doc(hidden)]
    pub fn view(&self) -> View<'_> {
        match self.kind() {
            Some(Kind::Unary(op, x)) => View::Unary(*op, x),
            Some(Kind::Binary(op, x, y)) => View::Binary(*op, x, y),
            Some(Kind::Formula(formula)) => match formula.notation() {
                Notation::Call(name, arguments) => View::Call(name, arguments),
                _ => View::Other,
            },
            _ => View::Other,
        }
    }

    /// The formula, if the expression is one of this type.
    #[doc(hidden)]
    pub fn downcast<F: Formula>(&self) -> Option<&F> {
        if let Some(Kind::Formula(formula)) = self.kind() { (&**formula as &dyn Any).downcast_ref() } else { None }
    }

    /// Whether it has at most so many parts, counting a shared one each time. They are taken from `parts`.
    #[doc(hidden)]
    pub fn is_within(&self, parts: &mut u32) -> bool {
        *parts = parts.saturating_sub(1);
        match self.kind().filter(|_| *parts > 0) {
            Some(Kind::Unary(_, x)) => x.is_within(parts),
            Some(Kind::Binary(_, x, y)) => x.is_within(parts) && y.is_within(parts),
            Some(Kind::Formula(formula)) => {
                formula.visit(&mut |part, _| _ = part.is_within(parts));
                *parts > 0
            }
            _ => *parts > 0,
        }
    }
}
