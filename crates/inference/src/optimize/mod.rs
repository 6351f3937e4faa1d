//! The search for the best parameters: climbs from several starts, and a close look at the highest.
//!
//! The constants are choices. Larger ones miss fewer maxima, and take longer.

mod coordinate;
mod maximum;
mod starts;
mod surface;
mod trust_region;
mod unbounded;

use dists::Result;

pub(crate) use self::coordinate::Coordinate;
pub(crate) use self::maximum::{Maximum, along};
use self::starts::{Round, Starts};
pub(crate) use self::surface::{Point, Surface};
pub(crate) use self::trust_region::Quadratic;
use self::trust_region::{Termination, climb};
pub(crate) use self::unbounded::Unbounded;
use self::unbounded::{spike, unbounded_path};
use crate::data::Sample;
use crate::method::Method;
use crate::model::Model;

/// Starts are tried on about this many rows of each kind, where a sample has far more.
const THINNED: usize = 1000;
const STEPS: usize = 60;
/// A climb that ended unsettled is followed up if it is within this of the best.
const WITHIN_REACH: f64 = 3.0;

pub(crate) struct Found {
    pub coordinates: Vec<Coordinate>,
    /// The highest that is no spike. There is none only if the likelihood is unbounded.
    pub maximum: Option<Maximum>,
    /// How the likelihood is unbounded, if it is.
    pub unbounded: Option<Unbounded>,
    /// A higher value than that near the user's start.
    pub higher: Option<f64>,
}

/// The ends of the climbs from some points, the highest first.
fn climbs(surface: &Surface, starts: Vec<Point>) -> Vec<(Point, Termination)> {
    let (all, mut ends): (Vec<usize>, Vec<(Point, Termination)>) =
        ((0..surface.coordinates.len()).collect(), Vec::new());
    for start in starts {
        let known: Vec<&Point> = ends.iter().filter(|end| end.1 == Termination::Regular).map(|end| &end.0).collect();
        let end = climb(surface, start, &all, STEPS, &known);
        ends.extend((end.1 != Termination::Known).then_some(end));
    }
    ends.sort_by(|a, b| b.0.value.total_cmp(&a.0.value));
    ends
}

struct Search<'a> {
    surface: Surface<'a>,
    samples: &'a [Sample],
    unbounded: Option<Unbounded>,
}

impl Search<'_> {
    fn is_spike(&mut self, point: &Point) -> bool {
        let found = spike(self.surface.model, self.samples, &self.surface.values(&point.theta));
        self.unbounded = self.unbounded.take().or(found.map(|time| Unbounded::Spike { time }));
        found.is_some()
    }

    fn best(&mut self, ends: Vec<(Point, Termination)>, home: &[f64]) -> Option<Maximum> {
        let (mut best, mut examined) = (None::<Maximum>, 0);
        for (point, top) in ends {
            let hopeless =
                best.as_ref().is_some_and(|best| examined >= 2 || point.value < best.point.value - WITHIN_REACH);
            if top != Termination::Regular && (hopeless || self.is_spike(&point)) {
                continue;
            }
            examined += usize::from(top != Termination::Regular);
            let maximum = Maximum::examine(&self.surface, point, top, home);
            // Where there is a way up without end, a slope that has not levelled out is likely to be it.
            let endless = maximum
                .limit
                .is_some_and(|limit| self.is_spike(&maximum.point) || (self.unbounded.is_some() && !limit.level));
            let margin = if maximum.is_regular() { -1e-9 } else { 1e-7 };
            if !endless && best.as_ref().is_none_or(|best| maximum.point.value > best.point.value + margin) {
                best = Some(maximum);
            }
        }
        best
    }
}

/// Searches from the families' starts or, for a replicate of a fit, from `near` alone if that finds a regular maximum.
pub(crate) fn search(model: &Model, samples: &[Sample], near: Option<&[f64]>) -> Result<Found> {
    let large = samples.iter().any(|sample| sample.rows.len() > 5 * THINNED) && model.method == Method::Mle;
    let thinned: Vec<Sample> =
        samples.iter().map(|sample| if large { sample.thinned(THINNED) } else { sample.clone() }).collect();
    let (starts, mut coordinates) = (Starts::new(model, &thinned), coordinate::coordinates(model, samples));
    starts.scale(&mut coordinates);
    let surface = Surface::new(model, samples, coordinates.clone())?;
    let rough = large.then(|| Surface::new(model, &thinned, coordinates.clone())).transpose()?;
    let mut search = Search { surface, samples, unbounded: None };
    let from = |search: &mut Search, points: Vec<Point>, always_look: bool| {
        let home = points.first()?.theta.clone();
        let mut ends = climbs(rough.as_ref().unwrap_or(&search.surface), points);
        if large {
            let regular = ends.iter().filter(|end| end.1 == Termination::Regular).take(3);
            let chosen = regular.chain(ends.first().filter(|end| end.1 != Termination::Regular));
            ends = climbs(&search.surface, chosen.filter_map(|end| search.surface.at(end.0.theta.clone())).collect());
        }
        if always_look || ends.first().is_none_or(|end| end.1 != Termination::Regular) {
            search.unbounded = search.unbounded.take().or_else(|| unbounded_path(model, samples));
        }
        search.best(ends, &home)
    };
    let first = rough.as_ref().unwrap_or(&search.surface);
    let given: Option<Vec<f64>> = near.map(Vec::from).or_else(|| model.free.iter().map(|free| free.start).collect());
    let given: Vec<Point> = given.and_then(|values| first.at(first.theta(&values))).into_iter().collect();
    // With a location-scale form the likelihood has one maximum at most, and no spike beside it.
    let intricate = near.is_none() && model.forms.iter().any(Option::is_none);
    let chosen = from(&mut search, given, intricate);
    if chosen.as_ref().is_some_and(|maximum| near.is_some() && maximum.limit.is_none()) {
        return Ok(Found { coordinates, maximum: chosen, unbounded: search.unbounded, higher: None });
    }
    let first = rough.as_ref().unwrap_or(&search.surface);
    let mut points = starts.points(first, Round::Usual);
    if model.free.iter().any(|free| free.start.is_some()) && chosen.is_none() {
        points.extend(starts.points(first, Round::Given));
    }
    if points.is_empty() && chosen.is_none() {
        return Err(starts.obstacle(first));
    }
    // A bounded likelihood has a highest maximum, and one part in a niche may give it. Beside a spike, that would only find more spikes.
    let niches = starts.points(first, Round::Wider);
    if !niches.is_empty() && unbounded_path(model, samples).is_none() {
        points.extend(niches);
    }
    let general = from(&mut search, points, intricate);
    let (maximum, higher) = match (chosen.filter(|_| near.is_none()), general) {
        (Some(chosen), Some(general)) if general.point.value <= chosen.point.value + 1e-6 => (Some(chosen), None),
        (Some(chosen), Some(general)) if chosen.is_regular() => (Some(chosen), Some(general.point.value)),
        (chosen, general) => (general.or(chosen), None),
    };
    // What the thinned samples allow, the whole ones may not.
    if maximum.is_none() && search.unbounded.is_none() {
        return Err(starts.obstacle(&search.surface));
    }
    Ok(Found { coordinates, maximum, unbounded: search.unbounded, higher })
}
