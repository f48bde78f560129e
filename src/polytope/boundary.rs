//! A triangulation of a hull's boundary that needs no tolerance.
//!
//! The points are shifted by far less than their rounding, which puts them in general position,
//! and sides are decided in double-double arithmetic, whose error is far less than the shift.

use super::vertex_list::{Local, VertexList};
use crate::error::{Result, fail};
use crate::limits::{MAX_DIM, MAX_FACETS};
use crate::numeric::{DoubleDouble, difference, dot, norm, scramble};

/// The shift, as a fraction of the polytope's size.
const SHIFT: f64 = 1e-20;
/// Bounds the time spent on a hull with too many facets. The 6-cube needs about 2,000.
const MAX_SIMPLICES: usize = 16 * MAX_FACETS;

type Precise = [DoubleDouble; MAX_DIM];

/// A simplex of the boundary.
pub struct Simplex {
    /// The first `dim` are its vertices, ascending. The rest are zero.
    pub vertices: [u16; MAX_DIM],
    /// The outward unit normal.
    pub normal: Local,
    /// Its volume, times a constant.
    pub volume: f64,
    precise_normal: Precise,
}

/// The simplices of the boundary, largest first. They do not depend on the order of the vertices.
pub fn boundary(list: &VertexList) -> Result<Vec<Simplex>> {
    let (dim, size) = (list.frame.dim, list.frame.axes.height(0));
    if dim == 0 {
        return Ok(Vec::new());
    }
    let start = &list.frame.pivots[..=dim];
    let shifted = |(point, &id): (&Local, &i64)| -> Precise {
        std::array::from_fn(|c| {
            let random = scramble(scramble(id as u64).wrapping_add(c as u64));
            DoubleDouble::sum(point[c], SHIFT * size * (random as f64 / u64::MAX as f64))
        })
    };
    let points: Vec<_> = list.local.iter().zip(&list.ids).map(shifted).collect();
    let mean = |c| start.iter().map(|&v| list.local[v][c]).sum::<f64>() / start.len() as f64;
    let inside: Precise = std::array::from_fn(|c| mean(c).into());
    let cone = |ridge: &[u16], apex: usize| {
        let mut vertices = [0; MAX_DIM];
        vertices[..dim - 1].copy_from_slice(&ridge[..dim - 1]);
        vertices[dim - 1] = apex as u16;
        vertices[..dim].sort_unstable();
        Simplex::new(&points, vertices, dim, &inside)
    };

    let mut simplices = Vec::new();
    for left_out in start {
        let others = start.iter().filter(|&v| v != left_out);
        let others: Vec<_> = others.map(|&v| v as u16).collect();
        simplices.push(cone(&others, others[dim - 1].into()));
    }
    // A random order keeps the work low whatever the shape.
    let mut order: Vec<_> = (0..points.len()).filter(|v| !start.contains(v)).collect();
    order.sort_unstable_by_key(|&v| scramble(list.ids[v] as u64));
    let mut ridges = Vec::new();
    for apex in order {
        let sees = |simplex: &mut Simplex| {
            let corner = usize::from(simplex.vertices[0]);
            let edge = difference(&list.local[apex], &list.local[corner]);
            match dot(&simplex.normal, &edge) {
                height if height.abs() > 1e-14 * size => height > 0.0,
                _ => simplex.is_below(&points[apex], &points, dim),
            }
        };
        ridges.clear();
        for seen in simplices.extract_if(.., sees) {
            ridges.extend((0..dim).map(|left_out| {
                let mut ridge = seen.vertices;
                ridge.copy_within(left_out + 1..dim, left_out);
                ridge[dim - 1] = 0;
                ridge
            }));
        }
        ridges.sort_unstable();
        let horizon = ridges.chunk_by(|a, b| a == b).filter(|run| run.len() == 1);
        let added = horizon.clone().count();
        if simplices.len() + added > MAX_SIMPLICES {
            fail!(
                TooLarge,
                "the boundary of the hull of {} vertices in {dim} dimensions has more than \
                 {MAX_SIMPLICES} simplices; the limit on facets is {MAX_FACETS}",
                points.len()
            );
        }
        simplices.try_reserve(added)?;
        simplices.extend(horizon.map(|run| cone(&run[0], apex)));
    }
    simplices.sort_unstable_by(|a, b| b.volume.total_cmp(&a.volume));
    Ok(simplices)
}

impl Simplex {
    /// The normal is the null vector of the edges, by elimination with complete pivoting.
    fn new(points: &[Precise], vertices: [u16; MAX_DIM], dim: usize, inside: &Precise) -> Self {
        let corner = |k: usize| &points[usize::from(vertices[k])];
        let mut rows = [[DoubleDouble::ZERO; MAX_DIM]; MAX_DIM - 1];
        for (k, row) in rows.iter_mut().enumerate().take(dim - 1) {
            (0..dim).for_each(|c| row[c] = corner(k + 1)[c] - corner(0)[c]);
        }
        let mut columns: [usize; MAX_DIM] = std::array::from_fn(|c| c);
        let mut volume = 1.0;
        for k in 0..dim - 1 {
            let (mut at, mut largest) = ((k, k), 0.0);
            for (r, row) in rows.iter().enumerate().take(dim - 1).skip(k) {
                for (c, &column) in columns.iter().enumerate().take(dim).skip(k) {
                    if row[column].hi.abs() > largest {
                        (at, largest) = ((r, c), row[column].hi.abs());
                    }
                }
            }
            volume *= largest;
            if largest == 0.0 {
                break;
            }
            rows.swap(k, at.0);
            columns.swap(k, at.1);
            let (done, below) = rows[..dim - 1].split_at_mut(k + 1);
            let pivot_row = &mut done[k];
            for &c in &columns[k + 1..dim] {
                pivot_row[c] = pivot_row[c] / pivot_row[columns[k]];
                for row in below.iter_mut() {
                    row[c] = row[c] - row[columns[k]] * pivot_row[c];
                }
            }
        }
        let mut precise_normal = [DoubleDouble::ZERO; MAX_DIM];
        precise_normal[columns[dim - 1]] = DoubleDouble::ONE;
        for k in (0..dim - 1).rev() {
            let known = columns[k + 1..dim].iter();
            precise_normal[columns[k]] = known.fold(DoubleDouble::ZERO, |sum, &c| {
                sum - rows[k][c] * precise_normal[c]
            });
        }

        let normal = precise_normal.map(|v| v.hi);
        let length = norm(&normal);
        let mut simplex = Self {
            vertices,
            normal: normal.map(|v| v / length),
            volume: volume * length,
            precise_normal,
        };
        if simplex.is_below(inside, points, dim) {
            simplex.normal = simplex.normal.map(|v| -v);
            simplex.precise_normal = precise_normal.map(|v| -v);
        }
        simplex
    }

    fn is_below(&self, point: &Precise, points: &[Precise], dim: usize) -> bool {
        let corner = &points[usize::from(self.vertices[0])];
        let terms = (0..dim).map(|c| self.precise_normal[c] * (point[c] - corner[c]));
        terms.fold(DoubleDouble::ZERO, |sum, term| sum + term).hi > 0.0
    }
}
