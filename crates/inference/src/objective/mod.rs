//! What a fit maximises, as a function of the parameters, at any scalar.

mod distance;
mod likelihood;
mod ranks;
mod standard;

use std::fmt;
use std::str::FromStr;

use dists::{Context, Error, Law, Real, Result};

pub(crate) use self::distance::{Distance, distance};
pub(crate) use self::likelihood::Likelihood;
use self::ranks::Ranks;
pub(crate) use self::standard::Standard;
use crate::sample::Kind;
use crate::{Interval, Sample};

/// A way to estimate parameters. It parses from, and displays as, its name on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// `mle`: maximum likelihood.
    Mle,
    /// `mps`: maximum product of spacings. A tie counts by the density, and a survivor by its survival.
    Spacings,
    /// `ls`: least squares of the distribution function from `i / (n + 1)`.
    LeastSquares,
    /// `wls`: the same, with each term over its variance.
    WeightedLeastSquares,
    /// `cvm`: the least Cramér-von Mises statistic.
    CramerVonMises,
    /// `ad`: the least Anderson-Darling statistic.
    AndersonDarling,
    /// `rrx`: regression of time on median rank, on the family's probability paper.
    RankRegressionX,
    /// `rry`: regression of median rank on time.
    RankRegressionY,
}

const NAMES: [(Method, &str); 8] = [
    (Method::Mle, "mle"),
    (Method::Spacings, "mps"),
    (Method::LeastSquares, "ls"),
    (Method::WeightedLeastSquares, "wls"),
    (Method::CramerVonMises, "cvm"),
    (Method::AndersonDarling, "ad"),
    (Method::RankRegressionX, "rrx"),
    (Method::RankRegressionY, "rry"),
];

impl Method {
    /// Wald's for maximum likelihood, and the bootstrap for the others.
    #[doc(hidden)]
    pub fn default_interval(self) -> Interval {
        if self == Self::Mle { Interval::Wald } else { Interval::Bootstrap }
    }

    /// Refuses a kind of interval that the method does not have.
    #[doc(hidden)]
    pub fn allows(self, interval: Interval) -> Result<()> {
        if self == Self::Mle || interval == Interval::Bootstrap {
            return Ok(());
        }
        Err(Error::Input(format!(
            "{interval} intervals need a likelihood; those of the method {self} are bootstrapped"
        )))
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES[*self as usize].1)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unknown = || {
            Error::Input(format!("there is no method `{text}`; choose from {}", NAMES.map(|(_, name)| name).join(", ")))
        };
        NAMES.iter().find(|(_, name)| *name == text).map(|(method, _)| *method).ok_or_else(unknown)
    }
}

/// One sample's part of the objective.
pub(crate) enum Objective {
    Likelihood(Likelihood),
    /// The failures, and the survivors.
    Spacings(Vec<(f64, f64)>, Vec<(f64, f64)>),
    Distance(Distance, Vec<(f64, f64)>),
    Ranks(Ranks),
}

impl Objective {
    pub fn new(method: Method, standard: Option<&Standard>, sample: &Sample) -> Result<Self> {
        let by_distance = |kind| match sample.is_complete() {
            true => Ok(Self::Distance(kind, sample.times(Kind::Exact))),
            false => Err(Error::domain(method, "this method needs a complete sample; mle takes any censoring")),
        };
        match method {
            Method::Mle => Ok(Self::Likelihood(Likelihood::new(standard, sample))),
            Method::LeastSquares => by_distance(Distance::Squares),
            Method::WeightedLeastSquares => by_distance(Distance::WeightedSquares),
            Method::CramerVonMises => by_distance(Distance::CramerVonMises),
            Method::AndersonDarling => by_distance(Distance::AndersonDarling),
            _ if !sample.is_right_censored() => Err(Error::domain(
                method,
                "this method takes only failures and right-censored units; mle takes any censoring",
            )),
            Method::Spacings => Ok(Self::Spacings(sample.times(Kind::Exact), sample.times(Kind::Right))),
            Method::RankRegressionX | Method::RankRegressionY => Ranks::new(method, standard, sample).map(Self::Ranks),
        }
    }

    /// The number of times at which it evaluates the law.
    pub fn terms(&self) -> usize {
        match self {
            Self::Likelihood(likelihood) => likelihood.terms(),
            Self::Spacings(failures, survivors) => 2 * failures.len() + survivors.len(),
            Self::Distance(_, times) => 2 * times.len(),
            Self::Ranks(_) => 0,
        }
    }

    pub fn value<R: Real>(&self, cx: &Context<R>, law: &Law) -> Result<R> {
        match self {
            Self::Likelihood(likelihood) => likelihood.value(cx, law),
            Self::Spacings(failures, survivors) => likelihood::spacings(cx, &law.bind(cx)?, failures, survivors),
            Self::Distance(kind, times) => Ok(-distance(*kind, cx, &law.bind(cx)?, times)?),
            Self::Ranks(ranks) => law.check(cx).and_then(|()| ranks.value(cx)),
        }
    }
}
