//! Proved bounds on a function all the way to an end of its range, as a short sum of [`Size`]s.
//!
//! The tape's input is `t` or `1 / t`. At each `t` from the start on, the function equals the sum for some choice of each
//! coefficient from its ball. So only exact numbers cancel, and no rounding is left out. A function of such a sum comes from
//! the mean value theorem, about the leading term.
//!
//! [`Asymptotic`](super::asymptotic::Asymptotic) is quicker, lets rounded numbers cancel, and can show that an integral diverges.
//! It proves nothing.

use std::cmp::Ordering;

use num_complex::Complex64;

use super::exponent::{Ceiling, LARGEST_LOG, Power, Size, ball, exponential, highest, rational};
use super::interpreter::{AtPoint, Range};
use super::number::{Constant, Enclosure, ROUNDING, VAST};
use crate::number::ratio::Ratio;
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Complex, Mag, Real, bound};

/// A sum is cut to this many terms where that can be done.
const KEPT: usize = 6;
const MAX_TERMS: usize = 40;

/// The inputs `t^way`, for `ln t` from `l ≥ 1` on.
pub(super) struct Reach {
    pub way: i64,
    pub l: f64,
}

#[derive(Clone)]
struct Term {
    by: Complex<Ball>,
    size: Size,
}

fn is_real(x: &Complex<Ball>) -> bool {
    x.im.as_ref().is_none_or(Ball::is_zero)
}

/// A number within `radius` of another, which is real if `like` is.
fn near(middle: f64, radius: Mag, like: &Complex<Ball>) -> Complex<Ball> {
    let middle = Complex::from(ball(middle));
    if is_real(like) { middle.widen(radius) } else { middle.widen_both(radius) }
}

impl Term {
    fn new(by: impl Into<Complex<Ball>>, power: Power) -> Self {
        Self { by: by.into(), size: power.into() }
    }

    /// `exp(x)`, with `x` in the exponent if it is large or wide.
    fn exp(x: Ball) -> Self {
        let is_usual = bound(&x) < Mag::new(LARGEST_LOG) && x.radius() < Mag::pow2(-1);
        let mut own = Self::new(if is_usual { exponential(&x) } else { ball(1.0) }, Power::ONE);
        (!is_usual).then(|| own.size.include(&Power::ONE, x));
        own
    }

    fn times(&self, other: &Self) -> Self {
        Self { by: self.by.clone() * &other.by, size: self.size.times(&other.size, &Ratio::ONE) }
    }

    fn scaled(&self, by: &Complex<Ball>) -> Self {
        Self { by: self.by.clone() * by, size: self.size.clone() }
    }

    /// All its values, as multiples of a size.
    fn range(&self, unit: &Size, at: &Reach) -> Option<Complex<Ball>> {
        Some(self.by.clone().scale(&self.size.over(unit).range(at.l)?))
    }

    /// For one that falls to minus infinity, a part of an exponent that is no less than its real part.
    fn above(&self, at: &Reach) -> Option<(Power, Ball)> {
        let [_, most] = self.by.re.sign().ok()?.is_lt().then(|| self.by.re.ends())?;
        [(8, 1), (2, 1), (1, 1), (1, 8), (1, 64), (1, 1024)].into_iter().find_map(|(p, q)| {
            let power = Power(Ratio::Small(p, q), Ratio::ZERO);
            let level = Size::from(power.clone()).over(&self.size).ceiling(at.l)?.level;
            Some((power, ball((-level).min(LARGEST_LOG)).exp() * &most)).filter(|_| level < 20.0)
        })
    }

    /// A primitive in `ln t`, which tends to 0 if it can, and its value at the start.
    fn primitive(&self, at: &Reach) -> Option<(Self, Complex<Ball>)> {
        let Power(p, q) = &self.size.power;
        if self.size.is_power() && *q == Ratio::ZERO {
            let own = p
                .recip()
                .map_or_else(|| Self::new(self.by.clone(), Power::LOG), |by| self.scaled(&rational(&by).into()));
            let start = own.by.clone().scale(&exponential(&own.size.power.ln(at.l)));
            return Some((own, start));
        }
        let Ceiling { size, level, rate } = self.size.ceiling(at.l).filter(|own| own.rate > 1e-300)?;
        let most = self.by.bound() / Mag::new(rate);
        Some((Self { by: near(0.0, most, &self.by), size }, near(0.0, most * Mag::exp(level), &self.by)))
    }
}

/// Terms, of which the largest in the end comes first.
#[derive(Clone)]
pub(super) struct Orders(Vec<Term>);

impl Orders {
    fn sum(terms: impl IntoIterator<Item = Term>, at: &Reach) -> Option<Self> {
        let mut sum = Self(Vec::new());
        for term in terms {
            (term.by.is_bounded() && sum.0.len() < 8 * MAX_TERMS).then(|| sum.push(term, at))?;
        }
        for index in (KEPT..sum.0.len()).rev() {
            let (before, term) = sum.0.split_at_mut(index);
            let absorb = |own: &mut Term| term[0].range(&own.size, at).map(|range| own.by += &range);
            if before.iter_mut().rev().find_map(absorb).is_some() {
                sum.0.remove(index);
            }
        }
        (sum.0.len() <= MAX_TERMS).then_some(sum)
    }

    fn push(&mut self, mut term: Term, at: &Reach) {
        let order = |own: &Term| own.size.over(&term.size).trend();
        match self.0.iter().map(order).enumerate().find(|(_, order)| order.is_le()) {
            Some((place, Ordering::Equal)) => {
                if self.0[place].size.over(&term.size).level(at.l) < 0.0 {
                    std::mem::swap(&mut self.0[place], &mut term);
                }
                match term.range(&self.0[place].size, at) {
                    Some(range) => self.0[place].by += &range,
                    None => self.0.insert(place + 1, term),
                }
            }
            found => self.0.insert(found.map_or(self.0.len(), |(place, _)| place), term),
        }
        self.0.retain(|own| !own.by.is_zero());
    }

    /// All the values of some terms' sum, as multiples of a size.
    fn range(terms: &[Term], unit: &Size, at: &Reach) -> Option<Complex<Ball>> {
        terms.iter().try_fold(Complex::from(ball(0.0)), |sum, term| Some(sum + term.range(unit, at)?))
    }

    /// Their sum as a multiple of the first one's size.
    fn collapsed(terms: &[Term], at: &Reach) -> Option<Term> {
        let (lead, rest) = terms.split_first()?;
        Some(Term { by: Self::range(rest, &lead.size, at)? + &lead.by, size: lead.size.clone() })
    }

    /// The leading term, the rest over that, and a ball that holds their sum, if that stays the smaller.
    fn factored(&self, at: &Reach) -> Option<(&Term, Vec<Term>, Complex<Ball>)> {
        let (lead, rest) = self.0.split_first().filter(|(lead, _)| lead.by.relative_error() < Mag::ONE)?;
        let inverse = Term { by: lead.by.recip(), size: Size::from(Power::ONE).over(&lead.size) };
        let rest: Vec<Term> = rest.iter().map(|term| term.times(&inverse)).collect();
        let range = Self::range(&rest, &Power::ONE.into(), at).filter(|range| range.bound() < Mag::new(0.9))?;
        Some((lead, rest, range))
    }

    /// The terms of `r (1 + k r)`, where `r` is the sum of some terms that stays in `range`, and `|k|` is at most `bend`.
    fn bent(rest: Vec<Term>, range: &Complex<Ball>, bend: Mag, at: &Reach) -> Vec<Term> {
        match Self::collapsed(&rest, at) {
            Some(r) => rest.into_iter().chain([r.times(&r).scaled(&near(0.0, bend, range))]).collect(),
            None => rest.iter().map(|term| term.scaled(&near(1.0, bend * range.bound(), range))).collect(),
        }
    }

    /// `lead (1 + slope rest)`.
    fn about(lead: &Term, slope: Ball, rest: &[Term], at: &Reach) -> Option<Self> {
        let (one, slope) = (Term::new(ball(1.0), Power::ONE), slope.into());
        Self::sum(rest.iter().map(|term| term.scaled(&slope)).chain([one]), at)?.times(&Self(vec![lead.clone()]), at)
    }

    /// The terms to multiply by another's. A rounded exponent would not cancel between the products, so they are then one.
    fn beside(&self, other: &Self, at: &Reach) -> Vec<Term> {
        let is_rounded = other.0.iter().any(|term| term.size.is_rounded());
        is_rounded.then(|| Self::collapsed(&self.0, at)).flatten().map_or_else(|| self.0.clone(), |whole| vec![whole])
    }

    /// A positive power of a value that may be 0.
    fn vanishing_power(&self, power: &Ratio, at: &Reach) -> Option<Self> {
        let whole = (power.sign().is_gt() && !power.is_integer()).then(|| Self::collapsed(&self.0, at))??;
        let scale = Term::exp(Ball::new(whole.by.bound().to_float(), Mag::ZERO).ln() * rational(power));
        let by = Complex::from(ball(0.0)).widen_both(Mag::ONE);
        Some(Self(vec![Term { by, size: Size::from(Power::ONE).times(&whole.size, power) }.times(&scale)]))
    }

    /// A bound on its integral in `ln t`, from `l` on.
    pub fn mass(&self, l: f64) -> Option<Mag> {
        self.0.iter().try_fold(Mag::ZERO, |sum, term| Some(sum + term.by.bound() * term.size.mass(l)?))
    }

    /// Its limit, if that is 0 or infinite.
    fn limit(&self, at: &Reach) -> Option<f64> {
        let vanishes = |size: &Size| size.ceiling(at.l).is_some_and(|own| own.rate > 0.0);
        if self.0.iter().all(|term| vanishes(&term.size)) {
            return Some(0.0);
        }
        let sign = f64::from(self.sign(at)? as i8);
        vanishes(&Size::from(Power::ONE).over(&self.0[0].size)).then_some(sign * f64::INFINITY)
    }
}

impl Enclosure for Orders {
    type Place = Reach;

    fn constant(value: impl Into<Constant>) -> Self {
        let value: Constant = value.into();
        let by = Complex::from_c64(value.middle, 64).widen(Mag::new(value.doubt()));
        let term = Term::exp(ball(value.ln).widen(Mag::new(ROUNDING * value.ln))).scaled(&by);
        Self(if by.is_zero() { Vec::new() } else { vec![term] })
    }

    fn input(at: &Reach) -> Option<Self> {
        Some(Self(vec![Term::new(ball(1.0), Power(at.way.into(), Ratio::ZERO))]))
    }

    fn is_real(&self) -> bool {
        self.0.iter().all(|term| is_real(&term.by))
    }

    fn sign(&self, at: &Reach) -> Option<Ordering> {
        if self.0.is_empty() {
            return Some(Ordering::Equal);
        }
        self.is_real().then(|| Self::collapsed(&self.0, at))??.by.re.sign().ok().filter(|sign| sign.is_ne())
    }

    /// Its limit, or a vast number in its direction.
    fn centre(&self) -> Complex64 {
        self.0.first().map_or(Complex64::ZERO, |lead| match lead.size.trend() {
            Ordering::Greater => lead.by.estimate() / lead.by.bound().to_f64() * VAST,
            Ordering::Equal => lead.by.estimate() * lead.size.level(1.0).exp(),
            Ordering::Less => Complex64::ZERO,
        })
    }

    fn ln_bound(&self, at: &Reach) -> Option<f64> {
        let each = |sum: Mag, term: &Term| Some(sum + term.by.bound() * Mag::exp(term.size.ceiling(at.l)?.level));
        let ln = self.0.iter().try_fold(Mag::ZERO, each)?.ln();
        Some(if ln.is_finite() { ln + ROUNDING * (1.0 + ln.abs()) } else { ln })
    }

    fn scaled(&self, by: Complex64) -> Self {
        let by = Self::constant(by);
        Self(by.0.iter().flat_map(|by| self.0.iter().map(|term| term.times(by))).collect())
    }

    fn re(&self) -> Self {
        let each = |term: &Term| Term { by: term.by.re.clone().into(), size: term.size.clone() };
        Self(self.0.iter().map(each).filter(|term| !term.by.is_zero()).collect())
    }

    fn plus(&self, other: &Self, at: &Reach) -> Option<Self> {
        Self::sum(self.0.iter().chain(&other.0).cloned(), at)
    }

    fn times(&self, other: &Self, at: &Reach) -> Option<Self> {
        let (left, right) = (self.beside(other, at), other.beside(self, at));
        Self::sum(left.iter().flat_map(|x| right.iter().map(|y| x.times(y))), at)
    }

    fn raised(&self, power: &Constant, at: &Reach) -> Option<Self> {
        match power.double().filter(|y| power.exact || y.fract() == 0.0).and_then(Ratio::binary) {
            Some(ratio) => self.rational_power(&ratio, at),
            None => self.ln(at)?.times(&Self::constant(*power), at)?.exp(at),
        }
    }

    fn rational_power(&self, power: &Ratio, at: &Reach) -> Option<Self> {
        let Some((lead, rest, range)) = self.factored(at).filter(|_| !matches!(power.to_i64(), Some(0..=3))) else {
            return self.vanishing_power(power, at);
        };
        let y = rational(power);
        let scale = match power.to_i64() {
            Some(n @ -64..=64) => Term::new(lead.by.powi(n), Power::ONE),
            _ if !self.is_real() => return None,
            Some(n) if n % 2 != 0 && lead.by.re.estimate() < 0.0 => {
                Term::exp(lead.by.re.abs().ln() * &y).scaled(&ball(-1.0).into())
            }
            None if lead.by.re.estimate() < 0.0 => return None,
            _ => Term::exp(lead.by.re.abs().ln() * &y),
        };
        // For `|r| ≤ q`, the slope `y (1 + r)^(y − 1)` is within a share `((1 − q)^−|y − 1| − 1) |r| / q` of `y`.
        let q = range.bound().to_f64().max(1e-100);
        let bend = bound(&ball(highest(&((y.clone() - 1).abs() * -(-ball(q)).ln_1p()))).exp_m1()) / Mag::new(q);
        Self::about(
            &Term { size: scale.size.times(&lead.size, power), ..scale },
            y,
            &Self::bent(rest, &range, bend, at),
            at,
        )
    }

    fn exp(&self, at: &Reach) -> Option<Self> {
        let (mut lead, mut constant, mut rest) =
            (Term::new(ball(1.0), Power::ONE), Complex::from(ball(0.0)), Vec::new());
        let (unit, mut steep, mut is_turning) = (Size::from(Power::ONE), Vec::new(), false);
        for term in &self.0 {
            match term.size.trend() {
                Ordering::Less => rest.push(term.clone()),
                Ordering::Equal => constant += &term.range(&unit, at)?,
                Ordering::Greater => {
                    is_turning |= !is_real(&term.by);
                    if term.size.is_power() {
                        lead.size.include(&term.size.power, term.by.re.clone());
                    } else if !term.by.re.is_zero() {
                        steep.push(term.clone());
                    }
                }
            }
        }
        if !steep.is_empty() {
            let (power, c) = Self::collapsed(&steep, at)?.above(at)?;
            lead.size.include(&power, c);
            lead.by = ball(0.0).hull(&ball(1.0)).into();
        }
        let mut range = Self::range(&rest, &unit, at)?;
        if range.bound() > Mag::pow2(-1) {
            (constant, rest, range) = (constant + range, Vec::new(), ball(0.0).into());
        }
        let phase = match &constant.im {
            _ if is_turning => Complex::from(ball(0.0)).widen_both(Mag::ONE),
            angle => angle.clone().map_or_else(|| ball(1.0).into(), |angle| Complex::new(ball(0.0), angle).exp()),
        };
        // For `|r| ≤ q ≤ ½`, the slope `exp(r)` is within `1.3 |r|` of 1.
        let rest = Self::bent(rest, &range, Mag::new(1.3), at);
        Self::about(&lead.times(&Term::exp(constant.re)).scaled(&phase), ball(1.0), &rest, at)
    }

    fn ln(&self, at: &Reach) -> Option<Self> {
        let (Term { by, size: Size { power: Power(p, q), parts } }, rest, range) = self.factored(at)?;
        // `ln L` lies between 0 and `1.48 L^¼`.
        let ln_log = Term::new(ball(0.0).hull(&ball(1.48)) * rational(q), Power(Ratio::ZERO, Ratio::Small(1, 4)));
        let leading = [Term::new(by.ln().ok()?, Power::ONE), Term::new(rational(p), Power::LOG), ln_log];
        let rest = Self::bent(rest, &range, Mag::ONE / Mag::ONE.less(range.bound()), at);
        let parts = parts.iter().map(|(power, c)| Term::new(c.clone(), power.clone()));
        Self::sum(parts.chain(leading).chain(rest), at)
    }

    /// The general route keeps the leading term exact.
    fn if_small(&self, _: &Reach) -> Option<Self> {
        None
    }

    fn majorant(&self, _: Option<&Self>) -> Self {
        let each = |term: &Term| Term { by: near(0.0, term.by.bound(), &term.by), size: term.size.clone() };
        Self(self.0.iter().map(each).collect())
    }
}

impl Range for Orders {
    const COST: f64 = 10_000.0;

    fn primitive(
        argument: &Self,
        slope: &Self,
        at_point: AtPoint,
        at_limit: &dyn Fn(f64) -> Option<Constant>,
        at: &Reach,
    ) -> Option<Self> {
        let slope = slope.times(&Self::input(at)?.scaled((at.way as f64).into()), at)?;
        let (terms, starts): (Vec<_>, Vec<_>) = slope.0.iter().map(|term| term.primitive(at)).collect::<Option<_>>()?;
        let moving = Self::sum(terms, at)?;
        let limit = (moving.limit(at) == Some(0.0)).then(|| at_limit(argument.limit(at)?)).flatten();
        let from_start = || {
            let (u, starts) = (at.way as f64 * at.l, starts.into_iter().map(|by| Term::new(-by, Power::ONE)));
            Self::sum(starts.chain(Self::constant(at_point(u, u.exp()).filter(|own| own.ln.is_finite())?).0), at)
        };
        limit.filter(|limit| limit.ln.is_finite()).map(Self::constant).or_else(from_start)?.plus(&moving, at)
    }

    fn sector(&self, at: &Reach) -> Option<(f64, f64, bool)> {
        let start = self.0.iter().map(|term| term.by.re.estimate() * term.size.level(at.l).exp()).sum();
        Some((start, self.im().ln_bound(at)?.exp() * (1.0 + ROUNDING), true))
    }
}
