//! The sum or the product of two independent variables.

use specfun::{Method, binomial, integral};

use super::mapped::negative;
use super::plain_sum::{PlainSum, is_plain};
use super::{breakpoints_of, farthest, from_smaller, inverse, landmarks_of, scale, shift};
use crate::law::Defined;
use crate::{
    Bound, Context, Distribution, Error, Expr, Kernel, Law, Mark, Measures, Notation, Parameter, Point, Real, Result,
    Symbol, Tail, average_tail, integrate_over, quickly,
};

#[derive(Clone)]
struct Convolution {
    laws: [Law; 2],
    product: bool,
    /// Whether it is itself a term of a longer sum, and so is sampled very often.
    inner: bool,
}

impl Convolution {
    fn combine(&self, x: &Expr, y: &Expr) -> Expr {
        let decisive =
            [x, y].into_iter().find(|value| value.is_infinite() || (self.product && value.to_integer() == Some(0)));
        decisive.map_or_else(|| if self.product { x * y } else { x + y }, Expr::clone)
    }

    fn pairs(&self, marks: impl Fn(&Law) -> Vec<Expr>) -> Vec<Expr> {
        let [first, second] = self.laws.each_ref().map(marks);
        first.iter().flat_map(|x| second.iter().map(move |y| self.combine(x, y))).collect()
    }

    /// The density or a tail as an integral over the first variable.
    fn integral(&self, tail: Option<Tail>, t: &Expr) -> Expr {
        let [first, second] = &self.laws;
        let given = |x: &Expr| match tail {
            _ if !self.product => second.measure(tail, &(t - x)),
            Some(_) => second.measure(tail, &(t / x)),
            None => second.pdf(t / x) / x,
        };
        integral(|x: &Expr| first.pdf(x) * given(x), first.end(Tail::Lower), first.end(Tail::Upper))
    }

    /// The density of a product, or one of its tails, as H-functions.
    fn form(&self, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
        let term = |kernel: &Kernel| match tail {
            None => kernel.substitute(-1, 1).inverse_transform(t),
            Some(Tail::Upper) => kernel.clone().over_s().inverse_transform(t),
            Some(Tail::Lower) => kernel.substitute(0, -1).over_s().inverse_transform(t.recip()),
        };
        Some(self.mellin()?.iter().map(term).sum())
    }
}

impl Distribution for Convolution {
    fn name(&self) -> &'static str {
        if self.product { "product" } else { "cold_standby" }
    }

    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }

    fn notation(&self) -> Notation {
        Notation::Call(self.name(), self.laws.iter().map(Law::notation).collect())
    }

    fn check<R: Real>(&self, cx: &Context<R>) -> Result<()> {
        for law in &self.laws {
            law.check(cx)?;
            if self.product && cx.compare(law.end(Tail::Lower), &0.into())?.is_lt() {
                return Err(Error::domain(self.name(), format!("{law} must not take negative values")));
            }
        }
        Ok(())
    }

    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        if cx.is_proving() {
            let own = self.clone();
            return Ok(Defined::boxed(
                cx,
                Box::new(move |tail, t| own.form(tail, t).unwrap_or_else(|| own.integral(tail, t))),
            ));
        }
        let parts = [self.laws[0].bind(cx)?, self.laws[1].bind(cx)?];
        let route = if self.product || self.laws.iter().any(|law| !is_plain(law)) {
            Route::Mirror(if self.product { inverse(&self.laws[1]) } else { negative(&self.laws[1]) }?)
        } else {
            cx.estimated("a convolution")?;
            let [start, _] = self.support();
            let typical = self.landmarks().pop().map_or_else(|| Ok(cx.int(1)), |mark| cx.real(&(mark - &start)))?;
            Route::Plain(PlainSum::new(cx, &self.laws, Mark::new(cx, &start)?, typical, self.inner)?.into())
        };
        Ok(Box::new(Convolved { law: self.clone(), parts, route }))
    }

    fn parts(&self) -> Vec<Law> {
        self.laws.to_vec()
    }

    fn support(&self) -> [Expr; 2] {
        [Tail::Lower, Tail::Upper].map(|tail| self.combine(self.laws[0].end(tail), self.laws[1].end(tail)))
    }

    fn breakpoints(&self) -> Vec<Expr> {
        self.pairs(|law| breakpoints_of([law]))
    }

    fn landmarks(&self) -> Vec<Expr> {
        self.pairs(|law| landmarks_of([law]))
    }

    /// Both variables must be near a finite end, but either alone can reach 0 or infinity.
    fn tail_exponent(&self, tail: Tail) -> Option<Expr> {
        let end = self.combine(self.laws[0].end(tail), self.laws[1].end(tail));
        if end.is_infinite() || (self.product && end.to_integer() == Some(0)) {
            return Some(farthest(
                Tail::Lower,
                [self.laws[0].exponent_at(tail, &end)?, self.laws[1].exponent_at(tail, &end)?],
            ));
        }
        end.is_constant().then(|| Some(self.laws[0].tail_exponent(tail)? + self.laws[1].tail_exponent(tail)?))?
    }

    fn mellin(&self) -> Option<Vec<Kernel>> {
        let (first, second) = (self.laws[0].mellin().filter(|_| self.product)?, self.laws[1].mellin()?);
        (first.len() * second.len() <= 1000)
            .then(|| first.iter().flat_map(|x| second.iter().map(move |y| x * y)).collect())
    }

    fn moment_form(&self, r: &Expr) -> Option<Expr> {
        let moment = |which: usize, r: Expr| {
            self.laws[which].moment_form(&r).filter(|_| self.product).unwrap_or_else(|| self.laws[which].moment(r))
        };
        if self.product {
            return Some(moment(0, r.clone()) * moment(1, r.clone()));
        }
        let n = r.to_integer().filter(|n| (0..=20).contains(n))?;
        Some((0..=n).map(|k| binomial(n, k) * moment(0, k.into()) * moment(1, (n - k).into())).sum())
    }

    fn measure_form(&self, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
        self.form(tail, t)
    }
}

struct Convolved<R> {
    law: Convolution,
    parts: [Bound<R>; 2],
    route: Route<R>,
}

enum Route<R> {
    /// Any two laws, through the law of `−Y` or `1 / Y`.
    Mirror(Law),
    Plain(Box<PlainSum<R>>),
}

impl<R: Real> Convolved<R> {
    /// The density or a tail at `t`. `X + Y > t` is `X > t − Y`, and likewise for a product.
    fn ln_measure(&self, tail: Option<Tail>, at: &Point<R>) -> Result<R> {
        let mirror = match &self.route {
            Route::Mirror(mirror) => mirror,
            Route::Plain(sum) => return sum.ln_measure(&self.parts, tail, at),
        };
        let first = &self.parts[0];
        let (cx, t) = at.exactly(&first.cx, &Symbol::new("t"));
        if let Some(form) = self.law.form(tail, &t).filter(|_| cx.forced_method() != Some(Method::Quadrature))
            && let Some(value) = quickly(&cx, &form)?
        {
            return Ok(value.ln());
        }
        let rival = if self.law.product { scale(mirror, t) } else { shift(mirror, t) }?.bind(&cx)?;
        if let Some(tail) = tail {
            return Ok(average_tail(&cx, first, &rival, tail.other(), |x| rival.ln_tail(tail.other(), x))?.ln());
        }
        let density = |x: &Point<R>| {
            let both = (first.ln_pdf(x)? + rival.ln_pdf(x)?).exp();
            Ok(if self.law.product { both * x.x() / at.x() } else { both }.into())
        };
        Ok(integrate_over(&cx, &[first, &rival], first.overlap(&cx, &rival)?, density)?.re().ln())
    }

    /// A term's tails are only ever exponentiated, so one near 1 need not come from the other.
    fn ln_tail(&self, tail: Tail, at: &Point<R>) -> Result<R> {
        let direct = |tail| self.ln_measure(Some(tail), at);
        if self.law.inner && !self.law.product { direct(tail) } else { from_smaller(tail, direct) }
    }
}

impl<R: Real> Measures<R> for Convolved<R> {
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
        let mut both = || Ok((self.parts[0].draw(uniform)?, self.parts[1].draw(uniform)?));
        Some(both().map(|(x, y)| if self.law.product { x * y } else { x + y }))
    }
}

fn by_halves(laws: &[Law], product: bool, inner: bool) -> Result<Law> {
    match laws {
        [] => Err(Error::domain(if product { "product" } else { "cold_standby" }, "there must be at least one law")),
        [law] => Ok(law.clone()),
        _ => {
            let (first, second) = laws.split_at(laws.len() / 2);
            Law::new(Convolution {
                laws: [by_halves(first, product, true)?, by_halves(second, product, true)?],
                product,
                inner,
            })
        }
    }
}

/// The law of the sum of independent variables, convolved by halves.
///
/// Where each law is smooth from its start to infinity, partial sums are tabulated as they are
/// needed. Otherwise the integrals nest, and more than about four terms pass the limit on work.
pub fn sum(laws: &[Law]) -> Result<Law> {
    by_halves(laws, false, false)
}

/// The law of the product of independent variables that are not negative. Where all have Mellin
/// kernels its measures are H-functions, and otherwise nested integrals.
pub fn product(laws: &[Law]) -> Result<Law> {
    by_halves(laws, true, false)
}

/// The law of the quotient of two independent variables that are not negative.
pub fn ratio(above: &Law, below: &Law) -> Result<Law> {
    if let Some(law) =
        [above, below].iter().find(|law| law.end(Tail::Lower).compare(&0.into()).is_ok_and(|order| order.is_lt()))
    {
        return Err(Error::domain("ratio", format!("{law} must not take negative values")));
    }
    product(&[above.clone(), inverse(below)?])
}
