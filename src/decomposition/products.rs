//! The patches of two standard cells, in their frames.
//!
//! A pair of product cells is a product of smaller pairs, its parts. Each part is decomposed by the
//! paper's algorithm and has a radial variable of its own. The largest of them becomes the radial
//! variable λ of the whole, and the others become λ τ with τ angular. All directions along which
//! x - y is constant are then apex directions. With the whole pair as the only part, this is the
//! paper's decomposition. With more it is the general form of relative coordinates, which is not
//! in the paper.

use super::patch::{Direction, Factor, Layout, MAX_FACTORS, Shape};
use super::patches::Patches;
use super::pyramidal::{ConvexHull, SingularPolytope};
use crate::contact::Orientation;
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::polytope::{Convention, Lattice};

/// How pairs of product cells (quadrilaterals, hexahedra, prisms) are decomposed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Decomposition {
    /// Factor by factor, in relative coordinates, which needs fewer points.
    #[default]
    Fewest,
    /// As in the paper, like every other pair.
    Pyramidal,
}

/// A vertex of a simplex: what it adds to the coordinates of x, to those of y, and to τ.
#[derive(Clone, Copy, Default)]
struct Vertex {
    point: [[f64; MAX_DIM]; 2],
    tau: f64,
}

/// A set, as the sum of one point from each of some simplices.
type Tile = Vec<Vec<Vertex>>;

/// A piece of one part, or a tile of it.
#[derive(Clone)]
struct PartPiece {
    apex: Tile,
    /// The base if the part leads, else the pyramid over the base with its tip at τ = 0.
    base: Tile,
}

struct CellPair<'a> {
    orientation: &'a Orientation,
    lattices: [Lattice; 2],
}

/// The patches of a contact type.
pub fn cell_patches(
    orientation: &Orientation,
    convention: Convention,
    decomposition: Decomposition,
) -> Result<(Layout, Patches)> {
    let frames = &orientation.frames;
    let cells = CellPair {
        orientation,
        lattices: frames.each_ref().map(|f| f.lattice(convention)),
    };
    let factors = frames.each_ref().map(|frame| frame.factors());
    let layout = layout(orientation, &factors);
    let whole = layout.dims.map(|dim| (1u8 << dim) - 1);
    let parts = match decomposition {
        Decomposition::Fewest if layout.shared > 0 => parts(&factors, layout.shared),
        _ => None,
    };
    let parts = parts.unwrap_or(vec![whole]);
    let hulls = parts
        .iter()
        .map(|&axes| cells.decompose(axes))
        .collect::<Result<Vec<_>>>()?;
    let mut patches = Patches::default();
    for lead in 0..parts.len() {
        // The leading part comes first.
        let order = std::iter::once(lead).chain((0..parts.len()).filter(|&part| part != lead));
        let choices = order.map(|part| {
            let tiles = |hull| cells.part_pieces(hull, part == lead);
            hulls[part].iter().flat_map(tiles).collect()
        });
        for pieces in products(choices) {
            push(&mut patches, &layout, &pieces, orientation.common > 0)?;
        }
    }
    Ok((layout, patches))
}

fn layout(orientation: &Orientation, factors: &[Vec<u8>; 2]) -> Layout {
    let dims = orientation.frames.each_ref().map(|frame| frame.cell.dim());
    let shared = orientation.common_dim.unwrap_or(0);
    let mut cell_factors = [0; MAX_FACTORS];
    for side in 0..2 {
        for c in 0..dims[side] {
            let factor = factors[side].iter().position(|axes| axes >> c & 1 == 1);
            cell_factors[side * dims[0] + c] = 1 << factor.unwrap_or(0);
        }
    }
    Layout {
        cell_factors,
        ..Layout::of_polytopes(dims, shared, true)
    }
}

/// Pairs up the factors that share axes; each of the others is a part by itself. `None` if the two
/// cells factor the common face differently.
fn parts(factors: &[Vec<u8>; 2], shared: usize) -> Option<Vec<[u8; 2]>> {
    let shared = (1u8 << shared) - 1;
    let partner = |x: u8| match x & shared {
        0 => Some([x, 0]),
        axes => factors[1]
            .iter()
            .find(|&&y| y & shared == axes)
            .map(|&y| [x, y]),
    };
    let lone = factors[1]
        .iter()
        .filter(|&&y| y & shared == 0)
        .map(|&y| Some([0, y]));
    factors[0].iter().map(|&x| partner(x)).chain(lone).collect()
}

/// Every way to take one item from each list.
fn products<T: Clone>(lists: impl Iterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.fold(vec![Vec::new()], |starts, list| {
        let extend = |start: &Vec<T>, item: &T| start.iter().chain([item]).cloned().collect();
        starts
            .iter()
            .flat_map(|start| list.iter().map(move |item| extend(start, item)))
            .collect()
    })
}

impl CellPair<'_> {
    fn decompose(&self, axes: [u8; 2]) -> Result<Vec<ConvexHull>> {
        let [x, y] = &self.lattices;
        let start = [0, 1].map(|side| {
            let vertices = self.orientation.frames[side].span(axes[side]);
            self.lattices[side]
                .find(&vertices)
                .expect("a factor is a face")
        });
        let common = self.orientation.common;
        SingularPolytope {
            x,
            y: Some(y),
            common,
            singular: x,
        }
        .decompose(start)
    }

    fn vertex(&self, side: usize, label: usize) -> Vertex {
        let mut vertex = Vertex::default();
        vertex.point[side] = self.orientation.frames[side].coordinates[label].map(f64::from);
        vertex
    }

    fn simplex(&self, side: usize, labels: impl Iterator<Item = usize>) -> Vec<Vertex> {
        labels.map(|label| self.vertex(side, label)).collect()
    }

    fn triangulation(&self, side: usize, face: usize) -> impl Iterator<Item = Vec<Vertex>> {
        let simplices = self.lattices[side].triangulate(face).into_iter();
        simplices.map(move |simplex| self.simplex(side, simplex.iter()))
    }

    /// One tile for a face that is a product of simplices, else its triangulation.
    fn tiles(&self, side: usize, face: usize) -> Vec<Tile> {
        let lattice = &self.lattices[side];
        let vertices = lattice.faces[face].vertices;
        let origin = vertices.first().expect("a face has a vertex");
        let mut factors: Vec<Vec<usize>> = Vec::new();
        for v in vertices.iter().filter(|&v| lattice.adjacent(origin, v)) {
            match factors
                .iter_mut()
                .find(|factor| factor[1..].iter().all(|&w| lattice.adjacent(v, w)))
            {
                Some(factor) => factor.push(v),
                None => factors.push(vec![origin, v]),
            }
        }
        if factors.iter().map(Vec::len).product::<usize>() != vertices.len() {
            return self
                .triangulation(side, face)
                .map(|simplex| vec![simplex])
                .collect();
        }
        let origin = self.vertex(side, origin);
        let edges = factors.into_iter().map(|factor| {
            let from_origin = |v| sum(self.vertex(side, v), origin, -1.0);
            factor.into_iter().map(from_origin).collect()
        });
        vec![edges.chain([vec![origin]]).collect()]
    }

    fn part_pieces(&self, hull: &ConvexHull, leads: bool) -> Vec<PartPiece> {
        let apices = match &hull.paths[..] {
            [] => vec![Tile::new()],
            [path] => vec![vec![self.simplex(0, path.iter())]],
            _ => self.tiles(
                0,
                self.lattices[0]
                    .find(&hull.apex())
                    .expect("merged paths fill a face"),
            ),
        };
        let top = Vertex {
            tau: 1.0,
            ..Vertex::default()
        };
        let bases: Vec<Tile> = if leads {
            let tiles = [0, 1].map(|side| self.tiles(side, hull.base[side]));
            let tiles = products(tiles.into_iter().chain([vec![vec![vec![top]]]]));
            tiles.iter().map(|tiles| tiles.concat()).collect()
        } else {
            let faces = [0, 1].map(|side| self.triangulation(side, hull.base[side]).collect());
            let simplices = products(faces.into_iter())
                .into_iter()
                .flat_map(|f| staircases(&f[0], &f[1]));
            let pyramid = |simplex: Vec<Vertex>| {
                let lifted = simplex.into_iter().map(|vertex| sum(vertex, top, 1.0));
                vec![std::iter::once(Vertex::default()).chain(lifted).collect()]
            };
            simplices.map(pyramid).collect()
        };
        let piece = |tiles: Vec<Tile>| PartPiece {
            apex: tiles[0].clone(),
            base: tiles[1].clone(),
        };
        products([apices, bases].into_iter())
            .into_iter()
            .map(piece)
            .collect()
    }
}

/// `a + sign b`.
fn sum(mut a: Vertex, b: Vertex, sign: f64) -> Vertex {
    let coordinates = a.point.as_flattened_mut().iter_mut();
    coordinates
        .zip(b.point.as_flattened())
        .for_each(|(a, b)| *a += sign * b);
    a.tau += sign * b.tau;
    a
}

/// A triangulation of the product of two simplices.
fn staircases(x: &[Vertex], y: &[Vertex]) -> Vec<Vec<Vertex>> {
    if x.is_empty() || y.is_empty() {
        return Vec::new();
    }
    let mut simplices = [staircases(&x[1..], y), staircases(x, &y[1..])].concat();
    if simplices.is_empty() {
        simplices.push(Vec::new());
    }
    simplices
        .iter_mut()
        .for_each(|simplex| simplex.push(sum(x[0], y[0], 1.0)));
    simplices
}

fn dim(tile: &Tile) -> usize {
    tile.iter().map(|simplex| simplex.len() - 1).sum()
}

/// The point of a tile at the next of `vertices`. Simplices of one vertex take none.
fn point_of(tile: &Tile, vertices: &mut impl Iterator<Item = usize>) -> Vertex {
    tile.iter().fold(Vertex::default(), |total, simplex| {
        let vertex = (simplex.len() > 1).then(|| vertices.next());
        sum(total, simplex[vertex.flatten().unwrap_or(0)], 1.0)
    })
}

/// Appends the patch x = (1 - λ τ) a + λ ξ, with a, ξ and τ from the part that each axis is in.
fn push(
    patches: &mut Patches,
    layout: &Layout,
    pieces: &[PartPiece],
    touching: bool,
) -> Result<()> {
    let factors = |direction, tile: &Tile| -> Vec<Factor> {
        let proper = tile.iter().filter(|simplex| simplex.len() > 1);
        proper
            .map(|simplex| Factor::new(direction, simplex.len() - 1, [0, 0]))
            .collect()
    };
    let mut shape = Shape::default();
    for piece in pieces {
        shape.factors.extend(factors(Direction::Apex, &piece.apex));
    }
    let radial = shape.factors.len();
    if touching {
        let powers = [
            dim(&pieces[0].apex),
            pieces.iter().map(|piece| dim(&piece.base)).sum(),
        ];
        shape
            .factors
            .push(Factor::new(Direction::Radial, 1, powers));
    }
    let angular = shape.factors.len();
    for piece in pieces {
        shape
            .factors
            .extend(factors(Direction::Angular, &piece.base));
    }
    let fading = |&part: &usize| part > 0 && dim(&pieces[part].apex) > 0;
    shape.apex_scales.extend(
        (0..pieces.len())
            .filter(fading)
            .map(|part| dim(&pieces[part].apex) as u8),
    );
    shape.width = layout.columns() + shape.apex_scales.len();
    patches.push_piece(layout, shape, |vertices, corner| {
        let lambda = if touching { vertices[radial] } else { 1 } as f64;
        let mut on_apex = vertices.iter().copied();
        let mut on_base = vertices[angular..].iter().copied();
        let mut scale_column = layout.columns();
        for (part, piece) in pieces.iter().enumerate() {
            let (apex, base) = (
                point_of(&piece.apex, &mut on_apex),
                point_of(&piece.base, &mut on_base),
            );
            let apex_scale = 1.0 - lambda * base.tau;
            for side in 0..2 {
                for c in 0..layout.dims[side] {
                    corner[layout.start(side) + c] +=
                        apex_scale * apex.point[0][c] + lambda * base.point[side][c];
                }
            }
            for c in 0..layout.shared {
                corner[layout.difference() + c] += lambda * (base.point[0][c] - base.point[1][c]);
            }
            if fading(&part) {
                corner[scale_column] = apex_scale;
                scale_column += 1;
            }
        }
    })
}
