//! The families of laws.

mod beta;
mod derived;
mod exponential;
mod foxh;
mod gamma;
mod kratzel;
mod modified;
mod normal;
mod pathway;
mod transmuted;
mod weibull;

pub use beta::{Beta, Uniform};
pub use derived::*;
pub use exponential::Exponential;
pub use foxh::FoxH;
pub use gamma::Gamma;
pub use kratzel::{GammaWeibull, Kratzel};
pub use modified::ModifiedWeibull;
pub use normal::Normal;
pub use pathway::Pathway;
pub use transmuted::TransmutedWeibull;
pub use weibull::Weibull;

/// Beyond this shape, the terms in the log of a gamma or beta density cancel by five digits.
const VAST_SHAPE: f64 = 1e4;
