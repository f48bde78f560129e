//! The one loop that turns points into a local matrix, for the baseline and for the library alike.
//!
//! It sums moments against the multilinear monomials of the reference coordinates.

#![allow(
    clippy::needless_range_loop,
    reason = "an iterator's closure might not be inlined into vector code"
)]

use crate::kernel::{Kernel, Kind, with_arithmetic, with_kind};
use crate::lanes::{Digits, Lanes, dispatch, registers, rows};
use crate::quadratic::Quadratics;
use pulp::{Simd, WithSimd};
use pyraquad::Cell;

/// Points by coordinate, padded with weight zero.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub count: usize,
    pub stride: usize,
    pub reference: [&'a [f64]; 2],
    pub w: &'a [f64],
    pub geometry: Geometry<'a>,
}

#[derive(Clone, Copy)]
pub enum Geometry<'a> {
    /// The rows of x - y. The weights hold the Jacobians.
    Mapped(&'a [f64]),
    /// The points are on the reference cells, and are mapped inside the loop.
    Maps(&'a Maps),
    /// The same on curved triangles.
    Quadratics(&'a Quadratics),
}

/// The maps of two flat surface elements whose first vertices coincide.
pub struct Maps {
    /// For x and for -y, the coefficients of s, t and st.
    pub edges: [[[f64; 3]; 3]; 2],
    /// The coefficients of 1, s and t.
    pub jacobians: [[f64; 3]; 2],
}

/// Adds the moments to `out[(a * n + b) * width + part]`, and returns n. Points that are already
/// mapped get exact arithmetic, whatever the kernel's.
pub fn add_moments(
    kernel: &Kernel,
    cells: [Cell; 2],
    linear: bool,
    rows: &Rows,
    out: &mut [f64],
) -> usize {
    const ALL: u8 = Digits::All as u8;
    macro_rules! run {
        ($dim:literal, $n:literal, 0) => {{
            with_kind!(kernel, KIND => dispatch(Sum::<KIND, ALL, true, $dim, $n, 0>(kernel, rows, out)));
            $n
        }};
        ($dim:literal, $n:literal, $map:literal) => {{
            with_kind!(kernel, KIND => with_arithmetic!(kernel, KIND, DIGITS, DIVIDES => {
                dispatch(Sum::<KIND, DIGITS, DIVIDES, $dim, $n, $map>(kernel, rows, out))
            }));
            $n
        }};
    }
    let triangles = cells == [Cell::TRIANGLE; 2];
    match (rows.geometry, linear, cells[0]) {
        (Geometry::Quadratics(_), ..) => {
            const KIND: u8 = Quadratics::KIND as u8;
            assert!(
                linear && kernel.kind == Quadratics::KIND,
                "curved triangles have one problem"
            );
            with_arithmetic!(kernel, KIND, DIGITS, DIVIDES => {
                dispatch(Sum::<KIND, DIGITS, DIVIDES, 2, 3, QUADRATIC>(kernel, rows, out))
            });
            3
        }
        (Geometry::Maps(_), false, _) if triangles => run!(2, 1, 2),
        (Geometry::Maps(_), true, _) if triangles => run!(2, 3, 2),
        (Geometry::Maps(_), false, _) => run!(2, 1, 3),
        (Geometry::Maps(_), true, _) => run!(2, 4, 3),
        (_, false, _) => run!(0, 1, 0),
        _ if triangles => run!(2, 3, 0),
        (.., Cell::TRIANGLE | Cell::QUADRILATERAL) => run!(2, 4, 0),
        (.., cell) => {
            const SINGLE: u8 = Kind::Single as u8;
            assert_eq!(kernel.kind, Kind::Single, "volumes have only this kernel");
            if let Cell::TETRAHEDRON | Cell::PYRAMID = cell {
                dispatch(Sum::<SINGLE, ALL, true, 3, 4, 0>(kernel, rows, out));
                4
            } else {
                dispatch(Sum::<SINGLE, ALL, true, 3, 8, 0>(kernel, rows, out));
                8
            }
        }
    }
}

/// The terms of a quadratic triangle's map.
const QUADRATIC: usize = 5;

/// `DIM` reference coordinates give `N` monomials. Each map has `MAP` terms; none if already mapped.
struct Sum<
    'a,
    const KIND: u8,
    const DIGITS: u8,
    const DIVIDES: bool,
    const DIM: usize,
    const N: usize,
    const MAP: usize,
>(&'a Kernel, &'a Rows<'a>, &'a mut [f64]);

/// 1, s, t, u on a simplex; on a cube, the bits of the place say which coordinates are factors.
#[inline(always)]
fn monomials<S: Simd, const DIM: usize, const N: usize>(
    simd: S,
    t: [Lanes<S>; DIM],
) -> [Lanes<S>; N] {
    let mut values = [Lanes::splat(simd, 1.0); N];
    for a in 1..N {
        values[a] = if N == DIM + 1 {
            t[a - 1]
        } else {
            values[a & (a - 1)] * t[a.trailing_zeros() as usize]
        };
    }
    values
}

/// The sums that are kept in registers at a time, where not all fit.
const HELD: usize = 16;
/// The kernel's values are then stored for this many registers of points.
const CHUNK: usize = 32;

#[inline(always)]
fn coordinates<S: Simd, const DIM: usize>(
    simd: S,
    rows: &[&[S::f64s]; DIM],
    q: usize,
) -> [Lanes<S>; DIM] {
    let mut t = [Lanes::splat(simd, 0.0); DIM];
    for c in 0..DIM {
        t[c] = Lanes(simd, rows[c][q]);
    }
    t
}

impl<
    const KIND: u8,
    const DIGITS: u8,
    const DIVIDES: bool,
    const DIM: usize,
    const N: usize,
    const MAP: usize,
> WithSimd for Sum<'_, KIND, DIGITS, DIVIDES, DIM, N, MAP>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (kernel, points, out) = (*self.0, self.1, self.2);
        let (len, stride, zero) = (
            registers::<S>(points.count),
            points.stride,
            Lanes::splat(simd, 0.0),
        );
        let width = if KIND == Kind::Helmholtz as u8 { 2 } else { 1 };
        let [weights] = rows::<S, 1>(points.w, stride, len);
        let reference = [
            rows::<S, DIM>(points.reference[0], stride, len),
            rows::<S, DIM>(points.reference[1], stride, len),
        ];
        let (diff, edges, jacobians) = match points.geometry {
            Geometry::Mapped(diff) => (
                rows::<S, 3>(diff, stride, len),
                Default::default(),
                Default::default(),
            ),
            Geometry::Maps(maps) => ([weights; 3], maps.edges, maps.jacobians),
            Geometry::Quadratics(_) => ([weights; 3], Default::default(), Default::default()),
        };
        let fits = N * N * width <= 18;
        let (mut sums, mut stored) = ([[[zero; N]; N]; 2], [[zero; 2]; CHUNK]);
        let step = if fits && MAP != QUADRATIC {
            len.max(1)
        } else {
            CHUNK
        };
        for start in (0..len).step_by(step) {
            let chunk = start..len.min(start + step);
            if let (QUADRATIC, Geometry::Quadratics(maps)) = (MAP, points.geometry) {
                maps.squares(
                    simd,
                    [&reference[0], &reference[1]],
                    start,
                    &mut stored[..chunk.len()],
                );
            }
            for q in chunk.clone() {
                let t = [
                    coordinates(simd, &reference[0], q),
                    coordinates(simd, &reference[1], q),
                ];
                let (mut z, mut w) = ([zero; 3], Lanes(simd, weights[q]));
                if MAP == 0 {
                    z = coordinates(simd, &diff, q);
                } else if MAP != QUADRATIC {
                    for side in 0..2 {
                        let terms = monomials::<S, DIM, 4>(simd, t[side]);
                        let mut jacobian = Lanes::splat(simd, jacobians[side][0]);
                        for a in 0..MAP {
                            for c in 0..3 {
                                z[c] = terms[a + 1]
                                    .mul_add(Lanes::splat(simd, edges[side][a][c]), z[c]);
                            }
                            if MAP == 3 && a < 2 {
                                jacobian = terms[a + 1]
                                    .mul_add(Lanes::splat(simd, jacobians[side][a + 1]), jacobian);
                            }
                        }
                        w = w * jacobian;
                    }
                }

                let value = match MAP {
                    QUADRATIC => [
                        Quadratics::value::<S, DIGITS, DIVIDES>(stored[q - start], w),
                        zero,
                    ],
                    _ => kernel.at::<S, KIND, DIGITS, DIVIDES>(z, w),
                };
                if !fits {
                    stored[q - start] = value;
                    continue;
                }
                let (x, y) = (
                    monomials::<S, DIM, N>(simd, t[0]),
                    monomials::<S, DIM, N>(simd, t[1]),
                );
                for part in 0..width {
                    for a in 0..N {
                        let term = value[part] * x[a];
                        for b in 0..N {
                            sums[part][a][b] = term.mul_add(y[b], sums[part][a][b]);
                        }
                    }
                }
            }
            for group in 0..if fits { 0 } else { N * N * width / HELD } {
                let (part, first) = (group * HELD / (N * N), group * HELD / N % N);
                let mut held = [zero; HELD];
                for q in chunk.clone() {
                    let x = monomials::<S, DIM, N>(simd, coordinates(simd, &reference[0], q));
                    let y = monomials::<S, DIM, N>(simd, coordinates(simd, &reference[1], q));
                    for k in 0..HELD {
                        held[k] =
                            (stored[q - start][part] * x[first + k / N]).mul_add(y[k % N], held[k]);
                    }
                }
                for k in 0..HELD {
                    let sum = &mut sums[part][first + k / N][k % N];
                    *sum = *sum + held[k];
                }
            }
        }
        for part in 0..width {
            for a in 0..N {
                for b in 0..N {
                    out[(a * N + b) * width + part] += sums[part][a][b].sum();
                }
            }
        }
    }
}

/// The most doubles of a local matrix or of its moments.
pub const MAX_ENTRIES: usize = 64;

/// Turns `n` by `n` moments into the matrix of the Lagrange bases. Vertex v of side s is the
/// caller's vertex `order[s][v]`. A pyramid has the constant alone.
pub fn to_lagrange(
    moments: &mut [f64],
    n: usize,
    width: usize,
    cells: [Cell; 2],
    order: &[[usize; 8]; 2],
    out: &mut [f64],
) {
    // The common sizes get code without loops.
    match (n, width, cells) {
        (1, ..) => out[..width].copy_from_slice(&moments[..width]),
        (3, 1, _) => convert(moments, 3, 1, [Cell::TRIANGLE; 2], order, out),
        (3, 2, _) => convert(moments, 3, 2, [Cell::TRIANGLE; 2], order, out),
        (4, 1, [Cell::QUADRILATERAL, Cell::QUADRILATERAL]) => {
            convert(moments, 4, 1, [Cell::QUADRILATERAL; 2], order, out)
        }
        _ => convert(moments, n, width, cells, order, out),
    }
}

#[inline(always)]
fn convert(
    moments: &mut [f64],
    n: usize,
    width: usize,
    cells: [Cell; 2],
    order: &[[usize; 8]; 2],
    out: &mut [f64],
) {
    for (cell, along, across) in [(cells[0], n * width, width), (cells[1], width, n * width)] {
        // Each step takes one monomial's moment from another's: 1 - s - t, or (1 - s)(1 - t) by axes.
        let steps: &[[usize; 2]] = match cell {
            Cell::TRIANGLE => &[[0, 1], [0, 2]],
            Cell::TETRAHEDRON => &[[0, 1], [0, 2], [0, 3]],
            Cell::PYRAMID => &[],
            Cell::PRISM => &[[0, 1], [0, 2], [4, 5], [4, 6], [0, 4], [1, 5], [2, 6]],
            Cell::QUADRILATERAL => &[[0, 1], [2, 3], [0, 2], [1, 3]],
            _ => &[
                [0, 1],
                [2, 3],
                [4, 5],
                [6, 7],
                [0, 2],
                [1, 3],
                [4, 6],
                [5, 7],
                [0, 4],
                [1, 5],
                [2, 6],
                [3, 7],
            ],
        };
        for [to, from] in steps {
            for other in 0..n {
                for at in other * across..other * across + width {
                    moments[to * along + at] -= moments[from * along + at];
                }
            }
        }
    }
    let [count_x, count_y] = cells.map(|cell| match cell {
        Cell::PYRAMID => 1,
        Cell::TRIANGLE => 3,
        Cell::PRISM => 6,
        _ => n,
    });
    // A prism has no use for the monomial st.
    let place = |side: usize, v: usize| v + usize::from(cells[side] == Cell::PRISM && v >= 3);
    for a in 0..count_x {
        for b in 0..count_y {
            for part in 0..width {
                out[(order[0][a] * count_y + order[1][b]) * width + part] =
                    moments[(place(0, a) * n + place(1, b)) * width + part];
            }
        }
    }
}
