//! The local matrix of a kernel.

use super::handle::Scheme;
use super::workspace::Workspace;
use crate::basis::Basis;
use crate::cache::Budget;
use crate::element::check_space_dim;
use crate::engine::{PointSum, lone_matrix};
use crate::error::{ErrorKind, Result, fail};
use crate::integrate::{Batch, Contraction, Domain, Task, prepare_bases};
use crate::kernel::{Component, Custom, Kernel, KernelBatch, probe};
use crate::limits::{MAX_COORDINATE, MAX_SPACE_DIM};
use crate::options::Options;
use crate::pair::{Element, with_pair};

use crate::simd::LANES;
use crate::store::Origin;
use crate::tuning::{BATCH, MOST_WARPED_ENTRIES};

/// A batch for a kernel of x - y alone.
fn of_difference(
    KernelBatch {
        count,
        stride,
        z,
        re,
        im,
        ..
    }: KernelBatch<'_>,
) -> Batch<'_> {
    let len = im.len().min(count);
    Batch {
        count,
        stride,
        z,
        re: &mut re[..count],
        im: &mut im[..len],
    }
}

impl Scheme {
    /// What the options say of a kernel.
    fn declare<'a>(&self, complex: bool, declared: &'a mut Custom) -> &'a Custom {
        let Options {
            singularity,
            homogeneous,
            wavenumber,
            decay,
            ..
        } = *self.options();
        (declared.complex, declared.wavenumber, declared.decay) = (complex, wavenumber, decay);
        declared.components.clear();
        declared.components.push(Component {
            homogeneous,
            ..Component::new(singularity)
        });
        declared
    }

    /// Tries a kernel of [`Self::matrix`] at a few distances, from about `size` down. It is refused if
    /// it is more singular than the options declare, or not homogeneous as they declare. Either mistake
    /// gives wrong integrals in silence, so call this once, with the size of an element.
    pub fn check_kernel(
        &self,
        space_dim: usize,
        size: f64,
        complex: bool,
        kernel: &mut dyn FnMut(Batch<'_>) -> i32,
    ) -> Result<()> {
        check_space_dim(space_dim)?;
        if !(1.0 / MAX_COORDINATE..=MAX_COORDINATE).contains(&size) {
            fail!(
                BadArgument,
                "size is {size:e}, and must be the size of an element"
            );
        }
        Budget::check_headroom(0)?;
        let declared = &mut Custom::default();
        let kernel = &mut |batch: KernelBatch<'_>| kernel(of_difference(batch));
        let centre = &[0.0; MAX_SPACE_DIM][..space_dim];
        probe(
            &mut Kernel::callback(self.declare(complex, declared), kernel),
            centre,
            size,
            self.options().accuracy(),
        )
        .map(drop)
    }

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
        let (prepared, planning) = (&mut workspace.pair.prepared, &mut workspace.pair.planning);
        let lagrange = basis_x
            .as_lagrange()
            .zip(basis_y.as_lagrange())
            .filter(|_| space_dim <= 3);
        let (mut origin, mut reduction) = prepare_bases(
            store,
            &domain,
            (bases, lagrange.is_some()),
            prepared,
            planning,
        )?;
        let declared = &mut workspace.declared;
        if let (Some(lagrange), Origin::Cells(oriented), 0) =
            (lagrange, origin, prepared.plan.count)
        {
            // It must be subdivided, which the engine does several times as fast.
            workspace.lone.set_pair(
                [&x, &y],
                &oriented.orientation.frames,
                &prepared.geometry.low,
            )?;
            let kernel = &mut |batch: KernelBatch<'_>| kernel(of_difference(batch));
            let kernel = &mut Kernel::callback(self.declare(complex, declared), kernel);
            match lone_matrix(
                (store, &self.tables),
                &workspace.lone,
                lagrange.into(),
                kernel,
                &mut workspace.engine.batch,
                matrix,
            ) {
                Ok(true) => return Ok(()),
                Err(error) if error.kind() != ErrorKind::MemoryLimit => return Err(error),
                _ => {}
            }
            (origin, reduction) =
                prepare_bases(store, &domain, (bases, false), prepared, planning)?;
        }
        // On a warped pair nothing is summed beforehand, so weights pay only if they are few and cached.
        let is_affine = with_pair!(&prepared.geometry, pair => pair.is_affine());
        if !is_affine && (len / parts > MOST_WARPED_ENTRIES || !matches!(origin, Origin::Cells(_)))
        {
            let kernel = &mut |batch: KernelBatch<'_>| kernel(of_difference(batch));
            let kernel = &mut Kernel::callback(self.declare(complex, declared), kernel);
            let mut sum = PointSum {
                kernel,
                members: &[0],
                bases,
                normals: Default::default(),
                elements: [0; 2],
            };
            return sum.run(
                (store, prepared, origin),
                &mut workspace.engine.single.points,
                matrix,
            );
        }
        let (reducing, output) = (&mut workspace.pair.reducing, &mut workspace.pair.output);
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
