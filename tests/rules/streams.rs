//! Rules delivered in blocks.

use crate::common::{assert_close, norm};
use crate::support::allocator::allocated;
use crate::support::cells::{CONVENTIONS, cell_pairs};
use crate::support::pairs::{Hulls, Pair, contacts, on_cells};
use crate::support::shapes::{lifted, polygon, prism};
use crate::support::{Block, Sample, assert_refused, fixed, minus, samples, scheme};
use fastrand::Rng;
use pyraquad::{Buffers, Domain, ErrorKind, Singularity, Stream, Workspace};

/// All points, by the iterator.
fn drained(mut stream: Stream, block_size: usize) -> Vec<Sample> {
    let (mut block, mut workspace) = (Block::new(&stream, block_size), Workspace::default());
    let (mut all, mut one) = (Vec::new(), Sample::default());
    loop {
        let count = stream
            .next_block(&mut workspace, block_size, block.buffers())
            .unwrap();
        assert_eq!(count, block_size.min(stream.count() as usize - all.len()));
        all.extend((0..count).map(|q| block.sample(q, &mut one).clone()));
        if count == 0 {
            return all;
        }
    }
}

#[track_caller]
fn assert_same(streamed: &[Sample], stored: &[Sample]) {
    assert_eq!(streamed.len(), stored.len());
    let flat = |p: &Sample| [&p.x[..], &p.y, &p.diff, &p.ref_x, &p.ref_y].concat();
    for (a, b) in streamed.iter().zip(stored) {
        assert!(
            flat(a).len() == flat(b).len() && norm(&minus(&flat(a), &flat(b))) < 1e-14,
            "{a:?} for {b:?}"
        );
        assert_close(a.w, b.w, 1e-13, "a weight");
    }
}

#[test]
fn streamed_and_stored_rules_agree_on_cells() {
    let mut random = Rng::with_seed(1);
    for (number, cells) in cell_pairs().enumerate().skip(1) {
        let convention = CONVENTIONS[number % 3];
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.convention) = (Singularity::Power(0.5), 2, convention)
        });
        for gluing in contacts(cells, &mut random) {
            let bend = [0.0, 0.2][random.usize(..2)];
            let pair = gluing
                .place(&mut random)
                .moved(|p| [p, &[bend * p[0] * p[1]]].concat())
                .in_order_of(convention);
            let size = [1, 7, 64, 1000][random.usize(..4)];
            assert_same(
                &drained(scheme.stream(pair.domain()).unwrap(), size),
                &samples(&scheme, pair.domain()),
            );

            let rule = on_cells!(scheme, rule, pair).unwrap();
            let arrays = [rule.x(), rule.y(), &[], rule.x(), rule.y()];
            let stored = (0..rule.count()).map(|q| {
                Sample::default()
                    .load(arrays, rule.w(), rule.stride(), q)
                    .clone()
            });
            assert_same(
                &drained(on_cells!(scheme, rule_stream, pair).unwrap(), size),
                &stored.collect::<Vec<_>>(),
            );
        }
    }
}

#[test]
fn they_agree_on_polytopes_and_with_a_tolerance() {
    let base = polygon(5, &mut Rng::with_seed(2));
    let hulls = Hulls::new(&prism(&base, 0.0, 1.0), &lifted(&base[..2], 0.0));
    let pairs = [
        Pair::cubes(2, 0),
        Pair::simplices(2, 1).moved(|p| vec![p[0] + 0.3 * p[1], 0.01 * p[1]]),
    ];
    let singular = [&[][..], &[0.1, 0.2, 0.3], &[0.1, 0.2, 1.3]].map(|points| Domain::Singular {
        polytope: &hulls.0[0],
        points,
    });
    for tolerance in [None, Some(1e-3)] {
        let scheme = scheme(|o| (o.degree, o.tolerance) = (3, tolerance));
        for domain in singular
            .into_iter()
            .chain([hulls.domain()])
            .chain(pairs.iter().map(Pair::domain))
        {
            assert_same(
                &drained(scheme.stream(domain).unwrap(), 100),
                &samples(&scheme, domain),
            );
        }
    }
}

#[test]
fn threads_share_a_stream_by_the_index_of_a_block() {
    const SIZE: usize = 37;
    let (scheme, pair) = (fixed(Singularity::WholePowers, 5), Pair::cubes(2, 1));
    let (stream, stored) = (
        scheme.stream(pair.domain()).unwrap(),
        samples(&scheme, pair.domain()),
    );
    let work = |thread: usize| {
        let (mut block, mut workspace) = (Block::new(&stream, SIZE), Workspace::default());
        for (index, expected) in stored
            .chunks(SIZE)
            .enumerate()
            .rev()
            .skip(thread)
            .step_by(3)
        {
            let count = stream
                .block(&mut workspace, index as u64, SIZE, block.buffers())
                .unwrap();
            let points = (0..count).map(|q| block.sample(q, &mut Sample::default()).clone());
            assert_same(&points.collect::<Vec<_>>(), expected);
        }
        for past in [stored.len().div_ceil(SIZE) as u64, u64::MAX] {
            assert_eq!(
                stream
                    .block(&mut workspace, past, SIZE, block.buffers())
                    .unwrap(),
                0
            );
        }
    };
    std::thread::scope(|scope| (0..3).for_each(|thread| _ = scope.spawn(move || work(thread))));
}

#[test]
fn billions_of_points_need_no_more_memory_than_a_few() {
    let (scheme, pair) = (fixed(Singularity::WholePowers, 18), Pair::simplices(5, 5));
    let stream = scheme.stream(pair.domain()).unwrap();
    assert!(stream.count() > 1 << 32);
    let (mut block, mut workspace, mut one) = (
        Block::new(&stream, 256),
        Workspace::default(),
        Sample::default(),
    );
    let last = (stream.count() - 1) / 256;
    // The first pass builds the rules on the faces, and the second finds them.
    for (pass, index) in [0, 1]
        .into_iter()
        .flat_map(|pass| [0, 1, last / 3, last].map(|i| (pass, i)))
    {
        let bytes = allocated(|| {
            assert!(
                stream
                    .block(&mut workspace, index, 256, block.buffers())
                    .unwrap()
                    > 0
            )
        });
        assert!(pass == 0 || bytes == 0, "{bytes} bytes for block {index}");
        let p = block.sample(0, &mut one);
        assert!(
            p.w > 0.0 && p.r() > 0.0 && p.x.iter().sum::<f64>() < 1.0,
            "{p:?}"
        );
    }
    assert!(scheme.statistics().bytes < 20 << 20);
}

#[test]
fn buffers_may_be_left_out_but_not_be_too_short() {
    let (scheme, pair) = (fixed(Singularity::WholePowers, 2), Pair::simplices(2, 1));
    let (mut stream, mut workspace) = (scheme.stream(pair.domain()).unwrap(), Workspace::default());
    let mut array = [0.0; 10];
    let short = Buffers {
        diff: Some(&mut array),
        ..Buffers::default()
    };
    assert_refused(
        stream.next_block(&mut workspace, 10, short),
        ErrorKind::BadArgument,
        &["diff", "10"],
    );
    assert_refused(
        stream.next_block(&mut workspace, 0, Buffers::default()),
        ErrorKind::BadArgument,
        &["block_size"],
    );
    let weights = Buffers {
        w: Some(&mut array),
        ..Buffers::default()
    };
    assert_eq!(stream.next_block(&mut workspace, 10, weights).unwrap(), 10);
    for (w, stored) in array.iter().zip(samples(&scheme, pair.domain())) {
        assert_close(*w, stored.w, 1e-14, "a weight");
    }
}
