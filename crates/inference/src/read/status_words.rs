//! The words and numbers that can be a status.

use super::number::Mark;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Word {
    /// It says the same under any header.
    Plain(Mark),
    /// It answers the header.
    Truth(bool),
}

pub(super) fn word(cell: &str) -> Option<Word> {
    Some(match cell {
        "1" => Word::Truth(true),
        "0" => Word::Truth(false),
        _ if cell.len() > 20 => return None,
        _ => match &*cell.to_lowercase().replace(['-', '_'], " ") {
            "1.0" | "1,0" | "1.00" | "1,00" | "true" | "t" | "yes" | "y" | "wahr" | "vrai" | "verdadero" | "ja" => {
                Word::Truth(true)
            }
            "0.0" | "0,0" | "0.00" | "0,00" | "false" | "no" | "n" | "falsch" | "faux" | "falso" | "nein" => {
                Word::Truth(false)
            }
            "f" | "fail" | "failed" | "failure" | "event" | "dead" | "death" | "died" | "broken" | "exact"
            | "observed" | "uncensored" => Word::Plain(Mark::None),
            "s" | "c" | "+" | "rc" | "cens" | "censored" | "right" | "right censored" | "susp" | "suspended"
            | "suspension" | "running" | "alive" | "survived" | "working" | "runout" | "run out" => {
                Word::Plain(Mark::Longer)
            }
            "lc" | "left" | "left censored" => Word::Plain(Mark::Shorter),
            _ => return None,
        },
    })
}

/// The same, with 1 and 0 in any notation, such as NumPy's `1.000000000000000000e+00`.
pub(super) fn value(cell: &str) -> Option<Word> {
    word(cell).or_else(|| cell.parse::<f64>().ok().filter(|x| *x == 0.0 || *x == 1.0).map(|x| Word::Truth(x == 1.0)))
}

fn spaced(cell: &str) -> String {
    cell.to_lowercase().replace(['-', '_', '.'], " ").trim().into()
}

/// Whether a cell says, under any header, that its unit had not failed.
pub(super) fn is_surely_running(cell: &str) -> bool {
    let phrases = [
        "still running",
        "still working",
        "still in service",
        "in service",
        "still alive",
        "no failure",
        "no fail",
        "not failed",
        "did not fail",
        "unfailed",
        "non failed",
        "survivor",
        "no event",
        "lost to follow up",
        "end of test",
        "test ended",
        "zensiert",
        "censuré",
        "censurado",
    ];
    cell.len() > 3
        && cell.len() < 30
        && spaced(cell) != "right"
        && (word(cell) == Some(Word::Plain(Mark::Longer)) || phrases.contains(&&*spaced(cell)))
}

/// Whether it says so in a column of statuses.
pub(super) fn is_running(cell: &str) -> bool {
    let words =
        ["pass", "passed", "ok", "good", "intact", "operating", "operational", "active", "survive", "withdrawn"];
    is_surely_running(cell) || words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a remark hints at it.
pub(super) fn hints_at_running(cell: &str) -> bool {
    let (text, hints) = (
        spaced(cell),
        [
            "censor",
            "suspended",
            "suspension at",
            "still ",
            "not fail",
            "no failure",
            "unfailed",
            "survived",
            "runout",
            "run out",
        ],
    );
    hints.iter().any(|hint| text.contains(hint)) && !text.contains("uncensor") && !text.contains("not censor")
}
