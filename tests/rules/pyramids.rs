//! A tolerance on pyramids whose base is not a parallelogram.

use crate::common::{Between, assert_close, sum};
use crate::support::cells::{CELLS, corners, faces, map};
use crate::support::exact::integral;
use crate::support::pairs::{Pair, contacts, gluings, on_cells};
use crate::support::shapes::lifted;
use crate::support::{
    Point, Sample, assert_refused, count, integrate_streamed, rows, scheme, tolerant,
};
use crate::tolerance::{COULOMB, energy, known};
use crate::warped::assert_on_its_cells;
use fastrand::Rng;
use pyraquad::{Cell, ErrorKind};

#[test]
fn a_warped_pyramid_has_its_moments_in_every_contact() {
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (COULOMB, Some(1e-3), 1));
    let (mut random, mut seen) = (Rng::with_seed(7), Vec::new());
    for (index, other) in CELLS.into_iter().enumerate().skip(1) {
        let mut cells = [Cell::PYRAMID, other];
        cells.rotate_left(index % 2);
        for gluing in gluings(cells) {
            let pair = gluing.place(&mut random);
            let kind = on_cells!(scheme, contact, pair).unwrap().type_id;
            if seen.contains(&kind) {
                continue;
            }
            seen.push(kind);
            let twist = |p: &[f64]| p[0] * p[1] + 0.5 * p[1] * p[2] - 0.7 * p[0] * p[2];
            let pair = pair.moved(|p| {
                (0..3)
                    .map(|c| p[c] + [0.01, -0.02, 0.04][c] * twist(p))
                    .collect()
            });
            let f = |p: &[f64]| 1.0 + 0.1 * (p[0] - p[1] + p[2]);
            let expected = [0, 1].map(|side| integral(cells[side], &pair.points(side), f));
            let value = integrate_streamed(&scheme, pair.domain(), |p| f(&p.x) * f(&p.y));
            assert_close(
                value,
                expected[0] * expected[1],
                1e-3,
                format_args!("{pair:?}"),
            );
            assert_on_its_cells(&scheme, &pair);
        }
    }
    assert!(seen.len() > 40, "{} types", seen.len());
}

#[test]
fn warped_pyramids_and_a_hexahedron_add_up_to_a_cube() {
    // A saddle cuts the cube in two. The upper part is six pyramids from a point in it.
    let cube = corners(Cell::HEXAHEDRON);
    let (mut lower, mut upper) = (cube.clone(), cube);
    for (v, height) in [0.3, 0.45, 0.5, 0.25].into_iter().enumerate() {
        (lower[4 + v][2], upper[v][2]) = (height, height);
    }
    let mut parts = vec![(Cell::HEXAHEDRON, lower)];
    for face in faces(Cell::HEXAHEDRON)
        .iter()
        .filter(|face| face.vertices.len() == 4)
    {
        let base = face.vertices.iter().map(|&v| upper[v].clone());
        parts.push((Cell::PYRAMID, base.chain([vec![0.5, 0.45, 0.7]]).collect()));
    }
    let scheme = tolerant(COULOMB, 1e-6);
    let pairs = (0..parts.len()).flat_map(|a| (0..=a).map(move |b| (a, b)));
    let total = sum(pairs.map(|(a, b)| {
        let pair = Pair::new([parts[a].0, parts[b].0], &parts[a].1, &parts[b].1);
        energy(&scheme, pair.domain()) * if a == b { 1.0 } else { 2.0 }
    }));
    assert_close(
        total,
        known("3-cubes, common 3-face").value,
        1e-6,
        "seven parts",
    );
}

/// A pyramid of this height, whose base has no parallel sides and is twisted by a part of the height.
fn twisted(height: f64, random: &mut Rng) -> Vec<Point> {
    let mut vertices = corners(Cell::PYRAMID);
    vertices[4] = vec![0.5, 0.5, 1.0];
    for p in &mut vertices {
        p.iter_mut().for_each(|c| *c += random.between(-0.15, 0.15));
        p[2] *= height;
    }
    vertices
}

/// The two pyramids over the halves of its base.
fn halves(pyramid: &[Point]) -> [Vec<Point>; 2] {
    let at = |u: f64, v: f64| map(Cell::QUADRILATERAL, &pyramid[..4], &[u, v]);
    let base = |u: f64| [at(u, 0.0), at(u + 0.5, 0.0), at(u, 1.0), at(u + 0.5, 1.0)];
    [0.0, 0.5].map(|u| [&base(u), &pyramid[4..]].concat())
}

#[test]
fn a_thin_twisted_pyramid_is_the_sum_of_its_halves() {
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (COULOMB, Some(1e-4), 1));
    let integrand = |p: &Sample| (1.0 - 0.5 * p.x[0]) * (0.5 + 0.25 * p.y[1]) / p.r();
    let pyramid = twisted(1.0 / 1024.0, &mut Rng::with_seed(3));
    let (pair, parts) = (
        |x: &[Point], y: &[Point]| Pair::new([Cell::PYRAMID; 2], x, y),
        halves(&pyramid),
    );
    let value = |x, y| integrate_streamed(&scheme, pair(x, y).domain(), integrand);
    let expected = sum((0..4).map(|at| value(&parts[at / 2], &parts[at % 2])));
    assert_close(value(&pyramid, &pyramid), expected, 1e-4, "halves");
    assert_on_its_cells(&scheme, &pair(&pyramid, &pyramid));
    assert_on_its_cells(&scheme, &pair(&parts[0], &parts[1]));
}

#[test]
fn twisted_pyramids_cost_a_power_of_the_logarithm_of_the_gap() {
    let scheme = tolerant(COULOMB, 1e-5);
    let pairs = |gap: f64| {
        let thin = twisted(gap, &mut Rng::with_seed(4));
        let tall = [&thin[..4], &[vec![0.4, 0.3, 1.0]]].concat();
        let below = rows(&[[0.1, 0.05, -gap], [0.95, 0.2, -gap], [0.3, 0.9, -gap]]);
        let from_tip = [thin[4].clone(), vec![1.5, 0.7, 2.0 * gap]];
        [
            Pair::new([Cell::PYRAMID; 2], &thin, &thin),
            Pair::new([Cell::TRIANGLE, Cell::PYRAMID], &thin[2..], &thin),
            Pair::new([Cell::PYRAMID, Cell::INTERVAL], &thin, &from_tip),
            Pair::new([Cell::PYRAMID, Cell::TRIANGLE], &tall, &below),
        ]
    };
    for (wide, narrow) in pairs(1e-3).iter().zip(&pairs(1e-4)) {
        let costs = [wide, narrow].map(|pair| scheme.stream(pair.domain()).unwrap().count());
        assert!(
            costs[0] < 3_000_000 && costs[1] < 2 * costs[0],
            "{costs:?} on {wide:?}"
        );
        assert_on_its_cells(&scheme, wide);
        let [x, y] = [0, 1].map(|side| integral(wide.cells[side], &wide.points(side), |_| 1.0));
        let volume = integrate_streamed(&scheme, wide.domain(), |_| 1.0);
        assert_close(volume, x * y, 1e-5, format_args!("{wide:?}"));
    }
}

#[test]
fn a_pyramid_over_a_trapezoid_is_the_same_as_its_hull() {
    let (scheme, mut random) = (tolerant(COULOMB, 1e-5), Rng::with_seed(6));
    for other in [
        Cell::TRIANGLE,
        Cell::QUADRILATERAL,
        Cell::PRISM,
        Cell::PYRAMID,
    ] {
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
fn a_pyramid_must_lie_in_three_dimensions() {
    let mut vertices = corners(Cell::PYRAMID);
    vertices[3][2] = 0.1;
    let itself = |vertices: &[Point]| Pair::new([Cell::PYRAMID; 2], vertices, vertices);
    let (scheme, mut raised) = (tolerant(COULOMB, 1e-3), lifted(&vertices, 0.0));
    assert_close(
        energy(&scheme, itself(&raised).domain()),
        energy(&scheme, itself(&vertices).domain()),
        1e-3,
        "in four dimensions",
    );
    raised[3][3] = 0.1;
    assert_refused(
        count(&scheme, itself(&raised).domain()),
        ErrorKind::ToleranceUnreachable,
        &["pyramid", "four dimensions"],
    );
}
