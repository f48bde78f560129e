//! The rule of a pair as product blocks.

use crate::common::{assert_close, sum};
use crate::support::cells::{CONVENTIONS, cell_pairs, map};
use crate::support::meshes::{Arrays, Lagrange, mesh, shapes};
use crate::support::pairs::{Pair, contacts};
use crate::support::{Point, scheme};
use fastrand::Rng;
use pyraquad::{Cell, Convention, Mesh, Scheme, Singularity, Workspace};
use std::collections::HashMap;

/// Without a tolerance, the degree is 3.
fn for_products(tolerance: Option<f64>, convention: Convention, memory_limit: usize) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance, o.degree) = (Singularity::Power(0.5), tolerance, 3);
        (o.convention, o.memory_limit) = (convention, memory_limit);
    })
}

/// What the products of some pairs have held.
#[derive(Debug, Default)]
struct Tally {
    /// The points of x and of y.
    points: usize,
    /// Pairs of points, in products with an id and in the others.
    lent: usize,
    own: usize,
}

/// The bits of the products with these ids, as they were first seen, in one sum.
type Seen = HashMap<usize, u64>;

/// A number for each point of an array of rows, in which every coordinate has its own part.
fn phases(rows: &[f64], stride: usize, frequency: f64) -> Vec<f64> {
    let of = |q| -> f64 {
        let coordinates = rows.iter().skip(q).step_by(stride);
        coordinates
            .zip(1..)
            .map(|(u, c)| frequency * f64::from(c).sqrt() * u)
            .sum()
    };
    (0..stride).map(of).collect()
}

/// Compares the products of the elements 0 and 1 with their rule.
fn check(mesh: &Mesh, seen: &mut Seen, tally: &mut Tally, what: &Pair) {
    // No rule integrates this, so two sums agree only if their points do.
    let f = |x: f64, y: f64| 2.0 + (x + y).sin();
    let (workspace, mut expected, mut terms) = (&mut Workspace::new(), Vec::new(), Vec::new());
    let blocks = mesh.rule(workspace, 0, mesh, 1);
    for block in blocks.unwrap_or_else(|error| panic!("{what:?}: {error}")) {
        let rule = block.rule;
        let [x, y] =
            [(rule.x(), 37.0), (rule.y(), 23.0)].map(|(rows, k)| phases(rows, rule.stride(), k));
        expected.extend((0..rule.count()).map(|q| rule.w()[q] * f(x[q], y[q])));
        assert_eq!(
            block.id.map_or(0, |id| *seen.entry(id).or_default()),
            0,
            "a block has a product's id"
        );
    }
    let products = mesh.products(workspace, 0, mesh, 1).unwrap();
    for (k, p) in products.iter().enumerate() {
        assert_eq!([p.dim_x, p.dim_y], what.cells.map(Cell::dim));
        for (rows, w, dim, count, stride) in [
            (p.x, p.w_x, p.dim_x, p.count_x, p.stride_x),
            (p.y, p.w_y, p.dim_y, p.count_y, p.stride_y),
        ] {
            assert_eq!([rows.len(), w.len()], [dim * stride, stride]);
            assert!(stride.is_multiple_of(8) && w.as_ptr().addr().is_multiple_of(64));
            assert!(w[p.block_count * count..].iter().all(|&w| w == 0.0));
            tally.points += p.block_count * count;
        }
        let (x, y) = (phases(p.x, p.stride_x, 37.0), phases(p.y, p.stride_y, 23.0));
        for (i, &x) in x[..p.block_count * p.count_x].iter().enumerate() {
            let in_block = (0..p.count_y).map(|j| i / p.count_x * p.count_y + j);
            terms.extend(in_block.map(|j| p.w_x[i] * p.w_y[j] * f(x, y[j])));
        }
        let pairs = p.block_count * p.count_x * p.count_y;
        if let Some(id) = p.id {
            let all = [p.x, p.y, p.w_x, p.w_y].into_iter().flatten();
            let bits = all.fold(1u64, |bits, value| bits.rotate_left(7) ^ value.to_bits());
            assert_eq!(
                *seen.entry(id).or_insert(bits),
                bits,
                "two have the id {id}"
            );
            tally.lent += pairs;
        } else {
            assert_eq!(k + 1, products.len());
            tally.own += pairs;
        }
    }
    assert_eq!(terms.len(), expected.len(), "{what:?}");
    assert_close(sum(terms), sum(expected), 1e-12, format!("{what:?}"));
}

/// The pair with quadratic elements, bent by one map of space.
fn curved<'s>(scheme: &'s Scheme, pair: &Pair) -> Mesh<'s> {
    let bend = |p: Point| (0..3).map(move |c| p[c] + 0.02 * p[(c + 1) % 3].powi(2));
    let mut arrays = Arrays {
        space_dim: 3,
        offsets: vec![0],
        ..Arrays::default()
    };
    for (cell, vertices) in shapes(pair) {
        for node in Lagrange::new(scheme, cell, 2).nodes {
            arrays.connectivity.push(arrays.connectivity.len() as i64);
            arrays.nodes.extend(bend(map(cell, &vertices, &node)));
        }
        arrays.cells.push(cell);
        arrays.offsets.push(arrays.connectivity.len() as i64);
    }
    arrays.on(scheme).unwrap()
}

#[test]
fn products_are_the_rule_for_all_cells_contacts_and_conventions() {
    let random = &mut Rng::with_seed(1);
    for convention in CONVENTIONS {
        for tolerance in [None, Some(1e-2)] {
            let scheme = for_products(tolerance, convention, 1 << 31);
            let (seen, tally) = (&mut Seen::new(), &mut Tally::default());
            for cells in cell_pairs().filter(|&cells| cells != [Cell::POINT; 2]) {
                for gluing in contacts(cells, random) {
                    let pair = gluing.place(random);
                    check(&mesh(&scheme, &shapes(&pair)), seen, tally, &pair);
                }
            }
            assert!(
                tally.lent > 0 && (tolerance.is_some() || tally.own == 0),
                "{tally:?}"
            );
        }
    }
}

#[test]
fn products_are_the_rule_on_curved_elements() {
    let random = &mut Rng::with_seed(2);
    for (convention, tolerance) in CONVENTIONS.into_iter().zip([Some(1e-2), None, Some(1e-3)]) {
        let scheme = for_products(tolerance, convention, 1 << 31);
        let (seen, tally) = (&mut Seen::new(), &mut Tally::default());
        let may_curve = |cell: &Cell| ![Cell::POINT, Cell::PYRAMID].contains(cell);
        for cells in cell_pairs().filter(|cells| cells.iter().all(may_curve)) {
            for gluing in contacts(cells, random) {
                if tolerance.is_none() || cells[0].dim() + cells[1].dim() <= 4 {
                    let pair = gluing.place(random);
                    check(&curved(&scheme, &pair), seen, tally, &pair);
                }
            }
        }
        assert!(tally.lent > 0, "{tally:?}");
    }
}

#[test]
fn products_have_far_fewer_points_than_pairs_of_points() {
    let scheme = for_products(Some(1e-8), Convention::Basix, 1 << 31);
    // The rule has two points for each pair. The larger the common face, the more factors move both.
    for (dim, common, gain) in [(2, 0, 10), (2, 1, 2), (3, 0, 50), (3, 1, 10)] {
        for pair in [Pair::simplices(dim, common), Pair::cubes(dim, common)] {
            let pair = pair.moved(|p| (0..3).map(|c| *p.get(c).unwrap_or(&0.0)).collect());
            for mesh in [mesh(&scheme, &shapes(&pair)), curved(&scheme, &pair)] {
                let tally = &mut Tally::default();
                check(&mesh, &mut Seen::new(), tally, &pair);
                assert!(
                    gain * tally.points <= 2 * (tally.lent + tally.own),
                    "{pair:?}: {tally:?}"
                );
            }
        }
    }
}

#[test]
fn a_full_cache_still_gives_products() {
    let random = &mut Rng::with_seed(3);
    let limits = [1 << 18, 1 << 31];
    let mut runs = limits.map(|limit| {
        (
            for_products(Some(1e-2), Convention::Basix, limit),
            Seen::new(),
            Tally::default(),
        )
    });
    for _ in 0..40 {
        for gluing in contacts([Cell::TRIANGLE; 2], random) {
            let pair = gluing.place(random);
            for (scheme, seen, tally) in &mut runs {
                check(&mesh(scheme, &shapes(&pair)), seen, tally, &pair);
            }
        }
    }
    let [(small, _, full), (_, _, roomy)] = runs;
    assert!(full.own > roomy.own, "the cache was never full");
    assert!(small.statistics().bytes <= limits[0]);
}
