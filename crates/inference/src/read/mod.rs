//! Samples from files as people save them. What is ambiguous is an error that names the flag of
//! `foxrel fit` that settles it; each flag is a method of [`Reader`].

mod block;
mod book;
mod columns;
mod covariates;
mod dates;
mod delimiter;
mod doubts;
mod formulas;
mod frame;
mod grid;
mod headers;
mod layout;
mod number;
mod pairs;
mod roles;
mod rows;
mod spans;
mod status;
mod status_words;
mod text;
mod times;
mod unused;
mod values;
mod workbook;

use std::fmt;
use std::io::Read;
use std::path::Path;

use dists::{Error, Result};

pub use self::dates::DateOrder;
pub use self::frame::Cells;
pub use self::headers::Column;
use self::layout::Layout;
pub use self::text::decode;
use crate::data::Sample;

/// The limit on the size of a file, and of the text in a sheet.
const MAX_BYTES: usize = 100 << 20;
/// The limits on a line, and on the rows of a table or the numbers of a block.
const MAX_LINE: usize = 16 << 20;
const MAX_ROWS: usize = 5_000_000;

/// Reads a [`Sample`] from CSV, TSV, a pasted block of numbers or a workbook in xlsx, xls or ods.
///
/// ```
/// let reading = inference::Reader::new().bytes(b"Hours;Censored\n12,5;0\n20;1\n")?;
/// assert_eq!((reading.sample().n(), reading.sample().failures()), (2, 1));
/// # Ok::<(), inference::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    named: Vec<(Column, String)>,
    further: Vec<(Further, String)>,
    /// The columns of the other components of a tuple.
    aside: Vec<String>,
    components: usize,
    failed: Vec<String>,
    running: Vec<String>,
    date_order: Option<DateOrder>,
    sheet: Option<String>,
    decimal_comma: Option<bool>,
    delimiter: Option<u8>,
    block: bool,
}

/// What a further column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Further {
    Covariate,
    Factor,
    Cause,
}

/// A sample, and how its file was understood. It displays as a sentence on that.
#[derive(Clone, Debug)]
pub struct Reading {
    samples: Vec<Sample>,
    unused: Vec<String>,
    time_name: Option<String>,
    account: String,
    warnings: Vec<String>,
}

/// What is said of a file as it is read.
#[derive(Default)]
struct Account {
    remarks: Vec<String>,
    warnings: Vec<String>,
}

impl Reading {
    /// That of a sample which needed no reading.
    #[doc(hidden)]
    pub fn of(sample: Sample) -> Self {
        let (unused, time_name, account, warnings) = Default::default();
        Self { samples: vec![sample], unused, time_name, account, warnings }
    }

    /// The sample, or that of the first component.
    pub fn sample(&self) -> &Sample {
        &self.samples[0]
    }

    /// The sample of each component. A row of one belongs with that row of the others.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The headers of the columns that were left out.
    #[doc(hidden)]
    pub fn unused(&self) -> &[String] {
        &self.unused
    }

    /// The header of the column of times, if it has one.
    pub fn time_name(&self) -> Option<&str> {
        self.time_name.as_deref()
    }

    /// The ways in which the file may have been misread. Each names its column or line, and the flag that settles it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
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

fn values(words: &str) -> Vec<String> {
    words.split(',').map(|word| word.trim().to_lowercase()).collect()
}

/// Refuses a text that is past a limit, before it is parsed.
fn check_lines(bytes: &[u8]) -> Result<()> {
    if bytes.len() <= MAX_ROWS {
        return Ok(());
    }
    if bytes.split(|byte| matches!(byte, b'\r' | b'\n')).any(|line| line.len() > MAX_LINE) {
        return refuse(format!("a line is over the limit of {} MiB", MAX_LINE >> 20));
    }
    let is_mark = |byte: u8| matches!(byte, b' ' | b',' | b';' | b'\t');
    let numbers = |text: &[u8]| text.windows(2).filter(|pair| is_mark(pair[0]) && pair[1].is_ascii_digit()).count();
    // No table has lines so long, so they are a block.
    let block =
        bytes.split(|byte| matches!(byte, b'\r' | b'\n')).filter(|line| line.len() > 1 << 16).map(numbers).sum();
    let rows = [b'\r', b'\n'].map(|end| bytes.iter().filter(|byte| **byte == end).count());
    if rows[0].max(rows[1]).max(block) > MAX_ROWS { too_many_rows() } else { Ok(()) }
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

    fn with_further(mut self, kind: Further, name: &str) -> Self {
        let known = self.further.iter().position(|(_, own)| own == name);
        known.into_iter().for_each(|place| drop(self.further.remove(place)));
        self.further.push((kind, name.into()));
        self
    }

    /// Also reads a column of numbers, or of words, into the sample under this name. No cell may be empty.
    #[must_use]
    pub fn covariate(self, name: &str) -> Self {
        self.with_further(Further::Covariate, name)
    }

    /// The same for one of levels, which may have both numbers and words.
    #[must_use]
    pub fn factor(self, name: &str) -> Self {
        self.with_further(Further::Factor, name)
    }

    /// The same for the cause of each failure. Without a status, a unit with no cause is still running.
    #[must_use]
    pub fn cause(mut self, name: &str) -> Self {
        self.further.retain(|(kind, _)| *kind != Further::Cause);
        self.with_further(Further::Cause, name)
    }

    /// Reads a tuple of so many lifetimes from each row. A kind of [`column`](Self::column) is then named once for each
    /// component, or once for them all.
    #[must_use]
    pub fn components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// The reader of one component.
    fn component(&self, index: usize) -> Result<Self> {
        let mut own = Self { named: Vec::new(), ..self.clone() };
        for (kind, flag, _) in headers::KINDS {
            let names: Vec<&String> = self.named.iter().filter(|named| named.0 == kind).map(|named| &named.1).collect();
            let is_own = matches!(kind, Column::Time | Column::Status | Column::Left | Column::Right);
            let is_shared = matches!(kind, Column::Count | Column::Removed | Column::Suspensions);
            match names[..] {
                [] => {}
                [name] if !is_own || name == "none" => own.named.push((kind, name.clone())),
                _ if names.len() == self.components && !is_shared => {
                    own.named.push((kind, names[index].clone()));
                    own.aside.extend(names.into_iter().cloned());
                }
                _ => {
                    return refuse(format!(
                        "there are {} components, but {} of --{flag}; give it once for each",
                        self.components,
                        names.len()
                    ));
                }
            }
        }
        Ok(own)
    }

    /// Says which values of the status mean failed, with commas between them. Any other is still running.
    #[must_use]
    pub fn failed(self, words: &str) -> Self {
        Self { failed: values(words), ..self }
    }

    /// Says which values mean still running, in the same way. Any other is a failure. `blank` is a cell with no value.
    #[must_use]
    pub fn running(self, words: &str) -> Self {
        Self { running: values(words), ..self }
    }

    /// Says whether the day or the month comes first in a date.
    #[must_use]
    pub fn dates(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Whether a flag names a column of this kind, or says that there is none.
    fn names(&self, kind: Column) -> bool {
        self.named.iter().any(|(named, _)| *named == kind)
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
        let mut account = Account::default();
        let grid = match bytes {
            _ if bytes.len() > MAX_BYTES => return refuse(format!("it is over the limit of {} MiB", MAX_BYTES >> 20)),
            [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => workbook::grid(self, bytes, &mut account)?,
            _ if self.sheet.is_some() => return refuse("--sheet is for a workbook, and this is none"),
            _ => text::grid(self, &check_lines(bytes).and_then(|()| decode(bytes))?, &mut account)?,
        };
        self.all(&Layout::find(self, &grid, &mut account)?, account)
    }

    /// Whether it finds everything from the file.
    #[doc(hidden)]
    pub fn is_plain(&self) -> bool {
        let lists = [self.named.len(), self.further.len(), self.failed.len(), self.running.len()];
        lists == [0; 4] && self.components < 2 && !self.block
    }

    /// Reads the columns of a data frame. Where a message speaks of a line, it is a row.
    #[doc(hidden)]
    pub fn frame(&self, columns: &[(String, Cells)]) -> Result<Reading> {
        let names = columns.iter().map(|own| own.0.trim()).collect();
        self.all(&Layout::named(&frame::grid(columns)?, names), Account::default())
    }

    /// The sample of each component.
    fn all(&self, layout: &Layout, account: Account) -> Result<Reading> {
        if self.components < 2 {
            return self.table(layout, account);
        }
        let mut all = self.component(0)?.table(layout, account)?;
        for index in 1..self.components {
            let Reading { samples, account, warnings, .. } =
                self.component(index)?.table(layout, Account::default())?;
            all.samples.extend(samples);
            all.account += &format!("; component {}: {account}", index + 1);
            all.warnings.extend(warnings.into_iter().filter(|own| !all.warnings.contains(own)).collect::<Vec<_>>());
        }
        Ok(all)
    }

    fn table(&self, layout: &Layout, mut account: Account) -> Result<Reading> {
        let roles = columns::assign(self, layout, &mut account.remarks)?;
        let sample = match &roles {
            None => Sample::new(rows::block(self, layout, &mut account.remarks)?)?,
            Some(roles) => {
                let table = &rows::Table::new(self, layout, roles, &mut account)?;
                let (observations, rows) = table.observations()?;
                let read = doubts::Read { reader: self, layout, roles, table, observations: &observations };
                account.warnings.extend(read.doubts());
                unused::examine(read, &mut account.warnings)?;
                let cells = covariates::Cells { reader: self, layout, roles, rows: &rows, comma: table.notation.comma };
                cells.sample(observations, &mut account)?
            }
        };
        let Account { remarks, warnings } = account;
        let spare = roles.iter().flat_map(|roles| roles.spare(layout));
        let unused = spare.filter_map(|column| layout.header(column)).map(String::from).collect();
        let is_lifetime = |roles: &roles::Roles| !roles.has(Column::Origin) && !roles.has(Column::Suspensions);
        let time_name =
            roles.filter(is_lifetime).and_then(|roles| layout.header(roles.get(Column::Time)?)).map(String::from);
        let totals = [(layout.rows().count() as u64, "row"), (sample.n(), "unit"), (sample.failures(), "failure")];
        let account = [totals.map(|(count, noun)| counted(count, noun)).join(", ")].into_iter().chain(remarks);
        let account = account.collect::<Vec<_>>().join("; ");
        Ok(Reading { samples: vec![sample], unused, time_name, account, warnings })
    }
}
