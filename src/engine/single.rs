//! A pair of a mesh that the lanes do not serve: it is planned by itself, and summed point by point.

use super::heights::Plumb;
use super::pointwise::{PointMemory, PointSum};
use super::problem::Problem;
use crate::adapt::{ElementPair, Planning, Request};
use crate::basis::{Basis, NodeOrder};
use crate::cache::with_room;
use crate::contact::DISTINCT_IDS;
use crate::error::{ErrorKind, Result};
use crate::estimate::ErrorTarget;
use crate::integrate::{Domain, Prepared};
use crate::kernel::{Component, Kernel, Pass};
use crate::limits::{MAX_BASIS_DEGREE, MIN_TOLERANCE};
use crate::options::Options;
use crate::pair::{Dropped, with_pair};
use crate::polytope::Cell;
use crate::rule::Singularity;
use crate::tuning::EXTRAPOLATION_GAIN;

#[derive(Default)]
pub struct SingleMemory {
    pub vertices: [Vec<f64>; 2],
    pub points: PointMemory,
}

/// What differs from the pair and the kernel as they were given.
#[derive(Clone, Copy, Default)]
struct Attempt {
    /// Whether double layers count as weakly singular.
    is_weakened: bool,
    /// The side that is a point, and a step that it takes.
    moved: Option<(usize, [f64; 3])>,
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
        match self.sum(&passes, bases, Attempt::default(), matrices) {
            Err(error)
                if error.kind() == ErrorKind::ToleranceUnreachable
                    && self.kernel.solves_a_pde() =>
            {
                self.extrapolate(&passes, bases, matrices)?
                    .then_some(())
                    .ok_or(error)
            }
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
                    Attempt {
                        is_weakened: true,
                        ..Attempt::default()
                    },
                    matrices,
                )
            }
            outcome => outcome,
        }
    }

    /// For a point just above an element. Returns false if the pair is no such one.
    #[cold]
    fn extrapolate(
        &mut self,
        passes: &[Pass],
        bases: [&Basis; 2],
        matrices: &mut [f64],
    ) -> Result<bool> {
        let (problem, cells) = (self.problem, bases.map(Basis::cell));
        let Some(side) = cells.iter().position(|&cell| cell == Cell::POINT) else {
            return Ok(false);
        };
        let ([in_x, in_y], meshes, pair) = (
            &mut self.memory.vertices,
            problem.meshes,
            &mut self.prepared.geometry.low,
        );
        let (x, y) = (
            meshes[0].element(self.elements[0], in_x)?,
            meshes[1].element(self.elements[1], in_y)?,
        );
        let ids = [0, 1].map(|side| &DISTINCT_IDS[side][..cells[side].vertex_count()]);
        let given = ElementPair {
            oriented: problem.store.oriented(cells[0], ids[0], cells[1], ids[1])?,
            space_dim: meshes[0].space_dim,
            elements: [&x, &y],
            bubbles: [0, 1].map(|side| meshes[side].bubble(self.elements[side])),
            dropped: Dropped::Within(0.0),
        };
        given.place(&problem.store.options, pair)?;
        let plumb = Plumb::new(
            &pair.maps[1 - side],
            cells[1 - side],
            &pair.maps[side].origin,
        );
        let Some(moves) =
            plumb.and_then(|plumb| plumb.moves(self.kernel.declared.rate(), problem.tolerance))
        else {
            return Ok(false);
        };
        let mut term = with_room(matrices.len())?;
        term.resize(matrices.len(), 0.0);
        matrices.fill(0.0);
        for (step, weight) in moves {
            self.sum(
                passes,
                bases,
                Attempt {
                    moved: Some((side, step)),
                    ..Attempt::default()
                },
                &mut term,
            )?;
            matrices
                .iter_mut()
                .zip(&term)
                .for_each(|(sum, term)| *sum += weight * term);
        }
        Ok(true)
    }

    fn sum(
        &mut self,
        passes: &[Pass],
        bases: [&Basis; 2],
        Attempt { is_weakened, moved }: Attempt,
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
                is_rough: is_weakened || self.problem.is_rough,
                tolerance: self.problem.tolerance / moved.map_or(1.0, |_| EXTRAPOLATION_GAIN),
                ..*self.problem
            },
            &mut *self.memory,
        );
        let (meshes, elements) = (problem.meshes, self.elements);
        let (mut x, mut y) = (
            meshes[0].element(elements[0], in_x)?,
            meshes[1].element(elements[1], in_y)?,
        );
        let mut point = [0.0; 3];
        if let Some((side, step)) = moved {
            let own = if side == 0 { &mut x } else { &mut y };
            (0..own.vertices.len()).for_each(|c| point[c] = own.vertices[c] + step[c]);
            own.vertices = &point[..own.vertices.len()];
        }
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
            let mut options = Options {
                tolerance: Some(tolerance),
                ..problem.options(&self.kernel.declared, pass)
            };
            // A double layer needs no finite part where it is weaker than it seems.
            let is_layer = |&c: &usize| {
                self.kernel.declared.components[c].normal_factor.is_some()
                    || self.kernel.declared.components[c].singularity != pass.singularity
            };
            options.finite_part &= is_weakened
                || pass.exponents[1] >= meshes[0].space_dim as f64
                || !pass.members.iter().all(is_layer);
            let options = &options;
            let (store, mut target) = (
                problem.store.sibling(options)?,
                ErrorTarget::new(loosened, options),
            );
            target.strict = problem.strict(self.kernel, pass);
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
