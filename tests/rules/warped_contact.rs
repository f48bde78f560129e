//! Warped elements that meet in any way.

use crate::common::{Between, assert_close, dot, sum};
use crate::support::cells::{corners, faces, map};
use crate::support::exact::{cross, integral, unit};
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::shapes::rotation;
use crate::support::{
    Point, Sample, assert_refused, by_geometry, count, integrate, integrate_streamed, minus, rows,
    tolerant,
};
use fastrand::Rng;
use pyraquad::{Cell, ErrorKind, Singularity};
use std::f64::consts::TAU;

const QUAD: Cell = Cell::QUADRILATERAL;
const NEWTON: Singularity = Singularity::Power(1.0);

/// The reference cell about the origin in space, with every vertex moved.
fn warped(cell: Cell, by: f64, random: &mut Rng) -> Vec<Point> {
    let moved = |p: Point| {
        (0..3)
            .map(|c| p.get(c).map_or(0.0, |c| c - 0.5) + random.between(-by, by))
            .collect()
    };
    corners(cell).into_iter().map(moved).collect()
}

/// The image of a cube of this size in the reference cell.
fn child(cell: Cell, parent: &[Point], from: &[f64], size: f64) -> Vec<Point> {
    let corner = |u: &Point| {
        map(
            cell,
            parent,
            &u.iter()
                .zip(from)
                .map(|(u, from)| from + size * u)
                .collect::<Point>(),
        )
    };
    corners(cell).iter().map(corner).collect()
}

fn children(cell: Cell, parent: &[Point]) -> Vec<Vec<Point>> {
    let at = |corner: &Point| {
        child(
            cell,
            parent,
            &corner.iter().map(|c| 0.5 * c).collect::<Point>(),
            0.5,
        )
    };
    corners(cell).iter().map(at).collect()
}

fn normal(quad: &[Point], u: &[f64]) -> Point {
    let tangent = |a: [f64; 2], b: [f64; 2]| minus(&map(QUAD, quad, &b), &map(QUAD, quad, &a));
    unit(&cross(
        &tangent([0.0, u[1]], [1.0, u[1]]),
        &tangent([u[0], 0.0], [u[0], 1.0]),
    ))
}

/// The double layer of a hexahedron's boundary, integrated over an element.
fn solid_angle(
    hexahedron: &[Point],
    (cell, x): (Cell, &[Point]),
    singularity: Singularity,
    tolerance: f64,
) -> f64 {
    let scheme = by_geometry(singularity, tolerance);
    let squares = faces(Cell::HEXAHEDRON)
        .into_iter()
        .filter(|face| face.vertices.len() == 4);
    sum(squares.map(|face| {
        let quad: Vec<_> = face
            .vertices
            .iter()
            .map(|&v| hexahedron[v].clone())
            .collect();
        let out = dot(&normal(&quad, &[0.5; 2]), &map(QUAD, &quad, &[0.5; 2])).signum();
        let kernel = |p: &Sample| -out * dot(&normal(&quad, &p.ref_y), &p.diff) / p.r().powi(3);
        integrate(&scheme, Pair::new([cell, QUAD], x, &quad).domain(), kernel)
    }))
}

#[test]
fn collocation_on_warped_panels_from_real_meshes_is_right() {
    // The first value is from graded Gauss rules about the point on the bilinear patch.
    let five_decimals = Report::named("collocation at the centre of a quadrilateral printed");
    let sphere = Report::named("centre of a warped quadrilateral");
    for (report, exact) in [(&five_decimals, 1.781991617249), (&sphere, sphere.value())] {
        let value = integrate(&by_geometry(NEWTON, 1e-10), report.pair().domain(), |p| {
            p.r().recip()
        });
        assert_close(value, exact, 1e-10, report.name());
    }
}

#[test]
fn gauss_identity_holds_on_in_and_off_warped_panels() {
    let mut random = Rng::with_seed(1);
    for _ in 0..3 {
        let hexahedron = warped(Cell::HEXAHEDRON, 0.12, &mut random);
        let u = [random.between(0.1, 0.9), random.between(0.1, 0.9)];
        for (height, angle) in [(0.0, TAU), (1e-6, 2.0 * TAU), (-1e-6, 0.0)] {
            let point = [map(Cell::HEXAHEDRON, &hexahedron, &[u[0], u[1], height])];
            let value = solid_angle(
                &hexahedron,
                (Cell::POINT, &point),
                Singularity::WholePowers,
                1e-8,
            );
            assert!((value - angle).abs() < 1e-6, "{value} at {height}");
        }
        // It lies in one face and has hanging nodes with two others.
        let part = child(QUAD, &hexahedron[..4], &[0.0, 0.0], 0.6);
        let value = solid_angle(&hexahedron, (QUAD, &part), Singularity::WholePowers, 1e-7);
        assert_close(
            value,
            TAU * integral(QUAD, &part, |_| 1.0),
            1e-6,
            "a part of a face",
        );
    }
}

#[test]
fn children_sum_to_what_their_parent_gives_by_ids() {
    let mut random = Rng::with_seed(2);
    for (cell, tolerance) in [(QUAD, 1e-9), (Cell::HEXAHEDRON, 1e-3)] {
        let parent = warped(cell, 0.1, &mut random);
        let energy = |scheme, y: &[Point]| {
            integrate_streamed(scheme, Pair::new([cell; 2], &parent, y).domain(), |p| {
                p.r().recip()
            })
        };
        let (scheme, tighter) = (
            by_geometry(NEWTON, tolerance),
            tolerant(NEWTON, 0.01 * tolerance),
        );
        let total = sum(children(cell, &parent).iter().map(|y| energy(&scheme, y)));
        assert_close(total, energy(&tighter, &parent), tolerance, cell);
    }
}

#[test]
fn panels_that_cross_along_a_curve_are_filled_and_add_up() {
    let mut random = Rng::with_seed(3);
    let f = |p: &[f64]| (p[0] - 0.5 * p[1] + p[2]).exp();
    for alpha in [1.0, 2.5] {
        let (x, turn) = (warped(QUAD, 0.12, &mut random), rotation(3, 3, &mut random));
        let y: Vec<_> = warped(QUAD, 0.12, &mut random)
            .iter()
            .map(|p| turn(p))
            .collect();
        let value = |x: &[Point], y: &[Point], alpha: f64, g: &dyn Fn(&Sample) -> f64| {
            let scheme = by_geometry(Singularity::Power(alpha), 1e-7);
            integrate_streamed(&scheme, Pair::new([QUAD; 2], x, y).domain(), |p| {
                g(p) * p.r().powf(-alpha)
            })
        };
        // A wrong Jacobian of the bent pieces would show in a smooth integrand.
        let exact = integral(QUAD, &x, f) * integral(QUAD, &y, f);
        assert_close(
            value(&x, &y, 0.0, &|p| f(&p.x) * f(&p.y)),
            exact,
            1e-6,
            "smooth",
        );
        let total = sum(children(QUAD, &y)
            .iter()
            .map(|part| value(part, &x, alpha, &|_| 1.0)));
        assert_close(value(&x, &y, alpha, &|_| 1.0), total, 1e-7, alpha);
    }
}

#[test]
fn a_segment_through_a_warped_surface_counts_its_length_inside() {
    let hexahedron = warped(Cell::HEXAHEDRON, 0.12, &mut Rng::with_seed(4));
    let [inside, on] =
        [[0.4, 0.5, 0.6], [0.3, 0.7, 0.0]].map(|u| map(Cell::HEXAHEDRON, &hexahedron, &u));
    let step = minus(&on, &inside);
    let ends = [
        inside,
        on.iter().zip(&step).map(|(on, step)| on + step).collect(),
    ];
    let value = solid_angle(
        &hexahedron,
        (Cell::INTERVAL, &ends),
        Singularity::Power(2.0),
        1e-9,
    );
    assert_close(
        value,
        2.0 * TAU * dot(&step, &step).sqrt(),
        1e-8,
        "the half inside",
    );
}

#[test]
fn a_point_in_a_warped_solid_gets_a_rule_of_its_volume() {
    let mut random = Rng::with_seed(5);
    for cell in [Cell::HEXAHEDRON, Cell::PRISM, Cell::PYRAMID] {
        let vertices = warped(cell, 0.08, &mut random);
        let at = map(cell, &vertices, &[0.3, 0.25, 0.2]);
        let pair = Pair::new([Cell::POINT, cell], std::slice::from_ref(&at), &vertices);
        let value = integrate(
            &by_geometry(Singularity::Power(-2.0), 1e-9),
            pair.domain(),
            |p| p.r().powi(2),
        );
        let exact = integral(cell, &vertices, |p| dot(&minus(p, &at), &minus(p, &at)));
        assert_close(value, exact, 1e-9, cell);
    }
}

#[test]
fn warped_solids_that_overlap_are_refused_at_a_tight_tolerance() {
    let mut random = Rng::with_seed(6);
    let x = warped(Cell::HEXAHEDRON, 0.1, &mut random);
    let y = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.1, 0.0],
        [0.0, 1.0, 0.2],
        [0.1, 0.0, 1.0],
    ]);
    let pair = Pair::new([Cell::HEXAHEDRON, Cell::TETRAHEDRON], &x, &y);
    let outcome = count(&by_geometry(NEWTON, 1e-9), pair.domain());
    assert_refused(
        outcome,
        ErrorKind::ToleranceUnreachable,
        &["curved set", "simplices"],
    );
}
