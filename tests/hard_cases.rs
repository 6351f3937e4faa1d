//! Inputs of kinds on which a method is easily fooled. Each expected value is a closed form.

mod common;

use common::{assert_value, eval};

fn check(cases: &[(&str, &str)]) {
    for (model, closed_form) in cases {
        assert_value(model, &eval(&["--digits=35"], closed_form), 25);
    }
}

#[test]
fn scales_far_apart() {
    check(&[
        ("reliability(Exponential(1e50), Exponential(1), s = 3, k = 3)", "1 / (3e50 + 1)"),
        ("reliability(Weibull(0.2, 1e-60), Weibull(0.2, 1), s = 2, k = 2)", "1 / (2e12 + 1)"),
        (
            "unreliability(Exponential(1e-30), Exponential(1), s = 1, k = 3)",
            "6 / ((1e30 + 1) * (1e30 + 2) * (1e30 + 3))",
        ),
        ("unreliability(Exponential(1), Gamma(3, 1e-60), s = 2, k = 2)", "1 - (1 + 2e-60)^-3"),
        ("mrl(Gamma(2, 1), 1e30)", "(1e30 + 2) / (1e30 + 1)"),
    ]);
}

#[test]
fn a_first_term_far_above_the_next() {
    let series = "term(k) = gamma(k + 1e-60) * 150^k / factorial(k)^2; sum(term, 0, 450)";
    check(&[("hyper([1e-60], [1], 150) * gamma(1e-60)", series), ("meijerg(1, 1, [1 - 1e-60], [0, 0], -150)", series)]);
}

#[test]
fn binomial_series_beside_their_singular_point() {
    check(&[
        ("hyper([502.8311], [], 0.999993299)", "exp(-502.8311 * log(0.000006701))"),
        ("hyper([-156], [], 0.99995)", "0.00005^156"),
        ("im(hyper([0.5], [], 5))", "-1/2"),
        ("hyper([-2], [], 1) + 1", "1"),
    ]);
}

/// mpmath continues the left loop here. The values are the residues of the right poles, summed directly.
#[test]
fn balanced_functions_take_the_right_loop_beyond_their_radius() {
    let term = "k -> (-1)^k / factorial(k) * gamma(1.07 + k) * 26^(0.24 - k)
        / (gamma(-1.419 - k) * gamma(0.95 - k) * gamma(k - 2.018) * gamma(k + 0.37))";
    check(&[
        ("meijerg(1, 0, [-0.158, 0.319], [2.29, 0.951], 3.86) + 1", "1"),
        ("meijerg(1, 1, [1.24, -1.778, 0.61], [1.31, 2.659, 0.29], 26)", &format!("sum({term}, 0, 60)")),
    ]);
}

#[test]
fn short_stretches_on_another_branch() {
    check(&[
        ("integral(t -> if((t - 37)^2 < 1, 1, 0), 0, 100)", "2"),
        ("integral(t -> max(0, 1 - (t - 50)^2), 0, inf)", "4/3"),
        ("integral(t -> max(0, 0.01 - (t - 3.7)^2), 0, 10)", "0.004/3"),
        ("integral(t -> if(sin(t) > 0.99, 1, 0), 0, 10)", "4 * atan(sqrt(1 - 0.99^2) / 0.99)"),
        ("expect(Exponential(1), t -> if((t - 5)^2 < 0.01, 1, 0))", "exp(-4.9) - exp(-5.1)"),
    ]);
}

#[test]
fn a_second_peak() {
    check(&[
        ("integral(t -> pdf(Exponential(1), t) + pdf(Gamma(400, 1), t), 0, inf)", "2"),
        ("integral(t -> exp(-t^2) + exp(-(t - 100)^2), -inf, inf)", "2 * sqrt(pi)"),
        ("integral(t -> exp(-(t - 1e6)^2), 0, inf)", "sqrt(pi)"),
        ("sum(k -> (exp(-1) + exp(-500) * 500^k) / factorial(k), 0, inf)", "2"),
    ]);
}

#[test]
fn barely_integrable_ends() {
    check(&[
        ("fractional_integral(t -> 1, 0.001, 2)", "2^0.001 / gamma(1.001)"),
        ("integral(t -> (1 - t)^-0.99, 0, 1)", "100"),
    ]);
}

#[test]
fn at_and_beside_a_singular_point() {
    check(&[
        ("hyper([1, 1, 1], [2, 2], 1)", "pi^2 / 6"),
        ("meijerg(1, 2, [1, 1], [1, 0], -0.999999999)", "log(1e-9)"),
        ("foxwright([(1, 2)], [(1, 1)], 0.25 - 1e-9)", "1 / sqrt(4e-9)"),
        ("hyper([1, 1], [2], 1.000001)", "-log(-1e-6) / 1.000001"),
    ]);
}

#[test]
fn far_outside_the_sector() {
    check(&[
        ("foxh(1, 0, [], [(0, 0.3)], -30+1i)", "exp(-(-30+1i)^(1 / 0.3)) / 0.3"),
        ("mittag_leffler(4, 1, 1e20)", "(exp(1e5) + exp(-1e5)) / 4 + cos(1e5) / 2"),
        (
            "meijerg(1, 0, [], [0, 1/3, 2/3], 1e15)",
            "(exp(-3e5) + 2 * exp(1.5e5) * cos(1.5e5 * sqrt(3))) / (2 * pi * sqrt(3))",
        ),
        ("meijerg(1, 0, [1/2, 0.3], [0, 0.3, -1/2], 1e9)", "sin(0.3 * pi) / pi * erf(sqrt(1e9)) / sqrt(pi * 1e9)"),
        ("mittag_leffler(1/2, 1, 400+300i)", "exp((400+300i)^2) * erfc(-400-300i)"),
        ("meijerg(1, 0, [], [0, 1/2], 1e30)", "cos(2e15) / sqrt(pi)"),
    ]);
}
