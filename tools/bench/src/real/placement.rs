//! Elements as a file holds them: turned off the axes, and rounded.

use crate::mesh::{Element, Vector};
use nalgebra::Rotation3;
use std::fmt;

#[derive(Clone, Copy)]
pub enum Rounding {
    Exact,
    Single,
    /// Significant digits, as `%g` prints them.
    Digits(usize),
}

impl Rounding {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Exact => value,
            Self::Single => f64::from(value as f32),
            Self::Digits(digits) => format!("{value:.*e}", digits - 1)
                .parse()
                .expect("a printed number"),
        }
    }
}

impl fmt::Display for Rounding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exact => f.write_str("exact"),
            Self::Single => f.write_str("single precision"),
            Self::Digits(digits) => write!(f, "{digits} digits"),
        }
    }
}

/// The elements with the centre of their box at the origin, in the orientation number `turn`.
pub fn place(elements: &[Element], turn: u32, rounding: Rounding) -> Vec<Element> {
    let bounds = elements.iter().map(Element::bounds);
    let [low, high] =
        (bounds.reduce(|a, b| [a[0].inf(&b[0]), a[1].sup(&b[1])])).unwrap_or_default();
    let [roll, pitch, yaw] = [0.7, 1.1, 2.3].map(|step| step * f64::from(turn + 1));
    let rotation = Rotation3::from_euler_angles(roll, pitch, yaw);
    let moved = |v: Vector| (rotation * (v - (low + high) / 2.0)).map(|c| rounding.apply(c));
    let element = |e: &Element| {
        let corners: Vec<_> = e.corners().map(moved).collect();
        Element::new(e.cell, e.ids.clone(), &corners)
    };
    elements.iter().map(element).collect()
}

#[test]
fn rounding_keeps_the_stated_digits() {
    assert_eq!(Rounding::Digits(6).apply(-0.012345678), -0.0123457);
    assert_eq!(Rounding::Single.apply(1.0 + 1e-8), 1.0);
}
