//! The caller's limits on an evaluation, and its choice of method.

/// The relative error of a double that is returned: 1e-12, less a margin for estimated errors.
pub(crate) const DOUBLE_TOLERANCE: f64 = 8e-13;
const DEFAULT_MAX_BITS: u32 = 1 << 18;

/// A way to compute a quantity. [`Evaluator::method`] forces one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A Mellin-Barnes integral by its residues, as a convergent or an asymptotic series.
    Series,
    /// By the trapezoid rule on a vertical line, corrected by the poles.
    Line,
    /// By steepest descent over complex saddles, for extreme arguments outside the sector.
    Saddles,
    /// By quadrature along a bent contour, near a singular point.
    Rays,
    /// By its residues, faded out smoothly, near the circle of convergence.
    Window,
    /// A quantity of a model by its Mellin kernel, with any of the above.
    Kernel,
    /// By quadrature of its defining integral.
    Quadrature,
}

/// Evaluates expressions, with limits other than the defaults or with an explanation.
///
/// ```
/// use specfun::{Evaluator, Method, meijerg};
/// let g = meijerg(2, 0, &[], &[0.0, 0.5], 3);
/// let value = Evaluator::new().method(Method::Line).explain(true).digits(&g, 30)?;
/// assert_eq!(value.to_string(), "0.0554797787086109512822081400057");
/// assert!(value.method().contains("nodes"));
/// # Ok::<(), specfun::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Evaluator {
    pub(crate) max_bits: Option<u32>,
    pub(crate) max_work: f64,
    pub(crate) explain: bool,
    pub(crate) prove: bool,
    pub(crate) method: Option<Method>,
    pub(crate) trusts: bool,
}

impl Default for Evaluator {
    fn default() -> Self {
        Self { max_bits: None, max_work: 30.0, explain: false, prove: false, method: None, trusts: false }
    }
}

impl Evaluator {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the working precision. The default is 262,144 bits.
    #[must_use]
    pub fn max_bits(mut self, bits: u32) -> Self {
        self.max_bits = Some(bits.min(1 << 28));
        self
    }

    /// Limits the work for one result, in rough seconds for each hundred digits or fewer. The
    /// default is 30. Operations are counted, not timed, so the outcome is the same on any machine.
    #[must_use]
    pub fn max_work(mut self, seconds: f64) -> Self {
        self.max_work = seconds;
        self
    }

    /// Whether to record the steps for [`Value::method`](crate::Value::method).
    #[must_use]
    pub fn explain(mut self, explain: bool) -> Self {
        self.explain = explain;
        self
    }

    /// Whether to use only methods whose errors are bounded. A step that has none is [`Error::Unproved`](crate::Error::Unproved).
    ///
    /// ```
    /// use specfun::{Evaluator, Expr, integral};
    /// let root_pi = integral(|t: &Expr| (-(t - 100).pow(2)).exp(), -Expr::infinity(), Expr::infinity());
    /// let value = Evaluator::new().prove(true).digits(&root_pi, 20)?;
    /// assert_eq!((value.to_string().as_str(), value.is_proved()), ("1.7724538509055160273", true));
    /// # Ok::<(), specfun::Error>(())
    /// ```
    #[must_use]
    pub fn prove(mut self, prove: bool) -> Self {
        self.prove = prove;
        self
    }

    /// Forces a method on every quantity that has a choice of it, to set one against another.
    /// Where it does not apply, the result is an error.
    #[must_use]
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// Takes a formula for a law without checking that it is one, as a fit may between its checks.
    #[must_use]
    #[doc(hidden)]
    pub fn trusting(self) -> Self {
        Self { trusts: true, ..self }
    }

    pub(crate) fn bit_limit(&self) -> u32 {
        self.max_bits.unwrap_or(DEFAULT_MAX_BITS)
    }
}
