//! From the caller's arrays to checked and measured elements.

use super::curved::{Curver, Sampler};
use super::elements::Elements;
use super::fit::{distortion, interpolating_degree, lattice, straight, values};
use super::input::{MeshData, geometry_degree};
use super::nodes::{collapsed, merged};
use super::record::Record;
use crate::adapt::ElementPair;
use crate::cache::with_room;
use crate::contact::DISTINCT_IDS;
use crate::element::{Bubble, Distortion, PlacedBubble, largest_coordinate};
use crate::error::{Result, fail};
use crate::numeric::{embed, evident_resolution};
use crate::pair::{Dropped, Element, Geometry, Pair, with_pair};
use crate::polytope::Cell;
use crate::store::Store;
use crate::tuning::{
    FLAT_CORNER, LANE_SLOPE, LEAST_JACOBIAN, MAPPED_VERTEX, MOST_REACH, RESOLUTION_SAMPLE,
    RESOLVED_REACH, ROUNDING, UNSEEN_SLOPE, ZERO_GAP,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
            distortions: Vec::new(),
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
            let (mut record, distortion, bubble) = measured.map_err(about)?;
            if distortion.size > 0.0 {
                mesh.distortions
                    .try_reserve(data.cells.len() - mesh.distortions.len())?;
                mesh.distortions.resize(e, Distortion::default());
                mesh.distortions.push(distortion);
            }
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
    ) -> Result<(Record, Distortion, Option<Arc<Bubble>>)> {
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
        let distortion = if N == 3 {
            map.distortion(frame)
        } else {
            Distortion::default()
        };
        let blur = (RESOLVED_REACH * resolution).max(ZERO_GAP * ROUNDING * largest);
        let record = Record {
            // A bubble's slope is a few times its size.
            warp: warp + 4.0 * map.bulge(),
            bulge: map.bulge(),

            measure: pair.measure(),
            blur: blur.min(MOST_REACH * record.thickness),
            ..record
        };
        Ok((record, distortion, bubble))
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
