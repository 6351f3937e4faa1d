//! What the values of a status column mean.

use std::collections::BTreeMap;

use dists::Result;

use super::formulas::UNSAVED;
use super::headers::Words;
use super::layout::Layout;
use super::number::{Mark, is_missing, is_whole};
use super::status_words::{Word, is_running, value, word};
use super::{Account, Reader, quoted, refuse};

/// The meaning of each value in one column.
pub(super) struct Statuses<'a> {
    reader: &'a Reader,
    /// Whether a yes means failed, where the header says.
    yes_fails: Option<bool>,
    /// Whether `F` is false, and not failed.
    logical: bool,
    /// Whether a cell with no value is a unit that is still running.
    blank_runs: bool,
    /// What a unit that did not fail at its time did.
    censored: Mark,
    name: String,
    /// The flags that would read it as counts, if its header may name those.
    as_counts: Option<String>,
    /// What to say if a cell has no value.
    for_blanks: String,
}

/// Whether 1 means failed, from a header such as `status (1 = censored)`.
fn stated(header: &str) -> Option<bool> {
    let compact = header.replace(" =", "=").replace("= ", "=");
    let said = |key: &str| {
        let first = compact.split_once(key)?.1.split(|c: char| !c.is_alphabetic()).next()?;
        word(first).and_then(|word| if let Word::Plain(mark) = word { Some(mark == Mark::None) } else { None })
    };
    said("1=").or_else(|| said("0=").map(|fails| !fails))
}

/// Whether a yes under this header means failed, unless data sets use the header both ways.
fn yes_fails(header: &str) -> Option<bool> {
    let (words, has) = (Words::of(header), |parts: &[&str]| parts.iter().any(|part| header.contains(part)));
    let lives = ["censored", "zensiert", "censuré", "censurado", "susp", "surviv", "running", "alive", "runout"];
    match () {
        () if has(&["1=", "1 =", "0=", "0 ="]) => stated(header),
        () if words.mentions("uncensored notcensored noncensored") => Some(true),
        () if words.has("cnsr") || words.mentions("unfailed notfailed nofail nonfail noevent eventfree") => Some(false),
        () if has(&lives) && !has(&["status", "fail", "event", "death", "indicator"]) => Some(false),
        () if has(&lives[4..]) && !has(&["surviv", "fail", "event", "death"]) => None,
        () if words.has("ok pass passed intact working operating living active still")
            || words.mentions("inservice") =>
        {
            Some(false)
        }
        () => (!has(&["cens"]) && !words.has("withdrawn removed lost truncated")).then_some(true),
    }
}

fn is_blank(cell: &str) -> bool {
    cell.is_empty() || is_missing(cell)
}

fn is_listed(list: &[String], cell: &str) -> bool {
    let same = |listed: &String| {
        *listed == cell.to_lowercase()
            || (listed == "blank" && is_blank(cell))
            || matches!(value(cell), Some(own @ Word::Truth(_)) if value(listed) == Some(own))
            || cell.parse::<f64>().is_ok_and(|x| listed.parse() == Ok(x))
    };
    list.iter().any(same)
}

/// Values as a flag takes them.
pub(super) fn as_flag(values: &[&str]) -> String {
    let list =
        values.iter().take(9).map(|cell| if cell.is_empty() { "blank" } else { cell }).collect::<Vec<_>>().join(",");
    let shown: String = list.chars().filter(|c| !c.is_control()).take(200).collect();
    if shown.chars().all(|c| c.is_alphanumeric() || c == ',') {
        shown
    } else {
        format!("'{}'", shown.replace('\'', "'\\''"))
    }
}

/// The distinct values of a column, up to some hundreds, each with its first line and its number of rows.
pub(super) fn tally<'a>(layout: &Layout<'a>, column: usize) -> BTreeMap<&'a str, (u32, usize)> {
    let mut all = BTreeMap::new();
    for row in layout.rows() {
        if all.len() < 500 || all.contains_key(row.cell(column)) {
            all.entry(row.cell(column)).or_insert((row.line, 0)).1 += 1;
        }
    }
    all
}

impl<'a> Statuses<'a> {
    pub fn new(reader: &'a Reader, layout: &Layout, column: usize, account: &mut Account) -> Result<Self> {
        let (name, header) = (layout.describe(column), layout.header(column).unwrap_or_default().to_lowercase());
        let (words, number) = (layout.words(column), layout.number(column));
        if header.contains("interval") && header.contains("cens") {
            return refuse(format!("{name} marks intervals, which need their two ends; say --left and --right"));
        }
        let as_counts =
            [(words.is_of_failures(), "count"), (words.is_of_suspensions(), "removed")].into_iter().find(|own| own.0);
        let is_mode = |cell: &str| is_blank(cell) || is_listed(&reader.failed, cell);
        let mut statuses = Self {
            reader,
            yes_fails: yes_fails(&header),
            logical: layout.values(column).any(|cell| cell.eq_ignore_ascii_case("t")),
            blank_runs: !reader.failed.is_empty() && layout.values(column).all(is_mode) && !words.mentions("status"),
            censored: if header.contains("left") && header.contains("cens") { Mark::Shorter } else { Mark::Longer },
            as_counts: as_counts.map(|(_, flag)| format!("--{flag} {number} --status none")),
            name,
            for_blanks: String::new(),
        };
        if layout.rows().any(|row| is_blank(row.cell(column))) {
            statuses.for_blanks = statuses.advice_on_blanks(tally(layout, column).into_keys());
        }
        for (flag, list) in [("failed", &reader.failed), ("running", &reader.running)] {
            if !list.is_empty() && !layout.rows().any(|row| is_listed(list, row.cell(column))) {
                return refuse(format!("no value in {} is among --{flag} {}", statuses.name, list.join(",")));
            }
        }
        if !reader.failed.is_empty() || !reader.running.is_empty() {
            account.warnings.extend(statuses.strays(&tally(layout, column)).take(3));
        } else if statuses.yes_fails == Some(false)
            && layout.values(column).any(|cell| matches!(value(cell), Some(Word::Truth(_))))
        {
            let meaning = if statuses.censored == Mark::Longer { "still running" } else { "failed by then" };
            account.remarks.push(format!("in {}, 1 or true is {meaning}", statuses.name));
        }
        Ok(statuses)
    }

    /// A flag takes any value that it does not list for the opposite, so it must list those that mean what a blank does.
    fn advice_on_blanks<'b>(&self, values: impl Iterator<Item = &'b str>) -> String {
        let (mut running, mut failed) = (vec![""], vec![""]);
        for cell in values.filter(|cell| !is_blank(cell)) {
            match self.mark(cell) {
                Ok(Mark::None) => failed.push(cell),
                Ok(mark) if mark == self.censored => running.push(cell),
                _ => {}
            }
        }
        let runs = format!("if that means still running, say --running {}", as_flag(&running));
        let fails = format!("if that means failed, say --failed {}", as_flag(&failed));
        match failed.len() == 1 && (running.len() > 1 || self.yes_fails == Some(false)) {
            true => fails,
            false if running.len() == 1 && failed.len() > 1 => runs,
            false => format!("{runs}; {fails}"),
        }
    }

    /// Warnings of the values that no flag lists, and that may not mean what the others do.
    fn strays<'b>(&'b self, values: &'b BTreeMap<&str, (u32, usize)>) -> impl Iterator<Item = String> + 'b {
        let Reader { failed, running, .. } = self.reader;
        let (listed, flag, taken) =
            if failed.is_empty() { (running, "running", "a failure") } else { (failed, "failed", "still running") };
        let is_left = |cell: &str| word(cell) == Some(Word::Plain(Mark::Shorter));
        let others = values.iter().filter(move |(cell, _)| {
            !is_blank(cell) && !is_listed(failed, cell) && !is_listed(running, cell) && !is_left(cell)
        });
        let commonest = others.clone().map(|(_, &(_, rows))| rows).max().unwrap_or(0);
        let is_stray = move |cell: &str, rows: usize| {
            let is_near =
                |word: &String| word.len() > 3 && strsim::osa_distance(word, &cell.to_lowercase()) <= word.len() / 3;
            let runs = is_running(cell) || word(cell) == Some(Word::Plain(Mark::Longer));
            match failed.is_empty() {
                true => runs || listed.iter().any(is_near),
                false if runs => false,
                false => {
                    word(cell) == Some(Word::Plain(Mark::None))
                        || listed.iter().any(is_near)
                        || cell.starts_with('-')
                        || (rows == 1 && commonest > 1)
                }
            }
        };
        others.filter(move |(cell, own)| is_stray(cell, own.1)).map(move |(cell, (line, _))| {
            format!("line {line}: {} in {} is unlike the other values, and is taken as {taken}; if that is wrong, correct it or add it to --{flag}", quoted(cell), self.name)
        })
    }

    /// What a value says of the lifetime, or what is wrong with it.
    pub fn mark(&self, cell: &str) -> std::result::Result<Mark, String> {
        let (name, Reader { failed, running, .. }) = (&self.name, self.reader);
        let ended = |failed: bool| Ok(if failed { Mark::None } else { self.censored });
        let meaning =
            if self.logical && cell.eq_ignore_ascii_case("f") { Some(Word::Truth(false)) } else { value(cell) };
        match (meaning, self.yes_fails) {
            _ if is_listed(running, cell) => ended(false),
            _ if is_listed(failed, cell) => ended(true),
            (None, _) if cell == UNSAVED => Err(format!("the status in {name} is {cell}")),
            (None, _) if is_blank(cell) && self.blank_runs => ended(false),
            (None, _) if is_blank(cell) => Err(format!("the status in {name} is missing; {}", self.for_blanks)),
            (Some(Word::Plain(Mark::Shorter)), _) => Ok(Mark::Shorter),
            _ if failed.is_empty() != running.is_empty() => ended(failed.is_empty()),
            _ if !failed.is_empty() => {
                Err(format!("{} in {name} is among neither --failed nor --running", quoted(cell)))
            }
            (Some(Word::Plain(mark)), _) => Ok(mark),
            (Some(Word::Truth(yes)), Some(yes_fails)) => ended(yes == yes_fails),
            (Some(_), None) => Err(format!(
                "in {name}, 1 may mean failed or censored; say which value is a failure, with --failed 1 or --failed 0"
            )),
            (None, _) if is_running(cell) => Ok(Mark::Longer),
            (None, _) => {
                let counts = self
                    .as_counts
                    .iter()
                    .filter(|_| is_whole(cell))
                    .map(|flags| format!("; if it counts units, say {flags}"));
                let advice = "correct it, or list the values of failures with --failed, or those of units still running with --running";
                Err(format!("{} in {name} is no known status; {advice}{}", quoted(cell), counts.collect::<String>()))
            }
        }
    }
}
