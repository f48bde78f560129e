//! Pairs that are affine images of reference cells, or nearly so.
//!
//! Most are cheap, so that thousands can be scanned. A pair is built on the two sides of the plane
//! where the first coordinate is zero, and is then sheared and stretched as a whole.

use crate::Vector;
use crate::distort::keeps_corners;
use crate::invalid::is_invalid;
use crate::pair::{Family, MAX_ASPECT, Pair, Side, aspect};
use crate::random::Draw;
use crate::shape::{SHAPES, Shape};
use fastrand::Rng;
use nalgebra::Matrix3;

/// The choices that stay while vertices are drawn again and again until the pair is valid.
struct Plan {
    shapes: [&'static Shape; 2],
    contact: Option<usize>,
    sheared: bool,
    stretched: bool,
    warped: bool,
}

/// A pair, and the family of the random sweep that is most like it.
pub fn random(rng: &mut Rng) -> (Family, Pair) {
    let plan = Plan::random(rng);
    let family = match (plan.warped, plan.stretched, plan.sheared) {
        (true, ..) => Family::Warped,
        (_, true, _) => Family::Needle,
        (.., true) => Family::Cap,
        _ => Family::Good,
    };
    loop {
        if let Some(pair) = plan.attempt(rng)
            && !(plan.warped && is_invalid(&pair.sides))
        {
            return (family, pair);
        }
    }
}

fn jitter(amount: f64, rng: &mut Rng) -> Vector {
    Vector::from_fn(|_, _| rng.between(-amount, amount))
}

/// The axes along which a vertex of a simplex or cube lies at one, as bits.
fn bits(vertex: &Vector) -> usize {
    (0..3).map(|c| usize::from(vertex[c] == 1.0) << c).sum()
}

impl Plan {
    fn random(rng: &mut Rng) -> Self {
        // Places in SHAPES. Volumes are rare because they cost a hundred times more.
        let urns: [&[usize]; 2] = match rng.chance(0.04) {
            true => [&[4, 4, 5], &[0, 2, 4, 4, 5]],
            false => [&[1, 2, 2, 2, 3, 3], &[0, 1, 2, 2, 3]],
        };
        let shapes = urns.map(|urn| &SHAPES[rng.pick(urn)]);
        let [x, y] = shapes;
        let largest_face = match x.is_simplex() == y.is_simplex() {
            true => x.dim.min(y.dim),
            false => x.dim.min(y.dim).min(1),
        };
        let sheared = rng.chance(0.75);
        Self {
            shapes,
            contact: rng.bool().then(|| rng.usize(..=largest_face)),
            sheared,
            stretched: sheared && rng.chance(2.0 / 3.0),
            warped: !(x.is_simplex() && y.is_simplex()) && rng.chance(0.4),
        }
    }

    fn attempt(&self, rng: &mut Rng) -> Option<Pair> {
        let (map, edges) = (self.map(rng), self.edges(rng));
        let gap = match self.contact {
            Some(_) => 0.0,
            None => rng.decades(-0.8, 1.2),
        };
        let origins = [Vector::zeros(), (jitter(0.3, rng) - Vector::x()) * gap];
        let warp = f64::from(self.warped) * 0.3 * rng.decades(-1.5, 0.0);
        let common_moves: [Vector; 8] = std::array::from_fn(|_| jitter(warp, rng));
        let mut side = |s: usize| {
            let shape = self.shapes[s];
            let (mut ids, mut affine, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
            for t in &shape.vertices {
                let (bits, arm) = (bits(t), edges[s] * t);
                let is_common = self.contact.is_some_and(|dim| bits >> dim == 0);
                let moved = match bits.count_ones() {
                    0 | 1 => Vector::zeros(),
                    _ if is_common => common_moves[bits],
                    _ => jitter(warp * arm.norm().min(1.0), rng),
                };
                // Each element stays on its side of the plane.
                (is_common || moved.x.abs() <= 0.5 * arm.x.abs()).then_some(())?;
                ids.push((bits + if is_common { 0 } else { 10 * (s + 1) }) as i64);
                affine.push(map * (origins[s] + arm));
                vertices.push(map * (origins[s] + arm + moved));
            }
            let is_valid = aspect(&affine, shape.dim) <= MAX_ASPECT
                && keeps_corners(shape, &affine, &vertices);
            is_valid.then_some(Side {
                shape,
                ids,
                vertices,
            })
        };
        let mut sides = [side(0)?, side(1)?];
        rng.shuffle(&mut sides);
        Some(Pair {
            space_dim: 3,
            sides,
            contact: self.contact,
            polytopes: false,
            flat: self.shapes.iter().all(|shape| shape.is_simplex()),
            on_grid: false,
            normal: map.try_inverse()?.row(0).transpose().normalize(),
            closeness: 1.0,
            meeting: None,
        })
    }

    fn map(&self, rng: &mut Rng) -> Matrix3<f64> {
        let shear = if self.sheared { 0.5 } else { 0.1 };
        let mut scales = Vector::repeat(1.0);
        if self.stretched {
            scales = Vector::from_fn(|_, _| rng.decades(-2.5, 0.0));
            scales[rng.usize(..3)] = 1.0;
        }
        let shear = Matrix3::from_fn(|_, _| rng.between(-shear, shear));
        Matrix3::from_diagonal(&scales) * (Matrix3::identity() + shear)
    }

    /// The edges at the first vertex of each element, as columns, the common ones first.
    fn edges(&self, rng: &mut Rng) -> [Matrix3<f64>; 2] {
        let amount = if self.sheared { 0.7 } else { 0.2 };
        let size = match rng.chance(0.25) {
            true => rng.decades(-1.5, 0.0),
            false => 1.0,
        };
        let mut edges = [(1.0, 1.0), (-1.0, size)].map(|(sign, size)| {
            let tips = [[0.8, 0.7, 0.0], [0.8, 0.0, 0.7], [0.8, -0.4, -0.4]];
            Matrix3::from_columns(
                &tips.map(|[x, y, z]| (Vector::new(sign * x, y, z) + jitter(amount, rng)) * size),
            )
        });
        for c in 0..self.contact.unwrap_or(0) {
            // Only a volume paired with itself has a common edge that leaves the plane.
            let mut edge = Vector::ith((c + 1) % 3, 1.0) + jitter(amount, rng);
            edge.x = f64::from(c == 2);
            edges.iter_mut().for_each(|e| e.set_column(c, &edge));
        }
        edges
    }
}
