//! A bound on a Mellin-Barnes integral over a sector.
//!
//! For `c` in the strip between the two rows of poles, and `|arg z| ≤ θ < a* π / 2`, the integral is analytic and at most
//! `|z|^−c / π` times the integral over `y > 0` of `|K(c + iy)| exp(θ y)`. [`Majorant`] bounds that.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::mellin::{Majorant, Row, smooth_ln_gamma};
use crate::numerics::golden_section;
use crate::scalar::Mag;

/// Beyond this size of a parameter, the bound would be too loose to show the shape of the function.
const LARGEST: f64 = 1e6;

/// `Γ(shift + scale s)`, and 1 above the line or −1 below.
pub(super) struct Gamma {
    pub shift: f64,
    pub scale: f64,
    pub sign: f64,
}

/// The integral is at most `exp(ln) |z|^−c`.
pub(super) struct Bound {
    pub c: f64,
    pub ln: f64,
    /// Whether the best `c` is so near a pole that its residue is most of the function.
    pub is_algebraic: bool,
}

fn level(factors: &[Gamma], s: f64) -> f64 {
    let each = |&Gamma { shift, scale, sign }: &Gamma| match s * scale + shift {
        // A zero of the kernel on the axis says nothing of its size along the line.
        x if sign < 0.0 => -smooth_ln_gamma(x.into()),
        x => libm::lgamma(x),
    };
    factors.iter().map(each).sum()
}

/// A bound for `|arg z| ≤ angle` that is good near `ln |z| = ln_z`.
pub(super) fn bound(factors: &[Gamma], ln_z: f64, angle: f64) -> Option<Bound> {
    let rate = factors.iter().map(|f| f.sign * f.scale.abs()).sum::<f64>() * FRAC_PI_2 - angle;
    let widest = factors.iter().map(|f| f.scale.abs()).fold(0.0, f64::max);
    let edge = |side: f64| {
        let rows = factors.iter().filter(|f| f.sign > 0.0 && f.scale * side > 0.0);
        side * rows.map(|f| -side * f.shift / f.scale).fold(f64::NEG_INFINITY, f64::max)
    };
    let (low, high) = (edge(1.0), edge(-1.0));
    (rate > 0.02 * widest && low < high && factors.iter().all(|f| f.shift.abs() < LARGEST)).then_some(())?;
    let place = |v: f64| match (low.is_finite(), high.is_finite()) {
        (true, true) => low + (high - low) / (1.0 + (-v).exp()),
        (true, false) => low + v.exp() / widest,
        _ => high - v.exp() / widest,
    };
    let sample = |v: f64| (v, ln_z * place(v) - level(factors, place(v)));
    let grid: Vec<(f64, f64)> = (-3..=5).map(|k| sample(3.0 * f64::from(k))).collect();
    let best = (0..grid.len()).max_by(|&a, &b| grid[a].1.total_cmp(&grid[b].1))?;
    let three = [best.saturating_sub(1), best, (best + 1).min(grid.len() - 1)].map(|index| grid[index]);
    let c = place(golden_section(three, |own| *own, 0.5, |v| Ok(Some(sample(v)))).ok()?[1].0);
    let row = |&Gamma { shift, scale, sign }: &Gamma| Row { shift: shift.into(), scale, sign, radii: [0.0; 2] };
    let (rows, ln_z) = (factors.iter().map(row).collect(), Complex64::new(0.0, angle));
    let ln = Majorant { rows, ln_z, ln_z_radius: 0.0, offset: 0.0, is_symmetric: true }.line(c, Mag::ZERO).ln();
    let gap = (c - low).min(high - c);
    (ln.is_finite() && gap > 0.0).then_some(Bound {
        c,
        ln: ln + 1e-14 * (1.0 + ln.abs()),
        is_algebraic: gap * widest < 0.25,
    })
}
