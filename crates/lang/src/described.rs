//! What a text stands for, for a front end that keeps a model as its text.

use specfun::Expr;

use crate::error::{Error, Result};
use crate::eval::Array;
use crate::language::{Models, Returns, Statement, Value, parse};
use crate::runner::Runner;
use crate::source::Source;

/// A law or a joint law that has been checked.
pub struct Described {
    /// The same as one term, which needs no definitions.
    pub term: String,
    pub is_joint: bool,
    /// Its free names. Those of a family's name are the family's parameters.
    pub parameters: Vec<String>,
}

/// Checks the last result of a text, for a caller inside [`Runner::enter`]. A name that nothing defines is a parameter,
/// unless it is given a value.
pub fn describe(runner: &Runner, text: &str, values: &[Array]) -> Result<Described> {
    let check = |value: &Value| match value {
        Value::Law(own) => Ok(own.law.symbols()),
        Value::Joint(joint) => Ok(joint.sf(vec![1; joint.size()]).symbols().into()),
        Value::Network(_) => Ok(Vec::new()),
        _ => Err(value.mismatch("a distribution or a joint law")),
    };
    let definitions = runner.statements(&[])?;
    let meaning = |(name, values): &Array| match values[..] {
        [x] => Ok((name.to_string(), Expr::from(x))),
        _ => Err(Error::usage(format!("`{name}` must be one number"))),
    };
    let meanings = values.iter().map(meaning).collect::<Result<Vec<_>>>()?;
    let (stated, symbols) = Models::meaning(&definitions, &meanings)?.stated(text, "", check)?;
    let (family, mut parameters) = (stated.names(), Vec::from_iter(symbols.iter().map(|own| own.name().to_owned())));
    parameters.sort_by_key(|name| family.iter().position(|own| own == name));
    let term = match (&parse(&Source::new(text))?[..], stated.value.law(), stated.value.joint()) {
        ([Statement::Result { name, .. }], ..) if definitions.is_empty() && values.is_empty() && family.is_empty() => {
            name.clone()
        }
        (_, Some(law), _) => law.to_string(),
        (.., Some(joint)) => joint.notation().to_string(),
        _ => {
            return Err(stated
                .value
                .mismatch("a distribution")
                .help("state such a system in one term, with no definitions"));
        }
    };
    Ok(Described { term, is_joint: stated.value.is(Returns::Joint), parameters })
}
