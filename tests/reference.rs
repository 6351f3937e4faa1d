//! The reference values, which come from other programs and from closed forms.

mod common;

use common::{assert_digits, assert_double, foxrel, path};
use rayon::prelude::*;
use serde_json::Value;

fn cases(file: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(path(&format!("tests/reference/{file}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn check(cases: &[Value]) {
    assert!(!cases.is_empty());
    cases.par_iter().for_each(|case| {
        let (model, expected) = (case["expr"].as_str().unwrap(), case["value"].as_str().unwrap());
        assert_digits(model, expected, case["digits"].as_u64().unwrap() as u32);
        assert_digits(model, expected, 15);
        if case["double"] != false {
            assert_double(model, expected);
        }
    });
}

#[test]
fn special_functions() {
    check(&cases("specfun"));
}

/// Laws from a formula are not in the language yet.
#[test]
fn models() {
    check(&cases("models").into_iter().filter(|case| case["kind"] != "own-law").collect::<Vec<_>>());
}

#[test]
fn values_that_were_reported_against_other_tools() {
    check(&cases("reported").into_iter().filter(|case| case["expr"].is_string()).collect::<Vec<_>>());
}

#[test]
fn invalid_inputs_are_refused_for_their_own_reason() {
    for case in cases("invalid") {
        for flag in ["--digits=50", "--double"] {
            let run = foxrel(&["eval", flag, "--max-work=1", case["expr"].as_str().unwrap()]);
            assert_eq!((run.status, run.out.as_str()), (1, ""), "{case}");
            assert!(!run.err.contains("limit") && !run.err.contains("cannot decide"), "{case}: {}", run.err);
        }
    }
}
