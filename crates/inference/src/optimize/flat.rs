//! A regular maximum on a ridge that is almost level, and curved.
//!
//! There a slope across the ridge looks like curvature along it, so the other coordinates are settled to the last digit
//! before each of Newton's steps along it. Cholesky's factors keep the digits that eigenvalues of so unlike sizes lose.

use nalgebra::DVector;

use super::surface::{Care, Surface};
use super::terrain::{Point, Terrain};
use super::trust_region::{Quadratic, climb};

/// The fall on each side that shows a maximum to be no limit. It is a hundred times what is called level.
const FALL: f64 = 1e-5;

/// Newton's step in some coordinates, if the objective is concave in them.
fn newton(point: &Point, free: &[usize]) -> Option<DVector<f64>> {
    Some(point.information.select_rows(free).select_columns(free).cholesky()?.solve(&point.gradient.select_rows(free)))
}

fn moved(point: &Point, free: &[usize], step: &DVector<f64>) -> Vec<f64> {
    let mut theta = point.theta.clone();
    free.iter().zip(step).for_each(|(&index, step)| theta[index] += step);
    theta
}

/// The crest in the `others`, from near it.
fn settled(surface: &Surface, point: Point, others: &[usize]) -> Option<Point> {
    let mut point = climb(surface, point, others, 25, &[]).0;
    point = surface.at(point.theta)?;
    for _ in 0..2 * usize::from(!others.is_empty()) {
        point = surface.at(moved(&point, others, &newton(&point, others).filter(|step| step.amax() < 0.1)?))?;
    }
    Some(point)
}

/// The top of a ridge in all the `free` coordinates, from a point at which a climb stalled.
fn summit(surface: &Surface, point: &Point, free: &[usize], others: &[usize]) -> Option<Point> {
    let (mut point, mut last) = (settled(surface, point.clone(), others)?, f64::INFINITY);
    for _ in 0..12 {
        let step = newton(&point, free)?;
        let size = step.amax();
        if size < 1e-3 {
            return settled(surface, surface.at(moved(&point, free, &step))?, others);
        }
        // On the way to a limit the steps keep their length.
        if (0.8 * last..1.02 * last).contains(&size) && size < 3.0 {
            return None;
        }
        let share = (0.05 * point.theta.iter().fold(20.0, |most: f64, own| most.max(own.abs())) / size).min(1.0);
        let next = settled(surface, surface.at(moved(&point, free, &(step * share)))?, others)?;
        (point, last) = (Some(next).filter(|next| next.value > point.value - 1e-8)?, size);
    }
    None
}

/// The maximum, if one is near this point and the objective falls on both sides of it as its curvature says.
pub(super) fn flat_summit(surface: &Surface, point: &Point, free: &[usize]) -> Option<Point> {
    let index = Quadratic::new(point, free).weakest();
    let others: Vec<usize> = free.iter().copied().filter(|&other| other != index).collect();
    let top = summit(surface, point, free, &others).filter(|top| top.value > point.value - 1e-8)?;
    let inverse = top.information.select_rows(free).select_columns(free).cholesky()?.inverse();
    let place = free.iter().position(|&own| own == index)?;
    let step = inverse.column(place) * (2.0 * FALL / inverse[(place, place)]).sqrt();
    let falls = |sign: f64| {
        let side = surface.at(moved(&top, free, &(&step * sign))).and_then(|side| settled(surface, side, &others));
        side.is_some_and(|side| (0.4 * FALL..2.5 * FALL).contains(&(top.value - side.value)))
    };
    (falls(1.0) && falls(-1.0)).then_some(())?;
    // The curvature along the ridge is what is left of far larger ones.
    let is_cancelled = inverse[(place, place)] * top.information[(index, index)] > 1e6;
    let precise = || surface.with(Care::Precise, || surface.at(moved(&top, free, &newton(&top, free)?)));
    let exact = is_cancelled.then(precise).flatten();
    let polish = |near: Point| surface.with(Care::Precise, || surface.at(moved(&near, free, &newton(&near, free)?)));
    Some(exact.and_then(polish).and_then(polish).filter(|own| newton(own, free).is_some()).unwrap_or(top))
}
