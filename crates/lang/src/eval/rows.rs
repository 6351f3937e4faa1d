//! The rows of a model: computed in batches, and handed over in order.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::model::{Lines, Model, Outcome};
use super::planned::Planner;
use super::sweep::Sweep;
use crate::cell::Cell;
use crate::error::{Error, ErrorKind, Result};
use crate::runner::check;

/// Rows are planned this many at a time, whatever the number of threads.
pub const BLOCK: u64 = 1 << 16;
/// A batch that takes less than this is doubled.
const BATCH_TIME: Duration = Duration::from_millis(150);

/// What goes with a result's cell, where there is more to it than a value.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Remark {
    pub column: usize,
    /// `at t = 2`, or nothing where there is no sweep or the remark is on all of it.
    pub place: Option<String>,
    pub explanation: Vec<String>,
    pub warnings: Vec<String>,
    pub bound: Option<String>,
    pub error: Option<Error>,
}

/// The results for one value of each sweep.
#[derive(Debug)]
pub struct Row {
    cells: Vec<Cell>,
    remarks: Vec<Remark>,
    /// The columns of the results that are proved.
    proved: Vec<usize>,
    /// Whether the next row has yet to be computed.
    #[doc(hidden)]
    pub ends_batch: bool,
}

impl Row {
    /// The value of each sweep, and then of each result.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Why the cell in this column is [`Cell::Missing`].
    pub fn error(&self, column: usize) -> Option<&Error> {
        self.remarks.iter().find(|remark| remark.column == column)?.error.as_ref()
    }

    /// The steps of a cell for which no bound could be had. If there are any, its digits rest on samples alone.
    pub fn warnings(&self, column: usize) -> &[String] {
        self.remarks.iter().find(|remark| remark.column == column).map_or(&[], |remark| &remark.warnings)
    }

    /// Whether a cell is a result that no estimate entered.
    pub fn is_proved(&self, column: usize) -> bool {
        self.proved.contains(&column)
    }

    /// Lines on a cell's method and closed form. Cells that one plan gives have them in their first row only.
    pub fn explanation(&self, column: usize) -> &[String] {
        self.remarks.iter().find(|remark| remark.column == column).map_or(&[], |remark| &remark.explanation)
    }
}

report! {
    /// What there is to say of all the rows.
    EvalReport {
        /// The name of each column: that of a sweep, or the text of a result.
        names: Vec<String> as &[String],
        /// How many cells have no value.
        missing: u64,
    }
}

pub struct Evaluation {
    model: Model,
    count: u64,
    pub names: Vec<String>,
}

impl Evaluation {
    pub(super) fn new(model: Model, count: u64) -> Self {
        let sweeps = model.sweeps.iter().map(|sweep| sweep.name.to_string());
        Self { names: sweeps.chain(model.results.iter().map(|result| result.0.clone())).collect(), model, count }
    }

    /// The length of each sweep.
    pub fn lengths(&self) -> Vec<u64> {
        self.model.sweeps.iter().map(Sweep::len).collect()
    }

    /// The first sweep's value in a row to 15 digits, if it is a number.
    pub fn abscissa(&self, row: u64) -> Option<Cell> {
        let x = self.model.swept(row).ok()?.first()?.1.number().ok()?;
        Some(x.digits(15).map_or(Cell::Missing, |value| Cell::Number(value.to_string())))
    }

    /// The outcomes in a row of the results that are `wanted`.
    fn outcomes(&self, row: u64, wanted: impl Fn(usize) -> bool + Sync) -> Result<Vec<Option<Outcome>>> {
        if !(0..self.model.results.len()).any(&wanted) {
            return Ok(Vec::new());
        }
        let outcome = |(result, value)| (wanted(result) && check().is_ok()).then(|| self.model.outcome(value));
        Ok(check().and_then(|()| self.model.values(row, None))?.into_par_iter().enumerate().map(outcome).collect())
    }

    /// Adds a result's cell to a row, with any remark. Fails if the result is a mistake.
    fn add(&self, to: &mut Row, row: u64, outcome: Outcome, tell: &mut dyn FnMut(&Remark)) -> Result<()> {
        let (Outcome { cell, lines: Lines { explanation, warnings, is_estimated } }, column) =
            (outcome, to.cells.len());
        to.proved.extend((cell.is_ok() && !is_estimated).then_some(column));
        let bound = if let Ok(Cell::Bounded(bound)) = &cell { Some(bound.clone()) } else { None };
        if cell.is_err() || bound.is_some() || !explanation.is_empty() || !warnings.is_empty() {
            let (place, span) = (self.model.place(row), &self.model.results[column - self.model.sweeps.len()].1);
            let placed = |error: &Error| place.iter().fold(error.clone().at(span), |error, place| error.within(place));
            let mut error = cell.as_ref().err().map(placed);
            let mistake = error.take_if(|error| error.kind() != ErrorKind::NoValue);
            let remark = Remark { column, place, explanation, warnings, bound, error };
            tell(&remark);
            to.remarks.push(remark);
            mistake.map_or(Ok(()), Err)?;
        }
        to.cells.push(cell.unwrap_or(Cell::Missing));
        Ok(())
    }

    /// Passes each row to `each`, and before that each of its remarks to `tell`.
    pub fn run<E: From<Error>>(
        &self,
        mut tell: impl FnMut(&Remark),
        mut each: impl FnMut(&Row) -> Result<(), E>,
    ) -> Result<EvalReport, E> {
        let (model, count, mut planner, mut missing) = (&self.model, self.count, Planner::new(&self.model), 0);
        let mut current = Row { cells: Vec::new(), remarks: Vec::new(), proved: Vec::new(), ends_batch: false };
        // The results whose quick values have yet to be explained.
        let mut unexplained = vec![model.options.explain; model.results.len()];
        let mut batch = rayon::current_num_threads() as u64;
        for block in (0..count).step_by(BLOCK as usize).map(|start| start..count.min(start.saturating_add(BLOCK))) {
            let planned = planner.as_mut().map(|planner| planner.block(block.clone())).unwrap_or_default();
            let mut start = block.start;
            while start < block.end {
                let (rows, began) = (start..block.end.min(start + batch), Instant::now());
                let compute = |row| self.outcomes(row, |result| planned.value(row, result).is_none());
                let computed: Vec<_> = rows.clone().into_par_iter().map(compute).collect();
                batch = if began.elapsed() < BATCH_TIME { (2 * batch).min(4096) } else { batch };
                start = rows.end;
                for (row, outcomes) in rows.zip(computed) {
                    check()?;
                    let mut outcomes = outcomes?.into_iter();
                    let label = |(place, sweep): (usize, &Sweep)| {
                        planned.label(row, place).unwrap_or_else(|| sweep.label(model.index(place, row)))
                    };
                    current.cells.clear();
                    current.remarks.clear();
                    current.proved.clear();
                    current.cells.extend(model.sweeps.iter().enumerate().map(label));
                    for (result, unexplained) in unexplained.iter_mut().enumerate() {
                        if let Some(outcome) = outcomes.next().flatten() {
                            missing += u64::from(outcome.cell.is_err());
                            self.add(&mut current, row, outcome, &mut tell)?;
                            continue;
                        }
                        if std::mem::take(unexplained) {
                            let explanation =
                                planner.iter().flat_map(|planner| planner.explanation(result, row)).collect();
                            let remark = Remark { column: current.cells.len(), explanation, ..Remark::default() };
                            tell(&remark);
                            current.remarks.push(remark);
                        }
                        current.cells.push(planned.value(row, result).map_or(Cell::Missing, Cell::Double));
                    }
                    current.ends_batch = row + 1 == start;
                    each(&current)?;
                }
            }
        }
        Ok(EvalReport { names: self.names.clone(), missing })
    }
}
