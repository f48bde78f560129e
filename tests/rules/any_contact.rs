//! Flat elements that meet in any way.

use crate::common::cases::{Case, Kernel};
use crate::common::{Between, assert_close, dot, selected, sum};
use crate::reduced::by_callback;
use crate::support::allocator::allocated;
use crate::support::cells::{CELLS, CONVENTIONS, cell_pairs, corners, map, shape_function};
use crate::support::exact::{integral, polygon_potential, tetrahedron_potential, triangle_energy};
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::rounding::{ROUNDINGS, rounded};
use crate::support::shapes::{centre, rotation};
use crate::support::{
    Point, Sample, assert_refused, by_geometry, count, integrate, integrate_streamed, rows,
    samples, scheme, tolerant,
};
use fastrand::Rng;
use pyraquad::{Cell, Contacts, Domain, ErrorKind, Polytope, Scheme, Singularity, Workspace};
use std::f64::consts::TAU;

const NEWTON: Singularity = Singularity::Power(1.0);
const GAPS: [f64; 8] = [0.0, 1e-16, 1e-14, 1e-12, 1e-9, 1e-7, 1e-5, 1e-3];

fn newton(p: &Sample) -> f64 {
    p.r().recip()
}

fn case_value(scheme: &Scheme, case: &Case, domain: Domain) -> f64 {
    integrate_streamed(scheme, domain, |p| case.integrand(&p.x, &p.y, &p.diff))
}

fn is_solid(case: &Case) -> bool {
    case.cells.iter().any(|cell| cell == "hexahedron")
}

/// From `low` to `high` in a plane at this height.
fn rectangle([low, high]: [[f64; 2]; 2], height: f64) -> Vec<Point> {
    let corner = |v: usize| vec![[low, high][v & 1][0], [low, high][v >> 1][1], height];
    (0..4).map(corner).collect()
}

const UNIT: [[f64; 2]; 2] = [[0.0; 2], [1.0; 2]];

fn with_unit_square(other: [[f64; 2]; 2], height: f64) -> Pair {
    Pair::new(
        [Cell::QUADRILATERAL; 2],
        &rectangle(UNIT, 0.0),
        &rectangle(other, height),
    )
}

/// The integral of 1 / r over the unit square and a rectangle in its plane, from a fourfold primitive.
fn rectangles_energy(other: [[f64; 2]; 2]) -> f64 {
    let term = |a: f64, b: f64| {
        if a == 0.0 {
            0.0
        } else {
            0.5 * a * a * b * (b / a.abs()).asinh()
        }
    };
    sum((0..16).map(|ends: usize| {
        let [a, b] = [0, 1].map(|c| UNIT[ends >> c & 1][c] - other[ends >> (2 + c) & 1][c]);
        let sign = if ends.count_ones().is_multiple_of(2) {
            1.0
        } else {
            -1.0
        };
        sign * (term(a, b) + term(b, a) - a.hypot(b).powi(3) / 6.0)
    }))
}

#[test]
fn tolerances_meet_the_reference_values() {
    for (number, case) in Case::group("nonconforming").iter().enumerate() {
        for tolerance in [1e-3, 1e-6, if is_solid(case) { 1e-7 } else { 1e-10 }] {
            let convention = CONVENTIONS[number % 3];
            let scheme = scheme(|o| {
                (o.singularity, o.tolerance) = (Singularity::Power(case.alpha), Some(tolerance));
                (o.contacts, o.convention) = (Contacts::ByGeometry, convention);
                o.basis_degree = (case.kernel == Kernel::PowerDot).into();
            });
            let pair = Pair::of(case).in_order_of(convention).without_ids();
            let value = case_value(&scheme, case, pair.domain());
            assert_close(
                value,
                case.value,
                tolerance + case.relative_error,
                &case.name,
            );
        }
    }
}

#[test]
fn so_do_polytopes_and_swapped_elements_in_any_space() {
    let mut random = Rng::with_seed(1);
    for case in &selected(Case::group("nonconforming"), |case| {
        case.kernel == Kernel::Power
    }) {
        let tolerance = if is_solid(case) { 1e-3 } else { 1e-8 };
        let scheme = by_geometry(Singularity::Power(case.alpha), tolerance);
        for space_dim in [3, 5, 20] {
            let pair = Pair::of(case).swapped();
            let pair = pair.moved(rotation(pair.space_dim, space_dim, &mut random));
            let [x, y] = &[0, 1].map(|side| {
                Polytope::with_dim(
                    space_dim,
                    pair.cells[side].dim(),
                    0.0,
                    &[],
                    &pair.vertices[side],
                )
                .unwrap()
            });
            let domains = [pair.domain(), Domain::Polytopes { x, y }];
            for domain in &domains[..if is_solid(case) && space_dim > 3 {
                1
            } else {
                2
            }] {
                assert_close(
                    case_value(&scheme, case, *domain),
                    case.value,
                    tolerance,
                    &case.name,
                );
            }
        }
    }
}

#[test]
fn fixed_degrees_converge_whatever_the_gap() {
    for case in &selected(Case::group("nonconforming"), |case| !is_solid(case)) {
        for (degree, bound) in [(4, 3e-4), (10, 3e-8)] {
            let scheme = scheme(|o| {
                (o.singularity, o.degree) = (Singularity::Power(case.alpha), degree);
                o.contacts = Contacts::ByGeometry;
            });
            let value = case_value(&scheme, case, Pair::of(case).domain());
            assert_close(value, case.value, bound, &case.name);
        }
    }
    let scheme = scheme(|o| o.contacts = Contacts::ByGeometry);
    for gap in GAPS {
        let other = [[1.0 + gap, 0.25], [1.5, 0.75]];
        let value = integrate(&scheme, with_unit_square(other, 0.0).domain(), newton);
        assert_close(value, rectangles_energy(other), 3e-8, gap);
    }
}

#[test]
fn pairs_from_real_meshes_are_served_with_any_ids_and_refused_by_default() {
    for report in Report::all(|report| report.0["group"] == "nonconforming") {
        let (pair, tolerance) = (report.pair(), report.tolerance());
        let mut equal = pair.clone();
        equal.ids.iter_mut().for_each(|ids| ids.fill(7));
        for singularity in [NEWTON, Singularity::WholePowers] {
            let scheme = by_geometry(singularity, tolerance);
            for pair in [&pair, &equal, &pair.swapped().without_ids()] {
                let value = integrate(&scheme, pair.domain(), newton);
                assert_close(value, report.value(), tolerance, report.name());
            }
        }
        let error = count(&tolerant(NEWTON, tolerance), pair.domain()).unwrap_err();
        assert!(error.message().contains("PYRAQUAD_BY_GEOMETRY"), "{error}");
    }
    let pair = Pair::simplices(2, 1).without_ids();
    let outcome = count(&tolerant(NEWTON, 1e-3), pair.domain());
    assert_refused(
        outcome,
        ErrorKind::BadArgument,
        &["0 ids", "PYRAQUAD_BY_GEOMETRY"],
    );
}

#[test]
fn gaps_and_overlaps_of_any_width_are_served_alike() {
    let mut random = Rng::with_seed(2);
    for tolerance in [1e-3, 1e-6, 1e-12] {
        let scheme = by_geometry(NEWTON, tolerance);
        for gap in GAPS.into_iter().flat_map(|gap| [gap, -gap]) {
            let beside = [[1.0 + gap, gap], [1.5, 0.5]];
            for other in [beside, [[gap, 2.0 * gap], [1.0 + gap, 0.5]]] {
                let pair = with_unit_square(other, 0.0).moved(rotation(3, 3, &mut random));
                let value = integrate(&scheme, pair.domain(), newton);
                assert_close(value, rectangles_energy(other), tolerance, gap);
            }
        }
    }
}

#[test]
fn a_needle_across_an_edge_keeps_its_volume_at_a_loose_tolerance() {
    let mut random = Rng::with_seed(6);
    let scheme = by_geometry(Singularity::Power(0.0), 1e-2);
    let triangle = rows(&[[0.0, 0.0], [1.0, 0.0], [0.3, 0.8]]);
    for _ in 0..200 {
        let (turn, width) = (rotation(2, 2, &mut random), 1e-4);
        let shift = [random.between(0.0, 1.0), random.between(0.0, 0.3)];
        let shape = [[-0.3, 0.0], [-0.28, width], [0.3, 0.0], [0.2, width]];
        let needle = shape.map(|p| {
            turn(&p)
                .iter()
                .zip(shift)
                .map(|(c, shift)| c + shift)
                .collect::<Point>()
        });
        let pair = Pair::new([Cell::QUADRILATERAL, Cell::TRIANGLE], &needle, &triangle);
        let volume = integrate(&scheme, pair.domain(), |_| 1.0);
        assert_close(volume, 0.4 * 0.54 * width, 5e-3, "half the tolerance");
    }
}

#[test]
fn what_the_tolerance_cannot_see_costs_nothing() {
    let scheme = by_geometry(NEWTON, 1e-4);
    let points = |gap: f64| {
        count(
            &scheme,
            with_unit_square([[1.0 + gap, 0.0], [1.5, 0.5]], gap).domain(),
        )
    };
    for gap in [1e-15, -1e-9, 1e-6, -1e-6] {
        assert_eq!(points(gap), points(0.0), "{gap}");
    }
}

#[test]
fn overlapping_panels_a_hair_apart_have_a_double_layer_of_order_one() {
    for singularity in [Singularity::WholePowers, Singularity::Power(2.0)] {
        for gap in [1e-13, -1e-10] {
            let pair = with_unit_square([[0.5, 0.25], [1.5, 1.25]], gap);
            let scheme = by_geometry(singularity, 1e-8);
            let value = integrate(&scheme, pair.domain(), |p| p.diff[2] / p.r().powi(3));
            assert_close(value, -TAU * 0.375 * gap.signum(), 1e-7, gap);
        }
    }
}

#[test]
fn divergence_follows_from_the_intersection() {
    let crossing = Pair::of(
        &selected(Case::group("nonconforming"), |case| {
            case.name == "squares, crossing"
        })[0],
    );
    let point = |at: [f64; 3]| {
        Pair::new(
            [Cell::POINT, Cell::QUADRILATERAL],
            &rows(&[at]),
            &rectangle(UNIT, 0.0),
        )
    };
    let limits = [
        (with_unit_square([[0.5, 0.5], [1.5, 1.5]], 0.0), 2.0),
        (with_unit_square([[1.0 - 1e-9, 0.0], [2.0, 0.5]], 0.0), 2.0),
        (with_unit_square([[1.0, 0.25], [2.0, 0.5]], 0.0), 3.0),
        (crossing, 3.0),
        (point([0.3, 0.4, 0.0]), 2.0),
        (point([0.3, 1.0, 0.0]), 2.0),
        (
            Pair::new([Cell::POINT; 2], &rows(&[[1.0]]), &rows(&[[1.0]])),
            0.0,
        ),
    ];
    for (pair, limit) in limits {
        let points = |alpha| {
            count(
                &by_geometry(Singularity::Power(alpha), 1e-10),
                pair.domain(),
            )
        };
        assert!(limit == 0.0 || points(limit - 0.01).is_ok());
        assert_refused(
            points(limit),
            ErrorKind::Divergent,
            &[&format!("below {limit}")],
        );
    }
    // The least gap makes any power finite: this one tends to 2 pi area / gap.
    let pair = with_unit_square([[0.5, 0.5], [1.5, 1.5]], 1e-11);
    let value = integrate(
        &by_geometry(Singularity::Power(3.0), 1e-6),
        pair.domain(),
        |p| p.r().powi(-3),
    );
    assert_close(value, TAU * 0.25 / 1e-11, 1e-6, "plates");
}

#[test]
fn rounding_does_not_make_a_hanging_node_diverge() {
    let (mut random, exact) = (
        Rng::with_seed(3),
        with_unit_square([[1.0, 0.25], [1.5, 0.75]], 0.0),
    );
    let scheme = by_geometry(Singularity::Power(2.0), 1e-9);
    let value = |pair: &Pair| integrate(&scheme, pair.domain(), |p| p.r().powi(-2));
    for (round, step) in ROUNDINGS.into_iter().cycle().take(12) {
        let turn = rotation(2, 2, &mut random);
        let pair = exact.moved(|p| turn(&p[..2]).into_iter().map(round).collect());
        assert_close(value(&pair), value(&exact), 100.0 * step, "in the plane");
    }
}

#[test]
fn the_children_of_a_barycentric_refinement_sum_to_their_parent() {
    let mut random = Rng::with_seed(4);
    for (tolerance, rounding) in [
        (1e-11, None),
        (1e-5, Some(ROUNDINGS[0])),
        (1e-3, Some(ROUNDINGS[1])),
    ] {
        let turn = rotation(2, 3, &mut random);
        let parent: Vec<_> = [[0.0, 0.0], [1.0, 0.1], [0.3, 0.8]]
            .iter()
            .map(|p| turn(p))
            .collect();
        let round = |points: &[Point]| {
            rounding.map_or(points.to_vec(), |rounding| rounded(points, rounding))
        };
        for singularity in [NEWTON, Singularity::WholePowers] {
            let scheme = by_geometry(singularity, tolerance);
            let total = sum((0..6).map(|child| {
                let ends = [child / 2, (child / 2 + 1 + child % 2) % 3].map(|v| parent[v].clone());
                let child = [ends[0].clone(), centre(&ends), centre(&parent)];
                let pair = Pair::new([Cell::TRIANGLE; 2], &round(&parent), &round(&child));
                integrate(&scheme, pair.domain(), newton)
            }));
            assert_close(
                total,
                triangle_energy(&round(&parent)),
                tolerance,
                "six children",
            );
        }
    }
}

#[test]
fn a_point_may_be_in_on_or_near_a_cell() {
    let tetrahedron = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.2, 0.9, 0.0],
        [0.3, 0.3, 0.7],
    ]);
    let scheme = by_geometry(NEWTON, 1e-11);
    for gap in GAPS.into_iter().flat_map(|gap| [gap, -gap]) {
        for at in [
            [0.4, 0.3, gap],
            [0.5, gap, gap],
            [gap, gap, 0.0],
            [0.3, 0.3, 0.2 + gap],
        ] {
            let value = |cell, vertices| {
                integrate(
                    &scheme,
                    Pair::new([Cell::POINT, cell], &rows(&[at]), vertices).domain(),
                    newton,
                )
            };
            let exact = [
                polygon_potential(&tetrahedron[..3], &at),
                tetrahedron_potential(&tetrahedron, &at),
            ];
            assert_close(
                value(Cell::TRIANGLE, &tetrahedron[..3]),
                exact[0],
                1e-11,
                gap,
            );
            assert_close(value(Cell::TETRAHEDRON, &tetrahedron), exact[1], 1e-11, gap);
        }
    }
}

#[test]
fn an_element_that_hides_between_the_sample_lines_is_found() {
    for cell in CELLS
        .into_iter()
        .chain(Cell::cube(4))
        .filter(|cell| cell.dim() > 1)
    {
        for share in [0.2, 0.25, 0.3] {
            let pair = Pair::new(
                [Cell::POINT, cell],
                &[vec![share; cell.dim()]],
                &corners(cell),
            );
            let outcome = count(&tolerant(NEWTON, 1e-2), pair.domain());
            assert_refused(outcome, ErrorKind::Overlap, &["overlap"]);
        }
    }
}

/// A smaller y, turned at random, with its centre in x.
fn overlapping(cells: [Cell; 2], random: &mut Rng) -> Pair {
    let [x, y] = cells.map(|cell| {
        let (turn, middle) = (rotation(cell.dim(), 3, random), centre(&corners(cell)));
        let about_centre =
            |p: &Point| turn(&p.iter().zip(&middle).map(|(p, m)| p - m).collect::<Point>());
        corners(cell).iter().map(about_centre).collect::<Vec<_>>()
    });
    let size = random.between(0.6, 0.9);
    let y: Vec<Point> = y
        .iter()
        .map(|p| p.iter().map(|c| size * c).collect())
        .collect();
    Pair::new(cells, &x, &y)
}

#[test]
fn the_pieces_of_any_two_cells_fill_their_product() {
    let mut random = Rng::with_seed(5);
    let scheme = scheme(|o| {
        (o.degree, o.contacts) = (3, Contacts::ByGeometry);
        o.singularity = Singularity::Power(0.0);
    });
    let f = [|p: &[f64]| 2.0 + p[0] - p[2], |p: &[f64]| 3.0 + p[1]];
    let has_points = |cells: &[Cell; 2]| cells[0].dim() > 0 && cells[1].dim() > 0;
    for cells in selected(cell_pairs(), |cells| {
        has_points(cells) && cells[0].dim() >= cells[1].dim()
    }) {
        let pair = overlapping(cells, &mut random);
        let vertices = [0, 1].map(|side| pair.points(side));
        let mut checked = 0;
        let value = integrate_streamed(&scheme, pair.domain(), |p| {
            checked += 1;
            for c in (0..3).filter(|_| checked % 97 == 1) {
                assert!((map(cells[0], &vertices[0], &p.ref_x)[c] - p.x[c]).abs() < 1e-14);
                assert!((map(cells[1], &vertices[1], &p.ref_y)[c] - p.y[c]).abs() < 1e-14);
                assert!((p.x[c] - p.y[c] - p.diff[c]).abs() < 1e-14);
            }
            f[0](&p.x) * f[1](&p.y)
        });
        let exact: f64 = (0..2)
            .map(|side| integral(cells[side], &vertices[side], f[side]))
            .product();
        assert_close(value, exact, 1e-12, format_args!("{cells:?}"));
    }
}

#[test]
fn streams_and_matrices_agree_with_the_points() {
    let trapezoid = rows(&[
        [0.5, 0.2, 0.0],
        [1.4, 0.0, 0.0],
        [0.6, 0.7, 0.0],
        [1.3, 1.1, 0.0],
    ]);
    let mut pairs = vec![Pair::new(
        [Cell::QUADRILATERAL; 2],
        &rectangle(UNIT, 0.0),
        &trapezoid,
    )];
    let is_small =
        |case: &Case| !is_solid(case) && case.alpha == 1.0 && !case.name.contains("shifted");
    pairs.extend(
        selected(Case::group("nonconforming"), is_small)
            .iter()
            .map(Pair::of),
    );
    for (pair, homogeneous) in pairs.iter().zip([true, false].into_iter().cycle()) {
        let scheme = scheme(|o| {
            (o.singularity, o.tolerance, o.basis_degree) = (NEWTON, Some(1e-5), 1);
            (o.contacts, o.homogeneous) = (Contacts::ByGeometry, homogeneous);
        });
        let points = samples(&scheme, pair.domain());
        let mut stored = points.iter();
        integrate_streamed(&scheme, pair.domain(), |p| {
            assert_eq!(Some(p), stored.next());
            0.0
        });
        assert_eq!(stored.next(), None);
        let bases = pair
            .cells
            .map(|cell| scheme.lagrange_basis(cell, 1).unwrap());
        let matrix =
            by_callback(&scheme, pair, bases, false, &|z| dot(z, z).sqrt().recip()).unwrap();
        for (at, entry) in matrix.into_iter().enumerate() {
            let [i, j] = [at / bases[1].size(), at % bases[1].size()];
            let shapes = |p: &Sample| {
                shape_function(pair.cells[0], i, &p.ref_x)
                    * shape_function(pair.cells[1], j, &p.ref_y)
            };
            assert_close(
                entry,
                sum(points.iter().map(|p| p.w * shapes(p) / p.r())),
                1e-11,
                "an entry",
            );
        }
    }
}

#[test]
fn conforming_pairs_get_their_usual_rules_without_ids() {
    let (by_ids, scheme) = (tolerant(NEWTON, 1e-4), by_geometry(NEWTON, 1e-4));
    for pair in (0..3).flat_map(|common| [Pair::cubes(2, common), Pair::simplices(3, common)]) {
        assert_eq!(
            samples(&scheme, pair.without_ids().domain()),
            samples(&by_ids, pair.domain())
        );
    }
}

#[test]
fn a_bad_element_is_refused_without_ids() {
    let scheme = by_geometry(NEWTON, 1e-4);
    let mut pair = Pair::simplices(2, 1).without_ids();
    pair.vertices[1] = vec![0.0, 0.0, 1.0, 0.0, 1.0, 0.0];
    assert_refused(
        count(&scheme, pair.domain()),
        ErrorKind::Degenerate,
        &["triangle y is degenerate"],
    );
    pair.vertices[1][3] = f64::NAN;
    assert_refused(
        count(&scheme, pair.domain()),
        ErrorKind::NotFinite,
        &["vertex 1"],
    );
    pair.vertices[1].pop();
    assert_refused(
        count(&scheme, pair.domain()),
        ErrorKind::NotFinite,
        &["triangle y"],
    );
}

#[test]
fn a_warm_workspace_allocates_nothing_for_a_hanging_node() {
    let (scheme, mut workspace) = (by_geometry(NEWTON, 1e-6), Workspace::default());
    let pair = with_unit_square([[1.0, 0.0], [1.5, 0.5]], 0.0);
    let mut points = || _ = scheme.points(&mut workspace, pair.domain()).unwrap();
    assert!(allocated(&mut points) > 0);
    assert_eq!(allocated(&mut points), 0);
}
