//! Distances between a law and a complete sample, with `Fᵢ` the distribution function at the `i`th of `n` times.
//!
//! - Least squares: `Σ (Fᵢ − i / (n + 1))²`, or with each term over the variance of `Fᵢ`.
//! - Cramér-von Mises: `1 / 12n + Σ (Fᵢ − (2i − 1) / 2n)²`.
//! - Anderson and Darling (1954): `−n − Σ ((2i − 1) ln Fᵢ + (2n + 1 − 2i) ln (1 − Fᵢ)) / n`.

use dists::{Context, Real, Result, Tail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Distance {
    Squares,
    /// Swain, Venkatraman and Wilson (1988), over `n`.
    WeightedSquares,
    CramerVonMises,
    AndersonDarling,
}

/// `Σ 1 / i` over the `count` whole numbers after `start`. Beyond a thousand terms it is by Euler and Maclaurin's formula.
fn harmonic(start: f64, count: f64) -> f64 {
    let (near, low, high) = (count.min(1000.0), start + count.min(1000.0), start + count);
    let correction = |x: f64| 0.5 / x - 1.0 / (12.0 * x * x);
    let rest = ((count - near) / low).ln_1p() + (correction(high) - correction(low));
    (1..=near as u32).map(|i| 1.0 / (start + f64::from(i))).sum::<f64>() + rest
}

/// The distance for distinct times in order, each with its count. Tied units keep their own ranks.
/// `ln_tail` is the law's, at the time with an index.
pub(crate) fn distance<R: Real>(
    kind: Distance,
    cx: &Context<R>,
    ln_tail: impl Fn(Tail, usize) -> Result<R>,
    times: &[(f64, f64)],
) -> Result<R> {
    let n: f64 = times.iter().map(|(_, count)| count).sum();
    let (mut sum, mut before) = (cx.int(0), 0.0);
    for (index, &(_, count)) in times.iter().enumerate() {
        let (ln_cdf, rank) = (ln_tail(Tail::Lower, index)?, before + (count + 1.0) / 2.0);
        let squares = |target: f64, weight: f64| (ln_cdf.exp() - cx.point(target)).square() * cx.point(weight);
        sum += &match kind {
            Distance::Squares => squares(rank / (n + 1.0), count),
            Distance::WeightedSquares => {
                // The weight of rank `i` is a multiple of `1 / i + 1 / (n + 1 − i)`.
                let above = harmonic(n - before - count, count);
                let both = harmonic(before, count) + above;
                squares(above / both, both * (n + 1.0) * (n + 2.0) / n)
            }
            Distance::CramerVonMises => squares((rank - 0.5) / n, count) + cx.point(count.powi(3) / (12.0 * n * n)),
            Distance::AndersonDarling => {
                let share = (2.0 * rank - 1.0) / n;
                -(ln_cdf * cx.point(share) + ln_tail(Tail::Upper, index)? * cx.point(2.0 - share) + 1) * cx.point(count)
            }
        };
        before += count;
    }
    Ok(sum)
}
