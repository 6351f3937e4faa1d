//! The values that a front end gives to names in a text. Each replaces any definition of its name, as a sweep does.

use std::sync::Arc;

use specfun::Expr;

use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::language::{Bound, Interpreter, Statement, Value, parse};
use crate::source::Source;

/// A name, and its value in each row, or its one value for them all. A double stands for its shortest decimal, and NaN
/// for a missing value.
pub type Array = (Arc<str>, Vec<f64>);

/// Names with arrays, and names with terms.
pub struct Given<'a> {
    pub(crate) arrays: &'a [Array],
    /// A term may use the arrays, but no other term.
    terms: Vec<(Arc<str>, Vec<Statement>)>,
    /// The number of rows.
    pub(crate) count: usize,
}

/// An array's value in a row.
pub fn at(values: &[f64], row: usize) -> f64 {
    values[row.min(values.len() - 1)]
}

impl<'a> Given<'a> {
    /// Checks the arrays' lengths, and parses the text of each term.
    pub fn new(arrays: &'a [Array], terms: impl IntoIterator<Item = (String, String)>) -> Result<Self> {
        let count = arrays.iter().map(|own| own.1.len()).find(|length| *length != 1).unwrap_or(1);
        if arrays.iter().any(|own| ![1, count].contains(&own.1.len())) {
            return Err(Error::usage("the arrays must have one length, or a single value"));
        }
        let terms = terms.into_iter().map(|(name, text)| Ok((name.into(), parse(&Source::new(&text))?)));
        Ok(Self { arrays, terms: terms.collect::<Result<_>>()?, count })
    }

    /// Each name's value in a row, where `replaced` may give one array another.
    pub(crate) fn names(&self, row: usize, replaced: Option<(usize, Expr)>) -> Result<Vec<Bound>> {
        let decimal = |x: f64| Cell::Double(x).text().parse().unwrap_or_else(|_| Expr::from(x));
        let mut names: Vec<Bound> =
            self.arrays.iter().map(|(name, values)| (name.clone(), decimal(at(values, row)).into())).collect();
        replaced.into_iter().for_each(|(place, value)| names[place].1 = value.into());
        let value = |(name, statements): &(Arc<str>, Vec<Statement>)| {
            let last: Option<Result<Value>> = Interpreter::new(false).run(statements, &names)?.pop();
            Ok((name.clone(), last.unwrap_or_else(|| Err(Error::usage(format!("`{name}` is given no value"))))?))
        };
        let terms = self.terms.iter().map(value).collect::<Result<Vec<_>>>()?;
        Ok([names, terms].concat())
    }
}
