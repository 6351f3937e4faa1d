//! The functions that a model may call, as help.

use crate::error::Result;
use crate::language::{Builtin, Signature, Statement, builtins};
use crate::runner::Runner;

/// The signature and the meaning of each built-in function.
pub fn signatures() -> impl Iterator<Item = (&'static Signature, &'static str)> {
    builtins::all().map(|builtin| (&builtin.signature, builtin.meaning))
}

/// The name of each built-in function and each that the runner defines, with its group, its call and its meaning.
pub fn functions(runner: &Runner) -> Result<Vec<(String, [String; 3])>> {
    let mut entries = Vec::new();
    for (group, functions) in builtins::GROUPS {
        for Builtin { signature, meaning, .. } in *functions {
            entries.push((signature.name.into(), [group.to_string(), signature.to_string(), meaning.to_string()]));
        }
    }
    runner.enter(|runner| {
        for statement in runner.statements(&[])? {
            if let Statement::Function { name, definition, text } = statement {
                let call = format!("{name}({})", definition.parameters.join(", "));
                entries.push((name.to_string(), ["From the file".into(), call, text]));
            }
        }
        Ok(entries)
    })
}
