//! The calls that are requests of the language: its table, a law, values and draws.

use lang::{Cell, Column, Error, EvalRequest, Gaps, Given, Presence, Result, Runner, SampleRequest};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Evaluation {
    statements: Vec<String>,
    digits: Option<u32>,
    prove: bool,
    max_work: Option<f64>,
    max_bits: Option<u32>,
    /// Whether a row with no value is NaN with a warning, instead of an error.
    allow_gaps: bool,
}

/// What a call gives.
#[derive(Default)]
pub struct Reply {
    pub document: Value,
    pub arrays: Vec<Vec<f64>>,
    pub warnings: Vec<String>,
}

pub fn builtins() -> Value {
    let default = |presence| match presence {
        Presence::Required | Presence::Repeats => None,
        Presence::Whole(n) => Some(json!(n)),
        Presence::Quoted(word) => Some(json!(word)),
        _ => Some(Value::Null),
    };
    let each = lang::signatures().map(|(signature, meaning)| {
        let parameters = signature.parameters.iter().map(|own| {
            let (kind, repeats) = (format!("{:?}", own.kind), own.presence == Presence::Repeats);
            let mut fields = json!({"name": own.name, "kind": kind, "repeats": repeats});
            default(own.presence).into_iter().for_each(|value| fields["default"] = value);
            fields
        });
        json!({
            "name": signature.name,
            "call": signature.to_string(),
            "meaning": meaning,
            "returns": format!("{:?}", signature.returns),
            "parameters": parameters.collect::<Value>(),
        })
    });
    each.collect()
}

pub fn describe(runner: &Runner, text: &str, given: &Given) -> Result<Reply> {
    let found = lang::describe(runner, text, given)?;
    let document = json!({"term": found.term, "is_joint": found.is_joint, "parameters": found.parameters});
    Ok(Reply { document, ..Reply::default() })
}

/// Each result is an array, with its name and the rows that have text in the document.
pub fn evaluate(runner: &Runner, asked: Evaluation, given: &Given) -> Result<Reply> {
    if asked.max_work.is_some_and(|seconds| seconds <= 0.0) {
        return Err(Error::usage("--max-work must be positive"));
    }
    let mut request = EvalRequest::new(asked.statements).prove(asked.prove).double();
    request = asked.digits.into_iter().fold(request, EvalRequest::digits);
    request = asked.max_work.into_iter().fold(request, EvalRequest::max_work);
    request = asked.max_bits.into_iter().fold(request, EvalRequest::max_bits);
    let (mut reply, mut results) = (Reply::default(), Vec::new());
    for column in request.columns(runner, given, if asked.allow_gaps { Gaps::Warning } else { Gaps::Error })? {
        let Column { name, doubles, texts, warnings, .. } = column;
        let text = |(row, cell): (usize, Cell)| json!([row, cell.text(), matches!(cell, Cell::Text(_))]);
        results.push(Value::from_iter([name.into(), texts.into_iter().map(text).collect::<Value>()]));
        reply.arrays.push(doubles);
        reply.warnings.extend(warnings);
    }
    Ok(Reply { document: results.into(), ..reply })
}

/// The draws are one array, row by row, and the document names their columns.
pub fn sample(runner: &Runner, request: &SampleRequest) -> Result<Reply> {
    let mut draws = Vec::new();
    let report = request.run(runner, |draw| {
        draws.try_reserve(draw.len()).map_err(|_| Error::limit("the draws do not fit in memory"))?;
        draws.extend_from_slice(draw);
        Ok::<_, Error>(())
    })?;
    let beyond = Some(report.beyond_doubles()).filter(|count| *count > 0);
    let warning = |count| format!("{count} draws are beyond the range of doubles, and are 0, inf or short of digits");
    Ok(Reply { document: report.names().into(), arrays: vec![draws], warnings: Vec::from_iter(beyond.map(warning)) })
}
