//! Known values on curved elements and warped solids.

use crate::common::cases::Case;
use crate::common::{assert_close, dot, norm};
use crate::support::cells::{CONVENTIONS, corners};
use crate::support::curved::{Curved, from_nodes, sum_with_normals};
use crate::support::exact::unit;
use crate::support::meshes::{for_meshes, matrices, mesh, point_shapes};
use crate::support::pairs::cell_named;
use crate::support::reports::Report;
use crate::support::{Point, integrate, scheme, weighted_sum};
use pyraquad::{Cell, Convention, Family, Operator, Outputs, Scheme, Singularity, Workspace};
use std::f64::consts::PI;

fn for_points(alpha: f64, tolerance: f64, basis_degree: u32) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance) = (Singularity::Power(alpha), Some(tolerance));
        o.basis_degree = basis_degree;
    })
}

fn laplace(outputs: Outputs) -> Operator<'static> {
    Operator::new(Family::Laplace, outputs).unwrap()
}

fn elements(case: &Case) -> [(Cell, Vec<Point>); 2] {
    [0, 1].map(|side| (cell_named(&case.cells[side]), case.vertices[side].clone()))
}

/// The integrand's x · y is a sum of products of quadratic functions, whose bounds add up to this at most.
fn bound_of_dot(case: &Case) -> f64 {
    let [x, y] = case
        .vertices
        .each_ref()
        .map(|nodes| [0, 1, 2].map(|c| nodes.iter().map(|node| node[c].abs()).fold(0.0, f64::max)));
    dot(&x, &y)
}

#[test]
fn the_points_of_quadratic_elements_meet_the_reference_values() {
    for tolerance in [1e-3, 1e-6, 1e-9, 1e-12] {
        let (scheme, workspace) = (for_points(1.0, tolerance, 2), &mut Workspace::new());
        for case in Case::group("curved") {
            let mesh = from_nodes(&scheme, &elements(&case)).unwrap();
            let points = mesh.points(workspace, 0, &mesh, 1).unwrap();
            let value = weighted_sum(&points, |p| case.integrand(&p.x, &p.y, &p.diff));
            let scale = bound_of_dot(&case) * weighted_sum(&points, |p| p.r().recip());
            let bound = tolerance * scale / case.value.abs();
            assert_close(value, case.value, bound, &case.name);
        }
    }
}

#[test]
fn their_matrices_meet_them_too() {
    for tolerance in [1e-3, 1e-6, 1e-9, 1e-12] {
        let scheme = for_meshes(tolerance, Convention::Basix);
        for case in Case::group("curved") {
            let mesh = from_nodes(&scheme, &elements(&case)).unwrap();
            let all = matrices(&laplace(Outputs::VALUE), [mesh.space(2); 2], &[[0, 1]]).unwrap();
            let [x, y] = &case.vertices;
            let products = Vec::from_iter(
                x.iter()
                    .flat_map(|x| y.iter().map(|y| 4.0 * PI * dot(x, y))),
            );
            // The errors of the entries may add up.
            let scale = all[0].iter().sum::<f64>() * products.iter().map(|p| p.abs()).sum::<f64>();
            let bound = tolerance * scale / case.value.abs();
            assert_close(dot(&all[0], &products), case.value, bound, &case.name);
        }
    }
}

#[test]
fn a_point_just_above_a_spherical_triangle_has_its_double_layer() {
    let report = Report::named("point 0.001 above a curved triangle");
    let (scheme, workspace) = (
        for_points(2.0, report.tolerance(), 0),
        &mut Workspace::new(),
    );
    let x = mesh(&scheme, &point_shapes(&report.points("x")));
    let triangle = Curved::new(&[(Cell::TRIANGLE, report.points("y"))], &unit, None);
    let y = triangle.on(&scheme).unwrap();
    let points = x.points(workspace, 0, &y, 0).unwrap();
    let bound = report.tolerance() * weighted_sum(&points, |p| p.r().powi(-2)) / report.value();
    let value = sum_with_normals(&points, |p, [_, n]| dot(&p.diff, n) / p.r().powi(3));
    assert_close(value, report.value(), bound, "by the points");
    let entry = matrices(
        &laplace(Outputs::NORMAL_Y),
        [x.space(0), y.space(0)],
        &[[0, 0]],
    )
    .unwrap();
    assert_close(
        4.0 * PI * entry[0][0],
        report.value(),
        bound,
        "by the matrices",
    );
}

#[test]
fn spherical_triangles_whose_chords_cross_are_apart() {
    let report = Report::named("curved triangles on spheres of radii 1 and 0.995");
    let (scheme, workspace) = (
        for_points(1.0, report.tolerance(), 3),
        &mut Workspace::new(),
    );
    let [x, y] = ["x", "y"].map(|side| {
        let vertices = report.points(side);
        let radius = norm(&vertices[0]);
        let project = |p: &[f64]| unit(p).iter().map(|c| radius * c).collect();
        Curved::new(&[(Cell::TRIANGLE, vertices)], &project, None)
            .on(&scheme)
            .unwrap()
    });
    let value = weighted_sum(&x.points(workspace, 0, &y, 0).unwrap(), |p| p.r().recip());
    assert_close(value, report.value(), report.tolerance(), "by the points");
    let entry = matrices(
        &laplace(Outputs::VALUE),
        [x.space(0), y.space(0)],
        &[[0, 0]],
    )
    .unwrap();
    assert_close(
        4.0 * PI * entry[0][0],
        report.value(),
        report.tolerance(),
        "by the matrices",
    );
}

#[test]
fn warped_solids_from_gmsh_fit_the_default_memory_limit() {
    for report in Report::all(|report| report.0["group"] == "solids") {
        let scheme = for_points(1.0, report.tolerance(), 1);
        let value = integrate(&scheme, report.pair().domain(), |p| p.r().recip());
        assert_close(value, report.value(), report.tolerance(), report.name());
    }
}

/// The bend is quadratic, so that the elements without nodes on their faces follow it too.
#[test]
fn the_weights_of_curved_solids_add_up_to_their_volumes() {
    let bend = |p: &[f64]| {
        let bent = |c: usize| p[c] + 0.15 * p[(c + 1) % 3].powi(2) + 0.1 * p[c] * p[(c + 2) % 3];
        (0..3).map(bent).collect()
    };
    let solids = [
        (Cell::TETRAHEDRON, 2, 10),
        (Cell::TETRAHEDRON, 4, 35),
        (Cell::PRISM, 2, 15),
        (Cell::PRISM, 2, 18),
        (Cell::PRISM, 3, 40),
        (Cell::HEXAHEDRON, 2, 20),
        (Cell::HEXAHEDRON, 2, 27),
        (Cell::HEXAHEDRON, 4, 125),
    ];
    let workspace = &mut Workspace::new();
    for (cell, degree, count) in solids {
        let solid = Curved::new(&[(cell, corners(cell))], &bend, Some(degree));
        let volume = solid.chart(0).volume();
        for convention in CONVENTIONS {
            let with = |tolerance: f64| {
                scheme(|o| (o.tolerance, o.convention) = (Some(tolerance), convention))
            };
            let (tight, loose) = (with(1e-10), with(1e-4));
            let mut elements = solid.elements(&tight);
            elements[0].1.truncate(count);
            elements.extend(point_shapes(&[vec![3.0, 2.0, 1.0]]));
            let what = format!("{cell} of {count} nodes, {convention:?}");
            let mesh = from_nodes(&tight, &elements).unwrap();
            let points = mesh.points(workspace, 0, &mesh, 1).unwrap();
            assert_close(weighted_sum(&points, |_| 1.0), volume, 1e-10, &what);
            if convention == Convention::Gmsh && degree == 2 {
                let mesh = from_nodes(&loose, &elements).unwrap();
                let points = mesh.points(workspace, 0, &mesh, 0).unwrap();
                assert_close(weighted_sum(&points, |_| 1.0), volume * volume, 1e-4, &what);
            }
        }
    }
}
