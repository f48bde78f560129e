//! Pairs of elements in every contact and orientation.

use super::cells::{Face, corners, faces, reordered};
use super::{Point, rows};
use crate::common::Between;
use crate::common::cases::{Case, ids_by_position};
use fastrand::Rng;
use nalgebra::{DMatrix, DVector};
use pyraquad::{Cell, Convention, Domain, Element, Polytope};

/// A general polytope gets a cell that means nothing.
pub fn cell_named(name: &str) -> Cell {
    match name {
        "point" | "polytope" => Cell::POINT,
        "interval" => Cell::INTERVAL,
        "triangle" => Cell::TRIANGLE,
        "quadrilateral" => Cell::QUADRILATERAL,
        "tetrahedron" => Cell::TETRAHEDRON,
        "hexahedron" => Cell::HEXAHEDRON,
        "prism" => Cell::PRISM,
        "pyramid" => Cell::PYRAMID,
        "simplex4" => Cell::simplex(4).unwrap(),
        "cube4" => Cell::cube(4).unwrap(),
        other => panic!("unknown cell {other}"),
    }
}

/// Two elements with their ids and coordinates.
#[derive(Clone, Debug)]
pub struct Pair {
    pub space_dim: usize,
    pub cells: [Cell; 2],
    pub ids: [Vec<i64>; 2],
    pub vertices: [Vec<f64>; 2],
}

impl Pair {
    /// Equal coordinates get equal ids.
    pub fn new(cells: [Cell; 2], x: &[Point], y: &[Point]) -> Self {
        let (ids, vertices) = (ids_by_position(x, y), [x.concat(), y.concat()]);
        Self {
            space_dim: x[0].len(),
            cells,
            ids,
            vertices,
        }
    }

    pub fn triangles(x: [[f64; 3]; 3], y: [[f64; 3]; 3]) -> Self {
        Self::new([Cell::TRIANGLE; 2], &rows(&x), &rows(&y))
    }

    /// The unit cube, and its neighbour across a face of dimension `common`.
    pub fn cubes(dim: usize, common: usize) -> Self {
        let cell = Cell::cube(dim).unwrap();
        let (x, mut y) = (corners(cell), corners(cell));
        y.iter_mut()
            .flat_map(|point| &mut point[common..])
            .for_each(|c| *c -= 1.0);
        Self::new([cell; 2], &x, &y)
    }

    /// The unit simplex, and its mirror image in a face of dimension `common`.
    pub fn simplices(dim: usize, common: usize) -> Self {
        let cell = Cell::simplex(dim).unwrap();
        let (x, mut y) = (corners(cell), corners(cell));
        y.iter_mut()
            .flat_map(|point| &mut point[common..])
            .for_each(|c| *c = -*c);
        Self::new([cell; 2], &x, &y)
    }

    pub fn of(case: &Case) -> Self {
        let cells = case.cells.each_ref().map(|name| cell_named(name));
        Self::new(cells, &case.vertices[0], &case.vertices[1])
    }

    pub fn element(&self, side: usize) -> Element<'_> {
        Element {
            cell: self.cells[side],
            ids: &self.ids[side],
            vertices: &self.vertices[side],
        }
    }

    pub fn domain(&self) -> Domain<'_> {
        Domain::Elements {
            space_dim: self.space_dim,
            x: self.element(0),
            y: self.element(1),
        }
    }

    pub fn points(&self, side: usize) -> Vec<Point> {
        self.vertices[side]
            .chunks(self.space_dim)
            .map(Vec::from)
            .collect()
    }

    /// The hulls of the two lists of vertices.
    #[track_caller]
    pub fn hulls(&self) -> Hulls {
        let hull =
            |side: usize| Polytope::new(self.space_dim, &self.ids[side], &self.vertices[side]);
        Hulls([hull(0).unwrap(), hull(1).unwrap()])
    }

    /// The pair with every vertex moved, maybe to another space.
    pub fn moved(&self, to: impl Fn(&[f64]) -> Point) -> Self {
        let vertices = self.vertices.each_ref().map(|list| {
            list.chunks(self.space_dim)
                .flat_map(&to)
                .collect::<Vec<_>>()
        });
        let space_dim = vertices[0].len() / (self.vertices[0].len() / self.space_dim);
        Self {
            space_dim,
            vertices,
            ..self.clone()
        }
    }

    pub fn swapped(&self) -> Self {
        let mut pair = self.clone();
        pair.cells.reverse();
        pair.ids.reverse();
        pair.vertices.reverse();
        pair
    }

    pub fn without_ids(&self) -> Self {
        Self {
            ids: Default::default(),
            ..self.clone()
        }
    }

    /// The same elements, listed in a convention's order in place of Basix's.
    pub fn in_order_of(&self, convention: Convention) -> Self {
        Self {
            ids: [0, 1].map(|side| reordered(self.cells[side], convention, &self.ids[side])),
            vertices: [0, 1]
                .map(|side| reordered(self.cells[side], convention, &self.points(side)).concat()),
            ..self.clone()
        }
    }
}

/// Calls a method of a scheme that takes the cells and ids of a pair.
macro_rules! on_cells {
    ($scheme:expr, $method:ident, $pair:expr) => {
        $scheme.$method($pair.cells[0], &$pair.ids[0], $pair.cells[1], &$pair.ids[1])
    };
}
pub(crate) use on_cells;

pub struct Hulls(pub [Polytope; 2]);

impl Hulls {
    /// Equal coordinates get equal ids.
    #[track_caller]
    pub fn new(x: &[Point], y: &[Point]) -> Self {
        Pair::new([Cell::POINT; 2], x, y).hulls()
    }

    pub fn domain(&self) -> Domain<'_> {
        Domain::Polytopes {
            x: &self.0[0],
            y: &self.0[1],
        }
    }
}

/// One way for two cells to meet: vertex `k` of one face is vertex `k` of the other.
#[derive(Clone, Debug)]
pub struct Gluing {
    pub cells: [Cell; 2],
    pub faces: [Face; 2],
}

/// Every contact in every orientation. The first gluing is that of cells that do not touch.
pub fn gluings(cells: [Cell; 2]) -> Vec<Gluing> {
    let all = cells.map(faces);
    let is_edge = |side: usize, a: usize, b: usize| {
        all[side].iter().any(|f| f.vertices == [a.min(b), a.max(b)])
    };
    let no_face = |cell: Cell| Face {
        vertices: Vec::new(),
        normal: vec![1.0; cell.dim()],
    };
    let mut gluings = vec![Gluing {
        cells,
        faces: cells.map(no_face),
    }];
    for x in &all[0] {
        for y in all[1]
            .iter()
            .filter(|y| y.vertices.len() == x.vertices.len())
        {
            // The lists of y's vertices that have edges just where x's have.
            let mut lists = vec![Vec::new()];
            for &v in &x.vertices {
                let fits = |list: &[usize], w: usize| {
                    let mut placed = x.vertices.iter().zip(list);
                    placed.all(|(&a, &b)| b != w && is_edge(0, a, v) == is_edge(1, b, w))
                };
                let longer = |list: &Vec<usize>| -> Vec<Vec<usize>> {
                    let next = y.vertices.iter().filter(|&&w| fits(list, w));
                    next.map(|&w| [&list[..], &[w]].concat()).collect()
                };
                lists = lists.iter().flat_map(longer).collect();
            }
            gluings.extend(lists.into_iter().map(|vertices| {
                let faces = [
                    x.clone(),
                    Face {
                        vertices,
                        normal: y.normal.clone(),
                    },
                ];
                Gluing { cells, faces }
            }));
        }
    }
    gluings
}

/// One gluing, picked at random, for each number of common vertices.
pub fn contacts(cells: [Cell; 2], random: &mut Rng) -> Vec<Gluing> {
    let mut all = gluings(cells);
    random.shuffle(&mut all);
    all.sort_by_key(Gluing::common);
    all.dedup_by_key(|gluing| gluing.common());
    all
}

impl Gluing {
    pub fn common(&self) -> usize {
        self.faces[0].vertices.len()
    }

    /// The vertices of a cell in R^`rows`, with a last coordinate of one if there is room for it.
    fn matrix(&self, side: usize, rows: usize, last: f64) -> DMatrix<f64> {
        let corners = corners(self.cells[side]);
        DMatrix::from_fn(rows, corners.len(), |c, v| {
            *corners[v].get(c).unwrap_or(&last)
        })
    }

    pub fn common_dim(&self) -> Option<usize> {
        let all = self.matrix(0, self.cells[0].dim() + 1, 1.0);
        (self.common() > 0).then(|| all.select_columns(&self.faces[0].vertices).rank(1e-9) - 1)
    }

    /// Affine elements in space, of a fair shape, that meet in just this way.
    pub fn place(&self, random: &mut Rng) -> Pair {
        let ([dim_x, dim_y], [face_x, face_y]) = (self.cells.map(Cell::dim), &self.faces);
        let space_dim = dim_x.max(dim_y).max(3);
        let (x, reference) = (
            self.matrix(0, space_dim, 0.0),
            self.matrix(1, dim_y + 1, 1.0),
        );
        // x lies below a plane and y above it. They reach it only with the common face.
        let mut up = DVector::from_fn(space_dim, |c, _| *face_x.normal.get(c).unwrap_or(&0.0));
        if up.norm() == 0.0 {
            up[space_dim - 1] = 1.0;
        }
        let up = up.normalize().transpose();
        let down = DVector::from_vec(face_y.normal.clone())
            .push(0.0)
            .transpose();
        let depths = &down * &reference / down.norm().max(1.0);
        let level = (&up * &x).max() + if self.common() == 0 { 1.0 } else { 0.0 };
        let heights = (-&depths).add_scalar(depths.max() + level);
        let mut candidate = || {
            let mut map = DMatrix::from_fn(space_dim, dim_y + 1, |_, _| random.between(-1.0, 1.0));
            if self.common() > 0 {
                let from = reference.select_columns(&face_y.vertices);
                let miss = x.select_columns(&face_x.vertices) - &map * &from;
                let gram = (&from * from.transpose()).symmetric_eigen();
                let inverses = gram
                    .eigenvalues
                    .map(|e| if e > 1e-9 { e.recip() } else { 0.0 });
                let inverse = &gram.eigenvectors
                    * DMatrix::from_diagonal(&inverses)
                    * gram.eigenvectors.transpose();
                map += miss * from.transpose() * inverse;
            }
            let mut y = map * &reference;
            if self.common() < x.ncols() || dim_x < space_dim {
                y += up.transpose() * (&heights - &up * &y);
            }
            y
        };
        // The inertia of the vertices is most nearly round for the best shape.
        let roundness = |y: &DMatrix<f64>| {
            let centred =
                DMatrix::from_fn(space_dim, y.ncols(), |c, v| y[(c, v)] - y.row(c).mean());
            let moments = centred.singular_values();
            moments[dim_y.saturating_sub(1)] / moments[0].max(1e-9)
        };
        let scored = (0..6).map(|_| candidate()).map(|y| (roundness(&y), y));
        let (_, mut y) = scored.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        for (&v, &w) in face_x.vertices.iter().zip(&face_y.vertices) {
            y.set_column(w, &x.column(v));
        }
        let skew = DMatrix::from_fn(space_dim, space_dim + 1, |i, j| {
            f64::from(i == j) + random.between(-0.15, 0.15)
        });
        let [x, y] = [x, y].map(|m| -> Vec<Point> {
            m.column_iter()
                .map(|v| (&skew * v.push(1.0)).as_slice().to_vec())
                .collect()
        });
        let mut pair = Pair::new(self.cells, &x, &y);
        // Ids in no order, and of any sign.
        let factor = random.i64(..) | 1;
        pair.ids
            .iter_mut()
            .flatten()
            .for_each(|id| *id = id.wrapping_mul(factor));
        pair
    }
}
