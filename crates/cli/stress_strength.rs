//! `foxrel stress-strength`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use lang::{Error, Runner, Statistic, StressStrengthRequest};
use serde_json::json;

use crate::Streams;
use crate::data::{self, Data};
use crate::estimation::{self, Estimation};
use crate::flags::Common;
use crate::output::{Choice, Column, Format, Sheet, check_writable};
use crate::plot::{Page, Target};
use crate::posterior;
use crate::status::{Outcome, Status};

#[derive(Args)]
pub struct Options {
    /// The sample of strengths
    #[arg(long, value_name = "FILE")]
    strength: PathBuf,
    /// The sample of stresses
    #[arg(long, value_name = "FILE")]
    stress: PathBuf,
    /// The model that each sample is fitted to, separately
    #[arg(long, default_value = "Weibull", conflicts_with_all = ["strength_model", "stress_model"])]
    model: String,
    /// The model of the strengths. A free name that the model of the stresses uses too is shared
    #[arg(long, value_name = "MODEL", requires = "stress_model")]
    strength_model: Option<String>,
    /// The model of the stresses
    #[arg(long, value_name = "MODEL", requires = "strength_model")]
    stress_model: Option<String>,
    /// The system holds if at least this many of its strengths exceed the stress
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    s: u32,
    /// The number of its strengths
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u32).range(1..=1_000_000_000))]
    k: u32,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    estimation: Estimation,
    #[command(flatten)]
    data: Data,
}

pub fn run(options: &Options, common: &Common, runner: &Runner, streams: &mut Streams) -> Outcome {
    let request = match (&options.strength_model, &options.stress_model) {
        (Some(strength), Some(stress)) => StressStrengthRequest::shared(strength, stress),
        _ => StressStrengthRequest::new(&options.model),
    };
    let request = request.s_out_of_k(options.s, options.k).estimation(options.estimation.settings()?);
    let [method] = options.estimation.methods[..] else {
        return Err(Error::usage("stress-strength takes one --method").into());
    };
    options.choice.check(["quantity"].into_iter().chain(estimation::COLUMNS))?;
    let (target, style) = (Target::new(&options.page)?, common.style(Format::Table));
    if target.is_some() && !options.estimation.is_bayes() {
        return Err(
            Error::usage("--plot draws posteriors, and needs --method bayes; `foxrel fit` draws each sample").into()
        );
    }
    let reader = options.data.reader()?;
    options.estimation.draws.as_deref().map(check_writable).transpose()?;
    let mut read = |path| match data::read(&reader, path, streams)?.samples() {
        [only] => Ok(only.clone()),
        _ => Err(Error::usage(
            "give --time once; for a dependent strength and stress, fit a joint law and estimate `reliability(X)`",
        )),
    };
    let (report, whole) = request.run_on(runner, || Ok([read(&options.strength)?, read(&options.stress)?]))?;
    let (fit, reliability, nonparametric) = (report.fit(), report.reliability(), report.nonparametric());
    fit.warnings().iter().for_each(|warning| streams.warn(warning.clone()));
    let (status, loglik) = (estimation::status(fit), fit.statistic(Statistic::Loglik));
    let evidence = fit.statistic(Statistic::LogEvidence);
    let parameters = if fit.laws().is_empty() { &[] } else { fit.parameters() };
    match style.format {
        Format::Json => {
            let document = json!({
                "reliability": estimation::object(reliability.as_ref()),
                "nonparametric": estimation::object(nonparametric.as_ref()),
                "status": status,
                "notes": fit.notes(),
                "warnings": streams.warnings,
                "loglik": loglik,
                "log_evidence": evidence,
                "covariance": estimation::covariance(fit),
                "parameters": estimation::objects(parameters),
                "strength": fit.laws().first(),
                "stress": fit.laws().last(),
            });
            streams.json(document)?;
        }
        format => {
            let first = [("reliability".into(), reliability), ("nonparametric".into(), nonparametric)];
            let rows: Vec<_> =
                first.iter().chain(parameters).map(|named| options.estimation.row(method, named, style)).collect();
            let figures = options.estimation.columns().iter().map(|own| Column::named(own));
            let columns = [Column::named("quantity").key()].into_iter().chain(figures).collect();
            streams.check_latex(format, parameters.iter().map(|own| &own.0));
            options.choice.write(&mut streams.out, format, vec![Sheet { columns, rows }])?;
            let loglik = loglik.map_or(String::new(), |loglik| format!(", loglik {loglik:.3}"));
            let evidence = evidence.map_or(String::new(), |log| format!(", log evidence {log:.3}"));
            streams.inform(format!("status {status}{loglik}{evidence}"));
        }
    }
    streams.notes("the fit", fit.notes());
    if let Some(whole) = &whole {
        options.estimation.draws.iter().try_for_each(|path| posterior::write_draws(path, whole))?;
        let warnings = target.map(|target| target.save(posterior::panels(whole))).transpose()?;
        warnings.into_iter().flatten().for_each(|warning| streams.warn(warning));
    }
    Ok(if reliability.is_some() && parameters.iter().all(|own| own.1.is_some()) {
        Status::Done
    } else {
        Status::NoValue
    })
}
