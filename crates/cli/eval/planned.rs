//! The fast path of a long sweep in doubles: each result as a plan in the sweep's variable.

use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;
use specfun::{Expr, Plan, Symbol};

use super::model::Model;
use crate::language::Value;

/// A shorter sweep gains nothing from a plan.
const SHORTEST: u64 = 64;
/// Plans are kept for this many combinations of the other sweeps.
const MAX_KEPT: usize = 256;

pub struct Planner<'a> {
    model: &'a Model<'a>,
    /// The longest sweep.
    sweep: usize,
    variable: Symbol,
    /// By the first row that has the same values of the other sweeps, a plan for each result that can have one.
    plans: HashMap<u64, Vec<Option<Plan>>>,
}

impl<'a> Planner<'a> {
    pub fn new(model: &'a Model<'a>) -> Option<Self> {
        let (sweep, longest) = model.sweeps.iter().enumerate().max_by_key(|(_, sweep)| sweep.len())?;
        let limited = model.options.max_bits.is_some();
        (model.options.double && longest.len() >= SHORTEST && !limited).then(|| Self {
            model,
            sweep,
            variable: Symbol::new(&longest.name),
            plans: HashMap::new(),
        })
    }

    /// The results in a row, as expressions in the variable. Some models need its value, and have none.
    fn symbolic(&self, row: u64) -> Vec<Option<Expr>> {
        let number = |value| if let Ok(Value::Number(expr)) = value { Some(expr) } else { None };
        self.model
            .values(row, Some((self.sweep, Expr::from(&self.variable))))
            .map(|values| values.into_iter().map(number).collect())
            .unwrap_or_default()
    }

    /// What `--explain` says of a result's quick values.
    pub fn explanation(&self, result: usize, row: u64) -> Vec<String> {
        let Some(Some(expr)) = self.symbolic(row).into_iter().nth(result) else { return Vec::new() };
        let route = if Plan::new(&expr, &self.variable).has_tables() {
            "plan of piecewise Chebyshev series"
        } else {
            "direct evaluation"
        };
        std::iter::once(format!("method: {route} over the values of {}; double precision", self.variable.name()))
            .chain(self.model.form(&expr))
            .collect()
    }

    /// For each result, its values in these rows. A NaN needs the ordinary path.
    pub fn columns(&mut self, rows: Range<u64>) -> Vec<Vec<f64>> {
        let (model, sweep) = (self.model, self.sweep);
        let mut columns = vec![vec![f64::NAN; (rows.end - rows.start) as usize]; model.results.len()];
        let first_alike = |row: &u64| row - model.index(sweep, *row) * model.stride(sweep);
        let mut order: Vec<u64> = rows.clone().collect();
        order.sort_by_key(first_alike);
        for group in order.chunk_by(|a, b| first_alike(a) == first_alike(b)) {
            let key = first_alike(&group[0]);
            if !self.plans.contains_key(&key) {
                if self.plans.len() >= MAX_KEPT {
                    self.plans.clear();
                }
                let plans =
                    self.symbolic(key).into_iter().map(|expr| Some(Plan::new(&expr?, &self.variable))).collect();
                self.plans.insert(key, plans);
            }
            let arguments: Vec<f64> =
                group.par_iter().map(|&row| model.sweeps[sweep].double(model.index(sweep, row))).collect();
            for (column, plan) in columns.iter_mut().zip(self.plans.entry(key).or_default()) {
                let values = plan.as_mut().map(|plan| plan.quick_values(&arguments)).unwrap_or_default();
                for ((row, value), _) in group.iter().zip(values).zip(&arguments).filter(|(_, x)| !x.is_nan()) {
                    column[(row - rows.start) as usize] = value;
                }
            }
        }
        columns
    }
}
