//! The pieces of general polytopes: cached combinatorics, and coordinates that change with each pair.
//!
//! A piece is conv(A, B), mapped as in equation (2) of the paper. Section 3 derives its Jacobian
//! δ (1 - λ)^s λ^r, with s = dim A and r = dim B; the theorem of section 5 swaps the two by mistake.

use super::patch::{Direction, Factor, Layout, Shape};
use super::patches::Patches;
use super::pyramidal::{ConvexHull, SingularPolytope, check_piece_count};
use crate::contact::{FreePoint, Labelling};
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::polytope::{Lattice, Local, VertexSet};
use tinyvec::ArrayVec;

/// The coordinates of the vertices of x and y, by label, on axes whose first span the singular set.
pub type Locals = [Vec<Local>; 2];

/// The decomposition of a combinatorial type, with its bases triangulated.
pub struct PyramidalDecomposition {
    pub hulls: Vec<ConvexHull>,
    /// The lattice of x, and that of y for a pair.
    pub lattices: [Lattice; 2],
    is_pair: bool,
    /// Whether the one apex is a singular point that is no vertex.
    pub about_point: bool,
    /// For each side and face that is in a base, the simplices that fill it.
    simplices: [Vec<Vec<VertexSet>>; 2],
}

/// One simplex each of an apex set, a face of x and a face of y. Any may be empty.
pub type Simplices = [VertexSet; 3];

impl PyramidalDecomposition {
    /// For a pair; or for one polytope, with the hull of its singular vertices as second lattice.
    pub fn new(lattices: [Lattice; 2], common: usize, is_pair: bool) -> Result<Self> {
        let [x, y] = &lattices;
        let singular = if is_pair { x } else { y };
        let hulls = SingularPolytope {
            x,
            y: is_pair.then_some(y),
            common,
            singular,
        }
        .decompose([0, 0])?;
        Self::with_hulls(lattices, hulls, is_pair, false)
    }

    /// For labelled polytopes. About a point in or on one, the bases are the facets without it.
    pub fn of_labels(labels: &Labelling) -> Result<Self> {
        let lattices = labels.lattices();
        if labels.free_point != Some(FreePoint::On) {
            return Self::new(lattices, labels.common, !labels.y.is_empty());
        }
        let faces = &lattices[0].faces;
        let is_base = |&&facet: &&usize| !labels.facet_holds_point(&faces[facet].vertices);
        let pyramid = |&facet: &usize| ConvexHull {
            paths: vec![VertexSet::from_iter([0])],
            base: [facet, 0],
        };
        let hulls = faces[0]
            .facets
            .iter()
            .filter(is_base)
            .map(pyramid)
            .collect();
        Self::with_hulls(lattices, hulls, false, true)
    }

    fn with_hulls(
        lattices: [Lattice; 2],
        hulls: Vec<ConvexHull>,
        is_pair: bool,
        about_point: bool,
    ) -> Result<Self> {
        let mut simplices = lattices
            .each_ref()
            .map(|lattice| vec![Vec::new(); lattice.faces.len()]);
        let mut triangulate = |side: usize, face: usize| {
            let known: &mut Vec<_> = &mut simplices[side][face];
            if known.is_empty() && (side == 0 || is_pair) {
                *known = lattices[side].triangulate(face);
            }
            known.len().max(1)
        };
        let mut count = 0usize;
        for hull in &hulls {
            let tiles = triangulate(0, hull.base[0]) * triangulate(1, hull.base[1]);
            count = count.saturating_add(tiles.saturating_mul(hull.paths.len().max(1)));
            check_piece_count(count)?;
        }
        Ok(Self {
            about_point,
            hulls,
            lattices,
            is_pair,
            simplices,
        })
    }

    /// Roughly what it occupies.
    pub fn bytes(&self) -> usize {
        let sets = self.hulls.iter().map(|hull| 4 + hull.paths.len());
        let faces = self
            .simplices
            .iter()
            .flatten()
            .map(|simplices| 8 + simplices.len());
        sets.chain(faces).sum::<usize>() * size_of::<VertexSet>()
    }

    /// Simplices that fill x or y, if the two have no common vertex.
    pub fn triangulation(&self, side: usize) -> &[VertexSet] {
        &self.simplices[side][0]
    }

    /// The products of simplices that make up a hull.
    pub fn simplices<'a>(&'a self, hull: &'a ConvexHull) -> impl Iterator<Item = Simplices> + 'a {
        const NONE: &[VertexSet] = &[VertexSet([0; 4])];
        let ConvexHull { paths, base } = hull;
        let paths = if paths.is_empty() { NONE } else { paths };
        let in_y = if self.is_pair {
            &self.simplices[1][base[1]]
        } else {
            NONE
        };
        paths.iter().flat_map(move |&apex| {
            let in_x = self.simplices[0][base[0]].iter();
            in_x.flat_map(move |&x| in_y.iter().map(move |&y| [apex, x, y]))
        })
    }

    /// Appends its patches, which may take `limit` bytes. A free singular point is the origin.
    pub fn push_pieces(
        &self,
        patches: &mut Patches,
        layout: &Layout,
        [x, y]: &Locals,
        limit: usize,
    ) -> Result<()> {
        let apices = if self.about_point {
            &[Local::default()]
        } else {
            &x[..]
        };
        for simplices in self.hulls.iter().flat_map(|hull| self.simplices(hull)) {
            push_simplices(patches, layout, [apices, x, y], simplices)?;
            patches.check_size(limit)?;
        }
        Ok(())
    }
}

/// Appends the patch x = (1 - λ) a + λ xF, y = (1 - λ) a + λ yF. `local` has the coordinates of the
/// vertices of the three by label. Without a face of y, y is the projection of x on its first axes.
fn push_simplices(
    patches: &mut Patches,
    layout: &Layout,
    local: [&[Local]; 3],
    simplices: Simplices,
) -> Result<()> {
    let [apex, in_x, in_y] = simplices.map(|simplex| {
        simplex
            .iter()
            .map(|label| label as u16)
            .collect::<ArrayVec<[u16; MAX_DIM + 1]>>()
    });
    if apex.len() > layout.shared + 1 {
        // Collinear vertices on a polygon's edge: the pyramid is flat.
        return Ok(());
    }
    let mut shape = Shape {
        width: layout.columns(),
        ..Shape::default()
    };
    let mut add = |direction, corners: usize, powers| {
        (corners > 1).then(|| {
            shape
                .factors
                .push(Factor::new(direction, corners - 1, powers));
            shape.factors.len() - 1
        })
    };
    let powers = [
        apex.len().saturating_sub(1),
        in_x.len() - 1 + in_y.len().saturating_sub(1),
    ];
    let factors = [
        add(Direction::Apex, apex.len(), [0, 0]),
        add(Direction::Radial, 2 * apex.len().min(1), powers),
        add(Direction::Angular, in_x.len(), [0, 0]),
        add(Direction::Angular, in_y.len(), [0, 0]),
    ];
    patches.push_piece(layout, shape, |vertices, corner| {
        let [a, radial, i, j] = factors.map(|factor| factor.map(|f| vertices[f]));
        let vertex = |side: usize, labels: &[u16], v: Option<usize>| {
            &local[side][labels[v.unwrap_or(0)] as usize]
        };
        let x = if radial == Some(0) {
            vertex(0, &apex, a)
        } else {
            vertex(1, &in_x, i)
        };
        let y = if radial == Some(0) || in_y.is_empty() {
            x
        } else {
            vertex(2, &in_y, j)
        };
        let differences = x.iter().zip(y).take(layout.shared).map(|(x, y)| x - y);
        let columns = x[..layout.dims[0]]
            .iter()
            .chain(&y[..layout.dims[1]])
            .copied()
            .chain(differences);
        corner
            .iter_mut()
            .zip(columns)
            .for_each(|(column, value)| *column = value);
    })
}
