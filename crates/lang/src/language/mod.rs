//! The model language.

pub mod builtins;
mod counterparts;
mod formula;
mod interpreter;
pub mod latex;
mod lexer;
mod models;
mod parser;
mod signature;
mod syntax;
mod value;

use specfun::Expr;

pub use formula::Formula;
pub use interpreter::Interpreter;
pub use models::{Models, Stated};
pub use parser::{parse, parse_list};
pub use signature::{Presence, Returns, Signature};
pub use syntax::{Kind as TermKind, Statement, Term};
pub use value::{Bound, Builtin, Lifetime, Value};

use crate::error::Result;
use crate::source::Source;

/// Parses a model. The closure builds the expression that its last result stands for, on the caller's stack.
pub fn parsed(model: &str) -> Result<impl Fn() -> Result<Expr> + use<>> {
    let statements = parse(&Source::new(model))?;
    Ok(move || Interpreter::last(&statements, "there is no result")?.number())
}
