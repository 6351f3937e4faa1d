//! Mathai's pathway model: Princy (3) to (9), Mathai and Princy (1.4) to (1.6).
//!
//! With `ε = (1 − q) / η` and `w = a η x^δ`, the density of `w` is proportional to
//! `w^(p − 1) (1 − ε w)^(1/ε)`, where `p = (γ + 1) / δ`. Each formula is written in `ε` and is
//! smooth at `ε = 0`, so values and derivatives are continuous through `q = 1`.

use specfun::{Condition, GammaBeta, Relation, Tails, ln_gamma_ratio, loggamma};

use crate::law::{Forms, Kind, LocationScale, Standard, ln_power};
use crate::{
    Context, Distribution, Error, Expr, Kernel, Law, Mark, Measures, Notation, Parameter, Point, Range, Real, Result,
    Spread, Tail,
};

/// Nearer to 0, the plain `ln(1 − ε w) / ε` leaves a second derivative in `ε` fewer than twelve digits.
const LEAST_EPSILON: f64 = 0.01;

/// The pathway model, with density proportional to `x^γ [1 − a (1 − q) x^δ]^(η / (1 − q))`.
///
/// For `q < 1` it is a type-1 beta law in `x^δ`, with a finite support. At `q = 1` it is the
/// generalised gamma law `x^γ exp(−a η x^δ)`. For `q > 1` it is a type-2 beta law, with a heavy tail.
pub struct Pathway {
    a: Expr,
    delta: Expr,
    eta: Expr,
    q: Expr,
    /// `None` stands for `δ − 1`, which gives the q-Weibull law and its elementary tails.
    gamma: Option<Expr>,
    end: Expr,
}

impl Pathway {
    /// The model with `γ = δ − 1`. Fails unless `a`, `δ` and `η` are positive and `q < 1 + η`.
    pub fn new(a: impl Into<Expr>, delta: impl Into<Expr>, eta: impl Into<Expr>, q: impl Into<Expr>) -> Result<Law> {
        Self::law([a.into(), delta.into(), eta.into(), q.into()], None)
    }

    /// The model with any `γ > −1`. It needs `q < 1 + η δ / (γ + 1)`.
    pub fn with_gamma(
        a: impl Into<Expr>,
        delta: impl Into<Expr>,
        eta: impl Into<Expr>,
        q: impl Into<Expr>,
        gamma: impl Into<Expr>,
    ) -> Result<Law> {
        Self::law([a.into(), delta.into(), eta.into(), q.into()], Some(gamma.into()))
    }

    fn law([a, delta, eta, q]: [Expr; 4], gamma: Option<Expr>) -> Result<Law> {
        let end = match q.is_rational() && q.compare(&1.into())?.is_ge() {
            true => Expr::infinity(),
            false => {
                Condition::new(&q, Relation::Less, 1).select((&a * (1 - &q)).pow(-delta.recip()), Expr::infinity())
            }
        };
        Law::new(Self { a, delta, eta, q, gamma, end })
    }

    fn p(&self) -> Expr {
        self.gamma.as_ref().map_or(1.into(), |gamma| (gamma + 1) / &self.delta)
    }

    fn epsilon(&self) -> Expr {
        (1 - &self.q) / &self.eta
    }
}

impl Distribution for Pathway {
    fn name(&self) -> &'static str {
        "Pathway"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let positive = [("a", &self.a), ("delta", &self.delta), ("eta", &self.eta)]
            .map(|(name, x)| Parameter::new(name, x, Range::Positive));
        let gamma = self.gamma.iter().map(|gamma| Parameter::new("gamma", gamma, Range::Above(-1)));
        positive.into_iter().chain([Parameter::new("q", &self.q, Range::Real)]).chain(gamma).collect()
    }

    fn notation(&self) -> Notation {
        let plain = [&self.a, &self.delta, &self.eta, &self.q].map(Notation::from);
        Notation::Call(
            self.name(),
            plain.into_iter().chain(self.gamma.clone().map(|gamma| Notation::Named("gamma", gamma))).collect(),
        )
    }

    fn check<R: Real>(&self, cx: &Context<R>) -> Result<()> {
        let limit = 1 + &self.eta / self.p();
        if cx.compare(&self.q, &limit)?.is_lt() {
            return Ok(());
        }
        let formula = if self.gamma.is_some() { "1 + eta * delta / (gamma + 1)" } else { "1 + eta" };
        Err(Error::domain(
            self.name(),
            format!("q = {} must be below {formula} = {limit}, or the density has no finite integral", self.q),
        ))
    }

    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        let (p, epsilon, heavy) = (self.p(), self.epsilon(), cx.compare(&self.q, &1.into())?.is_gt());
        let v = if heavy { -&epsilon / (1 + &p * &epsilon) } else { &epsilon / (1 + &epsilon) };
        let (unit, elementary) = (GammaBeta::new(cx, &p, &v)?, p.to_integer() == Some(1));
        let stretch = cx.real(&(1 + if heavy { &p * &epsilon } else { epsilon.clone() }))?;
        let (rate, delta) = (cx.real(&(&self.a * &self.eta))?, cx.real(&self.delta)?);
        let (gamma, p) = (cx.real(&self.gamma.clone().unwrap_or_else(|| &self.delta - 1))?, cx.real(&p)?);
        let ln_constant = (rate.clone() * &stretch).ln() * &p + delta.ln() + unit.ln_normaliser();
        let (epsilon, v, end) = (cx.real(&epsilon)?, cx.real(&v)?, Mark::new(cx, &self.end)?);
        Ok(Box::new(Bound {
            cx: cx.clone(),
            rate,
            delta,
            gamma,
            p,
            epsilon,
            v,
            stretch,
            ln_constant,
            heavy,
            elementary,
            unit,
            end,
        }))
    }

    fn support(&self) -> [Expr; 2] {
        [0.into(), self.end.clone()]
    }

    fn starts(&self, sample: &Spread) -> Vec<Vec<f64>> {
        let given = |value: &Expr| value.to_f64().ok();
        let eta = given(&self.eta).unwrap_or_else(|| given(&self.q).map_or(1.0, |q| (2.0 * (q - 1.0)).max(1.0)));
        let start = |[shape, scale, q]: [f64; 3]| {
            let values = [scale.powf(-shape) / eta, shape, eta, 1.0 + (q - 1.0) * eta];
            values.into_iter().chain(self.gamma.as_ref().map(|_| shape - 1.0)).collect()
        };
        sample.q_weibulls().map(start).into()
    }

    fn landmarks(&self) -> Vec<Expr> {
        let p = self.p();
        vec![(&p / (&self.a * &self.eta * (1 + (&p + 1) * self.epsilon().max(0)))).pow(self.delta.recip())]
    }

    fn forms(&self, t: &Expr) -> Option<Forms> {
        let (w, epsilon, p) = (&self.a * &self.eta * t.pow(&self.delta), self.epsilon(), self.p());
        if self.gamma.is_some() {
            let density = || Forms::density(&self.delta / t * (w.ln() * &p - &w - loggamma(&p)).exp());
            return (epsilon.to_integer() == Some(0)).then(density);
        }
        if epsilon.to_integer() == Some(0) {
            return Some(Forms::hazards(&w * &self.delta / t, w));
        }
        let (gap, stretch) = (1 - &w * &epsilon, 1 + &epsilon);
        let forms = Forms::hazards(&stretch * &self.delta * w / t / &gap, -gap.ln() * (stretch / &epsilon));
        Forms { ends: self.support(), ..forms }.given(epsilon.abs() - LEAST_EPSILON)
    }

    /// With `η = q = 2` it is the log-logistic law.
    fn location_scale(&self) -> Option<LocationScale> {
        ([&self.eta, &self.q].map(Expr::to_integer) == [Some(2); 2] && self.gamma.is_none()).then_some(())?;
        let location = if self.a.to_integer() == Some(1) { 0.into() } else { -self.a.ln() / &self.delta };
        Some(LocationScale { standard: Standard::Logistic, logarithmic: true, location, scale: self.delta.recip() })
    }

    fn kind(&self) -> Kind {
        if self.gamma.is_some() {
            Kind::Other
        } else {
            Kind::Pathway([&self.a, &self.delta, &self.eta, &self.q].map(Expr::clone))
        }
    }

    fn expansion(&self, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
        let (w, epsilon, p) = (&self.a * &self.eta * t.pow(&self.delta), self.epsilon(), self.p());
        let regime = |relation| Condition::new(&self.q, relation, 1);
        // The log of `(1 − ε w)^(1/ε)`.
        // Where the support ends, `ε w` is written so as to be exactly 1 there.
        let share = regime(Relation::Less).select((t / &self.end).pow(&self.delta), &w * &epsilon);
        let log = regime(Relation::Equal).select(-&w, (-share).ln_1p() / &epsilon);
        let ln_sf = &log * (1 + &epsilon);
        match (tail, &self.gamma) {
            (None, _) => {
                let m = epsilon.abs().recip();
                let ln_beta = |q: Expr| loggamma(&q) - loggamma(q + &p) + &p * m.ln();
                let ln_ratio = regime(Relation::Less)
                    .select(ln_beta(&m + 1), regime(Relation::Greater).select(ln_beta(&m - &p), 0));
                Some(&self.delta / t * (w.ln() * &p + log - (loggamma(&p) + ln_ratio)).exp())
            }
            (Some(Tail::Upper), None) => Some(ln_sf.exp()),
            (Some(Tail::Lower), None) => Some(-ln_sf.exp_m1()),
            _ => None,
        }
    }

    fn tail_exponent(&self, tail: Tail) -> Option<Expr> {
        if tail == Tail::Lower {
            return Some(self.gamma.as_ref().map_or_else(|| self.delta.clone(), |gamma| gamma + 1));
        }
        let (m, regime) = (self.epsilon().recip(), |relation| Condition::new(&self.q, relation, 1));
        let unbounded = regime(Relation::Greater).select((-&m - self.p()) * &self.delta, Expr::infinity());
        Some(regime(Relation::Less).select(m + 1, unbounded))
    }

    fn mellin(&self) -> Option<Vec<Kernel>> {
        let (p, step, regime) = (self.p(), self.delta.recip(), self.q.compare(&1.into()).ok()?);
        let factor = if regime.is_eq() { self.eta.clone() } else { (1 - &self.q).abs() };
        let kernel = Kernel::new(1, (&self.a * &factor).pow(-&step)).times_gamma(&p, &step).over_gamma(&p, 0);
        let m = &self.eta / factor;
        Some(vec![match regime {
            std::cmp::Ordering::Less => kernel.times_gamma(&m + 1 + &p, 0).over_gamma(m + 1 + p, step),
            std::cmp::Ordering::Equal => kernel,
            std::cmp::Ordering::Greater => kernel.times_gamma(&m - &p, -step).over_gamma(m - p, 0),
        }])
    }
}

struct Bound<R> {
    cx: Context<R>,
    /// `a η`.
    rate: R,
    delta: R,
    gamma: R,
    p: R,
    epsilon: R,
    /// The law of `stretch * w` for `q ≤ 1`, and of `stretch * w / (1 − ε w)` for `q > 1`, and its `v`.
    unit: GammaBeta<R>,
    v: R,
    stretch: R,
    ln_constant: R,
    heavy: bool,
    /// Whether `p = 1`.
    elementary: bool,
    end: Mark<R>,
}

/// A point as `w`, and `1 − ε w`.
struct Reduced<R> {
    w: R,
    gap: R,
}

impl<R: Real> Bound<R> {
    fn reduce(&self, at: &Point<R>) -> Result<Reduced<R>> {
        let w = at.x().pow(&self.delta) * &self.rate;
        let mut gap = -w.clone() * &self.epsilon + 1;
        if gap.estimate() < 0.25 {
            gap = -((at.minus(&self.cx, &self.end)? / self.end.value()).ln_1p() * &self.delta).exp_m1();
        }
        Ok(Reduced { w, gap })
    }

    /// `ln(1 − ε w) / ε`.
    fn ln_decay(&self, Reduced { w, gap }: &Reduced<R>) -> R {
        match gap.estimate() {
            _ if self.epsilon.is_zero() => -w.clone(),
            0.5..1.5 => -(-w.clone() * &self.epsilon).ln_1p_ratio() * w,
            _ => gap.ln() / &self.epsilon,
        }
    }

    /// The log of the lower tail where `w` is too small for doubles. It is then the series' first term.
    fn ln_first_term(&self, at: &Point<R>, point: &Reduced<R>) -> Option<R> {
        let ln_w = || at.x().ln() * &self.delta + (self.rate.clone() * &self.stretch).ln();
        (!R::MULTIPLE && point.w.estimate() < 1e-280 && at.x().estimate() > 0.0)
            .then(|| ln_w() * &self.p + self.unit.ln_normaliser() - self.p.ln())
    }

    fn tails(&self, Reduced { w, gap }: &Reduced<R>) -> Result<Tails<R>> {
        let w = w.clone() * &self.stretch;
        if self.heavy { self.unit.tails(&(w / gap), &gap.recip()) } else { self.unit.tails(&w, gap) }
    }
}

impl<R: Real> Measures<R> for Bound<R> {
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        Ok(ln_power(&at.x(), &self.gamma) + self.ln_decay(&self.reduce(at)?) + &self.ln_constant)
    }

    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        let point = self.reduce(at)?;
        match self.ln_first_term(at, &point) {
            _ if self.elementary => Ok(self.ln_decay(&point) * &self.stretch),
            Some(ln_cdf) => Ok(ln_cdf.ln_complement()),
            None => Ok(self.tails(&point)?.ln_upper()),
        }
    }

    fn ln_cdf(&self, at: &Point<R>) -> Result<R> {
        let point = self.reduce(at)?;
        match self.ln_first_term(at, &point) {
            Some(ln_cdf) => Ok(ln_cdf),
            None if self.elementary => Ok((self.ln_decay(&point) * &self.stretch).ln_complement()),
            None => Ok(self.tails(&point)?.ln_lower()),
        }
    }

    fn ln_hazard(&self, at: &Point<R>) -> Result<R> {
        let point = self.reduce(at)?;
        if let Some(ln_cdf) = self.ln_first_term(at, &point) {
            return Ok(self.ln_pdf(at)? - ln_cdf.ln_complement());
        }
        let slope = self.delta.clone() / at.x();
        if self.elementary {
            return Ok((slope * &self.stretch * point.w / point.gap).ln());
        }
        Ok(self.tails(&point)?.ln_scaled_hazard() + if self.heavy { slope } else { slope / point.gap }.ln())
    }

    fn inverse_ln_sf(&self, ln_sf: &R) -> Option<R> {
        // A jet at ε = 0 needs the slope in ε, which the root finder gets from the smooth formulas.
        let decay = (self.elementary && self.epsilon.estimate().abs() > 1e-3).then(|| ln_sf.clone() / &self.stretch)?;
        Some((-(decay * &self.epsilon).exp_m1() / &self.epsilon / &self.rate).pow(&self.delta.recip()))
    }

    fn ln_moment(&self, r: &R) -> Option<R> {
        let s = r.clone() / &self.delta;
        let regime = match self.heavy {
            true => ln_gamma_ratio(&-s.clone(), &self.v),
            false => ln_gamma_ratio(&self.p, &self.v) - ln_gamma_ratio(&(s.clone() + &self.p), &self.v),
        };
        Some(
            (s.clone() + &self.p).ln_gamma() - self.p.ln_gamma() + regime
                - (self.rate.clone() * &self.stretch).ln() * s,
        )
    }
}
