//! What a climb needs to know of a function.

use nalgebra::{DMatrix, DVector};

/// The objective at some coordinates, with its derivatives in them.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    pub theta: Vec<f64>,
    pub value: f64,
    pub gradient: DVector<f64>,
    /// Minus the Hessian.
    pub information: DMatrix<f64>,
}

/// A function of some coordinates that can be climbed.
pub(crate) trait Terrain {
    /// Its value and derivatives, where all are finite.
    fn at(&self, theta: Vec<f64>) -> Option<Point>;
}
