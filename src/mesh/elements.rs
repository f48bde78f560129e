//! The elements of a mesh, with all that their pairs need to know of each.

use super::normals::Normals;
use super::record::Record;
use crate::contact::Frame;
use crate::element::{Bubble, Distortion, largest_coordinate};
use crate::error::{Result, fail};
use crate::numeric::{difference, dot, embed};
use crate::pair::{Element, Pair};
use crate::polytope::{Convention, MAX_CELL_VERTICES};
use crate::simd::Quad;
use crate::tuning::{NOISE_TERM, ROUNDING, SLIVER, ZERO_GAP};
use std::sync::Arc;

#[derive(Default)]
pub struct Elements {
    /// Tells it from all other meshes. It is not zero.
    pub serial: u64,
    pub space_dim: usize,
    pub convention: Convention,
    pub records: Vec<Record>,
    /// For the elements up to the last that is curved.
    pub(super) bubbles: Vec<Option<Arc<Bubble>>>,
    /// For those up to the last that is not affine.
    pub(super) distortions: Vec<Distortion>,
    /// The maps of the curved elements at the Lagrange nodes, from their first vertices.
    pub(super) lattices: Vec<Quad>,
    /// The coordinates of each node, padded to at least a [`Quad`].
    pub(super) nodes: Vec<f64>,
    /// The nodes of all elements as they were given, and with one number for all that coincide.
    pub(super) given: Vec<i64>,
    pub(super) ids: Vec<i64>,
}

impl Elements {
    /// Writes an element's map at some of the Lagrange nodes of its degree, from any one point.
    #[inline(always)]
    pub fn lattice(&self, record: &Record, nodes: &[u32], values: &mut [Quad]) {
        for (value, &node) in values.iter_mut().zip(nodes) {
            *value = match record.degree {
                1 => *self.vertex(record, node as u8),
                _ => self.lattices[record.lattice + node as usize],
            };
        }
    }

    /// Becomes the two elements of an affine pair, as far as the lanes need them. They have been checked,
    /// and `pair` has their maps in these frames.
    pub fn set_pair(
        &mut self,
        elements: [&Element<'_>; 2],
        frames: &[Frame; 2],
        pair: &Pair<3>,
    ) -> Result<()> {
        self.space_dim = pair.space_dim;
        self.records.clear();
        self.nodes.clear();
        self.ids.clear();
        self.records.try_reserve(2)?;
        self.nodes.try_reserve(2 * 4 * MAX_CELL_VERTICES)?;
        self.ids.try_reserve(2 * MAX_CELL_VERTICES)?;
        for (element, map) in elements.into_iter().zip(&pair.maps) {
            let start = self.ids.len();
            for (vertex, id) in element
                .vertices
                .chunks_exact(pair.space_dim)
                .zip(start as i64..)
            {
                self.nodes.extend(embed::<4>(vertex));
                self.ids.push(id);
            }
            let measure = map.measure * map.unit.powi(map.dim as i32);
            self.records.push(Record {
                measure,
                warp: 0.5 * pair.moved,
                ..Record::new(element.cell, start, [0; 4]).with_sizes(map)
            });
        }
        let (in_x, in_y) = self.ids.split_at_mut(frames[0].order.len());
        for label in 0..pair.common {
            in_y[usize::from(frames[1].order[label])] = in_x[usize::from(frames[0].order[label])];
        }
        Ok(())
    }

    #[inline]
    pub fn distortion(&self, e: usize) -> Distortion {
        self.distortions.get(e).copied().unwrap_or_default()
    }

    #[inline]
    pub fn bubble(&self, e: usize) -> Option<&Arc<Bubble>> {
        self.bubbles.get(e)?.as_ref()
    }

    /// Equal for nodes that coincide.
    #[inline(always)]
    pub fn ids(&self, record: &Record) -> &[i64] {
        &self.ids[record.start as usize..][..record.cell.vertex_count()]
    }

    /// The caller's numbers of an element's nodes.
    pub fn given(&self, e: usize) -> &[i64] {
        let end = self
            .records
            .get(e + 1)
            .map_or(self.given.len(), |next| next.start as usize);
        &self.given[self.records[e].start as usize..end]
    }

    #[inline(always)]
    pub fn node(&self, id: i64) -> &[f64] {
        &self.padded(id)[..self.space_dim]
    }

    /// The same with zeros, to at least four coordinates.
    #[inline(always)]
    pub fn padded(&self, id: i64) -> &[f64] {
        let stride = self.space_dim.max(4);
        &self.nodes[id as usize * stride..][..stride]
    }

    /// Vertex `v` of an element, in a space of up to three dimensions.
    #[inline(always)]
    pub fn vertex(&self, record: &Record, v: u8) -> &Quad {
        &self.nodes.as_chunks().0[self.ids[record.start as usize + usize::from(v)] as usize]
    }

    /// An element for the calls on one pair, with its coordinates in `vertices`.
    #[inline]
    pub fn element<'a>(&'a self, e: usize, vertices: &'a mut Vec<f64>) -> Result<Element<'a>> {
        let (cell, ids) = (self.records[e].cell, self.ids(&self.records[e]));
        vertices.clear();
        vertices.try_reserve(ids.len() * self.space_dim)?;
        ids.iter().for_each(|&id| vertices.extend(self.node(id)));
        Ok(Element {
            cell,
            ids,
            vertices,
        })
    }

    /// Its normal at any point.
    pub fn normals(&self, e: usize) -> Normals<'_> {
        let (record, bubble) = (&self.records[e], self.bubble(e).map(Arc::as_ref));
        let mut normals = Normals::new(
            record.cell,
            self.convention,
            |v| self.node(self.ids(record)[v]),
            bubble,
        );
        normals.constant = record.is_flat.then(|| embed(&record.normal));
        normals
    }

    /// Whether an element of `mesh` lies in the plane of one that has a normal: to rounding, and to what
    /// the tolerance cannot see.
    #[inline]
    pub fn holds_in_plane(
        &self,
        record: &Record,
        (mesh, e): (&Self, usize),
        tolerance: f64,
    ) -> bool {
        let other = &mesh.records[e];
        let (first, unseen) = (
            self.vertex(record, 0),
            NOISE_TERM[1] * tolerance * record.thickness.min(other.thickness),
        );
        (0..other.cell.vertex_count() as u8)
            .rev()
            .map(|v| mesh.vertex(other, v))
            .all(|point| {
                let height = dot(&difference(point, first), &record.normal).abs();
                let rounding = || {
                    ROUNDING
                        * largest_coordinate([*first, *point].as_flattened()).unwrap_or_default()
                };
                // A flat element has its own vertices in its plane, however thin it is.
                let is_own = || {
                    record.is_flat
                        && (0..record.cell.vertex_count() as u8)
                            .any(|v| self.vertex(record, v) == point)
                };
                height == 0.0
                    || height <= unseen && height <= rounding()
                    || height < SLIVER * record.thickness && is_own()
            })
            && mesh.bubble(e).is_none_or(|bubble| {
                let rounding = ZERO_GAP
                    * ROUNDING
                    * largest_coordinate(first)
                        .unwrap_or_default()
                        .max(other.diameter);
                bubble.height(&embed(&record.normal)) <= unseen.min(rounding)
            })
    }

    /// The largest diameter of an element, or of a mesh of points its extent, roughly.
    pub fn size(&self) -> f64 {
        let diameter = self
            .records
            .iter()
            .fold(0.0, |most, record| record.diameter.max(most));
        let spans = self
            .nodes
            .iter()
            .zip(self.nodes.iter().take(self.space_dim.max(4)).cycle());
        if diameter > 0.0 {
            diameter
        } else {
            spans.fold(0.0, |most, (a, b)| (a - b).abs().max(most))
        }
    }

    /// The mean of its vertices.
    pub fn centre(&self, e: usize) -> Vec<f64> {
        let ids = self.ids(&self.records[e]);
        let mean =
            |c: usize| ids.iter().map(|&id| self.node(id)[c]).sum::<f64>() / ids.len() as f64;
        (0..self.space_dim).map(mean).collect()
    }

    /// The number of an element, from the caller's.
    #[inline(always)]
    pub fn number(&self, name: &str, e: i64) -> Result<usize> {
        match usize::try_from(e) {
            Ok(e) if e < self.records.len() => Ok(e),
            _ => fail!(
                BadArgument,
                "{name} is element {e}, but its mesh has {} elements, counted from 0",
                self.records.len()
            ),
        }
    }
}
