//! The kinds of column, and the headers that name them.

/// What a column of a file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// When a unit failed or was last seen running.
    Time,
    /// Which of the two it was.
    Status,
    /// How many units the row stands for.
    Count,
    /// How many more were withdrawn, still running, at that time.
    Removed,
    /// The age at which the unit came under observation.
    Entry,
    /// The start of the interval in which it failed.
    Left,
    /// Its end. An empty cell is a unit that is still running.
    Right,
    /// The date, or the reading of a clock or a meter, at which the unit was new. Every other time is counted from it.
    Origin,
    /// The times of the units that were still running, where [`Time`](Self::Time) has only the failures.
    Suspensions,
}

/// Each kind of column, with its flag and the headers that name it, with no spaces.
pub(super) const KINDS: [(Column, &str, &str); 9] = [
    (
        Column::Time,
        "time",
        "time times t lifetime lifetimes life duration durations failuretime failuretimes timetofailure ttf futime survivaltime exit exittime stop zeit temps tiempo durée dauer lebensdauer",
    ),
    (
        Column::Status,
        "status",
        "status event events failed failure fail delta dead death died observed state fs fors statefors indicator fustat outcome ausfall statut estado censored iscensored rightcensored uncensored suspended suspension survived running alive runout cens censor censoring zensiert",
    ),
    (Column::Count, "count", "count counts n freq frequency qty quantity number numberinstate units anzahl"),
    (Column::Removed, "removed", "removed removals withdrawn withdrawals"),
    (Column::Entry, "entry", "entry entrytime entryage enter entered truncation lefttruncation start starttime tstart"),
    (Column::Left, "left", "left lower lo from l lowerbound lefttime lastinspected"),
    (Column::Right, "right", "right upper hi to r upperbound righttime"),
    (Column::Origin, "origin", ""),
    (Column::Suspensions, "suspensions", ""),
];
/// Words that make a header a time's, where no header is more plainly one.
const TIME_WORDS: &str = "time times life lifetime hours hrs cycles days weeks months years minutes seconds miles km survtime stime tstop tte aval";
/// Words that do so too, but that as often head something else.
const WEAK_TIME_WORDS: &str = "age end strength stress x value values data";
const LABELS: &str = "id index unit no nr serial sn row obs item sample specimen subject patient i";
const COVARIATES: &str = "sex gender male female trt treatment rx arm group grp batch lot site centre center plant line machine rig operator supplier vendor \
    material design model stage grade dose level temp temperature voltage volts kv humidity pressure load speed diameter length width thickness height \
    size score bmi karno ecog";

/// A header as its words, in lower case and without its unit.
pub(super) struct Words(Vec<String>);

impl Words {
    pub fn of(header: &str) -> Self {
        let name = header.split(['(', '[']).next().filter(|name| name.len() < 60).unwrap_or_default().to_lowercase();
        Self(name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect())
    }

    /// Whether all of it is one of some names.
    pub fn is(&self, names: &str) -> bool {
        let joined = self.0.concat();
        names.split_whitespace().any(|name| name == joined)
    }

    /// Whether it has one of some words.
    pub fn has(&self, words: &str) -> bool {
        words.split_whitespace().any(|word| self.0.iter().any(|own| own == word))
    }

    /// Whether it has one of some runs of letters.
    pub fn mentions(&self, parts: &str) -> bool {
        let joined = self.0.concat();
        parts.split_whitespace().any(|part| joined.contains(part))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn is_label(&self) -> bool {
        self.is(LABELS) || self.has("id serial usubjid unnamed")
    }

    pub fn is_covariate(&self) -> bool {
        self.has(COVARIATES)
    }

    pub fn is_plainly_time(&self) -> bool {
        self.is(KINDS[0].2) || (self.has(TIME_WORDS) && !self.has("age"))
    }

    pub fn is_of_suspensions(&self) -> bool {
        (self.is("s tts")
            || self.mentions("susp cens survivor survived running runout unfailed notfailed nonfail withdraw remov"))
            && !self.mentions("uncens notcens left interval reason")
    }

    pub fn is_of_failures(&self) -> bool {
        (self.is("f ttf") || self.mentions("fail death died event uncens"))
            && !self.is_of_suspensions()
            && !self.mentions("mode code type cause cum rate percent")
            && !self.has("id")
    }
}

/// The kind of column that a header names, and whether it does so plainly.
pub(super) fn role(header: &str) -> Option<(Column, bool)> {
    let words = Words::of(header);
    let has = |list: &str| words.count() <= 4 && words.has(list);
    let loose = || match () {
        // These two are Stata's.
        () if has("status censored censoring indicator cnsr") || header.eq_ignore_ascii_case("_d") => {
            Some(Column::Status)
        }
        () if has("entry") || header.eq_ignore_ascii_case("_t0") => Some(Column::Entry),
        () if has("count quantity") => Some(Column::Count),
        () => (has(TIME_WORDS) || has(WEAK_TIME_WORDS)).then_some(Column::Time),
    };
    KINDS.iter().find(|(.., names)| words.is(names)).map(|&(kind, ..)| (kind, true)).or_else(|| Some((loose()?, false)))
}
