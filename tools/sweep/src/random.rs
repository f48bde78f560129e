//! The distributions that cases are drawn from.

use crate::Vector;
use fastrand::Rng;

pub trait Draw {
    fn chance(&mut self, probability: f64) -> bool;
    fn between(&mut self, low: f64, high: f64) -> f64;
    /// Ten to a uniform power, which is at each end one time in ten: the ends are where promises break.
    fn decades(&mut self, low: f64, high: f64) -> f64;
    /// A unit vector in the span of the first `dim` axes.
    fn direction(&mut self, dim: usize) -> Vector;
    fn pick<T: Clone>(&mut self, items: &[T]) -> T;
}

impl Draw for Rng {
    fn chance(&mut self, probability: f64) -> bool {
        self.f64() < probability
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.f64()
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        let t = self.between(-0.125, 1.125).clamp(0.0, 1.0);
        10f64.powf(low + (high - low) * t)
    }

    fn direction(&mut self, dim: usize) -> Vector {
        assert!(dim > 0, "a point has no direction");
        loop {
            let v = Vector::from_fn(|c, _| {
                if c < dim {
                    self.between(-1.0, 1.0)
                } else {
                    0.0
                }
            });
            if (0.1..1.0).contains(&v.norm()) {
                return v.normalize();
            }
        }
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.usize(..items.len())].clone()
    }
}
