//! One polytope with a singular plane or point.

use crate::common::{assert_close, dot, norm, sum};
use crate::support::cells::corners;
use crate::support::exact::{polygon_potential, tetrahedron_potential};
use crate::support::pairs::Pair;
use crate::support::shapes::{
    centre, cross_polytope, hull, lifted, polygon, rotation, sphere, triangulation, volume,
};
use crate::support::{
    Point, Sample, assert_refused, count, fixed, integrate, minus, rows, samples, scheme,
};
use fastrand::Rng;
use pyraquad::{Cell, Domain, ErrorKind, Scheme, Singularity};

#[track_caller]
pub fn singular_integral(
    scheme: &Scheme,
    vertices: &[Point],
    singular: &[Point],
    f: impl FnMut(&Sample) -> f64,
) -> f64 {
    let (polytope, points) = (&hull(vertices).unwrap(), &singular.concat());
    integrate(scheme, Domain::Singular { polytope, points }, f)
}

fn power(alpha: f64, degree: u32, angular: u32) -> Scheme {
    scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) =
            (Singularity::Power(alpha), degree, Some(angular))
    })
}

#[test]
fn the_double_pyramid_has_four_pyramids_in_two_hulls() {
    let vertices = cross_polytope(3);
    let polytope = &hull(&vertices).unwrap();
    // Three vertices span the plane as well as four do.
    for given in [3, 4] {
        let (scheme, points) = (power(0.6, 3, 3), &vertices[..given].concat());
        let domain = Domain::Singular { polytope, points };
        let pieces = scheme.pieces(domain).unwrap();
        assert_eq!(pieces.len(), 2);
        assert_eq!(pieces[0].face_x[0] + pieces[1].face_x[0], 4 + 5);
        for piece in &pieces {
            assert_eq!(
                (
                    piece.path_count,
                    piece.apex.len(),
                    piece.apex_dim,
                    piece.base_dim
                ),
                (2, 4, Some(2), 0)
            );
            assert_close(piece.volume, 2.0 / 3.0, 1e-14, "the volume");
            assert_close(piece.jacobian, 1.0, 1e-14, "the Jacobian");
        }
        // The section at height z has the area 2 (1 - z)^2, and x^2 sums to (1 - z)^4 / 3 on it.
        let beta = |n: u32| {
            (1..=n)
                .map(|k| f64::from(k) / (0.4 + f64::from(k)))
                .product::<f64>()
                / 0.4
        };
        let value = integrate(&scheme, domain, |p| {
            (1.0 + p.x[0] * p.x[0] + p.x[2]) * p.r().powf(-0.6)
        });
        assert_close(
            value,
            4.0 * beta(2) + 2.0 / 3.0 * beta(4),
            1e-14,
            "the integral",
        );
        for p in samples(&scheme, domain) {
            let misses = [
                minus(&p.y, &[p.x[0], p.x[1], 0.0]),
                minus(&p.diff, &[0.0, 0.0, p.x[2]]),
            ];
            assert!(norm(&misses.concat()) < 1e-15, "{p:?}");
        }
    }
}

#[test]
fn faces_and_diagonals_of_a_cube_are_singular_sets() {
    let turn = rotation(3, 5, &mut Rng::with_seed(1));
    let cube: Vec<_> = corners(Cell::HEXAHEDRON).iter().map(|p| turn(p)).collect();
    let on = |set: &[usize], alpha: f64| {
        let set: Vec<_> = set.iter().map(|&v| cube[v].clone()).collect();
        singular_integral(&power(alpha, 0, 44), &cube, &set, |p| p.r().powf(-alpha))
    };
    assert_close(on(&[1, 3, 5], 0.5), 2.0, 1e-13, "a face");
    assert_close(on(&[6, 2], 1.0), 2.0 * 1f64.asinh(), 1e-13, "an edge");
    assert_close(
        on(&[0, 3, 4, 7], 0.5),
        8.0 / 3.0 * 2f64.powf(0.25),
        1e-13,
        "a diagonal plane",
    );
    assert_close(on(&[0, 7], -2.0), 1.0 / 6.0, 1e-13, "the long diagonal");
    let corner = 1.5 * (2.0 + 3f64.sqrt()).ln() - std::f64::consts::FRAC_PI_4;
    assert_close(on(&[5], 1.0), corner, 1e-13, "a corner");
}

#[test]
fn with_no_singular_set_it_is_a_plain_rule() {
    let scheme = fixed(Singularity::Power(1.0), 3);
    for dim in 1..=4 {
        let cube = Pair::cubes(dim, dim).points(0);
        let domain = Domain::Singular {
            polytope: &hull(&cube).unwrap(),
            points: &[],
        };
        // A rule of degree 1 has one point on each simplex.
        let simplices = count(&fixed(Singularity::Power(1.0), 1), domain).unwrap();
        assert_eq!(simplices, (1..=dim).product::<usize>());
        let pieces = scheme.pieces(domain).unwrap();
        assert!(pieces.iter().all(|piece| piece.apex_dim.is_none()));
        let value = singular_integral(&scheme, &cube, &[], |p| p.x[dim - 1].powi(3) + p.x[0]);
        assert_close(value, 0.75, 1e-14, dim);
    }
    let ball = sphere(4, 12, &mut Rng::with_seed(2));
    assert_close(
        singular_integral(&scheme, &ball, &[], |_| 1.0),
        volume(&ball),
        1e-13,
        "a ball",
    );
}

#[test]
fn a_point_may_lie_anywhere_in_or_on_a_polygon() {
    let mut random = Rng::with_seed(3);
    let turn = rotation(3, 3, &mut random);
    let place = |points: &[Point], height| -> Vec<Point> {
        lifted(points, height).iter().map(|p| turn(p)).collect()
    };
    let plane = polygon(6, &mut random);
    let vertices = place(&plane, 1.0);
    let mut points = place(
        &[
            plane[2].clone(),
            centre(&plane[..2]),
            vec![0.0, 0.0],
            vec![0.2, -0.3],
            vec![3.0, 0.0],
        ],
        1.0,
    );
    points.extend(place(&rows(&[[0.1, 0.1]]), 2.5));
    for singularity in [Singularity::Power(1.0), Singularity::WholePowers] {
        for point in points.chunks(1) {
            let value = singular_integral(&fixed(singularity, 60), &vertices, point, |p| {
                assert!(
                    norm(&minus(&p.y, &point[0])) < 1e-15
                        && norm(&minus(&minus(&p.x, &p.y), &p.diff)) < 1e-14
                );
                p.r().recip()
            });
            assert_close(
                value,
                polygon_potential(&vertices, &point[0]),
                1e-12,
                format_args!("{point:?}"),
            );
        }
    }
}

#[test]
fn a_point_may_lie_anywhere_in_or_on_a_solid() {
    let vertices = sphere(3, 8, &mut Rng::with_seed(4));
    let simplices = triangulation(&vertices);
    let mut points: Vec<_> = (1..=4)
        .map(|count| centre(&simplices[0][..count]))
        .collect();
    points.extend([centre(&vertices), vec![0.0, 3.0, 0.0]]);
    for point in points.chunks(1) {
        let value = singular_integral(&power(1.0, 0, 90), &vertices, point, |p| p.r().recip());
        let expected = sum(simplices
            .iter()
            .map(|simplex| tetrahedron_potential(simplex, &point[0])));
        assert_close(value, expected, 1e-8, format_args!("{point:?}"));

        let exact = scheme(|o| {
            (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(-2.0), 1, Some(3))
        });
        let f = |p: &Sample| (2.0 + p.x[0]) * dot(&minus(&p.x, &point[0]), &minus(&p.x, &point[0]));
        assert_close(
            singular_integral(&exact, &vertices, point, f),
            singular_integral(&exact, &vertices, &[], f),
            1e-13,
            "exactness",
        );
    }
}

#[test]
fn a_log_at_a_point_of_a_segment() {
    let primitive = |t: f64| if t == 0.0 { 0.0 } else { t * t.ln() - t };
    for at in [0.0, 0.3, 2.0] {
        let value = singular_integral(
            &fixed(Singularity::Log, 2),
            &rows(&[[0.0], [2.0]]),
            &[vec![at]],
            |p| p.r().ln(),
        );
        assert_close(value, primitive(at) + primitive(2.0 - at), 1e-13, at);
    }
}

#[test]
fn a_set_that_breaks_the_papers_assumption_is_refused() {
    let cube = corners(Cell::HEXAHEDRON);
    let polytope = &hull(&cube).unwrap();
    let attempt =
        |alpha, points: &[f64]| count(&power(alpha, 1, 1), Domain::Singular { polytope, points });
    let through = |set: &[usize]| {
        set.iter()
            .flat_map(|&v| cube[v].clone())
            .collect::<Vec<_>>()
    };
    assert_refused(
        attempt(0.5, &through(&[0, 1, 2, 4])),
        ErrorKind::BadSingularSet,
        &["whole"],
    );
    assert_refused(
        attempt(0.5, &[0.0, 0.0, 0.0, 0.5, 0.5, 0.5]),
        ErrorKind::BadSingularSet,
        &["point 1"],
    );
    assert_refused(
        attempt(0.5, &[0.0, f64::NAN, 0.0]),
        ErrorKind::NotFinite,
        &["NaN"],
    );
    assert_refused(attempt(0.5, &[0.0, 0.0]), ErrorKind::BadArgument, &["2"]);
    assert_refused(
        attempt(1.0, &through(&[0, 1, 2])),
        ErrorKind::Divergent,
        &["1"],
    );
    assert_refused(
        attempt(2.0, &through(&[0, 7])),
        ErrorKind::Divergent,
        &["2"],
    );
    assert_refused(attempt(3.0, &[0.5, 0.5, 0.2]), ErrorKind::Divergent, &["3"]);
    assert!(attempt(3.0, &[0.5, 0.5, -0.2]).is_ok());

    // The plane through both tips and one vertex of a triangle cuts the edge across from it.
    let tips = rows(&[[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]);
    let vertices = [tips, lifted(&polygon(3, &mut Rng::with_seed(5)), 0.0)].concat();
    let (polytope, points) = (&hull(&vertices).unwrap(), &vertices[..3].concat());
    assert_refused(
        count(&power(0.5, 1, 1), Domain::Singular { polytope, points }),
        ErrorKind::BadSingularSet,
        &["[103, 104]"],
    );
}
