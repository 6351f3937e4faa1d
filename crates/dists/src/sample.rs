//! Seeded draws from a law.

use rand::distr::Open01;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use specfun::Plain;

use crate::{Bound, Context, Law, Real, Result, Tail};

impl<R: Real> Bound<R> {
    /// One draw. `uniform` gives independent numbers strictly between 0 and 1.
    pub fn draw(&self, uniform: &mut dyn FnMut() -> f64) -> Result<R> {
        self.measures.draw(uniform).unwrap_or_else(|| {
            let u = uniform();
            self.inverse_tail(if u < 0.5 { Tail::Lower } else { Tail::Upper }, &self.cx.point(u.min(1.0 - u).ln()))
        })
    }
}

impl Law {
    /// Endless independent draws. Each pair of `seed` and `stream` gives its own sequence.
    pub fn draws(&self, seed: u64, stream: u64) -> Result<impl Iterator<Item = Result<f64>> + use<>> {
        let (law, mut uniform) = (self.bind(&Context::<Plain>::plain())?, uniforms(seed, stream));
        Ok(std::iter::repeat_with(move || law.draw(&mut uniform).map(|x| x.estimate())))
    }
}

/// Independent numbers strictly between 0 and 1. Each pair of `seed` and `stream` gives its own
/// sequence, which is the same on every machine.
pub fn uniforms(seed: u64, stream: u64) -> impl FnMut() -> f64 {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    generator.set_stream(stream);
    move || generator.sample(Open01)
}
