//! A tolerance on elements that are not affine.

use crate::common::{Between, assert_close, dot, norm, selected};
use crate::reduced::by_callback;
use crate::support::cells::{cell_pairs, contains, corners, map, shape_function};
use crate::support::exact::{cell_rule, integral, simplex_volume};
use crate::support::pairs::Pair;
use crate::support::shapes::{lifted, rotation};
use crate::support::{
    Block, Point, Sample, assert_refused, count, integrate, integrate_streamed, minus, rows,
    scheme, tolerant,
};
use crate::tolerance::{COULOMB, energy, known};
use fastrand::Rng;
use pyraquad::{Cell, ErrorKind, Scheme, Workspace};

/// Checks that the reference points and x - y belong to the physical points, on blocks all through
/// the rule.
#[track_caller]
pub fn assert_on_its_cells(scheme: &Scheme, pair: &Pair) {
    let stream = scheme.stream(pair.domain()).unwrap();
    let (mut block, mut workspace) = (Block::new(&stream, 8), Workspace::default());
    let (vertices, mut one) = ([pair.points(0), pair.points(1)], Sample::default());
    let blocks = stream.count().div_ceil(8);
    for index in (0..blocks).step_by(1 + blocks as usize / 100) {
        let count = stream.block(&mut workspace, index, 8, block.buffers());
        for q in 0..count.unwrap() {
            let p = block.sample(q, &mut one);
            for (side, (u, x)) in [(&p.ref_x, &p.x), (&p.ref_y, &p.y)].into_iter().enumerate() {
                let miss = norm(&minus(&map(pair.cells[side], &vertices[side], u), x));
                assert!(
                    miss < 1e-13 && contains(pair.cells[side], u),
                    "{p:?} on {pair:?}"
                );
            }
            assert!(
                norm(&minus(&minus(&p.x, &p.y), &p.diff)) < 1e-13,
                "{p:?} on {pair:?}"
            );
        }
    }
}

/// Quadrilaterals without a parallel side or a common plane, given their thickness or gap.
fn awkward_quadrilaterals(gap: f64) -> [Pair; 4] {
    let scaled = |points: [[f64; 3]; 4], axes: std::ops::Range<usize>| {
        let mut points = rows(&points);
        points
            .iter_mut()
            .flat_map(|p| &mut p[axes.clone()])
            .for_each(|c| *c *= gap);
        points
    };
    let [a, b] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]];
    let sliver = scaled([a, b, [0.125, 1.0, 0.0], [0.75, 1.25, 0.25]], 1..3);
    let beside = scaled([a, b, [-0.125, -1.0, 0.25], [1.125, -0.75, -0.5]], 1..3);
    let plate = scaled([a, b, [0.0, 1.0, 0.0], [0.75, 1.25, -0.5]], 2..3);
    let folded = scaled([a, b, [-0.125, 0.75, 17.0], [1.25, 1.125, 25.0]], 2..3);
    let above = [
        [0.125, 0.0, 1.0],
        [0.875, 0.125, 1.0],
        [-0.125, 0.75, 1.5],
        [1.25, 1.125, 1.0],
    ];
    [
        [&sliver, &sliver],
        [&sliver, &beside],
        [&plate, &folded],
        [&plate, &scaled(above, 2..3)],
    ]
    .map(|[x, y]| Pair::new([Cell::QUADRILATERAL; 2], x, y))
}

#[test]
fn warped_quadrilaterals_cost_a_power_of_the_logarithm_of_the_gap() {
    let scheme = tolerant(COULOMB, 1e-8);
    let [wide, narrow] = [1e-3, 1e-4].map(awkward_quadrilaterals);
    for (wide, narrow) in wide.iter().zip(&narrow) {
        let costs = [wide, narrow].map(|pair| scheme.stream(pair.domain()).unwrap().count());
        assert!(
            costs[0] < 3_000_000 && costs[1] < 3 * costs[0],
            "{costs:?} on {wide:?}"
        );
        assert_on_its_cells(&scheme, wide);
    }
}

#[test]
fn awkward_quadrilaterals_are_the_sums_of_their_halves() {
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (COULOMB, Some(1e-6), 1));
    let integrand = |p: &Sample| (1.0 - 0.5 * p.x[0]) * (0.5 + 0.25 * p.y[0]) / p.r();
    for pair in awkward_quadrilaterals(1.0 / 1024.0) {
        let [x, y] = [0, 1].map(|side| {
            let at = |u: f64, v: f64| map(Cell::QUADRILATERAL, &pair.points(side), &[u, v]);
            [0.0, 0.5].map(|u| [at(u, 0.0), at(u + 0.5, 0.0), at(u, 1.0), at(u + 0.5, 1.0)])
        });
        let parts = x
            .iter()
            .flat_map(|x| y.iter().map(|y| Pair::new(pair.cells, x, y)));
        assert_close(
            integrate_streamed(&scheme, pair.domain(), integrand),
            parts
                .map(|part| integrate_streamed(&scheme, part.domain(), integrand))
                .sum(),
            1e-6,
            format_args!("{pair:?}"),
        );
    }
}

#[test]
fn local_matrices_of_awkward_quadrilaterals_are_those_of_their_points() {
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (COULOMB, Some(1e-5), 1));
    let cell = Cell::QUADRILATERAL;
    let basis = scheme.lagrange_basis(cell, 1).unwrap();
    for pair in &awkward_quadrilaterals(1.0 / 1024.0)[..3] {
        let matrix = by_callback(&scheme, pair, [basis; 2], false, &|z| norm(z).recip()).unwrap();
        let entry = |p: &Sample| {
            shape_function(cell, 1, &p.ref_x) * shape_function(cell, 2, &p.ref_y) / p.r()
        };
        assert_close(
            matrix[6],
            integrate(&scheme, pair.domain(), entry),
            1e-11,
            format_args!("{pair:?}"),
        );
    }
}

#[test]
fn reference_points_are_found_on_solids_that_taper_to_almost_nothing() {
    let (scheme, mut random) = (tolerant(COULOMB, 1e-2), Rng::with_seed(10));
    for cell in [Cell::HEXAHEDRON, Cell::PRISM].repeat(10) {
        let rates = [(); 3].map(|()| 10f64.powf(random.between(-1.0, 2.0)));
        let mut solid = corners(cell);
        for p in &mut solid {
            let divisor = 1.0 + dot(&rates, p);
            p.iter_mut().for_each(|c| *c /= divisor);
        }
        let near = rows(&[[-1e-4, 1e-3, 1e-3]]);
        assert_on_its_cells(&scheme, &Pair::new([cell, Cell::POINT], &solid, &near));
    }
}

#[test]
fn thin_solids_with_flat_faces_are_the_same_as_their_hulls() {
    let scheme = tolerant(COULOMB, 1e-5);
    for (cell, taper) in [
        (Cell::HEXAHEDRON, 0.2),
        (Cell::PRISM, 0.2),
        (Cell::HEXAHEDRON, 3.0),
    ] {
        let affine = Pair::new([cell; 2], &corners(cell), &corners(cell));
        // A projective map keeps every face flat.
        let pair = affine.moved(|p| {
            let divisor = 1.0 + taper * p[0] + 0.15 * p[2];
            vec![p[0] / divisor, p[1] / divisor, 1e-3 * p[2] / divisor]
        });
        let expected = energy(&scheme, pair.hulls().domain());
        assert_close(energy(&scheme, pair.domain()), expected, 1e-5, cell);
        assert!(count(&scheme, pair.domain()).unwrap() < 1_000_000);
        assert_on_its_cells(&scheme, &pair);
    }
}

/// The unit box between two heights, as the two hexahedra on either side of a twisted wall. That meets
/// the edges along the first axis at these places.
fn walled_box(heights: [f64; 2], places: [f64; 4]) -> [Vec<Point>; 2] {
    [0, 1].map(|side| {
        let vertex = |v: usize| {
            let along = if v % 2 == side {
                side as f64
            } else {
                places[v / 2]
            };
            vec![along, (v / 2 % 2) as f64, heights[v / 4]]
        };
        (0..8).map(vertex).collect()
    })
}

#[test]
fn solids_with_twisted_faces_add_up_to_a_box_below_a_close_triangle() {
    let scheme = tolerant(COULOMB, 1e-5);
    let parts = walled_box([-1.0, 0.0], [0.6, 0.4, 0.35, 0.7]);
    let prism = [2, 4, 6, 3, 5, 7].map(|v| parts[1][v].clone());
    let whole = walled_box([-1.0, 0.0], [1.0; 4]);
    let below = |cell, solid: &[Point], gap: f64| {
        let triangle = rows(&[[0.1, 0.05, gap], [0.95, 0.2, gap], [0.3, 0.9, gap]]);
        Pair::new([cell, Cell::TRIANGLE], solid, &triangle)
    };
    let hexahedra = parts.iter().map(|part| below(Cell::HEXAHEDRON, part, 1e-3));
    assert_close(
        hexahedra.map(|pair| energy(&scheme, pair.domain())).sum(),
        energy(&scheme, below(Cell::HEXAHEDRON, &whole[0], 1e-3).domain()),
        1e-5,
        "two hexahedra",
    );
    for (cell, solid) in [(Cell::HEXAHEDRON, &parts[0][..]), (Cell::PRISM, &prism)] {
        let pairs = [1e-3, 1e-4].map(|gap| below(cell, solid, gap));
        let costs = pairs
            .each_ref()
            .map(|pair| scheme.stream(pair.domain()).unwrap().count());
        assert!(costs[1] < 3 * costs[0], "{costs:?} on {cell}");
        assert_on_its_cells(&scheme, &pairs[0]);
        let volume = integrate_streamed(&tolerant(COULOMB, 1e-3), pairs[0].domain(), |_| 1.0);
        let expected = integral(cell, solid, |_| 1.0) * simplex_volume(&pairs[0].points(1));
        assert_close(volume, expected, 1e-3, cell);
    }
}

#[test]
fn thin_solids_with_nearly_flat_faces_add_up_to_a_flat_box() {
    let case = known("flat box 1:100, self");
    // The wall leans by thirty times the thickness, and is twisted by 1e-5.
    let [a, b] = walled_box([0.0, 0.01], [0.25, 0.45, 0.55, 0.75001]);
    let (scheme, mut total) = (tolerant(COULOMB, 1e-4), 0.0);
    for (x, y, copies) in [(&a, &a, 1.0), (&a, &b, 2.0), (&b, &b, 1.0)] {
        let pair = Pair::new([Cell::HEXAHEDRON; 2], x, y);
        assert!(scheme.stream(pair.domain()).unwrap().count() < 10_000_000);
        assert_on_its_cells(&scheme, &pair);
        total += copies * energy(&scheme, pair.domain());
    }
    assert_close(total, case.value, 1e-4, "two parts");
}

#[test]
fn warped_elements_that_cross_are_refused() {
    let mut random = Rng::with_seed(5);
    for cells in selected(cell_pairs(), |cells| {
        cells.iter().all(|cell| cell.dim() > 1)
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
fn warped_elements_that_touch_or_cut_are_refused_by_name() {
    use ErrorKind::{HangingNode, Overlap, UnmergedVertex};
    let mut random = Rng::with_seed(8);
    let (hexahedra, quadrilaterals) = ([Cell::HEXAHEDRON; 2], [Cell::QUADRILATERAL; 2]);
    for _ in 0..40 {
        let mut jitter = |p: &Point| p.iter().map(|c| c + random.between(-0.12, 0.12)).collect();
        let solid: Vec<Point> = corners(Cell::HEXAHEDRON).iter().map(&mut jitter).collect();
        let (face, at) = (&solid[4..], |u, v| {
            map(Cell::QUADRILATERAL, &solid[4..], &[u, v])
        });
        let raised = |p: &Point, by: f64| vec![p[0], p[1], p[2] + by];
        let upon = |base: &[Point]| -> Vec<Point> {
            base.iter()
                .cloned()
                .chain(base.iter().map(|p| raised(p, 0.5)))
                .collect()
        };
        let [u, v] = [(); 2].map(|()| random.between(0.4, 0.8));
        let quarter = upon(&[at(0.0, 0.0), at(u, 0.0), at(0.0, v), at(u, v)]);
        let mut unmerged = Pair::new(hexahedra, &solid, &upon(face));
        unmerged.ids[1].iter_mut().for_each(|id| *id += 100);
        let mut spike = upon(face)[3..].to_vec();
        spike[0] = at(u, v);
        // From a common vertex it dips below the face, and comes up through it.
        let cutting = [
            at(0.0, 0.0),
            raised(&at(u, -0.1), -0.08),
            raised(&at(-0.1, v), -0.08),
            raised(&at(u, v), 0.3),
        ];
        let cases = [
            (
                Pair::new(hexahedra, &solid, &quarter),
                HangingNode,
                "hanging node",
            ),
            (unmerged, UnmergedVertex, "unmerged"),
            (
                Pair::new([Cell::HEXAHEDRON, Cell::TETRAHEDRON], &solid, &spike[..4]),
                HangingNode,
                "hanging node",
            ),
            (Pair::new(quadrilaterals, face, &cutting), Overlap, "near"),
        ];
        for (pair, kind, words) in cases {
            for tolerance in [None, Some(1e-8)] {
                let scheme = scheme(|o| o.tolerance = tolerance);
                assert_refused(scheme.stream(pair.domain()), kind, &[words]);
            }
        }
    }
}

#[test]
fn a_thin_solid_with_twisted_faces_is_refused_by_a_forecast() {
    let mut random = Rng::with_seed(9);
    let mut squash = |p: &Point| {
        (0..3)
            .map(|c| (p[c] + random.between(-0.1, 0.1)) * [1.0, 1e-3, 1e-3][c])
            .collect()
    };
    let needle: Vec<Point> = corners(Cell::HEXAHEDRON).iter().map(&mut squash).collect();
    let pair = Pair::new([Cell::HEXAHEDRON; 2], &needle, &needle);
    assert_refused(
        tolerant(COULOMB, 1e-6).stream(pair.domain()),
        ErrorKind::TooLarge,
        &["falls slowly", "into simplices"],
    );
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
