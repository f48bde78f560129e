//! Standard cells whose coordinates were rounded, and the guard against the rounding of doubles.

use crate::common::{Between, assert_close, dot, sum};
use crate::reduced::by_callback;
use crate::support::cells::corners;
use crate::support::exact::triangle_energy;
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::rounding::ROUNDINGS;
use crate::support::shapes::rotation;
use crate::support::{Point, count, integrate, integrate_streamed, rows, scheme, tolerant};
use fastrand::Rng;
use pyraquad::{Cell, Contacts, ErrorKind, Scheme, Singularity, Workspace};

const NEWTON: Singularity = Singularity::Power(1.0);

fn homogeneous(tolerance: f64, contacts: Contacts) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance, o.homogeneous, o.contacts) =
            (NEWTON, Some(tolerance), true, contacts)
    })
}

/// The sum of a matrix of linear functions, and the points at which it needs the kernel.
fn energy_and_cost(scheme: &Scheme, pair: &Pair) -> (f64, usize) {
    let linear = |cell: Cell| match cell {
        Cell::PYRAMID => scheme.basis(cell, 2, &[0, 0, 0, 1, 0, 0], &[1.0, -1.0, 0.0, 1.0]),
        _ => scheme.lagrange_basis(cell, 1),
    };
    let bases @ [x, y] = pair.cells.map(|cell| linear(cell).unwrap());
    let matrix = by_callback(scheme, pair, bases, false, &|z| dot(z, z).sqrt().recip());
    let mut workspace = Workspace::default();
    let rule = scheme.reduced(&mut workspace, 3, pair.element(0), x, pair.element(1), y);
    (sum(matrix.unwrap()), rule.unwrap().count)
}

#[test]
fn cells_that_are_affine_but_for_rounding_cost_what_exact_ones_do() {
    let mut random = Rng::with_seed(1);
    let selves = [Cell::PRISM, Cell::PYRAMID]
        .map(|cell| Pair::new([cell; 2], &corners(cell), &corners(cell)));
    let cubes =
        [(2, 0), (2, 1), (2, 2), (3, 2), (3, 3)].map(|(dim, common)| Pair::cubes(dim, common));
    for (pair, contacts) in selves
        .iter()
        .chain(&cubes)
        .zip([Contacts::ByIds, Contacts::ByGeometry].into_iter().cycle())
    {
        for ((round, _), tolerance) in [(ROUNDINGS[0], 1e-5), (ROUNDINGS[1], 1e-3)] {
            let (scheme, exact) = (
                homogeneous(tolerance, contacts),
                pair.moved(rotation(pair.space_dim, 3, &mut random)),
            );
            let rounded = exact.moved(|p| p.iter().copied().map(round).collect());
            let [(value, cost), (_, exact_cost)] =
                [&rounded, &exact].map(|pair| energy_and_cost(&scheme, pair));
            assert!(
                10 * cost <= 11 * exact_cost,
                "{:?}: {cost} for {exact_cost}",
                pair.cells
            );
            // This tolerance sees the rounding, and so takes the elements as they are.
            let plain = tolerant(NEWTON, 1e-8);
            assert_close(
                value,
                integrate_streamed(&plain, rounded.domain(), |p| p.r().recip()),
                tolerance,
                pair.cells[0],
            );
        }
    }
}

#[test]
fn so_do_those_from_real_meshes() {
    for (start, most) in [
        ("hex face", 800),
        ("hex self", 800),
        ("prism self", 500),
        ("square pyramid", 1000),
    ] {
        let report = Report::named(start);
        let (value, cost) = energy_and_cost(
            &homogeneous(report.tolerance(), Contacts::ByIds),
            &report.pair(),
        );
        assert_close(value, report.value(), report.tolerance(), start);
        assert!(cost <= most, "{start}: {cost}");
    }
}

#[test]
fn a_small_warp_counts_where_the_gap_is_small_too() {
    // The gap is 1e-4 + 2e-5 u v. Over it, r^-4 integrates to pi / gap^2, but for a rim of that width.
    let x = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [1.0, 1.0, 0.0],
    ]);
    for far in [[1.0, 1.0, 1.2e-4], [1.0 + 1e-9, 1.0, 1.2e-4]] {
        let y = rows(&[[0.0, 0.0, 1e-4], [1.0, 0.0, 1e-4], [0.0, 1.0, 1e-4], far]);
        let pair = Pair::new([Cell::QUADRILATERAL; 2], &x, &y);
        let exact = std::f64::consts::PI * 1e8 * 1.2f64.ln() / 0.2;
        for contacts in [Contacts::ByIds, Contacts::ByGeometry] {
            let scheme = scheme(|o| {
                (o.singularity, o.tolerance, o.contacts) =
                    (Singularity::Power(4.0), Some(1e-2), contacts)
            });
            assert_close(
                integrate(&scheme, pair.domain(), |p| p.r().powi(-4)),
                exact,
                1e-2,
                "warped plates",
            );
        }
    }
}

#[test]
fn slivers_meet_any_tolerance_that_is_accepted() {
    // Turned by the Pythagorean quadruple 1, 2, 2, 3, whose sums of multiples are exact in doubles.
    let turn = |p: &[f64]| -> Point {
        vec![
            p[0] + 2.0 * p[1],
            2.0 * p[0] + p[1],
            2.0 * p[0] - 2.0 * p[1],
        ]
    };
    let (mut random, mut accepted) = (Rng::with_seed(2), 0);
    let mut draw =
        |low: f64, high: f64| (random.between(low, high) * 2f64.powi(48)).round() / 2f64.powi(48);
    for trial in 0..300 {
        let flat = rows(&[
            [0.0, 0.0],
            [draw(0.5, 1.0), 0.0],
            [draw(0.1, 1.0), draw(1e-5, 2e-4)],
        ]);
        let pair = Pair::new([Cell::TRIANGLE; 2], &flat, &flat);
        let (turned, tripled) = (
            pair.moved(turn),
            pair.moved(|p| vec![3.0 * p[0], 3.0 * p[1], 0.0]),
        );
        let alpha = [1.0, 1.9][trial % 2];
        let at_least_tolerance = |pair: &Pair| {
            let mut tolerances =
                std::iter::successors(Some(1e-13), |tolerance| Some(1.5 * tolerance));
            let served = tolerances.find_map(|tolerance| {
                let scheme = tolerant(Singularity::Power(alpha), tolerance);
                match count(&scheme, pair.domain()).map_err(|error| error.kind()) {
                    Err(ErrorKind::ToleranceUnreachable) => None,
                    _ => Some((
                        integrate(&scheme, pair.domain(), |p| p.r().powf(-alpha)),
                        tolerance,
                    )),
                }
            });
            served.unwrap()
        };
        // Along the axes nothing cancels.
        let exact = match alpha {
            1.0 => triangle_energy(&tripled.points(0)),
            _ => at_least_tolerance(&tripled).0,
        };
        let (value, tolerance) = at_least_tolerance(&turned);
        assert_close(value, exact, tolerance, trial);
        accepted += usize::from(tolerance < 1e-11);
    }
    assert!(accepted > 200, "{accepted}");

    let report = Report::named("cap 1:1e4");
    for tolerance in [report.tolerance(), 1e-12, 1e-11] {
        let scheme = tolerant(NEWTON, tolerance);
        match count(&scheme, report.pair().domain()) {
            Ok(_) => assert_close(
                integrate(&scheme, report.pair().domain(), |p| p.r().recip()),
                report.value(),
                tolerance,
                "cap",
            ),
            Err(error) => assert!(
                error.kind() == ErrorKind::ToleranceUnreachable && tolerance < 1e-11,
                "{error}"
            ),
        }
    }
}
