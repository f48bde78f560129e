//! The *proxy*: a cell with flat faces that stands in for one with non-planar faces.
//!
//! If those are nearly flat, the proxy is nearly the cell itself. Otherwise it follows one *leading*
//! face, as that face's projection on its tangent plane. Either way, where the elements are close the
//! proxy's affine coordinates are about the physical ones.

use super::map::ElementMap;
use crate::contact::Frame;
use crate::numeric::{Qr, cross, difference, dot, embed, norm};
use crate::polytope::{Cell, Lattice, Local, MAX_CELL_VERTICES, VertexSet};
use nalgebra::{Matrix3, Vector3};

/// A face of four vertices.
struct Square<const N: usize> {
    /// A corner, its two neighbours, and the opposite one.
    labels: [usize; 4],
    /// From the first corner, in the map's unit.
    arms: [[f64; N]; 3],
    /// Orthonormal axes of the tangent plane at the centre.
    plane: Qr<N, 2>,
}

impl<const N: usize> Square<N> {
    fn new(map: &ElementMap<N>, lattice: &Lattice, face: VertexSet) -> Self {
        let mut members = face.iter();
        let mut labels = [(); 4].map(|()| members.next().expect("a square has four vertices"));
        let first = labels[0];
        labels[1..].sort_unstable_by_key(|&label| (!lattice.adjacent(first, label), label));
        let arms = [1, 2, 3].map(|at| {
            difference(&map.vertices[labels[at]], &map.vertices[first]).map(|c| c / map.unit)
        });
        let plane = Qr::of([arms[2], difference(&arms[0], &arms[1])]);
        Self {
            labels,
            arms,
            plane,
        }
    }

    /// The Jacobian of the projection at each corner, up to a factor. `None` if it folds.
    fn jacobians(&self) -> Option<[f64; 4]> {
        let [a, b, far] = self
            .arms
            .map(|arm| self.plane.q.map(|axis| dot(&axis, &arm)));
        let area = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
        let (at_a, at_b) = (area(a, far) / area(a, b), area(far, b) / area(a, b));
        let jacobians = [1.0, at_a, at_b, at_a + at_b - 1.0];
        jacobians.iter().all(|&j| j > 0.0).then_some(jacobians)
    }

    /// The least height of another element's vertices above the tangent plane.
    fn clearance(&self, map: &ElementMap<N>, other: &[[f64; N]], offset: &[f64; N]) -> f64 {
        let mean = |labels: &mut dyn ExactSizeIterator<Item = usize>| {
            let (share, mut mean) = (1.0 / labels.len() as f64, [0.0; N]);
            labels.for_each(|v| (0..N).for_each(|c| mean[c] += share * map.vertices[v][c]));
            mean
        };
        let centre = mean(&mut self.labels.into_iter());
        let up = difference(&centre, &mean(&mut (0..map.vertices.len())));
        let up = self.plane.reject(up.map(|c| c / map.unit));
        let heights = other
            .iter()
            .map(|v| dot(&up, &difference(&difference(v, offset), &centre)));
        heights.fold(f64::MAX, f64::min) / norm(&up).max(f64::MIN_POSITIVE)
    }
}

/// Moves the vertices of a solid, given in its affine coordinates, so that its faces are flat. Those
/// on the axes stay, and so do the common ones. Returns how far the farthest went.
pub fn flatten(frame: &Frame, lattice: &Lattice, locals: &mut [Local]) -> f64 {
    let mut farthest = 0.0f64;
    for (local, corner) in locals.iter_mut().zip(&frame.coordinates) {
        for c in (0..3).filter(|&c| corner[c] == 0) {
            (farthest, local[c]) = (farthest.max(local[c].abs()), 0.0);
        }
    }
    // One vertex is in all the faces that are left. It is where their planes meet, or on a prism
    // the nearest point of the line where they do.
    let last = (0..locals.len())
        .max_by_key(|&v| frame.steps(v).count_ones())
        .unwrap_or(0);
    let point = |v: usize| [0, 1, 2].map(|c| locals[v][c]);
    let mut squares = lattice
        .squares()
        .filter(|face| face.contains(last))
        .map(|face| {
            let mut others = face.iter().filter(|&v| v != last).map(point);
            let [a, b, c] = [(); 3].map(|()| others.next().unwrap_or_default());
            let normal = cross(&difference(&b, &a), &difference(&c, &a));
            (normal, dot(&normal, &difference(&a, &point(last))))
        });
    let [a, b] = [(); 2].map(|()| squares.next().unwrap_or_default());
    let c = squares.next().unwrap_or((cross(&a.0, &b.0), 0.0));
    let step = Matrix3::from([a.0, b.0, c.0])
        .transpose()
        .lu()
        .solve(&Vector3::new(a.1, b.1, c.1));
    let Some(step) = step else {
        return f64::INFINITY;
    };
    (0..3)
        .filter(|&c| frame.coordinates[last][c] != 0)
        .for_each(|c| locals[last][c] += step[c]);
    farthest.max(step.norm())
}

/// Puts the vertices of a proxy of a quadrilateral, a hexahedron or a prism into `locals`.
/// The face that best parts it from the `other` element leads. `offset` is its origin less the other's.
pub fn follow_face<const N: usize>(
    map: &ElementMap<N>,
    (frame, lattice): (&Frame, &Lattice),
    (other, offset): (&[[f64; N]], &[f64; N]),
    locals: &mut [Local],
) {
    let squares = lattice
        .squares()
        .map(|face| Square::new(map, lattice, face));
    let usable = squares.filter_map(|square| {
        Some((
            square.clearance(map, other, offset),
            square.jacobians()?,
            square.labels,
        ))
    });
    // A projective map keeps all faces flat. Its divisors are the Jacobians at the opposite corners.
    let mut divisors = [1.0; MAX_CELL_VERTICES];
    let mut moved = 0b11;
    if let Some((_, jacobians, labels)) = usable.max_by(|a, b| a.0.total_cmp(&b.0)) {
        for (v, divisor) in divisors.iter_mut().enumerate().take(locals.len()) {
            let is_on_face = labels.contains(&v);
            let sources = (0..4)
                .filter(|&at| labels[at] == v || !is_on_face && lattice.adjacent(labels[at], v));
            *divisor =
                sources.clone().map(|at| jacobians[3 - at]).sum::<f64>() / sources.count() as f64;
        }
        moved = frame.steps(labels[0]) ^ frame.steps(labels[3]);
    }
    // A cube's proxy is a prism over its leading face.
    let is_prism = frame.cell == Cell::PRISM;
    for (v, local) in locals.iter_mut().enumerate() {
        *local = frame.coordinates[v].map(f64::from);
        for c in (0..map.dim).filter(|c| is_prism || moved >> c & 1 == 1) {
            local[c] *= divisors[frame.axes[c] as usize] / divisors[v];
        }
    }
}

/// Orthonormal axes of a surface element's tangent plane at its centre.
pub fn mean_plane<const N: usize>(map: &ElementMap<N>) -> Qr<N, 2> {
    let term = map.bilinear_term();
    let tangent =
        |axis: usize| std::array::from_fn(|c| (map.axes[axis][c] + 0.5 * term[c]) / map.unit);
    Qr::of([tangent(0), tangent(1)])
}

/// Puts the vertices of a quadrilateral's projection on a plane into `locals`. Returns the least
/// part of its area that the projection keeps at a corner, about.
pub fn project<const N: usize>(map: &ElementMap<N>, plane: &Qr<N, 2>, locals: &mut [Local]) -> f64 {
    let jacobians = |plane: &Qr<N, 2>| {
        let on_plane = |vector: [f64; N]| plane.q.map(|axis| dot(&axis, &vector) / map.unit);
        let [a, b, term] = [map.axes[0], map.axes[1], map.bilinear_term()].map(on_plane);
        let area = |u: [f64; 2], v: [f64; 2]| u[0] * v[1] - u[1] * v[0];
        let (first, [u, v]) = (area(a, b), [area(a, term), area(term, b)]);
        [first, first + u, first + v, first + u + v].map(|jacobian| jacobian * first.signum())
    };
    let (there, own) = (jacobians(plane), jacobians(&mean_plane(map)));
    for (local, vertex) in locals.iter_mut().zip([
        [0.0, 0.0],
        [1.0, 0.0],
        [0.0, 1.0],
        [there[2], there[1]].map(|j| j / there[0]),
    ]) {
        *local = embed(&vertex);
    }
    there
        .iter()
        .zip(own)
        .map(|(there, own)| there / own)
        .fold(1.0, f64::min)
}
