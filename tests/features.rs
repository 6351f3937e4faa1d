//! Narrow and distant features, which no set of samples is sure to meet, and formulas that have no value.

mod common;

use common::{agrees, assert_digits, assert_double, cases, eval, foxrel, hidden_feature, parts};
use rayon::prelude::*;

#[test]
fn features_are_found_without_a_warning() {
    cases("features").par_iter().for_each(|case| {
        let (model, expected) = (case["expr"].as_str().unwrap(), case["value"].as_str().unwrap());
        if case["may_refuse"] == true {
            let run = foxrel(&["eval", "--max-work=1", model]);
            let is_refused = run.status == 1 && !run.err.contains("diverges");
            return assert!(
                is_refused || (run.status == 0 && agrees(run.out.trim(), expected, 15)),
                "{case}: {}{}",
                run.out,
                run.err
            );
        }
        for digits in [15, 28] {
            let run = foxrel(&["eval", &format!("--digits={digits}"), model]);
            assert!(run.err.is_empty() && agrees(run.out.trim(), expected, digits), "{case}: {}{}", run.out, run.err);
        }
        if case["double"] != false {
            assert_double(model, expected);
        }
    });
}

#[test]
fn what_has_no_value_gets_none() {
    let listed = cases("no-value");
    let others =
        ["hyper([1, 1], [], -5)", "solve(x -> exp(x) * if(x < 1.1, -1, 1), 0, 100)", "solve(x -> 1 / (x^2 - 2), 0, 2)"];
    for model in listed.iter().map(|case| case["expr"].as_str().unwrap()).chain(others) {
        for flag in ["--digits=15", "--double"] {
            let run = foxrel(&["eval", flag, model]);
            let reason = if model.starts_with("solve") { "by a jump or a pole" } else { "diverges" };
            assert!(run.status == 1 && run.err.contains(reason), "{model}: {}{}", run.out, run.err);
        }
    }
}

#[test]
fn a_value_with_no_bound_has_a_warning_that_names_the_part() {
    for flags in [&[][..], &["--double"], &["--double", "--for=a=1:2:0.005"]] {
        let upper = if flags.len() > 1 { "a + 1" } else { "2" };
        let run = foxrel(&[&["eval", &format!("integral(x -> digamma(x + 1), 0, {upper})")], flags].concat());
        assert!(run.status == 0 && run.out.contains("0.69314718055"), "{}", run.out);
        assert!(
            run.err.starts_with("warning: ") && run.err.contains("no bound is known for digamma(x + 1)"),
            "{}",
            run.err
        );
    }
}

#[test]
fn far_scales_steep_tails_and_cancelling_integrands_have_their_closed_forms() {
    let far = |weight: &str, scale: &str| {
        format!("FromSurvival(t -> (1 - {weight}) * exp(-t) + {weight} * exp(-t / {scale}))")
    };
    let cases = [
        (format!("mean({})", far("1e-200", "1e205")), "100001"),
        (format!("mean({})", far("1e-70", "1e83")), "1e13 + 1"),
        (format!("mean(parallel({}, Exponential(1)))", far("1e-50", "1e60")), "1e10 + 1.5"),
    ];
    let plain = [
        (
            "mean(parallel(Mixture([(1 - 1e-50, Exponential(1)), (1e-50, Exponential(1e-60))]), Exponential(1)))",
            "1e10 + 1.5",
        ),
        ("integral(x -> pi / 2 - atan(x^2), 0, inf)", "pi / sqrt(2)"),
        ("integral(x -> log(1 + 1 / x^2), 0, inf)", "pi"),
        ("integral(x -> log(erfc(x)) * exp(-x^2), 0, inf)", "-sqrt(pi) / 2"),
        ("integral(x -> sf(Weibull(100, 0.3), if(x < 1/3, 2 * x, 1/3)), 0, 1/3)", "0.15 * gamma(1.01)"),
        ("integral(x -> erf(pdf(Exponential(1), x)) * exp(-x), 0, inf)", "erf(1) + (exp(-1) - 1) / sqrt(pi)"),
        ("mean(cold_standby(FromDensity(t -> exp(-t) + pdf(Normal(50, 0.01), t)), Exponential(1)))", "26.5"),
        ("integral(x -> hazard(Weibull(3, 1), x), 0, 1e4)", "1e12"),
        ("integral(x -> exp(-x) + pdf(Weibull(1e5, 37), x), 0, inf)", "2"),
        ("integral(x -> exp(-x) + pdf(Gamma(1e8, 1), x), 0, inf)", "2"),
        ("fractional_integral(t -> t^-0.9, 0.5, 1e100)", "gamma(0.1) / gamma(0.6) * 1e-40"),
        ("mean(FromHazard(t -> 2e-200 * t))", "1e100 * sqrt(pi) / 2"),
        ("sf(FromHazard(t -> 2 * hazard(Gamma(2, 1), t)), 1)", "4 * exp(-2)"),
        ("solve(x -> if(x < 0.3, x - 0.3, 5 * (x - 0.3)), 0, 1)", "0.3"),
    ];
    let cases: Vec<_> = cases.into_iter().chain(plain.map(|(model, form)| (model.into(), form))).collect();
    cases.par_iter().for_each(|(model, form)| {
        let (run, expected) = (foxrel(&["eval", model]), eval(&["--digits=20"], form));
        assert!(run.err.is_empty() && agrees(run.out.trim(), &expected, 15), "{model}: {}{}", run.out, run.err);
        assert_double(model, &expected);
    });
    // This cancels beyond the order to which an end is bounded, so it may have a warning.
    let expected = eval(&["--digits=20"], "(1.5 + log(2) - sqrt(2) - log(1 + sqrt(2))) / 2");
    assert_digits("integral(x -> sqrt(1 + x^2) - x - 1 / (2 * x), 1, inf)", &expected, 15);
}

#[test]
fn a_cancellation_is_followed_as_far_as_the_limit_on_bits() {
    assert_eq!(eval(&["--max-bits=40000"], "exp(1e-9000) - 1"), "1.00000000000000e-9000");
    assert!(foxrel(&["eval", "exp(1e-9000) - 1"]).err.contains("cannot be told from 0"));
}

/// `FOXREL_DRAWS` sets the length of the run.
#[test]
fn hidden_features_are_never_missed() {
    let draws: u64 = std::env::var("FOXREL_DRAWS").map_or(420, |count| count.parse().unwrap());
    let is_refused = |&draw: &u64| {
        let ([model, form], digits) = (hidden_feature(draw), [15, 0, 28, 0, 6][draw as usize % 5]);
        let flag = if digits == 0 { "--double".into() } else { format!("--digits={digits}") };
        let (run, expected) = (foxrel(&["eval", "--max-work=3", &flag, &model]), eval(&["--digits=35"], &form));
        if run.status != 0 || !run.err.is_empty() {
            eprintln!("{flag} {model}: {}", run.err.lines().next().unwrap_or_default());
            return true;
        }
        let is_right = match digits {
            0 => (parts(run.out.trim())[0].clone() / &parts(&expected)[0] - 1_u32).abs() < 1e-12,
            _ => agrees(run.out.trim(), &expected, digits),
        };
        assert!(is_right, "{flag} {model} is {}, not {expected}", run.out.trim());
        false
    };
    let refused = (0..draws).into_par_iter().filter(is_refused).count() as u64;
    eprintln!("{refused} of {draws} were refused or warned of");
    assert!(100 * refused < draws);
}

/// A dense sweep shares its bounds between rows, while each feature here moves by many times its width.
#[test]
fn a_sweep_finds_a_feature_in_every_row() {
    let models = [
        ("integral(x -> exp(-x) + exp(-((x - 9 * a) / 1e-3)^2), 0, inf)", "1 + 1e-3 * sqrt(pi)"),
        ("integral(x -> exp(-x) + exp(-((x - 900 * a) / 9)^2), 0, inf)", "1 + 9 * sqrt(pi)"),
        ("integral(x -> exp(-300 * a - x) + exp(-320 - (x - 50)^2), 0, inf)", "exp(-300 * a) + exp(-320) * sqrt(pi)"),
        ("integral(x -> abs(x - a)^0.5, 0, 3)", "(a^1.5 + (3 - a)^1.5) / 1.5"),
        ("integral(x -> x^(a - 1) * exp(-a * x), 0, inf)", "gamma(a) / a^a"),
    ];
    for (model, form) in models {
        let run =
            foxrel(&["eval", "--double", "--format=csv", "--for=a=0.9:1.2:0.001", &format!("{model} / ({form})")]);
        let ratios: Vec<f64> =
            run.out.lines().skip(1).map(|line| line.split_once(',').unwrap().1.parse().unwrap()).collect();
        assert!(run.err.is_empty() && ratios.len() == 301, "{model}: {}", run.err);
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 1e-12), "{model}: {ratios:?}");
    }
}

#[test]
fn what_doubles_cannot_tell_apart_is_kept_apart() {
    let cases = [
        ("integral(x -> exp(-x), 1, 1 + 1e-30)", "-exp(-1) * expm1(-1e-30)"),
        ("integral(x -> exp(-x), 1, 1 + 1 / 1e16)", "-exp(-1) * expm1(-1e-16)"),
        ("integral(x -> x, pi, pi + 1e-20)", "pi * 1e-20 + 1e-40 / 2"),
        ("integral(x -> exp(-(x - 1e20)), 1e20, 1e20 + 3)", "1 - exp(-3)"),
        ("expect(Uniform(1, 1 + 1e-30), x -> x)", "1 + 1e-30 / 2"),
        ("integral(x -> (1 + 1e-25) * x - x, 0, 1)", "1e-25 / 2"),
        ("integral(x -> exp(1e-25) * x^2 - x^2, 0, 3)", "9 * expm1(1e-25)"),
        (
            "integral(x -> (sin(x + 1e-25) - sin(x)) / 1e-25, 0, 1)",
            "(cos(1) - 1 - cos(1 + 1e-25) + cos(1e-25)) / 1e-25",
        ),
        ("integral(x -> if(0.5 < x < 0.5 + 1e-30, 1e30, 1), 0, 1)", "2 - 1e-30"),
        ("integral(x -> if(1/3 < x < 1/3 + 1e-20, 1e20, 1), 0, 1)", "2 - 1e-20"),
        ("integral(x -> if(x < 1, 1e30, 1), 1 - 1e-30, 2)", "2"),
        ("integral(x -> 1 + pdf(Uniform(0.3, 0.3 + 1e-18), x), 0, 1)", "2"),
    ];
    let mut right = 0;
    for ((model, form), flag) in cases.into_iter().flat_map(|case| [(case, "--digits=6"), (case, "--double")]) {
        let (run, expected) = (foxrel(&["eval", "--max-work=2", flag, model]), eval(&["--digits=20"], form));
        let is_right = run.status == 0 && agrees(run.out.trim(), &expected, 6);
        assert!(is_right || run.status == 1 || run.err.contains("warning:"), "{model} {flag}: {}", run.out);
        assert!(!run.err.contains("diverges"), "{model}: {}", run.err);
        right += usize::from(is_right);
    }
    assert!(right >= 16, "{right}");
    assert_eq!(foxrel(&["eval", "--digits=6", "solve(x -> x - 0.3 + 1e-40 / (x - 0.3), 0, 1)"]).status, 1);
    assert!(!foxrel(&["eval", "mean(FromSurvival(t -> (1 + t)^(-1 - 1e-25)))"]).err.contains("diverges"));
}
