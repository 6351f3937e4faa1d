//! The numbers that a convolution runs in. They carry no radius, since errors are counted for whole pieces and panels.

use crate::error::Result;
use crate::number::words::Words;
use crate::numerics::clenshaw;
use crate::scalar::{Ball, Jet, Mag, Real};

/// A log beyond this size is only known to be so.
pub(super) const VAST: f64 = 1e200;

/// A few doubles, the midpoint of a ball where those are too few, or a jet.
pub(super) trait Number: Clone + 'static {
    fn of<R: Real>(x: &R) -> Self;
    fn to<R: Real>(&self, bits: u32) -> R;
    /// A double at this number's precision.
    fn like(&self, x: f64) -> Self;
    fn estimate(&self) -> f64;
    fn mag(&self) -> Mag;
    fn plus(&self, other: &Self) -> Self;
    /// `self + a b`.
    fn plus_product(&self, a: &Self, b: &Self) -> Self;
    /// The product with a power of two, of either sign.
    fn scaled(&self, factor: f64) -> Self;
    /// See [`Words::chebyshev`].
    fn chebyshev(coefficients: &[Self], fine: usize, points: &mut [Self]);
    fn exp_each(numbers: &mut [Self]);
    fn ln_each(numbers: &mut [Self]);

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(-1.0))
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self.like(0.0).plus_product(self, other)
    }

    /// Replaces each number with `ln(eˣ + eʸ)`, where `y` is `other`.
    fn ln_add_exp_each(numbers: &mut [Self], other: &Self) {
        let order = |x: &mut Self| match x.minus(other) {
            gap if gap.estimate() > 0.0 => gap.scaled(-1.0),
            gap => {
                x.clone_from(other);
                gap
            }
        };
        let (mut rests, one): (Vec<Self>, _) = (numbers.iter_mut().map(order).collect(), other.like(1.0));
        Self::exp_each(&mut rests);
        rests.iter_mut().for_each(|rest| *rest = rest.plus(&one));
        Self::ln_each(&mut rests);
        numbers.iter_mut().zip(&rests).for_each(|(x, rest)| *x = x.plus(rest));
    }
}

impl<const K: usize> Number for Words<K> {
    fn of<R: Real>(x: &R) -> Self {
        if K == 1 { Self::double(x.estimate()) } else { Self::of(x.to_ball().float()) }
    }
    fn to<R: Real>(&self, bits: u32) -> R {
        self.0[1..].iter().fold(R::from_f64(self.0[0], bits), |sum, word| sum + R::from_f64(*word, bits))
    }
    #[inline]
    fn like(&self, x: f64) -> Self {
        Self::double(x)
    }
    #[inline]
    fn estimate(&self) -> f64 {
        self.0[0]
    }
    #[inline]
    fn mag(&self) -> Mag {
        Mag::new(self.0[0])
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        Self::plus(*self, other)
    }
    #[inline]
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        Self::plus_product(*self, a, b)
    }
    #[inline]
    fn scaled(&self, factor: f64) -> Self {
        Self::scaled(*self, factor)
    }
    fn chebyshev(coefficients: &[Self], fine: usize, points: &mut [Self]) {
        Self::chebyshev(coefficients, fine, points);
    }
    fn exp_each(numbers: &mut [Self]) {
        Self::exp_each(numbers);
    }
    fn ln_each(numbers: &mut [Self]) {
        Self::ln_each(numbers);
    }
}

/// A scalar that serves as a [`Number`].
pub(super) trait Whole: Real {
    fn take<R: Real>(x: &R) -> Self;
    fn give<R: Real>(&self, bits: u32) -> R;
}

impl Whole for Ball {
    fn take<R: Real>(x: &R) -> Self {
        x.to_ball()
    }
    fn give<R: Real>(&self, bits: u32) -> R {
        R::from_ball(self, bits)
    }
}

impl Whole for Jet {
    fn take<R: Real>(x: &R) -> Self {
        x.as_jet().map_or_else(|| x.estimate().into(), Self::clone)
    }
    fn give<R: Real>(&self, _: u32) -> R {
        R::from_jet(self.clone())
    }
}

fn bare<W: Whole>(mut x: W) -> W {
    x.strip();
    x
}

impl<W: Whole> Number for W {
    fn of<R: Real>(x: &R) -> Self {
        bare(Self::take(x))
    }
    fn to<R: Real>(&self, bits: u32) -> R {
        self.give(bits)
    }
    fn like(&self, x: f64) -> Self {
        Self::from_f64(x, self.bits())
    }
    fn estimate(&self) -> f64 {
        Real::estimate(self)
    }
    fn mag(&self) -> Mag {
        crate::scalar::sealed::Scalar::mag(self)
    }
    fn plus(&self, other: &Self) -> Self {
        bare(self.clone() + other)
    }
    fn minus(&self, other: &Self) -> Self {
        bare(self.clone() - other)
    }
    fn plus_product(&self, a: &Self, b: &Self) -> Self {
        bare(a.clone() * b + self)
    }
    fn scaled(&self, factor: f64) -> Self {
        self.clone() * self.like(factor)
    }
    fn chebyshev(coefficients: &[Self], _: usize, points: &mut [Self]) {
        points.iter_mut().for_each(|point| *point = bare(clenshaw(coefficients, point.clone())));
    }
    fn exp_each(numbers: &mut [Self]) {
        numbers.iter_mut().for_each(|x| *x = bare(x.exp()));
    }
    fn ln_each(numbers: &mut [Self]) {
        numbers.iter_mut().for_each(|x| *x = bare(x.ln()));
    }
}

/// The precision of one convolution, and its account of work.
pub(super) struct Setting<N> {
    pub zero: N,
    /// The precision of the scalar that it serves.
    pub bits: u32,
    /// Whether that scalar reports its errors.
    pub is_tracked: bool,
    /// The absolute error to which logs are carried, and the rounding of a number of size 1.
    pub tolerance: Mag,
    pub rounding: Mag,
    /// The cost of one step of a series, and that of a node of quadrature without its series.
    pub step: f64,
    pub node: f64,
    /// Counts some work, and gives all so far.
    pub spend: Box<dyn Fn(f64) -> Result<f64>>,
}
