//! The R package's compiled part: it carries calls from R to [`foxrel::hosted`], and their replies back.
//!
//! R waits for a call in a loop of its own, and raises the conditions itself, so that no jump of R's crosses Rust's frames.

#![cfg(feature = "r")]
#![expect(missing_docs, reason = "extendr's macros make public items")]

use extendr_api::prelude::*;
use foxrel::hosted::{Cells, Pending, Refusal, Reply, Table, number};
use serde_json::Value;

type Job = ExternalPtr<Option<Pending>>;

/// A list with names is an object, and one without an array. Any other value is a scalar, or else null.
fn json(value: &Robj) -> Value {
    if let Some(list) = value.as_list().filter(|_| !value.is_null()) {
        return match list.names() {
            Some(_) => list.iter().map(|(name, own)| (name, json(&own))).collect(),
            None => list.values().map(|own| json(&own)).collect(),
        };
    }
    let scalar = value.as_str().map(Value::from).or_else(|| value.as_bool().map(Value::from));
    scalar.or_else(|| value.as_real().map(number)).or_else(|| value.as_integer().map(Value::from)).unwrap_or_default()
}

/// R's strings cannot hold a null character.
fn text(text: &str) -> String {
    text.replace('\0', "\u{fffd}")
}

fn object(value: &Value) -> Robj {
    match value {
        Value::Null => ().into(),
        Value::Bool(own) => own.into(),
        Value::Number(own) => own.as_f64().into(),
        Value::String(own) => text(own).into(),
        Value::Array(items) => List::from_values(items.iter().map(object)).into(),
        Value::Object(fields) => {
            List::from_names_and_values(fields.keys().map(|own| text(own)), fields.values().map(object))
                .map_or_else(|_| ().into(), Robj::from)
        }
    }
}

/// A list of columns, each of doubles or of levels in UTF-8 with their `order`. The first has the four numbers of each row in turn.
fn table(data: &Robj) -> Table {
    let words = |own: &Robj| own.as_string_vector().unwrap_or_default();
    let order = |own: &Robj| own.get_attrib("order").map(|levels| words(&levels)).unwrap_or_default();
    let cells = |own: &Robj| own.as_real_vector().map_or_else(|| Cells::Levels(words(own), order(own)), Cells::Numbers);
    let mut columns = data.as_list().unwrap_or_default().iter();
    let units = columns.next().and_then(|(_, own)| own.as_real_vector()).unwrap_or_default();
    Table::Units(units.as_chunks().0.into(), columns.map(|(name, own)| (name.into(), cells(&own))).collect())
}

#[extendr]
fn start(call: Robj, arrays: List, tables: List) -> Job {
    let arrays = arrays.iter().map(|(name, own)| (name.into(), own.as_real_vector().unwrap_or_default())).collect();
    Job::new(Some(Pending::start(json(&call), arrays, tables.values().map(|own| table(&own)).collect())))
}

/// NULL, while the call goes on.
#[extendr]
fn wait(mut job: Job) -> Robj {
    match job.as_mut().as_mut().and_then(Pending::wait) {
        None => ().into(),
        Some(Err(Refusal { is_usage, message })) => list!(error = text(&message), is_usage = is_usage).into(),
        Some(Ok(Reply { document, arrays, warnings })) => {
            let warnings: Vec<String> = warnings.iter().map(|own| text(own)).collect();
            list!(document = object(&document), arrays = List::from_values(arrays), warnings = warnings).into()
        }
    }
}

#[extendr]
fn cancel(mut job: Job) {
    *job.as_mut() = None;
}

extendr_module! {
    mod foxrel;
    fn start;
    fn wait;
    fn cancel;
}
