//! Numbers and kernels that know nothing of expressions or scalars.

pub(crate) mod bernoulli;
pub(crate) mod decimal;
pub(crate) mod elementary;
pub(crate) mod fixed;
pub(crate) mod lanes;
pub(crate) mod mag;
pub(crate) mod ratio;
pub(crate) mod stirling;
pub(crate) mod words;
