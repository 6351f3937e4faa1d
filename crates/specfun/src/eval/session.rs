//! What lasts for one result: its settings, its count of work, and its explanation.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use crate::eval::Evaluator;
use crate::number::stirling::far;
use crate::scalar::Real;

/// Which way `if`, `min`, `max` and `abs` went in one evaluation.
#[derive(Clone, Copy, Default)]
pub(crate) struct Trace {
    /// A hash of the branches.
    pub branches: u64,
    /// The sum of the logs of how far each was from going the other way.
    pub margin: f64,
}

impl Trace {
    /// The trace after one more branch. The multiplier is 2⁶⁴ over the golden ratio, as in Fibonacci hashing.
    pub fn then(self, taken: bool) -> Self {
        let branches = (self.branches ^ (1 + u64::from(taken))).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
        Self { branches, ..self }
    }
}

/// The steps that run on tables, whose time grows steeply with the precision.
pub(crate) const TABULATED: [&str; 2] = ["a convolution", "a quadrature on a table"];

/// What keeps a value from being proved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    /// The steps whose errors are only estimated.
    pub estimates: Vec<&'static str>,
    /// Those among them that may have missed part of the value.
    pub warnings: Vec<String>,
}

/// What lasts for one result, across its attempts at several scalars and precisions.
pub(crate) struct Session {
    pub(crate) settings: Evaluator,
    /// In the units of [`Costs`].
    pub(crate) work_limit: Cell<f64>,
    pub(crate) work: Cell<f64>,
    /// The work at which to look again whether it has been cancelled.
    pub(crate) next_look: Cell<f64>,
    pub(crate) notes: RefCell<Vec<String>>,
    pub(crate) doubts: RefCell<Doubts>,
    pub(crate) trace: Cell<Trace>,
    pub(crate) shared: RefCell<Option<Shared>>,
}

/// Objects by their owner's address, their precision, their type, and whether they are proved.
type Shared = BTreeMap<(usize, u32, TypeId, bool), Rc<dyn Any>>;

impl Session {
    pub(crate) fn new(settings: &Evaluator, digits: u32) -> Rc<Self> {
        let work_limit = settings.max_work * 1e9 * (f64::from(digits) / 100.0).max(1.0);
        Rc::new(Self {
            settings: settings.clone(),
            work_limit: work_limit.into(),
            work: 0.0.into(),
            next_look: 0.0.into(),
            notes: RefCell::default(),
            doubts: RefCell::default(),
            trace: Cell::default(),
            shared: RefCell::default(),
        })
    }

    /// Runs `work` and returns the branches that it took, which leave no other trace.
    pub(crate) fn tracing<T>(&self, work: impl FnOnce() -> T) -> (T, Trace) {
        let outer = self.trace.take();
        (work(), self.trace.replace(outer))
    }

    /// Runs `work` with `Context::shared` in force. The objects hold contexts, and so this
    /// session, which would never be dropped if they outlived the work.
    pub(crate) fn sharing<T>(&self, work: impl FnOnce() -> T) -> T {
        self.shared.replace(Some(BTreeMap::new()));
        let result = work();
        self.shared.take();
        result
    }
}

/// Rough times of operations, in nanoseconds. They rank methods and count work, so that neither
/// depends on the machine or its load.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    /// A sum, or a product with a word.
    pub linear: f64,
    pub product: f64,
    /// An elementary function.
    pub function: f64,
    /// The gamma function of a real number. A complex one takes about three times as long.
    pub gamma: f64,
}

impl Costs {
    pub(crate) fn at<R: Real>(bits: f64) -> Self {
        if !R::MULTIPLE {
            return Self { linear: 2.0, product: 3.0, function: 15.0, gamma: 40.0 };
        }
        let limbs = bits / 64.0;
        let product = 50.0 + 1.1 * limbs * limbs / (1.0 + limbs / 40.0).sqrt();
        let (function, series) = if bits < 375.0 { (9.0, 0.35) } else { (15.0 + 9.0 * limbs.sqrt(), 0.9) };
        let gamma = product * (function + series * far(bits as u32));
        Self { linear: 45.0 + 3.5 * limbs, product, function: product * function, gamma }
    }
}
