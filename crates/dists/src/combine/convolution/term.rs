//! One term of a sum, or factor of a product, with its tables. A product is a sum of logs, so its distances are logs of ratios.

use std::cell::OnceCell;
use std::rc::Rc;

use specfun::convolution::{Table, Tabled};

use crate::measures::integrate::suggest;
use crate::{Bound, Context, Expr, Law, Mark, Point, Real, Result, Tail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Sum,
    Product,
}

impl Operation {
    pub fn name(self) -> &'static str {
        if self == Self::Sum { "cold_standby" } else { "product" }
    }

    /// Whether a place is infinitely far away.
    pub fn is_endless(self, place: &Expr) -> bool {
        place.is_infinite() || (self == Self::Product && place.to_integer() == Some(0))
    }

    pub fn apply(self, x: &Expr, y: &Expr) -> Expr {
        let decisive = [x, y].into_iter().find(|place| self.is_endless(place));
        decisive.map_or_else(|| if self == Self::Sum { x + y } else { x * y }, Expr::clone)
    }

    /// The place of a value on the line that the terms are added on.
    pub fn position<R: Real>(self, x: &R) -> R {
        if self == Self::Sum { x.clone() } else { x.ln() }
    }

    /// How far a point is beyond a mark.
    pub fn distance<R: Real>(self, cx: &Context<R>, at: &Point<R>, mark: &Mark<R>) -> Result<R> {
        Ok(match (self, at.minus(cx, mark)?) {
            (Self::Sum, excess) => excess,
            (_, excess) if excess.estimate().abs() < mark.value().estimate() / 2.0 => (excess / mark.value()).ln_1p(),
            _ => (at.x() / mark.value()).ln(),
        })
    }

    /// The point so far beyond a mark.
    pub fn beyond<R: Real>(self, mark: &Mark<R>, distance: R) -> Point<R> {
        match self {
            Self::Sum => mark.plus(distance),
            _ if distance.estimate().abs() < 0.5 => mark.plus(distance.exp_m1() * mark.value()),
            _ => (distance.exp() * mark.value()).into(),
        }
    }
}

/// The range between two neighbouring knots.
pub(super) struct Stretch<R> {
    operation: Operation,
    /// The knots, but for those that are infinitely far away.
    pub ends: [Option<Mark<R>>; 2],
    pub width: R,
    /// The table's variable near each peak, in rising order.
    peaks: Vec<f64>,
}

impl<R: Real> Stretch<R> {
    fn new(cx: &Context<R>, operation: Operation, ends: [Option<Mark<R>>; 2], others: &[Mark<R>]) -> Result<Self> {
        let width = match &ends {
            [Some(low), Some(high)] => operation.distance(cx, &high.point(), low)?,
            _ => cx.infinity(),
        };
        let distances = |mark: &Mark<R>| {
            let from = |end: &Option<Mark<R>>| end.as_ref().map(|end| operation.distance(cx, &mark.point(), end));
            Ok([from(&ends[0]).transpose()?, from(&ends[1]).transpose()?.map(|distance| -distance)])
        };
        let all = others.iter().map(distances).collect::<Result<Vec<_>>>()?;
        let variable = |(mark, own): (&Mark<R>, &[Option<R>; 2])| match own {
            [None, None] => operation.position(mark.value()).estimate(),
            _ => own.iter().zip([1.0, -1.0]).flat_map(|(x, sign)| Some(sign * x.as_ref()?.ln().estimate())).sum(),
        };
        let mut peaks: Vec<f64> = others.iter().zip(&all).map(variable).filter(|u| u.abs() < 1e150).collect();
        peaks.sort_by(f64::total_cmp);
        if peaks.is_empty() {
            // On a half-line, a peak on the other side of the knot gives the scale.
            let beyond = |own: &[Option<R>; 2]| match own {
                [Some(distance), None] => Some(distance.abs().ln().estimate()),
                [None, Some(distance)] => Some(-distance.abs().ln().estimate()),
                _ => None,
            };
            peaks.push(all.iter().filter_map(beyond).find(|u| u.is_finite()).unwrap_or(0.0));
        }
        Ok(Self { operation, ends, width, peaks })
    }

    pub fn centre(&self) -> f64 {
        self.peaks[self.peaks.len() / 2]
    }

    /// The point at which the table's variable is `u`, and the log of its slope there.
    fn point(&self, u: R) -> (Point<R>, R) {
        let (at, ln_slope) = match &self.ends {
            [Some(low), Some(high)] => {
                let (end, sign) = if u.estimate() < 0.0 { (low, 1) } else { (high, -1) };
                let odds = (u * sign).exp();
                let distance = self.width.clone() * &odds / (odds.clone() + 1);
                (self.operation.beyond(end, distance.clone() * sign), (distance / (odds + 1)).ln())
            }
            [Some(low), None] => (self.operation.beyond(low, u.exp()), u),
            [None, Some(high)] => (self.operation.beyond(high, -(-u.clone()).exp()), -u),
            [None, None] if self.operation == Operation::Sum => return (u.clone().into(), u.constant(0)),
            [None, None] => return (u.exp().into(), u),
        };
        let ln_slope = if self.operation == Operation::Sum { ln_slope } else { ln_slope + at.x().ln() };
        (at, ln_slope)
    }
}

pub(super) struct Term<R> {
    pub law: Rc<Bound<R>>,
    pub stretches: Vec<Rc<Stretch<R>>>,
    /// For each stretch, the tables of the lower tail, the upper tail and the density.
    tables: Vec<[OnceCell<Table>; 3]>,
}

impl<R: Real> Term<R> {
    pub fn new(law: &Rc<Bound<R>>, operation: Operation) -> Result<Self> {
        let (cx, own): (_, &Law) = (&law.cx, law.law());
        let mut knots = vec![law.end(Tail::Lower).clone(), law.end(Tail::Upper).clone()];
        own.breakpoints().iter().try_for_each(|place| suggest(cx, &mut knots, place))?;
        let is_near = |mark: &Mark<R>| !operation.position(mark.value()).is_infinite();
        let mut peaks = own.landmarks().iter().map(|place| Mark::new(cx, place)).collect::<Result<Vec<_>>>()?;
        peaks.retain(is_near);
        let stretch = |ends: &[Mark<R>]| {
            Stretch::new(cx, operation, [0, 1].map(|end| Some(ends[end].clone()).filter(is_near)), &peaks).map(Rc::new)
        };
        let stretches = knots.windows(2).map(stretch).collect::<Result<Vec<_>>>()?;
        Ok(Self { law: law.clone(), tables: stretches.iter().map(|_| Default::default()).collect(), stretches })
    }

    /// Knot `index`, counted from the start of the support, unless it is infinitely far away.
    pub fn knot(&self, index: usize) -> Option<&Mark<R>> {
        self.stretches.get(index).map_or_else(|| self.stretches[index - 1].ends[1].as_ref(), |own| own.ends[0].as_ref())
    }

    /// The table of a tail on one stretch, or with no tail that of the density.
    pub fn table(&self, index: usize, tail: Option<Tail>) -> Table {
        let make = || {
            let (law, stretch) = (self.law.clone(), self.stretches[index].clone());
            let (peaks, centre) = (stretch.peaks.clone(), stretch.centre());
            let log = move |u: R| {
                let (at, ln_slope) = stretch.point(u);
                tail.map_or_else(|| Ok(law.ln_pdf(&at)? + ln_slope), |tail| law.ln_tail(tail, &at))
            };
            let tabled = tail.map_or(Tabled::Density, |tail| [Tabled::Rising, Tabled::Falling][tail as usize]);
            Table::new(&self.law.cx, tabled, &peaks, centre, Box::new(log))
        };
        self.tables[index][tail.map_or(2, |tail| tail as usize)].get_or_init(make).clone()
    }
}
