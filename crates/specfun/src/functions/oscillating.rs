//! An integral to infinity whose integrand oscillates and falls slowly.
//!
//! Beyond the last singularity of its amplitude, each wave's path is turned into the half-plane in which it dies away, which
//! Cauchy's theorem and Jordan's lemma allow: see Huybrechs and Vandewalle (2006). What does not oscillate is integrated as it is.

use std::f64::consts::{FRAC_PI_2, LN_2};

use num_complex::Complex64;

use super::contour::{Path, integrate};
use super::function::Function;
use super::waves::{Wave, dies_away, waves};
use super::{cylinder, slope};
use crate::enclosure::Continued;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Binary, Expr, Symbol, Unary, View};
use crate::scalar::{Complex, Real, least};

/// The integral along the real axis, by ordinary quadrature.
pub(super) type Plain = fn(Function, Expr, Expr) -> Expr;

/// A wave that falls by more than this share of its frequency is left to ordinary quadrature.
const DAMPED: f64 = 0.03;
/// The path turns where the phase moves by about this much in a factor of `e`, or later.
const TURN: f64 = 5.0;
/// A phase is judged at this point and at its square root.
const FAR: f64 = 1e14;

/// Whether a formula has something that may oscillate.
pub(super) fn may_oscillate(expr: &Expr, variable: &Symbol) -> bool {
    expr.symbols().contains(variable)
        && match expr.view() {
            View::Unary(Unary::Sin | Unary::Cos, _) => true,
            View::Unary(Unary::Exp | Unary::Expm1, x) => x.has_complex(),
            View::Unary(_, x) => may_oscillate(x, variable),
            View::Binary(Binary::Pow, x, _) if !x.symbols().contains(variable) => {
                x.nearest_double().is_none_or(|own| own < 0.0)
            }
            View::Binary(_, x, y) => may_oscillate(x, variable) || may_oscillate(y, variable),
            _ => cylinder::waves(expr).is_some(),
        }
}

/// A wave that oscillates.
struct Swing {
    whole: Expr,
    /// What has the singularities of both its amplitude and its phase.
    amplitude: Continued,
    speed: Expr,
    /// That of its path.
    angle: f64,
}

impl Swing {
    /// The integral from a point on.
    fn tail<R: Real>(&self, cx: &Context<R>, variable: &Symbol, start: &R) -> Result<Complex<R>> {
        let speed = cx.with(variable, start.clone()).complex(&self.speed)?.estimate().norm();
        let (depth, length) = (f64::from(cx.goal()) * LN_2, speed.recip().min(start.estimate()));
        let way = Complex::from_c64(Complex64::from_polar(length, self.angle), cx.bits());
        let node = |v: &R| {
            let fall = (-v.clone()).exp();
            let offset = way.clone().scale(&(v.clone() - &fall).exp());
            [offset.clone() + Complex::from(start.clone()), offset.scale(&(fall + 1))]
        };
        let path = Path { origin: start.clone().into(), start: -(depth + 5.0).ln(), ends: [1.0, 60.0], node: &node };
        let whole = Continued::new(variable, &self.whole).ok_or(Error::Undecided("a phase"))?;
        integrate(cx, &mut whole.walk(cx)?, &[path], 5.5 / depth, |sum| sum)
    }
}

/// The integral from a finite point to infinity, unless this method does not apply.
pub(super) fn to_infinity<R: Real>(
    cx: &Context<R>,
    f: &Function,
    from: &Expr,
    plain: Plain,
) -> Result<Option<Complex<R>>> {
    let (Function { variable, body }, rough) = (f, cx.balls(128).quiet());
    let at = |expr: &Expr, x: f64| cx.untraced(|| rough.with(variable, rough.point(x)).complex(expr)).ok();
    let power = |phase: &Expr| Some((at(phase, FAR)?.mag() / at(phase, FAR.sqrt())?.mag()).ln() / FAR.sqrt().ln());
    let is_phase =
        |phase: &Expr| power(phase).is_some_and(|own| own > 0.1) && at(phase, FAR).is_some_and(|own| own.im.is_some());
    let (mut steady, mut swings) = (Vec::new(), Vec::new());
    for Wave { amplitude, rate, curved } in waves(body, variable, &is_phase) {
        let phase = curved.into_iter().fold(&rate * variable, |sum, own| sum + own);
        let Some(far) = at(&phase, FAR) else { return Ok(None) };
        let Complex64 { re, im } = far.estimate();
        if least(&far.re).is_zero() && least(&far.im()).is_zero() {
            steady.push(amplitude);
        } else if least(&far.im()).is_zero() || -re > DAMPED * im.abs() {
            steady.push(amplitude * phase.exp());
        } else {
            let (Some(power @ 0.1..30.0), Some(own)) =
                (power(&phase), Continued::new(variable, &(&amplitude + &phase)))
            else {
                return Ok(None);
            };
            // An amplitude that falls faster than every power needs no help.
            let [near, far] = [FAR.sqrt(), FAR].map(|x| at(&amplitude, x).map_or(f64::NAN, |own| own.mag().ln()));
            if !(near > -1e4 && (far - near).abs() < 1e3) {
                return Ok(None);
            }
            let speed = slope(&phase, variable);
            if re > 1e-20 * im.abs() || (re > -1e-20 * im.abs() && !dies_away(cx, &(&amplitude / &speed), variable)?) {
                return Err(Error::divergent(
                    "the integral",
                    "its oscillations do not die away, or do so too slowly to be seen",
                ));
            }
            let angle = (FRAC_PI_2 / power).min(1.2).copysign(im);
            swings.push(Swing { whole: amplitude * phase.exp(), amplitude: own, speed, angle });
        }
    }
    let first = cx.real(from)?.estimate();
    let mut turn = first.max(1e-100);
    for swing in &swings {
        let moves = |x: f64| at(&swing.speed, x).map_or(0.0, |own| own.estimate().norm() * x) >= TURN;
        let mut own = 1.0_f64.max(turn);
        while moves(own / 4.0) && own > turn {
            own /= 4.0;
        }
        while !moves(own) && own < 1e100 {
            own *= 1.5;
        }
        let found = swing.amplitude.walk(cx)?.singularities(
            &[1.15 * swing.angle],
            [0.7 * own, 1e5 * own],
            [f64::MAX, 0.1],
            0.0,
        )?;
        if found.are_endless {
            return Ok(None);
        }
        if found.is_blind {
            cx.warn("an oscillating integral", &"the singularities of its amplitude could not all be located");
        }
        turn = turn.max(own).max(1.6 * found.far);
    }
    // The waves of a real function are in conjugate pairs. Only beyond its last singularity does it stay real or complex.
    let is_real = [1.37, 1e3, 1e7].iter().all(|x| at(body, x * turn.max(1.0)).is_some_and(|own| own.im.is_none()));
    swings.retain(|own| !is_real || own.angle > 0.0);
    if swings.is_empty() {
        return Ok(None);
    }
    cx.estimated("a quadrature")?;
    cx.note(|| "each wave along a path on which it dies away".into());
    let turn = if turn > first { Expr::binary(turn) } else { from.clone() };
    let (mut sum, mut rest) = (Complex::from(cx.int(0)), Complex::from(cx.int(0)));
    if !steady.is_empty() {
        let steady: Expr = steady.into_iter().sum();
        rest = cx.complex(&plain(Function::new(variable, steady), turn.clone(), Expr::infinity()))?;
        // What does not oscillate may turn complex later still.
        rest = super::real_if(is_real && least(&rest.im()).is_zero(), rest);
    }
    for swing in &swings {
        sum += &(swing.tail(cx, variable, &cx.real(&turn)?)? * (1 + i32::from(is_real)));
    }
    Ok(Some(super::real_if(is_real, sum) + rest + cx.complex(&plain(f.clone(), from.clone(), turn))?))
}
