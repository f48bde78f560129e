//! The elements of a mesh, with all that their pairs need to know of each.

use super::input::MeshData;
use super::nodes::{collapsed, merged};
use super::normals::{NormalTerms, central, normal_terms};
use crate::adapt::ElementPair;
use crate::cache::with_room;
use crate::contact::{DISTINCT_IDS, Frame};
use crate::element::{ElementMap, largest_coordinate};
use crate::error::{Result, fail};
use crate::numeric::{difference, dot, embed, evident_resolution};
use crate::pair::{Dropped, Element, Geometry, Pair, with_pair};
use crate::polytope::{Cell, Convention, MAX_CELL_VERTICES};
use crate::simd::Quad;
use crate::store::Store;
use crate::tuning::{
    MOST_REACH, NOISE_TERM, RESOLUTION_SAMPLE, RESOLVED_REACH, ROUNDING, SLIVER, ZERO_GAP,
};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use tinyvec::ArrayVec;

/// One element.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Record {
    pub cell: Cell,
    /// Whether it has a normal, and that is the same everywhere.
    pub is_flat: bool,
    /// Where its nodes start.
    start: u32,
    /// The ids of its first four nodes, or `u32::MAX`.
    pub corners: [u32; 4],
    pub diameter: f64,
    /// That of its affine part, which is infinite for a point.
    pub thickness: f64,
    /// The Jacobian of that part.
    pub measure: f64,
    /// The most that it is off that part.
    pub warp: f64,
    /// Elements that come this close to it may touch it, for all that their coordinates tell.
    pub blur: f64,
    /// The unit normal at its centre if it has one, and else zero.
    pub normal: Quad,
}

impl Record {
    fn new(cell: Cell, start: usize, corners: [u32; 4]) -> Self {
        Self {
            cell,
            is_flat: false,
            start: start as u32,
            corners,
            diameter: 0.0,
            thickness: 0.0,
            measure: 0.0,
            warp: 0.0,
            blur: 0.0,
            normal: [0.0; 4],
        }
    }

    /// The same with the diameter and the thickness of a map.
    fn with_sizes<const N: usize>(self, map: &ElementMap<N>) -> Self {
        let vertices = map.vertices.iter().enumerate();
        let spans =
            vertices.flat_map(|(at, a)| map.vertices[..at].iter().map(|b| difference(a, b)));
        let diameter = spans
            .map(|span| dot(&span, &span))
            .fold(0.0, f64::max)
            .sqrt();
        Self {
            diameter,
            thickness: if map.dim == 0 {
                f64::INFINITY
            } else {
                map.thickness
            },
            ..self
        }
    }

    /// The diameter, the thickness, the measure and the warp.
    #[inline(always)]
    pub fn sizes(&self) -> Quad {
        [self.diameter, self.thickness, self.measure, self.warp]
    }
}

#[derive(Default)]
pub struct Elements {
    /// Tells it from all other meshes. It is not zero.
    pub serial: u64,
    pub space_dim: usize,
    pub convention: Convention,
    pub records: Vec<Record>,
    /// The coordinates of each node, padded to at least a [`Quad`].
    nodes: Vec<f64>,
    /// The nodes of all elements as they were given, and with one number for all that coincide.
    given: Vec<i64>,
    ids: Vec<i64>,
}

impl Elements {
    pub fn new(store: &Store, data: &MeshData<'_>) -> Result<Self> {
        static SERIALS: AtomicU64 = AtomicU64::new(1);
        data.check()?;
        let (space_dim, twins) = (data.space_dim, merged(data)?);
        let entries = data.cells.iter().map(|cell| cell.vertex_count()).sum();
        let mut mesh = Self {
            serial: SERIALS.fetch_add(1, Relaxed),
            space_dim,
            convention: store.options.convention,
            records: with_room(data.cells.len())?,
            nodes: with_room(twins.len() * space_dim.max(4))?,
            given: with_room(entries)?,
            ids: with_room(entries)?,
        };
        for node in data.nodes.chunks_exact(space_dim) {
            mesh.nodes
                .extend(node.iter().chain(&[0.0; 4][space_dim.min(4)..]));
        }
        let resolution = sampled_resolution(data);
        let (mut geometry, mut vertices) = (
            Geometry {
                space_dim,
                ..Geometry::default()
            },
            Vec::new(),
        );
        for e in 0..data.cells.len() {
            let is_reversed = mesh.push(data, e, &twins);
            let element = mesh.element(e, &mut vertices)?;
            let measured = with_pair!(&mut geometry, pair => mesh.measure(store, element, e, resolution, pair));
            let mut record = measured.map_err(|error| error.about(format_args!("element {e}")))?;
            record.normal =
                embed(&central(&mesh.normal_terms(e)).map(|c| if is_reversed { -c } else { c }));
            let is_planar =
                || mesh.holds_in_plane(&record, (&mesh, &record), store.options.accuracy());
            record.is_flat = record.normal != [0.0; 4] && (record.warp == 0.0 || is_planar());
            mesh.records[e] = record;
        }
        Ok(mesh)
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

    /// Appends an element that is not yet measured. Returns whether its nodes run against its normal.
    fn push(&mut self, data: &MeshData<'_>, e: usize, twins: &[i64]) -> bool {
        let (mut cell, mut is_reversed) = (data.cells[e], false);
        let mut nodes: ArrayVec<[i64; MAX_CELL_VERTICES]> =
            data.element(e).iter().copied().collect();
        if cell == Cell::QUADRILATERAL
            && let Some(found) = collapsed(data, &nodes, self.convention)
        {
            nodes.remove(found.0);
            (cell, is_reversed) = (Cell::TRIANGLE, found.1);
        }

        let corners = std::array::from_fn(|v| {
            nodes
                .get(v)
                .map_or(u32::MAX, |&node| twins[node as usize] as u32)
        });
        self.records
            .push(Record::new(cell, self.ids.len(), corners));
        self.given.extend(nodes);
        self.ids
            .extend(nodes.iter().map(|&node| twins[node as usize]));
        is_reversed
    }

    /// Checks it as any element of a pair is checked, with a point for the other.
    fn measure<const N: usize>(
        &self,
        store: &Store,
        element: Element<'_>,
        e: usize,
        resolution: f64,
        pair: &mut Pair<N>,
    ) -> Result<Record> {
        let (cell, space_dim, given) = (element.cell, self.space_dim, self.given(e));
        if (1..given.len()).any(|v| given[..v].contains(&given[v])) {
            fail!(
                RepeatedId,
                "the {cell} has a node twice in {given:?}; pass a collapsed element as the cell it really is"
            );
        }
        let oriented = store.oriented(cell, &DISTINCT_IDS[0][..given.len()], Cell::POINT, &[-1])?;
        let point = Element {
            cell: Cell::POINT,
            ids: &[-1],
            vertices: &element.vertices[..space_dim],
        };
        let elements = [
            &Element {
                ids: given,
                ..element
            },
            &point,
        ];
        ElementPair {
            oriented,
            space_dim,
            elements,
            dropped: Dropped::Within(0.0),
        }
        .place(&store.options, pair)?;

        // The rounding of the coordinates is no excuse for a product term: the tolerance may see it.
        let warp = pair.maps[0].fit_vertices(&oriented.orientation.frames[0], f64::INFINITY);
        let record = self.records[e].with_sizes(&pair.maps[0]);
        let largest = largest_coordinate(element.vertices).unwrap_or_default();

        let blur = (RESOLVED_REACH * resolution).max(ZERO_GAP * ROUNDING * largest);
        Ok(Record {
            measure: pair.measure(),
            warp,
            blur: blur.min(MOST_REACH * record.thickness),
            ..record
        })
    }

    /// Equal for nodes that coincide.
    #[inline(always)]
    pub fn ids(&self, record: &Record) -> &[i64] {
        &self.ids[record.start as usize..][..record.cell.vertex_count()]
    }

    /// The caller's numbers of an element's nodes.
    pub fn given(&self, e: usize) -> &[i64] {
        let record = &self.records[e];
        &self.given[record.start as usize..][..record.cell.vertex_count()]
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
    pub fn normals(&self, e: usize) -> NormalTerms {
        match &self.records[e] {
            record if record.is_flat => [embed(&record.normal[..3]), [0.0; 3], [0.0; 3]],
            _ => self.normal_terms(e),
        }
    }

    /// Whether an element of `mesh` lies in the plane of one that has a normal: to rounding, and to what
    /// the tolerance cannot see.
    #[inline]
    pub fn holds_in_plane(
        &self,
        record: &Record,
        (mesh, other): (&Self, &Record),
        tolerance: f64,
    ) -> bool {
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

    fn normal_terms(&self, e: usize) -> NormalTerms {
        let ids = self.ids(&self.records[e]);
        normal_terms(self.records[e].cell, self.convention, |v| self.node(ids[v]))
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

/// How coarsely the coordinates show that they were rounded, as a length.
fn sampled_resolution(data: &MeshData<'_>) -> f64 {
    let step = (data.nodes.len() / data.space_dim)
        .div_ceil(RESOLUTION_SAMPLE)
        .max(1);
    let sample: Vec<f64> = data
        .nodes
        .chunks_exact(data.space_dim)
        .step_by(step)
        .flatten()
        .copied()
        .collect();
    evident_resolution([&sample, &[]])
}
