//! Newton's method in a trust region, over some of the coordinates.
//!
//! With gradient `g` and information `J`, a step is `(|J| + λ)⁻¹ g`, where `|J|` has the sizes of the eigenvalues of
//! `J`. The damping `λ` comes from Newton's method on `1 / |step| = 1 / radius` (Nocedal and Wright 2006, section 4.3).
//! The radius grows when a step gains over 0.6 of what was predicted, and shrinks below 0.2. Those shares and the
//! factors are choices, which change the number of steps but not the test for a maximum.

use nalgebra::{DVector, Dyn, SymmetricEigen};

use super::terrain::{Point, Terrain};

/// A gain below this is no gain. It is that of a move by 4e-5 standard errors; less would be chasing rounding.
const NEGLIGIBLE: f64 = 1e-9;
/// A maximum with less curvature than this in some direction, a standard error of 100, is looked at more closely.
const WEAK: f64 = 1e-4;

/// How a climb ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Termination {
    /// At a maximum that is curved in every direction.
    Regular,
    /// With nothing to gain nearby, but almost level in some direction.
    Level,
    /// Still rising, or stopped by something that is not smooth.
    Rising,
    /// On its way to a maximum that is known already.
    Known,
}

/// The quadratic model at a point, along its principal axes.
pub(crate) struct Quadratic<'a> {
    free: &'a [usize],
    axes: SymmetricEigen<f64, Dyn>,
    slopes: DVector<f64>,
    /// The curvature that rounding may fake.
    noise: f64,
}

impl<'a> Quadratic<'a> {
    /// `free` must not be empty.
    pub fn new(point: &Point, free: &'a [usize]) -> Self {
        let axes = point.information.select_rows(free).select_columns(free).symmetric_eigen();
        let slopes = axes.eigenvectors.tr_mul(&point.gradient.select_rows(free));
        Self { free, noise: 1e-10 + 1e-15 * axes.eigenvalues.amax(), axes, slopes }
    }

    /// The best step of at most this length, and its predicted gain. Curvature of the wrong sign counts by its size.
    fn step(&self, radius: f64) -> (DVector<f64>, f64) {
        let curvatures = &self.axes.eigenvalues;
        // At a saddle there is no slope to follow.
        let escape =
            |slope: f64, curvature: f64| slope.abs().max(-0.1 * (curvature + 100.0 * self.noise)).copysign(slope);
        let slopes = self.slopes.zip_map(curvatures, escape);
        let mut damping = self.noise;
        loop {
            let along = slopes.zip_map(curvatures, |slope, curvature| slope / (curvature.abs() + damping));
            let length = along.norm();
            if length <= 1.05 * radius || !length.is_finite() {
                let gain = along.dot(&self.slopes) - 0.5 * along.component_mul(curvatures).dot(&along);
                return (&self.axes.eigenvectors * along, gain);
            }
            // Newton's method on the reciprocal of the length, which is nearly linear in the damping.
            let falling =
                along.zip_map(curvatures, |x, curvature| (x / length).powi(2) / (curvature.abs() + damping)).sum();
            damping += (length / radius - 1.0) / falling;
        }
    }

    fn moved(&self, point: &Point, step: &DVector<f64>) -> Vec<f64> {
        let mut theta = point.theta.clone();
        self.free.iter().zip(step).for_each(|(&index, step)| theta[index] += step);
        theta
    }

    pub fn is_definite(&self) -> bool {
        self.axes.eigenvalues.min() > self.noise
    }

    /// The coordinate that moves most along the least curved axis.
    pub fn weakest(&self) -> usize {
        self.free[self.axes.eigenvectors.column(self.axes.eigenvalues.iamin()).iamax()]
    }

    /// How all the coordinates move along the crest, for a unit move of one that is not free.
    pub fn tangent(point: &Point, free: &[usize], moving: usize) -> Vec<f64> {
        Self::damped_tangent(point, free, moving, 0.0)
    }

    /// The same, but they hardly move along an axis whose curvature is below `damping`.
    pub fn damped_tangent(point: &Point, free: &[usize], moving: usize, damping: f64) -> Vec<f64> {
        let mut tangent = vec![0.0; point.theta.len()];
        tangent[moving] = 1.0;
        if !free.is_empty() {
            let Quadratic { axes, noise, .. } = Quadratic::new(point, free);
            let pull = axes.eigenvectors.tr_mul(&point.information.column(moving).select_rows(free));
            let along =
                pull.zip_map(&axes.eigenvalues, |pull, curvature| -pull / (curvature.abs() + 100.0 * noise + damping));
            free.iter().zip(&(axes.eigenvectors * along)).for_each(|(&index, &share)| tangent[index] = share);
        }
        tangent
    }
}

fn is_near(point: &Point, top: &Point) -> bool {
    let gap = DVector::from_fn(top.theta.len(), |i, _| point.theta[i] - top.theta[i]);
    gap.amax() < 0.5 && point.value <= top.value && (&top.information * &gap).dot(&gap) < 0.5
}

/// Climbs in the `free` coordinates for at most so many steps, or until it nears a `known` maximum.
pub(crate) fn climb(
    surface: &dyn Terrain,
    point: Point,
    free: &[usize],
    steps: usize,
    known: &[&Point],
) -> (Point, Termination) {
    run(surface, point, free, steps, known, 0.0)
}

/// The same, but a slope is left once it is almost level. Further towards a limit there is little to gain, and digits are lost.
pub(crate) fn climb_roughly(
    surface: &dyn Terrain,
    point: Point,
    free: &[usize],
    steps: usize,
    known: &[&Point],
) -> (Point, Termination) {
    run(surface, point, free, steps, known, 3e-6)
}

fn run(
    surface: &dyn Terrain,
    mut point: Point,
    free: &[usize],
    steps: usize,
    known: &[&Point],
    enough: f64,
) -> (Point, Termination) {
    if free.is_empty() {
        return (point, Termination::Regular);
    }
    let (mut radius, mut idle) = (2.0, 0);
    for _ in 0..steps {
        if known.iter().any(|top| is_near(&point, top)) {
            return (point, Termination::Known);
        }
        let quadratic = Quadratic::new(&point, free);
        let ((step, gain), least) = (quadratic.step(radius), quadratic.axes.eigenvalues.min());
        let inside = step.norm() < 0.9 * radius;
        // On a curved ridge, a slope across it looks like curvature along it.
        let curved = least > WEAK && least > 100.0 * quadratic.noise && least > 1e3 * quadratic.slopes.amax();
        if inside && curved && (gain < 1e-14 || (idle >= 2 && gain < NEGLIGIBLE)) {
            return (Point { theta: quadratic.moved(&point, &step), ..point }, Termination::Regular);
        }
        if gain < enough && least < WEAK && quadratic.step(2.0).1 < enough {
            return (point, Termination::Level);
        }
        idle += usize::from(gain < NEGLIGIBLE);
        if idle > 3 || radius < 1e-10 {
            let level = quadratic.step(1.0).1 < 1e3 * NEGLIGIBLE;
            return (point, if level { Termination::Level } else { Termination::Rising });
        }
        let mut trial = surface.at(quadratic.moved(&point, &step));
        if let Some(missed) =
            trial.as_ref().filter(|trial| trial.value < point.value + 0.25 * gain && gain > 1e-6 && free.len() > 1)
        {
            // In a curved valley the step has only left the floor, and a short one returns to it.
            let there = Quadratic::new(missed, free);
            let (back, hope) = there.step(0.3 * step.norm());
            if missed.value + 1.5 * hope > point.value {
                trial = surface.at(there.moved(missed, &back)).filter(|second| second.value > missed.value).or(trial);
            }
        }
        // So near the top, rounding in the value can hide a gain that the gradient shows.
        let nearer = |trial: &Point| {
            inside
                && gain < 1e-6
                && trial.value > point.value - 1e-6
                && Quadratic::new(trial, free).step(radius).1 < gain / 4.0
        };
        match trial.filter(|trial| trial.value > point.value || nearer(trial)) {
            Some(trial) => {
                let ratio = if gain < 1e-6 { 1.0 } else { (trial.value - point.value) / gain };
                radius *= if ratio > 0.6 && !inside {
                    2.0
                } else if ratio < 0.2 {
                    0.6
                } else {
                    1.0
                };
                point = trial;
            }
            None => radius = step.norm() / 4.0,
        }
    }
    (point, Termination::Rising)
}
