//! What is integrated over.

use crate::contact::{Common, Labelling};
use crate::error::Result;
use crate::limits::MAX_SPACE_DIM;
use crate::numeric::evident_resolution;
use crate::pair::Element;
use crate::polytope::Polytope;

/// What is integrated over.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Domain<'a> {
    /// Two elements of a mesh.
    Elements {
        /// The number of coordinates of a vertex.
        space_dim: usize,
        /// The first element.
        x: Element<'a>,
        /// The second element.
        y: Element<'a>,
    },
    /// Two polytopes. By default they must meet in a common face, or not at all.
    Polytopes {
        /// The first polytope.
        x: &'a Polytope,
        /// The second polytope.
        y: &'a Polytope,
    },
    /// One polytope, for an integrand that is singular on a plane. y is the point of that plane
    /// nearest to x.
    Singular {
        /// The polytope.
        polytope: &'a Polytope,
        /// The points that span the plane, at `p * space_dim + c`. One may lie anywhere. Several
        /// must be vertices. None gives a plain rule, with y = x.
        points: &'a [f64],
    },
}

impl Domain<'_> {
    #[inline]
    pub(crate) fn space_dim(&self) -> usize {
        match *self {
            Self::Elements { space_dim, .. } => space_dim,
            Self::Polytopes { x: polytope, .. } | Self::Singular { polytope, .. } => {
                polytope.space_dim()
            }
        }
    }

    /// Those of its two sides. A singular set counts as a point.
    #[inline]
    pub(crate) fn dims(&self) -> [usize; 2] {
        match *self {
            Self::Elements { x, y, .. } => [x.cell.dim(), y.cell.dim()],
            Self::Polytopes { x, y } => [x.dim(), y.dim()],
            Self::Singular { polytope, .. } => [polytope.dim(), 0],
        }
    }

    /// How far rounding may have parted its two sides, as their digits show.
    #[cold]
    pub(crate) fn resolution(&self) -> f64 {
        let lists = match *self {
            Self::Elements { x, y, .. } => [x.vertices, y.vertices],
            Self::Polytopes { x, y } => [&x.list.vertices[..], &y.list.vertices],
            // Its labels settle that.
            Self::Singular { .. } => return 0.0,
        };
        // Rounding keeps equal numbers equal, so it has not put them on two planes of one coordinate.
        let space_dim = self.space_dim().clamp(1, MAX_SPACE_DIM);
        let level = |list: &[f64], c: usize| {
            let mut values = list.iter().skip(c).step_by(space_dim);
            values
                .next()
                .copied()
                .filter(|first| values.all(|value| value == first))
        };
        let is_lifted = (0..space_dim).any(|c| {
            level(lists[0], c)
                .zip(level(lists[1], c))
                .is_some_and(|(x, y)| x != y)
        });
        let is_finite = lists.iter().all(|list| list.iter().all(|c| c.is_finite()));
        if is_lifted || !is_finite {
            0.0
        } else {
            evident_resolution(lists)
        }
    }

    /// Labels the vertices of a domain of polytopes.
    pub(crate) fn label(
        &self,
        labels: &mut Labelling,
        common: Common,
        tolerance: Option<f64>,
    ) -> Result<()> {
        match *self {
            Self::Polytopes { x, y } => labels.pair([x, y], common, tolerance),
            Self::Singular { polytope, points } => labels.singular(polytope, points, tolerance),
            Self::Elements { .. } => unreachable!("elements have no labels"),
        }
    }
}
