//! The one error type. Evaluation crosses crates, so the crates above this one share it.

use std::fmt::Display;

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// How the message for the limit on work starts.
const WORK_LIMIT: &str = "the work limit was reached";

/// Why a request has no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input breaks a rule: `Weibull: shape = -2 must be positive`.
    #[error("{function}: {rule}")]
    #[non_exhaustive]
    Domain {
        /// The function or law that was called.
        function: String,
        /// The quantity, its value and the rule that it breaks.
        rule: String,
    },
    /// The defining series or integral has no finite value.
    #[error("{function} diverges: {reason}")]
    #[non_exhaustive]
    Divergent {
        /// The function that was called.
        function: String,
        /// Where or why it diverges.
        reason: String,
    },
    /// The value, or a step towards it, is too large or too small to hold.
    #[error("{0}")]
    Range(String),
    /// A stated limit on size or work was reached.
    #[error("{0}")]
    Limit(String),
    /// The digits did not settle within the limit on working precision.
    #[error(
        "only {reached} of {wanted} digits are settled at {bits} bits of working precision; \
         ask for fewer digits or raise the limit on bits"
    )]
    #[non_exhaustive]
    Precision {
        /// The digits that are right.
        reached: u32,
        /// The digits asked for.
        wanted: u32,
        /// The last working precision.
        bits: u32,
    },
    /// The working precision cannot settle a question. The driver answers by raising the
    /// precision, and a caller sees this only when that does not help.
    #[error("cannot decide {0}, even at a much higher precision")]
    Undecided(&'static str),
    /// A text is not a number.
    #[error("`{0}` is not a number")]
    Syntax(String),
    /// A file, a sample or a setting cannot be used as it stands.
    #[error("{0}")]
    Input(String),
    /// An expression was evaluated with no value for one of its symbols.
    #[error("`{0}` has no value")]
    Unbound(String),
    /// A proof was asked for, and this step has no bound on its error.
    #[error("cannot prove {0}")]
    Unproved(String),
    /// The caller asked for the work to stop.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    /// Only bounds show that an integral diverges. Samples cannot tell that from slow convergence.
    #[doc(hidden)]
    pub fn into_limit(self) -> Self {
        match self {
            Self::Divergent { function, reason } if function == "the integral" => {
                Self::Limit(format!("the integral cannot be computed: {reason}; a change of variable may help"))
            }
            error => error,
        }
    }

    /// An [`Error::Domain`].
    pub fn domain(function: impl Display, rule: impl Display) -> Self {
        Self::Domain { function: function.to_string(), rule: rule.to_string() }
    }

    /// An [`Error::Divergent`].
    pub fn divergent(function: impl Display, reason: impl Display) -> Self {
        Self::Divergent { function: function.to_string(), reason: reason.to_string() }
    }

    pub(crate) fn work_limit(seconds: f64) -> Self {
        Self::Limit(format!(
            "{WORK_LIMIT}: this result needs more than about {seconds} seconds; \
             ask for fewer digits or raise the limit on work"
        ))
    }

    /// Whether this is the limit on work, which was released as one of the [`Error::Limit`]s.
    #[doc(hidden)]
    pub fn is_work_limit(&self) -> bool {
        matches!(self, Self::Limit(words) if words.starts_with(WORK_LIMIT))
    }

    pub(crate) fn beyond_range(what: &str) -> Self {
        Self::Range(format!(
            "{what} is beyond the range of the arithmetic (about 1e-321000000 to 1e321000000); \
             use a log form, such as loggamma or logsf"
        ))
    }
}
