//! Functions of numbers.

use specfun::{self as sf, Expr};

use super::argument::Argument;
use super::{read, table};
use crate::error::Result;
use crate::language::value::{Builtin, Call, select};

/// A sum or product of up to this many terms is written out, so that its index is exact.
const MAX_WRITTEN_OUT: i64 = 5000;
const IS_ALL: &[(&str, bool)] = &[("first", false), ("all", true)];

pub const SPECIAL: &[Builtin] = table! { call -> Number;
    foxh(m: Count, n: Count, a: ScaledPairs, b: ScaledPairs, z: Number),
        "The Fox H-function. `a` and `b` are lists of pairs (value, scale), with positive scales.",
        sf::foxh(m as usize, n as usize, &a, &b, z);
    foxh_multi(n: Count, a: Couplings, b: Couplings, parts: Variables),
        "The H-function of several variables. Each part is a list [m, n, a, b, z]; `a` and `b` hold pairs (value, [a scale for each part]).",
        sf::foxh_multi(n as usize, &a, &b, &parts);
    meijerg(m: Count, n: Count, a: Numbers, b: Numbers, z: Number), "The Meijer G-function: `foxh` with plain lists and every scale 1.",
        sf::meijerg(m as usize, n as usize, &a, &b, z);
    foxwright(a: ScaledPairs, b: ScaledPairs, z: Number),
        "The sum over k of prod gamma(a + A k) / prod gamma(b + B k) z^k / k!, for lists of pairs (value, scale).",
        sf::foxwright(&a, &b, z);
    foxwright_upper(a: ScaledPairs, x: Number, b: ScaledPairs, z: Number, incomplete: Word [Quoted("first")]),
        "`foxwright` with the upper incomplete gamma function at x for the \"first\" factor, or for \"all\".",
        if incomplete.choice(IS_ALL)? { sf::foxwright_all_upper(&a, x, &b, z) } else { sf::foxwright_upper(&a, x, &b, z) };
    foxwright_lower(a: ScaledPairs, x: Number, b: ScaledPairs, z: Number, incomplete: Word [Quoted("first")]),
        "The same with the lower incomplete gamma function.",
        if incomplete.choice(IS_ALL)? { sf::foxwright_all_lower(&a, x, &b, z) } else { sf::foxwright_lower(&a, x, &b, z) };
    kratzel(gamma: Number, b1: Number, delta1: Number, b2: Number, delta2: Number),
        "The integral of t^gamma exp(-b1 t^delta1 - b2 t^-delta2) over t > 0.", sf::kratzel(gamma, b1, delta1, b2, delta2);
    hyper(a: Numbers, b: Numbers, z: Number), "The generalised hypergeometric function pFq, for lists `a` and `b`.", sf::hyper(&a, &b, z);
    appell_f1(a: Number, b1: Number, b2: Number, c: Number, x: Number, y: Number), "Appell's first function.", sf::appell_f1(a, b1, b2, c, x, y);
    appell_f2(a: Number, b1: Number, b2: Number, c1: Number, c2: Number, x: Number, y: Number), "His second.", sf::appell_f2(a, b1, b2, c1, c2, x, y);
    appell_f3(a1: Number, a2: Number, b1: Number, b2: Number, c: Number, x: Number, y: Number), "His third.", sf::appell_f3(a1, a2, b1, b2, c, x, y);
    appell_f4(a: Number, b: Number, c1: Number, c2: Number, x: Number, y: Number), "His fourth.", sf::appell_f4(a, b, c1, c2, x, y);
    hyperu(a: Number, b: Number, z: Number), "Tricomi's confluent hypergeometric function U.", sf::hyperu(a, b, z);
    mittag_leffler(alpha: Number, beta: Number, z: Number, gamma: Number [Whole(1)]),
        "The sum over k of z^k / gamma(alpha k + beta). With `gamma` it is Prabhakar's function, whose terms also have (gamma)_k / k!.",
        sf::prabhakar(alpha, beta, z, gamma);
    marcum_q(m: Number, a: Number, b: Number), "Marcum's Q-function, for real m > 0, a >= 0 and b >= 0.", sf::marcum_q(m, a, b);
    zeta(x: Number), "Riemann's zeta function.", sf::zeta(x);
    polylog(s: Number, z: Number), "The polylogarithm, the sum over k of z^k / k^s.", sf::polylog(s, z);
    expint(n: Number, x: Number), "The integral of exp(-x t) / t^n over t > 1.", sf::expint(n, x);
    lambert_w(x: Number), "The principal branch of the inverse of w exp(w).", sf::lambert_w(x);
    gamma(x: Number), "The gamma function.", sf::gamma(x);
    loggamma(x: Number), "The branch of log(gamma(x)) that is analytic off the negative axis.", sf::loggamma(x);
    digamma(x: Number), "The derivative of `loggamma`.", sf::digamma(x);
    polygamma(n: Number, x: Number), "The nth derivative of `digamma`.", sf::polygamma(n, x);
    beta(a: Number, b: Number), "The beta function.", sf::beta(a, b);
    gamma_upper(a: Number, x: Number), "The upper incomplete gamma function, not regularised.", sf::gamma_upper(a, x);
    gamma_lower(a: Number, x: Number), "The lower incomplete gamma function, not regularised.", sf::gamma_lower(a, x);
    beta_lower(a: Number, b: Number, x: Number), "The incomplete beta function, not regularised.", sf::beta_lower(a, b, x);
    erf(x: Number), "The error function.", sf::erf(x);
    erfc(x: Number), "1 - erf(x), accurate when tiny.", sf::erfc(x);
    erfinv(x: Number), "The inverse of `erf`, from -1 to 1.", sf::erfinv(x);
    bessel_j(nu: Number, x: Number), "The Bessel function of the first kind.", sf::bessel_j(nu, x);
    bessel_y(nu: Number, x: Number), "The Bessel function of the second kind.", sf::bessel_y(nu, x);
    bessel_i(nu: Number, x: Number), "The modified Bessel function of the first kind.", sf::bessel_i(nu, x);
    bessel_k(nu: Number, x: Number), "The modified Bessel function of the second kind.", sf::bessel_k(nu, x);
    factorial(n: Number), "gamma(n + 1).", sf::factorial(n);
    binomial(n: Number, k: Number), "The binomial coefficient.", sf::binomial(n, k);
};

pub const ELEMENTARY: &[Builtin] = table! { call -> Number;
    exp(x: Number), "The exponential.", x.exp();
    expm1(x: Number), "exp(x) - 1.", x.exp_m1();
    log(x: Number), "The natural logarithm.", x.ln();
    log1p(x: Number), "log(1 + x).", x.ln_1p();
    log2(x: Number), "The logarithm to base 2.", x.log(2);
    log10(x: Number), "The logarithm to base 10.", x.log(10);
    sqrt(x: Number), "The square root.", x.sqrt();
    abs(x: Number), "The modulus.", x.abs();
    re(x: Number), "The real part.", x.re();
    im(x: Number), "The imaginary part.", x.im();
    arg(x: Number), "The argument, in (-pi, pi].", x.arg();
    conj(x: Number), "The complex conjugate.", x.conj();
    sign(x: Number), "x / abs(x), and 0 at 0.", x.sign();
    floor(x: Number), "The greatest whole number that is not above x.", x.floor();
    ceil(x: Number), "The least whole number that is not below x.", x.ceil();
    sin(x: Number), "The sine.", x.sin();
    cos(x: Number), "The cosine.", x.cos();
    tan(x: Number), "The tangent.", x.tan();
    asin(x: Number), "The arcsine.", x.asin();
    acos(x: Number), "The arccosine.", x.acos();
    atan(x: Number), "The arctangent.", x.atan();
    sinh(x: Number), "The hyperbolic sine.", x.sinh();
    cosh(x: Number), "The hyperbolic cosine.", x.cosh();
    tanh(x: Number), "The hyperbolic tangent.", x.tanh();
    asinh(x: Number), "The inverse of `sinh`.", x.asinh();
    acosh(x: Number), "The inverse of `cosh`.", x.acosh();
    atanh(x: Number), "The inverse of `tanh`.", x.atanh();
    arrhenius(celsius: Number), "11604.518 / (celsius + 273.15). In a formula for a log life, its coefficient is the activation energy in eV.",
        11604.518 / (celsius + 273.15);
    min(x: Operands [Repeats]), "The least of some real numbers, or of a list of them.", extreme(call, x, |x, y| x.min(y))?;
    max(x: Operands [Repeats]), "The greatest of some real numbers, or of a list of them.", extreme(call, x, |x, y| x.max(y))?;
    if(test: Test, a: Branch, b: Branch), "`a` where the comparison `test` holds, and `b` elsewhere.", select(&test, a, b);
};

pub const CALCULUS: &[Builtin] = table! { call -> Number;
    sum(f: Sequence, lo: Number, hi: Number), "The sum of f over the integers from lo to hi. Either may be infinite.",
        fold(&f, lo, hi, |terms| terms.into_iter().sum(), sf::sum)?;
    prod(f: Sequence, lo: Number, hi: Number), "The product of f over the integers from lo to hi. Either may be infinite.",
        fold(&f, lo, hi, |terms| terms.into_iter().product(), sf::prod)?;
    integral(f: Function, a: Number, b: Number), "The integral of f from a to b, which may be infinite or complex.", dists::integral(f, a, b);
    fractional_integral(f: Function, alpha: Number, x: Number, delta: Number [Whole(1)]),
        "The integral of (x^delta - t^delta)^(alpha - 1) f(t) / gamma(alpha) from 0 to x: at delta = 1, Riemann and Liouville's, and for a negative alpha their derivative.",
        sf::power_fractional_integral(f, alpha, x, delta);
    caputo(f: Function, alpha: Number, x: Number), "Caputo's derivative of order alpha, from 0.", sf::caputo(f, alpha, x);
    pathway_integral(f: Function, eta: Number, alpha: Number, a: Number, x: Number),
        "Nair's operator: x^eta times the integral of (1 - a (1 - alpha) t / x)^(eta / (1 - alpha)) f(t), while that bracket is positive.",
        sf::pathway_integral(f, eta, alpha, a, x);
    solve(f: Function, lo: Number, hi: Number), "A root of f between lo and hi, at which it must have opposite signs.",
        sf::solve(f, lo, hi);
    findroot(f: Function, start: Number), "A root of f near the start. It may be complex.", sf::findroot(f, start);
    derivative(f: Function, x: Number, n: Count [Whole(1)]), "The nth derivative of f at x.", sf::derivative(f, x, n);
    argmin(f: Function, a: Number, b: Number), "The point from a to b at which f is least.", sf::argmin(f, a, b);
    argmax(f: Function, a: Number, b: Number), "The point from a to b at which f is greatest.", sf::argmax(f, a, b);
    inverse_laplace(f: Function, t: Number), "The function whose Laplace transform is f, at a positive t.", sf::inverse_laplace(f, t);
};

fn extreme(call: &Call, numbers: Vec<Vec<Expr>>, pick: fn(Expr, Expr) -> Expr) -> Result<Expr> {
    numbers.into_iter().flatten().reduce(pick).ok_or_else(|| call.usage("the list is empty"))
}

type Formula = fn(sf::Function, Expr, Expr) -> Expr;

fn fold(f: &Argument, lo: Expr, hi: Expr, combine: fn(Vec<Expr>) -> Expr, formula: Formula) -> Result<Expr> {
    let is_short = |&(lo, hi): &(i64, i64)| (0..MAX_WRITTEN_OUT).contains(&hi.saturating_sub(lo));
    match lo.to_integer().zip(hi.to_integer()).filter(is_short) {
        Some((lo, hi)) => Ok(combine((lo..=hi).map(|k| f.apply(k.into())).collect::<Result<_>>()?)),
        None => Ok(formula(read::Function(f)?, lo, hi)),
    }
}
