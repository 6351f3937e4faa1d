//! The flags that say how to read a file of lifetimes.

use std::path::Path;

use clap::Args;
use inference::{Column, DateOrder, Reader, Reading};
use lang::{Error, Result};

use crate::Streams;

#[derive(Args)]
#[command(next_help_heading = "Reading the data (a COLUMN is a header, a number from 1, or `none`)")]
pub struct Data {
    /// The times; for a joint law, once for each component
    #[arg(long, value_name = "COLUMN")]
    time: Vec<String>,
    /// Whether each unit failed (1) or was still running (0)
    #[arg(long, value_name = "COLUMN")]
    status: Vec<String>,
    /// The values of the status that mean failed, with commas between them
    #[arg(long, value_name = "WORDS")]
    failed: Option<String>,
    /// The values that mean still running, where any other is a failure; `blank` is an empty cell
    #[arg(long, value_name = "WORDS", allow_hyphen_values = true)]
    running: Option<String>,
    /// The times of the units still running, where --time has only the failures
    #[arg(long, value_name = "COLUMN")]
    suspensions: Option<String>,
    /// The date or reading at which each unit was new, from which its times are counted
    #[arg(long, value_name = "COLUMN")]
    origin: Option<String>,
    /// What comes first in a date such as 03/04/2021
    #[arg(long, value_name = "ORDER", value_parser = ["day-first", "month-first"])]
    dates: Option<String>,
    /// How many units each row stands for
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    /// How many units were withdrawn at each failure
    #[arg(long, value_name = "COLUMN")]
    removed: Option<String>,
    /// The age at which each unit came under observation: left truncation
    #[arg(long, value_name = "COLUMN")]
    entry: Vec<String>,
    /// The start of the interval in which each unit failed
    #[arg(long, value_name = "COLUMN")]
    left: Vec<String>,
    /// Its end, which is empty for a unit that is still running
    #[arg(long, value_name = "COLUMN")]
    right: Vec<String>,
    /// A workbook's sheet, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The character between the cells, or `tab` or `space`
    #[arg(long, value_name = "CHARACTER", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// Take every number as a time, however they are laid out
    #[arg(long, conflicts_with_all = ["time", "status", "failed", "count", "removed", "entry", "left", "right", "running", "suspensions", "origin"])]
    block: bool,
}

fn delimiter(text: &str) -> std::result::Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        &[mark] if !mark.is_ascii_alphanumeric() && !b"\"\n\r".contains(&mark) => Ok(mark),
        _ => Err("it must be one mark, such as `;`, or `tab` or `space`"),
    }
}

impl Data {
    pub fn reader(&self) -> Result<Reader> {
        let named = [
            (Column::Time, &self.time[..]),
            (Column::Status, &self.status),
            (Column::Count, self.count.as_slice()),
            (Column::Removed, self.removed.as_slice()),
            (Column::Entry, &self.entry),
            (Column::Left, &self.left),
            (Column::Right, &self.right),
            (Column::Origin, self.origin.as_slice()),
            (Column::Suspensions, self.suspensions.as_slice()),
        ];
        let components = self.time.len().max(self.left.len()).max(self.right.len());
        if components < 2 && named.iter().any(|(_, names)| names.len() > 1) {
            return Err(Error::usage(
                "--status and --entry may be repeated only with --time, once for each component of a joint law",
            ));
        }
        let mut reader = named.into_iter().fold(Reader::new().components(components), |reader, (kind, name)| {
            name.iter().fold(reader, |reader, name| reader.column(kind, name))
        });
        reader = self.failed.iter().fold(reader, |reader, words| reader.failed(words));
        reader = self.running.iter().fold(reader, |reader, words| reader.running(words));
        let order = |name: &String| if name == "day-first" { DateOrder::DayFirst } else { DateOrder::MonthFirst };
        reader = self.dates.iter().map(order).fold(reader, Reader::dates);
        reader = self.sheet.iter().fold(reader, |reader, name| reader.sheet(name));
        reader = self.decimal.iter().fold(reader, |reader, mark| reader.decimal_comma(mark == "comma"));
        Ok(self.delimiter.into_iter().fold(if self.block { reader.block() } else { reader }, Reader::delimiter))
    }
}

/// Reads a file, standard input for `-`, or the table that a host gives in their place, and says what was read.
pub fn read(reader: &Reader, path: &Path, streams: &mut Streams) -> Result<Reading> {
    let (name, reading) = match streams.host.as_mut().and_then(|host| host.tables.pop_front()) {
        Some(table) => (path.display().to_string(), table.read(reader)),
        None if path == Path::new("-") => ("standard input".into(), reader.stream(std::io::stdin())),
        None => (path.display().to_string(), reader.file(path)),
    };
    let reading = reading.map_err(|error| Error::from(error).within(&name))?;
    streams.inform(format!("read {name}: {reading}"));
    reading.warnings().iter().for_each(|warning| streams.warn(format!("{name}: {warning}")));
    Ok(reading)
}
