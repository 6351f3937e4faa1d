//! A command's messages, in the terms of Python and R.

use super::flags::FLAGS;

/// One line, with `max_work=` for `--max-work`.
fn with_arguments(line: &str) -> String {
    let argument = |rest: &str| {
        let (name, after) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_lowercase() && c != '-').unwrap_or(rest.len()));
        if FLAGS.contains_key(name) { format!("{}={after}", name.replace('-', "_")) } else { format!("--{rest}") }
    };
    let mut parts = line.split("--");
    parts.next().map(String::from).into_iter().chain(parts.map(argument)).collect()
}

/// One line, with `row 3` for `line 3`.
fn with_rows(line: &str) -> String {
    let row =
        |rest: &str| format!("{} {rest}", if rest.starts_with(|c: char| c.is_ascii_digit()) { "row" } else { "line" });
    let mut parts = line.split("line ");
    let text: String = parts.next().map(String::from).into_iter().chain(parts.map(row)).collect();
    text.replace("start the line with #", "drop the row")
}

/// A message without the word for its kind. The lines that quote the user's text stay as they are.
pub fn reworded(message: &str, has_rows: bool) -> String {
    let message =
        ["error: ", "warning: ", "note: "].iter().find_map(|kind| message.strip_prefix(kind)).unwrap_or(message);
    let line = |line: &str| match line.trim_start_matches(|c: char| c == ' ' || c.is_ascii_digit()).starts_with('|') {
        true => line.into(),
        false if has_rows => with_rows(&with_arguments(line)),
        false => with_arguments(line),
    };
    message.lines().map(line).collect::<Vec<String>>().join("\n")
}
