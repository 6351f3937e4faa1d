//! The rows of a workbook's sheet, without its totals.

use std::collections::HashSet;

use dists::Result;

use super::book::{Book, Cell};
use super::formulas::{SUMMARY, UNSAVED, is_summary};
use super::grid::Grid;
use super::headers::role;
use super::number::{is_missing, is_number, is_whole};
use super::{Account, MAX_BYTES, Reader, counted, quoted, refuse, text};

/// The columns that a sheet can have.
const MAX_COLUMNS: u32 = 16_384;

#[derive(Default)]
struct Sheet {
    grid: Grid,
    comments: u64,
    summaries: u64,
    /// Whether a header has begun with a column of labels, so that `#1` is a label.
    is_labelled: bool,
    /// The first comment that may be a unit.
    doubtful: Option<u32>,
}

impl Sheet {
    fn read(book: &mut Book, name: &str) -> Result<Self> {
        // A 0 is a saved value where another formula in its column has one.
        let (mut computed, is_uncomputed) = (HashSet::new(), book.is_uncomputed);
        let (sheet, has_zeros) = Self::with(book, name, &mut |cell| {
            computed.extend((cell.text != "0").then_some(cell.place.1));
            is_uncomputed && cell.text == "0"
        })?;
        if is_uncomputed && has_zeros && !computed.is_empty() {
            return Ok(Self::with(book, name, &mut |cell| cell.text == "0" && !computed.contains(&cell.place.1))?.0);
        }
        Ok(sheet)
    }

    /// The sheet, and whether any of its formulas `is_unsaved`.
    fn with(book: &mut Book, name: &str, is_unsaved: &mut dyn FnMut(&Cell) -> bool) -> Result<(Self, bool)> {
        let (mut sheet, mut row, mut cells, mut size, mut any) = (Self::default(), 0, Vec::<String>::new(), 0, false);
        let is_uncomputed = book.is_uncomputed;
        book.cells(name, &mut |cell| {
            let (down, across) = cell.place;
            if down != row {
                sheet.add(std::mem::replace(&mut row, down), &mut cells);
            }
            let text = match &cell.formula {
                Some(formula) if is_summary(formula, across) => SUMMARY.into(),
                // A formula may give an empty text, as for the end of a unit that is still running.
                Some(formula) if cell.text.is_empty() && formula.contains("\"\"") && !is_uncomputed => return Ok(()),
                Some(_) if cell.text.is_empty() || is_unsaved(&cell) => UNSAVED.into(),
                _ if cell.text.is_empty() => return Ok(()),
                _ => cell.text,
            };
            (size, any) = (size + text.len(), any || text == UNSAVED);
            if across >= MAX_COLUMNS || size.max(sheet.grid.size()) > MAX_BYTES {
                return refuse(format!("the sheet {} is over the limit of {} MiB", quoted(name), MAX_BYTES >> 20));
            }
            cells.resize(cells.len().max(across as usize + 1), String::new());
            cells[across as usize] = text;
            Ok(())
        })?;
        sheet.add(row, &mut cells);
        Ok((sheet, any))
    }

    fn add(&mut self, row: u32, cells: &mut Vec<String>) {
        let first = cells.iter().map(|cell| cell.trim()).find(|cell| !cell.is_empty()).unwrap_or_default();
        let (line, has_number) = (row.saturating_add(1), cells.iter().any(|cell| is_number(cell)));
        let remark = first.strip_prefix('#').filter(|rest| !rest.is_empty() && !is_missing(first));
        if remark.is_some_and(|rest| !(self.is_labelled && has_number && is_whole(rest.trim()))) {
            self.comments += 1;
            self.doubtful = self.doubtful.or((self.is_labelled && has_number).then_some(line));
        } else if cells.iter().any(|cell| cell == SUMMARY) && !has_number {
            self.summaries += 1;
        } else {
            self.is_labelled |= !has_number && role(first).is_none() && cells.iter().any(|cell| role(cell).is_some());
            self.grid.push(line, cells.iter());
        }
        cells.clear();
    }

    fn has_numbers(&self) -> bool {
        let is_value =
            |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit()) || is_number(cell) || cell == UNSAVED;
        self.grid.rows(0).flat_map(|row| row.filled()).any(|(_, cell)| is_value(cell))
    }
}

/// The sheet that is asked for, or else the only one with numbers. A hidden one counts only if no other has any.
fn choose(reader: &Reader, book: &mut Book) -> Result<(String, Sheet)> {
    let sheets = book.sheets();
    let list = |names: &mut dyn Iterator<Item = &String>| names.map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = &reader.sheet {
        let named = sheets.iter().find(|(name, _)| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let Some((name, _)) = named.or_else(|| sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)) else {
            let all = list(&mut sheets.iter().map(|(name, _)| name));
            return refuse(format!("there is no sheet {}; the sheets are {all}", quoted(wanted)));
        };
        return Ok((name.clone(), Sheet::read(book, name)?));
    }
    for shown in [true, false] {
        let (mut used, mut first) = (Vec::new(), None);
        for (name, _) in sheets.iter().filter(|sheet| sheet.1 == shown) {
            if let Some(sheet) = Some(Sheet::read(book, name)?).filter(Sheet::has_numbers) {
                used.push(name);
                first.get_or_insert((name.clone(), sheet));
            }
        }
        match first {
            Some(only) if used.len() == 1 => return Ok(only),
            Some(_) => {
                return refuse(format!(
                    "the sheets {} all have numbers; choose one with --sheet",
                    list(&mut used.into_iter())
                ));
            }
            None => {}
        }
    }
    refuse("there are no rows of numbers in any sheet")
}

pub(super) fn grid(reader: &Reader, bytes: &[u8], account: &mut Account) -> Result<Grid> {
    let (name, Sheet { grid, comments, summaries, doubtful, .. }) = choose(reader, &mut Book::open(bytes)?)?;
    account.warnings.extend(doubtful.map(text::may_be_unit));
    account.remarks.push(format!("sheet {}", quoted(&name)));
    let skipped = [(comments, "comment"), (summaries, "summary row")].into_iter().filter(|(count, _)| *count > 0);
    account.remarks.extend(skipped.map(|(count, noun)| format!("{} skipped", counted(count, noun))));
    let is_line = |cell: &str| cell.contains([',', ';', '\t']) && cell != UNSAVED;
    if grid.rows(0).all(|row| row.width == 1) && grid.rows(0).any(|row| is_line(row.cell(0))) {
        // Whole lines of a text file, which a spreadsheet in another locale puts in one column.
        let (mut lines, mut count) = (String::new(), 1);
        for row in grid.rows(0) {
            lines.extend((count..row.line.min(1 << 21)).map(|_| '\n').chain(row.cell(0).chars()));
            count = row.line;
        }
        return text::grid(reader, &lines, account);
    }
    Ok(grid)
}
