//! Reference cells and contact types.

use crate::support::cells::{CELLS, CONVENTIONS, cell_pairs, corners, reordered, to_basix};
use crate::support::pairs::{Gluing, gluings};
use crate::support::scheme;
use pyraquad::{Cell, Convention, Scheme};
use std::collections::{BTreeMap, BTreeSet};

#[test]
fn vertices_are_those_of_each_convention() {
    let higher = (4..=6).map(Cell::simplex).chain([Cell::cube(4)]);
    for cell in CELLS.into_iter().chain(higher.map(Result::unwrap)) {
        for convention in CONVENTIONS {
            let mut vertices = cell.vertices(convention);
            for vertex in vertices.chunks_mut(cell.dim().max(1)) {
                to_basix(cell, convention, vertex);
            }
            let expected = reordered(cell, convention, &corners(cell)).concat();
            assert_eq!(vertices, expected, "{cell} of {convention:?}");
        }
    }
    let square = [-1.0, -1.0, 1.0, -1.0, 1.0, 1.0, -1.0, 1.0];
    assert_eq!(Cell::QUADRILATERAL.vertices(Convention::Gmsh), square);
    assert_eq!(
        Cell::PYRAMID.vertices(Convention::Gmsh)[12..],
        [0.0, 0.0, 1.0]
    );
}

fn type_of(scheme: &Scheme, gluing: &Gluing) -> u64 {
    let ([x, y], [face_x, face_y]) = (gluing.cells, &gluing.faces);
    let ids_x: Vec<_> = (0..x.vertex_count() as i64).collect();
    let mut ids_y: Vec<_> = (100..).take(y.vertex_count()).collect();
    for (&v, &w) in face_x.vertices.iter().zip(&face_y.vertices) {
        ids_y[w] = ids_x[v];
    }
    let contact = scheme.contact(x, &ids_x, y, &ids_y).unwrap();
    assert_eq!(
        (contact.dim, contact.vertex_count),
        (gluing.common_dim(), gluing.common()),
        "{gluing:?}"
    );
    contact.type_id
}

#[test]
fn a_contact_type_is_an_orbit_of_the_cells_symmetries() {
    let symmetries = |cell: Cell| -> Vec<Vec<usize>> {
        let whole = gluings([cell; 2])
            .into_iter()
            .filter(|g| g.common() == cell.vertex_count());
        whole
            .map(|gluing| gluing.faces[1].vertices.clone())
            .collect()
    };
    let (scheme, mut seen) = (scheme(|_| ()), BTreeSet::new());
    for cells in cell_pairs() {
        let [of_x, of_y] = cells.map(symmetries);
        let mut types = BTreeMap::new();
        for gluing in gluings(cells) {
            let [x, y] = gluing.faces.each_ref().map(|face| &face.vertices);
            let mut shared: Vec<_> = x.iter().copied().zip(y.iter().copied()).collect();
            shared.sort_unstable();
            let id = type_of(&scheme, &gluing);
            if let Some(&known) = types.get(&shared) {
                assert_eq!(id, known, "{gluing:?}");
                continue;
            }
            assert!(seen.insert(id), "{gluing:?} has the number of another type");
            for (a, b) in of_x.iter().flat_map(|a| of_y.iter().map(move |b| (a, b))) {
                let mut image: Vec<_> = shared.iter().map(|&(v, w)| (a[v], b[w])).collect();
                image.sort_unstable();
                types.insert(image, id);
            }
        }
    }
    assert_eq!(scheme.statistics().types, seen.len());
}
