//! How a file writes its times: the decimal mark, dates, durations and open ends.

use dists::Result;

use super::dates::{self, DAY, DateOrder, is_date};
use super::formulas::{SUMMARY, UNSAVED};
use super::headers::Column;
use super::layout::Layout;
use super::number::{duration, has_decimal_comma, is_missing, is_number, parse, unmarked};
use super::pairs::date_order;
use super::roles::Roles;
use super::values::is_dates;
use super::{Reader, quoted, refuse};

pub(super) type Fault<T> = std::result::Result<T, String>;

pub(super) struct Notation {
    pub comma: bool,
    /// Where the times are dates, which are read in seconds.
    dates: Option<DateOrder>,
}

/// Refuses durations that do not all have as many parts: `59:30` beside `1:02:10` may be in another unit.
fn check_durations<'a>(cells: impl Iterator<Item = (u32, &'a str)> + Clone, remarks: &mut Vec<String>) -> Result<()> {
    let parts = |cell: &str| cell.bytes().filter(|byte| *byte == b':').count();
    let Some((_, first)) = cells.clone().find(|(_, cell)| parts(cell) > 0 && duration(unmarked(cell).0).is_some())
    else {
        return Ok(());
    };
    remarks.push(format!("durations in {}", if parts(first) == 2 { "hours" } else { "the unit before the colon" }));
    let mut unlike =
        cells.filter(|(_, cell)| parts(cell) != parts(first) && is_number(cell) && !["0", "-1"].contains(cell));
    unlike.next().map_or(Ok(()), |(line, cell)| {
        refuse(format!(
            "line {line}: {} is not written as the duration {} is, so its unit is not known",
            quoted(cell),
            quoted(first)
        ))
    })
}

impl Notation {
    pub fn find(reader: &Reader, layout: &Layout, roles: Option<&Roles>, remarks: &mut Vec<String>) -> Result<Self> {
        let times: Vec<usize> = roles.map_or_else(
            || (0..=layout.columns.last().copied().unwrap_or(0)).collect(),
            |roles| roles.times().collect(),
        );
        let has_dates = |&column: &usize| is_dates(layout, column) && layout.values(column).take(9).any(is_date);
        let is_dated = roles.and_then(|roles| roles.get(Column::Origin)).as_ref().is_some_and(has_dates);
        let dates = is_dated.then(|| date_order(reader, layout, &times)).transpose()?;
        let counts = [Column::Count, Column::Removed].into_iter().filter_map(|kind| roles?.get(kind));
        let numeric: Vec<usize> = times.iter().copied().filter(|_| !is_dated).chain(counts).collect();
        let cells = |count: usize| {
            let columns = &numeric[..count];
            layout.rows().flat_map(move |row| {
                columns.iter().take(row.width.max(9)).map(move |&column| (row.line, row.cell(column)))
            })
        };
        let semicolons = layout.grid.delimiter == Some(b';');
        let comma = reader.decimal_comma.map_or_else(|| has_decimal_comma(cells(numeric.len()), semicolons), Ok)?;
        remarks.extend(
            [(comma, "decimal commas"), (is_dated, "lifetimes in days")]
                .iter()
                .filter(|own| own.0)
                .map(|own| own.1.into()),
        );
        if !is_dated && layout.grid.has(':') {
            check_durations(cells(times.len()), remarks)?;
        }
        Ok(Self { comma, dates })
    }

    pub fn number(&self, cell: &str, what: &str) -> Fault<f64> {
        parse(cell, self.comma).ok_or_else(|| match cell {
            "" => format!("the {what} is missing"),
            UNSAVED | SUMMARY => format!("the {what} is {cell}"),
            _ if is_date(cell) => format!("the {what} {} is a date, not a number", quoted(cell)),
            _ if cell.chars().filter(|c| c.is_alphabetic()).count() > 3 && !is_missing(cell) => {
                format!("the {what} {} is not a number; to keep a remark, start its line with #", quoted(cell))
            }
            _ => format!("the {what} {} is not a finite number", quoted(cell)),
        })
    }

    /// A time as it stands, before its origin is taken from it.
    pub fn reading(&self, cell: &str, what: &str) -> Fault<f64> {
        let Some(order) = self.dates else { return self.number(cell, what) };
        dates::seconds(cell, order).ok_or_else(|| match cell {
            "" => format!("the date of the {what} is missing; a unit that is still running needs the date on which it was last seen"),
            _ => format!("the {what} {} is not a date like the others", quoted(cell)),
        })
    }

    /// The age at a reading.
    pub fn age(&self, reading: f64, origin: f64) -> f64 {
        (reading - origin) / if self.dates.is_some() { DAY } else { 1.0 }
    }
}
