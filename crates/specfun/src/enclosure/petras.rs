//! A partition of an integral's range for Gauss-Legendre rules, with a proved bound on all that they leave out.
//!
//! This is the algorithm of Petras (2002), as in Johansson (2018), in the log of the distance from an end or from a root at which the
//! function breaks. If it is analytic and at most `M` in the ellipse whose foci are a cell's edges and whose semi-axes add up to `ρ`
//! half-widths, the rule of `n ≥ 2` nodes is off by at most `(32 / 15) M ρ^−2n / (1 − ρ^−2)` times the width: Trefethen (2013),
//! theorem 19.3. A disc holds that ellipse. Every other cell is bounded on the real axis, and the last towards each end by [`Orders`].

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::disc::{Circle, Disc};
use super::gap::{Gap, shown};
use super::interpreter::{Interpreter, Solver, Trouble, Zero};
use super::lowering::Enclosed;
use super::number::{Constant, Enclosure};
use super::orders::{Orders, Reach};
use super::parameters::Parameters;
use crate::error::{Error, Result};
use crate::eval::Context;
use crate::expr::{Expr, Symbol};
use crate::scalar::sealed::Scalar;
use crate::scalar::{Ball, Mag, Real, bound};

/// A disc's radius over half its cell's width: the least, and those that are tried for a lower degree.
const STRETCHES: [f64; 6] = [1.5, 2.2, 3.5, 6.0, 16.0, 100.0];
/// The log of how far a bound on a disc may stand above the whole integral.
const SLACK: f64 = 10.0;
/// The log of how far the error of one cell is below the tolerance, since there may be many.
const MARGIN: f64 = 3.0;
/// The work of moving one step of a tape to an anchor, in nanoseconds.
const SIDE_COST: f64 = 2000.0;
const MAX_CELLS: usize = 30_000;
/// The farthest `|u|` at which an end's bound is sought, and that at which it must be negligible.
const FARTHEST: [f64; 2] = [3000.0, 1e200];
/// The `|u|` at which the first cells meet the ends, and the share of a range that belongs to its start. Odd values keep edges off
/// round numbers, where formulas break.
const FIRST_EDGE: f64 = 1.0137;
const FIRST_SHARE: f64 = 0.4871;

/// A range of `u`, and the number of nodes that it needs.
pub(crate) struct Piece {
    pub range: [f64; 2],
    pub degree: u32,
}

/// The integral is within `error` of the sum of the rules for some integrands in `variable`.
pub(crate) struct Partition {
    pub variable: Symbol,
    pub parts: Vec<(Expr, Vec<Piece>)>,
    pub error: Mag,
    pub is_real: bool,
}

/// The function at `anchor + width exp(u)`.
struct Side<'a> {
    own: Enclosed,
    parameters: Parameters<'a>,
    anchor: Expr,
    width: Expr,
    /// 1 if the integral runs away from the anchor, and else −1.
    way: i32,
    /// The anchor, the width, and a bound on its size.
    constants: [Constant; 2],
    scale: Mag,
}

struct Cell {
    side: usize,
    range: [f64; 2],
    /// A bound on the integral of the function's size. If it is analytic, this holds for the largest size on the disc.
    mass: Mag,
    /// Roughly what it would be if the function were everywhere as at its centre.
    centre: Mag,
    is_analytic: bool,
    is_real: bool,
    trouble: Option<Trouble>,
}

impl Cell {
    fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }
}

/// The heaviest comes first. Of those with no bound the narrowest does, so that a stretch with none is soon known.
impl Ord for Cell {
    fn cmp(&self, other: &Self) -> Ordering {
        self.mass
            .partial_cmp(&other.mass)
            .unwrap_or(Ordering::Equal)
            .then_with(|| other.width().total_cmp(&self.width()))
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

impl Side<'_> {
    /// A cell by its disc, and roughly the log of the integrand's size at its centre if that shows.
    fn disc(&self, side: usize, range: [f64; 2], stretch: f64) -> (Cell, Option<f64>) {
        let (at, mut discs) =
            (Circle::about(0.0.into(), 1.0, range, stretch), Interpreter::<Disc>::new(&self.own, &self.parameters));
        let value = discs.run(&at, None).and_then(|value| value.times(&at.offset(), &at));
        let height = value.and_then(|value| value.ln_bound(&at)).map_or(Mag::INFINITE, Mag::exp) * self.scale;
        let (trouble, is_real) = (discs.trouble, value.is_some_and(|value| value.is_real()));
        let mass = if range[0] == range[1] { height } else { height * (range[1] - range[0]) };
        let cell = Cell {
            side,
            range,
            mass,
            centre: mass,
            is_analytic: trouble.is_none() && !at.is_axial.get(),
            is_real,
            trouble,
        };
        (cell, value.and_then(|value| value.ln_centre()).map(|ln| ln + self.scale.ln()))
    }

    /// The cell from `u` to an end.
    fn end(&self, side: usize, u: f64) -> Cell {
        let (at, mut ends) =
            (Reach { way: u.signum() as i64, l: u.abs() }, Interpreter::<Orders>::new(&self.own, &self.parameters));
        let form = ends.run(&at, None).and_then(|value| value.times(&Orders::input(&at)?, &at));
        let mass = form.as_ref().and_then(|form| form.mass(at.l)).unwrap_or(Mag::INFINITE) * self.scale;
        let range = if u > 0.0 { [u, f64::INFINITY] } else { [f64::NEG_INFINITY, u] };
        Cell {
            side,
            range,
            mass,
            centre: mass,
            is_analytic: false,
            is_real: form.is_some_and(|form| form.is_real()),
            trouble: ends.trouble,
        }
    }

    /// The integrand's size at one point.
    fn height(&self, u: f64) -> Option<Mag> {
        let value = self.parameters.at(&self.own.variable, u, self.own.tape.written(self.own.value)?)?;
        Some(Mag::exp(Disc::constant(value).upper() + u) * self.scale)
    }

    fn at(&self, u: f64) -> Expr {
        &self.anchor + &self.width * Expr::binary(u).exp()
    }
}

struct Search<'a> {
    own: &'a Enclosed,
    cx: &'a Context<Ball>,
    variable: &'a Symbol,
    parameters: Parameters<'a>,
    solve: Solver,
    sides: Vec<Side<'a>>,
    open: BinaryHeap<Cell>,
    /// The largest mass that a cell is known to have, roughly.
    total: Mag,
    /// The same from values alone, where that came from a bound.
    size: Mag,
}

impl Search<'_> {
    fn least(&self) -> Mag {
        self.size * self.cx.tolerance() * Mag::exp(-MARGIN)
    }

    fn add_disc(&mut self, side: usize, range: [f64; 2]) {
        let (own, middle) = (&self.sides[side], range[0].midpoint(range[1]));
        let (mut cell, level) = own.disc(side, range, STRETCHES[0]);
        if cell.is_analytic && cell.mass > self.least() && cell.mass.is_finite() {
            cell.centre = level.map_or_else(|| own.disc(side, [middle; 2], 1.0).0.mass, Mag::exp) * cell.width();
            if cell.centre > self.total && cell.centre.is_finite() && cell.mass <= cell.centre * Mag::exp(SLACK) {
                // Where only a bound is known, the tolerance must come from a value.
                let value = level.is_none().then(|| own.height(middle)).flatten();
                let size = value.map_or(cell.centre, |height| (height * cell.width()).max(cell.centre.shifted(-100)));
                (self.total, self.size) = (cell.centre, self.size.max(size.min(cell.centre)));
            }
        }
        self.open.push(cell);
    }

    fn add_side(&mut self, [anchor, width]: [Expr; 2], way: i32, zero: Option<Zero>, is_endless: bool) -> Result<()> {
        self.cx.spend(SIDE_COST * (10 + self.own.value) as f64)?;
        let unknown = || self.parameters.cause.get().cloned().unwrap_or(Error::Undecided("the limit of an integral"));
        let constant = |x: &Expr| self.parameters.value(x).filter(|own| own.ln.is_finite()).ok_or_else(unknown);
        let constants = [constant(&anchor)?, constant(&width)?];
        let scale = Mag::exp(Disc::constant(constants[1]).upper());
        let own =
            self.own.about(self.variable, [&anchor, &width], zero, &|x| self.parameters.sign(x)).ok_or_else(unknown)?;
        let (side, parameters) = (self.sides.len(), Parameters::new(self.cx, self.variable));
        self.sides.push(Side { own, parameters, anchor, width, way, constants, scale });
        let top = if is_endless { 1.1 * FIRST_EDGE } else { 0.0 };
        self.add_disc(side, [-FIRST_EDGE, top]);
        self.open.extend([-FIRST_EDGE, top].into_iter().filter(|u| *u != 0.0).map(|u| self.sides[side].end(side, u)));
        Ok(())
    }

    /// Moves the edge of a last cell towards its end, as far as it needs to have a bound. It is false if it can go no farther.
    fn deepen(&mut self, cell: &Cell) -> bool {
        let u = cell.range[usize::from(cell.range[0].is_infinite())];
        let farthest = FARTHEST[usize::from(cell.mass.is_finite())];
        let edges = std::iter::successors(Some(2.0 * u), |u| Some(2.0 * u)).take_while(|u| u.abs() < farthest);
        let mut ends = edges.take(12).map(|edge| (edge, self.sides[cell.side].end(cell.side, edge)));
        let Some((edge, end)) = ends.find(|(_, end)| end.mass.is_finite()) else { return false };
        self.add_disc(cell.side, [u.min(edge), u.max(edge)]);
        self.open.push(end);
        true
    }

    /// Takes a cell as two sides of the simple zero in it, if it has one. The zero need not be inside for their sum to be right.
    fn split_at_zero(&mut self, cell: &Cell) -> Result<bool> {
        let side = &self.sides[cell.side];
        let [anchor, width] = side.constants;
        let range = cell.range.map(|u| u + side.scale.ln());
        let at = Circle::about(anchor, width.middle.re.signum(), range, STRETCHES[0]);
        let is_wide = cell.width() * range[0].exp() > 1e-11 * at.at(0.0).abs();
        if !is_wide || !matches!(cell.trouble, Some(Trouble::Zero(_) | Trouble::Cut(_))) {
            return Ok(false);
        }
        let mut discs = Interpreter::<Disc>::new(self.own, &self.parameters);
        discs.run(&at, None);
        let Some((zero, root)) = discs.zero(&at).and_then(|zero| Some((zero, zero.root(self.own, self.solve)?))) else {
            return Ok(false);
        };
        for (edge, way) in [(side.at(cell.range[0]), -side.way), (side.at(cell.range[1]), side.way)] {
            self.add_side([root.clone(), edge - &root], way, Some(zero), false)?;
        }
        Ok(true)
    }

    fn bisect(&mut self, cell: &Cell) -> bool {
        let [low, high] = cell.range;
        let middle = low.midpoint(high);
        let is_wide = cell.width() > 1e-14 * middle.abs().max(1.0);
        [[low, middle], [middle, high]]
            .into_iter()
            .filter(|_| is_wide)
            .for_each(|range| self.add_disc(cell.side, range));
        is_wide
    }

    fn failure(&self, cell: &Cell) -> Error {
        let side = &self.sides[cell.side];
        let u = if cell.range[1].is_infinite() { cell.range[1] } else { cell.range[0] };
        let place = side.constants[0].estimate() + side.constants[1].estimate() * u.exp();
        let place = format!("{} = {}", self.own.variable.name(), shown(place));
        let gap = Gap::new(self.own, self.own.unknown().map(Trouble::Unknown), place);
        side.parameters.cause.get().cloned().unwrap_or_else(|| Error::Unproved(format!("an integral: {gap}")))
    }

    /// The cells, once each is negligible, or analytic and of modest size.
    fn cells(&mut self) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        while let Some(cell) = self.open.pop() {
            self.sides[cell.side].parameters.check()?;
            // One that is negligible at its centre may be so on its halves.
            let is_modest = cell.mass <= self.total * Mag::exp(SLACK)
                && (cell.mass <= cell.centre * Mag::exp(SLACK) || cell.centre > self.least());
            if cell.mass <= self.least() || (cell.is_analytic && is_modest) {
                cells.push(cell);
                continue;
            }
            let goes_on = cells.len() + self.open.len() < MAX_CELLS
                && self.own.unknown().is_none()
                && if cell.width().is_infinite() {
                    self.deepen(&cell)
                } else {
                    self.split_at_zero(&cell)? || self.bisect(&cell)
                };
            if !goes_on {
                self.sides[cell.side].parameters.check()?;
                return Err(self.failure(&cell));
            }
        }
        Ok(cells)
    }

    /// The fewest nodes that a disc shows a cell to need, and their error. There are four counts to a doubling.
    fn rule(&self, cell: &Cell) -> (u32, Mag) {
        let by_disc = |stretch: f64, mass: Mag| {
            let ln_rho = stretch.acosh() * (1.0 - 1e-12);
            let first = mass * (32.0 / 15.0 / -(-2.0 * ln_rho).exp_m1());
            let least = ((first / self.least()).ln() / (2.0 * ln_rho)).ceil().clamp(2.0, 1e6) as u32;
            let degree = least.next_multiple_of((least.next_power_of_two() / 8).max(2));
            (degree, first * Mag::exp(-2.0 * ln_rho * f64::from(degree)))
        };
        let mut best = by_disc(STRETCHES[0], cell.mass);
        for &stretch in &STRETCHES[1..] {
            let (wider, _) = self.sides[cell.side].disc(cell.side, cell.range, stretch);
            match wider.is_analytic.then(|| by_disc(stretch, wider.mass)) {
                Some(rule) if rule.0 <= best.0 && rule.1.is_finite() => best = rule,
                _ => break,
            }
        }
        best
    }
}

impl Enclosed {
    /// The partition of the range from the first of some rising points to the last, of which only those two may be `infinite`.
    pub(crate) fn partition(&self, cx: &Context<Ball>, points: &[(Expr, bool)], solve: Solver) -> Result<Partition> {
        let (variable, parameters) = (&Symbol::new("u"), Parameters::new(cx, &self.variable));
        let (sides, open, total) = (Vec::new(), BinaryHeap::new(), Mag::ZERO);
        let mut search = Search { own: self, cx, variable, parameters, solve, sides, open, total, size: total };
        for [from, to] in points.array_windows() {
            let (is_endless, length) = (from.1 || to.1, &to.0 - &from.0);
            for ((anchor, _), way, share) in [(from, 1, FIRST_SHARE.into()), (to, -1, Expr::from(FIRST_SHARE) - 1)]
                .into_iter()
                .filter(|own| !own.0.1)
            {
                search.add_side(
                    [anchor.clone(), if is_endless { way.into() } else { &length * share }],
                    way,
                    None,
                    is_endless,
                )?;
            }
        }
        let cells = search.cells()?;
        let integrand = |side: &Side| {
            let body = side.own.tape.written(side.own.value).ok_or(Error::Undecided("the form of an integrand"))?;
            Ok((body * Expr::from(variable).exp() * (&side.width * side.way), Vec::new()))
        };
        let (mut parts, mut error) = (search.sides.iter().map(integrand).collect::<Result<Vec<_>>>()?, Mag::ZERO);
        for cell in &cells {
            let (degree, left_out) = if cell.mass <= search.least() { (0, cell.mass) } else { search.rule(cell) };
            parts[cell.side].1.extend((degree > 0).then_some(Piece { range: cell.range, degree }));
            error += left_out;
        }
        search.sides.iter().try_for_each(|side| side.parameters.check())?;
        let error = error.max(search.least());
        Ok(Partition { variable: variable.clone(), parts, error, is_real: cells.iter().all(|cell| cell.is_real) })
    }

    /// Whether the function is proved to be continuous on a ball.
    pub(crate) fn is_continuous(&self, cx: &Context<Ball>, x: &Ball) -> Result<bool> {
        let exact = |x: Ball| x.float().to_rational().map(Expr::from);
        let (variable, reach) = (&Symbol::new("u"), Ball::new(x.radius().shifted(3).to_float(), Mag::ZERO));
        let (anchor, width) = if x.radius().shifted(3) < x.mag() {
            (x.constant(0), x.clone().midpoint())
        } else {
            (-reach.clone() * 4, reach * 4)
        };
        let half = (bound(&(x.clone() - &anchor - &width)).shifted(1) / width.mag()).to_f64();
        let parameters = Parameters::new(cx, variable);
        let moved = exact(anchor)
            .zip(exact(width))
            .and_then(|(anchor, width)| self.about(variable, [&anchor, &width], None, &|x| parameters.sign(x)));
        let Some(moved) = moved.filter(|_| x.radius().is_finite()) else { return Ok(false) };
        let (at, mut discs) =
            (Circle::about(0.0.into(), 1.0, [-half, half], 1.0), Interpreter::<Disc>::new(&moved, &parameters));
        let is_bounded = discs.run(&at, None).is_some();
        parameters.check().map(|()| is_bounded && discs.trouble.is_none())
    }
}
