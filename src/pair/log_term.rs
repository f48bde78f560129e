//! The logarithmic term of a finite part, which is the only part of a weight that needs x - y.
//!
//! The ball |x - y| < ε ends where λ ρ = ε, with ρ = |x - y| / λ. So a term c / λ of the integrand leaves
//! c log ρ, besides the c log ε that is dropped. On curved elements ρ changes with λ, and what is left is the
//! coefficient of 1 / λ in the integrand times log ρ. That holds all of Guiggiani's terms, and needs no
//! derivative of a map: each point has the logarithm of its own |x - y|.

use super::geometry::Pair;
use super::pull_back::PullBack;
use crate::error::Result;
use crate::rule::{Block, Columns, Sampler};
use crate::simd::{LANES, Lanes, Registers, inner, vectorized};

impl<const N: usize> Pair<N> {
    /// [`Sampler::fill`], in the coordinates of the maps and with whole weights.
    #[inline]
    pub fn fill(
        &self,
        sampler: &mut Sampler<'_>,
        stretch: (u64, usize),
        block: &mut Block,
    ) -> Result<()> {
        PullBack::fill(self.pull_back.as_ref(), sampler, stretch, block)?;
        if let Some(shares) = sampler.log_shares() {
            self.add_log_term(shares, stretch.0, block);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_log_term(&self, (shares, period): (&[f64], usize), first: u64, block: &mut Block) {
        let mut node = (first / period as u64 % shares.len() as u64) as usize;
        let (mut left, unit) = (period - (first % period as u64) as usize, self.extent());
        for vector in block.vectors_mut() {
            let mut share = [0.0; LANES];
            for share in &mut share {
                *share = shares[node];
                left -= 1;
                if left == 0 {
                    (node, left) = ((node + 1) % shares.len(), period);
                }
            }
            let (apart, last) = (self.differences(Columns(vector)), vector.len() - 1);
            vectorized!(R if N == 3 => {
                let log = self.square::<R>(&apart, 1.0 / unit).ln() * 0.5 + unit.ln();
                vector[last] = ((log * share + 1.0) * vector[last]).to_array();
            });
        }
    }

    #[inline(always)]
    fn square<R: Registers>(&self, apart: &[[f64; LANES]; N], scale: f64) -> Lanes<R> {
        let mut scaled = [Lanes::<R>::zero(); N];
        for c in 0..self.len() {
            scaled[c] = Lanes::<R>::new(apart[c]) * scale;
        }
        inner(&scaled, &scaled, self.len())
    }
}
