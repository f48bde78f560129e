//! Meshes, and their local matrices by other means.

use super::cells::{is_simplex, map, reordered, to_basix};
use super::exact::{cross, spanned_volume, unit};
use super::pairs::Pair;
use super::{Point, Sample, minus, sample, scheme};
use pyraquad::{
    Cell, Component, Contacts, Convention, Custom, KernelBatch, Mesh, MeshData, Operator, Outputs,
    Pairs, Result, Scheme, Singularity, Space, Workspace,
};

/// A cell and its vertices, in Basix order.
pub type Shape = (Cell, Vec<Point>);

/// A scheme with a tolerance and a convention, and no other option.
pub fn for_meshes(tolerance: f64, convention: Convention) -> Scheme {
    scheme(|o| (o.tolerance, o.convention) = (Some(tolerance), convention))
}

/// What a mesh is made from.
#[derive(Clone, Debug, Default)]
pub struct Arrays {
    pub space_dim: usize,
    pub nodes: Vec<f64>,
    pub cells: Vec<Cell>,
    pub offsets: Vec<i64>,
    pub connectivity: Vec<i64>,
}

impl Arrays {
    /// Equal vertices share a node if they are `merged`.
    pub fn new(shapes: &[Shape], convention: Convention, merged: bool) -> Self {
        let (mut nodes, mut offsets, mut connectivity) = (Vec::new(), vec![0], Vec::new());
        for (cell, vertices) in shapes {
            for vertex in reordered(*cell, convention, vertices) {
                let known = nodes.iter().position(|node| merged && *node == vertex);
                connectivity.push(known.unwrap_or(nodes.len()) as i64);
                nodes.extend(known.is_none().then_some(vertex));
            }
            offsets.push(connectivity.len() as i64);
        }
        Self {
            space_dim: nodes[0].len(),
            nodes: nodes.concat(),
            cells: shapes.iter().map(|shape| shape.0).collect(),
            offsets,
            connectivity,
        }
    }

    pub fn on<'s>(&self, scheme: &'s Scheme) -> Result<Mesh<'s>> {
        scheme.mesh(MeshData {
            space_dim: self.space_dim,
            nodes: &self.nodes,
            cells: &self.cells,
            offsets: &self.offsets,
            connectivity: &self.connectivity,
        })
    }
}

#[track_caller]
pub fn mesh<'s>(scheme: &'s Scheme, shapes: &[Shape]) -> Mesh<'s> {
    let arrays = Arrays::new(shapes, scheme.options().convention, true);
    arrays.on(scheme).unwrap()
}

pub fn shapes(pair: &Pair) -> [Shape; 2] {
    [0, 1].map(|side| (pair.cells[side], pair.points(side)))
}

pub fn point_shapes(points: &[Point]) -> Vec<Shape> {
    points
        .iter()
        .map(|p| (Cell::POINT, vec![p.clone()]))
        .collect()
}

pub fn moved(shapes: &[Shape], to: impl Fn(&[f64]) -> Point) -> Vec<Shape> {
    let shape = |(cell, vertices): &Shape| (*cell, vertices.iter().map(|v| to(v)).collect());
    shapes.iter().map(shape).collect()
}

/// Each of `rows` elements with each of `columns`, row by row.
pub fn all_pairs(rows: usize, columns: usize) -> Vec<[i64; 2]> {
    let row = |x| (0..columns as i64).map(move |y| [x, y]);
    (0..rows as i64).flat_map(row).collect()
}

/// The matrices of each pair.
pub fn matrices(
    operator: &Operator,
    [x, y]: [Space; 2],
    list: &[[i64; 2]],
) -> Result<Vec<Vec<f64>>> {
    let [in_x, in_y] = [0, 1].map(|side| Vec::from_iter(list.iter().map(|pair| pair[side])));
    let (pairs, mut offsets) = (Pairs { x: &in_x, y: &in_y }, vec![-1; list.len() + 1]);
    let mut values = vec![f64::NAN; x.matrices_len(operator, y, pairs, &mut offsets)?];
    x.matrices(&mut Workspace::new(), operator, y, pairs, &mut values, None)?;
    let own = |ends: &[i64]| values[ends[0] as usize..ends[1] as usize].to_vec();
    Ok(offsets.windows(2).map(own).collect())
}

/// Those of one pair, as a mesh of its own. An element that is given twice is there once.
pub fn of_pair(
    scheme: &Scheme,
    operator: &Operator,
    pair: &Pair,
    degrees: [u32; 2],
) -> Result<Vec<f64>> {
    let mut shapes = Vec::from(shapes(pair));
    shapes.dedup();
    let mesh = mesh(scheme, &shapes);
    let spaces = degrees.map(|degree| mesh.space(degree));
    Ok(matrices(operator, spaces, &[[0, shapes.len() as i64 - 1]])?.remove(0))
}

pub fn bits(matrices: &[Vec<f64>]) -> Vec<u64> {
    matrices
        .iter()
        .flatten()
        .map(|value| value.to_bits())
        .collect()
}

pub fn layers() -> Outputs {
    Outputs::VALUE | Outputs::NORMAL_X | Outputs::NORMAL_Y
}

/// One point of a kernel's batch.
#[derive(Debug, Default)]
pub struct Site {
    pub z: Point,
    pub positions: [Point; 2],
    pub normals: [Point; 2],
    pub elements: [Option<usize>; 2],
}

pub fn power(alpha: f64, homogeneous: bool) -> Component {
    let mut component = Component::new(Singularity::Power(alpha));
    component.homogeneous = homogeneous;
    component
}

/// The kernel whose component `k` is `f(site, k)`. The imaginary parts follow all the real ones.
#[track_caller]
pub fn custom<'f>(
    declaration: Custom,
    f: impl Fn(&Site, usize) -> f64 + Send + Sync + 'f,
) -> Operator<'f> {
    let function = move |batch: KernelBatch| {
        assert!(batch.count.is_multiple_of(8) && batch.count <= batch.stride);
        let mut site = Site::default();
        for q in 0..batch.count {
            let Site {
                z,
                positions: [x, y],
                normals: [n_x, n_y],
                elements,
            } = &mut site;
            let rows = [batch.z, batch.x, batch.y, batch.normal_x, batch.normal_y];
            for (point, rows) in [z, x, y, n_x, n_y].into_iter().zip(rows) {
                point.clear();
                point.extend(rows.iter().skip(q).step_by(batch.stride));
            }
            *elements = [batch.element_x, batch.element_y].map(|e| e.get(q).map(|&e| e as usize));
            let rows = batch
                .re
                .chunks_mut(batch.stride)
                .chain(batch.im.chunks_mut(batch.stride));
            rows.enumerate().for_each(|(k, row)| row[q] = f(&site, k));
        }
        0
    };
    Operator::custom(declaration, function).unwrap()
}

/// The derivatives of an element's map at a point of the Basix cell. A pyramid must be affine.
pub fn tangents((cell, vertices): &Shape, u: &[f64]) -> Vec<Point> {
    if *cell == Cell::PYRAMID {
        return [1, 2, 4].map(|v| minus(&vertices[v], &vertices[0])).into();
    }
    let end = |axis: usize, t: f64| {
        map(
            *cell,
            vertices,
            &[&u[..axis], &[t], &u[axis + 1..]].concat(),
        )
    };
    (0..u.len())
        .map(|axis| minus(&end(axis, 1.0), &end(axis, 0.0)))
        .collect()
}

pub fn jacobian(shape: &Shape, u: &[f64]) -> f64 {
    spanned_volume(&tangents(shape, u))
}

/// Of a line in the plane or a surface in space.
pub fn normal_at(shape: &Shape, u: &[f64]) -> Point {
    match &tangents(shape, u)[..] {
        [t] => unit(&[t[1], -t[0]]),
        [a, b] => unit(&cross(a, b)),
        _ => panic!("a {} has no normal", shape.0),
    }
}

/// Equispaced Lagrange functions on the Basix cell. Only the order of the nodes is the library's.
pub struct Lagrange {
    cell: Cell,
    degree: f64,
    pub nodes: Vec<Point>,
    /// For each node, its barycentric coordinates times the degree.
    steps: Vec<Vec<usize>>,
}

impl Lagrange {
    pub fn new(scheme: &Scheme, cell: Cell, degree: u32) -> Self {
        let (basis, dim) = (
            scheme.native_lagrange_basis(cell, degree).unwrap(),
            cell.dim(),
        );
        let node = |i: usize| {
            let mut node = basis.nodes()[i * dim..][..dim].to_vec();
            to_basix(cell, scheme.options().convention, &mut node);
            node
        };
        let (nodes, degree): (Vec<Point>, _) =
            ((0..basis.size()).map(node).collect(), f64::from(degree));
        let steps = |node: &Point| {
            barycentric(cell, node)
                .map(|t| (t * degree).round() as usize)
                .collect()
        };
        let steps = nodes.iter().map(steps).collect();
        Self {
            cell,
            degree,
            nodes,
            steps,
        }
    }

    pub fn evaluate(&self, u: &[f64], values: &mut Vec<f64>) {
        let factor = |(&count, t): (&usize, f64)| -> f64 {
            (0..count)
                .map(|m| (self.degree * t - m as f64) / (m + 1) as f64)
                .product()
        };
        let function = |steps: &Vec<usize>| -> f64 {
            steps
                .iter()
                .zip(barycentric(self.cell, u))
                .map(factor)
                .product()
        };
        values.clear();
        values.extend(self.steps.iter().map(function));
    }
}

/// In each simplex whose product the cell is.
fn barycentric(cell: Cell, u: &[f64]) -> impl Iterator<Item = f64> {
    let width = match cell {
        Cell::PRISM => 2,
        _ if is_simplex(cell) => u.len().max(1),
        _ => 1,
    };
    u.chunks(width)
        .flat_map(|u| u.iter().copied().chain([1.0 - u.iter().sum::<f64>()]))
}

/// Matrices with the shape [component, i, j], and the integral that the tolerance is relative to.
pub struct Expected {
    pub values: Vec<f64>,
    pub scale: f64,
}

impl Expected {
    /// Sums the `components` of `f` over the points of a pair in Basix order, for the bases of `tested`.
    /// `f` returns the size of the kernel, and `wanted` sets the singularity and the tolerance.
    pub fn new(
        (tested, pair, degrees): (&Scheme, &Pair, [u32; 2]),
        (singularity, tolerance, wavenumber): (Singularity, f64, f64),
        components: usize,
        mut f: impl FnMut(&Sample, &mut [f64]) -> f64,
    ) -> Self {
        let scheme = scheme(|o| {
            (o.singularity, o.tolerance, o.wavenumber) = (singularity, Some(tolerance), wavenumber);
            (o.basis_degree, o.contacts) = (degrees[0].max(degrees[1]), Contacts::ByGeometry);
        });
        let bases = [0, 1].map(|side| Lagrange::new(tested, pair.cells[side], degrees[side]));
        let len = components * bases[0].nodes.len() * bases[1].nodes.len();
        let mut workspace = Workspace::new();
        let points = scheme.points(&mut workspace, pair.domain()).unwrap();
        let (mut one, mut kernel) = (Sample::default(), vec![0.0; components]);
        let (mut phi, mut psi, mut values, mut scale) =
            (Vec::new(), Vec::new(), vec![0.0; len], 0.0);
        // Short partial sums keep the rounding small.
        for first in (0..points.count).step_by(256) {
            let mut partial = vec![0.0; len];
            for q in first..points.count.min(first + 256) {
                let p = sample(&points, q, &mut one);
                scale += p.w * f(p, &mut kernel);
                bases[0].evaluate(&p.ref_x, &mut phi);
                bases[1].evaluate(&p.ref_y, &mut psi);
                let factors = kernel
                    .iter()
                    .flat_map(|k| phi.iter().map(move |phi| p.w * k * phi));
                for (row, factor) in partial.chunks_exact_mut(psi.len()).zip(factors) {
                    row.iter_mut()
                        .zip(&psi)
                        .for_each(|(sum, psi)| *sum += factor * psi);
                }
            }
            values
                .iter_mut()
                .zip(partial)
                .for_each(|(sum, term)| *sum += term);
        }
        Self { values, scale }
    }
}

/// Fails unless each entry is within `bound` of its counterpart. NaN fails.
#[track_caller]
pub fn assert_within(values: &[f64], expected: &[f64], bound: f64, what: impl std::fmt::Display) {
    assert_eq!(values.len(), expected.len(), "{what}");
    for (at, (value, expected)) in values.iter().zip(expected).enumerate() {
        let error = (value - expected).abs();
        assert!(
            error <= bound,
            "{what}, entry {at}: {value} for {expected}, off by {error:.1e} > {bound:.1e}"
        );
    }
}

/// The surface of [-1, 1]³ with outward normals. Face `f` has `cuts[f]` squares each way, and those of
/// the first `halved` faces are two triangles each.
pub fn cube_surface(cuts: [usize; 6], halved: usize) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for (face, n) in cuts.into_iter().enumerate() {
        let (axis, sign) = (face / 2, [-1.0, 1.0][face % 2]);
        for square in 0..n * n {
            let corner = |v: usize| {
                let [u, v] = [square % n + v % 2, square / n + v / 2]
                    .map(|i| (2.0 * i as f64 - n as f64) / n as f64);
                let mut point = vec![sign, sign * u, v];
                point.rotate_right(axis);
                point
            };
            if face < halved {
                shapes
                    .extend([[0, 1, 3], [0, 3, 2]].map(|t| (Cell::TRIANGLE, t.map(corner).into())));
            } else {
                shapes.push((Cell::QUADRILATERAL, (0..4).map(corner).collect()));
            }
        }
    }
    shapes
}

/// Closed surfaces and curves with outward normals, around the origin and within a distance of 3.
pub fn closed_meshes() -> Vec<(&'static str, Vec<Shape>)> {
    let skewed = |p: &[f64]| {
        vec![
            p[0] + 0.3 * p[1],
            0.8 * p[1] - 0.2 * p[2],
            p[2] + 0.1 * p[0],
        ]
    };
    let twisted = |p: &[f64]| {
        (0..3)
            .map(|c| p[c] + 0.04 * (c + 1) as f64 * p[(c + 1) % 3] * p[(c + 2) % 3])
            .collect()
    };
    let corner = |v: usize| {
        let (angle, radius) = (
            std::f64::consts::TAU * (v % 11) as f64 / 11.0,
            [1.0, 1.6, 0.7][v % 11 % 3],
        );
        vec![radius * angle.cos(), radius * angle.sin()]
    };
    let polygon = (0..11).map(|v| (Cell::INTERVAL, vec![corner(v), corner(v + 1)]));
    vec![
        (
            "triangles",
            moved(&cube_surface([2; 6], 6), |p| skewed(&unit(p))),
        ),
        ("mixed", moved(&cube_surface([2; 6], 3), skewed)),
        ("warped", moved(&cube_surface([1; 6], 0), twisted)),
        (
            "hanging nodes",
            moved(&cube_surface([1, 2, 1, 3, 1, 1], 2), skewed),
        ),
        ("polygon", polygon.collect()),
    ]
}
