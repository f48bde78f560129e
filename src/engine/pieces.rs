//! The pieces of one group, on all pairs of a batch: their degrees, and their bisection.
//!
//! Each has a *slot*. Those of the group's members come first, member by member; then come the halves
//! of any that were too close for a rule. No result depends on what else is in the batch.

use super::buckets::{Buckets, Key, NONE, TERMS, WAVES};
use super::expansion::{Group, Member, degree};
use super::owners::{Owners, each_lane};
use super::problem::Problem;
use super::series::WaveBound;
use super::tables::constants;
use crate::cache::{refill, reuse};
use crate::error::Result;
use crate::estimate::{ErrorTarget, LaneEstimate, LaneMemory, MOST_LANE_FACTORS, SUBDIVIDE, edges};
use crate::simd::{F32_LANES, F32x16, LANES, Lanes, Quad, Registers, SimdF32, vectorized};
use crate::tuning::{MAX_ECCENTRICITY, MOST_SERIES_TERMS, SUSPECT_ECCENTRICITY};

/// More than any pair in the lanes needs, and with the polynomials less than a byte holds.
const MOST_WAVE_ORDER: u8 = 128;

/// The slot that two others are the halves of.
#[derive(Clone, Copy)]
struct Cut {
    parent: u32,
    factor: u8,
    edge: [u8; 2],
}

#[derive(Default)]
pub struct Slots {
    /// For each, the group's vectors. The spare number of the first is its pair's scale.
    pub vectors: Vec<Quad>,
    pub owners: Vec<u32>,
    pub buckets: Buckets,
    bucket_of: Vec<u32>,
    cuts: Vec<Cut>,
    cuts_of_owner: Vec<u32>,
    lanes: LaneMemory,
}

/// What the degrees must achieve.
pub struct Aim {
    pub target: ErrorTarget,
    /// For waves along λ. No series takes the place of a radial rule past its phase.
    pub waves: WaveBound,
    /// For one pair.
    pub most_cuts: u32,
    pub most_slots: usize,
}

impl Slots {
    /// Fills the buckets. Returns false if that takes too many slots.
    pub fn plan(
        &mut self,
        problem: &Problem<'_>,
        group: &Group,
        aim: &Aim,
        owners: &mut Owners,
    ) -> Result<bool> {
        if group.members.len() * owners.refused.len() > aim.most_slots {
            return Ok(false);
        }
        self.place(group, owners)?;
        group.lines.reserve(&mut self.lanes)?;
        let (constants, width) = (
            constants(problem.store, group, &aim.target)?,
            group.vectors(),
        );
        let (mut first, mut found, mut keys) = (0, LaneEstimate::default(), [0; F32_LANES]);
        while first < self.owners.len() {
            let end = self.owners.len().min(first + F32_LANES);
            let must_cut = vectorized!(R => {
                let mut vectors = [[Lanes::zero(); 3]; MOST_LANE_FACTORS + 1];
                let scale = gather::<R>(&self.vectors[first * width..end * width], end - first, &mut vectors[..width]);
                let phase = Lanes::splat(aim.target.wavenumber) / scale;
                group.lines.measure((&aim.target, constants), &vectors, phase, &mut self.lanes, &mut found);
                set_keys(group, aim, (&found, phase), &mut keys)
            });
            let (sizes, refused) = (&owners.sizes[..], &mut owners.refused[..]);
            let lanes = self.owners[first..end]
                .iter()
                .zip(&found.nearest.0)
                .zip(keys);
            for (((&owner, &nearest), key), bucket) in
                lanes.zip(&mut reuse(&mut self.bucket_of, end)?[first..])
            {
                if nearest <= sizes[owner as usize].least {
                    refused[owner as usize] = true;
                }
                *bucket = if key == Key::MAX {
                    NONE
                } else {
                    self.buckets.find(key)?
                };
            }
            for lane in (0..end - first).filter(|&lane| must_cut && keys[lane] == Key::MAX) {
                let owner = self.owners[first + lane] as usize;
                self.cuts_of_owner[owner] += 1;
                refused[owner] |= self.cuts_of_owner[owner] > aim.most_cuts;
                if self.owners.len() + 2 > aim.most_slots {
                    return Ok(false);
                }
                if !refused[owner] {
                    let badness = |&f: &usize| {
                        (
                            found.degrees[f].get(lane),
                            found.squares[f].0[lane].to_bits(),
                        )
                    };
                    self.bisect(
                        group,
                        first + lane,
                        (0..group.angular().len()).max_by_key(badness).unwrap_or(0),
                    )?;
                }
            }
            first = end;
        }
        let bucket_of = &mut self.bucket_of[..first];
        if owners.refused.contains(&true) {
            let of_refused = bucket_of
                .iter_mut()
                .zip(&self.owners)
                .filter(|(_, owner)| owners.refused[**owner as usize]);
            of_refused.for_each(|(bucket, _)| *bucket = NONE);
        }
        self.buckets.sort(bucket_of)?;
        Ok(true)
    }

    /// Makes the members' slots, and empties the rest.
    fn place(&mut self, group: &Group, owners: &Owners) -> Result<()> {
        let (count, width) = (owners.refused.len(), group.vectors());
        refill(&mut self.cuts_of_owner, count, 0)?;
        self.cuts.clear();
        self.buckets.clear()?;
        self.owners.clear();
        self.owners.try_reserve(group.members.len() * count)?;
        let vectors = reuse(&mut self.vectors, group.members.len() * count * width)?;
        for (member, own) in group
            .members
            .iter()
            .zip(vectors.chunks_exact_mut(count * width))
        {
            self.owners.extend(0..count as u32);
            vectorized!(R => match if const { R::TUNED } { [width, owners.stride] } else { [0, 0] } {
                [2, 3] => place(member, owners, [2, 3], own),
                [3, 4] => place(member, owners, [3, 4], own),
                [4, 5] => place(member, owners, [4, 5], own),
                [5, 5] => place(member, owners, [5, 5], own),
                _ => place(member, owners, [width, owners.stride], own),
            });
        }
        Ok(())
    }

    /// Appends the two halves of a slot, cut through the longest edge of one factor.
    fn bisect(&mut self, group: &Group, slot: usize, f: usize) -> Result<()> {
        let (factors, width) = (group.angular(), group.vectors());
        let before: usize = factors[..f]
            .iter()
            .map(|factor| usize::from(factor.dim))
            .sum();
        let (dim, start) = (usize::from(factors[f].dim), slot * width);
        let mut corners = [[0.0; 4]; MOST_LANE_FACTORS + 1];
        corners[1..=dim].copy_from_slice(&self.vectors[start + 1 + before..][..dim]);
        let length = |&[a, b]: &[usize; 2]| {
            (0..3)
                .map(|c| (corners[a][c] - corners[b][c]).powi(2))
                .sum::<f64>()
                .to_bits()
        };
        let [a, b] = edges(dim + 1)
            .max_by_key(length)
            .expect("a factor has an edge");
        reuse(&mut self.vectors, (self.owners.len() + 2) * width)?;
        self.owners.try_reserve(2)?;

        self.cuts.try_reserve(1)?;
        self.cuts.push(Cut {
            parent: slot as u32,
            factor: f as u8,
            edge: [a as u8, b as u8],
        });
        for moved in [b, a] {
            let (mut half, own) = (corners, self.owners.len() * width);
            half[moved] = std::array::from_fn(|c| 0.5 * (corners[a][c] + corners[b][c]));
            self.vectors.copy_within(start..start + width, own);
            for c in 0..3 {
                self.vectors[own][c] += half[0][c];
                (1..=dim).for_each(|v| self.vectors[own + before + v][c] = half[v][c] - half[0][c]);
            }
            self.owners.push(self.owners[slot]);
        }
        Ok(())
    }

    /// Gives each slot that was cut the sum of its halves. A slot has `stride` quads of `moments`, with
    /// the shape [`powers`, monomial of each factor, `channels`].
    pub fn join(
        &self,
        problem: &Problem<'_>,
        group: &Group,
        [stride, powers, channels]: [usize; 3],
        refused: &[bool],
        moments: &mut [Quad],
    ) -> Result<()> {
        let (mut moments, stride, len) = (
            moments.as_flattened_mut(),
            4 * stride,
            powers * group.moments() * channels,
        );
        for &Cut {
            parent,
            factor,
            edge: [a, b],
        } in self.cuts.iter().rev()
        {
            let halves = moments
                .split_off_mut(moments.len() - 2 * stride..)
                .expect("a cut has two slots");
            if refused[self.owners[parent as usize] as usize] {
                continue;
            }
            let (f, whole) = (
                usize::from(factor),
                &mut moments[parent as usize * stride..][..len],
            );
            let monomials = &group.angular_monomials()[f..];
            let inner = monomials[1..]
                .iter()
                .fold(channels, |inner, next| inner * next.len());
            whole.fill(0.0);
            for (half, edge) in halves.chunks_exact(stride).zip([[a, b], [b, a]]) {
                for term in problem
                    .tables
                    .halving(problem.store, &group.angular()[f], edge)?
                {
                    for start in (0..len).step_by(monomials[0].len() * inner) {
                        let from = &half[start + term.from as usize * inner..][..inner];
                        for (sum, value) in whole[start + term.to as usize * inner..]
                            .iter_mut()
                            .zip(from)
                        {
                            *sum += term.factor * value;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Writes one member's slot on each pair.
#[inline(always)]
fn place(member: &Member, owners: &Owners, [width, stride]: [usize; 2], slots: &mut [Quad]) {
    let pairs = owners.axes.chunks_exact(stride).zip(&owners.sizes);
    for (slot, (axes, sizes)) in slots.chunks_exact_mut(width).zip(pairs) {
        for (at, factors) in member.vectors[..width].iter().enumerate() {
            let mut sum = [0.0, 0.0, 0.0, if at == 0 { sizes.scale } else { 0.0 }];
            for (axis, factor) in axes.iter().zip(factors) {
                sum = [
                    sum[0] + factor * axis[0],
                    sum[1] + factor * axis[1],
                    sum[2] + factor * axis[2],
                    sum[3] + factor * axis[3],
                ];
            }
            slot[at] = sum;
        }
    }
}

/// Writes the vectors of up to sixteen slots, times their pairs' scales. Returns those.
#[inline(always)]
fn gather<R: Registers>(
    slots: &[Quad],
    count: usize,
    vectors: &mut [[Lanes<R::Singles>; 3]],
) -> Lanes<R::Singles> {
    let (width, mut scales) = (vectors.len(), [Lanes::<R>::zero(); 2]);
    let own = |slot: usize| &slots[slot * width..][..width];
    let (low, high) = (
        each_lane(0, count - 1, own),
        each_lane(LANES, count - 1, own),
    );
    for at in 0..width {
        let a = Lanes::<R>::gather(each_lane(0, LANES, |lane| low[lane][at]));
        let b = Lanes::<R>::gather(each_lane(0, LANES, |lane| high[lane][at]));
        if at == 0 {
            scales = [a[3], b[3]];
        }
        for c in 0..3 {
            vectors[at][c] = (a[c] * scales[0]).narrow(b[c] * scales[1]);
        }
    }
    scales[0].narrow(scales[1])
}

/// A slot that must be cut gets the largest key. Returns whether there is one.
#[inline(always)]
fn set_keys<S: SimdF32>(
    group: &Group,
    aim: &Aim,
    (found, phase): (&LaneEstimate, Lanes<S>),
    keys: &mut [Key; F32_LANES],
) -> bool {
    // Below the first bound no intersection hides between the sample lines. On a base of two
    // dimensions none does below the second.
    let closest = if group.vectors() > 3 {
        SUSPECT_ECCENTRICITY
    } else {
        MAX_ECCENTRICITY
    }
    .powi(2) as f32;
    let (mut own, mut must_cut) = ([0; F32_LANES], [0i32; F32_LANES]);
    for (f, factor) in group.angular().iter().enumerate().take(MOST_LANE_FACTORS) {
        // Rules on intervals come in odd degrees.
        let odd = u32::from(factor.dim == 1);
        for lane in 0..F32_LANES {
            let degree = u32::from(found.degrees[f].get(lane));
            must_cut[lane] |=
                -i32::from((degree == SUBDIVIDE.into()) | (found.squares[f].0[lane] > closest));
            own[lane] |= Key::from(degree | odd) << (8 * f);
        }
    }
    if aim.target.wavenumber > 0.0 && group.radial().is_some() {
        let phase = phase * &found.farthest;
        let (orders, phase) = (wave_order(aim.waves.error, phase), phase.to_singles());
        for lane in 0..F32_LANES {
            let order = Key::from(orders.0[lane] as u8);
            let is_short =
                phase.0[lane] <= aim.waves.phase as f32 && order < MOST_SERIES_TERMS as Key;
            own[lane] |= if is_short {
                ((order | 1) + 1) << (8 * TERMS)
            } else {
                order << (8 * WAVES)
            };
        }
    }
    for lane in 0..F32_LANES {
        keys[lane] = own[lane] | must_cut[lane] as Key;
    }
    must_cut != [0; F32_LANES]
}

/// The degree of a radial rule, with what waves add. A power that is weaker by one takes one more.
pub fn radial_degree(group: &Group, waves: u8) -> Option<u8> {
    Some(degree(group.radial()?) as u8 + 1 + waves)
}

/// The degree of the Chebyshev series of exp(i `phase` λ) on [0, 1] that has this error. Its terms are
/// 2 (phase / 4)^n / n!.
#[inline(always)]
fn wave_order<S: SimdF32>(error: f64, phase: Lanes<S>) -> F32x16 {
    let largest = phase
        .to_singles()
        .0
        .iter()
        .fold(0.0, |most, &phase| if phase > most { phase } else { most });
    let (mut terms, mut orders) = (Lanes::<S>::splat(2.0), Lanes::<S>::zero());
    // The same arithmetic on the largest lane tells when all have ended. A refused pair's may never.
    let (mut term, mut n) = (2.0, 0u8);
    while term > 0.5 * error && n < MOST_WAVE_ORDER {
        n += 1;
        let step = 0.25 / f64::from(n);
        term *= f64::from(largest) * step;
        terms = (terms * (phase * step)).min(1e30).max(1e-20);
        orders += (terms - error).step();
    }
    orders.to_singles()
}
