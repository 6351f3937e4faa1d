//! Differentiation in a real variable.

use super::{Binary, Condition, Expr, Kind, Relation, Symbol, Unary};
use crate::error::Result;

/// A product that drops a term whose derivative is zero.
fn times(slope: Expr, factor: impl FnOnce() -> Expr) -> Expr {
    if slope.to_integer() == Some(0) { slope } else { factor() * slope }
}

impl Expr {
    /// The derivative in `variable`.
    ///
    /// # Errors
    /// Where the variable stands in an argument for which no formula is known.
    pub fn derivative(&self, variable: &Symbol) -> Result<Self> {
        let Some(kind) = self.kind().filter(|_| self.symbols().contains(variable)) else { return Ok(0.into()) };
        Ok(match kind {
            Kind::Unary(op, x) => {
                let slope = x.derivative(variable)?;
                match op {
                    Unary::Neg | Unary::Re | Unary::Im => slope.unary(*op),
                    Unary::Exp | Unary::Expm1 => x.exp() * slope,
                    Unary::Log => slope / x,
                    Unary::Log1p => slope / (1 + x),
                    Unary::Sqrt => slope / (2 * self),
                    Unary::Abs => Condition::new(x, Relation::Less, 0).select(-&slope, slope),
                    Unary::Sin => x.cos() * slope,
                    Unary::Cos => -x.sin() * slope,
                    Unary::Atan => slope / (1 + x.pow(2)),
                }
            }
            Kind::Binary(op, x, y) => {
                let (dx, dy) = (x.derivative(variable)?, y.derivative(variable)?);
                match op {
                    Binary::Add | Binary::Sub => Self::combine(*op, &dx, &dy),
                    Binary::Mul => times(dx, || y.clone()) + times(dy, || x.clone()),
                    Binary::Div => times(dx, || y.recip()) - times(dy, || self / y),
                    Binary::Pow => times(dx, || y * x.pow(y - 1)) + times(dy, || self * x.ln()),
                }
            }
            Kind::Formula(formula) => formula.derivative(variable)?,
            _ => 1.into(),
        })
    }
}
