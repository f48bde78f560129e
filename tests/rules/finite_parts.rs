//! Principal values and finite parts, against closed forms and reference values.

use crate::common::cases::Case;
use crate::common::{Between, assert_close, dot, norm, sum};
use crate::support::curved::Curved;
use crate::support::exact::{cross, legendre, unit};
use crate::support::meshes::{
    Shape, all_pairs, cube_surface, matrices, mesh, moved, of_pair, point_shapes,
};
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::rounding::{ROUNDINGS, rounded};
use crate::support::{
    Point, Sample, assert_refused, count, finite, integrate, integrate_streamed, minus, rows,
    scheme,
};
use fastrand::Rng;
use pyraquad::{
    Batch, Cell, Domain, ErrorKind, Family, Operator, Outputs, Polytope, Scheme, Singularity,
    Workspace,
};
use std::f64::consts::{LN_2, PI};

fn riesz(alpha: f64) -> Operator<'static> {
    Operator::new(Family::Riesz(alpha), Outputs::VALUE).unwrap()
}

fn segment(length: f64) -> Pair {
    let ends = rows(&[[0.0], [length]]);
    Pair::new([Cell::INTERVAL; 2], &ends, &ends)
}

/// The finite part of r^-alpha on a segment with itself, which is 2 (L - r) r^-alpha in one variable.
fn on_segment(length: f64, alpha: f64) -> f64 {
    let moment = |rise: f64| {
        if rise == 0.0 {
            length.ln()
        } else {
            length.powf(rise) / rise
        }
    };
    2.0 * (length * moment(1.0 - alpha) - moment(2.0 - alpha))
}

/// That over all pairs of some shapes.
fn total(scheme: &Scheme, shapes: &[Shape], alpha: f64) -> f64 {
    let mesh = mesh(scheme, shapes);
    sum(matrices(
        &riesz(alpha),
        [mesh.space(0); 2],
        &all_pairs(shapes.len(), shapes.len()),
    )
    .unwrap()
    .concat())
}

#[test]
fn the_reference_values_are_met() {
    for case in Case::group("finite_part") {
        let (pair, scheme) = (Pair::of(&case), finite(case.alpha, 1e-10, 1));
        let f = |p: &Sample| case.integrand(&p.x, &p.y, &p.diff);
        let hulls = pair.hulls();
        let mut values = vec![
            integrate(&scheme, pair.domain(), f),
            integrate_streamed(&scheme, pair.domain(), f),
        ];
        if pair.cells[0].dim() < 3 {
            values.push(integrate(&scheme, hulls.domain(), f));
        }
        for value in values {
            assert_close(value, case.value, 1e-9, &case.name);
        }
    }
}

#[test]
fn the_cases_from_the_field_are_met() {
    for report in Report::all(|report| report.0["group"] == "finite_part") {
        let (pair, tolerance) = (report.pair(), report.tolerance());
        let is = |word: &str| report.name().contains(word);
        let alpha = if is("Cauchy") || is("segment") {
            2.0
        } else {
            3.0
        };
        let f = |p: &Sample, z: &[f64]| match () {
            _ if is("Cauchy") => -z[0] / p.r().powi(3),
            _ if is("above") => (1.0 - 3.0 * (z[2] / p.r()).powi(2)) / p.r().powi(3),
            _ if is("demagnetising") => (1.0 - 3.0 * (z[0] / p.r()).powi(2)) / p.r().powi(3),
            _ => p.r().powf(-alpha),
        };
        // The delta function in the second derivative of 1 / r is the caller's.
        let delta = if is("demagnetising") {
            4.0 * PI / 3.0
        } else {
            0.0
        };
        // The values are small against those of the power alone, which set the scale.
        let share = if is("Cauchy") || is("demagnetising") {
            0.03
        } else {
            1.0
        };
        let value = integrate(&finite(alpha, share * tolerance, 0), pair.domain(), |p| {
            f(p, &p.diff)
        });
        assert_close(value + delta, report.value(), tolerance, report.name());

        if pair.cells[0] == Cell::POINT {
            let by_ids = scheme(|o| {
                (o.singularity, o.tolerance, o.finite_part) =
                    (Singularity::Power(alpha), Some(share * tolerance), true)
            });
            let polytope = &Polytope::new(pair.space_dim, &pair.ids[1], &pair.vertices[1]).unwrap();
            let domain = Domain::Singular {
                polytope,
                points: &pair.vertices[0],
            };
            let value = integrate(&by_ids, domain, |p| f(p, &minus(&[0.0; 3], &p.diff)));
            assert_close(value, report.value(), tolerance, report.name());
        }
    }
}

#[test]
fn every_call_gives_the_same_finite_part() {
    let (length, workspace) = (0.37, &mut Workspace::new());
    let pair = segment(length);
    for alpha in [1.0, 1.6, 2.0, 2.999, 3.0, 3.9] {
        let (exact, kernel) = (on_segment(length, alpha), |z: f64| z.abs().powf(-alpha));
        for (tolerance, homogeneous) in [(None, false), (Some(1e-9), false), (Some(1e-9), true)] {
            let scheme = scheme(|o| {
                (o.singularity, o.finite_part, o.degree) = (Singularity::Power(alpha), true, 3);
                (o.tolerance, o.homogeneous) = (tolerance, homogeneous);
            });
            // Another length first, so that a rule that was wrongly cached would show.
            let (basis, mut values) = (
                scheme.lagrange_basis(Cell::INTERVAL, 1).unwrap(),
                Vec::new(),
            );
            for pair in [&segment(5.0), &pair] {
                values.clear();
                values.push(integrate(&scheme, pair.domain(), |p| kernel(p.diff[0])));
                let (x, y, mut matrix) = (pair.element(0), pair.element(1), [0.0; 4]);
                let reduced = scheme.reduced(workspace, 1, x, basis, y, basis).unwrap();
                values.push(sum(reduced
                    .w
                    .iter()
                    .zip(reduced.z.iter().cycle())
                    .map(|(w, &z)| w * kernel(z))));
                let fill = &mut |batch: Batch| {
                    batch
                        .re
                        .iter_mut()
                        .zip(batch.z)
                        .for_each(|(value, &z)| *value = kernel(z));
                    0
                };
                scheme
                    .matrix(workspace, 1, x, basis, y, basis, false, fill, &mut matrix)
                    .unwrap();
                values.push(sum(matrix));

                let (own, mesh) = (
                    pair.vertices[0][1],
                    mesh(&scheme, &[(Cell::INTERVAL, pair.points(0))]),
                );
                let blocks = mesh.rule(workspace, 0, &mesh, 0).unwrap();
                let on = |rule: &pyraquad::Rule| {
                    sum((0..rule.count())
                        .map(|q| rule.w()[q] * kernel(own * (rule.x()[q] - rule.y()[q]))))
                };
                values.push(own * own * sum(blocks.iter().map(|block| on(block.rule))));
                values.extend(
                    tolerance.map(|_| sum(of_pair(&scheme, &riesz(alpha), pair, [2, 1]).unwrap())),
                );
            }
            for (call, &value) in values.iter().enumerate() {
                assert_close(
                    value,
                    exact,
                    1e-9,
                    format!("alpha {alpha}, call {call}, {tolerance:?}"),
                );
            }
        }
    }
}

#[test]
fn reference_cells_have_no_logarithmic_term() {
    let rule_for = |alpha: f64| {
        scheme(|o| (o.singularity, o.finite_part, o.degree) = (Singularity::Power(alpha), true, 2))
    };
    let (cell, ids, fractional) = (Cell::INTERVAL, &[0, 1], rule_for(2.5));
    let rule = fractional.rule(cell, ids, cell, ids).unwrap();
    let value =
        sum((0..rule.count()).map(|q| rule.w()[q] * (rule.x()[q] - rule.y()[q]).abs().powf(-2.5)));
    assert_close(value, on_segment(1.0, 2.5), 1e-12, "a fractional power");

    let (whole, words) = (rule_for(2.0), ["log|x - y|", "coordinates"]);
    assert_refused(
        whole.rule(cell, ids, cell, ids),
        ErrorKind::Divergent,
        &words,
    );
    assert_refused(
        whole.rule_stream(cell, ids, cell, ids),
        ErrorKind::Divergent,
        &words,
    );
    assert!(
        whole
            .rule(Cell::TRIANGLE, &[0, 1, 2], Cell::TRIANGLE, &[0, 1, 3])
            .is_ok()
    );
}

#[test]
fn what_it_cannot_give_is_refused() {
    let pair = segment(1.0);
    assert_refused(
        count(&finite(4.0, 1e-6, 0), pair.domain()),
        ErrorKind::TooLarge,
        &["alpha is 4", "limit of 4"],
    );
    let plain = scheme(|o| o.singularity = Singularity::Power(1.0));
    assert_refused(
        count(&plain, pair.domain()),
        ErrorKind::Divergent,
        &["finite_part"],
    );
    assert_refused(
        count(&scheme(|o| o.finite_part = true), pair.domain()),
        ErrorKind::BadOption,
        &["finite_part", "alpha"],
    );
    assert_refused(
        count(&finite(3.0, 1e-13, 6), pair.domain()),
        ErrorKind::ToleranceUnreachable,
        &["cancel", "digits"],
    );
    let point = Pair::new([Cell::POINT; 2], &[vec![1.0]], &[vec![1.0]]);
    assert_refused(
        count(&finite(1.0, 1e-6, 0), point.domain()),
        ErrorKind::Divergent,
        &["same point"],
    );
}

/// In polar coordinates about a point of a triangle, each edge gives a smooth integral.
fn about_point(triangle: &[Point], point: &[f64], alpha: f64) -> f64 {
    let edge = |v: usize| {
        let (a, b) = (
            minus(&triangle[v], point),
            minus(&triangle[(v + 1) % 3], point),
        );
        let (along, height) = (
            unit(&minus(&b, &a)),
            norm(&cross(&a, &b)) / norm(&minus(&b, &a)),
        );
        let [from, to] = [&a, &b].map(|end| (dot(end, &along) / height).asinh());
        let term = |(t, w): (f64, f64)| {
            let stretch = (from + t * (to - from)).cosh();
            let radius = height * stretch;
            w * (to - from) / stretch
                * if alpha == 2.0 {
                    radius.ln()
                } else {
                    radius.powf(2.0 - alpha) / (2.0 - alpha)
                }
        };
        if height < 1e-12 {
            0.0
        } else {
            sum(legendre(80).into_iter().map(term))
        }
    };
    sum((0..3).map(edge))
}

#[test]
fn a_point_anywhere_on_a_triangle_meets_the_tolerance() {
    let random = &mut Rng::with_seed(15);
    for trial in 0..150 {
        let size = 10f64.powf(random.between(-3.0, 1.0));
        let triangle = Vec::from_iter(
            (0..3).map(|_| Vec::from_iter((0..3).map(|_| size * random.between(-1.0, 1.0)))),
        );
        // Inside, on an edge, and at a vertex.
        let shares = [0, 1, 2].map(|v| {
            if v < trial % 3 {
                0.0
            } else {
                random.between(0.05, 1.0)
            }
        });
        let shares = shares.map(|share| share / sum(shares));
        let point = Vec::from_iter((0..3).map(|c| sum((0..3).map(|v| shares[v] * triangle[v][c]))));
        let (alpha, tolerance) = (
            [2.0, 2.4, 3.0, 4.0, 4.7][trial % 5],
            10f64.powf(random.between(-9.0, -3.0)),
        );
        let exact = about_point(&triangle, &point, alpha);
        let edges = [1, 2].map(|v| minus(&triangle[v], &triangle[0]));
        let width = norm(&cross(&edges[0], &edges[1]))
            / norm(&edges[0])
                .max(norm(&edges[1]))
                .max(norm(&minus(&edges[0], &edges[1])));
        let pair = Pair::new([Cell::POINT, Cell::TRIANGLE], &[point], &triangle);
        let value = integrate(&finite(alpha, tolerance, 0), pair.domain(), |p| {
            p.r().powf(-alpha)
        });
        let scale = exact.abs().max(4.0 * width.powf(2.0 - alpha));
        assert!(
            (value - exact).abs() <= tolerance * scale,
            "trial {trial}: {value} for {exact}"
        );
    }
}

/// A rectangle of 2 by 1 in a slanted plane, with a hanging node.
fn patch() -> Vec<Shape> {
    let square = rows(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]);
    let triangles = [
        [[1.0, 0.0], [2.0, 0.0], [1.0, 0.3]],
        [[2.0, 0.0], [2.0, 1.0], [1.0, 0.3]],
        [[1.0, 0.3], [2.0, 1.0], [1.0, 1.0]],
    ];
    let mut shapes = Vec::from(triangles.map(|triangle| (Cell::TRIANGLE, rows(&triangle))));
    shapes.push((Cell::QUADRILATERAL, square));
    let first = unit(&[0.3, 0.5, 0.7]);
    let second = unit(&cross(&first, &[1.0, 0.2, 0.1]));
    moved(&shapes, |p| {
        Vec::from_iter((0..3).map(|c| p[0] * first[c] + p[1] * second[c] - 0.1))
    })
}

#[test]
fn the_parts_of_a_rectangle_add_up_even_if_rounded() {
    for case in Case::group("finite_part")
        .iter()
        .filter(|case| case.name.starts_with("rectangle"))
    {
        assert_close(
            total(&finite(1.0, 1e-10, 0), &patch(), case.alpha),
            case.value,
            1e-9,
            &case.name,
        );
        for rounding in ROUNDINGS {
            let shapes = Vec::from_iter(
                patch()
                    .iter()
                    .map(|(cell, vertices)| (*cell, rounded(vertices, rounding))),
            );
            for tolerance in [1e-4, 1e-9] {
                let value = total(&finite(1.0, tolerance, 0), &shapes, case.alpha);
                assert_close(
                    value,
                    case.value,
                    4.0 * tolerance + 8.0 * rounding.1,
                    &case.name,
                );
            }
        }
    }
}

#[test]
fn the_unit_of_length_shows_in_a_pair_but_not_in_a_closed_sum() {
    let (scheme, cube) = (finite(1.0, 1e-9, 0), cube_surface([1; 6], 1));
    let small = moved(&cube, |p| p.iter().map(|c| 1e-3 * c).collect());
    // The logarithm's coefficient is twice the perimeter.
    let [whole, tiny] = [&cube, &small].map(|shapes| total(&scheme, &shapes[2..3], 3.0));
    assert_close(1e3 * tiny - whole, -16.0 * 1e-3f64.ln(), 1e-8, "one square");
    let hypersingular = Operator::new(Family::Laplace, Outputs::NORMAL_XY).unwrap();
    let [whole, tiny] = [&cube, &small].map(|shapes| {
        let mesh = mesh(&scheme, shapes);
        sum(
            matrices(&hypersingular, [mesh.space(0); 2], &all_pairs(7, 7))
                .unwrap()
                .concat(),
        )
    });
    assert_close(1e3 * tiny, whole, 1e-7, "the cube");
}

/// On a sphere and a circle the ball that is left out is a cap and an arc, whatever the elements' coordinates.
#[test]
fn the_sphere_and_the_circle_have_their_closed_forms() {
    let corner = |v: usize| {
        vec![
            (0.4 * PI * (v % 5) as f64).cos(),
            (0.4 * PI * (v % 5) as f64).sin(),
        ]
    };
    let polygon = Vec::from_iter((0..5).map(|v| (Cell::INTERVAL, vec![corner(v), corner(v + 1)])));
    let on_sphere = |alpha: f64| {
        2.0 * PI
            * if alpha == 2.0 {
                LN_2
            } else {
                2f64.powf(2.0 - alpha) / (2.0 - alpha)
            }
    };
    let sphere = [2.0, 2.5, 3.0, 4.0].map(|alpha| (alpha, on_sphere(alpha)));
    // The length has the density 2 / sqrt(1 - r² / 4) in r.
    let circle = [(1.0, 4.0 * LN_2), (2.0, 0.0), (3.0, 0.5 * LN_2 - 0.125)];
    let places = rows(&[[0.3, 0.5, 0.7], [1.0, 0.0, 0.4], [1.0, 1.0, 1.0]]);
    for (shapes, values) in [(cube_surface([2; 6], 0), &sphere[..]), (polygon, &circle)] {
        let (curved, dim) = (Curved::new(&shapes, &unit, None), shapes[0].1[0].len());
        for tolerance in [1e-3, 1e-7] {
            let scheme = finite(1.0, tolerance, 0);
            let surface = curved.on(&scheme).unwrap();
            let points = mesh(
                &scheme,
                &point_shapes(&Vec::from_iter(
                    places.iter().map(|place| unit(&place[..dim])),
                )),
            );
            for &(alpha, exact) in values {
                let of = |space, rows| {
                    matrices(
                        &riesz(alpha),
                        [space, surface.space(0)],
                        &all_pairs(rows, shapes.len()),
                    )
                    .unwrap()
                    .concat()
                };
                let with_size = |row: &[f64]| {
                    [
                        sum(row.iter().copied()),
                        sum(row.iter().map(|value| value.abs())),
                    ]
                };
                let mut found =
                    Vec::from_iter(of(points.space(0), 3).chunks(shapes.len()).map(with_size));
                if alpha < dim as f64 + 0.5 {
                    let size = 2.0 * PI * (dim - 1) as f64 / shapes.len() as f64;
                    found.push(with_size(&of(surface.space(0), 1)).map(|value| value / size));
                }
                for [value, size] in found {
                    // Each pair has its own value for a scale, and at least about four.
                    assert!(
                        (value - exact).abs() < tolerance * size.max(4.0),
                        "{dim}-D, alpha {alpha}: {value} for {exact}"
                    );
                }
            }
        }
    }
}
