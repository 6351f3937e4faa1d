//! A study that a host gives as nested lists, as the text of its file.

use lang::{Error, Result};
use serde_json::Value;

fn converted(value: Value) -> Option<toml::Value> {
    match value {
        // No key takes a truth, so a gap in a list is refused under the name of its key.
        Value::Array(items) => {
            Some(Vec::from_iter(items.into_iter().map(|own| converted(own).unwrap_or(false.into()))).into())
        }
        Value::Object(fields) => Some(toml::Value::Table(
            fields.into_iter().filter_map(|(name, own)| Some((name, converted(own)?))).collect(),
        )),
        Value::Number(x) => x.as_i64().map(Into::into).or_else(|| x.as_f64().map(Into::into)),
        Value::String(text) if ["inf", "-inf"].contains(&&*text) => text.parse::<f64>().ok().map(Into::into),
        Value::String(text) => Some(text.into()),
        Value::Bool(truth) => Some(truth.into()),
        Value::Null => None,
    }
}

/// R cannot tell a value from a list of one.
fn enlist(value: &mut Value) {
    if !value.is_array() && !value.is_null() {
        *value = Value::Array(vec![value.take()]);
    }
}

/// The text of a study, which may be that text already.
pub fn text(mut study: Value) -> Result<String> {
    if let Value::String(text) = study {
        return Ok(text);
    }
    for (name, value) in study.as_object_mut().into_iter().flatten() {
        match &**name {
            "sizes" | "methods" => enlist(value),
            "grid" => value.as_object_mut().into_iter().flatten().for_each(|(_, own)| enlist(own)),
            _ => {}
        }
    }
    toml::to_string(&converted(study)).map_err(|error| Error::usage(format!("this is no study: {error}")))
}
