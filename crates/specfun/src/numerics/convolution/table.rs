//! A log on the whole line, as Chebyshev series on pieces that are fitted when they are read, and improved when they are blamed.
//!
//! Pieces double in width away from a centre. One is improved by doubling its degree or by halving it. Where there is no series, as
//! where the log overflows, only a value that it does not exceed is kept. The degrees are tuning choices that affect only time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::Tabled;
use super::lobatto::Lobatto;
use super::number::{Number, Setting, VAST};
use super::series::{Sample, Series};
use crate::error::Result;
use crate::scalar::Mag;

const FIRST_DEGREE: usize = 8;
/// The width of the two pieces beside the centre.
const FIRST_WIDTH: f64 = 2.0;
const MAX_PIECES: usize = 4000;
/// What is taken for the top of a density that may peak between its samples.
const UNSEEN: f64 = 40.0;

pub(super) type Source<'a, N> = Box<dyn Fn(&N) -> Result<Sample<N>> + 'a>;

enum State<N> {
    Unread,
    /// The index of the lower half, which the upper follows.
    Halved(usize),
    /// Only the piece's top is known.
    Bounded,
    Fitted(Series<N>),
    /// The source is quicker than a series of this precision. It has the slope of an earlier series.
    Direct(f64),
}

struct Piece<N> {
    /// From the centre.
    ends: [f64; 2],
    state: State<N>,
    top: f64,
    /// Whether it can be improved. Only then does it keep its samples.
    is_open: bool,
    samples: Vec<Sample<N>>,
}

/// Neighbouring points that one piece served.
pub(super) struct Run {
    pub points: Range<usize>,
    /// The piece, if it can be improved.
    pub open: Option<usize>,
    /// With none, the logs are only tops.
    pub error: Option<Mag>,
    pub slope: f64,
    /// Whether the error and the slope are shares of the log's size.
    pub is_relative: bool,
    /// Whether the function is exactly 0.
    pub is_void: bool,
}

pub(super) struct Table<'a, N> {
    pub setting: Rc<Setting<N>>,
    pub tabled: Tabled,
    pub centre: f64,
    source: Source<'a, N>,
    /// The work of the last sample.
    cost: f64,
    /// A place near each peak, from the centre, and the sample there once it is needed.
    witnesses: Vec<(f64, Option<Sample<N>>)>,
    /// The widest pieces by their side and rank.
    roots: BTreeMap<(bool, i32), usize>,
    pieces: Vec<Piece<N>>,
}

impl<'a, N: Number> Table<'a, N> {
    pub fn new(setting: Rc<Setting<N>>, tabled: Tabled, centre: f64, peaks: &[f64], source: Source<'a, N>) -> Self {
        let witnesses = peaks.iter().map(|peak| (peak - centre, None)).collect();
        Self { setting, tabled, centre, source, cost: 0.0, witnesses, roots: BTreeMap::new(), pieces: Vec::new() }
    }

    fn push(&mut self, ends: [f64; 2]) -> usize {
        self.pieces.push(Piece { ends, state: State::Unread, top: UNSEEN, is_open: true, samples: Vec::new() });
        self.pieces.len() - 1
    }

    /// The narrowest piece at a place, which is measured from the centre.
    fn find(&mut self, place: f64) -> usize {
        let (side, rank) = (place < 0.0, libm::ilogb((place.abs() / FIRST_WIDTH).clamp(0.5, VAST)) + 1);
        let mut index = self.roots.get(&(side, rank)).copied().unwrap_or_else(|| {
            let far = libm::ldexp(FIRST_WIDTH, rank);
            let near = if rank == 0 { 0.0 } else { far / 2.0 };
            let root = self.push(if side { [-far, -near] } else { [near, far] });
            self.roots.insert((side, rank), root);
            root
        });
        while let Piece { state: State::Halved(lower), ends, .. } = &self.pieces[index] {
            index = lower + usize::from(place >= ends[0].midpoint(ends[1]));
        }
        index
    }

    fn fitted(&mut self, place: f64) -> Result<usize> {
        let index = self.find(place);
        if matches!(self.pieces[index].state, State::Unread) {
            self.fit(index, FIRST_DEGREE)?;
        }
        Ok(index)
    }

    fn sample(&mut self, place: &N) -> Result<Sample<N>> {
        let before = (self.setting.spend)(0.0)?;
        let sample = (self.source)(&place.plus(&place.like(self.centre)));
        self.cost = (self.setting.spend)(self.setting.node)? - before;
        sample
    }

    /// The samples at the witnesses from one place to another.
    fn witnessed(&mut self, [low, high]: [f64; 2]) -> Result<Vec<(f64, Sample<N>)>> {
        let mut found = Vec::new();
        for index in 0..self.witnesses.len() {
            let (place, known) = &self.witnesses[index];
            if let Some(place) = Some(*place).filter(|place| (low..=high).contains(place)) {
                let sample = known.clone().map_or_else(|| self.sample(&self.setting.zero.like(place)), Ok)?;
                found.push((place, self.witnesses[index].1.insert(sample).clone()));
            }
        }
        Ok(found)
    }

    fn can_halve(&self, [low, high]: [f64; 2]) -> bool {
        high - low > (low.abs() * 1e-12).max(1e-60) && self.pieces.len() < MAX_PIECES
    }

    fn fit(&mut self, index: usize, degree: usize) -> Result<()> {
        let (setting, ends @ [low, high]) = (self.setting.clone(), self.pieces[index].ends);
        let (rule, earlier) = (Lobatto::of(&setting, degree)?, std::mem::take(&mut self.pieces[index].samples));
        (setting.spend)((degree * degree) as f64 * setting.step * 2.0)?;
        let mut samples = Vec::with_capacity(degree + 1);
        for (j, node) in rule.nodes.iter().enumerate() {
            samples.push(match earlier.get(j / 2).filter(|_| j % 2 == 0) {
                Some(sample) => sample.clone(),
                None => self.sample(&node.scaled(high - low).plus(&node.like(low)))?,
            });
        }
        let witnesses = self.witnessed(ends)?;
        let local = |(place, sample): &(f64, Sample<N>)| {
            Some(((place - low.midpoint(high)) * 2.0 / (high - low), sample.known.clone()?))
        };
        let known = samples.iter().map(|sample| sample.known.clone()).collect::<Option<Vec<_>>>();
        let series = known
            .map(|known| Series::fit(&setting, &rule, &known, &witnesses.iter().filter_map(local).collect::<Vec<_>>()));
        let is_useful = |series: &Series<N>| series.truncation < Mag::pow2(-2) || series.has_converged();
        let (can_halve, tops) = (self.can_halve(ends), samples.iter().map(|sample| sample.top));
        let (state, top, is_open) = match series.filter(is_useful) {
            Some(series) => {
                let is_open = !series.is_final() && can_halve;
                (State::Fitted(series), tops.fold(f64::NEG_INFINITY, f64::max), is_open)
            }
            None => {
                let has_peak = witnesses.iter().any(|(_, sample)| sample.known.is_some());
                let is_open = can_halve && (has_peak || samples.iter().any(|sample| sample.known.is_some()));
                (State::Bounded, self.top_of(ends, &rule, &samples, has_peak)?, is_open)
            }
        };
        samples.truncate(if is_open { usize::MAX } else { 0 });
        self.pieces[index] = Piece { ends, state, top, is_open, samples };
        Ok(())
    }

    /// The most that a log can be.
    fn ceiling(&self) -> f64 {
        match self.tabled {
            Tabled::Density => UNSEEN,
            Tabled::Integrand => VAST,
            Tabled::Rising | Tabled::Falling => 0.0,
        }
    }

    /// Whether the log falls from a place outwards: a density does so beyond all its peaks, and a tail on its own side.
    fn falls_from(&self, place: f64, outwards: f64) -> bool {
        match self.tabled {
            Tabled::Density | Tabled::Integrand => self.witnesses.iter().all(|(witness, _)| (place - witness) * outwards >= 0.0),
            Tabled::Rising => outwards < 0.0,
            Tabled::Falling => outwards > 0.0,
        }
    }

    /// The top at a place with no sample, from about the last place before it that has one.
    fn top_before(&mut self, place: f64) -> Result<f64> {
        let (mut near, mut far, mut top) = (0.0_f64, place, self.ceiling());
        for _ in 0..7 {
            let middle = near.midpoint(far);
            match self.sample(&self.setting.zero.like(middle))?.top {
                own if own >= self.ceiling() => far = middle,
                own if self.falls_from(middle, place) => (near, top) = (middle, own),
                _ => near = middle,
            }
        }
        Ok(top)
    }

    /// What the log does not exceed on a piece that has no series.
    fn top_of(&mut self, ends: [f64; 2], rule: &Lobatto<N>, samples: &[Sample<N>], has_peak: bool) -> Result<f64> {
        let (outwards, ceiling) = (ends[0] + ends[1], self.ceiling());
        let place = |node: &N| ends[0] + (ends[1] - ends[0]) * node.estimate();
        let mut tops: Vec<(f64, f64)> = rule.nodes.iter().zip(samples).map(|(x, y)| (place(x), y.top)).collect();
        if outwards < 0.0 {
            tops.reverse();
        }
        if tops[0].1 >= ceiling.max(f64::MIN_POSITIVE) {
            tops[0].1 = self.top_before(tops[0].0)?.min(tops[0].1);
        }
        for j in 1..tops.len() {
            if samples[if outwards < 0.0 { tops.len() - 1 - j } else { j }].known.is_none()
                && self.falls_from(tops[j - 1].0, outwards)
            {
                tops[j].1 = tops[j].1.min(tops[j - 1].1);
            }
        }
        let top = tops.iter().fold(f64::NEG_INFINITY, |top, own| top.max(own.1));
        let is_at_an_end = top <= tops[0].1.max(tops[tops.len() - 1].1);
        Ok(if self.tabled.has_peaks() && (has_peak || !is_at_an_end) { ceiling } else { top.min(ceiling) })
    }

    /// Takes one step towards an error of `wanted`, unless another reader has done so.
    pub fn improve(&mut self, index: usize, wanted: Mag) -> Result<()> {
        let (piece, highest) = (&self.pieces[index], (self.setting.bits as usize / 4).next_power_of_two().max(32));
        let (ends @ [low, high], degree) = (piece.ends, piece.samples.len().saturating_sub(1));
        match &piece.state {
            _ if !piece.is_open => {}
            State::Fitted(series) if series.error() <= wanted => {}
            State::Fitted(series) if self.is_quicker_direct(series, ends, highest) => {
                let slope = series.slope * if series.is_steep { piece.top.abs() } else { 1.0 };
                self.pieces[index] =
                    Piece { state: State::Direct(slope), is_open: false, samples: Vec::new(), ..*piece };
            }
            State::Fitted(series)
                if degree < highest
                    && !series.has_converged()
                    && (degree == FIRST_DEGREE || series.is_promising(highest / degree, wanted)) =>
            {
                self.fit(index, 2 * degree)?;
            }
            _ => {
                let lower = self.push([low, low.midpoint(high)]);
                self.push([low.midpoint(high), high]);
                self.pieces[index] =
                    Piece { ends, state: State::Halved(lower), top: UNSEEN, is_open: false, samples: Vec::new() };
            }
        }
        Ok(())
    }

    /// Whether a piece is known to be smooth, and its series would take longer than its source. Only a series would show a
    /// faint peak beside others.
    fn is_quicker_direct(&self, series: &Series<N>, [low, high]: [f64; 2], degree: usize) -> bool {
        let has_peak = self.witnesses.len() > 1 && self.witnesses.iter().any(|(place, _)| (low..=high).contains(place));
        degree > 64 && self.cost < degree as f64 * self.setting.step && series.truncation < Mag::pow2(-20) && !has_peak
    }

    /// Replaces each point with the log there.
    pub fn read(&mut self, points: &mut [N]) -> Result<Vec<Run>> {
        let (centre, mut runs, mut first) = (self.setting.zero.like(self.centre), Vec::with_capacity(4), 0);
        points.iter_mut().for_each(|point| *point = point.minus(&centre));
        while let Some(point) = points.get(first) {
            let index = self.fitted(point.estimate())?;
            let Piece { ends: [low, high], ref state, top, is_open, .. } = self.pieces[index];
            let count = 1 + points[first + 1..].iter().take_while(|x| (low..=high).contains(&x.estimate())).count();
            let mut run = Run {
                points: first..first + count,
                open: is_open.then_some(index),
                error: None,
                slope: 0.0,
                is_relative: false,
                is_void: top == f64::NEG_INFINITY,
            };
            match *state {
                State::Fitted(ref series) => {
                    (self.setting.spend)(count as f64 * series.steps() * self.setting.step)?;
                    let (own, middle) = (&mut points[run.points.clone()], centre.like(low.midpoint(high)));
                    own.iter_mut().for_each(|point| *point = point.minus(&middle).scaled(2.0 / (high - low)));
                    series.read(own);
                    (run.error, run.is_relative) = (Some(series.error()), series.is_steep);
                    run.slope = series.slope / (high - low);
                }
                State::Direct(slope) => {
                    let known = self.sample(&points[first])?.known;
                    (run.points.end, run.slope) = (first + 1, slope / (high - low));
                    run.error = known.as_ref().map(|(_, error)| *error);
                    points[first] = known.map_or_else(|| centre.like(top), |(log, _)| log);
                }
                _ => points[run.points.clone()].fill(centre.like(top.max(-VAST))),
            }
            first = run.points.end;
            runs.push(run);
        }
        Ok(runs)
    }

    /// About the highest peak between two points, and the width of the narrowest piece that holds one.
    pub fn peak_between(&mut self, from: f64, to: f64) -> Result<(f64, f64)> {
        let (mut top, mut width) = (f64::NEG_INFINITY, f64::INFINITY);
        for (place, sample) in self.witnessed([from.min(to), from.max(to)].map(|end| end - self.centre))? {
            let index = self.find(place);
            top = top.max((sample.top + 10.0).min(self.ceiling()));
            width = width.min(self.pieces[index].ends[1] - self.pieces[index].ends[0]);
        }
        Ok((top, width))
    }

    /// About the most that the log is on the way from one point to another, which may be infinite. What the first point's own
    /// piece holds is left out, since samples beside that point show it.
    pub fn top_beyond(&mut self, from: f64, to: f64) -> Result<f64> {
        let own = self.find(from - self.centre);
        let [low, high] = self.pieces[own].ends.map(|end| end + self.centre);
        if (low..=high).contains(&to) || (to - from).abs() < 1e-12 * from.abs() {
            return Ok(f64::NEG_INFINITY);
        }
        let last = match self.tabled {
            _ if to.is_finite() => self.fitted(to - self.centre).map(|index| self.pieces[index].top)?,
            Tabled::Rising | Tabled::Falling if !self.falls_from(from, to) => 0.0,
            _ => f64::NEG_INFINITY,
        };
        Ok(last.max(self.peak_between(from, to)?.0))
    }
}
