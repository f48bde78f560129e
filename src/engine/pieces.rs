//! The pieces of one group, on all pairs of a batch: their degrees, their bisection, and their order.
//!
//! Each has a *slot*. Those of the group's members come first, member by member; then come the halves
//! of any that were too close for a rule. Slots with equal degrees form a *bucket*, and go through the
//! lanes together. No result depends on what else is in the batch.

use super::expansion::{Group, degree};
use super::problem::Problem;
use super::tables::constants;
use crate::error::Result;
use crate::estimate::{ErrorTarget, LaneEstimate, LaneMemory, MOST_LANE_FACTORS, SUBDIVIDE, edges};
use crate::simd::{F32_LANES, F32x16, LANES, Lanes, Quad, Registers, SimdF32, vectorized};
use crate::tuning::{
    MAX_ECCENTRICITY, MOST_LANE_CUTS, MOST_SERIES_TERMS, SERIES_SHARE, SUSPECT_ECCENTRICITY,
};

/// The degree of each angular factor, a byte each. The next is the number of terms of a series, and the
/// last what waves add to the degree of a radial rule.
pub type Key = u64;
pub const TERMS: usize = MOST_LANE_FACTORS;
pub const WAVES: usize = MOST_LANE_FACTORS + 1;

const END: u32 = u32::MAX;

/// The pairs of a batch.
#[derive(Default)]
pub struct Owners {
    /// For each, `stride` of them: see the constants.
    pub records: Vec<Quad>,
    pub stride: usize,
    /// Whether the lanes cannot serve it.
    pub refused: Vec<bool>,
}

impl Owners {
    /// The inverse of the pair's size, the least |x - y| allowed in that unit, and its measure.
    pub const SIZES: usize = 0;
    /// The origin of x less that of y.
    pub const OFFSET: usize = 1;
    /// Those of x and y.
    pub const NORMALS: usize = 2;
    pub const AXES: usize = 4;
}

/// The slot that two others are the halves of.
#[derive(Clone, Copy)]
struct Cut {
    parent: u32,
    factor: u8,
    edge: [u8; 2],
}

#[derive(Default)]
pub struct Slots {
    /// For each, the group's vectors.
    pub vectors: Vec<Quad>,
    pub owners: Vec<u32>,
    /// The next in its bucket.
    next: Vec<u32>,
    /// Each with its first slot.
    pub buckets: Vec<(Key, u32)>,
    /// A hash table of their numbers.
    places: Vec<u32>,
    cuts: Vec<Cut>,
    cuts_of_owner: Vec<u32>,
    lanes: LaneMemory,
}

/// What the degrees must achieve.
pub struct Aim {
    pub target: ErrorTarget,
    /// Whether a series may take the place of a radial rule.
    pub has_series: bool,
    pub most_slots: usize,
}

pub fn refill<T: Clone>(list: &mut Vec<T>, len: usize, value: T) -> Result<()> {
    list.clear();
    list.try_reserve(len)?;
    list.resize(len, value);
    Ok(())
}

/// Where the records of eight items start. Past `last` they repeat it.
#[inline(always)]
pub fn starts(first: usize, last: usize, start: impl Fn(usize) -> usize) -> [usize; LANES] {
    let mut starts = [0; LANES];
    for lane in 0..LANES {
        starts[lane] = start((first + lane).min(last));
    }
    starts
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
        // Below the first bound no intersection hides between the sample lines; on a base of two
        // dimensions none does below the second.
        let closest = if width > 3 {
            SUSPECT_ECCENTRICITY
        } else {
            MAX_ECCENTRICITY
        }
        .powi(2) as f32;
        let has_waves = aim.target.wavenumber > 0.0 && group.radial().is_some();
        let (mut first, mut found, factors) = (0, LaneEstimate::default(), group.angular());
        while first < self.owners.len() {
            let last = self.owners.len().min(first + F32_LANES) - 1;
            let (is_far, waves) = vectorized!(R => {
                let mut vectors = [[Lanes::zero(); 3]; MOST_LANE_FACTORS + 1];
                let [size, least] = self.gather::<R>([first, last], owners, &mut vectors[..width]);
                let phase = size * aim.target.wavenumber;
                group.lines.measure((&aim.target, constants), &vectors, phase, &mut self.lanes, &mut found);
                let waves = if has_waves { radial_orders(aim, phase * &found.farthest) } else { Default::default() };
                ((Lanes::singles(&found.nearest) - least).to_singles(), waves)
            });
            for (lane, slot) in (first..=last).enumerate() {
                let (mut key, mut must_cut) = (0, false);
                for (f, factor) in factors.iter().enumerate() {
                    let degree = found.degrees[f].get(lane);
                    must_cut |= (degree == SUBDIVIDE) | (found.squares[f].0[lane] > closest);
                    key |= Key::from(degree | u8::from(factor.dim == 1)) << (8 * f);
                }
                if has_waves {
                    let [terms, order] = [waves[0].0[lane] as Key, waves[1].0[lane] as Key];
                    let is_short = aim.has_series && terms <= MOST_SERIES_TERMS as Key;
                    key |= if is_short {
                        terms.next_multiple_of(2) << (8 * TERMS)
                    } else {
                        order << (8 * WAVES)
                    };
                }
                let owner = self.owners[slot] as usize;
                owners.refused[owner] |= is_far.0[lane] <= 0.0;
                if !must_cut {
                    self.insert(slot, key)?;
                } else if !owners.refused[owner] {
                    self.cuts_of_owner[owner] += 1;
                    owners.refused[owner] = self.cuts_of_owner[owner] > MOST_LANE_CUTS;
                    if self.owners.len() + 2 > aim.most_slots {
                        return Ok(false);
                    }
                    let badness = |f: usize| {
                        (
                            found.degrees[f].get(lane),
                            found.squares[f].0[lane].to_bits(),
                        )
                    };
                    self.bisect(
                        group,
                        slot,
                        (0..factors.len()).max_by_key(|&f| badness(f)).unwrap_or(0),
                    )?;
                }
            }
            first = last + 1;
        }
        Ok(true)
    }

    /// Makes the members' slots, and empties the rest.
    fn place(&mut self, group: &Group, owners: &Owners) -> Result<()> {
        let (count, width) = (owners.refused.len(), group.vectors());
        let slots = group.members.len() * count;
        refill(&mut self.vectors, slots * width, [0.0; 4])?;
        refill(&mut self.next, slots, END)?;
        refill(&mut self.cuts_of_owner, count, 0)?;
        refill(&mut self.places, 64, END)?;
        self.cuts.clear();
        self.buckets.clear();
        self.owners.clear();
        self.owners.try_reserve(slots)?;
        for (member, own) in group
            .members
            .iter()
            .zip(self.vectors.chunks_exact_mut(count * width))
        {
            self.owners.extend(0..count as u32);
            let terms = member.vectors.iter().map(|term| {
                (
                    term.to as usize,
                    Owners::AXES + term.from as usize,
                    term.factor,
                )
            });
            let terms = terms.chain(group.radial().is_none().then_some((0, Owners::OFFSET, 1.0)));
            vectorized!(R => for (to, from, factor) in terms {
                _ = R::TUNED;
                for (slot, pair) in own.chunks_exact_mut(width).zip(owners.records.chunks_exact(owners.stride)) {
                    let (sum, axis) = (slot[to], pair[from]);
                    slot[to] = [sum[0] + factor * axis[0], sum[1] + factor * axis[1], sum[2] + factor * axis[2], sum[3] + factor * axis[3]];
                }
            });
        }
        Ok(())
    }

    /// Writes the vectors of up to sixteen slots, in their pairs' units. Returns those, and the least
    /// |x - y| that is allowed.
    #[inline(always)]
    fn gather<R: Registers>(
        &self,
        [first, last]: [usize; 2],
        owners: &Owners,
        vectors: &mut [[Lanes<R::Singles>; 3]],
    ) -> [Lanes<R::Singles>; 2] {
        let width = vectors.len();
        let (own, pair) = (
            |slot| slot * width,
            |slot: usize| self.owners[slot] as usize * owners.stride,
        );
        let low = Lanes::<R>::gather(&owners.records, &starts(first, last, pair), Owners::SIZES);
        let high = Lanes::<R>::gather(
            &owners.records,
            &starts(first + LANES, last, pair),
            Owners::SIZES,
        );
        let own = [starts(first, last, own), starts(first + LANES, last, own)];
        for (at, vector) in vectors.iter_mut().enumerate() {
            let (a, b) = (
                Lanes::<R>::gather(&self.vectors, &own[0], at),
                Lanes::<R>::gather(&self.vectors, &own[1], at),
            );
            for c in 0..3 {
                vector[c] = (a[c] * low[0]).narrow(b[c] * high[0]);
            }
        }
        [low[3].narrow(high[3]), low[1].narrow(high[1])]
    }

    #[inline(always)]
    fn place_of(&self, key: Key) -> usize {
        let mask = self.places.len() - 1;
        let mut place = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> self.places.len().leading_zeros()) as usize
            & mask;
        while self
            .buckets
            .get(self.places[place] as usize)
            .is_some_and(|bucket| bucket.0 != key)
        {
            place = (place + 1) & mask;
        }
        place
    }

    #[inline(always)]
    fn insert(&mut self, slot: usize, key: Key) -> Result<()> {
        let place = self.place_of(key);
        match self.buckets.get_mut(self.places[place] as usize) {
            Some(bucket) => self.next[slot] = std::mem::replace(&mut bucket.1, slot as u32),
            None => self.open(place, (key, slot as u32))?,
        }
        Ok(())
    }

    #[inline(never)]
    fn open(&mut self, place: usize, bucket: (Key, u32)) -> Result<()> {
        self.places[place] = self.buckets.len() as u32;
        self.buckets.try_reserve(1)?;
        self.buckets.push(bucket);
        if 8 * self.buckets.len() > self.places.len() {
            let len = 4 * self.places.len();
            refill(&mut self.places, len, END)?;
            for number in 0..self.buckets.len() {
                let place = self.place_of(self.buckets[number].0);
                self.places[place] = number as u32;
            }
        }
        Ok(())
    }

    /// The next eight slots of a bucket, from `slot` on, of pairs that are not refused. At its end the
    /// last is repeated.
    #[inline(always)]
    pub fn take(&self, slot: &mut u32, refused: &[bool]) -> Option<[usize; LANES]> {
        let (mut slots, mut count) = ([0; LANES], 0);
        while count < LANES && *slot != END {
            slots[count] = *slot as usize;
            count += usize::from(!refused[self.owners[*slot as usize] as usize]);
            *slot = self.next[*slot as usize];
        }
        let last = slots[count.checked_sub(1)?];
        Some(std::array::from_fn(|lane| {
            if lane < count { slots[lane] } else { last }
        }))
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
        self.vectors.try_reserve(2 * width)?;
        self.owners.try_reserve(2)?;
        self.next.try_reserve(2)?;
        self.cuts.try_reserve(1)?;
        self.cuts.push(Cut {
            parent: slot as u32,
            factor: f as u8,
            edge: [a as u8, b as u8],
        });
        for moved in [b, a] {
            let (mut half, own) = (corners, self.vectors.len());
            half[moved] = std::array::from_fn(|c| 0.5 * (corners[a][c] + corners[b][c]));
            self.vectors.extend_from_within(start..start + width);
            for c in 0..3 {
                self.vectors[own][c] += half[0][c];
                (1..=dim).for_each(|v| self.vectors[own + before + v][c] = half[v][c] - half[0][c]);
            }
            self.owners.push(self.owners[slot]);
            self.next.push(END);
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

/// The degree of a radial rule, with what waves add. A power that is weaker by one takes one more.
pub fn radial_degree(group: &Group, waves: u8) -> Option<u8> {
    Some(degree(group.radial()?) as u8 + 1 + waves)
}

/// For exp(i `phase` λ) on [0, 1], the number of terms of Taylor's series and the degree of Chebyshev's
/// that meet the tolerance. Their terms are phase^n / n! and 2 (phase / 4)^n / n!.
#[inline(always)]
fn radial_orders<S: SimdF32>(aim: &Aim, phase: Lanes<S>) -> [F32x16; 2] {
    let bound = SERIES_SHARE * aim.target.tolerance;
    let (mut terms, mut counts) = (
        [Lanes::<S>::one(), Lanes::splat(2.0)],
        [Lanes::<S>::one(), Lanes::zero()],
    );
    let largest = phase.to_singles().0.iter().fold(
        0.0f32,
        |most, &phase| if phase > most { phase } else { most },
    );
    // The same arithmetic on the largest lane tells when all have ended.
    let (mut most, mut n) = ([1.0, 2.0], 0.0);
    while most[1] > 0.5 * bound
        || aim.has_series && most[0] > 0.5 * bound && n <= MOST_SERIES_TERMS as f64
    {
        n += 1.0;
        for (at, step) in [1.0 / n, 0.25 / n].into_iter().enumerate() {
            most[at] *= f64::from(largest) * step;
            terms[at] = (terms[at] * phase * step).min(1e30).max(1e-20);
            counts[at] += (terms[at] - bound).step();
        }
    }
    [counts[0].to_singles(), counts[1].to_singles()]
}
