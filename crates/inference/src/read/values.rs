//! What the values of a column are like.

use super::dates::is_date;
use super::layout::Layout;
use super::number::{is_number, parse};
use super::status_words;

pub(super) fn is_status(layout: &Layout, column: usize) -> bool {
    let cells = layout.values(column).take(5000);
    let (all, known) = (cells.clone().count(), cells.filter(|cell| status_words::value(cell).is_some()).count());
    known > 0 && 4 * known >= 3 * all
}

pub(super) fn is_numeric(layout: &Layout, column: usize) -> bool {
    2 * layout.values(column).take(99).filter(|cell| is_number(cell)).count() > layout.values(column).take(99).count()
}

/// Whether a column only numbers the rows.
pub(super) fn is_index(layout: &Layout, column: usize) -> bool {
    let first = layout.values(column).next().and_then(|cell| cell.parse::<u64>().ok()).filter(|&first| first <= 1);
    layout.rows().nth(2).is_some()
        && first
            .is_some_and(|first| layout.rows().zip(first..).all(|(row, number)| row.cell(column).parse() == Ok(number)))
}

pub(super) fn listed(layout: &Layout, columns: impl Iterator<Item = usize>) -> String {
    columns.take(12).map(|column| layout.describe(column)).collect::<Vec<_>>().join(", ")
}

/// Whether a column has a status, be it coded 1 and 2.
pub(super) fn is_two_valued(layout: &Layout, column: usize) -> bool {
    is_status(layout, column)
        || (layout.values(column).all(|cell| matches!(cell, "1" | "2")) && layout.values(column).nth(2).is_some())
}

/// Whether a column only tells the rows apart.
pub(super) fn is_label(layout: &Layout, column: usize) -> bool {
    let is_unnamed = layout.header_width().is_some_and(|width| width > 1) && layout.header(column).is_none();
    is_index(layout, column)
        || layout.words(column).is_label()
        || (is_unnamed && layout.columns.first() == Some(&column))
}

/// Whether a column has dates, be they as `20190301` or as a spreadsheet's numbers of days.
pub(super) fn is_dates(layout: &Layout, column: usize) -> bool {
    let (cells, named) = (layout.values(column).take(99), layout.words(column).mentions("date datum fecha"));
    let is_serial = |cell: &str| named && parse(cell, false).is_some_and(|days| (1e4..1e5).contains(&days));
    let dates = cells.clone().filter(|cell| is_date(cell) || is_serial(cell)).count();
    let all = cells.count();
    if is_numeric(layout, column) { dates > 0 && 10 * dates >= 9 * all && (named || all > 3) } else { 2 * dates > all }
}
