//! A cover of a range by cells, on each of which a function is negligible, or analytic and of modest size.
//!
//! This is the subdivision of Petras (2002), as in Johansson (2018): bound the function on a disc about a cell, and bisect
//! where that fails. The cells are in `u`, the log of the distance from an anchor, so a power of that distance costs nothing.
//! A simple zero at which the function is not smooth becomes an anchor. The last cell towards each end has no disc, but an
//! [`Asymptotic`] bound.

use std::cell::Cell as Flag;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::asymptotic::{Asymptotic, End};
use super::disc::{Circle, Disc};
use super::gap::{Gap, shown};
use super::interpreter::{Interpreter, Solver, Trouble, Zero};
use super::lowering::Enclosed;
use super::number::{Constant, Enclosure};
use super::parameters::Parameters;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::Expr;
use crate::scalar::Real;
use crate::tape::Slot;

/// A disc's radius over half its cell's width.
pub(super) const STRETCH: f64 = 1.5;
/// The log of how far a bound on a disc may stand above the whole integral.
const SLACK: f64 = 10.0;
/// A negligible cell has a log this far below the tolerance, since there may be many.
const MARGIN: f64 = 6.0;
const MAX_CELLS: usize = 30_000;
/// The largest `|u|` at which a cell may end, for doubles to hold its distance.
const FARTHEST: f64 = 700.0;
/// An anchor above this size is the unit of the distances near it.
const LARGE: f64 = 1e6;
/// The least share of an anchor that a distance from it should be, for a disc to hold that well.
const NEAREST: f64 = 1e-11;
/// The `|u|` at which the first cells meet the ends. Odd values keep edges off round numbers, where formulas break.
const FIRST_EDGE: f64 = 1.0137;
const FIRST_SHARE: f64 = 0.4871;

/// A point from which distances are taken: one that was given, or a root.
pub struct Anchor {
    pub(super) value: Constant,
    /// Its distance from the first anchor of a finite range, and else its value.
    pub(super) origin: f64,
    pub root: Option<Expr>,
    vanishing: Option<Slot>,
}

/// A range of `u` on one side of an anchor. An infinite `u` is the anchor itself, or an endless end.
pub(super) struct Cell {
    pub anchor: usize,
    pub direction: f64,
    pub range: [f64; 2],
    /// The logs of bounds on the integral of the function's size, and on the part of that which may not be analytic.
    pub mass: f64,
    wild: f64,
    /// For the last cell at a root, the log of a bound on the function.
    pub height: f64,
    /// Whether it must be integrated however small its bound.
    pub doubtful: bool,
    form: Option<Asymptotic>,
    trouble: Option<Trouble>,
    zero: Option<Zero>,
}

impl Cell {
    fn new(anchor: usize, direction: f64, range: [f64; 2]) -> Self {
        let (mass, wild, height) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
        Self { anchor, direction, range, mass, wild, height, doubtful: false, form: None, trouble: None, zero: None }
    }

    pub fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

/// The heaviest comes first. Of those with no bound the narrowest does, so that a stretch with none is soon known.
impl Ord for Cell {
    fn cmp(&self, other: &Self) -> Ordering {
        self.mass.total_cmp(&other.mass).then_with(|| other.width().total_cmp(&self.width()))
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}

/// The cells of a range, in no order.
pub struct Cover {
    /// The finite ones of the points that were given, and then the roots.
    pub anchors: Vec<Anchor>,
    pub(super) cells: Vec<Cell>,
    /// The log of the mass up to which a cell is negligible.
    pub(super) least: f64,
}

struct Search<'a> {
    own: &'a Enclosed,
    parameters: &'a Parameters<'a>,
    solve: Solver,
    discs: Interpreter<'a, Disc>,
    ends: Interpreter<'a, Asymptotic>,
    anchors: Vec<Anchor>,
    open: BinaryHeap<Cell>,
    /// The log of the largest mass that a cell is known to have, roughly.
    total: f64,
    ln_tolerance: f64,
}

impl Search<'_> {
    fn least(&self) -> f64 {
        self.total + self.ln_tolerance - MARGIN
    }

    fn is_settled(&self, [mass, wild]: [f64; 2]) -> bool {
        mass <= self.total + SLACK && wild <= self.least()
    }

    /// The `u` at which `t` is 1. Towards a large anchor, distances are shares of it.
    fn unit(&self, anchor: usize, way: f64) -> f64 {
        let size = self.anchors[anchor].value.estimate().abs();
        if way < 0.0 && (LARGE..f64::INFINITY).contains(&size) { size.ln() } else { 0.0 }
    }

    /// For a last cell, 1 towards infinity or −1 towards the anchor, and its `ln t`.
    fn end(&self, cell: &Cell) -> Option<(f64, f64)> {
        let [low, high] = cell.range;
        cell.width()
            .is_infinite()
            .then(|| if high.is_finite() { (-1.0, self.unit(cell.anchor, -1.0) - high) } else { (1.0, low) })
    }

    fn circle(&self, cell: &Cell, range: [f64; 2]) -> Circle {
        Circle::about(self.anchors[cell.anchor].value, cell.direction, range, STRETCH)
    }

    /// The log of the function's size at one point, in `u`.
    fn level(&mut self, cell: &Cell, u: f64) -> Option<f64> {
        let at = self.circle(cell, [u; 2]);
        Some(self.discs.run(&at, None)?.ln_bound(&at)? + u)
    }

    fn add_disc(&mut self, mut cell: Cell) {
        let (u, width) = (cell.range[0].midpoint(cell.range[1]), cell.width());
        let at = self.circle(&cell, cell.range);
        let value = self.discs.run(&at, None).and_then(|value| value.times(&at.offset(), &at));
        cell.mass = value.and_then(|value| value.ln_bound(&at)).map_or(f64::INFINITY, |ln| ln + width.ln());
        cell.trouble = self.discs.trouble;
        cell.wild = if cell.trouble.is_some() { cell.mass } else { f64::NEG_INFINITY };
        cell.zero = self.discs.zero(&at);
        if let Some(value) = value.filter(|_| cell.trouble.is_none() && cell.mass > self.total) {
            let is_wanted = cell.mass > self.total + SLACK;
            let level = value.ln_centre().or_else(|| self.level(&cell, u).filter(|_| is_wanted));
            let mass = level.map(|level| level + width.ln()).filter(|mass| cell.mass <= mass + SLACK);
            self.total = mass.into_iter().fold(self.total, f64::max);
        }
        self.open.push(cell);
    }

    fn place(&self, cell: &Cell) -> String {
        let anchor = self.anchors[cell.anchor].value.estimate();
        let u = self.end(cell).map_or(cell.range[0], |(way, _)| way * f64::INFINITY);
        format!("{} = {}", self.own.variable.name(), shown(anchor + cell.direction * u.exp()))
    }

    fn add_end(&mut self, mut cell: Cell, rough: bool) -> Result<()> {
        let Some((way, l)) = self.end(&cell) else { return Ok(()) };
        let Anchor { value: anchor, vanishing, .. } = self.anchors[cell.anchor];
        let at = End {
            anchor,
            direction: cell.direction,
            unit: self.unit(cell.anchor, way),
            way,
            l,
            rough,
            whole: false,
            doubtful: Flag::new(false),
        };
        let value = self.ends.run(&at, vanishing);
        cell.height =
            value.filter(|_| vanishing.is_some()).and_then(|value| value.ln_bound(&at)).unwrap_or(f64::INFINITY);
        cell.form = value.and_then(|value| value.times(&at.offset(), &at));
        (cell.trouble, cell.doubtful) = (self.ends.trouble, at.doubtful.get() && (way > 0.0 || self.ends.branched));
        if cell.form.as_ref().is_some_and(|form| form.diverges(&at)) {
            let fault = if way > 0.0 { "does not die away fast enough towards" } else { "grows too fast at" };
            return Err(Error::divergent("the integral", format!("the integrand {fault} {}", self.place(&cell))));
        }
        [cell.mass, cell.wild] = cell.form.as_ref().and_then(|form| form.mass(l)).unwrap_or([f64::INFINITY; 2]);
        self.open.push(cell);
        Ok(())
    }

    /// Adds the cells on one side of an anchor, up to `top`.
    fn add_side(&mut self, anchor: usize, direction: f64, top: f64) -> Result<()> {
        let cell = |range| Cell::new(anchor, direction, range);
        let [low, high] = [
            top.min(self.unit(anchor, -1.0) - FIRST_EDGE),
            if top.is_finite() { top } else { self.unit(anchor, -1.0) + 1.1 * FIRST_EDGE },
        ];
        self.add_end(cell([f64::NEG_INFINITY, low]), true)?;
        if low < high {
            self.add_disc(cell([low, high]));
        }
        if top.is_finite() { Ok(()) } else { self.add_end(cell([high, top]), true) }
    }

    /// Moves the edge of a last cell towards its end. It is false if that can go no farther.
    fn deepen(&mut self, mut cell: Cell, way: f64, l: f64) -> Result<bool> {
        let unit = self.unit(cell.anchor, way);
        if cell.wild < f64::INFINITY && cell.mass > self.total + SLACK {
            self.total = self.level(&cell, unit + way * l).into_iter().fold(self.total, f64::max);
        }
        // Discs lose the distance from an anchor other than 0, so a fresh bound is tried before they go too near.
        let near = unit - (NEAREST * self.anchors[cell.anchor].value.estimate().abs()).ln();
        let farthest = if way < 0.0 && l + 1e-3 < near { near.min(FARTHEST) } else { FARTHEST };
        // The bound that it has may do a little farther out.
        let depths = (0..12).map(|step| l * 1.2_f64.powi(step)).take_while(|&depth| depth < farthest || depth == l);
        let mut bounds = depths.filter_map(|depth| Some((depth, cell.form.as_ref()?.mass(depth)?)));
        let enough = bounds.find(|(_, masses)| self.is_settled(*masses));
        let depth = enough.map_or((2.0 * l).min(farthest), |(depth, _)| depth);
        if enough.is_none() && depth <= l + 1e-9 {
            return Ok(false);
        }
        if depth > l {
            let range = if way > 0.0 { [l, depth] } else { [unit - depth, unit - l] };
            self.add_disc(Cell::new(cell.anchor, cell.direction, range));
        }
        cell.range[usize::from(way < 0.0)] = unit + way * depth;
        match enough {
            Some((_, masses)) => {
                [cell.mass, cell.wild] = masses;
                self.open.push(cell);
            }
            None => self.add_end(cell, false)?,
        }
        Ok(true)
    }

    /// Puts an anchor at the zero in a cell, if it has one that can be found.
    fn anchor_zero(&mut self, cell: &Cell) -> Result<bool> {
        let Some((zero, root)) = cell.zero.and_then(|zero| Some((zero, zero.root(self.own, self.solve)?))) else {
            return Ok(false);
        };
        let Some(value) = self.parameters.value(&root) else { return Ok(false) };
        let Anchor { value: base, origin, .. } = self.anchors[cell.anchor];
        let distance = (value.estimate() - base.estimate()) * cell.direction;
        let sides = [distance - cell.range[0].exp(), cell.range[1].exp() - distance];
        if !sides.iter().all(|side| *side > 1e-13 * value.estimate().abs()) {
            return Ok(false);
        }
        let (origin, vanishing) =
            (origin + cell.direction * distance, Some(if zero.imaginary { Slot::MAX } else { zero.slot }));
        self.anchors.push(Anchor { value, origin, root: Some(root), vanishing });
        for (length, direction) in sides.into_iter().zip([-cell.direction, cell.direction]) {
            self.add_side(self.anchors.len() - 1, direction, length.ln())?;
        }
        Ok(true)
    }

    fn bisect(&mut self, cell: &Cell) -> bool {
        let ([low, high], anchor) = (cell.range, self.anchors[cell.anchor].value.estimate().abs());
        let middle = low.midpoint(high);
        let is_wide = cell.width() > 1e-14 * middle.abs().max(1.0) && cell.width() * high.exp() >= 1e-15 * anchor;
        for range in [[low, middle], [middle, high]].into_iter().filter(|_| is_wide) {
            self.add_disc(Cell::new(cell.anchor, cell.direction, range));
        }
        is_wide
    }

    /// The cells, once all are settled.
    fn run(mut self, reach: Option<f64>) -> Result<std::result::Result<Cover, Gap>> {
        let mut cells = Vec::with_capacity(32);
        while let Some(cell) = self.open.pop() {
            self.parameters.check()?;
            if self.is_settled([cell.mass, cell.wild]) {
                cells.push(cell);
                continue;
            }
            let is_late = cells.len() + self.open.len() > MAX_CELLS;
            let is_last = is_late || self.end(&cell).is_none_or(|(_, l)| l >= FARTHEST - 1e-9);
            let gap = is_last.then(|| (cell.trouble, Cell::new(cell.anchor, cell.direction, cell.range)));
            let goes_on = !is_late
                && match self.end(&cell) {
                    Some((way, l)) => self.deepen(cell, way, l)?,
                    None => self.anchor_zero(&cell)? || self.bisect(&cell),
                };
            if let Some((trouble, cell)) = gap.filter(|_| !goes_on) {
                self.parameters.check()?;
                return Ok(Err(Gap::new(self.own, trouble, self.place(&cell))));
            }
        }
        let far = |cell: &Cell| cell.form.as_ref()?.mass(reach?.max(self.end(cell)?.1));
        match cells.iter().find(|cell| far(cell).is_some_and(|[mass, _]| mass > self.least() + MARGIN)) {
            Some(_) if reach < Some(2.0 * FARTHEST) => Err(Error::Undecided("whether an integral converges")),
            Some(cell) if cell.form.as_ref().and_then(Asymptotic::converges).is_some() => Err(Error::Limit(format!(
                "the integral converges too slowly at {} to be computed; a change of variable may help",
                self.place(cell)
            ))),
            Some(cell) => Ok(Err(Gap::new(self.own, None, self.place(cell)))),
            None => Ok(Ok(Cover { least: self.least(), anchors: self.anchors, cells })),
        }
    }
}

/// What a cover is for.
pub struct Purpose {
    /// The log of the share of the integral that is negligible.
    pub ln_tolerance: f64,
    /// The `ln t` beyond which nothing may be left, if there is one.
    pub reach: Option<f64>,
    pub solve: Solver,
}

impl Enclosed {
    /// Whether one disc shows that a range hides nothing from a short rule, as the function is analytic on it and has
    /// no more than about `exp(ln_mass)` of mass. The range is in the log of the distance from `anchor`, on one side.
    /// It is not known for a function that has no bounds at all.
    pub fn is_modest<R: Real>(
        &self,
        cx: &Context<R>,
        (anchor, direction): (&R, f64),
        [from, to]: [f64; 2],
        ln_mass: f64,
    ) -> Result<Option<bool>> {
        let Some(anchor) = Constant::of(&anchor.clone().into()).filter(|_| self.unknown().is_none()) else {
            return Ok(None);
        };
        let (parameters, width) = (Parameters::new(cx, &self.variable), (to - from).abs());
        let at = Circle::about(anchor, direction, [from, to], STRETCH);
        let mut discs = Interpreter::<Disc>::new(self, &parameters);
        let ln = discs.run(&at, None).and_then(|value| value.times(&at.offset(), &at)?.ln_bound(&at));
        let allowed = ln_mass + if discs.trouble.is_none() { SLACK } else { cx.tolerance().ln() };
        parameters.check().map(|()| Some(ln.is_some_and(|ln| ln + width.ln() <= allowed)))
    }

    /// A cover of the range from the first of some rising points to the last, which may be infinite. Those between are 0 or far apart.
    ///
    /// # Errors
    /// Where the integral diverges, or converges too slowly for the purpose.
    pub fn cover<R: Real>(
        &self,
        cx: &Context<R>,
        points: &[R],
        purpose: &Purpose,
    ) -> Result<std::result::Result<Cover, Gap>> {
        let constant = |x: &R| Constant::of(&x.clone().into()).ok_or(Error::Undecided("the limit of an integral"));
        let base = if let [from, to] = points
            && !to.is_infinite()
            && !from.is_infinite()
        {
            from.clone()
        } else {
            cx.int(0)
        };
        let anchor = |x: &R| {
            Ok(Anchor { value: constant(x)?, origin: (x.clone() - &base).estimate(), root: None, vanishing: None })
        };
        let anchors = points.iter().filter(|x| !x.is_infinite()).map(anchor).collect::<Result<_>>()?;
        let is_lost = |ends: &[R]| {
            let length = ends[1].clone() - &ends[0];
            !ends.iter().any(R::is_infinite) && length.radius().shifted(10) >= length.mag()
        };
        if points.windows(2).any(is_lost) {
            return Err(Error::Undecided("the length of a range"));
        }
        let lengths = points.windows(2).map(|ends| (ends[1].clone() - &ends[0]).mag().ln());
        self.search(
            &Parameters::new(cx, &self.variable),
            anchors,
            points[0].is_infinite(),
            &lengths.collect::<Vec<_>>(),
            purpose,
        )
    }

    /// Compiled once, whatever the scalar. `lengths` are the logs of those between the points.
    fn search(
        &self,
        parameters: &Parameters,
        anchors: Vec<Anchor>,
        starts_endless: bool,
        lengths: &[f64],
        &Purpose { ln_tolerance, reach, solve }: &Purpose,
    ) -> Result<std::result::Result<Cover, Gap>> {
        if let Some(slot) = self.unknown() {
            return Ok(Err(Gap::new(self, Some(Trouble::Unknown(slot)), String::new())));
        }
        let (discs, ends) = (Interpreter::new(self, parameters), Interpreter::new(self, parameters));
        let (open, total) = (BinaryHeap::with_capacity(16), f64::NEG_INFINITY);
        let mut search = Search { own: self, parameters, solve, discs, ends, anchors, open, total, ln_tolerance };
        for (index, &length) in lengths.iter().enumerate() {
            let right = index + 1 - usize::from(starts_endless);
            if right > 0 {
                search.add_side(right - 1, 1.0, length + FIRST_SHARE.ln())?;
            }
            if length.is_finite() || right == 0 {
                search.add_side(right, -1.0, length + (1.0 - FIRST_SHARE).ln())?;
            }
        }
        search.run(reach)
    }
}
