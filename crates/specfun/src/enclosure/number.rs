//! What the interpreter over ranges asks of a number, and the functions that follow from that.
//!
//! The log of the gamma function is Stirling's series, DLMF 5.11.1, whose remainder for `Re z > 0` is at most the first
//! term left out times `2^n`: DLMF 5.11(ii). Its left half comes from `Γ(z) Γ(1 − z) = π / sin πz`, DLMF 5.5.3.

use std::cmp::Ordering;
use std::f64::consts::PI;

use num_complex::Complex64;

use crate::number::ratio::Ratio;
use crate::number::stirling::HALF_LN_TAU;
use crate::scalar::{Complex, Real};

/// What one operation on complex doubles may lose, with the rounding of one operand.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A factor is kept between this and its reciprocal. The rest of its size goes into an exponent.
pub(super) const VAST: f64 = 1e100;
/// Stirling's series is used from here on, where its three terms leave 1e-8.
const STIRLING: f64 = 8.0;
/// Below this log of a size, `exp(x) − 1` and `ln(1 + x)` are taken as multiples of `x`.
const LN_SMALL: f64 = -14.0;

#[inline]
pub(super) fn size(z: Complex64) -> f64 {
    if z.im == 0.0 { z.re.abs() } else { z.norm() }
}

/// Whether sums and products of a few such numbers have no rounding.
pub(super) fn is_short(x: f64) -> bool {
    x.to_bits().trailing_zeros() >= 32 && (x == 0.0 || (1e-3..1e6).contains(&x.abs()))
}

/// A number within `radius` of `middle`, times `exp(ln)`.
#[derive(Clone, Copy)]
pub struct Constant {
    pub(super) middle: Complex64,
    pub(super) radius: f64,
    pub(super) ln: f64,
    /// Whether it has not been rounded, and is [short](is_short).
    pub(super) exact: bool,
}

impl Constant {
    /// A value, unless it is unbounded. A radius that is mere rounding is left to the arithmetic.
    pub(crate) fn of<R: Real>(value: &Complex<R>) -> Option<Self> {
        if value.re.is_infinite() {
            return Some(Self { ln: f64::INFINITY, ..value.re.estimate().signum().into() });
        }
        let bound = value.is_bounded().then(|| value.bound())?;
        let is_usual = bound.is_zero() || (1.0 / VAST..VAST).contains(&bound.to_f64());
        let octaves = if is_usual { 0 } else { bound.log2().clamp(-2e9, 2e9) as i32 };
        let middle =
            if is_usual { value.estimate() } else { value.clone().map(|part| part.shifted(-octaves)).estimate() };
        let radius = value.radius().shifted((-octaves).into()).to_f64();
        Some(Self {
            middle,
            radius: if radius <= 1e-13 * size(middle) { 0.0 } else { radius },
            ln: f64::from(octaves) * std::f64::consts::LN_2,
            exact: radius == 0.0 && is_usual && is_short(middle.re) && is_short(middle.im) && is_double(value, middle),
        })
    }

    /// The same for a proof: the value is within [`doubt`](Self::doubt), and seems to be a whole number only if it is one.
    pub(super) fn strictly<R: Real>(value: &Complex<R>) -> Option<Self> {
        let mut own = Self::of(value)?;
        let share = value.relative_error().to_f64();
        let seems_whole = own.middle.re.fract() == 0.0 && !own.exact && !is_double(value, own.middle);
        if own.ln < f64::INFINITY && own.radius == 0.0 && (share > f64::EPSILON / 4.0 || seems_whole) {
            own.radius = (share + f64::EPSILON) * size(own.middle);
        }
        Some(own)
    }

    /// Its radius, with the rounding of its middle.
    #[inline]
    pub(super) fn doubt(&self) -> f64 {
        if self.exact { self.radius } else { self.radius + f64::EPSILON * (self.radius + self.middle.l1_norm()) }
    }

    pub(super) fn disc(middle: f64, radius: f64) -> Self {
        Self { radius, exact: false, ..middle.into() }
    }

    /// Its real part, which may overflow or underflow.
    pub(crate) fn estimate(&self) -> f64 {
        if self.ln == 0.0 { self.middle.re } else { self.middle.re * self.ln.exp() }
    }

    /// Its value, if that is a real double but for rounding.
    pub(super) fn double(&self) -> Option<f64> {
        (self.middle.im == 0.0 && self.radius == 0.0 && self.ln == 0.0).then_some(self.middle.re)
    }
}

fn is_double<R: Real>(value: &Complex<R>, middle: Complex64) -> bool {
    !R::MULTIPLE || (value.clone() - Complex::from_c64(middle, 53)).is_zero()
}

impl From<Complex64> for Constant {
    fn from(middle: Complex64) -> Self {
        Self { middle, radius: 0.0, ln: 0.0, exact: is_short(middle.re) && is_short(middle.im) }
    }
}

impl From<f64> for Constant {
    fn from(x: f64) -> Self {
        Complex64::from(x).into()
    }
}

/// All the values that a function takes over some range, which is its `Place`. `None` stands for no bound.
pub(super) trait Enclosure: Clone {
    type Place;

    fn constant(value: impl Into<Constant>) -> Self;
    fn input(at: &Self::Place) -> Option<Self>;

    /// Whether it is real for real inputs.
    fn is_real(&self) -> bool;
    /// Its sign, if that is the same for all real inputs.
    fn sign(&self, at: &Self::Place) -> Option<Ordering>;
    /// Roughly its value at one input.
    fn centre(&self) -> Complex64;
    /// The log of a bound on its size.
    fn ln_bound(&self, at: &Self::Place) -> Option<f64>;

    fn scaled(&self, by: Complex64) -> Self;
    fn re(&self) -> Self;
    fn plus(&self, other: &Self, at: &Self::Place) -> Option<Self>;
    fn times(&self, other: &Self, at: &Self::Place) -> Option<Self>;
    /// A power of a value that is nowhere 0, and that is positive unless the power is whole.
    fn raised(&self, power: &Constant, at: &Self::Place) -> Option<Self>;
    fn exp(&self, at: &Self::Place) -> Option<Self>;
    /// Some branch of the log, which is the real one for a positive value.
    fn ln(&self, at: &Self::Place) -> Option<Self>;
    /// Any function that is no larger. It is analytic wherever `smooth_as` is, if that is given.
    fn majorant(&self, smooth_as: Option<&Self>) -> Self;

    /// A power, where its being rational helps.
    fn rational_power(&self, _power: &Ratio, _at: &Self::Place) -> Option<Self> {
        None
    }

    /// Whether it stays in the right half-plane, with its principal log, wherever it is bounded.
    fn is_right(&self, at: &Self::Place) -> bool {
        self.re().sign(at) == Some(Ordering::Greater)
    }

    /// `exp(i x)`, for real `x`.
    fn turn(&self, at: &Self::Place) -> Option<Self> {
        self.scaled(Complex64::I).exp(at)
    }

    /// `|sin πx|`, if it is the same at every input that matters.
    fn sine_at_integers(&self, _at: &Self::Place) -> Option<f64> {
        None
    }

    fn negated(&self) -> Self {
        self.scaled((-1.0).into())
    }

    fn im(&self) -> Self {
        self.scaled(-Complex64::I).re()
    }

    fn shifted(&self, by: impl Into<Constant>, at: &Self::Place) -> Option<Self> {
        self.plus(&Self::constant(by), at)
    }

    fn recip(&self, at: &Self::Place) -> Option<Self> {
        self.raised(&(-1.0).into(), at)
    }

    /// A power by squaring, for which the value may be 0.
    fn multiplied(&self, count: u32, at: &Self::Place) -> Option<Self> {
        if count <= 1 {
            return Some(if count == 0 { Self::constant(1.0) } else { self.clone() });
        }
        let half = self.multiplied(count / 2, at)?;
        let square = half.times(&half, at)?;
        if count % 2 == 1 { square.times(self, at) } else { Some(square) }
    }

    /// The value of a function that is `x (1 + O(x))`, if `x` is small.
    fn if_small(&self, at: &Self::Place) -> Option<Self> {
        let ln = (size(self.centre()) < 1e-6).then(|| self.ln_bound(at))?.filter(|&ln| ln < LN_SMALL)?;
        self.times(&Self::constant(Constant::disc(1.0, ln.exp())), at)
    }

    /// The sine and the cosine.
    fn sin_cos(&self, at: &Self::Place) -> Option<[Self; 2]> {
        if self.is_real() {
            return self.turn(at).map(|turn| [self.if_small(at).unwrap_or_else(|| turn.im()), turn.re()]);
        }
        let [up, down] = [Complex64::I, -Complex64::I].map(|way| self.scaled(way).exp(at));
        let (up, down) = (up?.scaled(0.5.into()), down?.scaled(0.5.into()));
        Some([up.plus(&down.negated(), at)?.scaled(-Complex64::I), up.plus(&down, at)?])
    }

    /// `Γ(z)` as the exponential of the first over the product of the rest, where `Re z` is not far below 0.
    fn stirling(&self, at: &Self::Place) -> Option<(Self, Vec<Self>)> {
        let steps = (STIRLING - self.centre().re).clamp(0.0, 2.0 * STIRLING).ceil() as i32;
        let rising = (0..steps).map(|k| self.shifted(f64::from(k), at)).collect::<Option<_>>()?;
        let z = self.shifted(f64::from(steps), at)?;
        let (w, ln) = (z.recip(at)?, z.ln(at)?);
        (z.is_right(at) && w.ln_bound(at)? < 0.0).then_some(())?;
        let square = w.times(&w, at)?;
        let series = [1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0]
            .into_iter()
            .try_fold(Self::constant(Constant::disc(0.0, 0.01)), |sum, c| sum.times(&square, at)?.shifted(c, at))?;
        let main = z.shifted(-0.5, at)?.times(&ln, at)?.plus(&z.negated(), at)?;
        Some((main.plus(&series.times(&w, at)?, at)?.shifted(HALF_LN_TAU, at)?, rising))
    }

    /// `Γ(z)` or its reciprocal, as the exponential of the first times the second.
    fn gamma(&self, above: bool, at: &Self::Place) -> Option<[Self; 2]> {
        let is_left = self.centre().re < -0.5;
        let reflected = is_left.then(|| self.negated().shifted(1.0, at));
        let (log, rising) = reflected.unwrap_or_else(|| Some(self.clone()))?.stirling(at)?;
        let upright = above != is_left;
        let each = |x: &Self| if upright { x.recip(at) } else { Some(x.clone()) };
        let mut factor = rising.iter().try_fold(Self::constant(1.0), |product, x| product.times(&each(x)?, at))?;
        if is_left {
            let sine = match self.sine_at_integers(at) {
                Some(0.0) if above => None,
                Some(sine) => Some(Self::constant(Constant::disc(0.0, if above { PI / sine } else { sine / PI }))),
                None => {
                    let sine = self.scaled(PI.into()).sin_cos(at)?[0].scaled((1.0 / PI).into());
                    if above { sine.recip(at) } else { Some(sine) }
                }
            };
            factor = factor.times(&sine?, at)?;
        }
        Some([if upright { log } else { log.negated() }, factor])
    }
}
