//! Gram-Schmidt orthogonalisation. It takes a vector at a time, and unlike nalgebra's QR it needs
//! neither their number in advance nor the heap.

use super::linalg::{dot, norm};
use crate::limits::MAX_DIM;

/// Orthonormal axes of the span of up to `K` vectors.
#[derive(Clone, Debug)]
pub struct Qr<const N: usize, const K: usize = MAX_DIM> {
    pub len: usize,
    pub q: [[f64; N]; K],
    /// Vector k is the sum of `r[k][j] q[j]` over j up to k.
    r: [[f64; K]; K],
}

impl<const N: usize, const K: usize> Qr<N, K> {
    /// Of vectors that should be independent. It ends before one that is not.
    #[inline]
    pub fn of(vectors: impl IntoIterator<Item = [f64; N]>) -> Self {
        let (q, r) = ([[0.0; N]; K], [[0.0; K]; K]);
        let mut qr = Self { len: 0, q, r };
        _ = vectors.into_iter().all(|vector| qr.push(vector, 0.0));
        qr
    }

    /// Adds a vector if it is more than `least` from the span, and returns whether it did.
    #[inline]
    pub fn push(&mut self, vector: [f64; N], least: f64) -> bool {
        let (rest, mut parts) = self.split(vector, self.len);
        let height = norm(&rest);
        if height > least {
            let (k, inverse) = (self.len, height.recip());
            parts[k] = height;
            (self.q[k], self.r[k]) = (rest.map(|c| c * inverse), parts);
            self.len += 1;
        }
        height > least
    }

    /// The distance of vector `k` from the span of those before it. Zero if it was not added.
    #[inline]
    pub fn height(&self, k: usize) -> f64 {
        if k < self.len { self.r[k][k] } else { 0.0 }
    }

    /// The part of a vector that is normal to the first `len` axes, and its coordinates on them. The
    /// second pass keeps a small remainder orthogonal.
    #[inline]
    pub fn split(&self, mut vector: [f64; N], len: usize) -> ([f64; N], [f64; K]) {
        let mut parts = [0.0; K];
        for _ in 0..2 {
            for (q, part) in self.q[..len].iter().zip(&mut parts) {
                let along = dot(q, &vector);
                *part += along;
                (0..N).for_each(|c| vector[c] -= along * q[c]);
            }
        }
        (vector, parts)
    }

    /// The part of a vector that is normal to the span.
    #[inline]
    pub fn reject(&self, vector: [f64; N]) -> [f64; N] {
        self.split(vector, self.len).0
    }

    /// As [`Self::split`], with the multiples of the first `len` vectors in place of coordinates.
    #[inline]
    pub fn solve(&self, vector: [f64; N], len: usize) -> ([f64; N], [f64; K]) {
        let (rest, mut parts) = self.split(vector, len.min(self.len));
        for k in (0..len.min(self.len)).rev() {
            parts[k] /= self.r[k][k];
            (0..k).for_each(|j| parts[j] -= parts[k] * self.r[k][j]);
        }
        (rest, parts)
    }
}
