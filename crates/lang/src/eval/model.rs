//! A model with its sweeps: the cells of any row.

use specfun::{Condition, Evaluator, Expr, Notation, Relation};

use super::sweep::{Sweep, unknown};
use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::language::{Bound, Interpreter, Statement, Value};
use crate::source::Span;

const UNDERFLOW: &str =
    "a value is too small for a double, and is given as 0 or with few digits; ask for digits, or use a log form";

/// How results are computed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub digits: u32,
    pub double: bool,
    pub max_bits: Option<u32>,
    pub max_work: Option<f64>,
    pub explain: bool,
    pub prove: bool,
    /// Whether closed forms are in LaTeX.
    pub latex: bool,
    /// Whether a value that is too small for a double is the nearest one, with a warning, instead of an error.
    pub underflow: bool,
}

impl Options {
    pub fn allow_plans(self) -> bool {
        self.double && !self.prove && self.max_bits.is_none()
    }
}

pub struct Model {
    statements: Vec<Statement>,
    pub sweeps: Vec<Sweep>,
    /// Each result's name and place.
    pub results: Vec<(String, Span)>,
    pub options: Options,
    evaluator: Evaluator,
}

/// What a result comes to in one row, and the lines that go with it.
pub struct Outcome {
    pub cell: Result<Cell>,
    pub lines: Lines,
}

#[derive(Default)]
pub struct Lines {
    pub explanation: Vec<String>,
    pub warnings: Vec<String>,
    pub is_estimated: bool,
}

impl Model {
    pub fn new(statements: Vec<Statement>, sweeps: Vec<Sweep>, options: Options) -> Result<Self> {
        let result = |statement: &Statement| match statement {
            Statement::Result { name, value } => Some((name.clone(), value.span.clone())),
            _ => None,
        };
        let mut evaluator = Evaluator::new().explain(options.explain).prove(options.prove);
        evaluator = options.max_bits.into_iter().fold(evaluator, Evaluator::max_bits);
        evaluator = options.max_work.into_iter().fold(evaluator, Evaluator::max_work);
        let results: Vec<_> = statements.iter().filter_map(result).collect();
        if results.is_empty() {
            return Err(Error::usage("there is nothing to evaluate")
                .help("give a statement that is not a definition, such as `gamma(0.5)`"));
        }
        Ok(Self { results, statements, sweeps, options, evaluator })
    }

    /// The rows over which a sweep keeps one value: the first sweep changes slowest.
    pub fn stride(&self, sweep: usize) -> u64 {
        self.sweeps[sweep + 1..].iter().map(Sweep::len).product()
    }

    pub fn index(&self, sweep: usize, row: u64) -> u64 {
        if self.sweeps.len() == 1 { row } else { row / self.stride(sweep) % self.sweeps[sweep].len() }
    }

    /// `at t = 2`, or nothing where there is no sweep.
    pub fn place(&self, row: u64) -> Option<String> {
        let setting = |(place, sweep): (usize, &Sweep)| {
            format!("{} = {}", sweep.name, sweep.label(self.index(place, row)).text())
        };
        let settings: Vec<_> = self.sweeps.iter().enumerate().map(setting).collect();
        (!settings.is_empty()).then(|| format!("at {}", settings.join(", ")))
    }

    /// The value of each sweep in a row.
    pub fn swept(&self, row: u64) -> Result<Vec<Bound>> {
        let (indices, count) = ((0..self.sweeps.len()).map(|place| self.index(place, row)), self.sweeps.len());
        let terms: Vec<_> = self.sweeps.iter().zip(indices.clone()).map(|(own, index)| own.following(index)).collect();
        let first = |(own, index): (&Sweep, u64)| match own.following(index) {
            Some(_) => unknown(&own.name),
            None => (own.name.clone(), Ok(own.value(index))),
        };
        let mut swept: Vec<_> = self.sweeps.iter().zip(indices).map(first).collect();
        // Each round settles the lists whose names the last one settled.
        for place in (0..terms.iter().flatten().count()).flat_map(|_| 0..count) {
            if let (Some(term), Err(_)) = (terms[place], &swept[place].1) {
                let others = [&swept[..place], &swept[place + 1..]].concat();
                let values = Interpreter::new(self.options.double).values_after(&self.statements, &others, &[term]);
                swept[place].1 = values.map(|mut values| values.remove(0));
            }
        }
        swept.into_iter().map(|(name, value)| Ok((name, value?))).collect()
    }

    /// The results in a row, where `replaced` may give one sweep another value.
    pub fn values(&self, row: u64, replaced: Option<(usize, Expr)>) -> Result<Vec<Result<Value>>> {
        let mut swept = self.swept(row)?;
        replaced.into_iter().for_each(|(place, value)| swept[place].1 = value.into());
        Interpreter::new(self.options.double).run(&self.statements, &swept)
    }

    /// The results where some names have values. No number is rounded.
    pub fn given(&self, names: &[Bound]) -> Result<Vec<Result<Value>>> {
        Interpreter::new(false).run(&self.statements, names)
    }

    /// The line that gives a closed form, if there is one.
    pub fn form(&self, expr: &Expr) -> Option<String> {
        let written =
            |form: Expr| if self.options.latex { form.latex() } else { Notation::from(&form).with_values([]) };
        expr.closed_form().map(|form| format!("form: {}", written(form)))
    }

    /// Adds what keeps a value from being proved.
    fn doubt(&self, value: &specfun::Value, lines: &mut Lines) {
        lines.is_estimated |= !value.is_proved();
        lines.warnings.extend_from_slice(value.warnings());
        lines.explanation.extend(self.options.explain.then(|| match value.estimates() {
            [] => "proved: every step has a bound".into(),
            steps => format!("estimated: {}", steps.join("; ")),
        }));
    }

    /// The double nearest to a value, if that is too small for the normal ones.
    fn underflowed(&self, expr: &Expr) -> Option<f64> {
        let double = |expr: &Expr| self.evaluator.digits(expr, 17).ok()?.to_f64();
        let is_nothing = Condition::new(expr.abs(), Relation::Less, Expr::from(10).pow(-400));
        let nothing = || (double(&is_nothing.select(1, 0))? == 1.0).then_some(0.0);
        double(expr).or_else(nothing).filter(|x| x.abs() < f64::MIN_POSITIVE)
    }

    fn number(&self, expr: &Expr, lines: &mut Lines) -> Result<Cell> {
        let Options { double, digits, .. } = self.options;
        let value = match if double { self.evaluator.double(expr) } else { self.evaluator.digits(expr, digits) } {
            Err(error @ specfun::Error::Range(_)) if double && self.options.underflow => {
                lines.warnings.push(UNDERFLOW.into());
                return Ok(Cell::Double(self.underflowed(expr).ok_or(error)?));
            }
            value => value?,
        };
        if self.options.explain {
            lines.explanation.push(format!("method: {}", value.method()));
            lines.explanation.extend(self.form(expr));
            let form = expr.closed_form().unwrap_or_else(|| expr.clone());
            for (size, is_large) in [("small", false), ("large", true)] {
                let written = |own: Expr| if self.options.latex { own.latex() } else { own.to_string() };
                let terms = form.leading_terms(&specfun::Symbol::new("z"), is_large).map(|own| own.map(written));
                lines.explanation.extend(terms.map(|[terms, z]| format!("for {size} z, which is {z} here: {terms}")));
            }
        }
        self.doubt(&value, lines);
        Ok(value.bound().map_or_else(|| Cell::Number(value.to_string()), Cell::Bounded))
    }

    fn cell(&self, value: &Value, lines: &mut Lines) -> Result<Cell> {
        let mut joined = |items: &[Value], open: char, close: char| {
            let texts = items.iter().map(|item| Ok(self.cell(item, lines)?.text())).collect::<Result<Vec<_>>>()?;
            Ok(Cell::Text(format!("{open}{}{close}", texts.join(", "))))
        };
        match value {
            Value::Number(expr) => self.number(expr, lines),
            Value::Truth(_) => {
                let truth = self.evaluator.digits(&value.number()?, 1)?;
                self.doubt(&truth, lines);
                Ok(Cell::Text((truth.to_f64() == Some(1.0)).to_string()))
            }
            Value::Text(text) => Ok(Cell::Text(text.to_string())),
            Value::List(_) | Value::Tuple(_) if !value.is_printable(&mut 100_000) => {
                Err(Error::limit("this list is too long to print"))
            }
            Value::List(items) => joined(items, '[', ']'),
            Value::Tuple(items) => joined(items, '(', ')'),
            Value::Finding(..) if self.options.prove => {
                Err(specfun::Error::Unproved("a shape or an order, which is found on a grid".into()).into())
            }
            Value::Finding(words, method) => {
                lines.is_estimated = true;
                lines.explanation.extend(self.options.explain.then(|| format!("method: {method}")));
                Ok(Cell::Text(words.to_string()))
            }
            Value::Law(_) | Value::Copies(_) | Value::Joint(_) | Value::Network(_) => {
                value.number().map(|_| Cell::Missing)
            }
            Value::Closure(..) | Value::Builtin(_) => Err(value.mismatch("a number").help("call it, as in `f(2)`")),
        }
    }

    pub fn outcome(&self, value: Result<Value>) -> Outcome {
        let mut lines = Lines::default();
        Outcome { cell: value.and_then(|value| self.cell(&value, &mut lines)), lines }
    }
}
