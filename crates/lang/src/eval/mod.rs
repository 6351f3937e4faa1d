//! Evaluating statements, once or for each row of some sweeps.

mod arrays;
mod model;
mod planned;
mod rows;
mod sweep;

use std::sync::Arc;

pub use self::arrays::{Column, Gaps};
use self::model::{Model, Options};
use self::rows::Evaluation;
pub use self::rows::{EvalReport, Remark, Row};
use self::sweep::{MAX_VALUES, Sweep};
use crate::error::{Error, Result};
use crate::given::Given;
use crate::input::Input;
use crate::runner::Runner;

#[derive(Clone, Debug)]
enum Swept {
    Text(String),
    Doubles(String, Arc<[f64]>),
}

/// A request for the results among some statements.
///
/// ```
/// let request = lang::EvalRequest::new(["X = Weibull(2, 3)", "sf(X, t)"]).digits(20).sweep("t = 1:3:1");
/// let mut values = Vec::new();
/// let report = request.run(&lang::Runner::new(), |row| {
///     values.push(row.cells()[1].text());
///     Ok::<_, lang::Error>(())
/// })?;
/// assert_eq!(report.names(), ["t", "sf(X, t)"]);
/// assert_eq!(values[2], "0.36787944117144232160");
/// # Ok::<(), lang::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct EvalRequest {
    statements: Vec<Input>,
    sweeps: Vec<Swept>,
    options: Options,
}

impl EvalRequest {
    /// Texts of definitions and results, for 15 digits.
    pub fn new(statements: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let statements = statements.into_iter().map(|text| Input::Text(text.into())).collect();
        Self { statements, sweeps: Vec::new(), options: Options { digits: 15, ..Options::default() } }
    }

    setters! { self;
        /// Asks for so many significant digits, each of them right, in place of doubles.
        digits(digits: u32) => self.options = Options { digits, double: false, ..self.options };
        /// Asks for doubles, with a relative error under 1e-12, in place of digits.
        double() => self.options.double = true;
        /// Repeats for each value of a name: `t = 1, 2, 5`, `t = START:STOP:STEP`, `t = logspace(-3, 3, 61)`, or
        /// `t = @FILE`, which reads that file. Of several sweeps, the first changes slowest.
        sweep(sweep: &str) => self.sweeps.push(Swept::Text(sweep.into()));
        /// The same over doubles, each of which stands for its shortest decimal.
        sweep_values(name: &str, values: impl IntoIterator<Item = f64>) =>
            self.sweeps.push(Swept::Doubles(name.into(), values.into_iter().collect()));
        /// The limit on working precision, as in [`specfun::Evaluator::max_bits`].
        max_bits(bits: u32) => self.options.max_bits = Some(bits);
        /// The limit on work for one result, as in [`specfun::Evaluator::max_work`].
        max_work(seconds: f64) => self.options.max_work = Some(seconds);
        /// Whether to give each [`Row::explanation`].
        explain(explain: bool) => self.options.explain = explain;
        /// Whether to give only proved values, as in [`specfun::Evaluator::prove`].
        prove(prove: bool) => self.options.prove = prove;
        #[doc(hidden)]
        latex(latex: bool) => self.options.latex = latex;
    }

    /// Passes the rows to `each` in order, as they are found. An error from that ends the request, as does a
    /// mistake in the model. A result that has no value only leaves its cell empty.
    pub fn run<E: From<Error> + Send>(
        &self,
        runner: &Runner,
        mut each: impl FnMut(&Row) -> Result<(), E> + Send,
    ) -> Result<EvalReport, E> {
        runner.enter(|runner| self.prepare(runner)?.run(|_| (), &mut each))
    }

    /// The checks, for a caller inside [`Runner::enter`].
    #[doc(hidden)]
    pub fn prepare(&self, runner: &Runner) -> Result<Evaluation> {
        let (statements, round) = (runner.statements(&self.statements)?, self.options.double);
        let name = |swept: &Swept| match swept {
            Swept::Text(text) | Swept::Doubles(text, _) => text.split('=').next().unwrap_or_default().trim().into(),
        };
        let names: Vec<Arc<str>> = self.sweeps.iter().map(name).collect();
        let sweep = |swept: &Swept| match swept {
            Swept::Text(text) => Sweep::parse(text, &statements, &names, round),
            Swept::Doubles(name, values) => Sweep::doubles(name, values, round),
        };
        let sweeps = self.sweeps.iter().map(sweep).collect::<Result<Vec<_>>>()?;
        let is_repeated = |&place: &usize| sweeps[..place].iter().any(|other| other.name == sweeps[place].name);
        if let Some(place) = (0..sweeps.len()).find(is_repeated) {
            return Err(Error::usage(format!("--for gives values to `{}` twice", sweeps[place].name)));
        }
        let count = sweeps.iter().try_fold(1_u64, |count, sweep| count.checked_mul(sweep.len()));
        let count = count.filter(|count| *count as f64 <= MAX_VALUES);
        let count = count.ok_or_else(|| Error::usage("the sweeps together have more than the limit of 1e12 rows"))?;
        let model = Model::new(statements, sweeps, self.options)?;
        Ok(Evaluation::new(model, count))
    }

    /// In place of sweeps, takes the names' values from arrays side by side, and gives a column for each result. Numbers
    /// are exact, even for doubles. It is for a caller inside [`Runner::enter`].
    #[doc(hidden)]
    pub fn columns(&self, runner: &Runner, given: &Given, gaps: Gaps) -> Result<Vec<Column>> {
        let options = Options { underflow: true, ..self.options };
        arrays::columns(&Model::new(runner.statements(&self.statements)?, Vec::new(), options)?, given, gaps)
    }
}
