//! Laws from a formula for the survival function, the distribution function, the hazard or the density.

mod compiled;
mod evaluated;
mod reader;
mod stretch;

use std::sync::Arc;

use specfun::{Ball, Complex, Double, Formula, Function, integral};

use self::compiled::{CHECKING_WORK, Compiled, Given, Survey};
use self::evaluated::{Evaluated, ends};
use crate::law::{Defined, Kind};
use crate::{
    Context, Distribution, Error, Expr, Law, Measures, Notation, Parameter, Range, Real, Result, Symbol, Tail,
};

/// The place of the peak with this rank, or of the last, for a formula whose symbols have no values yet, or which
/// has no bounds. It warns if it may leave out a peak.
struct Landmark(Arc<Compiled>, usize);

impl Formula for Landmark {
    fn notation(&self) -> Notation {
        Notation::Call("landmark", vec![self.0.notation()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let doubles = cx.doubles();
        let own = Evaluated::new(&self.0, &doubles)?;
        let Survey { peaks, gap } = own.survey()?;
        let crowded = (peaks.len() > self.0.ranks()).then(|| "it has many peaks and its parameters vary".to_owned());
        gap.iter().chain(&crowded).for_each(|reason| cx.warn("an integral over a law's formula", reason));
        Ok(cx.point(peaks.iter().take(self.1 + 1).next_back().map_or(0.0, |peak| peak.time)).into())
    }
}

impl Compiled {
    /// How many landmarks it has, if they are not known beforehand.
    fn ranks(&self) -> usize {
        self.survey.get().map_or(self.terms.len().clamp(1, 4), |survey| survey.peaks.len())
    }
}

/// The log of the integral of a density that is given only up to a factor.
struct LnTotal(Arc<Compiled>);

impl Formula for LnTotal {
    fn notation(&self) -> Notation {
        Notation::Call("log_total", vec![self.0.notation()])
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        if !cx.is_proving() {
            return Ok(Evaluated::new(&self.0, cx)?.ln_total()?.clone().into());
        }
        // Any constant would do for `top`. That of the highest peak keeps the integral in range.
        let (Compiled { function, support: [low, high], .. }, doubles) = (&*self.0, cx.doubles());
        let level = Evaluated::new(&self.0, &doubles)?.peaks()?.first().map_or(0.0, |peak| peak.level.round());
        let (top, t) = (Expr::binary(if level.is_finite() { level } else { 0.0 }), function.variable());
        cx.complex(
            &(integral(Function::new(t, scaled(function.body().clone(), &top, &t.into())), low, high).ln() + top),
        )
    }
}

/// A formula, and its [`LnTotal`], which is made once so that it is computed once.
#[derive(Clone)]
struct Stated(Arc<Compiled>, Expr);

/// A function over the exponential of a constant. With the variable in it, the exponential may be beyond the range of a ball.
fn scaled(rate: Expr, ln: &Expr, t: &Expr) -> Expr {
    rate * (Expr::from(0) * t - ln).exp()
}

impl Stated {
    fn definition(&self, tail: Option<Tail>, t: &Expr) -> Expr {
        let (other, [low, high]) = (tail.map(Tail::other), &self.0.support);
        let density = |t: &Expr| self.definition(None, t);
        self.expansion(tail, t).or_else(|| Some(1 - self.expansion(other, t)?)).unwrap_or_else(|| match tail {
            Some(Tail::Lower) => integral(density, low, t),
            _ => integral(density, t, high),
        })
    }
}

impl Distribution for Stated {
    fn name(&self) -> &'static str {
        self.0.given.name()
    }

    /// Only the constant ends of the support: a free name anywhere in a formula has no range of its own.
    fn parameters(&self) -> Vec<Parameter> {
        let ends =
            ["lo", "hi"].into_iter().zip(&self.0.support).filter(|(_, end)| !end.is_infinite() && end.is_constant());
        ends.map(|(name, end)| Parameter::new(name, end, Range::Real)).collect()
    }

    fn notation(&self) -> Notation {
        self.0.notation()
    }

    fn check<R: Real>(&self, cx: &Context<R>) -> Result<()> {
        let [low, high] = &self.0.support;
        if cx.compare(low, high)?.is_ge() {
            return Err(Error::domain(self.name(), format!("the support ({low}, {high}) must start before it ends")));
        }
        self.0.symbols.iter().try_for_each(|symbol| cx.real(&symbol.into()).map(drop))
    }

    /// A formula with free symbols is checked whenever they get values for a result with digits.
    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        if cx.is_proving() {
            if !self.0.symbols.is_empty() {
                self.bind(&cx.doubles())?;
            }
            let own = self.clone();
            return Ok(Defined::boxed(cx, Box::new(move |tail, t| own.definition(tail, t))));
        }
        cx.estimated("a measure of a law's formula")?;
        let own = Evaluated::new(&self.0, cx)?;
        if R::TRACKED && !self.0.symbols.is_empty() && !cx.is_trusting() {
            own.peaks()?;
            own.check_ends()?;
        }
        Ok(Box::new(own))
    }

    fn support(&self) -> [Expr; 2] {
        self.0.support.clone()
    }

    fn breakpoints(&self) -> Vec<Expr> {
        self.0.breakpoints.clone()
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn landmarks(&self) -> Vec<Expr> {
        match self.0.survey.get().filter(|survey| survey.gap.is_none()) {
            Some(survey) => survey.peaks.iter().map(|peak| Expr::binary(peak.time)).collect(),
            None => (0..self.0.ranks()).map(|rank| Expr::formula(Landmark(self.0.clone(), rank))).collect(),
        }
    }

    fn expansion(&self, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
        let Compiled { given, function, rate, support, .. } = &*self.0;
        let (at, ln_sf) = (|x: &Expr| x.at(function.variable(), t), || -integral(function.clone(), &support[0], t));
        match (*given, tail) {
            (Given::Tail(given), Some(tail)) => (tail == given).then(|| at(function.body())),
            (Given::Tail(_), None) => Some(at(rate)),
            (Given::Density, None) => Some(scaled(at(rate), &self.1, t)),
            (Given::Density, Some(_)) => None,
            (Given::Hazard, None) => Some(at(rate) * ln_sf().exp()),
            (Given::Hazard, Some(Tail::Upper)) => Some(ln_sf().exp()),
            (Given::Hazard, Some(Tail::Lower)) => Some(-ln_sf().exp_m1()),
        }
    }

    fn tail_exponent(&self, tail: Tail) -> Option<Expr> {
        let find = || {
            ends::exponent(&self.0, tail)
                .filter(|exponent| exponent.compare(&0.into()).is_ok_and(|order| order.is_gt()))
        };
        self.0.symbols.is_empty().then(|| self.0.exponents[tail as usize].get_or_init(find).clone())?
    }

    fn parts(&self) -> Vec<Law> {
        self.0.laws.clone()
    }

    fn kind(&self) -> Kind {
        Kind::Formula
    }

    fn validate(&self, values: &[(&Symbol, f64)]) -> Result<()> {
        let values = values.iter().map(|&(symbol, x)| (symbol, Double::from(x)));
        let cx = Context::limited(CHECKING_WORK).with_all(values);
        self.bind(&cx).map(drop).or_else(|error| self.bind(&cx.balls(64)).map(drop).or(Err(error)))
    }
}

fn surveyed<R: Real>(compiled: &Arc<Compiled>) -> Result<Survey> {
    Evaluated::new(compiled, &Context::<R>::limited(CHECKING_WORK))?.survey().cloned()
}

fn law(given: Given, function: Function, support: [Expr; 2]) -> Result<Law> {
    let compiled = Arc::new(Compiled::new(given, function, support)?);
    let law = Law::new(Stated(compiled.clone(), Expr::formula(LnTotal(compiled.clone()))))?;
    if compiled.symbols.is_empty() {
        // A constant in it, such as the tail beyond a far truncation, may be out of the range of doubles.
        let survey = surveyed::<Double>(&compiled).or_else(|error| surveyed::<Ball>(&compiled).or(Err(error)))?;
        compiled.survey.get_or_init(|| survey);
        ends::check_precisely(&compiled)?;
    }
    Ok(law)
}

macro_rules! constructors {
    ($($(#[$doc:meta])* $Name:ident $given:expr;)*) => {$(
        $(#[$doc])*
        #[non_exhaustive]
        pub struct $Name;

        impl $Name {
            /// The law on the positive axis.
            ///
            /// # Errors
            /// Where the formula is no distribution, with a point at which it fails.
            pub fn new(formula: impl Into<Function>) -> Result<Law> {
                Self::with_support(formula, 0, Expr::infinity())
            }

            /// The law from `lo` to `hi`, either of which may be infinite.
            pub fn with_support(formula: impl Into<Function>, lo: impl Into<Expr>, hi: impl Into<Expr>) -> Result<Law> {
                law($given, formula.into(), [lo.into(), hi.into()])
            }
        }
    )*};
}

constructors! {
    /// A law from its survival function.
    ///
    /// ```
    /// use dists::{Expr, FromSurvival};
    /// let chen = FromSurvival::new(|t: &Expr| (1.58 * (1 - t.pow(1.19).exp())).exp())?;
    /// assert_eq!(chen.mean().digits(20)?.to_string(), "0.47380956761584583215");
    /// assert!(FromSurvival::new(|t: &Expr| 0.1 + 0.9 * (-t).exp()).is_err());
    /// # Ok::<(), dists::Error>(())
    /// ```
    FromSurvival Given::Tail(Tail::Upper);
    /// A law from its distribution function.
    FromCdf Given::Tail(Tail::Lower);
    /// A law from its hazard.
    FromHazard Given::Hazard;
    /// A law from a multiple of its density.
    FromDensity Given::Density;
}
