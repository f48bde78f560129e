//! Reduced rules, local matrices and their bases.

use crate::common::cases::Case;
use crate::common::{Between, assert_close, dot, norm, selected, sum};
use crate::support::allocator::allocated;
use crate::support::cells::{
    CELLS, CONVENTIONS, cell_pairs, corners, reordered, shape_function, to_basix,
};
use crate::support::pairs::{Pair, contacts, gluings};
use crate::support::{Point, assert_refused, count, fixed, integrate, samples, scheme};
use fastrand::Rng;
use pyraquad::{
    Basis, Batch, Cell, Convention, Decomposition, ErrorKind, Scheme, Singularity, Workspace,
};

type Kernel<'a> = &'a dyn Fn(&[f64]) -> f64;
type Values = dyn Fn(&[f64]) -> Point;

/// A basis of the library, and the same functions evaluated here.
struct Functions<'a> {
    basis: &'a Basis,
    values: Box<Values>,
}

/// Two polynomials with random terms, of at most this degree.
fn random_functions<'a>(
    scheme: &'a Scheme,
    cell: Cell,
    degree: usize,
    random: &mut Rng,
) -> Functions<'a> {
    // Polynomials on VTK's collapsed cube are not polynomials on the pyramid.
    let is_collapsed = (cell, scheme.options().convention) == (Cell::PYRAMID, Convention::Vtk);
    let (dim, degree) = (cell.dim(), if is_collapsed { 0 } else { degree });
    let mut exponents = vec![0u32; 4 * dim];
    for (term, powers) in exponents.chunks_mut(dim.max(1)).enumerate() {
        (0..term.min(degree)).for_each(|_| powers[random.usize(..dim)] += 1);
    }
    let coefficients: Point = (0..8).map(|_| random.between(-0.25, 0.25)).collect();
    let basis = scheme.basis(cell, 2, &exponents, &coefficients).unwrap();
    let values = move |u: &[f64]| {
        let term = |t: usize| {
            (0..dim)
                .map(|c| u[c].powi(exponents[t * dim + c] as i32))
                .product()
        };
        let terms: Point = (0..4).map(term).collect();
        coefficients.chunks(4).map(|row| dot(row, &terms)).collect()
    };
    Functions {
        basis,
        values: Box::new(values),
    }
}

fn vertex_functions(scheme: &Scheme, cell: Cell) -> Functions<'_> {
    let convention = scheme.options().convention;
    let values = move |u: &[f64]| {
        let mut u = u.to_vec();
        to_basix(cell, convention, &mut u);
        let values: Point = (0..cell.vertex_count())
            .map(|v| shape_function(cell, v, &u))
            .collect();
        reordered(cell, convention, &values)
    };
    Functions {
        basis: scheme.lagrange_basis(cell, 1).unwrap(),
        values: Box::new(values),
    }
}

/// The matrix from the plain points, and the integral of |k|.
fn by_points(
    scheme: &Scheme,
    pair: &Pair,
    functions: &[Functions; 2],
    kernel: Kernel,
) -> (Point, f64) {
    let (mut matrix, mut scale) = (
        vec![0.0; functions[0].basis.size() * functions[1].basis.size()],
        0.0,
    );
    for p in samples(scheme, pair.domain()) {
        let (k, x, y) = (
            p.w * kernel(&p.diff),
            (functions[0].values)(&p.ref_x),
            (functions[1].values)(&p.ref_y),
        );
        matrix
            .iter_mut()
            .enumerate()
            .for_each(|(at, entry)| *entry += k * x[at / y.len()] * y[at % y.len()]);
        scale += k.abs();
    }
    (matrix, scale)
}

fn column(z: &[f64], stride: usize, q: usize) -> Point {
    z.iter().skip(q).step_by(stride).copied().collect()
}

/// The matrix from the reduced rule, padding included, and that rule's number of points.
fn by_reduced(scheme: &Scheme, pair: &Pair, [x, y]: [&Basis; 2], kernel: Kernel) -> (Point, usize) {
    let mut workspace = Workspace::default();
    let rule = scheme
        .reduced(
            &mut workspace,
            pair.space_dim,
            pair.element(0),
            x,
            pair.element(1),
            y,
        )
        .unwrap();
    assert_eq!(
        (rule.rows, rule.columns, rule.space_dim),
        (x.size(), y.size(), pair.space_dim)
    );
    assert!(
        [rule.z, rule.w]
            .iter()
            .all(|array| array.as_ptr().addr().is_multiple_of(64))
            && rule.stride.is_multiple_of(8)
    );
    let values: Point = (0..rule.stride)
        .map(|q| kernel(&column(rule.z, rule.stride, q)))
        .collect();
    (
        rule.w
            .chunks(rule.stride)
            .map(|w| dot(w, &values))
            .collect(),
        rule.count,
    )
}

/// The matrix from one call, whose imaginary part, if it has one, is from `-2 kernel`.
pub fn by_callback(
    scheme: &Scheme,
    pair: &Pair,
    [x, y]: [&Basis; 2],
    complex: bool,
    kernel: Kernel,
) -> pyraquad::Result<Point> {
    let mut matrix = vec![f64::NAN; x.size() * y.size() * (1 + usize::from(complex))];
    let mut batch = |batch: Batch| {
        assert!(batch.count.is_multiple_of(8));
        for q in 0..batch.count {
            let z: Point = (0..pair.space_dim)
                .map(|c| batch.z[c * batch.stride + q])
                .collect();
            batch.re[q] = kernel(&z);
            if complex {
                batch.im[q] = -2.0 * batch.re[q];
            }
        }
        0
    };
    scheme.matrix(
        &mut Workspace::default(),
        pair.space_dim,
        pair.element(0),
        x,
        pair.element(1),
        y,
        complex,
        &mut batch,
        &mut matrix,
    )?;
    Ok(matrix)
}

/// Checks the reduced rule and the call for a matrix against the plain points of `plain`.
#[track_caller]
fn assert_agree(
    scheme: &Scheme,
    plain: &Scheme,
    pair: &Pair,
    functions: &[Functions; 2],
    kernel: Kernel,
    bound: f64,
) {
    let (expected, scale) = by_points(plain, pair, functions, kernel);
    let bases = functions.each_ref().map(|f| f.basis);
    let complex = by_callback(scheme, pair, bases, true, kernel).unwrap();
    let found = [
        by_reduced(scheme, pair, bases, kernel).0,
        by_callback(scheme, pair, bases, false, kernel).unwrap(),
        complex.iter().step_by(2).copied().collect(),
        complex
            .iter()
            .skip(1)
            .step_by(2)
            .map(|im| -0.5 * im)
            .collect(),
    ];
    for matrix in found {
        let close = matrix
            .iter()
            .zip(&expected)
            .all(|(a, b)| (a - b).abs() <= bound * scale);
        assert!(
            close && matrix.len() == expected.len(),
            "{matrix:?} for {expected:?} on {pair:?} with {:?}",
            scheme.options()
        );
    }
}

/// Homogeneous of degree two and not even in any coordinate, so that rules of low degree are exact.
fn quadratic(z: &[f64]) -> f64 {
    dot(z, z) + z[0] * (0.8 * z[1] - 0.5 * z[2])
}

/// Not even, so that z = y - x would show.
fn cubic(z: &[f64]) -> f64 {
    quadratic(z) * (1.0 + 0.3 * z[0])
}

#[test]
fn reduced_rules_agree_with_plain_points_on_all_cells() {
    let mut random = Rng::with_seed(1);
    for cells in cell_pairs().skip(1) {
        for gluing in contacts(cells, &mut random) {
            let convention = CONVENTIONS[random.usize(..3)];
            let (homogeneous, decomposition) = (
                random.usize(..2) == 0,
                [Decomposition::Fewest, Decomposition::Pyramidal][random.usize(..2)],
            );
            let degrees = [[1, 1], [2, 0], [0, 2]][random.usize(..3)];
            let scheme = scheme(|o| {
                (o.singularity, o.degree, o.degrees.angular) =
                    (Singularity::Power(-2.0), 3, Some(5));
                (o.convention, o.homogeneous, o.decomposition) =
                    (convention, homogeneous, decomposition);
            });
            let pair = gluing.place(&mut random).in_order_of(convention);
            let functions = [0, 1]
                .map(|side| random_functions(&scheme, cells[side], degrees[side], &mut random));
            assert_agree(
                &scheme,
                &scheme,
                &pair,
                &functions,
                if homogeneous { &quadratic } else { &cubic },
                1e-13,
            );
        }
    }
}

#[test]
fn vertex_functions_follow_the_vertices_in_every_orientation() {
    let mut random = Rng::with_seed(2);
    let cells = [Cell::INTERVAL, Cell::TRIANGLE, Cell::QUADRILATERAL];
    for convention in CONVENTIONS {
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(-2.0), 5, Some(7));
            o.convention = convention;
        });
        for cells in cells.into_iter().flat_map(|x| cells.map(|y| [x, y])) {
            let functions = cells.map(|cell| vertex_functions(&scheme, cell));
            for gluing in gluings(cells) {
                assert_agree(
                    &scheme,
                    &scheme,
                    &gluing.place(&mut random).in_order_of(convention),
                    &functions,
                    &cubic,
                    1e-13,
                );
            }
        }
    }
}

#[test]
fn they_agree_with_a_tolerance_on_well_shaped_and_nearly_singular_pairs() {
    let mut random = Rng::with_seed(3);
    let surface = |case: &Case| {
        case.cells[0] != "hexahedron"
            && !case.name.contains("1000")
            && !case.name.contains("fold 1 ")
    };
    let cases = selected(["shapes", "near"].map(Case::group).concat(), surface);
    let mut pairs: Vec<_> = cases.iter().map(Pair::of).collect();
    for cells in [
        [Cell::TRIANGLE; 2],
        [Cell::QUADRILATERAL, Cell::TRIANGLE],
        [Cell::QUADRILATERAL; 2],
        [Cell::PRISM, Cell::INTERVAL],
    ] {
        for gluing in contacts(cells, &mut random) {
            let pair = gluing.place(&mut random);
            pairs.extend([
                pair.moved(|p| vec![p[0], p[1], p[2] + 0.1 * p[0] * p[1]]),
                pair,
            ]);
        }
    }
    for (number, pair) in pairs.iter().enumerate() {
        let (singularity, homogeneous, wavenumber) = [
            (Singularity::Power(1.0), true, 0.0),
            (Singularity::Power(1.0), false, 3.0),
            (Singularity::WholePowers, false, 0.0),
        ][number % 3];
        let convention = CONVENTIONS[random.usize(..3)];
        let [scheme, plain] = [1e-4, 1e-5].map(|tolerance| {
            scheme(|o| {
                (o.singularity, o.homogeneous, o.wavenumber) =
                    (singularity, homogeneous, wavenumber);
                (o.tolerance, o.basis_degree, o.convention) = (Some(tolerance), 1, convention);
            })
        });
        let functions = pair.cells.map(|cell| vertex_functions(&scheme, cell));
        let kernel = |z: &[f64]| (wavenumber * norm(z)).cos() / norm(z);
        assert_agree(
            &scheme,
            &plain,
            &pair.in_order_of(convention),
            &functions,
            &kernel,
            1e-4,
        );
    }
}

#[test]
fn they_agree_on_warped_solids() {
    let mut random = Rng::with_seed(4);
    for (cell, convention) in [Cell::HEXAHEDRON, Cell::PRISM]
        .into_iter()
        .flat_map(|cell| CONVENTIONS.map(|c| (cell, c)))
    {
        let scheme = scheme(|o| (o.degree, o.convention) = (9, convention));
        for gluing in contacts([cell, Cell::INTERVAL], &mut random) {
            let pair = gluing
                .place(&mut random)
                .moved(|p| vec![p[0], p[1], p[2] + 0.05 * p[0] * p[1]]);
            let functions = pair.cells.map(|cell| vertex_functions(&scheme, cell));
            assert_agree(
                &scheme,
                &scheme,
                &pair.in_order_of(convention),
                &functions,
                &cubic,
                1e-13,
            );
        }
    }
}

#[test]
fn they_agree_for_a_log_kernel() {
    let scheme = fixed(Singularity::Log, 24);
    for common in 0..2 {
        let functions = [0, 1].map(|_| vertex_functions(&scheme, Cell::INTERVAL));
        assert_agree(
            &scheme,
            &scheme,
            &Pair::cubes(1, common),
            &functions,
            &|z| z[0] + norm(z).ln(),
            1e-13,
        );
    }
}

#[test]
fn the_apex_and_radial_directions_are_summed() {
    let sizes = |homogeneous, pair: &Pair| {
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.homogeneous) = (Singularity::Power(1.0), 7, homogeneous)
        });
        let basis = scheme.lagrange_basis(Cell::TRIANGLE, 1).unwrap();
        (
            by_reduced(&scheme, pair, [basis; 2], &|_| 1.0).1,
            count(&scheme, pair.domain()).unwrap(),
        )
    };
    // Degree 7 takes 4 points on a line and 12 on a triangle.
    for (common, apex) in [(0, 1), (1, 4), (2, 12)] {
        let pair = Pair::simplices(2, common);
        let ((reduced, plain), (homogeneous, _)) = (sizes(false, &pair), sizes(true, &pair));
        assert!(
            reduced * apex <= plain && homogeneous * apex * 4 <= plain,
            "{homogeneous}, {reduced}, {plain}"
        );
    }
}

#[test]
fn a_lagrange_basis_reproduces_polynomials_from_their_values_at_the_nodes() {
    let sizes = [
        [1, 1, 1],
        [2, 3, 4],
        [3, 6, 10],
        [4, 9, 16],
        [4, 10, 20],
        [8, 27, 64],
        [6, 18, 40],
    ];
    for convention in CONVENTIONS {
        let scheme = scheme(|o| (o.degree, o.convention) = (9, convention));
        for (cell, sizes) in CELLS.into_iter().zip(sizes).skip(1) {
            assert_eq!(scheme.lagrange_basis(cell, 0).unwrap().size(), 1);
            assert_eq!(
                scheme.lagrange_basis(cell, 1).unwrap().nodes(),
                cell.vertices(convention)
            );
            let pair = Pair::new(
                [cell, Cell::POINT],
                &corners(cell),
                &[vec![-1.0; cell.dim()]],
            )
            .in_order_of(convention);
            for (degree, size) in (1..).zip(sizes) {
                let f = |x: &[f64]| (0.3 + dot(x, &[0.9, -0.4, 0.6])).powi(degree as i32);
                let bases = [
                    scheme.lagrange_basis(cell, degree),
                    scheme.lagrange_basis(Cell::POINT, 0),
                ]
                .map(Result::unwrap);
                assert_eq!((bases[0].cell(), bases[0].size()), (cell, size));
                let at_nodes = bases[0].nodes().chunks(cell.dim()).map(|node| {
                    let mut node = node.to_vec();
                    to_basix(cell, convention, &mut node);
                    f(&node)
                });
                let moments = by_reduced(&scheme, &pair, bases, &|z| z[0] * z[0]).0;
                let expected =
                    integrate(&scheme, pair.domain(), |p| f(&p.x) * p.diff[0] * p.diff[0]);
                assert_close(
                    sum(at_nodes.zip(moments).map(|(f, m)| f * m)),
                    expected,
                    1e-12,
                    format_args!("{cell} {degree} {convention:?}"),
                );
            }
        }
    }
}

#[test]
fn a_warm_matrix_call_allocates_nothing() {
    let pairs = [0, 1, 2].map(|common| Pair::simplices(2, common));
    let slivers = pairs
        .each_ref()
        .map(|pair| pair.moved(|p| vec![p[0] + 0.3 * p[1], 0.01 * p[1]]));
    for tolerance in [None, Some(1e-5)] {
        let scheme = scheme(|o| (o.tolerance, o.basis_degree) = (tolerance, 1));
        let (mut workspace, mut matrix) = (Workspace::default(), [0.0; 9]);
        let mut pass = || {
            for pair in pairs.iter().chain(&slivers) {
                let basis = scheme.lagrange_basis(Cell::TRIANGLE, 1).unwrap();
                let (x, y) = (pair.element(0), pair.element(1));
                let mut one = |batch: Batch| {
                    batch.re.fill(1.0);
                    0
                };
                scheme
                    .matrix(
                        &mut workspace,
                        2,
                        x,
                        basis,
                        y,
                        basis,
                        false,
                        &mut one,
                        &mut matrix,
                    )
                    .unwrap();
                scheme
                    .reduced(&mut workspace, 2, x, basis, y, basis)
                    .unwrap();
            }
        };
        assert!(allocated(&mut pass) > 0);
        assert_eq!(allocated(&mut pass), 0, "with tolerance {tolerance:?}");
    }
}

#[test]
fn bad_bases_and_kernels_are_refused() {
    let (scheme, other, pair) = (
        scheme(|_| ()),
        scheme(|o| o.convention = Convention::Gmsh),
        Pair::cubes(2, 1),
    );
    let square = Cell::QUADRILATERAL;
    assert_refused(
        scheme.basis(square, 0, &[], &[]),
        ErrorKind::BadArgument,
        &[],
    );
    assert_refused(
        scheme.basis(square, 1, &[1, 0, 1], &[1.0, 1.0]),
        ErrorKind::BadArgument,
        &["3"],
    );
    assert_refused(
        scheme.basis(square, 1, &[1, 0], &[f64::NAN]),
        ErrorKind::NotFinite,
        &["NaN"],
    );
    assert_refused(
        scheme.basis(square, 1, &[u32::MAX, 1], &[1.0]),
        ErrorKind::TooLarge,
        &[],
    );
    assert_refused(
        scheme.basis(square, 1, &[1, 0], &[1e308]),
        ErrorKind::TooLarge,
        &["1e308"],
    );
    assert_refused(
        scheme.lagrange_basis(square, 11),
        ErrorKind::TooLarge,
        &["11"],
    );

    assert_refused(
        scheme.lagrange_basis(Cell::PYRAMID, 1),
        ErrorKind::BadArgument,
        &["pyramid"],
    );

    let good = scheme.lagrange_basis(square, 1).unwrap();
    let with = |basis, kernel: Kernel| by_callback(&scheme, &pair, [good, basis], false, kernel);
    assert_refused(
        with(scheme.lagrange_basis(Cell::TRIANGLE, 1).unwrap(), &|_| 1.0),
        ErrorKind::BadArgument,
        &["triangle", "quadrilateral"],
    );
    assert_refused(
        with(other.lagrange_basis(square, 1).unwrap(), &|_| 1.0),
        ErrorKind::BadArgument,
        &["scheme"],
    );
    assert_refused(
        with(good, &|z| (z[0] - 0.9).sqrt()),
        ErrorKind::NotFinite,
        &["kernel"],
    );
    let call = |status, matrix: &mut [f64]| {
        scheme.matrix(
            &mut Workspace::default(),
            2,
            pair.element(0),
            good,
            pair.element(1),
            good,
            false,
            &mut |_| status,
            matrix,
        )
    };
    assert_refused(call(42, &mut [0.0; 16]), ErrorKind::KernelFailed, &["42"]);
    assert_refused(call(0, &mut [0.0; 15]), ErrorKind::BadArgument, &["15"]);
    assert_close(
        with(good, &|_| 1.0).unwrap().iter().sum(),
        1.0,
        1e-13,
        "afterwards",
    );
}

#[test]
fn higher_lagrange_bases_keep_their_order_in_every_contact() {
    let mut random = Rng::with_seed(5);
    let cells = [
        Cell::TRIANGLE,
        Cell::QUADRILATERAL,
        Cell::TETRAHEDRON,
        Cell::HEXAHEDRON,
        Cell::PRISM,
        Cell::cube(4).unwrap(),
    ];
    for (number, cell) in cells.into_iter().enumerate() {
        let convention = CONVENTIONS[number % 3];
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.convention) = (Singularity::Power(-2.0), 6, convention)
        });
        let f = |u: &[f64]| {
            (0.3 + dot(u, &[0.9, -0.4, 0.6, 0.2])).powi(if u.len() == 1 { 3 } else { 2 })
        };
        let bases = [(cell, 2), (Cell::INTERVAL, 3)]
            .map(|(cell, degree)| scheme.lagrange_basis(cell, degree).unwrap());
        let [x, y] = bases.map(|basis| {
            basis
                .nodes()
                .chunks(basis.cell().dim())
                .map(f)
                .collect::<Point>()
        });
        let mut all = gluings([cell, Cell::INTERVAL]);
        random.shuffle(&mut all);
        for gluing in all.iter().take(6) {
            let pair = gluing.place(&mut random).in_order_of(convention);
            let matrix = by_callback(&scheme, &pair, bases, false, &quadratic).unwrap();
            let value = sum(matrix
                .chunks(y.len())
                .zip(&x)
                .map(|(row, x)| x * dot(row, &y)));
            let expected = integrate(&scheme, pair.domain(), |p| {
                f(&p.ref_x) * f(&p.ref_y) * quadratic(&p.diff)
            });
            assert_close(value, expected, 1e-12, format_args!("{pair:?}"));
        }
    }
}
