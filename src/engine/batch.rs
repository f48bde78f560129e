//! The local matrices of affine pairs of one contact type.

use super::buckets::{TERMS, WAVES};
use super::contract::{add_product, transform};
use super::expansion::{Expansion, Group};
use super::moments::{LaneGeometry, MomentMemory, Radial, Summation};
use super::owners::{Owners, Waiting, each_lane, records};
use super::pieces::{Aim, Slots, radial_degree};
use super::polynomial::Term;
use super::problem::Problem;
use super::series::WaveBound;
use super::tables::summed;
use crate::cache::reuse;
use crate::error::Result;
use crate::estimate::ErrorTarget;
use crate::kernel::{Component, Kernel, Pass, Passes};
use crate::simd::{Aligned, F64x8, LANES, Lanes, Quad, Registers, vectorized};
use crate::tuning::{BATCH_BYTES, LANE_ROUNDING, MOST_BATCH_BYTES, MOST_LANE_CUTS};
use tinyvec::{ArrayVec, TinyVec};

#[derive(Default)]
pub struct BatchMemory {
    pub owners: Owners,
    slots: Slots,
    summing: MomentMemory,
    /// Those of each slot.
    moments: Vec<Quad>,
    /// The moments of one vector of slots, or the matrix of one vector of pairs.
    lanes: Aligned,
    /// The integrals of the monomials of x and y. Shape: [vector of pairs, component, part, x, y].
    integrals: Aligned,
}

/// How the lanes serve a contact type, for one kernel.
pub struct Recipe<'a> {
    pub expansion: &'a Expansion,
    passes: Passes,
    /// See [`Problem::target`].
    tolerance: f64,
    /// The pairs of a full batch.
    pub capacity: usize,
}

impl<'a> Recipe<'a> {
    /// `None` if they do not.
    pub fn new(
        problem: &Problem<'_>,
        kernel: &Kernel<'_>,
        expansion: &'a Expansion,
    ) -> Option<Self> {
        let (layout, common_dim, declared) =
            (&expansion.layout, expansion.common_dim, &kernel.declared);
        // One element lies in the plane of the other.
        let is_zero = |component: &Component| {
            component
                .normal_factor
                .is_some_and(|side| common_dim == Some(layout.dims[1 - side as usize]))
        };
        let passes = Pass::all(declared, |component| {
            Some(component).filter(|component| !is_zero(component))
        });
        let exists = passes.iter().all(|pass| {
            pass.singularity
                .check_integrable(layout, common_dim, false)
                .is_ok()
        });
        let is_exact = expansion.condition * LANE_ROUNDING * f64::EPSILON <= problem.tolerance;
        let [rows, columns] = expansion.sizes();
        let slots = |group: &Group| {
            group.members.len()
                * (4 * group.vectors() + group.moments() * declared.components.len())
        };
        let numbers = expansion.groups.iter().map(slots).max()?
            + 32
            + rows * columns * declared.components.len();
        // The more points a piece has, the more an empty lane costs, and the less a miss in the cache.
        let bytes = BATCH_BYTES * (1 + problem.tolerance.log10().powi(2) as usize / 24);
        let capacity = (bytes.min(problem.store.budget.limit()) / size_of::<f64>() / numbers)
            .next_multiple_of(LANES)
            .max(LANES);
        (exists && is_exact && layout.dims != [0, 0]).then_some(Self {
            expansion,
            passes,
            tolerance: problem.target(layout.dims, layout.shared > 0),
            capacity,
        })
    }
}

pub struct Batch<'a, 'k> {
    pub problem: &'a Problem<'a>,
    pub kernel: &'a mut Kernel<'k>,
    pub recipe: &'a Recipe<'a>,
    pub pairs: &'a [Waiting<'a>],
    pub memory: &'a mut BatchMemory,
}

impl Batch<'_, '_> {
    /// Writes the matrices of the pairs, but for those that it leaves refused. Returns false, and
    /// writes nothing, if they take too much memory together.
    pub fn run(&mut self, matrices: &mut [f64]) -> Result<bool> {
        let (recipe, declared) = (self.recipe, &self.kernel.declared);
        let [rows, columns] = recipe.expansion.sizes();
        let len = self.pairs.len().div_ceil(LANES)
            * declared.components.len()
            * declared.parts()
            * rows
            * columns;
        if len * size_of::<F64x8>() > self.problem.store.budget.limit() {
            return Ok(false);
        }
        self.memory.integrals.vectors(len)?.fill([0.0; LANES]);
        let alpha = recipe
            .passes
            .iter()
            .fold(1.0, |most, pass| pass.exponents[1].abs().max(most));

        self.memory.owners.set(
            self.problem,
            self.kernel,
            self.pairs,
            (recipe.tolerance, alpha),
        )?;
        for pass in &recipe.passes {
            for group in &recipe.expansion.groups {
                if !self.integrate(pass, group)? {
                    return Ok(false);
                }
            }
        }
        self.memory.lanes.vectors(2 * rows * columns)?;
        let sizes = [rows, columns, self.kernel.declared.parts()];
        vectorized!(R => match if const { R::TUNED } { sizes } else { [0; 3] } {
            [1, 1, 1] => self.write::<R>([1, 1, 1], matrices),
            [3, 3, 1] => self.write::<R>([3, 3, 1], matrices),
            [3, 3, 2] => self.write::<R>([3, 3, 2], matrices),
            [4, 4, 1] => self.write::<R>([4, 4, 1], matrices),
            _ => self.write::<R>(sizes, matrices),
        });
        Ok(true)
    }

    /// Adds what one group's pieces give to the integrals of one pass.
    fn integrate(&mut self, pass: &Pass, group: &Group) -> Result<bool> {
        let (problem, declared) = (self.problem, &self.kernel.declared);
        let is_summed = pass.homogeneous || group.radial().is_none();
        let (powers, channels) = (
            if is_summed { 1 } else { group.powers() },
            pass.members.len() * declared.parts(),
        );
        let stride = (powers * group.moments() * channels).div_ceil(4);
        // Near x = y the error of a series keeps its sign, so the bases gain less.
        let tolerance = (self.recipe.tolerance * problem.tolerance * problem.share()).sqrt();
        let waves = match self.kernel.with_powers() {
            Some(kernel) => WaveBound::new(
                tolerance,
                pass.members
                    .iter()
                    .any(|&member| kernel.is_derivative(member)),
            ),
            None => WaveBound {
                phase: -1.0,
                ..WaveBound::new(tolerance, false)
            },
        };
        let room = MOST_BATCH_BYTES.min(problem.store.budget.limit());
        let aim = Aim {
            target: ErrorTarget::between(self.recipe.tolerance, pass.exponents, declared.waves()),
            waves,
            // Close pairs of a strong kernel have a scale of their own.
            most_cuts: match problem.strict(self.kernel, pass) {
                Some(_)
                    if self
                        .recipe
                        .expansion
                        .layout
                        .dims
                        .iter()
                        .all(|&dim| pass.exponents[1] > dim as f64) =>
                {
                    0
                }
                _ => MOST_LANE_CUTS,
            },
            most_slots: room / size_of::<Quad>() / (stride + group.vectors() + 1),
        };
        let BatchMemory {
            owners,
            slots,
            moments,
            lanes,
            ..
        } = self.memory;
        if !slots.plan(problem, group, &aim, owners)? {
            return Ok(false);
        }
        let len = slots.owners.len() * stride;
        reuse(moments, len)?;
        lanes.vectors(4 * stride)?;
        if let Some(kernel) = self.kernel.with_powers().filter(|_| !is_summed) {
            self.memory.summing.series.prepare(kernel, waves, group)?;
        }
        self.sum_buckets(pass, group, (is_summed, stride))?;
        let BatchMemory {
            owners,
            slots,
            moments,
            ..
        } = self.memory;
        slots.join(
            problem,
            group,
            [stride, powers, channels],
            &owners.refused,
            &mut moments[..len],
        )?;
        self.expand(pass, group, stride)?;
        Ok(true)
    }

    /// Writes the moments of all slots that are not cut.
    fn sum_buckets(
        &mut self,
        pass: &Pass,
        group: &Group,
        (is_summed, stride): (bool, usize),
    ) -> Result<()> {
        let (problem, layout, pairs) = (self.problem, &self.recipe.expansion.layout, self.pairs);
        let BatchMemory {
            owners,
            slots,
            summing,
            moments,
            lanes,
            ..
        } = self.memory;

        let (normals, wants_elements) = (
            self.kernel.declared.normals(),
            self.kernel.declared.elements,
        );
        let (mut geometry, width, lanes) = (
            LaneGeometry::default(),
            group.vectors(),
            lanes.vectors(4 * stride)?,
        );
        for (degrees, vectors) in slots.buckets.iter() {
            let radial = match radial_degree(group, degrees[WAVES]).filter(|_| !is_summed) {
                None => Radial::None,
                // With a wavenumber of zero the key has no terms, and the shortest series is exact.
                Some(_) if degrees[WAVES] == 0 && self.kernel.with_powers().is_some() => {
                    Radial::Series(degrees[TERMS].max(2).into())
                }
                Some(degree) => {
                    let (store, factor) = (
                        problem
                            .store
                            .sibling(&problem.options(&self.kernel.declared, pass))?,
                        &group.shape.factors[0],
                    );
                    if pass
                        .singularity
                        .degree_limit(factor)
                        .is_some_and(|limit| usize::from(degree) > limit)
                    {
                        for &slot in vectors.as_flattened() {
                            owners.refused[slots.owners[slot as usize] as usize] = true;
                        }
                        continue;
                    }
                    Radial::Rule(problem.tables.nodes(
                        store,
                        layout,
                        (factor, &group.monomials[0]),
                        degree,
                    )?)
                }
            };
            let factors = group
                .angular()
                .iter()
                .zip(group.angular_monomials())
                .zip(degrees);
            let factors = factors.map(|(factor, degree)| {
                problem
                    .tables
                    .nodes(problem.store, layout, factor, degree)
                    .map(Some)
            });
            let mut factors: ArrayVec<_> = factors.collect::<Result<_>>()?;
            if factors.is_empty() {
                factors.push(Some(problem.tables.point()?));
            }
            let rule = (radial, factors);
            let mut summation = Summation::new(
                (self.kernel, &pass.members),
                rule,
                problem.meshes[0].space_dim,
                summing,
            )?;
            for taken in vectors {
                let elements =
                    |lane: usize| pairs[slots.owners[taken[lane] as usize] as usize].elements;
                vectorized!(R => {
                    let own = each_lane(0, LANES, |lane| &slots.vectors[taken[lane] as usize * width..][..width]);
                    for at in 0..width {
                        geometry.vectors[at] = point::<R>(each_lane(0, LANES, |lane| own[lane][at]));
                    }
                    for side in (0..2).filter(|&side| normals[side]) {
                        let records = records(problem, side, elements);
                        geometry.normals[side] = point::<R>(each_lane(0, LANES, |lane| records[lane].normal));
                    }
                });
                if wants_elements {
                    geometry.elements =
                        [0, 1].map(|side| each_lane(0, LANES, |lane| elements(lane)[side].into()));
                }
                summation.run(&geometry, summing, lanes)?;
                let (starts, moments) =
                    (taken.map(|slot| slot as usize * stride), &mut moments[..]);
                vectorized!(R => for (at, four) in lanes.as_chunks().0.iter().enumerate() {
                    Lanes::<R>::scatter(four, moments, &starts, at);
                });
            }
        }
        Ok(())
    }

    /// Adds the moments of the members' slots to the integrals.
    fn expand(&mut self, pass: &Pass, group: &Group, stride: usize) -> Result<()> {
        let (declared, count) = (&self.kernel.declared, self.pairs.len());
        let ([rows, columns], parts) = (self.recipe.expansion.sizes(), declared.parts());
        let (entries, channels) = (rows * columns, pass.members.len() * parts);
        let BatchMemory {
            moments,
            lanes,
            integrals,
            ..
        } = self.memory;
        let (lanes, integrals) = (
            lanes.vectors(4 * stride)?,
            integrals.as_mut_slice().as_chunks_mut().0,
        );
        let mut tables = TinyVec::<[&[Vec<Term>]; 6]>::new();
        for &member in pass
            .members
            .iter()
            .filter(|_| pass.homogeneous && group.radial().is_some())
        {
            let alpha = declared.components[member].singularity.exponents()[1];
            tables.push(summed(self.problem.store, group, alpha)?);
        }
        vectorized!(R => for (vector, integrals) in integrals.chunks_exact_mut(declared.components.len() * parts * entries).enumerate() {
            for (piece, own) in group.members.iter().enumerate() {
                let slots = each_lane(vector * LANES, count - 1, |pair| &moments[(piece * count + pair) * stride..][..stride]);
                for (at, four) in (0..stride).zip(lanes.as_chunks_mut::<4>().0) {
                    let [a, b, c, d] = Lanes::<R>::gather(each_lane(0, LANES, |lane| slots[lane][at]));
                    *four = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
                }
                for (m, &member) in pass.members.iter().enumerate() {
                    let terms = tables.get(m).map_or(&own.terms, |table| &table[piece]);
                    for part in 0..parts {
                        let (from, to) = (&lanes[m * parts + part..], &mut integrals[(member * parts + part) * entries..]);
                        if channels == 1 { add_product::<R>(terms, 1, from, to) } else { add_product::<R>(terms, channels, from, to) }
                    }
                }
            }
        });
        Ok(())
    }

    /// Turns the integrals of monomials into those of the caller's functions. A pair with an entry that
    /// is not finite is refused.
    #[inline(always)]
    fn write<R: Registers>(&mut self, [rows, columns, parts]: [usize; 3], matrices: &mut [f64]) {
        let (Expansion { sides: [x, y], .. }, components) =
            (self.recipe.expansion, self.kernel.declared.components.len());
        let BatchMemory {
            owners,
            lanes,
            integrals,
            ..
        } = self.memory;
        let entries = rows * columns;
        let (half, matrix) =
            lanes.as_mut_slice().as_chunks_mut().0[..2 * entries].split_at_mut(entries);
        let mut integrals = integrals.as_slice().as_chunks().0.chunks_exact(entries);
        for (vector, pairs) in self.pairs.chunks(LANES).enumerate() {
            let sizes = &owners.sizes[vector * LANES..][..LANES];
            let (measure, mut check) = (
                Lanes::<R>::new(each_lane(0, LANES, |lane| sizes[lane].measure)),
                Lanes::<R>::zero(),
            );
            for channel in 0..components * parts {
                transform::<R>(
                    &x.functions,
                    [rows, columns],
                    integrals.next().expect("every channel has its integrals"),
                    half,
                );
                transform::<R>(&y.functions, [columns, rows], half, matrix);
                for entry in matrix.iter_mut() {
                    let value = measure * *entry;
                    (*entry, check) = (value.to_array(), value.mul_add(0.0, check));
                }
                for (lane, pair) in (0..LANES).zip(pairs) {
                    let own = &mut matrices[pair.start + channel / parts * entries * parts..]
                        [..entries * parts];
                    for (&place, entry) in
                        pair.arrangement.places[..entries].iter().zip(matrix.iter())
                    {
                        own[place as usize * parts + channel % parts] = entry[lane];
                    }
                }
            }
            for (refused, check) in owners.refused[vector * LANES..]
                .iter_mut()
                .zip(check.to_array())
            {
                *refused |= check != 0.0;
            }
        }
    }
}

#[inline(always)]
fn point<R: Registers>(quads: [Quad; LANES]) -> [F64x8; 3] {
    let [x, y, z, _] = Lanes::<R>::gather(quads);
    [x.to_array(), y.to_array(), z.to_array()]
}
