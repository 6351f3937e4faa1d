//! The model language: its meaning, and its messages.

mod common;

use common::{assert_value, eval, foxrel};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[test]
fn statements_mean_what_the_manual_says() {
    for (model, expected) in [
        ("-2^2", "-4"),
        ("2^3^2", "512"),
        ("2**-1 * 6 / 4 / 3", "0.25"),
        ("1 - 2 - 3", "-4"),
        ("(1.5+2i) * 2i", "-4+3i"),
        ("0.1 + 0.2 == 0.3", "true"),
        ("1 < 3 < 2", "false"),
        ("f = t -> t^2; f(3)", "9"),
        ("f(a, b) = a - b; f(b = 1, a = 5)", "4"),
        ("((a, b) -> a * b)(2, 3)", "6"),
        ("twice(f) = t -> f(f(t)); twice(sqrt)(16)", "2"),
        ("gamma = 5; gamma(gamma)", "24"),
        ("gamma(x) = 7; gamma(5)", "7"),
        ("f(x) = x; f = 2; f(f)", "2"),
        ("a = 1; f(x) = x + a; a = 10; f(a)", "11"),
        ("if(1 < 2, 3, mean(Exponential(-1)))", "3"),
        ("max([1, 5, 2]) + min(4,\n -1) # a comment", "4"),
        ("sum(k -> 1 / k, 1, 4) * 12 + prod(k -> k, 1, 0)", "26"),
        ("log2(1/8) + log10(1000)", "0"),
        ("[1, (2, \"a\")]", "[1, (2, a)]"),
        ("-1 / inf + inf", "inf"),
    ] {
        assert_eq!(eval(&["--double"], model), expected, "{model}");
    }
}

#[test]
fn integrals_sums_and_roots_match_closed_forms() {
    let pi = "3.14159265358979323846264338328";
    for (model, expected) in [
        ("integral(t -> 1 / (1 + t^2), -inf, inf)", pi),
        ("integral(t -> (t * (1 - t))^(-1/2), 0, 1)", pi),
        ("-integral(t -> exp(-t^2), inf, -inf)^2", &format!("-{pi}")),
        ("integral(t -> exp(-100 * (t - 37)^2), 0, 100)^2 * 100", pi),
        ("integral(t -> t^-0.99, 0, 1)", "100"),
        ("integral(t -> abs(sin(t)), 0, 3 * pi)", "6"),
        ("integral(t -> if(t < 1/3, 3, min(t, 1)), 0, 2)", "2.44444444444444444444444444444"),
        ("integral(t -> exp(1i * t), 0, pi / 2)", "1+1i"),
        ("integral(x -> integral(y -> x * y, 0, x), 0, 2)", "2"),
        ("(fractional_integral(t -> t, 1/2, 1) * 3 / 4)^-2", pi),
        ("solve(sin, 3, 4)", pi),
        ("solve(t -> log(t) + 100 * log(10), 0, 1)", "1e-100"),
        ("sum(k -> (4 / (8*k + 1) - 2 / (8*k + 4) - 1 / (8*k + 5) - 1 / (8*k + 6)) / 16^k, 0, inf)", pi),
        ("sum(k -> k, 1, 10000)", "50005000"),
        ("expect(Exponential(2), t -> cos(t))", "0.8"),
    ] {
        assert_value(model, expected, 28);
    }
}

#[test]
fn messages_name_the_cause_and_the_nearest_name() {
    for (model, status, message) in [
        ("Weibul(2, 3)", 2, "did you mean `Weibull`?"),
        ("shape = 2; shap", 2, "did you mean `shape`?"),
        ("Weibull(2, sclae = 3)", 2, "did you mean `scale`?"),
        ("Weibull(2)", 2, "`scale` is missing"),
        ("Weibull(2, 3, 4)", 2, "too many arguments"),
        ("Weibull(2, 3, shape = 1)", 2, "given twice"),
        ("Weibull(2, 3)", 2, "take a measure of it"),
        ("sf(2, 3)", 2, "expected a distribution, but this is a number"),
        ("foxh(1, 0, [], [1], 2)", 2, "a list of pairs"),
        ("2 pi", 2, "a product needs `*`"),
        ("gamma(1 +", 2, "expected a value"),
        ("gamma(1", 2, "never closed"),
        ("3 − 1", 2, "write a minus sign as `-`"),
        ("f(n) = f(n - 1); f(1)", 2, "cannot call itself"),
        ("(f -> f(f))(f -> f(f))", 1, "nested more than"),
        (&"(".repeat(100_000), 2, "nested more than"),
        ("1 / 0", 1, "the divisor is zero"),
        ("gamma(-2)", 1, "pole at -2"),
        ("solve(exp, 0, 1)", 1, "must change sign"),
        ("solve(t -> 1 / (t - 0.3), 0, 1)", 1, "a jump or a pole"),
        ("integral(t -> 1 / t, 0, 1)", 1, "diverges"),
        ("quantile(Exponential(1), 1.5)", 1, "p = 1.5 must be from 0 to 1"),
        ("hazard(Pathway(1, 1, 1, 0), 2)", 1, "the support ends at 1"),
        ("mean(Pathway(0.0001, 2, 0.6, 1.9))", 1, "Pathway: q = 1.9 must be below 1 + eta = 1.6"),
    ] {
        let run = foxrel(&["eval", model]);
        assert!(run.status == status && run.err.contains(message), "{model}: {} {}", run.status, run.err);
    }
}

#[test]
fn a_message_points_at_its_place() {
    let run = foxrel(&["eval", "1 + sf(Weibull(2, 3), tt)"]);
    let lines: Vec<&str> = run.err.lines().collect();
    assert_eq!(lines[2].find("tt"), lines[3].find("^^"), "{}", run.err);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_gives_a_value_or_a_message(text in r##"(gamma|sf|Weibull|if|x|[-+*/^<=,;()\[\]"#é ]|->|[0-9]|1e9|\.|i|inf){1,14}"##) {
        let run = foxrel(&["eval", "--threads=1", "--max-work=1", "--", &text]);
        prop_assert!(if run.status == 0 { !run.out.is_empty() } else { run.err.contains("error") }, "{}", run.err);
    }
}
