//! Bias, mean squared error and coverage, each with its Monte Carlo error.
//!
//! Each is a mean over `n` replicates, whose error is `√(Σ (x − mean)² / n (n − 1))`.

use std::collections::BTreeMap;

use super::outcome::Outcome;
use crate::intervals::Estimate;
use crate::method::Method;

/// A running mean and sum of squared deviations: Chan, Golub and LeVeque (1979).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Mean {
    count: f64,
    value: f64,
    squares: f64,
}

impl Mean {
    fn merge(&mut self, other: Self) {
        let (count, gap) = (self.count + other.count, other.value - self.value);
        if self.count == 0.0 {
            *self = other;
        } else if other.count > 0.0 {
            let value = if gap.is_finite() { self.value + gap * other.count / count } else { self.value + other.value };
            *self = Self {
                count,
                value,
                squares: self.squares + other.squares + gap * gap * self.count * other.count / count,
            };
        }
    }

    fn add(&mut self, value: f64) {
        self.merge(Self { count: 1.0, value, squares: 0.0 });
    }

    fn estimate(self) -> Option<Estimate> {
        let se = Some((self.squares / (self.count * (self.count - 1.0))).sqrt()).filter(|se| se.is_finite());
        (self.count > 0.0).then_some(Estimate { se, ..Estimate::bare(self.value) })
    }
}

/// How one method did at one estimand in one design. The `se` of each figure is its Monte Carlo error.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    design: usize,
    method: Method,
    estimand: String,
    truth: f64,
    /// Of the error, its square, whether an interval covers the truth, and its length.
    means: [Mean; 4],
    statuses: BTreeMap<String, u32>,
    reason: Option<String>,
}

impl Summary {
    pub(super) fn new(design: usize, method: Method, estimand: &str, truth: f64) -> Self {
        let (means, statuses, reason) = Default::default();
        Self { design, method, estimand: estimand.into(), truth, means, statuses, reason }
    }

    /// Counts a replicate, in which this estimand has this place.
    pub(super) fn add(&mut self, outcome: &Outcome, place: usize) {
        match self.statuses.get_mut(&outcome.status) {
            Some(count) => *count += 1,
            None => _ = self.statuses.insert(outcome.status.clone(), 1),
        }
        let numbers = outcome.estimates.get(place).map_or(&[][..], Vec::as_slice);
        match numbers.first().map(|estimate| estimate.0 - self.truth) {
            Some(error) => self.means.iter_mut().zip([error, error * error]).for_each(|(mean, x)| mean.add(x)),
            None => self.reason = self.reason.take().or_else(|| outcome.reason.clone()),
        }
        if let [_, lower, upper] = numbers {
            self.means[2].add((lower.0 <= self.truth && self.truth <= upper.0).into());
            self.means[3].add(upper.0 - lower.0);
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.means.iter_mut().zip(other.means).for_each(|(mean, other)| mean.merge(other));
        other.statuses.into_iter().for_each(|(status, count)| *self.statuses.entry(status).or_insert(0) += count);
        self.reason = self.reason.take().or(other.reason);
    }

    /// The place of its design in the study, from 0.
    pub fn design(&self) -> usize {
        self.design
    }

    /// The estimator.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The estimand's name.
    pub fn estimand(&self) -> &str {
        &self.estimand
    }

    /// Its true value.
    pub fn truth(&self) -> f64 {
        self.truth
    }

    /// The mean of the estimates, less the truth.
    pub fn bias(&self) -> Option<Estimate> {
        self.means[0].estimate()
    }

    /// The mean squared error.
    pub fn mse(&self) -> Option<Estimate> {
        self.means[1].estimate()
    }

    /// The share of the intervals that cover the truth.
    pub fn coverage(&self) -> Option<Estimate> {
        let share = |mean: Estimate| Estimate {
            value: (mean.value * self.means[2].count).round() / self.means[2].count,
            ..mean
        };
        self.means[2].estimate().map(share)
    }

    /// Their mean length.
    pub fn length(&self) -> Option<Estimate> {
        self.means[3].estimate()
    }

    /// The number of replicates that gave an estimate.
    pub fn estimates(&self) -> u32 {
        self.means[0].count as u32
    }

    /// The number that gave an interval too.
    pub fn intervals(&self) -> u32 {
        self.means[2].count as u32
    }

    /// The number of fits that failed or have no maximum.
    pub fn failed(&self) -> u32 {
        self.statuses().filter(|(status, _)| ["failed", "unbounded"].contains(status)).map(|(_, count)| count).sum()
    }

    /// The number of fits with each [`Status`](crate::Status), by its name, or `failed`.
    pub fn statuses(&self) -> impl Iterator<Item = (&str, u32)> {
        self.statuses.iter().map(|(status, &count)| (status.as_str(), count))
    }

    /// Why the first replicate that gave no estimate gave none.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}
