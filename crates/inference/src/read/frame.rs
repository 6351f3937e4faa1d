//! The rows of a data frame: named columns that are in memory already.

use dists::Result;

use super::grid::{Grid, MISSING};
use super::number::markless;
use super::{MAX_BYTES, MAX_ROWS, quoted, refuse, too_many_rows};

/// One column of a data frame.
#[derive(Clone, Debug)]
pub enum Cells {
    /// NaN is a missing value.
    Numbers(Vec<f64>),
    /// So is an empty word.
    Words(Vec<String>),
    /// Words that are levels even if they look like numbers, and the order of those levels.
    Levels(Vec<String>, Vec<String>),
}

impl Cells {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(own) => own.len(),
            Self::Words(own) | Self::Levels(own, _) => own.len(),
        }
    }

    /// No cell is empty, since an empty row would be left out.
    fn text(&self, row: usize) -> String {
        match self {
            Self::Numbers(own) if !own[row].is_nan() => markless(own[row]),
            Self::Words(own) | Self::Levels(own, _) if !own[row].trim().is_empty() => own[row].clone(),
            _ => MISSING.into(),
        }
    }
}

/// The rows below the names, each with its number from 1 for a line.
pub(super) fn grid(columns: &[(String, Cells)]) -> Result<Grid> {
    let (mut grid, rows) = (Grid::default(), columns.first().map_or(0, |own| own.1.len()));
    if let Some((name, cells)) = columns.iter().find(|own| own.1.len() != rows) {
        let [first, name] = [&columns[0].0, name].map(|own| quoted(own));
        return refuse(format!("{first} has {rows} values, but {name} has {}", cells.len()));
    }
    if rows > MAX_ROWS {
        return too_many_rows();
    }
    for (column, (_, cells)) in columns.iter().enumerate() {
        match cells {
            Cells::Numbers(_) => {}
            Cells::Words(_) => grid.words.push(column),
            Cells::Levels(_, order) => grid.levels.push((column, order.clone())),
        }
    }
    for row in 0..rows {
        grid.push(row as u32 + 1, columns.iter().map(|own| own.1.text(row)));
        if grid.size() > 4 * MAX_BYTES {
            return refuse(format!("it is over the limit of {} MiB; leave out some columns", MAX_BYTES >> 18));
        }
    }
    if grid.len() == 0 { refuse("there are no rows") } else { Ok(grid) }
}
