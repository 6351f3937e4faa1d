//! A stretch on which both factors of a convolution are smooth, and the variables that spread it over the whole line.
//!
//! A table's variable is `ln l − ln r`, where `l` and `r` are the distances to the knots on either side. A side with no knot is left
//! out, and with neither the variable is the position itself. A segment's own variable `v` is the same, of its cuts. A power at a knot
//! is then a straight line in the log, however near to the knot a cut is.

use std::cell::RefCell;
use std::rc::Rc;

use super::lobatto::Places;
use super::number::{Number, Setting};
use super::table::Table;
use crate::scalar::Mag;

/// The log of a distance.
#[derive(Clone)]
pub(super) enum Distance<N> {
    Zero,
    Log(N),
    Endless,
}

/// Where a segment lies in a table's stretch. The second factor's stretch runs backwards.
pub(super) enum Reach<N> {
    /// From each cut to the knot beyond it, and from knot to knot.
    Knots([Distance<N>; 2], Distance<N>),
    /// The position at each cut, or at `v = 0` if there is neither.
    Line([N; 2]),
}

pub(super) struct Factor<'a, N> {
    pub table: Rc<RefCell<Table<'a, N>>>,
    pub reach: Reach<N>,
    /// The error of those logs or positions.
    pub error: Mag,
}

impl<N> Factor<'_, N> {
    /// The error that it brings to the logs of the weights.
    pub fn drift(&self) -> Mag {
        if matches!(self.reach, Reach::Knots(..)) { self.error } else { Mag::ZERO }
    }
}

pub(super) struct Segment<'a, N> {
    pub is_finite: [bool; 2],
    /// The log of its length, or of the distance from its only cut at `v = 0`, and the error of that.
    pub ln_length: N,
    pub error: Mag,
    pub factors: [Factor<'a, N>; 2],
}

/// Some nodes in the variables of the two tables.
pub(super) struct Nodes<N> {
    pub points: [Vec<N>; 2],
    /// The largest error of a point.
    pub errors: [Mag; 2],
    /// The log of what the product of the tables' functions is multiplied by, to be integrated over `v`.
    pub ln_weights: Vec<N>,
}

fn add_to<N: Number>(sums: &mut [N], terms: &[N], sign: f64) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.plus(&term.scaled(sign)));
}

/// The sign of the distance to the left or the right in a table's variable, for the first factor or the second.
fn sign(factor: usize, side: usize) -> f64 {
    if factor == side { 1.0 } else { -1.0 }
}

impl<N: Number> Segment<'_, N> {
    /// The logs of the distances to the two cuts, at so far from `v = 0` towards one side.
    fn distances(&self, side: usize, Places { far, excess }: &Places<N>) -> [Option<Vec<N>>; 2] {
        let moved = |sign: f64| far.iter().map(|v| self.ln_length.plus(&v.scaled(sign))).collect::<Vec<N>>();
        let (towards, away) = match (self.is_finite[side], self.is_finite[1 - side]) {
            (true, true) => {
                let excess = excess.get_or_init(|| {
                    let mut excess: Vec<N> = far.iter().map(|v| v.scaled(-1.0)).collect();
                    N::ln_add_exp_each(&mut excess, &self.ln_length.like(0.0));
                    excess
                });
                let away: Vec<N> = excess.iter().map(|log| self.ln_length.minus(log)).collect();
                (Some(away.iter().zip(far).map(|(log, v)| log.minus(v)).collect()), Some(away))
            }
            (near, other) => (near.then(|| moved(-1.0)), other.then(|| moved(1.0))),
        };
        if side == 0 { [towards, away] } else { [away, towards] }
    }

    /// The nodes at so far from `v = 0` towards one side.
    pub fn nodes(&self, setting: &Setting<N>, side: usize, places: &Places<N>) -> Nodes<N> {
        let (distances, far, zero) = (self.distances(side, places), &places.far, &setting.zero);
        let mut ln_weights =
            vec![if self.is_finite == [true; 2] { zero.minus(&self.ln_length) } else { zero.clone() }; far.len()];
        // How often each cut's own distance enters the weights. Those that cancel are never added.
        let (mut counts, mut errors) = ([1.0; 2], [Mag::ZERO; 2]);
        let farthest = far[far.len() - 1].mag();
        let drift = self.error + (self.ln_length.mag() + farthest) * setting.rounding;
        let points = [0, 1].map(|index| {
            let Factor { table, reach, error } = &self.factors[index];
            let is_density = table.borrow().tabled.has_peaks();
            match reach {
                Reach::Knots(gaps, width) => {
                    let mut points = vec![zero.clone(); far.len()];
                    errors[index] = *error + drift;
                    for (cut, own) in distances.iter().enumerate() {
                        match (&gaps[cut], own) {
                            (Distance::Zero, Some(own)) => {
                                counts[cut] -= f64::from(is_density);
                                add_to(&mut points, own, sign(index, cut));
                            }
                            (Distance::Log(gap), Some(own)) => {
                                let mut logs = own.clone();
                                N::ln_add_exp_each(&mut logs, gap);
                                add_to(&mut points, &logs, sign(index, cut));
                                if is_density {
                                    add_to(&mut ln_weights, &logs, -1.0);
                                }
                            }
                            _ => {}
                        }
                    }
                    if let (Distance::Log(width), true) = (width, is_density) {
                        ln_weights.iter_mut().for_each(|log| *log = log.plus(width));
                    }
                    points
                }
                Reach::Line(positions) => {
                    let cut = if self.is_finite[side] { side } else { 1 - side };
                    let mut moves = distances[cut].clone().unwrap_or_else(|| far.to_vec());
                    let mut error = *error + positions[cut].mag() * setting.rounding;
                    if self.is_finite[cut] {
                        // No table reaches so far, and a node there has no weight.
                        moves.iter_mut().filter(|log| log.estimate() > 450.0).for_each(|log| *log = log.like(450.0));
                        N::exp_each(&mut moves);
                        error += moves[0].mag().max(moves[far.len() - 1].mag()) * drift;
                    }
                    errors[index] = error + farthest * setting.rounding;
                    moves.iter().map(|distance| positions[cut].plus(&distance.scaled(sign(index, cut)))).collect()
                }
            }
        });
        for (own, count) in distances.iter().zip(counts).filter(|(_, count)| *count != 0.0) {
            own.iter().for_each(|own| add_to(&mut ln_weights, own, count));
        }
        Nodes { points, errors, ln_weights }
    }

    /// A table's variable at one end of the segment.
    pub fn limit(&self, index: usize, side: usize) -> f64 {
        let endless = -sign(index, side) * f64::INFINITY;
        match &self.factors[index].reach {
            _ if !self.is_finite[side] => endless,
            Reach::Line(positions) => positions[side].estimate(),
            Reach::Knots(gaps, _) => {
                let length = self.ln_length.estimate();
                let near = match &gaps[side] {
                    Distance::Zero => return endless,
                    Distance::Log(gap) => gap.estimate(),
                    Distance::Endless => 0.0,
                };
                let other = match &gaps[1 - side] {
                    Distance::Zero => length,
                    Distance::Log(gap) => ln_add(gap.estimate(), length),
                    Distance::Endless => 0.0,
                };
                sign(index, side) * (near - other)
            }
        }
    }
}

/// `ln(eˣ + eʸ)`.
pub(super) fn ln_add(x: f64, y: f64) -> f64 {
    let (large, small) = if x < y { (y, x) } else { (x, y) };
    if small - large > -20.0 { large + (small - large).exp().ln_1p() } else { large }
}
