//! Sums and products of a user's function over the integers.
//!
//! An endless sum is cut into blocks and a tail, each with a bound. The largest is summed or split until all that are
//! left are negligible.

use std::ops::Range;
use std::sync::OnceLock;

use super::function::{Compiled, Function, Sampler};
use crate::enclosure::{Blocks, Enclosed};
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Expr, Formula, Moves, Notation, Structure, Symbol};
use crate::scalar::{Complex, Mag, Real, Steady};

/// An endless sum must have settled within this many terms.
const MAX_ENDLESS_TERMS: i64 = 1 << 18;
/// So many terms are summed without a bound of their own.
const BLOCK: i64 = 32;
/// The tail must have a bound from an index below this, up to which doubles count.
const LAST_INDEX: i64 = 1 << 50;
/// A finite sum or product of up to this many terms is written out, to be bounded in another variable.
const MAX_WRITTEN: i64 = 2000;

struct Fold {
    product: bool,
    f: Function,
    lo: Expr,
    hi: Expr,
    compiled: OnceLock<Compiled>,
    enclosed: OnceLock<Enclosed>,
}

impl Fold {
    fn expr(product: bool, f: Function, lo: Expr, hi: Expr) -> Expr {
        Self { product, f, lo, hi, compiled: OnceLock::new(), enclosed: OnceLock::new() }.into_expr()
    }

    fn name(&self) -> &'static str {
        if self.product { "prod" } else { "sum" }
    }

    fn written(&self) -> Option<Vec<Expr>> {
        let (lo, hi) = (self.lo.to_integer()?, self.hi.to_integer()?);
        (hi.checked_sub(lo)? < MAX_WRITTEN).then(|| (lo..=hi).map(|k| self.f.body.at(&self.f.variable, k)).collect())
    }

    fn limit<R: Real>(&self, cx: &Context<R>, limit: &Expr) -> Result<i64> {
        match cx.whole(limit)?.filter(|n| n.abs() < 1 << 53) {
            Some(n) => Ok(n),
            None if !R::MULTIPLE => Err(Error::Undecided("whether a limit is a whole number")),
            None => Err(Error::domain(self.name(), format!("the limit {limit} must be a whole number below 1e15"))),
        }
    }

    /// The sum from `lo` on, unless its tail has no bound.
    fn bounded<R: Real>(
        f: &mut Sampler<R>,
        bounds: &mut Blocks,
        cx: &Context<R>,
        lo: i64,
    ) -> Result<Option<Complex<R>>> {
        let first = lo..lo.max(0) + BLOCK;
        let (mut open, mut start) = (vec![(Mag::INFINITE, first.clone())], first.end);
        let mut tail = bounds.beyond(start)?;
        if !tail.is_finite() && !bounds.beyond(LAST_INDEX.max(start))?.is_finite() {
            return Ok(None);
        }
        let (mut sum, mut count) = (Complex::from(cx.int(0)), 0);
        // The open blocks are in rising order of their bounds, and of those with none the first comes last.
        let add = |open: &mut Vec<(Mag, Range<i64>)>, block: Range<i64>, bound: Mag| {
            let place = open.partition_point(|own| own.0 < bound || (own.0 == bound && own.1.start > block.start));
            open.insert(place, (bound, block));
        };
        while count < MAX_ENDLESS_TERMS + first.end - lo && start < 4 * LAST_INDEX.max(first.end) {
            let largest = open.last().map_or(Mag::ZERO, |own| own.0);
            let least = (sum.mag() * cx.tolerance()).max(sum.radius()).shifted(-2);
            if largest * open.len() as f64 + tail <= least {
                cx.note(|| format!("sum of {count} terms, with a bound on the rest"));
                let rest = open.iter().fold(tail, |rest, own| rest + own.0);
                return Ok(Some(if cx.is_proving() && !bounds.is_real {
                    sum.widen_both(rest)
                } else {
                    sum.widen(rest)
                }));
            }
            match open.pop_if(|own| own.0 >= tail) {
                Some((_, block)) if block.end - block.start <= BLOCK || block == first => {
                    cx.spend((block.end - block.start) as f64 * 100.0)?;
                    f.each(block.clone(), &mut |_, term| sum += &term)?;
                    count += block.end - block.start;
                }
                Some((_, Range { start, end })) => {
                    let middle = start.midpoint(end);
                    for half in [start..middle, middle..end] {
                        add(&mut open, half.clone(), bounds.between(half.start, half.end)?);
                    }
                    count += 1;
                }
                None => {
                    add(&mut open, start..2 * start, bounds.between(start, 2 * start)?);
                    start *= 2;
                    tail = tail.min(bounds.beyond(start)?);
                }
            }
            if !sum.is_bounded() {
                return Err(Error::Undecided("the terms of a sum"));
            }
        }
        Err(Error::Limit(format!(
            "sum: the terms have not died away after {MAX_ENDLESS_TERMS}; the series converges so slowly that it needs `hyper` or `foxwright`"
        )))
    }

    /// Sums blocks of doubling length, until two in a row have fallen below the tolerance.
    fn endless<R: Real>(f: &mut Sampler<R>, cx: &Context<R>, lo: i64) -> Result<Complex<R>> {
        let (mut sum, mut done, mut earlier) = (Complex::from(cx.int(0)), 0, Mag::INFINITE);
        while done < MAX_ENDLESS_TERMS {
            let (end, mut block) = ((2 * done).max(32), Mag::ZERO);
            // The last two eighths of the block show whether the terms have begun to rise again.
            let mut eighths = [Mag::ZERO; 2];
            f.each(lo + done..lo + end, &mut |k, term| {
                eighths
                    .get_mut(((lo + end - 1 - k) * 8 / end) as usize)
                    .into_iter()
                    .for_each(|eighth| *eighth += term.mag());
                block += term.bound();
                sum += &term;
            })?;
            if !sum.is_bounded() {
                return Err(Error::Undecided("the terms of a sum"));
            }
            if !sum.is_zero()
                && eighths[0] <= eighths[1]
                && block <= earlier.shifted(-1) + sum.radius()
                && earlier <= sum.mag() * cx.tolerance() + sum.radius()
            {
                cx.note(|| format!("sum of {end} terms"));
                return Ok(sum.widen(block));
            }
            (done, earlier) = (end, block);
        }
        Err(Error::Limit(format!(
            "sum: the terms have not died away after {MAX_ENDLESS_TERMS}; the series diverges, or converges so slowly that it needs `hyper` or `foxwright`"
        )))
    }
}

/// The terms of a finite sum, written out.
pub(super) fn terms(expr: &Expr) -> Option<Vec<Expr>> {
    expr.downcast::<Fold>().filter(|own| !own.product)?.written()
}

crate::formulas!(Fold);

impl Formula for Fold {
    fn notation(&self) -> Notation {
        Notation::Call(self.name(), vec![self.f.notation(), (&self.lo).into(), (&self.hi).into()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let lo = self.limit(cx, &self.lo)?;
        let mut f = Sampler::new(self.compiled.get_or_init(|| Compiled::new(&self.f, None)), cx);
        if !self.product && self.hi == Expr::infinity() {
            if !cx.is_proving() {
                cx.estimated("the rest of an endless sum")?;
            }
            let enclosed = self.enclosed.get_or_init(|| Enclosed::new(&self.f.variable, &self.f.body));
            return enclosed.blocks(cx, |mut bounds| match Self::bounded(&mut f, &mut bounds, cx, lo)? {
                Some(sum) => Ok(sum),
                None if cx.is_proving() => {
                    let gap =
                        enclosed.blocks(&cx.doubles(), |mut rough| rough.beyond(LAST_INDEX).map(|_| rough.gap()))?;
                    Err(Error::Unproved(format!("a sum: {gap}")))
                }
                None => {
                    cx.warn("a sum", &bounds.gap());
                    Self::endless(&mut f, cx, lo)
                }
            });
        }
        let hi = self.limit(cx, &self.hi)?;
        cx.spend((hi - lo).max(0) as f64 * (100.0 + 4.0 * cx.costs().product))?;
        let mut total = Steady::new(cx.int(self.product.into()).into());
        f.each(lo..hi + 1, &mut |_, term| if self.product { total.apply(&term, true) } else { total.value += &term })?;
        Ok(total.get())
    }

    fn structure(&self, _: Moves) -> Option<Structure> {
        let terms = self.written()?.into_iter();
        Some(Structure::Same(if self.product { terms.product() } else { terms.sum() }))
    }

    fn derivative(&self, variable: &Symbol) -> Result<Expr> {
        let Self { product, f, lo, hi, .. } = self;
        let slope = f.body.derivative(variable)?;
        let total = |body: Expr| sum(Function::new(&f.variable, body), lo, hi);
        Ok(if *product { prod(f.clone(), lo, hi) * total(slope / &f.body) } else { total(slope) })
    }
}

/// The sum of `f` over the integers from `lo` to `hi`, both included.
///
/// `hi` may be infinite. The terms that are left out are then bounded, or else the value has a
/// [warning](crate::Value::warnings). It suits series that converge fast.
///
/// ```
/// use specfun::{Expr, factorial, sum};
/// let e = sum(|k: &Expr| factorial(k).recip(), 0, Expr::infinity());
/// assert_eq!(e.digits(25)?.to_string(), "2.718281828459045235360287");
/// # Ok::<(), specfun::Error>(())
/// ```
pub fn sum(f: impl Into<Function>, lo: impl Into<Expr>, hi: impl Into<Expr>) -> Expr {
    Fold::expr(false, f.into(), lo.into(), hi.into())
}

/// The product of `f` over the integers from `lo` to `hi`, both included.
pub fn prod(f: impl Into<Function>, lo: impl Into<Expr>, hi: impl Into<Expr>) -> Expr {
    Fold::expr(true, f.into(), lo.into(), hi.into())
}
