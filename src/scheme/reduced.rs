//! Rules for a kernel of x - y alone, with a weight for each pair of basis functions.

use super::bases::Reduction;
use super::blocks::{CHUNK, Source};
use super::planning::Demand;
use super::prepare::Origin;
use super::workspace::{Planning, Prepared, Reducing};
use super::{Domain, Scheme, Workspace, counted};
use crate::basis::Basis;
use crate::cache::Need;
use crate::error::{Result, fail};
use crate::physical::{Element, Pair, Reducer, with_pair};
use crate::rule::{Block, Job, Singularity, Target};
use crate::vector::{LANES, Lanes, padded, vectorized};

/// The most numbers in the cached moments of one piece.
const MOST_CACHED: u64 = 1 << 20;

/// The vectors of points that are written at a time.
const STRETCH: usize = 16;

/// The sum over `q` of `w[(i * columns + j) * stride + q] k(z_q)` approximates the integral of
/// φ_i(x) ψ_j(y) k(x - y). The rows are aligned and padded like those of [`Points`](super::Points).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reduced<'a> {
    /// The number of points.
    pub count: usize,
    /// The length of a row of `z` or `w`.
    pub stride: usize,
    /// The rows of `z`.
    pub space_dim: usize,
    /// The number of functions φ.
    pub rows: usize,
    /// The number of functions ψ.
    pub columns: usize,
    /// Coordinate `c` of point `q` is at `c * stride + q`.
    pub z: &'a [f64],
    /// The weights.
    pub w: &'a [f64],
}

/// A prepared pair with its bases.
#[derive(Clone, Copy)]
pub(super) struct Task<'a, const N: usize> {
    pub scheme: &'a Scheme,
    pub source: Source<'a>,
    pub reduction: &'a Reduction,
    pub reducer: Reducer<'a, N>,
}

impl Scheme {
    /// The reduced rule for two elements: directions along which x - y is constant are summed
    /// beforehand, and for a homogeneous kernel the radial one too. Elements that are not affine
    /// get a right rule, but not a shorter one. With a tolerance, the bases give their own degrees.
    pub fn reduced<'w>(
        &self,
        workspace: &'w mut Workspace,
        space_dim: usize,
        x: Element<'_>,
        basis_x: &Basis,
        y: Element<'_>,
        basis_y: &Basis,
    ) -> Result<Reduced<'w>> {
        let Workspace {
            prepared,
            planning,
            reducing,
            output,
            ..
        } = workspace;
        let (bases, entries) = ([basis_x, basis_y], basis_x.size() * basis_y.size());
        let (origin, reduction) =
            self.prepare_bases(space_dim, [x, y], bases, prepared, planning)?;
        let source = prepared.source(origin);
        with_pair!(&prepared.geometry, pair => {
            let task = self.task(pair, source, reduction, bases);
            let count: u64 = source.plan.jobs.iter().map(|job| task.kept(job)).sum();
            if count > self.most_points(space_dim + entries) {
                fail!(
                    MemoryLimit,
                    "{count} points with {entries} weights each are past the memory limit of {} bytes; \
                     ask for the matrix instead",
                    self.budget.limit()
                );
            }
            let (count, stride) = (count as usize, padded(count as usize));
            let (z, w) = output.resize((space_dim + entries) * stride)?.split_at_mut(space_dim * stride);
            task.write(reducing, z, w, stride)?;
            // Within the limit on coefficients, only huge elements can overflow.
            if pair.measure() > 1e100 && w.iter().any(|w| w.is_infinite()) {
                fail!(NotFinite, "the weights do not fit a double; use another unit of length");
            }
            Ok(Reduced { count, stride, space_dim, rows: basis_x.size(), columns: basis_y.size(), z, w })
        })
    }

    #[inline]
    pub(super) fn prepare_bases(
        &self,
        space_dim: usize,
        [x, y]: [Element<'_>; 2],
        bases: [&Basis; 2],
        prepared: &mut Prepared,
        planning: &mut Planning,
    ) -> Result<(Origin<'_>, &Reduction)> {
        self.check_basis("x", bases[0], x.cell)?;
        self.check_basis("y", bases[1], y.cell)?;
        // Every point is visited once, kept or not, so their number is bounded all the same.
        let demand = Demand {
            basis_degrees: bases.map(Basis::degree),
            most: self.most_points(4),
        };
        let origin = self.prepare(
            &Domain::Elements { space_dim, x, y },
            demand,
            prepared,
            planning,
        )?;
        for side in 0..2 {
            if demand.basis_degrees[side] > 0
                && with_pair!(&prepared.geometry, pair => pair.hides_a_tip(side))
            {
                fail!(
                    ToleranceUnreachable,
                    "on a pyramid whose base is not a parallelogram, polynomials in the reference \
                     coordinates are not smooth at the tip; use a constant basis, or fixed degrees"
                );
            }
        }
        Ok((
            origin,
            self.reduction(origin.oriented().expect("elements have cells"), bases)?,
        ))
    }

    #[inline]
    pub(super) fn task<'a, const N: usize>(
        &'a self,
        pair: &'a Pair<N>,
        source: Source<'a>,
        reduction: &'a Reduction,
        bases: [&'a Basis; 2],
    ) -> Task<'a, N> {
        let alpha = match self.options.singularity {
            Singularity::Power(alpha) if self.options.homogeneous => Some(alpha),
            _ => None,
        };
        let reducer = Reducer {
            pair,
            bases,
            placements: &reduction.placements,
            alpha,
        };
        Task {
            scheme: self,
            source,
            reduction,
            reducer,
        }
    }
}

impl<'a, const N: usize> Task<'a, N> {
    /// The number of a job's points that remain.
    fn kept(&self, job: &Job) -> u64 {
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let factors = shape
            .factors
            .iter()
            .zip(job.degrees.all())
            .skip(self.reducer.summed(shape));
        factors
            .map(|(factor, degree)| self.scheme.faces.size(self.source.layout, factor, degree))
            .product()
    }

    /// Warped pairs keep all their points, under keys of their own. No piece has so high a number.
    #[inline]
    fn key(&self, job: &Job) -> u128 {
        job.key() | u128::from(!self.reducer.pair.is_affine) << 31
    }

    fn width(&self) -> usize {
        self.source.layout.columns() + self.reducer.entries()
    }

    #[inline]
    pub fn cached(&self, job: &Job, reducing: &mut Reducing) -> Option<&'a Block> {
        if job.refined || self.source.kind.is_none() {
            return None;
        }
        self.reduction
            .moments
            .get(&self.key(job))
            .or_else(|| self.cache(job, reducing))
    }

    /// `None` if there is no room. Any other fault shows again when the moments are made.
    #[cold]
    fn cache(&self, job: &Job, reducing: &mut Reducing) -> Option<&'a Block> {
        let (scheme, count) = (self.scheme, self.kept(job));
        if count.saturating_mul(self.width() as u64) > MOST_CACHED {
            return None;
        }
        let (count, bytes) = (count as usize, Block::bytes(self.width(), count as usize));
        let mut build = || {
            let mut block = Block::default();
            let moments = block.resize(self.width(), count)?;
            self.each_chunk(job, reducing, |first, chunk| {
                moments[first / LANES * self.width()..][..chunk.values().len()]
                    .copy_from_slice(chunk.values());
                Ok(())
            })?;
            Ok(block)
        };
        let store = || {
            counted(
                &scheme.rule_count,
                scheme
                    .budget
                    .spend(bytes, Need::Optional, format_args!("a piece"), &mut build),
            )
        };
        scheme.budget.allows(bytes, Need::Optional).then(|| {
            self.reduction
                .moments
                .get_or_build(&self.key(job), store)
                .ok()
        })?
    }

    /// Makes a job's moments, and hands each chunk to `take` with the number of its first point.
    pub fn each_chunk(
        &self,
        job: &Job,
        reducing: &mut Reducing,
        mut take: impl FnMut(usize, &Block) -> Result<()>,
    ) -> Result<()> {
        let Reducing {
            sampling,
            values,
            moments,
        } = reducing;
        let shape = self.source.plan.patch(self.source.pieces, job).shape;
        let mut sampler = self.scheme.sampler(
            self.source,
            job,
            &mut sampling.tables,
            self.reducer.summed(shape),
            true,
        )?;
        let (count, chunk) = (
            self.kept(job) as usize,
            padded((16 * CHUNK / self.width()).clamp(1, CHUNK)),
        );
        let (bytes, limit) = (
            Block::bytes(self.width(), chunk.min(count)),
            self.scheme.budget.limit(),
        );
        if bytes > limit {
            fail!(
                MemoryLimit,
                "the products of these bases need {bytes} bytes, past the memory limit of {limit}"
            );
        }
        for first in (0..count).step_by(chunk) {
            let kept = first..count.min(first + chunk);
            let room = moments.resize(self.width(), kept.len())?;
            self.reducer.reduce(
                &mut sampler,
                shape,
                kept,
                (&mut sampling.block, values),
                room,
            )?;
            take(first, moments)?;
        }
        Ok(())
    }

    /// Writes the whole rule, in the caller's order of functions.
    fn write(
        &self,
        reducing: &mut Reducing,
        z: &mut [f64],
        w: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        let (pair, [rows, columns]) = (self.reducer.pair, &self.reduction.functions);
        let mut count = 0;
        let mut append = |block: &Block| {
            let vectors = block.vectors();
            vectorized!(R if N == 3 => {
                pair.write_differences::<R>(vectors, Target::new(z, stride, count));
                for first in (0..vectors.len()).step_by(STRETCH) {
                    let part = vectors.part(first..vectors.len().min(first + STRETCH));
                    let mut stretches = [[1.0; LANES]; STRETCH];
                    if !pair.is_affine {
                        pair.write_stretches(part, Target::new(stretches.as_flattened_mut(), STRETCH * LANES, 0));
                    }
                    let mut from = pair.layout.columns();
                    for i in rows {
                        for j in columns {
                            let row = &mut w[(i * columns.len() + j) * stride..][count + first * LANES..stride];
                            for at in 0..part.len() {
                                let weight: Lanes<R> = part.get(at).get(from);
                                (weight * stretches[at] * pair.measure()).store_what_fits(row, at * LANES);
                            }
                            from += 1;
                        }
                    }
                }
            });
            count += block.count();
        };
        for job in &self.source.plan.jobs {
            match self.cached(job, reducing) {
                Some(block) => append(block),
                None => self.each_chunk(job, reducing, |_, block| {
                    append(block);
                    Ok(())
                })?,
            }
        }
        if count < stride {
            for row in z.chunks_exact_mut(stride) {
                let last = row[count - 1];
                row[count..].fill(last);
            }
            w.chunks_exact_mut(stride)
                .for_each(|row| row[count..].fill(0.0));
        }
        Ok(())
    }
}
