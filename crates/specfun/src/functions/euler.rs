//! A series whose terms are waves with smooth amplitudes, from its first terms and the differences of the next.
//!
//! A wave `zᵏ g(k)` that turns quickly has Euler's transformation, `Σₖ₌ₙ zᵏ g(k) = zⁿ / (1 − z) Σⱼ (z / (1 − z))ʲ Δʲ g(n)`: DLMF §3.9(ii). Any
//! other is its integral from `n − ½`, and Gauss's central form of Euler and Maclaurin's corrections, `(1 / D − 1 / δ) f(n − ½)` with
//! `D = 2 asinh(δ / 2)`: Hildebrand (1974), section 5.9. By Poisson's formula, what either misses of an amplitude falls exponentially
//! with the width of the discs on which that is analytic. So `n` is put beyond the last disc on which the amplitude is too large.

use std::f64::consts::{LN_2, TAU};

use super::function::{Compiled, Function, Sampler};
use super::slow_end::to_infinity;
use super::waves::{Wave, dies_away, waves};
use crate::enclosure::Enclosed;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::Expr;
use crate::scalar::{Complex, Mag, Real, least};

/// A wave turns quickly if the log of its ratio is this large.
const QUICK: f64 = 0.25;
/// The terms that may come before the differences.
const MAX_HEAD: f64 = 200_000.0;
/// The work that the integral may take, in elementary functions for each bit.
const WORK: u32 = 10_000;
/// The discs' radius, as a natural log, and the last index that they reach.
const DISC: f64 = 0.35;
const LAST: f64 = 1e15;

struct Tail {
    amplitude: Expr,
    /// The log of its ratio, nearest to 0.
    rate: Expr,
    is_quick: bool,
}

/// The first `count` values from an index on.
fn values<R: Real>(cx: &Context<R>, f: &Function, first: i64, count: i64) -> Result<Vec<Complex<R>>> {
    let (compiled, mut all) = (Compiled::new(f, None), Vec::new());
    Sampler::new(&compiled, cx).each(first..first + count, &mut |_, value| all.push(value))?;
    Ok(all)
}

fn difference<R: Real>(values: &mut Vec<Complex<R>>) {
    *values = values.windows(2).map(|pair| pair[1].clone() - &pair[0]).collect();
}

/// The sum of an asymptotic series, if two terms in a row fall below `small`.
fn settled<R: Real>(terms: impl Iterator<Item = Complex<R>>, mut sum: Complex<R>, small: Mag) -> Option<Complex<R>> {
    let mut last = Mag::INFINITE;
    for term in terms {
        sum += &term;
        if last.max(term.mag()) <= small.max(term.radius()) {
            return Some(sum.widen(last + term.mag()));
        }
        last = term.mag();
    }
    None
}

impl Tail {
    fn transformed<R: Real>(&self, cx: &Context<R>, f: &Function, n: i64, small: Mag) -> Result<Option<Complex<R>>> {
        let (count, gap) = (cx.goal() / 3 + 8, cx.complex(&self.rate.exp_m1())?.estimate().norm());
        let cx = &cx.at_bits(cx.bits() + (f64::from(count) * (2.0 / gap).log2().max(0.0)) as u32 + 8);
        let mut all = values(cx, &Function::new(&f.variable, &self.amplitude), n, count.into())?;
        let ratio = cx.complex(&(-&self.rate).exp_m1().recip())?;
        let mut front = crate::scalar::Steady::new(cx.complex(&(-(&self.rate * n).exp() / self.rate.exp_m1()))?);
        let term = |_| {
            let term = front.get() * &all[0];
            front.apply(&ratio, true);
            difference(&mut all);
            term
        };
        Ok(settled((0..count).map(term), cx.int(0).into(), small))
    }

    fn integrated<R: Real>(&self, cx: &Context<R>, f: &Function, n: i64, small: Mag) -> Result<Option<Complex<R>>> {
        let is_level = self.rate.to_integer() == Some(0);
        let whole = Function::new(
            &f.variable,
            if is_level { self.amplitude.clone() } else { &self.amplitude * (&self.rate * &f.variable).exp() },
        );
        let count = (cx.goal() as usize / 5 + 3).min(n as usize / 3);
        let mut all = values(cx, &whole, n - count as i64, 2 * count as i64)?;
        // The series in `δ²` of `D / δ`, and of its reciprocal.
        let (mut own, mut inverse) = (vec![cx.int(1)], vec![cx.int(1)]);
        let term = |j: usize| {
            let k = j as i32;
            own.push(own[j - 1].clone() * (1 - 2 * k) * (2 * k - 1) / (8 * k) / (2 * k + 1));
            inverse.push((1..=j).fold(cx.int(0), |sum, i| sum - own[i].clone() * &inverse[j - i]));
            (0..j.min(2)).for_each(|_| difference(&mut all));
            all[all.len() / 2].clone().scale(&inverse[j])
        };
        let Some(correction) = settled((1..=count).map(term), cx.int(0).into(), small) else { return Ok(None) };
        let diverges = |error| if let Error::Divergent { .. } = error { slow() } else { error };
        let integral = to_infinity(whole, Expr::from(n) - 0.5, cx.bits());
        Ok(cx
            .within(WORK.saturating_mul(cx.goal()), || cx.complex(&integral))
            .map_err(diverges)?
            .map(|own| own + correction))
    }
}

fn slow() -> Error {
    Error::divergent("the sum", "its terms do not die away fast enough")
}

/// The sum from `lo` on, unless this method does not apply.
pub(super) fn sum<R: Real>(
    cx: &Context<R>,
    f: &Function,
    sampler: &mut Sampler<R>,
    lo: i64,
) -> Result<Option<Complex<R>>> {
    let (mut tails, mut level) = (Vec::new(), Vec::new());
    for Wave { amplitude, rate, .. } in waves(&f.body, &f.variable, &|_| false) {
        let value = cx.complex(&rate)?;
        let rate = rate - 2 * Expr::pi() * Expr::i() * (value.estimate().im / TAU).round();
        let value = cx.complex(&rate)?;
        match [&value.re, &value.im()].map(|own| least(own).is_zero()) {
            _ if !value.is_bounded() || value.re.sign().is_ok_and(|sign| sign.is_gt()) => return Ok(None),
            [true, true] if !R::MULTIPLE && !value.is_zero() => return Err(Error::Undecided("the ratio of a series")),
            [true, true] => level.push(amplitude),
            [is_circle, _] => {
                let rate = if is_circle { Expr::i() * rate.im() } else { rate };
                tails.push(Tail { amplitude, rate, is_quick: value.estimate().norm() > QUICK });
            }
        }
    }
    tails.extend((!level.is_empty()).then(|| Tail {
        amplitude: level.into_iter().sum(),
        rate: 0.into(),
        is_quick: false,
    }));
    // Far out, a quotient of gamma functions is a small difference of vast logs, which makes its integral dear.
    let is_gamma = |part: &Expr| matches!(part.name(), Some("gamma" | "factorial" | "binomial" | "beta"));
    if tails.iter().any(|own| !own.is_quick && own.amplitude.has_part(&f.variable, &is_gamma)) {
        return Ok(None);
    }
    let (depth, start) = (f64::from(cx.goal()) * LN_2, lo.max(0) + 8);
    let (mut sum, mut mass, mut is_real) = (Complex::from(cx.int(0)), Mag::ZERO, true);
    let mut add = |range: std::ops::Range<i64>| {
        cx.spend(100.0 * (range.end - range.start) as f64)?;
        sampler.each(range, &mut |_, term| {
            (mass, is_real, sum) = (mass + term.mag(), is_real && term.im.is_none(), sum.clone() + term)
        })?;
        Ok::<_, Error>(mass)
    };
    let (size, mut n) = (add(lo..start)?.ln().max(-1e6), (start as f64).max(0.9 * depth + 8.0));
    for tail in &tails {
        let rate = cx.complex(&tail.rate)?.estimate();
        let fall = 0.3 * if tail.is_quick { rate.im.abs() } else { 3.0 } - 0.7 * rate.re;
        let mut x = n;
        let enclosed = Enclosed::new(&f.variable, &tail.amplitude);
        enclosed.blocks(cx, |mut bounds| {
            while x < LAST.max(1e3 * start as f64) && n < start as f64 + MAX_HEAD {
                // Bounds on a steep function are sharper on smaller discs.
                let mut passes = |radius: f64| {
                    Ok::<_, Error>(
                        bounds
                            .about(x, radius)?
                            .is_some_and(|ln| ln + x.ln() - fall * x * radius / DISC < size - depth),
                    )
                };
                let radius = if passes(DISC)? { DISC } else { DISC / 5.0 };
                let is_small = radius == DISC || passes(radius)?;
                x *= radius.exp();
                n = if is_small { n } else { x };
            }
            Ok::<_, Error>(())
        })?;
        if n >= start as f64 + MAX_HEAD {
            return Ok(None);
        }
        if tail.is_quick && rate.re == 0.0 && !dies_away(cx, &tail.amplitude, &f.variable)? {
            return Err(slow());
        }
    }
    let mut done = start;
    for n in [n as i64, 3 * n as i64].into_iter().filter(|&n| n < start + 4 * MAX_HEAD as i64) {
        let small = add(std::mem::replace(&mut done, n)..n)? * cx.tolerance().shifted(-2);
        let rest =
            |own: &Tail| if own.is_quick { own.transformed(cx, f, n, small) } else { own.integrated(cx, f, n, small) };
        if let Some(rests) = tails.iter().map(rest).collect::<Result<Option<Vec<_>>>>()? {
            cx.note(|| format!("sum of {} terms, and the differences of the next", n - lo));
            let whole = rests.into_iter().fold(sum, |sum, rest| sum + rest);
            // The terms may turn complex after those that were added.
            let is_real = is_real && least(&whole.im()).is_zero();
            return Ok(Some(super::real_if(is_real, whole).with_bits(cx.bits())));
        }
    }
    Ok(None)
}
