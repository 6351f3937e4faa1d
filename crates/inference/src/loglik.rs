//! A model's log-likelihood as a function of its parameters.

use dists::{Error, Result};
use rayon::prelude::*;

use crate::basis::Basis;
use crate::data::Sample;
use crate::fit::unless_cancelled;
use crate::method::Method;
use crate::model::{End, Free, Model};
use crate::optimize::Surface;

fn check(Free { symbol, ends: [low, high], .. }: &Free, x: f64) -> Result<()> {
    let is_at = |end: &End| end.closed && x == end.value;
    if (low.value < x && x < high.value) || is_at(low) || is_at(high) {
        return Ok(());
    }
    let rule = format!("{} = {x} is outside its range, from {} to {}", symbol.name(), low.value, high.value);
    Err(Error::domain("loglik", rule))
}

impl Model {
    /// The log-likelihood of a sample for each law at each point, which has a value for each of [`Self::parameters`].
    #[doc(hidden)]
    pub fn logliks(&self, samples: &[Sample], points: &[Vec<f64>]) -> Result<Vec<f64>> {
        if samples.len() != self.laws.len() || points.iter().any(|point| point.len() != self.free.len()) {
            return Err(Error::domain("loglik", "it needs a sample for each law, and a value for each parameter"));
        }
        let (basis, model, samples) = Basis::new(&self.clone().method(Method::Mle), samples)?;
        let samples = &samples;
        let at = |surface: &mut Result<Surface>, point: &Vec<f64>| {
            self.free.iter().zip(point).try_for_each(|(free, &x)| check(free, x))?;
            let (surface, values) = (surface.as_ref().map_err(Error::clone)?, basis.fitted(point));
            unless_cancelled(|| {
                surface.check_laws(&values).and_then(|()| Ok(surface.surely(&values)? / surface.shrink))
            })?
        };
        let all = points.par_iter().map_init(|| Surface::new(&model, samples, Vec::new()), at);
        all.collect::<Vec<_>>().into_iter().collect()
    }
}
