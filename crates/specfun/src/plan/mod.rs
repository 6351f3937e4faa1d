//! One expression at many arguments, in doubles.

mod piece;
mod table;

use std::array::from_fn;
use std::ops::Range;

use ndarray::{Array, ArrayRef, Dimension};
use rayon::prelude::*;

use self::table::Table;
use crate::error::{Error, Result};
use crate::eval::{Context, DOUBLE_TOLERANCE, Evaluator, Session};
use crate::expr::{Curve, Expr, Symbol};
use crate::scalar::{Complex, Double, Mag, Real};
use crate::tape::{Batch, Detail, Lanes, Machine, Slot, Tape, WIDTH};

/// Arguments are shared among threads in chunks of this length, whatever the number of threads.
const CHUNK: usize = 4096;

/// An expression in one variable, prepared for many values of it.
///
/// Each H, G, Fox-Wright, pFq or Mittag-Leffler function of the variable is sampled once and
/// interpolated by Chebyshev series, piece by piece, wherever enough arguments fall. Those are
/// evaluated with the widest SIMD that the processor has, on the threads of the current rayon pool.
/// Every value keeps the accuracy of [`Expr::to_f64`], and none depends on the number of threads.
///
/// ```
/// use specfun::{Plan, Symbol, meijerg, ndarray::Array};
/// let z = Symbol::new("z");
/// let mut plan = Plan::new(&meijerg(1, 0, &[], &[0], &z), &z); // exp(−z)
/// let arguments = Array::logspace(10.0, -3.0, 2.0, 10_000);
/// let values = plan.eval(&arguments)?;
/// assert!(values.iter().zip(&arguments).all(|(value, z)| (value * z.exp() - 1.0).abs() < 1e-12));
/// # Ok::<(), specfun::Error>(())
/// ```
pub struct Plan {
    expr: Expr,
    variable: Symbol,
    /// Its inputs are the variable, and then the value of each table.
    tape: Tape,
    /// The expression, unless it is just one table at the variable.
    outer: Option<Slot>,
    /// Each with the slot of its argument.
    tables: Vec<(Slot, Table)>,
}

fn accurate(value: Double) -> f64 {
    if value.error() <= DOUBLE_TOLERANCE * value.estimate().abs() && value.error().is_finite() {
        value.estimate()
    } else {
        f64::NAN
    }
}

/// A double, with the distance to any decimal that rounds to it.
fn decimal(x: f64) -> Double {
    let is_exact = x.is_infinite() || (x.abs() < 1e15 && x == x as i64 as f64);
    if is_exact || x.is_nan() { x.into() } else { Double::new(x, (x.abs() * f64::EPSILON / 2.0).max(5e-324)) }
}

/// A slot's value at some rows, or NaN where it has no real one. `input` gives an input by its index and its row.
fn column(tape: &Tape, slot: Slot, rows: Range<usize>, input: impl Fn(usize, usize) -> Double) -> Vec<Double> {
    let session = Session::new(&Evaluator::new(), 17);
    session.sharing(|| column_in(&Context::new(&session, 53), tape, slot, rows, input))
}

fn column_in(
    cx: &Context<Double>,
    tape: &Tape,
    slot: Slot,
    rows: Range<usize>,
    input: impl Fn(usize, usize) -> Double,
) -> Vec<Double> {
    let (mut machine, mut batch) = (Machine::<_, Complex<_>>::new(cx), Batch::new(Detail::Bounds));
    let (inputs, mut values) = (0..tape.inputs().len(), Vec::with_capacity(rows.len()));
    for start in rows.clone().step_by(WIDTH) {
        let lanes = |index: usize| {
            let all: [Double; WIDTH] = from_fn(|lane| input(index, (start + lane).min(rows.end - 1)));
            Lanes::new(&all.map(|x| x.estimate()), &all.map(|x| x.error()), Detail::Bounds)
        };
        let mut run = || batch.run(tape, slot, &mut inputs.clone().map(lanes).collect::<Vec<_>>(), &mut machine).ok();
        let quick = tape.is_elementary(slot).then(&mut run).flatten();
        let usable = quick.as_ref().map_or(0, Lanes::usable);
        values.extend((start..rows.end).take(WIDTH).zip(0..).map(|(row, lane)| match &quick {
            Some(quick) if usable >> lane & 1 == 1 => Double::new(quick.values()[lane], quick.errors()[lane]),
            _ => {
                let point: Vec<Double> = inputs.clone().map(|index| input(index, row)).collect();
                // A value that comes with a warning is left to the ordinary path, which can give that.
                let is_sure = || cx.session().doubts.borrow().warnings.is_empty();
                let value = is_sure().then(|| machine.run(tape, slot, &point[..]).ok()).flatten();
                value.filter(|z| z.im.is_none() && is_sure()).map_or(f64::NAN.into(), |z| z.re)
            }
        }));
    }
    values
}

impl Plan {
    /// A plan for `expr` as a function of `variable`. Nothing is computed yet.
    pub fn new(expr: &Expr, variable: &Symbol) -> Self {
        let (mut inputs, mut curves) = (vec![variable.clone()], Vec::new());
        let outer = expr.rewritten(&mut 1000, &mut |formula| {
            curves.push(formula.curve()?);
            inputs.push(Symbol::new("table"));
            inputs.last().map(Expr::from)
        });
        let (outer, mut tape) = (outer.unwrap_or_else(|| expr.clone()), Tape::new(inputs));
        let is_table = matches!(&curves[..], [curve] if curve.argument.as_symbol() == Some(variable) && outer.as_symbol().is_some());
        let tables = curves.into_iter().map(|curve| (tape.lower(&curve.argument, None), Table::new(curve))).collect();
        let outer = (!is_table).then(|| tape.lower(&outer, None));
        Self { expr: expr.clone(), variable: variable.clone(), tape, outer, tables }
    }

    /// Whether the expression has a function that is worth tabulating.
    #[doc(hidden)]
    pub fn has_tables(&self) -> bool {
        !self.tables.is_empty()
    }

    /// The values that the tables and plain doubles can give to full accuracy, and NaN for the rest: those that are
    /// complex, in error, or in need of more precision or of more neighbours. Each argument stands for its shortest decimal.
    #[doc(hidden)]
    pub fn quick_values(&mut self, arguments: &[f64]) -> Vec<f64> {
        self.quick(arguments, decimal)
    }

    fn quick(&mut self, arguments: &[f64], meaning: impl Fn(f64) -> Double + Sync) -> Vec<f64> {
        let mut values = vec![0.0; arguments.len()];
        let Some(outer) = self.outer else {
            let table = &mut self.tables[0].1;
            table.extend(arguments);
            values
                .par_chunks_mut(CHUNK)
                .zip(arguments.par_chunks(CHUNK))
                .for_each(|(values, arguments)| table.fill(arguments, values));
            return values;
        };
        let (tape, chunks) = (&self.tape, (0..arguments.len().div_ceil(CHUNK)).into_par_iter());
        let chunks = chunks.map(|chunk| chunk * CHUNK..arguments.len().min((chunk + 1) * CHUNK));
        let mut columns = Vec::new();
        for (slot, table) in &mut self.tables {
            let inner = |rows| column(tape, *slot, rows, |_, row| meaning(arguments[row]));
            let inner: Vec<Double> = chunks.clone().flat_map_iter(inner).collect();
            table.extend(&inner.iter().map(Double::estimate).collect::<Vec<_>>());
            columns.push(inner);
        }
        let input = |index: usize, row: usize| match index.checked_sub(1) {
            Some(table) => self.tables[table].1.at(columns[table][row]),
            None => meaning(arguments[row]),
        };
        values.par_chunks_mut(CHUNK).zip(chunks).for_each(|(values, rows)| {
            values.iter_mut().zip(column(tape, outer, rows, input)).for_each(|(value, found)| *value = accurate(found));
        });
        values
    }

    /// The value at each argument, in an array of the same shape.
    ///
    /// # Errors
    /// That of the first argument at which the expression has no real value that fits a double.
    pub fn eval<D: Dimension>(&mut self, arguments: &ArrayRef<f64, D>) -> Result<Array<f64, D>> {
        let standard = arguments.as_standard_layout();
        let flat = standard.as_slice().unwrap_or_default();
        let mut values = self.quick(flat, Double::from);
        let complete = |(values, arguments): (&mut [f64], &[f64])| {
            let mut missing = values.iter_mut().zip(arguments).filter(|(value, _)| value.is_nan());
            missing
                .try_for_each(|(value, &x)| {
                    self.expr.at(&self.variable, Expr::binary(x)).to_f64().map(|found| *value = found)
                })
                .err()
        };
        match values.par_chunks_mut(CHUNK / 16).zip(flat.par_chunks(CHUNK / 16)).find_map_first(complete) {
            Some(error) => Err(error),
            None => Array::from_shape_vec(arguments.raw_dim(), values).map_err(|error| Error::domain("Plan", error)),
        }
    }
}

impl Curve {
    /// The value at `x`, if it is real and fits a double, with an error under `tolerance` of it.
    fn sample(&self, x: f64, tolerance: f64) -> Option<Double> {
        let (expr, session) = ((self.at)(Expr::binary(x)), Session::new(&Evaluator::new().max_work(1.0), 17));
        let quick = (tolerance > 1e-14).then(|| Context::<Double>::new(&session, 53).complex(&expr).ok()).flatten();
        let value = match quick.filter(|value| value.relative_error() <= Mag::new(tolerance)) {
            Some(value) => value,
            None => {
                let precise =
                    crate::eval::settle(&session, 16, |bits| Context::new(&session, bits).complex(&expr)).ok()?.value;
                precise.map(|part| crate::scalar::sealed::Scalar::from_ball(&part, 53))
            }
        };
        value.into_real().filter(|value| (1e-295..1e295).contains(&value.estimate().abs()) || value.is_zero())
    }
}
