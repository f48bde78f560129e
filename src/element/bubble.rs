//! The *bubble* of a curved element: what its map adds to the multilinear one through its vertices.

use crate::contact::Frame;
use crate::numeric::{dot, norm};
use crate::polytope::Convention;
use crate::rule::Columns;
use crate::simd::{F64x8, LANES, Lanes, Registers, add_scaled, vectorized};
use std::sync::Arc;

/// The degree in each coordinate.
pub type Exponents = [u8; 3];

/// Three coordinates, with a point in each lane.
pub type Triple = [F64x8; 3];

/// A sum of products of Chebyshev polynomials in the coordinates of the Basix cell.
#[derive(Debug)]
pub struct Bubble {
    /// Sorted, the first exponent changing fastest. With a term, all of lower degrees are there.
    pub terms: Vec<(Exponents, [f64; 3])>,
    /// Its greatest length on the cell.
    pub size: f64,
    /// How far it may be from the caller's map.
    pub residual: f64,
    /// See [`ElementMap::distortion`](super::ElementMap::distortion).
    pub distortion: f64,
}

/// The Chebyshev polynomials at a point, one after another, each with its change over a step.
#[derive(Clone, Copy)]
struct Recurrence<R> {
    /// Twice the point, its end and the step, on [-1, 1].
    twice: [Lanes<R>; 3],
    /// The last two of each.
    values: [Lanes<R>; 2],
    changes: [Lanes<R>; 2],
}

impl<R: Registers> Recurrence<R> {
    #[inline(always)]
    fn new(from: F64x8, step: F64x8, reach: f64) -> Self {
        let (t, step) = (
            Lanes::<R>::new(from) * 2.0 - 1.0,
            Lanes::<R>::new(step) * 2.0,
        );
        Self {
            twice: [t * 2.0, (t + step * reach) * 2.0, step * 2.0],
            values: [Lanes::one(), t],
            changes: [Lanes::zero(), step],
        }
    }

    /// The value and the change of the next.
    #[inline(always)]
    fn next(&mut self) -> [Lanes<R>; 2] {
        let ([value, before], [change, earlier]) = (self.values, self.changes);
        self.values = [self.twice[0] * value - before, value];
        self.changes = [
            self.twice[1] * change + self.twice[2] * value - earlier,
            change,
        ];
        [value, change]
    }
}

/// Adds the terms with one polynomial of `axis`, given the value and the changes of their other factors.
#[inline(always)]
fn extend<R: Registers>(
    sums: &mut [[Lanes<R>; 3]; 4],
    inner: &[[Lanes<R>; 3]; 4],
    (axis, reach): (usize, f64),
    [value, change]: [Lanes<R>; 2],
) {
    for c in 0..3 {
        let mut end = inner[0][c];
        sums[0][c] += end * value;
        for before in 1..=axis {
            sums[before][c] += inner[before][c] * value;
            end += inner[before][c] * reach;
        }
        sums[axis + 1][c] += end * change;
    }
}

impl Bubble {
    /// Its value at `from`, and what it gains as each coordinate in turn moves by `reach` times its
    /// step, over `reach`. With a reach of zero those are derivatives. Nothing cancels in them.
    #[inline(never)]
    pub fn expand(&self, from: &Triple, step: &Triple, reach: f64) -> [Triple; 4] {
        vectorized!(R => {
            let zero = [[Lanes::<R>::zero(); 3]; 4];
            let along = [Recurrence::<R>::new(from[0], step[0], reach), Recurrence::new(from[1], step[1], reach)];
            let (mut all, mut third) = (zero, Recurrence::<R>::new(from[2], step[2], reach));
            for layer in self.terms.chunk_by(|a, b| a.0[2] == b.0[2]) {
                let (mut plane, mut second) = (zero, along[1]);
                for row in layer.chunk_by(|a, b| a.0[1] == b.0[1]) {
                    let (mut line, mut first) = (zero, along[0]);
                    for (_, vector) in row {
                        let [value, change] = first.next();
                        add_scaled(&mut line[0], value, vector, 3);
                        add_scaled(&mut line[1], change, vector, 3);
                    }
                    extend(&mut plane, &line, (1, reach), second.next());
                }
                if layer.len() == self.terms.len() {
                    all = plane;
                } else {
                    extend(&mut all, &plane, (2, reach), third.next());
                }
            }
            let mut parts = [[[0.0; LANES]; 3]; 4];
            for part in 0..4 {
                for c in 0..3 {
                    parts[part][c] = all[part][c].to_array();
                }
            }
            parts
        })
    }

    /// Its value, and its derivative along each axis.
    #[inline(always)]
    pub fn with_tangents(&self, point: &Triple) -> [Triple; 4] {
        self.expand(point, &[[1.0; LANES]; 3], 0.0)
    }

    /// A bound on its part along a unit vector.
    pub fn height(&self, normal: &[f64; 3]) -> f64 {
        let heights = self
            .terms
            .iter()
            .map(|(_, vector)| dot(vector, normal).abs());
        heights.sum()
    }

    /// A bound on the derivatives of the terms for which `counts`.
    pub fn slope(&self, counts: impl Fn(&Exponents) -> bool) -> f64 {
        let slope = |(exponents, vector): &(Exponents, [f64; 3])| {
            let squares: f64 = exponents.iter().map(|&n| f64::from(n).powi(2)).sum();
            2.0 * squares * norm(vector)
        };
        self.terms
            .iter()
            .filter(|term| counts(&term.0))
            .map(slope)
            .sum()
    }
}

/// A bubble in the coordinates of a frame.
#[derive(Clone, Debug)]
pub struct PlacedBubble {
    pub bubble: Arc<Bubble>,
    dim: usize,
    /// The frame's origin and its axes, on the Basix cell.
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
}

impl PlacedBubble {
    pub fn new(bubble: &Arc<Bubble>, frame: &Frame, convention: Convention) -> Self {
        let corner = |label: u8| {
            frame
                .cell
                .corner(convention, frame.order[usize::from(label)].into())
        };
        let (origin, mut axes) = (corner(0), [[0.0; 3]; 3]);
        for (axis, &end) in axes.iter_mut().zip(&frame.axes) {
            *axis = [0, 1, 2].map(|c| f64::from(corner(end)[c] - origin[c]));
        }
        Self {
            bubble: bubble.clone(),
            dim: frame.axes.len(),
            origin: [0, 1, 2].map(|c| origin[c].into()),
            axes,
        }
    }

    /// Points on the Basix cell if `origins` is one, and steps there if it is zero.
    #[inline(always)]
    fn on_cell<R: Registers>(&self, place: Columns<'_>, origins: f64) -> Triple {
        let mut point = [Lanes::<R>::zero(); 3];
        add_scaled(&mut point, Lanes::splat(origins), &self.origin, 3);
        for axis in 0..self.dim {
            add_scaled(&mut point, place.get(axis), &self.axes[axis], 3);
        }
        [
            point[0].to_array(),
            point[1].to_array(),
            point[2].to_array(),
        ]
    }

    #[inline(always)]
    pub fn with_tangents<R: Registers>(&self, place: Columns<'_>) -> [Triple; 4] {
        self.bubble.with_tangents(&self.on_cell::<R>(place, 1.0))
    }

    /// Adds the derivative along an axis of the frame, given [`Self::with_tangents`].
    #[inline(always)]
    pub fn add_tangent<R: Registers>(
        &self,
        axis: usize,
        parts: &[Triple; 4],
        sum: &mut [Lanes<R>],
    ) {
        for (part, &share) in parts[1..=self.dim].iter().zip(&self.axes[axis]) {
            for c in 0..3 {
                sum[c] += Lanes::<R>::new(part[c]) * share;
            }
        }
    }

    /// Adds `sign` times what it gains over a step, and `share` times its value before that.
    #[inline(always)]
    pub fn add_change<R: Registers>(
        &self,
        [from, step]: [Columns<'_>; 2],
        (sign, share): (f64, Lanes<R>),
        sum: &mut [Lanes<R>],
    ) {
        let (from, step) = (self.on_cell::<R>(from, 1.0), self.on_cell::<R>(step, 0.0));
        let [value, a, b, d] = self.bubble.expand(&from, &step, 1.0);
        for c in 0..3 {
            sum[c] += (Lanes::<R>::new(a[c]) + b[c] + d[c] + share * value[c]) * sign;
        }
    }
}
