//! The objective over the parameters' coordinates.

use dists::specfun::{Cancel, Jet, Plain};
use dists::{Context, Error, Real, Result};
use nalgebra::{DMatrix, DVector};

use super::coordinate::Coordinate;
use crate::data::Sample;
use crate::model::Model;
use crate::objective::Objective;

/// The limit on work for one term, in rough seconds. It keeps a search out of regions, such as a
/// gamma shape of 1e12, where one value takes minutes.
const WORK: f64 = 5e-4;

/// The objective at some coordinates, with its derivatives in them.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub theta: Vec<f64>,
    pub value: f64,
    pub gradient: DVector<f64>,
    /// Minus the Hessian.
    pub information: DMatrix<f64>,
}

pub(crate) struct Surface<'a> {
    pub model: &'a Model,
    pub coordinates: Vec<Coordinate>,
    objectives: Vec<Objective>,
    work: f64,
}

impl<'a> Surface<'a> {
    pub fn new(model: &'a Model, samples: &[Sample], coordinates: Vec<Coordinate>) -> Result<Self> {
        let objective = |(form, sample): (&Option<_>, &Sample)| Objective::new(model.method, form.as_ref(), sample);
        let objectives = model.forms.iter().zip(samples).map(objective).collect::<Result<Vec<_>>>()?;
        let work = WORK * (100 + objectives.iter().map(Objective::terms).sum::<usize>()) as f64;
        Ok(Self { model, coordinates, objectives, work })
    }

    pub fn values(&self, theta: &[f64]) -> Vec<f64> {
        self.coordinates.iter().zip(theta).map(|(coordinate, &theta)| coordinate.at(theta)[0]).collect()
    }

    pub fn theta(&self, values: &[f64]) -> Vec<f64> {
        self.coordinates.iter().zip(values).map(|(coordinate, &x)| coordinate.of(x)).collect()
    }

    fn total<R: Real>(&self, cx: Context<R>, values: impl Iterator<Item = R>) -> Result<R> {
        // A location-scale form counts no work, so its context would never look.
        Cancel::check()?;
        let cx = cx.with_all(self.model.parameters().zip(values));
        let parts = self.objectives.iter().zip(&self.model.laws);
        parts.map(|(objective, law)| objective.value(&cx, law)).try_fold(cx.int(0), |sum, part| Ok(sum + part?))
    }

    /// The objective at some values of the parameters.
    pub fn value(&self, values: &[f64]) -> Result<f64> {
        self.total(Context::<Plain>::limited(self.work), values.iter().map(|&x| x.into())).map(|total| total.estimate())
    }

    /// The objective and its derivatives, where all are finite.
    pub fn at(&self, theta: Vec<f64>) -> Option<Point> {
        self.try_at(theta).ok()
    }

    /// The same, or why they are not.
    pub fn try_at(&self, theta: Vec<f64>) -> Result<Point> {
        let refuse = |cause: &str| Err(Error::Range(cause.into()));
        let maps: Vec<[f64; 3]> =
            self.coordinates.iter().zip(&theta).map(|(coordinate, &theta)| coordinate.at(theta)).collect();
        // Beyond these sizes, or once a parameter has stopped moving by rounding, derivatives mean nothing.
        let moves = |[x, slope, _]: &[f64; 3]| (1e-290..1e290).contains(slope) && *slope > 1e-14 * x.abs();
        if !maps.iter().zip(&theta).all(|(map, theta)| theta.is_infinite() || moves(map)) {
            return refuse("a parameter is too large, or too near an end of its range, for doubles");
        }
        let parameter =
            |(index, &[x, first, second]): (usize, &[f64; 3])| Jet::parameter(index, 0.0).chain(x, first, second);
        let total = self.total(Context::<Jet>::limited(self.work), maps.iter().enumerate().map(parameter))?;
        let (k, value) = (theta.len(), total.value());
        let (gradient, information) =
            (DVector::from_fn(k, |i, _| total.gradient(i)), DMatrix::from_fn(k, k, |i, j| -total.hessian(i, j)));
        // Their squares must be doubles too.
        let finite = |x: &f64| x.abs() < 1e150;
        match () {
            () if value <= -1e150 => refuse("an observation is impossible, or too unlikely for doubles"),
            () if !finite(&value) => refuse("the law has no finite density or probability at an observation"),
            () if !gradient.iter().chain(&information).all(finite) => {
                refuse("the derivatives in the parameters are not finite")
            }
            () => Ok(Point { theta, value, gradient, information }),
        }
    }
}
