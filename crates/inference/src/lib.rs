//! Fits of lifetime laws that find the maximum, or say what is wrong.
//!
//! ```
//! use inference::{Model, Observation, Sample, Status, dists::Weibull};
//!
//! let failures = [17.9, 28.9, 33.0, 41.5, 42.1, 45.6, 48.8, 51.8].map(Observation::failure);
//! let sample = Sample::new(failures.into_iter().chain([Observation::survivor(52.0).count(15)]))?;
//! let model = Model::of(["shape", "scale"], |[shape, scale]| Weibull::new(shape, scale))?;
//! let fit = model.fit(&sample)?;
//! assert_eq!(fit.status(), Status::Converged);
//! let b10 = fit.estimate(&model.law().quantile(0.1))?;
//! assert!(b10.lower() < Some(b10.value()) && Some(b10.value()) < b10.upper());
//! # Ok::<(), inference::Error>(())
//! ```
//!
//! A [`Reader`] makes a [`Sample`] from a file. A [`Study`] simulates an estimator. Fits are in doubles, with exact derivatives.

// No two modules use each other. The manual's page on the architecture has their layers.
mod basis;
mod bayes;
mod censoring;
mod chi_squared;
mod covariates;
mod curves;
mod data;
mod estimate;
mod fit;
mod formula;
mod goodness;
mod intervals;
mod likelihood_ratio;
mod log_rank;
mod loglik;
mod mann_whitney;
mod method;
mod model;
mod objective;
mod optimize;
mod prior;
mod product_limit;
mod read;
mod residuals;
mod signs;
mod study;

pub use censoring::Censoring;
pub use chi_squared::Test;
#[doc(hidden)]
pub use curves::Curves;
pub use data::{Observation, Sample, Step};
#[doc(no_inline)]
pub use dists::{self, Error, Expr, Law, Result, Symbol};
pub use estimate::Estimate;
pub use fit::{Fit, Status};
#[doc(hidden)]
pub use formula::identifier;
pub use formula::{Setting, Term};
pub use goodness::Goodness;
pub use intervals::{Bootstrap, Intervals};
pub use log_rank::log_rank;
pub use mann_whitney::nonparametric_reliability;
pub use method::{Interval, Method, Side};
pub use model::Model;
pub use prior::{Loss, Prior};
pub use product_limit::LifeTableRow;
#[doc(hidden)]
pub use read::{Cells, decode};
pub use read::{Column, DateOrder, Reader, Reading};
pub use study::{Design, Population, Study, Summary};
pub use {stress_strength, systems};
