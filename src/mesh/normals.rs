//! The normals of curves in the plane and of surfaces in space.

use crate::numeric::{cross, difference, embed, norm, unit_for};
use crate::polytope::{Cell, Convention};

/// At the point (u, v) of the unit square, the normal is a multiple of the first, plus u times the
/// second, plus v times the third.
pub type NormalTerms = [[f64; 3]; 3];

/// Zero unless the cell has one dimension less than the space, and that has two or three.
pub fn normal_terms<'a>(
    cell: Cell,
    convention: Convention,
    vertex: impl Fn(usize) -> &'a [f64],
) -> NormalTerms {
    let space_dim = vertex(0).len();
    if cell.dim() + 1 != space_dim || !(2..=3).contains(&space_dim) {
        return NormalTerms::default();
    }
    let first: [f64; 3] = embed(vertex(0));
    let unit = unit_for(&difference(&embed(vertex(1)), &first));
    let edge = |v: usize| difference(&embed(vertex(v)), &first).map(|c| c / unit);
    let (a, [across, opposite]) = (
        edge(1),
        if convention == Convention::Basix {
            [2, 3]
        } else {
            [3, 2]
        },
    );
    match cell {
        Cell::INTERVAL => [[a[1], -a[0], 0.0], [0.0; 3], [0.0; 3]],
        Cell::TRIANGLE => [cross(&a, &edge(2)), [0.0; 3], [0.0; 3]],
        _ => {
            let b = edge(across);
            let twist = difference(&difference(&edge(opposite), &a), &b);
            [cross(&a, &b), cross(&a, &twist), cross(&twist, &b)]
        }
    }
}

/// The unit normal at the centre, or zero.
pub fn central(terms: &NormalTerms) -> [f64; 3] {
    let normal = [0, 1, 2].map(|c| terms[0][c] + 0.5 * (terms[1][c] + terms[2][c]));
    let length = norm(&normal).max(f64::MIN_POSITIVE);
    normal.map(|c| c / length)
}
