//! What contacts by ids say of elements that do not conform.

use crate::support::cells::corners;
use crate::support::pairs::Pair;
use crate::support::shapes::{rotation, sphere};
use crate::support::{Point, assert_refused, count, fixed};
use fastrand::Rng;
use pyraquad::ErrorKind::{self, Duplicate, HangingNode, Overlap, UnmergedVertex};
use pyraquad::{Cell, Singularity};

/// Checks the verdict in several placements. The first `shared` vertices have the same ids.
fn expect(x: &[Point], y: &[Point], shared: i64, kind: ErrorKind, words: &str) {
    let mut pair = Pair::new([Cell::POINT; 2], x, y);
    pair.ids[0] = (0..x.len() as i64).collect();
    pair.ids[1] = (0..y.len() as i64)
        .map(|v| v + 500 * i64::from(v >= shared))
        .collect();
    let (scheme, mut random) = (fixed(Singularity::WholePowers, 0), Rng::with_seed(1));
    for (dim, scale, offset) in [(3, 1.0, 0.0), (3, 1e-9, 1e4), (7, 1e6, 10.0)] {
        let turn = rotation(3, dim, &mut random);
        let placed = pair.moved(|p| turn(p).iter().map(|c| (c + offset) * scale).collect());
        assert_refused(count(&scheme, placed.hulls().domain()), kind, &[words]);
    }
}

#[test]
fn tells_how_triangles_meet() {
    let x = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]];
    for (y, shared, kind, words) in [
        ([x[1], x[2], x[0]], 0, Duplicate, "duplicates"),
        (x, 2, Duplicate, "id 502"),
        ([x[1], x[2], [1., 1., 0.]], 0, UnmergedVertex, "(id 500)"),
        ([x[0], x[1], [0.5, 1., 0.01]], 1, UnmergedVertex, "(id 501)"),
        (
            [x[0], [0.5, 0., 0.], [0., -1., 0.]],
            1,
            HangingNode,
            "between ids [0, 1]",
        ),
        (
            [[0.2, 0.2, 0.], [0., 0., 1.], [1., 0., 1.]],
            0,
            HangingNode,
            "ids [0, 1, 2]",
        ),
        (
            [[0.5, 0., -1.], [0.5, 0., 1.], [0.5, -1., 0.]],
            0,
            HangingNode,
            "touch near",
        ),
        ([x[0], x[1], [1., 1., 0.]], 2, Overlap, "overlap"),
        ([x[0], x[1], [1., 1., 0.]], 0, Overlap, "overlap"),
        (
            [[0.499, 0.499, 0.], [2., 1., 0.], [1., 2., 0.]],
            0,
            Overlap,
            "overlap",
        ),
        (
            [[0.2, 0.2, -1.], [0.2, 0.2, 1.], [2., 2., 0.]],
            0,
            Overlap,
            "cross",
        ),
    ] {
        expect(&x.map(Vec::from), &y.map(Vec::from), shared, kind, words);
    }
}

#[test]
fn tells_how_solids_meet() {
    let moved = |shape: &[Vec<f64>], by: [f64; 3]| -> Vec<Vec<f64>> {
        shape
            .iter()
            .map(|p| (0..3).map(|c| p[c] + by[c]).collect())
            .collect()
    };
    let (x, ball) = (
        corners(Cell::HEXAHEDRON),
        sphere(3, 256, &mut Rng::with_seed(2)),
    );
    expect(
        &x,
        &moved(&x, [1.0, 0.5, 0.0]),
        0,
        HangingNode,
        "hanging node",
    );
    expect(&x, &moved(&x, [0.9, 0.5, 0.5]), 0, Overlap, "overlap");
    expect(
        &ball,
        &moved(&ball, [1.5, 0.0, 0.0]),
        0,
        Overlap,
        "240 more",
    );
    expect(
        &x,
        &moved(&x, [1.0, 0.0, 0.0]),
        0,
        UnmergedVertex,
        "unmerged",
    );
}
