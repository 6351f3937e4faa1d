//! Lowering a function to the operations that have bounds, through the [`Structure`] of each formula in it.

use std::collections::HashMap;

use crate::error::Result;
use crate::expr::{Applied, Binary, Expr, Relation, Structure, Symbol, Transform, Unary, View};
use crate::tape::{Op, Slot, Tape};

/// A function has no bounds if it expands to more parts than this, or to formulas nested deeper.
const MAX_PARTS: u32 = 100_000;
const MAX_DEPTH: u32 = 1500;

/// An operation with a bound of its own. Its operands are named in each.
#[derive(Clone)]
pub(super) enum Rule {
    /// `Γ(x)` if it is above the line, and else its reciprocal.
    Gamma(bool),
    LnGamma,
    /// Of the argument, and of the whole's derivative in the variable.
    Primitive {
        whole: Expr,
        function: (Symbol, Expr),
    },
    /// Of `ln z`.
    Transform(Vec<([Expr; 2], bool)>),
    Series {
        function: (Symbol, Expr),
        parameters: Vec<Expr>,
        radius: f64,
    },
}

/// A function of one real variable, ready to be bounded over ranges of it.
pub struct Enclosed {
    pub(super) variable: Symbol,
    pub(super) tape: Tape,
    pub(super) value: Slot,
    pub(super) rules: Vec<Rule>,
    /// Whether the variable is the log of the tape's input.
    pub(super) is_logarithmic: bool,
    /// What no other function has.
    pub(super) identity: Symbol,
    /// The ends of its range, where they are known.
    pub(super) limits: Vec<Expr>,
}

struct Lowering {
    own: Enclosed,
    /// The symbols that have values here, innermost last, each with its slot.
    bound: Vec<(Symbol, Expr, Slot)>,
    /// By its address, each part that has been lowered with those. It is kept alive, so that the address is not used again.
    done: HashMap<usize, (Expr, Slot)>,
    parts: u32,
    depth: u32,
}

/// A derivative, through the structure of any part that has no formula for its own.
fn derivative(expr: &Expr, variable: &Symbol) -> Result<Expr> {
    expr.derivative_or(variable, &|part, error| match part.structure(&|x| x.symbols().contains(variable)) {
        Some(Structure::Same(other)) => derivative(&other, variable),
        _ => Err(error),
    })
}

impl Lowering {
    fn moves(&self, expr: &Expr) -> bool {
        expr.symbols().iter().any(|symbol| match self.bound.iter().rfind(|own| own.0 == *symbol) {
            Some((.., slot)) => self.own.tape.is_moving(*slot),
            None => *symbol == self.own.variable,
        })
    }

    /// The expression with the values of those symbols.
    fn closed(&self, expr: &Expr) -> Expr {
        self.bound.iter().rev().fold(expr.clone(), |expr, (symbol, value, _)| expr.at(symbol, value))
    }

    fn whole(&mut self, expr: &Expr) -> Slot {
        self.own.tape.whole(&self.closed(expr))
    }

    fn push(&mut self, op: Op) -> Slot {
        self.own.tape.push(op)
    }

    fn rule(&mut self, rule: Rule, operands: [Slot; 2]) -> Slot {
        self.own.rules.push(rule);
        self.push(Op::Hosted(self.own.rules.len() - 1, operands))
    }

    fn rule_of(&mut self, rule: Rule, argument: &Expr) -> Slot {
        let argument = self.lower(argument);
        self.rule(rule, [argument; 2])
    }

    /// The test is of the difference. The second side is kept, as it may be infinite.
    fn choose(&mut self, relation: Relation, [x, y]: [&Expr; 2], arms: [Slot; 2]) -> Slot {
        let test = [self.lower(&if y.to_integer() == Some(0) { x.clone() } else { x - y }), self.lower(y)];
        self.push(Op::Choose(relation, test, arms))
    }

    /// Lowers with other symbols bound.
    fn within(&mut self, bound: Vec<(Symbol, Expr, Slot)>, expr: &Expr) -> Slot {
        let outer = (std::mem::replace(&mut self.bound, bound), std::mem::take(&mut self.done));
        let slot = self.lower(expr);
        (self.bound, self.done) = outer;
        slot
    }

    fn at(&mut self, symbol: &Symbol, value: &Expr, body: &Expr) -> Slot {
        let binding = (symbol.clone(), value.clone(), self.lower(value));
        self.within(self.bound.iter().cloned().chain([binding]).collect(), body)
    }

    fn transform(&mut self, Transform { factor, gammas, ln_z }: &Transform) -> Option<Slot> {
        let each = |(parts, above): &([Expr; 2], bool)| {
            (!parts.iter().any(|part| self.moves(part)))
                .then(|| (parts.each_ref().map(|part| self.closed(part)), *above))
        };
        let rule = Rule::Transform(gammas.iter().map(each).collect::<Option<_>>()?);
        let (factor, integral) = (self.lower(factor), self.rule_of(rule, ln_z));
        Some(self.push(Op::Binary(Binary::Mul, factor, integral)))
    }

    fn function(&self, Applied { symbol, body, .. }: &Applied) -> Option<(Symbol, Expr)> {
        (!self.moves(body)).then(|| (symbol.clone(), self.closed(body)))
    }

    #[inline(never)]
    fn formula(&mut self, expr: &Expr) -> Option<Slot> {
        Some(match expr.structure(&|part| self.moves(part))? {
            Structure::Same(other) => self.lower(&other),
            Structure::At(Applied { symbol, body, argument }) => self.at(&symbol, &argument, &body),
            Structure::LnGamma(x) => self.rule_of(Rule::LnGamma, &x),
            Structure::Gammas(factor, gammas) => gammas.iter().fold(self.lower(&factor), |product, (x, above)| {
                let gamma = self.rule_of(Rule::Gamma(*above), x);
                self.push(Op::Binary(Binary::Mul, product, gamma))
            }),
            Structure::Primitive(own) => {
                let rule = Rule::Primitive { whole: self.closed(expr), function: self.function(&own)? };
                let outer = self.at(&own.symbol, &own.argument, &own.body.derivative(&own.symbol).ok()?);
                let inner = self.within(Vec::new(), &derivative(&self.closed(&own.argument), &self.own.variable).ok()?);
                let operands = [self.lower(&own.argument), self.push(Op::Binary(Binary::Mul, outer, inner))];
                self.rule(rule, operands)
            }
            Structure::Transform(transform) => self.transform(&transform)?,
            Structure::Series { function: own, parameters, radius, left } => {
                let parameters = parameters.iter().map(|x| self.closed(x)).collect();
                let right =
                    self.rule_of(Rule::Series { function: self.function(&own)?, parameters, radius }, &own.argument);
                let left = self.transform(&left)?;
                self.choose(Relation::Less, [&own.argument, &0.into()], [left, right])
            }
        })
    }

    /// `exp(y) − 1` and `ln(1 + y)` keep their digits for a small `y`.
    fn special_case(expr: &Expr) -> Option<Expr> {
        let is_one = |x: &Expr| x.to_integer() == Some(1);
        let exponent = |x: &Expr| if let View::Unary(Unary::Exp, y) = x.view() { Some(y.exp_m1()) } else { None };
        match expr.view() {
            View::Binary(Binary::Sub, x, y) if is_one(x) => exponent(y).map(|excess| -excess),
            View::Binary(Binary::Sub, x, y) if is_one(y) => exponent(x),
            View::Unary(Unary::Log, x) => match x.view() {
                View::Binary(Binary::Add, one, y) | View::Binary(Binary::Add, y, one) if is_one(one) => Some(y.ln_1p()),
                _ => None,
            },
            _ => None,
        }
    }

    fn part(&mut self, expr: &Expr) -> Slot {
        if let Some(other) = Self::special_case(expr) {
            return self.lower(&other);
        }
        let op = match expr.view() {
            View::Unary(op, x) => Op::Unary(op, self.lower(x)),
            View::Binary(op, x, y) => Op::Binary(op, self.lower(x), self.lower(y)),
            View::Extreme(_, x, y) if x == y => return self.lower(x),
            View::Extreme(relation, x, y) => {
                return self.lower(&crate::expr::Condition::new(x, relation, y).select(x, y));
            }
            View::Choice(relation, test, arms) => {
                let arms = arms.map(|arm| self.lower(arm));
                return self.choose(relation, test, arms);
            }
            View::Symbol(symbol) => match self.bound.iter().rfind(|own| own.0 == *symbol) {
                Some((.., slot)) => return *slot,
                None => Op::Input(0),
            },
            _ => return self.formula(expr).unwrap_or_else(|| self.whole(expr)),
        };
        self.push(op)
    }

    fn lower(&mut self, expr: &Expr) -> Slot {
        self.parts += 1;
        let is_open = self.moves(expr) && self.parts < MAX_PARTS && self.depth < MAX_DEPTH;
        let slot = match expr.address().filter(|_| is_open) {
            Some(address) => match self.done.get(&address) {
                Some((_, slot)) => return *slot,
                None => {
                    self.depth += 1;
                    let slot = self.part(expr);
                    self.depth -= 1;
                    self.done.insert(address, (expr.clone(), slot));
                    slot
                }
            },
            None => self.whole(expr),
        };
        if self.own.tape.written(slot).is_none() {
            self.own.tape.write(slot, self.closed(expr));
        }
        slot
    }
}

impl Enclosed {
    /// A step that has no bound anywhere.
    pub(super) fn unknown(&self) -> Option<Slot> {
        self.tape.needs(self.value).find(|&slot| matches!(self.tape.op(slot), Op::Call(_)))
    }

    pub(crate) fn between(self, limits: [&Expr; 2]) -> Self {
        Self { limits: limits.map(Expr::clone).into(), ..self }
    }

    /// `variable -> body`.
    pub fn new(variable: &Symbol, body: &Expr) -> Self {
        let tape = Tape::new(vec![variable.clone()]);
        let own = Self {
            variable: variable.clone(),
            tape,
            value: 0,
            rules: Vec::new(),
            is_logarithmic: false,
            identity: Symbol::new(""),
            limits: Vec::new(),
        };
        let mut lowering = Lowering { own, bound: Vec::new(), done: HashMap::new(), parts: 0, depth: 0 };
        Self { value: lowering.lower(body), ..lowering.own }
    }
}
