//! Signs that a column that was left out would change the likelihood. Its header is one witness, and its values another.

use std::collections::HashSet;

use dists::Result;

use super::doubts::Read;
use super::grid::Row;
use super::headers::{Column, Words};
use super::number::{Mark, is_missing, is_whole, parse};
use super::status::{as_flag, tally};
use super::status_words::{Word, hints_at_running, is_running, is_surely_running, value};
use super::values::{is_dates, is_index, is_label, is_numeric, is_two_valued};
use super::{quoted, refuse};
use crate::data::{Kind, Observation};

/// Numbers are judged on about this many rows.
const JUDGED: usize = 2000;
/// An order of two columns is no chance if shuffling one would keep it less often than this.
const CHANCE: f64 = 1e-3;

enum Doubt {
    /// The fit would be wrong, or it cannot be told what the column is.
    Sure(String),
    Likely(String),
}

struct Unused<'a> {
    read: Read<'a>,
    /// Rows from all over the file, with their lifetimes.
    rows: &'a [(Row<'a>, Observation)],
    column: usize,
    words: Words,
    name: String,
    number: usize,
}

/// The chance that each of the first values is at most its second, once they are shuffled.
fn chance_of_order(pairs: &[(f64, f64)]) -> f64 {
    let (mut lower, mut upper): (Vec<f64>, Vec<f64>) = pairs.iter().copied().unzip();
    lower.sort_by(f64::total_cmp);
    upper.sort_by(f64::total_cmp);
    let share = |(taken, bound): (usize, &f64)| {
        lower.partition_point(|x| x <= bound).saturating_sub(taken) as f64 / (pairs.len() - taken) as f64
    };
    upper.iter().enumerate().map(share).product()
}

impl Unused<'_> {
    /// Whether the file has, or the user has settled, a column of one of these kinds.
    fn has(&self, kinds: &[Column]) -> bool {
        kinds.iter().any(|&kind| self.read.roles.has(kind) || self.read.reader.names(kind))
    }

    /// Intervals need no status, unless it says of a closed one that its unit is still running.
    fn status_of_intervals(&self) -> Option<Doubt> {
        let (Self { column, name, number, words, .. }, Read { layout, table, .. }) = (self, self.read);
        let is_closed = |row: &Row| table.lifetime(*row).is_ok_and(|own| own.right.is_finite());
        let closed = || layout.rows().filter(is_closed).map(|row| row.cell(*column));
        let are_words = layout.values(*column).all(|cell| matches!(value(cell), Some(Word::Plain(_))));
        let advise = |flags: &str| {
            format!("{name} may be the status; say --status {number}{flags}, or --status none to leave it out")
        };
        if are_words && closed().any(|cell| value(cell) == Some(Word::Plain(Mark::Longer))) && !words.is_covariate() {
            return Some(Doubt::Sure(advise("")));
        }
        if let Some(cell) = closed().find(|cell| is_running(cell) || hints_at_running(cell)) {
            return Some(Doubt::Likely(advise(&format!(" --running {}", as_flag(&[cell])))));
        }
        let is_outcome = words.mentions("fail cens susp event death outcome result") && is_two_valued(layout, *column);
        (is_outcome && closed().any(|cell| Some(cell) != closed().next()))
            .then(|| Doubt::Likely(advise(" and the value of a failure with --failed")))
    }

    fn status(&self) -> Option<Doubt> {
        let (Self { column, name, number, words, .. }, Read { layout, table, .. }) = (self, self.read);
        let is_text = !is_numeric(layout, *column);
        if self.read.roles.has(Column::Right) && !self.has(&[Column::Status]) {
            return self.status_of_intervals();
        }
        if self.has(&[Column::Status, Column::Suspensions]) {
            let fails = |row: &Row| {
                is_surely_running(row.cell(*column)) && table.lifetime(*row).is_ok_and(|own| own.kind() == Kind::Exact)
            };
            let row = layout.rows().take_while(|_| is_text && self.read.roles.has(Column::Status)).find(fails)?;
            let cell = quoted(row.cell(*column));
            return Some(Doubt::Likely(format!(
                "line {}: the unit is taken as a failure, but {name} says {cell}; check the status, or say which values are failures with --failed",
                row.line
            )));
        }
        let values: Vec<&str> = tally(layout, *column).into_keys().collect();
        let advise = |flags: String| {
            format!("{name} may be the status; say --status {number}{flags}, or --status none to leave it out")
        };
        if is_two_valued(layout, *column)
            && !words.is_covariate()
            && values.len() < 5
            && values.iter().all(|cell| value(cell).is_some() || *cell == "2")
        {
            let is_plain = values.iter().all(|cell| matches!(value(cell), Some(Word::Plain(_))));
            let choices = values
                .iter()
                .rev()
                .map(|cell| format!("--failed {}", as_flag(&[cell])))
                .collect::<Vec<_>>()
                .join(" or ");
            return Some(Doubt::Sure(advise(if is_plain || values.len() < 2 {
                String::new()
            } else {
                format!(" with the value of a failure, {choices}")
            })));
        }
        let is_outcome =
            words.mentions("mode cause reason fail result outcome defect fault condition fate death event");
        let is_blank =
            |cell: &str| cell.is_empty() || is_missing(cell) || ["0", "no", "nil"].contains(&&*cell.to_lowercase());
        let runs = |cell: &&str| {
            is_running(cell)
                || hints_at_running(cell)
                || (is_outcome && is_blank(cell))
                || (values == ["", "*"] && *cell == "*")
        };
        let mut running: Vec<&str> = values.iter().copied().filter(runs).collect();
        if let (&[a, b], true) = (&values[..], running.is_empty() && is_outcome) {
            let fails = |cell: &str| value(cell) == Some(Word::Plain(Mark::None));
            running
                .extend([(a, b), (b, a)].into_iter().filter(|pair| fails(pair.0) && !fails(pair.1)).map(|pair| pair.1));
        }
        // A remark on a few rows leaves the others blank, and those have failed.
        let has_blank = !is_outcome && values.contains(&"");
        let flags = |running: &[&str]| {
            let failed: Vec<&str> = values.iter().copied().filter(|cell| !running.contains(cell)).collect();
            if has_blank && !running.contains(&"") {
                format!(" --running {} --failed {}", as_flag(running), as_flag(&failed))
            } else {
                format!(" --running {}", as_flag(running))
            }
        };
        if running.iter().any(|cell| is_surely_running(cell))
            || (is_two_valued(layout, *column) && !words.is_covariate())
        {
            return Some(Doubt::Sure(advise(if running.is_empty() { String::new() } else { flags(&running) })));
        }
        if !running.is_empty() && running.len() < values.len() {
            return Some(Doubt::Likely(advise(flags(&running))));
        }
        // A test stops with its survivors at one time, and they share a value that others lack.
        let latest = self.read.latest();
        let last: Vec<&str> = layout
            .rows()
            .filter(|row| table.lifetime(*row).is_ok_and(|own| own.left == latest))
            .map(|row| row.cell(*column))
            .collect();
        let is_shared = last.len() > 2 && last.iter().all(|cell| *cell == last[0]) && (2..12).contains(&values.len());
        if is_shared && !words.is_covariate() {
            return Some(Doubt::Likely(advise(flags(&last[..1]))));
        }
        let is_verdict = is_text
            && values.len() == 2
            && (words.mentions("result outcome condition fate pass fail vital")
                || ["ad", "fp", "fr"].contains(&&*values.concat().to_lowercase()));
        is_verdict.then(|| {
            Doubt::Likely(advise(format!(
                " with the value of a failure, --failed {} or --failed {}",
                as_flag(&values[..1]),
                as_flag(&values[1..])
            )))
        })
    }

    fn count(&self) -> Option<Doubt> {
        let (Self { column, name, number, words, .. }, Read { layout, roles, table, .. }) = (self, self.read);
        (is_numeric(layout, *column) && !is_index(layout, *column)).then_some(())?;
        let are_whole = layout.values(*column).all(is_whole);
        let is_open = if are_whole && !words.is_plainly_time() && !is_two_valued(layout, *column) {
            &[Column::Removed][..]
        } else {
            &[Column::Removed, Column::Status]
        };
        if words.is_of_suspensions() && !self.has(is_open) && !self.has(&[Column::Suspensions]) {
            return Some(Doubt::Sure(format!(
                "{name} may count units still running: say --removed {number}; or hold their times: --suspensions {number}; to leave it out, --removed none"
            )));
        }
        if are_whole && words.mentions("risk remaining") && !self.has(&[Column::Status, Column::Removed]) {
            return Some(Doubt::Likely(format!(
                "{name} may count units that had not failed; those need rows with a status, or a column for --removed. To leave it out, say --removed none"
            )));
        }
        (!self.has(&[Column::Count])).then_some(())?;
        let advise = |flags: &str| {
            format!("{name} may count units; say --count {number}{flags}, or --count none to leave it out")
        };
        if are_whole && words.is_of_failures() && !words.is_plainly_time() && !is_dates(layout, *column) {
            return Some(Doubt::Sure(advise("")));
        }
        let counts: Vec<f64> =
            self.rows.iter().filter_map(|(row, _)| parse(row.cell(*column), table.notation.comma)).collect();
        let (least, most) = counts.iter().fold((f64::MAX, 0.0_f64), |(least, most), &x| (least.min(x), most.max(x)));
        let are_whole = counts.iter().all(|count| count.fract() == 0.0);
        let distinct = counts.iter().map(|count| count.to_bits()).collect::<HashSet<_>>().len();
        let are_apart = self
            .rows
            .iter()
            .map(|(_, own)| [own.left, own.right, own.entry].map(f64::to_bits))
            .collect::<HashSet<_>>()
            .len()
            == self.rows.len();
        (least >= 0.0 && (most != 1.0 || !are_whole) && most > 0.0 && !words.is_covariate()).then_some(())?;
        // A body's weight, or a serial number, does not come near 1 twice.
        let is_weight = words.has("weight weights wt wts wgt wght w fweight fw fwt pweight gewicht poids peso")
            && (least <= 5.0 && (are_whole || least < 1.0) || (are_whole && are_apart && least <= 20.0));
        let is_number = words.has("no n nobs nb nr num number nombre numero items units cases pieces pcs amount copies repeats reps multiplicity freq frequency qty cnt counts total menge cantidad")
            || layout.header(*column).is_some_and(|header| header.contains('#'));
        let is_named = is_weight
            || (is_number
                && are_whole
                && (distinct < counts.len() || !(is_label(layout, *column) || words.has("no nr number"))));
        // A table of grouped units is in order, with no row twice. Its counts are mostly 1, or else its times are evenly spaced.
        let times: Vec<f64> =
            self.rows.iter().map(|(_, own)| if own.left.is_finite() { own.left } else { 0.0 }).collect();
        let steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_grouped = are_whole
            && are_apart
            && times.len() > 3
            && steps.iter().filter(|step| **step < 0.0).count() < 2
            && !is_label(layout, *column);
        let ones = counts.iter().filter(|count| **count == least).count();
        let ends_highest = counts.last() == Some(&most) && counts.iter().filter(|count| **count == most).count() == 1;
        let is_skewed = least <= 1.0 && 3 * ones >= counts.len() && (most - least >= distinct as f64 || ends_highest);
        let is_even = distinct > 2
            && (4 * steps.iter().filter(|step| **step == steps[1] && **step > 0.0).count() >= 3 * steps.len());
        let removed = if least == 0.0 && !roles.has(Column::Removed) {
            format!(" or, for units withdrawn, --removed {number}")
        } else {
            String::new()
        };
        match is_named || (is_grouped && (is_skewed || is_even)) {
            true if are_whole => Some(Doubt::Likely(advise(&removed))),
            true => Some(Doubt::Likely(format!(
                "{name} may weigh the rows, but only whole counts can be used, with --count {number}; say --count none to leave it out"
            ))),
            false => None,
        }
    }

    /// An age that is never after the time, or never before it.
    fn other_time(&self) -> Option<Doubt> {
        let (Self { column, name, number, words, .. }, Read { layout, roles, table, .. }) = (self, self.read);
        (!is_label(layout, *column) && !words.is_covariate() && !is_two_valued(layout, *column)).then_some(())?;
        let age = |(row, own): &(Row, Observation)| {
            Some((
                table.age(*row, row.cell(*column), "time").ok()?,
                if own.left.is_finite() { own.left } else { own.right },
            ))
        };
        let pairs: Vec<(f64, f64)> = self.rows.iter().filter_map(age).collect();
        let (other, time) = pairs.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_same = pairs.iter().all(|pair| (pair.0 - pair.1 * other / time).abs() <= 0.02 * other.abs());
        (!is_same && pairs.iter().any(|pair| pair.0 > 0.0)).then_some(())?;
        let own = layout.number(roles.get(Column::Time).or(roles.get(Column::Right))?);
        if pairs.iter().all(|&(other, time)| (0.0..=time).contains(&other)) && !self.has(&[Column::Entry]) {
            let is_inspection = words.mentions("inspect check lastseen lastok lastgood previous lower")
                || words.has("last prev left xl") && !words.mentions("trunc");
            let is_entry = words.mentions("trunc entry enter enrol start begin since initial delay firstseen acquired")
                || words.has("t0 tl time0 age0 from");
            let zeros = pairs.iter().filter(|pair| pair.0 == 0.0).count();
            let testifies = chance_of_order(&pairs) < if zeros > 1 { 50.0 * CHANCE } else { CHANCE };
            let entry = format!("the age at which each unit was first seen: say --entry {number}");
            let left = format!("the last time at which each unit was seen working: say --left {number} --right {own}");
            let origin = format!("when each unit was new: say --origin {number}");
            let readings = match () {
                () if is_inspection && roles.has(Column::Time) => vec![left],
                () if words.mentions("year install")
                    && words.mentions("start install begin")
                    && !roles.has(Column::Origin) =>
                {
                    vec![origin, entry]
                }
                () if is_entry || (testifies && !roles.has(Column::Time)) => vec![entry],
                () if testifies => vec![entry, left],
                () => return None,
            };
            return Some(Doubt::Likely(format!(
                "{name} may be {}. To leave it out, say --entry none",
                readings.join("; or ")
            )));
        }
        let swapped: Vec<(f64, f64)> = pairs.iter().map(|&(other, time)| (time, other)).collect();
        (swapped.iter().all(|pair| pair.0 <= pair.1)
            && roles.has(Column::Time)
            && !self.has(&[Column::Right])
            && !words.is_of_suspensions())
        .then_some(())?;
        if words.mentions("trunc") || words.is("tr") {
            return Some(Doubt::Likely(format!(
                "{name} may truncate the lifetimes on the right, which a fit cannot take. To leave it out, say --right none"
            )));
        }
        (words.mentions("time2 next upper") || words.has("t2 xr") || chance_of_order(&swapped) < CHANCE).then(|| {
            Doubt::Likely(format!(
                "{name} may end an interval of failure: say --left {own} --right {number}; or be the lifetime: --entry {own} --time {number}. To leave it out, say --right none"
            ))
        })
    }
}

/// Refuses a file whose unused columns would surely change its fit, and warns of those that may.
pub(super) fn examine(read: Read, warnings: &mut Vec<String>) -> Result<()> {
    let Read { layout, roles, table, .. } = read;
    let mut spare = roles.spare(layout);
    // A column with one value is the least likely to matter.
    spare.sort_by_cached_key(|&column| layout.values(column).all(|cell| Some(cell) == layout.values(column).next()));
    let spread = layout.rows().step_by(1 + layout.grid.len() / JUDGED).take_while(|_| !spare.is_empty());
    let rows: Vec<_> = spread.filter_map(|row| Some((row, table.lifetime(row).ok()?))).collect();
    let mut doubts = Vec::new();
    for &column in spare.iter().take(200) {
        let unused = Unused {
            read,
            rows: &rows,
            column,
            words: layout.words(column),
            name: layout.describe(column),
            number: layout.number(column),
        };
        match unused.status().or_else(|| unused.count()).or_else(|| unused.other_time()) {
            Some(Doubt::Sure(message)) if layout.header_width().is_some() => return refuse(message),
            Some(Doubt::Sure(message) | Doubt::Likely(message)) => doubts.push(message),
            None => {}
        }
    }
    warnings.extend(doubts.into_iter().take(5));
    Ok(())
}
