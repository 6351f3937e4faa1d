//! Proofs: how much they reach, that their bounds hold, and that nothing else is called proved.

mod common;

use common::{agrees, cases, eval, foxrel, hidden_feature, parts};
use rayon::prelude::*;
use specfun::rug::Float;
use specfun::{Error, Evaluator};

/// Whether a model is proved. If it is, it must have the expected digits.
fn is_proved(model: &str, expected: &str, digits: u32, work: &str) -> bool {
    let run = foxrel(&["eval", "--prove", "--format=json", &format!("--digits={digits}"), "--max-work", work, model]);
    let result = run.json()[0][0].take();
    assert_eq!(result["proved"], run.status == 0, "{model}");
    let is_right = result["value"].as_str().is_none_or(|value| agrees(value, expected, digits));
    assert!(is_right && !run.err.contains("diverges") && !run.err.contains("warning"), "{model}: {result} {}", run.err);
    run.status == 0
}

#[test]
fn most_reference_values_are_proved() {
    for (file, least) in [("specfun", 139), ("features", 54), ("models", 128)] {
        let proved = |case: &&serde_json::Value| {
            let (digits, work) =
                (case["digits"].as_u64().unwrap_or(28).min(60), if case["may_refuse"] == true { "1" } else { "8" });
            is_proved(case["expr"].as_str().unwrap(), case["value"].as_str().unwrap(), digits as u32, work)
        };
        let count = cases(file).par_iter().filter(proved).count();
        assert!(count >= least, "{count} of {file}");
    }
}

#[test]
fn what_has_no_value_has_no_proof() {
    for case in cases("no-value").iter().chain(&cases("invalid")) {
        let run = foxrel(&["eval", "--prove", "--max-work=1", case["expr"].as_str().unwrap()]);
        assert_eq!((run.status, run.out.as_str()), (1, ""), "{case}");
    }
}

#[test]
fn only_what_no_estimate_entered_is_marked_as_proved() {
    let marked = |flags: &[&str], model: &str| {
        foxrel(&[&["eval", "--format=json"], flags, &[model]].concat()).json()[0].as_array().unwrap().last().unwrap()["proved"].clone()
    };
    for model in ["gamma(0.3) * exp(2)", "sf(Weibull(2, 3), 1)", "hyper([-5, 2], [3], 0.4)", "[1, pi]"] {
        assert!(marked(&[], model) == true && marked(&["--prove", "--double"], model) == true, "{model}");
    }
    let estimated = [
        "bessel_k(0, 2)",
        "[1, integral(x -> x, 0, 1)]",
        "if(integral(x -> x, 0, 1) < 1, 2, 3)",
        "sum(k -> 0.5^k, 0, inf)",
        "solve(x -> cos(x) - x, 0, 1)",
        "sf(Gamma(2.5, 1), 400)",
        "sf(FromHazard(t -> t), 1)",
        "cdf(cold_standby(Weibull(2, 1), Gamma(2, 1)), 1)",
    ];
    for model in estimated {
        assert!(marked(&[], model) == false && marked(&["--prove"], model) == true, "{model}");
        assert!(foxrel(&["eval", "--explain", model]).err.contains("estimated: "), "{model}");
    }
    assert!(marked(&["--double"], "exp(2)") == false && marked(&["--double", "--for=t=1:100:1"], "exp(t)") == false);
    let unproved = [
        ("integral(x -> digamma(x + 1), 0, 2)", "no bound is known for digamma(x + 1)"),
        ("solve(x -> x - 1 + if(x < 1, -1e-300, 1e-300), 0, 3)", "continuity"),
        ("hazard_shape(Weibull(2, 1))", "on a grid"),
    ];
    for (model, step) in unproved {
        let run = foxrel(&["eval", "--prove", model]);
        assert!(run.status == 1 && run.err.contains("cannot prove") && run.err.contains(step), "{model}: {}", run.err);
    }
}

/// A call with drawn arguments, and its value by another route.
fn drawn_function(draw: u64) -> [String; 2] {
    let mut uniform = dists::uniforms(31, draw);
    let mut between = |low: f64, high: f64| format!("{:.3e}", low * (high / low).powf(uniform()));
    let [a, b, c, x, y] =
        [(0.2, 40.0), (0.1, 9.0), (0.3, 3.0), (1e-3, 60.0), (0.01, 0.97)].map(|(low, high)| between(low, high));
    let [model, form] = [
        ["foxh(1, 0, [], [(a, c)], x)", "x^(a / c) * exp(-x^(1 / c)) / c"],
        [
            "foxh(1, 0, [], [(b + c * 1i, 2)], x * exp(3i * y))",
            "exp((b + c * 1i) / 2 * (log(x) + 3i * y) - sqrt(x * exp(3i * y))) / 2",
        ],
        ["foxh(1, 1, [(1 - a, c)], [(0, c)], x)", "gamma(a) * (1 + x^(1 / c))^-a / c"],
        ["meijerg(1, 1, [1 - b], [0], x * exp(-3i * y))", "gamma(b) * (1 + x * exp(-3i * y))^-b"],
        ["meijerg(1, 0, [], [0, 1/2], 9 * x)", "cos(6 * sqrt(x)) / sqrt(pi)"],
        ["meijerg(1, 0, [a + b], [a], y)", "y^a * (1 - y)^(b - 1) / gamma(b)"],
        ["meijerg(2, 0, [], [b, b + 1/2], a * x)", "sqrt(pi) * (a * x)^b * exp(-2 * sqrt(a * x))"],
        ["meijerg(1, 2, [1, 1], [1, 0], x)", "log(1 + x)"],
        ["hyper([1], [2], -a * c)", "-expm1(-a * c) / (a * c)"],
        ["mittag_leffler(2, 1, a * x)", "(exp(sqrt(a * x)) + exp(-sqrt(a * x))) / 2"],
        ["gamma_upper(b + 1, 3 * x) - b * gamma_upper(b, 3 * x)", "(3 * x)^b * exp(-3 * x)"],
        ["sf(Beta(2, 9 * a), y)", "(1 - y)^(9 * a) * (1 + 9 * a * y)"],
        ["quantile(Gamma(1, c), y) + digamma(x + 1) - digamma(x)", "-c * log(1 - y) + 1 / x"],
        ["integral(t -> t^(b - 1) * (x - t)^(c - 1), 0, x)", "x^(b + c - 1) * beta(b, c)"],
        ["integral(t -> t^(b - 1) / (x + t)^(b + c), 0, inf)", "x^-c * beta(b, c)"],
        ["integral(t -> exp(-(b + c * 1i) * t) * t^a, 0, inf)", "gamma(a + 1) / (b + c * 1i)^(a + 1)"],
        ["integral(t -> abs(t^2 - x)^(c - 1) * t, 0, 9)", "(x^c + (81 - x)^c) / (2 * c)"],
        ["integral(t -> t^(c - 1) * erfc(b * t), 0, inf)", "gamma((c + 1) / 2) / (c * sqrt(pi) * b^c)"],
        ["mrl(Gamma(2, c), x)", "c * (x + 2 * c) / (x + c)"],
        ["sum(k -> (x * exp(1i * b))^k / factorial(k), 0, inf)", "exp(x * exp(1i * b))"],
        ["solve(t -> t^3 * exp(t) - x^3 * exp(x), 0, 100)", "x"],
    ][draw as usize % 21];
    [model, form].map(|text| format!("a = {a}; b = {b}; c = {c}; x = {x}; y = {y}; {text}"))
}

/// The low precisions are where a false bound shows. `FOXREL_DRAWS` sets the length of the run.
#[test]
fn an_enclosure_at_a_low_precision_holds_the_value() {
    let draws: u64 = std::env::var("FOXREL_DRAWS").map_or(420, |count| count.parse().unwrap());
    let drawn = (0..draws)
        .into_par_iter()
        .map(|draw| if draw % 5 == 0 { hidden_feature(draw / 5) } else { drawn_function(draw) });
    let drawn = drawn.map(|[model, form]| [model, eval(&["--digits=50"], &form)]);
    let listed = ["specfun", "models"].map(cases).concat().into_par_iter();
    let listed = listed.map(|case| ["expr", "value"].map(|field| case[field].as_str().unwrap().to_owned()));
    let all: Vec<[String; 2]> = drawn.chain(listed).collect();
    let tight = |(index, [model, expected]): (usize, &[String; 2])| {
        let (expr, value) = (foxrel::parsed(model).unwrap()().unwrap(), parts(expected));
        let size = value[0].clone().hypot(&value[1]);
        let is_tight = |bits: &u32| match Evaluator::new().max_work(0.5).enclose(&expr, *bits) {
            Ok(interval) => {
                [interval.re(), interval.im()].into_iter().zip(&value).fold(true, |is_tight, ([low, high], part)| {
                    let rounding = size.clone() * 1e-33;
                    assert!(
                        *low <= part.clone() + &rounding && part.clone() - rounding <= *high,
                        "{model} at {bits} bits: {interval:?}"
                    );
                    is_tight && Float::with_val(53, high - low) < size.clone() / 4
                })
            }
            Err(Error::Unproved(_) | Error::Undecided(_) | Error::Limit(_)) => false,
            Err(error) => panic!("{model} at {bits} bits: {error}"),
        };
        [16 + index as u32 % 12, 28 + index as u32 % 19, 47 + index as u32 % 37].into_iter().filter(is_tight).count()
    };
    let count: usize = all.par_iter().enumerate().map(tight).sum();
    eprintln!("{count} of {} enclosures had a digit", 3 * all.len());
    assert!(4 * count > 3 * 3 * all.len());
}
