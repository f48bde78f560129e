//! From the shared ids to a contact type and the way the caller's cells sit in it.

use super::frame::{Frame, Numbered};
use super::matching::Matching;
use crate::polytope::{Convention, VertexSet};

/// A frame on each cell. They agree on the common face.
#[derive(Clone, Debug)]
pub struct Orientation {
    pub frames: [Frame; 2],
    /// The number of common vertices, which have the first labels in both frames.
    pub common: usize,
    /// The dimension of the common face, if there is one.
    pub common_dim: Option<usize>,
}

impl Orientation {
    /// The frames that give the least [`Self::type_key`], or `None` if the shared vertices are not
    /// the same face of both cells.
    pub fn new(matching: &Matching, convention: Convention) -> Option<Self> {
        let cells = matching.cells.map(|cell| Numbered::new(cell, convention));
        let shared: Vec<_> = matching.shared().collect();
        let faces = [0, 1].map(|side| shared.iter().map(|pair| pair[side]).collect::<VertexSet>());
        // The least frame on one cell whose first axes lead to the common vertices `along`.
        let frame = |side: usize, origin: usize, along: &[[usize; 2]]| {
            let cell = &cells[side];
            let rest: Vec<_> = cell
                .neighbours(origin)
                .filter(|&v| !faces[side].contains(v))
                .collect();
            let orders = arrangements(&rest, cell.cell.dim() - along.len(), is_regular(cell));
            let frames = orders.into_iter().map(|order| {
                let axes: Vec<_> = along.iter().map(|pair| pair[side]).chain(order).collect();
                cell.frame(&faces[side], origin, &axes)
            });
            frames.min_by_key(|frame| frame.coordinates)
        };
        let common = shared.len();
        if common == 0 {
            let frames = [frame(0, 0, &[])?, frame(1, 0, &[])?];
            return Some(Self {
                frames,
                common,
                common_dim: None,
            });
        }
        let dim_in = |side: usize| {
            let lattice = &cells[side].lattice;
            Some(lattice.faces[lattice.find(&faces[side])?].dim)
        };
        let dim = dim_in(0)?;
        let same_edge = |a: &[usize; 2], b: &[usize; 2]| {
            cells[0].lattice.adjacent(a[0], b[0]) == cells[1].lattice.adjacent(a[1], b[1])
        };
        if dim_in(1)? != dim
            || !shared
                .iter()
                .all(|a| shared.iter().all(|b| same_edge(a, b)))
        {
            return None;
        }
        let regular = cells.iter().all(is_regular);
        let mut candidates = Vec::new();
        for origin in &shared[..if regular { 1 } else { common }] {
            let adjacent = |pair: &[usize; 2]| cells[0].lattice.adjacent(origin[0], pair[0]);
            let neighbours: Vec<_> = shared.iter().copied().filter(adjacent).collect();
            if neighbours.len() > dim {
                // The tip of a shared pyramid.
                continue;
            }
            for along in arrangements(&neighbours, dim, regular) {
                let frames = [frame(0, origin[0], &along)?, frame(1, origin[1], &along)?];
                candidates.push(Self {
                    frames,
                    common,
                    common_dim: Some(dim),
                });
            }
        }
        // A frame at a pyramid's tip has a negative coordinate. It serves only where no other can.
        candidates.into_iter().min_by_key(|candidate| {
            let coordinates = candidate.frames.iter().flat_map(|frame| frame.coordinates);
            (
                coordinates.flatten().filter(|&c| c < 0).count(),
                candidate.type_key(),
            )
        })
    }

    /// Equal for all orientations of one contact type, and for no others.
    pub fn type_key(&self) -> Vec<u64> {
        let pack = |corner: [i8; 6]| {
            corner
                .iter()
                .fold(0, |word, &c| word << 8 | u64::from(c as u8))
        };
        let cell = |frame: &Frame| {
            let code = std::iter::once(frame.cell.code() as u64);
            code.chain(frame.coordinates.into_iter().map(pack))
        };
        self.frames
            .iter()
            .flat_map(cell)
            .chain([self.common as u64])
            .collect()
    }
}

/// Whether the cell's symmetries take every frame to every other.
fn is_regular(cell: &Numbered) -> bool {
    cell.cell.is_simplex() || cell.cell.is_cube()
}

/// All ordered choices of `count` items, or only the first.
fn arrangements<T: Copy>(items: &[T], count: usize, first_only: bool) -> Vec<Vec<T>> {
    if first_only || count == 0 {
        return vec![items[..count].to_vec()];
    }
    let mut all = Vec::new();
    for last in 0..items.len() {
        let others = [&items[..last], &items[last + 1..]].concat();
        for mut arrangement in arrangements(&others, count - 1, false) {
            arrangement.push(items[last]);
            all.push(arrangement);
        }
    }
    all
}
