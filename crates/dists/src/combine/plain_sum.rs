//! The sum of two variables whose laws are each smooth from a finite start to infinity.

use specfun::{Interpolant, integrate};

use super::from_smaller;
use crate::{Bound, Expr, Law, Mark, Measures, Point, Real, Result, Tail};

pub(super) fn is_plain(law: &Law) -> bool {
    let [start, end] = law.support();
    !start.is_infinite()
        && *end == Expr::infinity()
        && law.breakpoints().iter().all(|point| point == start || point == end)
}

pub(super) struct PlainSum<R> {
    parts: [Bound<R>; 2],
    start: Mark<R>,
    /// A distance from the start that the sum often has.
    typical: R,
    /// For a term of a longer sum, the logs of the density and the two tails against the log of that distance.
    tables: Option<[Interpolant<R>; 3]>,
}

impl<R: Real> PlainSum<R> {
    pub fn new(parts: [Bound<R>; 2], start: Mark<R>, typical: R, tabulated: bool) -> Self {
        Self { tables: tabulated.then(|| [(); 3].map(|()| Interpolant::new(&parts[0].cx))), parts, start, typical }
    }

    /// The log of the density or of a tail, at `length` from the start.
    fn convolve(&self, tail: Option<Tail>, length: &R) -> Result<R> {
        let ([first, second], cx) = (&self.parts, self.parts[0].cx.clone().quiet());
        let [from, other] = [first, second].map(|law| law.end(Tail::Lower));
        let log = |x: R, y: R| {
            let (x, y) = (from.plus(x), other.plus(y));
            Ok(first.ln_pdf(&x)? + tail.map_or_else(|| second.ln_pdf(&y), |tail| second.ln_tail(tail, &y))?)
        };
        // The integrand is scaled by about its largest value, which may be beyond the scalar's range.
        let (eighth, mut logs) = (length.clone() / 8, Vec::new());
        let edge = if eighth.estimate() < self.typical.estimate() { &eighth } else { &self.typical }.clone() / 2;
        for near in [edge, length.clone() / 4] {
            let far = length.clone() - &near;
            logs.extend([log(near.clone(), far.clone())?, log(far, near)?]);
        }
        logs.push(log(length.clone() / 2, length.clone() / 2)?);
        let highest = logs.into_iter().max_by(|a, b| a.estimate().total_cmp(&b.estimate()));
        let level = highest.map_or_else(|| cx.int(0), R::frozen);
        let integrand = |node: &specfun::Node<R>| {
            let near = node.offset().abs() * length;
            let far = length.clone() - &near;
            Ok((if node.cut() == 0 { log(near, far) } else { log(far, near) }? - &level).exp().into())
        };
        let shared = integrate(&cx, &[cx.int(0), cx.int(1)], &cx.int(1), integrand)?.re().ln() + level + length.ln();
        Ok(if tail == Some(Tail::Upper) {
            shared.ln_add_exp(&first.ln_sf(&from.plus(length.clone()))?)
        } else {
            shared
        })
    }

    fn ln_measure(&self, tail: Option<Tail>, at: &Point<R>) -> Result<R> {
        let cx = &self.parts[0].cx;
        let length = at.minus(cx, &self.start)?;
        let Some(tables) = &self.tables else {
            cx.note(|| "convolution by double-exponential quadrature".into());
            return cx.untraced(|| self.convolve(tail, &length));
        };
        let table = &tables[tail.map_or(2, |tail| usize::from(tail == Tail::Upper))];
        cx.untraced(|| table.value(&(length / &self.typical).ln(), |u| self.convolve(tail, &(u.exp() * &self.typical))))
    }

    /// A term's tails are only ever exponentiated, so one near 1 need not come from the other.
    fn ln_tail(&self, tail: Tail, at: &Point<R>) -> Result<R> {
        let direct = |tail| self.ln_measure(Some(tail), at);
        if self.tables.is_some() { direct(tail) } else { from_smaller(tail, direct) }
    }
}

impl<R: Real> Measures<R> for PlainSum<R> {
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        self.ln_measure(None, at)
    }

    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        self.ln_tail(Tail::Upper, at)
    }

    fn ln_cdf(&self, at: &Point<R>) -> Result<R> {
        self.ln_tail(Tail::Lower, at)
    }

    fn draw(&self, uniform: &mut dyn FnMut() -> f64) -> Option<Result<R>> {
        Some(self.parts[0].draw(uniform).and_then(|first| Ok(first + self.parts[1].draw(uniform)?)))
    }
}
