//! The built-in second derivatives, and identities of hypersingular operators that need no reference.

use crate::common::{assert_close, dot, norm, sum};
use crate::support::cells::map;
use crate::support::curved::Curved;
use crate::support::exact::{cross, legendre, normal, unit};
use crate::support::meshes::{
    Shape, Site, all_pairs, assert_within, closed_meshes, cube_surface, custom, for_meshes,
    matrices, mesh, normal_at, of_pair, point_shapes, power,
};
use crate::support::pairs::Pair;
use crate::support::{Point, assert_refused, finite, minus, rows};
use pyraquad::{Cell, Convention, Custom, ErrorKind, Family, Operator, Outputs};
use std::f64::consts::PI;

fn laplace(outputs: Outputs) -> Operator<'static> {
    Operator::new(Family::Laplace, outputs).unwrap()
}

/// What the finite part lacks for each pair of faces on an edge, where their normals have this angle.
fn free_term(angle: f64) -> f64 {
    if angle < 1e-6 {
        0.0
    } else {
        (1.0 - angle / angle.tan()) / (3.0 * PI)
    }
}

#[test]
fn it_equals_its_form_with_curls_on_flat_triangles() {
    let (scheme, shapes) = (finite(1.0, 1e-8, 0), closed_meshes().remove(0).1);
    let (mesh, pairs) = (
        mesh(&scheme, &shapes),
        all_pairs(shapes.len(), shapes.len()),
    );
    let direct = matrices(&laplace(Outputs::NORMAL_XY), [mesh.space(1); 2], &pairs).unwrap();
    let single = matrices(&laplace(Outputs::VALUE), [mesh.space(0); 2], &pairs).unwrap();
    let curl = |vertices: &[Point], v: usize| {
        let area = norm(&cross(
            &minus(&vertices[1], &vertices[0]),
            &minus(&vertices[2], &vertices[0]),
        ));
        Vec::from_iter(
            minus(&vertices[(v + 1) % 3], &vertices[(v + 2) % 3])
                .iter()
                .map(|c| c / area),
        )
    };
    let (mut found, mut expected) = ([0.0; 26 * 26], [0.0; 26 * 26]);
    for (at, pair) in pairs.iter().enumerate() {
        let ([x, y], nodes) = (
            pair.map(|e| &shapes[e as usize].1),
            pair.map(|e| mesh.element(e).unwrap().1),
        );
        let common = Vec::from_iter(x.iter().filter(|vertex| y.contains(vertex)));
        for (i, j) in (0..9).map(|entry| (entry / 3, entry % 3)) {
            let entry = (26 * nodes[0][i] + nodes[1][j]) as usize;
            found[entry] += direct[at][3 * i + j];
            expected[entry] -= dot(&curl(x, i), &curl(y, j)) * single[at][0];
            if common.len() == 2 && common.contains(&&x[i]) && common.contains(&&y[j]) {
                let mass =
                    norm(&minus(common[0], common[1])) / if x[i] == y[j] { 3.0 } else { 6.0 };
                found[entry] += mass * free_term(dot(&normal(x), &normal(y)).min(1.0).acos());
            }
        }
    }
    assert_within(&found, &expected, 1e-8, "the assembled matrix");
}

/// For φ(x) ψ(y) = x · y, whose curls give 2 n(x) · n(y). All 24 elements are alike, so one row serves.
#[test]
fn it_equals_its_form_with_curls_on_curved_surfaces() {
    let (scheme, shapes, pairs) = (
        finite(1.0, 1e-7, 0),
        cube_surface([2; 6], 0),
        all_pairs(1, 24),
    );
    let mut declared = Custom::new(vec![power(1.0, true)]);
    (declared.normal_x, declared.normal_y) = (true, true);
    let curls = custom(declared, |site, _| {
        -2.0 * dot(&site.normals[0], &site.normals[1]) / (4.0 * PI * norm(&site.z))
    });
    for degree in [1, 2, 3] {
        let curved = Curved::new(&shapes, &unit, Some(degree));
        let (mesh, elements, chart) = (
            curved.on(&scheme).unwrap(),
            curved.elements(&scheme),
            curved.chart(0),
        );
        let expected = sum(matrices(&curls, [mesh.space(0); 2], &pairs)
            .unwrap()
            .concat());
        let direct = matrices(
            &laplace(Outputs::NORMAL_XY),
            [mesh.space(degree); 2],
            &pairs,
        )
        .unwrap();
        let products = elements.iter().flat_map(|(_, y)| {
            elements[0]
                .1
                .iter()
                .flat_map(move |x| y.iter().map(move |y| dot(x, y)))
        });
        let mut found = sum(direct
            .concat()
            .iter()
            .zip(products)
            .map(|(entry, product)| entry * product));
        // Across each edge lies the element's mirror image.
        for (axis, level) in [(0, 0.0), (0, 1.0), (1, 0.0), (1, 1.0)] {
            let at = |t: f64| if axis == 0 { [t, level] } else { [level, t] };
            let mirror = unit(&cross(&chart.at(&at(0.0)), &chart.at(&at(1.0))));
            for (t, w) in legendre(12) {
                let speed = norm(&minus(&chart.at(&at(t + 1e-5)), &chart.at(&at(t - 1e-5)))) / 2e-5;
                let angle = 2.0 * dot(&chart.normal(&at(t)), &mirror).abs().asin();
                found += w * speed * norm(&chart.at(&at(t))).powi(2) * free_term(angle);
            }
        }
        assert_close(found, expected, 1e-6, format!("degree {degree}"));
        if degree == 3 {
            // The eigenvalue on the sphere's first harmonics is -2/3.
            assert_close(24.0 * found, -8.0 * PI / 3.0, 1e-3, "the sphere");
        }
    }
}

/// Kelvin's traction kernel, for Poisson's ratio 0.3.
fn traction(site: &Site, component: usize) -> f64 {
    let (r, n, [i, j]) = (
        norm(&site.z),
        &site.normals[1],
        [component / 3, component % 3],
    );
    let out = |c: usize| -site.z[c] / r;
    let along = -dot(&site.z, n) / r * (0.4 * f64::from(i == j) + 3.0 * out(i) * out(j));
    (0.4 * (out(i) * n[j] - out(j) * n[i]) - along) / (8.0 * PI * 0.7 * r * r)
}

#[test]
fn the_traction_kernel_reproduces_rigid_motions() {
    let scheme = finite(1.0, 1e-8, 0);
    let mut declared = Custom::new(vec![power(2.0, true); 9]);
    declared.normal_y = true;
    let operator = custom(declared, traction);
    let motion = |p: &[f64]| minus(&[0.3, -0.8, 0.5], &cross(&[0.7, 0.2, -0.4], p));
    let (cube, same) = (cube_surface([1; 6], 2), |p: &[f64]| p.to_vec());
    let flat = closed_meshes()
        .into_iter()
        .take(4)
        .map(|(name, shapes)| (name, Curved::new(&shapes, &same, Some(1))));
    for (name, curved) in flat.chain([("quadratic", Curved::new(&cube, &unit, Some(2)))]) {
        let (surface, elements) = (curved.on(&scheme).unwrap(), curved.elements(&scheme));
        for e in [0, 5] {
            let point = curved.chart(e).at(&[0.21, 0.43]);
            let points = mesh(&scheme, &point_shapes(std::slice::from_ref(&point)));
            let spaces = [points.space(0), surface.space(curved.degree.unwrap())];
            let mut found = Vec::from_iter(motion(&point).iter().map(|c| 0.5 * c));
            for (local, (_, nodes)) in matrices(&operator, spaces, &all_pairs(1, elements.len()))
                .unwrap()
                .iter()
                .zip(&elements)
            {
                for (at, entry) in local.iter().enumerate() {
                    let component = at / nodes.len();
                    found[component / 3] += entry * motion(&nodes[at % nodes.len()])[component % 3];
                }
            }
            assert_within(&found, &[0.0; 3], 1e-8, name);
        }
    }
}

/// The field of a current around a polygon, which is the Hessian of its single layer times its normal.
fn vortex_ring(polygon: &[Point], point: &[f64]) -> Point {
    let mut field = vec![0.0; 3];
    for v in 0..polygon.len() {
        let (a, b) = (
            minus(&polygon[v], point),
            minus(&polygon[(v + 1) % polygon.len()], point),
        );
        let lengths = norm(&a) * norm(&b);
        let factor = (norm(&a) + norm(&b)) / (4.0 * PI * lengths * (lengths + dot(&a, &b)));
        field
            .iter_mut()
            .zip(cross(&a, &b))
            .for_each(|(sum, c)| *sum += factor * c);
    }
    field
}

#[test]
fn a_point_at_any_height_gets_the_hessian_relative_to_its_value() {
    let triangle = rows(&[
        [0.1 / 3.0, 0.2, 0.3],
        [1.1, 0.4 / 3.0, 0.5],
        [0.4, 0.9, -0.2 / 3.0],
    ]);
    let (up, foot) = (
        normal(&triangle),
        map(Cell::TRIANGLE, &triangle, &[0.3, 0.4]),
    );
    for tolerance in [1e-3, 1e-6, 1e-9] {
        for height in [0.5, 0.1, 1e-2, -1e-4, 1e-6, 1e-8, -1e-10, 1e-13, 0.0] {
            let point = Vec::from_iter((0..3).map(|c| foot[c] + height * up[c]));
            let pair = Pair::new(
                [Cell::POINT, Cell::TRIANGLE],
                std::slice::from_ref(&point),
                &triangle,
            );
            // Off the panel, the option is not needed.
            let scheme = if height == 0.0 {
                finite(1.0, tolerance, 0)
            } else {
                for_meshes(tolerance, Convention::Basix)
            };
            let hessian = of_pair(&scheme, &laplace(Outputs::HESSIAN), &pair, [0, 0]).unwrap();
            let (found, exact) = (
                Vec::from_iter(hessian.chunks(3).map(|row| dot(row, &up))),
                vortex_ring(&triangle, &point),
            );
            assert_within(
                &found,
                &exact,
                tolerance * norm(&exact),
                format!("height {height}"),
            );
        }
    }
}

/// A uniform layer on the unit sphere has the potential 1 / |x| outside, and 1 inside.
#[test]
fn the_hessian_jumps_across_a_curved_surface() {
    let (scheme, up) = (finite(1.0, 1e-6, 0), unit(&[0.35, 0.45, 0.9]));
    let surface = Curved::new(&cube_surface([2; 6], 0), &unit, None)
        .on(&scheme)
        .unwrap();
    for height in [1e-2, 1e-5, -1e-7, 1e-10, -1e-10] {
        let points = mesh(
            &scheme,
            &point_shapes(&[up.iter().map(|c| c * (1.0 + height)).collect()]),
        );
        let all = matrices(
            &laplace(Outputs::HESSIAN),
            [points.space(0), surface.space(0)],
            &all_pairs(1, 24),
        )
        .unwrap();
        let found = Vec::from_iter((0..9).map(|c| sum(all.iter().map(|local| local[c]))));
        let outside = f64::from(height > 0.0) / (1.0 + height).powi(3);
        let exact = Vec::from_iter(
            (0..9).map(|c| outside * (3.0 * up[c / 3] * up[c % 3] - f64::from(c % 4 == 0))),
        );
        assert_within(&found, &exact, 2e-6, format!("height {height}"));
    }
}

#[test]
fn the_second_derivatives_are_those_of_the_gradient() {
    let triangle = rows(&[[0.0, 0.0, 0.0], [1.0, 0.1, 0.0], [0.3, 0.8, 0.2]]);
    let (space, plane): (Shape, Shape) = (
        (Cell::TRIANGLE, triangle),
        (Cell::INTERVAL, rows(&[[0.0, 0.0], [1.0, 0.3]])),
    );
    let families = [
        (Family::Laplace, &plane),
        (Family::Laplace, &space),
        (Family::Riesz(0.7), &plane),
        (Family::Helmholtz(2.0, 0.6), &space),
    ];
    let scheme = for_meshes(1e-12, Convention::Basix);
    for (family, (cell, y)) in families {
        let dim = y[0].len();
        let at = |outputs: Outputs, step: &[f64]| {
            let x = Vec::from_iter(
                y.iter()
                    .map(|v| Vec::from_iter((0..dim).map(|c| v[(c + 1) % dim] + 1.5 + step[c]))),
            );
            let pair = Pair::new([*cell; 2], &x, y);
            (
                of_pair(
                    &scheme,
                    &Operator::new(family, outputs).unwrap(),
                    &pair,
                    [1, 0],
                )
                .unwrap(),
                x,
            )
        };
        let change = |outputs: Outputs, along: &[f64]| {
            let [ahead, behind] =
                [1e-4, -1e-4].map(|h| at(outputs, &Vec::from_iter(along.iter().map(|c| h * c))).0);
            Vec::from_iter(minus(&ahead, &behind).iter().map(|c| c / 2e-4))
        };
        let (found, x) = at(Outputs::NORMAL_XY | Outputs::HESSIAN, &[0.0; 3]);

        let mut expected = change(
            Outputs::NORMAL_Y,
            &normal_at(&(*cell, x), &[0.0; 2][..dim - 1]),
        );
        (0..dim).for_each(|i| {
            expected.extend(change(
                Outputs::GRADIENT,
                &[0, 1, 2].map(|c| f64::from(c == i)),
            ))
        });
        assert_within(
            &found,
            &expected,
            1e-6 * norm(&expected),
            format!("{family:?} in {dim} dimensions"),
        );
    }
}

#[test]
fn a_second_derivative_on_its_element_needs_the_option() {
    let pair = Pair::simplices(2, 2);
    let refusal = of_pair(
        &for_meshes(1e-6, Convention::Basix),
        &Operator::new(Family::Riesz(1.0), Outputs::HESSIAN).unwrap(),
        &pair,
        [0, 0],
    );
    assert_refused(refusal, ErrorKind::Divergent, &["finite_part"]);
}
