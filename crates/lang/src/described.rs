//! What a text stands for, for a front end that keeps a model as its text.

use specfun::Symbol;

use crate::error::{Error, Result};
use crate::given::Given;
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

fn symbols(value: &Value) -> Result<Vec<Symbol>> {
    match value {
        Value::Law(own) => Ok(own.law.symbols()),
        Value::Joint(joint) => Ok(joint.sf(vec![1; joint.size()]).symbols().into()),
        Value::Network(_) => Ok(Vec::new()),
        _ => Err(value.mismatch("a distribution or a joint law")),
    }
}

fn written(value: &Value) -> Result<String> {
    let notation = value.law().map(|law| law.notation()).or_else(|| Some(value.joint()?.notation()));
    let refusal = || value.mismatch("a distribution").help("state such a system in one term, with no definitions");
    Ok(notation.ok_or_else(refusal)?.with_values([]))
}

/// Checks the last result of a text, for a caller inside [`Runner::enter`]. A name that nothing defines or gives is a
/// parameter.
pub fn describe(runner: &Runner, text: &str, given: &Given) -> Result<Described> {
    if given.count != 1 {
        return Err(Error::usage("each parameter of a law must be one number"));
    }
    let (definitions, names) = (runner.statements(&[])?, given.names(0, None)?);
    let (models, is_alone) = (Models::new(&definitions, "")?, definitions.is_empty() && names.is_empty());
    let stated = names.is_empty().then(|| models.stated(text, "", |_| Ok(()))).transpose()?.map(|own| own.0);
    let value = stated.as_ref().map_or_else(|| models.value(text, &names), |own| Ok(own.value.clone()))?;
    let family = stated.as_ref().map(|own| own.names()).unwrap_or_default();
    let mut parameters = Vec::from_iter(symbols(&value)?.iter().map(|own| own.name().to_owned()));
    parameters.sort_by_key(|name| family.iter().position(|own| own == name));
    let term = match &parse(&Source::new(text))?[..] {
        [Statement::Result { name, .. }] if is_alone && family.is_empty() => name.clone(),
        _ => written(&value)?,
    };
    Ok(Described { term, is_joint: value.is(Returns::Joint), parameters })
}
