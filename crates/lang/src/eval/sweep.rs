//! The values of a sweep.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use specfun::Expr;

use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::input::{self, VALUES_LIMIT};
use crate::language::{Interpreter, Statement, Term, TermKind, Value, parse_list, parsed};
use crate::source::Source;

/// The limit on one sweep, and on all of them together.
pub const MAX_VALUES: f64 = 1e12;
const UNKNOWN: &str = "is swept, so only a list may use it, and no two lists each other";

pub struct Sweep {
    pub name: Arc<str>,
    values: Values,
    /// Whether numbers are rounded to doubles.
    round: bool,
}

enum Values {
    List(Vec<(Cell, Value)>),
    /// A list that uses other sweeps, and so has values only in a row.
    Following(Vec<Term>),
    Steps {
        start: Expr,
        step: Expr,
        count: u64,
    },
    Powers {
        first: f64,
        last: f64,
        count: u64,
    },
    Lines(Arc<Source>, Vec<Range<u32>>),
    Doubles(Arc<[f64]>),
}

fn is_name(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_numeric()) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
}

/// A value as it was written.
fn written(text: &str) -> Cell {
    if text.parse::<f64>().is_ok() { Cell::Number(text.into()) } else { Cell::Text(text.trim_matches('"').into()) }
}

/// The value of a swept name that is not known yet.
pub fn unknown(name: &Arc<str>) -> (Arc<str>, Result<Value>) {
    (name.clone(), Err(Error::usage(format!("`{name}` {UNKNOWN}"))))
}

fn is_unknown(error: &Error) -> bool {
    error.to_string().ends_with(UNKNOWN)
}

/// The places of the numbers in a file with one on each line. Blank lines and comments are skipped.
fn lines(source: &Arc<Source>) -> Result<Vec<Range<u32>>> {
    let (mut found, mut start) = (Vec::new(), 0);
    for line in source.text.split('\n') {
        let content = line.split('#').next().unwrap_or(line).trim_end();
        let text = content.trim_start();
        let place = start + content.len() - text.len()..start + content.len();
        start += line.len() + 1;
        if text.is_empty() {
            continue;
        }
        if !text.parse::<f64>().is_ok_and(|x| !x.is_nan()) {
            let refusal = |help: &str| {
                Error::usage(format!("`{text}` is not a number")).at(&source.span(place.clone())).help(help)
            };
            if text.contains(',') {
                return Err(refusal("the file must have one value on each line, with a point for decimals"));
            }
            line_value(text).ok_or_else(|| {
                refusal("the file must have one value on each line; start a title or a header with `#`")
            })?;
        }
        found.push(place.start as u32..place.end as u32);
    }
    Ok(found)
}

/// A line of a file of values: a decimal, or else a constant such as `1/3` or `1+2i`.
fn line_value(text: &str) -> Option<Expr> {
    let constant = || (!text.contains([';', '='])).then(|| parsed(text).and_then(|build| build()).ok()).flatten();
    text.parse().ok().or_else(|| text.parse::<f64>().ok().filter(|x| x.is_infinite()).map(Expr::from)).or_else(constant)
}

fn steps(start: Expr, stop: Expr, step: Expr) -> Result<Values> {
    let real = |x: &Expr| x.digits(30).map(|value| value.to_f64().filter(|x| x.is_finite()));
    let whole = if step.to_integer() == Some(0) { None } else { real(&((stop - &start) / &step))? };
    match whole.map(|steps| (steps * (1.0 + f64::EPSILON)).floor()) {
        Some(steps) if steps < 0.0 => Err(Error::usage("the step leads away from the end, so there are no values")),
        Some(steps) if steps < MAX_VALUES => Ok(Values::Steps { start, step, count: steps as u64 + 1 }),
        _ => Err(Error::usage("START:STOP:STEP needs finite numbers, a step other than 0, and fewer than 1e12 values")),
    }
}

fn powers(arguments: &[Value]) -> Result<Values> {
    let usage = || {
        Error::usage(
            "logspace(FIRST, LAST, COUNT) needs exponents between -1e8 and 1e8, and a whole count from 1 and below 1e12",
        )
    };
    let [first, last, count] = arguments else { return Err(usage()) };
    let power = |value: &Value| value.number()?.to_f64().ok().filter(|x| x.abs() < 1e8).ok_or_else(usage);
    let count = count.number()?.to_integer().filter(|&n| n > 0 && (n as f64) < MAX_VALUES).ok_or_else(usage)?;
    Ok(Values::Powers { first: power(first)?, last: power(last)?, count: count as u64 })
}

impl Sweep {
    /// Reads `NAME=VALUES`. The values may use the model's definitions, and a list the other `swept` names.
    pub fn parse(text: &str, statements: &[Statement], swept: &[Arc<str>], round: bool) -> Result<Self> {
        let source = Source::new(text);
        let Some((name, rest)) = text.split_once('=').filter(|(name, _)| is_name(name.trim())) else {
            return Err(Error::usage("--for takes NAME=VALUES")
                .at(&source.span(0..text.len()))
                .help("for example t=1,2,5 or t=0:2:0.1"));
        };
        let whole = source.span(name.len() + 1..text.len());
        let values = match rest.trim().strip_prefix('@') {
            Some(path) => {
                let file = input::load(Path::new(path), VALUES_LIMIT)?;
                Values::Lines(file.clone(), lines(&file)?)
            }
            None => {
                let others: Vec<_> = swept.iter().filter(|other| ***other != *name.trim()).map(unknown).collect();
                let values = |terms: &[&Term], round| Interpreter::new(round).values_after(statements, &others, terms);
                let typed = Self::typed(parse_list(&source, name.len() + 1), &values, round, others.is_empty());
                typed.map_err(|failure| failure.at(&whole))?
            }
        };
        let sweep = Self { name: name.trim().into(), values, round };
        if sweep.len() == 0 { Err(Error::usage("there are no values").at(&whole)) } else { Ok(sweep) }
    }

    pub fn doubles(name: &str, values: &Arc<[f64]>, round: bool) -> Result<Self> {
        if !is_name(name) {
            return Err(Error::usage(format!("`{name}` is not a name")));
        }
        Ok(Self { name: name.into(), values: Values::Doubles(values.clone()), round })
    }

    fn typed(
        parsed: Result<(Vec<Term>, &str)>,
        values: &impl Fn(&[&Term], bool) -> Result<Vec<Value>>,
        round: bool,
        is_alone: bool,
    ) -> Result<Values> {
        let (mut terms, separator) = parsed?;
        match (&mut terms[..], separator) {
            ([start, stop, step], ":") => {
                let numbers = values(&[start, stop, step], false)?;
                return steps(numbers[0].number()?, numbers[1].number()?, numbers[2].number()?);
            }
            (_, ":") => return Err(Error::usage("a range is START:STOP:STEP")),
            ([Term { kind: TermKind::Call(callee, arguments), .. }], _) if callee.span.text() == "logspace" => {
                return powers(&values(&arguments.iter().map(|argument| &argument.value).collect::<Vec<_>>(), false)?);
            }
            ([Term { kind: TermKind::List(items), .. }], _) => terms = std::mem::take(items),
            _ => {}
        }
        // What a function uses shows only when it is called.
        let is_settled = |value: &Value| is_alone || !matches!(value, Value::Closure(..));
        match values(&terms.iter().collect::<Vec<_>>(), round) {
            Ok(all) if all.iter().all(is_settled) => {
                Ok(Values::List(terms.iter().map(|term| written(term.span.text())).zip(all).collect()))
            }
            Err(error) if !is_unknown(&error) => Err(error),
            _ => Ok(Values::Following(terms)),
        }
    }

    /// The term at `index`, where that uses other sweeps.
    pub fn following(&self, index: u64) -> Option<&Term> {
        if let Values::Following(terms) = &self.values { terms.get(index as usize) } else { None }
    }

    pub fn len(&self) -> u64 {
        match &self.values {
            Values::List(list) => list.len() as u64,
            Values::Following(terms) => terms.len() as u64,
            Values::Steps { count, .. } | Values::Powers { count, .. } => *count,
            Values::Lines(_, lines) => lines.len() as u64,
            Values::Doubles(values) => values.len() as u64,
        }
    }

    fn step(start: &Expr, step: &Expr, index: u64) -> Expr {
        if index == 0 { start.clone() } else { start + step * index }
    }

    fn exponent(first: f64, last: f64, count: u64, index: u64) -> f64 {
        if index == 0 { first } else { (first * (count - 1 - index) as f64 + last * index as f64) / (count - 1) as f64 }
    }

    /// The value at `index` as a double, or NaN where it is no ordinary one.
    pub fn double(&self, index: u64) -> f64 {
        let x = match &self.values {
            &Values::Powers { first, last, count } => match Self::exponent(first, last, count, index) {
                whole if whole == whole as i64 as f64 => format!("1e{whole}").parse().ok(),
                power => Some(10.0_f64.powf(power)),
            },
            Values::Lines(..) => self.line(index).parse().ok(),
            Values::Doubles(values) => Some(values[index as usize]),
            _ => self.exact(index).number().ok().and_then(|x| x.nearest_double()),
        };
        x.filter(|x: &f64| x.is_normal()).unwrap_or(f64::NAN)
    }

    fn line(&self, index: u64) -> &str {
        let Values::Lines(source, lines) = &self.values else { return "" };
        &source.text[lines[index as usize].start as usize..lines[index as usize].end as usize]
    }

    fn exact(&self, index: u64) -> Value {
        match &self.values {
            Values::List(list) => list[index as usize].1.clone(),
            Values::Steps { start, step, .. } => Self::step(start, step, index).into(),
            Values::Doubles(values) => Expr::from(values[index as usize]).into(),
            _ => line_value(&self.label(index).text()).unwrap_or_else(|| f64::NAN.into()).into(),
        }
    }

    pub fn value(&self, index: u64) -> Value {
        match self.round.then(|| self.double(index)) {
            Some(x) if !x.is_nan() => Expr::from(x).into(),
            _ => self.exact(index),
        }
    }

    /// Whether a value that is an ordinary double is shown as that double.
    pub fn shows_doubles(&self) -> bool {
        self.round && matches!(self.values, Values::Steps { .. } | Values::Powers { .. })
    }

    pub fn label(&self, index: u64) -> Cell {
        match &self.values {
            Values::List(list) => list[index as usize].0.clone(),
            Values::Following(terms) => written(terms[index as usize].span.text()),
            Values::Lines(..) => written(self.line(index)),
            Values::Doubles(values) => Cell::Double(values[index as usize]),
            Values::Steps { start, step, .. } => match self.round.then(|| self.double(index)) {
                Some(x) if !x.is_nan() => Cell::Double(x),
                _ => written(&Self::step(start, step, index).to_string()),
            },
            &Values::Powers { first, last, count } => {
                match (self.double(index), Self::exponent(first, last, count, index)) {
                    (x, power) if x.is_nan() => {
                        Cell::Number(format!("{}e{}", 10.0_f64.powf(power - power.floor()), power.floor()))
                    }
                    (x, _) => Cell::Double(x),
                }
            }
        }
    }
}
