//! The one engine for Mellin-Barnes integrals.
//!
//! Each method plans itself on the [`Shape`] of the integrand, in doubles, and states its cost. The
//! cheapest runs, and adds its estimate of what it left out to the radius.
//!
//! The integral is `1 / 2πi ∫ ∏ Γ(shift + scale s)^±1 z^−s ds`: Kilbas and Saigo (1999), "On the H-function", (1.1).
//! A *level* is the natural log of a modulus, and the *depth* is the relative accuracy wanted, as a level.
//!
//! Rounding is bounded by the scalar's radius, so constants that choose a cost, a precision or a place to cut affect
//! only time: the driver repeats a ball that is too wide. Truncation is estimated, not bounded, so constants that
//! enter its estimate can affect digits. Each file names those. A constant with no stated origin is a tuning choice.
//!
//! For a proof, the series and the line are planned in the same way, but `burnside` bounds what they leave out. The other
//! methods are then not offered.

mod burnside;
mod euler_maclaurin;
mod integrand;
mod line;
mod poisson;
mod poles;
mod rational;
mod rays;
mod recurrence;
mod residues;
mod saddles;
mod search;
mod series;
mod shape;
mod sinh_line;

use std::f64::consts::LN_2;

pub(crate) use burnside::{Majorant, Row};
pub(crate) use integrand::{Factor, Integrand, Path, cancel};
pub(crate) use shape::smooth_ln_gamma;

use self::integrand::Bound;
use self::poles::Poles;
use self::shape::Shape;
use crate::error::{Error, Result};
use crate::eval::{Context, Method};
use crate::scalar::{Complex, Mag, Tracked};

/// Levels beyond this are outside MPFR's range of exponents.
const RANGE: f64 = 7.4e8;
/// Bits beyond the caller's, which cover the logarithms of an ordinary integrand.
const GUARD_BITS: u32 = 10;
/// The log of how far a bound on what is left out usually stands above the estimate.
const LOOSENESS: f64 = 2.0;
/// Doubles are not tried on a sum that is planned to lose more than this, as a natural log.
const DOUBLE_LOSS: f64 = 5.0;

/// Nor on a method that costs more than this: balls have others, which may be far quicker.
const DOUBLE_COST: f64 = 1e6;

/// What the methods plan on.
struct Problem {
    shape: Shape,
    poles: Poles,
    /// The relative accuracy wanted, as a natural log.
    depth: f64,
}

type Run<'a, R> = Box<dyn FnOnce(&Bound<R>) -> Result<Complex<R>> + 'a>;

/// A method that is ready to run.
struct Candidate<'a, R> {
    cost: f64,
    bits: u32,
    run: Run<'a, R>,
}

impl Problem {
    /// The working precision for terms that exceed the result by the level `loss`, at `|s|` up to
    /// `reach`. Doubles have none for a large loss.
    fn bits<R: Tracked>(&self, loss: f64, reach: f64) -> Option<u32> {
        let loss = loss.max(0.0) + self.poles.closeness;
        if !R::MULTIPLE {
            return (loss < DOUBLE_LOSS).then_some(53);
        }
        Some(((self.depth + loss.min(1e9)) / LN_2) as u32 + self.shape.log_bits(reach) + 3)
    }

    /// A place for a line, between the left and right poles if there is room, and clear of them.
    fn clear_centre(&self) -> f64 {
        let (left, right, inset) = (self.poles.edge(-1.0), self.poles.edge(1.0), 0.5 / self.shape.total_scale);
        let start =
            if right - left > 2.0 * inset { 0.0_f64.clamp(left + inset, right - inset) } else { left.midpoint(right) };
        self.shape.gap(start, 1.0).0
    }

    /// A clear place at or beyond `x`, and the size of all that lies past it, where `level` gives
    /// the level and its slope.
    fn cut(&self, x: f64, direction: f64, level: impl Fn(f64) -> (f64, f64)) -> (f64, Mag) {
        let (x, boost) = self.shape.gap(x, direction);
        let (level, slope) = level(x);
        (x, Mag::exp(level + boost + self.shape.margin()) * (1.0 + 1.0 / slope.abs().max(1e-9)))
    }

    /// The level below which a series is cut off, for a value at `level`.
    fn floor(&self, level: f64) -> f64 {
        level - self.depth - self.shape.margin() - 2.0
    }

    /// What a step left out: its `estimate`, or for a proof its bound.
    fn left_out<R: Tracked>(
        &self,
        bound: &Bound<R>,
        step: &'static str,
        estimate: Mag,
        proof: impl FnOnce(&Majorant) -> Mag,
    ) -> Result<Mag> {
        if !bound.cx.is_proving() {
            return bound.cx.estimated(step).map(|()| estimate);
        }
        let rest = proof(&Majorant::new(bound, &self.shape)?);
        if rest.is_finite() {
            Ok(rest)
        } else {
            Err(Error::Unproved(format!("a bound on {step} of {}", bound.integrand.name)))
        }
    }

    /// Adds a truncation error to a sum.
    fn widen<R: Tracked>(&self, sum: Complex<R>, error: Mag) -> Complex<R> {
        if self.shape.real { sum.widen(error) } else { sum.widen_both(error) }
    }

    fn check_range(&self, level: f64) -> Result<()> {
        if level.abs() < RANGE { Ok(()) } else { Err(Error::beyond_range("the value")) }
    }
}

/// The cheapest of the methods offered so far.
struct Choice<'a, R> {
    forced: Option<Method>,
    best: Option<Candidate<'a, R>>,
    /// Why a method that would apply has no value to give.
    obstacle: Option<Error>,
}

impl<'a, R> Choice<'a, R> {
    /// `plan` gets the cost to beat.
    fn offer(&mut self, method: Method, plan: impl FnOnce(f64) -> Result<Option<Candidate<'a, R>>>) {
        if self.forced.is_some_and(|forced| forced != method) {
            return;
        }
        let to_beat = self.best.as_ref().map_or(f64::INFINITY, |best| best.cost);
        match plan(to_beat) {
            Ok(Some(candidate)) if candidate.cost < to_beat => self.best = Some(candidate),
            Ok(_) => {}
            Err(error) => self.obstacle = self.obstacle.take().or(Some(error)),
        }
    }
}

/// Refuses a power series that has no value at `z`.
fn check_radius(Problem { shape, poles, .. }: &Problem, integrand: &Integrand) -> Result<()> {
    let beyond = shape.delta == 0.0 && shape.excess > 0.0;
    let reason = match integrand.path {
        Path::Separating => return Ok(()),
        Path::FirstFactor(_) if poles.families.iter().all(|family| family.end < i64::MAX) => return Ok(()),
        _ if shape.delta < 0.0 => "the series has radius of convergence 0, and does not terminate",
        Path::Continuing if shape.a_star > 0.0 && shape.decay() > -1e-12 => return Ok(()),
        _ if beyond => {
            "z is beyond the radius of convergence, and negative scales leave no single continuation in its direction"
        }
        _ => return Ok(()),
    };
    Err(Error::divergent(integrand.name, reason))
}

fn choose<'a, R: Tracked>(problem: &'a Problem, bound: &Bound<R>) -> Result<Candidate<'a, R>> {
    let (Problem { shape, poles, .. }, cx, name) = (problem, &bound.cx, bound.integrand.name);
    let separating = bound.integrand.path.separates();
    check_radius(problem, bound.integrand)?;
    let forced = cx.forced_method().filter(|method| !matches!(method, Method::Kernel | Method::Quadrature));
    let mut choice = Choice { forced, best: None, obstacle: None };
    let inside = shape.delta > 0.0 || (shape.delta == 0.0 && shape.excess <= 0.0);
    let direction = if inside || !separating { -1.0 } else { 1.0 };
    // Where the terms fall from the start, their series may be too cheap to be worth a search for better.
    let falls = shape.delta == 0.0 || shape.delta.abs() * (shape.excess / shape.delta).exp() < 12.0;
    if falls && R::MULTIPLE {
        choice.offer(Method::Series, |_| series::convergent(problem, cx.is_proving(), direction, None, f64::INFINITY));
    }
    if choice.best.as_ref().is_none_or(|best| best.cost > 0.05 * problem.depth * bound.node_cost(cx.bits())) {
        let (left, right) = (poles.edge(-1.0), poles.edge(1.0));
        let saddle =
            (separating && shape.in_sector()).then(|| shape.saddle(left.min(right), left.max(right))).flatten();
        if let Some(saddle) = saddle {
            choice.best = None;
            choice.offer(Method::Series, |_| series::downhill(problem, saddle));
            choice.offer(Method::Line, |to_beat| line::plan(problem, bound, saddle, to_beat));
        }
        let level = saddle.map(|saddle| saddle.level);
        choice.offer(Method::Series, |to_beat| series::convergent(problem, cx.is_proving(), direction, level, to_beat));
        match shape.check_singular_point(name) {
            Err(error) => choice.obstacle = Some(error),
            Ok(()) if R::MULTIPLE && !cx.is_proving() => {
                if separating {
                    choice.offer(Method::Line, |_| Ok(line::plan_with_tails(problem, bound)));
                    choice.offer(Method::Saddles, |to_beat| saddles::plan(problem, bound, to_beat));
                    choice.offer(Method::Saddles, |_| poisson::plan(problem, bound));
                    choice.offer(Method::Rays, |_| rays::plan(problem, bound));
                }
                choice.offer(Method::Window, |_| Ok(series::windowed(problem, direction)));
            }
            Ok(()) => {}
        }
    }
    match (choice.best, choice.obstacle, forced) {
        (Some(best), ..) if cx.affords(best.cost) && (R::MULTIPLE || best.cost < DOUBLE_COST) => Ok(best),
        _ if !R::MULTIPLE => Err(Error::Undecided("a Mellin-Barnes integral in doubles")),
        (_, Some(error), _) => Err(error),
        (None, None, Some(method)) => Err(Error::domain(name, format!("the method {method:?} does not apply here"))),
        (None, ..) if cx.is_proving() => Err(Error::Unproved(format!(
            "{name} this far out, or this near its circle of convergence, outside its sector"
        ))),
        (None, ..) if shape.delta == 0.0 && shape.excess == 0.0 => {
            Err(Error::divergent(name, "z is on the circle of convergence, and the terms of the series do not fall"))
        }
        _ => Err(cx.work_limit_reached()),
    }
}

/// The limit as `z` goes to 0, which only a simple pole at `s = 0` makes other than 0 or infinite.
fn at_origin<R: Tracked>(integrand: &Integrand, cx: &Context<R>) -> Result<Complex<R>> {
    let mut at_one = integrand.clone();
    (at_one.z, at_one.ln_z) = (1.into(), None);
    let bound = Bound::new(&at_one, cx.clone())?;
    let shape = Shape::new(&bound)?;
    let problem = Problem { poles: Poles::new(&bound, &shape)?, shape, depth: 0.0 };
    let mut at_zero = Vec::new();
    for family in problem.poles.side(-1.0) {
        let start = bound.shifts[family.index].clone().plus(family.first);
        match start.re.sign()? {
            std::cmp::Ordering::Greater => {}
            _ if start.is_zero() && at_zero.is_empty() => at_zero.push(family),
            _ => return Err(Error::divergent(integrand.name, "it has no finite limit at z = 0")),
        }
    }
    if integrand.path.separates() && problem.shape.delta < 0.0 && problem.shape.a_star <= 0.0 {
        return Err(Error::divergent(integrand.name, "it oscillates or grows without limit at z = 0"));
    }
    at_zero.into_iter().try_fold(cx.int(0).into(), |_, family| {
        residues::sum(&problem, &bound, family, family.first..family.first + 1, None, f64::NEG_INFINITY)
    })
}

impl Integrand {
    /// `1 / 2πi` times the integral along the path.
    pub(crate) fn evaluate<R: Tracked>(&self, cx: &Context<R>) -> Result<Complex<R>> {
        let bound = Bound::new(self, cx.at_bits(cx.bits() + GUARD_BITS))?;
        if bound.z.is_zero() {
            return at_origin(self, cx);
        }
        if bound.z.re.is_infinite() || bound.shifts.iter().any(|shift| shift.re.is_infinite()) {
            return Err(Error::domain(self.name, "z and the parameters must be finite"));
        }
        if bound.z.relative_error() > Mag::pow2(-10) || bound.shifts.iter().any(|shift| !shift.is_bounded()) {
            return Err(Error::Undecided("the size of an argument"));
        }
        let shape = Shape::new(&bound)?;
        if !R::MULTIPLE
            && (matches!(self.path, Path::Separating) || (self.path.separates() && shape.delta >= 0.0))
            && cx.forced_method().is_none()
            && let Some(value) = sinh_line::evaluate(&bound, &shape)?
        {
            return cx.estimated("the trapezoid rule on a line").map(|()| value.into());
        }
        let depth = f64::from(cx.goal()) * LN_2 + if cx.is_proving() { LOOSENESS } else { 0.0 };
        let problem = Problem { poles: Poles::new(&bound, &shape)?, shape, depth };
        let Candidate { bits, run, .. } = choose(&problem, &bound)?;
        Ok(bound.with_bits(bits, run)?.with_bits(cx.bits()))
    }
}
