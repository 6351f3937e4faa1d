//! Where the titles and the header end, and the data begin.

use std::collections::HashSet;

use dists::Result;

use super::dates::is_date;
use super::formulas::UNSAVED;
use super::grid::{Grid, Row};
use super::headers::{Column, Words, role};
use super::number::{is_missing, is_number, is_whole};
use super::{Account, Reader, counted, quoted, refuse, status_words};

/// A header is looked for in this many rows.
const MAX_TITLES: usize = 100;

pub(super) struct Layout<'a> {
    pub grid: &'a Grid,
    /// The header of each column, if there is a header.
    names: Option<Vec<&'a str>>,
    /// The row before the data, where that is no header.
    pub title: Option<Row<'a>>,
    first: usize,
    /// The columns that have a header or a value.
    pub columns: Vec<usize>,
}

/// Whether a cell is neither a value nor a mistyped one.
fn is_prose(cell: &str) -> bool {
    let (letters, digits) =
        (cell.chars().filter(|c| c.is_alphabetic()).count(), cell.bytes().filter(u8::is_ascii_digit).count());
    let mistyped = digits >= letters
        && !cell.contains([' ', '=', ':'])
        && !matches!(cell.as_bytes(), [b'V' | b'X' | b'x' | b't' | b'T', b'0'..=b'9']);
    let with_unit = cell.split_once(' ').is_some_and(|(value, unit)| is_number(value) && is_unit(unit));
    letters > 0 && !with_unit && !mistyped && !is_number(cell) && !is_missing(cell) && !is_date(cell) && cell != UNSAVED
}

fn is_unit(cell: &str) -> bool {
    let units = [
        "h", "hr", "hrs", "hours", "min", "minutes", "s", "sec", "seconds", "d", "days", "weeks", "months", "years",
        "cycles", "km", "miles", "mpa", "gpa", "kv", "n", "kn", "-",
    ];
    cell.starts_with(['(', '[']) && !is_number(cell.trim_matches(['(', '[', ')', ']']))
        || units.contains(&&*cell.to_lowercase())
}

/// Whether the first column names the rows from `first` on, which are one cell wider than their header.
fn has_row_names(grid: &Grid, header: Row, first: usize) -> bool {
    let rows = grid.rows(first).take(200);
    let suited = |shift: usize| {
        let suits = |&(column, name): &(usize, &str)| {
            let mut cells = rows.clone().map(|row| row.cell(column + shift));
            match role(name) {
                Some((Column::Status, _)) => cells.all(|cell| status_words::value(cell).is_some() || cell == "2"),
                kind => kind.is_some() && cells.all(is_number),
            }
        };
        header.filled().filter(suits).count()
    };
    // In `12,5,1` the first comma may be a decimal one.
    let is_split = |row: Row| is_whole(row.cell(0)) && row.filled().all(|(_, cell)| !cell.contains('.'));
    let names: HashSet<&str> = rows.clone().map(|row| row.cell(0)).collect();
    let is_numbered = grid.rows(first).zip(1..).all(|(row, number): (_, u32)| row.cell(0).parse() == Ok(number));
    is_numbered
        || (names.len() == rows.clone().count()
            && rows.clone().all(|row| row.width == header.width + 1)
            && !(grid.delimiter == Some(b',') && !grid.has_quoted_labels && rows.clone().all(is_split))
            && (suited(1) > suited(0)
                || (grid.has_quoted_labels
                    && suited(1) == suited(0)
                    && rows.clone().any(|row| is_number(row.cell(header.width))))))
}

impl<'a> Layout<'a> {
    pub fn find(reader: &Reader, grid: &'a Grid, account: &mut Account) -> Result<Self> {
        let body: Vec<Row> = grid.rows(grid.len().min(2 * MAX_TITLES) / 2).take(200).collect();
        let mostly_numbers = |column: usize| {
            let filled = body.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
            2 * filled.clone().filter(|cell| is_number(cell) || is_date(cell)).count() >= filled.count().max(1)
        };
        let (width, spaced) = (body.iter().map(|row| row.width).max().unwrap_or(0), grid.delimiter == Some(b' '));
        let is_title = |row: &Row| {
            let whole = !spaced && row.filled().count() > 1 && row.width == width;
            let is_value = |&(column, cell): &(usize, &str)| {
                is_number(cell)
                    || (is_date(cell) && body.iter().all(|row| !is_number(row.cell(column))) && mostly_numbers(column))
            };
            let numbers = row.filled().filter(is_value).count();
            let misplaced =
                row.filled().any(|(column, cell)| is_prose(cell) && (mostly_numbers(column) || numbers == 0));
            misplaced
                && (numbers == 0 || !whole)
                && (numbers == 0 || row.filled().any(|(_, cell)| is_prose(cell) && status_words::word(cell).is_none()))
        };
        let is_named = |cell: &str| {
            role(cell).is_some()
                || reader.named.iter().any(|(_, name)| !is_number(name) && name.eq_ignore_ascii_case(cell))
        };
        let is_header =
            |row: &Row| row.filled().any(|(_, cell)| is_named(cell)) && !row.filled().any(|(_, cell)| is_number(cell));
        // Lines such as `Date,2024` may come before a header, but a row of bare values may not.
        let opening = grid.rows(0).take(MAX_TITLES).take_while(|row| {
            row.filled().any(|(_, cell)| is_prose(cell) && (status_words::word(cell).is_none() || is_header(row)))
        });
        let is_full = |row: &Row| {
            is_header(row)
                && row.filled().count() > 1
                && row.width + 1 >= width
                && row.filled().filter(|(_, cell)| is_named(cell)).any(|(column, _)| mostly_numbers(column))
        };
        let after = opening.enumerate().find(|(_, row)| is_full(row)).map_or(0, |(index, _)| index + 1);
        let units = |row: &Row| row.filled().all(|(_, cell)| is_unit(cell));
        let mut first = if after > 0 { after } else { grid.rows(0).take(MAX_TITLES).take_while(is_title).count() };
        // Below a header, a row with a number in it is a mistyped value and no title.
        let has_number = |row: &Row| row.filled().any(|(_, cell)| cell.split(' ').any(is_number));
        if after == 0
            && first > 1
            && is_header(&grid.row(first - 2))
            && has_number(&grid.row(first - 1))
            && !is_header(&grid.row(first - 1))
        {
            first -= 1;
        }
        // Straight below a header of one column, a word is a bad value and no second header.
        let titles = || (1..first).rev().map(|index| [index - 1, index].map(|index| grid.row(index)));
        let spacing = body.windows(2).map(|pair| pair[1].line - pair[0].line).min().unwrap_or(1);
        let follows = |[above, row]: &[Row; 2]| {
            row.line <= above.line + spacing
                && [above, row].iter().all(|own| own.filled().count() == 1 && own.width == width)
        };
        let mut doubtful =
            titles().take_while(|pair| after == 0 && follows(pair) && !is_header(&pair[1]) && !units(&pair[1]));
        if let Some([above, row]) = doubtful.find(|[above, _]| is_header(above)).filter(|_| !reader.block) {
            let (line, word, name) = (row.line, quoted(&row.text()), quoted(&above.text()));
            if Words::of(&above.text()).count() == 1 {
                return refuse(format!(
                    "line {line}: {word} below {name} is not a number; to keep a remark, start its line with #"
                ));
            }
            account.warnings.push(format!(
                "line {line}: {word} below {name} is taken for a header; if it stands for a unit, that unit is left out"
            ));
        }
        let mut header = first.checked_sub(1);
        if after > 0 && first < grid.len() && units(&grid.row(first)) {
            first += 1;
        } else if after == 0 && first > 1 && units(&grid.row(first - 1)) && is_header(&grid.row(first - 2)) {
            header = Some(first - 2);
        }
        if first >= grid.len() {
            return refuse("there are no rows of numbers");
        }
        let widest = grid.rows(first).map(|row| row.width).max().unwrap_or(0);
        let mut used = vec![false; widest];
        grid.rows(first).flat_map(Row::filled).for_each(|(column, _)| used[column] = true);
        let (title, count) = (header.map(|index| grid.row(index)), used.iter().filter(|&&used| used).count());
        let names = title.and_then(|row| {
            let (names, given) = ((0..row.width).map(|column| row.cell(column)), row.filled().count());
            match () {
                () if reader.block || row.filled().any(|(_, cell)| is_number(cell)) => None,
                // R writes no header over the names of its rows.
                () if row.width + 1 == widest
                    && !row.cell(0).is_empty()
                    && (given > 1 || is_header(&row) || grid.has_quoted_labels)
                    && has_row_names(grid, row, first) =>
                {
                    Some([""].into_iter().chain(names).collect())
                }
                () if spaced => (given == count
                    || (is_header(&row) && given == count + 1 && row.filled().all(|(_, cell)| is_named(cell))))
                .then(|| names.collect()),
                () => (given > 1 || (count == 1 && row.width == widest) || (count == 2 && row.width == widest))
                    .then(|| names.collect::<Vec<_>>()),
            }
        });
        let titles = first - usize::from(names.is_some());
        let shown = |row: Row| format!("{} skipped, from {}", counted(titles as u64, "title row"), quoted(&row.text()));
        account
            .remarks
            .extend(grid.rows(usize::from(names.is_some() && header == Some(0))).take(titles.min(1)).map(shown));
        let has_name =
            |column: usize| names.as_ref().and_then(|names| names.get(column)).is_some_and(|name| !name.is_empty());
        let columns = (0..widest.max(names.as_ref().map_or(0, Vec::len)))
            .filter(|&column| has_name(column) || used.get(column) == Some(&true))
            .collect();
        Ok(Self { grid, title: title.filter(|_| names.is_none()), names, first, columns })
    }

    /// That of rows whose headers are known.
    pub fn named(grid: &'a Grid, names: Vec<&'a str>) -> Self {
        Self { grid, columns: (0..names.len()).collect(), names: Some(names), title: None, first: 0 }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        self.grid.rows(self.first)
    }

    /// The cells of a column that are not empty.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.rows().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// The number of columns that the header spans, if there is one.
    pub fn header_width(&self) -> Option<usize> {
        self.names.as_ref().map(Vec::len)
    }

    pub fn header(&self, column: usize) -> Option<&'a str> {
        self.names.as_ref()?.get(column).copied().filter(|name| !name.is_empty())
    }

    pub fn words(&self, column: usize) -> Words {
        Words::of(self.header(column).unwrap_or_default())
    }

    /// A column as a message names it.
    pub fn describe(&self, column: usize) -> String {
        self.header(column).map_or_else(|| format!("column {}", self.number(column)), quoted)
    }

    /// Its number from 1, among the columns that are used.
    pub fn number(&self, column: usize) -> usize {
        1 + self.columns.partition_point(|&other| other < column)
    }
}
