//! A tolerance on elements that are not affine.

use crate::common::random::Random;
use crate::common::{assert_close, dot};
use crate::support::cells::{cell_pairs, corners, map};
use crate::support::exact::cell_rule;
use crate::support::pairs::{Pair, contacts};
use crate::support::shapes::{lifted, rotation};
use crate::support::{
    Point, Sample, assert_refused, count, integrate, integrate_streamed, minus, rows, scheme,
    tolerant,
};
use crate::tolerance::{COULOMB, energy};
use pyraquad::{Cell, ErrorKind};

#[test]
fn a_pyramid_over_a_saddle_is_refused() {
    let mut vertices = corners(Cell::PYRAMID);
    vertices[3][2] = 0.1;
    let pair = Pair::new([Cell::PYRAMID; 2], &vertices, &vertices);
    assert_refused(
        count(&tolerant(COULOMB, 1e-4), pair.domain()),
        ErrorKind::ToleranceUnreachable,
        &["pyramid", "flat"],
    );
}

#[test]
fn warped_elements_that_cross_are_refused() {
    let mut random = Random::new(5);
    for cells in cell_pairs().filter(|cells| {
        cells
            .iter()
            .all(|&cell| cell.dim() > 1 && cell != Cell::PYRAMID)
    }) {
        let [x, y] = cells.map(|cell| {
            let turn = rotation(3, 3, &mut random);
            let warp = |p: &Point| turn(&[p[0], p[1], p[2] + 0.2 * p[0] * p[1]]);
            let vertices: Vec<_> = lifted(&corners(cell), 0.0).iter().map(warp).collect();
            let inner = map(cell, &vertices, &[0.2, 0.3, 0.25][..cell.dim()]);
            vertices
                .iter()
                .map(|vertex| minus(vertex, &inner))
                .collect::<Vec<_>>()
        });
        for tolerance in [None, Some(1e-3)] {
            let scheme = scheme(|o| o.tolerance = tolerance);
            assert_refused(
                scheme.stream(Pair::new(cells, &x, &y).domain()),
                ErrorKind::Overlap,
                &["near"],
            );
        }
    }
}

#[test]
fn a_pyramid_over_a_trapezoid_is_the_same_as_its_hull() {
    let (scheme, mut random) = (tolerant(COULOMB, 1e-5), Random::new(6));
    for other in [Cell::TRIANGLE, Cell::QUADRILATERAL, Cell::PYRAMID] {
        for gluing in contacts([Cell::PYRAMID, other], &mut random) {
            // A projective map keeps every face flat.
            let pair = gluing
                .place(&mut random)
                .moved(|p| p.iter().map(|c| c / (1.0 + 0.1 * p[0])).collect());
            assert_close(
                energy(&scheme, pair.domain()),
                energy(&scheme, pair.hulls().domain()),
                1e-5,
                format_args!("{pair:?}"),
            );
        }
    }
}

#[test]
fn a_thin_trapezoid_with_linear_functions_is_the_same_as_its_hull() {
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (COULOMB, Some(1e-7), 1));
    let vertices = rows(&[[0.0, 0.0], [1.0, 0.0], [0.0, 0.01], [0.1, 0.01]]);
    let pair = Pair::new([Cell::QUADRILATERAL; 2], &vertices, &vertices);
    let expected = integrate(&scheme, pair.hulls().domain(), |p| dot(&p.x, &p.y) / p.r());
    // The reference points have to be right too.
    let at = |u: &[f64]| map(Cell::QUADRILATERAL, &vertices, u);
    let value = integrate(&scheme, pair.domain(), |p: &Sample| {
        dot(&at(&p.ref_x), &at(&p.ref_y)) / p.r()
    });
    assert_close(value, expected, 1e-7, "trapezoid");
}

#[test]
fn a_twisted_sliver_is_the_sum_of_its_halves() {
    let scheme = tolerant(COULOMB, 1e-6);
    let strip = |from: f64, to: f64| {
        rows(&[
            [from, 0.0, 0.0],
            [to, 0.0, 0.0],
            [from, 1e-3, 0.02 * from],
            [to, 1e-3, 0.02 * to],
        ])
    };
    let pair = |x: &[Point], y: &[Point]| Pair::new([Cell::QUADRILATERAL; 2], x, y);
    let [whole, near, far] = [strip(0.0, 1.0), strip(0.0, 0.5), strip(0.5, 1.0)];
    let parts = [[&near, &near], [&near, &far], [&far, &near], [&far, &far]];
    let sum = parts
        .iter()
        .map(|[x, y]| energy(&scheme, pair(x, y).domain()))
        .sum();
    assert_close(
        energy(&scheme, pair(&whole, &whole).domain()),
        sum,
        2e-6,
        "sliver",
    );
    assert!(count(&scheme, pair(&whole, &whole).domain()).unwrap() < 500_000);
}

#[test]
fn a_hexahedron_with_a_spike_is_planned() {
    let mut spiked = corners(Cell::HEXAHEDRON);
    spiked[5][2] = 16.0;
    let beside: Vec<_> = corners(Cell::HEXAHEDRON)
        .iter()
        .map(|p| minus(p, &[-2.0, 0.0, 0.0]))
        .collect();
    let pair = Pair::new([Cell::HEXAHEDRON; 2], &spiked, &beside);
    let volume = integrate_streamed(&tolerant(COULOMB, 1e-2), pair.domain(), |_| 1.0);
    assert_close(volume, 1.0 + 15.0 / 4.0, 1e-2, "spike");
}

#[test]
fn a_slight_saddle_has_its_area_from_afar() {
    for height in [0.003, 0.01, 0.03, 0.1] {
        let saddle = rows(&[
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [1.0, 1.0, height],
        ]);
        let pair = Pair::new(
            [Cell::QUADRILATERAL, Cell::POINT],
            &saddle,
            &rows(&[[1e12, 0.0, 0.0]]),
        );
        let element = |(u, w): &(Point, f64)| w * (1.0 + height * height * dot(u, u)).sqrt();
        let area: f64 = cell_rule(Cell::QUADRILATERAL, 12).iter().map(element).sum();
        for digits in 4..22 {
            let tolerance = 10f64.powf(-0.5 * f64::from(digits));
            assert_close(
                energy(&tolerant(COULOMB, tolerance), pair.domain()),
                area / (1e12 - 0.5),
                tolerance,
                height,
            );
        }
    }
}
