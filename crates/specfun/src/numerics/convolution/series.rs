//! One Chebyshev series through samples of a log, with an estimate of its error.

use super::lobatto::Lobatto;
use super::number::{Number, Setting};
use crate::scalar::Mag;

/// A log that stays below this may be fitted through the log of its size.
const LOW: f64 = -4.0;

/// A log at one point.
#[derive(Clone)]
pub(super) struct Sample<N> {
    /// Its value and error, if it has a digit or two.
    pub known: Option<(N, Mag)>,
    /// What it cannot exceed.
    pub top: f64,
}

pub(super) struct Series<N> {
    coefficients: Vec<N>,
    /// So many of them need more than a double.
    fine: usize,
    /// Whether it stands for `ln(−y)`, in which a steep tail is nearly straight. Errors and slopes are then relative.
    pub is_steep: bool,
    /// The size of its last coefficients, and of those half as far along.
    pub truncation: Mag,
    midway: Mag,
    /// The largest error of a sample, and the least that the best of them could have here.
    pub noise: Mag,
    least_noise: Mag,
    /// The largest slope between two nodes, where the ends are 1 apart.
    pub slope: f64,
}

impl<N: Number> Series<N> {
    /// The better of the two kinds of series. A `witness` is a further sample, at a place from −1 to 1, that it must agree with.
    pub fn fit(setting: &Setting<N>, rule: &Lobatto<N>, samples: &[(N, Mag)], witnesses: &[(f64, (N, Mag))]) -> Self {
        let plain = Self::through(setting, rule, samples.to_vec(), witnesses, false);
        let logs = samples.iter().chain(witnesses.iter().map(|(_, sample)| sample)).map(|(log, _)| log.estimate());
        let (least, most) = logs.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), log| (a.min(log), b.max(log)));
        if most > LOW || least > 2.0 * most || plain.is_final() {
            return plain;
        }
        let flattened = |(log, error): &(N, Mag)| {
            let mut size = [log.scaled(-1.0)];
            N::ln_each(&mut size);
            let [size] = size;
            (size, *error / log.mag())
        };
        let witnesses: Vec<_> = witnesses.iter().map(|(place, sample)| (*place, flattened(sample))).collect();
        let steep = Self::through(setting, rule, samples.iter().map(flattened).collect(), &witnesses, true);
        if steep.error() * (-4.0 * most) < plain.error() { steep } else { plain }
    }

    fn through(
        setting: &Setting<N>,
        rule: &Lobatto<N>,
        samples: Vec<(N, Mag)>,
        witnesses: &[(f64, (N, Mag))],
        is_steep: bool,
    ) -> Self {
        let n = rule.degree();
        // Without radii, the samples' errors are taken to be as large as is tolerated.
        let unit = if setting.is_tracked { setting.rounding } else { setting.tolerance.shifted(-4) };
        let errors = samples.iter().map(|(y, error)| *error + y.mag() * unit);
        let (least, noise) = errors.fold((Mag::INFINITE, Mag::ZERO), |(a, b), error| (a.min(error), b.max(error)));
        // A part that all share costs no digits.
        let middle = samples[n / 2].0.clone();
        let rises: Vec<N> = samples.iter().map(|(y, _)| y.minus(&middle)).collect();
        let mut coefficients: Vec<N> = (0..=n).map(|k| rule.coefficient(&rises, k)).collect();
        let slope = |j: usize| {
            let run = rule.nodes[j + 1].estimate() - rule.nodes[j].estimate();
            (rises[j + 1].minus(&rises[j]).estimate() / run).abs()
        };
        let before = |last: usize| coefficients[last - 2..=last].iter().map(N::mag).fold(Mag::ZERO, Mag::max);
        let (mut truncation, midway) = (before(n), before(n / 2));
        // Where the coefficients have hardly fallen, those that follow add up to more.
        if truncation > midway.shifted(-4) && truncation > noise {
            truncation = truncation.shifted(2);
        }
        coefficients[0] = coefficients[0].plus(&middle);
        for (place, (y, error)) in witnesses {
            let mut value = [y.like(*place)];
            N::chebyshev(&coefficients, n + 1, &mut value);
            truncation = truncation.max(value[0].minus(y).mag().less(*error + noise.shifted(1)));
        }
        let last_above = |size: Mag| coefficients.iter().rposition(|c| c.mag() > size).unwrap_or(0) + 1;
        let fine = last_above(setting.tolerance.shifted(46));
        if setting.is_tracked {
            coefficients.truncate(last_above(setting.tolerance.shifted(-6)));
        }
        Self {
            fine,
            coefficients,
            is_steep,
            truncation,
            midway,
            noise: noise + setting.tolerance.shifted(-5),
            least_noise: least + setting.tolerance.shifted(-2),
            slope: (0..n).map(slope).fold(0.0, f64::max),
        }
    }

    pub fn error(&self) -> Mag {
        self.truncation + self.noise
    }

    /// Whether more nodes would not help.
    pub fn has_converged(&self) -> bool {
        self.truncation <= self.least_noise.max(self.noise.shifted(-1))
    }

    /// Whether a narrower interval would not either. The errors of a steep end leak into the rest, and doubles have few digits to spare.
    pub fn is_final(&self) -> bool {
        self.has_converged()
            && self.noise <= self.least_noise.shifted(if self.least_noise > Mag::pow2(-56) { 1 } else { 3 })
    }

    /// Whether two halvings have not lessened the error of a wider series, though no end is steep: it is then the source's own.
    pub fn has_stalled(&self, wider: Mag) -> bool {
        let is_level = self.slope < 4.0 + self.coefficients[0].estimate().abs() / 2.0;
        is_level && self.has_converged() && self.error() > wider.shifted(-2)
    }

    /// Whether its error is likely to come near `wanted` with this many times the degree.
    pub fn is_promising(&self, times: usize, wanted: Mag) -> bool {
        let gain = (self.truncation / self.midway).log2().min(0.0) * (2 * times - 2) as f64;
        self.truncation.log2() + 1.1 * gain < wanted.max(self.noise).log2() + 4.0
    }

    /// The steps that one value takes.
    pub fn steps(&self) -> f64 {
        self.coefficients.len() as f64
    }

    /// Replaces each point from −1 to 1 with the log there.
    pub fn read(&self, points: &mut [N]) {
        N::chebyshev(&self.coefficients, self.fine, points);
        if self.is_steep {
            N::exp_each(points);
            points.iter_mut().for_each(|size| *size = size.scaled(-1.0));
        }
    }
}
