//! How the Jacobian of a warped element varies, and whether it keeps its sign.

use super::map::ElementMap;
use crate::contact::Frame;
use crate::limits::MAX_CUBE_DIM;
use crate::numeric::{Qr, cross, dot, norm};
use crate::rule::Columns;
use crate::simd::{Baseline, F32x16, LANES};
use crate::tuning::{GENTLE_ECCENTRICITY, UNSEEN_BRANCH};
use nalgebra::Matrix4;

/// The Jacobian is the length of a vector of polynomials: one in the element's mean plane, and
/// others out of it. All zero for an affine element.
#[derive(Clone, Copy, Debug, Default)]
pub struct JacobianBounds {
    /// How far the part in the plane strays from its mean, relative to that.
    pub variation: f64,
    /// The relative size of what is not a polynomial.
    pub non_polynomial: f64,
    /// The eccentricity of that part's branch points to a line across the element, from 0 to 1.
    pub eccentricity: f64,
    /// On a surface element in three dimensions, a bound on that eccentricity along each axis.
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
        self.out = self.out.max(across);
        self.tilt = self.tilt.max(across / (within * within));
        (within > least).then_some(())
    }

    #[inline]
    fn bounds(&self) -> JacobianBounds {
        let (low, high, out) = (self.low, self.high, self.out);
        // The line from the least value to the largest, tilting from one side to the other.
        let ends = (low * low + out).sqrt() + (high * high + out).sqrt();
        JacobianBounds {
            variation: (high - low) / (high + low),
            non_polynomial: self.tilt,
            eccentricity: ((high - low).powi(2) + 4.0 * out).sqrt() / ends,
            along: [0.0; 2],
        }
    }
}

type Point = [f64; MAX_CUBE_DIM];

impl JacobianBounds {
    /// `None` if the Jacobian falls to `least` of its value at the centre, or below.
    pub fn of<const N: usize>(
        map: &ElementMap<N>,
        frame: &Frame,
        space_dim: usize,
        least: f64,
    ) -> Option<Self> {
        match map.dim {
            2 if N == 3 => Self::of_surface(map, least),
            _ => Self::by_sampling(map, frame, space_dim, least),
        }
    }

    /// Whether the branch points matter at a tolerance. Rounding tilts a flat element a little.
    #[inline]
    pub fn has_branches(&self, tolerance: f64) -> bool {
        self.non_polynomial > UNSEEN_BRANCH * tolerance
    }

    /// Whether [`Self::gentle_eccentricity`] is near enough to what the lines themselves would give.
    #[inline]
    pub fn is_gentle(&self, tolerance: f64) -> bool {
        !self.has_branches(tolerance) || self.along[0] + self.along[1] <= GENTLE_ECCENTRICITY
    }

    /// A bound on the eccentricity for lines of a surface element that cover these spans of its axes.
    #[inline(always)]
    pub fn gentle_eccentricity(&self, [u, v]: &[F32x16; 2]) -> F32x16 {
        let [along_u, along_v] = [self.along[0] as f32, self.along[1] as f32];
        F32x16(std::array::from_fn(|lane| {
            u.0[lane] * along_u + v.0[lane] * along_v
        }))
    }

    /// The normal is affine, so its extremes are at the corners.
    fn of_surface<const N: usize>(map: &ElementMap<N>, least: f64) -> Option<Self> {
        let [first, along_u, along_v] = map.normal().0;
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
            ..extremes.bounds()
        })
    }

    fn by_sampling<const N: usize>(
        map: &ElementMap<N>,
        frame: &Frame,
        space_dim: usize,
        least: f64,
    ) -> Option<Self> {
        let dim = map.dim;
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
            .filter(|point| map.is_below_tip(point))
            .peekable();

        let mut plane: Option<(Qr<N>, f64)> = None;
        let mut extremes = Extremes::NONE;
        while points.peek().is_some() {
            let mut values = centre.map(|c| [c; LANES]);
            for (lane, point) in (0..LANES).zip(&mut points) {
                (0..dim).for_each(|c| values[c][lane] = point[c]);
            }

            let place = Columns(&values);
            let mut tangents = [[[0.0; N]; MAX_CUBE_DIM]; LANES];
            for axis in 0..dim {
                let tangent = map.tangent::<Baseline>(axis, place, space_dim);
                for (c, lanes) in tangent.iter().enumerate() {
                    (0..LANES).for_each(|lane| tangents[lane][axis][c] = lanes.to_array()[lane]);
                }
            }
            let lengths = map.jacobian::<Baseline>(place, space_dim).to_array();
            if plane.is_none() {
                let qr = Qr::of(tangents[0].into_iter().take(dim));
                plane = (qr.len == dim).then_some((qr, lengths[0]));
            }
            let (axes, mean) = plane.as_ref()?;
            for (tangents, length) in tangents.iter().zip(lengths) {
                let entry = |a: usize, b: usize| match a.max(b) < dim {
                    true => dot(&axes.q[a], &tangents[b]),
                    false => f64::from(a == b),
                };
                let within = Matrix4::from_fn(entry).determinant();
                let across = ((length - within) * (length + within)).max(0.0);
                let across = if space_dim > dim { across } else { 0.0 };
                extremes.add(within, across, least * mean)?;
            }
        }
        let mut bounds = extremes.bounds();
        if dim > 2 {
            bounds.eccentricity = bounds.eccentricity.sqrt();
        }
        Some(bounds)
    }
}
