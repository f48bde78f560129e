//! Voronoi meshes, whose pairs add up to the unit square or cube with itself.

use crate::common::{Between, assert_close, dot, sum};
use crate::support::shapes::rotation;
use crate::support::voronoi::Mesh;
use crate::support::{Point, Sample, integrate_streamed, scheme, tolerant};
use fastrand::Rng;
use pyraquad::{Domain, Polytope, Scheme, Singularity};

/// The seeds are up to `jitter` off a grid, and the shortest edges are about that long.
fn mesh(dim: usize, side: usize, jitter: f64, random: &mut Rng) -> Mesh {
    let mut seed = |k: usize| -> Point {
        let index = |c| (k / side.pow(c as u32) % side) as f64;
        (0..dim)
            .map(|c| (index(c) + 0.5 + random.between(-jitter, jitter)) / side as f64)
            .collect()
    };
    Mesh::voronoi(&(0..side.pow(dim as u32)).map(&mut seed).collect::<Vec<_>>())
}

/// The integral of a symmetric function over all pairs.
fn total(scheme: &Scheme, cells: &[Polytope], f: fn(&Sample) -> f64) -> f64 {
    let pairs = (0..cells.len()).flat_map(|i| (0..=i).map(move |j| (i, j)));
    sum(pairs.map(|(i, j)| {
        let domain = Domain::Polytopes {
            x: &cells[i],
            y: &cells[j],
        };
        integrate_streamed(scheme, domain, f) * if i == j { 1.0 } else { 2.0 }
    }))
}

#[test]
fn cells_with_short_edges_add_up() {
    let mut random = Rng::with_seed(1);
    let scheme = scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(-2.0), 0, Some(2))
    });
    for (dim, side, jitter) in [(2, 4, 0.4), (2, 3, 1e-9), (3, 2, 0.4), (3, 2, 1e-8)] {
        let turn = rotation(dim, 3, &mut random);
        let cells = mesh(dim, side, jitter, &mut random)
            .polytopes(turn)
            .unwrap();
        assert_close(
            total(&scheme, &cells, |p| dot(&p.diff, &p.diff)),
            dim as f64 / 6.0,
            1e-12,
            jitter,
        );
    }
}

#[test]
fn they_meet_a_tolerance() {
    let mut random = Rng::with_seed(2);
    for (jitter, tolerance) in [(0.4, 1e-9), (1e-3, 1e-5)] {
        let cells = mesh(2, 3, jitter, &mut random)
            .polytopes(rotation(2, 3, &mut random))
            .unwrap();
        let value = total(&tolerant(Singularity::Power(1.0), tolerance), &cells, |p| {
            p.r().recip()
        });
        assert_close(value, 2.973_209_598_247_378_7, tolerance, jitter);
    }
}
