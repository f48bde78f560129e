//! The local matrices of affine pairs of one contact type.

use super::contract::add_product;
use super::expansion::{Expansion, Group};
use super::moments::{LaneGeometry, MomentMemory, Radial, Summation};
use super::pieces::{Aim, Owners, Slots, TERMS, WAVES, radial_degree, refill, starts};
use super::problem::Problem;
use super::tables::{Arrangement, summed};
use crate::error::Result;
use crate::estimate::ErrorTarget;
use crate::kernel::{Component, Kernel, Pass};
use crate::simd::{Aligned, F64x8, LANES, Lanes, Quad, Registers, vectorized};
use crate::tuning::{
    BATCH_BYTES, F32_NEAREST, LANE_PHASE, LANE_ROUNDING, LANE_SIZES, LANE_WARP, MOST_BATCH_BYTES,
    MOST_LANE_TOLERANCE,
};

/// A pair in a queue.
#[derive(Clone, Copy)]
pub struct Waiting<'a> {
    /// Its place in the caller's list, and where its matrices start.
    pub number: usize,
    pub start: usize,
    pub elements: [u32; 2],
    pub arrangement: &'a Arrangement,
}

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
    passes: Vec<Pass>,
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
                .check_integrable(layout, common_dim)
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
        let capacity = (BATCH_BYTES.min(problem.store.budget.limit()) / size_of::<f64>() / numbers)
            .next_multiple_of(LANES)
            .max(LANES);
        (exists && is_exact && layout.dims != [0, 0]).then_some(Self {
            expansion,
            passes,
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
        self.measure()?;
        for pass in &recipe.passes {
            for group in &recipe.expansion.groups {
                if !self.integrate(pass, group)? {
                    return Ok(false);
                }
            }
        }
        self.memory.lanes.vectors(2 * rows * columns)?;
        vectorized!(R => self.write::<R>(matrices));
        Ok(true)
    }

    /// The tolerance for bases that are bounded by one, at which these meet the caller's.
    fn tolerance(&self) -> f64 {
        let tolerance = self.problem.tolerance;
        (tolerance * self.recipe.expansion.gain).min(MOST_LANE_TOLERANCE.max(tolerance))
    }

    /// Makes the record of each pair.
    fn measure(&mut self) -> Result<()> {
        let (tolerance, wavenumber) = (self.tolerance(), self.kernel.declared.wavenumber);
        let (Problem { meshes, .. }, owners) = (self.problem, &mut self.memory.owners);
        let alpha = self
            .recipe
            .passes
            .iter()
            .fold(1.0, |most, pass| pass.exponents[1].abs().max(most));
        // Any nearer, single precision would not do for the estimate, or doubles for x - y.
        let least = (1.0 / F32_NEAREST)
            .max(2f64.powf(-80.0 / alpha))
            .max(LANE_ROUNDING * alpha * f64::EPSILON / self.problem.tolerance);
        owners.stride = Owners::AXES + self.pairs[0].arrangement.axes.len();
        refill(
            &mut owners.records,
            self.pairs.len() * owners.stride,
            [0.0; 4],
        )?;
        refill(&mut owners.refused, self.pairs.len(), false)?;
        let (nodes, factor) = (meshes.map(|mesh| mesh.quads()), self.kernel.factor);
        let records = owners
            .records
            .chunks_exact_mut(owners.stride)
            .zip(&mut owners.refused);
        vectorized!(R => for (pair, (record, refused)) in self.pairs.iter().zip(records) {
            _ = R::TUNED;
            let [x, y] = [&meshes[0].records[pair.elements[0] as usize], &meshes[1].records[pair.elements[1] as usize]];
            let ids = [meshes[0].ids(x), meshes[1].ids(y)];
            let vertex = |side: usize, v: u8| &nodes[side][ids[side][usize::from(v)] as usize];
            let apart = |a: &Quad, b: &Quad| [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
            let origins = [vertex(0, pair.arrangement.origins[0]), vertex(1, pair.arrangement.origins[1])];
            for (axis, &(side, v)) in record[Owners::AXES..].iter_mut().zip(&pair.arrangement.axes) {
                *axis = if side == 0 { apart(vertex(0, v), origins[0]) } else { apart(origins[1], vertex(1, v)) };
            }
            let offset = apart(origins[0], origins[1]);
            let (larger, thickness) = (greater(x.diameter, y.diameter), -greater(-x.thickness, -y.thickness));
            let size = greater(larger, offset[0].abs() + offset[1].abs() + offset[2].abs());
            let (scale, warp) = (1.0 / size, x.warp + y.warp);
            record[Owners::SIZES] = [scale, greater(least, alpha / tolerance * warp * scale), x.measure * y.measure * factor, size];
            record[Owners::OFFSET] = offset;
            for (side, [a, b, c]) in [x.normal, y.normal].into_iter().enumerate() {
                record[Owners::NORMALS + side] = [a, b, c, 0.0];
            }
            let steepness = 2.0 + alpha + wavenumber * larger;
            *refused = (warp * steepness > LANE_WARP * tolerance * thickness)
                | (larger * (LANE_ROUNDING * f64::EPSILON) > self.problem.tolerance * thickness)
                | (wavenumber * larger > LANE_PHASE)
                | (size > LANE_SIZES)
                | (thickness < 1.0 / LANE_SIZES);
        });
        Ok(())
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
        let room = MOST_BATCH_BYTES.min(problem.store.budget.limit());
        let aim = Aim {
            target: ErrorTarget::between(self.tolerance(), pass.exponents, declared.wavenumber),
            has_series: self.kernel.with_powers().is_some(),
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
        moments.try_reserve(len.saturating_sub(moments.len()))?;
        moments.resize(len.max(moments.len()), [0.0; 4]);
        lanes.vectors(4 * stride)?;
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
        let terms = slots
            .buckets
            .iter()
            .map(|bucket| bucket.0.to_le_bytes()[TERMS])
            .max();
        if let Some(terms @ 1..) = terms
            && let Some(kernel) = self.kernel.with_powers()
        {
            summing
                .series
                .set(kernel, group, &pass.members, terms.into())?;
        }
        let (normals, wants_elements) = (
            self.kernel.declared.normals(),
            self.kernel.declared.elements,
        );
        let (mut geometry, width, lanes) = (
            LaneGeometry::default(),
            group.vectors(),
            lanes.vectors(4 * stride)?,
        );
        for &(key, mut slot) in &slots.buckets {
            let degrees = key.to_le_bytes();
            let radial = match radial_degree(group, degrees[WAVES]).filter(|_| !is_summed) {
                None => Radial::None,
                Some(_) if degrees[TERMS] > 0 => Radial::Series(degrees[TERMS].into()),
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
                        while let Some(taken) = slots.take(&mut slot, &owners.refused) {
                            taken.iter().for_each(|&slot| {
                                owners.refused[slots.owners[slot] as usize] = true
                            });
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
            let rule = (radial, factors.collect::<Result<_>>()?);
            let mut summation = Summation::new(
                (self.kernel, &pass.members),
                rule,
                problem.meshes[0].space_dim,
                summing,
            )?;
            while let Some(taken) = slots.take(&mut slot, &owners.refused) {
                let owner = |lane: usize| slots.owners[taken[lane]] as usize;
                vectorized!(R => {
                    gather_points::<R>(&slots.vectors, &starts(0, LANES, |lane| taken[lane] * width), 0, &mut geometry.vectors[..width]);
                    if normals != [false; 2] {
                        gather_points::<R>(&owners.records, &starts(0, LANES, |lane| owner(lane) * owners.stride), Owners::NORMALS, &mut geometry.normals);
                    }
                });
                if wants_elements {
                    geometry.elements = [0, 1].map(|side| {
                        std::array::from_fn(|lane| pairs[owner(lane)].elements[side].into())
                    });
                }
                summation.run(&geometry, summing, lanes)?;
                let starts = starts(0, LANES, |lane| taken[lane] * stride);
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
        let mut tables = Vec::new();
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
                let starts = starts(vector * LANES, count - 1, |pair| (piece * count + pair) * stride);
                for (at, four) in lanes.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                    let [a, b, c, d] = Lanes::<R>::gather(moments, &starts, at);
                    *four = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
                }
                for (m, &member) in pass.members.iter().enumerate() {
                    let terms = tables.get(m).map_or(&own.terms, |table| &table[piece]);
                    for part in 0..parts {
                        add_product::<R>(terms, [channels, 1], &lanes[m * parts + part..], &mut integrals[(member * parts + part) * entries..]);
                    }
                }
            }
        });
        Ok(())
    }

    /// Turns the integrals of monomials into those of the caller's functions. A pair with an entry that
    /// is not finite is refused.
    #[inline(always)]
    fn write<R: Registers>(&mut self, matrices: &mut [f64]) {
        let (Expansion { sides: [x, y], .. }, declared) =
            (self.recipe.expansion, &self.kernel.declared);
        let ([rows, columns], parts) = (self.recipe.expansion.sizes(), declared.parts());
        let (entries, last) = (rows * columns, self.pairs.len() - 1);
        let BatchMemory {
            owners,
            lanes,
            integrals,
            ..
        } = self.memory;
        let (half, matrix) = lanes.as_mut_slice().as_chunks_mut().0.split_at_mut(entries);
        let mut integrals = integrals.as_slice().as_chunks().0.chunks_exact(entries);
        for (vector, pairs) in self.pairs.chunks(LANES).enumerate() {
            let starts = starts(vector * LANES, last, |pair| pair * owners.stride);
            let measure = Lanes::<R>::gather(&owners.records, &starts, Owners::SIZES)[2];
            let mut check = Lanes::<R>::zero();
            for component in 0..declared.components.len() {
                for (part, integrals) in (0..parts).zip(&mut integrals) {
                    for at in 0..entries {
                        (half[at], matrix[at]) = ([0.0; LANES], [0.0; LANES]);
                    }
                    for j in 0..columns {
                        add_product::<R>(
                            &x.functions,
                            [columns; 2],
                            &integrals[j..],
                            &mut half[j..],
                        );
                    }
                    for i in 0..rows {
                        add_product::<R>(
                            &y.functions,
                            [1; 2],
                            &half[i * columns..],
                            &mut matrix[i * columns..],
                        );
                    }
                    for entry in matrix.iter_mut() {
                        let value = measure * *entry;
                        (*entry, check) = (value.to_array(), check + value * 0.0);
                    }
                    for (lane, pair) in pairs.iter().enumerate().take(LANES) {
                        let own = &mut matrices[pair.start + component * entries * parts + part..];
                        for (&place, entry) in pair.arrangement.places.iter().zip(matrix.iter()) {
                            own[place as usize * parts] = entry[lane];
                        }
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

/// Unlike `f64::max`, one instruction.
#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn gather_points<R: Registers>(
    quads: &[Quad],
    starts: &[usize; LANES],
    first: usize,
    points: &mut [[F64x8; 3]],
) {
    for (at, point) in points.iter_mut().enumerate() {
        let [x, y, z, _] = Lanes::<R>::gather(quads, starts, first + at);
        *point = [x.to_array(), y.to_array(), z.to_array()];
    }
}
