//! The commands.

use std::ffi::OsString;
use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};
use lang::Runner;

use crate::Streams;
use crate::flags::Common;
use crate::status::{Outcome, Status};

/// Fox H-functions, lifetime laws and stress-strength probabilities, with every printed digit right.
#[derive(Parser)]
#[command(
    name = "foxrel",
    version,
    after_help = "Exit status: 0 all done; 1 a request has no value; 2 bad usage, syntax or file."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate statements in the model language
    #[command(after_help = "Examples:\n  \
        foxrel eval --digits 30 'reliability(Weibull(2, 3), Gamma(1.5, 1))'\n  \
        foxrel eval 'X = Weibull(2, 3)' 'sf(X, t)' 'hazard(X, t)' --for t=0.5:2:0.5\n\n\
        With --prove every error has a proved bound. Without it, rounding is bounded, and so is an integrand or a sum \
        over its whole range, or else there is a warning; the error of cutting a quadrature or a series short is estimated.\n\
        --double is good to 1e-12 of the value, not to each printed digit.\n\n\
        `foxrel functions` lists what the language offers.")]
    Eval(crate::eval::Options),
    /// Fit laws to a file of lifetimes, and rank them
    #[command(after_help = "Examples:\n  \
        foxrel fit data.csv\n  \
        foxrel fit data.csv --model Weibull --estimate 'quantile(X, 0.1)' --plot fit.svg\n  \
        foxrel fit data.csv --model 'series(Weibull(k, b), Exponential(r))'")]
    Fit(crate::fit::Options),
    /// Estimate the probability that a strength exceeds a stress, from a sample of each
    StressStrength(crate::stress_strength::Options),
    /// Simulate estimators: their bias, mean squared error and coverage
    Study(crate::study::Options),
    /// Draw from a distribution, and write the draws as CSV
    Sample(crate::sample::Options),
    /// List the functions of the model language, or describe one
    Functions {
        /// The function to describe
        name: Option<String>,
    },
    /// Write the script that lets a shell complete foxrel's commands and flags
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Arguments {
    /// Runs the command, for a caller inside [`Runner::enter`].
    pub(crate) fn run(&self, runner: &Runner, streams: &mut Streams) -> Outcome {
        let common = &self.common;
        let status = match &self.command {
            Command::Eval(options) => crate::eval::run(options, common, runner, streams)?,
            Command::Fit(options) => crate::fit::run(options, common, runner, streams)?,
            Command::StressStrength(options) => crate::stress_strength::run(options, common, runner, streams)?,
            Command::Study(options) => crate::study::run(options, common, runner, streams)?,
            Command::Sample(options) => crate::sample::run(options, common, runner, streams)?,
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Self::command(), "foxrel", &mut script);
                streams.out.write_all(&script).map(|()| Status::Done)?
            }
            Command::Functions { name } => crate::functions::run(name.as_deref(), common, runner, streams)?,
        };
        streams.out.flush()?;
        Ok(status)
    }
}

/// Puts a space before each statement that starts with a minus sign, so that it is not taken for a
/// flag. The only short flags are `-h` and `-V`.
pub fn protect_statements(words: impl IntoIterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    words.into_iter().map(|word| match word.to_str() {
        Some(text) if text.starts_with('-') && !text.starts_with("--") && !["-", "-h", "-V"].contains(&text) => {
            format!(" {text}").into()
        }
        _ => word,
    })
}
