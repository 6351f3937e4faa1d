//! Samples from files as people save them. What is ambiguous is an error that names the flag of
//! `foxrel fit` that settles it; each flag is a method of [`Reader`].

mod block;
mod columns;
mod delimiter;
mod grid;
mod headers;
mod layout;
mod number;
mod rows;
mod status;
mod status_words;
mod text;
mod values;
mod workbook;

use std::fmt;
use std::io::Read;
use std::path::Path;

use dists::{Error, Result};

pub use self::headers::Column;
use self::layout::Layout;
pub use self::text::decode;
use crate::data::Sample;

/// The limit on the size of a file, and of the text in a sheet.
const MAX_BYTES: usize = 100 << 20;
/// The limits on a line, and on the rows of a table or the numbers of a block.
const MAX_LINE: usize = 16 << 20;
const MAX_ROWS: usize = 5_000_000;

/// Reads a [`Sample`] from CSV, TSV, a pasted block of numbers or an xlsx workbook.
///
/// ```
/// let reading = inference::Reader::new().bytes(b"Hours;Censored\n12,5;0\n20;1\n")?;
/// assert_eq!((reading.sample().n(), reading.sample().failures()), (2, 1));
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    named: Vec<(Column, String)>,
    failed: Vec<String>,
    sheet: Option<String>,
    decimal_comma: Option<bool>,
    delimiter: Option<u8>,
    block: bool,
}

/// A sample, and how its file was understood. It displays as a sentence on that.
#[derive(Clone, Debug)]
pub struct Reading {
    sample: Sample,
    time_name: Option<String>,
    account: String,
}

impl Reading {
    /// The sample.
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// The header of the column of times, if it has one.
    pub fn time_name(&self) -> Option<&str> {
        self.time_name.as_deref()
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.account)
    }
}

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Input(message.into()))
}

fn too_many_rows<T>() -> Result<T> {
    refuse(format!("it has more than {MAX_ROWS} rows or times; give equal ones as one row with a count"))
}

/// Text from a file, fit for a message.
fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(40).is_some() { "..." } else { "" })
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Reader {
    /// A reader that finds everything from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes a column by its header, or by its number from 1. The name `none` says that there is no such column.
    #[must_use]
    pub fn column(mut self, column: Column, name: &str) -> Self {
        self.named.push((column, name.trim().into()));
        self
    }

    /// Says which values of the status mean failed, with commas between them. Any other is still running.
    #[must_use]
    pub fn failed(self, words: &str) -> Self {
        Self { failed: words.split(',').map(|word| word.trim().to_lowercase()).collect(), ..self }
    }

    /// Takes a workbook's sheet by its name, or by its number from 1.
    #[must_use]
    pub fn sheet(self, name: &str) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// Says whether the decimal mark is a comma or a point.
    #[must_use]
    pub fn decimal_comma(self, comma: bool) -> Self {
        Self { decimal_comma: Some(comma), ..self }
    }

    /// Says which ASCII character separates the cells. A space stands for any run of blanks.
    #[must_use]
    pub fn delimiter(self, delimiter: u8) -> Self {
        Self { delimiter: Some(delimiter).filter(u8::is_ascii), ..self }
    }

    /// Says that every number is a time, however the numbers are laid out.
    #[must_use]
    pub fn block(self) -> Self {
        Self { block: true, ..self }
    }

    /// Reads a file.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Reading> {
        self.stream(std::fs::File::open(path).or_else(|error| refuse(format!("cannot read it: {error}")))?)
    }

    /// Reads a stream to its end.
    pub fn stream(&self, input: impl Read) -> Result<Reading> {
        let mut bytes = Vec::new();
        input
            .take(MAX_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
            .or_else(|error| refuse(format!("cannot read it: {error}")))?;
        self.bytes(&bytes)
    }

    /// Reads the contents of a file.
    pub fn bytes(&self, bytes: &[u8]) -> Result<Reading> {
        let mut remarks = Vec::new();
        let grid = match bytes {
            _ if bytes.len() > MAX_BYTES => return refuse(format!("it is over the limit of {} MiB", MAX_BYTES >> 20)),
            [b'P', b'K', 3, 4, ..] => workbook::grid(self, bytes, &mut remarks)?,
            [0xD0, 0xCF, 0x11, 0xE0, ..] => return refuse("it is an old or a locked workbook; save it as xlsx or CSV"),
            _ if self.sheet.is_some() => return refuse("--sheet is for a workbook, and this is none"),
            _ if bytes.split(|byte| b"\r\n".contains(byte)).any(|line| line.len() > MAX_LINE) => {
                return refuse(format!("a line is over the limit of {} MiB", MAX_LINE >> 20));
            }
            _ if b"\r\n".iter().any(|end| bytes.iter().filter(|byte| *byte == end).count() > MAX_ROWS) => {
                return too_many_rows();
            }
            _ => text::grid(self, &decode(bytes)?, &mut remarks)?,
        };
        let layout = Layout::find(self, &grid, &mut remarks)?;
        let roles = columns::assign(self, &layout, &mut remarks)?;
        let sample = rows::sample(self, &layout, roles.as_ref(), &mut remarks)?;
        let time_name = roles.and_then(|roles| layout.header(roles.get(Column::Time)?)).map(String::from);
        let totals = [(layout.rows().count() as u64, "row"), (sample.n(), "unit"), (sample.failures(), "failure")];
        let account = [totals.map(|(count, noun)| counted(count, noun)).join(", ")].into_iter().chain(remarks);
        Ok(Reading { sample, time_name, account: account.collect::<Vec<_>>().join("; ") })
    }
}
