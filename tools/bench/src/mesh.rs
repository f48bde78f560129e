//! The meshes, and their touching pairs.

use nalgebra::Vector3;
use pyraquad::Cell;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

pub type Vector = Vector3<f64>;

/// A mesh's name on the command line, its description, and how to make it.
pub type Entry = (&'static str, &'static str, fn() -> Mesh);

pub const MESHES: [Entry; 7] = [
    ("sphere", "triangles", || {
        Mesh::read(include_str!("../../../tests/data/sphere.obj"))
    }),
    ("mixed", "triangles and quadrilaterals on a cube", || {
        Mesh::read(include_str!("../../../tests/data/cube_mixed.obj"))
    }),
    ("squares", "squares on a cube", || Mesh::cube(8, false)),
    ("torus", "trapezoids", Mesh::torus),
    ("wedge", "triangles on a wedge of 4°", || {
        Mesh::read(include_str!("../../../tests/data/wedge.obj"))
    }),
    (
        "tetrahedra",
        "tetrahedron inside a perturbed body-centred lattice",
        Mesh::tetrahedra,
    ),
    (
        "hexahedra",
        "hexahedron inside a sheared lattice",
        Mesh::hexahedra,
    ),
];

/// Affine, or a flat quadrilateral. The vertices are in Basix order.
pub struct Element {
    pub cell: Cell,
    pub ids: Vec<i64>,
    /// `[v * 3 + c]`
    pub vertices: Vec<f64>,
    /// Of the plane of the first three vertices.
    pub normal: Vector,
}

impl Element {
    pub fn new(cell: Cell, ids: Vec<i64>, corners: &[Vector]) -> Self {
        let normal = (corners[1] - corners[0])
            .cross(&(corners[2] - corners[0]))
            .normalize();
        Self {
            cell,
            ids,
            vertices: corners.iter().flatten().copied().collect(),
            normal,
        }
    }

    pub fn vertex(&self, v: usize) -> Vector {
        Vector::from_column_slice(&self.vertices[3 * v..][..3])
    }

    pub fn corners(&self) -> impl Iterator<Item = Vector> {
        self.vertices.chunks(3).map(Vector::from_column_slice)
    }

    /// The lowest and the highest corner of its box.
    pub fn bounds(&self) -> [Vector; 2] {
        let widen = |[low, high]: [Vector; 2], v| [low.inf(&v), high.sup(&v)];
        self.corners().fold([self.vertex(0); 2], widen)
    }

    pub fn lend(&self) -> pyraquad::Element<'_> {
        pyraquad::Element {
            cell: self.cell,
            ids: &self.ids,
            vertices: &self.vertices,
        }
    }

    pub fn is_coplanar(&self, other: &Self) -> bool {
        self.normal.cross(&other.normal).norm() < 1e-12
    }
}

/// How two elements touch.
#[derive(Clone, Copy, PartialEq)]
pub struct Contact {
    pub cells: [Cell; 2],
    pub common_vertices: usize,
}

impl Contact {
    pub fn of([x, y]: [&Element; 2]) -> Self {
        let common_vertices = x.ids.iter().filter(|id| y.ids.contains(id)).count();
        Self {
            cells: [x.cell, y.cell],
            common_vertices,
        }
    }

    pub fn name(self) -> String {
        let cells = match self.cells {
            [Cell::TRIANGLE, Cell::QUADRILATERAL] => "triangle and quadrilateral",
            [Cell::QUADRILATERAL, Cell::TRIANGLE] => "quadrilateral and triangle",
            [Cell::TRIANGLE, _] => "triangles",
            [Cell::QUADRILATERAL, _] => "quadrilaterals",
            [Cell::TETRAHEDRON, _] => "tetrahedra",
            _ => "hexahedra",
        };
        let face = match self.common_vertices {
            1 => "vertex",
            2 => "edge",
            count if count == self.cells[0].vertex_count() => "self",
            _ => "face",
        };
        format!("{cells}, {face}")
    }
}

pub struct Mesh {
    pub elements: Vec<Element>,
    /// The elements whose rows of the matrix are assembled.
    pub rows: Vec<usize>,
}

type Node = [i32; 3];

impl Mesh {
    pub fn whole(elements: Vec<Element>) -> Self {
        Self {
            rows: (0..elements.len()).collect(),
            elements,
        }
    }

    /// Elements given by nodes of a lattice, which `place` puts in space.
    fn on_lattice(cell: Cell, elements: Vec<Vec<Node>>, place: impl Fn(Vector) -> Vector) -> Self {
        let element = |nodes: Vec<Node>| {
            let ids = nodes
                .iter()
                .map(|node| node.iter().fold(0, |id, &c| 1000 * id + i64::from(c)));
            let corners: Vec<_> = nodes
                .iter()
                .map(|node| place(node.map(f64::from).into()))
                .collect();
            Element::new(cell, ids.collect(), &corners)
        };
        Self::whole(elements.into_iter().map(element).collect())
    }

    /// For the project's own files only.
    fn read(text: &str) -> Self {
        crate::obj::read(text).expect("a valid mesh").0
    }

    /// The surface of the unit cube with `n` squares along an edge, each whole or in two triangles.
    pub fn cube(n: i32, triangles: bool) -> Self {
        let mut elements = Vec::new();
        for (side, square) in (0..6).flat_map(|side| (0..n * n).map(move |square| (side, square))) {
            let [a, b, c, d] = [0, 1, 2, 3].map(|v| {
                let mut node = [square % n + v % 2, square / n + v / 2, n * (side / 3)];
                node.rotate_right(side as usize % 3);
                node
            });
            elements.extend(if triangles {
                vec![vec![a, b, c], vec![d, c, b]]
            } else {
                vec![vec![a, b, c, d]]
            });
        }
        let cell = if triangles {
            Cell::TRIANGLE
        } else {
            Cell::QUADRILATERAL
        };
        Self::on_lattice(cell, elements, |node| node / f64::from(n))
    }

    fn torus() -> Self {
        let (long, short) = (30, 10);
        let corners = |q: i32| {
            (0..4)
                .map(|v| [(q % long + v % 2) % long, (q / long + v / 2) % short, 0])
                .collect()
        };
        Self::on_lattice(
            Cell::QUADRILATERAL,
            (0..long * short).map(corners).collect(),
            |node| {
                let (around, across) = (
                    TAU * node.x / f64::from(long),
                    TAU * node.y / f64::from(short),
                );
                let radius = 3.0 + across.cos();
                Vector::new(radius * around.cos(), radius * around.sin(), across.sin())
            },
        )
    }

    /// Six tetrahedra along the diagonal of each of 27 cubes, sheared to nearly regular ones.
    fn tetrahedra() -> Self {
        let paths = [
            [0, 1, 3, 7],
            [0, 1, 5, 7],
            [0, 2, 3, 7],
            [0, 2, 6, 7],
            [0, 4, 5, 7],
            [0, 4, 6, 7],
        ];
        let elements =
            (0..27).flat_map(|cube| paths.map(|path| path.map(|v| block_node(cube, v)).to_vec()));
        let mesh = Self::on_lattice(Cell::TETRAHEDRON, elements.collect(), |node| {
            let phase = node.dot(&Vector::new(1.0, 3.7, 9.1));
            Vector::from_fn(|c, _| {
                node.sum() - 2.0 * node[c] + 0.15 * (phase * (c + 2) as f64).sin()
            })
        });
        Self {
            rows: vec![6 * 13],
            ..mesh
        }
    }

    pub fn hexahedra() -> Self {
        let elements = (0..27).map(|cube| (0..8).map(|v| block_node(cube, v)).collect());
        let mesh = Self::on_lattice(Cell::HEXAHEDRON, elements.collect(), |node| {
            Vector::new(
                node.x + 0.125 * node.y,
                0.875 * node.y + 0.125 * node.z,
                1.125 * node.z,
            )
        });
        Self {
            rows: vec![13],
            ..mesh
        }
    }

    pub fn is_surface(&self) -> bool {
        self.elements[0].cell.dim() == 2
    }

    /// Each row's element with all that touch it, in the order of an assembly loop.
    pub fn pairs(&self) -> Vec<[&Element; 2]> {
        let mut around: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (e, element) in self.elements.iter().enumerate() {
            element
                .ids
                .iter()
                .for_each(|&id| around.entry(id).or_default().push(e));
        }
        let mut pairs = Vec::new();
        for x in self.rows.iter().map(|&row| &self.elements[row]) {
            let mut others: Vec<usize> = x.ids.iter().flat_map(|id| &around[id]).copied().collect();
            others.sort_unstable();
            others.dedup();
            pairs.extend(others.into_iter().map(|y| [x, &self.elements[y]]));
        }
        pairs
    }

    /// The mean length of the two edges at each element's first vertex.
    pub fn edge_length(&self) -> f64 {
        let lengths = self
            .elements
            .iter()
            .flat_map(|e| [1, 2].map(|v| (e.vertex(v) - e.vertex(0)).norm()));
        lengths.sum::<f64>() / (2 * self.elements.len()) as f64
    }
}

/// Vertex `v` of a cube in a block of three by three by three.
fn block_node(cube: i32, v: i32) -> Node {
    [cube % 3 + v % 2, cube / 3 % 3 + v / 2 % 2, cube / 9 + v / 4]
}
