//! A command's messages, in the terms of Python and R.

use super::flags::FLAGS;

/// What only the command line has, and what stands for it.
const PHRASES: [(&str, &str); 6] = [
    ("`foxrel eval` takes", "raise it with"),
    ("`foxrel functions` lists", "the manual lists"),
    ("--method bayes", "method=\"bayes\""),
    ("expected u32", "expected a whole number from 0"),
    ("expected u64", "expected a whole number from 0"),
    ("expected f64", "expected a finite number"),
];
const LINES: [(&str, &str); 2] = [("start the line with #", "drop the row"), ("start its line with #", "drop its row")];
const ROUNDED: &str =
    "a double stands for its shortest decimal; an exact number is a text, such as \"1/3\" or \"2/pi\"";

fn replaced(text: &str, phrases: &[(&str, &str)]) -> String {
    phrases.iter().fold(text.into(), |text: String, (old, new)| text.replace(old, new))
}

/// One line, with `max_work=` for `--max-work`, and `say time="2"` for `say --time 2`.
fn with_arguments(line: &str) -> String {
    let mut parts = line.split("--");
    let (mut text, mut is_said) = (parts.next().unwrap_or_default().to_owned(), false);
    for rest in parts {
        let (name, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(rest.len()));
        is_said = text.ends_with("say ") || (is_said && text.ends_with("\" "));
        let value = after.strip_prefix(' ').and_then(|own| own.split(' ').next()).unwrap_or_default();
        let (value, argument) = (value.trim_end_matches(['.', ',', ';']), name.replace('-', "_"));
        text += &match FLAGS.get(name) {
            Some(true) if is_said && !value.is_empty() => {
                format!("{argument}=\"{value}\"{}", &after[1 + value.len()..])
            }
            Some(_) => format!("{argument}={after}"),
            None => format!("--{rest}"),
        };
    }
    text
}

/// One line, with `row 3` for `line 3`.
fn with_rows(line: &str) -> String {
    let row =
        |rest: &str| format!("{} {rest}", if rest.starts_with(|c: char| c.is_ascii_digit()) { "row" } else { "line" });
    let mut parts = line.split("line ");
    replaced(&parts.next().map(String::from).into_iter().chain(parts.map(row)).collect::<String>(), &LINES)
}

fn is_quotation(line: &str) -> bool {
    line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|')
}

/// A message without the word for its kind. The lines that quote the user's text stay as they are.
pub fn reworded(message: &str, has_rows: bool) -> String {
    let message =
        ["error: ", "warning: ", "note: "].iter().find_map(|kind| message.strip_prefix(kind)).unwrap_or(message);
    let line =
        |line: &str| match with_arguments(&replaced(line.split(", sweep it with").next().unwrap_or(line), &PHRASES)) {
            _ if is_quotation(line) => line.into(),
            line if has_rows => with_rows(&line),
            line => line,
        };
    message.lines().map(line).collect::<Vec<String>>().join("\n")
}

/// The same for a formula with no value. One with a number of a double's full length may have none because that was rounded.
pub fn with_rounding(message: String) -> String {
    let is_long = |line: &str| {
        line.split(|c: char| !c.is_ascii_digit() && c != '.').any(|own| own.len() > 16 && own.contains('.'))
    };
    if message.lines().any(|line| is_quotation(line) && is_long(line)) {
        format!("{message}\n  = help: {ROUNDED}")
    } else {
        message
    }
}
