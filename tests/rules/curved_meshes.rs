//! What a mesh makes of curved elements: their nodes, normals and neighbours, and those that it refuses.

use crate::common::{assert_close, dot};
use crate::support::cells::{CONVENTIONS, corners, to_basix};
use crate::support::curved::{Curved, from_nodes, sum_with_normals};
use crate::support::exact::unit;
use crate::support::meshes::{
    Lagrange, Shape, all_pairs, assert_within, cube_surface, for_meshes, layers, matrices, mesh,
    moved, point_shapes,
};
use crate::support::{Point, assert_refused, minus, rows};
use pyraquad::{Cell, Convention, ErrorKind, Family, Mesh, Operator, Outputs, Workspace};
use std::f64::consts::PI;

fn saddle(p: &[f64]) -> Point {
    vec![
        p[0],
        p[1],
        0.3 * p[0] * p[0] - 0.2 * p[1] * p[1] + 0.1 * p[0] * p[1],
    ]
}

/// A square and a triangle with a common edge, in the plane.
fn neighbours() -> [Shape; 2] {
    [
        (Cell::QUADRILATERAL, corners(Cell::QUADRILATERAL)),
        (Cell::TRIANGLE, rows(&[[1.0, 1.0], [1.0, 0.0], [1.8, 0.4]])),
    ]
}

fn reference(cell: Cell) -> [Shape; 1] {
    [(cell, corners(cell))]
}

/// The saddle is quadratic, so all these elements are the same.
#[test]
fn all_degrees_node_orders_and_maps_give_the_same_matrices() {
    const TOLERANCE: f64 = 1e-9;
    let (shapes, operator) = (
        neighbours(),
        Operator::new(Family::Laplace, layers()).unwrap(),
    );
    let all = |convention: Convention, degree: Option<u32>, most_nodes: usize| {
        let (scheme, surface) = (
            for_meshes(TOLERANCE, convention),
            Curved::new(&shapes, &saddle, degree),
        );
        let mesh = match degree {
            None => surface.on(&scheme).unwrap(),
            Some(_) => {
                let mut elements = surface.elements(&scheme);
                elements[0].1.truncate(most_nodes);
                from_nodes(&scheme, &elements).unwrap()
            }
        };
        // The functions of each element, sorted by their nodes.
        let orders = shapes.each_ref().map(|shape| {
            let nodes = Lagrange::new(&scheme, shape.0, 2).nodes;
            let mut order = Vec::from_iter(0..nodes.len());
            order.sort_by_key(|&i| (2.0 * nodes[i][0] + 6.0 * nodes[i][1]).round() as u8);
            order
        });
        let (pairs, mut sorted) = (all_pairs(2, 2), Vec::new());
        for (own, pair) in matrices(&operator, [mesh.space(2); 2], &pairs)
            .unwrap()
            .iter()
            .zip(&pairs)
        {
            let [left, right] = pair.map(|e| &orders[e as usize]);
            for matrix in own.chunks(left.len() * right.len()) {
                let row = |&i: &usize| right.iter().map(move |j| matrix[i * right.len() + j]);
                sorted.extend(left.iter().flat_map(row));
            }
        }
        sorted
    };
    let expected = all(Convention::Basix, Some(2), 9);
    for convention in CONVENTIONS {
        for (degree, count) in [
            (Some(2), 8),
            (Some(2), 9),
            (Some(3), 16),
            (Some(4), 25),
            (Some(10), 121),
            (None, 0),
        ] {
            // No scale of these pairs is above 1/2, and both sides may err.
            let what = format!("{convention:?}, {count} nodes");
            assert_within(&all(convention, degree, count), &expected, TOLERANCE, what);
        }
    }
}

#[test]
fn points_lie_on_their_elements_and_have_their_normals() {
    let arc = |p: &[f64]| vec![p[0].cos(), 0.7 * p[0].sin()];
    let intervals = [[0.0, 0.8], [0.8, 1.5]].map(|[a, b]| (Cell::INTERVAL, vec![vec![a], vec![b]]));
    let patch = moved(&neighbours(), |p| vec![0.5 * p[0], 0.5 * p[1], 1.0]);
    let workspace = &mut Workspace::new();
    for (convention, degree) in CONVENTIONS
        .into_iter()
        .flat_map(|c| [(c, Some(3)), (c, None)])
    {
        let scheme = for_meshes(1e-2, convention);
        for curved in [
            Curved::new(&intervals, &arc, degree),
            Curved::new(&patch, &unit, degree),
        ] {
            let (mesh, charts) = (curved.on(&scheme).unwrap(), [0, 1].map(|e| curved.chart(e)));
            for pair in [[0, 1], [1, 0], [1, 1]] {
                let points = mesh
                    .points(workspace, pair[0] as i64, &mesh, pair[1] as i64)
                    .unwrap();
                let what = format!("{convention:?}, {degree:?}, {pair:?}");
                let weight = sum_with_normals(&points, |p, normals| {
                    let sides = [(&p.ref_x, &p.x), (&p.ref_y, &p.y)];
                    for ((e, (reference, position)), normal) in
                        pair.into_iter().zip(sides).zip(normals)
                    {
                        let mut u = reference.clone();
                        to_basix(curved.shapes[e].0, convention, &mut u);
                        assert_within(position, &charts[e].at(&u), 1e-13, &what);
                        assert_within(normal, &charts[e].normal(&u), 1e-11, &what);
                        assert!(dot(normal, position) > 0.0, "{what}: it points inward");
                    }
                    assert_within(&p.diff, &minus(&p.x, &p.y), 1e-14, &what);
                    1.0
                });
                assert_close(
                    weight,
                    pair.map(|e| charts[e].volume()).iter().product(),
                    1e-2,
                    what,
                );
            }
        }
    }
}

#[test]
fn solids_and_curves_in_space_have_no_normals() {
    let bend = |p: &[f64]| vec![p[0], p[1] + 0.2 * p[0] * p[0], p[2]];
    let wire = (Cell::INTERVAL, rows(&[[0.0, 0.0, 3.0], [1.0, 0.0, 3.0]]));
    let curved = Curved::new(
        &[(Cell::TETRAHEDRON, corners(Cell::TETRAHEDRON)), wire],
        &bend,
        Some(2),
    );
    let (scheme, workspace) = (for_meshes(1e-3, Convention::Basix), &mut Workspace::new());
    let mesh = curved.on(&scheme).unwrap();
    let points = mesh.points(workspace, 0, &mesh, 1).unwrap();
    assert!(points.count > 0 && points.normal_x.is_empty() && points.normal_y.is_empty());
}

fn touching(x: &Mesh, y: &Mesh) -> Vec<i64> {
    x.pairs(&mut Workspace::new(), 0..1, y, 0.0)
        .unwrap()
        .y
        .to_vec()
}

#[test]
fn elements_that_touch_only_by_their_bulges_are_found() {
    // No node is at its crest. The last two coordinates scale the bulge and lift the element.
    let hill = |p: &[f64]| {
        let bulge = 27.0 * p[0] * p[0] * (1.0 - p[0]) * p[1] * (1.0 - p[1]);
        vec![p[0], p[1], p[3] + p[2] * bulge]
    };
    let square = |bulge: f64, lift: f64| {
        moved(&reference(Cell::QUADRILATERAL), |p| {
            vec![p[0], p[1], bulge, lift]
        })
        .remove(0)
    };
    let scheme = for_meshes(1e-6, Convention::Basix);
    for degree in [Some(3), Some(4), None] {
        let on = |shapes: &[Shape]| Curved::new(shapes, &hill, degree).on(&scheme).unwrap();
        let lower = on(&[square(0.4, 0.0)]);
        let others = on(&[
            square(-0.4, 3.0),
            square(-0.4, 0.8),
            square(0.0, 0.4),
            square(0.0, 2.0),
        ]);
        assert_eq!(touching(&lower, &others), [1, 2], "{degree:?}");
        let crest = mesh(&scheme, &point_shapes(&[vec![2.0 / 3.0, 0.5, 0.4]]));
        assert_eq!(touching(&crest, &lower), [0], "{degree:?}");
        assert_eq!(touching(&lower, &crest), [0], "{degree:?}");
    }
}

#[test]
fn a_mid_node_past_the_quarter_point_is_refused_by_its_element() {
    let scheme = for_meshes(1e-6, Convention::Gmsh);
    for (cell, space_dim) in [
        (Cell::INTERVAL, 2),
        (Cell::TRIANGLE, 2),
        (Cell::TRIANGLE, 3),
        (Cell::QUADRILATERAL, 3),
        (Cell::TETRAHEDRON, 3),
        (Cell::PRISM, 3),
        (Cell::HEXAHEDRON, 3),
    ] {
        let embed = |p: &[f64]| (0..space_dim).map(|c| *p.get(c).unwrap_or(&0.0)).collect();
        let straight = Curved::new(&reference(cell), &embed, Some(2))
            .elements(&scheme)
            .remove(0);
        let with_node_at = |place: f64| {
            let mut shifted = straight.clone();
            // The first after the vertices is on the edge along the first axis.
            shifted.1[cell.vertex_count()][0] = place;
            from_nodes(&scheme, &[straight.clone(), straight.clone(), shifted])
        };
        assert_refused(
            with_node_at(0.24),
            ErrorKind::Degenerate,
            &["element 2", "inside out"],
        );
        assert_eq!(with_node_at(0.3).unwrap().element_count(), 3, "{cell}");
    }
}

/// The Jacobian is `least` plus three times the square of the distance from a point inside the cell.
#[test]
fn a_fold_in_a_small_inner_part_is_refused() {
    let scheme = for_meshes(1e-6, Convention::Basix);
    for cell in [
        Cell::INTERVAL,
        Cell::TRIANGLE,
        Cell::QUADRILATERAL,
        Cell::TETRAHEDRON,
        Cell::HEXAHEDRON,
    ] {
        for degree in [Some(3), None]
            .into_iter()
            .take(if cell.dim() == 3 { 1 } else { 2 })
        {
            let with = |least: f64| {
                let fold = |p: &[f64]| {
                    let from = minus(p, &[0.31, 0.27, 0.22]);
                    let mut image = [p, &[0.0][..usize::from(p.len() < 3)]].concat();
                    image[0] =
                        from[0] * (least + from[0] * from[0] + 3.0 * dot(&from[1..], &from[1..]));
                    image
                };
                Curved::new(&reference(cell), &fold, degree).on(&scheme)
            };
            for least in [-1e-2, -1e-4] {
                let what = format!("{cell}, {degree:?}, {least}");
                let result = with(least);
                assert!(result.is_err(), "{what}: accepted");
                assert_refused(result, ErrorKind::Degenerate, &["element 0"]);
            }
            assert_eq!(with(0.1).unwrap().element_count(), 1, "{cell}");
        }
    }
}

/// Its single and double layers with itself are the sums over four strips of it.
#[test]
fn half_a_cylinder_is_served_as_one_element() {
    const TOLERANCE: f64 = 1e-7;
    let half = |p: &[f64]| vec![(PI * p[0]).cos(), (PI * p[0]).sin(), 1.5 * p[1]];
    let square = reference(Cell::QUADRILATERAL);
    let strip = |i: u8| moved(&square, |p| vec![(p[0] + f64::from(i)) / 4.0, p[1]]).remove(0);
    let operator = Operator::new(Family::Laplace, Outputs::VALUE | Outputs::NORMAL_Y).unwrap();
    let [tested, tight] =
        [TOLERANCE, 1e-10].map(|tolerance| for_meshes(tolerance, Convention::Basix));
    for degree in [Some(2), Some(4), None] {
        let whole = Curved::new(&square, &half, degree);
        let (mesh, chart) = (whole.on(&tested).unwrap(), whole.chart(0));
        let own = matrices(&operator, [mesh.space(0); 2], &[[0, 0]])
            .unwrap()
            .remove(0);
        let strips = Curved::new(&[0, 1, 2, 3].map(strip), &|u| chart.at(u), None)
            .on(&tight)
            .unwrap();
        let parts = matrices(&operator, [strips.space(0); 2], &all_pairs(4, 4)).unwrap();
        let sums = [0, 1].map(|c| parts.iter().map(|part| part[c]).sum::<f64>());
        assert_within(&own, &sums, TOLERANCE * sums[0], format!("{degree:?}"));
    }
}

#[test]
fn a_wrong_number_of_nodes_is_refused_with_the_right_ones() {
    let scheme = for_meshes(1e-6, Convention::Vtk);
    let good = Curved::new(&neighbours(), &saddle, Some(2))
        .elements(&scheme)
        .remove(1);
    for (cell, count, right) in [
        (Cell::POINT, 2, "has 1 node"),
        (Cell::INTERVAL, 12, "10, 11]"),
        (Cell::TRIANGLE, 7, "[6, 10, 15"),
        (Cell::TRIANGLE, 78, "55, 66]"),
        (Cell::QUADRILATERAL, 12, "[8, 9, 16"),
        (Cell::TETRAHEDRON, 56, "[10, 20, 35]"),
        (Cell::PRISM, 16, "[15, 18, 40, 75]"),
        (Cell::HEXAHEDRON, 26, "[20, 27, 64, 125]"),
        (Cell::PYRAMID, 13, "has 5 nodes"),
    ] {
        let nodes = (0..count).map(|i| vec![f64::from(i), 0.0, 1.0]).collect();
        let result = from_nodes(&scheme, &[good.clone(), (cell, nodes)]);
        assert_refused(result, ErrorKind::BadArgument, &["element 1", right]);
    }
}

/// The second of two squares gets this height, and its map returns `status`.
fn with_heights(status: i32, height: fn(f64, f64) -> Option<f64>) -> pyraquad::Result<usize> {
    let scheme = for_meshes(1e-6, Convention::Basix);
    let mesh = scheme.mapped_mesh(3, &[Cell::QUADRILATERAL; 2], &mut |e, reference, images| {
        let count = reference.len() / 2;
        images[..2 * count].copy_from_slice(reference);
        for q in 0..count {
            let own = if e == 0 {
                Some(-1.0)
            } else {
                height(reference[q], reference[count + q])
            };
            images[2 * count + q] = own.unwrap_or(images[2 * count + q]);
        }
        if e == 0 { 0 } else { status }
    })?;
    Ok(mesh.element_count())
}

#[test]
fn a_map_that_fails_is_refused_by_its_element() {
    assert_eq!(with_heights(0, |u, v| Some((u * v).sin())), Ok(2));
    assert_refused(
        with_heights(-7, |u, _| Some(u)),
        ErrorKind::KernelFailed,
        &["element 1", "-7"],
    );
}

#[test]
fn so_is_one_that_gives_no_number() {
    let heights: [fn(f64, f64) -> Option<f64>; 4] = [
        |_, _| Some(f64::NAN),
        |u, _| Some(u.recip()),
        |u, v| Some(((u - 0.5).hypot(v - 0.5) - 0.3).sqrt()),
        |_, _| None,
    ];
    for height in heights {
        assert_refused(
            with_heights(0, height),
            ErrorKind::NotFinite,
            &["element 1"],
        );
    }
}

#[test]
fn so_is_one_with_a_crease_a_knot_or_a_step() {
    let heights: [fn(f64, f64) -> Option<f64>; 3] = [
        |u, _| Some(0.2 * (u - 0.4).abs()),
        |_, v| Some((v - 0.5).max(0.0).powi(2)),
        |u, v| Some(1e-3 * f64::from(u + v > 0.9)),
    ];
    for height in heights {
        assert_refused(
            with_heights(0, height),
            ErrorKind::ToleranceUnreachable,
            &["element 1", "smooth"],
        );
    }
}

#[test]
fn straight_elements_cost_the_same_however_they_are_given() {
    let shear = |p: &[f64]| {
        vec![
            p[0] + 0.3 * p[1] + 5.1,
            0.7 * p[1] - 0.2 * p[2],
            p[2] + 0.1 * p[0],
        ]
    };
    let (shapes, workspace) = (cube_surface([1; 6], 3), &mut Workspace::new());
    let (scheme, pairs) = (
        for_meshes(1e-7, Convention::Gmsh),
        all_pairs(shapes.len(), shapes.len()),
    );
    let operator = Operator::new(Family::Laplace, layers()).unwrap();
    let mut results = |mesh: &Mesh| {
        let count = |&[x, y]: &[i64; 2]| mesh.points(workspace, x, mesh, y).unwrap().count;
        let entries = matrices(&operator, [mesh.space(1); 2], &pairs).unwrap();
        (Vec::from_iter(pairs.iter().map(count)), entries.concat())
    };
    let expected = results(&mesh(&scheme, &moved(&shapes, shear)));
    for degree in [Some(2), Some(3), Some(4), None] {
        let (counts, entries) = results(&Curved::new(&shapes, &shear, degree).on(&scheme).unwrap());
        assert_eq!(counts, expected.0, "{degree:?}");
        // Other rules would differ by far more.
        assert_within(&entries, &expected.1, 1e-13, format!("{degree:?}"));
    }
}
