//! A study's rows, as a table or as JSON, and notes on the replicates that are not in them.

use std::collections::BTreeSet;

use inference::{Estimate, Method, Summary};
use lang::{Cell, StudyRow};
use serde_json::{Value, json};

use crate::output::{Column, Format, Sheet, Style, method};

const FIGURES: [&str; 10] =
    ["truth", "mean", "bias", "bias_se", "mse", "mse_se", "coverage", "coverage_se", "length", "length_se"];
/// The digits of each. A standard error has two.
const DIGITS: [usize; 10] = [4, 4, 4, 2, 4, 2, 4, 2, 4, 2];
/// People are shown these only where some estimates are on the way to a limit.
const MEDIANS: [&str; 2] = ["median", "median_abs_error"];

/// What else tells rows apart. Each is a column where rows differ in it.
type Choice = (&'static str, fn(&Summary) -> Option<String>);
const CHOICES: [Choice; 2] =
    [("loss", |row| Some(row.loss()?.to_string())), ("interval", |row| Some(row.interval()?.to_string()))];

fn medians(row: &Summary) -> [Option<f64>; 2] {
    [row.median(), row.median_absolute_error()].map(|own| Some(own?.value()))
}

fn figures(row: &Summary) -> Vec<Option<f64>> {
    let pair = |figure: Option<Estimate>| [figure.map(|own| own.value()), figure.and_then(|own| own.se())];
    let mean = row.bias().map(|bias| row.truth() + bias.value());
    [[Some(row.truth()), mean], pair(row.bias()), pair(row.mse()), pair(row.coverage()), pair(row.length())].concat()
}

/// A value of the grid, as it was written.
fn setting(value: &Cell) -> Value {
    match value {
        Cell::Double(x) => json!(x),
        Cell::Number(whole) => json!(whole.parse::<i64>().ok()),
        other => other.text().into(),
    }
}

fn document(own: &StudyRow) -> Value {
    let (n, point, row) = (own.n(), own.grid(), own.summary());
    let grid: Value = point.iter().map(|(name, value)| (name.clone(), setting(value))).collect();
    let mut fields = json!({"n": n, "grid": grid, "method": row.method().to_string(), "estimand": row.estimand()});
    CHOICES.into_iter().for_each(|(name, of)| fields[name] = json!(of(row)));
    FIGURES.into_iter().zip(figures(row)).for_each(|(name, x)| fields[name] = json!(x));
    for (name, count) in [("failed", row.failed()), ("estimates", row.estimates()), ("intervals", row.intervals())] {
        fields[name] = count.into();
    }
    MEDIANS.into_iter().zip(medians(row)).for_each(|(name, x)| fields[name] = json!(x));
    fields["limits"] = row.limits().into();
    fields["statuses"] = row.statuses().collect();
    fields
}

fn cell(value: &Cell) -> Cell {
    if matches!(value, Cell::Double(_)) { Cell::Number(setting(value).to_string()) } else { value.clone() }
}

pub fn json(rows: &[StudyRow], warnings: &[String]) -> Value {
    json!({"rows": rows.iter().map(document).collect::<Vec<_>>(), "warnings": warnings})
}

/// The name of every column but the grid's.
pub fn columns() -> impl Iterator<Item = &'static str> + Clone {
    ["n", "method", "loss", "interval", "estimand"]
        .into_iter()
        .chain(FIGURES)
        .chain(["failed", "limits"])
        .chain(MEDIANS)
}

/// The table. Its keys are the size, the grid, what tells the estimators apart, and the estimand.
pub fn sheet(style: Style, rows: &[StudyRow]) -> Sheet {
    let (format, grid) =
        (style.format, rows.iter().take(1).flat_map(StudyRow::grid).map(|(name, _)| Column::formula(name)));
    let has_medians = format == Format::Csv || rows.iter().any(|row| row.summary().limits() > 0);
    let differ = |of: fn(&Summary) -> Option<String>| {
        rows.iter().filter_map(|row| of(row.summary())).collect::<BTreeSet<_>>().len() > 1
    };
    let choices: Vec<_> = CHOICES.into_iter().filter(|(_, of)| differ(*of)).collect();
    let ways = ["method"].into_iter().chain(choices.iter().map(|own| own.0));
    let keys = [Column::named("n")].into_iter().chain(grid).chain(ways.chain(["estimand"]).map(Column::named));
    let more = ["limits"].into_iter().chain(MEDIANS).filter(|_| has_medians);
    let columns: Vec<Column> =
        keys.map(Column::key).chain(FIGURES.into_iter().chain(["failed"]).chain(more).map(Column::named)).collect();
    let cells = |own: &StudyRow| {
        let (n, point, row) = (own.n(), own.grid(), own.summary());
        let figure = |(digits, x)| style.statistic(x, digits);
        let mut cells = vec![Cell::Number(n.to_string())];
        cells.extend(point.iter().map(|(_, value)| cell(value)));
        cells.push(Cell::Text(method(row.method(), format)));
        cells.extend(choices.iter().map(|(_, of)| of(row).map_or(Cell::Missing, Cell::Text)));
        cells.push(Cell::Text(row.estimand().into()));
        cells.extend(DIGITS.into_iter().zip(figures(row)).map(figure));
        cells.push(Cell::Number(row.failed().to_string()));
        cells.push(Cell::Number(row.limits().to_string()));
        cells.extend(medians(row).map(|x| style.statistic(x, 4)));
        cells.truncate(columns.len());
        cells
    };
    Sheet { rows: rows.iter().map(cells).collect(), columns }
}

fn subject(own: &StudyRow) -> String {
    let place: String = own.grid().iter().map(|(name, value)| format!(", {name} = {}", cell(value).text())).collect();
    let loss = own.summary().loss().map_or(String::new(), |loss| format!(" under the {loss} loss"));
    format!("{} by {}{loss} at n = {}{place}", own.summary().estimand(), own.summary().method(), own.n())
}

/// Each warning once, with the first row that has it.
pub fn warnings(rows: &[StudyRow]) -> Vec<String> {
    let mut all: Vec<(&String, &StudyRow, usize)> = Vec::new();
    for (warning, row) in rows.iter().flat_map(|row| row.summary().warnings().iter().map(move |own| (own, row))) {
        match all.iter_mut().find(|known| known.0 == warning) {
            Some(known) => known.2 += 1,
            None => all.push((warning, row, 0)),
        }
    }
    let others = |count: usize| if count > 0 { format!(" and {count} more of the rows") } else { String::new() };
    all.into_iter().map(|(warning, row, count)| format!("for {}{}, {warning}", subject(row), others(count))).collect()
}

/// What a row leaves out, if anything.
pub fn note(own: &StudyRow, replicates: u32) -> Option<String> {
    let row = own.summary();
    let (missing, bare) = (replicates - row.estimates(), row.estimates() - row.intervals());
    let reason = row.reason().map_or(String::new(), |reason| format!(" (the first: {})", reason.trim_end_matches('.')));
    let parts = [
        (missing > 0).then(|| format!("{missing} gave no estimate{reason}")),
        (bare > 0 && (row.intervals() > 0 || row.method() == Method::Mle))
            .then(|| format!("{bare} gave an estimate but no interval")),
    ];
    let left_out = parts.into_iter().flatten().reduce(|first, second| format!("{first}, and {second}"))?;
    Some(format!("note on {}: of {replicates} replicates, {left_out}", subject(own)))
}
