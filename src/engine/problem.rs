//! What all pairs of one call have in common.

use super::tables::Tables;
use crate::kernel::{Custom, Pass};
use crate::mesh::Elements;
use crate::options::{Contacts, Options};
use crate::store::Store;

#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub store: &'a Store,
    pub tables: &'a Tables,
    pub meshes: [&'a Elements; 2],
    /// Of the Lagrange bases.
    pub degrees: [u32; 2],
    pub tolerance: f64,
}

impl Problem<'_> {
    /// The options for one pass of a kernel.
    pub(super) fn options(&self, kernel: &Custom, pass: &Pass) -> Options {
        Options {
            singularity: pass.singularity,
            tolerance: Some(self.tolerance),
            wavenumber: kernel.wavenumber,
            homogeneous: false,
            contacts: Contacts::ByGeometry,
            ..self.store.options.clone()
        }
    }
}
