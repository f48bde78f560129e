//! What all pairs of one call have in common.

use super::tables::Tables;
use crate::kernel::{Custom, Kernel, Pass};
use crate::mesh::Elements;
use crate::options::{Contacts, Options};
use crate::store::Store;
use crate::tuning::{ROUGH_KERNEL, ROUGH_STRICT_SHARE};

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub store: &'a Store,
    pub tables: &'a Tables,
    pub meshes: [&'a Elements; 2],
    /// Of the Lagrange bases.
    pub degrees: [u32; 2],
    pub tolerance: f64,
    /// Whether the kernel varies with the direction more than the promise of a tolerance allows for.
    pub is_rough: bool,
}

impl Problem<'_> {
    /// The tolerance for the estimate, which is for any bases that are bounded by one. The Lagrange bases
    /// on cells of these dimensions loosen it, and more so if they are averaged over an apex set.
    pub(super) fn target(&self, dims: [usize; 2], has_apex_set: bool) -> f64 {
        let dims = [0, 1].map(|side| {
            if self.degrees[side] == 0 {
                0
            } else {
                dims[side]
            }
        });
        self.tolerance * self.store.gains.of(dims, has_apex_set, self.tolerance) * self.share()
    }

    /// The same where the error is measured, or is mostly that of the bases themselves. Less is gained there.
    pub(super) fn curved_target(&self, dims: [usize; 2]) -> f64 {
        (self.target(dims, false) * self.tolerance * self.share()).sqrt()
    }

    /// The part of the tolerance that the kernel gets.
    pub(super) fn share(&self) -> f64 {
        if self.is_rough {
            ROUGH_KERNEL / self.tolerance.log10().powi(2).max(4.0)
        } else {
            1.0
        }
    }

    /// See [`ErrorTarget::strict`](crate::estimate::ErrorTarget::strict).
    pub(super) fn strict(&self, kernel: &Kernel<'_>, pass: &Pass) -> Option<f64> {
        let is_built_in = kernel.has_second_derivatives();
        let share = if self.is_rough && !is_built_in {
            ROUGH_STRICT_SHARE
        } else {
            1.0
        };
        ((is_built_in || self.store.options.finite_part) && pass.singularity.power().is_some())
            .then_some(share * self.tolerance)
    }

    /// Whether one side's element is flat, and the other lies in its plane.
    #[inline(always)]
    pub(super) fn is_in_plane_of(&self, side: usize, elements: [usize; 2]) -> bool {
        let (mesh, other) = (
            self.meshes[side],
            (self.meshes[1 - side], elements[1 - side]),
        );
        let own = &mesh.records[elements[side]];
        own.is_flat && mesh.holds_in_plane(own, other, self.tolerance)
    }

    /// The options for one pass of a kernel.
    pub(super) fn options(&self, kernel: &Custom, pass: &Pass) -> Options {
        Options {
            singularity: pass.singularity,
            tolerance: Some(self.tolerance),
            wavenumber: kernel.wavenumber,
            decay: kernel.decay,
            homogeneous: false,
            contacts: Contacts::ByGeometry,
            ..self.store.options.clone()
        }
    }
}
