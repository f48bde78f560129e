//! The number of pieces, and what inspection says about them.

use crate::common::{assert_close, selected};
use crate::support::cells::{CONVENTIONS, cell_pairs, corners, faces, reordered};
use crate::support::exact::{cell_rule, simplex_volume};
use crate::support::pairs::{Hulls, Pair, contacts, on_cells};
use crate::support::shapes::{lifted, polygon, prism, volume};
use crate::support::{Point, scheme};
use fastrand::Rng;
use pyraquad::{Cell, Decomposition, Piece};

fn assert_table(pair: fn(usize, usize) -> Pair, table: [&[usize]; 4]) {
    let scheme = scheme(|_| ());
    for (dim, row) in (1..).zip(table) {
        let count = |common| {
            on_cells!(scheme, contact, pair(dim, common))
                .unwrap()
                .piece_count
        };
        assert_eq!(
            (0..=dim).map(count).collect::<Vec<_>>(),
            row,
            "dimension {dim}"
        );
        let count = |common| {
            scheme
                .pieces(pair(dim, common).hulls().domain())
                .unwrap()
                .len()
        };
        assert_eq!(
            (0..=dim).map(count).collect::<Vec<_>>(),
            row,
            "hulls of dimension {dim}"
        );
    }
}

#[test]
fn product_cells_need_fewer_points_than_with_the_papers_decomposition() {
    let [fewest, papers] = [Decomposition::Fewest, Decomposition::Pyramidal].map(|decomposition| {
        scheme(|o| (o.decomposition, o.degree, o.degrees.angular) = (decomposition, 2, Some(12)))
    });
    for (dim, common) in [(2, 1), (2, 2), (3, 1), (3, 2), (3, 3)] {
        let sizes = [&fewest, &papers]
            .map(|scheme| on_cells!(scheme, rule_size, Pair::cubes(dim, common)).unwrap());
        assert!(sizes[0] < sizes[1], "{sizes:?} for {common} of {dim}");
    }
}

#[test]
fn simplices_have_the_counts_of_the_papers_table() {
    let table: [&[usize]; 4] = [&[2, 2], &[2, 4, 6], &[2, 4, 8, 14], &[2, 4, 8, 16, 30]];
    assert_table(Pair::simplices, table);
}

#[test]
fn cubes_have_the_counts_of_the_papers_table() {
    let table: [&[usize]; 4] = [
        &[2, 2],
        &[4, 8, 12],
        &[6, 14, 30, 54],
        &[8, 20, 48, 108, 216],
    ];
    assert_table(Pair::cubes, table);
}

#[test]
fn a_triangle_and_a_quadrilateral_with_a_common_edge_have_the_papers_six_pieces() {
    let scheme = scheme(|o| o.decomposition = Decomposition::Pyramidal);
    let pieces = scheme.rule_pieces(
        Cell::TRIANGLE,
        &[0, 1, 2],
        Cell::QUADRILATERAL,
        &[0, 1, 13, 12],
    );
    let sorted = |list: &[usize]| {
        list.iter()
            .copied()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
    };
    let mut found: Vec<_> = pieces
        .unwrap()
        .iter()
        .map(|p| [&p.apex, &p.face_x, &p.face_y].map(|list| sorted(list)))
        .collect();
    found.sort();
    // The paper's w2 is the quadrilateral's vertex 3, and w3 is its vertex 2.
    let expected: [[&[usize]; 3]; 6] = [
        [&[0], &[0, 1, 2], &[2, 3]],
        [&[0, 1], &[0, 1, 2], &[3]],
        [&[0, 1], &[0, 2], &[1, 3]],
        [&[0, 1], &[1, 2], &[0, 2]],
        [&[0, 1], &[1, 2], &[2, 3]],
        [&[0, 1], &[2], &[0, 1, 2, 3]],
    ];
    assert_eq!(found, expected);
}

/// Checks what holds for the pieces of any pair with these ids, dimensions and product of volumes.
fn assert_sound(pieces: &[Piece], pair: &Pair, dims: usize, volume: f64) {
    for piece in pieces {
        let in_y = |v: &usize| {
            piece
                .face_y
                .iter()
                .any(|&w| pair.ids[1][w] == pair.ids[0][*v])
        };
        assert!(!piece.face_x.iter().any(in_y), "{piece:?} of {pair:?}");
        assert!(
            piece
                .apex
                .iter()
                .all(|&v| pair.ids[1].contains(&pair.ids[0][v]))
        );
        assert_eq!(
            piece.apex_dim.map_or(0, |dim| dim + 1) + piece.base_dim,
            dims,
            "{piece:?}"
        );
        assert!(piece.jacobian > 0.0 && piece.volume > 0.0, "{piece:?}");
    }
    assert_close(
        pieces.iter().map(|piece| piece.volume).sum(),
        volume,
        1e-13,
        format_args!("{pair:?}"),
    );
}

#[test]
fn pieces_of_cells_have_disjoint_faces_and_fill_the_product() {
    let mut random = Rng::with_seed(1);
    let scheme = scheme(|o| o.decomposition = Decomposition::Pyramidal);
    for cells in cell_pairs().skip(1) {
        let volumes = cells.map(|cell| cell_rule(cell, 2).iter().map(|node| node.1).sum::<f64>());
        let all_faces = cells.map(faces);
        for gluing in contacts(cells, &mut random) {
            let pair = gluing.place(&mut random);
            let pieces = on_cells!(scheme, rule_pieces, pair).unwrap();
            assert_eq!(
                pieces.len(),
                on_cells!(scheme, contact, pair).unwrap().piece_count
            );
            assert_sound(
                &pieces,
                &pair,
                cells[0].dim() + cells[1].dim(),
                volumes[0] * volumes[1],
            );
            for piece in &pieces {
                for (list, faces) in [&piece.face_x, &piece.face_y].into_iter().zip(&all_faces) {
                    let is_it = |vertices: &[usize]| {
                        vertices.len() == list.len() && list.iter().all(|v| vertices.contains(v))
                    };
                    assert!(
                        faces.iter().any(|face| is_it(&face.vertices)),
                        "{piece:?} of {pair:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn pieces_are_in_the_callers_numbering_and_reference_cell() {
    let pair = Pair::cubes(2, 1);
    for (convention, area) in CONVENTIONS.into_iter().zip([1.0, 1.0, 4.0]) {
        let scheme =
            scheme(|o| (o.convention, o.decomposition) = (convention, Decomposition::Pyramidal));
        let pair = pair.in_order_of(convention);
        let pieces = on_cells!(scheme, rule_pieces, pair).unwrap();
        assert_sound(&pieces, &pair, 4, area * area);
        let corners = reordered(
            Cell::QUADRILATERAL,
            convention,
            &corners(Cell::QUADRILATERAL),
        );
        let faces = pieces
            .iter()
            .flat_map(|piece| [&piece.face_x, &piece.face_y]);
        for edge in selected(faces, |face| face.len() == 2) {
            assert_eq!(
                simplex_volume(&[corners[edge[0]].clone(), corners[edge[1]].clone()]),
                1.0
            );
        }
    }
}

#[test]
fn the_jacobian_gives_the_volume_as_the_papers_formula_says() {
    let mut random = Rng::with_seed(2);
    let scheme = scheme(|_| ());
    for cells in [
        [Cell::TRIANGLE; 2],
        [Cell::TETRAHEDRON, Cell::TRIANGLE],
        [Cell::TETRAHEDRON; 2],
    ] {
        for gluing in &contacts(cells, &mut random)[1..] {
            let pair = gluing.place(&mut random);
            let [x, y] = [0, 1].map(|side| pair.points(side));
            let pick = |points: &[Point], list: &[usize]| {
                list.iter().map(|&v| points[v].clone()).collect::<Vec<_>>()
            };
            for piece in scheme.pieces(pair.hulls().domain()).unwrap() {
                // The apex set lies on the diagonal of the product, with vertices (v, v).
                let apex: Vec<_> = pick(&x, &piece.apex).iter().map(|v| v.repeat(2)).collect();
                let faces = simplex_volume(&pick(&x, &piece.face_x))
                    * simplex_volume(&pick(&y, &piece.face_y));
                let (s, r) = (piece.apex_dim.unwrap(), piece.base_dim);
                let beta = (1..=s).map(|k| k as f64 / (r + k) as f64).product::<f64>()
                    / (r + s + 1) as f64;
                assert_close(
                    piece.jacobian * simplex_volume(&apex) * faces * beta,
                    piece.volume,
                    1e-13,
                    format_args!("{piece:?}"),
                );
            }
        }
    }
}

#[test]
fn pieces_of_polytopes_fill_the_product() {
    let base = polygon(7, &mut Rng::with_seed(3));
    let (x, area) = (prism(&base, 0.0, 1.0), volume(&base));
    let others = [
        (prism(&base, 1.0, 3.0), 3, 2.0),
        (lifted(&base, 0.0), 2, 1.0),
        (x.clone(), 3, 1.0),
        (prism(&base, 2.0, 3.0), 3, 1.0),
    ];
    for (y, dim, height) in others {
        let pieces = scheme(|_| ()).pieces(Hulls::new(&x, &y).domain()).unwrap();
        assert_sound(
            &pieces,
            &Pair::new([Cell::POINT; 2], &x, &y),
            3 + dim,
            area * area * height,
        );
    }
}
