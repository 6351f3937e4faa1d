//! A law's measures from its Mellin kernels, by inversion: Springer (1979), chapter 6.

use std::cell::OnceCell;

use specfun::{Context, Expr, Inversion, Kernel, Real, Result};

use super::{Point, Tail};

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

/// The same for a fit, whose many points share their contours.
pub(crate) struct Contours<R>([OnceCell<Option<Inversion<R>>>; 3]);

impl<R: Real> Contours<R> {
    pub fn new() -> Self {
        Self(Default::default())
    }

    /// The log of a measure, at a bare scalar and a point that does not move with the parameters.
    pub fn ln_measure(
        &self,
        cx: &Context<R>,
        kernels: &[Kernel],
        tail: Option<Tail>,
        at: &Point<R>,
    ) -> Result<Option<R>> {
        let ([kernel], false, true) = (kernels, R::TRACKED, at.x().is_frozen()) else { return Ok(None) };
        let own = &self.0[tail.map_or(2, |tail| tail as usize)];
        if own.get().is_none() {
            _ = own.set(Inversion::new(cx, &transform(kernel, tail))?);
        }
        let u = at.x().estimate().ln() * if tail == Some(Tail::Lower) { -1.0 } else { 1.0 };
        own.get().and_then(Option::as_ref).filter(|_| u.is_finite()).map_or(Ok(None), |own| own.ln_at(u))
    }
}
