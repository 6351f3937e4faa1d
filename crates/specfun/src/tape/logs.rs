//! Lowering a real formula in one variable to the logarithm of its value.
//!
//! Each part is held as a product of factors and exponentials. Its log then neither overflows nor
//! loses the digits of a probability near 1, and what a quotient has twice cancels exactly.

use std::collections::BTreeMap;

use super::{Op, Slot, Tape, place};
use crate::expr::{Binary, Expr, Relation, Symbol, Unary, View};

/// The terms of a formula's sums are searched for peaks up to this many.
const MAX_TERMS: usize = 32;

/// Slots, each with a whole power or multiple.
type Terms = BTreeMap<Slot, i32>;

/// A sign, times a product of `factors`, times the exponential of a sum of `logs`.
#[derive(Clone, Default)]
struct Product {
    negative: bool,
    factors: Terms,
    logs: Terms,
}

fn add_terms(terms: &mut Terms, others: &Terms, times: i32) {
    others.iter().for_each(|(&slot, count)| *terms.entry(slot).or_insert(0) += count * times);
    terms.retain(|_, count| *count != 0);
}

impl Product {
    fn factor(slot: Slot) -> Self {
        Self { factors: [(slot, 1)].into(), ..Self::default() }
    }

    fn exp(slot: Slot) -> Self {
        Self { logs: [(slot, 1)].into(), ..Self::default() }
    }

    fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// This times a whole power of another.
    fn times(mut self, other: &Self, power: i32) -> Self {
        add_terms(&mut self.factors, &other.factors, power);
        add_terms(&mut self.logs, &other.logs, power);
        Self { negative: self.negative != (other.negative && power % 2 != 0), ..self }
    }

    fn has_small_powers(&self) -> bool {
        self.factors.values().chain(self.logs.values()).all(|count| count.abs() <= 1024)
    }
}

/// What the caller knows of a function that has code of its own.
pub enum Hint {
    /// It equals this expression.
    Same(Expr),
    /// Its log is the [`Host`](super::Host)'s function of this number, at two values.
    Hosted(usize, [Expr; 2]),
}

/// The log of one quantity.
#[derive(Clone, Copy)]
pub struct Output {
    /// The slot that has the log.
    pub log: Slot,
    /// One that has the quantity's sign.
    pub factor: Slot,
}

/// Lowers formulas in the first input of a tape.
pub struct Logs<'a> {
    tape: &'a mut Tape,
    time: Symbol,
    support: &'a [Expr; 2],
    positive: bool,
    hint: &'a mut dyn FnMut(&Expr) -> Option<Hint>,
    /// Functions of time at whose zeros the formula switches.
    pub switches: Vec<Expr>,
    /// The terms of each sum so far.
    terms: Vec<Product>,
}

/// Whether two expressions differ only in how their factors are arranged, as `b c` and `c / (1 / b)` do.
fn is_same_product(x: &Expr, y: &Expr) -> bool {
    let (mut open, mut factors, mut ratio) = (vec![(x, 1), (y, -1)], Vec::<(&Expr, i32)>::new(), Expr::from(1));
    while let Some((part, power)) = open.pop() {
        match part.view() {
            _ if part.is_rational() => ratio = ratio * part.pow(power),
            View::Unary(Unary::Neg, x) => {
                ratio = -ratio;
                open.push((x, power));
            }
            View::Binary(Binary::Mul, x, y) => open.extend([(x, power), (y, power)]),
            View::Binary(Binary::Div, x, y) => open.extend([(x, power), (y, -power)]),
            _ => factors.push((part, power)),
        }
    }
    let total = |part: &Expr| factors.iter().filter(|own| own.0 == part).map(|own| own.1).sum::<i32>();
    ratio.to_integer() == Some(1) && factors.iter().all(|own| total(own.0) == 0)
}

/// The zero and the slope of an expression that is linear in time.
pub fn linear(expr: &Expr, time: &Symbol) -> Option<(Expr, Expr)> {
    fn line(expr: &Expr, time: &Symbol) -> Option<[Expr; 2]> {
        let fixed = |x: &Expr| !x.symbols().contains(time);
        let map = |x: &Expr, by: &dyn Fn(Expr) -> Expr| {
            Some(line(x, time)?.map(|part| if part.to_integer() == Some(0) { part } else { by(part) }))
        };
        match expr.view() {
            _ if fixed(expr) => Some([expr.clone(), 0.into()]),
            View::Unary(Unary::Neg, x) => map(x, &|part| -part),
            View::Binary(op @ (Binary::Add | Binary::Sub), x, y) => {
                let ([a, b], [c, d]) = (line(x, time)?, line(y, time)?);
                Some(if op == Binary::Add { [a + c, b + d] } else { [a - c, b - d] })
            }
            View::Binary(Binary::Mul, by, x) | View::Binary(Binary::Mul, x, by) if fixed(by) => {
                map(x, &|part| part * by)
            }
            View::Binary(Binary::Div, x, by) if fixed(by) => map(x, &|part| part / by),
            _ => expr.as_symbol().map(|_| [0.into(), 1.into()]),
        }
    }
    let [start, slope] = line(expr, time)?;
    match slope.to_integer() {
        Some(0) => None,
        Some(-1) => Some((start, slope)),
        _ if start.to_integer() == Some(0) => Some((start, slope)),
        _ => Some((-start / &slope, slope)),
    }
}

impl<'a> Logs<'a> {
    /// For an input that stays in `support`.
    pub fn new(tape: &'a mut Tape, support: &'a [Expr; 2], hint: &'a mut dyn FnMut(&Expr) -> Option<Hint>) -> Self {
        let positive = support[0].compare(&0.into()).is_ok_and(|order| order.is_ge());
        let mut logs = Self {
            time: tape.inputs[0].clone(),
            tape,
            support,
            positive,
            hint,
            switches: Vec::new(),
            terms: Vec::new(),
        };
        // These are recognised by their slots, so they come first.
        [0, 1, -1].into_iter().for_each(|unit| _ = logs.fixed(unit));
        logs
    }

    fn fixed(&mut self, expr: impl Into<Expr>) -> Slot {
        self.tape.whole(&expr.into())
    }

    fn unary(&mut self, op: Unary, x: Slot) -> Slot {
        self.tape.push(Op::Unary(op, x))
    }

    fn binary(&mut self, op: Binary, x: Slot, y: Slot) -> Slot {
        self.tape.push(Op::Binary(op, x, y))
    }

    /// Beside an end of the support at 1, the log of time comes from the distance.
    fn ln_time(&mut self) -> Slot {
        let time = self.tape.push(Op::Input(0));
        let (plain, one) = (self.unary(Unary::Log, time), Expr::from(1));
        if !self.support.contains(&one) {
            return plain;
        }
        let mark = place(&mut self.tape.marks, &one, Expr::eq);
        self.tape.push(Op::LnNearOne(mark, plain))
    }

    /// Terms in the order that lets those that do not move be combined once.
    fn ordered(&self, terms: &Terms) -> Vec<(Slot, i32)> {
        let mut terms: Vec<(Slot, i32)> = terms.iter().map(|(&slot, &count)| (slot, count)).collect();
        terms.sort_by_key(|&(slot, count)| (self.tape.is_moving(slot), count < 0));
        terms
    }

    fn sum(&mut self, terms: &Terms) -> Slot {
        let mut sum = None;
        for (slot, count) in self.ordered(terms) {
            let times = (count.abs() > 1).then(|| self.fixed(count.abs()));
            let term = times.map_or(slot, |times| self.binary(Binary::Mul, slot, times));
            sum = Some(match (sum, count > 0) {
                (None, true) => term,
                (None, false) => self.unary(Unary::Neg, term),
                (Some(sum), true) => self.binary(Binary::Add, sum, term),
                (Some(sum), false) => self.binary(Binary::Sub, sum, term),
            });
        }
        sum.unwrap_or_else(|| self.fixed(0))
    }

    fn raised(&mut self, slot: Slot, power: i32) -> Slot {
        if power == 1 {
            return slot;
        }
        let half = self.raised(slot, power / 2);
        let square = self.binary(Binary::Mul, half, half);
        if power % 2 == 1 { self.binary(Binary::Mul, square, slot) } else { square }
    }

    /// The sign times the factors.
    fn factor(&mut self, product: &Product) -> Slot {
        let (one, mut total) = (self.fixed(1), self.fixed(if product.negative { -1 } else { 1 }));
        for (slot, power) in self.ordered(&product.factors) {
            let term = self.raised(slot, power.abs());
            total = match power > 0 {
                true if total == one => term,
                true => self.binary(Binary::Mul, total, term),
                false => self.binary(Binary::Div, total, term),
            };
        }
        total
    }

    fn log(&mut self, product: &Product) -> Slot {
        let (factor, mut logs) = (self.factor(product), product.logs.clone());
        if self.tape.is_moving(factor) {
            let rest = self.sum(&logs);
            return self.tape.push(Op::Ln(factor, rest));
        }
        if factor != self.fixed(1) {
            let zero = self.fixed(0);
            add_terms(&mut logs, &[(self.tape.push(Op::Ln(factor, zero)), 1)].into(), 1);
        }
        self.sum(&logs)
    }

    fn expanded(&mut self, product: &Product) -> Slot {
        let mut product = product.clone();
        let ln_time = self.ln_time();
        if let Some(power) = product.logs.get(&ln_time).copied().filter(|_| product.logs.len() == 1) {
            product.logs.clear();
            add_terms(&mut product.factors, &[(self.tape.push(Op::Input(0)), 1)].into(), power);
        } else if !product.logs.is_empty() {
            let sum = self.sum(&std::mem::take(&mut product.logs));
            product = product.times(&Product::factor(self.unary(Unary::Exp, sum)), 1);
        }
        self.factor(&product)
    }

    fn add(&mut self, x: Product, y: Product) -> Product {
        self.terms.extend([x.clone(), y.clone()]);
        let shared = |mine: &Terms, theirs: &Terms| {
            mine.iter().filter(|(slot, count)| theirs.get(slot) == Some(count)).map(|(&a, &b)| (a, b)).collect()
        };
        let common =
            Product { negative: false, factors: shared(&x.factors, &y.factors), logs: shared(&x.logs, &y.logs) };
        let (x, y) = (x.times(&common, -1), y.times(&common, -1));
        let parts = [self.factor(&x), self.sum(&x.logs), self.factor(&y), self.sum(&y.logs)];
        let factor = self.tape.push(Op::Merge(parts));
        common.times(&Product::factor(factor), 1).times(&Product::exp(self.tape.push(Op::Merged(factor))), 1)
    }

    /// A multiple of the distance from a mark, if that is what the expression is.
    fn distance(&mut self, expr: &Expr, anywhere: bool) -> Option<Slot> {
        let (zero, slope) = linear(expr, &self.time)?;
        let end = self.support.iter().find(|end| end.to_integer() != Some(0) && is_same_product(end, &zero));
        let zero = end.cloned().or(anywhere.then_some(zero))?;
        let (mark, time, start) =
            (place(&mut self.tape.marks, &zero, Expr::eq), self.tape.push(Op::Input(0)), self.fixed(zero));
        let plain = self.binary(Binary::Sub, time, start);
        let (distance, slope) = (self.tape.push(Op::Distance(mark, plain)), self.fixed(slope));
        Some(self.binary(Binary::Mul, distance, slope))
    }

    fn choose(&mut self, test: &Expr, relation: Relation, branches: [&Expr; 2]) -> Product {
        place(&mut self.switches, test, Expr::eq);
        let test = [self.distance(test, true).unwrap_or_else(|| self.value(test)), self.fixed(0)];
        let branches = branches.map(|x| self.product(x));
        let [then, otherwise] = branches.map(|branch| [self.factor(&branch), self.sum(&branch.logs)]);
        let [factor, log] =
            [0, 1].map(|part| self.tape.push(Op::Choose(relation, test, [then[part], otherwise[part]])));
        Product::factor(factor).times(&Product::exp(log), 1)
    }

    fn call(&mut self, expr: &Expr) -> Product {
        match (self.hint)(expr) {
            Some(Hint::Same(other)) => self.product(&other),
            Some(Hint::Hosted(index, [x, y])) => {
                // The second is a difference that may be tiny, and keeps its digits as a product.
                let (first, second) = (self.value(&x), (x != y).then(|| self.product(&y)));
                let second = second.map_or(first, |y| self.expanded(&y));
                Product::exp(self.tape.push(Op::Hosted(index, [first, second])))
            }
            None => Product::factor(self.tape.whole(expr)),
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Product {
        let base = self.product(base);
        match exponent.to_integer() {
            Some(whole @ -4..=4) if base.has_small_powers() => Product::default().times(&base, whole as i32),
            // The base may be negative, but not its square.
            Some(whole) if base.has_small_powers() => {
                let (log, half) = (self.log(&base.clone().times(&base, 1)), self.fixed(whole / 2));
                Product::exp(self.binary(Binary::Mul, log, half)).times(&base, (whole % 2) as i32)
            }
            _ => {
                let (log, exponent) = (self.log(&base), self.value(exponent));
                Product::exp(self.binary(Binary::Mul, log, exponent))
            }
        }
    }

    fn moving(&mut self, expr: &Expr) -> Product {
        match expr.view() {
            View::Unary(Unary::Neg, x) => self.product(x).negated(),
            View::Unary(Unary::Exp, x) => Product::exp(self.value(x)),
            View::Unary(Unary::Expm1, x) => self.product(&(x.exp() - 1)),
            View::Unary(Unary::Log1p, x) => self.product(&(1 + x).ln()),
            View::Unary(Unary::Log, x) => {
                let x = self.product(x);
                Product::factor(self.log(&x))
            }
            View::Unary(Unary::Sqrt, x) => self.power(x, &0.5.into()),
            View::Unary(Unary::Abs, x) => self.choose(x, Relation::Less, [&-x, x]),
            // The argument may be complex.
            View::Unary(Unary::Re | Unary::Im, _) => Product::factor(self.tape.whole(expr)),
            View::Binary(Binary::Pow, x, y) => self.power(x, y),
            View::Binary(op @ (Binary::Mul | Binary::Div), x, y) => {
                self.product(x).times(&self.product(y), if op == Binary::Mul { 1 } else { -1 })
            }
            View::Binary(op, x, y) => self.distance(expr, false).map(Product::factor).unwrap_or_else(|| {
                let (x, y) = (self.product(x), self.product(y));
                self.add(x, if op == Binary::Add { y } else { y.negated() })
            }),
            View::Unary(op, x) => {
                let x = self.value(x);
                Product::factor(self.unary(op, x))
            }
            View::Choice(relation, [x, y], arms) => self.choose(&(x - y), relation, arms),
            View::Extreme(relation, x, y) => self.choose(&(x - y), relation, [x, y]),
            View::Symbol(_) if self.positive => Product::exp(self.ln_time()),
            View::Symbol(_) => Product::factor(self.tape.push(Op::Input(0))),
            View::Incomplete(..) | View::Other => self.call(expr),
        }
    }

    fn product(&mut self, expr: &Expr) -> Product {
        match expr.to_integer() {
            Some(unit @ (1 | -1)) => Product { negative: unit < 0, ..Product::default() },
            _ if !expr.symbols().contains(&self.time) => {
                self.exponential(expr).unwrap_or_else(|| Product::factor(self.fixed(expr)))
            }
            _ => self.moving(expr),
        }
    }

    /// A constant that is an exponential or a law's tail, and so may be beyond the range of doubles.
    fn exponential(&mut self, expr: &Expr) -> Option<Product> {
        match expr.view() {
            View::Unary(Unary::Exp, x) if !x.is_rational() || x.nearest_double()?.abs() > 300.0 => {
                Some(Product::exp(self.fixed(x)))
            }
            View::Unary(Unary::Neg, x) => self.exponential(x).map(Product::negated),
            View::Binary(Binary::Pow, x, y) if y.to_integer().is_some_and(|whole| whole.abs() <= 4) => {
                self.exponential(x).map(|_| self.power(x, y))
            }
            View::Binary(op @ (Binary::Mul | Binary::Div), x, y) => {
                let parts = [x, y].map(|part| self.exponential(part));
                parts.iter().any(Option::is_some).then_some(())?;
                let [first, second] = parts;
                let mut whole = |own: Option<Product>, part| own.unwrap_or_else(|| Product::factor(self.fixed(part)));
                Some(whole(first, x).times(&whole(second, y), if op == Binary::Mul { 1 } else { -1 }))
            }
            View::Other if !expr.is_rational() => match (self.hint)(expr)? {
                Hint::Same(other) => self.exponential(&other),
                Hint::Hosted(..) => None,
            },
            _ => None,
        }
    }

    fn value(&mut self, expr: &Expr) -> Slot {
        let (op, x, y) = match expr.view() {
            View::Binary(op @ (Binary::Add | Binary::Sub), x, y) if expr.symbols().contains(&self.time) => (op, x, y),
            _ => {
                let product = self.product(expr);
                return self.expanded(&product);
            }
        };
        if let Some(distance) = self.distance(expr, false) {
            return distance;
        }
        let (x, y) = (self.product(x), if op == Binary::Add { self.product(y) } else { self.product(y).negated() });
        let unlike = x.factors.is_empty() && y.factors.is_empty() && x.negative != y.negative;
        match [(&x, &y), (&y, &x)].into_iter().find(|(one, _)| unlike && one.logs.is_empty()) {
            Some((_, other)) => {
                let log = self.sum(&other.logs);
                let excess = self.unary(Unary::Expm1, log);
                if other.negative { self.unary(Unary::Neg, excess) } else { excess }
            }
            None => {
                let (x, y) = (self.expanded(&x), self.expanded(&y));
                self.binary(Binary::Add, x, y)
            }
        }
    }

    /// The squares of the exponential terms of the sums so far. One may have a peak that the others hide from a grid.
    pub fn terms(&mut self) -> Vec<Output> {
        let mut outputs: Vec<Output> = Vec::new();
        let ln_time = self.ln_time();
        for term in std::mem::take(&mut self.terms) {
            let may_peak = |&slot: &Slot| self.tape.is_moving(slot) && slot != ln_time;
            if term.logs.keys().any(may_peak) && outputs.len() < MAX_TERMS {
                let log = self.log(&term.clone().times(&term, 1));
                outputs.extend(outputs.iter().all(|known| known.log != log).then_some(Output { log, factor: log }));
            }
        }
        outputs
    }

    /// The log of a quantity that should be positive.
    pub fn output(&mut self, expr: &Expr) -> Output {
        let product = self.product(expr);
        Output { log: self.log(&product), factor: self.factor(&product) }
    }
}
