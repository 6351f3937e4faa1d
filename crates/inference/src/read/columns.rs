//! Which column holds what.

use dists::Result;

use super::block::is_block;
use super::headers::{Column, KINDS, role};
use super::layout::Layout;
use super::number::{is_missing, is_number, is_whole};
use super::values::{is_index, is_numeric, is_status, listed};
use super::{Reader, quoted, refuse};

const LABELS: &str = "id index unit no nr serial sn row obs item sample specimen subject patient i";

#[derive(Default)]
pub(super) struct Roles([Option<usize>; 7]);

impl Roles {
    pub fn get(&self, kind: Column) -> Option<usize> {
        self.0[kind as usize]
    }

    pub fn is_taken(&self, column: usize) -> bool {
        self.0.contains(&Some(column))
    }

    fn has_times(&self) -> bool {
        [Column::Time, Column::Left, Column::Right].into_iter().any(|kind| self.get(kind).is_some())
    }
}

/// The columns of a table with no header and no flags, or `None` for a block.
fn unnamed(layout: &Layout) -> Result<Option<Roles>> {
    let mut roles = Roles::default();
    let title = layout.title.map(|row| row.text().to_lowercase()).unwrap_or_default();
    match layout.columns[..] {
        [only] => roles.0[Column::Time as usize] = Some(only),
        [a, b] if is_status(layout, a) != is_status(layout, b) => {
            let (time, status) = if is_status(layout, b) { (a, b) } else { (b, a) };
            if title.contains("cens") || title.contains("susp") || is_index(layout, time) && status < time {
                return refuse(
                    "the header does not line up with the columns; say which is which with --time N --status N --failed WORDS",
                );
            }
            (roles.0[Column::Time as usize], roles.0[Column::Status as usize]) = (Some(time), Some(status));
        }
        _ if is_block(layout) => return Ok(None),
        _ => {
            return refuse(format!(
                "there are {} columns and no header that names them. If every number is a time, say --block; if not, number the columns, as in --time 1 --status 2 or --left 1 --right 2",
                layout.columns.len()
            ));
        }
    }
    Ok(Some(roles))
}

fn by_flags(reader: &Reader, layout: &Layout) -> Result<Roles> {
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
        roles.0[*kind as usize] = Some(column);
    }
    Ok(roles)
}

fn by_headers(reader: &Reader, layout: &Layout, roles: &mut Roles) -> Result<()> {
    let (flagged, timed) =
        (|kind: Column| reader.named.iter().any(|(named, _)| *named == kind), roles.get(Column::Time).is_some());
    let spanned = roles.has_times() && !timed;
    for plainly in [true, false] {
        for (kind, flag, _) in KINDS {
            let spans = matches!(kind, Column::Left | Column::Right);
            if flagged(kind)
                || roles.get(kind).is_some()
                || (spans && timed)
                || (kind == Column::Time && (spanned || roles.has_times()))
            {
                continue;
            }
            let fits = |&column: &usize| {
                !roles.is_taken(column)
                    && layout.header(column).and_then(role) == Some((kind, plainly))
                    && !(kind == Column::Count && is_index(layout, column))
            };
            let mut found: Vec<usize> = layout.columns.iter().copied().filter(fits).collect();
            if found.len() > 1 {
                found.retain(|&column| {
                    if kind == Column::Status {
                        is_status(layout, column) || is_numeric(layout, column)
                    } else {
                        is_numeric(layout, column)
                    }
                });
            }
            match found[..] {
                [] => {}
                [column] => roles.0[kind as usize] = Some(column),
                _ => {
                    return refuse(format!(
                        "{} could each be the {flag}; choose one with --{flag}",
                        listed(layout, found.into_iter())
                    ));
                }
            }
        }
    }
    let is_start = |column: &usize| layout.header(*column).is_some_and(|name| name.to_lowercase().starts_with("start"));
    if roles.get(Column::Entry).filter(is_start).is_some()
        && roles.get(Column::Status).is_none()
        && !flagged(Column::Entry)
    {
        return refuse(
            "a start may open an interval or the observation; say --left and --right, or --entry, or --entry none",
        );
    }
    let is_label = |column: usize| {
        is_index(layout, column)
            || layout.header(column).is_some_and(|name| LABELS.split(' ').any(|label| name.eq_ignore_ascii_case(label)))
    };
    let spare =
        |roles: &Roles| layout.columns.iter().copied().filter(|&column| !roles.is_taken(column)).collect::<Vec<_>>();
    if !roles.has_times() {
        let numeric: Vec<usize> = spare(roles)
            .into_iter()
            .filter(|&column| is_numeric(layout, column) && !is_label(column) && !is_status(layout, column))
            .collect();
        match (&numeric[..], &layout.columns[..]) {
            (_, [column]) => *roles = Roles([Some(*column), None, None, None, None, None, None]),
            ([column], _) => roles.0[Column::Time as usize] = Some(*column),
            _ => {
                return refuse(format!(
                    "no header plainly names the times; choose from {} with --time, or say --block if every number is a time",
                    listed(layout, layout.columns.iter().copied())
                ));
            }
        }
    }
    let two_valued = |column: usize| {
        is_status(layout, column)
            || layout.values(column).all(|cell| matches!(cell, "1" | "2")) && layout.values(column).nth(2).is_some()
    };
    match spare(roles).into_iter().find(|&column| two_valued(column)) {
        Some(column)
            if roles.get(Column::Status).is_none() && roles.get(Column::Time).is_some() && !flagged(Column::Status) =>
        {
            refuse(format!(
                "{} may be the status; say --status {}, or --status none to leave it out",
                layout.describe(column),
                layout.number(column)
            ))
        }
        _ if flagged(Column::Count) || roles.get(Column::Count).is_some() => Ok(()),
        _ => spare(roles).into_iter().find(|&column| may_count(layout, column)).map_or(Ok(()), |column| {
            let (name, number) = (layout.describe(column), layout.number(column));
            refuse(format!(
                "{name} may count units; say --count {number} or --removed {number}, or --count none to leave it out"
            ))
        }),
    }
}

/// Whether a column has whole numbers under a header such as `number failed`.
fn may_count(layout: &Layout, column: usize) -> bool {
    let header = layout.header(column).unwrap_or_default().to_lowercase();
    ["fail", "death", "died", "events", "susp", "cens"].iter().any(|word| header.contains(word))
        && !["mode", "code", "type", "cause", "id"].iter().any(|word| header.contains(word))
        && layout.values(column).all(is_whole)
        && !is_index(layout, column)
}

/// The role of each column, or `None` for a block of times.
pub(super) fn assign(reader: &Reader, layout: &Layout, remarks: &mut Vec<String>) -> Result<Option<Roles>> {
    let headed = layout.header_width().is_some();
    let found = match () {
        () if reader.block => None,
        () if !headed && reader.named.is_empty() => unnamed(layout)?,
        () => Some(by_flags(reader, layout)?),
    };
    let Some(mut roles) = found else {
        remarks.push("a block of times".into());
        return Ok(None);
    };
    if headed {
        by_headers(reader, layout, &mut roles)?;
    }
    let spare: Vec<usize> = layout.columns.iter().copied().filter(|&column| !roles.is_taken(column)).collect();
    if let (false, [only]) = (roles.has_times(), &spare[..]) {
        roles.0[Column::Time as usize] = Some(*only);
    }
    match [Column::Time, Column::Left, Column::Right, Column::Status].map(|kind| roles.get(kind).is_some()) {
        [true, false, false, false] if !reader.failed.is_empty() => {
            return refuse("--failed needs a status column; name it with --status");
        }
        [true, false, false, _] => {}
        [false, true, true, false] => {}
        [true, false, true, _] => {
            let column = roles.get(Column::Right).unwrap_or_default();
            let (name, number) = (layout.describe(column), layout.number(column));
            return refuse(format!(
                "{name} may count the units removed, or end an interval; say --removed {number}, or --left and --right, or --right none"
            ));
        }
        [false, true, true, true] => {
            return refuse("intervals need no status, since an empty right end is still running; say --status none");
        }
        _ => {
            return refuse(
                "the times must be in one column, or be intervals in two; say --time, or --left and --right",
            );
        }
    }
    let beyond = layout.header_width().and_then(|width| {
        layout
            .rows()
            .find(|row| row.filled().any(|(column, cell)| column >= width && (is_number(cell) || is_missing(cell))))
    });
    if let Some(row) = beyond {
        return refuse(format!(
            "line {}: there are more values than the header has names; a decimal comma needs quotes, or semicolons between the cells",
            row.line
        ));
    }
    let used =
        KINDS.iter().filter_map(|(kind, flag, _)| Some(format!("{flag} from {}", layout.describe(roles.get(*kind)?))));
    remarks.insert(0, used.collect::<Vec<_>>().join(", "));
    let unused = listed(layout, layout.columns.iter().copied().filter(|&column| !roles.is_taken(column)));
    remarks.extend((!unused.is_empty()).then(|| format!("{unused} not used")));
    Ok(Some(roles))
}
