//! How the Jacobian of a warped element varies, and whether it keeps its sign.

use super::chart::{Chart, cross, reject};
use crate::contact::Frame;
use crate::limits::MAX_CUBE_DIM;
use crate::polytope::dot;
use crate::polytope::hull::norm;
use crate::rule::Columns;
use crate::simd::{Baseline, F32x16, LANES};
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
    /// On a surface element in three dimensions, a bound on that closeness along each axis.
    along: [f64; 2],
}

/// The Jacobians at some points, split into their parts in and out of the plane at the centre.
struct Extremes {
    low: f64,
    high: f64,
    /// The square of the part out of the plane, and the same relative to the other.
    out: f64,
    tilt: f64,
}

impl Extremes {
    const NONE: Self = Self {
        low: f64::INFINITY,
        high: 0.0,
        out: 0.0,
        tilt: 0.0,
    };

    /// `None` if `within` is not above `least`.
    #[inline]
    fn add(&mut self, within: f64, across: f64, least: f64) -> Option<()> {
        (self.low, self.high) = (self.low.min(within), self.high.max(within));
        (self.out, self.tilt) = (
            self.out.max(across),
            self.tilt.max(across / (within * within)),
        );
        (within > least).then_some(())
    }

    #[inline]
    fn bending(&self) -> Bending {
        let Self {
            low,
            high,
            out,
            tilt,
        } = *self;
        // The chord from the least value to the largest, tilting from one side to the other.
        let ends = (low * low + out).sqrt() + (high * high + out).sqrt();
        Bending {
            variation: (high - low) / (high + low),
            tilt,
            closeness: ((high - low).powi(2) + 4.0 * out).sqrt() / ends,
            along: [0.0; 2],
        }
    }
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
        match chart.dim {
            2 if N == 3 => Self::of_surface(chart, least),
            _ => Self::by_sampling(chart, frame, space_dim, least),
        }
    }

    /// Whether the branch points matter at a tolerance. Rounding tilts a flat element a little.
    #[inline]
    pub fn has_branches(&self, tolerance: f64) -> bool {
        self.tilt > 1e-3 * tolerance
    }

    /// Whether [`Self::gentle_closeness`] is near enough to what the chords themselves would give.
    #[inline]
    pub fn is_gentle(&self, tolerance: f64) -> bool {
        !self.has_branches(tolerance) || self.along[0] + self.along[1] <= 0.2
    }

    /// A bound on the closeness for chords of a surface element that cover these spans of its axes.
    #[inline(always)]
    pub fn gentle_closeness(&self, [u, v]: &[F32x16; 2]) -> F32x16 {
        let [along_u, along_v] = [self.along[0] as f32, self.along[1] as f32];
        F32x16(std::array::from_fn(|lane| {
            u.0[lane] * along_u + v.0[lane] * along_v
        }))
    }

    /// The normal is affine, so its extremes are at the corners.
    fn of_surface<const N: usize>(chart: &Chart<N>, least: f64) -> Option<Self> {
        let [first, along_u, along_v] = chart.normal().0;
        let at =
            |u: f64, v: f64| std::array::from_fn(|c| first[c] + u * along_u[c] + v * along_v[c]);
        let centre: [f64; N] = at(0.5, 0.5);
        let mean = Some(norm(&centre)).filter(|&mean| mean > 1e-100)?;
        let (unit, mut extremes) = (centre.map(|c| c / mean), Extremes::NONE);
        for normal in [at(0.0, 0.0), at(1.0, 0.0), at(0.0, 1.0), at(1.0, 1.0)] {
            let across = cross(&normal, &unit);
            extremes.add(dot(&normal, &unit), dot(&across, &across), least * mean)?;
        }
        let along = [along_u, along_v].map(|change| 0.5 * norm(&change) / extremes.low);
        Some(Self {
            along,
            ..extremes.bending()
        })
    }

    fn by_sampling<const N: usize>(
        chart: &Chart<N>,
        frame: &Frame,
        space_dim: usize,
        least: f64,
    ) -> Option<Self> {
        let dim = chart.dim;
        let corner =
            |v: usize| -> Point { std::array::from_fn(|c| frame.coordinates[v][c].into()) };
        let count = frame.coordinates.len();
        let centre: Point = std::array::from_fn(|c| frame.centre(c));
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
        let mut extremes = Extremes::NONE;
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
                let across = ((length - within) * (length + within)).max(0.0);
                extremes.add(
                    within,
                    if space_dim > dim { across } else { 0.0 },
                    least * mean,
                )?;
            }
        }
        let mut bending = extremes.bending();
        if dim > 2 {
            bending.closeness = bending.closeness.sqrt();
        }
        Some(bending)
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
