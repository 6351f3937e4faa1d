//! `∫₀^∞ exp(slope u − Σ size (exp(power u) − 1)) du`, which starts at 1 and is log-concave, in a few doubles.
//!
//! The trapezoid rule is applied in `τ`, where `u = length exp(τ − exp(−τ))`: Takahasi and Mori (1974), for an integrand that
//! already falls exponentially. The change from one rule to the next estimates the error.

use super::number::{Number, Setting};
use crate::error::Result;
use crate::scalar::Mag;

const FIRST_STEP: f64 = 0.125;
const LEVELS: usize = 5;
/// The nodes are taken so many at once, and end by this `τ`.
const BLOCK: usize = 16;
const REACH: f64 = 24.0;

pub(super) struct Decay<N> {
    pub slope: N,
    /// Each size, with its power.
    pub terms: Vec<[N; 2]>,
    pub length: f64,
}

impl<N: Number> Decay<N> {
    /// The weighted samples at some `τ`, and how much each log moves with a relative change in the parameters.
    fn samples(&self, places: &[N]) -> (Vec<N>, Vec<f64>) {
        let exp = |mut numbers: Vec<N>| {
            numbers.iter_mut().filter(|x| x.estimate() > 300.0).for_each(|x| *x = x.like(300.0));
            N::exp_each(&mut numbers);
            numbers
        };
        let (one, length) = (self.slope.like(1.0), self.slope.like(self.length));
        let rests = exp(places.iter().map(|tau| tau.scaled(-1.0)).collect());
        let shares = exp(places.iter().zip(&rests).map(|(tau, rest)| tau.minus(rest)).collect());
        let points: Vec<N> = shares.iter().map(|share| share.times(&length)).collect();
        let mut logs: Vec<N> = points.iter().map(|u| u.times(&self.slope)).collect();
        let mut sizes: Vec<f64> = logs.iter().map(|log| log.estimate().abs()).collect();
        for [size, power] in &self.terms {
            for (j, grown) in exp(points.iter().map(|u| u.times(power)).collect()).iter().enumerate() {
                logs[j] = logs[j].plus_product(size, &one.minus(grown));
                sizes[j] += (size.estimate() * one.minus(grown).estimate()).abs()
                    + (size.estimate() * power.estimate() * points[j].estimate() * grown.estimate()).abs();
            }
        }
        let weighted = |((value, u), rest): ((&N, &N), &N)| value.times(u).times(&rest.plus(&one));
        (exp(logs).iter().zip(&points).zip(&rests).map(weighted).collect(), sizes)
    }

    /// The integral and its error, where each parameter has this relative error. There is none if the rule does not settle.
    pub fn integral(&self, setting: &Setting<N>, share: Mag) -> Result<Option<(N, Mag)>> {
        let (start, mut sum) = (-(f64::from(setting.bits) * 0.8).ln().ceil(), setting.zero.clone());
        let (mut before, mut moment) = (sum.clone(), 0.0);
        for level in 0..LEVELS {
            let step = FIRST_STEP / f64::from(1 << level);
            let (first, stride) = if level == 0 { (start, step) } else { (start + step, 2.0 * step) };
            for block in 0.. {
                (setting.spend)(BLOCK as f64 * setting.node)?;
                let places: Vec<N> =
                    (0..BLOCK).map(|j| sum.like(first + stride * (block * BLOCK + j) as f64)).collect();
                let (values, sizes) = self.samples(&places);
                sum = values.iter().fold(sum, |sum, value| sum.plus(value));
                moment += values.iter().zip(sizes).map(|(value, size)| value.estimate() * size).sum::<f64>();
                match places[BLOCK - 1].estimate() {
                    REACH.. => return Ok(None),
                    0.0.. if values[BLOCK - 1].mag() < sum.mag() * setting.tolerance.shifted(-8) => break,
                    _ => {}
                }
            }
            let (value, all) =
                (sum.scaled(step), self.terms.iter().fold(Mag::new(64.0), |all, [size, _]| all + size.mag()));
            let change = value.minus(&before).mag();
            if change < value.mag() * setting.tolerance.shifted(8) {
                let rounding =
                    value.mag() * all * setting.rounding + Mag::new(moment * step) * (share + setting.rounding);
                return Ok(Some((value, change.shifted(-10) + rounding)));
            }
            before = value;
        }
        Ok(None)
    }
}
