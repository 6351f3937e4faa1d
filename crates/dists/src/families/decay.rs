//! The integral under the tails of the Krätzel and gamma-Weibull laws, for the scalars that keep no error bound.
//!
//! Its derivatives are moments of the same integrand. So the quadrature runs in bare doubles, and
//! only its result is a jet.

use std::f64::consts::FRAC_PI_2;

use crate::{Context, Real};

/// The step of the rule is halved at most this many times.
const LEVELS: i32 = 10;

/// The integrals of the integrand, and of its first and second derivatives in the five coefficients.
#[derive(Default)]
struct Sums {
    mass: f64,
    first: [f64; 5],
    second: [[f64; 5]; 5],
}

impl Sums {
    /// Adds the sample at `u`, and returns it. The derivatives are in the slope, and in each relative size and power.
    fn add(&mut self, u: f64, weight: f64, slope: f64, decays: [[f64; 2]; 2]) -> f64 {
        let [a, b] = decays.map(|[size, power]| if size == 0.0 { 0.0 } else { size * (power * u).exp_m1() });
        let value = (slope * u - a - b).exp() * weight;
        if value > 0.0 {
            let by = [u, -a, -u * (a + decays[0][0]), -b, -u * (b + decays[1][0])];
            self.mass += value;
            for i in 0..5 {
                self.first[i] += value * by[i];
                (0..=i).for_each(|j| self.second[i][j] += value * by[i] * by[j]);
            }
            for power in [2, 4] {
                self.second[power][power - 1] += value * by[power];
                self.second[power][power] += value * by[power] * u;
            }
        }
        value
    }
}

/// `ln ∫ exp(slope u − Σ size expm1(power u)) du` over the half-line in the direction of `length`,
/// which is about how far it reaches. It is `None` where the double-exponential rule does not settle.
pub(super) fn ln_integral<R: Real>(cx: &Context<R>, slope: &R, decays: &[(R, R); 2], length: f64) -> Option<R> {
    let plain = decays.each_ref().map(|(size, power)| [size.estimate(), power.estimate()]);
    let (mut sums, mut last, mut nodes) = (Sums::default(), f64::NAN, 0);
    let step = (2..=LEVELS).map(|level| 0.5_f64.powi(level)).find(|&step| {
        // The rule starts far enough in for what it leaves out to be under 1e-17 of the length.
        let (start, stride) = if last.is_nan() { (-4.0, step) } else { (step - 4.0, 2.0 * step) };
        for t in (0..).map(|k| start + f64::from(k) * stride).take_while(|&t| t < 5.0) {
            let grown = t.exp();
            let u = length * (FRAC_PI_2 * (grown - grown.recip()) / 2.0).exp();
            let value = sums.add(u, u.abs() * FRAC_PI_2 * (grown + grown.recip()) / 2.0, slope.estimate(), plain);
            nodes += 1;
            if t > 0.0 && value <= 1e-20 * sums.mass {
                break;
            }
        }
        let before = std::mem::replace(&mut last, sums.mass * step);
        (before / last - 1.0).abs() < 1e-11
    });
    cx.count_work(5 * nodes).ok()?;
    let moved = |x: &R| x.clone() - cx.point(x.estimate());
    let relative = |x: &R| if x.estimate() == 0.0 { cx.int(0) } else { moved(x) / cx.point(x.estimate()) };
    let moves =
        [moved(slope), relative(&decays[0].0), moved(&decays[0].1), relative(&decays[1].0), moved(&decays[1].1)];
    let mean = sums.first.map(|sum| sum / sums.mass);
    let term = |i: usize| {
        let bend = |j: usize| (sums.second[i][j] / sums.mass - mean[i] * mean[j]) / if i == j { 2.0 } else { 1.0 };
        (0..=i).fold(cx.point(mean[i]), |sum, j| sum + cx.point(bend(j)) * &moves[j]) * &moves[i]
    };
    Some((0..5).fold(cx.point((sums.mass * step?).ln()), |sum, i| sum + term(i)))
}
