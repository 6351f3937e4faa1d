//! The cells of a sheet in an xlsx workbook.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{DataRef, Reader as _, Xlsx, XlsxError};
use dists::{Error, Result};

use super::grid::Grid;
use super::{MAX_BYTES, Reader, quoted, refuse, text};

/// The columns that a sheet can have.
const MAX_COLUMNS: u32 = 16_384;

fn damaged(error: XlsxError) -> Error {
    Error::Input(format!("it is not an xlsx workbook that can be read ({error}); save it as xlsx or CSV"))
}

fn sheet(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Grid> {
    let (mut grid, mut row, mut cells) = (Grid::default(), 0, Vec::<String>::new());
    grid.typed = true;
    let mut stream = match book.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(grid),
        stream => stream.map_err(damaged)?,
    };
    let mut formulas = HashSet::new();
    while let Some(cell) = stream.next_formula().map_err(damaged)? {
        formulas.extend((!cell.get_value().is_empty()).then(|| cell.get_position()));
    }
    drop(stream);
    let mut stream = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = stream.next_cell().map_err(damaged)? {
        let (down, across) = cell.get_position();
        if down != row {
            grid.push(row.saturating_add(1), cells.drain(..));
            row = down;
        }
        let text = match cell.get_value() {
            DataRef::Empty if formulas.contains(&(down, across)) => "a formula with no saved value".into(),
            DataRef::Empty => continue,
            DataRef::Int(n) => n.to_string(),
            DataRef::Float(x) => x.to_string(),
            DataRef::Bool(truth) => truth.to_string(),
            DataRef::String(text) => text.clone(),
            DataRef::SharedString(text) => (*text).into(),
            DataRef::Error(error) => error.to_string(),
            _ => "a date or a time of day".into(),
        };
        if across >= MAX_COLUMNS || grid.size() > MAX_BYTES {
            return refuse(format!("the sheet {} is over the limit of {} MiB", quoted(name), MAX_BYTES >> 20));
        }
        cells.resize(cells.len().max(across as usize + 1), String::new());
        cells[across as usize] = text;
    }
    grid.push(row.saturating_add(1), cells);
    Ok(grid)
}

pub(super) fn grid(reader: &Reader, bytes: &[u8], remarks: &mut Vec<String>) -> Result<Grid> {
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = book.sheet_names();
    let list = |names: &[String]| names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let (name, grid) = if let Some(wanted) = &reader.sheet {
        let named = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let Some(name) = named.or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)) else {
            return refuse(format!("there is no sheet {}; the sheets are {}", quoted(wanted), list(&names)));
        };
        (name.clone(), sheet(&mut book, name)?)
    } else {
        let (mut used, mut first) = (Vec::new(), None);
        for name in &names {
            let grid = sheet(&mut book, name)?;
            if grid.rows(0).flat_map(|row| row.filled()).any(|(_, cell)| cell.starts_with(|c: char| c.is_ascii_digit()))
            {
                used.push(name.clone());
                first.get_or_insert((name.clone(), grid));
            }
        }
        match first {
            Some(only) if used.len() == 1 => only,
            Some(_) => return refuse(format!("the sheets {} all have numbers; choose one with --sheet", list(&used))),
            None => {
                return refuse(
                    "there are no rows of numbers in any sheet; a cell in a date or time format is no number",
                );
            }
        }
    };
    remarks.push(format!("sheet {}", quoted(&name)));
    if grid.rows(0).all(|row| row.width == 1) && grid.rows(0).any(|row| row.cell(0).contains([',', ';', '\t'])) {
        // Whole lines of a text file, which a spreadsheet in another locale puts in one column.
        let (mut lines, mut count) = (String::new(), 1);
        for row in grid.rows(0) {
            lines.extend((count..row.line.min(1 << 21)).map(|_| '\n').chain(row.cell(0).chars()));
            count = row.line;
        }
        return text::grid(reader, &lines, remarks);
    }
    let mut kept = Grid::default();
    kept.typed = true;
    let is_comment = |cell: &str| cell.starts_with('#') && cell.len() > 1 && !super::number::is_missing(cell);
    for row in grid.rows(0).filter(|row| !row.filled().next().is_some_and(|(_, cell)| is_comment(cell))) {
        kept.push(row.line, (0..row.width).map(|column| row.cell(column)));
    }
    remarks.extend(
        (kept.len() < grid.len())
            .then(|| format!("{} skipped", super::counted((grid.len() - kept.len()) as u64, "comment"))),
    );
    Ok(kept)
}
