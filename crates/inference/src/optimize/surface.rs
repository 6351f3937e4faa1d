//! The objective over the parameters' coordinates.

use std::cell::Cell;

use dists::specfun::{Cancel, Jet, Plain};
use dists::{Context, Error, Real, Result};
use nalgebra::{DMatrix, DVector};

use super::coordinate::Coordinate;
use super::precise::{self, Generic};
use super::terrain::{Point, Terrain};
use crate::data::Sample;
use crate::model::Model;
use crate::objective::Objective;

/// The limit on work for one term, in rough seconds. It keeps a search out of regions, such as a
/// gamma shape of 1e12, where one value takes minutes.
const WORK: f64 = 5e-4;
/// What a point costs beside the work that is counted, which leaves out derivatives.
const LEAST_WORK: f64 = 1e-5;
/// The limit on all the work in balls. After it, a point that doubles lose has no value.
const PRECISE_WORK: f64 = 1.0;

/// The error that rounding may leave in a maximum.
pub(super) const ERROR: f64 = 2e-5;

/// How much is done to keep rounding from passing for a gain.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Care {
    /// Nothing.
    Bare,
    /// Each value is checked, and a point that doubles get wrong has none.
    Fenced,
    /// Each value is checked, and one that doubles get wrong by more than this is done again in balls.
    Checked(f64),
    /// Every point is done in balls.
    Precise,
}

pub(crate) struct Surface<'a> {
    pub model: &'a Model,
    pub coordinates: Vec<Coordinate>,
    objectives: Vec<Objective>,
    /// The number of times at which a value needs the laws.
    terms: usize,
    /// The factor on the objective. It is 1 but for a vast sample.
    pub shrink: f64,
    care: Cell<Care>,
    /// The work so far in rough seconds, and how much of it was in balls.
    spent: Cell<[f64; 2]>,
    /// The work that was counted for the last point that was not hurried, and whether a point may take only some times that.
    usual: Cell<f64>,
    is_hurried: Cell<bool>,
    /// Whether it is of a replicate, whose regular maxima are like that of the fit, which was checked.
    pub is_replicate: bool,
}

impl Terrain for Surface<'_> {
    fn at(&self, theta: Vec<f64>) -> Option<Point> {
        self.try_at(theta).ok()
    }
}

impl Generic for Surface<'_> {
    fn total<R: Real>(&self, cx: Context<R>, values: impl Iterator<Item = R>) -> Result<R> {
        // A location-scale form counts no work, so its context would never look.
        Cancel::check()?;
        let cx = cx.with_all(self.model.parameters().zip(values));
        let parts = self.objectives.iter().zip(&self.model.laws);
        let mut parts = parts.map(|(objective, law)| objective.value(&cx, law));
        let total = parts.try_fold(cx.int(0), |sum, part| Ok::<_, Error>(sum + part?))?;
        Ok(if self.shrink < 1.0 { total * cx.point(self.shrink) } else { total })
    }
}

/// The factor that makes samples weigh as a million units at most, so that rounding stays below the search's tolerances.
fn shrink(samples: &[Sample]) -> f64 {
    let units: f64 = samples.iter().map(Sample::informative).sum();
    if units > 2e6 { 1e6 / units } else { 1.0 }
}

impl<'a> Surface<'a> {
    pub fn new(model: &'a Model, samples: &[Sample], coordinates: Vec<Coordinate>) -> Result<Self> {
        let objectives = model.objectives(samples)?;
        let (terms, shrink) = (objectives.iter().map(Objective::terms).sum(), shrink(samples));
        let (care, (spent, usual, is_hurried)) = (Care::Bare.into(), Default::default());
        Ok(Self { model, coordinates, objectives, terms, shrink, care, spent, usual, is_hurried, is_replicate: false })
    }

    pub fn of_replicate(self, is_replicate: bool) -> Self {
        Self { is_replicate, ..self }
    }

    fn work(&self) -> f64 {
        WORK * (100 + self.terms) as f64
    }

    /// The limit on the work for one point, where `factor` is how much slower than derivatives its scalars are.
    fn allowed(&self, factor: f64) -> f64 {
        let hurried = factor * (30.0 * self.usual.get() + 1e-5 * (20 + self.terms) as f64);
        (factor * self.work()).min(if self.is_hurried.get() { hurried } else { f64::INFINITY })
    }

    /// The work so far, in rough seconds.
    pub fn spent(&self) -> f64 {
        self.spent.get()[0]
    }

    /// Counts work that was done beside it.
    pub fn charge(&self, work: f64) {
        let [all, in_balls] = self.spent.get();
        self.spent.set([all + work, in_balls]);
    }

    /// Does some work with this care.
    pub fn with<T>(&self, care: Care, work: impl FnOnce() -> T) -> T {
        let before = self.care.replace(care);
        let done = work();
        self.care.set(before);
        done
    }

    /// Does some work that is only a try, in which a point that is far slower than usual has no value.
    pub fn hurried<T>(&self, work: impl FnOnce() -> T) -> T {
        let before = self.is_hurried.replace(true);
        let done = work();
        self.is_hurried.set(before);
        done
    }

    /// Fails where a formula is no law at these values of the parameters.
    pub fn check_laws(&self, values: &[f64]) -> Result<()> {
        let values: Vec<_> = self.model.parameters().zip(values.iter().copied()).collect();
        let cx = Context::plain().with_all(values.iter().map(|&(symbol, x)| (symbol, x.into())));
        self.model.laws.iter().zip(self.objectives.iter().cycle()).try_for_each(|(law, objective)| {
            let Objective::Regression(rows) = objective else { return law.validate(&values) };
            rows.extremes(&cx)?.into_iter().try_for_each(|mut own| {
                let others: Vec<_> = values.iter().filter(|other| own.iter().all(|own| own.0 != other.0)).collect();
                own.extend(others);
                law.validate(&own)
            })
        })
    }

    /// The same at a point. Far towards a limit the check itself may fail, so it is then
    /// made on the way there from `home`.
    pub fn validate(&self, theta: &[f64], home: &[f64]) -> Result<()> {
        let check = |theta: &[f64]| self.check_laws(&self.values(theta));
        let far = theta.iter().zip(home).map(|(a, b)| (a - b).abs()).filter(|gap| gap.is_finite()).fold(0.0, f64::max);
        let nearer = || theta.iter().zip(home).map(|(a, b)| b + (a - b) * 5.0 / far).collect::<Vec<_>>();
        check(theta).or_else(|error| if far > 10.0 && check(&nearer()).is_ok() { Ok(()) } else { Err(error) })
    }

    /// Whether a point's value is right to within `error`, as far as can be told.
    pub fn is_true(&self, point: &Point, error: f64) -> bool {
        let (error, mut spent) = (error + 1e-11 * point.value.abs(), 0.0);
        let agrees = self.is_stable()
            || precise::agrees(self, &self.values(&point.theta), [point.value, error], self.allowed(4.0), &mut spent)
                .unwrap_or(!self.is_hurried.get());
        self.charge(3.0 * spent);
        agrees
    }

    /// The point in balls, while the work for those lasts.
    fn precise(&self, theta: &[f64], maps: &[[f64; 3]]) -> Option<Point> {
        let ([all, in_balls], mut spent) = (self.spent.get(), 0.0);
        let point = precise::point(self, theta, maps, (PRECISE_WORK - in_balls).min(self.allowed(30.0)), &mut spent);
        self.spent.set([all + 2.0 * spent, in_balls + spent]);
        point
    }

    pub fn values(&self, theta: &[f64]) -> Vec<f64> {
        self.coordinates.iter().zip(theta).map(|(coordinate, &theta)| coordinate.at(theta)[0]).collect()
    }

    pub fn theta(&self, values: &[f64]) -> Vec<f64> {
        self.coordinates.iter().zip(values).map(|(coordinate, &x)| coordinate.of(x)).collect()
    }

    /// The objective at some values of the parameters.
    pub fn value(&self, values: &[f64]) -> Result<f64> {
        let total = self.total(Context::<Plain>::limited(self.work()), values.iter().map(|&x| x.into()))?;
        Ok(total.estimate())
    }

    /// The same with its error bounded, and in balls if need be.
    pub fn surely(&self, values: &[f64]) -> Result<f64> {
        let sure = || precise::value(self, values, [1e-7, 1e-12], 4.0 * self.work(), &mut 0.0);
        if self.is_stable() { self.value(values) } else { sure().unwrap_or(Err(Error::Undecided("a likelihood"))) }
    }

    /// The work of one value, in rough seconds.
    pub fn cost(&self, values: &[f64]) -> f64 {
        let cx = Context::<Plain>::limited(self.work());
        _ = self.total(cx.clone(), values.iter().map(|&x| x.into()));
        1.5 * cx.spent() + 2e-6 + 1e-8 * self.terms as f64
    }

    /// Whether its own formulas are all that it needs, which lose no digits.
    pub fn is_stable(&self) -> bool {
        self.objectives.iter().all(Objective::is_stable)
    }

    /// The objective and its derivatives, or why they are not finite.
    pub fn try_at(&self, theta: Vec<f64>) -> Result<Point> {
        let refuse = |cause: &str| Err(Error::Range(cause.into()));
        let maps: Vec<[f64; 3]> =
            self.coordinates.iter().zip(&theta).map(|(coordinate, &theta)| coordinate.at(theta)).collect();
        if !self.coordinates.iter().zip(&theta).all(|(own, &theta)| theta.is_infinite() || own.moves(theta)) {
            return refuse("a parameter is too large, or too near an end of its range, for doubles");
        }
        let parameter =
            |(index, &[x, first, second]): (usize, &[f64; 3])| Jet::parameter(index, 0.0).chain(x, first, second);
        let lost = || Error::Range("the law loses its digits, even at a higher precision".into());
        if self.care.get() == Care::Precise {
            return self.precise(&theta, &maps).ok_or_else(lost);
        }
        let cx = Context::<Jet>::limited(self.allowed(1.0));
        let total = self.total(cx.clone(), maps.iter().enumerate().map(parameter));
        let entries = ((maps.len() + 1) * (maps.len() + 2) / 2) as f64;
        self.charge(LEAST_WORK + cx.spent() * entries / 2.0);
        let total = total?;
        self.usual.set(if self.is_hurried.get() { self.usual.get() } else { cx.spent() });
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
            () => match (Point { theta, value, gradient, information }, self.care.get()) {
                (point, Care::Checked(error)) if !self.is_true(&point, error) => {
                    self.precise(&point.theta, &maps).ok_or_else(lost)
                }
                (point, Care::Fenced) if !self.is_true(&point, ERROR) => Err(lost()),
                (point, _) => Ok(point),
            },
        }
    }
}
