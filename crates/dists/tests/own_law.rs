//! A law from outside the crate, in a tree of laws, at every scalar.

use dists::{
    Bound, Context, Distribution, Exponential, Expr, Law, Measures, Notation, Parameter, Point, Range, Real, Result,
    Symbol, Weibull,
};

/// Chen's law, `sf = exp(a (1 − exp(t^b)))`.
struct Chen<T>(T, T);

impl Distribution for Chen<Expr> {
    fn name(&self) -> &'static str {
        "Chen"
    }
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("a", &self.0, Range::Positive), Parameter::new("b", &self.1, Range::Positive)]
    }
    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        Ok(Box::new(Chen(cx.real(&self.0)?, cx.real(&self.1)?)))
    }
}

impl<R: Real> Measures<R> for Chen<R> {
    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        Ok(-at.x().pow(&self.1).exp_m1() * &self.0)
    }
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        let power = at.x().pow(&self.1);
        Ok((power.clone() * &self.0 * &self.1 / at.x()).ln() + power + self.ln_sf(at)?)
    }
}

/// The first of two lifetimes to end, or the last.
struct Extreme<T> {
    parts: [T; 2],
    first: bool,
}

impl Distribution for Extreme<Law> {
    fn name(&self) -> &'static str {
        if self.first { "first" } else { "last" }
    }
    fn parameters(&self) -> Vec<Parameter> {
        Vec::new()
    }
    fn notation(&self) -> Notation {
        Notation::Call(self.name(), self.parts.iter().map(Law::notation).collect())
    }
    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        Ok(Box::new(Extreme { parts: [self.parts[0].bind(cx)?, self.parts[1].bind(cx)?], first: self.first }))
    }
}

impl<R: Real> Measures<R> for Extreme<Bound<R>> {
    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        let [x, y] = &self.parts;
        Ok(if self.first {
            x.ln_sf(at)? + y.ln_sf(at)?
        } else {
            x.ln_sf(at)?.ln_add_exp(&(x.ln_cdf(at)? + y.ln_sf(at)?))
        })
    }
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        let ([x, y], waits) = (&self.parts, |law: &Bound<R>| if self.first { law.ln_sf(at) } else { law.ln_cdf(at) });
        Ok((x.ln_pdf(at)? + waits(y)?).ln_add_exp(&(y.ln_pdf(at)? + waits(x)?)))
    }
}

fn tree(a: impl Into<Expr>, b: impl Into<Expr>) -> Result<Law> {
    let inner = Law::new(Extreme { parts: [Law::new(Chen(a.into(), b.into()))?, Weibull::new(2, 3)?], first: true })?;
    Law::new(Extreme { parts: [inner, Exponential::new(4)?], first: false })
}

/// The expected values are from mpmath: its `quad` and `diff` of the closed survival function.
#[test]
fn it_gives_digits_a_double_and_a_hessian() -> Result<()> {
    let (law, a, b) = (tree(1.58, 1.19)?, Symbol::new("a"), Symbol::new("b"));
    assert_eq!(law.to_string(), "last(first(Chen(1.58, 1.19), Weibull(2, 3)), Exponential(4))");
    let free = tree(&a, &b)?;
    let cases = [
        (
            law.sf(0.575),
            free.sf(0.575),
            "0.39736955824617919334929226645870595335373046404453",
            [
                -0.20144598392310256,
                0.22563369097225305,
                0.13658371258621907,
                -0.010177244932100472,
                -0.018140506525758975,
            ],
        ),
        (
            law.mean(),
            free.mean(),
            "0.53245107613429445519064475803662293588665312928909",
            [-0.15175908718222308, 0.1462004249901043, 0.14857928343178833, 0.036457906528811194, -0.07092217984104035],
        ),
    ];
    for (fixed, free, digits, slopes) in cases {
        assert_eq!(fixed.digits(50)?.to_string(), digits);
        assert!((fixed.to_f64()? / digits.parse::<f64>().unwrap() - 1.0).abs() < 1e-12);
        let jet = free.jet(&[(&a, 1.58), (&b, 1.19)])?;
        let found = [jet.gradient(0), jet.gradient(1), jet.hessian(0, 0), jet.hessian(0, 1), jet.hessian(1, 1)];
        assert!(
            found.iter().zip(slopes).all(|(found, expected): (_, f64)| (found / expected - 1.0).abs() < 1e-11),
            "{found:?}"
        );
    }
    Ok(())
}

#[test]
fn its_parameters_are_checked_when_they_get_values() -> Result<()> {
    assert_eq!(tree(-1, 1).unwrap_err().to_string(), "Chen: a = -1 must be positive");
    let a = Symbol::new("a");
    assert!(tree(&a, 1)?.sf(1).jet(&[(&a, -1.0)]).unwrap_err().to_string().contains("must be positive"));
    Ok(())
}
