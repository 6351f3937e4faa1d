//! The flags.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, value_parser};

use crate::output::Format;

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
        `foxrel functions` lists what the language offers.")]
    Eval(Eval),
    /// Fit laws to a file of lifetimes, and rank them
    #[command(after_help = "Examples:\n  \
        foxrel fit data.csv\n  \
        foxrel fit data.csv --model Weibull --estimate 'quantile(X, 0.1)' --plot fit.svg\n  \
        foxrel fit data.csv --model 'series(Weibull(k, b), Exponential(r))'")]
    Fit(crate::fit::Options),
    /// Estimate the probability that a strength exceeds a stress, from a sample of each
    StressStrength(crate::fit::ContestOptions),
    /// Simulate estimators: their bias, mean squared error and coverage
    Study(crate::study::Options),
    /// Draw from a distribution, and write the draws as CSV
    Sample(Sample),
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

#[derive(Args)]
pub struct Common {
    /// Load statements from a file first; `-` is standard input
    #[arg(long, global = true, value_name = "FILE")]
    pub file: Vec<PathBuf>,
    /// How to write the results [default: table, and csv for `sample`]
    #[arg(long, global = true, value_enum)]
    format: Option<Format>,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl Common {
    pub fn format(&self, default: Format) -> Format {
        self.format.unwrap_or(default)
    }
}

#[derive(Args)]
pub struct Sample {
    /// A distribution such as `Weibull(2, 3)`, or a joint law, after any definitions
    pub model: String,
    /// The number of draws
    #[arg(long, value_parser = whole)]
    pub n: u64,
    /// The same seed gives the same draws
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

#[derive(Args)]
pub struct Plot {
    /// Also draw the results, as SVG or PNG by the extension
    #[arg(long = "plot", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Give the plot a logarithmic horizontal axis
    #[arg(long, requires = "path")]
    pub log_x: bool,
    /// Give the plot a logarithmic vertical axis
    #[arg(long, requires = "path")]
    pub log_y: bool,
}

#[derive(Args)]
pub struct Eval {
    /// Significant digits, each of them right
    #[arg(long, value_name = "N", default_value_t = 15, value_parser = value_parser!(u32).range(1..=i64::from(specfun::MAX_DIGITS)))]
    pub digits: u32,
    /// Compute in doubles, to a relative error under 1e-12: the fast path
    #[arg(long, conflicts_with = "digits")]
    pub double: bool,
    /// Repeat for each value: 1,2,5 or START:STOP:STEP or logspace(-3, 3, 61) or @FILE
    #[arg(long = "for", value_name = "NAME=VALUES")]
    pub sweeps: Vec<String>,
    /// The limit on working precision [default: 262144, or some thousands while more bits show no progress]
    #[arg(long, value_name = "B", value_parser = value_parser!(u32).range(16..=1 << 28))]
    pub max_bits: Option<u32>,
    /// The limit on work for one result, in rough seconds for each 100 digits [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    pub max_work: Option<f64>,
    /// Write each result's method and closed form to standard error
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub plot: Plot,
    /// Label the plot's vertical axis with this text
    #[arg(long, requires = "path", value_name = "TEXT")]
    pub y_label: Option<String>,
    /// Definitions such as `X = Weibull(2, 3)`, and results such as `sf(X, 1.5)`
    #[arg(value_name = "STATEMENT")]
    pub statements: Vec<String>,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|x| *x > 0.0).ok_or("it must be a positive number")
}

fn whole(text: &str) -> Result<u64, &'static str> {
    let value = text.parse::<specfun::Expr>().ok().and_then(|x| x.to_integer()?.try_into().ok());
    value.ok_or("it must be a whole number from 0, such as 1000 or 1e6")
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
