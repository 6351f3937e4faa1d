//! A model's results where its names take their values from arrays, side by side.
//!
//! Rows that differ only in the most varied array share a plan. What no plan gives takes the ordinary path.

use rayon::prelude::*;
use specfun::{Expr, Plan, Symbol};

use super::model::{Model, Outcome};
use super::planned::SHORTEST;
use super::rows::BLOCK;
use crate::cell::Cell;
use crate::error::{Error, ErrorKind, Result};
use crate::given::{Array, Given, at};
use crate::language::Value;
use crate::runner::check;

/// The ordinary path takes at most so many rows at once.
const BATCH: usize = 4096;

/// What becomes of a result that has no value in some row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    /// The request fails.
    Error,
    /// It is NaN there, with a warning.
    Warning,
}

/// One result in all the rows.
pub struct Column {
    /// The text of the result.
    pub name: String,
    /// It is NaN where a row has no double.
    pub doubles: Vec<f64>,
    /// The rows that have digits, a complex number or words instead.
    pub texts: Vec<(usize, Cell)>,
    /// Each once, for the first row that has it.
    pub warnings: Vec<String>,
    /// What those say, without their rows.
    said: Vec<String>,
}

impl Column {
    /// The rows that have no double. Most runs have none, which is quick to see.
    fn gaps(&self) -> impl Iterator<Item = usize> {
        let runs = self.doubles.chunks(256).zip((0..).step_by(256));
        let runs = runs.filter(|(run, _)| run.iter().fold(false, |any, x| any | x.is_nan()));
        runs.flat_map(|(run, first)| run.iter().zip(first..).filter(|own| own.0.is_nan()).map(|own| own.1))
    }

    /// Adds a warning, unless there is one of its kind.
    fn warn(&mut self, kind: &str, warning: impl FnOnce() -> String) {
        if self.said.iter().all(|own| own != kind) {
            self.said.push(kind.into());
            self.warnings.push(warning());
        }
    }
}

struct Rows<'a> {
    model: &'a Model,
    given: &'a Given<'a>,
    arrays: &'a [Array],
    count: usize,
}

fn distinct(values: &[f64]) -> usize {
    let mut bits: Vec<u64> = values.iter().map(|x| x.to_bits()).collect();
    bits.sort_unstable();
    bits.chunk_by(u64::eq).count()
}

impl Rows<'_> {
    fn values(&self, row: usize, replaced: Option<(usize, Expr)>) -> Result<Vec<Result<Value>>> {
        match self.given.names(row, replaced) {
            Err(error) if error.kind() == ErrorKind::NoValue => Ok(vec![Err(error); self.model.results.len()]),
            names => self.model.given(&names?),
        }
    }

    fn is_missing(&self, row: usize) -> bool {
        self.arrays.iter().any(|(_, values)| at(values, row).is_nan())
    }

    /// `at t = 2`, or nothing.
    fn place(&self, row: usize) -> Option<String> {
        let setting = |(name, values): &Array| format!("{name} = {}", Cell::Double(at(values, row)).text());
        let settings: Vec<String> = self.arrays.iter().map(setting).collect();
        (!settings.is_empty()).then(|| format!("at {}", settings.join(", ")))
    }

    /// For each result, its quick values at some values of one array, where the others have theirs in a row.
    fn quick(&self, varied: usize, row: usize, arguments: &[f64]) -> Vec<Vec<f64>> {
        let variable = Symbol::new(&self.arrays[varied].0);
        let mut symbolic = self.values(row, Some((varied, Expr::from(&variable)))).unwrap_or_default().into_iter();
        let column = |_| {
            let mut values = Vec::with_capacity(arguments.len());
            if let Some(Ok(Value::Number(expr))) = symbolic.next() {
                let mut plan = Plan::new(&expr, &variable);
                for block in arguments.chunks(BLOCK as usize).take_while(|_| check().is_ok()) {
                    let quick = plan.quick_values(block);
                    values.extend(quick.iter().zip(block).map(|(&y, x)| if x.is_normal() { y } else { f64::NAN }));
                }
            }
            values.resize(arguments.len(), f64::NAN);
            values
        };
        self.model.results.iter().map(column).collect()
    }

    /// For each result, what plans give of it, and NaN elsewhere.
    fn planned(&self) -> Vec<Vec<f64>> {
        let unknown = || vec![vec![f64::NAN; self.count]; self.model.results.len()];
        let mut long: Vec<usize> = (0..self.arrays.len()).filter(|&own| self.arrays[own].1.len() > 1).collect();
        if !self.model.options.allow_plans() || (self.count as u64) < SHORTEST {
            return unknown();
        }
        if let [only] = long[..]
            && self.arrays.iter().all(|(_, values)| values.len() > 1 || !values[0].is_nan())
        {
            return self.quick(only, 0, &self.arrays[only].1);
        }
        long.sort_by_cached_key(|&own| std::cmp::Reverse(distinct(&self.arrays[own].1)));
        let (varied, mut columns) = (long.remove(0), unknown());
        let others = |row: usize| long.iter().map(move |&own| self.arrays[own].1[row].to_bits());
        let mut order: Vec<usize> = (0..self.count).filter(|&row| !self.is_missing(row)).collect();
        order.par_sort_by(|&a, &b| others(a).cmp(others(b)));
        for group in order.chunk_by(|&a, &b| others(a).eq(others(b))).filter(|own| own.len() as u64 >= SHORTEST) {
            let arguments: Vec<f64> = group.iter().map(|&row| self.arrays[varied].1[row]).collect();
            for (column, values) in columns.iter_mut().zip(self.quick(varied, group[0], &arguments)) {
                group.iter().zip(values).for_each(|(&row, value)| column[row] = value);
            }
        }
        columns
    }

    /// The outcome in a row of each result that has no value yet.
    fn outcomes(&self, row: usize, columns: &[Column]) -> Result<Vec<Option<Outcome>>> {
        let values = check().and_then(|()| self.values(row, None))?;
        let outcome = |(value, own): (_, &Column)| own.doubles[row].is_nan().then(|| self.model.outcome(value));
        Ok(values.into_par_iter().zip(columns).map(outcome).collect())
    }

    fn record(&self, column: &mut Column, result: usize, row: usize, outcome: Outcome, gaps: Gaps) -> Result<()> {
        let placed = |error: Error| self.place(row).into_iter().fold(error, |error, place| error.within(&place));
        let (name, span) = &self.model.results[result];
        let subject = || self.place(row).into_iter().fold(name.clone(), |name, place| format!("{name} {place}"));
        let cell = match outcome.cell {
            Err(error) if gaps == Gaps::Warning && error.kind() == ErrorKind::NoValue => {
                column.warn("", || format!("{} has no value, and is NaN: {error}", subject()));
                return Ok(());
            }
            cell => cell.map_err(|error| placed(error.at(span)))?,
        };
        outcome.lines.warnings.iter().for_each(|own| column.warn(own, || format!("in {}, {own}", subject())));
        if let Cell::Bounded(bound) = &cell {
            column.warn("0", || format!("{} cannot be told from 0; its size is below {bound}", subject()));
        }
        match cell.to_f64().filter(|_| self.model.options.double) {
            Some(x) => column.doubles[row] = x,
            None => column.texts.push((row, cell)),
        }
        Ok(())
    }
}

/// The column of each result. A row with a missing value has none, and no warning.
pub fn columns(model: &Model, given: &Given, gaps: Gaps) -> Result<Vec<Column>> {
    let rows = Rows { model, given, arrays: given.arrays, count: given.count };
    let column = |((name, _), doubles): (&(String, _), _)| {
        let (texts, warnings, said) = Default::default();
        Column { name: name.clone(), doubles, texts, warnings, said }
    };
    let mut columns: Vec<Column> = model.results.iter().zip(rows.planned()).map(column).collect();
    let mut left: Vec<usize> = columns.iter().flat_map(Column::gaps).filter(|&row| !rows.is_missing(row)).collect();
    left.sort_unstable();
    left.dedup();
    // The batches grow, so that an error in the first rows comes early.
    let (mut rest, mut size) = (&left[..], rayon::current_num_threads());
    while !rest.is_empty() {
        let batch;
        ((batch, rest), size) = (rest.split_at(size.min(rest.len())), BATCH.min(4 * size));
        let found: Vec<_> = batch.par_iter().map(|&row| rows.outcomes(row, &columns)).collect();
        for (&row, outcomes) in batch.iter().zip(found) {
            for (result, (column, outcome)) in columns.iter_mut().zip(outcomes?).enumerate() {
                outcome.map_or(Ok(()), |outcome| rows.record(column, result, row, outcome, gaps))?;
            }
        }
    }
    Ok(columns)
}
