//! Simulation studies: against exact results, and the same however they are run.

mod common;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use common::{Run, file, foxrel, path, run_on};
use serde_json::Value;

const SMALL: &str = r#"
replicates = 25
sizes = [8]
methods = ["mle", "mps"]
[samples.X]
truth = "Weibull(2, b0)"
model = "Weibull"
censoring = "type1(1)"
[estimands]
shape = "shape"
"R(1)" = "sf(X, 1)"
[grid]
b0 = [1, 2.5]
"#;

fn rows(study: &str) -> Vec<Value> {
    run_on(study, "study FILE --format json").json()["rows"].as_array().unwrap().clone()
}

fn exponential(n: u32, censoring: &str) -> Value {
    let sample = format!("truth = 'Exponential(2)'\nmodel = 'Exponential(rate)'\n{censoring}");
    rows(&format!("replicates = 10000\nsizes = [{n}]\n[samples.X]\n{sample}")).remove(0)
}

#[track_caller]
fn assert_within_error(row: &Value, name: &str, exact: f64) {
    let [found, se] = [name, &format!("{name}_se")].map(|name| row[name].as_f64().unwrap());
    assert!((found - exact).abs() < 3.0 * se && se < 0.1 * exact, "{name} is not {exact}: {row}");
}

/// With r failures under any type-II scheme, the estimate is r over a gamma variable.
#[test]
fn the_exponential_rate_has_its_exact_bias_and_error() {
    let schemes =
        [(10, ""), (25, "censoring = 'type2(0.4)'"), (20, "censoring = 'progressive([4, 0, 0, 1, 0, 0, 2, 0, 0, 3])'")];
    for (n, censoring) in schemes {
        let row = exponential(n, censoring);
        assert_within_error(&row, "bias", 2.0 / 9.0);
        assert_within_error(&row, "mse", 4.0 * 12.0 / (9.0 * 8.0));
        assert_eq!((&row["failed"], &row["estimates"]), (&0.into(), &10000.into()));
    }
}

#[test]
fn a_sample_with_no_failure_is_counted() {
    for (censoring, none) in [("type1(0.1)", (-1.0_f64).exp()), ("random(Exponential(8))", 0.8_f64.powi(5))] {
        let row = exponential(5, &format!("censoring = '{censoring}'"));
        let failed = row["failed"].as_f64().unwrap();
        assert!((failed / 1e4 - none).abs() < 0.015 && row["estimates"] == 1e4 as u32 - failed as u32, "{row}");
    }
    assert!(run_on(SMALL, "study FILE").err.contains("gave no estimate (the first: There is no maximum"));
}

#[test]
fn intervals_for_a_weibull_reliability_cover() {
    let study = std::fs::read_to_string(path("examples/weibull-study.toml")).unwrap();
    let study = study.replace("= 1000", "= 10000").replace("25, 50, ", "") + "R = 'reliability(X, Y)'";
    for row in rows(&study) {
        assert!((0.935..0.965).contains(&row["coverage"].as_f64().unwrap()) && row["intervals"] == 10000, "{row}");
    }
}

#[test]
fn on_a_ridge_only_what_is_constant_is_estimated() {
    let study = std::fs::read_to_string(path("examples/princy-study.toml")).unwrap();
    let rows = rows(&(study.replace("= 1000", "= 20").replace("15, 25, 35", "60") + "eta = 'eta1'"));
    common::assert_near(&rows[0]["truth"], 1.0 - 162.0 / 280.0, 1e-12);
    assert!(rows[0]["statuses"]["unidentified"] == 20 && rows[0]["intervals"] == 20, "{}", rows[0]);
    assert!(rows[3]["estimates"] == 0 && rows[3]["mean"].is_null(), "{}", rows[3]);
}

fn saved(study: &str, folder: &Path, flags: &str) -> Run {
    run_on(study, &format!("study FILE --format csv --out '{}' {flags}", folder.display()))
}

#[test]
fn threads_shards_and_kills_change_no_byte() {
    let study = SMALL.replace("= 25", "= 600");
    let expected = run_on(&study, "study FILE --format csv --threads 1").out;
    assert_eq!(run_on(&study, "study FILE --format csv --threads 2").out, expected);
    let [shards, killed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    for index in [3, 1, 4, 2] {
        let run = saved(&study, shards.path(), &format!("--shard {index}/4"));
        assert!(run.status == 0 && run.out.is_empty(), "{}", run.err);
    }
    let count = |folder: &Path| folder.read_dir().unwrap().count();
    assert_eq!((count(shards.path()), saved(&study, shards.path(), "").out), (121, expected.clone()));
    let (source, mut uniform) = (file(&study), dists::uniforms(1, 0));
    for _ in 0..8 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_foxrel"));
        command.arg("study").arg(&source).arg("--out").arg(killed.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        std::thread::sleep(Duration::from_secs_f64(0.08 * uniform()));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    assert_eq!(saved(&study, killed.path(), "").out, expected);
}

#[test]
fn a_folder_is_refused_once_the_study_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let first = saved(SMALL, folder.path(), "").out;
    assert_eq!(saved(&format!("# A remark\n{}", SMALL.replace("(X, 1)", "(X,1.0)")), folder.path(), "").out, first);
    for (old, new) in
        [("= 25", "= 26"), ("2.5", "2.6"), ("type1(1)", "type1(2)"), ("sf(", "cdf("), ("sizes", "seed = 2\nsizes")]
    {
        let run = saved(&SMALL.replace(old, new), folder.path(), "");
        assert!(run.status == 2 && run.err.contains("another study"), "{new}: {}", run.err);
    }
    let block = folder.path().join("design-2-from-11.json");
    let text = std::fs::read_to_string(&block).unwrap();
    for (contents, words) in [(&text[..99], "damaged"), (&text.replace("\"format\":1", "\"format\":99"), "format 99")] {
        std::fs::write(&block, contents).unwrap();
        assert!(saved(SMALL, folder.path(), "").err.contains(words));
    }
}

/// The folder was written by the first release. It must never be written again.
#[test]
fn results_in_format_1_open_whole() {
    let (stored, copy) = (path("tests/stored/format-1"), tempfile::tempdir().unwrap());
    for entry in stored.join("results").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), copy.path().join(entry.file_name())).unwrap();
    }
    let names = |folder: &Path| folder.read_dir().unwrap().count();
    let [study, model, folder] = [stored.join("study.toml"), stored.join("model.fox"), copy.path().into()]
        .map(|path| path.display().to_string());
    let run = foxrel(&["study", &study, "--file", &model, "--out", &folder]);
    assert_eq!(run.out, std::fs::read_to_string(stored.join("table.txt")).unwrap(), "{}", run.err);
    assert_eq!(names(copy.path()), names(&stored.join("results")));
}

#[test]
fn a_bad_study_is_refused_with_its_cause() {
    let cases = [
        ("replicates", "replicate", "unknown field `replicate`"),
        ("truth", "true", "samples.X"),
        ("b0)", "b1)", "`b1` is not defined"),
        ("\"Weibull\"", "\"Weibull(shape, 2 * scale)\"\nsize = 'n / 3'", "whole number"),
        ("\"Weibull\"", "\"Gamma\"", "`shape` has no true value"),
        ("type1(1)", "type2(6)", "share"),
        ("type1(1)", "progressive([1, 1])", "4 units, but the size is 8"),
        ("type1(1)", "hybrid(1)", "type1(time)"),
        ("mps", "mom", "no method"),
        ("= 25", "= 0", "replicates"),
    ];
    for (old, new, words) in cases {
        let run = run_on(SMALL.replacen(old, new, 1), "study FILE");
        assert!(run.status == 2 && run.err.contains(words), "{new}: {}", run.err);
    }
}
