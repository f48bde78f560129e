//! The local matrix of a kernel.

use super::handle::Scheme;
use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::integrate::{Batch, Contraction, Domain, Task, Workspace, prepare_bases};
use crate::pair::{Element, with_pair};
use crate::simd::LANES;
use crate::tuning::BATCH;

impl Scheme {
    /// Writes the integral of φ_i(x) ψ_j(y) k(x - y) to `matrix[i * columns + j]`, where `columns`
    /// is the size of `basis_y`. If `complex`, each entry is two numbers, real part first. The kernel
    /// is called once or more, and returns 0 unless it fails.
    #[expect(clippy::too_many_arguments, reason = "it has those of the C function")]
    pub fn matrix(
        &self,
        workspace: &mut Workspace,
        space_dim: usize,
        x: Element<'_>,
        basis_x: &Basis,
        y: Element<'_>,
        basis_y: &Basis,
        complex: bool,
        kernel: &mut dyn FnMut(Batch<'_>) -> i32,
        matrix: &mut [f64],
    ) -> Result<()> {
        let (bases, parts) = ([basis_x, basis_y], 1 + usize::from(complex));
        let len = basis_x.size() * basis_y.size() * parts;
        if matrix.len() != len {
            fail!(
                BadArgument,
                "the matrix holds {} numbers, and these bases need {len}",
                matrix.len()
            );
        }
        let (store, domain) = (&self.store, Domain::Elements { space_dim, x, y });
        let (prepared, planning) = (&mut workspace.prepared, &mut workspace.planning);
        let (origin, reduction) = prepare_bases(store, &domain, bases, prepared, planning)?;
        let (reducing, output) = (&mut workspace.reducing, &mut workspace.output);
        let batch_len = (space_dim + parts + 1) * BATCH;
        let (batch, sums) = output
            .resize(batch_len + len * LANES)?
            .split_at_mut(batch_len);
        with_pair!(&prepared.geometry, pair => {
            let task = Task::new(store, pair, prepared.source(origin), reduction, bases);
            let mut contraction = Contraction { pair, kernel, parts, batch, sums: sums.as_chunks_mut().0 };
            contraction.integrate(&task, reducing, matrix)
        })
    }
}
