//! The elements of a mesh, with all that their pairs need to know of each.

use super::curved::{Curver, Sampler};
use super::fit::{distortion, interpolating_degree, lattice, straight, values};
use super::input::{MeshData, geometry_degree};
use super::nodes::{collapsed, merged};
use super::normals::Normals;
use crate::adapt::ElementPair;
use crate::cache::with_room;
use crate::contact::{DISTINCT_IDS, Frame};
use crate::element::{Bubble, ElementMap, PlacedBubble, largest_coordinate};
use crate::error::{Result, fail};
use crate::numeric::{difference, dot, embed, evident_resolution};
use crate::pair::{Dropped, Element, Geometry, Pair, with_pair};
use crate::polytope::{Cell, Convention, MAX_CELL_VERTICES};
use crate::simd::Quad;
use crate::store::Store;
use crate::tuning::{
    FLAT_CORNER, LANE_SLOPE, LEAST_JACOBIAN, MAPPED_VERTEX, MOST_REACH, NOISE_TERM,
    RESOLUTION_SAMPLE, RESOLVED_REACH, ROUNDING, SLIVER, UNSEEN_SLOPE, ZERO_GAP,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// One element.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Record {
    pub cell: Cell,
    /// Whether it has a normal, and that is the same everywhere.
    pub is_flat: bool,
    /// Whether its nodes run against its normal, as those of a collapsed quadrilateral may.
    pub is_reversed: bool,
    /// The degree at which the lanes take its map, or zero if they do not.
    pub degree: u8,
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
    /// The size of its bubble, if it has one.
    pub bulge: f64,
    /// See [`ElementMap::distortion`].
    pub distortion: f64,
    /// Where the values of its map at that degree start, if that is above one.
    lattice: usize,
}

impl Record {
    fn new(cell: Cell, start: usize, corners: [u32; 4]) -> Self {
        Self {
            cell,
            is_flat: false,
            is_reversed: false,
            degree: u8::from(cell != Cell::PYRAMID),
            lattice: 0,
            start: start as u32,
            corners,
            diameter: 0.0,
            thickness: 0.0,
            measure: 0.0,
            warp: 0.0,
            blur: 0.0,
            normal: [0.0; 4],
            bulge: 0.0,
            distortion: 0.0,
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
    /// For the elements up to the last that is curved.
    bubbles: Vec<Option<Arc<Bubble>>>,
    /// The maps of the curved elements at the Lagrange nodes, from their first vertices.
    lattices: Vec<Quad>,
    /// The coordinates of each node, padded to at least a [`Quad`].
    nodes: Vec<f64>,
    /// The nodes of all elements as they were given, and with one number for all that coincide.
    given: Vec<i64>,
    ids: Vec<i64>,
}

impl Elements {
    /// With a sampler, the data are its vertices.
    pub fn new(store: &Store, data: &MeshData<'_>, sampler: Option<Sampler<'_>>) -> Result<Self> {
        static SERIALS: AtomicU64 = AtomicU64::new(1);
        data.check()?;
        let blur = sampler
            .as_ref()
            .and_then(|_| largest_coordinate(data.nodes))
            .unwrap_or(0.0)
            * MAPPED_VERTEX
            * ROUNDING;
        let (space_dim, twins) = (data.space_dim, merged(data, blur)?);
        let data = &MeshData {
            connectivity: if sampler.is_some() {
                &twins
            } else {
                data.connectivity
            },
            ..*data
        };
        let entries = (0..data.cells.len()).map(|e| data.element(e).len()).sum();
        let mut mesh = Self {
            serial: SERIALS.fetch_add(1, Relaxed),
            space_dim,
            convention: store.options.convention,
            records: with_room(data.cells.len())?,
            bubbles: Vec::new(),
            lattices: Vec::new(),
            nodes: with_room(twins.len() * space_dim.max(4))?,
            given: with_room(entries)?,
            ids: with_room(entries)?,
        };
        for node in data.nodes.chunks_exact(space_dim) {
            mesh.nodes
                .extend(node.iter().chain(&[0.0; 4][space_dim.min(4)..]));
        }
        let resolution = if sampler.is_some() {
            0.0
        } else {
            sampled_resolution(data)
        };
        let (convention, tolerance) = (mesh.convention, store.options.accuracy());
        let mut curver = Curver {
            sampler,
            convention,
            tolerance,
            fits: Vec::new(),
            images: Vec::new(),
        };
        let (mut geometry, mut vertices) = (
            Geometry {
                space_dim,
                ..Geometry::default()
            },
            Vec::new(),
        );
        for e in 0..data.cells.len() {
            let is_reversed = mesh.push(data, e, &twins, curver.sampler.is_none());
            let about = |error: crate::error::Error| error.about(format_args!("element {e}"));
            let element = mesh.element(e, &mut vertices)?;
            let bubble = curver.bubble(data, e, element.vertices).map_err(about)?;
            let measured = with_pair!(&mut geometry, pair => mesh.measure(store, (element, bubble), e, resolution, pair));
            let (mut record, bubble) = measured.map_err(about)?;
            if bubble.is_some() {
                mesh.bubbles
                    .try_reserve(data.cells.len() - mesh.bubbles.len())?;
                mesh.bubbles.resize(e, None);
                mesh.bubbles.push(bubble);
            }
            record.normal = embed(
                &mesh
                    .normals(e)
                    .central()
                    .map(|c| if is_reversed { -c } else { c }),
            );
            mesh.records[e] = Record {
                is_reversed,
                ..record
            };
            mesh.records[e].is_flat = record.normal != [0.0; 4]
                && (record.warp == 0.0 || mesh.holds_in_plane(&record, (&mesh, e), tolerance));
        }
        mesh.fill_lattices(curver.sampler.is_some(), tolerance)?;
        Ok(mesh)
    }

    /// Lagrange elements keep their degree. Those of a map all get one, so that they agree on their edges.
    fn fill_lattices(&mut self, is_mapped: bool, tolerance: f64) -> Result<()> {
        for (e, bubble) in self.bubbles.iter().enumerate() {
            let (record, Some(bubble)) = (&self.records[e], bubble) else {
                continue;
            };
            self.records[e].degree = match is_mapped {
                true => interpolating_degree(
                    bubble,
                    record.cell,
                    LANE_SLOPE * tolerance * record.thickness,
                ),
                false => geometry_degree(record.cell, self.given(e).len()),
            }
            .unwrap_or(0) as u8;
        }
        let highest = self
            .records
            .iter()
            .map(|record| record.degree)
            .max()
            .unwrap_or(0);
        let mut points = (None, Vec::new());
        for e in 0..self.bubbles.len() {
            let (mut record, Some(bubble)) = (self.records[e], &self.bubbles[e]) else {
                continue;
            };
            if record.degree > 0 {
                (record.degree, record.lattice) = (
                    if is_mapped { highest } else { record.degree },
                    self.lattices.len(),
                );
                if points.0 != Some((record.cell, record.degree)) {
                    points = (
                        Some((record.cell, record.degree)),
                        lattice(record.cell, self.convention, record.degree.into()),
                    );
                }
                self.lattices.try_reserve(points.1.len())?;
                for (point, value) in points.1.iter().zip(values(bubble, &points.1)) {
                    let straight = straight(
                        record.cell,
                        self.convention,
                        |v| embed(self.vertex(&record, v as u8)),
                        point,
                    );
                    self.lattices
                        .push(embed(&[0, 1, 2].map(|c| straight[c] + value[c])));
                }
                self.records[e] = record;
            }
        }
        Ok(())
    }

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

    /// Appends an element that is not yet measured. Returns whether its nodes run against its normal.
    fn push(&mut self, data: &MeshData<'_>, e: usize, twins: &[i64], may_collapse: bool) -> bool {
        let (mut cell, mut is_reversed, start) = (data.cells[e], false, self.given.len());
        self.given.extend(data.element(e));
        if may_collapse
            && cell == Cell::QUADRILATERAL
            && data.element(e).len() == 4
            && let Some(found) = collapsed(data, data.element(e), self.convention)
        {
            self.given.remove(start + found.0);
            (cell, is_reversed) = (Cell::TRIANGLE, found.1);
        }
        let nodes = &self.given[start..];
        let corners = std::array::from_fn(|v| {
            nodes[..cell.vertex_count()]
                .get(v)
                .map_or(u32::MAX, |&node| twins[node as usize] as u32)
        });
        self.records
            .push(Record::new(cell, self.ids.len(), corners));

        self.ids
            .extend(nodes.iter().map(|&node| twins[node as usize]));
        is_reversed
    }

    /// Checks it as any element of a pair is checked, with a point for the other.
    fn measure<const N: usize>(
        &self,
        store: &Store,
        (element, bubble): (Element<'_>, Option<Bubble>),
        e: usize,
        resolution: f64,
        pair: &mut Pair<N>,
    ) -> Result<(Record, Option<Arc<Bubble>>)> {
        let (cell, space_dim, given) = (element.cell, self.space_dim, self.given(e));
        if (1..given.len()).any(|v| given[..v].contains(&given[v])) {
            fail!(
                RepeatedId,
                "the {cell} has a node twice in {given:?}; pass a collapsed element as the cell it really is"
            );
        }
        let given = &given[..cell.vertex_count()];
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
        let (frame, mut bubble) = (&oriented.orientation.frames[0], bubble.map(Arc::new));
        let bubbles = [bubble.as_ref(), None];
        ElementPair {
            oriented,
            space_dim,
            elements,
            bubbles,
            dropped: Dropped::Within(0.0),
        }
        .place(&store.options, pair)?;

        // The rounding of the coordinates is no excuse for a product term: the tolerance may see it.
        let map = &mut pair.maps[0];
        let warp = map.fit_vertices(frame, f64::INFINITY);
        map.bubble = None;
        if let Some(own) = bubble.as_mut().and_then(Arc::get_mut) {
            let (along, mut steepness) = (map.steepness(frame), [0.0; 3]);
            for (axis, &end) in frame.axes.iter().enumerate() {
                let corner = cell.corner(self.convention, frame.order[usize::from(end)].into());
                steepness[corner.iter().position(|&c| c != 0).unwrap_or(0)] = along[axis];
            }
            own.distortion = distortion(own, steepness, store.options.accuracy());
            own.shorten(UNSEEN_SLOPE * store.options.accuracy() * map.thickness);
        }
        map.bubble = bubble
            .as_ref()
            .map(|bubble| PlacedBubble::new(bubble, frame, self.convention));
        let largest = largest_coordinate(element.vertices).unwrap_or_default();
        let least = (ROUNDING * (largest + 4.0 * map.unit) / map.thickness)
            .clamp(LEAST_JACOBIAN, FLAT_CORNER);
        if let Some(point) = bubble
            .as_ref()
            .and_then(|_| map.find_fold(frame, space_dim, least))
        {
            let point = oriented.placements[0].image(&point);
            fail!(
                Degenerate,
                "the curved {cell} is flat or inside out near the reference point {:.3?}; check the order of its nodes \
                 against the convention. They are {:?}",
                &point[..cell.dim()],
                self.given(e)
            );
        }
        let record = self.records[e].with_sizes(map);
        let blur = (RESOLVED_REACH * resolution).max(ZERO_GAP * ROUNDING * largest);
        let record = Record {
            // A bubble's slope is a few times its size.
            warp: warp + 4.0 * map.bulge(),
            bulge: map.bulge(),
            distortion: if N == 3 && cell != Cell::PYRAMID {
                map.distortion(frame)
            } else {
                f64::INFINITY
            },
            measure: pair.measure(),
            blur: blur.min(MOST_REACH * record.thickness),
            ..record
        };
        Ok((record, bubble))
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
