//! The reference cases that are command lines.

use std::path::PathBuf;

use serde_json::Value;

use super::{Run, foxrel, path};

/// The folder of the published data sets, which this project may not redistribute.
pub fn data_folder() -> PathBuf {
    std::env::var_os("FOXREL_DATA").map_or_else(|| path("../shared/data"), Into::into)
}

/// Says how many cases had no data. The test runner would hide what `eprintln!` writes.
pub fn report_skipped(skipped: usize, all: usize) {
    if skipped > 0 {
        let words = format!("SKIPPED {skipped} of {all} reference fits: set FOXREL_DATA to their data\n");
        std::io::Write::write_all(&mut std::io::stderr(), words.as_bytes()).unwrap();
    }
}

/// A case's words, with its paths made whole, unless its data are not here.
pub fn words(case: &Value) -> Option<Vec<String>> {
    let whole = |word: &Value| match word.as_str()? {
        own if own.starts_with("reference/") => Some(path("tests").join(own).display().to_string()),
        own => match own.strip_prefix("data/").map(|name| data_folder().join(name)) {
            Some(file) => file.exists().then(|| file.display().to_string()),
            None => Some(own.into()),
        },
    };
    case["args"].as_array()?.iter().map(whole).chain(["--format", "json"].map(|word| Some(word.into()))).collect()
}

/// Whether a run has every value that a case expects, which must be at least one.
pub fn is_right(case: &Value, run: &Run) -> bool {
    let holds = |(place, rule): (&String, &Value)| {
        let step = |value: Value, key: &str| match key.parse::<usize>() {
            Ok(index) => value.get(index).cloned(),
            _ if key == "*" => value.as_object()?.values().next().cloned(),
            _ => value.get(key).cloned(),
        };
        let Some(found) = place.split('.').try_fold(run.json(), step) else { return false };
        match [&found, &rule["at_least"], &rule["near"], &rule["within"]].map(Value::as_f64) {
            [Some(x), Some(least), ..] => x >= least,
            [Some(x), _, Some(near), Some(share)] => (x / near - 1.0).abs() <= share,
            _ => rule.get("is") == Some(&found),
        }
    };
    let expected = case["expect"].as_object().unwrap();
    run.status == 0 && !expected.is_empty() && expected.iter().all(holds)
}

/// Runs a case, and asserts that it is right, or else refused or warned of where it may be.
pub fn check(case: &Value, words: &[String]) {
    let run = foxrel(words);
    let warned = run.err.contains("warning: ");
    assert!(
        (is_right(case, &run) && !(warned && case["no_warning"] == true))
            || (case["or_error"] == true && run.status == 2)
            || (case["or_warning"] == true && warned && run.json()["warnings"][0].is_string()),
        "{case}: {}{}",
        run.out,
        run.err
    );
}
