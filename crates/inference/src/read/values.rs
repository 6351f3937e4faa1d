//! What the values of a column are like.

use super::layout::Layout;
use super::number::is_number;
use super::status_words;

pub(super) fn is_status(layout: &Layout, column: usize) -> bool {
    let (all, known) = (
        layout.values(column).count(),
        layout.values(column).filter(|cell| status_words::value(cell).is_some()).count(),
    );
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

