//! Laws and their measures.

use dists::{self as d, Exponential, Gamma, Pathway, Trend, Weibull};
use systems::Copies;

use super::systems::Failing;
use super::table;
use crate::language::value::{Builtin, Value};

pub const DISTRIBUTIONS: &[Builtin] = table! { call -> Law;
    Exponential(rate: Number), "sf = exp(-rate x).", Exponential::new(rate)?;
    Gamma(shape: Number, scale: Number [Preferred("1 / rate")], rate: Number [Derived("1 / scale")]),
        "pdf ~ x^(shape - 1) exp(-x / scale). Give the scale, or the rate by name.",
        match (scale, rate) {
            (Some(scale), None) => Gamma::new(shape, scale)?,
            (None, Some(rate)) => Gamma::with_rate(shape, rate)?,
            _ => return Err(call.usage("give either the scale or the rate")),
        };
    Weibull(shape: Number, scale: Number), "sf = exp(-(x / scale)^shape).", Weibull::new(shape, scale)?;
    Pathway(a: Number, delta: Number, eta: Number, q: Number, gamma: Number [Derived("delta - 1")]),
        "pdf ~ x^gamma [1 - a (1 - q) x^delta]^(eta / (1 - q)), and x^gamma exp(-a eta x^delta) at q = 1.",
        if let Some(gamma) = gamma { Pathway::with_gamma(a, delta, eta, q, gamma) } else { Pathway::new(a, delta, eta, q) }?;
    QWeibull(shape: Number, scale: Number, q: Number), "`Pathway(scale^-shape, shape, 1, q)`: its identifiable form, for q < 2.",
        d::QWeibull::new(shape, scale, q)?;
    Normal(mu: Number, sigma: Number), "The normal law.", d::Normal::new(mu, sigma)?;
    LogNormal(mu: Number, sigma: Number), "The law of exp(X), for a normal X.", d::LogNormal::new(mu, sigma)?;
    Uniform(lo: Number, hi: Number), "The uniform law.", d::Uniform::new(lo, hi)?;
    Beta(a: Number, b: Number), "pdf ~ x^(a - 1) (1 - x)^(b - 1).", d::Beta::new(a, b)?;
    LogLogistic(shape: Number, scale: Number), "sf = 1 / (1 + (x / scale)^shape).", d::LogLogistic::new(shape, scale)?;
    Frechet(shape: Number, scale: Number), "cdf = exp(-(x / scale)^-shape).", d::Frechet::new(shape, scale)?;
    Lindley(theta: Number), "pdf = theta^2 (1 + x) exp(-theta x) / (1 + theta).", d::Lindley::new(theta)?;
    GeneralizedGamma(shape: Number, power: Number, scale: Number), "pdf ~ u^(shape power - 1) exp(-u^power), with u = x / scale.",
        d::GeneralizedGamma::new(shape, power, scale)?;
    GammaWeibull(alpha: Number, mu: Number, a: Number, kappa: Number), "pdf ~ x^(alpha - 1) exp(-mu x - a x^kappa).",
        d::GammaWeibull::new(alpha, mu, a, kappa)?;
    Kratzel(gamma: Number, b1: Number, delta1: Number, b2: Number, delta2: Number), "pdf ~ x^gamma exp(-b1 x^delta1 - b2 x^-delta2).",
        d::Kratzel::new(gamma, b1, delta1, b2, delta2)?;
    FoxH(m: Count, n: Count, a: ScaledPairs, b: ScaledPairs, scale: Number [Whole(1)]), "pdf ~ `foxh(m, n, a, b, x / scale)`.",
        d::FoxH::new(m as usize, n as usize, &a, &b, scale)?;
    TransmutedWeibull(shape: Number, scale: Number, lambda: Number),
        "cdf = (1 + lambda) W - lambda W^2, with W the Weibull cdf and lambda from -1 to 1.",
        d::TransmutedWeibull::new(shape, scale, lambda)?;
    ExponentiatedWeibull(shape: Number, scale: Number, power: Number), "cdf = W^power, with W the Weibull cdf.",
        d::ExponentiatedWeibull::new(shape, scale, power)?;
    ModifiedWeibull(a: Number, b: Number, shape: Number), "sf = exp(-a x - b x^shape).", d::ModifiedWeibull::new(a, b, shape)?;
    Gompertz(a: Number, b: Number), "hazard = a exp(b x).", d::Gompertz::new(a, b)?;
    BurrXII(c: Number, k: Number, scale: Number), "sf = (1 + (x / scale)^c)^-k.", d::BurrXII::new(c, k, scale)?;
    Lomax(shape: Number, scale: Number), "sf = (1 + x / scale)^-shape.", d::Lomax::new(shape, scale)?;
    Pareto(shape: Number, scale: Number), "sf = (scale / x)^shape, from x = scale on.", d::Pareto::new(shape, scale)?;
    Rayleigh(scale: Number), "sf = exp(-(x / scale)^2 / 2).", d::Rayleigh::new(scale)?;
    BirnbaumSaunders(shape: Number, scale: Number), "(sqrt(u) - 1 / sqrt(u)) / shape is standard normal, with u = x / scale.",
        d::BirnbaumSaunders::new(shape, scale)?;
    InverseGaussian(mean: Number, shape: Number), "pdf ~ x^-1.5 exp(-shape (x - mean)^2 / (2 mean^2 x)).", d::InverseGaussian::new(mean, shape)?;
    Gumbel(mu: Number, sigma: Number), "The law of the maximum: cdf = exp(-exp(-(x - mu) / sigma)).", d::Gumbel::new(mu, sigma)?;
    Logistic(mu: Number, sigma: Number), "cdf = 1 / (1 + exp(-(x - mu) / sigma)).", d::Logistic::new(mu, sigma)?;
    Stable(alpha: Number, beta: Number), "The standard stable law, in Nolan's parametrisation 1.", d::Stable::new(alpha, beta)?;
    Kumaraswamy(a: Number, b: Number), "sf = (1 - x^a)^b, between 0 and 1.", d::Kumaraswamy::new(a, b)?;
    Mixture(parts: WeightedLaws), "A list of pairs (weight, distribution), whose weights sum to 1.", d::Mixture::new(parts)?;
    FromSurvival(f: Function, support: Range [HalfLine]), "Your own law, from its survival function.",
        d::FromSurvival::with_support(f, support.0, support.1)?;
    FromCdf(f: Function, support: Range [HalfLine]), "Your own law, from its distribution function.",
        d::FromCdf::with_support(f, support.0, support.1)?;
    FromHazard(f: Function, support: Range [HalfLine]), "Your own law, from its hazard.",
        d::FromHazard::with_support(f, support.0, support.1)?;
    FromDensity(f: Function, support: Range [HalfLine]), "Your own law, from any multiple of its density.",
        d::FromDensity::with_support(f, support.0, support.1)?;
};

pub const GENERATORS: &[Builtin] = table! { call -> Law;
    exponentiated(D: Law, a: Number), "cdf = G^a, where G is the cdf of D.", d::exponentiated(&D, a)?;
    kumaraswamy(D: Law, a: Number, b: Number), "cdf = 1 - (1 - G^a)^b.", d::kumaraswamy(&D, a, b)?;
    beta_generated(D: Law, a: Number, b: Number), "The cdf of `Beta(a, b)` at G.", d::beta_generated(&D, a, b)?;
    marshall_olkin(D: Law, p: Number), "sf = p S / (1 - (1 - p) S), where S is the sf of D.", d::marshall_olkin(&D, p)?;
    alpha_power(D: Law, alpha: Number), "cdf = (alpha^G - 1) / (alpha - 1), and G at alpha = 1.", d::alpha_power(&D, alpha)?;
    transmuted(D: Law, lambda: Number), "cdf = (1 + lambda) G - lambda G^2, with lambda from -1 to 1.", d::transmuted(&D, lambda)?;
};

pub const TRANSFORMS: &[Builtin] = table! { call -> Law;
    shift(D: Law, by: Number), "The law of X + by.", d::shift(&D, by)?;
    scale(D: Law, by: Number), "The law of by X, for positive `by`.", d::scale(&D, by)?;
    inverse(D: Law), "The law of 1 / X.", d::inverse(&D)?;
    power(D: Law, r: Number), "The law of X^r.", d::power(&D, r)?;
    log_of(D: Law), "The law of log(X).", d::log_of(&D)?;
    exp_of(D: Law), "The law of exp(X).", d::exp_of(&D)?;
    truncate(D: Law, lo: Number, hi: Number [Derived("inf")]), "The law of X given lo < X <= hi.", d::truncate(&D, lo, hi.unwrap_or_else(d::Expr::infinity))?;
    order_statistic(D: Law, k: Count, n: Count), "The law of the k-th smallest of n independent variables.", d::order_statistic(&D, k, n)?;
    scale_hazard(D: Law, by: Number), "The law whose survival function is sf^by.", d::scale_hazard(&D, by)?;
    product(D: Components [Repeats]), "The law of a product of independent variables that are not negative.",
        d::product(&D.concat().iter().map(Copies::laws).collect::<d::Result<Vec<_>>>()?.concat())?;
    ratio(numerator: Law, denominator: Law), "The law of a quotient of independent variables that are not negative.",
        d::ratio(&numerator, &denominator)?;
};

pub const MEASURES: &[Builtin] = table! { call -> Number;
    pdf(D: Law, t: Number), "The density.", D.pdf(t);
    cdf(D: Failing, t: Number), "The distribution function, P(X <= t).", match D { Failing::Law(own) => own.cdf(t), Failing::Network(own) => own.cdf(t) };
    sf(D: Failing, t: Number), "The survival function, P(X > t).", match D { Failing::Law(own) => own.sf(t), Failing::Network(own) => own.sf(t) };
    logpdf(D: Law, t: Number), "The log of the density.", D.logpdf(t);
    logcdf(D: Law, t: Number), "The log of the distribution function.", D.logcdf(t);
    logsf(D: Law, t: Number), "The log of the survival function.", D.logsf(t);
    hazard(D: Law, t: Number), "pdf / sf.", D.hazard(t);
    cumhazard(D: Law, t: Number), "The cumulative hazard, -log(sf).", D.cumhazard(t);
    reversed_hazard(D: Law, t: Number), "pdf / cdf.", D.reversed_hazard(t);
    aging_intensity(D: Law, t: Number), "t hazard / cumhazard.", D.aging_intensity(t);
    mrl(D: Law, t: Number), "The mean residual life, E[X - t given X > t].", D.mrl(t);
    mean_inactivity(D: Law, t: Number), "The mean inactivity time, E[t - X given X <= t].", D.mean_inactivity(t);
    quantile(D: Law, p: Number), "The point below which the probability is p.", D.quantile(p);
    isf(D: Law, p: Number), "The point above which the probability is p.", D.isf(p);
    median(D: Law), "The quantile at 0.5.", D.median();
    mode(D: Law), "The point at which the density is highest. It is an error if there are several.", D.mode();
    moment(D: Law, r: Number), "E[X^r], for real r. It is `inf` where a tail is too heavy.", D.moment(r);
    incomplete_moment(D: Law, r: Number, t: Number), "The part of E[X^r] that comes from X <= t.", D.incomplete_moment(r, t);
    mean(D: Law), "The mean, or mean time to failure.", D.mean();
    variance(D: Law), "The variance.", D.variance();
    skewness(D: Law), "The skewness.", D.skewness();
    kurtosis(D: Law), "The kurtosis, not the excess: it is 3 for a normal law.", D.kurtosis();
    expect(D: Law, f: Function), "E[f(X)].", D.expect(f);
    mgf(D: Law, s: Number), "The moment generating function, E[exp(s X)].", D.mgf(s);
    entropy(D: Law), "Shannon's entropy, in nats.", D.entropy();
    renyi_entropy(D: Law, order: Number), "log(integral of pdf^order) / (1 - order), and Shannon's entropy at order 1.", D.renyi_entropy(order);
    lorenz(D: Law, p: Number), "The share of the mean that comes from the lowest share p of the values.", D.lorenz(p);
    gini(D: Law), "Gini's index.", D.gini();
    hazard_shape(D: Law) -> Words, "constant, increasing, decreasing, bathtub, unimodal, or the hazard's stretches in order: a numerical finding.",
        D.hazard_shape().map(|trend| finding(trend.to_string(), &[trend]))?;
    aging_classes(D: Law) -> Names,
        "Whether the hazard (IFR, DFR), its average (IFRA, DFRA) and the aging intensity (IAI, DAI) increase or decrease: a numerical finding.",
        D.aging_classes().map(|(classes, trends)| finding(format!("[{}]", classes.join(", ")), &trends))?;
};

fn finding(words: String, trends: &[Trend]) -> Value {
    let [from, to] = trends[0].range();
    let describe =
        |(trend, name): (&Trend, &str)| match trend.turns().iter().map(|t| format!("{t:.4e}")).collect::<Vec<_>>() {
            turns if turns.is_empty() => format!("the {name} is {trend}"),
            turns => format!("the {name} turns at {}", turns.join(", ")),
        };
    let found: Vec<String> = trends.iter().zip(["hazard", "average hazard", "aging intensity"]).map(describe).collect();
    Value::Finding(words.into(), format!("searched t from {from:.3e} to {to:.3e}; {}", found.join("; ")).into())
}
