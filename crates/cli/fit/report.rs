//! Ranked fits, as tables or as JSON.

use std::io::{self, Write};

use inference::Sample;
use lang::{Cell, Fitted, Statistic};
use serde_json::{Value, json};

use crate::estimation::{self, COLUMNS, Estimation};
use crate::output::{Format, statistic, write_json, write_table};

/// Each statistic, its name in JSON and CSV, and its heading. The last three need a bootstrap.
const STATISTICS: [(Statistic, &str, &str); 12] = [
    (Statistic::K, "k", "k"),
    (Statistic::Loglik, "loglik", "loglik"),
    (Statistic::Aic, "aic", "AIC"),
    (Statistic::Aicc, "aicc", "AICc"),
    (Statistic::Bic, "bic", "BIC"),
    (Statistic::Ks, "ks", "KS"),
    (Statistic::KsP, "ks_p", "KS p"),
    (Statistic::Ad, "ad", "AD"),
    (Statistic::Cvm, "cvm", "CvM"),
    (Statistic::KsBootstrapP, "ks_p_boot", "KS boot p"),
    (Statistic::AdBootstrapP, "ad_p_boot", "AD boot p"),
    (Statistic::CvmBootstrapP, "cvm_p_boot", "CvM boot p"),
];

fn document(fitted: &Fitted, estimation: &Estimation, shown: usize) -> Value {
    let mut fields = json!({
        "model": fitted.model(),
        "method": estimation.method.to_string(),
        "interval": estimation.interval().to_string(),
        "status": estimation::status(fitted),
        "notes": fitted.notes(),
        "warnings": fitted.warnings(),
        "expression": fitted.laws().first(),
        "parameters": estimation::objects(fitted.parameters()),
        "estimates": estimation::objects(fitted.estimates()),
    });
    for &(kind, name, _) in &STATISTICS[..shown] {
        let x = fitted.statistic(kind);
        fields[name] = if kind == Statistic::K { json!(x.map(|k| k as u64)) } else { json!(x) };
    }
    fields
}

fn summary(fitted: &Fitted, format: Format, shown: usize) -> Vec<Cell> {
    use Statistic::{Aic, Aicc, Bic, K, Loglik};
    let cell = |&(kind, ..): &(Statistic, _, _)| match (kind, fitted.statistic(kind)) {
        (K, Some(k)) => Cell::Number(k.to_string()),
        (Loglik | Aic | Aicc | Bic, Some(x)) if format != Format::Csv => Cell::Number(format!("{x:.3}")),
        (_, x) => statistic(x, 4, format),
    };
    let words = [fitted.model().into(), estimation::status(fitted)].map(Cell::Text);
    words.into_iter().chain(STATISTICS[..shown].iter().map(cell)).collect()
}

pub fn write(
    out: &mut impl Write,
    format: Format,
    sample: &Sample,
    estimation: &Estimation,
    fits: &[Fitted],
    warnings: &[String],
) -> io::Result<()> {
    let shown = if estimation.bootstrap.is_some() { 12 } else { 9 };
    if format == Format::Json {
        let documents: Vec<Value> = fits.iter().map(|fitted| document(fitted, estimation, shown)).collect();
        return write_json(
            out,
            &json!({"n": sample.n(), "failures": sample.failures(), "fits": documents, "warnings": warnings}),
        );
    }
    let headings =
        STATISTICS[..shown].iter().map(|&(_, name, heading)| if format == Format::Csv { name } else { heading });
    let mut names: Vec<&str> = ["model", "status"].into_iter().chain(headings).collect();
    // CSV is one table, in which a fit's statistics stand beside each of its estimates.
    let (mut rows, kept) = (Vec::new(), if format == Format::Csv { names.len() } else { 1 });
    for fitted in fits.iter().filter(|fitted| format == Format::Csv || !fitted.laws().is_empty()) {
        let (summary, nothing) = (summary(fitted, format, shown), (String::new(), None));
        let none =
            (format == Format::Csv && fitted.parameters().len() + fitted.estimates().len() == 0).then_some(&nothing);
        let named = fitted.parameters().iter().chain(fitted.estimates()).chain(none);
        rows.extend(named.map(|named| [&summary[..kept], &estimation::row(named, format)].concat()));
    }
    if format != Format::Csv {
        let summaries: Vec<_> = fits.iter().map(|fitted| summary(fitted, format, shown)).collect();
        write_table(out, format, &names, &summaries)?;
        if rows.is_empty() {
            return Ok(());
        }
        writeln!(out)?;
    }
    names.splice(kept.., ["quantity"].into_iter().chain(COLUMNS));
    write_table(out, format, &names, &rows)
}
