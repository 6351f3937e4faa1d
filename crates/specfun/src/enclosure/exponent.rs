//! Sizes as `t` tends to infinity, with proved bounds: `tᵖ L^q exp(Σ c tᵖ L^q)`, where `L = ln t ≥ 1`.
//!
//! Each `p` and `q` is an exact rational. Each `c` is a ball, and may be anywhere in it at each `t`. A bound takes every `c`
//! at its largest, and charges each rising part to the next faster one, against which it must fall from the start on. That is
//! Abel's summation. If only falling parts are left, the size is largest at the start.

use std::cmp::Ordering;

use crate::number::ratio::Ratio;
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Mag, Real, is_bounded};

const BITS: u32 = 64;
/// A log is cut off at this size, on the safe side, to keep its exponential within the range of a ball.
pub(super) const LARGEST_LOG: f64 = 1e8;

pub(super) fn ball(x: f64) -> Ball {
    Ball::from_f64(x, BITS)
}

pub(super) fn rational(x: &Ratio) -> Ball {
    Ball::from_ratio(x, BITS)
}

/// A double that is no less than any number in a ball.
pub(super) fn highest(x: &Ball) -> f64 {
    if is_bounded(x) { x.ends()[1].estimate().next_up().max(f64::MIN) } else { f64::INFINITY }
}

/// The exponential of a ball, which keeps its sign however wide that is.
pub(super) fn exponential(x: &Ball) -> Ball {
    if x.radius() < Mag::pow2(-8) {
        return x.exp();
    }
    let [low, high] = x.ends();
    low.exp().hull(&high.exp()).with_bits(BITS)
}

/// `tᵖ L^q`.
#[derive(Clone, PartialEq)]
pub(super) struct Power(pub Ratio, pub Ratio);

impl Power {
    pub const ONE: Self = Self(Ratio::ZERO, Ratio::ZERO);
    pub const LOG: Self = Self(Ratio::ZERO, Ratio::ONE);

    fn order(&self, other: &Self) -> Ordering {
        self.0.order(&other.0).then_with(|| self.1.order(&other.1))
    }

    /// This times a power of another.
    fn times(&self, other: &Self, power: &Ratio) -> Self {
        Self(&self.0 + &(&other.0 * power), &self.1 + &(&other.1 * power))
    }

    pub fn ln(&self, l: f64) -> Ball {
        let power = rational(&self.0) * ball(l);
        if self.1 == Ratio::ZERO { power } else { power + rational(&self.1) * ball(l).ln() }
    }

    /// A `k ≥ 0` for which it is at least `1 + k (L − l)` times its value at `l`, if it never falls from there on.
    fn rise(&self, l: f64) -> Option<Ball> {
        let (p, q) = (rational(&self.0), rational(&self.1) / ball(l));
        let least = match (self.0.sign(), self.1.sign()) {
            (Ordering::Equal, Ordering::Equal | Ordering::Greater) if self.1.order(&Ratio::ONE).is_lt() => ball(0.0),
            (Ordering::Equal, _) => q,
            (_, Ordering::Less) => p + q,
            _ => p,
        };
        least.sign().ok()?.is_ge().then_some(least)
    }
}

/// A power, times the exponential of some parts. The slowest comes first, and may be a constant.
#[derive(Clone)]
pub(super) struct Size {
    pub power: Power,
    pub parts: Vec<(Power, Ball)>,
}

/// A size that never rises, and is no less than another from the start on.
pub(super) struct Ceiling {
    pub size: Size,
    /// Its log at the start, rounded upward.
    pub level: f64,
    /// From any point on, it falls at least as fast as `t` to minus this power.
    pub rate: f64,
}

impl From<Power> for Size {
    fn from(power: Power) -> Self {
        Self { power, parts: Vec::new() }
    }
}

impl Size {
    pub fn is_power(&self) -> bool {
        self.parts.is_empty()
    }

    /// Whether a part that is no constant has a radius.
    pub fn is_rounded(&self) -> bool {
        self.parts.iter().any(|(power, c)| *power != Power::ONE && !c.radius().is_zero())
    }

    /// Multiplies by the exponential of a part.
    pub fn include(&mut self, power: &Power, c: Ball) {
        match self.parts.binary_search_by(|part| part.0.order(power)) {
            Ok(place) => self.parts[place].1 += &c,
            Err(place) => self.parts.insert(place, (power.clone(), c)),
        }
        self.parts.retain(|part| !part.1.is_zero());
    }

    /// This times a power of another.
    pub fn times(&self, other: &Self, power: &Ratio) -> Self {
        let mut product = Self { power: self.power.times(&other.power, power), parts: self.parts.clone() };
        other.parts.iter().for_each(|(own, c)| product.include(own, rational(power) * c));
        product
    }

    pub fn over(&self, other: &Self) -> Self {
        self.times(other, &Ratio::Small(-1, 1))
    }

    /// The parts, with `tᵖ` among them.
    fn flattened(&self) -> Self {
        let mut own = Self { power: Power(Ratio::ZERO, self.power.1.clone()), parts: self.parts.clone() };
        own.include(&Power::LOG, rational(&self.power.0));
        own
    }

    /// Whether it seems to tend to infinity, to stay bounded or to tend to 0. No bound rests on that.
    pub fn trend(&self) -> Ordering {
        let parts = self.flattened().parts;
        let mut signs = parts.iter().rev().filter(|part| part.0 != Power::ONE).filter_map(|part| part.1.sign().ok());
        signs.next().unwrap_or(self.power.1.sign())
    }

    /// Roughly its log at `l`.
    pub fn level(&self, l: f64) -> f64 {
        let parts = self.parts.iter().map(|(power, c)| c.estimate() * power.ln(l).estimate().min(700.0).exp());
        self.power.ln(l).estimate() + parts.sum::<f64>()
    }

    pub fn ceiling(&self, l: f64) -> Option<Ceiling> {
        let (mut own, q) = (self.flattened(), rational(&self.power.1));
        // `ln L` is above its value at the start, and below its tangent there.
        own.include(&Power::ONE, ball(l).ln() * &q);
        if self.power.1.sign().is_gt() {
            own.include(&Power::ONE, -q.clone());
            own.include(&Power::LOG, q / ball(l));
        }
        let (mut size, mut level, mut rate) = (Self::from(Power::ONE), ball(0.0), ball(0.0));
        let mut carried: Option<(Power, Ball)> = None;
        for (power, mut c) in own.parts {
            if let Some((slower, excess)) = carried.take() {
                let gain = power.times(&slower, &Ratio::Small(-1, 1));
                gain.rise(l)?;
                c += &(excess * ball(highest(&-gain.ln(l)).max(-LARGEST_LOG)).exp());
            }
            let [_, c] = is_bounded(&c).then(|| c.ends())?;
            if c.sign().ok()?.is_gt() && power != Power::ONE {
                carried = Some((power, c));
                continue;
            }
            let ln = if power == Power::ONE { 0.0 } else { (-highest(&-power.ln(l))).min(LARGEST_LOG) };
            let value = ball(ln).exp() * &c;
            rate -= &(power.rise(l)? * &value);
            level += &value;
            size.include(&power, c);
        }
        let (level, rate) = (highest(&level), (-highest(&-rate)).max(0.0));
        (carried.is_none() && level < f64::INFINITY).then_some(Ceiling { size, level, rate })
    }

    /// A ball that holds all its values from `l` on.
    pub fn range(&self, l: f64) -> Option<Ball> {
        if self.is_power() && self.power == Power::ONE {
            return Some(ball(1.0));
        }
        let most = Some(self.ceiling(l)?.level).filter(|level| *level < LARGEST_LOG)?;
        let least = self.trend().is_eq().then(|| Self::from(Power::ONE).over(self).ceiling(l)).flatten();
        Some(least.map_or(ball(0.0), |own| ball(-own.level).exp()).hull(&ball(most.max(-LARGEST_LOG)).exp()))
    }

    /// A bound on its integral in `L`, from `l` on.
    pub fn mass(&self, l: f64) -> Option<Mag> {
        let Ceiling { level, rate, .. } = self.ceiling(l)?;
        // Without its power of `L` it never rises, and that power may have an integral of its own.
        let by_log = -highest(&((rational(&self.power.1) + 1) / ball(l)));
        Some(rate.max(by_log)).filter(|rate| *rate > 1e-300).map(|rate| Mag::exp(level) / Mag::new(rate))
    }
}
