//! Every instruction set, through the public calls.

use super::dispatch::{in_each_instruction_set, vectorized};
use super::{Digits, LANES, Lanes};
use crate::{
    Batch, Cell, Domain, Element, Family, MeshData, Operator, Options, Outputs, Pairs, Scheme,
    Singularity, Workspace,
};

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
    // These tetrahedra are subdivided. As a Lagrange basis, the same functions would take them to the
    // engine, which fuses operations and has a test of its own.
    let exponents = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]];
    let linear =
        [[1, -1, -1, -1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]].map(|row| row.map(f64::from));
    let basis = match cell {
        Cell::TETRAHEDRON => scheme.basis(cell, 4, exponents.as_flattened(), linear.as_flattened()),
        _ => scheme.lagrange_basis(cell, degree),
    };
    let (space_dim, basis) = (3, basis.unwrap());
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

#[test]
fn all_instruction_sets_give_the_same_matrices_of_a_mesh() {
    const TOLERANCE: f64 = 1e-9;
    // A fan of triangles, some of them thin, and a warped quadrilateral.
    let nodes = [
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.1],
        [0.9, 0.2, 0.0],
        [-0.2, 1.0, 0.3],
        [-1.0, 0.1, 0.0],
        [-1.2, 1.1, 0.0],
        [-1.1, 1.5, 0.2],
    ];
    let data = MeshData {
        space_dim: 3,
        nodes: nodes.as_flattened(),
        cells: &[
            Cell::TRIANGLE,
            Cell::TRIANGLE,
            Cell::TRIANGLE,
            Cell::QUADRILATERAL,
        ],
        offsets: &[0, 3, 6, 9, 13],
        connectivity: &[0, 1, 2, 0, 2, 3, 0, 3, 4, 4, 3, 5, 6],
    };
    let (x, y): (Vec<_>, Vec<_>) = (0..16).map(|pair| (pair / 4, pair % 4)).unzip();
    let pairs = Pairs { x: &x, y: &y };
    for family in [
        Family::Laplace,
        Family::Helmholtz(1.5, 0.2),
        Family::Riesz(0.5),
    ] {
        let all = in_each_instruction_set(|| {
            let options = Options {
                tolerance: Some(TOLERANCE),
                ..Options::default()
            };
            let scheme = Scheme::new(options).unwrap();
            let mesh = scheme.mesh(data).unwrap();
            let (space, mut all) = (mesh.space(1), Vec::new());
            for outputs in [Outputs::VALUE, Outputs::VALUE | Outputs::NORMAL_Y] {
                let operator = Operator::new(family, outputs).unwrap();
                let mut matrices = vec![
                    0.0;
                    space
                        .matrices_len(&operator, space, pairs, &mut [])
                        .unwrap()
                ];
                space
                    .matrices(
                        &mut Workspace::new(),
                        &operator,
                        space,
                        pairs,
                        &mut matrices,
                        None,
                    )
                    .unwrap();
                all.extend(matrices);
            }
            all
        });
        assert!(all[1..].iter().all(|one| *one == all[1]), "{family:?}");
        // The baseline fuses no operation, and so may choose another degree.
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= TOLERANCE;
        assert!(
            all[0].iter().zip(&all[all.len() - 1]).all(is_close),
            "{family:?}"
        );
    }
}

#[test]
fn the_functions_have_the_digits_that_they_state() {
    let levels = [
        (Digits::Four, 2e-5),
        (Digits::Seven, 2e-8),
        (Digits::All, 2e-14),
    ];
    for (step, (digits, bound)) in (0..3000).zip(levels.iter().cycle()) {
        let x: [f64; LANES] =
            std::array::from_fn(|lane| 1e-3 * f64::from(step) * (1.0 + lane as f64) - 4.0);
        let positive = x.map(|x| (30.0 * x).exp());
        let found = in_each_instruction_set(|| {
            vectorized!(R => {
                let (x, positive) = (Lanes::<R>::new(x), Lanes::<R>::new(positive));
                let [cos, sin] = x.cos_sin(*digits);
                [positive.inverse_sqrt(*digits), positive.ln(), x.exp(*digits), cos, sin].map(Lanes::to_array)
            })
        });
        for ([root, ln, exp, cos, sin], lane) in found
            .iter()
            .flat_map(|one| (0..LANES).map(move |lane| (one, lane)))
        {
            let (x, positive) = (x[lane], positive[lane]);
            let errors = [
                root[lane] * positive.sqrt() - 1.0,
                (ln[lane] - positive.ln()) / (1.0 + positive.ln().abs()),
                exp[lane] / x.exp() - 1.0,
                cos[lane] - x.cos(),
                sin[lane] - x.sin(),
            ];
            assert!(
                errors.iter().all(|error| error.abs() <= *bound),
                "{x}: {errors:?}"
            );
        }
    }
}
