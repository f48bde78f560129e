//! The local matrices of a mesh: their values, and what they do not depend on.

use crate::common::cases::{Case, Kernel};
use crate::common::{Between, assert_close, dot, norm, sum};
use crate::support::cells::{CELLS, CONVENTIONS, map};
use crate::support::exact::integral;
use crate::support::meshes::*;
use crate::support::pairs::{Pair, contacts};
use crate::support::shapes::{centre, rotation};
use crate::support::{Point, assert_refused, rows, scheme};
use fastrand::Rng;
use pyraquad::{
    Cell, Component, Convention, Custom, Error, ErrorKind, Family, Operator, Outputs, Pairs,
    Singularity, Workspace,
};
use std::f64::consts::PI;

fn riesz(alpha: f64) -> Operator<'static> {
    Operator::new(Family::Riesz(alpha), Outputs::VALUE).unwrap()
}

fn laplace(outputs: Outputs) -> Operator<'static> {
    Operator::new(Family::Laplace, outputs).unwrap()
}

/// The places of a basis's nodes on an element.
fn nodes(scheme: &pyraquad::Scheme, (cell, vertices): &Shape, degree: u32) -> Vec<Point> {
    let basis = Lagrange::new(scheme, *cell, degree);
    basis
        .nodes
        .iter()
        .map(|u| map(*cell, vertices, u))
        .collect()
}

/// A known integral as a combination of entries, and what their errors can add up to over the tolerance.
fn known_integral(case: &Case, scheme: &pyraquad::Scheme) -> (f64, f64) {
    let (pair, space_dim) = (Pair::of(case), case.vertices[0][0].len());
    let run = |operator: &Operator, degree| {
        of_pair(scheme, operator, &pair, [degree; 2])
            .unwrap_or_else(|error| panic!("{}: {error}", case.name))
    };
    let weighted = |operator: &Operator, degree: u32, f: fn(&[f64], &[f64]) -> f64| {
        let [x, y] = shapes(&pair).map(|shape| nodes(scheme, &shape, degree));
        let weights: Vec<f64> = x
            .iter()
            .flat_map(|x| y.iter().map(move |y| f(x, y)))
            .collect();
        (
            dot(&weights, &run(operator, degree)),
            sum(weights.iter().map(|w| w.abs())),
        )
    };
    let size = || run(&riesz(case.alpha), 0)[0];
    match &case.kernel {
        Kernel::Power => (size(), case.value),
        Kernel::PowerDot => {
            let (value, weight) = weighted(&riesz(case.alpha), 1, dot);
            (value, weight * size())
        }
        Kernel::PowerExp => {
            let mut declaration = Custom::new(vec![power(case.alpha, false)]);
            declaration.positions = Some(6);
            let kernel = |s: &Site, _| case.integrand(&s.positions[0], &s.positions[1], &s.z);
            (run(&custom(declaration, kernel), 0)[0], case.value)
        }
        Kernel::Helmholtz(k) => {
            let operator = Operator::new(Family::Helmholtz(*k, 0.0), Outputs::VALUE).unwrap();
            (4.0 * PI * run(&operator, 0)[0], size())
        }
        Kernel::DoubleLayer(direction) => {
            let gradient = run(&laplace(Outputs::GRADIENT), 0);
            (
                -4.0 * PI * dot(&gradient, direction),
                (space_dim as f64).sqrt() * norm(direction) * size(),
            )
        }
        // The segments have length one, and on them the mean of 1 + |log r| is at most 2.5.
        Kernel::Log => (-2.0 * PI * run(&laplace(Outputs::VALUE), 0)[0], 2.5),
        Kernel::Dipole(_) => unreachable!("it needs a finite part"),
        Kernel::LogY2 => {
            let (value, weight) = weighted(&laplace(Outputs::VALUE), 2, |_, y| y[0] * y[0]);
            (-2.0 * PI * value, 2.5 * weight)
        }
    }
}

fn meet_known_values(groups: &[&str]) {
    for (number, case) in groups
        .iter()
        .flat_map(|group| Case::group(group))
        .enumerate()
    {
        let dims: usize = Pair::of(&case).cells.iter().map(|cell| cell.dim()).sum();
        let tight = match dims {
            ..=4 => 1e-11,
            5 | 6 if case.kernel != Kernel::PowerExp => 1e-8,
            _ => 1e-5,
        };
        for tolerance in [1e-3, tight] {
            let (value, scale) =
                known_integral(&case, &for_meshes(tolerance, CONVENTIONS[number % 3]));
            let bound = tolerance * scale + case.relative_error * case.value.abs();
            assert_within(&[value], &[case.value], bound, &case.name);
        }
    }
}

#[test]
fn conforming_pairs_meet_the_reference_values() {
    meet_known_values(&["cells", "log", "shapes", "near"]);
}

#[test]
fn pairs_that_do_not_conform_meet_them_too() {
    meet_known_values(&["nonconforming"]);
}

/// The unit cube from `corner`, in `n` parts each way.
fn boxes(corner: &[f64], n: usize) -> Vec<Shape> {
    let (dim, cell) = (corner.len(), Cell::cube(corner.len()).unwrap());
    let part = |number: usize| {
        let step = |v: usize, c: usize| (number / n.pow(c as u32) % n + (v >> c & 1)) as f64;
        let vertex = |v| {
            (0..dim)
                .map(|c| corner[c] + step(v, c) / n as f64)
                .collect()
        };
        (cell, (0..1 << dim).map(vertex).collect())
    };
    (0..n.pow(dim as u32)).map(part).collect()
}

#[test]
fn meshes_of_the_square_and_the_cube_give_the_published_values() {
    let scheme = for_meshes(1e-10, Convention::Vtk);
    for (corner, expected) in [
        (&[0.0; 2][..], 2.973_209_598_247_378_7),
        (&[0.0; 3], 1.882_312_644_389_66),
    ] {
        let mesh = mesh(&scheme, &boxes(corner, 2));
        let pairs = all_pairs(mesh.element_count(), mesh.element_count());
        let values = matrices(&riesz(1.0), [mesh.space(0); 2], &pairs).unwrap();
        assert_close(sum(values.concat()), expected, 1e-10, "the energy");
    }
    // The second cube is whole, so that the nodes of the first hang on it.
    let [x, y] = [(0.0, 2), (1.0, 1)].map(|(z, n)| mesh(&scheme, &boxes(&[0.0, 0.0, z], n)));
    let operator = Operator::new(Family::Riesz(1.0), Outputs::GRADIENT).unwrap();
    let forces = matrices(&operator, [x.space(0), y.space(0)], &all_pairs(8, 1)).unwrap();
    let force = [0, 1, 2].map(|c| sum(forces.iter().map(|force| force[c])));
    assert_within(
        &force,
        &[0.0, 0.0, 0.925_981_260_557_291_4],
        1e-10,
        "the force",
    );
}

/// The double layer of a constant is -1/2 on the surface, and so is that of the adjoint with x and y
/// exchanged.
#[test]
fn gauss_identity_holds_on_closed_meshes() {
    for (number, (name, shapes)) in closed_meshes().into_iter().enumerate() {
        for tolerance in [1e-3, 1e-8] {
            let scheme = for_meshes(tolerance, CONVENTIONS[number % 3]);
            let (mesh, count) = (mesh(&scheme, &shapes), shapes.len());
            let pairs = all_pairs(count, count);
            let swapped = Vec::from_iter(pairs.iter().map(|&[x, y]| [y, x]));
            let [linear, constant] = [1, 0].map(|degree| mesh.space(degree));
            let double = matrices(&laplace(Outputs::NORMAL_Y), [linear, constant], &pairs);
            let adjoint = matrices(&laplace(Outputs::NORMAL_X), [constant, linear], &swapped);
            for layer in [double.unwrap(), adjoint.unwrap()] {
                for (shape, row) in shapes.iter().zip(layer.chunks(count)) {
                    // Against the coordinates and the constant, which span the linear functions.
                    let (area, vertices) = (
                        integral(shape.0, &shape.1, |_| 1.0),
                        nodes(&scheme, shape, 1),
                    );
                    for c in 0..=vertices[0].len() {
                        let f = |x: &[f64]| *x.get(c).unwrap_or(&1.0);
                        let values = Vec::from_iter(vertices.iter().map(|x| f(x)));
                        let found = sum(row.iter().map(|entries| dot(entries, &values)));
                        let expected = -0.5 * integral(shape.0, &shape.1, f);
                        assert_within(&[found], &[expected], tolerance * area, name);
                    }
                }
            }
        }
    }
}

/// Points with the part of a small ball about them that is inside: far from an element, near and on it.
fn collocation_points(shapes: &[Shape]) -> (Vec<Point>, Vec<f64>) {
    let space_dim = shapes[0].1[0].len();
    let mut points = vec![(vec![0.05; space_dim], 1.0), (vec![3.0; space_dim], 0.0)];
    for shape in [&shapes[1], &shapes[shapes.len() - 1]] {
        let u = &[0.3, 0.2][..space_dim - 1];
        let (x, n) = (map(shape.0, &shape.1, u), normal_at(shape, u));
        for height in [0.0, 1e-2, -1e-2, 1e-5, -1e-5] {
            let point = x.iter().zip(&n).map(|(x, n)| x + height * n).collect();
            points.push((
                point,
                if height == 0.0 {
                    0.5
                } else {
                    f64::from(height < 0.0)
                },
            ));
        }
    }
    points.into_iter().unzip()
}

/// For a harmonic u, the single layer of its flux less the double layer of u is u inside, and 0 outside.
#[test]
fn greens_identity_holds_at_points_on_near_and_off_closed_meshes() {
    const TOLERANCE: f64 = 1e-8;
    let slope = [0.5, -0.3, 0.2];
    let u = |x: &[f64]| 0.4 + dot(&slope, x);
    for (number, (name, shapes)) in closed_meshes().into_iter().enumerate() {
        let scheme = for_meshes(TOLERANCE, CONVENTIONS[(number + 1) % 3]);
        let (points, parts) = collocation_points(&shapes);
        let [x, y] = [&point_shapes(&points), &shapes].map(|shapes| mesh(&scheme, shapes));
        let pairs = all_pairs(points.len(), shapes.len());
        // The flux is no polynomial on a warped element, so it is part of the kernel.
        let is_plane = points[0].len() == 2;
        let mut declaration = Custom::new(vec![if is_plane {
            Component::new(Singularity::Log)
        } else {
            power(1.0, true)
        }]);
        declaration.normal_y = true;
        let flux = custom(declaration, |s, _| {
            dot(&slope, &s.normals[1])
                * if is_plane {
                    -0.5 * norm(&s.z).ln()
                } else {
                    0.25 / norm(&s.z)
                }
                / PI
        });
        let single = matrices(&flux, [x.space(0), y.space(0)], &pairs).unwrap();
        let double = matrices(
            &laplace(Outputs::NORMAL_Y),
            [x.space(0), y.space(1)],
            &pairs,
        );
        let double = double.unwrap_or_else(|error| panic!("{name}: {error}"));
        for (p, (point, part)) in points.iter().zip(parts).enumerate() {
            let terms = shapes.iter().enumerate().map(|(e, shape)| {
                let values = Vec::from_iter(nodes(&scheme, shape, 1).iter().map(|y| u(y)));
                single[p * shapes.len() + e][0] - dot(&double[p * shapes.len() + e], &values)
            });
            // The integral of 1 / (4π r²) is about 6 from a height of 1e-5.
            assert_within(
                &[sum(terms)],
                &[part * u(point)],
                6.0 * TOLERANCE,
                format!("{name}, point {p}"),
            );
        }
    }
}

#[test]
fn the_double_layer_gives_the_solid_angle_at_edges_and_corners() {
    let scheme = for_meshes(1e-10, Convention::Basix);
    let shapes = cube_surface([2, 1, 2, 3, 1, 2], 3);
    let points = rows(&[
        [1.0, 1.0, 1.0],
        [1.0, 0.0, 1.0],
        [-1.0, -1.0, 0.3],
        [-1.0, 0.0, 0.0],
        [0.0, 0.4, 1.0],
    ]);
    let [x, y] = [&point_shapes(&points), &shapes].map(|shapes| mesh(&scheme, shapes));
    let pairs = all_pairs(points.len(), shapes.len());
    let values = matrices(
        &laplace(Outputs::NORMAL_Y),
        [x.space(0), y.space(0)],
        &pairs,
    )
    .unwrap();
    let angles = Vec::from_iter(values.chunks(shapes.len()).map(|row| -sum(row.concat())));
    assert_within(&angles, &[0.125, 0.25, 0.25, 0.5, 0.5], 1e-10, "the angles");
}

/// A damped plane wave, interpolated at degree 8, which errs by less than 1e-9.
#[test]
fn greens_identity_holds_for_a_wave() {
    let (k, direction) = ([0.8, 0.3], [0.6, 0.0, -0.8]);
    let times = |a: [f64; 2], b: &[f64]| [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
    let u = |x: &[f64]| {
        let t = dot(&direction, x);
        [f64::cos, f64::sin].map(|wave| wave(k[0] * t) * (-k[1] * t).exp())
    };
    let (scheme, shapes) = (for_meshes(1e-10, Convention::Gmsh), cube_surface([2; 6], 3));
    let (points, parts) = collocation_points(&shapes);
    let [x, y] = [&point_shapes(&points), &shapes].map(|shapes| mesh(&scheme, shapes));
    let operator = Operator::new(
        Family::Helmholtz(k[0], k[1]),
        Outputs::VALUE | Outputs::NORMAL_Y,
    )
    .unwrap();
    let values = matrices(
        &operator,
        [x.space(0), y.space(8)],
        &all_pairs(points.len(), shapes.len()),
    )
    .unwrap();
    for ((point, part), row) in points.iter().zip(parts).zip(values.chunks(shapes.len())) {
        let mut found = [0.0; 2];
        for (shape, entries) in shapes.iter().zip(row) {
            let cosine = dot(&direction, &normal_at(shape, &[0.0; 2]));
            let (single, double) = entries.split_at(entries.len() / 2);
            for (j, node) in nodes(&scheme, shape, 8).iter().enumerate() {
                let flux = times([-k[1] * cosine, k[0] * cosine], &u(node));
                let terms = [
                    times(flux, &single[2 * j..]),
                    times(u(node), &double[2 * j..]),
                ];
                found = [0, 1].map(|part| found[part] + terms[0][part] - terms[1][part]);
            }
        }
        assert_within(
            &found,
            &u(point).map(|u| part * u),
            1e-8,
            format!("at {point:?}"),
        );
    }
}

/// Checks r^-alpha against the points of the pair.
fn meet_the_points(
    pair: &Pair,
    degrees: [u32; 2],
    (alpha, tolerance): (f64, f64),
    convention: Convention,
) {
    let scheme = for_meshes(tolerance, convention);
    let what = format!("{degrees:?}, {convention:?}, {pair:?}");
    let values = of_pair(&scheme, &riesz(alpha), pair, degrees)
        .unwrap_or_else(|error| panic!("{what}: {error}"));
    let rule = (Singularity::Power(alpha), 0.05 * tolerance, 0.0);
    let expected = Expected::new((&scheme, pair, degrees), rule, 1, |p, kernel| {
        kernel[0] = p.r().powf(-alpha);
        kernel[0]
    });
    assert_within(&values, &expected.values, tolerance * expected.scale, what);
}

#[test]
fn any_two_cells_have_their_matrices_in_every_contact() {
    let random = &mut Rng::with_seed(1);
    for (at, &x) in CELLS.iter().enumerate().skip(1) {
        for &y in &CELLS[..=at] {
            for gluing in contacts([x, y], random) {
                let pair = gluing.place(random);
                let pair = if random.bool() { pair.swapped() } else { pair };
                let is_small = x.dim() + y.dim() < 5;
                let degree = |cell| {
                    if cell == Cell::PYRAMID {
                        0
                    } else {
                        random.u32(1..=if is_small { 3 } else { 1 })
                    }
                };
                let degrees = pair.cells.map(degree);
                let tolerance = if is_small { 1e-7 } else { 1e-3 };
                meet_the_points(
                    &pair,
                    degrees,
                    (0.7, tolerance),
                    CONVENTIONS[random.usize(..3)],
                );
            }
        }
    }
}

#[test]
fn high_degrees_have_their_matrices() {
    let random = &mut Rng::with_seed(2);
    let cases = [
        ([Cell::INTERVAL; 2], [10, 10]),
        ([Cell::TRIANGLE; 2], [4, 4]),
        ([Cell::TRIANGLE; 2], [10, 0]),
        ([Cell::QUADRILATERAL; 2], [4, 4]),
        ([Cell::TRIANGLE, Cell::QUADRILATERAL], [1, 4]),
        ([Cell::INTERVAL, Cell::QUADRILATERAL], [4, 10]),
        ([Cell::POINT, Cell::TRIANGLE], [10, 10]),
        ([Cell::POINT, Cell::TETRAHEDRON], [0, 10]),
        ([Cell::POINT, Cell::HEXAHEDRON], [0, 4]),
        ([Cell::PRISM, Cell::POINT], [4, 0]),
    ];
    for (cells, degrees) in cases {
        for gluing in contacts(cells, random) {
            meet_the_points(
                &gluing.place(random),
                degrees,
                (0.7, 1e-6),
                CONVENTIONS[random.usize(..3)],
            );
        }
    }
    meet_the_points(
        &Pair::simplices(2, 2),
        [10, 10],
        (1.0, 1e-5),
        Convention::Gmsh,
    );
}

/// Monomials of a high degree cancel digits.
#[test]
fn high_degrees_meet_a_tight_tolerance() {
    let random = &mut Rng::with_seed(7);
    let cases = [
        ([Cell::INTERVAL; 2], [4, 4]),
        ([Cell::INTERVAL; 2], [6, 7]),
        ([Cell::INTERVAL; 2], [10, 10]),
        ([Cell::TRIANGLE; 2], [4, 3]),
        ([Cell::TRIANGLE, Cell::INTERVAL], [6, 5]),
        ([Cell::POINT, Cell::TRIANGLE], [0, 10]),
        ([Cell::POINT, Cell::QUADRILATERAL], [0, 5]),
        ([Cell::POINT, Cell::QUADRILATERAL], [0, 8]),
        ([Cell::POINT, Cell::HEXAHEDRON], [0, 3]),
    ];
    for (cells, degrees) in cases {
        for gluing in contacts(cells, random) {
            meet_the_points(
                &gluing.place(random),
                degrees,
                (0.7, 2e-12),
                Convention::Basix,
            );
        }
    }
}

#[test]
fn extreme_powers_have_their_matrices() {
    let random = &mut Rng::with_seed(8);
    for gluing in contacts([Cell::TRIANGLE, Cell::QUADRILATERAL], random) {
        let pair = gluing.place(random);
        let limit = gluing.common_dim().map_or(15.9, |dim| 3.999 - dim as f64);
        for alpha in [-15.5, -6.0, -2.0, 0.0, 0.5 * limit, limit] {
            for (unit, tolerance) in [(1.0, 1e-2), (1e-6, 1e-5), (1e6, 1e-10)] {
                let pair = pair.moved(|p| p.iter().map(|c| c * unit).collect());
                meet_the_points(&pair, [1, 2], (alpha, tolerance), Convention::Basix);
            }
        }
    }
}

/// Every rule errs in the same direction along both, and a function of degree 2 is large on most of its
/// element.
#[test]
fn needles_in_one_line_meet_every_loose_tolerance() {
    let x = rows(&[
        [-1.686302, -0.336164, 0.141857],
        [-2.492684, -0.457873, 0.242946],
        [-2.561615, -0.475252, 0.252578],
        [-3.367997, -0.596961, 0.353667],
    ]);
    let y = rows(&[
        [0.0, 0.0, 0.0],
        [0.850885, 0.143452, -0.103485],
        [0.652675, 0.120389, -0.065977],
        [1.503560, 0.263841, -0.169462],
    ]);
    let pair = Pair::new([Cell::QUADRILATERAL; 2], &x, &y);
    for step in 24..60 {
        let tolerance = 10f64.powf(-f64::from(step) / 12.0);
        meet_the_points(&pair, [2, 2], (1.0, tolerance), Convention::Basix);
    }
}

/// A thin parallelogram far from the origin, whose last vertex is off by two units in the last place.
fn twisted_by_rounding(axis: usize) -> Vec<Point> {
    let mut vertices = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 0.01, 0.0],
        [1.0, 0.01, 0.0],
    ]);
    vertices.iter_mut().flatten().for_each(|c| *c += 1e7);
    vertices[3][axis] = vertices[3][axis].next_up().next_up();
    vertices
}

#[test]
fn a_twist_in_the_last_place_counts_if_the_tolerance_sees_it() {
    let x = twisted_by_rounding(1);
    meet_the_points(
        &Pair::new([Cell::QUADRILATERAL; 2], &x, &x),
        [1, 1],
        (1.0, 1e-10),
        Convention::Basix,
    );
}

#[test]
fn a_fold_in_the_last_place_has_a_double_layer_if_the_tolerance_sees_it() {
    const TOLERANCE: f64 = 1e-10;
    let (scheme, v) = (
        for_meshes(TOLERANCE, Convention::Basix),
        twisted_by_rounding(2),
    );
    let [x, y] = [[3, 2, 1], [0, 1, 2]].map(|triangle| triangle.map(|at| v[at].clone()));
    let pair = Pair::new([Cell::TRIANGLE; 2], &x, &y);
    let rule = (Singularity::Power(2.0), 0.05 * TOLERANCE, 0.0);
    let expected = Expected::new((&scheme, &pair, [0, 0]), rule, 1, |p, kernel| {
        let size = 0.25 / PI / p.r().powi(2);
        kernel[0] = size * p.diff[2] / p.r();
        size
    });
    let values = of_pair(&scheme, &laplace(Outputs::NORMAL_Y), &pair, [0, 0]).unwrap();
    assert_within(
        &values,
        &expected.values,
        TOLERANCE * expected.scale,
        "the double layer",
    );
}

#[test]
fn a_thin_parallelogram_has_a_unit_normal_where_it_is_planned_alone() {
    // Its plane is known only roughly, but it has no twist at all.
    let a = [
        -0.018473402451490983,
        0.0036946804902981967,
        0.004618350612872746,
    ];
    let b = [
        -0.031352513968158746,
        0.006254232070205035,
        0.007848174827813637,
    ];
    let corners = [a, [0.0; 3], b, [0, 1, 2].map(|c| b[c] - a[c])].map(Vec::from);
    let (scheme, shape) = (
        for_meshes(1e-8, Convention::Basix),
        (Cell::QUADRILATERAL, corners.to_vec()),
    );
    let mut declaration = Custom::new(vec![power(0.0, false)]);
    (declaration.normal_y, declaration.positions) = (true, Some(0));
    let square = Operator::custom(declaration, |batch| {
        for q in 0..batch.count {
            batch.re[q] = (0..3)
                .map(|c| batch.normal_y[c * batch.stride + q].powi(2))
                .sum();
        }
        0
    });
    let pair = Pair::new(
        [Cell::POINT, Cell::QUADRILATERAL],
        &[vec![0.0, 5.0, 1.0]],
        &corners,
    );
    let values = of_pair(&scheme, &square.unwrap(), &pair, [0, 0]).unwrap();
    let area = jacobian(&shape, &[0.5, 0.5]);
    assert_within(&values, &[area], 1e-8 * area, "the area");
}

#[test]
fn cells_in_more_than_three_dimensions_have_their_matrices() {
    let random = &mut Rng::with_seed(3);
    for common in 0..=2 {
        let pair = Pair::simplices(2, common).moved(rotation(2, 7, random));
        meet_the_points(&pair, [2, 1], (1.5, 1e-8), Convention::Vtk);
    }
    meet_the_points(
        &Pair::simplices(4, 4),
        [1, 1],
        (2.0, 1e-2),
        Convention::Basix,
    );
    for cell in [
        Cell::simplex(4),
        Cell::simplex(5),
        Cell::simplex(6),
        Cell::cube(4),
    ] {
        for gluing in contacts([cell.clone().unwrap(), Cell::POINT], random) {
            meet_the_points(&gluing.place(random), [2, 0], (2.0, 1e-3), Convention::Gmsh);
        }
    }
}

#[test]
fn matrices_scale_with_the_unit_of_length() {
    let (scheme, shapes) = (
        for_meshes(1e-6, Convention::Basix),
        closed_meshes().remove(1).1,
    );
    let pairs = all_pairs(2, shapes.len());
    let in_unit = |unit: f64| {
        let mesh = mesh(
            &scheme,
            &moved(&shapes, |p| p.iter().map(|c| c * unit).collect()),
        );
        let operator =
            Operator::new(Family::Helmholtz(2.0 / unit, 0.0), Outputs::NORMAL_Y).unwrap();
        let values = matrices(&operator, [mesh.space(1); 2], &pairs)
            .unwrap()
            .concat();
        Vec::from_iter(values.iter().map(|value| value / unit / unit))
    };
    let expected = in_unit(1.0);
    for unit in [1e-60, 1e-20, 3e-15, 1e-9, 1e9, 3e14, 1e20, 1e60] {
        assert_within(
            &in_unit(unit),
            &expected,
            2e-7,
            format!("the unit {unit:e}"),
        );
    }
}

/// Affine and warped elements, slivers and hanging nodes.
fn assorted() -> Vec<Shape> {
    let random = &mut Rng::with_seed(4);
    let mut shapes = moved(&cube_surface([2, 3, 2, 1, 2, 2], 3), |p| {
        let bump = if p == [0.0, 0.0, 1.0] { 0.2 } else { 0.0 };
        vec![p[0], 0.1 * p[1], p[2] + bump]
    });
    random.shuffle(&mut shapes);
    let turn = rotation(3, 3, random);
    moved(&shapes, turn)
}

fn assorted_operators() -> [Operator<'static>; 3] {
    let mut declaration = Custom::new(vec![power(1.0, true), power(0.5, false)]);
    declaration.normal_x = true;
    let own = custom(declaration, |s, k| match (k, norm(&s.z)) {
        (0, r) => s.normals[0][1] / r,
        (_, r) => (1.0 + r) / r.sqrt(),
    });
    let waves = Operator::new(Family::Helmholtz(3.0, 0.5), layers()).unwrap();
    [laplace(layers()), waves, own]
}

#[test]
fn no_bit_depends_on_grouping_order_or_threads() {
    let (shapes, random) = (assorted(), &mut Rng::with_seed(5));
    for (operator, tolerance) in assorted_operators().iter().zip([1e-6, 1e-3, 1e-2]) {
        let [first, second] = [(); 2].map(|()| for_meshes(tolerance, Convention::Basix));
        let [one, other] = [&first, &second].map(|scheme| mesh(scheme, &shapes));
        let mut pairs = all_pairs(shapes.len(), shapes.len());
        pairs.retain(|[x, y]| x == y || random.u8(..4) == 0);
        let expected = matrices(operator, [one.space(1), one.space(2)], &pairs).unwrap();

        let mut order = Vec::from_iter((0..pairs.len()).chain(0..50));
        random.shuffle(&mut order);
        let check = |mut places: &[usize]| {
            for size in [1, 1, 2, 7, 8, 9, 33, usize::MAX] {
                let group = places.split_off(..size.min(places.len())).unwrap();
                let list = Vec::from_iter(group.iter().map(|&p| pairs[p]));
                let found = matrices(operator, [other.space(1), other.space(2)], &list).unwrap();
                for (found, &p) in found.chunks(1).zip(group) {
                    assert_eq!(
                        bits(found),
                        bits(&expected[p..=p]),
                        "{operator:?}, {:?}",
                        pairs[p]
                    );
                }
            }
        };
        std::thread::scope(|scope| {
            for places in order.chunks(order.len().div_ceil(3)) {
                scope.spawn(move || check(places));
            }
        });
    }
}

#[test]
fn no_bit_depends_on_grouping_among_solids() {
    let (scheme, random) = (for_meshes(1e-3, Convention::Gmsh), &mut Rng::with_seed(9));
    let mut shapes = boxes(&[0.0; 3], 2);
    for (_, cube) in shapes.split_off(5) {
        let part =
            |cell, vertices: &[usize]| (cell, vertices.iter().map(|&v| cube[v].clone()).collect());
        shapes.push(part(Cell::PRISM, &[0, 1, 2, 4, 5, 6]));
        shapes.extend(
            [[1, 2, 3, 7], [1, 2, 5, 7], [2, 5, 6, 7]].map(|t| part(Cell::TETRAHEDRON, &t)),
        );
    }
    let mesh = mesh(&scheme, &shapes);
    let operator = laplace(Outputs::VALUE | Outputs::GRADIENT);
    let mut pairs = all_pairs(shapes.len(), shapes.len());
    random.shuffle(&mut pairs);
    let together = matrices(&operator, [mesh.space(1); 2], &pairs).unwrap();
    for (pair, together) in pairs.chunks(1).zip(together.chunks(1)).step_by(3) {
        let alone = matrices(&operator, [mesh.space(1); 2], pair).unwrap();
        assert_eq!(bits(&alone), bits(together), "{pair:?}");
    }
}

#[test]
fn no_bit_depends_on_what_the_workspace_did_before() {
    let (shapes, workspace) = (assorted(), &mut Workspace::new());
    let scheme = for_meshes(1e-3, Convention::Vtk);
    let (mesh, operators) = (mesh(&scheme, &shapes), assorted_operators());
    let list = all_pairs(2, shapes.len());
    let [x, y] = [0, 1].map(|side| Vec::from_iter(list.iter().map(|pair| pair[side])));
    for (operator, degree) in [(1, 2), (2, 0), (0, 1), (2, 1), (1, 0)] {
        let (operator, space) = (&operators[operator], mesh.space(degree));
        let expected = matrices(operator, [space; 2], &list).unwrap();
        let mut values = vec![7.0; expected.concat().len()];
        space
            .matrices(
                workspace,
                operator,
                space,
                Pairs { x: &x, y: &y },
                &mut values,
                None,
            )
            .unwrap();
        assert_eq!(bits(&[values]), bits(&expected), "{operator:?}");
    }
}

#[test]
fn a_memory_limit_changes_no_bit_or_is_named() {
    let (shapes, operator) = (assorted(), laplace(layers()));
    let pairs = all_pairs(3, shapes.len());
    let within = |limit: usize| {
        let scheme = scheme(|o| (o.tolerance, o.memory_limit) = (Some(1e-4), limit));
        let mesh = Arrays::new(&shapes, Convention::Basix, true).on(&scheme);
        let values = mesh.and_then(|mesh| matrices(&operator, [mesh.space(1); 2], &pairs));
        assert!(scheme.statistics().bytes <= limit);
        values
    };
    let (expected, mut served) = (within(1 << 31).unwrap(), Vec::new());
    for limit in [1].into_iter().chain((12..=24).map(|bits| 1 << bits)) {
        served.push(match within(limit) {
            Ok(values) => {
                assert!(
                    bits(&values) == bits(&expected),
                    "a limit of {limit} changes the result"
                );
                true
            }
            refusal => {
                assert_refused(refusal, ErrorKind::MemoryLimit, &["limit"]);
                false
            }
        });
    }
    assert!(
        served.is_sorted() && served[0] != served[served.len() - 1],
        "{served:?}"
    );
}

/// Asserts that just the pairs at the `failing` places are reported and have NaN, and returns the error.
fn with_failures(
    mesh: &pyraquad::Mesh,
    operator: &Operator,
    list: &[[i64; 2]],
    failing: &[usize],
) -> pyraquad::Result<()> {
    let [x, y] = [0, 1].map(|side| Vec::from_iter(list.iter().map(|pair| pair[side])));
    let (space, pairs) = (mesh.space(1), Pairs { x: &x, y: &y });
    let mut offsets = vec![0; list.len() + 1];
    let mut values = vec![0.0; space.matrices_len(operator, space, pairs, &mut offsets)?];
    let mut reported = Vec::new();
    let mut report = |p: usize, error: &Error| {
        let name = format!("pair {p}, of the elements {} and {}", x[p], y[p]);
        assert!(error.message().contains(&name), "{error}");
        reported.push(p);
    };
    let outcome = space.matrices(
        &mut Workspace::new(),
        operator,
        space,
        pairs,
        &mut values,
        Some(&mut report),
    );
    reported.sort_unstable();
    assert_eq!(reported, failing);
    for (p, ends) in offsets.windows(2).enumerate() {
        let own = values[ends[0] as usize..ends[1] as usize].to_vec();
        if failing.contains(&p) {
            assert!(own.iter().all(|value| value.is_nan()), "pair {p}: {own:?}");
        } else {
            let alone = matrices(operator, [space; 2], &list[p..=p]).unwrap();
            assert_eq!(bits(&[own]), bits(&alone), "pair {p}");
        }
    }
    outcome
}

#[test]
fn a_pair_that_diverges_is_named_and_spoils_no_other() {
    let scheme = for_meshes(1e-4, Convention::Basix);
    let mesh = mesh(&scheme, &cube_surface([1; 6], 3));
    let list = &all_pairs(9, 9)[1..];
    let failing = Vec::from_iter((0..list.len()).filter(|&p| list[p][0] == list[p][1]));
    let words = ["pair 9, of the elements 1 and 1"];
    assert_refused(
        with_failures(&mesh, &riesz(2.5), list, &failing),
        ErrorKind::Divergent,
        &words,
    );
    let unreported = matrices(&riesz(2.5), [mesh.space(1); 2], &list[..10]);
    assert_refused(unreported, ErrorKind::Divergent, &words);
}

#[test]
fn a_pair_whose_kernel_is_not_finite_is_named_and_spoils_no_other() {
    let scheme = for_meshes(1e-4, Convention::Basix);
    let mesh = mesh(&scheme, &cube_surface([1; 6], 3));
    let mut declaration = Custom::new(vec![power(1.0, true)]);
    declaration.elements = true;
    let operator = custom(declaration, |s, _| match s.elements {
        [Some(2), Some(3)] => f64::NAN,
        [Some(7), Some(7)] => f64::INFINITY,
        _ => 1.0 / norm(&s.z),
    });
    let outcome = with_failures(&mesh, &operator, &all_pairs(9, 9), &[21, 70]);
    assert_refused(
        outcome,
        ErrorKind::NotFinite,
        &["pair 21, of the elements 2 and 3"],
    );
}

#[test]
fn a_normal_derivative_is_exactly_zero_on_a_flat_element_with_itself() {
    let random = &mut Rng::with_seed(6);
    let scheme = for_meshes(1e-6, Convention::Basix);
    let operator = Operator::new(
        Family::Helmholtz(1.0, 0.0),
        Outputs::NORMAL_X | Outputs::NORMAL_Y,
    )
    .unwrap();
    for height in [1.0, 1e-2, 1e-4, 1e-6] {
        for _ in 0..20 {
            let triangle = rows(&[[0.0, 0.0], [1.0, 0.0], [random.between(0.0, 1.0), height]]);
            let middle = centre(&triangle);
            let centred = |p: &[f64]| vec![p[0] - middle[0], p[1] - middle[1]];
            let shapes = moved(
                &moved(&[(Cell::TRIANGLE, triangle.clone())], centred),
                rotation(2, 3, random),
            );
            let [x, y] = [(); 2].map(|()| mesh(&scheme, &shapes));
            for other in [&x, &y] {
                let values = matrices(&operator, [x.space(1), other.space(1)], &[[0, 0]]).unwrap();
                assert_within(&values[0], &[0.0; 36], 0.0, format!("{shapes:?}"));
            }
        }
    }
}

#[test]
fn a_point_between_the_sample_lines_of_a_square_sees_its_solid_angle() {
    let square = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|[u, v]| vec![u, v, 0.0]);
    for tolerance in [1e-3, 1e-6, 1e-12] {
        let scheme =
            scheme(|o| (o.singularity, o.tolerance) = (Singularity::Power(2.0), Some(tolerance)));
        for height in (0..40).map(|step| 0.1 * 1.04f64.powi(step)) {
            let corner = |a: f64, b: f64| (a * b / height / norm(&[a, b, height])).atan();
            let angle = corner(0.25, 0.25) + 2.0 * corner(0.25, 0.75) + corner(0.75, 0.75);
            let pair = Pair::new(
                [Cell::POINT, Cell::QUADRILATERAL],
                &[vec![0.25, 0.25, height]],
                &square,
            );
            let mut workspace = Workspace::new();
            let p = scheme.points(&mut workspace, pair.domain()).unwrap();
            let r = |q: usize| norm(&[0, 1, 2].map(|c| p.diff[c * p.stride + q]));
            let integral =
                |power: i32| (0..p.count).map(|q| p.w[q] / r(q).powi(power)).sum::<f64>();
            let layer = of_pair(&scheme, &laplace(Outputs::NORMAL_Y), &pair, [0, 0]).unwrap();
            let found = [height * integral(3), 4.0 * PI * layer[0]];
            assert_within(&found, &[angle; 2], tolerance * integral(2), height);
        }
    }
}

#[test]
fn the_call_on_one_pair_agrees_with_its_points_where_it_must_subdivide() {
    // Folded to three degrees, and each with an obtuse corner.
    let edge = [vec![0.0, 0.0, 0.0], vec![1.0, 0.0, 0.0]];
    let [x, y] =
        [vec![0.5, 0.2, 0.0], vec![0.3, 0.4, 0.02]].map(|tip| [&edge[..], &[tip]].concat());
    let pair = Pair::new([Cell::TRIANGLE; 2], &x, &y);
    let kinds = [
        (Singularity::Power(1.0), true, 0.0),
        (Singularity::WholePowers, false, 3.0),
        (Singularity::Log, false, 0.0),
    ];
    for (singularity, homogeneous, k) in kinds {
        let scheme = scheme(|o| {
            (o.singularity, o.tolerance) = (singularity, Some(1e-8));
            (o.homogeneous, o.wavenumber) = (homogeneous, k);
        });
        let rule = (Singularity::Power(1.0), 1e-11, k);
        let expected = Expected::new((&scheme, &pair, [3, 1]), rule, 1, |p, kernel| {
            kernel[0] = (k * p.r()).cos() / p.r();
            1.0 / p.r()
        });
        let mut kernel = |batch: pyraquad::Batch| {
            for q in 0..batch.count {
                let r = norm(&[0, 1, 2].map(|c| batch.z[c * batch.stride + q]));
                batch.re[q] = (k * r).cos() / r;
            }
            0
        };
        let pyraquad::Domain::Elements { x, y, .. } = pair.domain() else {
            unreachable!()
        };
        let native = scheme.native_lagrange_basis(Cell::TRIANGLE, 3).unwrap();
        let linear = scheme.lagrange_basis(Cell::TRIANGLE, 1).unwrap();
        for basis in [native, scheme.lagrange_basis(Cell::TRIANGLE, 3).unwrap()] {
            let (mut values, workspace) = ([0.0; 30], &mut Workspace::new());
            scheme
                .matrix(
                    workspace,
                    3,
                    x,
                    basis,
                    y,
                    linear,
                    false,
                    &mut kernel,
                    &mut values,
                )
                .unwrap();
            for (row, node) in values.chunks(3).zip(basis.nodes().chunks(2)) {
                let is_there =
                    |other: &[f64]| (other[0] - node[0]).hypot(other[1] - node[1]) < 1e-9;
                let i = native.nodes().chunks(2).position(is_there).unwrap();
                assert_within(
                    row,
                    &expected.values[3 * i..][..3],
                    1e-8 * expected.scale,
                    i,
                );
            }
        }
    }
}
