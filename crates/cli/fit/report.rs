//! Ranked fits, as tables or as JSON.

use std::io::{self, Write};

use inference::{LifeTableRow, Sample, Test};
use lang::{Cell, FitReport, Fitted, Statistic};
use serde_json::{Value, json};

use crate::estimation::{self, Estimation};
use crate::output::{Choice, Column, Format, Sheet, Style, method};

/// Each statistic, and its name. The last five need a bootstrap or a posterior.
const STATISTICS: [(Statistic, &str); 17] = [
    (Statistic::K, "k"),
    (Statistic::Loglik, "loglik"),
    (Statistic::Aic, "aic"),
    (Statistic::Aicc, "aicc"),
    (Statistic::Bic, "bic"),
    (Statistic::Hqic, "hqic"),
    (Statistic::Ks, "ks"),
    (Statistic::KsP, "ks_p"),
    (Statistic::Ad, "ad"),
    (Statistic::Cvm, "cvm"),
    (Statistic::WStar, "w_star"),
    (Statistic::AStar, "a_star"),
    (Statistic::KsBootstrapP, "ks_p_boot"),
    (Statistic::AdBootstrapP, "ad_p_boot"),
    (Statistic::CvmBootstrapP, "cvm_p_boot"),
    (Statistic::LogEvidence, "log_evidence"),
    (Statistic::LogEvidenceError, "log_evidence_error"),
];
/// In CSV these come last, so that scripts find the others in their released places.
const LAST_IN_CSV: [&str; 3] = ["hqic", "w_star", "a_star"];
const TESTS: [&str; 4] = ["test", "statistic", "df", "p"];
const LIFE_TABLES: [&str; 7] = ["group", "cause", "time", "at_risk", "failed", "survival", "incidence"];

/// The name of every column.
pub fn columns() -> impl Iterator<Item = &'static str> + Clone {
    let first = ["model", "method", "status"].into_iter().chain(STATISTICS.map(|own| own.1));
    first.chain(["quantity"]).chain(estimation::COLUMNS).chain(TESTS).chain(LIFE_TABLES)
}

/// What is shown of a report, and how.
pub struct Shown<'a> {
    pub style: Style,
    pub choice: &'a Choice,
    pub estimation: &'a Estimation,
    /// Whether the tables with no model were asked for.
    pub has_tables: bool,
    pub are_causes: bool,
}

fn test(test: Option<Test>) -> Value {
    json!(test.map(|Test { statistic, df, p, .. }| json!({"statistic": statistic, "df": df, "p": p})))
}

fn life_table(rows: &[LifeTableRow]) -> Value {
    let row = |own: &LifeTableRow| {
        let mut fields = estimation::object(Some(&own.estimate));
        (fields["time"], fields["at_risk"], fields["failed"]) =
            (json!(own.time), json!(own.at_risk), json!(own.failed));
        fields
    };
    rows.iter().map(row).collect()
}

/// Columns of which the first so many name the rows.
fn named<'a>(names: impl IntoIterator<Item = &'a str>, keys: usize) -> Vec<Column> {
    names
        .into_iter()
        .enumerate()
        .map(|(place, name)| if place < keys { Column::named(name).key() } else { Column::named(name) })
        .collect()
}

impl Shown<'_> {
    fn statistics(&self) -> impl Iterator<Item = (Statistic, &'static str)> {
        STATISTICS.into_iter().filter(|(_, name)| {
            (self.estimation.bootstrap.is_some() || !name.ends_with("_boot"))
                && (self.estimation.is_bayes() || !name.starts_with("log_evidence"))
        })
    }

    fn document(&self, fitted: &Fitted) -> Value {
        let tests = |named: &[(String, Option<Test>)]| named.iter().map(|(name, own)| (name, test(*own))).collect();
        let laws = fitted.labels().iter().zip(fitted.laws().iter().cloned()).filter(|own| !own.0.is_empty());
        let fields: [(&str, Value); 15] = [
            ("model", fitted.model().into()),
            ("method", fitted.method().to_string().into()),
            ("interval", fitted.interval().to_string().into()),
            ("status", estimation::status(fitted).into()),
            ("notes", fitted.notes().into()),
            ("warnings", fitted.warnings().into()),
            ("expression", fitted.laws().first().cloned().into()),
            ("expressions", laws.collect()),
            ("parameters", estimation::objects(fitted.parameters())),
            ("covariance", estimation::covariance(fitted)),
            ("estimates", estimation::objects(fitted.estimates())),
            ("accelerations", estimation::objects(fitted.accelerations())),
            ("terms", tests(fitted.terms())),
            ("tests", tests(fitted.tests())),
            ("likelihood_ratio", test(fitted.likelihood_ratio())),
        ];
        let statistic = |(kind, name)| {
            let x = fitted.statistic(kind);
            (name, if kind == Statistic::K { json!(x.map(|k| k as u64)) } else { json!(x) })
        };
        fields.into_iter().chain(self.statistics().map(statistic)).collect()
    }

    fn summary(&self, fitted: &Fitted) -> Vec<Cell> {
        use Statistic::{Aic, Aicc, Bic, Hqic, K, LogEvidence, LogEvidenceError, Loglik};
        let cell = |(kind, _): (Statistic, _)| match (kind, fitted.statistic(kind)) {
            (K, Some(k)) => Cell::Number(k.to_string()),
            (Loglik | Aic | Aicc | Bic | Hqic | LogEvidence, x) => self.style.criterion(x),
            (_, x) => self.style.statistic(x, if kind == LogEvidenceError { 1 } else { 4 }),
        };
        let way = (self.estimation.methods.len() > 1).then(|| method(fitted.method(), self.style.format));
        let words = way.into_iter().chain([fitted.model().into(), estimation::status(fitted)]);
        words.map(Cell::Text).chain(self.statistics().map(cell)).collect()
    }

    /// The statistics of each fit, and its estimates. As CSV the second has the first beside each estimate.
    fn fits(&self, fits: &[Fitted]) -> [Sheet; 2] {
        let (is_csv, keys) = (self.style.format == Format::Csv, self.estimation.methods.len().min(2));
        let first = ["method", "model", "status"].into_iter().skip(2 - keys);
        let columns = named(first.chain(self.statistics().map(|own| own.1)), keys);
        let (mut rows, kept) = (Vec::new(), if is_csv { columns.len() } else { keys });
        for fitted in fits.iter().filter(|fitted| is_csv || !fitted.laws().is_empty()) {
            let (summary, nothing) = (self.summary(fitted), (String::new(), None));
            let none = (is_csv && fitted.parameters().len() + fitted.estimates().len() == 0).then_some(&nothing);
            let named = fitted.parameters().iter().chain(fitted.estimates()).chain(fitted.accelerations()).chain(none);
            rows.extend(
                named.map(|own| [&summary[..kept], &self.estimation.row(fitted.method(), own, self.style)].concat()),
            );
        }
        let longer =
            [&columns[..kept], &named(["quantity"].into_iter().chain(self.estimation.columns().iter().copied()), 1)]
                .concat();
        let mut order: Vec<usize> = (0..longer.len()).collect();
        order.sort_by_key(|&place| LAST_IN_CSV.contains(&&*longer[place].name));
        [
            Sheet { columns, rows: fits.iter().map(|fitted| self.summary(fitted)).collect() },
            Sheet { columns: longer, rows }.select(&order),
        ]
    }

    fn tests(&self, report: &FitReport) -> Sheet {
        let row = |model: &str, name: String, Test { statistic: value, df, p, .. }: Test| {
            let [value, p] = [value, p].map(|x| self.style.statistic(Some(x), 4));
            vec![Cell::Text(model.into()), Cell::Text(name), value, Cell::Number(df.to_string()), p]
        };
        let mut rows = Vec::new();
        for fitted in report.fits() {
            let terms = fitted.terms().iter().map(|(name, own)| (format!("without {name}"), *own));
            let all = terms
                .chain(fitted.tests().iter().cloned())
                .chain([("one law for all".into(), fitted.likelihood_ratio())]);
            rows.extend(all.filter_map(|(name, own)| Some(row(fitted.model(), name, own?))));
        }
        let log_rank = if self.style.format == Format::Latex { "log-rank test" } else { "log-rank" };
        rows.extend(report.log_rank().map(|own| row("none", log_rank.into(), own)));
        Sheet { columns: named(["model"].into_iter().chain(TESTS), 2), rows }
    }

    fn life_tables(&self, report: &FitReport) -> Sheet {
        let row = |part: &String, LifeTableRow { time, at_risk, failed, estimate, .. }: &LifeTableRow| {
            let figures = [Some(estimate.value()), estimate.se(), estimate.lower(), estimate.upper()]
                .map(|x| self.style.statistic(x, 4));
            let (part, counts) = (
                if part.is_empty() { Cell::Missing } else { Cell::Text(part.clone()) },
                [at_risk, failed].map(|own| Cell::Number(own.to_string())),
            );
            [part, Cell::Double(*time)].into_iter().chain(counts).chain(figures).collect()
        };
        let tables = report.tables().iter().filter(|_| self.has_tables);
        let [part, figure] = if self.are_causes { ["cause", "incidence"] } else { ["group", "survival"] };
        let rows = tables.flat_map(|(part, rows)| rows.iter().map(|own| row(part, own))).collect();
        Sheet { columns: named([part, "time", "at_risk", "failed", figure, "se", "lower", "upper"], 2), rows }
    }

    pub fn json(&self, sample: &Sample, report: &FitReport, warnings: &[String]) -> Value {
        let tables = report.tables().iter().map(|(part, rows)| json!({"name": part, "rows": life_table(rows)}));
        let mut document = json!({
            "n": sample.n(),
            "failures": sample.failures(),
            "fits": [],
            "log_rank": test(report.log_rank()),
            "kaplan_meier": [],
            "incidence": [],
            "warnings": warnings,
        });
        document["fits"] = report.fits().iter().map(|fitted| self.document(fitted)).collect();
        document[if self.are_causes { "incidence" } else { "kaplan_meier" }] = tables.collect();
        document
    }

    pub fn write(&self, out: &mut impl Write, report: &FitReport) -> io::Result<()> {
        let [summaries, estimates] = self.fits(report.fits());
        let sheets = match self.style.format {
            Format::Csv if self.has_tables => vec![self.life_tables(report)],
            Format::Csv => vec![estimates],
            _ => vec![summaries, estimates, self.tests(report), self.life_tables(report)],
        };
        self.choice.write(out, self.style.format, sheets)
    }
}
