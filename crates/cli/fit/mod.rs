//! `foxrel fit`.

mod figure;
mod report;

use std::path::PathBuf;

use clap::Args;
use inference::{Fit, Interval};
use lang::{FitRequest, Fitted, Runner};

use crate::Streams;
use crate::data::Data;
use crate::estimation::Estimation;
use crate::flags::{Common, Plot};
use crate::output::Format;
use crate::plot::Target;
use crate::status::{Outcome, Status};

#[derive(Args)]
pub struct Options {
    /// CSV, TSV, a pasted block of numbers or a workbook in xlsx, xls or ods; `-` is standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// A family's name, or a distribution whose free names are its parameters [default: seven usual families]
    #[arg(long)]
    model: Vec<String>,
    /// An expression in the fitted law X and its parameters, such as `quantile(X, 0.1)`
    #[arg(long, value_name = "EXPR")]
    estimate: Vec<String>,
    #[command(flatten)]
    plot: Plot,
    #[command(flatten)]
    estimation: Estimation,
    #[command(flatten)]
    data: Data,
}

pub fn run(options: &Options, common: &Common, runner: &Runner, streams: &mut Streams) -> Outcome {
    let Options { model, estimate, estimation, .. } = options;
    let request = FitRequest::new(model).estimation(estimation.settings()?);
    let request = estimate.iter().fold(request, |request, text| request.estimate(text));
    let fitting = request.prepare(runner)?;
    let target = options.plot.path.as_deref().map(Target::new).transpose()?;
    let reading = options.data.read(&options.input, streams)?;
    let (report, whole) = fitting.run(reading.sample())?;
    let fits = report.fits();
    fits.iter().for_each(|own| own.warnings().iter().for_each(|text| streams.warn(format!("{}: {text}", own.model()))));
    report::write(
        &mut streams.out,
        common.format(Format::Table),
        reading.sample(),
        estimation,
        fits,
        &streams.warnings,
    )?;
    fits.iter().for_each(|fitted| streams.notes(fitted.model(), fitted.notes()));
    if estimation.bootstrap.is_some() && !reading.sample().is_complete() && estimation.interval() != Interval::Bootstrap
    {
        streams.tell("note: bootstrap p-values need a complete sample; --interval bootstrap gives bootstrap intervals");
    }
    if let Some(target) = target {
        let drawn: Vec<(&str, &Fit)> =
            fits.iter().zip(&whole).filter_map(|(fitted, fit)| Some((fitted.model(), fit.as_ref()?))).collect();
        target.save(&figure::panels(&reading, &drawn, &options.plot, estimation.level))?;
    }
    let is_whole = |fitted: &Fitted| !fitted.laws().is_empty() && fitted.estimates().iter().all(|own| own.1.is_some());
    let done = if model.is_empty() { fits.iter().any(is_whole) } else { fits.iter().all(is_whole) };
    Ok(if done { Status::Done } else { Status::NoValue })
}
