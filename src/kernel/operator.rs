//! A kernel as the caller holds it.

use super::built_in::{BuiltIn, Family, Outputs};
use super::declaration::Custom;
use super::evaluation::{Callback, Formula, Kernel};
use super::probe::probe;
use super::sites::KernelBatch;
use crate::cache::Budget;
use crate::error::Result;
use std::borrow::Cow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Function<'f> = Box<dyn Fn(KernelBatch<'_>) -> i32 + Send + Sync + 'f>;

#[derive(Debug)]
enum Definition {
    BuiltIn(Family, Outputs),
    Custom(Custom),
}

/// A kernel with one or more components, each of which knows its singularity. Any number of threads
/// and meshes may share one.
pub struct Operator<'f> {
    definition: Definition,
    function: Option<Function<'f>>,
    /// Twice the serial number of the mesh on which it last passed its probe, plus what that returned.
    probed: AtomicU64,
}

impl<'f> Operator<'f> {
    /// A built-in kernel.
    pub fn new(family: Family, outputs: Outputs) -> Result<Self> {
        family.check(outputs)?;
        Ok(Self {
            definition: Definition::BuiltIn(family, outputs),
            function: None,
            probed: AtomicU64::new(0),
        })
    }

    /// The caller's own kernel. `function` fills a batch, and returns 0 unless it fails. At its first
    /// use on a mesh it is tried at a few small distances, and refused if it is not as declared.
    pub fn custom(
        declaration: Custom,
        function: impl Fn(KernelBatch<'_>) -> i32 + Send + Sync + 'f,
    ) -> Result<Self> {
        Ok(Self {
            function: Some(Box::new(function)),
            ..Self::declared(declaration)?
        })
    }

    /// One whose function comes with each call.
    pub(crate) fn declared(declaration: Custom) -> Result<Self> {
        declaration.check()?;
        Ok(Self {
            definition: Definition::Custom(declaration),
            function: None,
            probed: AtomicU64::new(0),
        })
    }

    /// Calls its own function.
    pub(crate) fn call(&self, batch: KernelBatch<'_>) -> i32 {
        self.function
            .as_ref()
            .map_or(-1, |function| function(batch))
    }

    pub(crate) fn kernel<'a>(
        &'a self,
        space_dim: usize,
        tolerance: f64,
        callback: Callback<'a>,
    ) -> Result<Kernel<'a>> {
        Ok(match &self.definition {
            Definition::Custom(declared) => Kernel::callback(declared, callback),
            Definition::BuiltIn(family, outputs) => {
                let (kernel, declared, factor) =
                    BuiltIn::new(*family, *outputs, space_dim, tolerance)?;
                Kernel {
                    declared: Cow::Owned(declared),
                    factor,
                    formula: Formula::BuiltIn(kernel),
                }
            }
        })
    }

    /// Whether the tolerance's promise covers its kernel as it is. The caller's own is [`probe`]d for
    /// that once on each mesh, at the place and the size that `sample` gives.
    pub(crate) fn is_plain(
        &self,
        kernel: &mut Kernel<'_>,
        (serial, tolerance): (u64, f64),
        sample: impl FnOnce() -> (Vec<f64>, f64),
    ) -> Result<bool> {
        let last = self.probed.load(Relaxed);
        match self.definition {
            Definition::BuiltIn(..) => Ok(!kernel.has_second_derivatives()),
            _ if last >> 1 == serial => Ok(last & 1 == 1),
            _ => {
                Budget::check_headroom(1 << 20)?;
                let (centre, size) = sample();
                let is_radial = probe(kernel, &centre, size, tolerance)?;
                self.probed
                    .store(serial << 1 | u64::from(is_radial), Relaxed);
                Ok(is_radial)
            }
        }
    }
}

impl std::fmt::Debug for Operator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Operator").field(&self.definition).finish()
    }
}
