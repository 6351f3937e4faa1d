//! Laws from formulas, against the built-in families and closed forms.

mod common;

use common::{assert_near, assert_value, bladder, eval, fit, foxrel};
use rayon::prelude::*;

/// A formula, the same law built in, and a time of its usual size.
const TWINS: [(&str, &str, f64); 16] = [
    ("FromSurvival(t -> exp(-(t / 3)^1.7))", "Weibull(1.7, 3)", 2.0),
    ("FromCdf(t -> 1 - exp(-(t / 3e9)^50))", "Weibull(50, 3e9)", 2.9e9),
    ("FromHazard(t -> 2e6 * (t / 2e-7)^-0.6)", "Weibull(0.4, 2e-7)", 1e-7),
    ("FromDensity(t -> t^1.5 * exp(-t / 2))", "Gamma(2.5, 2)", 3.0),
    ("FromCdf(t -> (1 - exp(-(t / 2)^3))^2.5)", "ExponentiatedWeibull(3, 2, 2.5)", 2.0),
    ("W = Weibull(2, 1); FromCdf(t -> 1.6 * cdf(W, t) - 0.6 * cdf(W, t)^2)", "TransmutedWeibull(2, 1, 0.6)", 1.0),
    ("FromSurvival(t -> (1 + 1.3 * t / 2.3) * exp(-1.3 * t))", "Lindley(1.3)", 1.0),
    ("FromSurvival(t -> 1 / (1 + (t / 2)^1.5))", "LogLogistic(1.5, 2)", 1.0),
    ("FromHazard(t -> 2 * t / (1 + t^2))", "LogLogistic(2, 1)", 1.0),
    ("FromCdf(t -> gamma_lower(2.5, t) / gamma(2.5))", "Gamma(2.5, 1)", 1.0),
    ("FromCdf(t -> (1 + erf(log(t) / sqrt(2))) / 2)", "LogNormal(0, 1)", 1.0),
    ("FromDensity(t -> exp(-(t - 5)^2 / 8), support = (-inf, inf))", "Normal(5, 2)", 1.0),
    ("FromDensity(t -> t^-0.5 * (1 - t)^-0.3, support = (0, 1))", "Beta(0.5, 0.7)", 0.003),
    ("FromSurvival(t -> sqrt(1 - t / 1.3), support = (0, 1.3))", "scale(Beta(1, 0.5), 1.3)", 0.003),
    ("FromHazard(t -> if(t < 1.3, 0, 2))", "shift(Exponential(2), 1.3)", 2.0),
    ("FromSurvival(t -> min(1, t^-3))", "inverse(Beta(3, 1))", 2.0),
];

fn named(law: &str) -> String {
    law.rsplit_once("; ").map_or_else(|| format!("X = {law}"), |(before, law)| format!("{before}; X = {law}"))
}

#[test]
fn a_fitted_law_keeps_its_variable_apart_from_a_column() {
    let command = "fit FILE --time time --covariate t --model 'H(s) = FromHazard(t -> r * s); H(t)' --format json";
    let fitted = common::run_on("time,t\n1,1\n2,3\n", command).json();
    let law = fitted["fits"][0]["expression"].as_str().unwrap();
    // The rate is the failures over the sum of t times the time, which is 2 / 7.
    common::assert_value(&format!("t = 7; hazard({law}, 5)"), "2", 6);
}

#[test]
fn a_formula_has_the_measures_of_its_twin() {
    let measures = [
        "pdf(X, T)",
        "sf(X, T)",
        "logcdf(X, T / 1e30)",
        "logsf(X, 300 * T)",
        "hazard(X, 100 * T)",
        "hazard(X, 0)",
        "quantile(X, 1e-20)",
        "isf(X, 1e-40)",
        "variance(X)",
        "reliability(X, Weibull(2, 100 * T))",
    ];
    TWINS.par_iter().for_each(|(formula, twin, time)| {
        for measure in measures.map(|measure| measure.replace('T', &format!("{time:e}"))) {
            let expected = eval(&["--digits=24"], &format!("X = {twin}; {measure}"));
            assert_value(&format!("{}; {measure}", named(formula)), &expected, 22);
        }
    });
}

#[test]
fn its_draws_invert_its_distribution_function() {
    for (formula, twin, _) in TWINS {
        let draws = foxrel(&["sample", formula, "--n", "40"]).out;
        for (draw, u) in draws.lines().skip(1).zip(std::iter::repeat_with(dists::uniforms(1, 0))) {
            assert_near(&eval(&[], &format!("cdf({twin}, {draw})")).parse().unwrap(), u, 1e-9);
        }
        assert_eq!(draws.lines().count(), 41, "{formula}");
    }
}

#[test]
fn breaks_special_functions_and_free_names() {
    let cases = [
        ("mean(FromHazard(t -> if(t < 1, 1, if(t < 2, 0.5, 3))))", "1 + exp(-1) - 5 * exp(-1.5) / 3"),
        ("sf(FromHazard(t -> max(2, t^2)), 2)", "exp(-(8 + 4 * sqrt(2)) / 3)"),
        ("hazard(FromHazard(t -> if(t < 1.3, 1, 2)), 1.3)", "2"),
        ("mean(FromSurvival(t -> t * bessel_k(1, t)))", "pi / 2"),
        ("mean(FromCdf(t -> (1 - cos(t)) / 2, support = (0, pi)))", "pi / 2"),
        ("mean(FromDensity(t -> exp(-t) + exp(-(t - 100)^2)))", "(1 + 100 * sqrt(pi)) / (1 + sqrt(pi))"),
        ("mean(FromCdf(t -> (1 - exp(-t) + cdf(LogNormal(7, 0.001), t)) / 2))", "(1 + exp(7 + 5e-7)) / 2"),
        ("N = Normal(0, 1); mean(FromCdf(t -> cdf(N, (t - 1) / sqrt(t)) + exp(2) * cdf(N, -(t + 1) / sqrt(t))))", "1"),
        ("mean(FromHazard(t -> 1 / (1 + t)))", "inf"),
        ("mean(FromSurvival(t -> pdf(Exponential(1), t)))", "1"),
        ("pdf(FromSurvival(t -> 1 / (1 + hazard(Weibull(2, 1), t))), 1)", "2 / 9"),
        ("pdf(FromCdf(t -> (digamma(1 + t) - digamma(1)), support = (0, 1)), 0.5)", "pi^2 / 2 - 4"),
        ("solve(b -> mean(FromSurvival(t -> exp(-b * t^2))) - 1, 0.1, 3)", "pi / 4"),
        ("sf(cold_standby(FromSurvival(t -> exp(-t)), FromCdf(t -> -expm1(-t))), 1)", "2 / exp(1)"),
    ];
    cases.par_iter().for_each(|(model, closed)| assert_value(model, &eval(&["--digits=22"], closed), 20));
}

#[test]
fn what_is_no_distribution_is_refused_with_a_point() {
    let cases = [
        ("FromSurvival(t -> exp(-t) * (1 + sin(5 * t) / 2))", "rises at t = "),
        ("FromSurvival(t -> exp(-t + t^2 / 1e4))", "rises at t = 5"),
        ("FromSurvival(t -> 0.1 + 0.9 * exp(-t))", "at t = inf: a mass of 0.1 is lost"),
        ("FromSurvival(t -> 0.9 * exp(-t))", "at t = 0: a mass of 0.1 is lost"),
        ("FromSurvival(t -> 1 - t)", "is negative at t = 1."),
        ("FromSurvival(t -> 2 * exp(-t))", "is above 1 at t = 0."),
        ("FromSurvival(t -> if(t < 1, exp(-t), exp(-2 * t)))", "jumps by -0.232544 at t = 1"),
        ("FromCdf(t -> 1 - exp(-t), support = (0, 100))", "a mass of 3.72008e-44"),
        ("FromCdf(t -> t, support = (1, 0))", "must start before it ends"),
        ("FromHazard(t -> (t - 1)^2 - 1e-4)", "is negative at t = 0.99"),
        ("FromHazard(t -> (1 + t)^-1.001)", "some units never fail"),
        ("FromHazard(t -> 1 / t)", "no finite integral at t = 0"),
        ("FromDensity(t -> 1 / (1 + t))", "no finite integral at t = inf"),
        ("FromDensity(t -> sqrt(1 - t))", "is not real at t = 1."),
    ];
    for (law, words) in cases {
        let run = foxrel(&["eval", &format!("sf({law}, 0.5)")]);
        assert!(run.status == 1 && run.err.contains(words), "{law}: {}", run.err);
    }
    let found = fit(bladder(), "--model 'FromSurvival(t -> 0.1 + 0.9 * exp(-r * t))'");
    assert!(found["status"] == "failed" && found["notes"].to_string().contains("lost"), "{found}");
}

#[test]
fn a_typed_weibull_has_the_built_in_fit() {
    let formulas = [
        "FromSurvival(t -> exp(-(t / b)^k))",
        "FromCdf(t -> 1 - exp(-(t / b)^k))",
        "FromHazard(t -> k / b * (t / b)^(k - 1))",
        "FromDensity(t -> t^(k - 1) * exp(-(t / b)^k))",
    ];
    for data in [bladder(), "2e8 5e8+ 7e8 1.1e9 1.2e9+ 1.6e9 <3e8 4e9".into()] {
        let run = |model: &str| fit(&data, &format!("--model '{model}' --estimate 'mean(X)'"));
        let expected = run("Weibull(k, b)");
        for found in formulas.map(run) {
            for field in [
                "/loglik",
                "/parameters/k/estimate",
                "/parameters/k/se",
                "/parameters/b/se",
                "/estimates/mean(X)/upper",
            ] {
                assert_near(found.pointer(field).unwrap(), expected.pointer(field).unwrap().as_f64().unwrap(), 1e-6);
            }
        }
    }
}

/// The first maximum is the exponential law's, and the second is SciPy's.
#[test]
fn fits_of_formulas_reach_their_maxima() {
    let exponential = -128.0 * (1.0 + (1198.8_f64 / 128.0).ln());
    let cases = [
        ("FromSurvival(t -> exp(-a * t))", "converged", exponential),
        ("FromCdf(t -> cdf(Beta(a, b), cdf(Exponential(r), t)))", "converged", -412.344),
        ("FromHazard(t -> a + b * t)", "boundary", exponential),
    ];
    for (model, status, loglik) in cases {
        let found = fit(bladder(), &format!("--model '{model}'"));
        assert_eq!(found["status"], status, "{found}");
        assert_near(&found["loglik"], loglik, 2e-6);
    }
}

/// The maximum is SciPy's, from the closed form of the total, `2 b³`.
#[test]
fn a_formula_with_a_special_function_is_fitted() {
    let found = fit(bladder(), "--model 'FromDensity(t -> t^2 * bessel_k(1, t / b))' --start b=4");
    assert_eq!(found["status"], "converged", "{found}");
    assert_near(&found["loglik"], -433.696_320_923_66, 1e-10);
    assert_near(&found["parameters"]["b"]["estimate"], 4.020_519_7, 1e-7);
    assert_near(&found["parameters"]["b"]["se"], 0.237_380_25, 1e-6);
}
