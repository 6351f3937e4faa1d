//! Stress-strength interference: strengths of one law against a common stress.
//!
//! At least `s` of `k` hold with the chance `∫ Σ_{j ≥ s} C(k, j) S(x)^j F(x)^(k − j) dG(x)`, where `G` is the stress's
//! law (Bhattacharyya and Johnson 1974). The product for proportional hazards is used up to 200 factors. That is a
//! choice: it keeps the expression small, and the integral's cost hardly grows with `k`.

use dists::specfun::{Complex, Extent, Formula, GammaBeta, Method, binomial, integral};
use dists::{
    Bound, Context, Error, Expr, Kernel, Kind, Law, Notation, Point, Real, Result, Tail, average_tail, quickly,
};

/// The most strengths for which a proof is tried.
const MAX_PROVED: u32 = 2000;

/// The probability that at least `s` of `k` strengths exceed the stress, or that fewer do.
struct Interference {
    strength: Law,
    stress: Law,
    s: u32,
    k: u32,
    holds: bool,
    form: Option<Expr>,
    /// Whether the form is elementary.
    proportional: bool,
}

/// `P(Y > X)` is `1 / 2πi` times the integral of `E[Y^s] E[X^−s] / s`, right of the origin.
fn exceeds(y: &Law, x: &Law) -> Option<Expr> {
    let (above, below) = (y.mellin()?, x.mellin()?);
    let term = |y: &Kernel, x: &Kernel| (y * &x.substitute(0, -1)).over_s().inverse_transform(1);
    Some(above.iter().flat_map(|y| below.iter().map(move |x| term(y, x))).sum())
}

/// The ratio of the stress's hazard to the strength's, where their families make that a constant.
fn hazard_ratio(strength: &Law, stress: &Law) -> Option<Expr> {
    match (strength.kind(), stress.kind()) {
        (Kind::Exponential(own), Kind::Exponential(other)) => Some(other / own),
        (Kind::Weibull(shape, own), Kind::Weibull(same, other)) if shape == same => Some((own / other).pow(shape)),
        (Kind::Pathway([a, delta, own, q]), Kind::Pathway([b, power, other, r]))
            if (&a, &delta, &q) == (&b, &power, &r) =>
        {
            Some((other + 1 - &q) / (own + 1 - q))
        }
        _ => None,
    }
}

impl Interference {
    fn call(strength: &Law, stress: &Law, s: u32, k: u32, holds: bool) -> Expr {
        // With proportional hazards the chance of failure is the product of j / (j + ratio): Princy (53).
        let ratio =
            hazard_ratio(strength, stress).filter(|ratio| k.saturating_sub(s) < 200 && (k > 1 || !ratio.is_constant()));
        let ln_failure = ratio.map(|ratio| -(s.max(1)..=k).map(|j| (&ratio / j).ln_1p()).sum::<Expr>());
        let (proportional, elementary) =
            (ln_failure.is_some(), ln_failure.map(|log| if holds { -log.exp_m1() } else { log.exp() }));
        let by_kernel = || if holds { exceeds(strength, stress) } else { exceeds(stress, strength) };
        let form = elementary.or_else(|| (k == 1).then(by_kernel).flatten());
        let interference = Self { strength: strength.clone(), stress: stress.clone(), s, k, holds, form, proportional };
        if s == 0 || s > k {
            return Expr::invalid(Error::domain(interference.name(), format!("s = {s} must be from 1 to k = {k}")));
        }
        Expr::formula(interference)
    }

    fn name(&self) -> &'static str {
        if self.holds { "reliability" } else { "unreliability" }
    }

    /// The log of the probability of the outcome under the stress `at`. For several strengths it is
    /// a binomial tail, and so a tail of `order`, the beta law of an order statistic.
    fn ln_outcome<R: Real>(&self, strength: &Bound<R>, order: Option<&GammaBeta<R>>, at: &Point<R>) -> Result<R> {
        let ln_single = strength.ln_tail(if self.holds { Tail::Upper } else { Tail::Lower }, at)?;
        let Some(order) = order.filter(|_| !ln_single.is_infinite() && !ln_single.is_zero()) else {
            return Ok(ln_single);
        };
        let (single, other) = (ln_single.exp(), -ln_single.exp_m1());
        if single.sign().is_err() || other.sign().is_err() {
            // One outcome is too rare for the scalar, and the binomial tail is within k times that of it.
            return Ok(if single.estimate() < 0.5 { ln_single } else { ln_single * self.k as i32 });
        }
        Ok(order.tails(&(single * self.others() as i32), &other)?.ln_lower())
    }

    /// How many strengths must go the way of the outcome.
    fn needed(&self) -> u32 {
        if self.holds { self.s } else { self.k - self.s + 1 }
    }

    fn others(&self) -> u32 {
        self.k - self.needed() + 1
    }

    /// The integral as an expression, with the binomial tail written out.
    fn integral(&self) -> Expr {
        let integrand = |x: &Expr| {
            let (holds, fails) = (self.strength.sf(x), self.strength.cdf(x));
            let (single, other) = if self.holds { (holds, fails) } else { (fails, holds) };
            let term = |j: u32| {
                binomial(self.k, j) * single.pow(j) * if j < self.k { other.pow(self.k - j) } else { 1.into() }
            };
            self.stress.pdf(x) * (self.needed()..=self.k).map(term).sum::<Expr>()
        };
        integral(integrand, self.stress.end(Tail::Lower), self.stress.end(Tail::Upper))
    }

    fn quadrature<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        if cx.is_proving() && self.k <= MAX_PROVED {
            return cx.complex(&self.integral());
        }
        let (strength, stress) = (self.strength.bind(cx)?, self.stress.bind(cx)?);
        let order = (self.k > 1)
            .then(|| GammaBeta::new(cx, &self.needed().into(), &Expr::from(self.others()).recip()))
            .transpose()?;
        let tail = if self.holds { Tail::Upper } else { Tail::Lower };
        average_tail(cx, &stress, &strength, tail, |at| self.ln_outcome(&strength, order.as_ref(), at))
            .map(Complex::from)
    }
}

impl Formula for Interference {
    fn notation(&self) -> Notation {
        let counts = [Notation::Named("s", self.s.into()), Notation::Named("k", self.k.into())]
            .into_iter()
            .filter(|_| self.k > 1);
        Notation::Call(
            self.name(),
            [self.strength.notation(), self.stress.notation()].into_iter().chain(counts).collect(),
        )
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        self.strength.check(cx)?;
        self.stress.check(cx)?;
        let by_kernel = match (cx.forced_method(), &self.form) {
            (Some(Method::Quadrature), _) | (None, None) => None,
            (Some(_), None) => return Err(Error::domain(self.name(), "these laws have no Mellin kernel")),
            (_, Some(form)) => quickly(cx, form)?,
        };
        by_kernel
            .inspect(|_| {
                cx.note(|| if self.proportional { "by proportional hazards" } else { "by Mellin kernels" }.into())
            })
            .map_or_else(|| self.quadrature(cx), |value| Ok(value.into()))
    }

    fn extent(&self) -> Extent {
        Extent::Probability
    }

    fn closed_form(&self) -> Option<Expr> {
        self.form.clone()
    }
}

/// `P(strength > stress)`, for independent variables.
///
/// It is an H-function where both laws have Mellin kernels and that is the quicker route, and
/// otherwise the integral of the stress's density times the strength's survival function.
pub fn reliability(strength: &Law, stress: &Law) -> Expr {
    Interference::call(strength, stress, 1, 1, true)
}

/// `1 − reliability`, with its relative accuracy however small it is.
///
/// ```
/// use stress_strength::{dists::Exponential, unreliability};
/// let failure = unreliability(&Exponential::new(1e-40)?, &Exponential::new(1)?);
/// assert_eq!(failure.digits(10)?.to_string(), "1.000000000e-40");
/// # Ok::<(), stress_strength::Error>(())
/// ```
pub fn unreliability(strength: &Law, stress: &Law) -> Expr {
    Interference::call(strength, stress, 1, 1, false)
}

/// The probability that at least `s` of `k` independent strengths exceed one common stress.
pub fn s_out_of_k_reliability(strength: &Law, stress: &Law, s: u32, k: u32) -> Expr {
    Interference::call(strength, stress, s, k, true)
}

/// The complement of [`s_out_of_k_reliability`], with its relative accuracy however small it is.
pub fn s_out_of_k_unreliability(strength: &Law, stress: &Law, s: u32, k: u32) -> Expr {
    Interference::call(strength, stress, s, k, false)
}
