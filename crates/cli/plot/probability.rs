//! The vertical scale of Weibull probability paper.

/// Where a probability of failure stands.
pub fn height(p: f64) -> f64 {
    (-(-p).ln_1p()).ln()
}

/// The probability at a height, with the digits that tell it from 1.
pub(super) fn label(height: f64) -> String {
    let p = -(-height.exp()).exp_m1();
    if p > 0.99 {
        format!("{p:.0$}", (height.exp() / 10_f64.ln()).min(12.0) as usize + 2)
    } else {
        crate::output::rounded(p, 2)
    }
}
