//! Laws, their measures, and stress-strength models.

use dists::{Exponential, Gamma, Law, Pathway, Weibull};
use stress_strength::{s_out_of_k_reliability, s_out_of_k_unreliability};

use super::{Builtin, Call, table};
use crate::failure::Result;

pub const DISTRIBUTIONS: &[Builtin] = table! {
    "Exponential(rate)", "sf = exp(-rate x).", |c| Exponential::new(c.number(0)?)?;
    "Gamma(shape, scale = 1 / rate, rate = 1 / scale)", "pdf ~ x^(shape - 1) exp(-x / scale). Give the scale, or the rate by name.", |c| gamma(c)?;
    "Weibull(shape, scale)", "sf = exp(-(x / scale)^shape).", |c| Weibull::new(c.number(0)?, c.number(1)?)?;
    "Pathway(a, delta, eta, q, gamma = delta - 1)",
        "pdf ~ x^gamma [1 - a (1 - q) x^delta]^(eta / (1 - q)), and x^gamma exp(-a eta x^delta) at q = 1.", |c| pathway(c)?;
};

pub const MEASURES: &[Builtin] = table! {
    "pdf(D, t)", "The density.", |c| c.law(0)?.pdf(c.number(1)?);
    "cdf(D, t)", "The distribution function, P(X <= t).", |c| c.law(0)?.cdf(c.number(1)?);
    "sf(D, t)", "The survival function, P(X > t).", |c| c.law(0)?.sf(c.number(1)?);
    "logpdf(D, t)", "The log of the density.", |c| c.law(0)?.logpdf(c.number(1)?);
    "logcdf(D, t)", "The log of the distribution function.", |c| c.law(0)?.logcdf(c.number(1)?);
    "logsf(D, t)", "The log of the survival function.", |c| c.law(0)?.logsf(c.number(1)?);
    "hazard(D, t)", "pdf / sf.", |c| c.law(0)?.hazard(c.number(1)?);
    "cumhazard(D, t)", "-log(sf).", |c| c.law(0)?.cumhazard(c.number(1)?);
    "reversed_hazard(D, t)", "pdf / cdf.", |c| c.law(0)?.reversed_hazard(c.number(1)?);
    "aging_intensity(D, t)", "t hazard / cumhazard.", |c| c.law(0)?.aging_intensity(c.number(1)?);
    "mrl(D, t)", "The mean residual life, E[X - t given X > t].", |c| c.law(0)?.mrl(c.number(1)?);
    "quantile(D, p)", "The point below which the probability is p.", |c| c.law(0)?.quantile(c.number(1)?);
    "isf(D, p)", "The point above which the probability is p.", |c| c.law(0)?.isf(c.number(1)?);
    "moment(D, r)", "E[X^r], for real r. It is `inf` where a tail is too heavy.", |c| c.law(0)?.moment(c.number(1)?);
    "mean(D)", "The mean, or mean time to failure.", |c| c.law(0)?.mean();
    "variance(D)", "The variance.", |c| c.law(0)?.variance();
    "skewness(D)", "The skewness.", |c| c.law(0)?.skewness();
    "kurtosis(D)", "The kurtosis, not the excess: it is 3 for a normal law.", |c| c.law(0)?.kurtosis();
    "expect(D, f)", "E[f(X)].", |c| c.law(0)?.expect(c.function(1)?);
};

pub const STRESS_STRENGTH: &[Builtin] = table! {
    "reliability(strength, stress, s = 1, k = 1)", "The probability that at least s of k independent strengths exceed one common stress.",
        |c| s_out_of_k_reliability(&c.law(0)?, &c.law(1)?, c.count(2, 1)?, c.count(3, 1)?);
    "unreliability(strength, stress, s = 1, k = 1)", "1 - reliability, accurate when tiny.",
        |c| s_out_of_k_unreliability(&c.law(0)?, &c.law(1)?, c.count(2, 1)?, c.count(3, 1)?);
};

fn gamma(call: &Call) -> Result<Law> {
    match (call.has(1), call.has(2)) {
        (true, false) => Ok(Gamma::new(call.number(0)?, call.number(1)?)?),
        (false, true) => Ok(Gamma::with_rate(call.number(0)?, call.number(2)?)?),
        _ => Err(call.usage("give either the scale or the rate")),
    }
}

fn pathway(call: &Call) -> Result<Law> {
    let (a, delta, eta, q) = (call.number(0)?, call.number(1)?, call.number(2)?, call.number(3)?);
    Ok(if call.has(4) {
        Pathway::with_gamma(a, delta, eta, q, call.number(4)?)
    } else {
        Pathway::new(a, delta, eta, q)
    }?)
}
