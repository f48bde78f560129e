//! Kernels f + g log r, passed unsplit.

use crate::common::cases::Case;
use crate::common::{assert_close, sum};
use crate::support::exact::legendre;
use crate::support::pairs::{Pair, on_cells};
use crate::support::{fixed, integrate, rows, scheme};
use pyraquad::{Cell, Singularity};

#[test]
fn segments_meet_the_reference_values() {
    let scheme = fixed(Singularity::Log, 32);
    for case in Case::group("log") {
        let pair = Pair::of(&case);
        for domain in [pair.domain(), pair.hulls().domain()] {
            let value = integrate(&scheme, domain, |p| case.integrand(&p.x, &p.y, &p.diff));
            assert_close(value, case.value, 1e-13, &case.name);
        }
    }
}

/// The kernel Y0(k r) π / 2 as a sum of terms (a + b log r) r^n, given as (n, a, b).
fn hankel_series(k: f64) -> Vec<(i32, f64, f64)> {
    const EULER: f64 = 0.577_215_664_901_532_9;
    let (mut factor, mut harmonic) = (1.0, 0.0);
    let term = |m: i32| {
        if m > 0 {
            factor *= -(0.5 * k / f64::from(m)).powi(2);
            harmonic += f64::from(m).recip();
        }
        (2 * m, factor * ((0.5 * k).ln() + EULER - harmonic), factor)
    };
    (0..24).map(term).collect()
}

/// The integral of t^power k(r t) over [0, 1], term by term.
fn radial_moment(series: &[(i32, f64, f64)], r: f64, power: i32) -> f64 {
    sum(series.iter().map(|&(n, a, b)| {
        let inverse = f64::from(n + power + 1).recip();
        r.powi(n) * inverse * (a + b * (r.ln() - inverse))
    }))
}

#[test]
fn laplace_and_hankel_kernels_need_at_most_twenty_radial_points() {
    const RADIAL: u32 = 17;
    let lone = scheme(|o| {
        (o.singularity, o.degree, o.degrees.radial) = (Singularity::Log, 0, Some(RADIAL))
    });
    for pair in [Pair::cubes(1, 0), Pair::cubes(1, 1)] {
        assert!(on_cells!(lone, rule_size, pair).unwrap() <= 2 * 20);
    }
    let scheme = scheme(|o| {
        (o.singularity, o.degree, o.degrees.radial) = (Singularity::Log, 127, Some(RADIAL))
    });
    for series in [vec![(0, 0.0, 1.0)], hankel_series(0.5), hankel_series(2.0)] {
        let kernel = |r: f64| sum(series.iter().map(|&(n, a, b)| r.powi(n) * (a + b * r.ln())));
        let value = integrate(&scheme, Pair::cubes(1, 1).domain(), |p| kernel(p.r()));
        let expected = 2.0 * (radial_moment(&series, 1.0, 0) - radial_moment(&series, 1.0, 1));
        assert!((value - expected).abs() < 1e-13, "{value} for {expected}");
        for angle in [10.0, 45.0, 90.0, 135.0, 180.0].map(f64::to_radians) {
            let (x, y) = (
                rows(&[[0.0, 0.0], [1.0, 0.0]]),
                rows(&[[angle.cos(), angle.sin()], [0.0, 0.0]]),
            );
            let value = integrate(
                &scheme,
                Pair::new([Cell::INTERVAL; 2], &x, &y).domain(),
                |p| kernel(p.r()),
            );
            let distance = |t: f64| (1.0 - t * angle.cos()).hypot(t * angle.sin());
            let expected = 2.0
                * sum(legendre(150)
                    .iter()
                    .map(|&(t, w)| w * radial_moment(&series, distance(t), 1)));
            assert!(
                (value - expected).abs() < 1e-13,
                "{value} for {expected} at {angle}"
            );
        }
    }
}

#[test]
fn a_square_has_the_known_mean_log_distance() {
    let expected = (2f64.ln() + std::f64::consts::PI) / 3.0 - 25.0 / 12.0;
    let scheme =
        scheme(|o| (o.singularity, o.degree, o.degrees.angular) = (Singularity::Log, 2, Some(40)));
    let pair = Pair::cubes(2, 2);
    for domain in [pair.domain(), pair.hulls().domain()] {
        assert_close(
            integrate(&scheme, domain, |p| p.r().ln()),
            expected,
            1e-13,
            "a square",
        );
    }
}

#[test]
fn the_log_is_the_derivative_of_the_power_on_other_cells() {
    let step = 1e-4;
    let with = |singularity| {
        scheme(|o| (o.singularity, o.degree, o.degrees.angular) = (singularity, 1, Some(5)))
    };
    for pair in (0..=3).flat_map(|common| [Pair::simplices(3, common), Pair::cubes(3, common)]) {
        let power = |a: f64| {
            integrate(&with(Singularity::Power(a)), pair.domain(), |p| {
                (1.0 + p.x[0]) * p.r().powf(-a)
            })
        };
        let log = integrate(&with(Singularity::Log), pair.domain(), |p| {
            (1.0 + p.x[0]) * p.r().ln()
        });
        assert_close(
            log,
            (power(-step) - power(step)) / (2.0 * step),
            1e-7,
            format_args!("{pair:?}"),
        );
    }
}
