//! General numerical methods at any scalar, one of each.

mod chebyshev;
pub mod convolution;
pub(crate) mod gauss_legendre;
mod golden_section;
mod quadrature;
mod secant;

pub(crate) use chebyshev::clenshaw;
pub use chebyshev::{Chebyshev, RunningIntegral};
pub use golden_section::golden_section;
pub use quadrature::{Integrand, Node, integrate, integrate_batches};
pub use secant::find_root;
