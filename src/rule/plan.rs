//! Which patches make up a rule, and at which degrees.

use super::factor::FactorRules;
use crate::decomposition::{Direction, Layout, Patch, Patches, Shape};
use crate::error::{Result, fail};

/// The degree of the rule on each factor of a patch, with all that the Jacobian adds.
/// They are kept in one word, a byte each, to stay in registers.
#[derive(Clone, Copy, Debug, Default)]
pub struct FactorDegrees(pub u128);

impl FactorDegrees {
    /// Sets the bits of one.
    #[inline(always)]
    pub fn set(&mut self, factor: usize, degree: u8) {
        self.0 |= u128::from(degree) << (8 * factor);
    }

    /// The same with another degree on one factor.
    pub fn with(self, factor: usize, degree: u8) -> Self {
        Self(self.0 & !(0xff << (8 * factor)) | u128::from(degree) << (8 * factor))
    }

    #[inline(always)]
    pub fn all(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }
}

/// The points of one patch.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The number of a piece of the decomposition or, if `refined`, of a subregion in the plan.
    pub patch: u32,
    pub refined: bool,
    pub degrees: FactorDegrees,
    /// The number of points in the jobs before it.
    pub first: u64,
    pub count: u64,
}

impl Job {
    /// Equal for jobs with the same points, among those of one contact type that are not refined.
    #[inline]
    pub fn key(&self) -> u128 {
        self.degrees.0 << 32 | u128::from(self.patch)
    }
}

/// A rule without its points.
#[derive(Debug, Default)]
pub struct Plan {
    pub jobs: Vec<Job>,
    /// What nearly singular pieces were subdivided into.
    pub subregions: Patches,
    pub count: u64,
}

impl Plan {
    #[inline]
    pub fn clear(&mut self) {
        self.jobs.clear();
        self.subregions.truncate(0);
        self.count = 0;
    }

    /// Keeps some of the jobs.
    pub fn retain(&mut self, mut keep: impl FnMut(&Job) -> bool) {
        self.count = 0;
        self.jobs.retain(|job| keep(job));
        for job in &mut self.jobs {
            job.first = self.count;
            self.count += job.count;
        }
    }

    #[inline]
    pub fn patch<'a>(&'a self, pieces: &'a Patches, job: &Job) -> Patch<'a> {
        if job.refined {
            &self.subregions
        } else {
            pieces
        }
        .get(job.patch as usize)
    }

    /// Appends a job for the piece with this number, or else for the last of the subregions.
    #[inline(always)]
    pub fn push(
        &mut self,
        rules: &FactorRules,
        layout: &Layout,
        piece: Option<usize>,
        shape: &Shape,
        degrees: FactorDegrees,
    ) -> Result<()> {
        let mut count = 1u64;
        for (factor, degree) in shape.factors.iter().zip(degrees.all()) {
            count = count.saturating_mul(rules.size(layout, factor, degree));
        }
        let first = self.count;
        self.count = first.saturating_add(count);
        if self.count > i64::MAX as u64 {
            fail!(
                TooLarge,
                "the rule has more than {} points; lower the degrees",
                i64::MAX
            );
        }
        let patch = piece.unwrap_or_else(|| self.subregions.len() - 1) as u32;
        self.jobs.try_reserve(1)?;
        self.jobs.push(Job {
            patch,
            refined: piece.is_none(),
            degrees,
            first,
            count,
        });
        Ok(())
    }

    /// Plans every piece with the caller's degree for each direction.
    pub fn fix(
        &mut self,
        rules: &FactorRules,
        layout: &Layout,
        pieces: &Patches,
        degree_of: impl Fn(Direction) -> u32,
    ) -> Result<()> {
        self.clear();
        for (index, piece) in pieces.iter().enumerate() {
            let mut degrees = FactorDegrees::default();
            for (f, factor) in piece.shape.factors.iter().enumerate() {
                degrees.set(f, rules.fixed_degree(factor, degree_of(factor.direction))?);
            }
            self.push(rules, layout, Some(index), piece.shape, degrees)?;
        }
        Ok(())
    }
}
