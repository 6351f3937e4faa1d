//! Sums of residues, at simple and repeated poles.
//!
//! Near pole `k` of factor `j`, the local variable is `ε = scale_j (s − s_k)`. Every factor is then
//! a leading term, a power of `ε` and a truncated series that starts at 1.
//!
//! The leading term at a pole is from `Γ(ε − k) ≈ (−1)ᵏ / (k! ε)`. At a pole of order `n` the residue takes the term in
//! `ε^(n − 1)` of the product, which gives the power-logarithmic series of Kilbas and Saigo (1999). The counts of bits
//! affect only time. `sensitivity`, for a pole that the precision cannot tell from a repeated one, is an estimate.

use std::f64::consts::LN_2;
use std::ops::Range;

use super::integrand::{Bound, Few, include_quotient};
use super::poles::{Family, collision, exact_argument, is_near_pole};
use super::recurrence::{Argument, Expansion, Recurrence};
use super::{Problem, rational};
use crate::error::Result;
use crate::eval::Costs;
use crate::gamma::taylor::{Series, combine_series, exp_series, ln_gamma_series};
use crate::gamma::{Offset, Product, gamma_at};
use crate::number::ratio::Ratio;
use crate::scalar::{Complex, Mag, Steady, Tracked};

/// The weight `1 / (1 + exp(rate * d))`, where `d` is how far a pole has run beyond `centre`.
pub(super) struct Window<R> {
    pub centre: f64,
    pub rate: R,
    /// Poles that have not reached this line have the weight 1.
    pub from: f64,
}

/// The sum of one family's residues.
struct Summation<'a, R> {
    problem: &'a Problem,
    bound: &'a Bound<'a, R>,
    family: &'a Family,
    /// The level below which an error does not matter.
    floor: f64,
}

/// For each residue class of `k`, the factors that have a recurrence.
struct Class<R> {
    /// The arguments at pole `k`.
    k: i64,
    arguments: Few<Argument<R>>,
    /// Their expansion, from the first pole that needs it on.
    expansion: Option<Expansion<R>>,
}

impl<R: Tracked> Summation<'_, R> {
    fn position(&self, k: i64) -> Complex<R> {
        let j = self.family.index;
        (-self.bound.shifts[j].clone().plus(k)).map(|part| part / &self.bound.scales[j])
    }

    /// `lasting` says that a recurrence will move the argument, so that it may reach a pole later.
    fn argument(&self, k: i64, s: &Complex<R>, index: usize, lasting: bool) -> Result<Argument<R>> {
        let (bound, j) = (self.bound, self.family.index);
        let mut argument =
            Argument { index, x: Offset { whole: -k, rest: s.constant(0) }, fraction: Some((0, 1)), doubt: Mag::ZERO };
        if index == j {
            return Ok(argument);
        }
        argument.fraction = None;
        let exact = |wanted: bool| wanted.then(|| exact_argument(bound, j, k, index)).flatten();
        let mut known = exact((lasting && R::MULTIPLE) || is_near_pole(&self.problem.shape, j, k, index, 0.01));
        if known.is_none() {
            argument.x = Offset::of(bound.argument(index, s));
            if !argument.x.rest.relative_error().is_finite() && (lasting || argument.x.whole <= 0) {
                known = exact(true);
                if known.is_none() {
                    argument.doubt = std::mem::replace(&mut argument.x.rest, s.constant(0)).bound();
                }
            }
        }
        if let Some(x) = known {
            argument.x = Offset::evaluate(&x, &bound.cx)?;
            if let Some(&Ratio::Small(num, den)) = (x - argument.x.whole).ratio() {
                argument.fraction = Some((num, den));
            }
        }
        Ok(argument)
    }

    /// Multiplies `product` by the leading terms of some factors, and returns their series.
    fn expand(
        &self,
        arguments: &[Argument<R>],
        product: &mut Product<R>,
        length: usize,
        bits: u32,
    ) -> Result<Series<R>> {
        let (bound, mut log) = (self.bound, Series::new());
        let regular = |index: usize| arguments.iter().any(|other| other.index == index && !other.x.is_pole());
        for Argument { index, x, .. } in arguments {
            let above = bound.integrand.factors[*index].above;
            let rate = || bound.scales[*index].clone() / &bound.scales[self.family.index];
            let coarse = Offset { whole: x.whole, rest: x.rest.clone().with_bits(bits) };
            match bound.integrand.partner(*index).filter(|&(other, _)| regular(other) && !x.is_pole()) {
                Some((_, n)) if above => include_quotient(product, n, |m| x.rest.clone().plus(x.whole + m)),
                Some(_) => {}
                None if x.is_pole() => {
                    product.include(R::right_gamma(&coarse.rest.clone().plus(1 - x.whole)), !above);
                    if *index != self.family.index || x.whole % 2 != 0 {
                        product.scale((rate() * if x.whole % 2 == 0 { 1 } else { -1 }).into(), !above);
                    }
                }
                None => product.include(gamma_at(&coarse), above),
            }
            if length > 0 {
                bound.cx.spend(length as f64 * 4.0 * bound.cx.costs().gamma)?;
                log.resize(length, x.rest.constant(0));
                let (rate, mut power) = (rate(), bound.cx.int(if above { 1 } else { -1 }));
                for (sum, coefficient) in log.iter_mut().zip(ln_gamma_series(&coarse, length)?) {
                    power *= &rate;
                    *sum += &coefficient.scale(&power);
                }
            }
        }
        Ok(exp_series(&log))
    }

    /// The expansion of the constants, `z^−s` and some factors.
    fn start(&self, k: i64, arguments: &[Argument<R>], length: usize) -> Result<Expansion<R>> {
        let (bound, s) = (self.bound, self.position(k));
        let mut rest: Few<_> = arguments.iter().cloned().collect();
        // At s = 0 the constants of a hypergeometric series cancel its factors.
        let mut product = if s.is_zero() && length == 0 {
            bound.constants(|constant| {
                let factor = |argument: &Argument<R>| &bound.integrand.factors[argument.index];
                let twin = rest.iter().position(|a| {
                    factor(a).above != constant.above && factor(a).shift == constant.shift && !a.x.is_pole()
                });
                twin.map(|place| rest.remove(place)).is_none()
            })?
        } else {
            bound.constant()?.clone()
        };
        let mut series = self.expand(&rest, &mut product, length, bound.cx.bits())?;
        if !s.is_zero() {
            product.log -= &(s * bound.ln_z()?);
        }
        if length > 0 {
            let mut log = vec![bound.z.constant(0); length];
            log[0] = -bound.ln_z()?.clone().map(|part| part / &bound.scales[self.family.index]);
            combine_series(&mut series, &exp_series(&log), true);
        }
        Ok(Expansion { k, lead: Steady::new(product.take_quotient()), log: Some(product.log), series })
    }

    /// The order of the pole, or `None` where another family sums it.
    fn order<'b>(&self, k: i64, arguments: impl Iterator<Item = &'b Argument<R>>) -> Result<Option<i32>> {
        let (mut order, j) = (0, self.family.index);
        for Argument { index, x, .. } in arguments.filter(|argument| argument.x.is_pole()) {
            let term = &self.problem.shape.terms[*index];
            order += term.sign as i32;
            if term.sign > 0.0 && *index != j {
                if term.scale * self.family.direction > 0.0 || !self.bound.integrand.path.separates() {
                    return Err(collision(self.bound, j, k, *index));
                }
                if *index < j
                    && self.problem.poles.families.iter().any(|other| other.index == *index && -x.whole < other.end)
                {
                    return Ok(None);
                }
            }
        }
        Ok(Some(order))
    }

    /// The precision that the term at pole `k` needs.
    fn bits(&self, k: i64, window: Option<&Window<R>>) -> u32 {
        if !R::MULTIPLE {
            return self.bound.cx.bits();
        }
        let s = self.family.position(k);
        let damping = window.map_or(0.0, |w| (w.rate.estimate() * self.family.direction * (s.re - w.centre)).max(0.0));
        let needed = (self.problem.shape.probe(s).level + self.problem.poles.closeness - damping - self.floor) / LN_2;
        (needed.clamp(0.0, 1e9) as u32 + self.problem.shape.log_bits(s.l1_norm()) + 6).max(60).min(self.bound.cx.bits())
    }

    /// The residue at pole `k`, times `scale_j`. `growth` is the window's exponential there.
    fn term(
        &self,
        k: i64,
        class: &mut Class<R>,
        recurrence: &Recurrence<R>,
        window: Option<(&Window<R>, &Complex<R>)>,
    ) -> Result<Option<Complex<R>>> {
        let (bound, family) = (self.bound, self.family);
        let mut direct = Few::new();
        if class.arguments.len() < family.steps.len() {
            let s = self.position(k);
            for index in (0..family.steps.len()).filter(|&index| family.steps[index].is_none()) {
                direct.push(self.argument(k, &s, index, false)?);
            }
        }
        let all = || class.arguments.iter().chain(&direct);
        let doubt = all().fold(Mag::ZERO, |sum, argument| sum + argument.doubt);
        let Some(order) = self.order(k, all())?.filter(|&order| order > 0 || !doubt.is_zero()) else { return Ok(None) };
        let length = (order - 1).max(0) as usize;
        let joining = |a: &&Argument<R>| {
            a.x.rest.is_zero() && family.steps[a.index] > Some(0) && bound.integrand.factors[a.index].above
        };
        let scratch;
        let expansion = match &mut class.expansion {
            Some(expansion) if expansion.series.len() >= length => {
                recurrence.advance(expansion, &class.arguments, k)?;
                expansion
            }
            Some(_) => {
                scratch = self.start(k, &class.arguments, length)?;
                &scratch
            }
            empty => {
                let longest = class.arguments.iter().filter(joining).count().saturating_sub(1);
                let mut expansion = self.start(k, &class.arguments, longest.max(length))?;
                if direct.is_empty() {
                    expansion.log.take().into_iter().for_each(|log| expansion.lead.apply(&log.exp(), true));
                }
                empty.insert(expansion)
            }
        };
        let (mut lead, mut series) = (expansion.lead.get(), expansion.series[..length].to_vec());
        if let Some(log) = &expansion.log {
            let (mut product, bits) = (Product::from_log(log.clone()), self.bits(k, window.map(|(window, _)| window)));
            combine_series(&mut series, &self.expand(&direct, &mut product, length, bits)?, true);
            lead *= &product.with_bits(bits).value();
        }
        if let Some((window, growth)) = window {
            let whole = growth.clone() + 1;
            if length > 0 {
                let (mut term, rate) =
                    (growth.clone() / &whole, -window.rate.clone() / bound.scales[family.index].abs());
                let next = |m: i32| {
                    term = term.clone().scale(&rate) / m;
                    term.clone()
                };
                let divisor: Series<R> = (1..=length as i32).map(next).collect();
                combine_series(&mut series, &divisor, false);
            }
            lead /= &whole;
        }
        let mut spread = Mag::ZERO;
        if !doubt.is_zero() {
            bound.cx.estimated("a residue at poles that cannot be told apart")?;
            let sensitivity =
                64.0 + self.problem.shape.ln_z.norm() / self.problem.shape.terms[family.index].scale.abs();
            spread = lead.bound() * doubt * sensitivity * series.iter().fold(Mag::ONE, |sum, term| sum + term.bound());
        }
        let value =
            if order > 0 { series.pop().into_iter().fold(lead, |lead, last| lead * last) } else { lead.constant(0) };
        Ok(Some(if spread.is_zero() { value } else { value.widen(spread) }))
    }

    fn stepping_arguments(&self, k: i64) -> Result<Few<Argument<R>>> {
        let (s, steps) = (self.position(k), &self.family.steps);
        (0..steps.len())
            .filter(|&index| steps[index].is_some())
            .map(|index| self.argument(k, &s, index, true))
            .collect()
    }

    /// The sum, where every pole is simple and each term is a fraction of words times an earlier one.
    fn rational_sum(&self, range: &Range<i64>, recurrence: &Recurrence<R>) -> Result<Option<Complex<R>>> {
        let (mut classes, period) = (Vec::new(), self.family.period);
        for k in range.clone().take(period as usize) {
            let (arguments, count) = (self.stepping_arguments(k)?, (range.end - k + period - 1) / period);
            let Some(ratio) = recurrence.rational_ratio(&arguments, count)? else { return Ok(None) };
            classes.push((k, arguments, ratio, count));
        }
        // A single series multiplies its first term, which then needs no bits for its cancellation.
        let alone = classes.len() == 1 && self.problem.poles.families.len() == 1;
        let reach = self.family.position(range.start).l1_norm();
        let bits = (self.problem.depth / LN_2) as u32 + self.problem.shape.log_bits(reach) + 3;
        let coarse = (alone && bits + 128 < self.bound.cx.bits())
            .then(|| Bound::new(self.bound.integrand, self.bound.cx.at_bits(bits)))
            .transpose()?;
        let first = Summation { bound: coarse.as_ref().unwrap_or(self.bound), ..*self };
        let mut sum = Complex::from(self.bound.cx.int(0));
        for (k, arguments, ratio, count) in classes {
            let arguments = if coarse.is_some() { first.stepping_arguments(k)? } else { arguments };
            let Expansion { lead, log, .. } = first.start(k, &arguments, 0)?;
            let series = rational::sum(&ratio, count, self.bound.cx.bits() + 8);
            sum += &log
                .into_iter()
                .fold(lead.get(), |lead, log| lead * log.exp())
                .scale(&R::from_ball(&series, first.bound.cx.bits()));
        }
        Ok(Some(sum))
    }

    fn sum(&self, range: Range<i64>, window: Option<&Window<R>>) -> Result<Complex<R>> {
        let (bound, family, cx) = (self.bound, self.family, &self.bound.cx);
        cx.spend(family.cost(range.end - range.start, &Costs::at::<R>(cx.bits().into())))?;
        let (recurrence, width) = (Recurrence::new(bound, family), bound.scales[family.index].abs());
        if R::MULTIPLE
            && window.is_none()
            && family.steps.iter().all(Option::is_some)
            && let Some(sum) = self.rational_sum(&range, &recurrence)?
        {
            return Ok(sum.map(|part| part / &width));
        }
        let mut classes: Vec<Class<R>> = Vec::with_capacity((range.end - range.start).min(family.period) as usize);
        let (mut sum, mut growth) = (Complex::from(cx.int(0)), None);
        let window = window.map(|window| (window, family.count(window.from), (window.rate.clone() / &width).exp()));
        for (k, place) in range.zip((0..family.period as usize).cycle()) {
            if place == classes.len() {
                classes.push(Class { k, arguments: self.stepping_arguments(k)?, expansion: None });
            }
            let class = &mut classes[place];
            if std::mem::replace(&mut class.k, k) < k {
                class
                    .arguments
                    .iter_mut()
                    .for_each(|argument| argument.x.whole -= family.steps[argument.index].unwrap_or(0));
            }
            if let Some((window, _, step)) = window.as_ref().filter(|(_, from, _)| k >= *from) {
                growth = Some(match growth.filter(|_| R::MULTIPLE) {
                    Some(growth) => Complex::scale(growth, step),
                    None => ((self.position(k) - Complex::from(cx.point(window.centre))).scale(&window.rate)
                        * family.direction as i32)
                        .exp(),
                });
            }
            if let Some(term) =
                self.term(k, class, &recurrence, window.as_ref().map(|window| window.0).zip(growth.as_ref()))?
            {
                sum += &term;
            }
        }
        Ok(sum.map(|part| part / &width))
    }
}

/// The sum of a family's residues at the poles in `range`, signed as they enter the integral.
/// Errors below the level `floor` are not avoided.
pub(super) fn sum<R: Tracked>(
    problem: &Problem,
    bound: &Bound<R>,
    family: &Family,
    range: Range<i64>,
    window: Option<&Window<R>>,
    floor: f64,
) -> Result<Complex<R>> {
    if range.is_empty() {
        return Ok(bound.cx.int(0).into());
    }
    Summation { problem, bound, family, floor }.sum(range, window)
}

/// What the integral differs by from the integral along the line at `x`, and the number of poles.
pub(super) fn before_line<R: Tracked>(
    problem: &Problem,
    bound: &Bound<R>,
    x: f64,
    floor: f64,
) -> Result<(Complex<R>, i64)> {
    problem.poles.families.iter().try_fold((bound.cx.int(0).into(), 0), |(total, count), family| {
        let end = family.count(x);
        Ok((sum(problem, bound, family, family.first..end, None, floor)? + total, count + end - family.first))
    })
}
