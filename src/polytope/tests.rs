use super::{Faces, Polytope, VertexSet};
use crate::limits::*;
use crate::numeric::testing::{signed, turn};
use crate::{ErrorKind, Result};
use fastrand::Rng;

pub type Shape = Vec<Vec<f64>>;

pub fn cube(dim: usize) -> Shape {
    let vertex = |v: usize| (0..dim).map(|c| (v >> c & 1) as f64).collect();
    (0..1 << dim).map(vertex).collect()
}

/// The vertices `e_c` and `-e_c`, in that order.
pub fn cross(dim: usize) -> Shape {
    let sign = |v: usize| 1.0 - 2.0 * (v % 2) as f64;
    let vertex = |v: usize| (0..dim).map(|c| f64::from(c == v / 2) * sign(v)).collect();
    (0..2 * dim).map(vertex).collect()
}

pub fn sphere(random: &mut Rng, dim: usize, count: usize) -> Shape {
    let mut points = vec![vec![0.0; dim]; count];
    for point in &mut points {
        point.fill_with(|| signed(random));
        let length = point.iter().map(|c| c * c).sum::<f64>().sqrt();
        point.iter_mut().for_each(|c| *c /= length);
    }
    points
}

pub fn prism(sides: usize) -> Shape {
    let angle = |v: usize| std::f64::consts::TAU * (v / 2) as f64 / sides as f64;
    let vertex = |v| vec![angle(v).cos(), angle(v).sin(), (v % 2) as f64];
    (0..2 * sides).map(vertex).collect()
}

/// The polytope whose ids are 100 more than the positions.
pub fn numbered(space_dim: usize, vertices: &[f64]) -> Result<Polytope> {
    let ids: Vec<_> = (100..).take(vertices.len() / space_dim).collect();
    Polytope::new(space_dim, &ids, vertices)
}

/// The cell `n . x <= 1` for all the normals, by trying every three planes, and its facets.
fn voronoi(normals: &Shape) -> (Shape, Vec<VertexSet>) {
    use nalgebra::{Matrix3, Vector3};
    let normals: Vec<_> = normals.iter().map(|n| Vector3::from_row_slice(n)).collect();
    let (mut points, mut facets) = (Vec::new(), vec![VertexSet::default(); normals.len()]);
    for k in 0..normals.len() {
        for (i, j) in (0..k).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let planes = Matrix3::from_rows(&[i, j, k].map(|f| normals[f].transpose()));
            let corner = planes.lu().solve(&Vector3::repeat(1.0));
            let inside = |x: &Vector3<f64>| normals.iter().all(|n| n.dot(x) <= 1.0 + 1e-14);
            if let Some(corner) = corner.filter(|x| x.norm() < 5.0 && inside(x)) {
                [i, j, k]
                    .iter()
                    .for_each(|&f| facets[f].insert(points.len()));
                points.push(corner.as_slice().to_vec());
            }
        }
    }
    facets.retain(|facet| !facet.is_empty());
    facets.sort();
    (points, facets)
}

fn shortest(points: &Shape) -> f64 {
    let pairs = (0..points.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let gap = |(a, b): (usize, usize)| (0..3).map(|c| (points[a][c] - points[b][c]).abs()).sum();
    pairs.map(gap).fold(1.0, f64::min)
}

fn facet_sets(faces: &Faces) -> Vec<VertexSet> {
    let mut sets: Vec<_> = faces.facets.iter().map(|facet| facet.vertices).collect();
    sets.sort();
    sets
}

fn printed(vertices: &[f64]) -> Vec<f64> {
    vertices
        .iter()
        .map(|c| format!("{c:.11e}").parse().unwrap())
        .collect()
}

#[test]
fn counts_the_faces_of_cubes_and_cross_polytopes() {
    let mut random = Rng::with_seed(1);
    for dim in 1..=MAX_DIM {
        for (shape, facets) in [(cube(dim), 2 * dim), (cross(dim), 1 << dim)] {
            let turned = turn(&mut random, &shape, MAX_SPACE_DIM);
            for polytope in [
                numbered(dim, &shape.concat()),
                numbered(MAX_SPACE_DIM, &turned),
            ] {
                let polytope = polytope.unwrap();
                assert_eq!(polytope.dim(), dim);
                assert_eq!(polytope.faces().facets.len(), facets);
                assert_eq!(polytope.faces().lattice.faces.len(), 3usize.pow(dim as u32));
            }
        }
    }
    assert_eq!(numbered(2, &[0.0, 0.0]).unwrap().dim(), 0);
}

#[test]
fn faces_survive_scale_offset_squeezing_and_printing() {
    let mut random = Rng::with_seed(2);
    let mut split_cube = cube(3);
    split_cube.extend([
        vec![0.3, 0.0, 0.0],
        vec![0.6, 0.0, 0.0],
        vec![1.0, 1.0, 0.5],
    ]);
    let polygon = prism(9)
        .iter()
        .step_by(2)
        .map(|p| p[..2].to_vec())
        .collect();
    for shape in [split_cube, polygon, prism(12), cross(3), cube(4)] {
        let dim = shape[0].len();
        let expected = facet_sets(numbered(dim, &shape.concat()).unwrap().faces());
        for trial in 0..400 {
            let scale = [1e-200, 1e-9, 1.0, 1e3, 1e200][random.usize(..5)];
            let (thickness, offset, print) = [
                (1.0, 0.0, true),
                (1.0, 1e4, true),
                (1.0, 1e9, false),
                (1e-6, 0.0, true),
                (1e-6, 1e3, false),
            ][trial % 5];
            let mut shape = shape.clone();
            let thin = 1 + random.usize(..dim - 1);
            shape
                .iter_mut()
                .flat_map(|p| &mut p[..thin])
                .for_each(|c| *c *= thickness);
            let turned = turn(&mut random, &shape, 4);
            let placed: Vec<_> = turned.iter().map(|c| (c + offset) * scale).collect();
            let polytope = numbered(4, &if print { printed(&placed) } else { placed });
            let polytope = polytope.unwrap_or_else(|error| panic!("{trial}: {error}"));
            assert_eq!(polytope.dim(), dim, "{trial}");
            assert_eq!(facet_sets(polytope.faces()), expected, "{trial}");
        }
    }
}

/// A shaken lattice's cell has each corner where four planes met split by a tiny edge.
#[test]
fn voronoi_cells_keep_their_tiny_edges() {
    let mut random = Rng::with_seed(3);
    for trial in 0..600 {
        let shake = [1e-1, 1e-3, 1e-5, 1e-7, 1e-9, 1e-11][trial % 6];
        let mut normals: Shape = (0..12).map(|_| vec![0.0; 3]).collect();
        for (k, normal) in normals.iter_mut().enumerate() {
            normal[k % 3] = [1.0, -1.0][k / 3 % 2];
            normal[(k + 1) % 3] = [1.0, -1.0][k / 6];
            normal
                .iter_mut()
                .for_each(|c| *c += shake * signed(&mut random));
        }
        let (points, expected) = voronoi(&normals);
        if shortest(&points) < 1e-14 {
            // Two corners coincide to rounding, so this is no cell with a tiny edge.
            assert!(shake < 1e-10);
            continue;
        }
        let exact = turn(&mut random, &points, 3);
        for vertices in [printed(&exact), exact]
            .iter()
            .skip(usize::from(shake < 1e-8))
        {
            let polytope = numbered(3, vertices).unwrap_or_else(|e| panic!("{trial}: {e}"));
            let found = polytope
                .candidates(None)
                .position(|faces| facet_sets(faces) == expected);
            assert!(
                found == Some(0) || found.is_some() && shake < 1e-6,
                "{trial}: {found:?}"
            );
        }
    }
}

#[test]
fn takes_the_largest_polyhedra() {
    let count = |shape: Shape| numbered(3, &shape.concat()).unwrap().faces().facets.len();
    assert_eq!(
        count(sphere(&mut Rng::with_seed(4), 3, MAX_VERTICES)),
        2 * MAX_VERTICES - 4
    );
    assert_eq!(count(prism(MAX_VERTICES / 2)), MAX_VERTICES / 2 + 2);
}

#[test]
fn names_the_offending_vertex() {
    let refusal = |extra: [f64; 3], kind, words: &str| {
        let error = numbered(3, &[cube(3).concat(), extra.to_vec()].concat()).unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        let message = error.message();
        assert!(
            message.contains("vertex 8 (id 108)") && message.contains(words),
            "{error}"
        );
    };
    refusal([0.5, 0.4, 0.3], ErrorKind::NotConvex, "inside the hull");
    refusal(
        [0.5, 0.4, 1.0 + 1e-13],
        ErrorKind::NotConvex,
        "[104, 105, 106, 107]",
    );
    refusal([0.5, 1e-8, 1e-8], ErrorKind::NotConvex, "inside the hull");
    refusal([1.0, 0.0, 1.0], ErrorKind::Degenerate, "vertex 5 (id 105)");
    refusal([1.0, f64::NAN, 1.0], ErrorKind::NotFinite, "NaN");
    let repeated = Polytope::new(1, &[7, 7], &[0.0, 1.0]).unwrap_err();
    assert_eq!(repeated.kind(), ErrorKind::RepeatedId);
}

#[test]
fn refuses_sizes_past_the_limits() {
    let mut random = Rng::with_seed(5);
    for (dim, count, limit) in [
        (3, MAX_VERTICES + 1, MAX_VERTICES),
        (MAX_DIM + 1, 20, MAX_DIM),
        (MAX_SPACE_DIM + 1, 2, MAX_SPACE_DIM),
        (4, MAX_VERTICES, MAX_FACETS),
        (MAX_DIM, MAX_VERTICES, MAX_FACETS),
    ] {
        let error = numbered(dim, &sphere(&mut random, dim, count).concat()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert!(error.message().contains(&limit.to_string()), "{error}");
    }
}
