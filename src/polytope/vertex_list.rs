//! The vertices of a polytope as the caller lists them, checked and placed in their own plane.

use super::vertex_set::VertexSet;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_DIM, MAX_SPACE_DIM, MAX_VERTICES};
use crate::numeric::{Flat, difference, has_long_number, in_unit, norm, resolution, unit_for};
use crate::tuning::{BELIEVED_ROUNDING, HARMLESS_NOISE, HULL_NOISE, HULL_ROUNDING, TWELVE_DIGITS};

/// Coordinates in an element's own plane, padded with zeros.
pub type Local = [f64; MAX_DIM];

#[derive(Clone, Debug)]
pub struct VertexList {
    pub space_dim: usize,
    pub ids: Vec<i64>,
    /// `[v * space_dim + c]`
    pub vertices: Vec<f64>,
    /// Positions in the list, by ascending id.
    pub by_id: Vec<usize>,
    /// The unit of all lengths below.
    pub unit: f64,
    pub frame: Flat<MAX_SPACE_DIM>,
    pub local: Vec<Local>,
    /// The largest distance of a vertex from the origin, and from the frame.
    pub reach: f64,
    pub off_plane: f64,
    /// The distance from a face's plane that is noise even in coordinates of twelve digits.
    pub tolerance: f64,
    /// How far rounding may have moved a coordinate, and whether any is long enough to suggest it.
    pub resolution: f64,
    pub looks_rounded: bool,
    /// The largest distance of a vertex from the first.
    pub size: f64,
    /// The part of its size up to which noise is believed.
    harmless: f64,
}

impl VertexList {
    /// The list as a polytope of no dimensions, until [`Self::set_dim`] gives it more.
    pub fn new(space_dim: usize, ids: &[i64], vertices: &[f64]) -> Result<Self> {
        let by_id = check_list(space_dim, ids, vertices)?;
        let unit = unit_for(vertices);
        let largest = vertices.iter().fold(0.0, |most, c| c.abs().max(most));
        let resolution = resolution(vertices);
        let mut list = Self {
            space_dim,
            ids: ids.to_vec(),
            vertices: vertices.to_vec(),
            by_id,
            unit,
            frame: Flat::span(&[[0.0; MAX_SPACE_DIM]], || 0..1, |_, _| false),
            local: Vec::new(),
            reach: 0.0,
            off_plane: 0.0,
            tolerance: 0.0,
            resolution: resolution / unit,
            looks_rounded: has_long_number(vertices),
            size: 0.0,
            harmless: HARMLESS_NOISE[usize::from(resolution >= TWELVE_DIGITS * largest)],
        };
        list.reach = list.points().iter().map(norm).fold(0.0, f64::max);
        list.set_dim(0);
        list.size = list.off_plane;
        Ok(list)
    }

    /// Places the vertices in a plane of `dim` dimensions, or of as many as they span.
    pub fn set_dim(&mut self, dim: usize) {
        let (points, rounding) = (self.points(), self.rounding());
        let wanted = |flat: &Flat<_>, height| flat.dim < dim && height > rounding;
        self.frame = Flat::span(&points, || self.by_id.iter().copied(), wanted);
        let distances = points.iter().map(|point| self.frame.distance(point));
        self.off_plane = distances.fold(0.0, f64::max);
        let local = points.iter().map(|point| self.frame.coordinates(point));
        self.local = local.collect();
        self.tolerance = self.fine_noise(self.width());
    }

    /// The vertices, in the list's unit.
    pub fn points(&self) -> Vec<[f64; MAX_SPACE_DIM]> {
        let rows = self.vertices.chunks(self.space_dim);
        rows.map(|row| in_unit(row, self.unit)).collect()
    }

    /// What the rounding of doubles makes of a distance from a plane.
    pub fn rounding(&self) -> f64 {
        HULL_ROUNDING * self.reach
    }

    /// The noise of twelve digits, as far as it is believed on a feature of this length.
    pub fn fine_noise(&self, length: f64) -> f64 {
        (HULL_NOISE * self.reach)
            .min(self.harmless * length)
            .max(self.rounding())
    }

    /// How far the rounding that the digits allow may have moved a vertex.
    pub fn displacement(&self) -> f64 {
        let believed = BELIEVED_ROUNDING[usize::from(self.looks_rounded)] * self.size;
        ((self.space_dim as f64).sqrt() * self.resolution).min(believed)
    }

    /// Coordinate `c` of all vertices.
    pub fn column(&self, c: usize) -> impl Iterator<Item = f64> + Clone {
        self.vertices[c..].iter().step_by(self.space_dim).copied()
    }

    /// Its extent in the thinnest direction, roughly.
    pub fn width(&self) -> f64 {
        self.frame.axes.height(self.frame.dim.saturating_sub(1))
    }

    pub fn closest_pair(&self) -> (f64, [usize; 2]) {
        let mut closest = (f64::INFINITY, [0, 0]);
        for (b, point) in self.local.iter().enumerate() {
            for (a, other) in self.local[..b].iter().enumerate() {
                let distance = norm(&difference(point, other));
                if distance < closest.0 {
                    closest = (distance, [a, b]);
                }
            }
        }
        closest
    }

    /// The error for points that form no consistent faces.
    pub fn blurred(&self) -> Error {
        let (shortest, [a, b]) = self.closest_pair();
        let message = format!(
            "the faces of the polytope cannot be told apart from the noise in its coordinates: \
             it is about {:.1e} thick, and {} is {:.1e} from {}",
            self.width() * self.unit,
            self.name(a),
            shortest * self.unit,
            self.name(b)
        );
        Error::new(ErrorKind::Degenerate, message)
    }

    /// The coordinates at a position in the caller's list.
    pub fn vertex(&self, position: usize) -> &[f64] {
        &self.vertices[position * self.space_dim..][..self.space_dim]
    }

    pub fn in_id_order(&self, set: &VertexSet) -> impl Iterator<Item = usize> {
        self.by_id.iter().copied().filter(|&v| set.contains(v))
    }

    /// A vertex, as messages call it.
    pub fn name(&self, position: usize) -> String {
        let (id, point) = (self.ids[position], self.vertex(position));
        format!("vertex {position} (id {id}) at {point:?}")
    }

    pub fn ids_of(&self, set: &VertexSet) -> Vec<i64> {
        set.iter().map(|v| self.ids[v]).collect()
    }

    /// Whether a point is the listed vertex, up to noise.
    pub fn stands_at(&self, position: usize, point: &[f64]) -> bool {
        let slack = self.tolerance * self.unit;
        let mut coordinates = self.vertex(position).iter().zip(point);
        coordinates.all(|(a, b)| (0.5 * a - 0.5 * b).abs() <= 0.5 * slack)
    }
}

/// Checks sizes, ids and coordinates, and returns the positions by ascending id.
fn check_list(space_dim: usize, ids: &[i64], vertices: &[f64]) -> Result<Vec<usize>> {
    let count = ids.len();
    if space_dim > MAX_SPACE_DIM {
        fail!(
            TooLarge,
            "the space dimension {space_dim} is more than {MAX_SPACE_DIM}"
        );
    }
    if count > MAX_VERTICES {
        fail!(
            TooLarge,
            "a polytope has {count} vertices, more than {MAX_VERTICES}"
        );
    }
    if space_dim == 0 || count == 0 || vertices.len() != count * space_dim {
        fail!(
            BadArgument,
            "a polytope needs at least one vertex and dimension, and a coordinate for each, but \
             has {count} ids and {} coordinates in {space_dim} dimensions",
            vertices.len()
        );
    }
    let mut by_id: Vec<_> = (0..count).collect();
    by_id.sort_unstable_by_key(|&v| (ids[v], v));
    if let Some(&[a, b]) = by_id.windows(2).find(|pair| ids[pair[0]] == ids[pair[1]]) {
        fail!(
            RepeatedId,
            "vertices {a} and {b} of a polytope both have id {}",
            ids[a]
        );
    }
    if let Some(at) = vertices.iter().position(|c| !c.is_finite()) {
        let (v, c, value) = (at / space_dim, at % space_dim, vertices[at]);
        fail!(
            NotFinite,
            "coordinate {c} of vertex {v} (id {}) is {value}",
            ids[v]
        );
    }
    Ok(by_id)
}
