//! Curved elements that come far nearer than their chords do.

use crate::common::assert_close;
use crate::support::curved::from_nodes;
use crate::support::meshes::{Shape, all_pairs, assert_within, for_meshes, matrices};
use pyraquad::{Cell, Convention, Family, Operator, Outputs};
use std::f64::consts::TAU;

/// A stretch of the parabola from the origin to (1, 0) with this sagitta, turned about the origin.
fn arc(sagitta: f64, angle: f64, [from, to]: [f64; 2]) -> Shape {
    let (sin, cos) = angle.sin_cos();
    let at = |t: f64| {
        let height = 4.0 * sagitta * t * (1.0 - t);
        vec![cos * t - sin * height, sin * t + cos * height]
    };
    (
        Cell::INTERVAL,
        [from, to, 0.5 * (from + to)].map(at).to_vec(),
    )
}

#[test]
fn a_point_above_a_bulge_sees_the_angle_of_its_chord() {
    const TOLERANCE: f64 = 1e-10;
    let (scheme, layer) = (
        for_meshes(TOLERANCE, Convention::Basix),
        Operator::new(Family::Laplace, Outputs::NORMAL_Y).unwrap(),
    );
    for (sagitta, step) in [0.04, 0.08, 0.13]
        .into_iter()
        .flat_map(|s| (1..20).map(move |step| (s, step)))
    {
        let [x, y] = [0.42, sagitta + 0.025 * f64::from(step)];
        let mesh = from_nodes(
            &scheme,
            &[
                (Cell::POINT, vec![vec![x, y]]),
                arc(sagitta, 0.0, [0.0, 1.0]),
            ],
        )
        .unwrap();
        let angle = x.atan2(y) + (1.0 - x).atan2(y);
        // The scale of the tolerance is at most the length over the distance.
        let bound = TOLERANCE * 1.1 / (TAU * (y - sagitta));
        let found = matrices(&layer, [mesh.space(0); 2], &[[0, 1]]).unwrap();
        assert_within(
            &found[0],
            &[-angle / TAU],
            bound,
            format_args!("{sagitta}, {y}"),
        );
    }
}

#[test]
fn arcs_that_bend_into_each_other_in_a_fold_are_the_sums_of_their_parts() {
    let (scheme, kernel) = (
        for_meshes(1e-8, Convention::Basix),
        Operator::new(Family::Riesz(1.0), Outputs::VALUE).unwrap(),
    );
    for (sagitta, angle) in [(0.06, 0.39), (0.11, 0.56), (0.11, 1.0), (0.04, 0.5)] {
        let integral = |cuts: usize| {
            let stretches =
                || (0..cuts).map(|part| [part, part + 1].map(|end| end as f64 / cuts as f64));
            let [x, y] = [(sagitta, 0.0), (-sagitta, angle)].map(|(sagitta, angle)| {
                from_nodes(
                    &scheme,
                    &Vec::from_iter(stretches().map(|ends| arc(sagitta, angle, ends))),
                )
                .unwrap()
            });
            matrices(&kernel, [x.space(0), y.space(0)], &all_pairs(cuts, cuts))
                .unwrap()
                .concat()
                .iter()
                .sum::<f64>()
        };
        assert_close(
            integral(1),
            integral(16),
            2e-8,
            format_args!("{sagitta}, {angle}"),
        );
    }
}
