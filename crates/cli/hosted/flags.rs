//! A host's named arguments, as the flags of a command.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use clap::{CommandFactory, Parser};
use lang::{Error, Result};
use serde_json::{Map, Value};

use crate::args::Arguments;

/// A host lays out its own tables, and gives its definitions as text.
const WITHHELD: [&str; 6] = ["format", "decimals", "columns", "wide", "help", "file"];
/// Where these are given several values, those make one flag.
const JOINED: [&str; 4] = ["at", "test", "failed", "running"];

/// Each flag of any command, and whether it takes a value.
pub static FLAGS: LazyLock<HashMap<String, bool>> = LazyLock::new(|| {
    let all = Arguments::command();
    let own = all.get_subcommands().chain([&all]).flat_map(clap::Command::get_arguments);
    own.filter_map(|flag| Some((flag.get_long()?.into(), flag.get_action().takes_values()))).collect()
});

thread_local! {
    /// The last flags, and what they said. Parsing takes longer than a small fit, and a loop repeats the same ones.
    static LAST: RefCell<Option<(Vec<String>, Arc<Arguments>)>> = const { RefCell::new(None) };
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        // As in a column of truths.
        Value::Bool(truth) => u8::from(*truth).to_string(),
        Value::Array(ends) => ends.iter().map(text).collect::<Vec<_>>().join(":"),
        other => other.to_string(),
    }
}

/// The value of each flag that an argument stands for. A list repeats the flag, and a mapping gives `NAME=VALUE`.
fn values(flag: &str, value: &Value) -> Vec<String> {
    let parts: Vec<String> = match value {
        Value::Array(items) if !["failed", "running"].contains(&flag) => {
            return items.iter().flat_map(|own| values(flag, own)).collect();
        }
        Value::Array(items) => items.iter().map(text).collect(),
        Value::Object(named) => named.iter().map(|(name, own)| format!("{name}={}", text(own))).collect(),
        other => vec![text(other)],
    };
    if JOINED.contains(&flag) { vec![parts.join(",")] } else { parts }
}

/// The flags of a command that a host may give.
fn offered(name: &str) -> Vec<String> {
    let all = Arguments::command();
    let own = all.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments).chain(all.get_arguments());
    own.filter_map(clap::Arg::get_long).filter(|own| !WITHHELD.contains(own)).map(|own| own.replace('-', "_")).collect()
}

fn parse(line: &[String], command: &str, options: &Map<String, Value>) -> Result<Arguments> {
    let offered = offered(command);
    if let Some(name) = options.keys().find(|name| !offered.contains(name)) {
        let unknown = Error::usage(format!("there is no argument `{name}`"));
        return Err(unknown
            .help(format!("there are {}", offered.join(", ")))
            .suggest(name, offered.iter().map(|own| &**own)));
    }
    Arguments::try_parse_from(line).map_err(|error| {
        let message = error.render().to_string();
        // Each flag is shown with a word for its value, as in `'--level <LEVEL>'`.
        let bare = |part: &str| {
            part.strip_suffix('>').and_then(|own| own.split_once(" <")).map_or(part, |own| own.0).to_owned()
        };
        let message = message.split('\'').map(bare).collect::<Vec<_>>().join("'");
        Error::usage(message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
    })
}

/// The arguments of a command with these words and options, whose report is JSON.
pub fn arguments(words: &[String], options: &Map<String, Value>) -> Result<Arc<Arguments>> {
    let (command, files) = words.split_first().ok_or_else(|| Error::usage("there is no command"))?;
    let mut line: Vec<String> = ["foxrel", command, "--format=json"].map(String::from).into();
    for (name, value) in options {
        let flag = name.replace('_', "-");
        match value {
            Value::Null => {}
            Value::Bool(is_on) if FLAGS.get(&flag) == Some(&false) => line.extend(is_on.then(|| format!("--{flag}"))),
            _ => line.extend(values(&flag, value).into_iter().map(|own| format!("--{flag}={own}"))),
        }
    }
    line.push("--".into());
    line.extend_from_slice(files);
    LAST.with_borrow_mut(|last| match last {
        Some((known, arguments)) if *known == line => Ok(arguments.clone()),
        _ => {
            let arguments = Arc::new(parse(&line, command, options)?);
            Ok(last.insert((line, arguments)).1.clone())
        }
    })
}
