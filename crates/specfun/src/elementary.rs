//! Elementary functions of MPFR numbers, each within one unit in the last place.

use rug::Float;

pub(crate) fn exp(x: &Float) -> Float {
    Float::with_val(x.prec(), x.exp_ref())
}

pub(crate) fn exp_m1(x: &Float) -> Float {
    Float::with_val(x.prec(), x.exp_m1_ref())
}

pub(crate) fn ln(x: &Float) -> Float {
    Float::with_val(x.prec(), x.ln_ref())
}

pub(crate) fn ln_1p(x: &Float) -> Float {
    Float::with_val(x.prec(), x.ln_1p_ref())
}

pub(crate) fn sin_cos(x: &Float) -> (Float, Float) {
    x.clone().sin_cos(Float::new(x.prec()))
}

pub(crate) fn atan2(y: &Float, x: &Float, bits: u32) -> Float {
    Float::with_val(bits, y.atan2_ref(x))
}
