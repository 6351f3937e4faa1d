//! The H-function law of Carter and Springer (1977).
//!
//! With `θ(s)` for the integrand of the H-function, `E[X^s]` is `scale^s θ(s + 1) / θ(1)`. The quantities `a*`, `Δ`, `δ` and `μ` are
//! those of Kilbas and Saigo (2004), (1.1.7) to (1.1.10). The density is analytic for `a* > 0`. For `a* = Δ = 0` it is singular at `δ`,
//! and may start or end there.

use std::cell::Cell;
use std::cmp::Ordering;

use specfun::{Double, foxh, golden_section};

use crate::combine::Middle;
use crate::law::{Contours, ln_measure_of, measure_of};
use crate::{
    Context, Distribution, Error, Expr, Kernel, Law, Measures, Notation, Parameter, Point, Range, Real, Result, Spread,
    Symbol, Tail, farthest,
};

/// The sign is looked at on this many points each side of the bulk, whose gaps start at an eighth of its width and grow.
const POINTS: i32 = 110;
/// The work for one of them, in elementary functions, and the seconds for all.
const POINT_WORK: u32 = 40_000;
const CHECKING_WORK: f64 = 10.0;

type Pairs = Vec<(Expr, Expr)>;

/// `Γ(shift + scale s)`, as a factor of `E[X^s]`.
#[derive(Clone)]
struct Factor {
    shift: Expr,
    scale: Expr,
    /// Whether the scale is positive, so that its poles lie to the left.
    rises: bool,
    above: bool,
}

impl Factor {
    fn sign(&self) -> i32 {
        if self.above { 1 } else { -1 }
    }

    /// Whether `other` is this factor but for a greater shift and below the line, as in a beta law.
    fn is_beta_with<R: Real>(&self, cx: &Context<R>, other: &Self) -> bool {
        self.above && self.scale == other.scale && cx.compare(&self.shift, &other.shift).is_ok_and(Ordering::is_lt)
    }
}

/// The law with density proportional to [`foxh`] at `t / scale`. Products, ratios and powers of such variables are H-functions again.
pub struct FoxH {
    m: usize,
    n: usize,
    a: Pairs,
    b: Pairs,
    scale: Expr,
    factors: Vec<Factor>,
    /// `δ` times the scale, where `a* = Δ = 0`.
    singular: Option<Expr>,
}

impl FoxH {
    /// Fails unless the H-function has a finite integral and one sign. The sign is checked on a grid, unless the law is plainly a
    /// product of powers of gamma and beta variables.
    ///
    /// ```
    /// let law = dists::FoxH::new(2, 0, &[], &[(0, 1), (0, 1)], 3)?; // three times the product of two unit exponentials
    /// assert_eq!(law.moment(2).digits(10)?.to_string(), "36.00000000");
    /// # Ok::<(), dists::Error>(())
    /// ```
    pub fn new<T: Clone + Into<Expr>>(
        m: usize,
        n: usize,
        a: &[(T, T)],
        b: &[(T, T)],
        scale: impl Into<Expr>,
    ) -> Result<Law> {
        let pairs = |list: &[(T, T)]| list.iter().cloned().map(|(value, scale)| (value.into(), scale.into())).collect();
        Self::of(m, n, pairs(a), pairs(b), scale.into())
    }

    fn of(m: usize, n: usize, a: Pairs, b: Pairs, scale: Expr) -> Result<Law> {
        for (order, count, list, length) in [("m", m, "b", b.len()), ("n", n, "a", a.len())] {
            if count > length {
                return Err(Error::domain(
                    "FoxH",
                    format!("{order} = {count} must not exceed the length of {list}, which is {length}"),
                ));
            }
        }
        let factor = |(value, scale): &(Expr, Expr), rises: bool, above: bool| match rises {
            true => Factor { shift: value + scale, scale: scale.clone(), rises, above },
            false => Factor { shift: 1 - value - scale, scale: -scale, rises, above },
        };
        let lower = b.iter().enumerate().map(|(j, pair)| factor(pair, j < m, j < m));
        let mut factors: Vec<_> =
            lower.chain(a.iter().enumerate().map(|(j, pair)| factor(pair, j >= n, j < n))).collect();
        cancel_poles(&mut factors);
        let mut law = Self { m, n, a, b, scale, factors, singular: None };
        let is_zero = |x: Expr| x.compare(&0.into()).is_ok_and(Ordering::is_eq);
        if is_zero(law.total(|f| f.scale.abs())) && is_zero(law.total(|f| f.scale.clone())) {
            law.singular =
                Some(&law.scale * law.factors.iter().map(|f| f.scale.abs().pow(&f.scale * f.sign())).product::<Expr>());
        }
        Law::new(law)
    }

    /// Something of each factor, added if it is above the line and subtracted if below.
    fn total(&self, own: impl Fn(&Factor) -> Expr) -> Expr {
        self.factors.iter().map(|factor| own(factor) * factor.sign()).sum()
    }

    /// The factors whose poles shape one tail.
    fn poles(&self, tail: Tail) -> impl Iterator<Item = &Factor> {
        self.factors.iter().filter(move |factor| factor.above && factor.rises == (tail == Tail::Lower))
    }

    /// The power with which the mass vanishes about the singular point: `−μ`, at `s = 0`.
    fn singular_exponent(&self) -> Expr {
        -self.total(|factor| &factor.shift - 0.5)
    }

    fn kernel(&self) -> Kernel {
        self.factors.iter().fold(
            Kernel::new(1, &self.scale),
            |kernel, Factor { shift, scale, above, .. }| match above {
                true => kernel.times_gamma(shift, scale).over_gamma(shift, 0),
                false => kernel.over_gamma(shift, scale).times_gamma(shift, 0),
            },
        )
    }

    /// About the centre of `X / scale`, with `ln x` for the digamma function.
    fn centre(&self) -> Expr {
        self.factors.iter().map(|f| f.shift.abs().max(0.1).pow(&f.scale * f.sign())).product()
    }

    fn is_plainly_positive<R: Real>(&self, cx: &Context<R>) -> bool {
        let (mut free, below): (Vec<_>, Vec<_>) = self.factors.iter().partition(|factor| factor.above);
        below
            .iter()
            .all(|below| free.iter().position(|own| own.is_beta_with(cx, below)).map(|own| free.remove(own)).is_some())
    }

    /// Refuses an H-function that takes both signs on a grid in `ln t`, or in a dip between its points.
    fn check_sign(&self, cx: &Context<Double>) -> Result<()> {
        let (z, value) = (Symbol::new("z"), |x: &Expr| cx.real(x).map(|x| x.estimate()));
        let (h, balls) = (foxh(self.m, self.n, &self.a, &self.b, &z), cx.balls(100).quiet());
        let spread =
            |f: &Factor| f.scale.pow(2) * (f.shift.abs().max(0.1).recip() + f.shift.abs().max(0.1).pow(-2) / 2);
        let width = value(&self.factors.iter().filter(|f| f.above).map(spread).sum())?.sqrt().min(3.0);
        let (centre, seen) = (value(&self.centre().ln())?, [Cell::new(None), Cell::new(None)]);
        // It keeps the first point of each sign, and takes no more once it has both.
        let sample = |u: f64| {
            let is_open = seen.iter().any(|own| own.get().is_none());
            let found =
                is_open.then(|| sign_and_level(cx, &h, &z, u).or_else(|| sign_and_level(&balls, &h, &z, u))).flatten();
            found.map(|(sign, level)| {
                let own = &seen[usize::from(sign.is_gt())];
                own.set(own.get().or(Some(u)));
                (u, -level)
            })
        };
        let steps = (0..2 * POINTS).map(|k| f64::from(if k % 2 == 0 { k / 2 } else { -1 - k / 2 }) + 0.3);
        let mut samples: Vec<_> =
            steps.filter_map(|step| sample(centre + width * 3.0 * (step / 24.0).sinh())).collect();
        // Far out, the first residue decides the sign.
        samples.extend(
            (8..=24).flat_map(|octave| [-1.0, 1.0].map(|side| side * f64::from(1 << octave))).filter_map(sample),
        );
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        for three in samples.array_windows::<3>().filter(|[left, own, right]| own.1 > left.1.max(right.1)) {
            golden_section(*three, |sample| *sample, 0.01, |u| Ok(sample(u)))?;
        }
        let [Some(negative), Some(positive)] = seen.map(Cell::into_inner) else { return Ok(()) };
        let ln_scale = value(&self.scale.ln())?;
        let [negative, positive] = [negative, positive].map(|u| match u + ln_scale {
            u if u.abs() < 700.0 => format!("{:.6e}", u.exp()),
            u => format!("exp({u:.0})"),
        });
        let rule = format!(
            "these parameters give no density: it is negative at t = {negative}, and positive at t = {positive}"
        );
        Err(Error::domain(self.name(), rule))
    }
}

/// The sign of `h` at `z = exp(u)` and the log of its size, where those are soon found.
fn sign_and_level<R: Real>(cx: &Context<R>, h: &Expr, z: &Symbol, u: f64) -> Option<(Ordering, f64)> {
    let value = cx.within(POINT_WORK, || cx.with(z, cx.point(u).exp()).real(h)).ok()??;
    Some((value.sign().ok().filter(|sign| sign.is_ne())?, value.mag().ln()))
}

/// Takes out each pole above the line that a first pole below it cancels, by `Γ(x) = Γ(x + 1) / x`. That changes `θ` by a constant.
fn cancel_poles(factors: &mut Vec<Factor>) {
    let pole = |factor: &Factor| &factor.shift / &factor.scale;
    let meet = |x: &Factor, y: &Factor| x.above && !y.above && pole(x).compare(&pole(y)).is_ok_and(Ordering::is_eq);
    let pairs = |count: usize| (0..count).flat_map(move |i| (0..count).map(move |j| [i, j]));
    while let Some(pair @ [i, j]) = pairs(factors.len()).find(|&[i, j]| meet(&factors[i], &factors[j])) {
        if factors[i].scale == factors[j].scale {
            [i.max(j), i.min(j)].into_iter().for_each(|index| drop(factors.remove(index)));
        } else {
            pair.into_iter().for_each(|index| factors[index].shift = &factors[index].shift + 1);
        }
    }
}

impl Distribution for FoxH {
    fn name(&self) -> &'static str {
        "FoxH"
    }

    fn parameters(&self) -> Vec<Parameter> {
        let pair = |(value, scale): &(Expr, Expr), [own, other]: [&'static str; 2]| {
            [Parameter::new(own, value, Range::Real), Parameter::new(other, scale, Range::Positive)]
        };
        let a = self.a.iter().flat_map(|own| pair(own, ["a value in a", "a scale in a"]));
        let b = self.b.iter().flat_map(|own| pair(own, ["a value in b", "a scale in b"]));
        a.chain(b).chain([Parameter::new("scale", &self.scale, Range::Positive)]).collect()
    }

    fn notation(&self) -> Notation {
        let list = |pairs: &Pairs| {
            Notation::List(pairs.iter().map(|(x, y)| Notation::Tuple(vec![x.into(), y.into()])).collect())
        };
        let [m, n] = [self.m, self.n].map(|count| Notation::Number(count.into()));
        Notation::Call(self.name(), vec![m, n, list(&self.a), list(&self.b), (&self.scale).into()])
    }

    fn check<R: Real>(&self, cx: &Context<R>) -> Result<()> {
        let (refuse, is_positive) = (
            |rule: String| Err(Error::domain(self.name(), rule)),
            |x: &Expr| cx.compare(x, &0.into()).map(Ordering::is_gt),
        );
        if !self.factors.iter().any(|factor| factor.above) {
            return refuse("these parameters give no density: no gamma function is left above the line".into());
        }
        for (tail, place, rule) in [
            (Tail::Lower, "0", "b + B must be positive in the first m"),
            (Tail::Upper, "infinity", "a + A must be below 1 in the first n"),
        ] {
            for factor in self.poles(tail) {
                if !is_positive(&factor.shift)? {
                    return refuse(format!(
                        "these parameters give no density: its integral diverges at t = {place}; {rule} pairs"
                    ));
                }
            }
        }
        if R::TRACKED && !cx.is_trusting() && !self.is_plainly_positive(cx) {
            cx.untraced(|| self.check_sign(&cx.doubles().quiet()))?;
        }
        match &self.singular {
            Some(place) if !is_positive(&self.singular_exponent())? => {
                refuse(format!("these parameters give no density: its integral diverges, or it has an atom, at t = {place}"))
            }
            None if !is_positive(&self.total(|factor| factor.scale.abs()))? => {
                refuse("the scales above the line must outweigh those below it, or else the H-function oscillates or grows towards 0 or infinity".into())
            }
            _ => Ok(()),
        }
    }

    fn validate(&self, values: &[(&Symbol, f64)]) -> Result<()> {
        self.check(
            &Context::limited(CHECKING_WORK).with_all(values.iter().map(|&(symbol, x)| (symbol, Double::from(x)))),
        )
    }

    fn bind<R: Real>(&self, cx: &Context<R>) -> Result<Box<dyn Measures<R>>> {
        Ok(Box::new(Bound {
            cx: cx.clone(),
            kernel: [self.kernel()],
            contours: Contours::new(),
            middle: Middle::new(),
        }))
    }

    fn support(&self) -> [Expr; 2] {
        let end = |tail| self.singular.clone().filter(|_| self.poles(tail).next().is_none());
        [end(Tail::Lower).unwrap_or_else(|| 0.into()), end(Tail::Upper).unwrap_or_else(Expr::infinity)]
    }

    fn breakpoints(&self) -> Vec<Expr> {
        let is_inside = [Tail::Lower, Tail::Upper].into_iter().all(|tail| self.poles(tail).next().is_some());
        self.singular.clone().filter(|_| is_inside).into_iter().collect()
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn landmarks(&self) -> Vec<Expr> {
        vec![&self.scale * self.centre()]
    }

    /// It is the place of the nearest pole, unless one below the line may cancel that.
    fn tail_exponent(&self, tail: Tail) -> Option<Expr> {
        if self.poles(tail).next().is_none() {
            return Some(if self.singular.is_some() { self.singular_exponent() } else { Expr::infinity() });
        }
        let exponent = farthest(Tail::Lower, self.poles(tail).map(|factor| &factor.shift / factor.scale.abs()));
        let pole = if tail == Tail::Lower { -&exponent } else { exponent.clone() };
        let cancels =
            |f: &Factor| (&f.shift + &f.scale * &pole).to_f64().is_ok_and(|x| x < 0.5 && (x - x.round()).abs() < 1e-9);
        (!self.factors.iter().filter(|factor| !factor.above).any(cancels)).then_some(exponent)
    }

    fn mellin(&self) -> Option<Vec<Kernel>> {
        Some(vec![self.kernel()])
    }

    fn measure_form(&self, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
        Some(measure_of(&[self.kernel()], tail, t))
    }

    /// The gamma functions above the line share the variance of the log, in unequal parts so that no two start alike.
    fn starts(&self, sample: &Spread) -> Vec<Vec<f64>> {
        let start = |(width, uneven): (f64, f64)| {
            let (mut values, mut ln_centre, mut share) =
                (Vec::new(), 0.0, sample.log_sd.powi(2) / (self.m + self.n) as f64);
            let upper = self.a.iter().enumerate().map(|(j, pair)| (pair, j >= self.n, j < self.n));
            for ((value, scale), rises, above) in
                upper.chain(self.b.iter().enumerate().map(|(j, pair)| (pair, j < self.m, j < self.m)))
            {
                let scale = scale.to_f64().unwrap_or(width * if above { 1.0 } else { 0.5 });
                let shift = if above { 0.5 + scale * scale / share } else { 2.0 + 3.0 * scale * scale / share };
                let value = value.to_f64().unwrap_or(if rises { shift - scale } else { 1.0 - shift - scale });
                let shift = if rises { value + scale } else { 1.0 - value - scale }.abs().max(0.1);
                ln_centre += (shift.ln() - 0.5 / shift.max(0.5)) * if rises == above { scale } else { -scale };
                share *= if above { uneven } else { 1.0 };
                values.extend([value, scale]);
            }
            values.into_iter().chain([(sample.log_mean - ln_centre).exp()]).collect()
        };
        [(sample.log_sd, 0.5), (0.5 * sample.log_sd, 2.0)].map(start).into()
    }
}

struct Bound<R> {
    cx: Context<R>,
    kernel: [Kernel; 1],
    contours: Contours<R>,
    middle: Middle,
}

impl<R: Real> Bound<R> {
    fn ln_measure(&self, tail: Option<Tail>, at: &Point<R>) -> Result<R> {
        if let Some(log) = self.contours.ln_measure(&self.cx, &self.kernel, tail, at)? {
            return Ok(log);
        }
        match ln_measure_of(&self.cx, &self.kernel, tail, at) {
            // Only a tail that is far too small is out of range.
            Err(Error::Range(_)) if R::MULTIPLE && !self.cx.is_proving() => Ok(self.cx.ln_at_most(-7e8)),
            log => log,
        }
    }
}

impl<R: Real> Measures<R> for Bound<R> {
    fn ln_pdf(&self, at: &Point<R>) -> Result<R> {
        self.ln_measure(None, at)
    }

    fn ln_sf(&self, at: &Point<R>) -> Result<R> {
        self.middle.ln_tail(Tail::Upper, at, |tail| self.ln_measure(Some(tail), at))
    }

    fn ln_cdf(&self, at: &Point<R>) -> Result<R> {
        self.middle.ln_tail(Tail::Lower, at, |tail| self.ln_measure(Some(tail), at))
    }
}
