//! What the commands write: tables in each format, JSON, and files.

mod column;
mod format;
mod latex;
mod sheet;
mod table;

use std::io::{self, Write};
use std::path::Path;

use lang::Cell;
use unicode_width::UnicodeWidthStr;

pub use self::column::{Column, method};
pub use self::format::{Format, Style};
pub use self::sheet::{Choice, Sheet};
pub use self::table::Table;

/// One row for the terminal: a bare value, or else each name beside its value.
pub fn write_list(out: &mut impl Write, names: &[String], cells: &[Cell]) -> io::Result<()> {
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0);
    match cells {
        [Cell::Missing] => Ok(()),
        [cell] => writeln!(out, "{}", cell.text()),
        _ => names.iter().zip(cells).try_for_each(|(name, cell)| {
            writeln!(out, "{}", format!("{name}{}{}", " ".repeat(width + 2 - name.width()), cell.text()).trim_end())
        }),
    }
}

pub fn unwritable(path: &Path) -> impl Fn(io::Error) -> lang::Error {
    move |error| lang::Error::usage(format!("cannot write {}: {error}", path.display()))
}

/// Tries a file before any work is done, and leaves it as it was.
pub fn check_writable(path: &Path) -> lang::Result<()> {
    let existed = path.exists();
    let opened = std::fs::OpenOptions::new().append(true).create(true).open(path);
    opened.and_then(|_| if existed { Ok(()) } else { std::fs::remove_file(path) }).map_err(unwritable(path))
}
