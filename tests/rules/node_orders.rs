//! The node orders of Basix, VTK and Gmsh. `scripts/node_orders.py` asks the packages for them.

use crate::support::cells::{CELLS, CONVENTIONS};
use crate::support::{assert_refused, scheme};
use pyraquad::{Basis, Batch, Cell, Convention, Element, ErrorKind, Scheme, Workspace};
use serde_json::Value;

/// For each function of `native`, its number in `ascending`.
fn permutation(native: &Basis, ascending: &Basis) -> Vec<usize> {
    let dim = native.cell().dim();
    let find = |node| ascending.nodes().chunks(dim).position(|n| n == node);
    native.nodes().chunks(dim).flat_map(find).collect()
}

fn both_orders(scheme: &Scheme, cell: Cell, degree: u32) -> [&Basis; 2] {
    let orders = [Scheme::lagrange_basis, Scheme::native_lagrange_basis];
    orders.map(|basis| basis(scheme, cell, degree).unwrap())
}

fn polynomial_cells() -> impl Iterator<Item = Cell> {
    let wanted = |&cell: &Cell| cell != Cell::POINT && cell != Cell::PYRAMID;
    CELLS.into_iter().filter(wanted)
}

#[test]
fn native_nodes_are_those_of_the_packages() {
    let lines = include_str!("../data/node_orders.jsonl").lines();
    assert!(lines.clone().count() >= 3 * 6 * 4);
    for line in lines {
        let case: Value = serde_json::from_str(line).unwrap();
        let convention = match case["package"].as_str().unwrap() {
            "fenics-basix" => Convention::Basix,
            "vtk" => Convention::Vtk,
            "gmsh" => Convention::Gmsh,
            other => panic!("no package is called {other}"),
        };
        let named = |cell: &Cell| case["cell"] == cell.to_string();
        let cell = polynomial_cells().find(named).unwrap();
        let degree = case["degree"].as_u64().unwrap() as u32;
        let steps = case["nodes"].as_array().unwrap().iter();
        let expected: Vec<_> = steps
            .map(|s| s.as_f64().unwrap() / f64::from(degree))
            .collect();
        let scheme = scheme(|o| o.convention = convention);
        let basis = scheme.native_lagrange_basis(cell, degree).unwrap();
        assert_eq!(basis.nodes(), expected, "{convention:?}, {cell}, {degree}");
    }
}

#[test]
fn both_orders_have_the_same_nodes_at_every_degree() {
    for convention in CONVENTIONS {
        let scheme = scheme(|o| o.convention = convention);
        for (cell, degree) in polynomial_cells().flat_map(|c| (0..=10).map(move |p| (c, p))) {
            let [ascending, native] = both_orders(&scheme, cell, degree);
            assert_eq!(native.size(), ascending.size());
            let mut numbers = permutation(native, ascending);
            numbers.sort_unstable();
            let what = format!("{convention:?}, {cell}, {degree}");
            assert!(numbers.into_iter().eq(0..ascending.size()), "{what}");
        }
    }
}

#[test]
fn low_degrees_and_other_cells_have_one_order() {
    for convention in CONVENTIONS {
        let scheme = scheme(|o| o.convention = convention);
        let low = polynomial_cells().flat_map(|cell| [(cell, 0), (cell, 1)]);
        let others = [Cell::simplex(4), Cell::cube(4), Ok(Cell::POINT)].map(|c| (c.unwrap(), 3));
        for (cell, degree) in low.chain(others).chain([(Cell::PYRAMID, 0)]) {
            let [ascending, native] = both_orders(&scheme, cell, degree);
            assert!(std::ptr::eq(ascending, native), "{cell}, {degree}");
        }
        for (cell, degree, kind, word) in [
            (Cell::PYRAMID, 1, ErrorKind::BadArgument, "rational"),
            (Cell::PYRAMID, 2, ErrorKind::BadArgument, "rational"),
            (Cell::TRIANGLE, 11, ErrorKind::TooLarge, "degree 11"),
        ] {
            assert_refused(scheme.native_lagrange_basis(cell, degree), kind, &[word]);
        }
    }
}

/// The matrix of an element with itself, for a kernel without the cell's symmetries.
fn self_matrix(scheme: &Scheme, [x, y]: [&Basis; 2]) -> Vec<f64> {
    let (cell, dim) = (x.cell(), x.cell().dim());
    let ids: Vec<_> = (0..cell.vertex_count() as i64).collect();
    let vertices = cell.vertices(scheme.options().convention);
    let element = Element {
        cell,
        ids: &ids,
        vertices: &vertices,
    };
    let mut kernel = |batch: Batch| {
        for q in 0..batch.count {
            let term = |c: usize| (c + 1) as f64 * batch.z[c * batch.stride + q];
            batch.re[q] = (0..dim).map(term).sum::<f64>().exp();
        }
        0
    };
    let (mut work, mut matrix) = (Workspace::default(), vec![0.0; x.size() * y.size()]);
    let status = scheme.matrix(
        &mut work,
        dim,
        element,
        x,
        element,
        y,
        false,
        &mut kernel,
        &mut matrix,
    );
    status.unwrap();
    matrix
}

/// One scheme makes all four, so moments that it cached for one order would show in another.
#[test]
fn matrices_in_the_two_orders_are_permutations_of_each_other() {
    for convention in CONVENTIONS {
        let scheme = scheme(|o| (o.convention, o.degree) = (convention, 3));
        for (cell, degree) in polynomial_cells().flat_map(|cell| [(cell, 2), (cell, 3)]) {
            let bases = both_orders(&scheme, cell, degree);
            let numbers = bases.map(|basis| permutation(basis, bases[0]));
            let (expected, size) = (self_matrix(&scheme, [bases[0]; 2]), bases[0].size());
            let largest = expected.iter().fold(0.0, |most, e| e.abs().max(most));
            for [x, y] in [[1, 1], [0, 1], [1, 0]] {
                for (at, entry) in self_matrix(&scheme, [bases[x], bases[y]])
                    .iter()
                    .enumerate()
                {
                    let (i, j) = (numbers[x][at / size], numbers[y][at % size]);
                    let error = (entry - expected[i * size + j]).abs() / largest;
                    assert!(error < 1e-13, "{convention:?}, {cell}, {degree}: {error:e}");
                }
            }
        }
    }
}
