//! The coefficients of Stirling's series, `B₂ₖ / (2k (2k − 1))`: DLMF 5.11.1.
//!
//! They come from the tangent numbers `Tₖ` (Knuth and Buckholtz 1967), by `|B₂ₖ| = 2k Tₖ / (4ᵏ (4ᵏ − 1))`.

use std::cell::RefCell;
use std::f64::consts::{LN_2, TAU};
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

use rug::float::Constant;
use rug::{Float, Integer};

pub(crate) const DOUBLES: [f64; 10] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
    43_867.0 / 244_188.0,
    -174_611.0 / 125_400.0,
];

/// The constants of Stirling's series at one precision.
pub(crate) struct Stirling {
    pub coefficients: Vec<Float>,
    pub half_ln_tau: Float,
}

/// The first tangent numbers, by the triangle of Knuth and Buckholtz.
fn tangent_numbers(count: usize) -> Vec<Integer> {
    let mut numbers = vec![Integer::from(1)];
    for k in 1..count {
        numbers.push(Integer::from(&numbers[k - 1] * k));
    }
    for k in 1..count {
        for j in k..count {
            let (done, rest) = numbers.split_at_mut(j);
            rest[0] *= j - k + 2;
            rest[0] += &done[j - 1] * (j - k) as u32;
        }
    }
    numbers
}

impl Stirling {
    fn new(bits: u32, count: usize) -> Self {
        static TANGENTS: Mutex<Vec<Integer>> = Mutex::new(Vec::new());
        let mut tangents = TANGENTS.lock().unwrap_or_else(PoisonError::into_inner);
        if tangents.len() < count {
            *tangents = tangent_numbers(count.max(tangents.len() * 5 / 4));
        }
        let coefficient = |(tangent, k): (&Integer, u32)| {
            let divisor = ((Integer::from(1) << (2 * k)) - 1u32) * (2 * k - 1);
            let size = Float::with_val(bits, Float::with_val(bits + 8, tangent) / divisor) >> (2 * k);
            if k % 2 == 1 { size } else { -size }
        };
        let coefficients = tangents.iter().zip(1..).take(count).map(coefficient).collect();
        Self { coefficients, half_ln_tau: (Float::with_val(bits, Constant::Pi) << 1u32).ln() >> 1u32 }
    }

    /// At least `count` coefficients. They are kept for each thread, at a few precisions for each
    /// doubling, so that a value never depends on what was computed before it.
    pub fn cached(bits: u32, count: usize) -> Rc<Self> {
        thread_local!(static CACHE: RefCell<Vec<(u32, Rc<Stirling>)>> = const { RefCell::new(Vec::new()) });
        let class = bits.next_multiple_of((bits.next_power_of_two() / 8).max(64));
        CACHE.with_borrow_mut(|cache| {
            let known = cache.iter().position(|(bits, _)| *bits == class);
            match known {
                Some(index) if cache[index].1.coefficients.len() >= count => return cache[index].1.clone(),
                Some(index) => drop(cache.swap_remove(index)),
                None => {}
            }
            let fresh = Rc::new(Self::new(class, count + count / 8 + 4));
            cache.push((class, fresh.clone()));
            fresh
        })
    }
}

/// The log to base 2 of the size of term `k`, from 1, at an argument whose modulus has this log.
pub(crate) fn term_size(k: usize, log2_modulus: f64) -> f64 {
    // The coefficient is 2 ζ(2k) Γ(n) / (2π)^(n + 1). The 2.2 rounds up ln(2 ζ(2) √(2π)) + 1/12, for Stirling's Γ(n).
    let n = (2 * k - 1) as f64;
    ((n - 0.5) * n.ln() - n + 2.2 - (n + 1.0) * TAU.ln()) / LN_2 - n * log2_modulus
}

/// The terms after which the series is right to `2^-bits`, for a modulus of at least `bits / 7`.
pub(crate) fn terms(bits: u32, log2_modulus: f64) -> usize {
    // In the right half-plane the error is at most 1 + √(πk) times the first term left out: Brent (2019).
    let spare = if bits < 60_000 { 8.0 } else { 15.0 };
    let (mut k, most) = (0, bits as usize / 3 + 2);
    for _ in 0..most {
        let excess = term_size(k + 1, log2_modulus) + f64::from(bits) + spare;
        if excess < 0.0 || k >= most {
            break;
        }
        // The sizes are convex, so Newton's steps do not overshoot by more than a term.
        let fall = 2.0 * (log2_modulus + (TAU / (2 * k + 2) as f64).log2());
        k += (excess / fall.max(1.0)) as usize + 1;
    }
    k.min(most)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tangent_numbers_give_the_known_coefficients() {
        let series = Stirling::new(128, 10);
        for (k, (computed, known)) in series.coefficients.iter().zip(DOUBLES).enumerate() {
            assert_eq!(computed.to_f64(), known);
            assert!((0.0..1.2).contains(&(term_size(k + 1, 0.0) - known.abs().log2())), "term {k}");
        }
    }
}
