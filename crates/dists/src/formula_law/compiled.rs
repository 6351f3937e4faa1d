//! A law's formula on a tape, with the places at which it is not smooth.

use std::sync::OnceLock;

use specfun::enclosure::Enclosed;
use specfun::tape::{Hint, Logs, Output, Tape, linear, place};
use specfun::{Double, Function, Incomplete, View, beta, gamma, slope, solve};

use super::stretch::{Stretch, grid};
use crate::law::{Forms, Kind};
use crate::measures::pointwise::Measure;
use crate::{Beta, Context, Error, Expr, Gamma, Law, Normal, Notation, Real, Result, Symbol, Tail};

/// The limits on the parts of a formula, and of its derivative.
const MAX_PARTS: [u32; 2] = [5000, 200_000];
/// The limit on the work of checking a formula, in rough seconds.
pub(super) const CHECKING_WORK: f64 = 10.0;

/// What a formula gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Given {
    Tail(Tail),
    Hazard,
    Density,
}

impl Given {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tail(Tail::Upper) => "FromSurvival",
            Self::Tail(Tail::Lower) => "FromCdf",
            Self::Hazard => "FromHazard",
            Self::Density => "FromDensity",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Tail(Tail::Upper) => "the survival function",
            Self::Tail(Tail::Lower) => "the distribution function",
            Self::Hazard => "the hazard",
            Self::Density => "the density",
        }
    }
}

/// What a compiled formula can give the log of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quantity {
    /// The formula itself if it is a hazard or a density, and else the density.
    Rate,
    /// These two are there only if the formula is a tail.
    Tail(Tail),
    Hazard,
}

impl Quantity {
    pub fn is_good<R: Real>(self, cx: &Context<R>, log: &R) -> bool {
        cx.is_settled(log, matches!(self, Self::Tail(_)))
    }
}

/// A place near which there is mass.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub stretch: usize,
    pub u: f64,
    pub time: f64,
    /// The log of the rate, on the scale of the coordinate.
    pub level: f64,
}

/// What is known of where a formula has its mass.
#[derive(Clone)]
pub(super) struct Survey {
    /// The chief one comes first.
    pub peaks: Vec<Peak>,
    /// Why there may be others, if the formula has no bounds.
    pub gap: Option<String>,
}

/// The log of a tail, or with none of the density, of one of a formula's laws.
#[derive(Clone, PartialEq)]
pub(super) struct Call {
    pub law: usize,
    pub tail: Option<Tail>,
    /// Whether it is taken at the time itself.
    pub at_time: bool,
}

/// What the lowering of a formula finds in it.
#[derive(Default)]
struct Parts {
    laws: Vec<Law>,
    calls: Vec<Call>,
    /// Functions of time at whose zeros one of the laws is not smooth.
    switches: Vec<Expr>,
}

/// An incomplete function as a tail of a law, which has logs and quick derivatives.
fn as_tail(function: Incomplete, x: &Expr) -> Option<Expr> {
    let erfc = || Some(2 * Normal::new(0, Expr::from(0.5).sqrt()).ok()?.sf(x));
    match function {
        Incomplete::GammaLower(a) => Some(gamma(a) * Gamma::new(a, 1).ok()?.cdf(x)),
        Incomplete::GammaUpper(a) => Some(gamma(a) * Gamma::new(a, 1).ok()?.sf(x)),
        Incomplete::BetaLower(a, b) => Some(beta(a, b) * Beta::new(a, b).ok()?.cdf(x)),
        Incomplete::Erfc => erfc(),
        Incomplete::Erf => Some(1 - erfc()?),
    }
}

/// A measure of another formula's law in full, so that the whole runs in batches. Each level of such laws multiplies
/// the length, so there may be two.
fn written_out(law: &Law, tail: Option<Tail>, t: &Expr) -> Option<Expr> {
    let is_typed = |law: &Law| law.kind() == Kind::Formula;
    (is_typed(law) && !law.parts().iter().flat_map(Law::parts).any(|part| is_typed(&part))).then_some(())?;
    let rebuild = |call: &Expr, write: &dyn Fn(&Expr) -> Option<Expr>| {
        let own = call
            .downcast::<Measure>()
            .filter(|own| own.law.symbols().iter().all(|name| law.symbols().contains(name)))?;
        Some(own.law.measure(own.logarithm()?, &write(&own.t)?))
    };
    let of = |tail| law.expansion(tail, t)?.written_out(&rebuild);
    of(tail).or_else(|| Some(1 - of(Some(tail?.other()))?))
}

impl Parts {
    fn hint(&mut self, call: &Expr, time: &Symbol, support: &[Expr; 2]) -> Option<Hint> {
        let is_fixed = |x: &Expr| !x.symbols().contains(time);
        if is_fixed(call) {
            let own @ Measure { law, t, .. } = call.downcast::<Measure>()?;
            let log = own.logarithm()??;
            return Some(Hint::Same(if log == Tail::Upper { law.logsf(t) } else { law.logcdf(t) }.exp()));
        }
        match call.view() {
            View::Incomplete(Incomplete::GammaLower(a) | Incomplete::GammaUpper(a), _) if !is_fixed(a) => return None,
            View::Incomplete(Incomplete::BetaLower(a, b), _) if !is_fixed(a) || !is_fixed(b) => return None,
            View::Incomplete(function, x) => return as_tail(function, x).map(Hint::Same),
            _ => {}
        }
        let measure = call.downcast::<Measure>().filter(|own| !own.law.symbols().contains(time))?;
        let (Some(tail), Measure { law, t, .. }) = (measure.logarithm(), measure) else {
            return measure.definition().map(Hint::Same);
        };
        for point in law.support().iter().cloned().chain(law.breakpoints()).filter(|point| !point.is_infinite()) {
            place(&mut self.switches, &(t - point), Expr::eq);
        }
        let own = Call { law: place(&mut self.laws, law, Law::is), tail, at_time: t.as_symbol() == Some(time) };
        // A form has no test, so it must hold at every time. Only the law's own code keeps the digits beside an end but 0.
        let holds = |forms: &Forms| {
            let starts = forms.ends[0] == -Expr::infinity()
                || (forms.ends[0] == 0.into() && support[0].compare(&0.into()).is_ok_and(|order| order.is_ge()));
            own.at_time && starts && forms.ends[1].is_infinite() && forms.margins.is_empty()
        };
        if let Some(form) = law.forms(t).filter(holds).and_then(|forms| forms.of(tail).cloned()) {
            return Some(Hint::Same(form));
        }
        if let Some(form) = (own.at_time && law.support() == support).then(|| written_out(law, tail, t)).flatten() {
            return Some(Hint::Same(form));
        }
        let end = law.end(Tail::Upper);
        let index = place(&mut self.calls, &own, Call::eq);
        Some(Hint::Hosted(index, [t.clone(), if end.is_infinite() { t.clone() } else { end - t }]))
    }
}

/// A time, for a message.
pub(super) fn shown(x: f64) -> String {
    let rounded: f64 = format!("{x:.5e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// The times at which a function with no other symbol changes sign.
fn zeros(function: &Expr, time: &Symbol, support: &[Expr; 2]) -> Vec<Expr> {
    let cx = Context::<Double>::limited(CHECKING_WORK);
    let stretches = Stretch::all(&cx, support, &[]).ok().filter(|_| function.symbols() == [time.clone()]);
    let times =
        stretches.iter().flatten().flat_map(|stretch| grid().map(|u| stretch.unfold(&u.into()).0.x().estimate()));
    let sign =
        |x: f64| Some((x, cx.with(time, x.into()).real(function).ok()?.sign().ok().filter(|sign| sign.is_ne())?));
    let signs: Vec<_> = times.filter_map(sign).collect();
    let changes = signs.windows(2).filter(|pair| pair[0].1 != pair[1].1);
    changes.map(|pair| solve(Function::new(time, function), Expr::binary(pair[0].0), Expr::binary(pair[1].0))).collect()
}

pub(super) struct Compiled {
    pub given: Given,
    pub function: Function,
    pub support: [Expr; 2],
    pub breakpoints: Vec<Expr>,
    pub symbols: Vec<Symbol>,
    pub tape: Tape,
    /// The laws whose measures the formula has, and those measures that have code of their own.
    pub laws: Vec<Law>,
    pub calls: Vec<Call>,
    outputs: Vec<Output>,
    /// The terms of the sums in the rate.
    pub terms: Vec<Output>,
    /// For a formula with no free symbols, what its survey found.
    pub survey: OnceLock<Survey>,
    /// The formula itself if it is a hazard or a density, and else the density.
    pub rate: Expr,
    enclosed: OnceLock<Enclosed>,
    pub exponents: [OnceLock<Option<Expr>>; 2],
}

impl Compiled {
    pub fn new(given: Given, function: Function, support: [Expr; 2]) -> Result<Self> {
        let (time, body) = (function.variable(), function.body());
        let too_long = |limit: u32| Error::Limit(format!("{}: a formula may have at most {limit} parts", given.name()));
        let checked = |expr: Expr, limit: u32| expr.is_within(&mut { limit }).then_some(expr).ok_or(too_long(limit));
        let mut quantities = vec![checked(body.clone(), MAX_PARTS[0])?];
        if let Given::Tail(tail) = given {
            let slope = checked(slope(body, time), MAX_PARTS[1])?;
            let [density, lower, upper] =
                if tail == Tail::Lower { [slope, body.clone(), 1 - body] } else { [-slope, 1 - body, body.clone()] };
            quantities = vec![density.clone(), lower, upper.clone(), density / upper];
        }
        let (mut tape, mut parts) = (Tape::new(vec![time.clone()]), Parts::default());
        let mut hint = |call: &Expr| parts.hint(call, time, &support);
        let mut logs = Logs::new(&mut tape, &support, &mut hint);
        let (mut outputs, terms) = (vec![logs.output(&quantities[0])], logs.terms());
        outputs.extend(quantities[1..].iter().map(|quantity| logs.output(quantity)));
        let (switches, mut breakpoints) = (logs.switches, Vec::new());
        let Parts { laws, calls, switches: edges } = parts;
        for switch in switches.iter().chain(&edges) {
            let found = linear(switch, time).map_or_else(|| zeros(switch, time, &support), |(zero, _)| vec![zero]);
            found.iter().for_each(|zero| _ = place(&mut breakpoints, zero, Expr::eq));
        }
        let all = (body + &support[0] + &support[1]).symbols().to_vec();
        let symbols = all.into_iter().filter(|symbol| symbol != time).collect();
        let ((survey, enclosed, exponents), rate) = (Default::default(), quantities.swap_remove(0));
        Ok(Self {
            given,
            function,
            support,
            breakpoints,
            symbols,
            tape,
            laws,
            calls,
            outputs,
            terms,
            survey,
            rate,
            enclosed,
            exponents,
        })
    }

    /// The rate, ready to be bounded over ranges.
    pub fn enclosed(&self) -> &Enclosed {
        self.enclosed.get_or_init(|| Enclosed::new(self.function.variable(), &self.rate))
    }

    pub fn output(&self, quantity: Quantity) -> Output {
        self.outputs[match quantity {
            Quantity::Rate => 0,
            Quantity::Tail(tail) => 1 + tail as usize,
            Quantity::Hazard => 3,
        }]
    }

    pub fn notation(&self) -> Notation {
        let usual = self.support == [0.into(), Expr::infinity()];
        let support = (!usual).then(|| Notation::Tuple(self.support.iter().map(Notation::from).collect()));
        Notation::Call(self.given.name(), std::iter::once(self.function.notation()).chain(support).collect())
    }

    pub fn at(&self, time: f64) -> String {
        format!("at {} = {}", self.function.variable().name(), shown(time))
    }

    pub fn refusal(&self, fault: impl std::fmt::Display) -> Error {
        Error::domain(self.given.name(), format!("{} {fault}", self.given.noun()))
    }
}
