//! A law's measures from the expressions that define them. A proof takes this way where the law's own code rests on estimates.

use specfun::{Context, Expr, Real, Result, Symbol};

use super::{Measures, Point, Tail};

/// A tail, or with none the density, at a point inside the support.
type Definition = dyn Fn(Option<Tail>, &Expr) -> Expr;

pub(crate) struct Defined<R> {
    cx: Context<R>,
    definition: Box<Definition>,
}

impl<R: Real> Defined<R> {
    pub fn boxed(cx: &Context<R>, definition: Box<Definition>) -> Box<dyn Measures<R>> {
        Box::new(Self { cx: cx.clone(), definition })
    }

    fn ln(&self, tail: Option<Tail>, at: &Point<R>) -> Result<R> {
        let (cx, t) = at.exactly(&self.cx, &Symbol::new("t"));
        Ok(cx.real(&(self.definition)(tail, &t))?.ln())
    }
}

impl<R: Real> Measures<R> for Defined<R> {
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        self.ln(None, at)
    }

    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        self.ln(Some(Tail::Upper), at)
    }

    fn ln_cdf(&self, at: &Point<R>) -> Result<R> {
        self.ln(Some(Tail::Lower), at)
    }
}
