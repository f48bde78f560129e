//! A kernel of either kind, for the length of one call.

use super::built_in::{BuiltIn, Family};
use super::declaration::{Custom, Normal};
use super::sites::{KernelBatch, Sites};
use crate::error::{Result, fail};
use crate::simd::F64x8;
use std::borrow::Cow;

/// The caller's function. It returns 0 unless it fails.
pub type Callback<'a> = &'a mut dyn FnMut(KernelBatch<'_>) -> i32;

pub(super) enum Formula<'a> {
    BuiltIn(BuiltIn),
    Callback(Callback<'a>),
}

pub struct Kernel<'a> {
    pub declared: Cow<'a, Custom>,
    /// The constant that its values lack.
    pub factor: f64,
    pub(super) formula: Formula<'a>,
}

impl<'a> Kernel<'a> {
    pub fn callback(declared: &'a Custom, callback: Callback<'a>) -> Self {
        Self {
            declared: Cow::Borrowed(declared),
            factor: 1.0,
            formula: Formula::Callback(callback),
        }
    }

    /// The built-in kernel, if it [has powers](BuiltIn::has_powers).
    #[inline]
    pub fn with_powers(&self) -> Option<&BuiltIn> {
        match &self.formula {
            Formula::BuiltIn(kernel) if kernel.has_powers() => Some(kernel),
            _ => None,
        }
    }

    /// Whether it is built in, and has those.
    #[inline]
    pub fn has_second_derivatives(&self) -> bool {
        matches!(&self.formula, Formula::BuiltIn(kernel) if kernel.has_second)
    }

    /// Whether it is built in, and its potentials are analytic up to the element that they stem from.
    pub fn solves_a_pde(&self) -> bool {
        matches!(&self.formula, Formula::BuiltIn(kernel) if !matches!(kernel.family, Family::Riesz(_)))
    }

    /// If a component is a layer of 1 / r: the normal that it is a derivative along, if any.
    #[inline]
    pub fn layer(&self, component: usize) -> Option<Option<Normal>> {
        let kernel = self
            .with_powers()
            .filter(|kernel| kernel.family == Family::Laplace)?;
        let normal = self.declared.components[component].normal_factor;
        (normal.is_some() || !kernel.is_derivative(component)).then_some(normal)
    }

    /// Writes some components at the sites. Shape: [vector, member, part].
    pub fn evaluate(
        &mut self,
        sites: &mut Sites,
        members: &[usize],
        values: &mut [F64x8],
    ) -> Result<()> {
        let (parts, components) = (self.declared.parts(), self.declared.components.len());
        let callback = match &mut self.formula {
            Formula::BuiltIn(kernel) => {
                kernel.evaluate(sites, members, parts, values);
                return Ok(());
            }
            Formula::Callback(callback) => callback,
        };
        let status = callback(sites.batch(parts));
        if status != 0 {
            fail!(KernelFailed, "the kernel returned {status}");
        }
        let width = members.len() * parts;
        for (m, &member) in members.iter().enumerate() {
            for part in 0..parts {
                for (at, answer) in sites.answer(part * components + member).iter().enumerate() {
                    values[at * width + m * parts + part] = *answer;
                }
            }
        }
        Ok(())
    }
}
