//! Bhattacharjee, Nanda and Patra (2025) print claims, not tables.

use rayon::prelude::*;

use crate::common::{agrees, eval, foxrel};

const DEFINITIONS: &str = r#"
    M2 = [([1], 1), ([2], 2), ([1, 2], 0.5)]; G2 = GumbelI([([1], 1), ([2], 2), ([1, 2], 1.5)])
    M3 = [([1], 1), ([2], 2), ([3], 0.5), ([1, 2], 0.3), ([1, 3], 0.2), ([2, 3], 0.1), ([1, 2, 3], 0.4)]
    shocks(p) = [([1], 1), ([2], 2), ([1, 2], 2 * p)]
    r = [1, 2, 0.5]; a = [1, 2, 1.5]; E = Exponential(1); W = [E, Weibull(2, 2^-0.5), Weibull(1.5, 2^(2/3))]
    U(t) = t + 2 * t^2 + t^1.5 / 2; dU(t) = 1 + 4 * t + 0.75 * sqrt(t)
    V(t, m) = t^(1/m) + (2 * t^2)^(1/m) + (t^1.5 / 2)^(1/m)
    dV(t, m) = (t^(1/m) + 2 * (2 * t^2)^(1/m) + 1.5 * (t^1.5 / 2)^(1/m)) / t
    G(t) = cdf(parallel(W), t); dG(t) = pdf(parallel(W), t)
    true(system, measure, t) = independence_error(system, measure, t)
    dropped(system, measure, t) = independence_error(system, measure, t, "uncoupled")
    near(x, y) = abs(x - y) + 1 < 1 + 1e-20 * abs(y)
    mass2(S, t) = 1 - 2 * S(t, 0) + S(t, t)
"#;

enum Check {
    /// A comparison that is true for `p` in 0.1, 0.5 and 0.9, and `t` from 0.01 to 3.
    Always(&'static str),
    /// A search and its finding, for those `p`.
    Finds(&'static str, &'static str),
    /// A quantity, its value as another program found it, and the paper's value where that differs.
    Is(&'static str, &'static str, &'static str),
    /// A law that is refused, and the negative probability that its formula gives.
    Refused(&'static str, &'static str, &'static str),
}
use Check::{Always, Finds, Is, Refused};

const HOLDS: bool = true;
const FAILS: bool = false;

#[rustfmt::skip]
const CLAIMS: &[(&str, bool, &[Check])] = &[
    ("Proposition 2.1(i): PUOD means over-assessment in series", FAILS, &[
        Finds("orthant_dependence(MarshallOlkin(shocks(p)))", "[PUOD, PLOD]"),
        Is(r#"true(series(MarshallOlkin(M2)), "sf", 1)"#, "0.6487", "")]),
    ("Proposition 2.1(ii): PLOD means over-assessment in parallel", HOLDS, &[
        Finds("orthant_dependence(Clayton(W, 3 * p))", "[PUOD, PLOD]"),
        Always(r#"true(parallel(Clayton(W, 3 * p)), "sf", t) < 0"#)]),
    ("Proposition 2.1: those conditions are equivalent to the signs", FAILS, &[
        Always("C(u, v) = u * v + u * (1 - u) * (1 - 2 * u) * v * (1 - v) * (1 - 2 * v); C(p, p) >= p^2"),
        Is("h(u) = u * (1 - u) * (1 - 2 * u); h(1/4) * h(3/4)", "-0.008789", "")]),
    ("Proposition 2.2: opposite signs for two components, with the true marginals", HOLDS, &[
        Always(r#"J = Cowan(1, 2, 3 * p); true(series(J), "sf", t) * true(parallel(J), "sf", t) < 0"#),
        Always(r#"J = GumbelI(shocks(p)); true(series(J), "sf", t) * true(parallel(J), "sf", t) < 0"#)]),
    ("Proposition 2.2 with the interaction dropped", FAILS, &[
        Is(r#"dropped(series(MarshallOlkin(M2)), "sf", 1)"#, "-0.3935", ""),
        Is(r#"dropped(parallel(MarshallOlkin(M2)), "sf", 1)"#, "-0.3935", "")]),
    ("Definition 2.4(vi), with a falling ratio of hazards, implies the AI order", FAILS, &[
        Finds(r#"order(E, Weibull(1 + p, 1), "af")"#, "greater"),
        Is("aging_intensity(E, 1) - aging_intensity(Weibull(2, 1), 1)", "-1.000", "")]),
    ("Remark 2.2, Proposition 2.3, Corollary 2.1: an order fixes the sign of its error", HOLDS, &[
        Finds(r#"J = Clayton(W, p); order(series(J), series(independent(J)), "fr")"#, "greater"),
        Always(r#"S = series(Clayton(W, p)); true(S, "hazard", t) < 0 < true(S, "sf", t)"#)]),
    ("Lemmas 3.1 to 3.5: the aging intensity lies between the least and greatest shape", HOLDS, &[
        Always("1 < aging_intensity(series(MarshallOlkin(M3, [1, 1 + p, 2])), t) < 2")]),
    ("Marshall-Olkin and Lee: LR order and over-assessment, with the interaction dropped", HOLDS, &[
        Finds(r#"J = MarshallOlkin(shocks(p)); order(series(J), series(uncoupled(J)), "lr")"#, "less"),
        Finds(r#"J = Lee(shocks(p), 2, [1, 1.5]); order(series(J), series(uncoupled(J)), "lr")"#, "less"),
        Always(r#"near(dropped(series(MarshallOlkin(shocks(p))), "sf", t), expm1(-2 * p * t))"#),
        Always(r#"near(dropped(series(Lee(shocks(p), 2, [1, 1.5])), "sf", t), expm1(-2 * p * (1.5 * t)^2))"#),
        Always(r#"near(1 + true(series(MarshallOlkin(shocks(p))), "aging_intensity", t), 1)"#)]),
    ("The same with the true marginals, which is the paper's definition (2.2)", FAILS, &[
        Finds(r#"J = MarshallOlkin(shocks(p)); order(series(J), series(independent(J)), "lr")"#, "greater"),
        Is(r#"true(series(MarshallOlkin(M2)), "sf", 1)"#, "0.6487", "-0.3935")]),
    ("Marshall-Olkin in parallel: the limit of the inner sum", FAILS, &[
        Is("sf(parallel(MarshallOlkin(M3)), 0.5)", "0.691935", "0.953666")]),
    ("Gumbel I is a distribution for any constants from 0", FAILS, &[
        Refused("GumbelI([([1], 1), ([2], 1), ([1, 2], 2)])", "mass2((x, y) -> exp(-x - y - 2 * x * y), 0.1)", "-0.00716"),
        Refused("GumbelI([([1], 1), ([2], 1), ([3], 1), ([1, 2], 0.5), ([1, 3], 0.5), ([2, 3], 0.5)])",
            "t = 0.05; 1 - 3 * exp(-t) + 3 * exp(-2 * t - t^2 / 2) - exp(-3 * t - 1.5 * t^2)", "-5.3e-5")]),
    ("Gumbel I: the FR, ST, MRL and AI orders, and an aging intensity from 1 to n", HOLDS, &[
        Finds(r#"J = GumbelI(shocks(p)); f(k) = order(series(J), series(independent(J)), k); [f("fr"), f("st"), f("mrl"), f("ai")]"#,
            "[less, less, less, less]"),
        Always("1 < aging_intensity(series(GumbelI(shocks(p))), t) < 2"),
        Always(r#"near(true(series(GumbelI(shocks(p))), "hazard", t), 4 * p * t / 3)"#)]),
    ("Gumbel I: the error in aging intensity falls", FAILS, &[
        Is(r#"true(series(G2), "aging_intensity", 0.5)"#, "0.2000", ""),
        Is(r#"true(series(G2), "aging_intensity", 2)"#, "0.5000", ""),
        Is(r#"true(series(G2), "reversed_hazard", 0.1)"#, "0.039", ""),
        Is(r#"true(series(G2), "reversed_hazard", 0.5)"#, "-0.054", "")]),
    ("Marshall-Olkin Weibull in series, with the greatest shape at all times", FAILS, &[
        Is("sf(series(MarshallOlkin(M2, [1, 2])), 0.5)", "0.286505", "0.324652")]),
    ("Marshall-Olkin Weibull: the signs of the SF, MRL and FR errors, with the interaction dropped", HOLDS, &[
        Always(r#"S = series(MarshallOlkin(shocks(p), [1, 2])); max(dropped(S, "sf", t), dropped(S, "mrl", t)) < 0 < dropped(S, "hazard", t)"#)]),
    ("The same with the true marginals", FAILS, &[
        Is(r#"true(series(MarshallOlkin(M2, [1, 2])), "sf", 0.5)"#, "0.1331", "")]),
    ("Marshall-Olkin Weibull: the error in aging intensity changes sign", HOLDS, &[
        Always(r#"(t - 1) * dropped(series(MarshallOlkin(shocks(p), [1, 2])), "aging_intensity", t) > 0"#),
        Is(r#"dropped(series(MarshallOlkin(M2, [1, 2])), "aging_intensity", 0.5)"#, "-0.0667", ""),
        Is(r#"dropped(series(MarshallOlkin(M2, [1, 2])), "aging_intensity", 2)"#, "0.0185", "")]),
    ("Crowder is a distribution for any positive l", FAILS, &[
        Refused("Crowder([1, 1], [1, 1], 2)", "mass2((x, y) -> exp(-(x + y)^2), 0.1)", "-0.0193")]),
    ("Crowder has Weibull marginals, whose aging intensity is constant, for equal shapes", FAILS, &[
        Always("X = marginal(Crowder([1, 1], [2, 2], p, 0.5), 1); aging_intensity(X, t) > aging_intensity(X, 2 * t)")]),
    ("Crowder in series: SF, FR and RFR, and the errors of the first two", HOLDS, &[
        Always("near(reversed_hazard(series(Crowder(r, a, p, 0.5)), t), p * (0.5 + U(t))^(p - 1) * dU(t) / expm1((0.5 + U(t))^p - 0.5^p))"),
        Always(r#"near(dropped(series(Crowder(r, a, p, 0.5)), "sf", t), expm1(0.5^p - (0.5 + U(t))^p + U(t)))"#),
        Always(r#"near(dropped(series(Crowder(r, a, p, 0.5)), "hazard", t), p * (0.5 + U(t))^(p - 1) - 1)"#)]),
    ("Crowder: the aging intensity", FAILS, &[
        Is("aging_intensity(series(Crowder(r, a, 0.5, 0.5)), 0.5)", "1.1596", "-2.0872")]),
    ("Crowder: the error in RFR", FAILS, &[
        Is(r#"dropped(series(Crowder(r, a, 0.5, 0.5)), "reversed_hazard", 0.5)"#, "0.0830", "1.0830")]),
    ("Lu-Bhattacharyya I: the hazard", FAILS, &[
        Is("hazard(series(LuBhattacharyyaI(r, a, 0.5, 0.5)), 0.5)", "4.6236", "2.3460")]),
    ("Lu-Bhattacharyya I: the general RFR, the aging intensity and the error in FR", HOLDS, &[
        Always("S = series(LuBhattacharyyaI(r, a, 0.5, p)); near(reversed_hazard(S, t), (dU(t) + V(t, p)^(p - 1) * dV(t, p) / 2) / expm1(U(t) + V(t, p)^p / 2))"),
        Always("S = series(LuBhattacharyyaI(r, a, 0.5, p)); near(aging_intensity(S, t), t * (dU(t) + V(t, p)^(p - 1) * dV(t, p) / 2) / (U(t) + V(t, p)^p / 2))"),
        Always(r#"near(dropped(series(LuBhattacharyyaI(r, a, 0.5, p)), "hazard", t), V(t, p)^(p - 1) * dV(t, p) / 2 / dU(t))"#)]),
    ("Lu-Bhattacharyya I: the error in SF", FAILS, &[
        Is(r#"dropped(series(LuBhattacharyyaI(r, a, 0.5, 0.5)), "sf", 0.5)"#, "-0.3054", "0.0364")]),
    ("(3.10) and (3.11) are distributions for gamma from -1 to 1", FAILS, &[
        Refused("LuBhattacharyyaII([1, 1], [1, 1], -0.5)", "1 / (1 + (expm1(1)^-2 + 1e100)^-0.5)", "1.000"),
        Refused("LuBhattacharyyaII([1, 1], [1, 1], 2)", "mass2((x, y) -> 1 / (1 + (sqrt(expm1(x)) + sqrt(expm1(y)))^2), 0.1)", "-0.106")]),
    ("(3.11)", FAILS, &[
        Is("sf(series(LuBhattacharyyaII(r, a, 0.5)), 0.5)", "0.516106", "0.401476")]),
    ("FGM in series: SF and FR; the error in SF has the sign of gamma, and that in FR the other", HOLDS, &[
        Always("near(hazard(series(FGM(W, p - 0.6)), t), dU(t) - (p - 0.6) * dG(t) / (1 + (p - 0.6) * G(t)))"),
        Always(r#"g = p - 0.6; S = series(FGM(W, g)); g * true(S, "hazard", t) < 0 < g * true(S, "sf", t)"#)]),
    ("FGM in series: RFR", FAILS, &[
        Is("reversed_hazard(series(FGM(W, 0.5)), 0.5)", "1.5606", "5.0624")]),
    ("FGM in parallel: SF; its error, and that of RFR, have the sign of (-1)^(n - 1) gamma", HOLDS, &[
        Always("near(sf(parallel(FGM(W, p - 0.6)), t), 1 - G(t) + (p - 0.6) * exp(-U(t)) * G(t))"),
        Always(r#"g = p - 0.6; S = parallel(FGM(W, g)); min(g * true(S, "sf", t), g * true(S, "reversed_hazard", t)) > 0"#),
        Always(r#"g = p - 0.6; g * true(parallel(FGM([E, E], g)), "sf", t) < 0"#)]),
    ("FGM in parallel: the error in FR", FAILS, &[
        Is(r#"true(parallel(FGM(W, 0.5)), "hazard", 0.5)"#, "-0.0839", "-0.2310")]),
    ("FGM in parallel: that error has one sign", FAILS, &[
        Is(r#"true(parallel(FGM(W, 0.5)), "hazard", 1.5)"#, "0.0031", "")]),
    ("FGM in parallel: the error in RFR", FAILS, &[
        Is(r#"true(parallel(FGM(W, 0.5)), "reversed_hazard", 0.5)"#, "0.0873", "4.4422")]),
];

fn value(model: &str, expected: &str) -> String {
    let digits = expected.split('e').next().unwrap().trim_start_matches(['-', '0', '.']).replace('.', "").len();
    let computed = eval(&[], &format!("{DEFINITIONS}{model}"));
    assert!(agrees(&computed, expected, digits as u32), "{model} is {computed}, not {expected}");
    eval(&["--digits=6"], &format!("{DEFINITIONS}{model}"))
}

/// Asserts a check, and returns the line that reports it.
fn run(check: &Check) -> Option<String> {
    let rows = |sweeps: &[&str], model: &str, expected: &str| {
        let table = eval(&[sweeps, &["--for=p=0.1,0.5,0.9"]].concat(), &format!("{DEFINITIONS}{model}"));
        assert!(table.lines().skip(1).all(|row| row.ends_with(expected)), "{table}");
    };
    match *check {
        Always(model) => rows(&["--for=t=0.01,0.2,0.7,1.5,3"], model, "true"),
        Finds(model, expected) => rows(&[], model, expected),
        Is(model, expected, printed) => {
            let computed = value(model, expected);
            assert!(printed.is_empty() || !agrees(&computed, printed, 2), "{model}");
            return Some(format!(
                "{model} = {computed}{}{printed}",
                if printed.is_empty() { "" } else { ", printed " }
            ));
        }
        Refused(law, probability, expected) => {
            assert_eq!(foxrel(&["eval", &format!("sf(series({law}), 1)")]).status, 1, "{law}");
            return Some(format!(
                "{law} is refused; its formula gives a probability of {}",
                value(probability, expected)
            ));
        }
    }
    None
}

#[test]
fn bhattacharjee_claims() {
    let lines = |&(claim, holds, checks): &(&str, bool, &[Check])| {
        let shown: String = checks.iter().filter_map(run).map(|line| format!("           {line}\n")).collect();
        format!("  {}  {claim}\n{}", if holds { "holds" } else { "FAILS" }, if holds { "" } else { &shown })
    };
    let report = format!(
        "Bhattacharjee, Nanda and Patra (2025): {} of {} claims hold\n\
         `true` is the error against the true marginals, and `dropped` that with the interaction dropped.\n{}",
        CLAIMS.iter().filter(|claim| claim.1).count(),
        CLAIMS.len(),
        CLAIMS.par_iter().map(lines).collect::<String>()
    );
    println!("\n{report}");
    insta::assert_snapshot!(report);
}
