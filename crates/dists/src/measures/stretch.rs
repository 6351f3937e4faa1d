//! The range between two knots, spread over the whole line for a table. A product is a sum of logs, so its distances are logs of ratios.

use crate::{Context, Expr, Mark, Point, Real, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operation {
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
pub(crate) struct Stretch<R> {
    operation: Operation,
    /// The knots, but for those that are infinitely far away.
    pub ends: [Option<Mark<R>>; 2],
    pub width: R,
    /// The table's variable near each peak, in rising order.
    pub peaks: Vec<f64>,
    pub centre: f64,
}

impl<R: Real> Stretch<R> {
    pub fn new(cx: &Context<R>, operation: Operation, ends: [Option<Mark<R>>; 2], others: &[Mark<R>]) -> Result<Self> {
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
        Ok(Self { operation, ends, width, centre: peaks[0], peaks })
    }

    /// The same about the peak at which a function with this log has most mass.
    pub fn centred(self, cx: &Context<R>, log: impl Fn(&Point<R>) -> Result<R>) -> Self {
        let height = |u: f64| {
            let (at, ln_slope) = self.point(cx.point(u));
            log(&at).map(|log| (log + ln_slope).estimate()).ok().filter(|log| !log.is_nan()).unwrap_or(f64::MIN)
        };
        let heights = self.peaks.iter().filter(|_| self.peaks.len() > 1).map(|&u| (height(u), u));
        let centre = heights.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.centre, |(_, u)| u);
        Self { centre, ..self }
    }

    /// The point at which the table's variable is `u`, and the log of its slope there.
    pub fn point(&self, u: R) -> (Point<R>, R) {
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
