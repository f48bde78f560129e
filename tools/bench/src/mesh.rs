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
        "tetrahedra inside a perturbed body-centred lattice",
        Mesh::tetrahedra,
    ),
    ("hexahedra", "hexahedra inside a sheared lattice", || {
        Mesh::hexahedra(5)
    }),
];

/// In Basix order, where each is opposite the vertex of its number.
pub const TRIANGLE_EDGES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

/// The vertices are in Basix order. Sauter-Schwab needs quadrilaterals to be flat.
pub struct Element {
    pub cell: Cell,
    pub ids: Vec<i64>,
    /// `[v * 3 + c]`
    pub vertices: Vec<f64>,
    /// Of the plane of the first three vertices.
    pub normal: Vector,
    /// On a quadratic triangle, the node on the edge opposite each vertex. Otherwise empty.
    pub middles: Vec<Vector>,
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
            middles: Vec::new(),
        }
    }

    pub fn vertex(&self, v: usize) -> Vector {
        Vector::from_column_slice(&self.vertices[3 * v..][..3])
    }

    pub fn corners(&self) -> impl Iterator<Item = Vector> {
        self.vertices.chunks(3).map(Vector::from_column_slice)
    }

    pub fn centre(&self) -> Vector {
        self.corners().sum::<Vector>() / self.cell.vertex_count() as f64
    }

    pub fn diameter(&self) -> f64 {
        let distances = self
            .corners()
            .flat_map(|a| self.corners().map(move |b| (a - b).norm()));
        distances.fold(0.0, f64::max)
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

    /// The triangles of `sphere`, with the middles of their edges projected onto the unit sphere.
    pub fn quadratic_sphere() -> Self {
        let mut mesh = Self::named("sphere");
        for element in &mut mesh.elements {
            let middle = |[a, b]: [usize; 2]| (element.vertex(a) + element.vertex(b)).normalize();
            element.middles = TRIANGLE_EDGES.map(middle).into();
        }
        mesh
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

    /// Six tetrahedra along the diagonal of each of 64 cubes, sheared to nearly regular ones.
    fn tetrahedra() -> Self {
        let paths = [
            [0, 1, 3, 7],
            [0, 1, 5, 7],
            [0, 2, 3, 7],
            [0, 2, 6, 7],
            [0, 4, 5, 7],
            [0, 4, 6, 7],
        ];
        let elements = (0..64)
            .flat_map(|cube| paths.map(|path| path.map(|v| block_node(4, cube, v)).to_vec()));
        let mesh = Self::on_lattice(Cell::TETRAHEDRON, elements.collect(), |node| {
            let phase = node.dot(&Vector::new(1.0, 3.7, 9.1));
            Vector::from_fn(|c, _| {
                node.sum() - 2.0 * node[c] + 0.15 * (phase * (c + 2) as f64).sin()
            })
        });
        Self {
            rows: vec![6 * first_inner_cube(4)],
            ..mesh
        }
    }

    /// A block with `n` along an edge.
    pub fn hexahedra(n: i32) -> Self {
        let elements = (0..n.pow(3)).map(|cube| (0..8).map(|v| block_node(n, cube, v)).collect());
        let mesh = Self::on_lattice(Cell::HEXAHEDRON, elements.collect(), |node| {
            Vector::new(
                node.x + 0.125 * node.y,
                0.875 * node.y + 0.125 * node.z,
                1.125 * node.z,
            )
        });
        Self {
            rows: vec![first_inner_cube(n)],
            ..mesh
        }
    }

    /// A block of three by two by two, of which none is affine.
    pub fn distorted_hexahedra() -> Self {
        let cubes = (0..18).filter(|cube| cube / 3 % 3 < 2);
        let elements = cubes.map(|cube| (0..8).map(|v| block_node(3, cube, v)).collect());
        Self::on_lattice(Cell::HEXAHEDRON, elements.collect(), |node| {
            let phase = node.dot(&Vector::new(1.0, 3.7, 9.1));
            Vector::from_fn(|c, _| node[c] + 0.1 * (phase * (c + 2) as f64).sin())
        })
    }

    /// One of [`MESHES`].
    pub fn named(name: &str) -> Self {
        let entry = MESHES.into_iter().find(|entry| entry.0 == name);
        entry.expect("a mesh of the benchmark").2()
    }

    pub fn is_surface(&self) -> bool {
        self.elements[0].cell.dim() == 2
    }

    pub fn is_curved(&self) -> bool {
        self.elements
            .iter()
            .any(|element| !element.middles.is_empty())
    }

    /// Each row's element with all that touch it, in the order of an assembly loop.
    pub fn pairs(&self) -> Vec<[&Element; 2]> {
        let pairs = self.touching(&self.rows).into_iter();
        pairs.map(|pair| pair.map(|e| &self.elements[e])).collect()
    }

    /// The rows of the mesh call, which needs many pairs to fill its lanes. A volume has a single row,
    /// since its baseline is slow, so this adds all elements with as many neighbours.
    pub fn call_rows(&self) -> Vec<usize> {
        if self.is_surface() {
            return self.rows.clone();
        }
        let mut neighbours = vec![0; self.elements.len()];
        let all: Vec<usize> = (0..self.elements.len()).collect();
        self.touching(&all)
            .iter()
            .for_each(|&[x, _]| neighbours[x] += 1);
        let is_alike =
            |e: &usize| !self.rows.contains(e) && neighbours[*e] == neighbours[self.rows[0]];
        self.rows
            .iter()
            .copied()
            .chain(all.into_iter().filter(is_alike))
            .collect()
    }

    /// Each of these elements with all that share a vertex with it, in ascending order.
    pub fn touching(&self, rows: &[usize]) -> Vec<[usize; 2]> {
        let mut around: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        for (e, element) in self.elements.iter().enumerate() {
            element
                .ids
                .iter()
                .for_each(|&id| around.entry(id).or_default().push(e));
        }
        let mut pairs = Vec::new();
        for &x in rows {
            let mut others: Vec<usize> = self.elements[x]
                .ids
                .iter()
                .flat_map(|id| &around[id])
                .copied()
                .collect();
            others.sort_unstable();
            others.dedup();
            pairs.extend(others.into_iter().map(|y| [x, y]));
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

/// Vertex `v` of a cube in a block with `n` along an edge.
fn block_node(n: i32, cube: i32, v: i32) -> Node {
    [
        cube % n + v % 2,
        cube / n % n + v / 2 % 2,
        cube / (n * n) + v / 4,
    ]
}

fn first_inner_cube(n: i32) -> usize {
    (n * n + n + 1) as usize
}
