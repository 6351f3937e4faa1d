//! Laws of two components: Freund (1961), Block and Basu (1974), Sarkar (1987), Downton (1970) and Cowan (1987).
//!
//! Each formula stands with its law. Downton's series stops once its terms fall by a ratio below 0.7 and are beyond the
//! working precision. The rest is then below 2.4 times the last term, and 8 times is allowed.

use dists::specfun::{Condition, Relation};
use dists::{Context, Error, Exponential, Expr, Law, Parameter, Range, Real, Result};

use super::together_if;
use crate::joint::coupling::{Age, Ages, Coupling, Family, Random, total_age};
use crate::joint::dual::Dual;
use crate::joint::{Definition, Joint, Rule, checked};

/// Downton's series has about as many terms as the larger age over `1 − ρ`.
const MAX_TERMS: f64 = 3e5;

fn exponentials(rates: [&Expr; 2]) -> Result<Vec<Law>> {
    rates.into_iter().map(Exponential::new).collect()
}

/// The first two parameters are the rates of the components without their interaction.
fn bivariate<const N: usize>(
    name: &'static str,
    parameters: [(&'static str, &Expr, Range); N],
    build: impl FnOnce() -> Result<Definition>,
) -> Result<Joint> {
    let (arguments, rates) =
        (parameters.iter().map(|(_, value, _)| (*value).into()).collect(), [0, 1].map(|i| parameters[i].1));
    let parameters: Vec<_> = parameters.map(|(name, value, range)| Parameter::new(name, value, range)).into();
    checked(name, &parameters)?;
    Definition { name, arguments, parameters, uncoupled: Ok(exponentials(rates)?), ..build()? }.finish()
}

type Ordered<'a, R> = (usize, Option<&'a Dual<R>>, &'a Dual<R>);

fn three_rates([first, second, both]: &[Expr; 3]) -> [(&'static str, &Expr, Range); 3] {
    [("rate1", first, Range::Positive), ("rate2", second, Range::Positive), ("rate12", both, Range::NonNegative)]
}

/// The younger component's index and age, if it has one, and the older's age. The laws that use
/// this are smooth across equal ages, so estimates may decide.
fn in_order<'a, R: Real>(ages: &Ages<'a, R>) -> Result<Ordered<'a, R>> {
    let second_is_younger = |[x, y]: [&Age<R>; 2]| (y.u.value.clone() - &x.u.value).estimate().is_sign_negative();
    let younger = usize::from(ages[0].is_some_and(|x| ages[1].is_none_or(|y| second_is_younger([x, y]))));
    let older = ages[1 - younger].ok_or(Error::Undecided("the older of two components"))?;
    Ok((younger, ages[younger].map(|age| &age.u), &older.u))
}

/// Freund's law: two components fail at rates `a` and `b`, and the survivor goes on at its own later rate.
#[non_exhaustive]
pub struct Freund;

impl Freund {
    /// Fails unless the four rates are positive.
    pub fn new(
        a: impl Into<Expr>,
        b: impl Into<Expr>,
        a_after: impl Into<Expr>,
        b_after: impl Into<Expr>,
    ) -> Result<Joint> {
        let rates = [a.into(), b.into(), a_after.into(), b_after.into()];
        let named = [0, 1, 2, 3].map(|i| (["a", "b", "a_after", "b_after"][i], &rates[i], Range::Positive));
        bivariate("Freund", named, || Self::definition(&rates))
    }

    /// Time is counted in units of `1 / (a + b)`.
    fn definition(rates: &[Expr; 4]) -> Result<Definition> {
        let total = &rates[0] + &rates[1];
        let constants = rates.iter().map(|rate| rate / &total).chain([2, 3].map(|i| 1 - &rates[i] / &total)).collect();
        Ok(Definition { marginals: None, ..Definition::new("Freund", Self, constants, exponentials([&total; 2])?) })
    }
}

impl<R: Real> Coupling<R> for Freund {
    /// `S = exp(−y) (1 + a (exp(d (y − x)) − 1) / d)` for `x ≤ y`, where `d = 1 − b_after`.
    fn cumulative_hazard(&self, cx: &Context<R>, p: &[R], ages: &Ages<R>) -> Result<Dual<R>> {
        let (younger, x, y) = in_order(ages)?;
        let (x, first, later, d) = (Dual::sum(cx.int(0), x), &p[younger], &p[3 - younger], &p[5 - younger]);
        let gap = y.clone() - &x;
        if d.is_zero() {
            return Ok(y.clone() - &gap.times(first).ln_1p());
        }
        let (growth, share) = (gap.times(d), first.clone() / d);
        if growth.value.estimate() < 1.0 {
            return Ok(y.clone() - &growth.exp_m1().times(&share).ln_1p());
        }
        let rest = growth.negated().exp().times(&(-share.clone() + 1)).plus(&share);
        Ok(y.clone().times(later) + &x.times(d) - &rest.ln())
    }
}

impl Family for Freund {
    fn draw(&self, p: &[f64], _: usize, random: &mut Random) -> Result<Vec<f64>> {
        let (mut ages, survivor) = (vec![random.exponential(); 2], usize::from(random.uniform() < p[0]));
        ages[survivor] += random.exponential() / p[2 + survivor];
        Ok(ages)
    }
}

/// Block and Basu's law: Marshall and Olkin's, given that the two do not fail at once.
#[non_exhaustive]
pub struct BlockBasu;

impl BlockBasu {
    /// Fails unless the first two rates are positive, and the third is not negative.
    pub fn new(rate1: impl Into<Expr>, rate2: impl Into<Expr>, rate12: impl Into<Expr>) -> Result<Joint> {
        let rates = [rate1.into(), rate2.into(), rate12.into()];
        let [first, second, both] = &rates;
        let stretch = 1 + both / (first + second);
        bivariate("BlockBasu", three_rates(&rates), || {
            Freund::definition(&[first * &stretch, second * &stretch, first + both, second + both])
        })
    }
}

/// Sarkar's law, which has the marginals and the minimum of Marshall and Olkin's, but no ties.
#[non_exhaustive]
pub struct Sarkar;

impl Sarkar {
    /// Fails unless the first two rates are positive, and the third is not negative.
    pub fn new(rate1: impl Into<Expr>, rate2: impl Into<Expr>, rate12: impl Into<Expr>) -> Result<Joint> {
        let rates = [rate1.into(), rate2.into(), rate12.into()];
        let ([first, second, both], total) = (&rates, &rates[0] + &rates[1]);
        bivariate("Sarkar", three_rates(&rates), || {
            Ok(Definition {
                marginals: Some(exponentials([&(first + both), &(second + both)])?),
                early: together_if(both, Relation::Greater, 0),
                ..Definition::new(
                    "Sarkar",
                    Self,
                    rates.iter().map(|rate| rate / &total).collect(),
                    exponentials([&total; 2])?,
                )
            })
        })
    }
}

impl<R: Real> Coupling<R> for Sarkar {
    /// `S = exp(−(λ₂ + λ₁₂) y) (1 − A(y)^−g A(x)^(1 + g))` for times `x ≤ y`, where `A(z) = 1 − exp(−λ₁ z)` and
    /// `g = λ₁₂ / (λ₁ + λ₂)`.
    fn cumulative_hazard(&self, cx: &Context<R>, p: &[R], ages: &Ages<R>) -> Result<Dual<R>> {
        let (younger, x, y) = in_order(ages)?;
        let (alone, g) = (y.clone().times(&(p[1 - younger].clone() + &p[2])), &p[2]);
        let Some(x) = x else { return Ok(alone) };
        let [x, y] = [x, y].map(|age| age.clone().times(&p[younger]));
        if x.value.estimate() > f64::from(cx.bits()) + 10.0 * g.estimate().ln_1p() {
            // So late, `−ln A(z)` is `exp(−z)` to every digit, and may be beyond the scalar's range.
            cx.estimated("the far tail of Sarkar's law")?;
            let factor = (x.clone() - &y).exp().times(&-g.clone()).plus(&(g.clone() + 1));
            return Ok(alone + &x - &factor.ln());
        }
        Ok(alone - &(y.ln_cdf().times(g) - &x.ln_cdf().times(&(g.clone() + 1))).ln_cdf())
    }
}

impl Family for Sarkar {}

/// Downton's law: each exponential lifetime is the sum of one geometric number of stages.
#[non_exhaustive]
pub struct Downton;

impl Downton {
    /// Fails unless the rates are positive and `0 ≤ ρ < 1`. The correlation is `ρ`.
    pub fn new(rate1: impl Into<Expr>, rate2: impl Into<Expr>, rho: impl Into<Expr>) -> Result<Joint> {
        let [first, second, rho] = [rate1.into(), rate2.into(), rho.into()];
        let named = [
            ("rate1", &first, Range::Positive),
            ("rate2", &second, Range::Positive),
            ("rho", &rho, Range::NonNegative),
        ];
        bivariate("Downton", named, || {
            let rule = Rule::new(Condition::new(&rho, Relation::Less, 1), format!("rho = {rho} must be below 1"));
            let law = Definition::new("Downton", Self, vec![rho.clone(), 1 - &rho], exponentials([&first, &second])?);
            Ok(Definition { rules: vec![rule], ..law })
        })
    }
}

impl<R: Real> Coupling<R> for Downton {
    /// `S = E[ρ^max(I, J)]`, for Poisson counts whose means are the ages over `1 − ρ`. The terms are positive.
    fn cumulative_hazard(&self, cx: &Context<R>, p: &[R], ages: &Ages<R>) -> Result<Dual<R>> {
        let (Some(x), Some(y), false) = (ages[0], ages[1], p[0].is_zero()) else { return Ok(total_age(cx, ages)) };
        let [x, y] = [x, y].map(|age| age.u.clone().over(&p[1]));
        let (rho, largest) = (&p[0], x.value.estimate().max(y.value.estimate()));
        if largest.is_nan() || largest > MAX_TERMS {
            return Err(Error::Range(format!("Downton: rate * t / (1 - rho) is past the limit of {MAX_TERMS}")));
        }
        cx.estimated("the series of Downton's law")?;
        // Each count's probability and distribution function, times the exponential of its mean.
        let [mut at_x, mut at_y, mut below_x, mut below_y] = [(); 4].map(|()| Dual::constant(cx.int(1)));
        let (mut sum, mut weight) = (Dual::constant(cx.int(0)), cx.int(1));
        for count in 1.. {
            cx.count_work(3)?;
            (at_x, at_y, weight) = (at_x * &x / count, at_y * &y / count, weight * rho);
            below_y = below_y + &at_y;
            let term = (at_x.clone() * &below_y + &(at_y.clone() * &below_x)).times(&weight);
            (below_x, sum) = (below_x + &at_x, sum + &term);
            let step = largest / f64::from(count);
            if rho.estimate() * step * (1.0 + step) < 0.7 && count % 4 == 0 {
                let share = (term.value.clone() / &sum.value).ln().estimate();
                if share.is_nan() || share < -0.7 * f64::from(cx.bits() + 8) {
                    let most = sum.clone() + &term.times(&cx.int(8));
                    sum = Dual { value: sum.value.hull(&most.value), slope: sum.slope.hull(&most.slope) };
                    break;
                }
            }
        }
        Ok(x + &y - &sum.ln_1p())
    }
}

impl Family for Downton {
    /// The ages are the squared moduli of two correlated complex normal variables.
    fn draw(&self, p: &[f64], _: usize, random: &mut Random) -> Result<Vec<f64>> {
        let (x, angle) = (random.exponential(), std::f64::consts::TAU * random.uniform());
        let (shared, own) = ((p[0] * x).sqrt(), (p[1] * random.exponential()).sqrt());
        Ok(vec![x, (shared + own * angle.cos()).powi(2) + (own * angle.sin()).powi(2)])
    }
}

/// Cowan's law, `S = exp(−(x + y + √(x² + y² − 2 x y cos φ)) / 2)`, in the ages `x` and `y`.
#[non_exhaustive]
pub struct Cowan;

impl Cowan {
    /// Fails unless the rates are positive and `0 < φ ≤ π`.
    pub fn new(rate1: impl Into<Expr>, rate2: impl Into<Expr>, phi: impl Into<Expr>) -> Result<Joint> {
        let [first, second, phi] = [rate1.into(), rate2.into(), phi.into()];
        let named =
            [("rate1", &first, Range::Positive), ("rate2", &second, Range::Positive), ("phi", &phi, Range::Positive)];
        bivariate("Cowan", named, || {
            let rule = Rule::new(
                Condition::new(&phi, Relation::LessOrEqual, Expr::pi()),
                format!("phi = {phi} must be at most pi"),
            );
            let law =
                Definition::new("Cowan", Self, vec![4 * (&phi / 2).sin().pow(2)], exponentials([&first, &second])?);
            Ok(Definition { rules: vec![rule], early: together_if(&phi, Relation::Less, Expr::pi()), ..law })
        })
    }
}

impl<R: Real> Coupling<R> for Cowan {
    fn cumulative_hazard(&self, cx: &Context<R>, p: &[R], ages: &Ages<R>) -> Result<Dual<R>> {
        let (Some(Age { u: x, .. }), Some(Age { u: y, .. })) = (ages[0], ages[1]) else {
            return Ok(total_age(cx, ages));
        };
        let gap = x.clone() - y;
        Ok(((gap.clone() * &gap + &(x.clone() * y).times(&p[0])).pow(&(cx.int(1) / 2)) + x + y) / 2)
    }
}

impl Family for Cowan {}
