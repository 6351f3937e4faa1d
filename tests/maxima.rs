//! Fits to seeded samples, checked by another search on likelihoods that are written out here.
//!
//! That search is Nelder and Mead's (1965), from random starts. `FOXREL_DRAWS` sets the number of fits.

mod common;

use common::{fit, path};
use rayon::prelude::*;
use serde_json::Value;

/// The logs of a density and of the two tails, at one time.
type Logs = [f64; 3];

fn ln_sum(a: f64, b: f64) -> f64 {
    if a.max(b).is_infinite() { a.max(b) } else { a.max(b) + (-(a - b).abs()).exp().ln_1p() }
}

/// `ln(1 − exp(x))`, as Mächler (2012) gives it.
fn ln_rest(x: f64) -> f64 {
    if x > -0.7 { (-x.exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// A law from the logs of its hazard and of its cumulative hazard.
fn from_hazard(hazard: f64, total: f64) -> Logs {
    [hazard - total.exp(), if total < -40.0 { total } else { ln_rest(-total.exp()) }, -total.exp()]
}

/// The log of minus the first, which is the log of one tail. The second is that of the other.
fn ln_minus(own: f64, other: f64) -> f64 {
    if other < -40.0 { other } else { (-own).ln() }
}

fn weibull(t: f64, c: f64, s: f64) -> Logs {
    let total = c * (t.ln() - s.ln());
    from_hazard(c.ln() - t.ln() + total, total)
}

fn gompertz(t: f64, a: f64, b: f64) -> Logs {
    from_hazard(a.ln() + b * t, a.ln() - b.ln() + b * t + ln_rest(-b * t))
}

fn lindley(t: f64, r: f64) -> Logs {
    let x = r * t / (1.0 + r);
    let excess = if x < 1e-4 { x * x * (0.5 - x / 3.0 + x * x / 4.0) } else { x - x.ln_1p() };
    // Below this, the squares leave the range of doubles.
    let total = if r < 1e-140 { f64::NAN } else { (r * x + excess).ln() };
    from_hazard(2.0 * r.ln() + t.ln_1p() - (r + r * t).ln_1p(), total)
}

fn turned([density, below, above]: Logs) -> Logs {
    [density, above, below]
}

fn exponentiated([density, below, above]: Logs, a: f64) -> Logs {
    // Where a density is a small difference of vast logs, there is no telling.
    let reversed = if below < -1e8 { f64::NAN } else { density - below };
    turned(from_hazard(a.ln() + reversed, a.ln() + ln_minus(below, above)))
}

fn kumaraswamy(law: Logs, a: f64, b: f64) -> Logs {
    turned(exponentiated(turned(exponentiated(law, a)), b))
}

/// The law whose odds are these to the power `a`, over `p`.
fn odds([density, below, above]: Logs, a: f64, p: f64) -> Logs {
    let (logit, slope) = (a * (below - above) - p.ln(), a.ln() + density - below - above);
    let [below, above] = [-logit, logit].map(|x| -ln_sum(0.0, x));
    [if density < -1e8 { f64::NAN } else { slope + below + above }, below, above]
}

fn alpha_power([density, below, above]: Logs, alpha: f64) -> Logs {
    let l = alpha.ln();
    let ln_ratio = |x: f64| if x.abs() < 1e-10 { 0.0 } else { (x.exp_m1() / x).ln() };
    let (rise, whole) = (l * below.exp(), ln_ratio(l));
    [density + rise - whole, below + ln_ratio(rise) - whole, above + rise + ln_ratio(l * above.exp()) - whole]
}

fn series(a: Logs, b: Logs) -> Logs {
    [ln_sum(a[0] + b[2], b[0] + a[2]), ln_sum(a[1], b[1] + a[2]), a[2] + b[2]]
}

/// The first has these odds.
fn mixture(odds: f64, a: Logs, b: Logs) -> Logs {
    [0, 1, 2].map(|index| ln_sum(odds.ln() + a[index], b[index]) - odds.ln_1p())
}

/// A model, its parameters, and its logs. Each parameter is positive; `w` is given to the function as odds.
type Family = (&'static str, &'static str, fn(f64, &[f64]) -> Logs);

const FAMILIES: [Family; 16] = [
    ("ExponentiatedWeibull(shape = c, scale = s, power = a)", "acs", |t, p| {
        exponentiated(weibull(t, p[1], p[2]), p[0])
    }),
    ("FromCdf(t -> cdf(Gompertz(r, q), t)^a)", "arq", |t, p| exponentiated(gompertz(t, p[1], p[2]), p[0])),
    ("FromCdf(t -> cdf(Lindley(r), t)^a)", "ar", |t, p| exponentiated(lindley(t, p[1]), p[0])),
    ("MO(Weibull(c, s), a)", "acs", |t, p| odds(weibull(t, p[1], p[2]), 1.0, p[0])),
    ("MO(Gompertz(r, q), a)", "arq", |t, p| odds(gompertz(t, p[1], p[2]), 1.0, p[0])),
    ("MO(Lindley(r), a)", "ar", |t, p| odds(lindley(t, p[1]), 1.0, p[0])),
    ("AP(Weibull(c, s), a)", "acs", |t, p| alpha_power(weibull(t, p[1], p[2]), p[0])),
    ("AP(Lindley(r), a)", "ar", |t, p| alpha_power(lindley(t, p[1]), p[0])),
    ("Kw(Weibull(c, s), a, b)", "abcs", |t, p| kumaraswamy(weibull(t, p[2], p[3]), p[0], p[1])),
    ("Kw(Lindley(r), a, b)", "abr", |t, p| kumaraswamy(lindley(t, p[2]), p[0], p[1])),
    ("FromSurvival(t -> 1 / (1 + (exp((t / s)^c) - 1)^a))", "acs", |t, p| odds(weibull(t, p[1], p[2]), p[0], 1.0)),
    ("FromSurvival(t -> (1 + (t / s)^c)^(-a))", "acs", |t, p| {
        let (power, total) = (p[1] * (t / p[2]).ln(), ln_sum(0.0, p[1] * (t / p[2]).ln()));
        let ln_total = if power < -40.0 { power } else { total.ln() };
        from_hazard(p[0].ln() + p[1].ln() - t.ln() - ln_sum(0.0, -power), p[0].ln() + ln_total)
    }),
    ("Mixture([(w, Weibull(c, s)), (1 - w, Weibull(c, u))])", "wcsu", |t, p| {
        mixture(p[0], weibull(t, p[1], p[2]), weibull(t, p[1], p[3]))
    }),
    ("Mixture([(w, Weibull(c, s)), (1 - w, Weibull(k, u))])", "wcsku", |t, p| {
        mixture(p[0], weibull(t, p[1], p[2]), weibull(t, p[3], p[4]))
    }),
    ("series(Weibull(c, s), Exponential(r))", "csr", |t, p| {
        series(weibull(t, p[0], p[1]), weibull(t, 1.0, 1.0 / p[2]))
    }),
    ("series(Weibull(c, s), Weibull(k, u))", "csku", |t, p| series(weibull(t, p[0], p[1]), weibull(t, p[2], p[3]))),
];

/// The highest vertex of a simplex that has climbed from `start`, with its value first.
fn simplex(f: &dyn Fn(&[f64]) -> f64, start: &[f64], size: f64, steps: usize) -> (f64, Vec<f64>) {
    let (k, at) = (start.len(), |x: Vec<f64>| (f(&x), x));
    let corner = |i: usize| at((0..k).map(|j| start[j] + if i == j { size } else { 0.0 }).collect());
    let mut all: Vec<_> = (0..=k).map(corner).collect();
    for _ in 0..steps {
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        if all[0].0 - all[k].0 < 1e-7 {
            break;
        }
        let middle: Vec<f64> = (0..k).map(|j| all[..k].iter().map(|own| own.1[j]).sum::<f64>() / k as f64).collect();
        let beyond = |share: f64| at(middle.iter().zip(&all[k].1).map(|(m, x)| m + share * (m - x)).collect());
        let next = match beyond(1.0) {
            first if first.0 > all[0].0 => Some(beyond(2.0)).filter(|far| far.0 > first.0).unwrap_or(first),
            first if first.0 > all[k - 1].0 => first,
            _ => beyond(-0.5),
        };
        if next.0 > all[k].0 {
            all[k] = next;
        } else {
            all = all.iter().map(|own| at(own.1.iter().zip(&all[0].1).map(|(a, b)| (a + b) / 2.0).collect())).collect();
        }
    }
    all.swap_remove(0)
}

/// A sample, with the family that is fitted to it. A row is its two ends and its count.
struct Case {
    family: Family,
    rows: Vec<[f64; 3]>,
    /// The logs of the parameters that drew it.
    truth: Vec<f64>,
}

impl Case {
    fn drawn(draw: u64) -> Self {
        let (family, mut uniform) = (FAMILIES[draw as usize % 16], dists::uniforms(14, draw));
        let (unit, n) = (6.0 * uniform() - 2.0, 30 + (120.0 * uniform()) as usize);
        let usual = |name| [("su", unit), ("rq", -unit), ("ck", 0.5)].into_iter().find(|own| own.0.contains(name));
        let truth: Vec<f64> =
            family.1.chars().map(|name| usual(name).map_or(0.0, |own| own.1) + 2.0 * uniform() - 1.0).collect();
        let values: Vec<f64> = truth.iter().map(|x| x.exp()).collect();
        let quantile = |p: f64| {
            let half = |x: f64, step: i32| {
                x + if family.2(x.exp(), &values)[1] < p.ln() { 40.0 } else { -40.0 } * 0.5_f64.powi(step)
            };
            format!("{:.5e}", (1..40).fold(unit, half).exp()).parse::<f64>().unwrap()
        };
        let (mut rows, edges) = (Vec::<[f64; 3]>::new(), (1..10).map(|i| quantile(f64::from(i) / 10.5)));
        let edges: Vec<f64> = [0.0].into_iter().chain(edges).chain([f64::INFINITY]).collect();
        for _ in 0..n {
            let (t, limit) = (quantile(uniform()), quantile(uniform().powf(0.3)));
            let [left, right] = match (draw / 16 % 3, edges.partition_point(|edge| *edge < t)) {
                (1, _) if limit < t => [limit, f64::INFINITY],
                (2, place) => [edges[place - 1], edges[place]],
                _ => [t, t],
            };
            match rows.iter_mut().find(|row| row[..2] == [left, right]) {
                Some(row) => row[2] += 1.0,
                None => rows.push([left, right, 1.0]),
            }
        }
        Self { family, rows, truth }
    }

    fn fitted(&self, model: &str, flags: &str) -> Value {
        let rows: String = self.rows.iter().map(|[left, right, count]| format!("{left},{right},{count}\n")).collect();
        let families = path("tests/reference/files/families.fox");
        fit(format!("left,right,count\n{rows}"), &format!("--file '{}' --model '{model}' {flags}", families.display()))
    }

    fn loglik(&self, logs: &[f64]) -> f64 {
        let values: Vec<f64> = logs.iter().map(|x| x.exp()).collect();
        let at = |t: f64| self.family.2(t, &values);
        let term = |&[left, right, count]: &[f64; 3]| match () {
            _ if left == right => count * at(left)[0],
            _ if left == 0.0 => count * at(right)[1],
            _ if right.is_infinite() => count * at(left)[2],
            _ => match [at(left), at(right)] {
                [a, b] if b[1] < -0.7 => count * (b[1] + ln_rest(a[1] - b[1])),
                [a, b] => count * (a[2] + ln_rest(b[2] - a[2])),
            },
        };
        let total: f64 = self.rows.iter().map(term).sum();
        if total.is_finite() && logs.iter().all(|x| x.abs() < 700.0) { total } else { f64::NEG_INFINITY }
    }

    /// The logs of a fit's parameters. One that it lacks is 0.
    fn place(&self, fit: &Value) -> Vec<f64> {
        let each = |name: char| match fit["parameters"].get(name.to_string()).map(|own| own["estimate"].as_f64()) {
            Some(value) => coordinate(name, value.unwrap_or(f64::MAX)).clamp(-699.0, 699.0),
            None => 0.0,
        };
        self.family.1.chars().map(each).collect()
    }

    /// The highest point from `near` and so many random starts, with one coordinate `held` at a value.
    fn highest(&self, near: &[f64], starts: usize, held: Option<(usize, f64)>) -> (f64, Vec<f64>) {
        let is_free = |index: &usize| held.is_none_or(|held| held.0 != *index);
        let f = |free: &[f64]| {
            let mut logs = free.to_vec();
            held.into_iter().for_each(|(index, value)| logs.insert(index, value));
            self.loglik(&logs)
        };
        let (mut uniform, free) = (dists::uniforms(1, 0), (0..near.len()).filter(is_free));
        let mut random = |width: f64| free.clone().map(|i| self.truth[i] + width * (2.0 * uniform() - 1.0)).collect();
        let mut all: Vec<Vec<f64>> = (0..starts).map(|count| random([1.5, 3.0, 6.0][count % 3])).collect();
        all.push(free.clone().map(|index| near[index]).collect());
        let ends = all.iter().filter(|x| f(x).is_finite()).map(|x| simplex(&f, x, 0.3, 300));
        let best = ends.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NEG_INFINITY, all[starts].clone()));
        [0.3, 0.03, 1.0, 0.1].into_iter().fold(best, |best, size| simplex(&f, &best.1, size, 1000))
    }

    /// How far the profile is above `level` where one parameter has this value.
    fn excess(&self, best: &[f64], (index, name): (usize, char), value: f64, level: f64) -> f64 {
        let held = Some((index, coordinate(name, value)));
        let own = self.highest(best, 10, held).0;
        if own > level - 0.01 {
            return own - level;
        }
        // A simplex may stall on a narrow ridge. A fit then says where to look, but not what the likelihood is there.
        let model = format!("({name} -> {})({value:e})", self.family.0);
        own.max(self.highest(&self.place(&self.fitted(&model, "")), 0, held).0) - level
    }
}

fn coordinate(name: char, value: f64) -> f64 {
    if name == 'w' { (value / (1.0 - value)).ln() } else { value.ln() }
}

/// A fit's status, the number of profile ends that were checked, and its faults.
fn checked(draw: u64) -> (String, usize, Vec<String>) {
    let case = Case::drawn(draw);
    let found = case.fitted(case.family.0, "--interval profile");
    // Where a fit says that the likelihood has no bound, a spike beats it.
    let is_spiked = found["notes"].to_string().contains("grows without bound");
    let status = if is_spiked { "spiked" } else { found["status"].as_str().unwrap() }.to_string();
    let (mut ends, mut faults) = (0, Vec::new());
    let mut fault = |words: String| faults.push(format!("draw {draw}, {}, {status}: {words}", case.family.0));
    if ["converged", "boundary"].contains(&&*status) {
        let (loglik, best) = (found["loglik"].as_f64().unwrap(), case.place(&found));
        let (other, place) = case.highest(&best, 100, None);
        if other > loglik + 0.01 || (status == "converged" && (case.loglik(&best) - loglik).abs() > 1e-3) {
            fault(format!("{loglik} at {best:?}, but {other} at {place:?}"));
        }
        for (named, side) in case.family.1.chars().enumerate().flat_map(|own| [(own, "lower"), (own, "upper")]) {
            let end = found["parameters"][named.1.to_string()][side].as_f64();
            let Some(end) = end.filter(|end| coordinate(named.1, *end).is_finite()) else { continue };
            let excess = case.excess(&best, named, end, loglik - 1.920_729);
            ends += 1;
            if excess.abs() > 0.01 {
                fault(format!("the profile is {excess} above its level at the {side} end of {}, {end:e}", named.1));
            }
        }
    }
    (status, ends, faults)
}

#[test]
fn no_other_search_beats_a_fit_or_its_profile() {
    let draws = std::env::var("FOXREL_DRAWS").map_or(32, |count| count.parse().unwrap());
    // This order comes to each kind of sample early.
    let all: Vec<_> = (0..draws).into_par_iter().map(|count| checked(count / 48 * 48 + count * 17 % 48)).collect();
    let mut statuses = std::collections::BTreeMap::new();
    all.iter().for_each(|own| *statuses.entry(&*own.0).or_insert(0) += 1);
    let (ends, faults) = (all.iter().map(|own| own.1).sum::<usize>(), all.iter().flat_map(|own| own.2.clone()));
    let faults: Vec<String> = faults.collect();
    println!("{statuses:?}, {ends} profile ends");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    let count = |status| statuses.get(status).copied().unwrap_or(0);
    assert!(3 * (count("converged") + count("boundary")) > 2 * draws && ends as u64 > draws, "{statuses:?}, {ends}");
    assert_eq!(count("failed"), 0);
}
