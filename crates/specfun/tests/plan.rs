//! Many arguments at once, against closed forms in doubles.

use specfun::ndarray::{Array, Array1};
use specfun::{Expr, Plan, Symbol, foxh, hyper, meijerg};

/// Checks every value, and that the tables gave at least `share` of them.
fn check(function: impl Fn(&Expr) -> Expr, arguments: &Array1<f64>, exact: impl Fn(f64) -> f64, share: f64) {
    let z = Symbol::new("z");
    let mut plan = Plan::new(&function(&Expr::from(&z)), &z);
    let quick = plan.quick_values(arguments.as_slice().unwrap()).iter().filter(|value| !value.is_nan()).count();
    assert!(quick as f64 >= share * arguments.len() as f64, "only {quick} quick values");
    for (&x, value) in arguments.iter().zip(plan.eval(arguments).unwrap()) {
        assert!((value / exact(x) - 1.0).abs() < 1e-12, "{value} at {x}, not {}", exact(x));
    }
}

#[test]
fn a_smooth_function_with_awkward_scales() {
    // Γ(s) Γ(2 − s) at a power of z.
    let exact = |z: f64| (1.0 + z.powf(1.0 / 0.363)).powi(-2) / 0.363;
    check(|z| foxh(1, 1, &[(-1.0, 0.363)], &[(0.0, 0.363)], z), &Array::logspace(10.0, -3.0, 3.0, 20_000), exact, 1.0);
}

#[test]
fn a_function_that_falls_through_the_whole_range() {
    check(|z| meijerg(1, 0, &[], &[0], z), &Array::linspace(1.0, 650.0, 20_000), |z| (-z).exp(), 0.99);
}

#[test]
fn a_function_with_zeros_keeps_its_relative_accuracy() {
    check(|z| hyper(&[], &[0.5], -z.pow(2) / 4), &Array::linspace(1.0, 9.0, 5000), f64::cos, 0.8);
    check(|z| hyper(&[-1], &[1], z), &Array::linspace(0.5, 2.0, 5000), |z| 1.0 - z, 0.95);
}

#[test]
fn a_function_with_a_singular_point() {
    let exact = |z: f64| if z < 1.0 { (1.0 - z).sqrt() * 2.0 / std::f64::consts::PI.sqrt() } else { 0.0 } + 1.0;
    check(|z| meijerg(1, 0, &[1.5], &[0.0], z) + 1, &Array::linspace(0.5, 1.5, 4000), exact, 0.8);
}

#[test]
fn shuffled_and_sparse_arguments() {
    let shuffled = (0..5000).map(|k| 1.0 + f64::from(k * 2741 % 5000) / 500.0).chain([1e-200, 1e-5, 300.0]).collect();
    check(|z| meijerg(1, 0, &[], &[0], z), &shuffled, |z| (-z).exp(), 0.99);
}

#[test]
fn any_layout_and_any_number_of_threads_give_the_same_values() {
    let z = Symbol::new("z");
    let function = meijerg(2, 0, &[], &[0.0, 0.3], &z);
    let arguments = Array::logspace(10.0, -1.0, 1.0, 30_000).into_shape_with_order((100, 300)).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Plan::new(&function, &z).eval(&arguments.t()).unwrap())
    };
    let values = on(1);
    assert_eq!(values, on(3));
    assert!((values[[7, 2]] / function.at(&z, arguments[[2, 7]]).to_f64().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn an_argument_with_no_real_value_is_an_error() {
    let z = Symbol::new("z");
    let error = Plan::new(&meijerg(1, 0, &[], &[0.5], &z), &z).eval(&Array::linspace(-1.0, 1.0, 100)).unwrap_err();
    assert!(error.to_string().contains("is not real"), "{error}");
}
