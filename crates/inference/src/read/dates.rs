//! Dates, with or without a time of day.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};
use dists::Result;

use super::{quoted, refuse};

pub(super) const DAY: f64 = 86_400.0;

/// Which part comes first in a date such as `03/04/2021`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// The third of April.
    DayFirst,
    /// The fourth of March.
    MonthFirst,
}

/// The seconds since midnight of a time such as `13:05:30`, `1:05 PM` or `13:05+02:00`.
fn time_of_day(text: &str) -> Option<f64> {
    let (text, zone) = text.split_at(text.find(['+', '-', 'Z', 'z', 'U']).unwrap_or(text.len()));
    let utc = ["", "z", "utc"].contains(&&*zone.to_lowercase());
    let ahead = if utc { 0 } else { zone.parse::<chrono::FixedOffset>().ok()?.local_minus_utc() };
    let formats = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];
    let time = formats.iter().find_map(|format| NaiveTime::parse_from_str(text.trim(), format).ok())?;
    Some(f64::from(time.num_seconds_from_midnight()) + f64::from(time.nanosecond()) / 1e9 - f64::from(ahead))
}

/// The seconds from the start of the calendar to a date from 1800 to 2199.
pub(super) fn seconds(cell: &str, order: DateOrder) -> Option<f64> {
    (6..=40).contains(&cell.len()).then_some(())?;
    let (day, time) = match cell.find(':') {
        // SAS puts a colon before the time.
        Some(colon) => cell[..colon]
            .rfind([' ', 'T', 't'])
            .into_iter()
            .chain([colon])
            .find_map(|at| Some((&cell[..at], time_of_day(&cell[at + 1..])?)))?,
        None => (cell, 0.0),
    };
    let parts: Vec<&str> = day.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty()).collect();
    let formats: &[&str] = match (&parts[..], order) {
        ([whole], _) if whole.len() == 8 && whole.bytes().all(|byte| byte.is_ascii_digit()) => &["%Y%m%d"],
        ([_], _) => &["%d%b%Y", "%d%b%y"],
        ([year, _, _], _) if year.len() == 4 && year.starts_with(['1', '2']) => &["%Y %m %d", "%Y %B %d"],
        ([_, _, _], DateOrder::DayFirst) => &["%d %m %Y", "%d %m %y", "%d %B %Y", "%d %B %y", "%B %d %Y"],
        ([_, _, _], DateOrder::MonthFirst) => &["%m %d %Y", "%m %d %y", "%d %B %Y", "%d %B %y", "%B %d %Y"],
        _ => return None,
    };
    let text = parts.join(" ");
    let read = |format: &&str| {
        NaiveDate::parse_from_str(&text, format).ok().filter(|date| (1800..2200).contains(&date.year()))
    };
    Some(f64::from(formats.iter().find_map(read)?.num_days_from_ce()) * DAY + time)
}

pub(super) fn is_date(cell: &str) -> bool {
    seconds(cell, DateOrder::DayFirst).or_else(|| seconds(cell, DateOrder::MonthFirst)).is_some()
}

/// The order of day and month in some cells, each with its line. A part over 12 settles it.
pub(super) fn order<'a>(cells: impl Iterator<Item = (u32, &'a str)>) -> Result<DateOrder> {
    let mut doubtful = None;
    for (line, cell) in cells {
        match [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| seconds(cell, order)) {
            [Some(_), None] => return Ok(DateOrder::DayFirst),
            [None, Some(_)] => return Ok(DateOrder::MonthFirst),
            [first, second] if first != second => doubtful = doubtful.or(Some((line, cell))),
            _ => {}
        }
    }
    doubtful.map_or(Ok(DateOrder::DayFirst), |(line, cell)| {
        refuse(format!(
            "line {line}: the date {} is ambiguous, since its day or its month may come first; say --dates day-first or --dates month-first",
            quoted(cell)
        ))
    })
}
