//! The k-out-of-n system.
//!
//! The number that work has the generating function `∏ (Fᵢ + Rᵢ z)`, which is multiplied out one component at a time
//! (Barlow and Heidtmann 1984). The binomial tail and the tighter bound on rounding start at 50 components. That is a
//! choice: with fewer, the plain recurrence is cheap and loses little.

use dists::{Context, Error, Expr, Law, Notation, Real, Result, Tail, farthest};

use crate::components::{Copies, gather, limited_count, parallel, series};
use crate::structure::{Logic, State, System};

#[derive(Clone)]
pub(crate) struct Voting {
    pub k: usize,
    pub n: usize,
}

/// Constants in rising order.
fn sorted(values: Vec<Expr>) -> Option<Vec<Expr>> {
    let mut keyed = values.into_iter().map(|x| Some((x.to_f64().ok()?, x))).collect::<Option<Vec<_>>>()?;
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Doubles order all but near ties, which an insertion sort settles exactly.
    for index in 1..keyed.len() {
        for place in (1..=index).rev() {
            let ((a, x), (b, y)) = (&keyed[place - 1], &keyed[place]);
            if (b - a).abs() > 1e-11 * b.abs() || x == y || !x.compare(y).is_ok_and(|order| order.is_gt()) {
                break;
            }
            keyed.swap(place - 1, place);
        }
    }
    Some(keyed.into_iter().map(|(_, x)| x).collect())
}

impl Voting {
    pub fn new(k: usize, n: usize) -> Result<Self> {
        if (1..=n).contains(&k) {
            return Ok(Self { k, n });
        }
        Err(Error::domain(Self::NAME, format!("k = {k} must be from 1 to the number of components, {n}")))
    }

    /// Counts the survivors or the failures, whichever decide sooner. Every term is positive.
    fn count<R: Real>(&self, cx: &Context<R>, components: &[State<R>], density: bool) -> Result<State<R>> {
        let (survivors, needed) = (2 * self.k <= self.n, self.k.min(self.n - self.k + 1));
        let (mut exactly, mut reached, mut missed) = (vec![cx.int(0); needed], cx.int(0), cx.int(0));
        // The density with which one component fails while exactly so many of the others count.
        let mut slopes = if density { exactly.clone() } else { Vec::new() };
        exactly[0] = cx.int(1);
        for (index, component) in components.iter().enumerate() {
            let (counts, other) =
                if survivors { (&component.works, &component.failed) } else { (&component.failed, &component.works) };
            // Below `first`, too few components are left to reach the count.
            let (first, last) = ((needed + index).saturating_sub(self.n), (index + 1).min(needed - 1));
            cx.count_work((1 + last - first) as u32 / if density { 2 } else { 4 })?;
            reached += &(exactly[needed - 1].clone() * counts);
            for j in (first..=last).rev() {
                if density {
                    slopes[j] *= other;
                    let carried = if j > 0 { slopes[j - 1].clone() * counts } else { cx.int(0) };
                    slopes[j] += &(exactly[j].clone() * &component.density + carried);
                }
                exactly[j] *= other;
                if j > first {
                    let carried = exactly[j - 1].clone() * counts;
                    exactly[j] += &carried;
                }
            }
            if needed + index >= self.n {
                missed += &exactly[first];
            }
        }
        let density = slopes.pop().unwrap_or_else(|| cx.int(0));
        Ok(if survivors {
            State { works: reached, failed: missed, density }
        } else {
            State { works: missed, failed: reached, density }
        })
    }
}

/// A binomial tail from `least` up, which is beyond the mean, over its first term. The ratios of the terms fall.
fn binomial_ratios<R: Real>(cx: &Context<R>, n: i32, least: i32, odds: &R) -> Result<R> {
    let (mut sum, mut term) = (cx.int(1), cx.int(1));
    for j in least..n {
        let ratio = odds.clone() * (n - j) / (j + 1);
        term *= &ratio;
        if term.mag() * f64::from(n) < cx.tolerance().shifted(-8) && (-ratio + 1).sign()?.is_gt() {
            cx.count_work((j - least) as u32 / 2)?;
            return Ok(sum + (term * n).with_relative_error(1.0));
        }
        sum += &term;
    }
    cx.count_work((n - least) as u32 / 2).map(|()| sum)
}

impl Logic for Voting {
    const NAME: &'static str = "k_out_of_n";

    fn notation(&self) -> Notation {
        Notation::Number(self.k.into())
    }

    /// In doubles, the recurrence would add up the errors of all the components, as if each one's
    /// two probabilities could be too large together. So it gets exact ones that sum to 1. When
    /// their log odds move by `δ`, the log of the chance of a count or of a tail moves by at most `δ`
    /// times the distance between the count's mean under that condition and without it.
    fn state<R: Real>(&self, cx: &Context<R>, components: &[State<R>], density: bool) -> Result<State<R>> {
        if R::MULTIPLE || self.n < 50 {
            return self.count(cx, components, density);
        }
        let (mut moved, mut mean, mut variance) = (0.0_f64, 0.0, 0.0);
        let exact = |State { works, failed, density }: &State<R>| {
            let rarely_works = works.estimate() < 0.5;
            let (rare, error) = if rarely_works { works } else { failed }.split_error();
            (moved, mean) = (moved.max(2.0 * error), mean + works.estimate());
            variance += works.estimate() * failed.estimate();
            let usual = -rare.clone() + 1;
            let (works, failed) = if rarely_works { (rare, usual) } else { (usual, rare) };
            State { works, failed, density: density.clone() }
        };
        let State { works, failed, density } =
            self.count(cx, &components.iter().map(exact).collect::<Vec<_>>(), density)?;
        let error = (moved * ((self.k as f64 - mean).abs() + 2.0 * variance.sqrt() + 4.0)).exp_m1();
        let [works, failed, density] = [works, failed, density].map(|x| x.with_relative_error(error));
        Ok(State { works, failed, density })
    }

    /// A binomial tail: the smaller one, summed from its largest term.
    fn state_of_alike<R: Real>(
        &self,
        cx: &Context<R>,
        State { works, failed, density }: &State<R>,
    ) -> Result<Option<State<R>>> {
        if self.n < 50 || density.is_infinite() {
            return Ok(None);
        }
        let (n, rarely_works) = (self.n as i32, works.estimate() * (self.n as f64) < self.k as f64);
        let (least, p, q) =
            if rarely_works { (self.k as i32, works, failed) } else { (n - self.k as i32 + 1, failed, works) };
        let (rare, density) = if p.sign().is_ok_and(|sign| sign.is_gt()) {
            cx.count_work(20)?;
            let ln_factorial = |m: i32| cx.int(m + 1).ln_gamma();
            let first = ln_factorial(n) - ln_factorial(least) - ln_factorial(n - least) + q.ln() * (n - least);
            let first = (first + p.ln() * (least - 1)).exp();
            (binomial_ratios(cx, n, least, &(p.clone() / q))? * &first * p, first * least * density)
        } else {
            // At least two must go the rare way, and each is too rare for the scalar.
            ((p.clone() * n).with_relative_error(1.0), (p.clone() * n * n * density).with_relative_error(1.0))
        };
        let usual = -rare.clone() + 1;
        Ok(Some(if rarely_works {
            State { works: rare, failed: usual, density }
        } else {
            State { works: usual, failed: rare, density }
        }))
    }

    fn works(&self, component: impl Fn(usize) -> bool) -> bool {
        (0..self.n).filter(|&index| component(index)).count() >= self.k
    }

    fn lifetime(&self, lifetimes: Vec<Expr>) -> Expr {
        if let Some(mut sorted) = sorted(lifetimes.clone()) {
            return sorted.swap_remove(self.n - self.k);
        }
        // With free symbols, the longest `k` so far are kept in order by minima and maxima.
        let mut longest = vec![-Expr::infinity(); self.k];
        for mut lifetime in lifetimes {
            for kept in &mut longest {
                let pair = [kept.clone(), lifetime];
                (*kept, lifetime) = (farthest(Tail::Upper, pair.clone()), farthest(Tail::Lower, pair));
            }
        }
        longest.swap_remove(self.k - 1)
    }

    fn lightest(&self, tail: Tail, weights: Vec<Expr>) -> Option<Expr> {
        Some(sorted(weights)?.into_iter().take(if tail == Tail::Upper { self.k } else { self.n - self.k + 1 }).sum())
    }
}

/// The system that works while at least `k` of its components do. They may be unlike; the cost of
/// a measure grows as `k (n − k)`.
pub fn k_out_of_n(k: usize, components: impl IntoIterator<Item = impl Into<Copies>>) -> Result<Law> {
    let groups = gather(components);
    match Voting::new(k, limited_count(Voting::NAME, &groups)?)? {
        Voting { k, n } if k == n => series(groups),
        Voting { k: 1, .. } => parallel(groups),
        voting => System::law(voting, groups),
    }
}
