//! What a term evaluates to, and the names in scope.

use std::sync::Arc;

use dists::Law;
use specfun::{Condition, Expr};
use systems::{Copies, Joint, Network};

use super::signature::{Given, Presence, Returns, Signature};
use super::syntax::Lambda;
use crate::error::{Error, Result};
use crate::source::Span;

#[derive(Clone)]
pub enum Value {
    Number(Expr),
    /// Comparisons that must all hold.
    Truth(Arc<[Condition]>),
    Text(Arc<str>),
    List(Arc<[Value]>),
    Tuple(Arc<[Value]>),
    Law(Lifetime),
    Copies(Copies),
    Joint(Joint),
    /// A system with a component that works with a fixed probability, and so with no density.
    Network(Network),
    /// Words that a numerical search found, and how.
    Finding(Arc<str>, Arc<str>),
    Closure(Arc<Lambda>, Scope),
    Builtin(&'static Builtin),
}

/// A law, and if it is a marginal, its joint law and its number there.
#[derive(Clone)]
pub struct Lifetime {
    pub law: Law,
    pub marginal_of: Option<(Joint, u32)>,
}

/// A name, and the value that it is given.
pub type Bound = (Arc<str>, Value);

/// A value, and where it was written.
pub type Passed<'a> = (Value, Option<&'a Span>);

pub struct Builtin {
    pub signature: Signature,
    pub meaning: &'static str,
    pub run: fn(&Call) -> Result<Value>,
}

/// A built-in function's arguments, in the order of its parameters.
pub struct Call<'a> {
    pub signature: &'static Signature,
    pub slots: Vec<Option<Passed<'a>>>,
    /// Calls an argument that is a function.
    pub apply: &'a dyn Fn(&Value, Given<Passed>) -> Result<Value>,
}

/// `then` where all the conditions hold, and `otherwise` elsewhere.
pub fn select(conditions: &[Condition], then: Expr, otherwise: Expr) -> Expr {
    conditions.iter().rev().fold(then, |inner, condition| condition.select(inner, &otherwise))
}

impl Value {
    pub fn description(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Truth(_) => "a comparison",
            Self::Text(_) | Self::Finding(..) => "a string",
            Self::Copies(_) => "copies of a component",
            Self::Joint(_) => "a joint law",
            Self::Network(_) => "a system with a fixed probability in it",
            Self::List(_) => "a list",
            Self::Tuple(items) if items.len() == 2 => "a pair",
            Self::Tuple(_) => "a tuple",
            Self::Law(_) => "a distribution",
            Self::Closure(..) | Self::Builtin(_) => "a function",
        }
    }

    pub fn is(&self, kind: Returns) -> bool {
        match kind {
            Returns::Number => matches!(self, Self::Number(_)),
            Returns::Law => matches!(self, Self::Law(_) | Self::Network(_)),
            Returns::Joint => matches!(self, Self::Joint(_)),
            Returns::Copies => matches!(self, Self::Copies(_) | Self::List(_)),
            Returns::Words | Returns::Names => matches!(self, Self::Finding(..)),
            Returns::Sets => matches!(self, Self::Text(_)),
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self, Self::Closure(..) | Self::Builtin(_))
    }

    /// The parameters of a function.
    pub fn parameters(&self) -> Vec<(&str, Presence)> {
        match self {
            Self::Closure(lambda, _) => lambda.parameters.iter().map(|name| (&**name, Presence::Required)).collect(),
            Self::Builtin(builtin) => builtin.signature.parameters.iter().map(|own| (own.name, own.presence)).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether the value has at most `parts` parts. Shared lists can have far more than their memory.
    pub fn is_printable(&self, parts: &mut u32) -> bool {
        *parts = parts.saturating_sub(1);
        let items = if let Self::List(items) | Self::Tuple(items) = self { &items[..] } else { &[] };
        *parts > 0 && items.iter().all(|item| item.is_printable(parts))
    }

    /// The failure for a value that is not of the `wanted` kind.
    pub fn mismatch(&self, wanted: &str) -> Error {
        Error::usage(format!("expected {wanted}, but this is {}", self.description()))
    }

    pub fn law(&self) -> Option<Law> {
        if let Self::Law(own) = self { Some(own.law.clone()) } else { None }
    }

    /// The value, which must be a distribution.
    pub fn distribution(&self) -> Result<Law> {
        self.law().ok_or_else(|| self.mismatch("a distribution"))
    }

    pub fn joint(&self) -> Option<Joint> {
        if let Self::Joint(joint) = self { Some(joint.clone()) } else { None }
    }

    pub fn conditions(&self) -> Result<Arc<[Condition]>> {
        if let Self::Truth(conditions) = self { Ok(conditions.clone()) } else { Err(self.mismatch("a comparison")) }
    }

    /// The value as a list of whole numbers from 0.
    pub fn indices(&self) -> Option<Vec<usize>> {
        let Self::List(items) = self else { return None };
        items.iter().map(|item| item.number().ok()?.to_integer()?.try_into().ok()).collect()
    }

    /// The value as a number. A comparison counts as 1 or 0.
    pub fn number(&self) -> Result<Expr> {
        match self {
            Self::Number(x) => Ok(x.clone()),
            Self::Truth(conditions) => Ok(select(conditions, 1.into(), 0.into())),
            Self::Law(_) => {
                Err(self.mismatch("a number").help("take a measure of it, such as `mean(X)` or `sf(X, t)`"))
            }
            _ => Err(self.mismatch("a number")),
        }
    }
}

impl From<Expr> for Value {
    fn from(x: Expr) -> Self {
        Self::Number(x)
    }
}

impl From<Law> for Value {
    fn from(law: Law) -> Self {
        Self::Law(Lifetime { law, marginal_of: None })
    }
}

impl From<Joint> for Value {
    fn from(joint: Joint) -> Self {
        Self::Joint(joint)
    }
}

/// The names in scope, the latest first. A function keeps the scope that it was made in, so it
/// cannot call itself.
#[derive(Clone, Default)]
pub struct Scope(Option<Arc<Binding>>);

pub struct Binding {
    pub name: Arc<str>,
    /// Whether it was defined as `name(...) = ...`, and so hides no variable.
    pub is_function: bool,
    /// A definition that has no value fails only the results that use it.
    pub value: Result<Value>,
    outer: Scope,
}

impl Scope {
    pub fn with(&self, name: &Arc<str>, is_function: bool, value: Result<Value>) -> Self {
        Self(Some(Arc::new(Binding { name: name.clone(), is_function, value, outer: self.clone() })))
    }

    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }
}
