//! The command line: it turns flags into requests, and reports into tables, JSON and plots.
//! This library target exists so that the packages for Python and R, the tests and the fuzzers can reach it, and is no public interface.

#![doc(hidden)]

mod args;
mod data;
mod estimation;
mod eval;
mod exchange;
mod fit;
mod flags;
mod functions;
pub mod hosted;
mod output;
mod plot;
mod posterior;
mod progress;
mod sample;
mod status;
mod stress_strength;
mod study;

use std::ffi::OsString;
use std::io::{BufWriter, Write};

use clap::Parser;
use specfun::Expr;

use args::Arguments;
use exchange::Exchange;
use status::{Failure, Status};

/// The manual's Rust examples are tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;

/// Where a command writes.
struct Streams<'a> {
    out: BufWriter<&'a mut (dyn Write + Send)>,
    err: &'a mut (dyn Write + Send),
    /// Those so far, which JSON repeats.
    warnings: Vec<String>,
    /// Under Python or R, this takes all that the streams would.
    host: Option<Exchange>,
}

impl Streams<'_> {
    /// Writes a line to standard error. If that fails there is nowhere to say so.
    fn tell(&mut self, line: impl std::fmt::Display) {
        if let Some(host) = &mut self.host {
            return host.remarks.push(line.to_string());
        }
        let _ = self.out.flush();
        let _ = writeln!(self.err, "{line}");
    }

    /// The same for a line that says only what was done.
    fn inform(&mut self, line: String) {
        if let Some(host) = &mut self.host { host.account.push(line) } else { self.tell(line) }
    }

    fn json(&mut self, document: serde_json::Value) -> std::io::Result<()> {
        match &mut self.host {
            Some(host) => host.document = document,
            None => writeln!(self.out, "{document:#}")?,
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        self.tell(format!("warning: {warning}"));
        self.warnings.push(warning);
    }

    /// Warns if LaTeX is to show a character that it lacks.
    fn check_latex(&mut self, format: output::Format, texts: impl IntoIterator<Item = impl AsRef<str>>) {
        let lacking = |text: &str| text.chars().find(|own| !specfun::typeset::is_typeset(*own));
        if let Some(own) =
            texts.into_iter().filter(|_| format == output::Format::Latex).find_map(|own| lacking(own.as_ref()))
        {
            self.warn(format!(
                "pdflatex has no `{own}`, so the table shows such characters by their codes, as U+{:04X}",
                u32::from(own)
            ));
        }
    }

    fn notes(&mut self, subject: &str, notes: &[String]) {
        notes.iter().for_each(|note| self.tell(format!("note on {subject}: {note}")));
    }
}

/// Runs a command line, and returns its exit status.
pub fn run<'a>(
    words: impl IntoIterator<Item = OsString>,
    out: &'a mut (dyn Write + Send),
    err: &'a mut (dyn Write + Send),
) -> u8 {
    let arguments = match Arguments::try_parse_from(args::protect_statements(words)) {
        Ok(arguments) => arguments,
        Err(error) => {
            let _ = write!(if error.use_stderr() { err } else { out }, "{}", error.render());
            return if error.use_stderr() { Status::Usage } else { Status::Done } as u8;
        }
    };
    let mut streams = Streams { out: BufWriter::with_capacity(1 << 16, out), err, warnings: Vec::new(), host: None };
    let runner = arguments.common.applied(lang::Runner::new().progress(progress::bar));
    runner.enter(|runner| arguments.run(runner, &mut streams)).unwrap_or_else(|failure: Failure| {
        let (status, message) = failure.report();
        message.into_iter().for_each(|message| streams.tell(message));
        status
    }) as u8
}

/// Parses a model. The closure builds the expression that its last result stands for.
pub fn parsed(model: &str) -> Result<impl Fn() -> Result<Expr, String> + use<>, String> {
    let build = lang::parsed(model).map_err(|error| error.render())?;
    Ok(move || build().map_err(|error| error.render()))
}
