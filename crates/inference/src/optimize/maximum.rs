//! What a climb has found: a regular maximum, a ridge, an edge or a limit.
//!
//! Curvature alone cannot tell a ridge from a slope that has levelled out. So the weakest coordinate is walked both
//! ways, with the others at their best: the profile likelihood, as Raue et al. (2009) use it to test identifiability.
//! The lengths of the walks are choices. Longer ones would tell a very flat maximum from a ridge, at a climb a step.

use super::flat::flat_summit;
use super::surface::Surface;
use super::terrain::{Point, Terrain};
use super::trust_region::{Quadratic, Termination, climb};

#[derive(Clone, Debug)]
pub(crate) struct Maximum {
    pub point: Point,
    /// The coordinates in which it is a regular maximum.
    pub free: Vec<usize>,
    /// Those that are held at one of many equally good values.
    pub ridges: Vec<usize>,
    /// Those that are at an end of their range.
    pub edges: Vec<usize>,
    pub limit: Option<Limit>,
    /// How each coordinate moved in the last walk, which at a limit is the way to it.
    pub drift: Vec<f64>,
}

/// A coordinate that has no best value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub index: usize,
    pub direction: f64,
    /// Whether the objective had stopped rising when the walk ended.
    pub level: bool,
}

/// The best point with one coordinate moved by `step`, and whether the others settled there.
fn along(surface: &Surface, from: &Point, others: &[usize], index: usize, step: f64) -> Option<(Point, bool)> {
    let tangent = Quadratic::tangent(from, others, index);
    let predicted = from.theta.iter().zip(tangent).map(|(theta, share)| theta + step * share).collect();
    let (point, top) = climb(surface, surface.at(predicted)?, others, 25, &[]);
    Some((point, top != Termination::Rising))
}

struct Walk {
    best: Point,
    last: Vec<f64>,
    fell: bool,
    level: bool,
}

/// Values nearer than this are level: a hundred times what a climb leaves, and the rounding of a long sum.
fn tolerance(point: &Point) -> f64 {
    1e-7 + 1e-13 * point.value.abs()
}

/// Walks at least `reach` in a direction, and on for as long as the objective rises.
fn walk(surface: &Surface, from: &Point, others: &[usize], index: usize, direction: f64, reach: f64) -> Walk {
    let (mut walk, mut at) =
        (Walk { best: from.clone(), last: from.theta.clone(), fell: false, level: false }, from.clone());
    let (mut step, mut gone, mut failures) = (reach.min(1.0), 0.0, 0);
    for _ in 0..40 {
        match along(surface, &at, others, index, direction * step) {
            Some((next, _)) if next.value >= walk.best.value - tolerance(from) => {
                (gone, walk.level) = (gone + step, next.value < at.value + 0.1 * tolerance(from) * step.min(1.0));
                walk.last.clone_from(&next.theta);
                if next.value > walk.best.value + 1e-12 * from.value.abs() {
                    walk.best = next.clone();
                }
                // So near a limit, going on would only lose digits.
                walk.level |= gone >= 0.99 * reach && (0.0..1e-5).contains(&(next.value - at.value));
                if walk.level && gone >= 0.99 * reach {
                    break;
                }
                (at, step) = (next, if walk.level { (2.0 * step).min(reach - gone) } else { 2.0 * step });
            }
            Some((_, true)) if step <= 1.0 => return Walk { fell: true, ..walk },
            _ if failures < 7 && step > 1e-3 => (step, failures) = (step / 4.0, failures + 1),
            _ => break,
        }
    }
    walk
}

/// Where the objective first changes as one coordinate alone moves or, if it rises there, where it stops rising.
fn rim(surface: &Surface, from: &Point, index: usize, direction: f64) -> Option<Point> {
    let moved = |step: i32| {
        let mut theta = from.theta.clone();
        theta[index] += direction * 2.0 * f64::from(step);
        surface.at(theta)
    };
    let mut points = (1..=60).map(moved);
    let first = match points
        .position(|point| point.is_none_or(|point| (point.value - from.value).abs() > 10.0 * tolerance(from)))?
    {
        // With no value so near, the objective has fallen away.
        0 => moved(1).unwrap_or_else(|| Point { value: f64::NEG_INFINITY, ..from.clone() }),
        place => moved(place as i32 + 1)?,
    };
    let mut best = first;
    while let Some(next) =
        points.next().filter(|_| best.value > from.value).flatten().filter(|next| next.value > best.value)
    {
        best = next;
    }
    Some(best)
}

impl Maximum {
    pub fn is_regular(&self) -> bool {
        self.free.len() == self.point.theta.len() && self.limit.is_none()
    }

    /// Looks into the point at which a climb ended. `home` is a point of ordinary size.
    pub fn examine(surface: &Surface, point: Point, mut top: Termination, home: &[f64]) -> Self {
        let free = (0..home.len()).collect();
        let mut maximum = Self { point, free, ridges: Vec::new(), edges: Vec::new(), limit: None, drift: Vec::new() };
        for round in (0..2 * home.len() + 6).rev() {
            if top == Termination::Regular || maximum.limit.is_some() {
                break;
            }
            if let Some(summit) = flat_summit(surface, &maximum.point, &maximum.free) {
                maximum.point = summit;
                break;
            }
            let (point, quadratic) = (&maximum.point, Quadratic::new(&maximum.point, &maximum.free));
            let (index, definite) = (quadratic.weakest(), quadratic.is_definite());
            let others: Vec<usize> = maximum.free.iter().copied().filter(|&other| other != index).collect();
            let gone = point.theta[index] - home[index];
            let (start, outwards) = (climb(surface, point.clone(), &others, 40, &[]).0, gone.signum());
            let out = walk(surface, &start, &others, index, outwards, 3.0);
            let rose = |walk: &Walk| walk.best.value > start.value + tolerance(&start);
            let back =
                (!rose(&out)).then(|| walk(surface, &start, &others, index, -outwards, (gone.abs() / 2.0).max(0.5)));
            let (chosen, direction) = match back {
                Some(back) if rose(&back) || (out.fell && !back.fell) => (back, -outwards),
                Some(back) if back.fell && out.fell && top == Termination::Level && definite => break,
                Some(back) if back.level && out.level && !back.fell => {
                    maximum.drift.clear();
                    maximum.leave_plateau(surface, start, index, others);
                    if maximum.limit.is_none() {
                        (maximum.point, top) = climb(surface, maximum.point, &maximum.free, 60, &[]);
                    }
                    continue;
                }
                _ => (out, outwards),
            };
            let limit = Limit { index, direction, level: chosen.level && !chosen.fell };
            maximum.drift = chosen.last.iter().zip(&start.theta).map(|(to, from)| to - from).collect();
            maximum.point = chosen.best;
            if !chosen.fell || round == 0 {
                maximum.settle_at(surface, limit, others);
            }
            if maximum.limit.is_none() {
                (maximum.point, top) = climb(surface, maximum.point, &maximum.free, 40, &[]);
            }
        }
        maximum
    }

    /// Settles a coordinate in which the objective is level. It may be on a ridge, or it may only have
    /// gone so far towards an end of its range that it has stopped mattering.
    fn leave_plateau(&mut self, surface: &Surface, point: Point, index: usize, others: Vec<usize>) {
        let ([lower, upper], least) =
            ([-1.0, 1.0].map(|direction| rim(surface, &point, index, direction)), point.value);
        let higher = [&lower, &upper].into_iter().flatten().find(|rim| rim.value > least).cloned();
        self.point = higher.clone().unwrap_or(point);
        match (lower, upper) {
            _ if higher.is_some() => {}
            (None, Some(_)) => self.settle_at(surface, Limit { index, direction: -1.0, level: true }, others),
            (Some(_), None) => self.settle_at(surface, Limit { index, direction: 1.0, level: true }, others),
            _ => {
                self.free = others;
                self.ridges.push(index);
            }
        }
    }

    /// Puts a coordinate at the end of its range, if that is allowed and no worse.
    fn settle_at(&mut self, surface: &Surface, limit: Limit, others: Vec<usize>) {
        let mut theta = self.point.theta.clone();
        theta[limit.index] = limit.direction * f64::INFINITY;
        let edge = surface.coordinates[limit.index].end(limit.direction).closed.then(|| surface.at(theta)).flatten();
        match edge.map(|edge| climb(surface, edge, &others, 40, &[]).0) {
            Some(edge) if edge.value >= self.point.value - tolerance(&edge) && edge.value < self.point.value + 1.0 => {
                self.point = edge;
                self.edges.push(limit.index);
            }
            _ => self.limit = Some(limit),
        }
        self.free = others;
    }
}
