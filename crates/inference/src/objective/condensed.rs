//! A sum of a smooth function over very many times, from its values at a few.
//!
//! On a short run of times the function is a Chebyshev series to the last digit, so its sum there is a weighted sum of its values at
//! the series' nodes. The weights depend only on the times. A run whose last coefficients are not negligible is summed row by row.

use std::ops::Range;
use std::sync::LazyLock;

use dists::specfun::{Chebyshev, Plain};
use dists::{Bound, Context, Kind, Law, Real, Result, Tail};

const NODES: usize = 14;
/// A run spans at most this ratio of times, and this share of the rows. It is condensed if it has this many.
const WIDEST: f64 = 1.25;
const SHARE: usize = 16;
const FEWEST: usize = 100;
/// The last coefficients may be this share of the largest value.
const TOLERANCE: f64 = 1e-14;

static RULE: LazyLock<Chebyshev<Plain>> = LazyLock::new(|| Chebyshev::new(&Context::plain(), NODES));

/// Some rows, and if they are many the times and weights that stand for them.
struct Run(Range<usize>, Option<[(f64, f64); NODES]>);

/// Rising times with their weights.
pub(super) struct Condensed {
    rows: Vec<(f64, f64)>,
    runs: Vec<Run>,
}

/// Whether a law has no kink, and no peak so narrow that the nodes could miss it.
fn is_smooth(law: &Law) -> bool {
    law.kind() != Kind::Formula && law.kind() != Kind::Mixture && law.parts().is_empty() && law.breakpoints().is_empty()
}

fn nodes(rows: &[(f64, f64)]) -> [(f64, f64); NODES] {
    let (low, high, mut moments) = (rows[0].0, rows[rows.len() - 1].0, [0.0; NODES]);
    let polynomials = |u: f64, weight: f64| {
        let mut terms = [weight; NODES];
        terms[1] *= u;
        (2..NODES).for_each(|k| terms[k] = 2.0 * u * terms[k - 1] - terms[k - 2]);
        terms
    };
    // Summing by blocks keeps the rounding small.
    for block in rows.chunks(256) {
        let mut sums = [0.0; NODES];
        for &(time, weight) in block {
            let terms = polynomials(((time - low) - (high - time)) / (high - low), weight);
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        moments.iter_mut().zip(sums).for_each(|(moment, sum)| *moment += sum);
    }
    std::array::from_fn(|j| {
        let u = RULE.node(j).estimate();
        let sum: f64 = polynomials(u, 2.0).iter().zip(moments).map(|(own, moment)| own * moment).sum();
        (low + (high - low) * (1.0 + u) / 2.0, (sum - moments[0]) / NODES as f64)
    })
}

impl Condensed {
    pub fn new(law: &Law, rows: Vec<(f64, f64)>) -> Self {
        let (mut runs, mut first, applies) = (Vec::<Run>::new(), 0, rows.len() >= SHARE * FEWEST && is_smooth(law));
        while let Some(&(low, _)) = rows.get(first) {
            let near = || rows[first..].partition_point(|row| row.0 <= low + low.abs() * (WIDEST - 1.0));
            let count = if applies { near().min(rows.len() / SHARE) } else { rows.len() };
            let (range, is_long) = (first..first + count, applies && count >= FEWEST);
            first = range.end;
            match runs.last_mut() {
                Some(Run(last, None)) if !is_long => last.end = range.end,
                _ => runs.push(Run(range.clone(), is_long.then(|| nodes(&rows[range])))),
            }
        }
        Self { rows, runs }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The weighted sum of the logs of a tail, or with none of the density.
    pub fn sum<R: Real>(&self, cx: &Context<R>, law: &Bound<R>, tail: Option<Tail>) -> Result<R> {
        let [low, high] = [Tail::Lower, Tail::Upper].map(|end| law.end(end).value().estimate());
        let by_nodes = |rows: &[(f64, f64)], nodes: &[(f64, f64); NODES]| {
            (low < rows[0].0 && rows[rows.len() - 1].0 < high).then_some(())?;
            let log = |&(time, _): &(f64, f64)| {
                let at = cx.point(time).into();
                tail.map_or_else(|| law.ln_pdf(&at), |tail| law.ln_tail(tail, &at)).ok()
            };
            let logs: Vec<R> = nodes.iter().map(log).collect::<Option<_>>()?;
            let values: Vec<Plain> = logs.iter().map(|log| log.estimate().into()).collect();
            let size = values.iter().fold(1.0_f64, |size, value| size.max(value.estimate().abs()));
            let last = |back: usize| RULE.coefficient(&values, NODES - back).estimate().abs();
            let term = |sum: R, (log, node): (R, &(f64, f64))| sum + log * cx.point(node.1);
            (last(1) + last(2) < TOLERANCE * size).then(|| logs.into_iter().zip(nodes).fold(cx.int(0), term))
        };
        self.runs.iter().try_fold(cx.int(0), |sum, Run(range, nodes)| {
            let rows = &self.rows[range.clone()];
            let own = nodes.as_ref().and_then(|nodes| by_nodes(rows, nodes));
            Ok(sum + own.map_or_else(|| law.ln_weighted(tail, rows), Ok)?)
        })
    }
}
