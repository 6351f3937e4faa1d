//! Symbolic derivatives and jets, against differences of values at high precision.

use specfun::*;

fn functions(x: &Expr) -> Vec<Expr> {
    vec![
        (x.pow(x) + x.sqrt().atan() / x.ln_1p()).ln() * x.sin().abs() - x.cos().exp_m1().max(x),
        gamma(x) + loggamma(x) * beta(x, 2.5),
        gamma_upper(2, x) - 3 * gamma_lower(1.5, x) + beta_lower(2, 3.5, x) + erf(x) * erfc(2 * x),
        bessel_i(1.5, x) * bessel_k(0, x),
        foxh(1, 1, &[(0.3, 0.7)], &[(0.4, 1.4)], x) + meijerg(2, 0, &[], &[0, 0], x),
        hyper(&[1.5, 2.0], &[0.7], -x) + foxwright(&[(1.0, 0.5)], &[(2.0, 0.3)], x) + mittag_leffler(0.7, 1, -x),
        integral(|t: &Expr| (-t * x).exp() / t.sqrt(), 0, x),
        sum(|k: &Expr| x.pow(k), 1, 5) * prod(|k: &Expr| x + k, 1, 3),
    ]
}

fn differences(f: &Expr, x: &Symbol) -> Result<[f64; 2]> {
    let (step, at) = (Expr::from(1e-12), |value: Expr| f.at(x, value + 0.6));
    let (up, down) = (at(step.clone()), at(-&step));
    Ok([((&up - &down) / (2 * &step)).to_f64()?, ((up + down - 2 * at(0.into())) / step.pow(2)).to_f64()?])
}

#[test]
fn symbolic_derivatives() -> Result<()> {
    let x = Symbol::new("x");
    for f in functions(&Expr::from(&x)) {
        assert!((f.derivative(&x)?.at(&x, 0.6).to_f64()? / differences(&f, &x)?[0] - 1.0).abs() < 1e-11, "{f}");
    }
    assert!(gamma_upper(&x, 1).derivative(&x).unwrap_err().to_string().contains("no formula is known"));
    Ok(())
}

#[test]
fn jets() -> Result<()> {
    let symbol = Symbol::new("x");
    let x = Expr::from(&symbol);
    // The first has a whole shape, at which a continued fraction ends early.
    for f in functions(&x).into_iter().chain([gamma_upper(&x + 1.4, 7), solve(|t: &Expr| t.exp() * t - &x, 0, 1)]) {
        let (jet, expected) = (f.jet(&[(&symbol, 0.6)])?, differences(&f, &symbol)?);
        assert!(
            (jet.gradient(0) / expected[0] - 1.0).abs() < 1e-10 && (jet.hessian(0, 0) / expected[1] - 1.0).abs() < 1e-9,
            "{f}"
        );
    }
    Ok(())
}
