//! Kernel against quadrature, and both against closed forms.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use statrs::distribution::{Continuous, ContinuousCDF};
use stress_strength::dists::specfun::{Evaluator, Method, Symbol, beta, beta_lower, hyper};
use stress_strength::dists::{Exponential, Gamma, Pathway, Weibull};
use stress_strength::{
    Expr, Law, Result, reliability, s_out_of_k_reliability, s_out_of_k_unreliability, unreliability,
};

fn assert_same(found: &Expr, method: Option<Method>, expected: &Expr) {
    let evaluator = method.into_iter().fold(Evaluator::new(), Evaluator::method);
    let (x, y) = (evaluator.digits(found, 25).unwrap().to_floats().0, expected.digits(25).unwrap().to_floats().0);
    assert!(x == y || (x.clone() / &y - 1u32).abs() < 1e-24, "{found} is {x}, not {y}");
    assert!(
        y.to_f64() < 1e-300 || (evaluator.double(found).unwrap().to_f64().unwrap() / y.to_f64() - 1.0).abs() < 1e-12,
        "{found} in doubles"
    );
}

fn decimal(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|x| (x * 100.0).round() / 100.0)
}

fn laws() -> impl Strategy<Value = Law> {
    let q = prop_oneof![decimal(-1.0, 0.99), decimal(1.01, 1.5), Just(1.0), Just(0.999_999_999)];
    prop_oneof![
        1 => (decimal(0.2, 30.0), decimal(0.1, 9.0)).prop_map(|(shape, scale)| Gamma::new(shape, scale)),
        1 => (decimal(0.3, 20.0), decimal(0.1, 9.0)).prop_map(|(shape, scale)| Weibull::new(shape, scale)),
        4 => (decimal(0.1, 5.0), decimal(0.8, 3.0), decimal(2.0, 5.0), q, decimal(-0.8, 2.0))
            .prop_map(|(a, delta, eta, q, gamma)| Pathway::with_gamma(a, delta, eta, q, gamma)),
    ]
    .prop_map(Result::unwrap)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_kernel_agrees_with_quadrature(strength in laws(), stress in laws()) {
        let (holds, fails) = (reliability(&strength, &stress), unreliability(&strength, &stress));
        assert_same(&holds, Some(Method::Quadrature), &holds);
        assert_same(&fails, Some(Method::Quadrature), &fails);
        assert_same(&(holds + fails), None, &1.into());
    }
}

#[test]
fn closed_forms_hold_by_both_routes() -> Result<()> {
    let (heavy, finite) = (Pathway::new(1, 2, 1.5, 1.5)?, Pathway::new(2, 2, 3, 0.9)?);
    let cases = [
        (reliability(&Exponential::new(2)?, &Gamma::new(0.3, 5)?), Expr::from(11).pow(-0.3)),
        (unreliability(&Weibull::new(1200, 2)?, &Weibull::new(1200, 1)?), 1 / (1 + Expr::from(2).pow(1200))),
        (unreliability(&Gamma::new(40, 3)?, &Gamma::new(2.5, 1)?), beta_lower(40, 2.5, 0.25) / beta(40, 2.5)),
        // Mathai and Princy (2.15), and the same law on both sides.
        (reliability(&heavy, &finite), hyper(&[2, 1], &[32], -2.5)),
        (reliability(&finite, &finite), 0.5.into()),
    ];
    for (found, expected) in cases {
        [None, Some(Method::Kernel), Some(Method::Quadrature)]
            .into_iter()
            .for_each(|method| assert_same(&found, method, &expected));
    }
    Ok(())
}

/// Princy (53): with shared `a`, `δ` and `q`, `R(s, k) = 1 − ∏ j / (j + r)`.
#[test]
fn s_out_of_k_has_princys_product() -> Result<()> {
    let (strength, stress, r) = (Pathway::new(0.7, 1.3, 3, 1.5)?, Pathway::new(0.7, 1.3, 2, 1.5)?, Expr::from(0.6));
    for (s, k) in [(1, 3), (3, 7), (40, 40)] {
        let product: Expr = (s..=k).map(|j| Expr::from(j) / (&r + j)).product();
        assert_same(&s_out_of_k_reliability(&strength, &stress, s, k), None, &(1 - &product));
        assert_same(&s_out_of_k_unreliability(&strength, &stress, s, k), None, &product);
    }
    assert!(
        s_out_of_k_reliability(&strength, &stress, 4, 3)
            .to_f64()
            .unwrap_err()
            .to_string()
            .contains("s = 4 must be from 1 to k = 3")
    );
    Ok(())
}

#[test]
fn other_crates_give_a_second_opinion() -> Result<()> {
    let (strength, stress) =
        (statrs::distribution::Weibull::new(2.0, 3.0).unwrap(), statrs::distribution::Gamma::new(2.5, 1.0).unwrap());
    let expected = quadrature::integrate(|t| strength.sf(t) * stress.pdf(t), 0.0, 20.0, 1e-13).integral;
    assert!((reliability(&Weibull::new(2, 3)?, &Gamma::new(2.5, 1)?).to_f64()? - expected).abs() < 1e-11);
    Ok(())
}

#[test]
fn it_has_derivatives_in_its_parameters() -> Result<()> {
    let rate = Symbol::new("rate");
    // R = (1 + rate)^−2.
    let found = reliability(&Exponential::new(&rate)?, &Gamma::new(2, 1)?);
    let jet = found.jet(&[(&rate, 1.0)])?;
    assert!(
        (jet.value() - 0.25).abs() < 1e-13
            && (jet.gradient(0) + 0.25).abs() < 1e-12
            && (jet.hessian(0, 0) - 0.375).abs() < 1e-12
    );
    Ok(())
}
