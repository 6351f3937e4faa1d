//! Comparisons, choices between expressions, and giving a symbol a value.

use std::cmp::Ordering;

use super::{Applied, Expr, Formula, Moves, Notation, Structure, Symbol};
use crate::error::Result;
use crate::eval::{Context, compare_surely, tree};
use crate::scalar::{Complex, Real};

/// How two real numbers may compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `>=`
    GreaterOrEqual,
    /// `>`
    Greater,
}

impl Relation {
    /// Whether two numbers in this order are so related.
    #[doc(hidden)]
    pub fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }

    fn operator(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::GreaterOrEqual => ">=",
            Self::Greater => ">",
        }
    }
}

/// A comparison of two real expressions, which may have free symbols.
#[derive(Clone, Debug)]
pub struct Condition {
    pub(super) left: Expr,
    pub(super) relation: Relation,
    pub(super) right: Expr,
}

impl Condition {
    /// `left relation right`.
    pub fn new(left: impl Into<Expr>, relation: Relation, right: impl Into<Expr>) -> Self {
        Self { left: left.into(), relation, right: right.into() }
    }

    /// Whether neither side has a free symbol.
    pub fn is_constant(&self) -> bool {
        self.left.is_constant() && self.right.is_constant()
    }

    /// Whether a constant condition holds. It fails as [`Expr::compare`] does.
    pub fn holds(&self) -> Result<bool> {
        Ok(self.relation.admits(self.left.compare(&self.right)?))
    }

    /// `then` where the condition holds, and `otherwise` elsewhere. Only the chosen one is evaluated.
    pub fn select(&self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
        // A test that rests on an estimate stays in the expression, whose value then has its warnings and is not marked as proved.
        let order = self.is_constant().then(|| compare_surely(&self.left, &self.right)).flatten();
        match order.map(|order| self.relation.admits(order)) {
            Some(true) => then.into(),
            Some(false) => otherwise.into(),
            _ => Choice { test: self.clone(), then: then.into(), otherwise: otherwise.into() }.into_expr(),
        }
    }
}

pub(super) struct Choice {
    pub test: Condition,
    pub then: Expr,
    pub otherwise: Expr,
}

crate::formulas!(Choice);

impl Formula for Choice {
    fn notation(&self) -> Notation {
        let test = Notation::Infix(self.test.left.clone(), self.test.relation.operator(), self.test.right.clone());
        Notation::Call("if", vec![test, (&self.then).into(), (&self.otherwise).into()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let Condition { left, relation, right } = &self.test;
        let holds = tree::holds(*relation, cx.real(left)?, cx.real(right)?, left == right, cx)?;
        cx.complex(if holds { &self.then } else { &self.otherwise })
    }
}

/// The smaller of two values, or the larger.
pub(super) struct Extreme {
    pub relation: Relation,
    pub x: Expr,
    pub y: Expr,
}

impl Extreme {
    fn of(relation: Relation, x: &Expr, y: Expr) -> Expr {
        match (x.ratio(), y.ratio()) {
            (Some(_), Some(_)) => Condition::new(x, relation, &y).select(x, y),
            _ => Expr::formula(Self { relation, x: x.clone(), y }),
        }
    }
}

impl Formula for Extreme {
    fn notation(&self) -> Notation {
        Notation::call(if self.relation == Relation::Less { "min" } else { "max" }, [&self.x, &self.y])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        Ok(tree::extreme(self.relation, &cx.real(&self.x)?, &cx.real(&self.y)?, cx).into())
    }
}

pub(super) struct At {
    pub body: Expr,
    pub symbol: Symbol,
    pub value: Expr,
}

crate::formulas!(At);

impl Formula for At {
    fn notation(&self) -> Notation {
        Notation::Call("", vec![Notation::Function(self.symbol.clone(), self.body.clone()), (&self.value).into()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        cx.with_complex(&self.symbol, cx.complex(&self.value)?).complex(&self.body)
    }

    fn structure(&self, _: Moves) -> Option<Structure> {
        Some(Structure::At(Applied {
            symbol: self.symbol.clone(),
            body: self.body.clone(),
            argument: self.value.clone(),
        }))
    }

    fn derivative(&self, variable: &Symbol) -> Result<Expr> {
        let partial = |symbol| Ok(self.body.derivative(symbol)?.at(&self.symbol, &self.value));
        let direct = if *variable == self.symbol { 0.into() } else { partial(variable)? };
        Ok(direct + partial(&self.symbol)? * self.value.derivative(variable)?)
    }
}

impl Expr {
    /// The smaller of two real values.
    pub fn min(&self, other: impl Into<Self>) -> Self {
        Extreme::of(Relation::Less, self, other.into())
    }

    /// The larger of two real values.
    pub fn max(&self, other: impl Into<Self>) -> Self {
        Extreme::of(Relation::Greater, self, other.into())
    }

    /// The expression with `value` for `symbol`.
    pub fn at(&self, symbol: &Symbol, value: impl Into<Self>) -> Self {
        if !self.symbols().contains(symbol) {
            return self.clone();
        }
        At { body: self.clone(), symbol: symbol.clone(), value: value.into() }.into_expr()
    }
}
