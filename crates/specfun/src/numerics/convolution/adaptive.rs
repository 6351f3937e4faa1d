//! The integral over some segments. The largest error is always the next to be mended: by more nodes, by halving a panel, by a
//! further panel, or by a better piece of a table. The widths and counts are tuning choices that affect only time.

use super::number::{Number, Setting};
use super::panel::{Panel, Span};
use super::segment::{Segment, ln_add};
use crate::error::{Error, Result};
use crate::scalar::Mag;

const FIRST_WIDTH: f64 = 4.0;
/// Each further panel reaches this many times as far.
const GROWTH: f64 = 4.0;
/// The counts of nodes are multiples of this, which SIMD takes at once.
const FEWEST: usize = 8;
/// After so many steps for each segment, the errors stand as they are.
const MAX_STEPS: usize = 3000;

/// The log of an integral.
pub(super) enum Outcome<N> {
    Zero,
    /// With its error.
    Near(N, Mag),
    /// Only a value that it does not exceed.
    Below(f64),
}

/// The nodes that give an exponential with this fall to this depth. Its coefficients are the Bessel functions `Iₖ(fall / 2)`.
fn nodes_for(fall: f64, depth: f64) -> f64 {
    ((fall * depth).sqrt() + depth / 4.0) * 1.3 + 2.0
}

struct Adaptive<'a, 'b, N> {
    setting: &'a Setting<N>,
    segments: &'a [Segment<'b, N>],
    reach: f64,
    /// Each with its level less `level`, and its value there.
    panels: Vec<(Panel<N>, f64, f64)>,
    /// That of the highest panel.
    level: N,
}

impl<N: Number> Adaptive<'_, '_, N> {
    fn add(&mut self, span: Span<N>) -> Result<()> {
        let panel = Panel::new(self.setting, &self.segments[span.segment], span)?;
        self.panels.push((panel, f64::NAN, 0.0));
        Ok(())
    }

    /// Measures the panels from the highest.
    fn align(&mut self) {
        for _ in 0..4 {
            for (panel, offset, mass) in self.panels.iter_mut().filter(|(_, offset, _)| offset.is_nan()) {
                *offset = panel.level.minus(&self.level).estimate();
                *mass = panel.value.estimate() * offset.min(0.0).exp();
            }
            match self.panels.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((highest, offset, _)) if *offset != 0.0 => self.level = highest.level.clone(),
                _ => return,
            }
            self.panels.iter_mut().for_each(|(_, offset, _)| *offset = f64::NAN);
        }
    }

    /// The panel with the largest error that is worth mending, and the error that it may keep.
    fn worst(&mut self) -> Option<(usize, f64)> {
        self.align();
        let total: f64 = self.panels.iter().map(|(_, _, mass)| mass).sum();
        let fixed =
            self.panels.iter().fold(f64::NEG_INFINITY, |most, (panel, offset, _)| most.max(offset + panel.fixed));
        let allowed = (total.ln() + self.setting.tolerance.ln()).max(fixed - 1.0) - 1.0;
        let error = |(panel, offset, _): &(Panel<N>, f64, f64)| offset + panel.mendable();
        let (index, most) = self.panels.iter().map(error).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (most > allowed).then(|| (index, allowed - self.panels[index].1))
    }

    fn mend(&mut self, index: usize, allowed: f64) -> Result<()> {
        let panel = &mut self.panels[index].0;
        let (span, most) = (panel.span.clone(), (self.setting.bits as usize * 6 / 5).next_multiple_of(FEWEST));
        // A piece that has only a top yet may show that nothing lies beyond.
        let is_unread = !panel.is_known && panel.blame.is_some() && panel.tables > allowed.max(panel.rule);
        if panel.beyond >= panel.rule.max(panel.tables) && !is_unread {
            let start = span.start.plus(&span.start.like(span.width));
            if start.estimate() > self.reach && !panel.is_known {
                return Err(Error::Undecided("the value of an integrand"));
            } else if start.estimate() > self.reach {
                return Err(Error::divergent(
                    "the integral",
                    "at an end of its range the integrand does not die away, or does so too slowly to be integrated",
                ));
            }
            // Where the log falls along a line, one panel takes all the rest. Few widths are used, so that their nodes are kept.
            let (depth, far) = (panel.beyond - allowed, start.estimate());
            let (width, count) =
                match panel.slope.filter(|_| depth.is_finite()).map(|slope| (slope, (depth + 2.0) / slope)) {
                    Some((slope, width)) if width < 2.0 * GROWTH * far => {
                        let quantum = (width.max(far / 4.0).log2().floor() - 1.0).exp2();
                        let width = (width / quantum).ceil() * quantum;
                        (width, (nodes_for(slope * width, depth) as usize).clamp(FEWEST, most).next_multiple_of(FEWEST))
                    }
                    _ => (far * (GROWTH - 1.0), FEWEST),
                };
            (panel.beyond, panel.span.is_outermost) = (f64::NEG_INFINITY, false);
            return self.add(Span { width, start, count, ..span });
        }
        if let Some(blame) =
            panel.blame.filter(|_| panel.tables > allowed && (panel.is_blurred || panel.tables > panel.rule - 3.0))
        {
            let wanted = blame.error * Mag::exp((allowed - blame.harm).min(0.0) - 1.0);
            self.segments[span.segment].factors[blame.factor].table.borrow_mut().improve(blame.piece, wanted)?;
            self.panels.swap_remove(index);
            return self.add(span);
        }
        // The bits gained so far grow with the count, and somewhat faster at first.
        let (size, count) = (span.width.ln(), span.count as f64);
        let depth = (size - allowed).max(1.0);
        let needed = match panel.fall {
            Some(fall) if span.count == FEWEST => nodes_for(fall, depth),
            _ if panel.is_rough => f64::INFINITY,
            _ => (count - 4.0) * (depth / (size - panel.rule).max(1.0)).powf(0.9) + 4.0,
        };
        if span.count < most
            && needed < most as f64 * if span.count == FEWEST && panel.fall.is_none() { 2.0 } else { 1.1 }
        {
            // A first guess is too loose to be followed far.
            let count = (needed as usize).clamp(span.count + 1, most.min(8 * span.count)).next_multiple_of(FEWEST);
            self.panels.swap_remove(index);
            return self.add(Span { count, ..span });
        }
        if span.width < (span.start.estimate() * 1e3 + 1e-40) * self.setting.rounding.to_f64() {
            (panel.fixed, panel.rule) = (ln_add(panel.fixed, panel.rule), f64::NEG_INFINITY);
            return Ok(());
        }
        let count = if panel.is_rough { FEWEST } else { (span.count * 3 / 4).next_multiple_of(FEWEST) };
        let half = Span { width: span.width / 2.0, count, ..span };
        self.panels.swap_remove(index);
        self.add(Span { is_outermost: false, ..half.clone() })?;
        self.add(Span { start: half.start.plus(&half.start.like(half.width)), ..half })
    }

    fn outcome(mut self) -> Outcome<N> {
        self.align();
        let own = |panel: &Panel<N>| [panel.tables, panel.beyond, panel.fixed].into_iter().fold(panel.rule, ln_add);
        let error =
            self.panels.iter().fold(f64::NEG_INFINITY, |sum, (panel, offset, _)| ln_add(sum, offset + own(panel)));
        let mut scales: Vec<N> = self.panels.iter().map(|(panel, ..)| panel.level.minus(&self.level)).collect();
        N::exp_each(&mut scales);
        let add = |sum: N, ((panel, ..), scale): (&(Panel<N>, f64, f64), &N)| sum.plus_product(&panel.value, scale);
        let mut total = [self.panels.iter().zip(&scales).fold(self.setting.zero.clone(), add)];
        let (size, level) = (total[0].estimate(), self.level.estimate());
        if size == 0.0 && error == f64::NEG_INFINITY {
            return Outcome::Zero;
        }
        // Where the errors of vast logs hide a peak's shape, the highest known panel still gives most of their digits.
        let known = self.panels.iter().map(|(panel, offset, _)| (panel, offset + panel.value.estimate().ln()));
        let (best, lower) = known
            .fold((None, f64::NEG_INFINITY), |most, (own, log)| if log > most.1 { (Some(own), log) } else { most });
        let share = error - if size < 1e-150 { lower } else { size.ln() };
        let Some(best) = best.filter(|_| share < level.abs() * 1e-3 - 1.0) else {
            return Outcome::Below(level + ln_add(error, size.ln()));
        };
        if size < 1e-150 {
            return Outcome::Near(
                best.level.clone(),
                Mag::new(3.0 * share.abs() + 1000.0) + self.level.mag() * self.setting.rounding,
            );
        }
        let error =
            if share < -1.0 { Mag::exp(share) * (1.0 + 2.0 * share.exp()) } else { Mag::new(3.0 * share + 100.0) };
        N::ln_each(&mut total);
        Outcome::Near(total[0].plus(&self.level), error + self.level.mag() * self.setting.rounding)
    }
}

/// Of an integral whose log is below `floor`, only that is found. An integrand that has not died away at `reach` is taken not to.
pub(super) fn integrate<N: Number>(
    setting: &Setting<N>,
    segments: &[Segment<N>],
    floor: f64,
    reach: f64,
) -> Result<Outcome<N>> {
    let mut all = Adaptive { setting, segments, reach, panels: Vec::with_capacity(32), level: setting.zero.clone() };
    for (segment, side) in (0..segments.len()).flat_map(|segment| [(segment, 0), (segment, 1)]) {
        let start = setting.zero.clone();
        all.add(Span {
            segment,
            side,
            start,
            width: FIRST_WIDTH,
            count: (setting.bits as usize * 3 / 5).next_multiple_of(FEWEST),
            is_outermost: true,
        })?;
    }
    for _ in 0..MAX_STEPS * segments.len() {
        (setting.spend)(5.0 * all.panels.len() as f64)?;
        let Some((index, allowed)) = all.worst() else { break };
        let (panel, offset, _) = &all.panels[index];
        if all.level.estimate() + (offset + panel.mendable()).max(20.0) + 10.0 < floor {
            return Ok(Outcome::Below(floor));
        }
        all.mend(index, allowed)?;
    }
    Ok(all.outcome())
}
