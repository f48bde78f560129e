//! A hash trie whose entries never move.

use super::Once;
use crate::error::Result;
use once_cell::race::OnceBox;
use std::borrow::Borrow;

const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

pub trait Key: ToOwned + PartialEq {
    /// A hash whose high bits are well mixed.
    fn hash(&self) -> u64;
}

impl Key for u128 {
    #[inline]
    fn hash(&self) -> u64 {
        let high = ((self >> 64) as u64).wrapping_mul(MIX).rotate_left(29);
        (high ^ *self as u64).wrapping_mul(MIX)
    }
}

impl Key for [u64] {
    fn hash(&self) -> u64 {
        let mix = |hash: u64, &word: &u64| (hash.rotate_left(29) ^ word).wrapping_mul(MIX);
        self.iter().fold(self.len() as u64, mix)
    }
}

struct Node<K, V> {
    key: K,
    value: Once<V>,
    /// By the next two bits of the hash.
    children: [OnceBox<Node<K, V>>; 4],
}

/// A map that any number of threads read and extend. A hit only follows pointers.
pub struct Table<K: Key + ?Sized, V, const ROOTS: usize> {
    roots: [OnceBox<Node<K::Owned, V>>; ROOTS],
}

impl<K: Key + ?Sized, V, const ROOTS: usize> Default for Table<K, V, ROOTS> {
    fn default() -> Self {
        let roots = std::array::from_fn(|_| OnceBox::new());
        Self { roots }
    }
}

impl<K: Key + ?Sized, V, const ROOTS: usize> Table<K, V, ROOTS> {
    /// Walks the path of `key`, taking each node from `step`.
    #[inline]
    fn find<'a>(
        &'a self,
        key: &K,
        step: impl Fn(&'a OnceBox<Node<K::Owned, V>>) -> Option<&'a Node<K::Owned, V>>,
    ) -> Option<&'a Once<V>> {
        let mut hash = key.hash().rotate_left(ROOTS.ilog2());
        let mut node = step(&self.roots[hash as usize % ROOTS])?;
        while node.key.borrow() != key {
            hash = hash.rotate_left(2);
            node = step(&node.children[hash as usize % 4])?;
        }
        Some(&node.value)
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.find(key, OnceBox::get)?.get()
    }

    /// The value of `key`. Threads that miss together build it once. A failed build leaves a small
    /// empty node behind, so callers refuse bad input before they come here.
    #[inline]
    pub fn get_or_build(&self, key: &K, build: impl FnOnce() -> Result<V>) -> Result<&V> {
        self.get(key).map_or_else(|| self.insert(key, build), Ok)
    }

    #[cold]
    fn insert(&self, key: &K, build: impl FnOnce() -> Result<V>) -> Result<&V> {
        let node = || Node {
            key: key.to_owned(),
            value: Once::default(),
            children: Default::default(),
        };
        let value = self.find(key, |slot| Some(slot.get_or_init(|| Box::new(node()))));
        value.expect("every step makes a node").get_or_build(build)
    }
}
