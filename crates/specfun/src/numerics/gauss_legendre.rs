//! The nodes and weights of Gauss-Legendre rules, as balls that are proved to hold them.
//!
//! Newton's method finds a point `x` near each zero of Legendre's polynomial `P` of degree `n`. Any polynomial has a zero within
//! `n |P(x) / P′(x)|` of `x`, and those balls are disjoint, so each holds one. The weight is `2 / ((1 − x²) P′(x)²)`, DLMF 3.5.19,
//! and on (−1, 1) `|P″| ≤ n⁴ / 8`.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::rc::Rc;

use crate::error::{Error, Result};
use crate::eval::{Context, Costs};
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Real, bound, least};

/// A thread keeps this many rules.
const MAX_KEPT: usize = 100;

/// The positive nodes on (−1, 1), falling, each with its weight.
pub(crate) type Rule = Rc<[[Ball; 2]]>;

/// `P(x)` and `P′(x)`, by the recurrence DLMF 18.9.1.
fn legendre(n: i32, x: &Ball) -> [Ball; 2] {
    let (mut before, mut value) = (x.constant(1), x.clone());
    for k in 1..n {
        before = (value.clone() * x * (2 * k + 1) - before * k) / (k + 1);
        std::mem::swap(&mut before, &mut value);
    }
    let slope = (value.clone() * x - before) * n / (x.square() - 1);
    [value, slope]
}

fn node(n: i32, index: i32, bits: u32) -> [Ball; 2] {
    let (count, spare) = (f64::from(n), 8 * n.ilog2() + 16);
    let start = (PI * (f64::from(index) + 0.75) / (count + 0.5)).cos() * (1.0 - 1.0 / (8.0 * count * count));
    // Each step about doubles the digits, so the last needs them all.
    let halves = std::iter::successors(Some(bits + spare), |&bits| (bits > 4 * spare).then_some(bits / 2 + spare));
    let precisions: Vec<u32> = halves.chain([4 * spare; 4]).collect();
    let x = precisions.into_iter().rev().fold(Ball::from_f64(start, 53), |x, bits| {
        let x = x.with_bits(bits).midpoint();
        let [value, slope] = legendre(n, &x).map(Ball::midpoint);
        (x - value / slope).midpoint()
    });
    // In balls, the recurrence loses 1.3 bits a step.
    let [value, slope] = legendre(n, &x.clone().with_bits(x.bits() + spare + 3 * n as u32 / 2));
    let radius = bound(&value) * count / least(&slope);
    let (x, slope) = (x.widen(radius), slope.widen(radius * (count.powi(4) / 8.0)));
    let weight = ((-x.square() + 1) * slope.square()).recip() * 2;
    [x, weight].map(|part| part.with_bits(bits))
}

/// The rule with an even number of nodes, to at least the context's precision.
pub(crate) fn rule(cx: &Context<Ball>, degree: u32) -> Result<Rule> {
    thread_local!(static KEPT: RefCell<Vec<([u32; 2], Rule)>> = RefCell::default());
    let (n, bits) = (degree as i32, (cx.bits() + 8) | 63);
    let cost = f64::from(n) * 20.0 * Costs::at::<Ball>(f64::from(bits + degree)).product;
    if !cx.affords(cost * f64::from(n / 2)) {
        return Err(cx.work_limit_reached());
    }
    if let Some(rule) = KEPT.with_borrow(|kept| Some(kept.iter().find(|own| own.0 == [degree, bits])?.1.clone())) {
        return Ok(rule);
    }
    // The work is not counted, so that no result depends on what a thread has kept.
    let rule = (0..n / 2)
        .map(|index| crate::eval::Cancel::check().map(|()| node(n, index, bits)))
        .collect::<Result<Rule>>()?;
    let places =
        [cx.int(1)].into_iter().chain(rule.iter().map(|own| own[0].clone())).chain([cx.int(0)]).collect::<Vec<_>>();
    if !places.array_windows().all(|[a, b]| a.compare(b).is_ok_and(|order| order.is_gt())) {
        return Err(Error::Undecided("the nodes of a Gauss-Legendre rule"));
    }
    KEPT.with_borrow_mut(|kept| {
        kept.insert(0, ([degree, bits], rule.clone()));
        kept.truncate(MAX_KEPT);
    });
    Ok(rule)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scalar::Mag;

    #[test]
    fn a_rule_holds_the_integrals_of_powers_to_its_precision() {
        for (degree, bits) in [(2, 20), (4, 64), (14, 53), (48, 130), (160, 500)] {
            let cx = Context::<Ball>::limited(30.0).at_bits(bits);
            let rule = rule(&cx, degree).unwrap();
            for power in [0, 2, 2 * degree as i32 - 2] {
                let sum = rule.iter().fold(cx.int(0), |sum, [x, weight]| sum + x.pow(&cx.int(power)) * weight);
                let excess = sum * (power + 1) - 1;
                assert!(
                    least(&excess).is_zero() && bound(&excess) < Mag::pow2(4 - i64::from(bits)),
                    "{degree}: {excess:?}"
                );
            }
        }
    }
}
