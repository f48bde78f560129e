//! A pair of a mesh that the lanes do not serve: it is planned by itself, and summed point by point.

use super::pointwise::{PointMemory, PointSum};
use super::problem::Problem;
use crate::adapt::{Planning, Request};
use crate::basis::{Basis, NodeOrder};
use crate::error::{ErrorKind, Result};
use crate::estimate::ErrorTarget;
use crate::integrate::{Domain, Prepared};
use crate::kernel::{Component, Kernel, Pass};
use crate::limits::{MAX_BASIS_DEGREE, MIN_TOLERANCE};
use crate::options::Options;
use crate::pair::with_pair;
use crate::rule::Singularity;

#[derive(Default)]
pub struct SingleMemory {
    pub vertices: [Vec<f64>; 2],
    pub points: PointMemory,
}

pub struct Single<'a, 'k> {
    pub problem: &'a Problem<'a>,
    pub kernel: &'a mut Kernel<'k>,
    pub elements: [usize; 2],
    pub prepared: &'a mut Prepared,
    pub planning: &'a mut Planning,
    pub memory: &'a mut SingleMemory,
}

impl Single<'_, '_> {
    pub fn run(&mut self, matrices: &mut [f64]) -> Result<()> {
        let (problem, [x, y]) = (self.problem, self.elements);
        let basis = |side: usize, e: usize| {
            problem.store.lagrange(
                problem.meshes[side].records[e].cell,
                problem.degrees[side],
                NodeOrder::Native,
            )
        };
        let bases = [basis(0, x)?, basis(1, y)?];
        let has_normals = self
            .kernel
            .declared
            .components
            .iter()
            .any(|component| component.normal_factor.is_some());
        let is_same = problem.meshes[0].serial == problem.meshes[1].serial && x == y;

        let in_plane =
            [0, 1].map(|side| has_normals && problem.is_in_plane_of(side, self.elements));
        let is_zero = |component: &Component| {
            component
                .normal_factor
                .is_some_and(|side| in_plane[side as usize])
        };
        matrices.fill(0.0);
        let passes = Pass::all(&self.kernel.declared, |component| {
            (!is_zero(&component)).then_some(component)
        });
        match self.sum(&passes, bases, false, matrices) {
            // A power up to the surface's dimension diverges only where the other element lies in the
            // surface.
            Err(error) if has_normals && error.kind() == ErrorKind::Divergent => {
                let highest = if is_same {
                    f64::INFINITY
                } else {
                    problem.meshes[0].space_dim as f64 - 1.0
                };
                let weaken =
                    |component: Component| match (component.singularity, component.normal_factor) {
                        _ if is_zero(&component) => None,
                        (Singularity::Power(alpha), Some(_)) if alpha <= highest => {
                            Some(component.weakened())
                        }
                        _ => Some(component),
                    };
                self.sum(
                    &Pass::all(&self.kernel.declared, weaken),
                    bases,
                    true,
                    matrices,
                )
            }
            outcome => outcome,
        }
    }

    fn sum(
        &mut self,
        passes: &[Pass],
        bases: [&Basis; 2],
        is_rough: bool,
        matrices: &mut [f64],
    ) -> Result<()> {
        let (
            problem,
            SingleMemory {
                vertices: [in_x, in_y],
                points,
            },
        ) = (
            Problem {
                is_rough: is_rough || self.problem.is_rough,
                ..*self.problem
            },
            &mut *self.memory,
        );
        let (meshes, elements) = (problem.meshes, self.elements);
        let (x, y) = (
            meshes[0].element(elements[0], in_x)?,
            meshes[1].element(elements[1], in_y)?,
        );
        let domain = Domain::Elements {
            space_dim: meshes[0].space_dim,
            x,
            y,
        };
        let wanted = self.kernel.declared.normals();
        let normals = [0, 1].map(|side| {
            if wanted[side] {
                meshes[side].normals(elements[side])
            } else {
                Default::default()
            }
        });
        let own = self.kernel.declared.positions.unwrap_or(0);
        let basis_degrees = bases.map(|basis| (basis.degree() + own).min(2 * MAX_BASIS_DEGREE));
        let tolerance = (problem.share() * problem.tolerance).max(MIN_TOLERANCE);
        let is_affine = (0..2).all(|side| meshes[side].records[elements[side]].warp == 0.0);
        let dims = [x.cell.dim(), y.cell.dim()];
        let loosened = if is_affine {
            problem.target(dims, false)
        } else {
            problem.curved_target(dims)
        }
        .max(tolerance);
        for pass in passes {
            let options = &Options {
                tolerance: Some(tolerance),
                ..problem.options(&self.kernel.declared, pass)
            };
            let (store, target) = (
                problem.store.sibling(options)?,
                ErrorTarget::new(loosened, pass.singularity, options.wavenumber),
            );
            let request = Request {
                store,
                options,
                target: Some(&target),
                basis_degrees,
                bubbles: [0, 1].map(|side| meshes[side].bubble(elements[side])),
                // No point is stored, but the time must have a bound.
                most: store.budget.limit() as u64,
                defers: false,
            };
            let origin = self.prepared.prepare(request, &domain, self.planning)?;
            with_pair!(&self.prepared.geometry, pair => pair.check_tips(basis_degrees))?;
            let elements = elements.map(|element| element as i64);
            let mut sum = PointSum {
                kernel: self.kernel,
                members: &pass.members,
                bases,
                normals,
                elements,
            };
            sum.run((store, self.prepared, origin), points, matrices)?;
        }
        Ok(())
    }
}
