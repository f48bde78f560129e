//! Convex polytopes given by their vertices.

mod boundary;
mod faces;
mod flat;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use boundary::scramble;
pub(crate) use faces::Faces;
pub(crate) use flat::{Flat, difference, norm, padded, unit_for};

use super::VertexSet;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_DIM, MAX_SPACE_DIM, MAX_VERTICES};
use once_cell::race::OnceBox;

/// A point in a polytope's own plane, padded with zeros.
pub(crate) type Local = [f64; MAX_DIM];

/// The most facets of a polytope. Only in four dimensions or more can it be reached.
pub const MAX_FACETS: usize = 1024;
/// What rounding alone does to a distance, as a fraction of the distance from the origin.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The same for coordinates that are right to 12 digits.
const NOISE: f64 = 3e-11;
/// The ratio of one tolerance to the next when faces are looked for again.
const STEP: f64 = 4.0;

/// A convex polytope: the hull of a list of vertices, each with a global id.
///
/// The vertices may come in any order. Those that are coplanar to about 12 digits form one face.
/// A vertex in the middle of an edge is ignored, except on a polygon where it is an end of the
/// part shared with a neighbour.
#[derive(Clone, Debug)]
pub struct Polytope {
    space_dim: usize,
    ids: Vec<i64>,
    /// `[v * space_dim + c]`
    vertices: Vec<f64>,
    /// Positions in the list, by ascending id.
    by_id: Vec<usize>,
    /// The unit of all lengths below.
    unit: f64,
    frame: Flat<MAX_SPACE_DIM>,
    local: Vec<Local>,
    /// The largest distance of a vertex from the origin, and from the frame.
    reach: f64,
    warp: f64,
    /// The distance from a face's plane that is taken for noise.
    tolerance: f64,
    /// The faces at several tolerances, each found when first needed. Noise can make the likeliest
    /// reading, which comes first, disagree with a neighbour's about the face they share.
    readings: Vec<(f64, OnceBox<Option<Faces>>)>,
}

impl Polytope {
    /// The hull of `vertices[v * space_dim + c]`, where vertex `v` has the id `ids[v]`.
    ///
    /// # Errors
    /// A repeated id, a coordinate that is not finite, coincident vertices, a point inside the hull
    /// or inside one of its faces, or a size past the [limits](crate::limits).
    pub fn new(space_dim: usize, ids: &[i64], vertices: &[f64]) -> Result<Self> {
        let by_id = check_list(space_dim, ids, vertices)?;
        let unit = unit_for(vertices);
        let rows = vertices.chunks(space_dim);
        let points: Vec<[f64; MAX_SPACE_DIM]> = rows.map(|row| padded(row, unit)).collect();
        let reach = points.iter().map(norm).fold(0.0, f64::max);

        // Twelve digits leave little of a small polytope far from the origin. Unless the digits
        // show that they were cut off, noise is believed only where it does little harm.
        let harmless = if vertices.iter().all(has_twelve_digits) {
            1e-4
        } else {
            1e-9
        };
        let noise = |length: f64| (NOISE * reach).min(harmless * length).max(ROUNDING * reach);
        let is_real = |flat: &Flat<_>, height| height > noise(flat.heights[0]);
        let frame = Flat::span(&points, || by_id.iter().copied(), is_real);
        let width = frame.heights[frame.dim.saturating_sub(1)];
        let mut polytope = Self {
            space_dim,
            ids: ids.to_vec(),
            vertices: vertices.to_vec(),
            by_id,
            unit,
            local: points
                .iter()
                .map(|point| frame.coordinates(point))
                .collect(),
            reach,
            warp: points
                .iter()
                .map(|point| frame.distance(point))
                .fold(0.0, f64::max),
            tolerance: noise(width),
            frame,
            readings: Vec::new(),
        };
        if polytope.dim() == MAX_DIM && is_real(&polytope.frame, polytope.warp) {
            fail!(TooLarge, "the vertices span more than {MAX_DIM} dimensions");
        }
        polytope.find_faces(width)?;
        Ok(polytope)
    }

    /// The dimension of the hull.
    pub fn dim(&self) -> usize {
        self.frame.dim
    }

    /// The number of coordinates of a vertex.
    pub fn space_dim(&self) -> usize {
        self.space_dim
    }

    /// Tries the likeliest tolerance, then tighter ones, then looser ones.
    fn find_faces(&mut self, width: f64) -> Result<()> {
        let rounding = ROUNDING * self.reach;
        let (shortest, [a, b]) = self.closest_pair();
        if shortest <= rounding {
            let (a, b) = (self.name(a), self.name(b));
            fail!(Degenerate, "{a} and {b} coincide to rounding");
        }
        let ladder = |factor: f64| {
            std::iter::successors(Some(self.tolerance), move |t| Some(t * factor)).skip(1)
        };
        let loosest = (STEP * STEP * NOISE * self.reach).min(1e-4 * width);
        let mut tolerances = vec![self.tolerance];
        if self.dim() > 0 {
            tolerances.extend(ladder(1.0 / STEP).take_while(|&t| t >= rounding / STEP));
            tolerances.extend(ladder(STEP).take_while(|&t| t <= loosest));
        }

        let boundary = self.boundary()?;
        let mut errors = Vec::<Error>::new();
        for (at, &tolerance) in tolerances.iter().enumerate() {
            // A tighter look would turn a point inside a face into a vertex by its noise alone.
            let dented = errors.iter().any(|e| e.kind() == ErrorKind::NotConvex);
            if dented && tolerance < self.tolerance {
                continue;
            }
            match Faces::new(self, &boundary, tolerance) {
                Ok(faces) => {
                    // Only tiny edges give cause to split a face that looks flat.
                    let tiny_edges = shortest < 1e4 * tolerance;
                    let later = tolerances[at + 1..].iter();
                    let later = later.filter(|&&t| tiny_edges || t > tolerance);
                    self.readings = vec![(tolerance, OnceBox::with_value(Box::new(Some(faces))))];
                    self.readings.extend(later.map(|&t| (t, OnceBox::new())));
                    return Ok(());
                }
                Err(error) if error.kind() == ErrorKind::TooLarge && at == 0 => return Err(error),
                Err(error) => errors.push(error),
            }
        }
        let dented = errors.iter().position(|e| e.kind() == ErrorKind::NotConvex);
        Err(errors.swap_remove(dented.unwrap_or(0)))
    }

    fn boundary(&self) -> Result<Vec<boundary::Simplex>> {
        match self.dim() {
            0 => Ok(Vec::new()),
            _ => boundary::triangulate(self),
        }
    }

    fn closest_pair(&self) -> (f64, [usize; 2]) {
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
    fn blurred(&self) -> Error {
        let (shortest, [a, b]) = self.closest_pair();
        let message = format!(
            "the faces of the polytope cannot be told apart from the noise in its coordinates: \
             it is about {:.1e} thick, and {} is {:.1e} from {}",
            self.frame.heights[self.dim().saturating_sub(1)] * self.unit,
            self.name(a),
            shortest * self.unit,
            self.name(b)
        );
        Error::new(ErrorKind::Degenerate, message)
    }

    pub(crate) fn ids(&self) -> &[i64] {
        &self.ids
    }

    /// The coordinates at a position in the caller's list.
    pub(crate) fn vertex(&self, position: usize) -> &[f64] {
        &self.vertices[position * self.space_dim..][..self.space_dim]
    }

    /// Positions in the caller's list, by ascending id.
    pub(crate) fn by_id(&self) -> &[usize] {
        &self.by_id
    }

    fn in_id_order(&self, set: &VertexSet) -> impl Iterator<Item = usize> {
        self.by_id.iter().copied().filter(|&v| set.contains(v))
    }

    /// The faces at the likeliest tolerance, then at the others.
    pub(crate) fn readings(&self) -> impl Iterator<Item = &Faces> {
        self.readings.iter().filter_map(|(tolerance, faces)| {
            let find = || Faces::new(self, &self.boundary().ok()?, *tolerance).ok();
            faces.get_or_init(|| Box::new(find())).as_ref()
        })
    }

    /// The faces at the likeliest tolerance.
    pub(crate) fn faces(&self) -> &Faces {
        self.readings()
            .next()
            .expect("a polytope is built with its first reading")
    }

    /// The vertices in local coordinates, and the distance that is noise in those.
    pub(crate) fn local(&self) -> (&[Local], f64) {
        (&self.local, self.tolerance)
    }

    /// Whether a point is the listed vertex, up to noise.
    pub(crate) fn stands_at(&self, position: usize, point: &[f64]) -> bool {
        let slack = self.tolerance * self.unit;
        let mut coordinates = self.vertex(position).iter().zip(point);
        coordinates.all(|(a, b)| (0.5 * a - 0.5 * b).abs() <= 0.5 * slack)
    }

    /// The local coordinates of a point of the polytope, and their uncertainty: rounding, and the
    /// noise that the vertices show. `None` for a point outside or off its plane.
    pub(crate) fn locate(&self, point: &[f64]) -> Option<(Local, f64)> {
        if point.iter().any(|c| 0.25 * c.abs() > self.unit) {
            return None;
        }
        let (point, faces) = (padded(point, self.unit), self.faces());
        let slack = ROUNDING * self.reach + 2.0 * self.warp.max(faces.roughness);
        let local = self.frame.coordinates(&point);
        let inside = faces
            .facets
            .iter()
            .all(|facet| facet.height(&local) <= slack);
        (inside && self.frame.distance(&point) <= slack).then_some((local, slack))
    }

    /// A vertex, as messages call it.
    pub(crate) fn name(&self, position: usize) -> String {
        let (id, point) = (self.ids[position], self.vertex(position));
        format!("vertex {position} (id {id}) at {point:?}")
    }

    pub(crate) fn ids_of(&self, set: &VertexSet) -> Vec<i64> {
        set.iter().map(|v| self.ids[v]).collect()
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

/// Whether a number is a decimal of at most 12 digits. One in a thousand others passes too.
fn has_twelve_digits(value: &f64) -> bool {
    if value.abs() < 1e-290 {
        return *value == 0.0;
    }
    let digits = value * 10f64.powf(11.0 - value.abs().log10().floor());
    (digits - digits.round()).abs() <= 3.0 * f64::EPSILON * digits.abs()
}
