//! The one door through which the packages for Python and R come in.
//!
//! A call is a JSON object, with any arrays and tables beside it. Fits and studies are the commands themselves, so they
//! have every flag and the same reports.

mod flags;
mod study;
mod values;
mod wording;

use std::collections::BTreeMap;
use std::io::{BufWriter, sink};
use std::sync::Arc;

pub use inference::Cells;
use lang::{Array, Error, ErrorKind, Given, Job, Result, Runner, SampleRequest};
use serde::Deserialize;
use serde_json::{Map, Value};

pub use self::values::Reply;
use self::values::{Evaluation, builtins, describe, evaluate, sample};
use self::wording::{reworded, with_rounding};
use crate::Streams;
use crate::args::Arguments;
pub use crate::exchange::Table;
use crate::exchange::{Exchange, Wanted};
use crate::status::Failure;

/// A sample is in memory all at once.
const MAX_DRAWS: u64 = 200_000_000;

#[derive(Deserialize)]
struct Request {
    /// Statements that come first.
    definitions: Option<String>,
    /// The text of the value of each name that has no array.
    terms: Option<BTreeMap<String, String>>,
    #[serde(flatten)]
    call: Call,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Call {
    Builtins,
    Describe {
        text: String,
    },
    Evaluate(Evaluation),
    Sample {
        model: String,
        n: u64,
        seed: u64,
        censoring: Option<String>,
    },
    Command {
        /// Its name and any file.
        words: Vec<String>,
        /// Its flags, with `_` for `-`.
        options: Map<String, Value>,
        #[serde(default)]
        wanted: Wanted,
        study: Option<Value>,
    },
}

/// A host's double in a call. JSON has no infinite numbers, and R's whole numbers are mostly doubles.
pub fn number(x: f64) -> Value {
    match x {
        _ if !x.is_finite() => x.to_string().into(),
        _ if x.fract() == 0.0 && x.abs() < 1e15 => (x as i64).into(),
        _ => x.into(),
    }
}

fn command(runner: Runner, arguments: Arc<Arguments>, exchange: Exchange) -> Result<Job<Reply>> {
    arguments.common.applied(runner).start(move |runner| {
        let (out, err) = (&mut sink(), &mut sink());
        let mut streams = Streams { out: BufWriter::new(out), err, warnings: Vec::new(), host: Some(exchange) };
        arguments.run(runner, &mut streams).map_err(Failure::into_error)?;
        let Exchange { mut document, arrays, remarks, account, .. } = streams.host.unwrap_or_default();
        let fits = document["fits"].as_array();
        if fits.is_some_and(|all| all.iter().all(|own| own["expression"].is_null()))
            || document.get("reliability").is_some_and(|own| own["estimate"].is_null())
        {
            return Err(Error::limit(format!("there is no estimate\n{}", remarks.join("\n"))));
        }
        if let Some(fields) = document.as_object_mut() {
            fields.insert("account".into(), account.into());
        }
        Ok(Reply { document, arrays, warnings: remarks })
    })
}

fn start(Request { definitions, terms, call }: Request, arrays: Vec<Array>, tables: Vec<Table>) -> Result<Job<Reply>> {
    let terms = terms.unwrap_or_default();
    let runner = definitions.iter().fold(Runner::new(), |runner, text| runner.define(text));
    match call {
        Call::Builtins => runner.start(|_| Ok(Reply { document: builtins(), ..Reply::default() })),
        Call::Describe { text } => runner.start(move |runner| describe(runner, &text, &Given::new(&arrays, terms)?)),
        Call::Evaluate(asked) => runner.start(move |runner| evaluate(runner, asked, &Given::new(&arrays, terms)?)),
        Call::Sample { n, .. } if n > MAX_DRAWS => {
            Err(Error::usage(format!("the limit is {MAX_DRAWS:e} draws at once")))
        }
        Call::Sample { model, n, seed, censoring } => {
            let request = SampleRequest::new(&model, n).seed(seed);
            let request = censoring.iter().fold(request, |request, scheme| request.censoring(scheme));
            runner.start(move |runner| sample(runner, &request))
        }
        Call::Command { words, options, wanted, study } => {
            let (tables, study) = (tables.into(), study.map(study::text).transpose()?);
            command(
                runner,
                flags::arguments(&words, &options)?,
                Exchange { tables, study, wanted, ..Exchange::default() },
            )
        }
    }
}

/// A call in progress. Dropping it cancels it.
pub struct Pending {
    job: Result<Job<Reply>>,
    /// Whether its data are in memory, and so have rows where a file has lines.
    has_rows: bool,
}

/// Why a call has no reply.
pub struct Refusal {
    /// Whether the call was wrong, rather than well formed and with no value.
    pub is_usage: bool,
    pub message: String,
}

impl Pending {
    pub fn start(request: Value, arrays: Vec<Array>, tables: Vec<Table>) -> Self {
        let has_rows = !tables.is_empty() && !tables.iter().any(|own| matches!(own, Table::File(_)));
        let request =
            serde_json::from_value(request).map_err(|error| Error::usage(format!("an argument is wrong: {error}")));
        Self { job: request.and_then(|request| start(request, arrays, tables)), has_rows }
    }

    /// The outcome, if it comes within the time after which a host should look for an interrupt.
    pub fn wait(&mut self) -> Option<std::result::Result<Reply, Refusal>> {
        let outcome = match &mut self.job {
            Ok(job) => job.wait(std::time::Duration::from_millis(50))?,
            Err(error) => Err(error.clone()),
        };
        let words = |text: &str| reworded(text, self.has_rows);
        Some(match outcome {
            Ok(reply) => Ok(Reply { warnings: reply.warnings.iter().map(|own| words(own)).collect(), ..reply }),
            Err(error) if error.kind() == ErrorKind::Usage => {
                Err(Refusal { is_usage: true, message: words(&error.render()) })
            }
            Err(error) => Err(Refusal { is_usage: false, message: with_rounding(words(&error.render())) }),
        })
    }
}
