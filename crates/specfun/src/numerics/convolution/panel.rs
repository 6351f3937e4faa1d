//! One rule of Clenshaw and Curtis on part of a segment, with an account of each error that it has.
//!
//! The integrand is sampled as a log, so a peak between nodes shows in the slopes on either side of it even where every sample is
//! negligible. All sizes are logs, measured from the panel's highest sample.

use super::lobatto::Lobatto;
use super::number::{Number, Setting};
use super::segment::{Nodes, Segment, ln_add};
use super::table::Run;
use crate::error::Result;
use crate::scalar::Mag;

const NONE: f64 = f64::NEG_INFINITY;

/// Where a rule is applied: from `start` to `start + width` in `|v|`, on one side of a segment.
#[derive(Clone)]
pub(super) struct Span<N> {
    pub segment: usize,
    pub side: usize,
    pub start: N,
    pub width: f64,
    pub count: usize,
    /// Whether it answers for all that lies beyond it.
    pub is_outermost: bool,
}

/// The piece of a table that does a panel most harm.
#[derive(Clone, Copy)]
pub(super) struct Blame {
    pub factor: usize,
    pub piece: usize,
    /// The piece's own error, and the panel's from it.
    pub error: Mag,
    pub harm: f64,
}

pub(super) struct Panel<N> {
    pub span: Span<N>,
    /// The highest log, and the integral over its exponential.
    pub level: N,
    pub value: N,
    /// The errors of the rule, of pieces that can be improved, of what lies beyond, and of all that cannot be improved.
    pub rule: f64,
    pub tables: f64,
    pub beyond: f64,
    pub fixed: f64,
    pub blame: Option<Blame>,
    /// Whether the nodes are too far apart to show how many are needed.
    pub is_rough: bool,
    /// Whether its highest sample is too poorly known for more nodes to help.
    pub is_blurred: bool,
    /// How far its log falls from one end to the other, if that is nearly a straight line.
    pub fall: Option<f64>,
    /// The slope with which it falls at the outer end, if that is about steady.
    pub slope: Option<f64>,
    /// Whether the log has digits at that end.
    pub is_known: bool,
}

/// The integrand's logs at the nodes, from the highest.
struct Samples {
    /// With the error of each added.
    tops: Vec<f64>,
    errors: Vec<f64>,
    /// Whether a factor is known only by its top.
    is_bound: Vec<bool>,
    /// Each factor's own, and the weight's.
    parts: [Vec<f64>; 3],
}

impl Samples {
    fn highest(&self) -> usize {
        (0..self.tops.len()).fold(0, |best, j| if self.tops[j] > self.tops[best] { j } else { best })
    }

    /// The most that the log is between the nodes. A concave one stays under the lines through neighbouring samples, where those are
    /// known. And each part stays under the higher of two neighbours, or beside its highest under its `peak`.
    fn top_between<N: Number>(&self, nodes: &[N], peaks: [f64; 3]) -> f64 {
        let (y, last) = (&self.tops, nodes.len() - 1);
        let gap = |j: usize| nodes[j + 1].estimate() - nodes[j].estimate();
        // The error of one series is smooth, and leaves the log concave. Unlike errors do not.
        let climb = |from: usize, to: usize| match [self.errors[from], self.errors[to]] {
            _ if self.is_bound[from] || self.is_bound[to] => f64::INFINITY,
            [a, b] if a.max(b) > 2.0 * a.min(b) + 1.0 => (y[to] - y[from] + 2.0 * a).max(0.0),
            [a, b] => ((y[to] - b) - (y[from] - a)).max(0.0),
        };
        let highest = self.parts.each_ref().map(|own| own.iter().copied().fold(NONE, f64::max));
        let between = |j: usize| {
            let from_left = (j > 0).then(|| y[j] + climb(j - 1, j) * gap(j) / gap(j - 1));
            let from_right = (j + 1 < last).then(|| y[j + 1] + climb(j + 2, j + 1) * gap(j) / gap(j + 1));
            let (higher, lower) = if y[j] < y[j + 1] { (j + 1, j) } else { (j, j + 1) };
            let rise = |part: usize| match self.parts[part][j].max(self.parts[part][j + 1]) {
                own if own == highest[part] => self.rise(part, higher, own.max(peaks[part])),
                own => self.rise(part, higher, own),
            };
            // The lower sample's error counts only for a part that is higher there.
            let rise: f64 = (0..3).map(rise).sum();
            let apart = y[higher] + rise + self.errors[lower].min(self.errors[higher] + rise);
            from_left.into_iter().chain(from_right).fold(apart, f64::min)
        };
        (0..last).map(between).fold(NONE, f64::max)
    }

    /// How far a part may rise above its value at one node, if it reaches `top`. Doubles may round a vast difference away.
    fn rise(&self, part: usize, node: usize, top: f64) -> f64 {
        let own = self.parts[part][node];
        if top == own || top < own - own.abs() * 1e-15 { 0.0 } else { top - own + own.abs() * 2e-15 }
    }
}

impl<N: Number> Panel<N> {
    pub fn new(setting: &Setting<N>, segment: &Segment<N>, span: Span<N>) -> Result<Self> {
        let (rule, count, zero) = (Lobatto::of(setting, span.count - 1)?, span.count, &setting.zero);
        (setting.spend)((count + 8) as f64 * setting.node)?;
        let width = zero.like(span.width);
        let far = rule.places(&span.start, span.width);
        let Nodes { points: mut logs, errors: drifts, ln_weights } = segment.nodes(setting, span.side, &far);
        let ends = logs.each_ref().map(|points| [points[0].estimate(), points[count - 1].estimate()]);
        let mut read = |index: usize| segment.factors[index].table.borrow_mut().read(&mut logs[index]);
        let runs = [read(0)?, read(1)?];

        let mut values: Vec<N> = (0..count).map(|j| logs[0][j].plus(&logs[1][j]).plus(&ln_weights[j])).collect();
        let level = values.iter().fold(&values[0], |best, y| if y.minus(best).estimate() > 0.0 { y } else { best });
        let level = level.clone();
        values.iter_mut().for_each(|value| *value = value.minus(&level));
        let mut samples = Samples {
            tops: values.iter().map(N::estimate).collect(),
            errors: vec![0.0; count],
            is_bound: vec![false; count],
            parts: [&logs[0], &logs[1], &ln_weights].map(|part| part.iter().map(N::estimate).collect()),
        };
        for (index, run) in each(&runs) {
            let error = (run.error.unwrap_or(Mag::ZERO) + drifts[index] * run.slope).to_f64();
            for j in run.points.clone() {
                let error = if run.is_relative { -error * samples.parts[index][j] } else { error };
                samples.errors[j] += error;
                samples.tops[j] += error;
                samples.is_bound[j] |= run.error.is_none();
            }
        }
        N::exp_each(&mut values);
        (0..count).filter(|j| samples.is_bound[*j]).for_each(|j| values[j] = zero.clone());

        let value = rule.mean(&values).times(&width);
        let (rule_error, tables, beyond, fixed) = (NONE, NONE, NONE, NONE);
        let mut panel = Self {
            span,
            level,
            value,
            rule: rule_error,
            tables,
            beyond,
            fixed,
            blame: None,
            is_rough: false,
            is_blurred: false,
            fall: None,
            slope: None,
            is_known: false,
        };
        if !runs.iter().any(|own| own.iter().all(|run| run.is_void)) {
            panel.count_tables(&rule, &samples, &values, &runs, drifts);
            panel.count_rule(setting, segment, &rule, &samples, &values, ends)?;
        }
        if panel.span.is_outermost {
            panel.count_beyond(segment, &rule, &samples, &runs, ends)?;
        }
        Ok(panel)
    }

    /// The largest of its errors that can be mended.
    pub fn mendable(&self) -> f64 {
        self.rule.max(self.tables).max(self.beyond)
    }

    /// The errors that the tables bring, each weighted by the share of the integral that it touches.
    fn count_tables(
        &mut self,
        rule: &Lobatto<N>,
        samples: &Samples,
        values: &[N],
        runs: &[Vec<Run>; 2],
        drifts: [Mag; 2],
    ) {
        let is_plain = samples.errors.iter().all(|error| *error < 0.01) && !samples.is_bound.contains(&true);
        let base = if is_plain { 0.0 } else { samples.tops[samples.highest()] };
        let size = |j: usize| if is_plain { values[j].estimate() } else { (samples.tops[j] - base).exp() };
        let masses: Vec<f64> = rule.weights.iter().enumerate().map(|(j, weight)| weight.estimate() * size(j)).collect();
        let ln_width = self.span.width.ln();
        for (factor, run) in each(runs).filter(|(_, run)| !run.is_void) {
            let (points, logs) = (run.points.clone(), &samples.parts[factor]);
            let mass: f64 = masses[points.clone()].iter().sum();
            let (ln_mass, depth) = if mass > 1e-200 {
                (mass.ln() + base, -points.map(|j| masses[j] / mass * logs[j]).sum::<f64>())
            } else {
                points.fold((NONE, 0.0_f64), |(top, depth), j| (top.max(samples.tops[j]), depth.max(-logs[j])))
            };
            let harm =
                |error: Mag| ln_width + ln_mass + (error * if run.is_relative { depth } else { 1.0 }).ln().min(0.0);
            let (error, drift) = (run.error.unwrap_or(Mag::ONE), drifts[factor] * run.slope);
            let Some(piece) = run.open else {
                self.fixed = ln_add(self.fixed, harm(error + drift));
                continue;
            };
            // A narrower piece would have a truer slope, so a vast drift is not held against the others.
            let (lasting, harm) = (harm(drift), harm(error + drift));
            if drift < Mag::pow2(-4) {
                self.fixed = ln_add(self.fixed, lasting);
            }
            self.tables =
                ln_add(self.tables, if drift < Mag::pow2(-4) { harm + (error / (error + drift)).ln() } else { harm });
            if self.blame.is_none_or(|blame| blame.harm < harm) {
                self.blame = Some(Blame { factor, piece, error, harm });
            }
        }
    }

    /// The rule's own error: the size of the last even coefficients, or of a peak that may lie between the nodes.
    fn count_rule(
        &mut self,
        setting: &Setting<N>,
        segment: &Segment<N>,
        rule: &Lobatto<N>,
        samples: &Samples,
        values: &[N],
        ends: [[f64; 2]; 2],
    ) -> Result<()> {
        let (count, ln_width, highest) = (self.span.count, self.span.width.ln(), samples.highest());
        let last = rule.coefficient(values, count - 2).mag().max(rule.coefficient(values, count - 4).mag());
        // The terms that follow fall as fast, and alias onto terms whose integrals are near their own.
        self.rule =
            ln_width + if last < Mag::pow2(-20) { last.shifted(if count < 24 { -5 } else { -8 }) } else { last }.ln();
        self.is_rough = last > Mag::pow2(-5);
        let sizes = samples.parts.iter().fold(Mag::ONE, |sum, part| sum + Mag::new(part[highest]));
        let drift = segment.factors.iter().fold(segment.error, |sum, factor| sum + factor.drift());
        let rounding = (sizes * setting.rounding + drift).min(Mag::ONE) * self.value.mag();
        self.fixed = ln_add(self.fixed, rounding.ln());

        let (first, fall) = (samples.tops[0], samples.tops[0] - samples.tops[count - 1]);
        let is_near = |(top, node): (&f64, &N)| (first - fall * node.estimate() - top).abs() < 0.5 + 0.1 * fall.abs();
        self.fall = (fall.abs() > 2.0 && samples.tops.iter().zip(&rule.nodes).all(is_near)).then_some(fall.abs());

        let (top, mut apart, mut is_hidden) = (samples.tops[highest], samples.tops[highest], false);
        let mut peaks = [NONE; 3];
        for (part, logs) in samples.parts.iter().enumerate() {
            let mut own = logs.iter().copied().fold(NONE, f64::max);
            if let Some(&[from, to]) = ends.get(part) {
                let (peak, width) = segment.factors[part].table.borrow_mut().peak_between(from, to)?;
                (own, is_hidden) = (own.max(peak), is_hidden || width * (count as f64) < 3.0 * (to - from).abs());
            }
            (apart, peaks[part]) = (apart + samples.rise(part, highest, own), own);
        }
        let is_steep = samples.tops.iter().any(|log| *log < top - 12.0);
        let concave = if is_steep { samples.top_between(&rule.nodes, peaks) } else { top };
        self.fall = self.fall.filter(|_| !is_hidden && !samples.is_bound.contains(&true));
        self.is_blurred = samples.is_bound[highest] || samples.errors[highest] > 1.0 + (concave - top) / 16.0;
        if is_hidden || concave > top + 1.0 + samples.errors[highest] {
            (self.rule, self.is_rough) = (self.rule.max(ln_width + if is_hidden { apart } else { concave }), true);
        }
        Ok(())
    }

    /// What lies beyond, where the integrand falls and each factor stays under its top.
    fn count_beyond(
        &mut self,
        segment: &Segment<N>,
        rule: &Lobatto<N>,
        samples: &Samples,
        runs: &[Vec<Run>; 2],
        ends: [[f64; 2]; 2],
    ) -> Result<()> {
        let (last, reach) = (self.span.count - 1, self.span.start.estimate() + self.span.width);
        let (mut rise, mut is_spent, mut is_void) = (0.0, false, false);
        for (index, factor) in segment.factors.iter().enumerate() {
            let top = factor.table.borrow_mut().top_beyond(ends[index][1], segment.limit(index, self.span.side))?;
            let (own, run) = (samples.rise(index, last, top), runs[index].last());
            is_spent |= own < 1.0 && run.is_some_and(|run| run.error.is_none() && run.open.is_none());
            is_void |= top == NONE && run.is_some_and(|run| run.is_void);
            rise += own;
        }
        let fall = samples.tops[last - 1] - samples.tops[last];
        let slope = fall / (self.span.width * (1.0 - rule.nodes[last - 1].estimate()));
        let earlier = (samples.tops[last * 2 / 3] - samples.tops[last])
            / (self.span.width * (1.0 - rule.nodes[last * 2 / 3].estimate()));
        self.slope = (slope > 0.0 && slope < 1.5 * earlier && rise < 1.0 && !samples.is_bound[last]).then_some(slope);
        self.is_known = !samples.is_bound[last] && samples.errors[last] < 1e-3;
        let length = if samples.is_bound[last] || fall.abs() <= 2.0 * samples.errors[last] && reach * slope.abs() > 1e-6
        {
            reach
        } else if slope > 0.0 {
            (2.0 / slope).max(reach / 8.0)
        } else {
            f64::INFINITY
        };
        match samples.tops[last] + rise + length.ln() {
            _ if is_void => {}
            rest if is_spent && rise < 1.0 => self.fixed = ln_add(self.fixed, rest),
            rest => self.beyond = rest,
        }
        Ok(())
    }
}

/// Every run, with the index of its factor.
fn each(runs: &[Vec<Run>; 2]) -> impl Iterator<Item = (usize, &Run)> {
    runs.iter().enumerate().flat_map(|(index, own)| own.iter().map(move |run| (index, run)))
}
