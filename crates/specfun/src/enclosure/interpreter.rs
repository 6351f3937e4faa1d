//! The tape's interpreter over ranges, on discs and towards ends.

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::asymptotic::{Asymptotic, End};
use super::blurred::{LOST, is_blurred};
use super::disc::{Circle, Disc};
use super::lowering::{Enclosed, Rule};
use super::number::{Constant, Enclosure};
use super::parameters::Parameters;
use super::sector::{self, Gamma};
use crate::expr::{Binary, Expr, Relation, Symbol, Unary};
use crate::number::ratio::Ratio;
use crate::tape::{Op, Slot, linear};

/// The work of one bound on a Mellin-Barnes integral, in nanoseconds for each gamma function.
const SECTOR_COST: f64 = 5000.0;

/// The first thing in a run that was not smooth.
#[derive(Clone, Copy)]
pub(super) enum Trouble {
    /// A slot's value may be 0.
    Zero(Slot),
    /// It may cross the negative axis.
    Cut(Slot),
    /// No bound is known for it.
    Unknown(Slot),
}

/// The root of an expression in a variable, between two points.
pub type Solver = fn(&Symbol, &Expr, [Expr; 2]) -> Expr;

/// A simple zero of a slot, or of its imaginary part, and a point on each side.
#[derive(Clone, Copy)]
pub(super) struct Zero {
    pub slot: Slot,
    pub imaginary: bool,
    sides: [f64; 2],
}

impl Zero {
    pub fn root(&self, own: &Enclosed, solve: Solver) -> Option<Expr> {
        let body = own.tape.written(self.slot).map(|x| if self.imaginary { x.im() } else { x.clone() })?;
        let by_search = || solve(&own.variable, &body, self.sides.map(Expr::binary));
        Some(linear(&body, &own.variable).map_or_else(by_search, |(zero, _)| zero))
    }
}

/// The value of a function at an input, given by the log of its distance from the anchor and by itself.
pub(super) type AtPoint<'a> = &'a dyn Fn(f64, f64) -> Option<Constant>;

/// What differs between the kinds of range.
pub(super) trait Range: Enclosure {
    /// The work of one step, in nanoseconds.
    const COST: f64;

    /// A function from its derivative in the variable. `at_point` has its values, and `at_limit` those in its argument.
    fn primitive(
        argument: &Self,
        slope: &Self,
        at_point: AtPoint,
        at_limit: &dyn Fn(f64) -> Option<Constant>,
        at: &Self::Place,
    ) -> Option<Self>;

    /// Of a logarithm: its real part at one input, a bound on its imaginary part, and whether the second holds off the real axis.
    fn sector(&self, at: &Self::Place) -> Option<(f64, f64, bool)>;

    /// A step's value, where it is known to tend to 0.
    fn known_zero(step: impl FnOnce() -> Option<Self>, _at: &Self::Place) -> Option<Self> {
        step()
    }

    /// A step's value, and whether it rests on rounded numbers that were taken to cancel.
    fn watched(step: impl FnOnce() -> Option<Self>, _at: &Self::Place) -> (Option<Self>, bool) {
        (step(), false)
    }
}

impl Range for Disc {
    const COST: f64 = 30.0;

    fn primitive(
        _: &Self,
        slope: &Self,
        at_point: AtPoint,
        _: &dyn Fn(f64) -> Option<Constant>,
        at: &Circle,
    ) -> Option<Self> {
        let speed = at.offset().scaled(at.radius.into());
        let value = |delta: f64| at_point(at.u + at.radius * delta, at.at(delta)).map(Self::constant);
        slope.times(&speed, at)?.integrated(&value)
    }

    fn sector(&self, _: &Circle) -> Option<(f64, f64, bool)> {
        Some((self.centre().re, self.angle(), true))
    }
}

impl Range for Asymptotic {
    const COST: f64 = 300.0;

    fn primitive(
        argument: &Self,
        slope: &Self,
        at_point: AtPoint,
        at_limit: &dyn Fn(f64) -> Option<Constant>,
        at: &End,
    ) -> Option<Self> {
        let limit = || at_limit(argument.limit()?).filter(|limit| limit.ln.is_finite()).map(Self::constant);
        let u = at.unit + at.way * at.l;
        let start = || at_point(u, at.anchor.estimate() + at.direction * u.exp()).map(Self::constant);
        slope.times(&at.offset().scaled(at.way.into()), at)?.integrated(limit, start, at)
    }

    fn sector(&self, at: &End) -> Option<(f64, f64, bool)> {
        match self.angle(at) {
            Some(angle) => Some((self.centre().re, angle, true)),
            None => Some((
                self.start(at),
                self.im().ln_bound(at).map(|ln| if self.is_real() { 0.0 } else { ln.exp() })?,
                false,
            )),
        }
    }

    fn known_zero(step: impl FnOnce() -> Option<Self>, at: &End) -> Option<Self> {
        let doubtful = at.doubtful.get();
        let value = step()?.vanishing();
        at.doubtful.set(doubtful);
        Some(value)
    }

    fn watched(step: impl FnOnce() -> Option<Self>, at: &End) -> (Option<Self>, bool) {
        let before = at.doubtful.replace(false);
        let (value, cancels) = (step(), at.doubtful.get());
        at.doubtful.set(before || cancels);
        (value, cancels)
    }
}

/// The values of a tape's steps over one range after another.
pub(super) struct Interpreter<'a, N> {
    own: &'a Enclosed,
    parameters: &'a Parameters<'a>,
    /// Each with the number of the run that it belongs to. One that depends on no input has the largest.
    values: Vec<(u64, Option<N>)>,
    run: u64,
    vanishing: Option<Slot>,
    pub trouble: Option<Trouble>,
    /// Whether the run passed over a branch other than 0.
    pub branched: bool,
}

impl<'a, N: Range> Interpreter<'a, N> {
    pub fn new(own: &'a Enclosed, parameters: &'a Parameters<'a>) -> Self {
        Self {
            own,
            parameters,
            values: vec![(0, None); own.value + 1],
            run: 0,
            vanishing: None,
            trouble: None,
            branched: false,
        }
    }

    /// The function over a range, at whose end one slot may be known to vanish.
    pub fn run(&mut self, at: &N::Place, vanishing: Option<Slot>) -> Option<&N> {
        (self.run, self.vanishing, self.trouble, self.branched) = (self.run + 1, vanishing, None, false);
        self.compute(self.own.value, at)
    }

    /// A slot's value in the last run, if it had one.
    pub fn value(&self, slot: Slot) -> Option<&N> {
        self.values.get(slot).filter(|(run, _)| *run >= self.run)?.1.as_ref()
    }

    fn compute(&mut self, last: Slot, at: &N::Place) -> Option<&N> {
        let (tape, steps) = (&self.own.tape, self.own.tape.needs(last));
        self.parameters.spend(N::COST * steps.clone().count() as f64)?;
        for slot in steps {
            if self.values[slot].0 < self.run {
                let value = match tape.op(slot) {
                    Op::Choose(relation, test, arms) => self.choose(relation, test, arms, at),
                    _ if self.vanishing == Some(slot) => N::known_zero(|| self.step(slot, at), at),
                    _ => match N::watched(|| self.step(slot, at), at) {
                        (_, true) if self.is_blurred(slot, at) => {
                            self.note(Trouble::Unknown(slot));
                            None
                        }
                        (value, _) => value,
                    },
                };
                self.values[slot] = (if matches!(tape.op(slot), Op::Fixed(_)) { u64::MAX } else { self.run }, value);
            }
        }
        self.value(last)
    }

    /// Whether a slot, or the place of the anchor, depends on something that doubles lose.
    #[inline(never)]
    fn is_blurred(&self, slot: Slot, at: &N::Place) -> bool {
        let (tape, root) = (&self.own.tape, self.vanishing.filter(|&root| root != Slot::MAX));
        let is_lost = |small: Slot, large: Slot| {
            let small = self.constant(small).map(|own| own.estimate().abs()).filter(|size| *size > 0.0);
            small
                .zip(self.value(large).and_then(|own| own.ln_bound(at)))
                .is_some_and(|(small, ln)| small < LOST * ln.exp())
        };
        let loses = |slot: Slot| match tape.op(slot) {
            Op::Fixed(index) => is_blurred(tape.expr(index), self.parameters),
            Op::Binary(Binary::Add | Binary::Sub, x, y) => is_lost(x, y) || is_lost(y, x),
            _ => false,
        };
        [slot].into_iter().chain(root).flat_map(|slot| tape.needs(slot)).any(loses)
            || self.own.limits.iter().any(|limit| is_blurred(limit, self.parameters))
    }

    fn note(&mut self, trouble: Trouble) {
        self.trouble.get_or_insert(trouble);
    }

    fn constant(&self, slot: Slot) -> Option<Constant> {
        self.parameters.fixed(&self.own.tape, slot)
    }

    fn choose(&mut self, relation: Relation, [test, side]: [Slot; 2], arms: [Slot; 2], at: &N::Place) -> Option<N> {
        let order = match self.constant(side).filter(|side| side.ln == f64::INFINITY) {
            Some(side) => 0.0.partial_cmp(&side.middle.re),
            None => self.value(test).and_then(|test| test.sign(at)),
        };
        if let Some(order) = order {
            let taken = usize::from(!relation.admits(order));
            self.branched |= self.constant(arms[1 - taken]).and_then(|other| other.double()) != Some(0.0);
            return self.compute(arms[taken], at).cloned();
        }
        self.note(Trouble::Zero(test));
        let first = self.compute(arms[0], at)?.majorant(None);
        first.plus(&self.compute(arms[1], at)?.majorant(None), at)
    }

    /// The principal log of a value that comes from `slot`.
    fn ln(&mut self, x: &N, slot: Slot, at: &N::Place) -> Option<N> {
        let turns = |count: f64| Complex64::new(0.0, TAU * count);
        let log = match x.is_real().then(|| x.sign(at)) {
            Some(Some(Ordering::Less)) => x.negated().ln(at).and_then(|log| log.shifted(turns(0.5), at)),
            Some(Some(Ordering::Equal) | None) => None,
            _ => x.ln(at),
        };
        let Some(log) = log else {
            self.note(Trouble::Zero(slot));
            return None;
        };
        if x.is_real() {
            return Some(log);
        }
        let nearest = (log.im().centre().re / TAU).round();
        let log = log.shifted(turns(-nearest), at)?;
        match [PI, -PI].map(|edge| log.im().shifted(-edge, at)?.sign(at)) {
            [Some(Ordering::Less), Some(Ordering::Greater)] => Some(log),
            [Some(Ordering::Greater), _] => log.shifted(turns(-1.0), at),
            [_, Some(Ordering::Less)] => log.shifted(turns(1.0), at),
            _ => {
                self.note(Trouble::Cut(slot));
                let angle = N::constant(Constant::disc(0.0, PI)).majorant(None);
                log.re().plus(&angle.scaled(Complex64::I), at)
            }
        }
    }

    fn power(&mut self, x: &N, slot: Slot, y: &N, fixed: Option<Constant>, at: &N::Place) -> Option<N> {
        let Some((power, value)) = fixed.and_then(|power| Some((power, power.double()?))) else {
            return self.ln(x, slot, at)?.times(y, at)?.exp(at);
        };
        let (is_whole, sign) = (value.fract() == 0.0, x.sign(at));
        let multiplied = || (is_whole && (0.0..4e9).contains(&value)).then(|| x.multiplied(value as u32, at)).flatten();
        let result = match sign {
            _ if is_whole && (0.0..=3.0).contains(&value) => multiplied(),
            Some(Ordering::Equal) if value > 0.0 => Some(x.clone()),
            _ if is_whole || sign == Some(Ordering::Greater) => x.raised(&power, at).or_else(multiplied),
            _ => self.ln(x, slot, at)?.times(y, at)?.exp(at),
        };
        result.is_none().then(|| self.note(Trouble::Zero(slot)));
        result
    }

    fn unary(&mut self, op: Unary, slot: Slot, at: &N::Place) -> Option<N> {
        let x = self.value(slot)?;
        match op {
            Unary::Neg => Some(x.negated()),
            Unary::Exp => x.exp(at),
            Unary::Expm1 => x.if_small(at).or_else(|| x.exp(at)?.shifted(-1.0, at)),
            Unary::Log => self.ln(&x.clone(), slot, at),
            Unary::Log1p => match x.if_small(at) {
                None => self.ln(&x.shifted(1.0, at)?, slot, at),
                small => small,
            },
            Unary::Sqrt => match x.rational_power(&Ratio::Small(1, 2), at) {
                None => self.power(&x.clone(), slot, &N::constant(0.5), Some(0.5.into()), at),
                root => root,
            },
            Unary::Re => Some(if x.is_real() { x.clone() } else { x.re() }),
            Unary::Im => Some(if x.is_real() { N::constant(0.0) } else { x.im() }),
            Unary::Sin | Unary::Cos => x.sin_cos(at).map(|[sine, cosine]| if op == Unary::Sin { sine } else { cosine }),
            Unary::Atan if x.is_real() => {
                x.if_small(at).or_else(|| Some(x.scaled(Complex64::I).shifted(1.0, at)?.ln(at)?.im()))
            }
            Unary::Atan => None,
            Unary::Abs => {
                let smooth = match x.sign(at) {
                    Some(sign) => Some(if sign.is_lt() { x.negated() } else { x.clone() }),
                    None => x.ln(at).filter(|_| !x.is_real()).and_then(|log| log.re().exp(at)),
                };
                let bound = x.majorant(None).re();
                smooth.is_none().then(|| self.note(Trouble::Zero(slot)));
                smooth.or(Some(bound))
            }
        }
    }

    fn transform(&self, gammas: &[([Expr; 2], bool)], ln_z: &N, at: &N::Place) -> Option<N> {
        let each = |([shift, scale], above): &([Expr; 2], bool)| {
            let [shift, scale] = [shift, scale].map(|x| self.parameters.value(x)?.double());
            Some(Gamma { shift: shift?, scale: scale?, sign: if *above { 1.0 } else { -1.0 } })
        };
        let ((centre, angle, is_analytic), gammas) =
            (ln_z.sector(at)?, gammas.iter().map(each).collect::<Option<Vec<_>>>()?);
        self.parameters.spend(SECTOR_COST * gammas.len() as f64)?;
        let sector::Bound { c, ln, is_algebraic } = sector::bound(&gammas, centre, angle)?;
        let bound = ln_z.scaled((-c).into()).shifted(ln, at)?.exp(at)?;
        Some(bound.majorant((is_analytic || is_algebraic).then_some(ln_z)))
    }

    fn rule(&self, rule: &Rule, [x, y]: [Slot; 2], at: &N::Place) -> Option<N> {
        let (x, own) = (self.value(x)?, |(symbol, body): &(Symbol, Expr), z: f64| self.parameters.at(symbol, z, body));
        match rule {
            Rule::Gamma(above) => x.gamma(*above, at).and_then(|[log, factor]| log.exp(at)?.times(&factor, at)),
            Rule::LnGamma => {
                let is_known = x.re().sign(at)?.is_gt() && (x.is_real() || !self.parameters.is_strict());
                let (log, rising) = is_known.then(|| x.stirling(at))??;
                rising.iter().try_fold(log, |log, factor| log.plus(&factor.ln(at)?.negated(), at))
            }
            Rule::Primitive { whole, function } => {
                let at_point =
                    |u, t| self.parameters.at(&self.own.variable, if self.own.is_logarithmic { u } else { t }, whole);
                x.is_real().then(|| N::primitive(x, self.value(y)?, &at_point, &|z| own(function, z), at))?
            }
            Rule::Transform(gammas) => self.transform(gammas, x, at),
            Rule::Series { function, parameters, radius } => {
                let is_positive = |x: &Expr| self.parameters.value(x).and_then(|x| x.double()).is_some_and(|x| x > 0.0);
                let z = x.ln_bound(at)?.exp() * (1.0 + 1e-12);
                let most = (z < (0.999_999 * radius).min(1e9) && parameters.iter().all(is_positive))
                    .then(|| own(function, z))??;
                Some(N::constant(most).majorant(Some(x)))
            }
        }
    }

    /// Kept out of line, so that nested choices need little stack.
    #[inline(never)]
    fn step(&mut self, slot: Slot, at: &N::Place) -> Option<N> {
        let value = match self.own.tape.op(slot) {
            Op::Fixed(_) => self.constant(slot).filter(|value| value.ln < f64::INFINITY).map(N::constant),
            Op::Input(_) => return N::input(at),
            Op::Unary(op, x) => return self.unary(op, x, at),
            Op::Binary(op, left, right) => {
                let (x, y) = (self.value(left)?, self.value(right)?);
                return match op {
                    Binary::Add => x.plus(y, at),
                    Binary::Sub => x.plus(&y.negated(), at),
                    Binary::Mul => x.times(y, at),
                    Binary::Div => {
                        let quotient = y.recip(at).map(|recip| x.times(&recip, at));
                        quotient.is_none().then(|| self.note(Trouble::Zero(right)));
                        quotient?
                    }
                    Binary::Pow => {
                        let ratio = self.own.tape.written(right).and_then(Expr::ratio);
                        match ratio.and_then(|ratio| x.rational_power(ratio, at)) {
                            None => self.power(&x.clone(), left, &y.clone(), self.constant(right), at),
                            power => power,
                        }
                    }
                };
            }
            Op::Hosted(index, operands) => self.rule(&self.own.rules[index], operands, at),
            _ => None,
        };
        let is_infinite = self.constant(slot).is_some();
        (value.is_none() && !is_infinite).then(|| self.note(Trouble::Unknown(slot)));
        value
    }
}

impl Interpreter<'_, Disc> {
    /// The innermost factor of a slot that has a simple zero in a disc.
    fn factor(&self, slot: Slot, at: &Circle) -> Option<(Slot, [f64; 2])> {
        let inner = match self.own.tape.op(slot) {
            Op::Binary(Binary::Mul, x, y) => self.factor(x, at).or_else(|| self.factor(y, at)),
            Op::Binary(Binary::Div | Binary::Pow, x, _) | Op::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt, x) => {
                self.factor(x, at)
            }
            _ => None,
        };
        inner.or_else(|| Some((slot, self.value(slot)?.zero(at)?)))
    }

    /// The zero that caused the last run's trouble, if that is simple.
    pub fn zero(&self, at: &Circle) -> Option<Zero> {
        let (imaginary, (slot, sides)) = match self.trouble? {
            Trouble::Zero(slot) => (false, self.factor(slot, at)?),
            Trouble::Cut(slot) => (true, (slot, self.value(slot)?.im().zero(at)?)),
            Trouble::Unknown(_) => return None,
        };
        Some(Zero { slot, imaginary, sides: sides.map(|delta| at.at(delta)) })
    }
}
