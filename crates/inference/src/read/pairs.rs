//! Two columns that go together: the dates of a start and an end, or failures and suspensions.

use dists::Result;

use super::dates::{self, DateOrder};
use super::headers::{Column, Words, role};
use super::layout::Layout;
use super::number::{is_whole, parse};
use super::roles::Roles;
use super::values::{is_dates, is_label, is_numeric, is_two_valued};
use super::{Reader, refuse};

/// The order of day and month in some columns.
pub(super) fn date_order(reader: &Reader, layout: &Layout, columns: &[usize]) -> Result<DateOrder> {
    let cells = layout.rows().flat_map(|row| columns.iter().map(move |&column| (row.line, row.cell(column))));
    reader.date_order.map_or_else(|| dates::order(cells), Ok)
}

/// Whether a column with no role may have the lifetimes as numbers.
pub(super) fn may_be_time(layout: &Layout, column: usize) -> bool {
    let named = layout.header(column).and_then(role).map(|(kind, _)| kind);
    let is_timed = matches!(named, Some(Column::Time | Column::Left | Column::Right));
    is_numeric(layout, column)
        && (is_timed
            || (named.is_none()
                && !is_label(layout, column)
                && !is_two_valued(layout, column)
                && !layout.words(column).is_covariate()))
        && !is_dates(layout, column)
}

/// Takes two columns of dates for the start and the end of each life, where nothing else may be the lifetime.
pub(super) fn by_dates(reader: &Reader, layout: &Layout, roles: &mut Roles) -> Result<()> {
    let dated: Vec<usize> = layout.columns.iter().copied().filter(|&column| is_dates(layout, column)).collect();
    let (&[a, b], false) = (&dated[..], reader.names(Column::Origin)) else { return Ok(()) };
    let has_rival = !roles.has_times() && roles.spare(layout).into_iter().any(|column| may_be_time(layout, column));
    if has_rival || roles.times().any(|column| !dated.contains(&column)) {
        return Ok(());
    }
    let order = date_order(reader, layout, &dated)?;
    let when = |cell: &str| dates::seconds(cell, order).or_else(|| parse(cell, false));
    let gaps =
        layout.rows().take(999).filter_map(|row| Some((when(row.cell(b))? - when(row.cell(a))?).clamp(-1.0, 1.0)));
    let (start, end) = if gaps.sum::<f64>() < 0.0 { (b, a) } else { (a, b) };
    if roles.get(Column::Time) != Some(start) {
        roles.set(Column::Origin, start);
        roles.set(Column::Time, end);
    }
    Ok(())
}

/// Takes a column of failures and one of suspensions: as counts beside a time, or else as times.
pub(super) fn by_outcomes(reader: &Reader, layout: &Layout, roles: &mut Roles) -> Result<()> {
    let only = |test: fn(&Words) -> bool| {
        let mut found =
            layout.columns.iter().copied().filter(|&column| test(&layout.words(column)) && is_numeric(layout, column));
        found.next().filter(|_| found.next().is_none())
    };
    let is_settled = [Column::Status, Column::Count, Column::Removed, Column::Suspensions]
        .into_iter()
        .any(|kind| reader.names(kind));
    let (Some(failed), Some(running), false) =
        (only(Words::is_of_failures), only(Words::is_of_suspensions), is_settled)
    else {
        return Ok(());
    };
    let is_other = |column: usize| column != failed && column != running;
    let is_timed = roles.times().any(is_other)
        || (!roles.has_times()
            && roles.spare(layout).into_iter().any(|column| is_other(column) && may_be_time(layout, column)));
    let counts = layout.rows().map(|row| [failed, running].map(|column| row.cell(column).parse::<u64>().unwrap_or(0)));
    let [only_flags, only_flags_too] = [0, 1].map(|place| counts.clone().all(|pair| pair[place] < 2));
    let words = layout.words(running);
    let is_removal = words.mentions("withdraw remov");
    if !is_timed {
        let may_count = is_removal || words.has("n no number count") || layout.values(running).any(|cell| cell == "0");
        if !may_count && !is_two_valued(layout, failed) && !is_two_valued(layout, running) {
            roles.set(Column::Time, failed);
            roles.set(Column::Suspensions, running);
        }
    } else if [failed, running].iter().all(|&column| !roles.is_taken(column) && layout.values(column).all(is_whole))
        && !(only_flags && is_removal)
        && !(only_flags && only_flags_too && counts.clone().any(|[a, b]| a + b != 1))
        && !layout.words(failed).is_plainly_time()
        && !words.is_plainly_time()
        && !layout
            .columns
            .iter()
            .any(|&column| is_other(column) && layout.header(column).and_then(role) == Some((Column::Status, true)))
    {
        let falls = counts
            .clone()
            .zip(counts.clone().skip(1))
            .all(|([_, before], [lost, now])| before >= now.saturating_add(lost));
        if falls
            && !only_flags_too
            && counts.clone().nth(1).is_some()
            && words.mentions("surviv running unfailed notfailed nonfail")
        {
            let (name, [failed, running]) =
                (layout.describe(running), [failed, running].map(|column| layout.number(column)));
            return refuse(format!(
                "{name} may count all that are left at each time; it must count only those last seen then. If it does, say --count {failed} --removed {running}"
            ));
        }
        roles.set(Column::Count, failed);
        roles.set(Column::Removed, running);
    }
    Ok(())
}
