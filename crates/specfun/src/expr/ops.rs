//! Arithmetic and elementary functions on expressions. Exact operands fold to an exact result.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Binary, Expr, Kind, MAX_EXACT_BITS, Unary};
use crate::number::ratio::Ratio;

type Parts<'a> = (&'a Ratio, &'a Ratio);

fn product((a, b): Parts, (c, d): Parts) -> Expr {
    Expr::gaussian(&(a * c) - &(b * d), &(a * d) + &(b * c))
}

fn reciprocal((re, im): Parts) -> Option<Expr> {
    if *im == Ratio::ZERO {
        return re.recip().map(Expr::from);
    }
    let scale = (&(re * re) + &(im * im)).recip()?;
    Some(Expr::gaussian(re * &scale, &-im * &scale))
}

fn power(base: &Expr, exponent: &Ratio) -> Option<Expr> {
    let (&Ratio::Small(num, den), (re, im)) = (exponent, base.parts()?) else { return None };
    let count = u32::try_from(num.unsigned_abs()).ok()?;
    if (re.size() + im.size()) * u64::from(count) > MAX_EXACT_BITS {
        return None;
    }
    let magnitude = match base.ratio() {
        Some(x) if den == 1 => x.pow(count).into(),
        Some(x) => x.root(den.try_into().ok()?)?.pow(count).into(),
        None if den == 1 && count <= 64 => (0..count).fold(Expr::from(1), |power, _| power * base),
        None => return None,
    };
    if num < 0 { reciprocal(magnitude.parts()?) } else { Some(magnitude) }
}

fn fold(op: Binary, x: &Expr, y: &Expr) -> Option<Expr> {
    let (left, right) = (x.parts()?, y.parts()?);
    let is_small = |x: &Expr| matches!(x.ratio(), Some(Ratio::Small(..)));
    let size = || left.0.size() + left.1.size() + right.0.size() + right.1.size();
    if !(is_small(x) && is_small(y)) && size() > MAX_EXACT_BITS {
        return None;
    }
    Some(match (op, x.ratio().zip(y.ratio())) {
        (Binary::Add, Some((x, y))) => (x + y).into(),
        (Binary::Sub, Some((x, y))) => (x - y).into(),
        (Binary::Mul, Some((x, y))) => (x * y).into(),
        (Binary::Div, Some((x, y))) => (x * &y.recip()?).into(),
        (Binary::Add, None) => Expr::gaussian(left.0 + right.0, left.1 + right.1),
        (Binary::Sub, None) => Expr::gaussian(left.0 - right.0, left.1 - right.1),
        (Binary::Mul, None) => product(left, right),
        (Binary::Div, None) => product(left, reciprocal(right)?.parts()?),
        (Binary::Pow, _) => power(x, y.ratio()?)?,
    })
}

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident $op:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(&self) -> Self {
            self.unary(Unary::$op)
        }
    )*};
}

impl Expr {
    pub(crate) fn combine(op: Binary, x: &Self, y: &Self) -> Self {
        fold(op, x, y).unwrap_or_else(|| match (op, x.to_integer(), y.to_integer()) {
            (Binary::Add | Binary::Sub, _, Some(0)) | (Binary::Mul | Binary::Div | Binary::Pow, _, Some(1)) => {
                x.clone()
            }
            (Binary::Add, Some(0), _) | (Binary::Mul, Some(1), _) => y.clone(),
            (Binary::Sub, Some(0), _) | (Binary::Mul, Some(-1), _) => -y,
            _ => Self::node(Kind::Binary(op, x.clone(), y.clone())),
        })
    }

    pub(crate) fn unary(&self, op: Unary) -> Self {
        let exact = match (op, self.parts(), self.to_integer()) {
            (Unary::Neg, Some((re, im)), _) => Some(Self::gaussian(-re, -im)),
            (Unary::Re, Some((re, _)), _) => Some(re.clone().into()),
            (Unary::Im, Some((_, im)), _) => Some(im.clone().into()),
            (Unary::Abs, ..) => self.ratio().map(|x| if x.sign().is_lt() { -self } else { self.clone() }),
            (Unary::Sqrt, ..) => self.ratio().and_then(|x| x.root(2)).map(Self::from),
            (Unary::Exp | Unary::Cos, _, Some(0)) => Some(1.into()),
            (Unary::Log, _, Some(1)) | (Unary::Expm1 | Unary::Log1p | Unary::Sin | Unary::Atan, _, Some(0)) => {
                Some(0.into())
            }
            _ => None,
        };
        exact.unwrap_or_else(|| match (op, self.kind()) {
            (Unary::Neg, Some(Kind::Unary(Unary::Neg, x))) => x.clone(),
            _ => Self::node(Kind::Unary(op, self.clone())),
        })
    }

    /// `self^exponent`, on the principal branch.
    pub fn pow(&self, exponent: impl Into<Self>) -> Self {
        Self::combine(Binary::Pow, self, &exponent.into())
    }

    /// The principal logarithm to a base. It is exact at a whole power of the base.
    pub fn log(&self, base: u32) -> Self {
        let whole = self
            .nearest_double()
            .map(|x| x.log(base.into()).round())
            .filter(|power| power.is_finite())
            .map(|power| power as i64);
        whole
            .filter(|&power| Self::from(base).pow(power) == *self)
            .map_or_else(|| self.ln() / Self::from(base).ln(), Self::from)
    }

    /// `1 / self`.
    pub fn recip(&self) -> Self {
        1 / self
    }

    functions! {
        /// `eˣ`.
        exp Exp;
        /// `eˣ − 1`.
        exp_m1 Expm1;
        /// The principal logarithm.
        ln Log;
        /// `ln(1 + x)`.
        ln_1p Log1p;
        /// The principal square root.
        sqrt Sqrt;
        /// The modulus.
        abs Abs;
        /// The real part.
        re Re;
        /// The imaginary part.
        im Im;
        /// The sine.
        sin Sin;
        /// The cosine.
        cos Cos;
        /// The principal arctangent.
        atan Atan;
    }
}

macro_rules! operators {
    ($($Op:ident $op:ident),*) => {$(
        impl<T: Into<Expr>> $Op<T> for &Expr {
            type Output = Expr;
            fn $op(self, other: T) -> Expr {
                Expr::combine(Binary::$Op, self, &other.into())
            }
        }
        impl<T: Into<Expr>> $Op<T> for Expr {
            type Output = Expr;
            fn $op(self, other: T) -> Expr {
                (&self).$op(other)
            }
        }
        operators!(@left $Op $op, i32 => Expr, i32 => &Expr, f64 => Expr, f64 => &Expr);
    )*};
    (@left $Op:ident $op:ident, $($left:ty => $right:ty),*) => {$(
        impl $Op<$right> for $left {
            type Output = Expr;
            fn $op(self, other: $right) -> Expr {
                Expr::from(self).$op(other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self.unary(Unary::Neg)
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -&self
    }
}

/// Combines by halves, so that the depth grows with the log of the count.
fn by_halves(op: Binary, mut parts: Vec<Expr>, empty: i32) -> Expr {
    while parts.len() > 1 {
        let pair = |pair: &[Expr]| pair.get(1).map_or_else(|| pair[0].clone(), |y| Expr::combine(op, &pair[0], y));
        parts = parts.chunks(2).map(pair).collect();
    }
    parts.pop().unwrap_or_else(|| empty.into())
}

impl std::iter::Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        by_halves(Binary::Add, terms.collect(), 0)
    }
}

impl std::iter::Product for Expr {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        by_halves(Binary::Mul, factors.collect(), 1)
    }
}
