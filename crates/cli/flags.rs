//! The flags that several commands share.

use std::path::PathBuf;

use clap::{Args, value_parser};
use lang::Runner;

use crate::output::{Format, Style};

#[derive(Args)]
pub struct Common {
    /// Load statements from a file first; `-` is standard input
    #[arg(long, global = true, value_name = "FILE")]
    file: Vec<PathBuf>,
    /// How to write the results [default: table, and csv for `sample`]
    #[arg(long, global = true, value_enum)]
    format: Option<Format>,
    /// Round the figures of a table to this many decimals
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u8).range(..=100))]
    decimals: Option<u8>,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Common {
    pub fn applied(&self, runner: Runner) -> Runner {
        self.file.iter().fold(runner.threads(self.threads.map_or(0, usize::from)), Runner::define_file)
    }

    pub fn style(&self, default: Format) -> Style {
        let format = self.format.unwrap_or(default);
        Style { format, decimals: self.decimals.filter(|_| format != Format::Json) }
    }
}

#[derive(Args)]
pub struct Plot {
    #[command(flatten)]
    pub page: crate::plot::Page,
    /// Give the plot a logarithmic horizontal axis
    #[arg(long, requires = "path", help_heading = "Figures")]
    pub log_x: bool,
    /// Give the plot a logarithmic vertical axis
    #[arg(long, requires = "path", help_heading = "Figures")]
    pub log_y: bool,
}
