//! Every pair of cells in every contact and orientation, on polynomials.

use crate::common::{assert_close, dot, norm, selected, sum};
use crate::support::cells::{CONVENTIONS, cell_pairs, contains, map, to_basix};
use crate::support::exact::{cell_rule, spanned_volume};
use crate::support::pairs::{Pair, contacts, gluings, on_cells};
use crate::support::{Point, Sample, integrate, minus, sample, samples, scheme};
use fastrand::Rng;
use pyraquad::{Cell, Decomposition, Scheme, SimplexFamily, Singularity, Workspace};

const DECOMPOSITIONS: [Decomposition; 2] = [Decomposition::Fewest, Decomposition::Pyramidal];

/// A power of an affine function that no symmetry of a cell keeps.
fn skew(u: &[f64], power: u32) -> f64 {
    (0.1 + dot(u, &[0.9, 0.5, 0.2, 0.7, 0.3, 0.6])).powi(power as i32)
}

/// A rule on an affine element, as reference point, physical point and weight.
fn element_rule(pair: &Pair, side: usize, degree: u32) -> Vec<(Point, Point, f64)> {
    let (cell, vertices) = (pair.cells[side], pair.points(side));
    let axis = |c| {
        (0..cell.dim())
            .map(|k| 0.5 * f64::from(k == c))
            .collect::<Point>()
    };
    let edge = |c| {
        minus(&map(cell, &vertices, &axis(c)), &vertices[0])
            .iter()
            .map(|e| 2.0 * e)
            .collect()
    };
    let jacobian = spanned_volume(&(0..cell.dim()).map(edge).collect::<Vec<_>>());
    let rule = cell_rule(cell, (degree as usize + cell.dim()).div_ceil(2).max(1)).into_iter();
    rule.map(|(u, w)| (u.clone(), map(cell, &vertices, &u), w * jacobian))
        .collect()
}

/// The integral of skew(x)^i skew(y)^j |x - y|^2, from the moments of each element.
fn with_squared_distance(pair: &Pair, powers: [u32; 2]) -> f64 {
    let [x, y] = [0, 1].map(|side| {
        let rule = element_rule(pair, side, powers[side] + 2);
        let moment = |f: &dyn Fn(&Point) -> f64| {
            sum(rule
                .iter()
                .map(|(_, x, w)| w * skew(x, powers[side]) * f(x)))
        };
        let first: Point = (0..pair.space_dim).map(|c| moment(&|x| x[c])).collect();
        (moment(&|_| 1.0), first, moment(&|x| dot(x, x)))
    });
    x.2 * y.0 - 2.0 * dot(&x.1, &y.1) + x.0 * y.2
}

/// Any rule for the right cells integrates a product of polynomials, however it is turned. But a
/// radial rule for |x - y|^2 that has no degree to spare is exact only if x - y vanishes where the
/// rule takes it to.
#[test]
fn every_orientation_has_its_singularity_in_the_right_place() {
    let mut schemes = Vec::new();
    for convention in CONVENTIONS {
        schemes.extend(DECOMPOSITIONS.map(|decomposition| {
            scheme(|o| {
                (o.convention, o.decomposition) = (convention, decomposition);
                (o.singularity, o.degree, o.degrees.angular) =
                    (Singularity::Power(-2.0), 1, Some(3));
            })
        }));
    }
    let (mut random, mut workspace, mut one) =
        (Rng::with_seed(1), Workspace::default(), Sample::default());
    for (number, gluing) in cell_pairs().skip(1).flat_map(gluings).enumerate() {
        let basix = gluing.place(&mut random);
        let powers = [[1, 0], [0, 1]][number % 2];
        let [expected, scale] =
            [powers, [0, 0]].map(|powers| with_squared_distance(&basix, powers));
        for scheme in &schemes {
            let convention = scheme.options().convention;
            let pair = basix.in_order_of(convention);
            let points = scheme.points(&mut workspace, pair.domain()).unwrap();
            let terms = (0..points.count).map(|q| {
                sample(&points, q, &mut one);
                for (cell, u) in pair.cells.into_iter().zip([&mut one.ref_x, &mut one.ref_y]) {
                    to_basix(cell, convention, u);
                    assert!(contains(cell, u), "{u:?} is outside in {pair:?}");
                }
                let squared = dot(&one.diff, &one.diff);
                assert!(one.w > 0.0 && squared > 1e-8, "{one:?}");
                one.w * squared * skew(&one.x, powers[0]) * skew(&one.y, powers[1])
            });
            let value = sum(terms);

            assert!(
                (value - expected).abs() <= 1e-12 * scale,
                "{value} for {expected}: {pair:?} {:?}",
                scheme.options()
            );
        }
    }
}

/// Checks the rule on reference cells for each way to split `degree` between x and y.
fn assert_exact(scheme: &Scheme, basix: &Pair, degree: u32) {
    let convention = scheme.options().convention;
    let pair = basix.in_order_of(convention);
    let rule = on_cells!(scheme, rule, pair).unwrap();
    assert_eq!(
        on_cells!(scheme, rule_size, pair).unwrap(),
        rule.count() as u64
    );
    assert_eq!([rule.dim_x(), rule.dim_y()], pair.cells.map(Cell::dim));
    let mut one = Sample::default();
    let points: Vec<_> = (0..rule.count())
        .map(|q| {
            one.load(
                [rule.x(), rule.y(), &[], &[], &[]],
                rule.w(),
                rule.stride(),
                q,
            );
            let jacobian = to_basix(pair.cells[0], convention, &mut one.x)
                * to_basix(pair.cells[1], convention, &mut one.y);
            assert!(
                one.w > 0.0 && contains(pair.cells[0], &one.x) && contains(pair.cells[1], &one.y)
            );
            (skew(&one.x, 1), skew(&one.y, 1), one.w * jacobian)
        })
        .collect();
    let rules = pair
        .cells
        .map(|cell| cell_rule(cell, (degree as usize + cell.dim()) / 2 + 1));
    for i in 0..=degree {
        let moment = |side: usize, power| sum(rules[side].iter().map(|(u, w)| w * skew(u, power)));
        let value = sum(points
            .iter()
            .map(|(x, y, w)| w * x.powi(i as i32) * y.powi((degree - i) as i32)));
        let what = format_args!(
            "power {i} of {degree} on {pair:?} with {:?}",
            scheme.options()
        );
        assert_close(value, moment(0, i) * moment(1, degree - i), 2e-14, what);
    }
}

#[test]
fn polynomials_are_exact_to_the_stated_degree() {
    let mut random = Rng::with_seed(2);
    let pairs: Vec<_> = cell_pairs()
        .flat_map(|cells| contacts(cells, &mut random))
        .collect();
    let pairs: Vec<_> = pairs
        .iter()
        .map(|gluing| gluing.place(&mut random))
        .collect();
    for degree in 0..=4 {
        for (number, decomposition) in DECOMPOSITIONS.into_iter().enumerate() {
            let turn = degree as usize + number;
            let scheme = scheme(|o| {
                (o.degree, o.decomposition, o.convention) =
                    (degree, decomposition, CONVENTIONS[turn % 3]);
                o.simplex_family = [SimplexFamily::Fewest, SimplexFamily::Collapsed][turn % 2];
            });
            pairs
                .iter()
                .filter(|pair| !is_one_point(pair))
                .for_each(|pair| assert_exact(&scheme, pair, degree));
        }
    }
}

/// A point with itself, where x = y everywhere.
fn is_one_point(pair: &Pair) -> bool {
    pair.cells == [Cell::POINT; 2] && pair.ids[0] == pair.ids[1]
}

#[test]
fn high_degrees_are_exact_on_surfaces() {
    let mut random = Rng::with_seed(3);
    for (degree, decomposition) in [9, 14].into_iter().zip(DECOMPOSITIONS) {
        let scheme = scheme(|o| (o.degree, o.decomposition) = (degree, decomposition));
        for cells in selected(cell_pairs(), |cells| {
            cells.iter().all(|cell| matches!(cell.dim(), 1 | 2))
        }) {
            for gluing in contacts(cells, &mut random) {
                assert_exact(&scheme, &gluing.place(&mut random), degree);
            }
        }
    }
    assert_exact(&scheme(|o| o.degree = 127), &Pair::cubes(1, 1), 127);
}

#[test]
fn simplices_to_six_dimensions_and_cubes_to_four_are_exact() {
    let scheme = scheme(|o| o.degree = 2);
    for (dim, common) in (4..=6).flat_map(|dim| (0..=dim).map(move |common| (dim, common))) {
        assert_exact(&scheme, &Pair::simplices(dim, common), 2);
    }
    (0..=4).for_each(|common| assert_exact(&scheme, &Pair::cubes(4, common), 2));
    let mut random = Rng::with_seed(4);
    let [simplex, cube] = [Cell::simplex(4), Cell::cube(4)].map(Result::unwrap);
    for cells in [
        [simplex, Cell::PRISM],
        [Cell::PYRAMID, cube],
        [cube, Cell::HEXAHEDRON],
        [cube, simplex],
    ] {
        for gluing in contacts(cells, &mut random) {
            assert_exact(&scheme, &gluing.place(&mut random), 2);
        }
    }
}

#[test]
fn physical_points_are_the_images_of_the_reference_points() {
    let mut random = Rng::with_seed(5);
    for (number, cells) in cell_pairs().enumerate() {
        let convention = CONVENTIONS[number % 3];
        let scheme = scheme(|o| (o.degree, o.convention) = (1, convention));
        for gluing in contacts(cells, &mut random) {
            // A bend in a fourth dimension leaves only the simplices affine.
            let bend = |p: &[f64]| {
                vec![
                    p[0],
                    p[1] + 0.03 * p[0] * p[2],
                    p[2],
                    0.2 * p[0] * p[1] - 0.1 * p[2] * p[2],
                ]
            };
            let basix = gluing.place(&mut random).moved(bend);
            if is_one_point(&basix) {
                continue;
            }
            let vertices = [0, 1].map(|side| basix.points(side));
            for mut point in samples(&scheme, basix.in_order_of(convention).domain()) {
                to_basix(cells[0], convention, &mut point.ref_x);
                to_basix(cells[1], convention, &mut point.ref_y);
                let (x, y) = (
                    map(cells[0], &vertices[0], &point.ref_x),
                    map(cells[1], &vertices[1], &point.ref_y),
                );
                let misses = [
                    minus(&x, &point.x),
                    minus(&y, &point.y),
                    minus(&minus(&x, &y), &point.diff),
                ];
                assert!(norm(&misses.concat()) < 2e-14, "{point:?} on {basix:?}");
            }
        }
    }
}

#[test]
fn a_rule_on_reference_cells_has_the_points_of_the_physical_one() {
    let mut random = Rng::with_seed(6);
    for (number, cells) in cell_pairs().enumerate() {
        let convention = CONVENTIONS[number % 3];
        let scheme = scheme(|o| (o.degree, o.convention) = (1, convention));
        let mut all = gluings(cells);
        random.shuffle(&mut all);
        for gluing in all.iter().take(24) {
            let pair = gluing.place(&mut random).in_order_of(convention);
            if is_one_point(&pair) {
                continue;
            }
            let rule = on_cells!(scheme, rule, pair).unwrap();
            let points = samples(&scheme, pair.domain());
            assert_eq!(rule.count(), points.len());
            let mut one = Sample::default();
            for (q, point) in points.iter().enumerate() {
                one.load(
                    [rule.x(), rule.y(), &[], &[], &[]],
                    rule.w(),
                    rule.stride(),
                    q,
                );
                let misses = [minus(&one.x, &point.ref_x), minus(&one.y, &point.ref_y)];
                assert!(
                    norm(&misses.concat()) < 1e-14,
                    "{one:?} for {point:?} on {pair:?}"
                );
            }
        }
    }
}

#[test]
fn each_degree_can_be_set_for_one_contact() {
    let pairs = [0, 1, 2].map(|common| Pair::simplices(2, common));
    let sizes = |change: &dyn Fn(&mut pyraquad::Options)| {
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.simplex_family) =
                (Singularity::Power(1.0), 1, SimplexFamily::Collapsed);
            change(o);
        });
        pairs
            .each_ref()
            .map(|pair| on_cells!(scheme, rule_size, pair).unwrap())
    };
    // Degree 5 takes three points each way where degree 1 takes one. A contact of dimension k has
    // k apex directions, one radial and 3 - k angular ones.
    assert_eq!(sizes(&|_| ()), [2, 4, 6]);
    assert_eq!(sizes(&|o| o.degrees.radial = Some(5)), [6, 12, 18]);
    assert_eq!(sizes(&|o| o.degrees.apex = Some(5)), [2, 12, 54]);
    assert_eq!(sizes(&|o| o.degrees.angular = Some(5)), [54, 36, 18]);
    assert_eq!(sizes(&|o| o.contact_degrees[0].radial = Some(5)), [6, 4, 6]);
    assert_eq!(
        sizes(&|o| o.contact_degrees[1].angular = Some(5)),
        [2, 36, 6]
    );
    assert_eq!(
        sizes(&|o| (o.degrees.apex, o.contact_degrees[2].apex) = (Some(5), Some(3))),
        [2, 12, 24]
    );

    let regular = scheme(|o| (o.degree, o.regular_degree) = (1, Some(5)));
    let size = regular.rule_size(Cell::INTERVAL, &[1, 2], Cell::QUADRILATERAL, &[3, 4, 5, 6]);
    assert_eq!(size.unwrap(), 27);
}

#[test]
fn the_difference_keeps_its_digits_far_from_the_origin() {
    let scheme = scheme(|o| (o.singularity, o.degree) = (Singularity::Power(1.9), 12));
    for pair in [
        Pair::simplices(2, 2),
        Pair::cubes(2, 1),
        Pair::simplices(2, 0),
    ] {
        let far = pair.moved(|p| p.iter().map(|c| c + 2f64.powi(30)).collect());
        let [here, there] =
            [pair, far].map(|pair| integrate(&scheme, pair.domain(), |p| p.r().powf(-1.9)));
        assert_close(there, here, 1e-14, "moved by 2^30");
    }
}
