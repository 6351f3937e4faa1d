//! Statements to values. Nothing is computed here but exact arithmetic: a number is an [`Expr`].

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::Arc;

use specfun::{Condition, Expr, Symbol};

use super::builtins;
use super::signature::{Given, Presence, arrange};
use super::syntax::{Argument, Kind, Lambda, Operator, Statement, Term};
use super::value::{Bound, Builtin, Call, Passed, Scope, Value, select};
use crate::error::{Error, ErrorKind, Result};

/// Bounds the size of a model once its functions are expanded.
const MAX_STEPS: u32 = 2_000_000;
const MAX_DEPTH: u32 = 2000;
const MAX_DEFINITIONS: usize = 20_000;
/// The steps between two looks for a cancellation.
const STEPS_TO_CHECK: u32 = 256;

pub struct Interpreter {
    /// Whether literals are rounded to doubles.
    round: bool,
    /// Where a name that nothing defines is a parameter, the prefix that it gets.
    prefix: Option<&'static str>,
    parameters: RefCell<HashMap<String, Expr>>,
    steps: Cell<u32>,
    depth: Cell<u32>,
}

/// A failure to have a value stays with what failed. Any other ends the run.
fn deferred(value: Result<Value>) -> Result<Result<Value>> {
    match value {
        Err(failure) if failure.kind() != ErrorKind::NoValue => Err(failure),
        value => Ok(value),
    }
}

fn checked(statements: &[Statement]) -> Result<&[Statement]> {
    if statements.iter().filter(|statement| !matches!(statement, Statement::Result { .. })).count() > MAX_DEFINITIONS {
        return Err(Error::limit(format!("a model may have at most {MAX_DEFINITIONS} definitions")));
    }
    Ok(statements)
}

impl Interpreter {
    pub fn new(round: bool) -> Self {
        Self { round, prefix: None, parameters: RefCell::default(), steps: 0.into(), depth: 0.into() }
    }

    /// One in which a name that nothing defines is a parameter, unless it has one of these meanings.
    pub(super) fn with_free_names(prefix: &'static str, meanings: &[(String, Expr)]) -> Self {
        Self { prefix: Some(prefix), parameters: RefCell::new(meanings.iter().cloned().collect()), ..Self::new(false) }
    }

    /// The parameter of this name.
    pub(super) fn free(&self, name: &str) -> Expr {
        let new = || Expr::from(&Symbol::new(&format!("{}{name}", self.prefix.unwrap_or_default())));
        self.parameters.borrow_mut().entry(name.into()).or_insert_with(new).clone()
    }

    /// A scope after the definitions among `statements`. `given` names keep their values.
    pub(super) fn scope(&self, outer: Scope, statements: &[Statement], given: &[Bound]) -> Result<Scope> {
        let given: Vec<_> = given.iter().map(|(name, value)| (name.clone(), Ok(value.clone()))).collect();
        self.scope_of(outer, statements, &given)
    }

    fn scope_of(&self, outer: Scope, statements: &[Statement], given: &[(Arc<str>, Result<Value>)]) -> Result<Scope> {
        let scope = given.iter().fold(outer, |scope, (name, value)| scope.with(name, false, value.clone()));
        let is_given = |statement: &&Statement| matches!(statement, Statement::Variable { name, .. } if given.iter().any(|(own, _)| own == name));
        checked(statements)?
            .iter()
            .filter(|statement| !is_given(statement))
            .try_fold(scope, |scope, statement| self.define(statement, scope, Ok))
    }

    /// The value of each result. `swept` names have the given values, whatever the statements define them as.
    pub fn run(&self, statements: &[Statement], swept: &[Bound]) -> Result<Vec<Result<Value>>> {
        let (mut scope, mut results) = (self.scope(Scope::default(), &[], swept)?, Vec::new());
        for statement in checked(statements)? {
            match statement {
                Statement::Variable { name, .. } if swept.iter().any(|(swept, _)| swept == name) => {}
                Statement::Result { value, .. } => results.push(deferred(self.value(value, &scope))?),
                _ => scope = self.define(statement, scope, deferred)?,
            }
        }
        Ok(results)
    }

    /// The value of the last result, or else this complaint.
    pub fn last(statements: &[Statement], none: &str) -> Result<Value> {
        Self::new(false).run(statements, &[])?.pop().unwrap_or_else(|| Err(Error::usage(none)))
    }

    /// The values of some terms, which may use those definitions among `statements` that have values. A `swept` name
    /// stands for its value, or fails with its error.
    pub fn values_after(
        &self,
        statements: &[Statement],
        swept: &[(Arc<str>, Result<Value>)],
        terms: &[&Term],
    ) -> Result<Vec<Value>> {
        let scope = self.scope_of(Scope::default(), statements, swept)?;
        terms.iter().map(|term| self.value(term, &scope)).collect()
    }

    /// The scope after a statement. `keep` decides whether a failed definition ends the run.
    fn define(
        &self,
        statement: &Statement,
        scope: Scope,
        keep: fn(Result<Value>) -> Result<Result<Value>>,
    ) -> Result<Scope> {
        Ok(match statement {
            Statement::Variable { name, value } => scope.with(name, false, keep(self.value(value, &scope))?),
            Statement::Function { name, definition, .. } => {
                scope.with(name, true, Ok(Value::Closure(definition.clone(), scope.clone())))
            }
            Statement::Result { .. } => scope,
        })
    }

    pub(super) fn value(&self, term: &Term, scope: &Scope) -> Result<Value> {
        self.steps.set(self.steps.get().saturating_add(1));
        if self.steps.get() > MAX_STEPS {
            let message = format!("the model has more than {MAX_STEPS} parts once its functions are expanded");
            return Err(Error::limit(message).at(&term.span));
        }
        if self.steps.get().is_multiple_of(STEPS_TO_CHECK) {
            specfun::Cancel::check()?;
        }
        if self.depth.get() >= MAX_DEPTH {
            return Err(Error::limit(format!("calls are nested more than {MAX_DEPTH} deep")).at(&term.span));
        }
        self.depth.set(self.depth.get() + 1);
        let value = self.evaluate(term, scope);
        self.depth.set(self.depth.get() - 1);
        value.map_err(|failure| failure.at(&term.span))
    }

    fn number(&self, term: &Term, scope: &Scope) -> Result<Expr> {
        self.value(term, scope)?.number().map_err(|failure| failure.at(&term.span))
    }

    fn evaluate(&self, term: &Term, scope: &Scope) -> Result<Value> {
        let values = |terms: &[Term]| terms.iter().map(|term| self.value(term, scope)).collect::<Result<Arc<[_]>>>();
        Ok(match &term.kind {
            Kind::Number { exact, rounded } => Value::Number(if self.round { rounded } else { exact }.clone()),
            Kind::Text(text) => Value::Text(text.clone()),
            Kind::Name(name) if self.prefix.is_some() && is_free(name, scope) => self.free(name).into(),
            Kind::Name(name) => variable(name, scope)?,
            Kind::List(items) => Value::List(values(items)?),
            Kind::Tuple(items) => Value::Tuple(values(items)?),
            Kind::Negative(operand) => (-self.number(operand, scope)?).into(),
            Kind::Chain(first, rest) => self.chain(self.number(first, scope)?, rest, scope)?.into(),
            Kind::Comparison(first, rest) => {
                let mut left = self.number(first, scope)?;
                let compare = |(relation, right): &(_, Term)| {
                    let right = self.number(right, scope)?;
                    Ok(Condition::new(std::mem::replace(&mut left, right.clone()), *relation, right))
                };
                Value::Truth(rest.iter().map(compare).collect::<Result<_>>()?)
            }
            Kind::Function(lambda) => Value::Closure(lambda.clone(), scope.clone()),
            Kind::Call(callee, arguments) => self.call(callee, arguments, scope)?,
        })
    }

    fn chain(&self, first: Expr, rest: &[(Operator, Term)], scope: &Scope) -> Result<Expr> {
        // A long chain is combined by halves, which keeps it shallow.
        let (mut parts, long) = (vec![first], rest.len() > 50);
        for (operator, term) in rest {
            let x = self.number(term, scope)?;
            match (operator, long) {
                (Operator::Subtract, true) => parts.push(-x),
                (Operator::Divide, true) => parts.push(x.recip()),
                (_, true) => parts.push(x),
                (Operator::Add, _) => parts[0] = &parts[0] + x,
                (Operator::Subtract, _) => parts[0] = &parts[0] - x,
                (Operator::Multiply, _) => parts[0] = &parts[0] * x,
                (Operator::Divide, _) => parts[0] = &parts[0] / x,
                (Operator::Power, _) => parts[0] = parts[0].pow(x),
            }
        }
        let is_sum = matches!(rest[0].0, Operator::Add | Operator::Subtract);
        Ok(if is_sum { parts.into_iter().sum() } else { parts.into_iter().product() })
    }

    fn call(&self, callee: &Term, arguments: &[Argument], scope: &Scope) -> Result<Value> {
        let function = match &callee.kind {
            Kind::Name(name) => function(name, scope).map_err(|failure| failure.at(&callee.span))?,
            _ => self.value(callee, scope)?,
        };
        if let Value::Builtin(builtin) = function
            && builtin.signature.is_lazy()
        {
            let lazy = arguments.iter().map(|argument| Given { name: argument.name.as_ref(), value: &argument.value });
            if let [Some(test), Some(then), Some(otherwise)] = builtin.signature.arrange(lazy)?[..] {
                return self.choose(test, then, otherwise, scope);
            }
        }
        let mut given = Vec::with_capacity(arguments.len());
        for Argument { name, value } in arguments {
            given.push(Given { name: name.as_ref(), value: (self.value(value, scope)?, Some(&value.span)) });
        }
        self.apply(&function, given)
    }

    /// Only the chosen branch is evaluated, where the test can be decided now.
    fn choose(&self, test: &Term, then: &Term, otherwise: &Term, scope: &Scope) -> Result<Value> {
        let conditions = self.value(test, scope)?.conditions().map_err(|failure| failure.at(&test.span))?;
        if let Some(chosen) = select(&conditions, 1.into(), 0.into()).to_integer() {
            return self.value(if chosen == 1 { then } else { otherwise }, scope);
        }
        let branch = |term| self.number(term, scope).or_else(Error::deferred);
        Ok(select(&conditions, branch(then)?, branch(otherwise)?).into())
    }

    pub fn apply(&self, function: &Value, arguments: Vec<Given<Passed>>) -> Result<Value> {
        match function {
            Value::Builtin(Builtin { signature, run, .. }) => {
                let apply = &|function: &Value, argument: Given<Passed>| self.apply(function, vec![argument]);
                let value = run(&Call { signature, slots: signature.arrange(arguments)?, apply })?;
                debug_assert!(signature.is_lazy() || value.is(signature.returns), "{signature}");
                Ok(value)
            }
            Value::Closure(lambda, scope) => {
                let Lambda { parameters, body } = &**lambda;
                let describe = || format!("a function of ({})", parameters.join(", "));
                let values = arrange(describe, parameters.iter().map(|name| (&**name, Presence::Required)), arguments)?;
                let bind = |scope: Scope, (name, value): (_, Passed)| scope.with(name, false, Ok(value.0));
                self.value(body, &parameters.iter().zip(values.into_iter().flatten()).fold(scope.clone(), bind))
            }
            other => Err(other.mismatch("a function").help("a product needs `*`")),
        }
    }
}

/// Whether a name may be a parameter. `e` may not, since it is nearly always meant as `exp(1)`.
fn is_free(name: &str, scope: &Scope) -> bool {
    !["pi", "inf", "e"].contains(&name) && scope.bindings().all(|binding| *binding.name != *name)
}

fn variable(name: &str, scope: &Scope) -> Result<Value> {
    let named =
        |functions: bool| scope.bindings().find(|binding| *binding.name == *name && binding.is_function == functions);
    match (named(false).or_else(|| named(true)), name) {
        (Some(binding), _) => binding.value.clone(),
        (_, "pi") => Ok(Expr::pi().into()),
        (_, "inf") => Ok(Expr::infinity().into()),
        _ => builtins::find(name).map(Value::Builtin).ok_or_else(|| {
            let failure = Error::usage(format!("`{name}` is not defined"));
            match name {
                "e" => failure.help("write `exp(1)`, or `exp(x)` for a power of it"),
                "i" | "I" | "j" => failure.help("the imaginary unit is `1i`"),
                _ => {
                    let failure = failure.help(format!(
                        "define it as in `{name} = 2`, sweep it with `--for {name}=1,2,5`, or make a function with `{name} -> ...`"
                    ));
                    failure.suggest(name, scope.bindings().map(|binding| &*binding.name).chain(["pi", "inf"]))
                }
            }
        }),
    }
}

pub(super) fn function(name: &str, scope: &Scope) -> Result<Value> {
    let mut named = scope.bindings().filter(|binding| *binding.name == *name);
    if let Some(binding) = named.find(|binding| binding.value.as_ref().is_ok_and(Value::is_function)) {
        return binding.value.clone();
    }
    builtins::find(name).map(Value::Builtin).ok_or_else(|| {
        let failure = Error::usage(format!("there is no function `{name}`"));
        let own = scope.bindings().filter(|binding| binding.value.as_ref().is_ok_and(Value::is_function));
        match name {
            _ if scope.bindings().any(|binding| *binding.name == *name) => failure.help(format!("`{name}` is a variable, and a product needs `*`")),
            "linspace" | "range" | "seq" => failure.help("evenly spaced values for --for are START:STOP:STEP"),
            "ln" => failure.help("the natural logarithm is `log`"),
            _ => {
                let failure = failure.help("`foxrel functions` lists the built-in ones; your own must be defined first, and cannot call itself");
                failure.suggest(name, own.map(|binding| &*binding.name).chain(builtins::all().map(|builtin| builtin.signature.name)))
            }
        }
    })
}
