//! Standard errors and intervals, of parameters and of any expression in them.
//!
//! The covariance is the inverse of the observed information `J`. By the delta method, a quantity with gradient `g` has
//! the variance `g′ J⁻¹ g`. A bootstrap's percentile `p` is at rank `p (B + 1)` of `B` (Davison and Hinkley 1997).

mod bootstrap;
mod estimate;
mod profile;
mod spring;

use dists::specfun::{Cancel, Extent};
use dists::{Error, Expr, Result};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

pub use self::bootstrap::Bootstrap;
pub(crate) use self::bootstrap::PROGRESSIVE;
pub use self::estimate::Estimate;
pub(crate) use self::estimate::critical_value;
use self::profile::Profile;
use self::spring::Spring;
use crate::data::Sample;
use crate::fit::{Fit, unless_cancelled};
use crate::method::{Interval, Method};
use crate::model::End;
use crate::optimize::{Coordinate, Maximum, Quadratic, Surface, Terrain};

/// The limits on the work for a quantity's value, and for each of the many in its profile, in rough seconds.
const WORK: f64 = 30.0;
const PROFILE_WORK: f64 = 1.0;

/// The uncertainty of a fit, at one level and by one method.
pub struct Intervals<'a> {
    fit: &'a Fit,
    kind: Interval,
    level: f64,
    z: f64,
    /// Of the coordinates. It is 0 for those that are held.
    covariance: Option<DMatrix<f64>>,
    /// The directions along which the likelihood is level.
    ridges: Vec<DVector<f64>>,
    /// The bootstrap's estimates, and the number of replicates that had none.
    replicates: (Vec<Vec<f64>>, usize),
}

fn covariance(Maximum { point, free, .. }: &Maximum) -> Option<DMatrix<f64>> {
    let inverse = point.information.select_rows(free).select_columns(free).cholesky()?.inverse();
    let place = |index: usize| free.iter().position(|&own| own == index);
    let k = point.theta.len();
    Some(DMatrix::from_fn(k, k, |i, j| place(i).zip(place(j)).map_or(0.0, |at| inverse[at])))
}

impl Fit {
    fn with_level(&self, kind: Interval, level: f64, z: f64) -> Intervals<'_> {
        let maximum = self.maximum.as_ref().filter(|maximum| maximum.limit.is_none());
        let tangent =
            |maximum: &Maximum, index| DVector::from(Quadratic::tangent(&maximum.point, &maximum.free, index));
        let ridges =
            maximum.iter().flat_map(|maximum| maximum.ridges.iter().map(|&index| tangent(maximum, index))).collect();
        let covariance =
            maximum.filter(|maximum| self.model.method == Method::Mle && !maximum.free.is_empty()).and_then(covariance);
        let covariance = covariance.map(|own| own * self.shrink);
        Intervals { fit: self, kind, level, z, covariance, ridges, replicates: (Vec::new(), 0) }
    }

    /// The estimate of the parameter with this name, with its Wald interval at 95%.
    ///
    /// # Errors
    /// Where the model has no such parameter, or the fit no maximum.
    pub fn parameter(&self, name: &str) -> Result<Estimate> {
        let symbol = self.model.parameters().find(|symbol| symbol.name() == name);
        self.estimate(
            &symbol.ok_or_else(|| Error::domain("fit", format!("the model has no parameter `{name}`")))?.into(),
        )
    }

    /// The estimate of an expression in the parameters, such as a measure of [`Model::law`](crate::Model::law), with its Wald interval at 95%.
    pub fn estimate(&self, expr: &Expr) -> Result<Estimate> {
        self.wald().estimate(expr)
    }

    /// Wald intervals at 95%.
    pub fn wald(&self) -> Intervals<'_> {
        self.with_level(Interval::Wald, 0.95, 1.959_963_984_540_054)
    }

    /// Intervals of any kind. Only maximum likelihood has Wald or profile intervals.
    pub fn intervals(&self, kind: Interval, level: f64, bootstrap: &Bootstrap) -> Result<Intervals<'_>> {
        self.model.method.allows(kind)?;
        let z = if level == 0.95 { self.wald().z } else { critical_value(level)? };
        let mut intervals = self.with_level(kind, level, z);
        if kind == Interval::Bootstrap {
            intervals.replicates = bootstrap.estimates(self)?;
        }
        Cancel::check().map(|()| intervals)
    }
}

impl Intervals<'_> {
    /// The number of bootstrap replicates that had no estimate, and are left out of the intervals.
    pub fn failed(&self) -> usize {
        self.replicates.1
    }

    /// The ways in which these intervals may mislead.
    pub fn warnings(&self) -> Vec<String> {
        let is_resampled = self.kind == Interval::Bootstrap && self.fit.samples.iter().any(Sample::is_progressive);
        is_resampled.then(|| PROGRESSIVE.into()).into_iter().collect()
    }

    /// The standard error of a quantity with this gradient in the coordinates, and whether it is identified.
    fn spread(&self, gradient: &DVector<f64>) -> (Option<f64>, bool) {
        let se = self.covariance.as_ref().map(|covariance| (covariance * gradient).dot(gradient).max(0.0).sqrt());
        let constant = |ridge: &DVector<f64>| gradient.dot(ridge).abs() <= 1e-4 * gradient.amax();
        let identified = self.ridges.iter().all(constant);
        (se.filter(|se| identified && se.is_finite()), identified)
    }

    /// Wald's interval for a positive quantity with this gradient.
    pub(crate) fn positive(&self, value: f64, gradient: &DVector<f64>) -> Option<[f64; 2]> {
        Estimate::wald(value, self.spread(gradient).0?, self.z, Extent::Positive).ends
    }

    fn percentiles(&self, estimate: Estimate, mut values: Vec<f64>) -> Estimate {
        let count = values.len() as f64;
        if values.len() < 2 || !estimate.identified {
            return Estimate { se: None, ends: None, ..estimate };
        }
        values.sort_by(f64::total_cmp);
        let mean = values.iter().sum::<f64>() / count;
        let se = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        let quantile = |p: f64| {
            let place = (p * (count + 1.0) - 1.0).clamp(0.0, count - 1.0);
            let (low, high) = (values[place as usize], values[place.ceil() as usize]);
            if low == high { low } else { low + place.fract() * (high - low) }
        };
        Estimate {
            se: se.is_finite().then_some(se),
            ends: Some([1.0 - self.level, 1.0 + self.level].map(|p| quantile(p / 2.0))),
            ..estimate
        }
    }

    /// The surface to profile, if intervals are by profile. For 1e10 units they are Wald's, to more digits than a
    /// profile's rounding leaves.
    fn profiled(&self) -> Option<(Surface<'_>, &Maximum)> {
        let Fit { model, samples, coordinates, maximum, shrink, .. } = self.fit;
        let is_wanted = |own: &&Maximum| {
            self.kind == Interval::Profile && own.limit.is_none() && (*shrink > 1e-4 || !own.edges.is_empty())
        };
        let maximum = maximum.as_ref().filter(is_wanted)?;
        Some((Surface::new(model, samples, coordinates.clone()).ok()?, maximum))
    }

    fn parameter(&self, maximum: &Maximum, index: usize) -> Estimate {
        let Fit { model, coordinates, .. } = self.fit;
        let (coordinate, theta) = (&coordinates[index], maximum.point.theta[index]);
        let ([value, slope, _], unit) =
            (coordinate.at(theta), DVector::from_fn(coordinates.len(), |i, _| f64::from(i == index)));
        let (se, identified) = self.spread(&unit);
        let se = se.filter(|_| theta.is_finite());
        // An end that only the data set, as for a shift, cuts the interval but does not bend its scale.
        let unlimited = model.free[index].ends.iter().all(|end| end.value.is_infinite());
        let end = |step: f64| match coordinate.ends {
            [low, high] if unlimited => (value + slope * step).clamp(low.value, high.value),
            _ => coordinate.at(theta + step)[0],
        };
        let ends = se.map(|se| [-self.z * se, self.z * se].map(end));
        let wald = Estimate { value, se: se.map(|se| se * slope), ends, identified };
        match self.profiled() {
            // No resample has a time before the first, so its percentiles could not cover a threshold.
            _ if self.kind == Interval::Bootstrap && unlimited && theta.is_infinite() => wald,
            _ if self.kind == Interval::Bootstrap => {
                self.percentiles(wald, self.replicates.0.iter().map(|values| values[index]).collect())
            }
            Some((ref surface, maximum)) if identified => {
                let (fit, z) = (self.fit, self.z);
                let profile = Profile { fit, maximum, surface, terrain: surface, index, stiffness: None, se, z };
                // Parts that can trade places have a second maximum that is the same law.
                let end = |direction: f64| match theta == direction * f64::INFINITY {
                    true => Some(theta),
                    false => profile.end(direction, &|theta| surface.at(theta), model.has_like_parts()),
                };
                Estimate {
                    ends: Some([-1.0, 1.0].map(|way| end(way).map_or(f64::NAN, |end| coordinate.at(end)[0]))),
                    ..wald
                }
            }
            _ => wald,
        }
    }

    /// Each parameter's estimate, in the order of [`Model::parameters`](crate::Model::parameters). It is empty where there is no maximum.
    pub fn parameters(&self) -> Vec<Estimate> {
        let each = |maximum| (0..self.fit.coordinates.len()).map(move |index| self.parameter(maximum, index));
        self.fit.maximum.iter().flat_map(each).collect()
    }

    /// The profile interval of a quantity with this standard error.
    fn profile(&self, expr: &Expr, se: f64, extent: Extent) -> Option<[f64; 2]> {
        let (Self { fit, z, .. }, (surface, maximum)) = (self, &self.profiled()?);
        let cost = fit.model.cost(expr, fit.values()?, PROFILE_WORK);
        let of = |theta: &[f64]| {
            surface.charge(cost);
            fit.model.value(expr, &surface.values(theta), PROFILE_WORK).ok()
        };
        let value = of(&maximum.point.theta)?;
        let range = match extent {
            // Only its complement keeps the digits of a probability near 1.
            Extent::Probability if value > 0.999 => {
                return self.profile(&(1 - expr), se, extent).map(|[lower, upper]| [1.0 - upper, 1.0 - lower]);
            }
            Extent::Probability if value > 0.0 => [0.0, 1.0],
            Extent::Positive if value > 0.0 => [0.0, f64::INFINITY],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        };
        let unit = [se, value.abs() / 10.0].into_iter().find(|unit| unit.is_normal()).unwrap_or(0.1);
        let scale = Coordinate { ends: range.map(|value| End { value, closed: false }), origin: value, unit };
        let quantity = &|theta: &[f64]| of(theta).filter(|x| range[0] < *x && *x < range[1]).map(|x| scale.of(x));
        let se = (unit / scale.at(scale.of(value))[1]).clamp(1e-7, 3.0);
        let uses = fit.model.parameters().map(|symbol| expr.symbols().contains(symbol)).collect();
        let spring =
            Spring { surface, quantity, uses, stiffness: 100.0 * fit.shrink / (se * se), units: fit.n() * fit.shrink };
        let (index, stiffness) = (fit.coordinates.len(), Some(spring.stiffness));
        let profile = Profile { fit, maximum, surface, terrain: &spring, index, stiffness, se: Some(se), z: *z };
        let end = |direction| Some(scale.at(profile.end(direction, &|theta| spring.lift(theta), false)?)[0]);
        Some([-1.0, 1.0].map(|direction| end(direction).unwrap_or(f64::NAN)))
    }

    /// The estimate of an expression in the parameters, such as a measure of [`Model::law`](crate::Model::law).
    /// Its standard error is by the delta method, unless it is bootstrapped.
    pub fn estimate(&self, expr: &Expr) -> Result<Estimate> {
        unless_cancelled(|| self.of_expression(expr))?
    }

    fn of_expression(&self, expr: &Expr) -> Result<Estimate> {
        let Fit { model, coordinates, .. } = self.fit;
        let (Some(maximum), Some(values)) = (&self.fit.maximum, self.fit.values()) else {
            return self.fit.at_estimates(expr).to_f64().map(Estimate::bare);
        };
        let value = model.value(expr, values, WORK)?;
        if !value.is_finite() {
            return Ok(Estimate::bare(value));
        }
        if let Some(index) = model.index(expr) {
            return Ok(self.parameter(maximum, index));
        }
        let slope = |index: usize| {
            let theta = maximum.point.theta[index];
            let step = spring::step(&maximum.point, index, self.fit.n() * self.fit.shrink);
            let at = |step: f64| {
                let mut moved = values.to_vec();
                moved[index] = coordinates[index].at(theta + step)[0];
                model.value(expr, &moved, WORK).ok()
            };
            let used = theta.is_finite() && expr.symbols().contains(&model.free[index].symbol);
            if used { at(step).zip(at(-step)).map_or(f64::NAN, |(up, down)| (up - down) / (2.0 * step)) } else { 0.0 }
        };
        let needed = (self.kind != Interval::Bootstrap && self.covariance.is_some()) || !self.ridges.is_empty();
        let gradient = needed
            .then(|| DVector::from_fn(values.len(), |index, _| slope(index)))
            .filter(|all| all.iter().all(|x| x.is_finite()));
        let (se, identified) = gradient.map_or((None, true), |gradient| self.spread(&gradient));
        let extent = expr.extent(&|symbol| match model
            .free
            .iter()
            .find(|free| free.symbol == *symbol)
            .map(|free| free.ends.map(|end| end.value))
        {
            Some([low, high]) if low >= 0.0 && high <= 1.0 => Extent::Probability,
            Some([low, _]) if low >= 0.0 => Extent::Positive,
            _ => Extent::Real,
        });
        let wald =
            Estimate { identified, ..se.map_or(Estimate::bare(value), |se| Estimate::wald(value, se, self.z, extent)) };
        if self.profiled().is_some() && identified && !expr.is_constant() {
            return Ok(Estimate { ends: self.profile(expr, se.unwrap_or(0.0), extent), ..wald });
        }
        if self.kind != Interval::Bootstrap {
            return Ok(wald);
        }
        let values: Vec<Result<f64>> =
            self.replicates.0.par_iter().map(|values| unless_cancelled(|| model.value(expr, values, WORK))?).collect();
        Ok(self.percentiles(wald, values.into_iter().collect::<Result<_>>()?))
    }
}
