//! The cache: sharing, layout, allocation, threads and the memory limit.

use crate::common::selected;
use crate::support::allocator::allocated;
use crate::support::cells::{cell_pairs, contains, corners};
use crate::support::pairs::{Hulls, Pair, contacts, gluings, on_cells};
use crate::support::shapes::{lifted, polygon, prism, rotation, sphere};
use crate::support::{
    Sample, assert_refused, count, fixed, integrate_streamed, sample, samples, scheme,
};
use fastrand::Rng;
use pyraquad::{Cell, Domain, ErrorKind, Singularity, Workspace};
use std::hint::black_box;
use std::sync::Barrier;

fn every_orientation(cells: [Cell; 2]) -> Vec<Pair> {
    let mut random = Rng::with_seed(1);
    gluings(cells)
        .iter()
        .map(|gluing| gluing.place(&mut random))
        .collect()
}

#[test]
fn rules_are_kept_by_contact_and_not_by_id() {
    let scheme = fixed(Singularity::WholePowers, 4);
    let empty = scheme.statistics();
    assert_eq!((empty.types, empty.rules), (0, 0));
    let rule =
        |x: [i64; 3], y: [i64; 3]| scheme.rule(Cell::TRIANGLE, &x, Cell::TRIANGLE, &y).unwrap();
    let first = rule([1, 2, 3], [2, 1, 4]);
    let once = scheme.statistics();
    assert_eq!(once.types, 1);
    assert!(once.rules >= 1 && once.bytes >= empty.bytes + 5 * 8 * first.count());
    assert!(std::ptr::eq(
        first,
        rule([i64::MAX, -7, 0], [-7, i64::MAX, i64::MIN])
    ));
    assert_eq!(scheme.statistics().bytes, once.bytes);

    for pair in every_orientation([Cell::TRIANGLE; 2]) {
        on_cells!(scheme, rule, pair).unwrap();
    }
    assert_eq!(scheme.statistics().types, 4);
    assert!(std::ptr::eq(first, rule([1, 2, 3], [2, 1, 4])));
}

#[test]
fn the_size_of_a_rule_is_known_without_building_it() {
    let scheme = fixed(Singularity::WholePowers, 14);
    let mut size = 0;
    let bytes = allocated(|| size = on_cells!(scheme, rule_size, Pair::simplices(5, 5)).unwrap());
    assert!(
        size > 100_000_000 && bytes < 20_000_000,
        "{size} points, {bytes} bytes"
    );
    assert_eq!(scheme.statistics().rules, 0);
}

#[test]
fn arrays_are_aligned_and_padded_with_harmless_points() {
    let aligned = |array: &[f64]| array.is_empty() || array.as_ptr().addr().is_multiple_of(64);
    let (mut random, mut workspace, mut one) =
        (Rng::with_seed(2), Workspace::default(), Sample::default());
    let mut padding = 0;
    for scheme in [
        fixed(Singularity::Power(0.5), 1),
        scheme(|o| (o.singularity, o.tolerance) = (Singularity::Power(0.5), Some(1e-2))),
    ] {
        for cells in selected(cell_pairs().skip(1), |cells| {
            cells[0].dim() + cells[1].dim() <= 4
        }) {
            for gluing in contacts(cells, &mut random) {
                let pair = gluing.place(&mut random);
                if scheme.options().tolerance.is_none() {
                    let rule = on_cells!(scheme, rule, pair).unwrap();
                    assert!(
                        [rule.x(), rule.y(), rule.w()].into_iter().all(aligned)
                            && rule.stride() % 8 == 0
                    );
                    for q in rule.count()..rule.stride() {
                        one.load(
                            [rule.x(), rule.y(), &[], &[], &[]],
                            rule.w(),
                            rule.stride(),
                            q,
                        );
                        assert!(
                            one.w == 0.0
                                && contains(cells[0], &one.x)
                                && contains(cells[1], &one.y)
                        );
                    }
                }
                for domain in [pair.domain(), pair.hulls().domain()] {
                    let p = scheme.points(&mut workspace, domain).unwrap();
                    assert!(
                        [p.x, p.y, p.diff, p.w, p.ref_x, p.ref_y]
                            .into_iter()
                            .all(aligned)
                            && p.stride % 8 == 0
                    );
                    for q in p.count..p.stride {
                        let point = sample(&p, q, &mut one);
                        let sum: f64 = [&point.x, &point.y, &point.ref_x, &point.ref_y]
                            .into_iter()
                            .flatten()
                            .sum();
                        assert!(
                            point.w == 0.0 && point.r() > 1e-6 && sum.is_finite(),
                            "{point:?}"
                        );
                        padding += 1;
                    }
                }
            }
        }
    }
    assert!(padding > 100);
}

#[test]
fn a_hit_allocates_nothing() {
    let scheme = fixed(Singularity::WholePowers, 1);
    let cells = [
        [Cell::TRIANGLE; 2],
        [Cell::QUADRILATERAL, Cell::TRIANGLE],
        [Cell::PYRAMID, Cell::HEXAHEDRON],
    ];
    let pairs = cells.map(every_orientation).concat();
    let look_up = || {
        for pair in &pairs {
            black_box(on_cells!(scheme, rule, pair).unwrap());
            black_box(on_cells!(scheme, contact, pair).unwrap());
        }
    };
    assert!(allocated(look_up) > 0);
    assert_eq!(allocated(look_up), 0);
}

#[test]
fn a_warm_workspace_allocates_nothing() {
    let mut random = Rng::with_seed(3);
    let mut pairs = [
        [Cell::TRIANGLE; 2],
        [Cell::QUADRILATERAL; 2],
        [Cell::PRISM, Cell::INTERVAL],
    ]
    .map(every_orientation)
    .concat();
    pairs.push(Pair::cubes(2, 1).moved(|p| vec![p[0], p[1], 0.3 * p[0] * p[1]]));
    pairs.push(Pair::simplices(2, 1).moved(|p| vec![p[0], 1e-3 * p[1]]));
    // Warped pairs that get other coordinates.
    pairs.push(
        Pair::cubes(2, 2)
            .moved(|p| vec![p[0] * (1.0 - 0.2 * p[1]), 1e-2 * p[1], 1e-3 * p[0] * p[1]]),
    );
    let pyramid = corners(Cell::PYRAMID);
    let pair = Pair::new([Cell::PYRAMID, Cell::INTERVAL], &pyramid, &pyramid[..2]);
    pairs.push(pair.moved(|p| vec![p[0], p[1], p[2] + 0.2 * p[0] * p[1]]));
    let base = polygon(5, &mut random);
    let hulls = [
        Hulls::new(&base, &base),
        Hulls::new(&prism(&base, 0.0, 1.0), &lifted(&base[..2], 0.0)),
    ];
    let mut domains: Vec<_> = pairs
        .iter()
        .map(Pair::domain)
        .chain(hulls.iter().map(Hulls::domain))
        .collect();
    for points in [&[][..], &[0.1, 0.2], &[3.0, 0.0], &base[0]] {
        domains.push(Domain::Singular {
            polytope: &hulls[0].0[0],
            points,
        });
    }
    for tolerance in [None, Some(1e-3)] {
        let scheme = scheme(|o| (o.degree, o.tolerance) = (2, tolerance));
        let mut workspace = Workspace::default();
        let mut bytes = || -> Vec<_> {
            let each = domains.iter().map(|&domain| {
                allocated(|| _ = black_box(scheme.points(&mut workspace, domain).unwrap().count))
            });
            each.collect()
        };
        assert!(bytes()[0] > 0);
        assert_eq!(
            bytes().iter().position(|&bytes| bytes > 0),
            None,
            "with tolerance {tolerance:?}"
        );
    }
}

#[test]
fn threads_on_a_cold_scheme_get_the_same_bits_and_build_once() {
    const THREADS: usize = 8;
    let mut pairs = [
        [Cell::TRIANGLE, Cell::QUADRILATERAL],
        [Cell::TETRAHEDRON, Cell::INTERVAL],
    ]
    .map(every_orientation)
    .concat();
    pairs.push(Pair::simplices(2, 2).moved(|p| vec![p[0], 1e-2 * p[1]]));
    let base = polygon(6, &mut Rng::with_seed(4));
    let hulls = Hulls::new(&base, &base);
    let domains: Vec<_> = pairs
        .iter()
        .map(Pair::domain)
        .chain([hulls.domain()])
        .collect();
    for tolerance in [None, Some(1e-2)] {
        let new = || scheme(|o| (o.degree, o.tolerance) = (3, tolerance));
        let alone = new();
        let expected: Vec<_> = domains
            .iter()
            .map(|&domain| samples(&alone, domain))
            .collect();
        let (shared, barrier) = (new(), Barrier::new(THREADS));
        let work = |thread: usize| {
            barrier.wait();
            // Half of the threads meet the others coming the other way.
            for step in 0..domains.len() {
                let at = [step, domains.len() - 1 - step][thread % 2];
                assert!(samples(&shared, domains[at]) == expected[at], "domain {at}");
            }
        };
        std::thread::scope(|scope| {
            (0..THREADS).for_each(|thread| _ = scope.spawn(move || work(thread)))
        });
        let [a, b] = [&alone, &shared].map(|scheme| scheme.statistics());
        assert_eq!((a.types, a.rules), (b.types, b.rules));
    }

    let (shared, barrier) = (fixed(Singularity::WholePowers, 16), Barrier::new(THREADS));
    let work = || {
        barrier.wait();
        let mut address = 0;
        let bytes = allocated(|| {
            address = on_cells!(shared, rule, pairs[1])
                .unwrap()
                .w()
                .as_ptr()
                .addr()
        });
        (address, bytes)
    };
    let results = std::thread::scope(|scope| {
        [(); THREADS]
            .map(|()| scope.spawn(work))
            .map(|thread| thread.join().unwrap())
    });
    assert!(results.iter().all(|result| result.0 == results[0].0));
    let alone = fixed(Singularity::WholePowers, 16);
    let once = allocated(|| _ = on_cells!(alone, rule, pairs[1]).unwrap());
    assert!(results.iter().map(|result| result.1).sum::<usize>() < 2 * once);
}

#[test]
fn the_memory_limit_refuses_a_rule_before_it_is_allocated() {
    const LIMIT: usize = 1 << 20;
    let scheme = scheme(|o| (o.degree, o.memory_limit) = (8, LIMIT));
    let (small, large) = (Pair::cubes(1, 1), Pair::cubes(3, 3));
    let bytes = allocated(|| {
        assert_refused(
            on_cells!(scheme, rule, large),
            ErrorKind::MemoryLimit,
            &[&LIMIT.to_string()],
        );
        assert_refused(
            count(&scheme, large.domain()),
            ErrorKind::MemoryLimit,
            &[&LIMIT.to_string()],
        );
    });
    assert!(
        bytes < 8 * on_cells!(scheme, rule_size, large).unwrap() as usize,
        "{bytes}"
    );
    assert!(count(&scheme, small.domain()).is_ok());
    assert!((integrate_streamed(&scheme, large.domain(), |_| 1.0) - 1.0).abs() < 1e-13);

    let pairs = every_orientation([Cell::QUADRILATERAL; 2]);
    let kept = pairs
        .iter()
        .filter(|pair| on_cells!(scheme, rule, pair).is_ok())
        .count();
    assert!(0 < kept && kept < pairs.len());
    assert!(scheme.statistics().bytes <= LIMIT);
    assert!(count(&scheme, small.domain()).is_ok());
}

#[test]
fn a_full_cache_changes_no_rule() {
    let pairs = [0, 1, 2]
        .map(|common| Pair::cubes(2, common).moved(|p| vec![p[0], p[1], 0.2 * p[0] * p[1]]));
    let [roomy, full] = [1 << 30, 1 << 20].map(|limit| {
        scheme(|o| {
            (o.tolerance, o.singularity, o.memory_limit) =
                (Some(1e-5), Singularity::Power(1.0), limit)
        })
    });
    // These fill half of the limit, past which nothing that only saves time is kept.
    let mut random = Rng::with_seed(7);
    for _ in 0..60 {
        let ball = sphere(3, 14, &mut random);
        let corner = [ball[0].clone(), ball[0].iter().map(|c| 2.0 * c).collect()];
        full.stream(Hulls::new(&ball, &corner).domain()).unwrap();
    }
    let before = full.statistics();
    for pair in &pairs {
        assert!(samples(&full, pair.domain()) == samples(&roomy, pair.domain()));
    }
    assert!(full.statistics().bytes - before.bytes < roomy.statistics().bytes / 4);
}

#[test]
fn polytopes_of_one_type_share_a_decomposition() {
    let (scheme, mut random) = (fixed(Singularity::WholePowers, 0), Rng::with_seed(5));
    let mut statistics = Vec::new();
    for _ in 0..10 {
        let (base, turn) = (polygon(5, &mut random), rotation(3, 3, &mut random));
        let [x, y] = [1.0, -0.7].map(|height| {
            let mut vertices: Vec<_> = prism(&base, 0.0, height).iter().map(|p| turn(p)).collect();
            random.shuffle(&mut vertices);
            vertices
        });
        count(&scheme, Hulls::new(&x, &y).domain()).unwrap();
        statistics.push((scheme.statistics().types, scheme.statistics().bytes));
    }
    assert!(
        statistics[0].0 == 1 && statistics.iter().all(|now| *now == statistics[0]),
        "{statistics:?}"
    );
}

#[test]
fn a_mesh_with_more_types_than_the_limit_holds_is_still_served() {
    const LIMIT: usize = 1 << 20;
    let scheme =
        scheme(|o| (o.singularity, o.degree, o.memory_limit) = (Singularity::Power(1.0), 0, LIMIT));
    let mut random = Rng::with_seed(6);
    for _ in 0..150 {
        let ball = sphere(3, 14, &mut random);
        let corner = [ball[0].clone(), ball[0].iter().map(|c| 2.0 * c).collect()];
        count(&scheme, Hulls::new(&ball, &corner).domain()).unwrap();
        assert!(scheme.statistics().bytes <= LIMIT);
    }
}
