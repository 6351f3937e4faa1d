//! One term of a sum, or factor of a product, with its tables.

use std::cell::OnceCell;
use std::rc::Rc;

use specfun::convolution::{Table, Tabled};

use crate::measures::integrate::suggest;
use crate::measures::stretch::{Operation, Stretch};
use crate::{Bound, Law, Mark, Real, Result, Tail};

pub(super) struct Term<R> {
    pub law: Rc<Bound<R>>,
    pub stretches: Vec<Rc<Stretch<R>>>,
    /// For each stretch, the tables of the lower tail, the upper tail and the density.
    tables: Vec<[OnceCell<Table>; 3]>,
}

impl<R: Real> Term<R> {
    pub fn new(law: &Rc<Bound<R>>, operation: Operation) -> Result<Self> {
        let (cx, own): (_, &Law) = (&law.cx, law.law());
        let mut knots = vec![law.end(Tail::Lower).clone(), law.end(Tail::Upper).clone()];
        own.breakpoints().iter().try_for_each(|place| suggest(cx, &mut knots, place))?;
        let is_near = |mark: &Mark<R>| !operation.position(mark.value()).is_infinite();
        let mut peaks = own.landmarks().iter().map(|place| Mark::new(cx, place)).collect::<Result<Vec<_>>>()?;
        peaks.retain(is_near);
        let stretch = |ends: &[Mark<R>]| {
            Stretch::new(cx, operation, [0, 1].map(|end| Some(ends[end].clone()).filter(is_near)), &peaks, |at| {
                law.ln_pdf(at)
            })
            .map(Rc::new)
        };
        let stretches = knots.windows(2).map(stretch).collect::<Result<Vec<_>>>()?;
        Ok(Self { law: law.clone(), tables: stretches.iter().map(|_| Default::default()).collect(), stretches })
    }

    /// Knot `index`, counted from the start of the support, unless it is infinitely far away.
    pub fn knot(&self, index: usize) -> Option<&Mark<R>> {
        self.stretches.get(index).map_or_else(|| self.stretches[index - 1].ends[1].as_ref(), |own| own.ends[0].as_ref())
    }

    /// The table of a tail on one stretch, or with no tail that of the density.
    pub fn table(&self, index: usize, tail: Option<Tail>) -> Table {
        let make = || {
            let (law, stretch) = (self.law.clone(), self.stretches[index].clone());
            let (peaks, centre) = (stretch.peaks.clone(), stretch.centre);
            let log = move |u: R| {
                let (at, ln_slope) = stretch.point(u);
                tail.map_or_else(|| Ok(law.ln_pdf(&at)? + ln_slope), |tail| law.ln_tail(tail, &at))
            };
            let tabled = tail.map_or(Tabled::Density, |tail| [Tabled::Rising, Tabled::Falling][tail as usize]);
            Table::new(&self.law.cx, tabled, &peaks, centre, Box::new(log))
        };
        self.tables[index][tail.map_or(2, |tail| tail as usize)].get_or_init(make).clone()
    }
}
