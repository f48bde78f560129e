//! What is integrated over.

use crate::contact::{Common, Labelling};
use crate::error::Result;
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
