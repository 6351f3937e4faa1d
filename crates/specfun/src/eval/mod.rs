//! Evaluation: its setting and limits, the walk over a tree, and the raising of the precision.

mod cancel;
mod context;
mod driver;
mod interval;
mod refine;
mod session;
mod settings;
pub(crate) mod tree;
mod value;

pub use cancel::Cancel;
pub use context::Context;
pub use driver::MAX_DIGITS;
pub(crate) use driver::{compare, compare_surely, settle};
pub use interval::Interval;
pub use refine::Cancelling;
pub(crate) use session::{Costs, Doubts, Session, TABULATED, Trace};
pub(crate) use settings::DOUBLE_TOLERANCE;
pub use settings::{Evaluator, Method};
pub use value::Value;
