//! Simulation studies: against exact results, and the same however they are run.

mod common;

use common::{SMALL_STUDY as SMALL, path, run_on};
use serde_json::Value;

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
        ("= 25", "= 1e3", "expected a whole number"),
        ("[8]", "8", "expected a list"),
    ];
    for (old, new, words) in cases {
        let run = run_on(SMALL.replacen(old, new, 1), "study FILE");
        assert!(run.status == 2 && run.err.contains(words), "{new}: {}", run.err);
    }
}

/// The median of the estimate `n / G` of a unit rate is `n` over that of the gamma variable, which is 9.668715 for ten.
#[test]
fn medians_stand_where_means_are_of_points_on_the_way_to_a_limit() {
    let row = exponential(10, "");
    common::assert_near(&row["median"], 2.0 * 10.0 / 9.668_715, 0.012);
    assert!(row["limits"] == 0 && row["median_abs_error"].as_f64() > Some(0.4), "{row}");
    let study = "replicates = 20\nsizes = [12]\n[samples.X]\ntruth = 'ExponentiatedWeibull(1, 1, 3)'\nmodel = 'ExponentiatedWeibull'";
    let (json, table) = (run_on(study, "study FILE --format json").json(), run_on(study, "study FILE"));
    let (row, warning) = (&json["rows"][2], json["warnings"][0].as_str().unwrap());
    assert!(
        row["limits"].as_u64() > Some(0) && warning.contains(&format!("{} of 20 estimates", row["limits"])),
        "{json}"
    );
    assert!(table.out.contains("median") && table.err.contains("warning: for shape"), "{}", table.err);
}

#[test]
fn resampling_a_progressive_test_is_warned_of() {
    let warns = |censoring: &str| {
        let sample = format!("truth = 'Exponential(2)'\nmodel = 'Exponential'\ncensoring = '{censoring}'");
        let study = format!("replicates = 3\nsizes = [6]\ninterval = 'bootstrap'\n[samples.X]\n{sample}");
        run_on(study, "study FILE").err.contains("wrong for a progressive test")
    };
    assert_eq!(["progressive([2, 0, 1])", "progressive([0, 0, 3])"].map(warns), [true, false]);
    let warnings = |data| common::fit(data, "--model Weibull --interval bootstrap --bootstrap 9")["warnings"].take();
    assert!(warnings("time,removed\n1,2\n2.5,0\n3,0\n4,1\n")[0].is_string() && warnings("1 2 2.5+ 4 5+")[0].is_null());
}
