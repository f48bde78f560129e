//! How the Jacobian of a warped element varies, and whether it keeps its sign.

use super::chart::{Chart, reject};
use crate::contact::Frame;
use crate::limits::MAX_CUBE_DIM;
use crate::polytope::dot;
use crate::polytope::hull::norm;
use crate::rule::Columns;
use crate::vector::{Baseline, LANES};
use nalgebra::Matrix4;

/// The Jacobian is the length of a vector of polynomials: one in the element's mean plane, and
/// others out of it. All zero for an affine element.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bending {
    /// How far the part in the plane strays from its mean, relative to that.
    pub variation: f64,
    /// The relative size of what is not a polynomial.
    pub tilt: f64,
    /// The closeness of that part's branch points to a chord of the element, from 0 to 1.
    pub closeness: f64,
}

type Point = [f64; MAX_CUBE_DIM];

impl Bending {
    /// `None` if the Jacobian falls to `least` of its value at the centre, or below.
    pub fn of<const N: usize>(
        chart: &Chart<N>,
        frame: &Frame,
        space_dim: usize,
        least: f64,
    ) -> Option<Self> {
        let dim = chart.dim;
        let corner =
            |v: usize| -> Point { std::array::from_fn(|c| frame.coordinates[v][c].into()) };
        let count = frame.coordinates.len();
        let centre: Point =
            std::array::from_fn(|c| (0..count).map(|v| corner(v)[c]).sum::<f64>() / count as f64);
        // A quadrilateral's Jacobian is affine. The others are sampled between their vertices too,
        // but not at a pyramid's tip, where it has no value.
        let pairs =
            (0..count).flat_map(|a| (if dim == 2 { a } else { 0 }..=a).map(move |b| (a, b)));
        let middles =
            pairs.map(|(a, b)| std::array::from_fn(|c| 0.5 * (corner(a)[c] + corner(b)[c])));
        let mut points = std::iter::once(centre)
            .chain(middles)
            .filter(|point| chart.is_below_tip(point))
            .peekable();

        let mut plane: Option<([[f64; N]; MAX_CUBE_DIM], f64)> = None;
        let (mut low, mut high, mut out, mut tilt) = (f64::INFINITY, 0.0f64, 0.0f64, 0.0f64);
        while points.peek().is_some() {
            let mut values = centre.map(|c| [c; LANES]);
            for (lane, point) in (0..LANES).zip(&mut points) {
                (0..dim).for_each(|c| values[c][lane] = point[c]);
            }

            let place = Columns(&values);
            let mut tangents = [[[0.0; N]; MAX_CUBE_DIM]; LANES];
            for axis in 0..dim {
                for (c, lanes) in chart
                    .tangent::<Baseline>(axis, place, space_dim)
                    .iter()
                    .enumerate()
                {
                    (0..LANES).for_each(|lane| tangents[lane][axis][c] = lanes.to_array()[lane]);
                }
            }
            let lengths = chart.jacobian::<Baseline>(place, space_dim).to_array();
            if plane.is_none() {
                plane = Some((orthonormal(tangents[0], dim)?, lengths[0]));
            }
            let (axes, mean) = plane.as_ref()?;
            for (tangents, length) in tangents.iter().zip(lengths) {
                let entry = |a: usize, b: usize| {
                    if a.max(b) < dim {
                        dot(&axes[a], &tangents[b])
                    } else {
                        f64::from(a == b)
                    }
                };
                let within = Matrix4::from_fn(entry).determinant();
                if within <= least * mean {
                    return None;
                }
                (low, high) = (low.min(within), high.max(within));
                if space_dim > dim {
                    let across = ((length - within) * (length + within)).max(0.0);
                    (out, tilt) = (out.max(across), tilt.max(across / (within * within)));
                }
            }
        }
        // The chord from the least value to the largest, tilting from one side to the other.
        let ends = (low * low + out).sqrt() + (high * high + out).sqrt();
        let closeness = ((high - low).powi(2) + 4.0 * out).sqrt() / ends;
        let closeness = if dim == 2 {
            closeness
        } else {
            closeness.sqrt()
        };
        Some(Self {
            variation: (high - low) / (high + low),
            tilt,
            closeness,
        })
    }
}

fn orthonormal<const N: usize>(
    mut axes: [[f64; N]; MAX_CUBE_DIM],
    dim: usize,
) -> Option<[[f64; N]; MAX_CUBE_DIM]> {
    for a in 0..dim {
        let (before, axis) = axes.split_at_mut(a);
        // The second pass keeps a sliver's axes orthogonal.
        before
            .iter()
            .chain(before.iter())
            .for_each(|other| reject(&mut axis[0], other, 1.0));
        let length = Some(norm(&axis[0])).filter(|&length| length > 1e-100)?;
        axis[0] = axis[0].map(|c| c / length);
    }
    Some(axes)
}
