//! Seeded models of every combinator, against identities that hold for any law.

mod common;

use common::{agrees, foxrel, parts};
use rayon::prelude::*;

/// The share of the models at each depth that must be answered within a second's work.
const ANSWERED: [f64; 3] = [0.99, 0.95, 0.9];

struct Draws<F>(F);

impl<F: FnMut() -> f64> Draws<F> {
    fn below(&mut self, count: usize) -> usize {
        (self.0() * count as f64) as usize
    }

    fn between(&mut self, low: f64, high: f64) -> String {
        format!("{:.3}", low * (high / low).powf(self.0()))
    }

    /// A text with a number for each `{low high}`, and a law for each `@`. The first law has the full depth.
    fn fill(&mut self, template: &str, depth: usize) -> String {
        let mut pieces = template.split(['{', '}']).enumerate().map(|(index, piece)| match piece.split_once(' ') {
            Some((low, high)) if index % 2 == 1 => self.between(low.parse().unwrap(), high.parse().unwrap()),
            _ => piece.into(),
        });
        let text: String = pieces.by_ref().collect();
        let law = |(index, piece): (usize, &str)| match index {
            0 => piece.into(),
            1 => self.law(depth - 1) + piece,
            _ => {
                let own = self.below(depth);
                self.law(own) + piece
            }
        };
        text.split('@').enumerate().map(law).collect()
    }

    fn law(&mut self, depth: usize) -> String {
        let families = [
            "Exponential({0.2 5})",
            "Weibull({0.6 12}, {0.3 4})",
            "Gamma({0.5 20}, {0.1 2})",
            "LogNormal({0.01 1}, {0.1 1})",
            "Uniform({0.1 1}, {1.1 4})",
            "Uniform(0, {0.5 3})",
            "Beta({0.5 5}, {0.5 5})",
            "LogLogistic({3 9}, {0.3 4})",
            "Frechet({3 10}, {0.3 4})",
            "Lindley({0.3 3})",
            "GeneralizedGamma({0.7 4}, {0.7 3}, {0.3 3})",
            "QWeibull({1.5 4}, {0.3 3}, {0.3 1.3})",
            "ExponentiatedWeibull({0.7 4}, {0.3 3}, {0.5 4})",
            "TransmutedWeibull({0.7 4}, {0.3 3}, {0.1 0.9})",
            "ModifiedWeibull({0.1 2}, {0.1 2}, {0.6 4})",
            "GammaWeibull({0.7 4}, {0.2 2}, {0.2 2}, {0.5 3})",
            "FoxH(2, 0, [], [({0.1 2}, {0.3 1}), ({0.1 2}, {0.3 1})])",
            "FromSurvival(t -> (1 + t^{1.5 3})^-{2 5})",
            "FromCdf(t -> (1 - exp(-{0.5 2} * t))^{0.6 4})",
            "FromHazard(t -> {0.1 1} * exp({0.2 2} * t))",
            "FromDensity(t -> (1 + t^2) * exp(-{0.5 3} * t))",
        ];
        let combinators = [
            "shift(@, {0.1 3})",
            "scale(@, {0.01 100})",
            "inverse(@)",
            "power(@, {0.3 2})",
            "scale_hazard(@, {0.3 4})",
            "product(@, @)",
            "ratio(@, @)",
            "Mixture([(0.3, @), (0.7, @)])",
            "series(@, @)",
            "parallel(@, @)",
            "parallel(copies(@, 3))",
            "k_out_of_n(2, @, @, @)",
            "coherent([[1, 2], [1, 3]], @, @, @)",
            "cold_standby(@, @)",
            "cold_standby(copies(@, 3))",
            "series(Clayton([@, @], {0.3 4}))",
            "parallel(GumbelHougaard([@, @], {1.1 3}))",
            "parallel(FGM([@, @], {0.1 0.9}))",
        ];
        let all = if depth == 0 { &families[..] } else { &combinators };
        let chosen = all[self.below(all.len())];
        self.fill(chosen, depth)
    }
}

/// A model's definitions, and two quantities that must be equal.
fn identity(draw: u64) -> [String; 3] {
    let (mut draws, depth) = (Draws(dists::uniforms(15, draw)), 1 + draw as usize % 3);
    let (x, other) = (draws.law(depth), draws.below(depth + 1));
    let (y, p) = (draws.law(other), draws.between(0.02, 0.98));
    let [left, right] = [
        ["cdf(X, t) + sf(X, t)", "1"],
        ["integral(u -> sf(X, u), 0, inf)", "mean(X)"],
        ["mean(cold_standby(X, Y))", "mean(X) + mean(Y)"],
        ["reliability(X, Y) + reliability(Y, X)", "1"],
        ["integral(u -> pdf(X, u), 0, t)", "cdf(X, t)"],
        ["cdf(X, quantile(X, p))", "p"],
        ["sf(X, t)", "sf(X, t)"],
    ][draw as usize / 3 % 7];
    let names = format!("X = {x}; Y = {y}; p = {p}; t = {}", draws.between(0.3, 5.0));
    [names, left.into(), right.into()]
}

/// Whether a draw is answered within a second's work. It fails the test if it is wrong.
fn is_answered(draw: u64) -> bool {
    let [names, left, right] = identity(draw);
    let value = |quantity: &str, flag: &str, work: &str| {
        let run = foxrel(&["eval", "--threads=1", flag, "--max-work", work, &names, quantity]);
        // An infinite mean is `inf`, and its integral is an error.
        match run.status {
            0 => Some(run.out.trim().to_owned()),
            _ if run.err.contains("does not die away") || run.err.contains("diverges") => Some("inf".into()),
            _ => {
                eprintln!("draw {draw} {flag} '{names}' '{quantity}': {}", run.err.lines().next().unwrap_or_default());
                None
            }
        }
    };
    let Some(found) = value(&left, "--digits=15", "1") else { return false };
    let is_near = |own: &str, share: f64| {
        let [own_value, value] = [own, &found].map(|text| parts(text)[0].clone());
        own == found || (own_value - &value).abs() < value.abs() * share
    };
    if left == right {
        let (double, long) = (value(&left, "--double", "10"), value(&left, "--digits=30", "10"));
        assert!(double.as_ref().is_none_or(|own| is_near(own, 1.02e-12)), "{names}: {left} is {found} and {double:?}");
        assert!(long.as_ref().is_none_or(|own| agrees(&found, own, 15)), "{names}: {left} is {found} and {long:?}");
        return long.is_some();
    }
    let Some(expected) = value(&right, "--digits=15", "1") else { return false };
    assert!(is_near(&expected, 2e-14), "{names}: {left} is {found}, but {right} is {expected}");
    true
}

#[test]
fn nested_models_keep_the_identities_of_any_law() {
    let draws: u64 = std::env::var("FOXREL_DRAWS").map_or(126, |count| count.parse().unwrap());
    let answered: Vec<bool> = (0..draws).into_par_iter().map(is_answered).collect();
    let shares = [0, 1, 2].map(|depth| {
        let own = answered.iter().skip(depth).step_by(3);
        own.clone().filter(|is| **is).count() as f64 / own.count() as f64
    });
    eprintln!("the shares that were answered at depths 1, 2 and 3: {shares:.3?}");
    // A share may fall short by two of its standard errors.
    let least = ANSWERED.map(|share| share - 2.0 * (3.0 * share * (1.0 - share) / draws as f64).sqrt());
    assert!(shares.iter().zip(least).all(|(share, least)| *share >= least));
}
