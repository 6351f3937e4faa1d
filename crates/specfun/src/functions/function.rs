//! A user's function of one variable, and its values from a tape.

use crate::error::Result;
use crate::eval::{Context, Trace};
use crate::expr::{Expr, Notation, Symbol};
use crate::scalar::{Complex, Real};
use crate::tape::{Batch, Detail, Lanes, Machine, Number, Scaled, Slot, Tape, WIDTH};

/// A function of one variable. A closure over `&Expr` converts to it.
#[derive(Clone, Debug)]
pub struct Function {
    pub(super) variable: Symbol,
    pub(super) body: Expr,
}

impl Function {
    /// `variable -> body`.
    pub fn new(variable: &Symbol, body: impl Into<Expr>) -> Self {
        Self { variable: variable.clone(), body: body.into() }
    }

    /// Its variable.
    pub fn variable(&self) -> &Symbol {
        &self.variable
    }

    /// Its value, in that variable.
    pub fn body(&self) -> &Expr {
        &self.body
    }

    /// How it is written.
    pub fn notation(&self) -> Notation {
        Notation::Function(self.variable.clone(), self.body.clone())
    }
}

impl<F: FnOnce(&Expr) -> Expr> From<F> for Function {
    fn from(function: F) -> Self {
        let variable = Symbol::new("t");
        Self { body: function(&Expr::from(&variable)), variable }
    }
}

/// A function on a tape.
pub(super) struct Compiled {
    variable: Symbol,
    tape: Tape,
    value: Slot,
}

impl Compiled {
    pub fn new(f: &Function, range: Option<&[Expr; 2]>) -> Self {
        let mut tape = Tape::new(vec![f.variable.clone()]);
        Self { variable: f.variable.clone(), value: tape.lower(&f.body, range), tape }
    }
}

/// A function at one scalar, with its parameters' values.
pub(super) struct Sampler<'a, R> {
    compiled: &'a Compiled,
    machine: Machine<R, Complex<R>>,
    batch: Option<Batch>,
}

impl<'a, R: Real> Sampler<'a, R> {
    pub fn new(compiled: &'a Compiled, cx: &Context<R>) -> Self {
        // With a symbol bound, a constant may overflow on the way to a tiny value, as the rest of an integrand may.
        let machine = Machine::new(&cx.with(&compiled.variable, cx.int(0)));
        let batch = Detail::of::<R>().filter(|_| compiled.tape.is_elementary(compiled.value)).map(Batch::new);
        Self { compiled, machine, batch }
    }

    /// The function in balls of this precision.
    pub fn in_balls(&self, bits: u32) -> Sampler<'a, crate::scalar::Ball> {
        let cx = self.machine.cx();
        Sampler::new(self.compiled, &cx.proof().map_or_else(|| cx.balls(bits), |cx| cx.at_bits(bits)))
    }

    /// The value at `x`, at the precision of `x` if that is the higher, and the branches taken.
    pub fn at(&mut self, x: R) -> Result<(Complex<R>, Trace)> {
        let (Compiled { tape, value, .. }, cx) = (self.compiled, self.machine.cx());
        if x.bits() > cx.bits() {
            return Self::new(self.compiled, &cx.at_bits(x.bits())).at(x);
        }
        let (value, trace) = cx.session().clone().tracing(|| self.machine.run(tape, *value, &[x][..]).cloned());
        Ok((value?, trace))
    }

    /// The real value at `x`, with no limit on the range of the steps to it.
    pub fn without_range(&self, x: R) -> Result<R> {
        let (Compiled { tape, value, .. }, cx) = (self.compiled, self.machine.cx().at_bits(x.bits()));
        cx.untraced(|| Ok(Machine::<R, Scaled<R>>::new(&cx).run(tape, *value, &[x][..])?.real()))
    }

    pub fn has_batches(&self) -> bool {
        self.batch.is_some()
    }

    /// The values at a batch of points, and the branches that they took if all took the same.
    pub fn batch(&mut self, points: Lanes) -> Result<Option<(Lanes, Option<u64>)>> {
        let Some(batch) = &mut self.batch else { return Ok(None) };
        let values = batch.run(&self.compiled.tape, self.compiled.value, &mut [points], &mut self.machine)?;
        Ok(Some((values, batch.branches())))
    }

    /// Visits the value at each whole number of a range, in order.
    pub fn each(&mut self, range: std::ops::Range<i64>, visit: &mut dyn FnMut(i64, Complex<R>)) -> Result<()> {
        for start in range.clone().step_by(WIDTH) {
            let block = start..range.end.min(start + WIDTH as i64);
            let points = Detail::of::<R>().map(|detail| Lanes::exact(block.clone().map(|k| k as f64), detail));
            let values = points.map(|points| self.batch(points)).transpose()?.flatten();
            let usable = values.as_ref().map_or(0, |(values, _)| values.usable());
            for (lane, k) in block.enumerate() {
                let quick =
                    values.as_ref().filter(|_| usable >> lane & 1 == 1).map(|(values, _)| values.get::<R>(lane));
                visit(
                    k,
                    quick.map_or_else(
                        || self.at(self.machine.cx().point(k as f64)).map(|own| own.0),
                        |x| Ok(x.into()),
                    )?,
                );
            }
        }
        Ok(())
    }
}
