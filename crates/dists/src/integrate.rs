//! Integrals of functions of laws.

use std::cmp::Ordering;

use specfun::{Complex, Context, Error, Expr, Real, Result, integrate};

use crate::{Bound, Mark, Point, Tail};

/// Where `expr` belongs among the cuts, unless it is one of them or outside them.
fn place<R: Real>(cx: &Context<R>, cuts: &[Mark<R>], expr: &Expr) -> Result<Option<usize>> {
    for (index, cut) in cuts.iter().enumerate() {
        match cx.compare(expr, cut.expr())? {
            Ordering::Less => return Ok((index > 0).then_some(index)),
            Ordering::Equal => break,
            Ordering::Greater => {}
        }
    }
    Ok(None)
}

/// Two marks, and between them the ends, breakpoints and landmarks of some laws.
pub(crate) fn cuts<R: Real>(cx: &Context<R>, laws: &[&Bound<R>], [from, to]: [&Mark<R>; 2]) -> Result<Vec<Mark<R>>> {
    let mut cuts = vec![from.clone(), to.clone()];
    let ends = laws.iter().flat_map(|law| [Tail::Lower, Tail::Upper].map(|tail| law.end(tail).expr().clone()));
    for expr in ends.chain(laws.iter().flat_map(|law| law.law().breakpoints())) {
        if let Some(index) = place(cx, &cuts, &expr)? {
            cuts.insert(index, Mark::new(cx, &expr)?);
        }
    }
    let whole_line = from.value().is_infinite() && to.value().is_infinite();
    let landmarks: Vec<Expr> = laws.iter().flat_map(|law| law.law().landmarks()).collect();
    for expr in landmarks.iter().chain((whole_line && landmarks.is_empty()).then_some(&0.into())) {
        match place(cx, &cuts, expr) {
            Ok(Some(index)) => cuts.insert(index, Mark::new(cx, expr)?),
            Ok(None) | Err(Error::Undecided(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(cuts)
}

/// The integral of `f` between two marks, cut at the ends, breakpoints and landmarks of the laws
/// that `f` depends on. It is 0 unless `from` is below `to`.
pub fn integrate_over<R: Real>(
    cx: &Context<R>,
    laws: &[&Bound<R>],
    [from, to]: [&Mark<R>; 2],
    mut f: impl FnMut(&Point<R>) -> Result<Complex<R>>,
) -> Result<Complex<R>> {
    if cx.compare(from.expr(), to.expr())?.is_ge() {
        return Ok(cx.int(0).into());
    }
    let cuts = cuts(cx, laws, [from, to])?;
    let values: Vec<R> = cuts.iter().map(|cut| cut.value().clone()).collect();
    let finite: Vec<&R> = values.iter().filter(|value| !value.is_infinite()).collect();
    let scale = match finite[..] {
        [first, .., last] => last.clone() - first,
        [only] if only.sign().is_ok_and(Ordering::is_ne) => only.abs(),
        _ => cx.int(1),
    };
    cx.tracing(|| integrate(cx, &values, &scale, |node| f(&cuts[node.cut()].plus(node.offset().clone())))).0
}
