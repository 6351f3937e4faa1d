//! One cover for a run of nearby values of an integrand's parameters, as in a sweep. It is made with each parameter as a ball.

use std::cell::RefCell;
use std::rc::Rc;

use super::cover::{Cover, Purpose};
use super::lowering::Enclosed;
use crate::error::Result;
use crate::eval::Context;
use crate::expr::Symbol;
use crate::scalar::{Double, Real};

/// A cover is shared if a parameter has moved by under this share of itself, and then for so many such shares ahead.
const CLOSE: f64 = 0.004;
const AHEAD: f64 = 8.0;
/// The work, in elementary functions, that a shared cover may take.
const WORK: u32 = 20_000;

/// What the last integral in a session left.
#[derive(Default)]
struct Last {
    identity: Option<Symbol>,
    points: Vec<f64>,
    /// The middle and radius of each symbol's values, and the cover for those if there is one.
    ranges: Vec<[f64; 2]>,
    cover: Option<Rc<Cover>>,
    values: Vec<f64>,
}

/// Its address identifies the session's [`Last`].
static OWNER: u8 = 0;

impl Enclosed {
    /// A cover that holds for the symbols' values in `cx` and others near them, if the last call had such. It has no roots.
    /// Its tolerance is relative to the integral at one of those values, so the caller must check that against its own.
    pub(crate) fn nearby_cover<R: Real>(
        &self,
        cx: &Context<R>,
        points: &[R],
        purpose: &Purpose,
    ) -> Result<Option<Rc<Cover>>> {
        if R::MULTIPLE || !R::TRACKED || !cx.has_bindings() || points.iter().any(|point| !point.radius().is_zero()) {
            return Ok(None);
        }
        let is_sharp = |x: &R| x.mag().is_finite() && x.radius() <= x.mag() * 1e-13;
        let values = cx.bound_values().map(|z| (z.im.is_none() && is_sharp(&z.re)).then(|| z.re.estimate()));
        let Some(values) = values.collect::<Option<Vec<f64>>>() else { return Ok(None) };
        let (shared, points) =
            (cx.shared(&OWNER, || Ok(RefCell::new(Last::default())))?, points.iter().map(R::estimate).collect());
        let mut last = shared.take();
        if last.identity.as_ref() != Some(&self.identity) || last.points != points || last.values.len() != values.len()
        {
            last = Last { identity: Some(self.identity.clone()), points, ..Last::default() };
        }
        let holds = |(x, [middle, radius]): (&f64, &[f64; 2])| (x - middle).abs() <= radius - 2e-13 * x.abs();
        if last.ranges.is_empty() || !values.iter().zip(&last.ranges).all(holds) {
            let range = |(&x, &before): (&f64, &f64)| match x - before {
                0.0 => Some([x, 3e-13 * x.abs()]),
                step => (step.abs() < CLOSE * x.abs())
                    .then(|| [x + 0.49 * (AHEAD * CLOSE * x).copysign(step), 0.5 * AHEAD * CLOSE * x.abs()]),
            };
            last.ranges = values.iter().zip(&last.values).map(range).collect::<Option<_>>().unwrap_or_default();
            last.cover = if last.ranges.is_empty() { None } else { self.wide_cover(cx, &last, purpose)? };
        }
        let cover = last.cover.clone();
        shared.replace(Last { values, ..last });
        Ok(cover)
    }

    fn wide_cover<R: Real>(&self, cx: &Context<R>, last: &Last, purpose: &Purpose) -> Result<Option<Rc<Cover>>> {
        let ranges = RefCell::new(last.ranges.iter());
        let next =
            |_: &R| ranges.borrow_mut().next().map_or(f64::NAN.into(), |&[middle, radius]| Double::new(middle, radius));
        let (wide, points) = (cx.convert(53, next), last.points.iter().map(|&x| x.into()).collect::<Vec<_>>());
        let cover =
            cx.within(WORK, || Ok(self.cover(&wide, &points, purpose).ok().and_then(|cover| cover.ok())))?.flatten();
        Ok(cover.filter(|cover| cover.anchors.iter().all(|anchor| anchor.root.is_none())).map(Rc::new))
    }
}
