//! The papers' printed tables beside computed values: `cargo xtask verify`.
//!
//! Each table's file holds the printed value, a value recomputed by another program, and a verdict.
//! The test asserts all three before it compares the report with its snapshot, so accepting a
//! snapshot cannot make a disagreement pass.

mod claims;
#[path = "../common/mod.rs"]
mod common;
mod princy;

use std::collections::HashMap;
use std::fmt::Write;

use common::{agrees, path};
use dists::{Exponential, Expr, Gamma, GammaWeibull, Pathway, Result, shift};
use stress_strength::{reliability, standby, standby_marginal};
use systems::{Reduction, Structure, copies, equivalence_factor, parallel, series, survivor_equivalence};

type Row = HashMap<String, String>;

fn rows(table: &str) -> Vec<Row> {
    csv::Reader::from_path(path(&format!("tests/published/{table}.csv")))
        .unwrap()
        .deserialize()
        .map(|row| row.unwrap())
        .collect()
}

/// How a printed decimal relates to the computed value.
fn verdict(printed: &str, computed: f64) -> &'static str {
    let places = printed.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    match (computed - printed.parse::<f64>().unwrap()) * 10_f64.powi(places as i32) {
        -0.5..=0.5 => "agrees",
        0.0..1.0 => "agrees, truncated",
        _ => "misprint",
    }
}

#[test]
fn mathai_princy_table_1() {
    let mut report = String::from("Mathai and Princy (2016), Table 1: P(strength > stress)\n\n");
    writeln!(report, "{:<34}{:<17}{:<24}verdict", "a, a1, eta, eta1, q, q1", "printed", "computed").unwrap();
    let (table, mut agreeing) = (rows("mathai_princy_table1"), 0);
    for row in &table {
        let law = |names: [&str; 3]| {
            let [a, eta, q] = names.map(|name| row[name].parse::<Expr>().unwrap());
            Pathway::new(a, 2, eta, q)
        };
        let compute = || -> Result<_> { reliability(&law(["a", "eta", "q"])?, &law(["a1", "eta1", "q1"])?).digits(20) };
        let (computed, found) = match compute() {
            Ok(value) => {
                assert!(agrees(&value.to_string(), &row["recomputed"], 20), "{row:?}: computed {value}");
                let found = verdict(&row["printed"], value.to_f64().unwrap());
                assert!(found.starts_with(&row["verdict"]), "{row:?}: {found}");
                agreeing += usize::from(found.starts_with("agrees"));
                (value.to_string(), found.to_string())
            }
            Err(error) => {
                assert_eq!(row["verdict"], "not-reproducible", "{row:?}: {error}");
                ("refused".into(), error.to_string())
            }
        };
        let inputs = ["a", "a1", "eta", "eta1", "q", "q1"].map(|name| row[name].as_str()).join(", ");
        writeln!(report, "{inputs:<34}{:<17}{computed:<24}{found}", row["printed"]).unwrap();
    }
    writeln!(report, "\n{agreeing} of {} rows agree.", table.len()).unwrap();
    println!("\n{report}");
    insta::assert_snapshot!(report);
}

/// Checks a table cell by cell, and lists the cells that are not correctly rounded.
fn cells(title: &str, table: &str, place: &[&str], compute: fn(&Row) -> Result<Expr>) -> String {
    let (table, mut listed) = (rows(table), Vec::new());
    for row in &table {
        let value = compute(row).unwrap().digits(20).unwrap();
        assert!(agrees(&value.to_string(), &row["recomputed"], 20), "{row:?}: computed {value}");
        let rounded = verdict(&row["printed"], value.to_f64().unwrap()) == "agrees";
        assert_eq!(rounded, row["verdict"] == "agrees", "{row:?}");
        let place = place.iter().map(|name| format!("{name} = {}", row[*name])).collect::<Vec<_>>().join(", ");
        listed.extend(
            (!rounded)
                .then(|| format!("  {place:<36}printed {:<10}right {:.6}\n", row["printed"], value.to_f64().unwrap())),
        );
    }
    let report = format!("{title}: {} of {} cells agree\n{}", table.len() - listed.len(), table.len(), listed.concat());
    println!("\n{report}");
    report
}

fn pogany(row: &Row) -> Result<Expr> {
    let [alpha, mu, a, kappa, x] = ["alpha", "mu", "a", "kappa", "x"].map(|name| row[name].parse::<Expr>().unwrap());
    let (law, [n, q, r]) =
        (GammaWeibull::new(alpha, mu, a, kappa)?, ["n", "q", "r"].map(|name| row[name].parse::<u32>().unwrap_or(0)));
    let improved = || Ok([copies(&parallel([copies(&law, 2)])?, q), copies(&law, n - q)]);
    Ok(match row["quantity"].as_str() {
        "R" => law.sf(x),
        "S_series" => series([copies(&law, n)])?.sf(x),
        "S_parallel" => parallel([copies(&law, n)])?.sf(x),
        "rho_series" => equivalence_factor(&law, Structure::Series, r, q, x, Reduction::Time),
        "rho_parallel" => equivalence_factor(&law, Structure::Parallel, r, q, x, Reduction::Time),
        "sef_series" => survivor_equivalence(&improved().and_then(series)?, &series([copies(&law, n)])?, x),
        "sef_parallel" => survivor_equivalence(&improved().and_then(parallel)?, &parallel([copies(&law, n)])?, x),
        other => panic!("there is no quantity {other}"),
    })
}

#[test]
fn pogany_tables() {
    let table = |k| {
        cells(
            &format!("Pogany, Tomas and Tudor (2013), Table {k}"),
            &format!("pogany_table{k}"),
            &["x", "quantity"],
            pogany,
        )
    };
    insta::assert_snapshot!([1, 2, 3].map(table).join("\n"));
}

fn mirajkar(row: &Row) -> Result<Expr> {
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| row[name].parse::<Expr>().unwrap());
    let pairs = vec![(shift(&Exponential::new(a)?, b)?, Gamma::with_rate(c, d)?); row["index"].parse().unwrap()];
    Ok(if row["quantity"] == "marginal" { standby_marginal(&pairs, pairs.len()) } else { standby(&pairs) })
}

#[test]
fn mirajkar_tables() {
    let table = |k| {
        cells(
            &format!("Mirajkar and Kore (2014), Table {k}"),
            &format!("mirajkar_table{k}"),
            &["a", "c", "index"],
            mirajkar,
        )
    };
    insta::assert_snapshot!([1, 2].map(table).join("\n"));
}

#[test]
fn a_wrong_last_digit_is_a_misprint() {
    assert_eq!(
        ["0.9317", "0.9316", "0.9318", "0.9315"].map(|printed| verdict(printed, 0.93166)),
        ["agrees", "agrees, truncated", "misprint", "misprint"]
    );
}
