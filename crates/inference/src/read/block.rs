//! Numbers with no header: a block of times, or a table.

use super::layout::Layout;
use super::number::{is_whole, parse, unmarked};
use super::status_words;
use super::values::{is_index, is_numeric, is_status};

/// Whether numbers with no header can only be a block of times.
pub(super) fn is_block(layout: &Layout) -> bool {
    let (width, rows) = (layout.columns.len(), layout.rows());
    let flags = |cells: &mut dyn Iterator<Item = &str>| {
        cells
            .map(|cell| status_words::value(cell).is_some())
            .try_fold(0, |count, flag| flag.then_some(count + 1))
            .is_some_and(|count| count >= 3)
    };
    let in_pairs = |row: super::grid::Row| {
        flags(&mut row.filled().map(|(_, cell)| cell))
            || flags(&mut row.filled().map(|(_, cell)| cell).skip(1).step_by(2))
    };
    let several = rows.clone().nth(1).is_some();
    let tabular = |&column: &usize| {
        layout.values(column).nth(1).is_some()
            && (is_status(layout, column) || is_index(layout, column) || !is_numeric(layout, column))
    };
    if layout.columns.iter().take(100).any(tabular) || rows.clone().any(in_pairs) {
        return false;
    }
    let fractional = |&column: &usize| layout.values(column).any(|cell| !is_whole(unmarked(cell).0));
    let ragged = rows.clone().any(|row| row.filled().count() < width);
    let number = |cell: &str| parse(cell, false).or(parse(cell, true));
    // Two columns in order may be the ends of intervals, or an entry and a time.
    let ordered = |(a, b): (usize, usize)| {
        rows.clone().all(|row| number(row.cell(a)).zip(number(row.cell(b))).is_none_or(|(x, y)| x <= y))
    };
    let counts = layout.columns.iter().any(fractional)
        && !layout.columns.iter().all(fractional)
        && rows.clone().nth(3).is_some();
    match layout.columns[..] {
        [a, b] => layout.columns.iter().all(fractional) && !ordered((a, b)) && !ordered((b, a)),
        [a, b, _] if several && ordered((a, b)) => layout.columns.iter().all(fractional),
        [_, _, _] => layout.columns.iter().all(fractional) || (ragged && !counts) || !several,
        _ => !counts || width > 5,
    }
}
