//! A curved apex set, for warped elements that cross.
//!
//! A piece's straight apex set a(t) is the chord of the true one, a(t) + Δ(t). So the point at t and λ
//! is moved by (1 - λ) Δ(t). That leaves the base and the ends in place, and Δ runs along the faces of
//! the tile that hold the chord, so the pieces still fill the tile.

use crate::decomposition::{Layout, Patch};
use crate::limits::MAX_CUBE_DIM;
use crate::numeric::{Flat, Qr, difference, embed};
use crate::simd::{Baseline, F64x8, Lanes, Registers};
use crate::tuning::{CURVE_NODES, LEAST_CURVE_JACOBIAN};
use tinyvec::ArrayVec;

/// The most coordinates of a warped pair.
const MAX_COORDINATES: usize = 2 * MAX_CUBE_DIM;

/// The frame coordinates of x and y.
pub type Coordinates = [f64; MAX_COORDINATES];

/// The node of a number. Each is where an interpolant at those before it errs about most, and the
/// first two are the ends.
pub fn curve_node(number: usize) -> f64 {
    let turn = match number as u32 {
        0 => 0.0,
        1 => 1.0,
        later => f64::from((later - 1).reverse_bits()) / 2f64.powi(32),
    };
    0.5 - 0.5 * (std::f64::consts::PI * turn).cos()
}

/// One coefficient of Δ in Newton's form.
#[derive(Clone, Copy, Debug, Default)]
struct Coefficient {
    node: f64,
    /// After the coordinates, what they add to (1 - λ) t and to λ on the piece.
    values: [f64; MAX_COORDINATES + 2],
}

/// Δ on one piece.
#[derive(Clone, Debug)]
pub struct ApexCurve {
    coefficients: ArrayVec<[Coefficient; CURVE_NODES]>,
}

impl ApexCurve {
    /// From the ends of the chord and the divided differences of Δ. `None` if the piece would fold.
    pub fn new(
        layout: &Layout,
        piece: Patch<'_>,
        ends: [Coordinates; 2],
        shift: &[Coordinates],
    ) -> Option<Self> {
        let (shape, dim) = (piece.shape, layout.difference());
        let corners = piece.corners[shape.step(1)..shape.step(0)].chunks_exact(shape.width);
        let corners: ArrayVec<[Coordinates; 64]> = corners
            .map(|corner| embed(&corner[..dim]))
            .take(64)
            .collect();
        let base = Flat::span(&corners, || 0..corners.len(), |flat, _| flat.dim + 2 < dim);
        let last = [corners[0], ends[1]].map(|point| difference(&point, &ends[0]));
        let edges: Qr<MAX_COORDINATES, MAX_COORDINATES> =
            Qr::of(base.axes.q.into_iter().take(base.dim).chain(last));
        if edges.len < dim {
            return None;
        }
        let coefficient = |(number, shift): (usize, &Coordinates)| {
            let (parts, mut values) = (edges.solve(*shift, dim).1, embed(shift));
            values[MAX_COORDINATES..].copy_from_slice(&[parts[dim - 1], parts[dim - 2]]);
            Coefficient {
                node: curve_node(number),
                values,
            }
        };
        let curve = Self {
            coefficients: shift.iter().enumerate().map(coefficient).collect(),
        };
        let jacobians = (0..4).map(|row| {
            let t =
                Lanes::<Baseline>::new(std::array::from_fn(|lane| (8 * row + lane) as f64 / 31.0));
            curve.jacobian(t).to_array()
        });
        let is_mild =
            |jacobian: f64| (LEAST_CURVE_JACOBIAN..1.0 / LEAST_CURVE_JACOBIAN).contains(&jacobian);
        jacobians.flatten().all(is_mild).then_some(curve)
    }

    /// One value of Δ, and its derivative.
    #[inline(always)]
    fn at<R: Registers>(&self, value: usize, t: Lanes<R>) -> [Lanes<R>; 2] {
        let (mut sum, mut slope) = (Lanes::<R>::zero(), Lanes::<R>::zero());
        for coefficient in self.coefficients.iter().rev() {
            slope = slope * (t - coefficient.node) + sum;
            sum = sum * (t - coefficient.node) + coefficient.values[value];
        }
        [sum, slope]
    }

    /// The move is a function of (1 - λ) t and λ, so its Jacobian is a determinant of two rows.
    #[inline(always)]
    fn jacobian<R: Registers>(&self, t: Lanes<R>) -> Lanes<R> {
        let [along, along_slope] = self.at(MAX_COORDINATES, t);
        let [up, up_slope] = self.at(MAX_COORDINATES + 1, t);
        (along_slope + 1.0) * (Lanes::<R>::one() - up) + up_slope * (t + along)
    }

    /// Moves a vector of points of its piece, and returns the Jacobian.
    #[inline(always)]
    pub fn bend<R: Registers>(&self, layout: &Layout, columns: &mut [F64x8]) -> Lanes<R> {
        let dim = layout.difference();
        let (radius, t) = (
            Lanes::<R>::new(columns[2 * dim]),
            Lanes::<R>::new(columns[2 * dim + 1]),
        );
        for c in 0..dim {
            let shift = self.at(c, t)[0];
            columns[c] = (shift - shift * radius + columns[c]).to_array();
            columns[dim + c] = (Lanes::<R>::new(columns[dim + c]) - shift * radius).to_array();
        }
        self.jacobian(t)
    }
}
