//! Every instruction set, through the public calls.

use super::dispatch::{in_each_instruction_set, vectorized};
use crate::{Batch, Cell, Domain, Element, Options, Scheme, Singularity, Workspace};

/// The arrays that `points`, `reduced` and `matrix` give for 1/r.
fn results(cell: Cell, ids: [&[i64]; 2], nodes: &[[f64; 3]]) -> [Vec<f64>; 9] {
    let mut options = Options::default();
    (options.singularity, options.basis_degree) = (Singularity::Power(1.0), 1);
    options.tolerance = Some(1e-5);
    let (scheme, workspace) = (Scheme::new(options).unwrap(), &mut Workspace::new());
    let vertices = ids.map(|ids| Vec::from_iter(ids.iter().flat_map(|&id| nodes[id as usize])));
    let [x, y] = [0, 1].map(|s| {
        let (ids, vertices) = (ids[s], &vertices[s]);
        Element {
            cell,
            ids,
            vertices,
        }
    });
    let degree = u32::from(cell != Cell::PYRAMID);
    let (space_dim, basis) = (3, scheme.lagrange_basis(cell, degree).unwrap());
    let kernel = |z: &[f64], n: usize, q: usize| 1.0 / z[q].hypot(z[n + q]).hypot(z[2 * n + q]);
    let sum = |z, w: &[f64], n| (0..w.len()).map(|q| w[q] * kernel(z, n, q % n)).sum();

    let domain = Domain::Elements { space_dim, x, y };
    let other = &mut Workspace::new();
    let p = scheme.points(other, domain).unwrap();
    let mut matrix = vec![0.0; basis.size().pow(2)];
    let fill = &mut |batch: Batch| {
        (0..batch.count).for_each(|q| batch.re[q] = kernel(batch.z, batch.stride, q));
        0
    };
    (scheme.matrix(workspace, 3, x, basis, y, basis, false, fill, &mut matrix)).unwrap();
    let r = scheme.reduced(workspace, 3, x, basis, y, basis).unwrap();

    // The basis functions add up to one, so all three give the same integral.
    let integral: f64 = sum(p.diff, p.w, p.stride);
    for other in [sum(r.z, r.w, r.stride), matrix.iter().sum()] {
        assert!((other / integral - 1.0).abs() < 2e-5, "{other} {integral}");
    }
    [p.x, p.y, p.diff, p.w, p.ref_x, p.ref_y, r.z, r.w, &matrix].map(Vec::from)
}

#[test]
fn all_instruction_sets_give_the_same_rules_and_matrices() {
    let mut names = in_each_instruction_set(|| vectorized!(R => std::any::type_name::<R>()));
    let count = names.len();
    names.dedup();
    assert_eq!(names.len(), count, "only {names:?} ran");

    let pairs: [(Cell, [&[i64]; 2]); 6] = [
        (Cell::TRIANGLE, [&[0, 1, 3], &[1, 3, 7]]),
        (Cell::QUADRILATERAL, [&[0, 1, 3, 4], &[1, 2, 4, 5]]),
        (Cell::QUADRILATERAL, [&[0, 1, 3, 4], &[9, 10, 12, 13]]),
        (Cell::TETRAHEDRON, [&[0, 1, 3, 9], &[1, 3, 9, 13]]),
        (Cell::PYRAMID, [&[0, 1, 3, 4, 13], &[1, 2, 4, 5, 13]]),
        (Cell::HEXAHEDRON, [&[0, 1, 3, 4, 9, 10, 12, 13]; 2]),
    ];
    // A grid of 3 by 3 by 2 nodes, whose cells are affine unless it is warped.
    for warp in [0.0, 0.05] {
        let node = |n: i32| [n % 3, n / 3 % 3, n / 9].map(f64::from);
        let moved = |[x, y, z]: [f64; 3]| [x + warp * y * z, y, 0.5 * z + warp * x * y];
        let nodes: Vec<_> = (0..18).map(node).map(moved).collect();
        for (cell, ids) in pairs {
            let all = in_each_instruction_set(|| results(cell, ids, &nodes));
            // The wide sets agree exactly. Their special cases add some terms in another order.
            assert!(all[1..].iter().all(|one| *one == all[1]), "{ids:?}, {warp}");
            for (baseline, wide) in all[0].iter().zip(&all[all.len() - 1]) {
                assert_eq!(baseline.len(), wide.len(), "{ids:?}, {warp}");
                let bound = 4.0 * f64::EPSILON * wide.iter().fold(0.0, |m, v| v.abs().max(m));
                let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= bound;
                assert!(baseline.iter().zip(wide).all(is_close), "{ids:?}, {warp}");
            }
        }
    }
}
