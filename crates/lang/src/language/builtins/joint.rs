//! Joint laws of dependent components.

use dists::{Law, Order};
use systems::{self as s, Baseline, Joint, Measure};

use super::argument::Argument;
use super::table;
use crate::error::Result;
use crate::language::value::{Builtin, Lifetime, Value};

pub const JOINT_LAWS: &[Builtin] = table! { call -> Joint;
    MarshallOlkin(shocks: Shocks, shapes: Numbers [Derived("ones")]),
        "Shocks such as `[([1], 1), ([2], 2), ([1, 2], 0.5)]` each kill a set of components at a rate. Component i ages as t^shape_i.",
        if let Some(shapes) = shapes { s::MarshallOlkin::with_shapes(shocks, shapes) } else { s::MarshallOlkin::new(shocks) }?;
    Lee(shocks: Shocks, shape: Number, factors: Numbers), "The same shocks, where component i ages as (factor_i t)^shape.",
        s::Lee::new(shocks, shape, factors)?;
    GumbelI(terms: Shocks), "S = exp(-sum of rate prod t_i), over terms written as shocks are.", s::GumbelI::new(terms)?;
    Crowder(rates: Numbers, shapes: Numbers, l: Number, gamma: Number [Whole(0)]),
        "S = exp(gamma^l - (gamma + sum u_i)^l), with u_i = rate_i t_i^shape_i. gamma = 0 is Hougaard's law and Lee II.",
        s::Crowder::new(rates, shapes, l, gamma)?;
    LuBhattacharyyaI(rates: Numbers, shapes: Numbers, delta: Number, m: Number), "S = exp(-sum u_i - delta (sum u_i^(1 / m))^m).",
        s::LuBhattacharyyaI::new(rates, shapes, delta, m)?;
    LuBhattacharyyaII(rates: Numbers, shapes: Numbers, gamma: Number), "S = 1 / (1 + (sum expm1(u_i)^(1 / gamma))^gamma).",
        s::LuBhattacharyyaII::new(rates, shapes, gamma)?;
    FGM(marginals: Laws, gamma: Number, on: Word [Quoted("sf")]),
        "S = prod S_i (1 + gamma prod F_i), on a list of any laws. On exponentials it is Gumbel II. \
        With on = \"cdf\", any copula couples the distribution functions instead.",
        coupled(s::FGM::new(&marginals, gamma)?, &on)?;
    Clayton(marginals: Laws, theta: Number, on: Word [Quoted("sf")]),
        "S = (sum S_i^-theta - n + 1)^(-1 / theta). On exponentials it is Oakes's law.",
        coupled(s::Clayton::new(&marginals, theta)?, &on)?;
    GumbelHougaard(marginals: Laws, theta: Number, on: Word [Quoted("sf")]),
        "S = exp(-(sum (-log S_i)^theta)^(1 / theta)). On exponentials it is Gumbel III.",
        coupled(s::GumbelHougaard::new(&marginals, theta)?, &on)?;
    Frank(marginals: Laws, theta: Number, on: Word [Quoted("sf")]),
        "S = -log(1 + prod expm1(-theta S_i) / expm1(-theta)^(n - 1)) / theta. A pair may have a negative theta.",
        coupled(s::Frank::new(&marginals, theta)?, &on)?;
    GaussianCopula(marginals: Laws, rho: Number, on: Word [Quoted("sf")]),
        "A pair whose normal scores are bivariate normal, with correlation rho.",
        coupled(s::GaussianCopula::new(&marginals, rho)?, &on)?;
    Freund(a: Number, b: Number, a_after: Number, b_after: Number),
        "Two components fail at rates a and b, and the survivor goes on at its later rate.", s::Freund::new(a, b, a_after, b_after)?;
    BlockBasu(rate1: Number, rate2: Number, rate12: Number), "Marshall and Olkin's pair, given that they do not fail at once.",
        s::BlockBasu::new(rate1, rate2, rate12)?;
    Sarkar(rate1: Number, rate2: Number, rate12: Number), "A pair with Marshall and Olkin's marginals and minimum, but no ties.",
        s::Sarkar::new(rate1, rate2, rate12)?;
    Downton(rate1: Number, rate2: Number, rho: Number), "Two exponentials with correlation rho, from a shared geometric number of stages.",
        s::Downton::new(rate1, rate2, rho)?;
    Cowan(rate1: Number, rate2: Number, phi: Number),
        "S = exp(-(x + y + sqrt(x^2 + y^2 - 2 x y cos(phi))) / 2), with x = rate1 t_1 and y = rate2 t_2.",
        s::Cowan::new(rate1, rate2, phi)?;
};

pub const DEPENDENCE: &[Builtin] = table! { call -> Number;
    joint_sf(J: Joint, times: Numbers), "The probability that each component outlives its own time.", J.sf(times);
    joint_cdf(J: Joint, times: Numbers), "The probability that each component has failed by its own time.", J.cdf(times);
    joint_pdf(J: Joint, times: Numbers), "The joint density. Components that one shock kills have the density along their tie.", J.pdf(times);
    marginal(J: Joint, i: Count) -> Law, "The law of component i.",
        Value::Law(Lifetime { law: J.marginal(i as usize)?, marginal_of: Some((J, i)) });
    correlation(J: Joint, i: Count [Whole(1)], j: Count [Whole(2)]), "Pearson's correlation of components i and j.",
        J.correlation(i as usize, j as usize);
    kendall_tau(J: Joint, i: Count [Whole(1)], j: Count [Whole(2)]), "Kendall's tau of components i and j.",
        J.kendall_tau(i as usize, j as usize);
    independent(J: Joint) -> Joint, "Independent components with the true marginals.", J.independent()?;
    uncoupled(J: Joint) -> Joint, "The joint law with its interaction terms dropped.", J.uncoupled()?;
    independence_error(system: Law, measure: Word, t: Number, baseline: Word [Quoted("independent")]),
        "(dependent - baseline) / baseline, of \"sf\", \"hazard\", \"reversed_hazard\", \"mrl\" or \"aging_intensity\". The other baseline is \"uncoupled\".",
        s::independence_error(&system, measure.choice(MEASURES)?, t, baseline.choice(BASELINES)?);
    orthant_dependence(J: Joint) -> Names,
        "Which hold of positive and negative dependence in the upper orthant (PUOD, NUOD) and the lower (PLOD, NLOD): a numerical finding.",
        orthants(&J)?;
    order(X: Law, Y: Law, kind: Word) -> Words,
        "less, greater, equal or neither, in the order \"st\", \"fr\", \"rfr\", \"mrl\", \"lr\", \"af\" or \"ai\": a numerical finding.",
        order(&X, &Y, kind.choice(ORDERS)?)?;
};

const MEASURES: &[(&str, Measure)] = &[
    ("sf", Measure::Sf),
    ("hazard", Measure::Hazard),
    ("reversed_hazard", Measure::ReversedHazard),
    ("mrl", Measure::Mrl),
    ("aging_intensity", Measure::AgingIntensity),
];
const BASELINES: &[(&str, Baseline)] = &[("independent", Baseline::Independent), ("uncoupled", Baseline::Uncoupled)];
/// Each order, and what tells against it.
const ORDERS: &[(&str, (Order, &str))] = &[
    ("st", (Order::Stochastic, "the survival functions cross")),
    ("fr", (Order::FailureRate, "the hazards cross")),
    ("rfr", (Order::ReversedFailureRate, "the reversed hazards cross")),
    ("mrl", (Order::MeanResidualLife, "the mean residual lives cross")),
    ("lr", (Order::LikelihoodRatio, "the ratio of the densities turns")),
    ("af", (Order::AgingFaster, "the ratio of the hazards turns")),
    ("ai", (Order::AgingIntensity, "the aging intensities cross")),
];

/// A copula on the functions that `on` names.
fn coupled(copula: Joint, on: &Argument) -> Result<Joint> {
    Ok(if on.choice(&[("sf", false), ("cdf", true)])? { copula.on_cdfs()? } else { copula })
}

fn times(times: &[f64]) -> String {
    times.iter().map(|&t| crate::cell::rounded(t, 6)).collect::<Vec<_>>().join(", ")
}

fn orthants(joint: &Joint) -> Result<Value> {
    let found = joint.orthant_dependence()?;
    let failures: String = found.failing().map(|(name, at)| format!("; {name} fails at [{}]", times(at))).collect();
    let words = format!("[{}]", found.holding().collect::<Vec<_>>().join(", "));
    Ok(Value::Finding(words.into(), format!("searched {} points{failures}", found.points()).into()))
}

fn order(x: &Law, y: &Law, (kind, event): (Order, &str)) -> Result<Value> {
    let found = dists::order(x, y, kind)?;
    let ([from, to], crossings) = (found.range(), found.crossings());
    let witness = if crossings.is_empty() { String::new() } else { format!("; {event} at {}", times(crossings)) };
    Ok(Value::Finding(found.to_string().into(), format!("searched t from {from:.3e} to {to:.3e}{witness}").into()))
}
