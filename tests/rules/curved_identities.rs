//! Gauss's and Green's identities on closed curved surfaces and curves, and closed forms on spheres.
//!
//! The surfaces have a radius of about one. So the sizes of the kernels, summed over all elements, are
//! about one too, and a row may err by the tolerance times the area of its own element.

use crate::common::{dot, sum};
use crate::support::cells::corners;
use crate::support::curved::{Curved, sum_with_normals};
use crate::support::exact::unit;
use crate::support::meshes::{
    Lagrange, Shape, assert_within, cube_surface, for_meshes, matrices, mesh, moved, point_shapes,
};
use crate::support::{Point, scheme};
use pyraquad::{
    Cell, Convention, Family, Mesh, Operator, Outputs, Scheme, Singularity, Space, Workspace,
};
use std::f64::consts::{PI, TAU};

fn ellipsoid(p: &[f64]) -> Point {
    let p = unit(p);
    vec![1.2 * p[0] + 0.2 * p[1], p[1], 0.8 * p[2]]
}

/// Quadratic elements follow it exactly, whatever their size.
fn bent(p: &[f64]) -> Point {
    (0..3)
        .map(|c| 0.7 * p[c] + 0.1 * p[(c + 1) % 3].powi(2))
        .collect()
}

/// Takes the plane's polar angle, as the first coordinate, to a curve that is not convex.
fn flower(p: &[f64]) -> Point {
    let radius = 1.0 + 0.2 * (3.0 * p[0]).cos();
    vec![radius * p[0].cos(), radius * p[0].sin()]
}

fn angles(count: usize) -> Vec<Shape> {
    let end = |i: usize| vec![TAU * (i as f64 / count as f64 - 0.5)];
    (0..count)
        .map(|i| (Cell::INTERVAL, vec![end(i), end(i + 1)]))
        .collect()
}

/// Takes two angles, in turns, to a ring.
fn torus(p: &[f64]) -> Point {
    let [(sin, cos), (up, out)] = [0, 1].map(|c| (TAU * p[c]).sin_cos());
    vec![(1.0 + 0.4 * out) * cos, (1.0 + 0.4 * out) * sin, 0.4 * up]
}

/// The unit square in 5 by 4 cells. The third row has triangles, and the second cell is quartered.
fn turns() -> Vec<Shape> {
    let mut shapes = Vec::new();
    for cell in 0..20u8 {
        let (i, j) = (f64::from(cell % 5), f64::from(cell / 5));
        let square = |from: &[f64], size: f64| {
            let corner = |u: &Point| {
                vec![
                    (i + (from[0] + u[0]) * size) / 5.0,
                    (j + (from[1] + u[1]) * size) / 4.0,
                ]
            };
            (
                Cell::QUADRILATERAL,
                corners(Cell::QUADRILATERAL).iter().map(corner).collect(),
            )
        };
        let whole: Shape = square(&[0.0; 2], 1.0);
        match cell {
            1 => shapes.extend(
                corners(Cell::QUADRILATERAL)
                    .iter()
                    .map(|from| square(from, 0.5)),
            ),
            10..15 => shapes.extend(
                [[0, 1, 3], [0, 3, 2]]
                    .map(|t| (Cell::TRIANGLE, t.map(|v| whole.1[v].clone()).into())),
            ),
            _ => shapes.push(whole),
        }
    }
    shapes
}

/// Those that are given by their map are smooth.
fn closed() -> Vec<(&'static str, Curved<'static>)> {
    let hanging = cube_surface([1, 2, 1, 3, 1, 1], 2);
    vec![
        (
            "quadratic triangles",
            Curved::new(&cube_surface([2; 6], 6), &unit, Some(2)),
        ),
        (
            "cubic mixed cells",
            Curved::new(&cube_surface([2; 6], 3), &ellipsoid, Some(3)),
        ),
        (
            "quartic quadrilaterals",
            Curved::new(&cube_surface([1; 6], 0), &unit, Some(4)),
        ),
        (
            "quadratic, hanging nodes",
            Curved::new(&hanging, &bent, Some(2)),
        ),
        (
            "mapped mixed cells, hanging nodes",
            Curved::new(&turns(), &torus, None),
        ),
        (
            "quadratic curve",
            Curved::new(&angles(11), &flower, Some(2)),
        ),
        ("mapped curve", Curved::new(&angles(7), &flower, None)),
    ]
}

/// The first, one from the middle and the last.
fn some_elements(surface: &Curved) -> [usize; 3] {
    let count = surface.shapes.len();
    [0, count / 2, count - 1]
}

/// The matrices of one element, summed over all of the other mesh, whose basis is constant.
#[track_caller]
fn row_sums(operator: &Operator, (x, e): (Space, usize), y: &Mesh) -> Vec<f64> {
    let list = Vec::from_iter((0..y.element_count()).map(|other| [e as i64, other as i64]));
    let all = matrices(operator, [x, y.space(0)], &list).unwrap();
    (0..all[0].len())
        .map(|at| sum(all.iter().map(|own| own[at])))
        .collect()
}

/// The integrals of the linear basis on an element.
fn masses(scheme: &Scheme, surface: &Curved, e: usize) -> Vec<f64> {
    let basis = Lagrange::new(scheme, surface.shapes[e].0, 1);
    let (mut masses, mut values) = (vec![0.0; basis.nodes.len()], Vec::new());
    for (u, w) in surface.chart(e).rule() {
        basis.evaluate(&u, &mut values);
        masses
            .iter_mut()
            .zip(&values)
            .for_each(|(mass, value)| *mass += w * value);
    }
    masses
}

/// Fails unless each component of the row sums is its factor times the masses.
#[track_caller]
fn assert_multiples(sums: &[f64], (factors, masses): (&[f64], &[f64]), tolerance: f64, what: &str) {
    let expected = Vec::from_iter(
        factors
            .iter()
            .flat_map(|f| masses.iter().map(move |m| f * m)),
    );
    assert_within(
        sums,
        &expected,
        tolerance * masses.iter().sum::<f64>(),
        what,
    );
}

#[test]
fn gauss_identity_holds_for_galerkin_rows() {
    let double_layer = Operator::new(Family::Laplace, Outputs::NORMAL_Y).unwrap();
    for (tolerance, convention) in [(1e-4, Convention::Gmsh), (1e-9, Convention::Basix)] {
        let scheme = for_meshes(tolerance, convention);
        for (name, surface) in closed() {
            let mesh = surface.on(&scheme).unwrap();
            for e in some_elements(&surface) {
                let sums = row_sums(&double_layer, (mesh.space(1), e), &mesh);
                let what = format!("{name}, element {e}");
                assert_multiples(
                    &sums,
                    (&[-0.5], &masses(&scheme, &surface, e)),
                    tolerance,
                    &what,
                );
            }
        }
    }
}

/// Places on a cell: two inside it, of which one is close to its boundary, then one on an edge, and a vertex.
fn feet(cell: Cell) -> Vec<Point> {
    match cell {
        Cell::INTERVAL => vec![vec![0.37], vec![0.001], vec![1.0]],
        _ => vec![
            vec![0.3, 0.45],
            vec![0.6, 0.001],
            vec![0.0, 0.35],
            vec![1.0, 0.0],
        ],
    }
}

/// Points on and near the surface, each with the part of the full angle that the inside fills there. That
/// is not given on the boundary of a Lagrange element, where the surface has a crease.
fn collocation_points(surface: &Curved) -> Vec<(Point, Option<f64>)> {
    let mut points = Vec::new();
    for e in some_elements(surface) {
        let chart = surface.chart(e);
        for (at, u) in feet(surface.shapes[e].0).iter().enumerate() {
            let (foot, normal) = (chart.at(u), chart.normal(u));
            let is_smooth = at < 2 || surface.degree.is_none();
            for (height, share) in [(0.0, 0.5), (1e-2, 0.0), (-1e-4, 1.0), (1e-5, 0.0)] {
                let point = foot.iter().zip(&normal).map(|(c, n)| c + height * n);
                points.push((point.collect(), is_smooth.then_some(share)));
            }
        }
    }
    points
}

#[test]
fn gauss_identity_holds_at_points_on_and_near_the_surface() {
    // The integral of |∇G| grows like the logarithm of the height.
    const SIZE: f64 = 6.0;
    let double_layer = Operator::new(Family::Laplace, Outputs::NORMAL_Y).unwrap();
    for tolerance in [1e-4, 1e-9] {
        let scheme = for_meshes(tolerance, Convention::Vtk);
        for (name, surface) in closed() {
            let y = surface.on(&scheme).unwrap();
            for (point, share) in collocation_points(&surface) {
                let Some(share) = share else { continue };
                let what = format!("{name}, at {point:?}");
                let x = mesh(&scheme, &point_shapes(&[point]));
                let sums = row_sums(&double_layer, (x.space(0), 0), &y);
                assert_within(&sums, &[-share], SIZE * tolerance, what);
            }
        }
    }
}

/// The integral of G ∂u/∂n - (u(y) - u(x)) ∂G/∂n over one element of `x` and all of `y`, for a linear u. It
/// is zero wherever x lies. Also returns the integral of the size of G, which bounds both terms.
fn green_defect((x, e): (&Mesh, usize), y: &Mesh) -> [f64; 2] {
    let (workspace, mut totals) = (&mut Workspace::new(), [0.0; 2]);
    for other in 0..y.element_count() {
        let points = x.points(workspace, e as i64, y, other as i64).unwrap();
        let (is_plane, mut size) = (points.space_dim == 2, 0.0);
        let slope = unit(&[0.6, -0.5, 0.7][..points.space_dim]);
        totals[0] += sum_with_normals(&points, |p, [_, n]| {
            let r = p.r();
            let (value, steepness) = match is_plane {
                true => (-r.ln() / TAU, 1.0 / (TAU * r)),
                false => (0.25 / (PI * r), 0.25 / (PI * r * r)),
            };
            size += p.w * (value.abs() + f64::from(is_plane) / TAU);
            value * dot(&slope, n) + dot(&slope, &p.diff) * steepness * dot(&p.diff, n) / r
        });
        totals[1] += size;
    }
    totals
}

/// The normal in the integrand varies like a basis function.
fn for_green(surface: &Curved, tolerance: f64) -> Scheme {
    scheme(|o| {
        (o.tolerance, o.basis_degree) = (Some(tolerance), 2);
        o.singularity = match surface.shapes[0].0 {
            Cell::INTERVAL => Singularity::Log,
            _ => Singularity::Power(1.0),
        };
    })
}

#[test]
fn green_identity_holds_for_the_points_of_galerkin_rows() {
    const TOLERANCE: f64 = 1e-7;
    for (name, surface) in closed() {
        let scheme = for_green(&surface, TOLERANCE);
        let mesh = surface.on(&scheme).unwrap();
        for e in some_elements(&surface) {
            let [defect, size] = green_defect((&mesh, e), &mesh);
            assert_within(
                &[defect],
                &[0.0],
                2.0 * TOLERANCE * size,
                format!("{name}, element {e}"),
            );
        }
    }
}

#[test]
fn green_identity_holds_at_points_on_and_near_the_surface() {
    const TOLERANCE: f64 = 1e-8;
    for (name, surface) in closed() {
        let scheme = for_green(&surface, TOLERANCE);
        let y = surface.on(&scheme).unwrap();
        for (point, _) in collocation_points(&surface) {
            let what = format!("{name}, at {point:?}");
            let [defect, size] = green_defect((&mesh(&scheme, &point_shapes(&[point])), 0), &y);
            assert_within(&[defect], &[0.0], 2.0 * TOLERANCE * size, what);
        }
    }
}

/// On the unit sphere the single layer of a constant is exp(ik) sin(k) / k.
#[test]
fn a_constant_is_an_eigenfunction_of_the_helmholtz_single_layer_on_the_sphere() {
    const TOLERANCE: f64 = 1e-8;
    let (scheme, k) = (for_meshes(TOLERANCE, Convention::Basix), 4f64);
    let operator = Operator::new(Family::Helmholtz(k, 0.0), Outputs::VALUE).unwrap();
    let sphere = Curved::new(&cube_surface([3; 6], 1), &unit, None);
    let mesh = sphere.on(&scheme).unwrap();
    for e in some_elements(&sphere) {
        let (sums, area) = (
            row_sums(&operator, (mesh.space(0), e), &mesh),
            sphere.chart(e).volume(),
        );
        let factors = [k.cos(), k.sin()].map(|part| part * k.sin() / k);
        assert_multiples(
            &sums,
            (&factors, &[area]),
            TOLERANCE,
            &format!("element {e}"),
        );
    }
}

/// A sphere of radius b has the single layer b² / max(a, b) at the radius a, and the double layer -1 inside.
fn check_concentric_spheres(inner_shapes: &[Shape], tolerance: f64) {
    const INNER: f64 = 0.995;
    // The integral of |∇G| over the other sphere.
    const SIZE: f64 = 3.0;
    let scheme = for_meshes(tolerance, Convention::Basix);
    let operator = Operator::new(Family::Laplace, Outputs::VALUE | Outputs::NORMAL_Y).unwrap();
    let smaller = |p: &[f64]| unit(p).iter().map(|c| INNER * c).collect();
    let spheres = [
        Curved::new(&cube_surface([4; 6], 3), &unit, None),
        Curved::new(inner_shapes, &smaller, None),
    ];
    let meshes = spheres.each_ref().map(|sphere| sphere.on(&scheme).unwrap());
    let last = inner_shapes.len() - 1;
    for (side, e, factors) in [(0, 11, [INNER * INNER, 0.0]), (1, last, [1.0, -1.0])] {
        let sums = row_sums(&operator, (meshes[side].space(1), e), &meshes[1 - side]);
        let masses = masses(&scheme, &spheres[side], e);
        assert_multiples(
            &sums,
            (&factors, &masses),
            SIZE * tolerance,
            &format!("sphere {side}"),
        );
    }
}

#[test]
fn two_spheres_with_matching_meshes_may_be_a_two_hundredth_apart() {
    check_concentric_spheres(&cube_surface([4; 6], 3), 1e-6);
}

#[test]
fn so_may_two_with_unrelated_meshes() {
    let turned = |p: &[f64]| {
        let (a, b) = (0.8 * p[0] + 0.6 * p[1], 0.8 * p[1] - 0.6 * p[0]);
        vec![a, 0.96 * b + 0.28 * p[2], 0.96 * p[2] - 0.28 * b]
    };
    check_concentric_spheres(&moved(&cube_surface([3; 6], 3), turned), 1e-5);
}
