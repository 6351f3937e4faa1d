//! The table of functions. It also gives the help text and the reference page.

mod argument;
mod joint;
mod models;
mod numbers;
mod read;
mod stress;
mod systems;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::value::Builtin;

/// Rows of `name(parameter: Kind [Presence], ...), "meaning", value;`. A parameter with no presence is required.
/// In the value, each parameter is what the reader of its kind returns, and the first word names the call. After that word
/// stands what the rows return; a row that returns something else says so after its parameters.
macro_rules! table {
    ($call:ident -> $usual:ident; $(
        $name:ident($($own:ident: $kind:ident $([$($presence:tt)+])?),+) $(-> $returns:ident)?, $meaning:literal, $value:expr;
    )*) => {{
        use $crate::language::signature::{Kind, Parameter, Presence, Returns, Signature};
        &[$($crate::language::value::Builtin {
            signature: Signature {
                name: stringify!($name),
                parameters: &[$(Parameter {
                    name: stringify!($own),
                    kind: Kind::$kind,
                    presence: table!(@presence $($($presence)+)?),
                }),+],
                returns: [$(Returns::$returns,)? Returns::$usual][0],
            },
            meaning: $meaning,
            run: |$call| {
                let mut arguments = super::argument::Arguments::new($call);
                $(#[allow(non_snake_case)]
                let $own = table!(@read arguments, super::read::$kind, $($($presence)+)?)?;)+
                Ok($value.into())
            },
        }),*]
    }};
    (@presence) => { Presence::Required };
    (@presence $($presence:tt)+) => { Presence::$($presence)+ };
    (@read $arguments:ident, $read:expr, Repeats) => { $arguments.rest($read) };
    (@read $arguments:ident, $read:expr, Covered) => { $arguments.optional($read) };
    (@read $arguments:ident, $read:expr, $(Derived)? $(Preferred)? ($rule:literal)) => { $arguments.optional($read) };
    (@read $arguments:ident, $read:expr, $($default:tt)*) => { $arguments.one($read) };
}
use table;

pub static GROUPS: &[(&str, &[Builtin])] = &[
    ("Special functions", numbers::SPECIAL),
    ("Elementary functions", numbers::ELEMENTARY),
    ("Sums, integrals and roots", numbers::CALCULUS),
    ("Distributions", models::DISTRIBUTIONS),
    ("Generators", models::GENERATORS),
    ("Transforms", models::TRANSFORMS),
    ("Measures", models::MEASURES),
    ("Systems", systems::SYSTEMS),
    ("Joint laws", joint::JOINT_LAWS),
    ("Dependence and orders", joint::DEPENDENCE),
    ("Stress and strength", stress::STRESS_STRENGTH),
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    GROUPS.iter().flat_map(|(_, functions)| *functions)
}

pub fn find(name: &str) -> Option<&'static Builtin> {
    static INDEX: LazyLock<HashMap<&str, &Builtin>> =
        LazyLock::new(|| all().map(|builtin| (builtin.signature.name, builtin)).collect());
    INDEX.get(name).copied()
}
