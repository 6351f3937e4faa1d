//! The density or a tail of two terms together. The range of the first is cut wherever either has a knot, at distances that are exact
//! however near the point is to a knot of the whole.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use specfun::convolution::{Placed, Segment, ln_convolution};

use super::term::Term;
use crate::measures::stretch::Operation;
use crate::{Context, Error, Mark, Point, Real, Result, Tail};

pub(super) struct Pair<R> {
    operation: Operation,
    terms: [Rc<Term<R>>; 2],
    /// The knots of the whole, by those of the terms.
    knots: RefCell<BTreeMap<[usize; 2], Mark<R>>>,
}

impl<R: Real> Pair<R> {
    pub fn new(operation: Operation, terms: [Rc<Term<R>>; 2]) -> Self {
        Self { operation, terms, knots: RefCell::default() }
    }

    fn cx(&self) -> &Context<R> {
        &self.terms[0].law.cx
    }

    /// How far a point is beyond a knot of each term together. Two that are endless in opposite directions are at no distance.
    fn gap(&self, at: &Point<R>, indices: [usize; 2]) -> Result<R> {
        let (cx, knots) = (self.cx(), [0, 1].map(|term| self.terms[term].knot(indices[term])));
        let [Some(first), Some(second)] = knots else {
            let endless = (0..2).filter(|term| knots[*term].is_none());
            let side: i32 = endless.map(|term| if indices[term] == 0 { 1 } else { -1 }).sum();
            return Ok(if side == 0 { cx.int(0) } else { cx.infinity() * side });
        };
        let known = self.knots.borrow().get(&indices).map(|mark| self.operation.distance(cx, at, mark));
        known.unwrap_or_else(|| {
            let mark = Mark::new(cx, &self.operation.apply(first.expr(), second.expr()))?;
            self.operation.distance(cx, at, self.knots.borrow_mut().entry(indices).or_insert(mark))
        })
    }

    /// The part of the first term's stretch `i` for which the second is in its stretch `j`, if there is one.
    fn segment(
        &self,
        at: &Point<R>,
        tail: Option<Tail>,
        [i, j]: [usize; 2],
        gaps: [R; 2],
    ) -> Result<Option<Segment<R>>> {
        let (cx, inner) = (self.cx(), [self.gap(at, [i, j])?, -self.gap(at, [i + 1, j + 1])?]);
        if inner[0].sign()?.is_le() || inner[1].sign()?.is_le() {
            return Ok(None);
        }
        let stretches = [&self.terms[0].stretches[i], &self.terms[1].stretches[j]];
        // On each side, the term whose knot is the nearer makes the cut.
        let cutters = [usize::from(gaps[0].sign()?.is_gt()), usize::from(gaps[1].sign()?.is_lt())];
        let knot = |term: usize, side: usize| stretches[term].ends[side ^ term].as_ref();
        let is_finite = [0, 1].map(|side| knot(cutters[side], side).is_some());
        let placed = |term: usize| {
            if stretches[term].ends.iter().any(Option::is_some) {
                let gap = |side: usize| match knot(term, side) {
                    None => cx.infinity(),
                    Some(_) if cutters[side] == term => cx.int(0),
                    Some(_) => gaps[side].abs(),
                };
                return Ok(Placed::Knots([gap(0), gap(1)], stretches[term].width.clone()));
            }
            let position = |side: usize| match knot(1 - term, side).or(knot(1 - term, 1 - side)) {
                Some(mark) => self.operation.distance(cx, at, mark),
                None if term == 0 => Ok(cx.point(stretches[0].centre)),
                None => Ok(self.operation.position(&at.x()) - cx.point(stretches[0].centre)),
            };
            Ok::<_, Error>(Placed::Line([position(0)?, position(1)?]))
        };
        let length = match cutters {
            _ if is_finite != [true; 2] => cx.infinity(),
            [left, right] if left == right => stretches[left].width.clone(),
            [left, _] => inner[left].clone(),
        };
        let factors = [(self.terms[0].table(i, None), placed(0)?), (self.terms[1].table(j, tail), placed(1)?)];
        Ok(Some(Segment { is_finite, length, factors }))
    }

    fn segments(&self, at: &Point<R>, tail: Option<Tail>) -> Result<Vec<Segment<R>>> {
        let (mut segments, mut i, mut after) = (Vec::new(), 0, self.terms[1].stretches.len());
        let mut left = self.gap(at, [0, after])?;
        while i < self.terms[0].stretches.len() && after > 0 {
            let right = self.gap(at, [i + 1, after - 1])?;
            let order = right.sign()?;
            segments.extend(self.segment(at, tail, [i, after - 1], [left, right])?);
            (i, after) = (i + usize::from(order.is_ge()), after - usize::from(order.is_le()));
            left = self.gap(at, [i, after])?;
        }
        Ok(segments)
    }

    /// The log of the chance that the first term is so far into a tail that the second cannot bring the whole out of it.
    fn ln_alone(&self, at: &Point<R>, tail: Tail) -> Result<R> {
        let ([first, second], operation) = (&self.terms, self.operation);
        let j = if tail == Tail::Upper { 0 } else { second.stretches.len() };
        let Some(end) = second.knot(j) else { return Ok(-self.cx().infinity()) };
        let gaps = (0..=first.stretches.len()).filter_map(|i| Some((first.knot(i)?, self.gap(at, [i, j]))));
        let gaps = gaps.map(|(knot, gap)| Ok((knot, gap?))).collect::<Result<Vec<_>>>()?;
        let point = match gaps.into_iter().min_by(|a, b| a.1.estimate().abs().total_cmp(&b.1.estimate().abs())) {
            Some((knot, gap)) => operation.beyond(knot, gap),
            None if operation == Operation::Sum => at.minus(self.cx(), end)?.into(),
            None => (at.x() / end.value()).into(),
        };
        first.law.ln_tail(tail, &point)
    }

    fn ln_exactly(&self, at: &Point<R>, tail: Option<Tail>, segments: &[Segment<R>], floor: f64) -> Result<R> {
        let shared = ln_convolution(self.cx(), segments, floor)?;
        Ok(match tail {
            Some(tail) => shared.ln_add_exp(&self.ln_alone(at, tail)?),
            None if self.operation == Operation::Sum => shared,
            None => shared - at.x().ln(),
        })
    }

    /// The log of a tail, or with none of the density. Below `floor` it may have only a top.
    pub fn ln_measure(&self, tail: Option<Tail>, at: &Point<R>, floor: f64) -> Result<R> {
        match self.segments(at, tail) {
            // No precision tells a point from a knot that it equals. The values on both sides enclose it, unless they grow.
            Err(Error::Undecided(_)) if R::MULTIPLE && at.offset().is_zero() => {
                let mark = Mark::new(self.cx(), at.anchor())?;
                let beside = |sign: i32, bits: i32| {
                    let near = mark.plus(at.x().shifted(bits - self.cx().bits() as i32) * sign);
                    self.ln_exactly(&near, tail, &self.segments(&near, tail)?, floor)
                };
                Ok(beside(-1, 6)?.hull(&beside(1, 6)?).hull(&beside(1, 8)?))
            }
            segments => self.ln_exactly(at, tail, &segments?, floor),
        }
    }
}
