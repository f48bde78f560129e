//! What is lost when a curved element uses the reference points of its straight version.

use crate::Vector;
use pyraquad::{Cell, Domain, Element, Options, Result, Scheme, Workspace};

/// A quadratic triangle with its six nodes on the unit sphere.
struct Curved {
    ids: [i64; 3],
    corners: [Vector; 3],
    /// How far the node opposite each corner stands off the straight edge.
    bulges: [Vector; 3],
}

impl Curved {
    /// `grid` holds the corners on a skewed lattice with steps of `size`, tangent to the sphere.
    fn new(grid: [[i32; 2]; 3], size: f64) -> Self {
        let corners = grid.map(|corner| {
            let [i, j] = corner.map(f64::from);
            Vector::new(size * (i + 0.4 * j), size * 0.9 * j, 1.0).normalize()
        });
        let bulges = [0, 1, 2].map(|v| {
            let middle = (corners[(v + 1) % 3] + corners[(v + 2) % 3]) / 2.0;
            middle.normalize() - middle
        });
        Self {
            ids: grid.map(|[i, j]| (10 * i + j).into()),
            corners,
            bulges,
        }
    }

    /// The offset from the straight element, and the normal times the Jacobian.
    fn at(&self, s: f64, t: f64) -> (Vector, Vector) {
        let ([a, b, c], [st, ut, us]) = (self.corners, self.bulges.map(|bulge| bulge * 4.0));
        let u = 1.0 - s - t;
        let along_s = b - a + (st - ut) * t + us * (u - s);
        let along_t = c - a + (st - us) * s + ut * (u - t);
        (
            st * (s * t) + ut * (u * t) + us * (u * s),
            along_s.cross(&along_t),
        )
    }

    fn straight_jacobian(&self) -> f64 {
        (self.corners[1] - self.corners[0])
            .cross(&(self.corners[2] - self.corners[0]))
            .norm()
    }
}

/// The single layer's local matrix for linear bases, whose entries sum to the scale, and the points.
fn matrix(scheme: &Scheme, pair: [&Curved; 2]) -> Result<([f64; 9], usize)> {
    let vertices = pair.map(|element| element.corners.map(<[f64; 3]>::from));
    let [x, y] = [0, 1].map(|s| Element {
        cell: Cell::TRIANGLE,
        ids: &pair[s].ids,
        vertices: vertices[s].as_flattened(),
    });
    let mut workspace = Workspace::new();
    let points = scheme.points(&mut workspace, Domain::Elements { space_dim: 3, x, y })?;
    let straight = pair[0].straight_jacobian() * pair[1].straight_jacobian();
    let mut sums = [qd::Quad::ZERO; 9];
    for q in 0..points.count {
        let [x, y] = [points.ref_x, points.ref_y].map(|t| {
            [
                1.0 - t[q] - t[points.stride + q],
                t[q],
                t[points.stride + q],
            ]
        });
        let ((offset_x, normal_x), (offset_y, normal_y)) =
            (pair[0].at(x[1], x[2]), pair[1].at(y[1], y[2]));
        let z = Vector::from_fn(|c, _| points.diff[c * points.stride + q]) + (offset_x - offset_y);
        let term = points.w[q] / straight * normal_x.norm() * normal_y.norm() / z.norm();
        sums.iter_mut()
            .enumerate()
            .for_each(|(n, sum)| *sum += qd::Quad::from(term * x[n / 3] * y[n % 3]));
    }
    Ok((sums.map(|sum| sum.0), points.count))
}

/// A table of the worst error / tolerance over the three contacts and a neighbour that does not touch.
pub fn table() -> Result<String> {
    const TOLERANCES: [f64; 3] = [1e-3, 1e-6, 1e-10];
    let own = [[0, 0], [1, 0], [0, 1]];
    let others = [
        own,
        [[1, 0], [1, 1], [0, 1]],
        [[0, 0], [-1, 0], [0, -1]],
        [[1, 1], [2, 0], [2, 1]],
    ];
    let mut fine = Options::default();
    fine.degree = 41;
    let fine = Scheme::new(fine)?;
    let mut text =
        "Linear bases and 1/r on quadratic triangles of a sphere: error / tolerance (points)\n\n"
            .to_string();
    text += "| Edge / radius | `basis_degree` | 1e-3 | 1e-6 | 1e-10 |\n|--:|--:|--:|--:|--:|\n";
    for size in [0.05, 0.2, 0.6] {
        let (x, others) = (
            Curved::new(own, size),
            others.map(|grid| Curved::new(grid, size)),
        );
        let references = others
            .iter()
            .map(|y| Ok(matrix(&fine, [&x, y])?.0))
            .collect::<Result<Vec<_>>>()?;
        for basis_degree in 1..=5 {
            text += &format!("| {size} | {basis_degree} |");
            for tolerance in TOLERANCES {
                let mut options = Options::default();
                (options.tolerance, options.basis_degree) = (Some(tolerance), basis_degree);
                let scheme = Scheme::new(options)?;
                let (mut worst, mut points) = (0f64, 0);
                for (y, reference) in others.iter().zip(&references) {
                    let (values, count) = matrix(&scheme, [&x, y])?;
                    let errors = values
                        .iter()
                        .zip(reference)
                        .map(|(value, exact)| (value - exact).abs());
                    worst = worst.max(errors.fold(0.0, f64::max) / reference.iter().sum::<f64>());
                    points += count;
                }
                text += &format!(" {:.1e} ({points}) |", worst / tolerance);
            }
            text += "\n";
        }
    }
    Ok(text)
}
