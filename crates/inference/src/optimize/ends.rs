//! Where the climbs so far have ended.

use super::surface::{Care, ERROR, Surface};
use super::terrain::{Point, Terrain};
use super::trust_region::{Termination, climb_roughly};

const STEPS: usize = 60;
/// Ends whose values are nearer than this are taken for one.
const ALIKE: f64 = 5e-3;

pub(super) struct End {
    pub point: Point,
    pub kind: Termination,
    /// The care that the objective needs there.
    pub care: Care,
}

/// The ends, the highest first. The highest is no work of rounding.
#[derive(Default)]
pub(super) struct Ends(Vec<End>);

impl Ends {
    pub fn all(&self) -> &[End] {
        &self.0
    }

    pub fn best(&self) -> Option<&Point> {
        self.0.first().map(|end| &end.point)
    }

    /// One of each group of ends that are alike.
    pub fn apart(&self) -> impl Iterator<Item = &End> {
        let is_same = |a: &End, b: &End| {
            let is_regular = |end: &End| end.kind == Termination::Regular;
            is_regular(a) == is_regular(b) && a.point.value - b.point.value < if is_regular(a) { 1e-7 } else { ALIKE }
        };
        self.0.chunk_by(is_same).map(|alike| &alike[0])
    }

    /// The number of unlike ends within `depth` of the best.
    pub fn distinct(&self, depth: f64) -> usize {
        let floor = self.best().map_or(0.0, |best| best.value - depth);
        self.apart().filter(|end| end.point.value > floor).count()
    }

    /// Climbs from some points.
    pub fn extend(&mut self, surface: &Surface, starts: impl IntoIterator<Item = Point>) {
        let all: Vec<usize> = (0..surface.coordinates.len()).collect();
        for start in starts {
            let regular = self.0.iter().filter(|end| end.kind == Termination::Regular);
            let known: Vec<&Point> = regular.map(|end| &end.point).collect();
            let run = |start: Point, care| {
                let (point, kind) = surface.with(care, || climb_roughly(surface, start, &all, STEPS, &known));
                (kind != Termination::Known).then_some(End { point, kind, care })
            };
            let Some(first) = run(start.clone(), Care::Bare) else { continue };
            let leads = self.best().is_none_or(|best| first.point.value > best.value);
            let again = |care| run(surface.with(care, || surface.at(start.theta.clone()))?, care);
            let end = match leads
                && !(surface.is_replicate && first.kind == Termination::Regular)
                && !surface.is_true(&first.point, ERROR)
            {
                true => again(Care::Fenced).or_else(|| self.0.is_empty().then(|| again(Care::Checked(ERROR)))?),
                false => Some(first),
            };
            let Some(end) = end else { continue };
            self.0.insert(self.0.partition_point(|other| other.point.value >= end.point.value), end);
        }
    }
}
