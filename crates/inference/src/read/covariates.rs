//! Columns that say more of each unit: numbers, words, and causes of failure.

use std::collections::BTreeMap;

use dists::Result;
use unicode_normalization::UnicodeNormalization;

use super::grid::{MISSING, Row};
use super::headers::Column;
use super::layout::Layout;
use super::number::{has_decimal_comma, is_missing, is_number, parse};
use super::roles::Roles;
use super::status_words::is_running;
use super::{Account, Further, Reader, quoted, refuse};
use crate::data::{Kind, Observation, Sample};

/// The rows of a table, and what is needed to read one more of its columns.
pub(super) struct Cells<'a> {
    pub reader: &'a Reader,
    pub layout: &'a Layout<'a>,
    pub roles: &'a Roles,
    /// The row of each observation.
    pub rows: &'a [Row<'a>],
    /// Whether the times have decimal commas.
    pub comma: bool,
}

impl<'a> Cells<'a> {
    /// Refuses the first row that has no value. `none` is a level, and so is `-` beside `+`.
    fn check_filled(&self, column: usize, mut rows: impl Iterator<Item = Row<'a>>) -> Result<()> {
        let has_signs = self.layout.values(column).any(|cell| cell == "+");
        let is_level = |cell: &str| match self.layout.grid.order(column) {
            Some(_) => cell != MISSING,
            None => cell.eq_ignore_ascii_case("none") || (cell == "-" && has_signs),
        };
        let is_empty = |cell: &str| cell.is_empty() || (is_missing(cell) && !is_level(cell));
        rows.find(|row| is_empty(row.cell(column))).map_or(Ok(()), |row| {
            let name = self.layout.describe(column);
            refuse(format!("line {}: {name} has no value; give one, or start the line with #", row.line))
        })
    }

    /// The numbers of a column, unless it is one of words.
    fn numbers(&self, column: usize, may_mix: bool) -> Result<Option<Vec<f64>>> {
        let Self { reader, layout, rows, .. } = self;
        let is_read = |cell: &str| cell.parse::<f64>().is_ok() || is_number(cell);
        let count = rows.iter().filter(|row| is_read(row.cell(column))).count();
        let has_words = count < rows.len() || layout.grid.words.contains(&column);
        if 2 * count < rows.len() || (may_mix && has_words) || layout.grid.order(column).is_some() {
            return Ok(None);
        }
        let cells = rows.iter().map(|row| (row.line, row.cell(column)));
        let comma = match reader.decimal_comma.or(self.comma.then_some(true)) {
            Some(comma) => comma,
            None => has_decimal_comma(cells.clone(), layout.grid.delimiter == Some(b';'))?,
        };
        let number = |(line, cell): (u32, &str)| {
            let fault = || {
                format!("line {line}: {} is no number, as the rest of {} are", quoted(cell), layout.describe(column))
            };
            parse(cell, comma).map_or_else(|| refuse(fault()), Ok)
        };
        cells.map(number).collect::<Result<_>>().map(Some)
    }

    /// The cause of each failure, and nothing for the other units. With no status, the cause tells those apart.
    fn causes(&self, column: usize, observations: &mut [Observation]) -> Result<Vec<&'a str>> {
        let has_status = [Column::Status, Column::Suspensions].into_iter().any(|kind| self.roles.has(kind));
        let is_none = |cell: &str| {
            ["", "0", "-", "none"].contains(&&*cell.to_lowercase()) || is_missing(cell) || is_running(cell)
        };
        for (own, row) in observations.iter_mut().zip(self.rows).filter(|(own, _)| own.kind() == Kind::Exact) {
            match row.cell(column) {
                cell if !has_status && is_none(cell) => own.right = f64::INFINITY,
                cell if is_running(cell) => {
                    return refuse(format!(
                        "line {}: the unit has failed, but its cause is {}",
                        row.line,
                        quoted(cell)
                    ));
                }
                _ => {}
            }
        }
        let has_failed = |own: &Observation| own.kind() != Kind::Right && own.weight > 0.0;
        let each = observations.iter().zip(self.rows);
        self.check_filled(column, each.clone().filter(|(own, _)| has_failed(own)).map(|(_, row)| *row))?;
        Ok(each.map(|(own, row)| if has_failed(own) { row.cell(column) } else { "" }).collect())
    }

    /// A warning of two words that may be one level.
    fn doubt(&self, column: usize, words: &[String]) -> Option<String> {
        let plain = |word: &str| {
            word.nfkc()
                .filter(|c| !c.is_whitespace() && !"_*".contains(*c))
                .collect::<String>()
                .trim_end_matches(['.', ','])
                .to_lowercase()
        };
        let (mut seen, distinct) = (BTreeMap::new(), std::collections::BTreeSet::from_iter(words));
        let (first, second) = distinct.into_iter().find_map(|word| Some((seen.insert(plain(word), word)?, word)))?;
        let name = self.layout.describe(column);
        Some(format!("{name} has both {} and {}, which are taken as two levels", quoted(first), quoted(second)))
    }

    /// The sample, with the columns that the reader was asked for.
    pub fn sample(&self, mut observations: Vec<Observation>, account: &mut Account) -> Result<Sample> {
        let asked = || self.reader.further.iter().zip(self.roles.further.iter().copied());
        let mut causes = Vec::new();
        for (_, column) in asked().filter(|((kind, _), _)| *kind == Further::Cause) {
            causes = self.causes(column, &mut observations)?;
        }
        let mut sample = Sample::new(observations)?;
        for ((kind, name), column) in asked() {
            let words = match kind {
                Further::Cause => causes.clone(),
                _ => {
                    self.check_filled(column, self.rows.iter().copied())?;
                    if let Some(numbers) = self.numbers(column, *kind == Further::Factor)? {
                        account.remarks.push(format!("numbers from {}", self.layout.describe(column)));
                        sample = sample.with_covariate(name, numbers)?;
                        continue;
                    }
                    self.rows.iter().map(|row| row.cell(column)).collect()
                }
            };
            let words: Vec<String> = words.into_iter().map(|word| word.nfc().collect()).collect();
            let what = if *kind == Further::Cause { "causes" } else { "levels" };
            account.remarks.push(format!("{what} from {}", self.layout.describe(column)));
            account.warnings.extend(self.doubt(column, &words));
            sample = sample.with_levels(name, words, self.layout.grid.order(column).unwrap_or_default())?;
        }
        Ok(sample)
    }
}
