//! A proved integral: Gauss-Legendre rules on the pieces of a [`Partition`], which bounds their errors.

use super::function::{Compiled, Function, Sampler};
use crate::enclosure::{Partition, Piece};
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::numerics::gauss_legendre::rule;
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Complex, Mag};

/// A piece is taken again with more bits if its rounding is this many bits above the error of the whole, up to so many times.
const SPARE_BITS: i64 = 6;
const MAX_RETRIES: u32 = 5;

/// The integrand at `u`, with no limit on the range of its steps if it needs that.
fn sample(f: &mut Sampler<Ball>, u: Ball) -> Result<Complex<Ball>> {
    match f.at(u.clone()) {
        Ok((value, _)) if value.is_bounded() => Ok(value),
        Ok(_) | Err(Error::Undecided(_) | Error::Range(_)) => f.without_range(u).map(Complex::from),
        Err(error) => Err(error),
    }
}

fn by_rule(f: &mut Sampler<Ball>, cx: &Context<Ball>, &Piece { range, degree }: &Piece) -> Result<Complex<Ball>> {
    let [low, high] = range.map(|u| cx.point(u));
    let (middle, half) = ((low.clone() + &high).shifted(-1), (high - low).shifted(-1));
    let mut sum = Complex::from(cx.int(0));
    for [x, weight] in rule(cx, degree)?.iter() {
        let offset = (half.clone() * x).with_bits(cx.bits());
        sum += &(sample(f, middle.clone() - &offset)? + sample(f, offset + &middle)?).scale(weight);
    }
    Ok(sum.scale(&half))
}

/// A piece at the precision that it needs, while more helps. That of the whole would not do: with it, the pieces go farther out.
fn settled(f: &mut Sampler<Ball>, cx: &Context<Ball>, piece: &Piece, allowed: Mag) -> Result<Complex<Ball>> {
    let (mut bits, mut value) = (cx.bits(), by_rule(f, cx, piece)?);
    for _ in 0..MAX_RETRIES {
        let radius = if value.is_bounded() { value.radius() } else { Mag::INFINITE };
        let more = (radius / allowed).log2().min(f64::from(bits)) as u32 + 16;
        bits = (bits + more) | 63;
        if radius <= allowed || cx.allow_bits(bits).is_err() {
            break;
        }
        value = by_rule(&mut f.in_balls(bits), &cx.at_bits(bits), piece)?;
        if value.is_bounded() && value.radius() > radius.shifted(-8) {
            break;
        }
    }
    Ok(value)
}

pub(super) fn integrate(cx: &Context<Ball>, partition: Partition) -> Result<Complex<Ball>> {
    let Partition { variable, parts, error, is_real } = partition;
    let (mut total, mut nodes, mut count) = (Complex::from(cx.int(0)), 0, 0);
    for (integrand, pieces) in parts.into_iter().filter(|part| !part.1.is_empty()) {
        let compiled = Compiled::new(&Function::new(&variable, integrand), None);
        let mut f = Sampler::new(&compiled, cx);
        for piece in &pieces {
            total += &settled(&mut f, cx, piece, error.shifted(SPARE_BITS))?;
            (nodes, count) = (nodes + piece.degree, count + 1);
        }
    }
    cx.note(|| format!("Gauss-Legendre quadrature, {nodes} nodes in {count} pieces"));
    let total = if is_real { total.widen(error) } else { total.widen_both(error) };
    Ok(total.with_bits(cx.bits()))
}
