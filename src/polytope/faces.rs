//! The faces of a hull as they appear at one tolerance.

use super::boundary::Simplex;
use super::lattice::Lattice;
use super::vertex_list::{Local, VertexList};
use super::vertex_set::VertexSet;
use crate::error::{Result, fail};
use crate::limits::MAX_FACETS;
use crate::numeric::{Flat, difference, dot, norm};

/// A facet, with its plane in the polytope's local coordinates.
#[derive(Clone, Debug)]
pub struct Facet {
    pub vertices: VertexSet,
    normal: Local,
    level: f64,
}

/// A listed point in the middle of an edge.
#[derive(Clone, Copy, Debug)]
pub struct MidEdge {
    pub point: usize,
    pub ends: [usize; 2],
}

/// A verified face lattice. Vertices are positions in the caller's list.
#[derive(Clone, Debug)]
pub struct Faces {
    pub lattice: Lattice,
    pub facets: Vec<Facet>,
    pub mid_edge: Vec<MidEdge>,
    /// For each point, the vertices that an edge joins to it.
    pub neighbours: Vec<VertexSet>,
    /// How far the points are from the planes of their facets.
    pub roughness: f64,
    /// How far they were allowed to be.
    pub tolerance: f64,
}

impl Facet {
    /// The signed distance of a point, positive outside.
    pub fn height(&self, point: &Local) -> f64 {
        dot(&self.normal, point) - self.level
    }

    /// All points on a plane, unless some are beyond it.
    fn on_plane(points: &[Local], corner: usize, normal: Local, tolerance: f64) -> Option<Self> {
        let mut facet = Self {
            vertices: VertexSet::default(),
            normal,
            level: dot(&normal, &points[corner]),
        };
        for (v, point) in points.iter().enumerate() {
            match facet.height(point) {
                height if height > tolerance => return None,
                height if height >= -tolerance => facet.vertices.insert(v),
                _ => {}
            }
        }
        Some(facet)
    }

    /// The facet on a plane through its most distant points, if that gathers more of them.
    fn widened(&self, list: &VertexList, tolerance: f64) -> Option<Self> {
        let (points, dim) = (&list.local, list.frame.dim);
        let members = || list.in_id_order(&self.vertices);
        let flat = Flat::span(points, members, |flat, _| flat.dim + 1 < dim);
        let normal = flat.axes.reject(self.normal);
        let length = norm(&normal);
        if length < 0.5 {
            return None;
        }
        let wider = Self::on_plane(
            points,
            flat.pivots[0],
            normal.map(|v| v / length),
            tolerance,
        )?;
        (self.vertices.is_subset(&wider.vertices) && self.vertices != wider.vertices)
            .then_some(wider)
    }
}

impl Faces {
    /// Merges the simplices of the boundary that lie within `tolerance` of one plane.
    pub fn new(list: &VertexList, boundary: &[Simplex], tolerance: f64) -> Result<Self> {
        let (points, dim) = (&list.local, list.frame.dim);
        let mut facets = merge(list, boundary, tolerance)?;

        // The smallest face that holds a point is the intersection of the facets that hold it.
        let mut smallest = vec![(0..points.len()).collect::<VertexSet>(); points.len()];
        let mut roughness = 0.0_f64;
        for facet in &facets {
            for v in facet.vertices.iter() {
                smallest[v] = smallest[v] & facet.vertices;
                roughness = roughness.max(facet.height(&points[v]).abs());
            }
        }
        let vertices: VertexSet = (0..points.len())
            .filter(|&v| smallest[v].len() == 1)
            .collect();
        facets
            .iter_mut()
            .for_each(|facet| facet.vertices = facet.vertices & vertices);
        let sets: Vec<_> = facets.iter().map(|facet| facet.vertices).collect();
        let lattice = Lattice::new(dim, vertices, &sets);
        let closed = lattice.faces[0].facets.len() == sets.len() && is_closed(&lattice);
        if !closed || !has_convex_faces(&lattice, points, tolerance) {
            return Err(list.blurred());
        }

        let mut mid_edge = Vec::new();
        for point in (0..points.len()).filter(|&v| !vertices.contains(v)) {
            let around = smallest[point] & vertices;
            match around.iter().collect::<Vec<_>>()[..] {
                [a, b] if is_between(points, point, [a, b], 4.0 * tolerance) => {
                    mid_edge.push(MidEdge {
                        point,
                        ends: [a, b],
                    });
                }
                [] | [_] | [_, _] => return Err(list.blurred()),
                _ if around == vertices => fail!(
                    NotConvex,
                    "the vertices are not convex: {} lies inside the hull of the others",
                    list.name(point)
                ),
                _ => fail!(
                    NotConvex,
                    "the vertices are not convex: {} lies inside the face with ids {:?}",
                    list.name(point),
                    list.ids_of(&around)
                ),
            }
        }

        let mut neighbours = vec![VertexSet::default(); points.len()];
        for edge in lattice.faces.iter().filter(|face| face.dim == 1) {
            edge.vertices
                .iter()
                .for_each(|v| neighbours[v] = neighbours[v] | edge.vertices);
        }
        Ok(Self {
            lattice,
            facets,
            mid_edge,
            neighbours,
            roughness,
            tolerance,
        })
    }

    /// The true vertices: the listed points less those in the middle of an edge.
    pub fn vertices(&self) -> VertexSet {
        self.lattice.faces[0].vertices
    }

    /// The vertices of the smallest face that holds the listed `points`.
    pub fn closure(&self, points: &VertexSet) -> VertexSet {
        let mut held = *points & self.vertices();
        for mid in self
            .mid_edge
            .iter()
            .filter(|mid| points.contains(mid.point))
        {
            mid.ends.iter().for_each(|&end| held.insert(end));
        }
        let around = self
            .facets
            .iter()
            .filter(|facet| held.is_subset(&facet.vertices));
        around.fold(self.vertices(), |face, facet| face & facet.vertices)
    }
}

/// The largest sets of points on the planes of the simplices. Large simplices come first, so a
/// sliver, whose plane is mostly noise, is used only if no other plane has taken its vertices.
fn merge(list: &VertexList, boundary: &[Simplex], tolerance: f64) -> Result<Vec<Facet>> {
    let dim = list.frame.dim;
    let mut facets = Vec::<Facet>::new();
    for simplex in boundary {
        let corners: VertexSet = simplex.vertices[..dim].iter().map(|&v| v.into()).collect();
        if facets
            .iter()
            .any(|facet| corners.is_subset(&facet.vertices))
        {
            continue;
        }
        let corner = simplex.vertices[0].into();
        let facet = Facet::on_plane(&list.local, corner, simplex.normal, tolerance);
        let mut facet = facet.ok_or_else(|| list.blurred())?;
        if facet.vertices != corners {
            while let Some(wider) = facet.widened(list, tolerance) {
                facet = wider;
            }
            facets.retain(|other| !other.vertices.is_subset(&facet.vertices));
        }
        facets.push(facet);
        if facets.len() > MAX_FACETS {
            fail!(
                TooLarge,
                "the hull of {} vertices in {dim} dimensions has more than {MAX_FACETS} facets",
                list.ids.len()
            );
        }
    }
    Ok(facets)
}

/// Whether in every face each ridge lies in exactly two facets, and Euler's relation holds.
fn is_closed(lattice: &Lattice) -> bool {
    let faces = &lattice.faces;
    let mut ridges = Vec::<usize>::new();
    let euler: i64 = faces.iter().map(|face| 1 - 2 * (face.dim as i64 % 2)).sum();
    let points = faces.iter().filter(|face| face.dim == 0).count();
    (euler, points) == (1, faces[0].vertices.len())
        && faces.iter().all(|face| {
            ridges.clear();
            ridges.extend(face.facets.iter().flat_map(|&f| &faces[f].facets));
            ridges.sort_unstable();
            let sized = match face.dim {
                0 | 1 => face.vertices.len() == face.dim + 1 && face.facets.len() == 2 * face.dim,
                _ => face.facets.len() > face.dim,
            };
            sized
                && face.facets.iter().all(|&f| faces[f].dim + 1 == face.dim)
                && ridges.chunk_by(|a, b| a == b).all(|run| run.len() == 2)
        })
}

/// Whether the pyramids over each proper face's facets have the same volume from every apex. Where
/// facets are nearly coplanar, merging can leave a face with a dent, and then pyramids overlap.
fn has_convex_faces(lattice: &Lattice, points: &[Local], tolerance: f64) -> bool {
    let faces = &lattice.faces;
    let is_simplex = |f: usize| faces[f].vertices.len() == faces[f].dim + 1;
    let flat = |f: usize| {
        Flat::span(
            points,
            || faces[f].vertices.iter(),
            |flat, _| flat.dim < faces[f].dim,
        )
    };
    let mut order: Vec<_> = (1..faces.len()).filter(|&f| !is_simplex(f)).collect();
    order.sort_unstable_by_key(|&f| faces[f].dim);
    // Volumes are multiplied by the factorial of their dimension.
    let mut volumes = vec![0.0; faces.len()];
    let mut sums = Vec::new();
    order.into_iter().all(|f| {
        sums.clear();
        sums.resize(faces[f].vertices.len(), 0.0);
        let mut surface = 0.0;
        for &base in &faces[f].facets {
            let plane = flat(base);
            if is_simplex(base) {
                volumes[base] = (0..faces[base].dim).map(|k| plane.axes.height(k)).product();
            }
            surface += volumes[base];
            for (sum, apex) in sums.iter_mut().zip(faces[f].vertices.iter()) {
                *sum += volumes[base] * plane.distance(&points[apex]);
            }
        }
        volumes[f] = sums[0];
        let allowed = 2.0 * tolerance * surface * faces[f].facets.len() as f64;
        sums.iter().all(|sum| (sum - sums[0]).abs() <= allowed)
    })
}

/// Whether a point lies between two others, and within `tolerance` of their line.
fn is_between(points: &[Local], point: usize, ends: [usize; 2], tolerance: f64) -> bool {
    let [a, b] = ends.map(|end| difference(&points[end], &points[point]));
    let line = Flat::span(points, || ends.into_iter(), |line, _| line.dim == 0);
    dot(&a, &b) < 0.0 && line.distance(&points[point]) <= tolerance
}
