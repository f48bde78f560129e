//! The baseline's integrand on two quadratic triangles.

#![allow(
    clippy::needless_range_loop,
    reason = "an iterator's closure might not be inlined into vector code"
)]

use crate::kernel::Kind;
use crate::lanes::Lanes;
use crate::mesh::{Element, Vector};
use pulp::Simd;

/// The maps of two quadratic triangles whose first vertices coincide.
pub struct Quadratics {
    /// For x and for -y, and for each coordinate, the coefficients of s, t, s², st and t².
    maps: [[[f64; 5]; 3]; 2],
    /// The squares of the Jacobians, which are quartic. `[i][j]` is the coefficient of s^i t^j.
    squares: [[[f64; 5]; 5]; 2],
}

impl Quadratics {
    /// The only kernel that they have.
    pub const KIND: Kind = Kind::Single;

    /// Vertex v of side s is the element's vertex `order[s][v]`.
    pub fn new(pair: [&Element; 2], order: &[[usize; 8]; 2]) -> Self {
        let (mut maps, mut squares) = ([[[0.0; 5]; 3]; 2], [[[0.0; 5]; 5]; 2]);
        for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
            let vertex = |v: usize| pair[side].vertex(order[side][v]);
            let bulge = |v: usize| {
                let chord = vertex((v + 1) % 3) + vertex((v + 2) % 3);
                4.0 * pair[side].middles[order[side][v]] - 2.0 * chord
            };
            let [s, t] = [1, 2].map(|v| vertex(v) - vertex(0) + bulge(3 - v));
            let (ss, st, tt) = (-bulge(2), bulge(0) - bulge(1) - bulge(2), -bulge(1));
            maps[side] = [0, 1, 2].map(|c| [s, t, ss, st, tt].map(|term| sign * term[c]));

            // Terms of polynomials, each with its powers of s and t.
            let along_s = [(s, 0, 0), (2.0 * ss, 1, 0), (st, 0, 1)];
            let along_t = [(t, 0, 0), (st, 1, 0), (2.0 * tt, 0, 1)];
            let area: Vec<(Vector, usize, usize)> = (along_s.iter())
                .flat_map(|a| along_t.map(|b| (a.0.cross(&b.0), a.1 + b.1, a.2 + b.2)))
                .collect();
            for a in &area {
                for b in &area {
                    squares[side][a.1 + b.1][a.2 + b.2] += a.0.dot(&b.0);
                }
            }
        }
        Self { maps, squares }
    }

    /// Writes the product of the squared Jacobians, and r², for as many registers as `out` has, from
    /// `start` on. Each polynomial gets its own pass, in which its coefficients stay in registers.
    #[inline(always)]
    pub fn squares<S: Simd>(
        &self,
        simd: S,
        reference: [&[&[S::f64s]]; 2],
        start: usize,
        out: &mut [[Lanes<S>; 2]],
    ) {
        let (len, zero) = (out.len(), Lanes::splat(simd, 0.0));
        let points = [
            [
                &reference[0][0][start..][..len],
                &reference[0][1][start..][..len],
            ],
            [
                &reference[1][0][start..][..len],
                &reference[1][1][start..][..len],
            ],
        ];
        out.fill([Lanes::splat(simd, 1.0), zero]);
        for side in 0..2 {
            let rows = self.squares[side];
            for q in 0..len {
                let (s, t) = (
                    Lanes(simd, points[side][0][q]),
                    Lanes(simd, points[side][1][q]),
                );
                let sum =
                    Lanes::splat(simd, rows[4][0]).mul_add(s, t.polynomial::<1>(&rows[3][..2]));
                let sum = sum.mul_add(s, t.polynomial::<1>(&rows[2][..3]));
                let sum = sum.mul_add(s, t.polynomial::<1>(&rows[1][..4]));
                out[q][0] = out[q][0] * sum.mul_add(s, t.polynomial::<1>(&rows[0]));
            }
        }
        for c in 0..3 {
            let maps = [self.maps[0][c], self.maps[1][c]];
            for q in 0..len {
                let mut z = zero;
                for side in 0..2 {
                    let (s, t) = (
                        Lanes(simd, points[side][0][q]),
                        Lanes(simd, points[side][1][q]),
                    );
                    let map = &maps[side];
                    let by_s = s.mul_add(Lanes::splat(simd, map[2]), Lanes::splat(simd, map[0]));
                    let by_s = t.mul_add(Lanes::splat(simd, map[3]), by_s);
                    let by_t = t.mul_add(Lanes::splat(simd, map[4]), Lanes::splat(simd, map[1]));
                    z = s.mul_add(by_s, t.mul_add(by_t, z));
                }
                out[q][1] = z.mul_add(z, out[q][1]);
            }
        }
    }

    /// `w` times both Jacobians over r, from those squares. One root serves all three.
    #[inline(always)]
    pub fn value<S: Simd, const DIGITS: u8, const DIVIDES: bool>(
        [above, below]: [Lanes<S>; 2],
        w: Lanes<S>,
    ) -> Lanes<S> {
        match DIVIDES {
            true => w * (above / below).sqrt(),
            false => w * above * (above * below).inverse_sqrt::<DIGITS>(),
        }
    }
}
