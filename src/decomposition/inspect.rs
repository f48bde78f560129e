//! The paper's decomposition, for inspection.

use super::convex_hull::{PyramidalDecomposition, Simplices};
use super::pyramidal::ConvexHull;
use crate::cache::Budget;
use crate::error::{Result, fail};
use crate::numeric::unit_for;
use crate::polytope::{Polytope, VertexSet};
use nalgebra::DMatrix;

/// The convex hull of an apex set, in the common face, and a base, the product of two faces.
/// Vertices are given by their positions in the caller's lists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// Vertices of x. None for a singular point that is not a vertex.
    pub apex: Vec<usize>,
    /// The base's face of x.
    pub face_x: Vec<usize>,
    /// The base's face of y. Empty for one polytope.
    pub face_y: Vec<usize>,
    /// The dimension s of the apex set. `None` if nothing is singular.
    pub apex_dim: Option<usize>,
    /// The dimension r of the base.
    pub base_dim: usize,
    /// How many iterated pyramids were merged into this piece.
    pub path_count: usize,
    /// The constant δ in the Jacobian δ (1 - λ)^s λ^r, with the apex set and the base measured in
    /// the space of pairs (x, y). It is det R / (det R_A det R_B), where section 3 of the paper has
    /// R_A twice.
    pub jacobian: f64,
    /// The piece's volume in that space.
    pub volume: f64,
}

/// The vertices of one side by label: their positions in the caller's list, and their coordinates.
#[derive(Default)]
pub struct LabelledVertices {
    positions: Vec<usize>,
    points: Vec<Vec<f64>>,
}

impl LabelledVertices {
    pub fn new(positions: impl Iterator<Item = usize>, point: impl Fn(usize) -> Vec<f64>) -> Self {
        let positions: Vec<_> = positions.collect();
        Self {
            points: positions.iter().map(|&v| point(v)).collect(),
            positions,
        }
    }

    pub fn of_polytope(polytope: &Polytope, positions: &[usize]) -> Self {
        Self::new(positions.iter().copied(), |v| {
            polytope.list.vertex(v).to_vec()
        })
    }

    fn listed(&self, labels: VertexSet) -> Vec<usize> {
        let mut positions: Vec<_> = labels
            .iter()
            .filter_map(|label| self.positions.get(label).copied())
            .collect();
        positions.sort_unstable();
        positions
    }

    /// Empty where there is no such side.
    fn point(&self, label: Option<usize>) -> &[f64] {
        label
            .and_then(|label| self.points.get(label))
            .map_or(&[], |point| point)
    }
}

/// The pieces of a decomposition. `point` is its singular point, if that is no vertex.
pub fn describe_pieces(
    pyramidal: &PyramidalDecomposition,
    sides: &[LabelledVertices; 2],
    point: &[f64],
) -> Result<Vec<Piece>> {
    Budget::check_headroom(pyramidal.hulls.len() * 2 * size_of::<Piece>())?;
    let free = LabelledVertices {
        positions: Vec::new(),
        points: vec![point.to_vec()],
    };
    let apices = if pyramidal.about_point {
        &free
    } else {
        &sides[0]
    };
    let hulls = pyramidal.hulls.iter();
    hulls
        .map(|hull| describe(pyramidal, apices, sides, hull))
        .collect()
}

/// `apices` has the x of each apex label.
fn describe(
    pyramidal: &PyramidalDecomposition,
    apices: &LabelledVertices,
    sides: &[LabelledVertices; 2],
    hull: &ConvexHull,
) -> Result<Piece> {
    let ConvexHull { paths, base } = hull;
    let faces = [0, 1].map(|side| &pyramidal.lattices[side].faces[base[side]]);
    let base_dim = faces[0].dim + faces[1].dim * usize::from(!sides[1].points.is_empty());
    let apex_dim = paths.first().map(|path| path.len() - 1);
    let factorial = |n: usize| (1..=n).product::<usize>() as f64;
    // The integral of (1 - λ)^s λ^r, over the volume of a unit apex simplex.
    let radial = apex_dim.map_or(1.0, |s| factorial(base_dim) / factorial(s + base_dim + 1));
    let (mut volume, mut whole, mut parts) = (0.0, 0.0, 0.0);
    for simplices in pyramidal.simplices(hull) {
        let [apex, base, all] = measures(apices, sides, simplices);
        let base_volume = 1.0
            / (factorial(simplices[1].len() - 1) * factorial(simplices[2].len().saturating_sub(1)));
        volume += all * radial * base_volume;
        (whole, parts) = (whole + all, parts + apex * base);
    }
    if volume.max(whole).max(parts) == f64::INFINITY {
        fail!(
            NotFinite,
            "the volume of a piece does not fit a double; use another unit of length"
        );
    }
    Ok(Piece {
        apex: apices.listed(hull.apex()),
        face_x: sides[0].listed(faces[0].vertices),
        face_y: sides[1].listed(faces[1].vertices),
        apex_dim,
        base_dim,
        path_count: paths.len().max(1),
        jacobian: if parts > 0.0 { whole / parts } else { 0.0 },
        volume,
    })
}

/// The volumes spanned by the edges of the apex simplex, by those of the base, and by both with the
/// edge that joins them.
fn measures(
    apices: &LabelledVertices,
    sides: &[LabelledVertices; 2],
    [apex, in_x, in_y]: Simplices,
) -> [f64; 3] {
    let on_base = |x, y| [sides[0].point(x), sides[1].point(y)].concat();
    let on_apex = |a| [apices.point(a), sides[1].point(a)].concat();
    let edge = |to: Vec<f64>, from: &[f64]| -> Vec<f64> {
        to.iter().zip(from).map(|(a, b)| a - b).collect()
    };
    let (tip, foot) = (on_apex(apex.first()), on_base(in_x.first(), in_y.first()));
    let along_apex: Vec<_> = apex
        .iter()
        .skip(1)
        .map(|a| edge(on_apex(Some(a)), &tip))
        .collect();
    let along_x = in_x
        .iter()
        .skip(1)
        .map(|x| edge(on_base(Some(x), in_y.first()), &foot));
    let along_y = in_y
        .iter()
        .skip(1)
        .map(|y| edge(on_base(in_x.first(), Some(y)), &foot));
    let along_base: Vec<_> = along_x.chain(along_y).collect();
    let join = apex.first().map(|_| edge(foot.clone(), &tip));
    let all = [&along_apex[..], &along_base, join.as_slice()].concat();
    [along_apex, along_base, all].map(|edges| match edges.len() {
        0 => 1.0,
        count if count > foot.len() => 0.0,
        count => {
            let unit = unit_for(edges.iter().flatten());
            let heights = DMatrix::from_fn(foot.len(), count, |c, e| edges[e][c] / unit)
                .qr()
                .r()
                .diagonal();
            heights.iter().map(|height| height.abs() * unit).product()
        }
    })
}
