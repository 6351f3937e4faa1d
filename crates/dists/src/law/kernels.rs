//! A law's measures from its Mellin kernels, by inversion: Springer (1979), chapter 6.

use specfun::{Expr, Kernel};

use super::Tail;

/// A tail, or with none the density, as H-functions.
pub(crate) fn measure_of(kernels: &[Kernel], tail: Option<Tail>, t: &Expr) -> Expr {
    let term = |kernel: &Kernel| match tail {
        None => kernel.substitute(-1, 1).inverse_transform(t),
        Some(Tail::Upper) => kernel.clone().over_s().inverse_transform(t),
        Some(Tail::Lower) => kernel.substitute(0, -1).over_s().inverse_transform(t.recip()),
    };
    kernels.iter().map(term).sum()
}
