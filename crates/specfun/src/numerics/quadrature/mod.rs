//! Double-exponential quadrature at any scalar, refined where the error is largest.
//!
//! The trapezoid rule is applied in `t`, where `x = tanh(½π sinh t)` on a finite span and `x = exp(½π sinh t)` on a
//! half-line: Takahasi and Mori (1974). Halving the step about doubles the digits, so the change from one rule to the
//! next estimates the error. The margins of a few bits below are choices that trade nodes against caution.

mod batched;
mod nodes;
mod span;

use std::f64::consts::{LN_2, PI};
use std::rc::Rc;

use self::batched::{REACH, Samples};
use self::nodes::{Abscissa, COARSEST, Nodes};
pub use self::span::Node;
use self::span::{Span, spans};
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::scalar::{Complex, Mag, Real};
use crate::tape::{Lanes, WIDTH};

/// No piece is believed before this level.
const FIRST_LEVEL: u32 = 2;
const MAX_PIECES: usize = 2000;

/// What is integrated.
pub trait Integrand<R> {
    /// Its value at one node.
    fn at(&mut self, node: &Node<R>) -> Result<Complex<R>>;

    /// If the cuts come from bounds on the integrand, how near to one of them the coarsest rule must go. The finest
    /// rule then has a step of at most 1/16, and less at a higher precision.
    fn approach(&self, _cut: usize) -> Option<f64> {
        None
    }

    /// A part of the integral that is negligible against a larger whole.
    fn floor(&self) -> Mag {
        Mag::ZERO
    }

    /// Whether [`batch`](Self::batch) is worth asking.
    fn has_batches(&self) -> bool {
        false
    }

    /// Its values at a batch of points. Those that it leaves out, or as NaN, are asked for singly.
    fn batch(&mut self, _points: Lanes) -> Result<Option<Lanes>> {
        Ok(None)
    }
}

impl<R, F: FnMut(&Node<R>) -> Result<Complex<R>>> Integrand<R> for F {
    fn at(&mut self, node: &Node<R>) -> Result<Complex<R>> {
        self(node)
    }
}

struct Piece<R> {
    span: Span<R>,
    level: u32,
    /// The nodes that matter on each side, in steps of the coarsest rule.
    reach: [i64; 2],
    /// The sum of the weighted samples, and of their sizes, before the step multiplies them.
    sum: Complex<R>,
    mass: Mag,
    /// How far the value moved at the last level, and at the one before.
    change: Mag,
    earlier_change: Mag,
    /// What lies beyond the reach.
    cut_off: Mag,
    /// The largest sample of the finer rules, with its distance from an end and whether that is the upper.
    summit: (Mag, (Mag, bool)),
}

impl<R: Real> Piece<R> {
    fn value(&self) -> Complex<R> {
        self.sum.clone() / ((COARSEST as i32) << self.level)
    }

    fn add(&mut self, terms: &Complex<R>, mass: Mag, summit: (Mag, (Mag, bool))) {
        self.sum += terms;
        self.mass += mass;
        if summit.0 > self.summit.0 {
            self.summit = summit;
        }
    }

    fn size(&self) -> Mag {
        self.mass * (1.0 / (COARSEST << self.level) as f64)
    }

    /// The change is the error of the rule before the last. Where it fell steeply, the last is far
    /// better, and counting all of it would double the radius at each level of nested integrals.
    fn error(&self) -> Mag {
        if self.change < self.earlier_change.shifted(-10) { self.change.shifted(-4) } else { self.change }
    }

    /// Whether the rule has found the shape of the integrand. If not, a peak may hide between its nodes.
    fn is_resolved(&self, first_level: u32, floor: Mag) -> bool {
        self.level >= first_level && self.change <= self.size().shifted(-6) + self.value().radius() + floor
    }
}

struct Rule<'a, R> {
    cx: &'a Context<R>,
    cuts: &'a [R],
    integrand: &'a mut dyn Integrand<R>,
    nodes: Rc<Nodes<R>>,
    samples: usize,
    first_level: u32,
    /// For each cut, the least length that the cuts suggest a feature beside it may have.
    details: Vec<Mag>,
    /// The weight of the last sample, and its distance from the nearer end of its span.
    weight: Mag,
    distance: Mag,
}

impl<R: Real> Rule<'_, R> {
    /// The weighted sample at node `index` of a level, on the lower side or the upper.
    fn sample(&mut self, span: &Span<R>, level: u32, index: usize, upper: bool) -> Result<Complex<R>> {
        let cx = self.cx;
        cx.spend(cx.costs().function)?;
        let Abscissa { distance, slope, share, weight } = self.nodes.get(level, index);
        let (node, weight) = match span {
            Span::Finite { from, to, length } => {
                let distance = share * length;
                self.distance = distance.mag();
                (if upper { to.moved(-distance) } else { from.moved(distance) }, weight * length)
            }
            Span::Endless { from, scale } => {
                let distance = if upper { scale.clone() / distance } else { distance * scale };
                self.distance = distance.mag();
                (from.moved(distance.clone()), distance.abs() * slope)
            }
        };
        (self.samples, self.weight) = (self.samples + 1, weight.mag());
        let value = self.integrand.at(&node)?.scale(&weight);
        if value.is_bounded() { Ok(value) } else { Err(Error::Undecided("the value of an integrand")) }
    }

    /// The same for the coarsest rule, whose samples may have been taken already: the centre, the lower side, the upper.
    fn first_sample(
        &mut self,
        span: &Span<R>,
        taken: Option<&Samples>,
        index: usize,
        upper: bool,
    ) -> Result<Complex<R>> {
        let lane = index + if upper { REACH } else { 0 };
        let Some(samples) = taken.filter(|samples| samples.has(lane)) else {
            return self.sample(span, 0, index, upper);
        };
        self.weight = Mag::new(samples.weights[lane]);
        Ok(samples.term::<R>(lane).into())
    }

    /// The steps of the coarsest rule that are always taken towards one end of a span.
    fn searched(&self, span: &Span<R>, upper: bool) -> i64 {
        let (end, length, stretch) = match span {
            Span::Finite { from, to, length } => (if upper { to } else { from }, length.mag(), 1.0),
            Span::Endless { from, scale } => (from, scale.mag(), if upper { 1.0 } else { 2.0 }),
        };
        let finer = if end.offset.is_zero() { (length / self.details[end.cut]).ln().max(0.0) } else { 0.0 };
        (((f64::from(self.cx.bits()) * LN_2 + finer) * stretch / PI).asinh() * COARSEST as f64) as i64
    }

    /// The steps that count however small their samples, so that a finer rule finds what lies between them.
    fn forced(&self, span: &Span<R>, upper: bool) -> i64 {
        let Span::Finite { from, to, length } = span else { return 0 };
        let end = if upper { to } else { from };
        let Some(approach) = self.integrand.approach(end.cut) else { return 0 };
        let ln_ratio = if end.offset.is_zero() { (length.mag() / Mag::new(approach)).ln() } else { 8.0 * LN_2 };
        ((ln_ratio.clamp(0.0, 700.0) / PI).asinh() * COARSEST as f64).ceil() as i64
    }

    /// Applies the coarsest rule, outwards until the samples have died away.
    fn start(&mut self, span: Span<R>) -> Result<Piece<R>> {
        // Nodes stop where their distance from the end would leave the range of the scalar.
        let last = if R::MULTIPLE { ((6e7 / PI).asinh() * COARSEST as f64) as i64 } else { REACH as i64 };
        let taken = self.batch(&span, 0, [0..REACH + 1, 1..REACH + 1])?;
        let mut sum = self.first_sample(&span, taken.as_ref(), 0, false)?;
        let (mut mass, mut reach, mut cut_off) = (sum.mag(), [0; 2], Mag::ZERO);
        let (tolerance, centre) = (self.cx.tolerance().shifted(-4), sum.bound());
        let (centre_weight, floor) = (self.weight, self.integrand.floor());
        for (upper, reach) in [false, true].into_iter().zip(&mut reach) {
            let forced = self.forced(&span, upper).min(last - 1);
            let searched = self.searched(&span, upper).max(forced);
            let (mut previous, mut previous_weight, mut quiet) = (centre, centre_weight, false);
            let mut passed = None;
            for index in 1..=last {
                let term = match self.first_sample(&span, taken.as_ref(), index as usize, upper) {
                    Err(Error::Undecided(_) | Error::Range(_)) if quiet && index > searched => break,
                    // A node with no value may be passed over, unless one that matters lies beyond it.
                    Err(error @ (Error::Undecided(_) | Error::Range(_))) if quiet => {
                        passed = Some(error);
                        continue;
                    }
                    term => term?,
                };
                if let Some(error) = passed.as_ref().filter(|_| term.mag() > mass * tolerance + floor) {
                    return Err(error.clone());
                }
                // An integrand that has risen towards the end may have done so just past the last node.
                let widened = term.mag() * (previous_weight / self.weight);
                let size = if widened > previous.shifted(1) && index <= searched {
                    widened.max(term.mag())
                } else {
                    term.mag()
                };
                let negligible = term.mag() <= previous.max(floor) && size <= mass * tolerance + floor;
                (previous, previous_weight, mass) = (term.bound(), self.weight, mass + term.mag());
                // Where all has underflowed so far, the search goes on.
                if negligible && quiet && index > searched && (!(mass + floor).is_zero() || previous.is_zero()) {
                    break;
                }
                if !(negligible && quiet)
                    || index <= forced
                    || (mass.is_zero() && index <= searched && passed.is_none())
                {
                    (*reach, quiet) = (index, negligible);
                }
                sum += &term;
                if index == last && !negligible && R::TRACKED {
                    return Err(if R::MULTIPLE {
                        Error::divergent(
                            "the integral",
                            "at an end of its range the integrand does not die away, or does so too slowly to be integrated",
                        )
                    } else {
                        Error::Undecided("whether an integral converges")
                    });
                }
            }
            cut_off += previous;
        }
        let summit = (Mag::ZERO, (Mag::INFINITE, false));
        Ok(Piece {
            span,
            level: 0,
            reach,
            sum,
            mass,
            change: Mag::INFINITE,
            earlier_change: Mag::INFINITE,
            cut_off,
            summit,
        })
    }

    fn refine(&mut self, piece: &mut Piece<R>) -> Result<()> {
        let before = piece.value();
        piece.level += 1;
        let negligible = piece.size() * self.cx.tolerance().shifted(-8);
        let per_step = 1 << (piece.level - 1);
        let counts = piece.reach.map(|reach| reach as usize * per_step);
        let (mut previous, mut ended) = (Mag::ZERO, [false; 2]);
        // The nodes are numbered through the lower side and then the upper.
        for start in (0..counts[0] + counts[1]).step_by(WIDTH) {
            let block = start..(counts[0] + counts[1]).min(start + WIDTH);
            let (split, past) =
                (counts[0].clamp(block.start, block.end), |number: usize| number.saturating_sub(counts[0]));
            let indices = [block.start.min(counts[0])..split.min(counts[0]), past(split)..past(block.end)];
            let taken = self.batch(&piece.span, piece.level, indices)?;
            if let Some(samples) = &taken {
                samples.add_to(piece);
                if samples.is_whole() {
                    previous = samples.size(block.len() - 1);
                    continue;
                }
            }
            for (lane, number) in block.enumerate() {
                let (upper, samples) = (number >= counts[0], taken.as_ref().filter(|samples| samples.has(lane)));
                let (side, index) = if upper { (1, past(number)) } else { (0, number) };
                let size = match samples {
                    Some(samples) => samples.size(lane),
                    None if ended[side] => continue,
                    None => {
                        let term = self.sample(&piece.span, piece.level, index, upper)?;
                        piece.add(&term, term.mag(), (term.mag(), (self.distance, upper)));
                        term.bound()
                    }
                };
                // In the last step of the coarsest rule the samples only fall.
                if index > 0 && index + per_step >= counts[side] && size < negligible.min(previous) && !ended[side] {
                    (piece.cut_off, ended[side]) = (piece.cut_off + size, true);
                }
                previous = size;
            }
        }
        (piece.earlier_change, piece.change) = (piece.change, (piece.value() - before).mag());
        Ok(())
    }

    /// Whether halving the piece is likely to gain more than halving its step.
    fn should_split(&self, piece: &Piece<R>) -> bool {
        let finest = (1.3 * f64::from(self.cx.bits())).log2() as u32 - 1;
        let digits = |change: Mag| (piece.size() / change).log2();
        let converging = digits(piece.change) > (1.6 * digits(piece.earlier_change)).max(8.0);
        piece.level >= self.first_level.max(if converging { finest + 2 } else { finest.min(6) })
    }
}

/// The integral from the first of `cuts` to the last, which are in rising order.
///
/// The integrand may be singular at a cut, and should be smooth between them. The outer cuts may
/// be infinite; `scale` is the rough length over which the integrand then dies away. A jet is
/// differentiated on the nodes that its value needs.
///
/// The error is estimated, not proved: it is the change from one rule to the next, which has twice
/// the nodes. A peak on a smooth background that is narrower than all their gaps needs a cut.
pub fn integrate<R: Real>(
    cx: &Context<R>,
    cuts: &[R],
    scale: &R,
    mut integrand: impl FnMut(&Node<R>) -> Result<Complex<R>>,
) -> Result<Complex<R>> {
    integrate_batches(cx, cuts, scale, &mut integrand)
}

/// The same for an integrand that may take its points in batches. It is compiled once for each scalar.
pub fn integrate_batches<R: Real>(
    cx: &Context<R>,
    cuts: &[R],
    scale: &R,
    integrand: &mut dyn Integrand<R>,
) -> Result<Complex<R>> {
    cx.estimated("a quadrature")?;
    let detail = |(index, cut): (usize, &R)| {
        let gaps =
            cuts[index.saturating_sub(1)..cuts.len().min(index + 2)].iter().map(|other| (other.clone() - cut).mag());
        gaps.chain([cut.mag()]).filter(|length| !length.is_zero()).fold(scale.mag().min(Mag::ONE), Mag::min)
    };
    let details = cuts.iter().enumerate().map(detail).collect();
    // A feature that the bounds allow is narrower as the root of the digits at which it matters.
    let bounded_level = 3 + ((f64::from(cx.bits()) / 53.0).log2() / 2.0).ceil() as u32;
    let first_level = if integrand.approach(0).is_some() { bounded_level } else { FIRST_LEVEL };
    let floor = integrand.floor();
    let mut rule = Rule {
        first_level,
        cx,
        cuts,
        integrand,
        nodes: Nodes::at(cx.bits()),
        samples: 0,
        details,
        weight: Mag::ZERO,
        distance: Mag::ZERO,
    };
    let mut pieces = spans(cuts, scale)?.into_iter().map(|span| rule.start(span)).collect::<Result<Vec<_>>>()?;
    loop {
        let total = pieces.iter().fold(Complex::from(cx.int(0)), |sum, piece| sum + piece.value());
        let error = pieces.iter().fold(Mag::ZERO, |sum, piece| sum + piece.change);
        let mass = pieces.iter().fold(Mag::ZERO, |sum, piece| sum + piece.size());
        // With no bound on rounding, the rule before the last need have only some of the digits.
        let rounding = if R::TRACKED { total.radius() + floor } else { mass * 1e-11 };
        let accurate = error <= total.mag() * cx.tolerance().shifted(if R::MULTIPLE { 6 } else { 2 }) + rounding;
        let worst = (0..pieces.len()).reduce(|a, b| if pieces[a].change < pieces[b].change { b } else { a });
        let Some(index) =
            pieces.iter().position(|piece| !piece.is_resolved(first_level, floor)).or(worst.filter(|_| !accurate))
        else {
            cx.note(|| format!("double-exponential quadrature, {} nodes in {} pieces", rule.samples, pieces.len()));
            return Ok(total.widen(pieces.iter().fold(Mag::ZERO, |sum, piece| sum + piece.error() + piece.cut_off)));
        };
        if !rule.should_split(&pieces[index]) {
            rule.refine(&mut pieces[index])?;
        } else if pieces.len() < MAX_PIECES.min(if R::MULTIPLE { usize::MAX } else { 200 }) + cuts.len() {
            let Piece { span, summit, .. } = pieces.swap_remove(index);
            for part in span.parts(summit.1) {
                pieces.push(rule.start(part)?);
            }
        } else {
            return Err(Error::Limit(format!(
                "an integral has not settled in {MAX_PIECES} pieces: it may diverge, oscillate without end, or be singular \
                 inside its range"
            )));
        }
    }
}
