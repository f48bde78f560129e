//! Kernels that fall as exp(-κ r), and the manual's recipes for those with another second length.

use crate::common::{Between, assert_close, norm, sum};
use crate::support::curved::Curved;
use crate::support::exact::unit;
use crate::support::meshes::{
    Shape, all_pairs, assert_within, cube_surface, custom, for_meshes, matrices, mesh,
    point_shapes, power,
};
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::{assert_refused, count, integrate, rows, scheme, tolerant};
use fastrand::Rng;
use nalgebra::Complex;
use pyraquad::{
    Cell, Contacts, Convention, Custom, Domain, ErrorKind, Family, Operator, Options, Outputs,
    Polytope, Scheme, Singularity,
};
use std::f64::consts::PI;

fn decaying(singularity: Singularity, decay: f64, tolerance: f64) -> Scheme {
    scheme(|o| {
        (o.singularity, o.decay, o.tolerance, o.basis_degree) =
            (singularity, decay, Some(tolerance), 1);
        (o.contacts, o.finite_part) = (
            Contacts::ByGeometry,
            singularity != Singularity::WholePowers,
        );
    })
}

#[test]
fn two_squares_at_a_vertex_cost_the_same_at_any_decay() {
    let (report, mut counts) = (Report::named("unit squares, vertex, decay"), Vec::new());
    for decay in [100.0, 1e4, 1e8] {
        let (scheme, pair) = (
            decaying(Singularity::Power(1.0), decay, report.tolerance()),
            report.pair(),
        );
        let value = integrate(&scheme, pair.domain(), |p| (-decay * p.r()).exp() / p.r());
        assert_close(
            value * (decay / 100.0).powi(3),
            report.value(),
            report.tolerance(),
            decay,
        );
        counts.push(count(&scheme, pair.domain()).unwrap());
    }
    assert!(counts.iter().all(|&count| count < 25_000), "{counts:?}");
}

#[test]
fn a_point_above_a_panel_is_right_relative_to_its_value() {
    let square = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [1.0, 1.0, 0.0],
    ]);
    for decay in [100.0, 1e5] {
        for lengths in [0.0, 1e-3, 1.0, 10.0, 1e3] {
            let pair = Pair::new(
                [Cell::POINT, Cell::QUADRILATERAL],
                &[vec![0.43, 0.51, lengths / decay]],
                &square,
            );
            let scheme = decaying(Singularity::Power(1.0), decay, 1e-7);
            let value = integrate(&scheme, pair.domain(), |p| (-decay * p.r()).exp() / p.r())
                * decay
                / (2.0 * PI);
            assert!(
                (value - (-lengths).exp()).abs() <= 1e-7 * (-lengths).exp().max(1e-7),
                "{decay}, {lengths}: {value}"
            );
            assert!(count(&scheme, pair.domain()).unwrap() < 10_000);
        }
    }
}

#[test]
fn every_singularity_may_decay() {
    const EULER: f64 = 0.5772156649015329;
    let (ends, decay) = (rows(&[[0.0], [1.0]]), 300.0f64);
    let pair = Pair::new([Cell::INTERVAL; 2], &ends, &ends);
    // Twice the Laplace transform of (1 - r) times the kernel.
    let log = decay.ln() + EULER;
    let cases = [
        (Singularity::WholePowers, 1.0 / decay - decay.powi(-2)),
        (
            Singularity::Power(0.5),
            (PI / decay).sqrt() * (1.0 - 0.5 / decay),
        ),
        (
            Singularity::Log,
            -log / decay - (1.0 - log) / (decay * decay),
        ),
        (Singularity::Power(1.0), -log - 1.0 / decay),
        (Singularity::Power(2.0), decay * (log - 1.0) + log),
    ];
    for (singularity, half) in cases {
        let value = integrate(&decaying(singularity, decay, 1e-9), pair.domain(), |p| {
            (-decay * p.r()).exp()
                * match singularity {
                    Singularity::Power(alpha) => p.r().powf(-alpha),
                    Singularity::Log => p.r().ln(),
                    _ => 1.0,
                }
        });
        assert_close(value, 2.0 * half, 1e-9, format!("{singularity:?}"));
    }
}

/// The unit square as triangles about an inner point, one of them cut at a hanging node.
fn cut_square(random: &mut Rng) -> Vec<Shape> {
    let (centre, along) = (
        vec![random.between(0.05, 0.5), random.between(0.1, 0.9), 0.0],
        random.between(0.2, 0.8),
    );
    let corners = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [1.0, 1.0, 0.0],
        [0.0, 1.0, 0.0],
    ]);
    let hanging = Vec::from_iter(centre.iter().map(|c| along * c));
    let fan = (1..4).map(|v| [&corners[v], &corners[(v + 1) % 4], &centre]);
    let all = fan.chain([
        [&corners[0], &corners[1], &hanging],
        [&hanging, &corners[1], &centre],
    ]);
    all.map(|vertices| (Cell::TRIANGLE, vertices.map(Vec::clone).into()))
        .collect()
}

#[test]
fn the_mesh_call_serves_lossy_conductors_and_screening() {
    let random = &mut Rng::with_seed(4);
    for (re, im, tolerance) in [
        (0.0, 30.0, 1e-7),
        (30.0, 30.0, 1e-4),
        (1e3, 1e3, 1e-6),
        (0.0, 1e6, 1e-5),
        (200.0, 60.0, 1e-3),
    ] {
        let (scheme, shapes) = (for_meshes(tolerance, Convention::Basix), cut_square(random));
        let (mesh, pairs) = (mesh(&scheme, &shapes), all_pairs(5, 5));
        let built_in = Operator::new(Family::Helmholtz(re, im), Outputs::VALUE).unwrap();
        let all = matrices(&built_in, [mesh.space(1); 2], &pairs)
            .unwrap()
            .concat();
        let mut found =
            vec![[0, 1].map(|part| 4.0 * PI * sum(all[part..].iter().step_by(2).copied()))];
        if re == 0.0 {
            let mut declared = Custom::new(vec![power(1.0, false)]);
            declared.decay = im;
            let own = custom(declared, move |site, _| {
                (-im * norm(&site.z)).exp() / norm(&site.z)
            });
            found.push([
                sum(matrices(&own, [mesh.space(0); 2], &pairs).unwrap().concat()),
                0.0,
            ]);
        }
        // In polar coordinates over x - y, up to terms in exp(-κ).
        let length = Complex::new(im, -re).inv();
        let exact = length * (2.0 * PI) - length * length * 8.0 + length * length * length * 4.0;
        for value in found {
            assert_within(
                &value,
                &[exact.re, exact.im],
                tolerance * 2.0 * PI / im,
                format!("k = {re} + {im} i"),
            );
        }
    }
}

#[test]
fn a_sphere_has_its_closed_form() {
    let scheme = for_meshes(1e-6, Convention::Basix);
    let surface = Curved::new(&cube_surface([2; 6], 0), &unit, None)
        .on(&scheme)
        .unwrap();
    let point = mesh(&scheme, &point_shapes(&[unit(&[0.01, 0.5, 0.7])]));
    for decay in [3.0, 12.0, 50.0, 1e4] {
        let screened = Operator::new(Family::Helmholtz(0.0, decay), Outputs::VALUE).unwrap();
        for (space, size) in [(point.space(0), 1.0), (surface.space(0), PI / 6.0)] {
            let value = sum(
                matrices(&screened, [space, surface.space(0)], &all_pairs(1, 24))
                    .unwrap()
                    .concat(),
            );
            assert_close(
                value,
                -size * (-2.0 * decay).exp_m1() / (2.0 * decay),
                1e-6,
                decay,
            );
        }
    }
}

#[test]
fn a_decay_without_meaning_is_refused() {
    let with = |decay: f64, homogeneous: bool| {
        let mut options = Options::default();
        (options.singularity, options.decay, options.homogeneous) =
            (Singularity::Power(1.0), decay, homogeneous);
        Scheme::new(options)
    };
    for decay in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(with(decay, false), ErrorKind::BadOption, &["decay"]);
    }
    assert_refused(
        with(1.0, true),
        ErrorKind::BadOption,
        &["homogeneous", "decay"],
    );
    let steep = decaying(Singularity::Power(1.0), 1e200, 1e-6);
    assert_refused(
        count(&steep, Pair::simplices(2, 2).domain()),
        ErrorKind::TooLarge,
        &["decay", "1e12"],
    );
}

#[test]
fn a_thin_wire_is_lifted_by_its_radius() {
    let report = Report::named("thin-wire");
    let lifted = |side: usize, height: f64| {
        Vec::from_iter(
            report
                .pair()
                .points(side)
                .iter()
                .map(|p| [&p[..], &[height]].concat()),
        )
    };
    let pair = Pair::new([Cell::INTERVAL; 2], &lifted(0, 0.0), &lifted(1, 1e-4));
    let value = integrate(
        &tolerant(Singularity::Power(1.0), 1e-11),
        pair.domain(),
        |p| 1.0 / p.r(),
    );
    assert_close(value, report.value(), 1e-11, report.name());
}

#[test]
fn a_ring_near_its_axis_is_cut_at_its_radius() {
    let report = Report::named("ring kernel");
    let (pair, tolerance) = (report.pair(), report.tolerance());
    let (point, ends) = (pair.points(0), pair.points(1));
    let scheme = scheme(|o| {
        (o.singularity, o.tolerance, o.basis_degree, o.contacts) =
            (Singularity::Log, Some(tolerance), 8, Contacts::ByGeometry)
    });
    let [radius, level] = point[0][..] else {
        unreachable!()
    };
    let cuts = [ends[0][1], level - radius, level + radius, ends[1][1]];
    let part = |levels: &[f64]| {
        let pair = Pair::new(
            [Cell::POINT, Cell::INTERVAL],
            &point,
            &rows(&[[radius, levels[0]], [radius, levels[1]]]),
        );
        integrate(&scheme, pair.domain(), |p| {
            // K(m) / sqrt(s) is π / 2 over the arithmetic-geometric mean of the least and the greatest distance.
            let distances = [p.r(), (p.x[0] + p.y[0]).hypot(p.diff[1])];
            2.0 * PI * p.y[0]
                / (0..12).fold(distances, |[a, b], _| [0.5 * (a + b), (a * b).sqrt()])[0]
        })
    };
    assert_close(
        sum(cuts.windows(2).map(part)),
        report.value(),
        tolerance,
        report.name(),
    );
}

#[test]
fn three_factors_of_the_direction_need_a_tenth_of_the_tolerance() {
    let report = Report::named("collocation at a vertex, three");
    let [vertices, point] = ["x", "y"].map(|side| report.points(side));
    let polytope = &Polytope::new(3, &[0, 1, 2], &vertices.concat()).unwrap();
    let scheme = scheme(|o| {
        (o.singularity, o.tolerance, o.basis_degree) =
            (Singularity::Power(1.0), Some(0.1 * report.tolerance()), 2)
    });
    let domain = Domain::Singular {
        polytope,
        points: &point[0],
    };
    let value = integrate(&scheme, domain, |p| {
        let second = p.x[0] - p.x[1] * vertices[2][0] / vertices[2][1];
        (2.0 * (2.0 * second - 1.0).powi(2) - 1.0) * p.diff[1].powi(3) / p.r().powi(4)
    });
    assert_within(
        &[value],
        &[report.value()],
        report.tolerance() * integrate(&scheme, domain, |p| 1.0 / p.r()),
        report.name(),
    );
}
