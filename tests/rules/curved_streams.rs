//! A stream has the stored points also where the error of a pair is measured.

use crate::support::cells::corners;
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::{Block, Point, Sample, sample, scheme};
use pyraquad::{Cell, Singularity, Workspace};

#[track_caller]
fn assert_streamed_as_stored(pair: &Pair, tolerance: f64, what: &str) {
    let scheme = scheme(|o| {
        (o.singularity, o.tolerance, o.basis_degree) =
            (Singularity::Power(1.0), Some(tolerance), 1);
    });
    let [stored, streaming] = &mut [Workspace::new(), Workspace::new()];
    let points = scheme.points(stored, pair.domain()).unwrap();
    let mut stream = scheme.stream(pair.domain()).unwrap();
    assert_eq!(stream.count(), points.count as u64, "{what}");
    let (mut block, [a, b]) = (Block::new(&stream, 1000), &mut <[Sample; 2]>::default());
    for first in (0..points.count).step_by(block.size) {
        let count = stream
            .next_block(streaming, block.size, block.buffers())
            .unwrap();
        assert_eq!(count, block.size.min(points.count - first), "{what}");
        for q in 0..count {
            assert_eq!(block.sample(q, a), sample(&points, first + q, b), "{what}");
        }
    }
}

#[test]
fn on_warped_solids_from_gmsh() {
    for report in Report::all(|report| report.0["group"] == "solids") {
        assert_streamed_as_stored(&report.pair(), 1e-3, report.name());
    }
    let pyramids = Report::named("gmsh pyramids");
    assert_streamed_as_stored(&pyramids.pair(), pyramids.tolerance(), pyramids.name());
}

#[test]
fn on_thin_warped_elements() {
    // A layer of a twisted shell, which is a hundredth thick.
    let layer = |cell: Cell, level: f64| -> Vec<Point> {
        let vertex = |u: &Point| {
            let height = 0.01 * (level + u.get(2).unwrap_or(&0.0));
            vec![u[0] * (1.0 + 0.2 * u[1]), u[1], 0.15 * u[0] * u[1] + height]
        };
        corners(cell).iter().map(vertex).collect()
    };
    let (quadrilateral, hexahedron) = (Cell::QUADRILATERAL, Cell::HEXAHEDRON);
    let needle = layer(quadrilateral, 0.0)
        .iter()
        .map(|p| vec![p[0], 0.01 * p[1], 0.01 * p[2]])
        .collect();
    let mut pyramid = layer(Cell::PYRAMID, 0.0);
    pyramid[4] = vec![0.5, 0.5, 0.15];
    for (what, cell, [x, y], tolerance) in [
        (
            "a needle",
            quadrilateral,
            [Vec::clone(&needle), needle],
            1e-8,
        ),
        (
            "two plates",
            quadrilateral,
            [0.0, 1.0].map(|level| layer(quadrilateral, level)),
            1e-6,
        ),
        (
            "a layer",
            hexahedron,
            [0.0; 2].map(|level| layer(hexahedron, level)),
            1e-3,
        ),
        (
            "two layers",
            hexahedron,
            [0.0, 1.0].map(|level| layer(hexahedron, level)),
            1e-3,
        ),
        ("a pyramid", Cell::PYRAMID, [pyramid.clone(), pyramid], 1e-3),
    ] {
        assert_streamed_as_stored(&Pair::new([cell; 2], &x, &y), tolerance, what);
    }
}
