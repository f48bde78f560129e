//! The meshes of `scripts/gmsh_meshes.py`, at the default memory limit.

use crate::common::{assert_close, dot, sum};
use crate::support::cells::{faces, reordered};
use crate::support::exact::cross;
use crate::support::meshes::{Arrays, for_meshes, matrices, point_shapes};
use crate::support::{Point, minus, scheme};
use pyraquad::{
    Cell, Convention, Family, Operator, Outputs, Points, Scheme, Singularity, Workspace,
};
use std::collections::BTreeMap;

const TOLERANCE: f64 = 1e-6;

fn read(name: &str) -> Arrays {
    let path = format!("{}/tests/data/gmsh/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let mut file: serde_json::Value =
        serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
    let nodes = serde_json::from_value(file["nodes"].take()).unwrap();
    let mut numbers = |key: &str| serde_json::from_value::<Vec<i64>>(file[key].take()).unwrap();
    let cell = |code| Cell::from_code(code as i32).unwrap();
    Arrays {
        space_dim: 3,
        nodes,
        cells: numbers("cells").into_iter().map(cell).collect(),
        offsets: numbers("offsets"),
        connectivity: numbers("connectivity"),
    }
}

fn nodes_of(mesh: &Arrays, e: usize) -> &[i64] {
    &mesh.connectivity[mesh.offsets[e] as usize..mesh.offsets[e + 1] as usize]
}

fn centre(mesh: &Arrays, nodes: &[i64]) -> Point {
    let total = |c: usize| sum(nodes.iter().map(|&n| mesh.nodes[3 * n as usize + c]));
    (0..3).map(|c| total(c) / nodes.len() as f64).collect()
}

/// The faces of a solid, with outward normals.
fn boundary(mesh: &Arrays, e: usize) -> Arrays {
    const TETRAHEDRON_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]];
    let (cell, nodes) = (mesh.cells[e], nodes_of(mesh, e));
    let (vertices, middles) = nodes.split_at(cell.vertex_count());
    let in_basix_order = reordered(cell, Convention::Gmsh, vertices);
    let mut surface = Arrays {
        space_dim: 3,
        nodes: mesh.nodes.clone(),
        offsets: vec![0],
        ..Arrays::default()
    };
    for face in faces(cell) {
        let shape = match face.vertices.len() {
            3 => Cell::TRIANGLE,
            4 if cell != Cell::TETRAHEDRON => Cell::QUADRILATERAL,
            _ => continue,
        };
        let corners: Vec<i64> = face.vertices.iter().map(|&v| in_basix_order[v]).collect();
        let mut cycle = reordered(shape, Convention::Gmsh, &corners);
        let n = cycle.len();
        let at = |v: usize| centre(mesh, &[cycle[v % n]]);
        let normal = cross(&minus(&at(2), &at(0)), &minus(&at(3), &at(1)));
        if dot(
            &normal,
            &minus(&centre(mesh, &cycle), &centre(mesh, vertices)),
        ) < 0.0
        {
            cycle.reverse();
        }
        surface.connectivity.extend(&cycle);
        for ends in (0..n).map(|v| [cycle[v], cycle[(v + 1) % n]]) {
            let on_edge = (middles.iter().zip(TETRAHEDRON_EDGES))
                .find(|(_, edge)| edge.iter().all(|&v| ends.contains(&vertices[v])));
            surface.connectivity.extend(on_edge.map(|found| found.0));
        }
        surface.cells.push(shape);
        surface.offsets.push(surface.connectivity.len() as i64);
    }
    surface
}

fn for_power(alpha: f64, tolerance: f64, basis_degree: u32) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance) = (Singularity::Power(alpha), Some(tolerance));
        (o.convention, o.basis_degree) = (Convention::Gmsh, basis_degree);
    })
}

fn dot_at(p: &Points, [a, b]: [&[f64]; 2], q: usize) -> f64 {
    (0..3)
        .map(|c| a[c * p.stride + q] * b[c * p.stride + q])
        .sum()
}

/// The divergence theorem, used twice, makes ∬ 1/r over two solids -∬ r n_x·n_y / 2 over their faces.
/// The faces need a tighter tolerance, since their terms cancel.
fn by_faces(mesh: &Arrays, pair: [usize; 2], scheme: &Scheme) -> f64 {
    let [x, y] = pair.map(|e| boundary(mesh, e).on(scheme).unwrap());
    let (mut total, mut workspace) = (0.0, Workspace::new());
    for i in 0..x.element_count() as i64 {
        for j in 0..y.element_count() as i64 {
            let p = &x.points(&mut workspace, i, &y, j).unwrap();
            let r = |q| dot_at(p, [p.diff; 2], q).sqrt();
            total +=
                sum((0..p.count).map(|q| p.w[q] * r(q) * dot_at(p, [p.normal_x, p.normal_y], q)));
        }
    }
    -0.5 * total
}

/// Element `x` with the first element for each number of common nodes. If that is 0, with the nearest.
fn check_solid(name: &str, x: usize, face_tolerance: f64) {
    let arrays = read(name);
    let (own, mut others) = (nodes_of(&arrays, x), Vec::from_iter(0..arrays.cells.len()));
    let gap = |y: usize| {
        minus(
            &centre(&arrays, own),
            &centre(&arrays, nodes_of(&arrays, y)),
        )
    };
    others.sort_by_cached_key(|&y| dot(&gap(y), &gap(y)).to_bits());
    let mut contacts = BTreeMap::new();
    for y in others {
        let common = nodes_of(&arrays, y).iter().filter(|n| own.contains(n));
        contacts.entry(common.count()).or_insert(y);
    }
    assert!(contacts.len() >= 5, "{name}: {contacts:?}");
    let schemes = [
        for_power(1.0, TOLERANCE, 1),
        for_power(-1.0, face_tolerance, 0),
    ];
    let (mesh, mut workspace) = (arrays.on(&schemes[0]).unwrap(), Workspace::new());
    for y in contacts.into_values() {
        let p = &mesh
            .points(&mut workspace, x as i64, &mesh, y as i64)
            .unwrap();
        let value = sum((0..p.count).map(|q| p.w[q] / dot_at(p, [p.diff; 2], q).sqrt()));
        let expected = by_faces(&arrays, [x, y], &schemes[1]);
        assert_close(
            value,
            expected,
            TOLERANCE,
            format!("{name}, elements {x} and {y}"),
        );
    }
}

#[test]
fn warped_solids_agree_with_their_faces() {
    check_solid("hexahedra", 25, 1e-9);
    check_solid("prisms", 16, 1e-9);
    check_solid("pyramids", 591, 1e-9);
}

#[test]
fn the_thinnest_layers_agree_with_their_faces() {
    check_solid("layer_hexahedra", 204, 1e-12);
    check_solid("layer_prisms", 294, 1e-12);
}

#[test]
fn curved_tetrahedra_agree_with_their_faces() {
    check_solid("quadratic_tetrahedra", 101, 1e-9);
}

/// The double layer of a constant is -1/2 on a closed surface, so a row adds up to half an area.
#[test]
fn closed_surfaces_keep_gausss_identity() {
    let scheme = for_meshes(TOLERANCE, Convention::Gmsh);
    let operator = Operator::new(Family::Laplace, Outputs::NORMAL_Y).unwrap();
    let regular = crate::support::scheme(|o| (o.degree, o.convention) = (30, Convention::Gmsh));
    let far = Arrays::new(&point_shapes(&[vec![9.0; 3]]), Convention::Gmsh, true);
    let far = far.on(&regular).unwrap();
    for name in [
        "quadrilaterals",
        "quadratic_triangles",
        "quadratic_quadrilaterals",
    ] {
        let arrays = read(name);
        let [mesh, for_areas] = [&scheme, &regular].map(|scheme| arrays.on(scheme).unwrap());
        let count = mesh.element_count() as i64;
        for x in (0..count).step_by(37) {
            let row: Vec<_> = (0..count).map(|y| [x, y]).collect();
            let entries = matrices(&operator, [mesh.space(0); 2], &row).unwrap();
            let workspace = &mut Workspace::new();
            let area = sum(for_areas
                .points(workspace, x, &far, 0)
                .unwrap()
                .w
                .iter()
                .copied());
            let what = format!("{name}, element {x}");
            assert_close(sum(entries.concat()), -0.5 * area, TOLERANCE, what);
        }
    }
}
