//! The parameters of functions as data, and the matching of arguments to them.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::source::Span;

/// The kind of value that a parameter takes. `builtins/read.rs` has a reader of each name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    Count,
    Numbers,
    /// A number, or a list of them where it is the only argument.
    Operands,
    ScaledPairs,
    /// Pairs of a value and a list of scales.
    Couplings,
    /// The arguments of an H-function for each variable.
    Variables,
    Range,
    Test,
    /// What a test chooses. It is evaluated only if it may be chosen.
    Branch,
    Word,
    Function,
    /// A function of an index, which may be given each whole number in turn.
    Sequence,
    Law,
    /// A distribution, or a system with a component that works with a fixed probability.
    Failing,
    /// The same, or such a probability.
    Component,
    /// The same as its components.
    System,
    Laws,
    WeightedLaws,
    LawPairs,
    Joint,
    /// A distribution, or a joint law that stands for it and the next.
    Paired,
    /// A distribution, copies of one, or a list of those.
    Components,
    /// The same with fixed probabilities too, or a joint law that stands for all the components.
    Parts,
    Paths,
    Shocks,
}

/// The kind of value that a built-in function gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Number,
    /// A distribution, or a system with a fixed component.
    Law,
    Joint,
    Copies,
    Words,
    /// A list of words.
    Names,
    /// A list of sets of components.
    Sets,
}

/// Whether an argument must be given, and what stands for it otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// It has no default.
    Required,
    /// One or more. Only the last parameter may repeat.
    Repeats,
    /// Required, unless the argument before it stands for both.
    Covered,
    /// The default is this number.
    Whole(u32),
    /// The default is this string.
    Quoted(&'static str),
    /// The default is the range from 0 to infinity.
    HalfLine,
    /// The function finds a default from its other arguments, by the rule that is shown.
    Derived(&'static str),
    /// The same, but of two alternatives this is the one that a family's bare name leaves free.
    Preferred(&'static str),
}

impl Presence {
    /// Whether the parameter is estimated where a model is only a family's name.
    pub fn is_free(self) -> bool {
        matches!(self, Self::Required | Self::Repeats | Self::Preferred(_))
    }
}

#[derive(Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub presence: Presence,
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        match self.presence {
            Presence::Required | Presence::Covered => Ok(()),
            Presence::Repeats => f.write_str(", ..."),
            Presence::Whole(n) => write!(f, " = {n}"),
            Presence::Quoted(word) => write!(f, " = \"{word}\""),
            Presence::HalfLine => f.write_str(" = (0, inf)"),
            Presence::Derived(rule) | Presence::Preferred(rule) => write!(f, " = {rule}"),
        }
    }
}

/// A built-in function's name and parameters. It displays as a call.
#[derive(Debug)]
pub struct Signature {
    pub name: &'static str,
    pub parameters: &'static [Parameter],
    pub returns: Returns,
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.name, self.parameters.iter().map(Parameter::to_string).collect::<Vec<_>>().join(", "))
    }
}

impl Signature {
    /// Whether it chooses among its arguments, and so must not have them all evaluated first.
    pub fn is_lazy(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.kind == Kind::Branch)
    }

    pub fn arrange<'a, T>(&self, arguments: impl IntoIterator<Item = Given<'a, T>>) -> Result<Vec<Option<T>>> {
        arrange(|| self.to_string(), self.parameters.iter().map(|own| (own.name, own.presence)), arguments)
    }
}

/// An argument, by position or by name.
pub struct Given<'a, T> {
    pub name: Option<&'a (Arc<str>, Span)>,
    pub value: T,
}

/// The argument for each parameter, and then the further ones of a parameter that repeats.
pub fn arrange<'a, 'p, T>(
    describe: impl Fn() -> String,
    parameters: impl ExactSizeIterator<Item = (&'p str, Presence)> + Clone,
    arguments: impl IntoIterator<Item = Given<'a, T>>,
) -> Result<Vec<Option<T>>> {
    let names = || parameters.clone().map(|(name, _)| name);
    let mut slots: Vec<Option<T>> = names().map(|_| None).collect();
    let repeats = parameters.clone().any(|(_, presence)| presence == Presence::Repeats);
    let usage = |message: String| Error::usage(message).help(format!("this is {}", describe()));
    let (mut position, mut named) = (0, false);
    for Given { name, value } in arguments {
        match name {
            Some((name, span)) => {
                let unknown = || usage(format!("there is no parameter `{name}`")).suggest(name, names()).at(span);
                if slots[names().position(|known| *known == **name).ok_or_else(unknown)?].replace(value).is_some() {
                    return Err(usage(format!("`{name}` is given twice")).at(span));
                }
                named = true;
            }
            None if named => return Err(usage("an argument without a name cannot follow one with a name".into())),
            None if position < parameters.len() => (slots[position], position) = (Some(value), position + 1),
            None if repeats => slots.push(Some(value)),
            None => return Err(usage("there are too many arguments".into())),
        }
    }
    let is_required = |presence| matches!(presence, Presence::Required | Presence::Repeats);
    match parameters.zip(&slots).find(|((_, presence), slot)| slot.is_none() && is_required(*presence)) {
        Some(((missing, _), _)) => Err(usage(format!("the argument `{missing}` is missing"))),
        None => Ok(slots),
    }
}
