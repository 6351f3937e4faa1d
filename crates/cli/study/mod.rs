//! `foxrel study`.

mod report;
mod wide;

use std::path::PathBuf;

use clap::Args;
use lang::{Runner, StudyRequest};

use crate::Streams;
use crate::flags::Common;
use crate::output::{Choice, Format};
use crate::status::{Outcome, Status};

#[derive(Args)]
pub struct Options {
    /// The study, in TOML
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// Save finished replicates in this folder as the run goes; the same command then resumes
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run only part I of N, from 1, and print no table
    #[arg(long, value_name = "I/N", requires = "out", value_parser = shard)]
    shard: Option<(u32, u32)>,
    /// Use this seed in place of the file's [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Put the methods across the table, with a row for each figure [default figures: bias and mse]
    #[arg(long)]
    wide: bool,
    #[command(flatten)]
    choice: Choice,
}

fn shard(text: &str) -> std::result::Result<(u32, u32), &'static str> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|(index, count)| (1..=*count).contains(index))
        .ok_or("it must be like 2/8, with I from 1 to N, and N below 4e9")
}

pub fn run(options: &Options, common: &Common, runner: &Runner, streams: &mut Streams) -> Outcome {
    options.choice.check(report::columns())?;
    let given = streams.host.as_ref().and_then(|host| host.study.as_deref());
    let request = given.map_or_else(|| StudyRequest::file(&options.input), StudyRequest::new);
    let request = options.seed.into_iter().fold(request, StudyRequest::seed);
    let request = options.out.iter().fold(request, StudyRequest::out);
    if let Some((index, count)) = options.shard {
        request.shard(index, count).run(runner)?;
        streams.inform(format!("shard {index} of {count} is saved; the same command without --shard prints the table"));
        return Ok(Status::Done);
    }
    let report = request.run(runner)?;
    let warnings = report::warnings(report.rows());
    let (style, rows) = (common.style(Format::Table), report.rows());
    streams.check_latex(style.format, rows.iter().map(|row| row.summary().estimand()));
    match style.format {
        Format::Json => streams.json(report::json(rows, &warnings))?,
        format if options.wide => {
            wide::across(report::sheet(style, rows), &options.choice, format).write(&mut streams.out, format)?
        }
        format => options.choice.write(&mut streams.out, format, vec![report::sheet(style, rows)])?,
    }
    warnings.into_iter().for_each(|warning| streams.warn(warning));
    if let Some(versions @ [_, _, ..]) = report.rows().first().map(|row| row.summary().versions()) {
        let all = versions.join(" and ");
        streams.tell(format!("note: the replicates are from releases {all}, whose searches may find other maxima"));
    }
    let mut told = std::collections::BTreeSet::new();
    let notes = report.rows().iter().filter_map(|row| report::note(row, report.replicates()));
    notes.filter(|note| told.insert(note.clone())).for_each(|note| streams.tell(note));
    Ok(if report.rows().iter().all(|row| row.summary().estimates() > 0) { Status::Done } else { Status::NoValue })
}
