//! Intervals of failure, with or without a status beside them.

use std::collections::{BTreeMap, BTreeSet};

use super::number::Mark;
use super::status_words::{Word, word};
use crate::data::Observation;

/// The two ends in a row. One that is open is `None`.
pub(super) type Ends = [Option<f64>; 2];

/// What a status beside intervals adds to them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    /// One value marks the open right ends, so it adds nothing.
    Redundant,
    /// As in R's `Surv`: 0 is still running, 1 a failure, 2 failed by then, and 3 an interval.
    Surv,
    /// It says whether the unit failed.
    Status,
}

pub(super) fn is_wide([left, right]: Ends) -> bool {
    left.zip(right).is_some_and(|(left, right)| left < right)
}

/// The coding of some rows, each with its status.
pub(super) fn coding<'a>(rows: impl Iterator<Item = (&'a str, Ends)>) -> Coding {
    // For each status, whether its rows are open on the right, and wide.
    let mut seen: BTreeMap<&str, BTreeSet<(bool, bool)>> = BTreeMap::new();
    rows.for_each(|(status, ends)| _ = seen.entry(status).or_default().insert((ends[1].is_none(), is_wide(ends))));
    let is_surv = |(status, kinds): (&&str, &BTreeSet<(bool, bool)>)| match *status {
        "0" | "1" => kinds.iter().all(|kind| !kind.1),
        other => other == "2" || (other == "3" && kinds.iter().all(|kind| kind.1)),
    };
    let open: Vec<_> = seen.iter().filter(|(_, kinds)| kinds.contains(&(true, false))).collect();
    let has_exact = seen.values().any(|kinds| kinds.contains(&(false, false)));
    let may_be_surv = seen.contains_key("3") && seen.iter().all(is_surv);
    match open[..] {
        [(status, kinds)]
            if kinds.len() == 1 && word(status) != Some(Word::Plain(Mark::None)) && (has_exact || !may_be_surv) =>
        {
            Coding::Redundant
        }
        _ if may_be_surv => Coding::Surv,
        _ => Coding::Status,
    }
}

/// The status that a code of [`Coding::Surv`] stands for, or a word that only intervals have.
pub(super) fn mark(coding: Coding, status: &str) -> Option<Mark> {
    match (coding, &*status.to_lowercase().replace(['-', '_'], " ")) {
        (Coding::Surv, "0") | (_, "r") => Some(Mark::Longer),
        (Coding::Surv, "2") | (_, "l") => Some(Mark::Shorter),
        (Coding::Surv, _) | (_, "i" | "ic" | "interval" | "interval censored" | "e") => Some(Mark::None),
        _ => None,
    }
}

/// What two ends and their status say. A unit that is still running was last seen at the later.
pub(super) fn observation([left, right]: Ends, mark: Option<Mark>) -> Observation {
    let last = right.or(left).unwrap_or(f64::NAN);
    match mark {
        Some(Mark::Longer) => Observation::survivor(last.max(left.unwrap_or(last))),
        Some(Mark::Shorter) => Observation::before(last),
        Some(Mark::None) => Observation::between(left.unwrap_or(f64::NEG_INFINITY), last),
        None => Observation::between(left.unwrap_or(f64::NEG_INFINITY), right.unwrap_or(f64::INFINITY)),
    }
}
