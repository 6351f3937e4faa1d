//! H-functions of several variables, Laplace inversion, slow sums, oscillating integrals and calculus, against closed forms.
//!
//! `benches/peers/draws.py` checks the same, and the everyday functions, on thousands of draws against mpmath.

mod common;

use common::{assert_value, eval, foxrel};
use rayon::prelude::*;

/// Each line is `model = form`. A line that starts with `~` must have a warning, and no other may.
fn check(lines: &str) {
    lines.trim().lines().map(str::trim).collect::<Vec<_>>().par_iter().for_each(|line| {
        let (model, form) = line.trim_start_matches("~ ").rsplit_once(" = ").unwrap();
        assert_value(model, &eval(&["--digits=24"], form), 22);
        assert_eq!(foxrel(&["eval", model]).err.contains("warning:"), line.starts_with('~'), "{line}");
    });
}

/// Each line is `model: words of its error`.
fn refuse(lines: &str) {
    lines.trim().lines().map(str::trim).collect::<Vec<_>>().par_iter().for_each(|line| {
        let (model, words) = line.split_once(": ").unwrap();
        let run = foxrel(&["eval", model]);
        assert!(run.status == 1 && run.out.is_empty() && run.err.contains(words), "{line}: {}{}", run.out, run.err);
    });
}

#[test]
fn several_variables_with_any_contours() {
    let power = |a: &str, parts: &[&str]| {
        let rows: Vec<String> = parts.iter().map(|z| format!("[1, 0, [], [(0, 1)], {z}]")).collect();
        let (ones, total) = (vec!["1"; parts.len()].join(", "), parts.join(" + "));
        format!(
            "foxh_multi(1, [(1 - ({a}), [{ones}])], [], [{}]) = gamma({a}) * (1 + {total})^-({a})\n",
            rows.join(", ")
        )
    };
    check(
        &[
            power("2.5", &["0.3"]),
            power("-2.5", &["0.3", "0.7"]),
            power("0.01", &["3", "0.02"]),
            power("1.5 + 2i", &["0.3 + 0.4i", "2 - 1i"]),
            power("-0.3", &["0.3", "0.7", "1.1"]),
            power("40", &["1e-3", "20"]),
        ]
        .concat(),
    );
    check(
        "foxh_multi(0, [], [], [[1, 0, [], [(0, 1)], 1], [1, 1, [(0, 1)], [(0, 1)], 2]]) = exp(-1) / 3
        foxh_multi(1, [(1.5, [1, 1])], [], [[2, 0, [], [(0, 1), (0, 1)], 0.3], [1, 0, [], [(0, 1)], 1]]) = sqrt(2) * meijerg(2, 1, [1.5], [0, 0], 0.15)
        appell_f1(1.5, 0.5, 2, 2.5, -3, -7) = hyper([1.5, 0.5], [2.5], (-3 + 7) / 8) / 8^1.5
        appell_f1(1, 1, 1, 2, -1000, 0.999) = log(1001 / 0.001) / 1000.999
        appell_f2(1.5, 0.5, 2, 0.5, 2, -3, -4) = 8^-1.5
        appell_f3(0.5, 2, 1.2, 1.3, 2.5, 0.3, -0.6) = 1.6^-1.3 * appell_f1(0.5, 1.2, 1.3, 2.5, 0.3, 0.375)
        appell_f4(1.2, 0.7, 1.4, 1.5, 0.1 * 0.8, 0.2 * 0.9) = hyper([1.2, 0.7], [1.4], 0.1) * hyper([1.2, 0.7], [1.5], 0.2)",
    );
    refuse(
        "foxh_multi(1, [(-2, [1, 1])], [], [[1, 0, [], [(0, 1)], -0.3], [1, 0, [], [(0, 1)], 0.7]]): along Im s = (1, 0) t
        foxh_multi(1, [(1, [1, 1])], [], [[1, 0, [], [(0, 1)], 0.3], [1, 0, [], [(0, 1)], 0.7]]): collide
        foxh_multi(1, [(0, [1])], [], [[1, 0, [], [(0, 1)], 0.3], [1, 0, [], [(0, 1)], 0.7]]): needs one for each
        P = [1, 0, [], [(0, 1)], 1]; foxh_multi(2, [(0, [1, 2, 3, 4, 5]), (0, [2, 1, 1, 1, 1])], [], [P, P, P, P, P]): work limit",
    );
}

#[test]
fn a_sweep_of_several_variables_has_its_closed_form() {
    let model =
        "foxh_multi(1, [(-2, [1, 1])], [], [[1, 0, [], [(0, 1)], x], [1, 0, [], [(0, 1)], 2 / x]]) * (1 + x + 2 / x)^3";
    let table = eval(&["--double", "--format=csv", "--for", "x=1:2:0.002"], model);
    let values: Vec<f64> = table.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap()).collect();
    assert!(values.len() == 501 && values.iter().all(|own| (own - 2.0).abs() < 4e-12), "{table}");
}

#[test]
fn transforms_with_cuts_poles_and_delays() {
    check(
        "inverse_laplace(s -> 1 / (s + 1) + 1 / (s^2 + 1e4), 3) = exp(-3) + sin(300) / 100
        inverse_laplace(s -> 1 / sqrt(s^2 + 1), 30) = bessel_j(0, 30)
        inverse_laplace(s -> exp(-sqrt(s^2 + 1)) / sqrt(s^2 + 1), 3) = bessel_j(0, sqrt(8))
        inverse_laplace(s -> s^-0.4 / (s^0.6 + 2), 5) = mittag_leffler(0.6, 1, -2 * 5^0.6)
        inverse_laplace(s -> -log(s) / s, 2) = log(2) - digamma(1)
        inverse_laplace(s -> 1 / (s - 2 - 3i), 4) = exp(8 + 12i)
        inverse_laplace(s -> (1 - exp(-s))^3 / s^3, 1.25) = (1.25^2 - 3 * 0.25^2) / 2
        inverse_laplace(s -> (1 - exp(-s))^2 / s^2, 1) = 1
        ~ inverse_laplace(s -> bessel_k(0, sqrt(s)), 1) = exp(-1 / 4) / 2",
    );
    refuse(
        "inverse_laplace(s -> tanh(s) / s, 3): periodic
        inverse_laplace(s -> 1 / (s + 1) + 1 / (s^2 + 1e30), 1): oscillate very fast
        inverse_laplace(s -> 1 / s + 1e-9 * exp(-sqrt(s^2 + 1)) / s, 0.5): delay
        inverse_laplace(s -> exp(-s) / s, 1): jumps
        inverse_laplace(s -> 1 / abs(s), 1): analytic
        inverse_laplace(s -> 1 / s, 0): positive",
    );
}

#[test]
fn slow_series_and_products() {
    check(
        "sum(k -> 1 / k^1.01, 1, inf) = zeta(1.01)
        sum(k -> (-1)^k * log(k) / k, 1, inf) = -digamma(1) * log(2) - log(2)^2 / 2
        sum(k -> 1 / log(k) - 1 / log(k + 1), 2, 99) + sum(k -> log1p(1 / k) / (log(k) * log(k + 1)), 100, inf) = 1 / log(2)
        sum(k -> cos(k)^2 / k^2, 1, inf) = pi^2 / 6 - (pi - 1) / 2
        sum(k -> sin(0.01 * k) / k, 1, inf) = (pi - 0.01) / 2
        sum(k -> 1 / (k - 1000.5)^2, -inf, inf) = pi^2
        sum(k -> 1 / k^2 + exp(-(k - 1e7)^2 / 100), 1, inf) = pi^2 / 6 + 10 * sqrt(pi)
        prod(k -> 4 * k^2 / (4 * k^2 - 1), 1, inf) = pi / 2
        prod(k -> 1 + sqrt(40.5 - k) * 0.8^k, 1, inf) = prod(k -> 1 + sqrt(40.5 - k) * 0.8^k, 1, 400)
        ~ sum(k -> sum(j -> 1 / j, 1, k) / k^2, 1, inf) = 2 * zeta(3)
        ~ sum(k -> binomial(2 * k, k) / 4^k / (k + 1), 0, inf) = 2
        ~ sum(m -> sum(n -> 1 / (m + n)^3, 1, inf), 1, inf) = zeta(2) - zeta(3)",
    );
    refuse(
        "sum(k -> (-1)^k, 0, inf): diverges
        sum(k -> (-1)^k * (1e-9 + 1 / k), 1, inf): diverges
        sum(k -> 1 / (k * log(k)), 2, inf): diverges
        sum(k -> 1 / k, -inf, -1): diverges
        sum(k -> (-1)^k * digamma(k), 1, inf): diverges
        prod(k -> 1 + 1 / k, 1, inf): diverges",
    );
}

#[test]
fn oscillating_integrals_and_complex_limits() {
    check(
        "integral(x -> x * sin(x) / (x^2 + 400), -inf, inf) = pi * exp(-20)
        integral(x -> cos(x^3 / 3 + x), 0, inf) = bessel_k(1 / 3, 2 / 3) / sqrt(3)
        integral(x -> exp(1i * x) / sqrt(x), 0, inf) = sqrt(pi / 2) * (1 + 1i)
        integral(x -> sin(x) / x + exp(-(x - 500)^2), 0, inf) = pi / 2 + sqrt(pi)
        integral(x -> sin(x) * exp(-x / 1e4), 0, inf) = 1 / (1 + 1e-8)
        integral(z -> 1 / z, 1, 1i) = pi / 2 * 1i
        im(integral(x -> sin(x / 1e7) / sqrt(3e7 - x), 0, inf)) = -sqrt(5e6 * pi) * (cos(3) + sin(3))
        im(integral(x -> sin(x) / x + sqrt(1e20 - x) / (1e20 + x)^2, 0, inf)) = pi / sqrt(8e20)
        integral(s -> exp(s) / s^1.5, 1 - 1i * inf, 1 + 1i * inf) = 2i * pi / gamma(1.5)
        ~ integral(x -> bessel_j(1, x)^2 / x, 0, inf) = 1 / 2",
    );
    refuse(
        "integral(sin, 0, inf): diverges
        integral(x -> sin(x)^2 / x, 0, inf): diverges
        integral(x -> (1 + 1 / x) * sin(x), 1, inf): diverges",
    );
}

/// A path that left the axis would pass over the peak, and a derivative under the integral would lose the jump.
#[test]
fn a_hidden_feature_is_counted_or_the_result_is_refused() {
    for (model, form) in [
        ("integral(x -> sin(x) * (1 / x + exp(-(x - 500)^2)), 0, inf)", "pi / 2 + sqrt(pi) * exp(-1 / 4) * sin(500)"),
        ("fractional_integral(t -> sqrt((t - 1)^2) / (t - 1), -0.5, 2)", "(2 - 1 / sqrt(2)) / sqrt(pi)"),
    ] {
        let run = foxrel(&["eval", "--max-work=1", model]);
        assert!(run.status == 1 || common::agrees(run.out.trim(), &eval(&[], form), 15), "{model}: {}", run.out);
    }
}

#[test]
fn derivatives_extremes_and_roots() {
    check(
        "derivative(x -> exp(x) * sin(x), 1, 40) = 2^20 * exp(1) * sin(1)
        derivative(zeta, 0) = -log(2 * pi) / 2
        derivative(a -> gamma_upper(a, 1), 1) = expint(1, 1)
        derivative(x -> abs(x)^3, -2, 3) = -6
        argmax(x -> max(exp(-x^2), 2 * exp(-(1e4 * (x - 77))^2)), -inf, inf) = 77
        argmin(x -> x * log(x), 0, 1) = exp(-1)
        argmin(x -> abs(x - 0.3) + x / 2, -5, 5) = 0.3
        argmax(x -> x * sin(x), 0, 1.5) = 1.5
        ~ argmin(cos, 0, 10) = pi
        findroot(z -> (z - 2)^3 * exp(z), 3) = 2
        findroot(z -> z * exp(z) + 2, 1i) = lambert_w(-2)
        caputo(t -> t^2 + 5, 1.5, 2) = 2 * sqrt(2) / gamma(1.5)
        fractional_integral(t -> t^-0.25, -1.5, 2) = gamma(0.75) / gamma(-0.75) * 2^-1.75
        ~ fractional_integral(t -> atan(1 / (t - 1)) + atan(t - 1), -0.5, 2) = sqrt(pi) * (1 - sqrt(2) / 4)
        fractional_integral(t -> t^-0.5, -0.5, 2) + 1 = 1
        fractional_integral(t -> if(t < 1, 0, 1), -0.5, 2) = 1 / sqrt(pi)",
    );
    refuse(
        "derivative(abs, 0): no derivative
        derivative(x -> log(-1 + 1i * x), 0): no derivative
        derivative(conj, 1i): analytic
        caputo(t -> t^0.6, 0.6, 0): positive
        argmin(x -> 1 / x, -1, 1): only approached
        argmin(x -> exp(-x), 0, inf): only approached
        findroot(exp, 0): no root
        floor(log(8) / log(2)): whole number",
    );
}

#[test]
fn everyday_functions_keep_their_identities() {
    check(
        "sin(asin(2 - 1i)) + cos(acos(-3)) + tan(atan(2)) = 1 - 1i
        sinh(asinh(-7)) + cosh(acosh(1.5 + 1i)) + tanh(atanh(0.2)) = -5.3 + 1i
        floor(-pi) + ceil(pi + 2.5i) + sign(3 + 4i) + conj(2i) + arg(-1) = 0.6 + 1.8i + pi
        erfc(erfinv(1 - 1e-50)) = 1e-50
        zeta(-3) + zeta(4) = 1 / 120 + pi^4 / 90
        lambert_w(-pi / 2) = pi / 2 * 1i
        polylog(2, 2) = pi^2 / 4 - pi * log(2) * 1i
        polylog(2.5, -1) = (2^-1.5 - 1) * zeta(2.5)
        polygamma(1, -99.5) + polygamma(1, 100.5) = pi^2
        bessel_j(1.3, 40) * bessel_y(0.3, 40) - bessel_j(0.3, 40) * bessel_y(1.3, 40) = 1 / (20 * pi)
        hyperu(1, 1, 3) = exp(3) * integral(t -> exp(-3 * t) / t, 1, inf)
        hyperu(-2, 0.5, 3) = 9 - 9 + 0.75
        mittag_leffler(1, 2.5, -30, gamma = 2.5) = exp(-30) / gamma(2.5)
        marcum_q(1, 30, 30) = (1 + exp(-900) * bessel_i(0, 900)) / 2
        marcum_q(0.5, 1, 20) = (erfc(19 / sqrt(2)) + erfc(21 / sqrt(2))) / 2
        cdf(Stable(0.5, 1), 0.01) = erfc(sqrt(50))
        sf(Stable(1, 0), -3) + pdf(Stable(2, 0.4), 1) = 0.5 + atan(3) / pi + exp(-1 / 4) / sqrt(4 * pi)
        pdf(Stable(1.3, -0.6), 0.8) = integral(t -> exp(-t^1.3) * cos(0.8 * t + 0.6 * tan(0.65 * pi) * t^1.3), 0, 40) / pi
        pdf(Stable(1, 0.5), -1) = integral(t -> exp(-t) * cos(-t + t * log(t) / pi), 0, 70) / pi
        moment(Gamma(2, 3), 1 + 2i) = 3^(1 + 2i) * gamma(3 + 2i)",
    );
}

#[test]
fn stable_draws_have_their_law() {
    for law in ["Stable(1.5, 0.7)", "Stable(0.6, -0.4)", "Stable(1, 0.8)"] {
        let draws = foxrel(&["sample", law, "--n=4000"]).out;
        for point in [-1.0, 0.5, 3.0] {
            let share = draws.lines().skip(1).filter(|own| own.parse::<f64>().unwrap() < point).count() as f64 / 4000.0;
            let expected: f64 = eval(&[], &format!("cdf({law}, {point})")).parse().unwrap();
            assert!((share - expected).abs() < 0.03, "{law} at {point}: {share} is not {expected}");
        }
    }
}

#[test]
fn the_leading_terms_come_near_their_function() {
    for (function, size, z) in [
        ("meijerg(2, 1, [0], [0.5, 0.5], Z)", "small", "1e-12"),
        ("meijerg(2, 1, [0], [0.5, 0.5], Z)", "large", "1e12"),
        ("foxh(3, 0, [(1, 1)], [(0, 1), (1, 0.5), (2, 1)], Z)", "small", "1e-12"),
        ("reliability(Weibull(2, 1), Gamma(1.5, Z))", "large", "1e12"),
    ] {
        let run = foxrel(&["eval", "--explain", &function.replace('Z', z)]);
        let line = run.err.lines().find_map(|line| line.strip_prefix(&format!("for {size} z, which is ")));
        let (argument, terms) =
            line.and_then(|line| line.split_once(" here: ")).unwrap_or_else(|| panic!("{}", run.err));
        common::assert_digits(&format!("z = {argument}; {terms}"), run.out.trim(), 15);
    }
    assert!(
        foxrel(&["eval", "--explain", "--format=latex", "meijerg(2, 0, [], [0, 0], 1)"])
            .err
            .contains("\\operatorname{log}")
    );
}
