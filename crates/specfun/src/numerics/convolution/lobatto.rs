//! Chebyshev series through the extrema of `Tₙ`, and the rule of Clenshaw and Curtis (1960) that integrates them.
//!
//! Unlike the zeros, these nodes include both ends, so the flank of a feature in the next interval cannot slip in unseen.

use std::any::{Any, TypeId};
use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use super::number::{Number, Setting};
use crate::error::Result;
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Real};

/// A thread keeps this many rules, and each the places of this many panels.
const MAX_KEPT: usize = 200;
const MAX_PLACES: usize = 48;

type Kept = BTreeMap<(TypeId, u32, usize), Rc<dyn Any>>;
thread_local!(static KEPT: RefCell<Kept> = const { RefCell::new(BTreeMap::new()) });

/// The nodes of one degree. Those of `n` are every second one of `2n`.
pub(super) struct Lobatto<N> {
    /// `cos(π k / n)` for `k` below `2n`, and `2 / n`.
    cosines: Vec<N>,
    share: N,
    /// The nodes, rising from 0 to 1, and their weights in a mean.
    pub nodes: Vec<N>,
    pub weights: Vec<N>,
    /// By the start and the width of their panel.
    places: RefCell<BTreeMap<[u64; 2], Rc<Places<N>>>>,
}

/// The nodes `v` of one panel, and `ln(1 + exp(−v))` at each. Convolutions at different points have mostly the same panels.
pub(super) struct Places<N> {
    pub far: Vec<N>,
    pub excess: OnceCell<Vec<N>>,
}

impl<N: Number> Lobatto<N> {
    pub fn of(setting: &Setting<N>, degree: usize) -> Result<Rc<Self>> {
        let bits = (-setting.rounding.log2()) as u32 + 8;
        // The work is counted whether or not the rule is kept, so that a result does not depend on those before it.
        (setting.spend)(degree as f64 * setting.step)?;
        let key = (TypeId::of::<N>(), bits, degree);
        let known = KEPT.with_borrow(|kept| kept.get(&key).cloned()).and_then(|rule| rule.downcast().ok());
        Ok(known.unwrap_or_else(|| {
            let rule = Rc::new(Self::new(bits, degree));
            KEPT.with_borrow_mut(|kept| {
                if kept.len() >= MAX_KEPT {
                    kept.clear();
                }
                kept.insert(key, rule.clone());
            });
            rule
        }))
    }

    fn new(bits: u32, degree: usize) -> Self {
        let (n, one) = (degree as i32, Ball::from_f64(1.0, bits));
        let half: Vec<Ball> = (0..=n).map(|k| (Ball::pi(bits) * (n - 2 * k) / (2 * n)).sin_cos().0).collect();
        let cosines: Vec<N> = (0..2 * degree).map(|k| N::of(&half[k.min(2 * degree - k)])).collect();
        let nodes = half.iter().rev().map(|x| N::of(&((x.clone() + 1) / 2))).collect();
        let (share, halved) = (N::of(&(one.clone() * 2 / n)), |k: usize| if k == 0 || k == degree { 2 } else { 1 });
        let mean = |k: usize| N::of(&(one.clone() / ((1 - (k * k) as i32) * halved(k))));
        let means: Vec<N> = (0..=degree).step_by(2).map(mean).collect();
        let weight = |j: usize| {
            let term = |sum: N, (k, mean): (usize, &N)| sum.plus_product(mean, &cosines[2 * k * j % (2 * degree)]);
            means.iter().enumerate().fold(share.like(0.0), term).times(&share).scaled(1.0 / f64::from(halved(j)))
        };
        let first: Vec<N> = (0..=degree / 2).map(weight).collect();
        let weights = (0..=degree).map(|j| first[j.min(degree - j)].clone()).collect();
        Self { cosines, share, nodes, weights, places: RefCell::default() }
    }

    pub fn places(&self, start: &N, width: f64) -> Rc<Places<N>> {
        let make = || {
            let far = self.nodes.iter().map(|node| start.plus_product(node, &start.like(width))).collect();
            Rc::new(Places { far, excess: OnceCell::new() })
        };
        // The start of a narrow panel is not told by one double.
        if width < 1e-3 * start.estimate() {
            return make();
        }
        let mut kept = self.places.borrow_mut();
        if kept.len() > MAX_PLACES {
            kept.clear();
        }
        kept.entry([start.estimate().to_bits(), width.to_bits()]).or_insert_with(make).clone()
    }

    pub fn degree(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Coefficient `k` of the series through the samples. Nodes that mirror each other share one product.
    pub fn coefficient(&self, samples: &[N], k: usize) -> N {
        let (n, sign) = (self.degree(), if k.is_multiple_of(2) { 1.0 } else { -1.0 });
        let term = |sum: N, j: usize| {
            let pair = samples[n - j].plus(&samples[j].scaled(sign));
            let pair = if j == 0 || 2 * j == n { pair.scaled(0.5) } else { pair };
            sum.plus_product(&pair, &self.cosines[k * j % (2 * n)])
        };
        let sum = (0..=n / 2).fold(self.share.like(0.0), term).times(&self.share);
        if k == 0 || k == n { sum.scaled(0.5) } else { sum }
    }

    /// The mean of that series.
    pub fn mean(&self, samples: &[N]) -> N {
        samples.iter().zip(&self.weights).fold(self.share.like(0.0), |sum, (y, weight)| sum.plus_product(y, weight))
    }
}
