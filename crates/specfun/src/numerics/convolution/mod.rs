//! `∫ f(x) g(t − x) dx` for a density `f` and a density or a tail `g`, as a log, at any scalar.
//!
//! Each factor is tabulated once, between its knots, as piecewise Chebyshev series of its log. The integrand is positive, so the
//! relative error of the integral is a mean of those of its factors, and a convolution can itself be a factor of the next with no
//! loss in its tails. Tables and quadrature are refined together, and only where the integral has its mass. Errors are estimated
//! from the last coefficients of each series. A peak that is narrow beside a smooth background must be declared.

mod adaptive;
mod decay;
mod lobatto;
mod number;
mod panel;
mod segment;
mod series;
mod table;

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use self::adaptive::{Outcome, integrate};
use self::number::{Number, Setting, VAST};
use self::segment::{Distance, Reach};
use self::series::Sample;
use crate::error::{Error, Result};
use crate::eval::{Context, TABULATED as STEPS};
use crate::number::words::Words;
use crate::scalar::{Ball, Jet, Mag, Real, bound, is_bounded, least};

/// Each word serves for this many bits of a ball's precision, with the rest as its guard.
const BITS_IN_A_WORD: u32 = 50;

/// How far out an integrand must have died away, in the log of a distance and in the distance itself.
const MAX_REACH: [f64; 2] = [2e6, 1e150];

/// What a [`Table`] holds the log of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tabled {
    /// The density of the table's own variable.
    Density,
    /// The lower tail.
    Rising,
    /// The upper tail.
    Falling,
    /// Any positive function that is to be integrated over that variable.
    Integrand,
}

impl Tabled {
    fn has_peaks(self) -> bool {
        matches!(self, Self::Density | Self::Integrand)
    }
}

/// A function between two knots. Its variable is `ln l − ln r`, where those are the distances to the knots on the left and the
/// right. A side with no knot is left out, and with neither the variable is the position.
#[derive(Clone)]
pub struct Table(Rc<dyn Any>);

/// Where a [`Segment`] lies for one factor.
pub enum Placed<R> {
    /// The distances from its left and right cuts to the knots beyond them, and that between the knots. Any may be infinite.
    Knots([R; 2], R),
    /// For a factor with no knots, its position at each finite cut. Without a cut, both are its position at any one point.
    Line([R; 2]),
}

/// A range of `x` that no knot of either factor is inside.
pub struct Segment<R> {
    /// Whether it has a cut on the left, and on the right.
    pub is_finite: [bool; 2],
    /// The distance between them, if it has both.
    pub length: R,
    /// The density of `x`, and the function of `t − x`.
    pub factors: [(Table, Placed<R>); 2],
}

/// Calls a function at the kind of number that a context's convolutions run in.
macro_rules! in_numbers {
    ($cx:expr, $function:ident($($argument:expr),*)) => {
        match $cx.bits().div_ceil(BITS_IN_A_WORD) {
            _ if !R::TRACKED && $cx.int(0).as_jet().is_some() => $function::<R, Jet>($cx, 0, $($argument),*),
            _ if !R::TRACKED => $function::<R, Words<1>>($cx, 1, $($argument),*),
            ..=2 => $function::<R, Words<2>>($cx, 2, $($argument),*),
            3 => $function::<R, Words<3>>($cx, 3, $($argument),*),
            4 => $function::<R, Words<4>>($cx, 4, $($argument),*),
            _ => $function::<R, Ball>($cx, 0, $($argument),*),
        }
    };
}

/// The setting for numbers of so many words, or of none for a scalar's own.
fn setting<R: Real, N: Number>(cx: &Context<R>, words: u32) -> Setting<N> {
    let (costs, own, size) = (cx.costs(), cx.clone(), f64::from(words * words));
    let (step, node) = match words {
        0 if R::MULTIPLE => (2.0 * costs.product, 5.0 * costs.function + 20.0 * costs.product),
        0 => (40.0, 600.0),
        _ => (0.4 * size, 60.0 + 35.0 * size),
    };
    Setting {
        zero: N::of(&cx.int(0)),
        bits: cx.bits(),
        is_tracked: R::TRACKED,
        tolerance: if R::TRACKED { cx.tolerance() } else { Mag::pow2(-42) },
        rounding: Mag::pow2(-i64::from(if words == 0 { cx.bits() - 1 } else { (BITS_IN_A_WORD * words).max(53) })),
        step,
        node,
        spend: Box::new(move |work| own.spend(work).map(|()| own.spent() * 1e9)),
    }
}

fn sample<R: Real, N: Number>(log: Result<R>) -> Result<Sample<N>> {
    let log = match log {
        Ok(log) => log,
        Err(error @ (Error::Undecided(_) | Error::Range(_) | Error::Limit(_))) if !error.is_work_limit() => {
            return Ok(Sample { known: None, top: f64::INFINITY });
        }
        Err(error) => return Err(error),
    };
    let (value, is_negative) = (log.estimate(), log.sign().is_ok_and(|sign| sign.is_lt()));
    Ok(if is_negative && (log.is_infinite() || !log.mag().is_finite() || least(&log) > Mag::new(VAST)) {
        Sample { known: None, top: if log.is_infinite() { value } else { -VAST } }
    } else if !is_bounded(&log) || bound(&log) > Mag::new(2.0 * VAST) {
        Sample { known: None, top: f64::INFINITY }
    } else {
        let is_known = log.radius() < (log.mag() + Mag::ONE).shifted(-7);
        Sample { known: is_known.then(|| (N::of(&log), log.radius())), top: value + log.radius().to_f64() }
    })
}

type Log<R> = Box<dyn Fn(R) -> Result<R>>;

fn table<R: Real, N: Number>(
    cx: &Context<R>,
    words: u32,
    tabled: Tabled,
    peaks: &[f64],
    centre: f64,
    log: Log<R>,
) -> Table {
    let bits = cx.bits();
    let source = Box::new(move |point: &N| sample(log(point.to(bits))));
    Table(Rc::new(RefCell::new(table::Table::new(setting(cx, words).into(), tabled, centre, peaks, source))))
}

impl Table {
    /// An empty table of `log`, which has one of `peaks` near each peak of the density, and is of most interest about `centre`.
    pub fn new<R: Real>(cx: &Context<R>, tabled: Tabled, peaks: &[f64], centre: f64, log: Log<R>) -> Self {
        in_numbers!(cx, table(tabled, peaks, centre, log))
    }
}

const UNSETTLED: Error = Error::Undecided("the value of a convolution");

/// The log of a distance, whose error is added to `error`.
fn distance<R: Real, N: Number>(x: &R, error: &mut Mag) -> Result<Distance<N>> {
    if x.is_zero() || x.is_infinite() {
        return Ok(if x.is_zero() { Distance::Zero } else { Distance::Endless });
    }
    let log = Some(x.ln()).filter(is_bounded).ok_or(UNSETTLED)?;
    *error += log.radius();
    Ok(Distance::Log(N::of(&log)))
}

fn segment<R: Real, N: Number>(own: &Segment<R>) -> Result<segment::Segment<'static, N>> {
    let factor = |(table, placed): &(Table, Placed<R>)| {
        let mut error = Mag::ZERO;
        let reach = match placed {
            Placed::Knots([left, right], width) => {
                let gaps = [distance(left, &mut error)?, distance(right, &mut error)?];
                Reach::Knots(gaps, distance(width, &mut error)?)
            }
            Placed::Line(positions) => {
                positions.iter().all(|x| bound(x) < Mag::new(VAST)).then_some(()).ok_or(UNSETTLED)?;
                error = positions[0].radius().max(positions[1].radius());
                Reach::Line(positions.each_ref().map(N::of))
            }
        };
        Ok(segment::Factor::<N> { table: table.0.clone().downcast().or(Err(UNSETTLED))?, reach, error })
    };
    let (factors, mut error) = ([factor(&own.factors[0])?, factor(&own.factors[1])?], Mag::ZERO);
    // A half-line is centred where the factor that starts at its cut is.
    let centre = |(index, factor): (usize, &segment::Factor<N>)| match &factor.reach {
        Reach::Knots(gaps, _) => gaps
            .iter()
            .position(|gap| matches!(gap, Distance::Zero))
            .map(|side| factor.table.borrow().centre * if side == index { 1.0 } else { -1.0 }),
        Reach::Line(_) => None,
    };
    let ln_length = match distance(&own.length, &mut error)? {
        Distance::Log(log) => log,
        _ => N::of(&own.length.constant(0)).like(factors.iter().enumerate().find_map(centre).unwrap_or(0.0)),
    };
    Ok(segment::Segment { is_finite: own.is_finite, ln_length, error, factors })
}

fn convolved<R: Real, N: Number>(cx: &Context<R>, _: u32, segments: &[Segment<R>], floor: f64) -> Result<R> {
    let segments = segments.iter().map(segment::<R, N>).collect::<Result<Vec<_>>>()?;
    let Some(setting) = segments.first().map(|first| first.factors[0].table.borrow().setting.clone()) else {
        return Ok(-cx.infinity());
    };
    let reach = MAX_REACH[usize::from(segments.iter().any(|own| own.is_finite == [false; 2]))];
    match integrate(&setting, &segments, floor, reach) {
        Err(Error::Divergent { .. }) => {
            Err(Error::Limit("a convolution does not converge: its density may be infinite here".into()))
        }
        outcome => ln_of(cx, outcome?),
    }
}

fn ln_of<R: Real, N: Number>(cx: &Context<R>, outcome: Outcome<N>) -> Result<R> {
    match outcome {
        Outcome::Zero => Ok(-cx.infinity()),
        Outcome::Near(log, error) => Ok(log.to::<R>(cx.bits()).widen(error)),
        Outcome::Below(top) if R::TRACKED && top < -20.0 => Ok(cx.ln_at_most(top)),
        Outcome::Below(top) if top < -700.0 => Ok(-cx.infinity()),
        Outcome::Below(_) => Err(UNSETTLED),
    }
}

/// The log of the integral over all the segments, whose tables were made in this context. Below `floor` it has only a top.
pub fn ln_convolution<R: Real>(cx: &Context<R>, segments: &[Segment<R>], floor: f64) -> Result<R> {
    cx.estimated(STEPS[0])?;
    in_numbers!(cx, convolved(segments, floor))
}

/// A log that is smooth on the whole line.
pub struct Smooth<'a, R> {
    /// A place near each peak.
    pub peaks: &'a [f64],
    /// The one of most interest.
    pub centre: f64,
    /// The log at a place.
    pub log: Box<dyn Fn(R) -> Result<R> + 'a>,
}

fn integrated<R: Real, N: Number>(cx: &Context<R>, words: u32, parts: &[Smooth<R>], is_linear: bool) -> Result<R> {
    let (setting, bits) = (Rc::new(setting::<R, N>(cx, words)), cx.bits());
    let reach = MAX_REACH[usize::from(is_linear)];
    let unit = |point: &N| Ok(Sample { known: Some((point.like(0.0), Mag::ZERO)), top: 0.0 });
    let segments: Vec<_> = (parts.iter())
        .map(|Smooth { peaks, centre, log }| {
            let source = Box::new(move |point: &N| sample(log(point.to(bits))));
            let own = table::Table::new(setting.clone(), Tabled::Integrand, *centre, peaks, source);
            let other = table::Table::new(setting.clone(), Tabled::Rising, 0.0, &[], Box::new(unit));
            let factors = [own, other].map(|table| {
                let reach = Reach::Line([(); 2].map(|()| setting.zero.like(table.centre)));
                segment::Factor { table: Rc::new(RefCell::new(table)), reach, error: Mag::ZERO }
            });
            segment::Segment { is_finite: [false; 2], ln_length: setting.zero.clone(), error: Mag::ZERO, factors }
        })
        .collect();
    ln_of(cx, integrate(&setting, &segments, f64::NEG_INFINITY, reach)?)
}

/// The log of the sum of the integrals of some exponentials over the whole line. A log takes far fewer samples than its exponential,
/// and none where that is negligible. The variable `is_linear` unless it is itself a log.
pub fn ln_integral<R: Real>(cx: &Context<R>, parts: &[Smooth<R>], is_linear: bool) -> Result<R> {
    cx.estimated(STEPS[1])?;
    in_numbers!(cx, integrated(parts, is_linear))
}

fn decayed<R: Real, N: Number>(
    cx: &Context<R>,
    words: u32,
    slope: &R,
    terms: &[[R; 2]],
    length: f64,
) -> Result<Option<R>> {
    let share = terms
        .iter()
        .flatten()
        .chain([slope])
        .filter(|x| !x.is_zero())
        .fold(Mag::ZERO, |most, x| most.max(x.radius() / least(x)));
    let decay = decay::Decay {
        slope: N::of(slope),
        terms: terms.iter().map(|term| term.each_ref().map(N::of)).collect(),
        length,
    };
    Ok(decay.integral(&setting(cx, words), share)?.map(|(value, error)| value.to::<R>(cx.bits()).widen(error)))
}

/// `∫₀^∞ exp(slope u − Σ size (exp(power u) − 1)) du`, for pairs of a size and a power, where the integrand falls from its start over
/// about `length`. There is none unless a few doubles give it at a ball's precision.
pub fn decay_integral<R: Real>(cx: &Context<R>, slope: &R, terms: &[[R; 2]], length: f64) -> Result<Option<R>> {
    let is_modest = |x: &R| bound(x) < Mag::pow2(i64::from(53 * cx.bits().div_ceil(BITS_IN_A_WORD) - cx.bits()));
    if !R::MULTIPLE || !is_quick(cx) || !terms.iter().flatten().chain([slope]).all(is_modest) {
        return Ok(None);
    }
    cx.estimated("a quadrature")?;
    in_numbers!(cx, decayed(slope, terms, length))
}

/// Whether tables at this precision run in a few doubles.
pub fn is_quick<R: Real>(cx: &Context<R>) -> bool {
    cx.bits() <= 4 * BITS_IN_A_WORD
}

/// About the seconds of work in one convolution, once its tables are made.
pub fn usual_work<R: Real>(cx: &Context<R>) -> f64 {
    let words = if R::MULTIPLE { f64::from(cx.bits().div_ceil(BITS_IN_A_WORD)) } else { 1.0 };
    2.5e-5 * words * words * if words > 4.0 { 10.0 * words } else { 1.0 }
}
