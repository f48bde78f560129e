//! The standard cells, and their reference coordinates in each convention.

use super::lattice::Lattice;
use super::vertex_set::VertexSet;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_CUBE_DIM, MAX_DIM};
use std::fmt;

/// The most vertices of a standard cell.
pub const MAX_CELL_VERTICES: usize = 1 << MAX_CUBE_DIM;

/// The whole-numbered coordinates of a vertex.
pub type Corner = [i8; MAX_DIM];

/// Simplices and cubes without a name have these codes plus their dimension.
const SIMPLEX: u8 = 100;
const CUBE: u8 = 200;

/// The shape of an element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell(u8);

/// Whose vertex order and reference cells the caller uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Convention {
    /// Tensor order, on [0, 1].
    #[default]
    Basix,
    /// Counter-clockwise order, on [0, 1]. The pyramid's coordinates are those of a collapsed cube.
    Vtk,
    /// Counter-clockwise order, on [-1, 1] in the tensor directions.
    Gmsh,
}

impl Cell {
    /// One vertex.
    pub const POINT: Self = Self(0);
    /// Two vertices.
    pub const INTERVAL: Self = Self(1);
    /// Three vertices.
    pub const TRIANGLE: Self = Self(2);
    /// Four vertices in two dimensions.
    pub const QUADRILATERAL: Self = Self(3);
    /// Four vertices in three dimensions.
    pub const TETRAHEDRON: Self = Self(4);
    /// Eight vertices.
    pub const HEXAHEDRON: Self = Self(5);
    /// A triangle times an interval.
    pub const PRISM: Self = Self(6);
    /// A quadrilateral and a tip.
    pub const PYRAMID: Self = Self(7);

    /// The simplex of dimension `dim`.
    pub fn simplex(dim: usize) -> Result<Self> {
        Ok(match dim {
            0..=2 => Self(dim as u8),
            3 => Self::TETRAHEDRON,
            4..=MAX_DIM => Self(SIMPLEX + dim as u8),
            _ => fail!(
                UnknownCell,
                "no simplex of dimension {dim}: the limit is {MAX_DIM}"
            ),
        })
    }

    /// The cube of dimension `dim`.
    pub fn cube(dim: usize) -> Result<Self> {
        Ok(match dim {
            0 | 1 => Self(dim as u8),
            2 => Self::QUADRILATERAL,
            3 => Self::HEXAHEDRON,
            MAX_CUBE_DIM => Self(CUBE + dim as u8),
            _ => fail!(
                UnknownCell,
                "no cube of dimension {dim}: the limit is {MAX_CUBE_DIM}"
            ),
        })
    }

    /// The cell with this number in the C interface.
    #[inline]
    pub fn from_code(code: i32) -> Result<Self> {
        match code {
            0..=7 | 104..=106 | 204 => Ok(Self(code as u8)),
            _ => Err(unknown(code)),
        }
    }

    /// Its number in the C interface.
    pub const fn code(self) -> i32 {
        self.0 as i32
    }

    /// Its dimension.
    #[inline]
    pub fn dim(self) -> usize {
        match self.0 {
            code @ 0..8 => [0, 1, 2, 2, 3, 3, 3, 3][code as usize],
            code => (code % 100) as usize,
        }
    }

    /// The number of its vertices.
    #[inline]
    pub fn vertex_count(self) -> usize {
        match self.0 {
            code @ 0..8 => [1, 2, 3, 4, 4, 8, 6, 5][code as usize],
            CUBE.. => 1 << self.dim(),
            _ => self.dim() + 1,
        }
    }

    /// The reference cell: coordinate `c` of vertex `v` is at `v * dim + c`.
    pub fn vertices(self, convention: Convention) -> Vec<f64> {
        let vertex = |v| self.vertex(convention, v).into_iter().take(self.dim());
        (0..self.vertex_count()).flat_map(vertex).collect()
    }

    pub(crate) fn is_simplex(self) -> bool {
        self.vertex_count() == self.dim() + 1
    }

    /// Whether it is a curve in the plane or a surface in space.
    pub(crate) fn has_normal(self, space_dim: usize) -> bool {
        self.dim() + 1 == space_dim && (2..=3).contains(&space_dim)
    }

    pub(crate) fn is_cube(self) -> bool {
        self.vertex_count() == 1 << self.dim()
    }

    /// Where the caller's vertex `v` is on the Basix cell.
    pub(crate) fn corner(self, convention: Convention, v: usize) -> Corner {
        let cyclic = [Self::QUADRILATERAL, Self::HEXAHEDRON, Self::PYRAMID].contains(&self);
        let swapped = cyclic && convention != Convention::Basix;
        let v = if swapped { v ^ (v >> 1 & 1) } else { v };
        let bits = match self {
            Self::PRISM => (v % 3) | (v / 3) << 2,
            _ if self.is_simplex() => 1 << v >> 1,
            _ => v,
        };
        std::array::from_fn(|c| (bits >> c & 1) as i8)
    }

    /// The caller's reference coordinates of its vertex `v`.
    pub(crate) fn vertex(self, convention: Convention, v: usize) -> [f64; MAX_DIM] {
        let mut point = self.corner(convention, v).map(f64::from);
        if convention == Convention::Gmsh {
            let (centred, shift) = match self {
                Self::INTERVAL | Self::QUADRILATERAL | Self::HEXAHEDRON => (0..self.dim(), 0.0),
                Self::PRISM => (2..3, 0.0),
                Self::PYRAMID => (0..2, point[2]),
                _ => (0..0, 0.0),
            };
            centred.for_each(|c| point[c] = 2.0 * point[c] - 1.0 + shift);
        }
        point
    }

    /// The face lattice, with the vertices numbered as in `corners`.
    pub(crate) fn lattice(self, corners: &[Corner]) -> Lattice {
        let dim = self.dim();
        // A facet is where one coordinate is 0, or where those of a group sum to 1.
        let groups = match self {
            Self::PRISM => vec![0b011, 0b100],
            Self::PYRAMID => vec![0b101, 0b110],
            _ if self.is_simplex() => vec![(1 << dim) - 1],
            _ => (0..dim).map(|c| 1 << c).collect(),
        };
        let facet = |group: usize, level: i8| -> VertexSet {
            let sum = |v: usize| {
                (0..dim)
                    .map(|c| corners[v][c] * (group >> c & 1) as i8)
                    .sum::<i8>()
            };
            (0..corners.len()).filter(|&v| sum(v) == level).collect()
        };
        let lower = (0..dim).map(|c| facet(1 << c, 0));
        let facets: Vec<_> = lower.chain(groups.iter().map(|&g| facet(g, 1))).collect();
        Lattice::new(dim, (0..corners.len()).collect(), &facets)
    }
}

#[cold]
fn unknown(code: i32) -> Error {
    let message = format!("no cell has the code {code}");
    Error::new(ErrorKind::UnknownCell, message)
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 8] = [
            "point",
            "interval",
            "triangle",
            "quadrilateral",
            "tetrahedron",
            "hexahedron",
            "prism",
            "pyramid",
        ];
        match NAMES.get(self.0 as usize) {
            Some(name) => f.write_str(name),
            None if self.is_simplex() => write!(f, "{}-simplex", self.dim()),
            None => write!(f, "{}-cube", self.dim()),
        }
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
