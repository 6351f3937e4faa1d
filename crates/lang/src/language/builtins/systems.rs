//! Systems, and what their components mean to them.

use dists::{Law, Result};
use systems::{Copies, Importance, Joint, Network, Reduction, Structure};

use super::table;
use crate::language::value::{Builtin, Value};

/// One argument of a system.
pub enum Part {
    Joint(Joint),
    Aging(Copies),
    /// A fixed probability, or a subsystem that has one.
    Fixed(Network),
}

pub const SYSTEMS: &[Builtin] = table! { call -> Law;
    series(D: Parts [Repeats]),
        "The system that works while all its components do. In any system but cold standby, one joint law may stand for them all, \
        and a number is a component that works with that probability.",
        system(D, Joint::series, systems::series, Network::series)?;
    parallel(D: Parts [Repeats]), "The system that works while any component does.", system(D, Joint::parallel, systems::parallel, Network::parallel)?;
    k_out_of_n(k: Count, D: Parts [Repeats]), "The system that works while k components do.", {
        let k = k as usize;
        system(D, |joint| joint.k_out_of_n(k), |parts| systems::k_out_of_n(k, parts), |parts| Network::k_out_of_n(k, parts))?
    };
    coherent(paths: Paths, D: Parts [Repeats]), "The system with these minimal path sets, such as `[[1, 2], [1, 3]]`.",
        system(D, |joint| joint.coherent(&paths), |parts| systems::coherent(&paths, parts), |parts| Network::coherent(&paths, parts))?;
    cold_standby(D: Components [Repeats]), "The system whose components' lifetimes add.", systems::cold_standby(D.concat())?;
    copies(D: Component, n: Count) -> Copies, "n independent components, in any system or product.", match D {
        Failing::Law(law) => Value::Copies(systems::copies(&law, n)),
        Failing::Network(own) => Value::List(own.copies(n)?.into_iter().map(Value::Network).collect()),
    };
    importance(system: System, i: Count, t: Number, kind: Word [Quoted("birnbaum")]) -> Number,
        "The importance of component i at time t: \"birnbaum\", \"criticality\", \"fussell_vesely\", \"raw\" or \"rrw\". \
        Components count from 1 as they are written, through all subsystems.",
        system.importance(i as usize, t, kind.choice(Importance::NAMES)?);
    cut_sets(system: System) -> Sets, "The least sets of components whose failure fails the system.", listed(&system.cut_sets()?);
    path_sets(system: System) -> Sets, "The least sets of components that keep it working.", listed(&system.path_sets()?);
    incidence(causes: Laws, i: Count, t: Number) -> Number, "The probability that the i-th of some independent causes is the first to fail, and fails by t.",
        systems::incidence(&causes, i as usize, t);
    survivor_equivalence(improved: Law, original: Law, t: Number) -> Number, "The ratio of two survival functions.",
        systems::survivor_equivalence(&improved, &original, t);
    equivalence_factor(component: Law, structure: Word, reduced: Count, duplicated: Count, t: Number, reduction: Word [Quoted("time")]) -> Number,
        "The rho at which reducing so many components equals hot-duplicating so many, in a \"series\" or \"parallel\" structure. \
        Reduction is `scale(D, 1 / rho)`, or with \"hazard\" it is `scale_hazard(D, rho)`.",
        systems::equivalence_factor(&component, structure.choice(STRUCTURES)?, reduced, duplicated, t, reduction.choice(REDUCTIONS)?);
};

const STRUCTURES: &[(&str, Structure)] = &[("series", Structure::Series), ("parallel", Structure::Parallel)];
const REDUCTIONS: &[(&str, Reduction)] = &[("time", Reduction::Time), ("hazard", Reduction::Hazard)];

/// What has a probability of having failed by a time.
pub enum Failing {
    Law(Law),
    Network(Network),
}

fn listed(sets: &[Vec<usize>]) -> Value {
    Value::Text(format!("{sets:?}").into())
}

/// A system of one joint law, of independent lifetimes, or of components of which some do not age.
fn system(
    arguments: Vec<Vec<Part>>,
    dependent: impl Fn(&Joint) -> Result<Law>,
    independent: impl Fn(Vec<Copies>) -> Result<Law>,
    mixed: impl Fn(Vec<Network>) -> Result<Network>,
) -> Result<Value> {
    let parts: Vec<Part> = arguments.into_iter().flatten().collect();
    if let [Part::Joint(joint)] = &parts[..] {
        return dependent(joint).map(Value::from);
    }
    let aging = |part: &Part| if let Part::Aging(copies) = part { Some(copies.clone()) } else { None };
    if let Some(all) = parts.iter().map(aging).collect() {
        return independent(all).map(Value::from);
    }
    let networks = |part: Part| match part {
        Part::Aging(copies) => copies.networks(),
        Part::Fixed(own) => Ok(vec![own]),
        Part::Joint(_) => Ok(Vec::new()),
    };
    mixed(parts.into_iter().map(networks).collect::<Result<Vec<_>>>()?.concat()).map(Value::Network)
}
