//! How the lanes serve a contact type of warped or curved pairs, for one kernel.

use super::blocks::CurvedType;
use super::problem::Problem;
use crate::error::Result;
use crate::estimate::{ErrorTarget, Predictor};
use crate::kernel::{Component, Kernel, Pass};
use crate::polytope::Cell;
use crate::rule::Singularity;
use crate::simd::{LANES, Quad};
use crate::store::{Oriented, Store};
use crate::tuning::{CURVED_BATCH, LEAST_RISE, MOST_BATCH_BYTES};
use std::sync::Arc;
use tinyvec::TinyVec;

/// One pass of a kernel on a contact type.
pub struct CurvedPass<'a> {
    pub members: TinyVec<[usize; 6]>,
    /// That of its singularity, with the type there.
    pub store: &'a Store,
    pub oriented: &'a Oriented,
    pub predictor: Arc<Predictor>,
    pub target: ErrorTarget,
}

pub struct CurvedRecipe<'a> {
    pub kind: &'a CurvedType,
    pub passes: Vec<CurvedPass<'a>>,
    /// The pairs of a full batch.
    pub capacity: usize,
}

impl<'a> CurvedRecipe<'a> {
    /// From any pair of the type. `None` if they do not.
    pub fn new(
        problem: &Problem<'a>,
        kernel: &Kernel<'_>,
        kind: &'a CurvedType,
        (cells, ids): ([Cell; 2], [&[i64]; 2]),
    ) -> Result<Option<Self>> {
        let (oriented, declared) = (
            problem.store.oriented(cells[0], ids[0], cells[1], ids[1])?,
            &kernel.declared,
        );
        let (layout, common_dim) = (&oriented.kind.layout, oriented.orientation.common_dim);
        let is_one = layout.dims == [layout.shared; 2];
        let is_weaker = |component: &Component| is_one && component.normal_factor.is_some();
        let mut passes = Vec::new();
        for pass in Pass::all(declared, |own| {
            Some(if is_weaker(&own) { own.weakened() } else { own })
        }) {
            let [least, mut most] = pass.exponents;
            // Nearer to the limit, the first radial node is too small for x - y to be a difference.
            let steeper = pass.singularity.power().map_or(pass.singularity, |alpha| {
                Singularity::Power(alpha + LEAST_RISE)
            });
            if steeper.check_integrable(layout, common_dim, false).is_err() {
                return Ok(None);
            }
            // What is weaker along λ has a pole of a higher order across it.
            if pass
                .members
                .iter()
                .any(|&member| is_weaker(&declared.components[member]))
            {
                most += 1.0;
            }
            // A Lagrange function is small on most of its element, and rises by only half of what it might.

            let mut target = ErrorTarget::between(
                if is_one {
                    problem.curved_target(layout.dims)
                } else {
                    problem.target(layout.dims, false)
                },
                [least, most],
                declared.waves(),
            );
            if declared.positions.is_none() {
                target.steepness =
                    0.5f64.powf(1.0 / f64::from(problem.degrees[0].max(problem.degrees[1]).max(1)));
            }
            if pass.exponents[0] == pass.exponents[1] {
                target.weaker = 0.0;
            }
            let options = problem.options(declared, &pass);
            let store = problem.store.sibling(&options)?;
            let oriented = store.oriented(cells[0], ids[0], cells[1], ids[1])?;
            let own = ErrorTarget::new(problem.tolerance, &options);
            let Some(predictor) = store.predictor(oriented, &own)? else {
                return Ok(None);
            };
            passes.push(CurvedPass {
                members: pass.members,
                store,
                oriented,
                predictor,
                target,
            });
        }
        let bytes = (kind.maps[0].len() + kind.maps[1].len()) * size_of::<Quad>()
            + oriented.kind.pieces.len() * size_of::<u64>();
        let sums = kind.bases[0].len()
            * kind.bases[1].len()
            * declared.components.len()
            * declared.parts()
            * LANES
            * size_of::<f64>();
        let room = MOST_BATCH_BYTES.min(problem.store.budget.limit());
        let capacity = (room / bytes).clamp(LANES, CURVED_BATCH);
        Ok((sums <= room).then_some(Self {
            kind,
            passes,
            capacity,
        }))
    }

    /// Whether an element with this distortion may be served.
    #[inline]
    pub fn serves(&self, distortion: f64) -> bool {
        self.passes[0].predictor.serves(distortion)
    }
}
