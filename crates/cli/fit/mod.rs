//! `foxrel fit`.

mod drawing;
mod figure;
mod levels;
mod report;

use std::path::PathBuf;

use clap::Args;
use inference::{Fit, Method, Setting};
use lang::{Error, FitRequest, Fitted, Runner, Statistic, Whole};

use crate::Streams;
use crate::data::{self, Data};
use crate::estimation::Estimation;
use crate::exchange::{Exchange, Wanted};
use crate::flags::{Common, Plot};
use crate::output::{Choice, Format, check_writable};
use crate::plot::Target;
use crate::posterior;
use crate::status::{Outcome, Status};

#[derive(Args)]
pub struct Options {
    /// CSV, TSV, a pasted block of numbers or a workbook in xlsx, xls or ods; `-` is standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// A family's name, or a distribution or joint law whose free names are its parameters [default: seven usual families]
    #[arg(long)]
    model: Vec<String>,
    /// An expression in the fitted law X and its parameters, such as `quantile(X, 0.1)`
    #[arg(long, value_name = "EXPR")]
    estimate: Vec<String>,
    /// Test by the likelihood ratio that some parameters have these values, as in `a=1,b=1`, in each model that has them
    #[arg(long, value_name = "NAME=VALUE,...")]
    test: Vec<String>,
    /// Also give Kaplan and Meier's table for each group, or each cause's incidence. As CSV it is the only table
    #[arg(long)]
    kaplan_meier: bool,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    plot: Plot,
    #[command(flatten)]
    columns: Columns,
    #[command(flatten)]
    estimation: Estimation,
    #[command(flatten)]
    data: Data,
}

#[derive(Args)]
#[command(next_help_heading = "Covariates, groups and causes")]
struct Columns {
    /// Make a parameter vary with some columns, as in `scale ~ arrhenius(temp) + type`
    #[arg(long, value_name = "PARAMETER ~ TERMS")]
    formula: Vec<String>,
    /// Make a name in the model stand for the column of that name
    #[arg(long, value_name = "COLUMN")]
    covariate: Vec<String>,
    /// Values of the covariates at which X is the fitted law
    #[arg(long, value_name = "NAME=VALUE,...", value_parser = setting)]
    at: Vec<Setting>,
    /// Fit a law to each group of this column, and test whether they differ
    #[arg(long, value_name = "COLUMN", conflicts_with = "cause")]
    by: Option<String>,
    /// Fit a law to each cause of failure in this column; X is their series system
    #[arg(long, value_name = "COLUMN")]
    cause: Option<String>,
    /// Make a parameter the same in every group or cause
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    share: Vec<String>,
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    let add = |setting: Setting, part: &str| {
        let (name, value) =
            part.split_once('=').filter(|(name, _)| setting.values().all(|own| own.0 != name.trim()))?;
        Some(setting.with(name.trim(), value.trim().trim_matches(['"', '\''])))
    };
    text.split(',').try_fold(Setting::new(), add).ok_or("it must be like `temp=130,type=A`, with each name once")
}

fn request(options: &Options) -> lang::Result<FitRequest> {
    let Columns { formula, covariate, at, by, cause, share } = &options.columns;
    let mut request =
        FitRequest::new(&options.model).estimation(options.estimation.settings()?).kaplan_meier(options.kaplan_meier);
    type Setter = fn(FitRequest, &str) -> FitRequest;
    let texts: [(&[String], Setter); 7] = [
        (&options.test, FitRequest::test),
        (&options.estimate, FitRequest::estimate),
        (formula, FitRequest::formula),
        (covariate, FitRequest::covariate),
        (by.as_slice(), FitRequest::by),
        (cause.as_slice(), FitRequest::cause),
        (share, FitRequest::share),
    ];
    for (own, set) in texts {
        request = own.iter().fold(request, |request, text| set(request, text));
    }
    request = options.estimation.methods.iter().copied().fold(request, FitRequest::method);
    Ok(at.iter().cloned().fold(request, FitRequest::at))
}

pub fn run(options: &Options, common: &Common, runner: &Runner, streams: &mut Streams) -> Outcome {
    let (Options { model, estimation, columns, .. }, request) = (options, request(options)?);
    let fitting = request.prepare(runner)?;
    let (target, style) = (Target::new(&options.plot.page)?, common.style(Format::Table));
    options.choice.check(report::columns())?;
    if estimation.draws.as_deref().map(check_writable).transpose()?.is_some() && model.len() != 1 {
        return Err(Error::usage("--draws needs one --model").into());
    }
    let reading = data::read(&fitting.reader(options.data.reader()?), &options.input, streams)?;
    if let Some(Exchange { wanted: Wanted::Logliks { model, points }, arrays, .. }) = &mut streams.host {
        arrays.push(fitting.logliks(reading.samples(), model, points)?);
        return Ok(Status::Done);
    }
    fitting.warnings(reading.unused()).into_iter().for_each(|warning| streams.warn(warning));
    let (report, whole) = fitting.run(reading.samples())?;
    let (fits, sample) = (report.fits(), reading.sample());
    let label = |own: &Fitted| {
        if estimation.methods.len() > 1 { format!("{} by {}", own.model(), own.method()) } else { own.model().into() }
    };
    fits.iter().for_each(|own| own.warnings().iter().for_each(|text| streams.warn(format!("{}: {text}", label(own)))));
    let shown = report::Shown {
        style,
        choice: &options.choice,
        estimation,
        has_tables: options.kaplan_meier,
        are_causes: columns.cause.is_some(),
    };
    let names = fits.iter().flat_map(|own| own.parameters().iter().chain(own.estimates())).map(|own| &own.0);
    streams.check_latex(style.format, model.iter().chain(names).chain(report.parts()));
    match style.format {
        Format::Json => streams.json(shown.json(sample, &report, &streams.warnings))?,
        _ => shown.write(&mut streams.out, &report)?,
    }
    fits.iter().for_each(|fitted| streams.notes(&label(fitted), fitted.notes()));
    streams.notes("the data", report.notes());
    let is_unused = |own: &Fitted| !own.interval().is_simulated() && own.statistic(Statistic::KsBootstrapP).is_none();
    if estimation.bootstrap.is_some() && !sample.is_complete() && fits.iter().all(is_unused) {
        streams.tell("note: bootstrap p-values need a complete sample, or its design in --censoring; --interval bootstrap gives bootstrap intervals");
    }
    let mut found: Vec<(&Fitted, &Whole)> =
        fits.iter().zip(&whole).filter_map(|(fitted, own)| Some((fitted, own.as_ref()?))).collect();
    if let Some(Exchange { wanted: Wanted::Figure { only: Some([model, method]) }, .. }) = &streams.host {
        found.retain(|(own, _)| own.model() == model && own.method().to_string() == *method);
    }
    let by_bayes = found.iter().find(|own| own.0.method() == Method::Bayes);
    estimation.draws.iter().zip(by_bayes).try_for_each(|(path, best)| posterior::write_draws(path, best.1))?;
    let panels = || {
        let drawn: Vec<(String, &Fit)> = found.iter().map(|(fitted, own)| (label(fitted), &own.fit)).collect();
        let is_plain = |fit: &Fit| fit.model().laws().len() == 1 && fit.model().columns().is_empty();
        match found.first() {
            Some((fitted, best)) if fitted.method() == Method::Bayes => posterior::panels(best),
            Some((_, best)) if !is_plain(&best.fit) => {
                levels::Figure { fit: &best.fit, reading: &reading, report: &report, columns, plot: &options.plot }
                    .panels()
            }
            _ => figure::panels(&reading, &drawn, &options.plot, estimation.level),
        }
    };
    if let Some(Exchange { wanted: Wanted::Figure { .. }, document, remarks, .. }) = &mut streams.host {
        // The host has had those with the report.
        remarks.clear();
        *document = serde_json::json!(target.is_none().then(panels));
    }
    if let Some(target) = target {
        target.save(panels())?.into_iter().for_each(|warning| streams.warn(warning));
    }
    let is_whole = |fitted: &Fitted| {
        !fitted.laws().is_empty() && fitted.parameters().iter().chain(fitted.estimates()).all(|own| own.1.is_some())
    };
    let done = if model.is_empty() { fits.iter().any(is_whole) } else { fits.iter().all(is_whole) };
    Ok(if done { Status::Done } else { Status::NoValue })
}
