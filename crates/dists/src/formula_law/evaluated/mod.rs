//! A formula's law at one scalar. Each value comes by the quickest route that keeps its digits: the
//! tape, the tape at a higher precision, or an integral of the density.

mod bounds;
mod cumulative;
pub(super) mod ends;
mod peaks;
mod tally;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use specfun::{Cancelling, Double};

use self::cumulative::Memory;
use super::compiled::{Compiled, Given, Quantity, Survey};
use super::reader::Reader;
use super::stretch::Stretch;
use crate::law::tally::{Row, Tally};
use crate::{Context, Error, Expr, Mark, Measures, Point, Real, Result, Tail};

/// With no bound on errors, a tail whose log is below this, or the other tail then, is checked with one.
const DOUBTFUL: f64 = -11.0;

pub(super) struct Evaluated<R> {
    compiled: Arc<Compiled>,
    reader: Reader<R>,
    stretches: Vec<Stretch<R>>,
    survey: OnceCell<Survey>,
    memory: RefCell<Memory<R>>,
    ln_total: OnceCell<R>,
    tracked: OnceCell<Reader<Double>>,
}

/// One quantity at an offset from an exact anchor.
struct Step<'a> {
    compiled: &'a Compiled,
    quantity: Quantity,
    anchor: &'a Expr,
}

impl Quantity {
    /// A log in the place that [`Cancelling`] has for its kind.
    fn logs<R: Real>(self, log: R) -> [R; 2] {
        if matches!(self, Self::Tail(_)) { [log.clone(), log.constant(0)] } else { [log.constant(-1), log] }
    }
}

impl Cancelling for Step<'_> {
    fn logs<R: Real>(&self, cx: &Context<R>, offset: &R) -> Result<[R; 2]> {
        let reader = Reader::new(self.compiled, cx)?;
        let at = Mark::new(cx, self.anchor)?.plus(offset.clone());
        reader.read(self.compiled, self.quantity, &at).map(|log| self.quantity.logs(log))
    }

    fn most_bits(&self, bits: u32) -> u32 {
        if self.quantity == Quantity::Rate { 20 * bits + 2000 } else { 4 * bits + 200 }
    }
}

/// Whether a tail's log has the digits that bare doubles need, or is too near 0 to have any.
fn is_rough_enough<R: Real>(log: &R) -> bool {
    log.is_infinite() || log.radius() <= log.mag() * 1e-10 || log.radius().to_f64() < 1e-280
}

impl<R: Real> Evaluated<R> {
    pub fn new(compiled: &Arc<Compiled>, cx: &Context<R>) -> Result<Self> {
        let reader = Reader::new(compiled, cx)?;
        let stretches = Stretch::all(cx, &compiled.support, &compiled.breakpoints)?;
        let (survey, memory, ln_total, tracked) = Default::default();
        Ok(Self { compiled: compiled.clone(), reader, stretches, survey, memory, ln_total, tracked })
    }

    pub fn cx(&self) -> &Context<R> {
        &self.reader.cx
    }

    /// The log of a quantity, at a higher precision if this one loses it.
    pub fn refined(&self, quantity: Quantity, at: &Point<R>) -> Result<R> {
        let log = self.reader.read(&self.compiled, quantity, at)?;
        // A point that has underflowed may seem to be outside the support.
        if !R::TRACKED || quantity.is_good(self.cx(), &log) || at.offset().radius() > at.offset().mag() * 0.5 {
            return Ok(log);
        }
        let (zero, is_exact) = (0.into(), at.anchor().is_constant() || self.compiled.support.contains(at.anchor()));
        let (anchor, offset) = if is_exact { (at.anchor(), at.offset().clone()) } else { (&zero, at.x()) };
        let step = Step { compiled: &self.compiled, quantity, anchor };
        let [tail, rate] = self.cx().refine(&step, &offset, Ok(quantity.logs(log)))?;
        Ok(if matches!(quantity, Quantity::Tail(_)) { tail } else { rate })
    }

    /// Whether the tape keeps the digits of a tail here.
    fn keeps(&self, tail: Tail, at: &Point<R>, log: &R) -> Result<bool> {
        if R::TRACKED {
            return Ok(log.radius().is_zero()
                || log.estimate() < -1e300
                || Quantity::Tail(tail).is_good(self.cx(), log));
        }
        if (DOUBTFUL..-DOUBTFUL.exp()).contains(&log.estimate()) {
            return Ok(true);
        }
        let reader = once(&self.tracked, || Reader::new(&self.compiled, &self.cx().doubles()))?;
        let at = Mark::new(&reader.cx, &0.into())?.plus(at.x().estimate().into());
        let is_kept = || reader.read(&self.compiled, Quantity::Tail(tail), &at).is_ok_and(|log| is_rough_enough(&log));
        Ok(!log.estimate().is_nan() && (log.is_infinite() || is_kept()))
    }

    fn ln_tail(&self, tail: Tail, at: &Point<R>) -> Result<R> {
        let smaller = match self.compiled.given {
            Given::Hazard => {
                // A vast cumulative hazard is known only roughly, which is enough to show that nothing survives.
                let ln_sf = match self.ln_integral(Tail::Lower, at)? {
                    log if log.radius().to_f64() > 1e-3
                        && log.mag().less(log.radius()).to_f64() > 460.0
                        && log.estimate() > 0.0 =>
                    {
                        self.cx().ln_at_most(-1e199)
                    }
                    log => -log.exp(),
                };
                return Ok(if tail == Tail::Upper { ln_sf } else { ln_sf.ln_complement() });
            }
            Given::Density => None,
            Given::Tail(_) => match self.refined(Quantity::Tail(tail), at) {
                Ok(log) if self.keeps(tail, at, &log)? => return Ok(log),
                Ok(log) if log.estimate() > -0.1 && log.radius().to_f64() < 0.1 => Some(tail.other()),
                Ok(_) | Err(Error::Undecided(_)) => None,
                Err(error) => return Err(error),
            },
        };
        let beyond_peak = || Ok::<_, Error>(self.peaks()?.first().is_none_or(|peak| at.x().estimate() > peak.time));
        let side = smaller.map_or_else(|| beyond_peak().map(|is| if is { Tail::Upper } else { Tail::Lower }), Ok)?;
        let share = |side: Tail| Ok::<_, Error>(self.ln_integral(side, at)? - self.ln_total()?);
        let (side, log) = match share(side)? {
            log if log.estimate() < -0.1 => (side, log),
            _ => (side.other(), share(side.other())?),
        };
        Ok(if side == tail { log } else { log.ln_complement() })
    }
}

/// The value in a cell, which is made the first time.
pub(super) fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl<R: Real> Measures<R> for Evaluated<R> {
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        match (self.compiled.given, self.refined(Quantity::Rate, at)?) {
            (Given::Tail(_), log) => Ok(log),
            (Given::Density, log) => Ok(log - self.ln_total()?),
            (Given::Hazard, log) => Ok(log + self.ln_sf(at)?),
        }
    }

    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        self.ln_tail(Tail::Upper, at)
    }

    fn ln_cdf(&self, at: &Point<R>) -> Result<R> {
        self.ln_tail(Tail::Lower, at)
    }

    fn tally(&self, tail: Option<Tail>, rows: &[Row], tally: &mut Tally<R>) -> Option<Result<()>> {
        self.take_rows(tail, rows, tally)
    }

    fn ln_hazard(&self, at: &Point<R>) -> Result<R> {
        match self.compiled.given {
            Given::Hazard => return self.refined(Quantity::Rate, at),
            Given::Tail(_) if R::TRACKED => {
                let log = self.reader.read(&self.compiled, Quantity::Hazard, at)?;
                if Quantity::Hazard.is_good(self.cx(), &log) {
                    return Ok(log);
                }
            }
            _ => {}
        }
        Ok(self.ln_pdf(at)? - self.ln_sf(at)?)
    }
}
