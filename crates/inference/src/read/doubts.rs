//! Signs, in the columns that were read, that they are not what they were taken for.

use super::Reader;
use super::headers::Column;
use super::layout::Layout;
use super::number::duration;
use super::pairs::may_be_time;
use super::roles::Roles;
use super::rows::Table;
use super::spans::is_wide;
use super::status_words::{Word, value};
use super::values::is_dates;
use crate::data::{Kind, Observation};

/// A file as it was read.
#[derive(Clone, Copy)]
pub(super) struct Read<'a> {
    pub reader: &'a Reader,
    pub layout: &'a Layout<'a>,
    pub roles: &'a Roles,
    pub table: &'a Table<'a>,
    pub observations: &'a [Observation],
}

impl Read<'_> {
    pub fn latest(&self) -> f64 {
        self.observations.iter().map(Observation::typical).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The time was chosen on slight grounds, and another column may be it.
    fn rival(&self) -> Option<String> {
        let Self { reader, layout, roles, .. } = *self;
        let time = roles.get(Column::Time).filter(|_| !reader.names(Column::Time) && !roles.has(Column::Origin))?;
        let is_clock = layout.values(time).all(|cell| duration(cell).is_some_and(|hours| hours < 24.0));
        (is_clock || !layout.words(time).is_plainly_time()).then_some(())?;
        let spare = roles.spare(layout);
        let dates: Vec<usize> = spare.iter().copied().filter(|&column| is_dates(layout, column)).collect();
        let mut numbers: Vec<usize> = spare.into_iter().filter(|&column| may_be_time(layout, column)).collect();
        // In a fatigue test, `N` is the life.
        let are_many = self.observations.iter().all(|own| own.weight > 5.0) && !reader.names(Column::Count);
        numbers.extend(roles.get(Column::Count).filter(|&column| are_many && layout.words(column).is("n")));
        let (name, own) = (layout.describe(time), layout.number(time));
        let other = match (&dates[..], numbers.first()) {
            (&[start, end], _) => format!(
                "if it runs from {} to {}, say --origin {} --time {}",
                layout.describe(start),
                layout.describe(end),
                layout.number(start),
                layout.number(end)
            ),
            (_, Some(&first)) => format!("if it is {}, say --time {}", layout.describe(first), layout.number(first)),
            ([_, ..], None) if is_clock => "it may be a time of day".into(),
            _ => return None,
        };
        Some(format!("{name} is taken for the lifetime; {other}. To keep it, say --time {own}"))
    }

    /// A test stops with its survivors at the last time. Failures that pile up there may be those.
    fn inverted(&self) -> Option<String> {
        let Self { reader, layout, roles, observations, .. } = *self;
        let column = roles
            .get(Column::Status)
            .filter(|_| reader.failed.is_empty() && reader.running.is_empty() && roles.has(Column::Time))?;
        let first = layout.values(column).next()?;
        let Word::Truth(yes) = value(first)? else { return None };
        let (latest, words) = (self.latest(), layout.words(column));
        let units = |kind: Kind, from: f64| {
            observations.iter().filter(|own| own.kind() == kind && own.left >= from).map(|own| own.weight).sum::<f64>()
        };
        let last = units(Kind::Exact, latest);
        let piles_up = last >= 3.0
            && units(Kind::Right, latest) == 0.0
            && units(Kind::Right, f64::MIN) > 0.0
            && 4.0 * last >= units(Kind::Exact, f64::MIN);
        let failure = u8::from(yes == (observations[0].kind() == Kind::Exact));
        let (name, other) = (layout.describe(column), 1 - failure);
        let cause = if piles_up {
            format!("{last} failures share the last time")
        } else {
            "some programs use that header the other way".into()
        };
        (piles_up || words.is("c")).then(|| {
            format!("in {name}, {failure} is taken as a failure, but {cause}; if {failure} is still running, say --failed {other}. To keep it, say --failed {failure}")
        })
    }

    /// A unit that is still running has one time. Two may be its entry and its exit.
    fn running_between(&self) -> Option<String> {
        let Self { layout, roles, table, .. } = *self;
        let (left, right) =
            roles.get(Column::Left).zip(roles.get(Column::Right)).filter(|_| roles.has(Column::Status))?;
        let row = layout.rows().find(|row| {
            table.ends(*row).is_ok_and(is_wide) && table.lifetime(*row).is_ok_and(|own| own.kind() == Kind::Right)
        })?;
        let (name, [left, right]) = (layout.describe(left), [left, right].map(|column| layout.number(column)));
        Some(format!(
            "line {}: a unit that is still running has two times, and the later is taken; if {name} is when each unit was first seen, say --entry {left} --time {right}",
            row.line
        ))
    }

    /// A start was taken for an age at entry, but it often equals the end, or is like a spreadsheet's number of a day.
    fn no_entry(&self) -> Option<String> {
        let Self { reader, layout, roles, observations, .. } = *self;
        let start = roles.get(Column::Entry).filter(|_| !reader.names(Column::Entry) && !roles.has(Column::Origin))?;
        let end = roles.get(Column::Time)?;
        let equal = layout.rows().filter(|row| row.cell(start) == row.cell(end)).count();
        let (name, [start, end]) = (layout.describe(start), [start, end].map(|column| layout.number(column)));
        let other = match () {
            () if equal > 1 && 10 * equal > observations.len() => {
                format!("opens an interval of failure, say --left {start} --right {end}")
            }
            () if observations.iter().all(|own| own.entry > 2e4 && own.left < 6e4) => {
                format!("is the day on which it was new, say --origin {start} --time {end}")
            }
            () => return None,
        };
        Some(format!(
            "{name} is taken for the age at which each unit was first seen; if it {other}. To keep it, say --entry {start}"
        ))
    }

    /// Two lists of times seldom have the same length.
    fn side_by_side(&self) -> Option<String> {
        let Self { reader, layout, roles, observations, .. } = *self;
        let column = roles.get(Column::Suspensions).filter(|_| !reader.names(Column::Suspensions))?;
        (observations.len() == 2 * layout.rows().count()).then(|| {
            let (name, number) = (layout.describe(column), layout.number(column));
            format!("each value in {name} is taken for one more unit, still running; if it counts such units, say --removed {number}. To keep it, say --suspensions {number}")
        })
    }

    /// The last time may be a total or a mean that was saved as a number, and the greatest a code for no value.
    fn no_unit(&self) -> Option<String> {
        let Self { layout, observations, .. } = *self;
        let (last, others) = observations
            .split_last()
            .filter(|(last, others)| others.len() > 3 && layout.grid.len() > 1 && last.kind() != Kind::Interval)?;
        let (sum, rows) = (others.iter().map(Observation::typical).sum::<f64>(), layout.grid.len());
        let [before, line] = [rows - 2, rows - 1].map(|index| layout.grid.row(index).line);
        let is_spaced = line > before + 1
            && layout.rows().zip(layout.rows().skip(1)).filter(|(a, b)| b.line > a.line + 1).count() == 1;
        let near = |other: f64, share: f64| (last.typical() - other).abs() <= share * other.abs();
        let summary = [(near(sum, 1e-9), "sum"), (is_spaced && near(sum / others.len() as f64, 1e-3), "mean")]
            .into_iter()
            .find(|own| own.0);
        if let Some((_, what)) = summary {
            return Some(format!(
                "line {line} has the {what} of the times above it, and is taken for a unit; if it is none, remove it"
            ));
        }
        let ends = observations.iter().flat_map(|own| [own.left, own.right]).filter(|end| end.is_finite());
        let greatest = ends.clone().fold(0.0, f64::max);
        let is_code = greatest >= 999.0
            && greatest.to_string().bytes().all(|byte| byte == b'9')
            && ends.clone().all(|end| end == greatest || end < greatest / 5.0);
        is_code
            .then(|| format!("{greatest} is taken for a time; if it is a code for no value or no end, empty its cells"))
    }

    pub fn doubts(&self) -> impl Iterator<Item = String> {
        [self.rival(), self.inverted(), self.running_between(), self.no_entry(), self.side_by_side(), self.no_unit()]
            .into_iter()
            .flatten()
    }
}
