//! Stress-strength models.

use specfun::{Complex, Context, Expr, Formula, Notation, Real};
use stress_strength::{s_out_of_k_reliability, s_out_of_k_unreliability};
use systems::Joint;

use super::table;
use crate::language::value::{Builtin, Call, Value};

pub const STRESS_STRENGTH: &[Builtin] = table! { call -> Number;
    reliability(strength: Paired, stress: Law [Covered], s: Count [Whole(1)], k: Count [Whole(1)]),
        "The probability that at least s of k independent strengths exceed one common stress. \
        `reliability(J)` is P(X1 > X2) for a joint law of a pair, and a tie does not count.",
        match (strength.joint(), stress) {
            (Some(joint), None) if (s, k) == (1, 1) => joint.reliability(),
            (Some(_), _) => return Err(call.usage("a joint law is both the strength and the stress, and takes no other argument")),
            (None, None) => return Err(call.usage("the argument `stress` is missing")),
            (None, Some(stress)) => independently(call, s_out_of_k_reliability(&strength.distribution()?, &stress, s, k)),
        };
    unreliability(strength: Law, stress: Law, s: Count [Whole(1)], k: Count [Whole(1)]), "1 - reliability, accurate when tiny.",
        independently(call, s_out_of_k_unreliability(&strength, &stress, s, k));
    standby(pairs: LawPairs), "The probability that some component holds, for pairs (strength, stress) tried in order.",
        independently(call, stress_strength::standby(&pairs));
    standby_marginal(pairs: LawPairs, i: Count), "The probability that component i is the first to hold.",
        independently(call, stress_strength::standby_marginal(&pairs, i as usize));
    cascade(strengths: Laws, stress: Law, factor: Number),
        "The probability that some component holds, where component i meets factor^(i - 1) times one draw of the stress.",
        independently(call, stress_strength::cascade(&strengths, &stress, factor));
};

/// The marginals of dependent laws in an argument, each as its joint law is written and with its number.
fn marginals(value: &Value) -> Vec<(String, u32)> {
    let is_dependent = |joint: &Joint| !matches!(joint.notation(), Notation::Call("independent" | "uncoupled", _));
    match value {
        Value::List(items) | Value::Tuple(items) => items.iter().flat_map(marginals).collect(),
        Value::Law(own) => own
            .marginal_of
            .iter()
            .filter(|(joint, _)| is_dependent(joint))
            .map(|(joint, i)| (joint.to_string(), *i))
            .collect(),
        _ => Vec::new(),
    }
}

/// The value of a call that treats its laws as independent, with a warning if two are marginals of one joint law.
fn independently(call: &Call, value: Expr) -> Expr {
    let mut found: Vec<_> = call.slots.iter().flatten().flat_map(|(value, _)| marginals(value)).collect();
    found.sort();
    match found.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1) {
        None => value,
        Some(pair) => {
            let (i, j) = (pair[0].1, pair[1].1);
            let words = format!(
                "marginals {i} and {j} of one joint law are treated as independent; for a dependent pair, use `reliability(J)`"
            );
            Expr::formula(Warned(value, words))
        }
    }
}

/// A value with a warning.
struct Warned(Expr, String);

impl Formula for Warned {
    fn notation(&self) -> Notation {
        (&self.0).into()
    }

    fn eval<R: Real>(&self, cx: &Context<R>) -> specfun::Result<Complex<R>> {
        cx.caution(&self.1);
        cx.complex(&self.0)
    }

    fn extent(&self) -> specfun::Extent {
        self.0.extent(&|_| specfun::Extent::Real)
    }

    fn closed_form(&self) -> Option<Expr> {
        self.0.closed_form()
    }
}
