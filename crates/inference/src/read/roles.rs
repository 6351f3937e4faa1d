//! The column of each kind, and those that flags name.

use dists::Result;

use super::headers::{Column, KINDS};
use super::layout::Layout;
use super::values::listed;
use super::{Reader, quoted, refuse};

#[derive(Default)]
pub(super) struct Roles([Option<usize>; KINDS.len()]);

impl Roles {
    pub fn get(&self, kind: Column) -> Option<usize> {
        self.0[kind as usize]
    }

    pub fn has(&self, kind: Column) -> bool {
        self.get(kind).is_some()
    }

    /// Gives a column this role, in place of any other.
    pub fn set(&mut self, kind: Column, column: usize) {
        self.0.iter_mut().for_each(|own| *own = own.filter(|own| *own != column));
        self.0[kind as usize] = Some(column);
    }

    pub fn is_taken(&self, column: usize) -> bool {
        self.0.contains(&Some(column))
    }

    pub fn has_times(&self) -> bool {
        [Column::Time, Column::Left, Column::Right].into_iter().any(|kind| self.has(kind))
    }

    /// The columns whose values are times.
    pub fn times(&self) -> impl Iterator<Item = usize> + Clone {
        use Column::{Entry, Left, Origin, Right, Suspensions, Time};
        [Time, Left, Right, Suspensions, Entry, Origin].map(|kind| self.get(kind)).into_iter().flatten()
    }

    /// The columns that have no role.
    pub fn spare(&self, layout: &Layout) -> Vec<usize> {
        layout.columns.iter().copied().filter(|&column| !self.is_taken(column)).collect()
    }
}

pub(super) fn by_flags(reader: &Reader, layout: &Layout) -> Result<Roles> {
    let mut roles = Roles::default();
    for (kind, name) in reader.named.iter().filter(|(_, name)| name != "none") {
        let (flag, lower) = (KINDS[*kind as usize].1, name.to_lowercase());
        let matching = |whole: bool| {
            let part = move |header: &str| {
                if whole { header } else { header.split(['(', '[']).next().unwrap_or_default().trim() }.to_lowercase()
            };
            layout
                .columns
                .iter()
                .copied()
                .filter(|&column| layout.header(column).is_some_and(|header| part(header) == lower))
                .collect::<Vec<_>>()
        };
        let found = Some(matching(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| matching(false));
        let numbered = name.parse::<usize>().ok().and_then(|number| layout.columns.get(number.checked_sub(1)?));
        let column = match (&found[..], numbered) {
            ([column], _) | ([], Some(column)) if !roles.is_taken(*column) => *column,
            ([], None) => {
                return refuse(format!(
                    "--{flag}: there is no column {}; there are {}",
                    quoted(name),
                    listed(layout, layout.columns.iter().copied())
                ));
            }
            _ => {
                return refuse(format!(
                    "--{flag}: {} must be one column, which no other flag takes; its number from 1 will do",
                    quoted(name)
                ));
            }
        };
        roles.set(*kind, column);
    }
    Ok(roles)
}
