//! The likelihood with a quantity `h` tied by a spring to one more coordinate `c`: `ℓ − w (h − c)² / 2`.
//!
//! Where that is greatest for a given `c`, the likelihood is greatest for the value that `h` has there, whatever `w`. So
//! the profile of `c` traces that of `h`, with no equation to solve. This is Courant's quadratic penalty (Nocedal and
//! Wright 2006, section 17.1).

use nalgebra::{DMatrix, DVector};

use crate::optimize::{Point, Surface, Terrain};

pub(super) struct Spring<'a> {
    pub surface: &'a Surface<'a>,
    /// The quantity at some coordinates, on a scale with no limits.
    pub quantity: &'a dyn Fn(&[f64]) -> Option<f64>,
    /// Whether it depends on each coordinate.
    pub uses: Vec<bool>,
    pub stiffness: f64,
    pub units: f64,
}

/// The step in a coordinate for a difference. Values good to 1e-12 then give a slope good to about 1e-7.
pub(super) fn step(point: &Point, index: usize, units: f64) -> f64 {
    1e-4 / (point.information[(index, index)].abs() / units).sqrt().max(1.0)
}

impl Spring<'_> {
    /// The point at which the spring is slack.
    pub fn lift(&self, mut theta: Vec<f64>) -> Option<Point> {
        theta.push((self.quantity)(&theta)?);
        self.at(theta)
    }
}

impl Terrain for Spring<'_> {
    fn at(&self, theta: Vec<f64>) -> Option<Point> {
        let (&tied, own) = theta.split_last()?;
        let (base, k) = (self.surface.at(own.into())?, own.len());
        let steps: Vec<f64> = (0..k).map(|index| step(&base, index, self.units)).collect();
        let middle = (self.quantity)(own)?;
        let rise = |indices: &[usize], sign: f64| {
            let mut theta = own.to_vec();
            indices.iter().for_each(|&index| theta[index] += sign * steps[index]);
            Some((self.quantity)(&theta)? - middle)
        };
        let rises = (0..k).map(|i| Some(if self.uses[i] { [rise(&[i], 1.0)?, rise(&[i], -1.0)?] } else { [0.0; 2] }));
        let rises: Vec<[f64; 2]> = rises.collect::<Option<_>>()?;
        let slope = |i: usize| if i < k { (rises[i][0] - rises[i][1]) / (2.0 * steps[i]) } else { -1.0 };
        let (slopes, mut bends) = (DVector::from_fn(k + 1, |i, _| slope(i)), DMatrix::zeros(k + 1, k + 1));
        for (i, j) in (0..k).flat_map(|i| (0..=i).map(move |j| (i, j))).filter(|&(i, j)| self.uses[i] && self.uses[j]) {
            let mixed = || Some(rise(&[i, j], 1.0)? - rises[i][0] - rises[j][0]);
            bends[(i, j)] = if i == j { rises[i][0] + rises[i][1] } else { mixed()? } / (steps[i] * steps[j]);
            bends[(j, i)] = bends[(i, j)];
        }
        let force = self.stiffness * (middle - tied);
        Some(Point {
            value: base.value - force * (middle - tied) / 2.0,
            gradient: base.gradient.push(0.0) - &slopes * force,
            information: base.information.resize(k + 1, k + 1, 0.0)
                + &slopes * slopes.transpose() * self.stiffness
                + bends * force,
            theta,
        })
        .filter(|point| point.information.iter().chain(&point.gradient).all(|x| x.abs() < 1e150))
    }
}
