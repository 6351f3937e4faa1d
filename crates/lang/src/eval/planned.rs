//! The fast path of a long sweep in doubles: each result as a plan in the sweep's variable.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;
use specfun::{Expr, Plan, Symbol};

use super::model::Model;
use crate::cell::Cell;
use crate::language::Value;

/// A shorter sweep gains nothing from a plan.
pub const SHORTEST: u64 = 64;
/// Plans are kept for this many combinations of the other sweeps.
const MAX_KEPT: usize = 256;

pub struct Planner<'a> {
    model: &'a Model,
    /// The longest sweep.
    sweep: usize,
    variable: Symbol,
    /// By the first row that has the same values of the other sweeps, a plan for each result that can have one.
    plans: HashMap<u64, Vec<Option<Plan>>>,
}

impl<'a> Planner<'a> {
    pub fn new(model: &'a Model) -> Option<Self> {
        let (sweep, longest) = model.sweeps.iter().enumerate().max_by_key(|(_, sweep)| sweep.len())?;
        let are_apart = model.sweeps.iter().all(|sweep| sweep.following(0).is_none());
        let is_planned = model.options.allow_plans() && longest.len() >= SHORTEST && are_apart;
        is_planned.then(|| Self { model, sweep, variable: Symbol::new(&longest.name), plans: HashMap::new() })
    }

    /// The results in a row, as expressions in the variable. Some models need its value, and have none.
    fn symbolic(&self, row: u64) -> Vec<Option<Expr>> {
        let number = |value| if let Ok(Value::Number(expr)) = value { Some(expr) } else { None };
        let values = self.model.values(row, Some((self.sweep, Expr::from(&self.variable))));
        values.into_iter().flatten().map(number).collect()
    }

    /// The explanation of a result's quick values.
    pub fn explanation(&self, result: usize, row: u64) -> Vec<String> {
        let Some(Some(expr)) = self.symbolic(row).into_iter().nth(result) else { return Vec::new() };
        let has_tables = Plan::new(&expr, &self.variable).has_tables();
        let route = if has_tables { "plan of piecewise Chebyshev series" } else { "direct evaluation" };
        let method = format!("method: {route} over the values of {}; double precision", self.variable.name());
        std::iter::once(method)
            .chain(self.model.form(&expr))
            .chain(["estimated: the rounding of doubles".into()])
            .collect()
    }

    pub fn block(&mut self, rows: Range<u64>) -> Block {
        let (model, sweep) = (self.model, self.sweep);
        let length = (rows.end - rows.start) as usize;
        let argument = |place: usize| model.sweeps[sweep].double(model.index(sweep, rows.start + place as u64));
        let arguments: Vec<f64> = (0..length).into_par_iter().map(argument).collect();
        let first_alike = |&place: &usize| {
            rows.start + place as u64 - model.index(sweep, rows.start + place as u64) * model.stride(sweep)
        };
        let mut order: Vec<usize> = (0..length).collect();
        let groups: Vec<&[usize]> = if model.sweeps.len() == 1 {
            vec![&order]
        } else {
            order.sort_by_cached_key(first_alike);
            order.chunk_by(|a, b| first_alike(a) == first_alike(b)).collect()
        };
        let mut columns = vec![vec![f64::NAN; length]; model.results.len()];
        for group in groups {
            let (key, chosen): (_, Vec<f64>) =
                (first_alike(&group[0]), group.iter().map(|&place| arguments[place]).collect());
            for (column, plan) in columns.iter_mut().zip(self.plans(key)) {
                let values = plan.as_mut().map(|plan| plan.quick_values(&chosen)).unwrap_or_default();
                let given = group.iter().zip(values).filter(|(place, _)| !arguments[**place].is_nan());
                given.for_each(|(&place, value)| column[place] = value);
            }
        }
        Block { first: rows.start, sweep: model.sweeps[sweep].shows_doubles().then_some(sweep), arguments, columns }
    }

    fn plans(&mut self, row: u64) -> &mut Vec<Option<Plan>> {
        if !self.plans.contains_key(&row) {
            if self.plans.len() >= MAX_KEPT {
                self.plans.clear();
            }
            let plans = self.symbolic(row).into_iter().map(|expr| Some(Plan::new(&expr?, &self.variable))).collect();
            self.plans.insert(row, plans);
        }
        self.plans.entry(row).or_default()
    }
}

/// What the plans give for some rows. The rest needs the ordinary path.
#[derive(Default)]
pub struct Block {
    first: u64,
    /// The planned sweep, if its arguments are also its labels.
    sweep: Option<usize>,
    arguments: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

impl Block {
    pub fn value(&self, row: u64, result: usize) -> Option<f64> {
        Some(self.columns.get(result)?[(row - self.first) as usize]).filter(|value| !value.is_nan())
    }

    pub fn label(&self, row: u64, sweep: usize) -> Option<Cell> {
        let argument = (self.sweep == Some(sweep)).then(|| self.arguments[(row - self.first) as usize]);
        argument.filter(|x| !x.is_nan()).map(Cell::Double)
    }
}
