//! The arguments of a call, matched to parameters and checked for their kinds.

use std::sync::Arc;

use dists::Law;
use specfun::{Error, Expr, Function, Symbol};

use super::Builtin;
use crate::failure::{Failure, Result};
use crate::language::{Interpreter, Value};
use crate::source::Span;

/// An argument, by position or by name.
pub struct Given<T> {
    pub name: Option<(Arc<str>, Span)>,
    pub value: T,
}

/// A value, and where it was written.
pub type Passed = (Value, Option<Span>);

/// The argument for each parameter, and those that `...` takes.
pub fn arrange<'a, T>(
    call: &str,
    parameters: impl Iterator<Item = &'a str> + Clone,
    arguments: impl IntoIterator<Item = Given<T>>,
) -> Result<(Vec<Option<T>>, Vec<T>)> {
    let names = || {
        parameters
            .clone()
            .filter(|&parameter| parameter != "...")
            .map(|parameter| parameter.split(' ').next().unwrap_or(parameter))
    };
    let (mut slots, mut more): (Vec<Option<T>>, _) = (names().map(|_| None).collect(), Vec::new());
    let usage = |message: String| Failure::usage(message).help(format!("this is {call}"));
    let (mut position, mut named) = (0, false);
    for Given { name, value } in arguments {
        match name {
            Some((name, span)) => {
                let unknown = || usage(format!("there is no parameter `{name}`")).suggest(&name, names()).at(span);
                if slots[names().position(|known| *known == *name).ok_or_else(unknown)?].replace(value).is_some() {
                    return Err(usage(format!("`{name}` is given twice")).at(span));
                }
                named = true;
            }
            None if named => return Err(usage("an argument without a name cannot follow one with a name".into())),
            None if position < slots.len() => (slots[position], position) = (Some(value), position + 1),
            None if parameters.clone().any(|parameter| parameter == "...") => more.push(value),
            None => return Err(usage("there are too many arguments".into())),
        }
    }
    match parameters.clone().zip(&slots).find(|(parameter, slot)| slot.is_none() && !parameter.contains('=')) {
        Some((missing, _)) => Err(usage(format!("the argument `{missing}` is missing"))),
        None => Ok((slots, more)),
    }
}

pub struct Call<'a> {
    builtin: &'static Builtin,
    interpreter: &'a Interpreter,
    slots: Vec<Option<Passed>>,
}

impl<'a> Call<'a> {
    pub fn new(builtin: &'static Builtin, interpreter: &'a Interpreter, arguments: Vec<Given<Passed>>) -> Result<Self> {
        let (mut slots, more) = arrange(builtin.call, builtin.parameters(), arguments)?;
        slots.extend(more.into_iter().map(Some));
        Ok(Self { builtin, interpreter, slots })
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn has(&self, index: usize) -> bool {
        self.slots[index].is_some()
    }

    /// An argument, converted. A failure points at it.
    pub fn get<T>(&self, index: usize, convert: impl FnOnce(&Value) -> Result<T>) -> Result<T> {
        let (value, span) = self.slots[index].as_ref().ok_or_else(|| self.usage("an argument is missing"))?;
        convert(value).map_err(|failure| span.iter().fold(failure, |failure, &span| failure.at(span)))
    }

    pub fn usage(&self, message: &str) -> Failure {
        Failure::usage(message).help(format!("this is {}", self.builtin.call))
    }

    fn mismatch(&self, value: &Value, wanted: &str) -> Failure {
        value.mismatch(wanted).help(format!("this is {}", self.builtin.call))
    }

    pub fn number(&self, index: usize) -> Result<Expr> {
        self.get(index, Value::number)
    }

    /// A whole number from 0, or `default` if it is not given.
    pub fn count(&self, index: usize, default: u32) -> Result<u32> {
        if !self.has(index) {
            return Ok(default);
        }
        self.get(index, |value| {
            let (x, name) = (
                value.number()?,
                self.builtin.parameters().nth(index).and_then(|name| name.split(' ').next()).unwrap_or("a count"),
            );
            let count = x.to_integer().filter(|n| (0..=1_000_000_000).contains(n));
            Ok(count.ok_or_else(|| {
                Error::domain(self.builtin.name(), format!("{name} = {x} must be a whole number from 0 to 1e9"))
            })? as u32)
        })
    }

    pub fn law(&self, index: usize) -> Result<Law> {
        self.get(index, |value| match value {
            Value::Law(law) => Ok(law.clone()),
            other => Err(self.mismatch(other, "a distribution")),
        })
    }

    fn list<T>(&self, index: usize, wanted: &str, item: impl Fn(&Value) -> Option<Result<T>>) -> Result<Vec<T>> {
        let unfit =
            |value: &Value| self.usage(&format!("expected {wanted}, but this list contains {}", value.description()));
        self.get(index, |value| match value {
            Value::List(items) => items.iter().map(|value| item(value).unwrap_or_else(|| Err(unfit(value)))).collect(),
            other => Err(self.mismatch(other, wanted)),
        })
    }

    pub fn numbers(&self, index: usize) -> Result<Vec<Expr>> {
        self.list(index, "a list of numbers", |value| value.number().ok().map(Ok))
    }

    pub fn pairs(&self, index: usize) -> Result<Vec<(Expr, Expr)>> {
        self.list(index, "a list of pairs (value, scale)", |value| match value {
            Value::Tuple(pair) | Value::List(pair) if pair.len() == 2 => {
                Some(pair[0].number().and_then(|first| Ok((first, pair[1].number()?))))
            }
            _ => None,
        })
    }

    /// The value of a function argument at `x`.
    pub fn apply(&self, index: usize, x: Expr) -> Result<Expr> {
        self.get(index, |function| match function.is_function() {
            true => self.interpreter.apply(function, vec![Given { name: None, value: (x.into(), None) }])?.number(),
            false => Err(self.mismatch(function, "a function, such as `t -> t^2`")),
        })
    }

    pub fn function(&self, index: usize) -> Result<Function> {
        let variable = self.get(index, |value| match value {
            Value::Closure(lambda, _) if lambda.parameters.len() == 1 => Ok(Symbol::new(&lambda.parameters[0])),
            _ => Ok(Symbol::new("t")),
        })?;
        Ok(Function::new(&variable, self.apply(index, Expr::from(&variable))?))
    }
}
