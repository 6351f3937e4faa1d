//! A law's measures from its Mellin kernels, by inversion: Springer (1979), chapter 6.

use std::cell::{Cell, OnceCell};

use specfun::{Cancelling, Context, Expr, Inversion, Kernel, Real, Result, Symbol};

use super::{Mark, Point, Tail};

/// The parts of a larger mixture share no contours.
const MAX_KERNELS: usize = 8;

/// The kernel whose inverse transform at `t` is a tail, or with none the density. That of the lower tail is taken at `1 / t`.
fn transform(moments: &Kernel, tail: Option<Tail>) -> Kernel {
    match tail {
        None => moments.substitute(-1, 1),
        Some(Tail::Upper) => moments.clone().over_s(),
        Some(Tail::Lower) => moments.substitute(0, -1).over_s(),
    }
}

/// A tail, or with none the density, as H-functions.
pub(crate) fn measure_of(kernels: &[Kernel], tail: Option<Tail>, t: &Expr) -> Expr {
    let argument = if tail == Some(Tail::Lower) { t.recip() } else { t.clone() };
    kernels.iter().map(|kernel| transform(kernel, tail).inverse_transform(&argument)).sum()
}

/// The log of a measure at an offset from an exact point.
struct Step<'a> {
    kernels: &'a [Kernel],
    tail: Option<Tail>,
    anchor: &'a Expr,
}

impl Cancelling for Step<'_> {
    fn logs<R: Real>(&self, cx: &Context<R>, offset: &R) -> Result<[R; 2]> {
        let (cx, t) = Mark::new(cx, self.anchor)?.plus(offset.clone()).exactly(cx, &Symbol::new("t"));
        Ok([cx.int(-1), cx.ln_of_positive(&cx.real(&measure_of(self.kernels, self.tail, &t))?)])
    }
}

/// The log of that at a point. A series that cancels would magnify the point's own error, so in balls each end of that is then
/// taken as exact.
pub(crate) fn ln_measure_of<R: Real>(
    cx: &Context<R>,
    kernels: &[Kernel],
    tail: Option<Tail>,
    at: &Point<R>,
) -> Result<R> {
    let step = Step { kernels, tail, anchor: at.anchor() };
    let direct = step.logs(cx, at.offset());
    let is_inexact = R::MULTIPLE && !at.offset().radius().is_zero() && direct.is_ok();
    if is_inexact { cx.untraced(|| cx.refine(&step, at.offset(), direct)) } else { direct }.map(|[_, log]| log)
}

/// The same at many points, which share their contours.
pub(crate) struct Contours<R>([OnceCell<Option<Vec<Inversion<R>>>>; 3], Cell<u32>);

impl<R: Real> Contours<R> {
    pub fn new() -> Self {
        Self(Default::default(), 0.into())
    }

    /// Whether they have been found to apply to a measure.
    pub fn serve(&self, tail: Option<Tail>) -> bool {
        self.0[tail.map_or(2, |tail| tail as usize)].get().is_some_and(Option::is_some)
    }

    /// The log of a measure, at a point that does not move with the parameters. In balls the first few points have none.
    pub fn ln_measure(
        &self,
        cx: &Context<R>,
        kernels: &[Kernel],
        tail: Option<Tail>,
        at: &Point<R>,
    ) -> Result<Option<R>> {
        let is_wanted = !R::TRACKED || self.1.replace(self.1.get().saturating_add(1)) > 3;
        if !is_wanted || kernels.len() > MAX_KERNELS || !at.x().is_frozen() || cx.forced_method().is_some() {
            return Ok(None);
        }
        let own = &self.0[tail.map_or(2, |tail| tail as usize)];
        if own.get().is_none() {
            _ = own
                .set(kernels.iter().map(|kernel| Inversion::new(cx, &transform(kernel, tail))).collect::<Result<_>>()?);
        }
        let u = at.x().ln() * if tail == Some(Tail::Lower) { -1 } else { 1 };
        let (Some(Some(own)), true) = (own.get(), u.estimate().is_finite() && u.radius().to_f64() < 1e-10) else {
            return Ok(None);
        };
        let logs: Vec<Option<R>> = own.iter().map(|own| own.ln_at(&u)).collect::<Result<_>>()?;
        Ok(logs.into_iter().reduce(|sum, log| Some(sum?.ln_add_exp(&log?))).flatten())
    }
}
