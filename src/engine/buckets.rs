//! Sorts slots by their degrees, so that those with the same rule go through the lanes together.

use crate::cache::{refill, reuse};
use crate::error::Result;
use crate::estimate::MOST_LANE_FACTORS;
use crate::simd::LANES;

/// The degree of each angular factor, a byte each. The next is the number of terms of a series, and the
/// last what waves add to the degree of a radial rule.
pub type Key = u64;
pub const TERMS: usize = MOST_LANE_FACTORS;
pub const WAVES: usize = MOST_LANE_FACTORS + 1;

/// Stands for the bucket of a slot that is in none.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Bucket {
    key: Key,
    /// Its place in the sorted slots.
    start: u32,
    end: u32,
}

#[derive(Default)]
pub struct Buckets {
    all: Vec<Bucket>,
    /// A hash table of their keys and numbers.
    places: Vec<(Key, u32)>,
    sorted: Vec<u32>,
}

impl Buckets {
    pub fn clear(&mut self) -> Result<()> {
        self.all.clear();
        refill(&mut self.places, 64, (0, NONE))
    }

    #[inline(always)]
    fn place_of(&self, key: Key) -> (usize, u32) {
        let mut place = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize;
        loop {
            place &= self.places.len() - 1;
            let (own, number) = self.places[place];
            if own == key || number == NONE {
                return (place, number);
            }
            place += 1;
        }
    }

    /// The number of a key's bucket.
    #[inline(always)]
    pub fn find(&mut self, key: Key) -> Result<u32> {
        match self.place_of(key) {
            (place, NONE) => self.open(place, key),
            (_, number) => Ok(number),
        }
    }

    #[cold]
    fn open(&mut self, place: usize, key: Key) -> Result<u32> {
        let number = self.all.len() as u32;
        self.all.try_reserve(1)?;
        self.all.push(Bucket {
            key,
            start: 0,
            end: 0,
        });
        self.places[place] = (key, number);
        if 8 * self.all.len() > self.places.len() {
            let len = 4 * self.places.len();
            refill(&mut self.places, len, (0, NONE))?;
            for (bucket, number) in self.all.iter().zip(0..) {
                let (place, _) = self.place_of(bucket.key);
                self.places[place] = (bucket.key, number);
            }
        }
        Ok(number)
    }

    /// `numbers` has the bucket of each slot. A bucket's last vector is filled with its last slot.
    pub fn sort(&mut self, numbers: &[u32]) -> Result<()> {
        let (all, mut len) = (&mut self.all[..], 0);
        for &number in numbers {
            if let Some(bucket) = all.get_mut(number as usize) {
                bucket.end += 1;
            }
        }
        for bucket in all.iter_mut() {
            (bucket.start, len, bucket.end) =
                (len, len + bucket.end.next_multiple_of(LANES as u32), len);
        }
        let sorted = reuse(&mut self.sorted, len as usize)?;
        for (&number, slot) in numbers.iter().zip(0..) {
            if let Some(bucket) = all.get_mut(number as usize) {
                sorted[bucket.end as usize] = slot;
                bucket.end += 1;
            }
        }
        for bucket in all.iter_mut().filter(|bucket| bucket.end > bucket.start) {
            let (end, last) = (bucket.end as usize, sorted[bucket.end as usize - 1]);
            bucket.end = bucket.end.next_multiple_of(LANES as u32);
            sorted[end..bucket.end as usize].fill(last);
        }
        Ok(())
    }

    /// Those that have slots, with the bytes of their keys.
    pub fn iter(&self) -> impl Iterator<Item = ([u8; 8], &[[u32; LANES]])> {
        let filled = self.all.iter().filter(|bucket| bucket.end > bucket.start);
        filled.map(|bucket| {
            (
                bucket.key.to_le_bytes(),
                self.sorted[bucket.start as usize..bucket.end as usize]
                    .as_chunks()
                    .0,
            )
        })
    }
}
