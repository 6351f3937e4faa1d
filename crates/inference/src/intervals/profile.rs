//! The ends of profile-likelihood intervals: where `2 (ℓ_max − ℓ_profile) = z²` (Venzon and Moolgavkar 1988).
//!
//! The root of the left side is nearly linear in the coordinate, so Newton's method is run on that, inside a bracket.
//! It stops within 1e-7 of `z`, which is about that share of a standard error. A profile may have several branches. So
//! where the fit needed a wide search, one is made at each end too, and the walk goes on from any higher point.

use dists::specfun::Cancel;

use crate::fit::Fit;
use crate::optimize::{
    Care, Maximum, Point, Quadratic, Surface, Termination, Terrain, climb_roughly, scattered, spike,
};

/// The most starts for a second branch at one end, and the limit on their work in rough seconds.
const RESTARTS: usize = 40;
const WORK: f64 = 0.1;
/// A walk is given up after this much work, and that of so many ordinary points.
const WALK_WORK: f64 = 3.0;
const WALK_POINTS: f64 = 3000.0;
/// The error that rounding may leave in the log-likelihood at an end.
const ERROR: f64 = 1e-3;

/// The profile of one coordinate of a terrain, whose first coordinates are the fit's.
pub(super) struct Profile<'a> {
    pub fit: &'a Fit,
    pub maximum: &'a Maximum,
    pub surface: &'a Surface<'a>,
    pub terrain: &'a dyn Terrain,
    pub index: usize,
    /// For a quantity, the stiffness of the spring that ties it to that coordinate.
    pub stiffness: Option<f64>,
    /// The coordinate's standard error.
    pub se: Option<f64>,
    pub z: f64,
}

/// How far a walk went.
struct Reach {
    point: Point,
    /// Whether the profile falls through its level there.
    is_end: bool,
}

/// A profile that falls only once another parameter has a square beyond the range of doubles may have no end.
fn is_in_range(point: &Point) -> bool {
    point.theta.iter().all(|theta| theta.abs() < 350.0)
}

/// The fit's coordinates, a little inside any edge that they are on.
pub(super) fn inside(fit: &Fit, top: &Point) -> Vec<f64> {
    let each = top.theta.iter().zip(&fit.coordinates);
    each.map(|(&theta, own)| if theta.is_finite() { theta } else { own.of(own.at(theta)[0]) + 9.0 * theta.signum() })
        .collect()
}

impl Profile<'_> {
    fn others(&self) -> Vec<usize> {
        (0..self.fit.coordinates.len()).filter(|own| *own != self.index).collect()
    }

    /// How far the spring is stretched.
    fn stretch(&self, point: &Point) -> f64 {
        self.stiffness.map_or(0.0, |stiffness| point.gradient[self.index] / stiffness)
    }

    fn place(&self, point: &Point) -> f64 {
        point.theta[self.index] + self.stretch(point)
    }

    fn depth(&self, point: &Point) -> f64 {
        let loglik = point.value + self.stretch(point) * point.gradient[self.index] / 2.0;
        (2.0 * (self.maximum.point.value - loglik) / self.fit.shrink).max(0.0).sqrt()
    }

    /// How far the likelihood is above the level.
    fn margin(&self, point: &Point) -> f64 {
        (self.z.powi(2) - self.depth(point).powi(2)) * self.fit.shrink / 2.0
    }

    /// Climbs in the other coordinates: near the level, for as long as that gains, as on the way to a limit.
    fn settled(&self, mut point: Point) -> Point {
        for _ in 0..12 {
            let (before, (next, kind)) = (point.value, climb_roughly(self.terrain, point, &self.others(), 25, &[]));
            point = next;
            let (gain, margin) = (point.value - before, self.margin(&point));
            if kind != Termination::Rising || gain < 3e-4 || margin > 0.3 || margin + 10.0 * gain < 0.0 {
                break;
            }
        }
        point
    }

    /// The profile's slope, which allows for other coordinates that have not quite settled.
    fn slope(&self, point: &Point, others: &[usize]) -> f64 {
        Quadratic::tangent(point, others, self.index).iter().zip(&point.gradient).map(|(a, b)| a * b).sum()
    }

    /// The profile a step further on, unless the step is too long to follow the crest.
    fn stepped(&self, near: &Point, others: &[usize], step: f64) -> Option<Point> {
        let start = |damping: f64| {
            let tangent = Quadratic::damped_tangent(near, others, self.index, damping);
            let start =
                self.terrain.at(near.theta.iter().zip(tangent).map(|(own, share)| own + step * share).collect());
            start.filter(|start| start.value > near.value - 50.0 * self.fit.shrink)
        };
        let attempt = || {
            let start = start(1e-3 * self.fit.shrink).or_else(|| start(self.fit.shrink))?;
            Some(self.surface.hurried(|| self.settled(start)))
        };
        let next = attempt()?;
        if self.fit.homes.is_empty() || self.is_sound(&next) {
            return Some(next);
        }
        self.surface.with(Care::Checked(ERROR), attempt)
    }

    /// Fails if it loses its way, or takes more than so much work.
    fn walk(&self, mut near: Point, direction: f64, work: f64) -> Option<Reach> {
        let (limit, start) = (self.surface.spent() + work, near.theta.clone());
        let (others, z, tolerance) = (self.others(), self.z, 1e-7 + 1e-9 / self.fit.shrink);
        let first = self.se.filter(|se| *se > 0.0).map_or(1.0, |se| (z * se).min(1.0));
        let (mut step, mut far, mut gone, mut doubts) = (first, f64::INFINITY, 0.0, 0);
        for round in 0..200 {
            (self.surface.spent() < limit).then_some(())?;
            let tells = |next: &Point| is_in_range(next) || self.depth(next) < z;
            let Some(next) = self.stepped(&near, &others, direction * step).filter(tells) else {
                step /= 4.0;
                if step < 1e-6 * first { break } else { continue }
            };
            let depth = self.depth(&next);
            let remaining = (z - depth) * depth * self.fit.shrink / (-direction * self.slope(&next, &others));
            // A quantity that no longer follows its spring is at the end of what it can be.
            let is_spent = depth < z && self.stretch(&next).abs() > 10.0 * first;
            if (z - depth).abs() < tolerance.max([0.0, 1e-5, 1e-3][(round / 10).min(2)]) || is_spent {
                return Some(Reach { is_end: is_in_range(&next), point: next });
            }
            if depth < z {
                // Further towards a limit nothing changes, and digits are lost.
                let [before, now] = [&near, &next].map(|point| self.slope(point, &others).abs());
                let is_level = gone > 3.0 && now < 3e-6 && now < before && (next.value - near.value).abs() < 1e-3;
                (near, far, gone) = (next, far - step, gone + step);
                let is_spike = self.fit.is_unbounded && near.value > self.maximum.point.value + 1.0;
                if (is_level || is_spike) && far.is_infinite() {
                    break;
                }
                step = if remaining > 0.0 { remaining.min(3.0 * step) } else { 3.0 * step }.min(2.0 + 0.25 * gone);
                // The far side of the bracket may be on a lower branch, to which a long step fell.
                if remaining.abs() > 3.0 * far && doubts < 8 {
                    (far, doubts) = (f64::INFINITY, doubts + 1);
                }
                step = step.min(0.9 * far);
            } else {
                far = step;
                step = Some(step + remaining)
                    .filter(|newton| *newton > 0.0 && *newton < step && depth < 3.0 * z)
                    .filter(|newton| *newton < 0.99 * step || depth < z + 0.1)
                    .unwrap_or(step / 2.0);
            }
            if far < 1e-9 * first {
                break;
            }
        }
        // A profile may fall in a step, but far towards a limit a step is the work of rounding.
        let is_end = far.is_finite() && (self.margin(&near) < 0.01 * self.fit.shrink || gone < 10.0 * first.max(1.0));
        // A quantity's walk may also break off where its spring cannot follow it.
        let is_far = near.theta.iter().zip(&start).any(|(now, then)| (now - then).abs() > 10.0);
        let is_told = is_end || is_far || self.stiffness.is_none() || self.slope(&near, &others).abs() < 1e-3;
        is_told.then(|| Reach { is_end: is_end && is_in_range(&near), point: near })
    }

    /// Whether rounding cannot have put a point on the wrong side of the level.
    fn is_sound(&self, point: &Point) -> bool {
        let own = self.surface.at(point.theta[..self.fit.coordinates.len()].into());
        own.is_some_and(|own| self.surface.is_true(&own, (self.margin(point).abs() / 100.0).max(ERROR)))
    }

    /// A point on a higher branch, at the same value of the coordinate.
    fn higher(&self, end: &Point) -> Option<Point> {
        let (Fit { homes, rivals, model, samples, .. }, limit) = (self.fit, self.surface.spent() + WORK);
        let known = rivals.iter().map(|own| inside(self.fit, own)).chain(homes.iter().cloned());
        let about: Vec<Vec<f64>> =
            homes.iter().flat_map(|home| [home.clone(), end.theta[..home.len()].into()]).collect();
        let starts = known.take(RESTARTS / 2).chain(scattered(&about)).take(RESTARTS);
        let mut starts = starts.take_while(|_| self.surface.spent() < limit);
        let attempt = |mut theta: Vec<f64>| {
            theta.resize(end.theta.len(), 0.0);
            theta[self.index] = end.theta[self.index];
            let (point, kind) = climb_roughly(self.terrain, self.terrain.at(theta)?, &self.others(), 40, &[end]);
            let is_hopeful = kind != Termination::Known && point.value > end.value - 1.0;
            let point = is_hopeful.then(|| self.settled(point))?;
            let is_spike = || spike(model, samples, &self.surface.values(&point.theta)).is_some();
            let is_law = || self.surface.validate(&point.theta[..homes[0].len()], &homes[0]).is_ok();
            (point.value > end.value + 2e-3 && self.is_sound(&point) && !is_spike() && is_law()).then_some(point)
        };
        self.surface.hurried(|| starts.find_map(attempt))
    }

    /// The coordinate at one end, which is infinite where the profile never falls to its level. `lift` gives the
    /// terrain's point for the fit's coordinates. With `is_joined`, only maxima inside the interval can widen it.
    pub fn end(&self, direction: f64, lift: &dyn Fn(Vec<f64>) -> Option<Point>, is_joined: bool) -> Option<f64> {
        let (before, top) = (self.surface.spent(), lift(inside(self.fit, &self.maximum.point))?);
        let work = WALK_WORK + WALK_POINTS * (self.surface.spent() - before);
        let (middle, mut reach) = (self.place(&top), self.walk(top, direction, work)?);
        let is_near = |own: &&Point| own.value > self.maximum.point.value - self.z * self.z * self.fit.shrink / 2.0;
        let is_other = |own: &&Point| own.value < self.maximum.point.value - 1e-6;
        let rivals = self.fit.rivals.iter().filter(is_near).filter(is_other).take(4);
        let mut rivals = rivals.filter_map(|own| lift(inside(self.fit, own)));
        for _ in 0..12 {
            let far = direction * self.place(&reach.point);
            let counts = |own: &Point| {
                (!is_joined || (direction * middle..far).contains(&(direction * self.place(own)))) && self.is_sound(own)
            };
            let Some(from) = reach.is_end.then(|| rivals.find(counts).or_else(|| self.higher(&reach.point))).flatten()
            else {
                break;
            };
            let next = self.walk(from, direction, work)?;
            if !next.is_end || direction * self.place(&next.point) > far {
                reach = next;
            }
        }
        // A walk that was cancelled has not shown that there is no end.
        Cancel::check().ok()?;
        Some(if reach.is_end { self.place(&reach.point) } else { direction * f64::INFINITY })
    }
}
