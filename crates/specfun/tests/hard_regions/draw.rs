//! Random calls from each hard region of the Mellin-Barnes functions.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use specfun::{Expr, foxh, meijerg};

pub type Pairs = Vec<(Expr, Expr)>;

/// A call of the H-function.
#[derive(Clone)]
pub struct H {
    pub m: usize,
    pub n: usize,
    pub a: Pairs,
    pub b: Pairs,
    pub z: Expr,
}

impl H {
    pub fn expr(&self) -> Expr {
        let values = |pairs: &Pairs| pairs.iter().map(|(value, _)| value.clone()).collect::<Vec<_>>();
        match self.a.iter().chain(&self.b).all(|(_, scale)| scale.to_integer() == Some(1)) {
            true => meijerg(self.m, self.n, &values(&self.a), &values(&self.b), &self.z),
            false => foxh(self.m, self.n, &self.a, &self.b, &self.z),
        }
    }

    pub fn map(&self, z: Expr, pair: impl Fn(&Expr, &Expr) -> (Expr, Expr)) -> Self {
        let map = |pairs: &Pairs| pairs.iter().map(|(value, scale)| pair(value, scale)).collect();
        Self { a: map(&self.a), b: map(&self.b), z, ..*self }
    }
}

pub struct Draw(ChaCha8Rng);

impl Draw {
    pub fn new(index: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(index))
    }

    pub fn count(&mut self, low: usize, high: usize) -> usize {
        self.0.random_range(low..=high)
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.count(0, choices.len() - 1)].clone()
    }

    /// A decimal with up to three places.
    pub fn real(&mut self, low: f64, high: f64) -> Expr {
        let unit = self.pick(&[100.0, 1000.0, 1000.0]);
        Expr::from(self.0.random_range((low * unit).ceil() as i64..=(high * unit).floor() as i64)) / unit
    }

    /// A positive number between two powers of ten.
    pub fn size(&mut self, low: i32, high: i32) -> Expr {
        self.real(1.0, 9.99) * Expr::from(10).pow(self.0.random_range(low..high))
    }

    pub fn complex(&mut self, reach: f64) -> Expr {
        self.real(-reach, reach) + self.real(-reach, reach) * Expr::i()
    }

    /// A positive, negative, imaginary or general direction.
    pub fn direction(&mut self) -> Expr {
        let general = self.complex(1.0) + 0.0005;
        self.pick(&[1.into(), (-1).into(), (-1).into(), Expr::i(), general.clone(), general])
    }

    pub fn list(&mut self, low: usize, high: usize, mut item: impl FnMut(&mut Self) -> Expr) -> Vec<Expr> {
        (0..self.count(low, high)).map(|_| item(self)).collect()
    }

    pub fn scale(&mut self) -> Expr {
        if self.chance(0.5) { self.real(0.2, 2.5) } else { self.pick(&[0.5, 1.0, 1.0, 1.5, 2.0]).into() }
    }

    /// An ordinary call with up to `most` factors in each list. Half are G-functions.
    fn ordinary(&mut self, most: usize) -> H {
        let plain = self.chance(0.5);
        let (p, q) = (self.count(0, most), self.count(1, most));
        let mut pairs = |count, low, high| {
            (0..count).map(|_| (self.real(low, high), if plain { 1.into() } else { self.scale() })).collect()
        };
        let (a, b) = (pairs(p, -2.0, 1.5), pairs(q, -0.5, 3.0));
        H { m: self.count(1, q), n: self.count(0, p), a, b, z: self.size(-2, 2) }
    }

    /// A call in which a pole of the second factor lies within `gap` of one of the first.
    fn meeting(&mut self, gap: Expr) -> H {
        let mut h = self.ordinary(3);
        for _ in 0..self.count(1, 3) {
            let scale = if self.chance(0.6) { h.b[0].1.clone() } else { self.scale() };
            let value = (&h.b[0].0 + self.count(0, 2)) * &scale / &h.b[0].1 - self.count(0, 2) + &gap * h.m;
            h.b.insert(0, (value, scale));
            h.m += 1;
        }
        h
    }

    /// A call with equal sums of scales and `a* = 0`, and its radius.
    fn balanced(&mut self) -> (H, Expr) {
        let mut h = self.ordinary(3);
        h.a = h.b.iter().map(|(_, scale)| (self.real(-1.0, 4.0), scale.clone())).collect();
        (h.n, h.z) = (h.b.len() - h.m, 1.into());
        h.a.rotate_left(h.m);
        let mut radius = Expr::from(1);
        if self.chance(0.3) {
            let (part, last) = (self.real(0.2, 0.8), h.a.len() - 1);
            let whole = h.a[last].1.clone();
            h.a[last].1 = &whole * &part;
            h.a.push((self.real(0.0, 2.0), &whole * (1 - &part)));
            let exact = (part.pow(&part) * (1 - &part).pow(1 - &part)).pow(-whole);
            radius = exact.digits(12).unwrap().to_string().parse().unwrap();
        }
        (h, radius)
    }

    pub fn region(&mut self, name: &str) -> H {
        let mut h = self.ordinary(3);
        match name {
            "generic" => {}
            "repeated poles" => h = self.meeting(0.into()),
            "near poles" => {
                let gap = self.size(-40, -3);
                h = self.meeting(gap);
            }
            "no straight line" | "narrow strip" => {
                let (scale, gap) = (if self.chance(0.5) { h.b[0].1.clone() } else { self.scale() }, self.size(-30, -2));
                let gap = if name == "narrow strip" { gap } else { -self.real(0.1, 25.0) - 0.0001 };
                h.a.insert(0, (1 + &h.b[0].0 * &scale / &h.b[0].1 - gap, scale));
                h.n += 1;
            }
            "singular point" => {
                let (balanced, radius) = self.balanced();
                let offset =
                    self.size(-9, -1) * if self.chance(0.7) { self.pick(&[1, -1]).into() } else { self.direction() };
                h = H { z: radius * (1 + offset), ..balanced };
            }
            "a* = 0" => {
                h.b.truncate(h.m);
                h.a.clear();
                h.n = 0;
                h.b.extend(h.b.clone().into_iter().map(|(_, scale)| (self.real(-2.0, 2.0), scale)));
                h.z = self.size(-3, 12);
            }
            "a* < 0" => {
                h = self.ordinary(4);
                (h.m, h.n) = (1, 0);
                h.b.extend([(self.real(-2.0, 2.0), h.b[0].1.clone()), (self.real(-2.0, 2.0), 1.into())]);
                h.z = self.size(-3, 6);
            }
            "far outside the sector" => {
                h = self.ordinary(2);
                let sum = |pairs: &Pairs, of: fn(f64) -> f64| {
                    pairs.iter().map(|pair| of(pair.1.to_f64().unwrap())).sum::<f64>()
                };
                while sum(&h.b, |scale| scale) < sum(&h.a, |scale| scale) + 0.3 {
                    h.b.push((self.real(-1.0, 2.0), h.b[0].1.clone()));
                }
                // The exponent is a few hundred, so that the series can still check the saddles.
                let [delta, ln_beta] =
                    [|scale| scale, |scale: f64| scale * scale.ln()].map(|of| sum(&h.b, of) - sum(&h.a, of));
                let modulus = (ln_beta + delta * (self.count(250, 500) as f64 / delta).ln()).exp();
                h.z = format!("{modulus:.3e}").parse::<Expr>().unwrap()
                    * self.pick(&[1.into(), (-1).into(), Expr::i(), 0.8 * Expr::i() - 0.6]);
            }
            "negative or complex z" => h.z = h.z * self.direction(),
            "complex parameters" => {
                let reach = self.pick(&[1.0, 5.0, 40.0]);
                h.a.iter_mut()
                    .chain(&mut h.b)
                    .for_each(|(value, _)| *value = &*value + self.real(-reach, reach) * Expr::i());
                h.z = h.z * self.direction();
            }
            "extreme z" => h.z = self.size(-30, 30) * if self.chance(0.7) { 1.into() } else { self.direction() },
            "large parameters" => {
                let reach = self.pick(&[30.0, 300.0, 3000.0]);
                h.b.iter_mut().for_each(|(value, _)| *value = self.real(-0.2 * reach, reach));
                h.a.iter_mut().for_each(|(value, _)| *value = self.real(-reach, 0.2 * reach));
                h.z = self.size(-3, 6);
            }
            "a dozen factors" => {
                while h.a.len() + h.b.len() < 10 {
                    h = self.ordinary(7);
                }
            }
            _ => panic!("there is no region {name}"),
        }
        h
    }
}
