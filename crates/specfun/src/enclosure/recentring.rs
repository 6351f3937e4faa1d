//! A function of the distance from an anchor, in which what vanishes at the anchor keeps its digits.
//!
//! Each slot is its exact value `K` at the anchor, and a change `D` that has a formula of its own, such as `exp(K) expm1(D)` for
//! an exponential. Where a difference has `K = 0` by exact arithmetic, or at a root, its change takes its place. The formulas are
//! identities, so a proof rests only on those zeros.

use std::cmp::Ordering;

use super::interpreter::Zero;
use super::lowering::{Enclosed, Rule};
use crate::expr::{Binary, Condition, Expr, Relation, Symbol, Unary, View};
use crate::tape::{Op, Slot, Tape};

/// The sign of a real constant, if it has one.
pub(super) type Sign<'a> = &'a dyn Fn(&Expr) -> Option<Ordering>;

struct Recentring<'a> {
    old: &'a Enclosed,
    new: Enclosed,
    sign: Sign<'a>,
    zero: Option<Zero>,
    /// The old variable: its value at the anchor, its change, and itself.
    input: (Expr, Slot, Slot),
    width: Slot,
    /// For each old slot so far, its new one, its value at the anchor, and its change once that is needed.
    values: Vec<Slot>,
    constants: Vec<Option<Expr>>,
    changes: Vec<Option<Option<Slot>>>,
}

fn is(x: &Expr, n: i64) -> bool {
    x.to_integer() == Some(n)
}

/// An angle over a right angle, if it is written as a rational multiple of π.
fn right_angles(x: &Expr) -> Option<Expr> {
    match x.view() {
        View::Unary(Unary::Neg, x) => Some(-right_angles(x)?),
        View::Binary(Binary::Mul, by, x) | View::Binary(Binary::Mul, x, by) if by.is_rational() => {
            Some(right_angles(x)? * by)
        }
        View::Binary(Binary::Div, x, by) if by.is_rational() => Some(right_angles(x)? / by),
        _ => (*x == Expr::pi()).then(|| 2.into()),
    }
}

fn unary_constant(op: Unary, x: &Expr) -> Expr {
    let quarter = matches!(op, Unary::Sin | Unary::Cos).then(|| right_angles(x)?.to_integer()).flatten();
    match quarter {
        Some(n) => [0, 1, 0, -1, 0][n.rem_euclid(4) as usize + usize::from(op == Unary::Cos)].into(),
        None => x.unary(op),
    }
}

fn binary_constant(op: Binary, x: &Expr, y: &Expr) -> Option<Expr> {
    Some(match op {
        Binary::Div if is(y, 0) => return None,
        Binary::Add if *x == -y => 0.into(),
        Binary::Sub if x == y => 0.into(),
        Binary::Div if x == y => 1.into(),
        Binary::Mul | Binary::Div | Binary::Pow if is(x, 0) => 0.into(),
        Binary::Mul if is(y, 0) => 0.into(),
        Binary::Pow if is(x, 1) => 1.into(),
        _ => Expr::combine(op, x, y),
    })
}

impl Recentring<'_> {
    fn fixed(&mut self, expr: impl Into<Expr>) -> Slot {
        let expr = expr.into();
        let slot = self.new.tape.whole(&expr);
        self.new.tape.write(slot, expr);
        slot
    }

    /// Adds an operation, and writes it out if its operands are.
    fn push(&mut self, op: Op) -> Slot {
        let (slot, tape) = (self.new.tape.push(op), &self.new.tape);
        let of = |slot: Slot| tape.written(slot);
        let written = || match op {
            Op::Unary(op, x) => Some(of(x)?.unary(op)),
            Op::Binary(op, x, y) => Some(Expr::combine(op, of(x)?, of(y)?)),
            Op::Choose(relation, [test, _], [a, b]) => {
                Some(Condition::new(of(test)?, relation, 0).select(of(a)?, of(b)?))
            }
            _ => None,
        };
        if let Some(expr) = of(slot).is_none().then(written).flatten() {
            self.new.tape.write(slot, expr);
        }
        slot
    }

    fn unary(&mut self, op: Unary, x: Slot) -> Slot {
        self.push(Op::Unary(op, x))
    }

    fn binary(&mut self, op: Binary, x: Slot, y: Slot) -> Slot {
        let is_fixed = |slot: Slot, n: i64| self.new.tape.written(slot).is_some_and(|own| is(own, n));
        match op {
            Binary::Add | Binary::Sub if is_fixed(y, 0) => x,
            Binary::Add if is_fixed(x, 0) => y,
            Binary::Mul | Binary::Div if is_fixed(y, 1) => x,
            _ => self.push(Op::Binary(op, x, y)),
        }
    }

    /// `x op constant`.
    fn with(&mut self, op: Binary, x: Slot, constant: impl Into<Expr>) -> Slot {
        let constant = self.fixed(constant);
        self.binary(op, x, constant)
    }

    /// An old expression in the new variable.
    fn moved(&self, expr: &Expr) -> Option<Expr> {
        Some(expr.at(&self.old.variable, self.new.tape.written(self.input.2)?))
    }

    /// `ln(1 + change / base)`, which is the change of a log if `base` is positive.
    fn ln_ratio(&mut self, change: Slot, base: &Expr) -> Slot {
        let ratio = self.with(Binary::Div, change, base);
        self.unary(Unary::Log1p, ratio)
    }

    fn unary_change(&mut self, op: Unary, x: Slot) -> Option<Slot> {
        let (start, change) = (self.constants[x].clone()?, self.change(x)?);
        Some(match op {
            Unary::Neg | Unary::Re | Unary::Im => self.unary(op, change),
            Unary::Exp | Unary::Expm1 => {
                let excess = self.unary(Unary::Expm1, change);
                self.with(Binary::Mul, excess, start.exp())
            }
            Unary::Log | Unary::Log1p => {
                let base = start + i32::from(op == Unary::Log1p);
                (self.sign)(&base)?.is_gt().then(|| self.ln_ratio(change, &base))?
            }
            Unary::Sqrt => {
                let root = self.unary(op, self.values[x]);
                let sum = self.with(Binary::Add, root, start.sqrt());
                self.binary(Binary::Div, change, sum)
            }
            Unary::Sin | Unary::Cos => {
                let (half, (other, twice)) = (
                    self.with(Binary::Div, change, 2),
                    if op == Unary::Sin { (Unary::Cos, 2) } else { (Unary::Sin, -2) },
                );
                let middle = self.with(Binary::Add, half, start);
                let factors = [self.unary(other, middle), self.unary(Unary::Sin, half)];
                let product = self.binary(Binary::Mul, factors[0], factors[1]);
                self.with(Binary::Mul, product, twice)
            }
            Unary::Abs | Unary::Atan => return None,
        })
    }

    fn binary_change(&mut self, op: Binary, [x, y]: [Slot; 2], own: &Expr) -> Option<Slot> {
        let (start, other, changes) =
            (self.constants[x].clone()?, self.constants[y].clone()?, [self.change(x)?, self.change(y)?]);
        Some(match op {
            Binary::Add | Binary::Sub => self.binary(op, changes[0], changes[1]),
            Binary::Mul => {
                let terms = [self.binary(op, changes[0], self.values[y]), self.with(op, changes[1], start)];
                self.binary(Binary::Add, terms[0], terms[1])
            }
            Binary::Div => {
                let share = self.with(Binary::Mul, changes[1], own);
                let excess = self.binary(Binary::Sub, changes[0], share);
                self.binary(op, excess, self.values[y])
            }
            Binary::Pow if self.old.tape.is_moving(y) => return None,
            Binary::Pow if is(&other, 2) => {
                let sum = self.with(Binary::Add, self.values[x], start);
                self.binary(Binary::Mul, changes[0], sum)
            }
            Binary::Pow => {
                let ln = (other.to_integer().is_some() || (self.sign)(&start)?.is_gt())
                    .then(|| self.ln_ratio(changes[0], &start))?;
                let ln = self.with(Binary::Mul, ln, &other);
                let excess = self.unary(Unary::Expm1, ln);
                self.with(Binary::Mul, excess, start.pow(other))
            }
        })
    }

    fn formula(&mut self, slot: Slot) -> Option<Slot> {
        match self.old.tape.op(slot) {
            Op::Fixed(_) => Some(self.fixed(0)),
            Op::Input(_) => Some(self.input.1),
            Op::Unary(op, x) => self.unary_change(op, x),
            Op::Binary(op, x, y) => self.binary_change(op, [x, y], &self.constants[slot].clone()?),
            _ => None,
        }
    }

    fn change(&mut self, slot: Slot) -> Option<Slot> {
        if is(self.constants[slot].as_ref()?, 0) {
            return Some(self.values[slot]);
        }
        if self.changes[slot].is_none() {
            self.changes[slot] = Some(self.formula(slot));
        }
        self.changes[slot]?
    }

    /// The log of the slot that crosses the negative axis at the anchor, from the side that it is on.
    fn ln_beside_cut(&mut self, x: Slot) -> Option<Slot> {
        let change = self.zero.filter(|zero| zero.imaginary && zero.slot == x).and_then(|_| self.change(x))?;
        let (height, turned) = (self.unary(Unary::Im, change), self.unary(Unary::Neg, self.values[x]));
        let (ln, zero) = (self.unary(Unary::Log, turned), self.fixed(0));
        let arms = [Binary::Sub, Binary::Add].map(|op| self.with(op, ln, Expr::pi() * Expr::i()));
        Some(self.push(Op::Choose(Relation::Less, [height, zero], arms)))
    }

    /// A form of an operation that does not cancel at the anchor, where the plain one would.
    fn steadied(&mut self, slot: Slot, is_root: bool) -> Option<Slot> {
        let has = |slot: Slot, n: i64| self.constants[slot].as_ref().is_some_and(|own| is(own, n));
        let (ln, power) = match self.old.tape.op(slot) {
            _ if is_root => return self.formula(slot),
            Op::Unary(Unary::Log1p, x) if has(x, -1) => return self.change(x).map(|x| self.unary(Unary::Log, x)),
            Op::Binary(Binary::Add | Binary::Sub, x, _) | Op::Unary(Unary::Sin | Unary::Cos | Unary::Log, x)
                if has(slot, 0) && !has(x, 0) =>
            {
                return self.formula(slot);
            }
            Op::Unary(Unary::Log, x) => return self.ln_beside_cut(x),
            Op::Unary(Unary::Sqrt, x) => (self.ln_beside_cut(x)?, self.fixed(0.5)),
            Op::Binary(Binary::Pow, x, y) => (self.ln_beside_cut(x)?, self.values[y]),
            _ => return None,
        };
        let exponent = self.binary(Binary::Mul, ln, power);
        Some(self.unary(Unary::Exp, exponent))
    }

    fn plain(&mut self, slot: Slot) -> Option<Slot> {
        Some(match self.old.tape.op(slot) {
            Op::Fixed(index) => self.fixed(self.old.tape.expr(index)),
            Op::Call(index) => self.fixed(self.moved(self.old.tape.expr(index))?),
            Op::Input(_) => self.input.2,
            Op::Unary(op, x) => self.unary(op, self.values[x]),
            Op::Binary(op, x, y) => self.binary(op, self.values[x], self.values[y]),
            Op::Choose(relation, test, arms) => {
                let [test, arms] = [test, arms].map(|pair| pair.map(|slot| self.values[slot]));
                self.push(Op::Choose(relation, test, arms))
            }
            Op::Hosted(index, operands) => {
                let (mut rule, mut operands) = (self.old.rules[index].clone(), operands.map(|slot| self.values[slot]));
                if let Rule::Primitive { whole, .. } = &mut rule {
                    (*whole, operands[1]) = (self.moved(whole)?, self.binary(Binary::Mul, operands[1], self.width));
                }
                self.new.rules.push(rule);
                self.push(Op::Hosted(self.new.rules.len() - 1, operands))
            }
            _ => return None,
        })
    }

    fn add(&mut self, slot: Slot) -> Option<()> {
        let (is_root, of) = (self.zero.is_some_and(|zero| zero.slot == slot && !zero.imaginary), |slot: Slot| {
            self.constants[slot].as_ref()
        });
        let constant = match self.old.tape.op(slot) {
            _ if is_root => Some(0.into()),
            Op::Fixed(index) => Some(self.old.tape.expr(index).clone()),
            Op::Input(_) => Some(self.input.0.clone()),
            Op::Unary(op, x) => of(x).map(|x| unary_constant(op, x)),
            Op::Binary(op, x, y) => of(x).zip(of(y)).and_then(|(x, y)| binary_constant(op, x, y)),
            _ => None,
        };
        self.constants.push(constant);
        let value = self.steadied(slot, is_root).or_else(|| self.plain(slot))?;
        if let Some(expr) = self.old.tape.written(slot).filter(|_| self.new.tape.written(value).is_none()) {
            self.new.tape.write(value, self.moved(expr)?);
        }
        self.values.push(value);
        Some(())
    }
}

impl Enclosed {
    /// The function at `anchor + width d`, with `d` as the tape's input and `u = ln d` as the variable. The anchor may be a `zero`.
    pub(super) fn about(
        &self,
        u: &Symbol,
        [anchor, width]: [&Expr; 2],
        zero: Option<Zero>,
        sign: Sign,
    ) -> Option<Self> {
        let mut new = Self {
            variable: u.clone(),
            tape: Tape::new(vec![u.clone()]),
            value: 0,
            rules: Vec::new(),
            is_logarithmic: true,
            identity: Symbol::new(""),
            limits: Vec::new(),
        };
        let distance = new.tape.push(Op::Input(0));
        new.tape.write(distance, Expr::from(u).exp());
        let (input, changes) = ((anchor.clone(), 0, 0), vec![None; self.value + 1]);
        let mut own = Recentring {
            old: self,
            new,
            sign,
            zero,
            input,
            width: 0,
            values: Vec::new(),
            constants: Vec::new(),
            changes,
        };
        own.width = own.fixed(width);
        own.input.1 = own.binary(Binary::Mul, distance, own.width);
        own.input.2 = own.with(Binary::Add, own.input.1, anchor);
        (0..=self.value).try_for_each(|slot| own.add(slot))?;
        Some(Self { value: own.values[self.value], ..own.new })
    }
}
