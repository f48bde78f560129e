use super::Basis;
use super::NodeOrder::{Ascending, Native};
use crate::ErrorKind::{self, BadArgument, NotFinite, TooLarge};
use crate::limits::MAX_BASIS_DEGREE;
use crate::simd::padded;
use crate::{Cell, Convention, Result};
use Convention::{Basix, Gmsh, Vtk};

/// The values of all functions at each point, for points given one after another.
fn values_at(basis: &Basis, points: &[f64]) -> Vec<Vec<f64>> {
    let dim = basis.cell().dim();
    let count = points.len().checked_div(dim).unwrap_or(1);
    let stride = padded(count);
    let mut rows = vec![0.0; dim * stride];
    for (at, &u) in points.iter().enumerate() {
        rows[at % dim * stride + at / dim] = u;
    }
    let mut values = vec![f64::NAN; basis.size() * stride];
    basis.evaluate(&rows, [stride; 2], &mut values);
    let column = |q| values.chunks(stride).map(|row| row[q]).collect();
    (0..count).map(column).collect()
}

/// Every Lagrange basis that exists.
fn lagrange_bases() -> impl Iterator<Item = (Convention, Basis)> {
    let cells = (0..=204).flat_map(Cell::from_code);
    let settings = cells.flat_map(|cell| [Basix, Vtk, Gmsh].map(|convention| (cell, convention)));
    settings.flat_map(|(cell, convention)| {
        let both = move |p| [Ascending, Native].map(|o| Basis::lagrange(cell, convention, p, o));
        let bases = (0..=MAX_BASIS_DEGREE).flat_map(both).flatten();
        bases.map(move |basis| (convention, basis))
    })
}

#[track_caller]
fn assert_refused(result: Result<Basis>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.message().contains(words), "{error}");
}

#[test]
fn lagrange_bases_have_the_known_sizes() {
    for (cell, degree, size) in [
        (Cell::POINT, 3, 1),
        (Cell::INTERVAL, 10, 11),
        (Cell::TRIANGLE, 10, 66),
        (Cell::QUADRILATERAL, 2, 9),
        (Cell::TETRAHEDRON, 10, 286),
        (Cell::HEXAHEDRON, 10, 1331),
        (Cell::PRISM, 10, 726),
        (Cell::PYRAMID, 0, 1),
        (Cell::simplex(6).unwrap(), 6, 924),
        (Cell::cube(4).unwrap(), 5, 1296),
    ] {
        for convention in [Basix, Vtk, Gmsh] {
            let basis = Basis::lagrange(cell, convention, degree, Ascending).unwrap();
            assert_eq!(basis.size(), size, "{cell}");
            assert_eq!(basis.nodes().len(), size * cell.dim());
            assert!(basis.bytes() > size_of_val(basis.nodes()));
        }
    }
}

#[test]
fn each_function_is_one_at_its_node_and_zero_at_the_others() {
    for (convention, basis) in lagrange_bases() {
        let (cell, degree) = (basis.cell(), basis.degree());
        assert!(degree == 0 || basis.nodes().starts_with(&cell.vertices(convention)));
        for (q, values) in values_at(&basis, basis.nodes()).iter().enumerate() {
            for (i, value) in values.iter().enumerate() {
                let error = (value - f64::from(i == q)).abs();
                assert!(error < 5e-14, "{cell}, {convention:?}, {degree}: {error:e}");
            }
        }
    }
}

#[test]
fn interpolation_reproduces_a_polynomial_of_the_degree_to_rounding() {
    for (convention, basis) in lagrange_bases() {
        let (cell, dim, degree) = (basis.cell(), basis.cell().dim(), basis.degree());
        if dim == 0 {
            continue;
        }
        let linear = |u: &[f64]| (3..).zip(u).map(|(c, u)| u / f64::from(c)).sum::<f64>() + 1.0;
        let polynomial = |u: &[f64]| linear(u).powi(degree as i32);
        let points: Vec<f64> = (1..=11 * dim)
            .map(|k| (k as f64).sin().abs() / dim as f64)
            .collect();
        for (point, values) in points.chunks(dim).zip(values_at(&basis, &points)) {
            let terms = basis.nodes().chunks(dim).zip(values);
            let terms = terms.map(|(node, value)| polynomial(node) * value);
            let error = (terms.clone().sum::<f64>() - polynomial(point)).abs();
            let scale: f64 = terms.map(f64::abs).sum();
            assert!(
                error < 4e-15 * scale,
                "{cell}, {convention:?}, {degree}: {error:e}"
            );
        }
    }
}

#[test]
fn nodes_after_the_vertices_ascend() {
    let basis = Basis::lagrange(Cell::QUADRILATERAL, Gmsh, 2, Ascending).unwrap();
    let others = [[0, -1], [-1, 0], [0, 0], [1, 0], [0, 1]];
    assert_eq!(
        basis.nodes()[8..],
        *others.map(|u| u.map(f64::from)).as_flattened()
    );
    let constant = Basis::lagrange(Cell::TRIANGLE, Basix, 0, Ascending).unwrap();
    assert_eq!(constant.nodes(), [1.0 / 3.0; 2]);
}

#[test]
fn coefficients_are_by_function_and_exponents_by_term() {
    let exponents = [0, 0, 0, 2, 1, 0, 0, 3, 10, 7, 7, 7];
    let coefficients = [1.5, -2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 4.0, 0.0];
    let basis = Basis::new(Cell::PRISM, Basix, 3, &exponents, &coefficients).unwrap();
    assert_eq!(
        (basis.size(), basis.degree(), basis.nodes()),
        (3, 10, &[][..])
    );
    let points: Vec<f64> = (1..=57).map(|k| f64::from(k).cos()).collect();
    for (u, values) in points.chunks(3).zip(values_at(&basis, &points)) {
        let (a, b) = (u[0] * u[0] * u[1], u[1].powi(3) * u[2].powi(10));
        for (value, exact) in values.iter().zip([1.5 - 2.0 * a, 0.0, 0.5 * a + 4.0 * b]) {
            assert!((value - exact).abs() < 4e-15, "{value} against {exact}");
        }
    }
    let constants = Basis::new(Cell::POINT, Basix, 2, &[], &[1.0, 2.0, 3.0, 4.0]).unwrap();
    assert_eq!(values_at(&constants, &[]), [[3.0, 7.0]]);
}

#[test]
fn the_degree_is_the_largest_within_a_factor() {
    for (cell, convention, degree) in [
        (Cell::TETRAHEDRON, Basix, 9),
        (Cell::HEXAHEDRON, Basix, 4),
        (Cell::PRISM, Basix, 5),
        (Cell::PYRAMID, Gmsh, 9),
    ] {
        let basis = Basis::new(cell, convention, 1, &[2, 3, 4], &[1.0]).unwrap();
        assert_eq!(basis.degree(), degree, "{cell}");
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let new = |size, exponents: &[u32], coefficients: &[f64]| {
        Basis::new(Cell::TRIANGLE, Basix, size, exponents, coefficients)
    };
    assert_refused(new(0, &[0, 0], &[]), BadArgument, "size is 0");
    assert_refused(new(1, &[], &[]), BadArgument, "needs a term");
    assert_refused(new(1332, &[0, 0], &[1.0; 1332]), TooLarge, "1332");
    assert_refused(new(2, &[0, 0], &[1.0; 3]), BadArgument, "3 and 2");
    assert_refused(new(1, &[0, 0, 1], &[1.0]), BadArgument, "1 and 3");
    assert_refused(new(1, &[5, 6], &[1.0]), TooLarge, "degree 11");
    assert_refused(new(1, &[u32::MAX, 1], &[1.0]), TooLarge, "term 0");
    let nan = [1.0, f64::NAN];
    assert_refused(new(2, &[0, 0], &nan), NotFinite, "function 1 is NaN");

    let on_vtk_pyramid = |exponents| Basis::new(Cell::PYRAMID, Vtk, 1, exponents, &[1.0]);
    assert_refused(on_vtk_pyramid(&[0, 0, 1]), BadArgument, "collapsed cube");
    assert_eq!(on_vtk_pyramid(&[0, 0, 0]).unwrap().degree(), 0);

    let lagrange = |cell, convention, degree| Basis::lagrange(cell, convention, degree, Ascending);
    assert_refused(lagrange(Cell::INTERVAL, Basix, 11), TooLarge, "degree 11");
    assert_refused(lagrange(Cell::cube(4).unwrap(), Vtk, 6), TooLarge, "2401");
    for (convention, degree) in [(Basix, 1), (Gmsh, 2), (Vtk, 1)] {
        let refusal = lagrange(Cell::PYRAMID, convention, degree);
        assert_refused(refusal, BadArgument, "rational");
    }
}
