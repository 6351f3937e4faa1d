//! Constants that doubles cannot tell from simpler ones, such as `1 + 1e-30`.
//!
//! Towards an end, two rounded numbers that are alike are taken to cancel. That is sound for `x − 0.3` at 0.3, but not
//! where one of them is such a constant.

use super::parameters::Parameters;
use crate::expr::{Binary, Expr, View};
use crate::number::ratio::Ratio;

/// A term below this share of another may be lost beside it.
pub(super) const LOST: f64 = 1e-13;
/// Parts of a constant are looked at to this depth.
const DEPTH: u32 = 6;

fn has_lost_part(expr: &Expr, parameters: &Parameters, depth: u32) -> bool {
    let Some(x) = parameters.value(expr).map(|own| own.estimate()).filter(|x| x.is_normal()) else { return false };
    let short: f64 = format!("{x:.7e}").parse().unwrap_or(x);
    if (x - short).abs() < LOST * x.abs() && parameters.sign(&(expr - Expr::from(short))).is_some() {
        return true;
    }
    let size = |part: &Expr| parameters.value(part).map_or(0.0, |own| own.estimate().abs());
    let is_lost = |part: &Expr| (f64::MIN_POSITIVE..LOST * x.abs()).contains(&size(part));
    let within = |part: &Expr| depth > 0 && has_lost_part(part, parameters, depth - 1);
    match (expr.ratio(), expr.view()) {
        (Some(Ratio::Small(_, ..1_000_000_000_000)), _) => false,
        (Some(_), _) => *expr != Expr::from(x) && *expr != Expr::binary(x),
        (_, View::Binary(Binary::Add | Binary::Sub, a, b)) if is_lost(a) || is_lost(b) => true,
        (_, View::Binary(_, a, b)) => within(a) || within(b),
        (_, View::Unary(_, a)) => within(a),
        _ => false,
    }
}

pub(super) fn is_blurred(expr: &Expr, parameters: &Parameters) -> bool {
    has_lost_part(expr, parameters, DEPTH)
}
