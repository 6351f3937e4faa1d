//! Rows of cells, stored flat so that a million rows take little memory.

/// A data frame's cell that has no value. `NA` may be a level.
pub(super) const MISSING: &str = "NaN";

#[derive(Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in the text.
    cells: Vec<u32>,
    /// Where each row ends among the cells, and its line.
    rows: Vec<(u32, u32)>,
    /// The character between the cells of a text file. A space stands for any run of blanks.
    pub delimiter: Option<u8>,
    /// Whether the rows start with a quotation mark, as R's names of rows do.
    pub has_quoted_labels: bool,
    /// In a data frame, the columns of text, and those of levels with their order.
    pub words: Vec<usize>,
    pub levels: Vec<(usize, Vec<String>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    grid: &'a Grid,
    first: usize,
    /// The number of cells up to the last that is not empty.
    pub width: usize,
    pub line: u32,
}

impl<'a> Row<'a> {
    /// A cell, which is empty beyond the row's end.
    pub fn cell(self, column: usize) -> &'a str {
        let end = |cell: usize| cell.checked_sub(1).map_or(0, |before| self.grid.cells[before] as usize);
        if column < self.width { &self.grid.text[end(self.first + column)..end(self.first + column + 1)] } else { "" }
    }

    /// The cells that are not empty, each with its column.
    pub fn filled(self) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        (0..self.width).map(move |column| (column, self.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    pub fn text(self) -> String {
        self.filled().map(|(_, cell)| cell).collect::<Vec<_>>().join(" ")
    }
}

impl Grid {
    /// Adds a row, unless it is empty or only a rule such as `|---|---|`.
    pub fn push<T: AsRef<str>>(&mut self, line: u32, cells: impl IntoIterator<Item = T>) {
        let (start, mut kept) = ((self.text.len(), self.cells.len()), self.cells.len());
        for cell in cells {
            let cell = cell.as_ref().trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}');
            self.text.push_str(cell);
            self.cells.push(self.text.len() as u32);
            kept = if cell.is_empty() { kept } else { self.cells.len() };
        }
        let all = &self.text[start.0..];
        if all.is_empty() || (all.len() > 4 && all.bytes().all(|byte| b"-=_:+".contains(&byte))) {
            self.text.truncate(start.0);
            self.cells.truncate(start.1);
        } else {
            self.cells.truncate(kept);
            self.rows.push((kept as u32, line));
        }
    }

    /// The order of a column's levels, if it is known to hold levels.
    pub fn order(&self, column: usize) -> Option<&[String]> {
        self.levels.iter().find(|own| own.0 == column).map(|own| &own.1[..])
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether any cell has this character.
    pub fn has(&self, character: char) -> bool {
        self.text.contains(character)
    }

    /// The bytes that it holds.
    pub fn size(&self) -> usize {
        self.text.len() + 4 * self.cells.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        let (first, (end, line)) = (index.checked_sub(1).map_or(0, |before| self.rows[before].0), self.rows[index]);
        Row { grid: self, first: first as usize, width: (end - first) as usize, line }
    }

    pub fn rows(&self, from: usize) -> impl Iterator<Item = Row<'_>> + Clone {
        (from..self.len()).map(|index| self.row(index))
    }
}
