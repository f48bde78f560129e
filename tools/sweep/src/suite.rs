//! The sets of cases. Each has its own run of numbers, so that a number fixes a case.

use crate::case::generator;
use crate::curved::{self, CurvedCase};
use crate::pair::{FAMILIES, Family, Range};
use crate::random::Draw;
use clap::ValueEnum;
use std::sync::LazyLock;

/// The count of numbers that each suite has.
const NUMBERS: u64 = 1_000_000_000;

/// Each family as often as the mesh suite draws it.
static MESH_FAMILIES: LazyLock<Vec<(Family, &str)>> = LazyLock::new(|| {
    let copies = |entry: (Family, &'static str)| match entry.0 {
        Family::Polytope => vec![],
        Family::Meeting(_) | Family::Twisted | Family::Tapered => vec![entry],
        Family::Good | Family::Rounded => vec![entry; 6],
        _ => vec![entry; 3],
    };
    FAMILIES.into_iter().flat_map(copies).collect()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Suite {
    /// Conforming pairs: slivers, ratios of sizes and gaps to 1:1000, and folds to 1 degree
    Moderate,
    /// The same families to 1:1e6, and folds to 0.01 degrees
    Extreme,
    /// Pairs of both ranges that meet in any way, with contacts by geometry
    Meeting,
    /// The local matrices of the mesh call, on all of these that are standard cells and on rounded ones
    Mesh,
    /// Curved elements in any contact, through the points and the matrices of a mesh
    Curved,
}

impl Suite {
    /// That of the case with this number.
    pub fn of(number: u64) -> Self {
        match number / NUMBERS {
            0 => Self::Moderate,
            1 => Self::Extreme,
            2 => Self::Meeting,
            3 => Self::Mesh,
            _ => Self::Curved,
        }
    }

    pub fn numbers(self) -> std::ops::Range<u64> {
        let first = self as u64 * NUMBERS;
        first..first + NUMBERS
    }

    pub fn has_family(self, name: &str) -> bool {
        match self {
            Self::Curved => curved::FAMILIES.iter().any(|family| family.1 == name),
            _ => self.families().iter().any(|family| family.1 == name),
        }
    }

    /// Each with its name. The cases take them in turn. Curved ones have families of their own.
    fn families(self) -> &'static [(Family, &'static str)] {
        let conforming = FAMILIES.partition_point(|entry| !matches!(entry.0, Family::Meeting(_)));
        match self {
            Self::Moderate | Self::Extreme => &FAMILIES[..conforming],
            Self::Meeting => &FAMILIES[conforming..FAMILIES.len() - 1],
            Self::Mesh => &MESH_FAMILIES,
            Self::Curved => &[],
        }
    }
}

/// That of the case with this number, and its name.
pub fn family(number: u64) -> (Family, &'static str) {
    let families = Suite::of(number).families();
    families[(number % NUMBERS) as usize % families.len()]
}

/// The name of the family of the case with this number, in any suite.
pub fn family_name(number: u64) -> &'static str {
    match Suite::of(number) {
        Suite::Curved => CurvedCase::family_of(number),
        _ => family(number).1,
    }
}

pub(crate) fn range(seed: u64, number: u64) -> Range {
    match Suite::of(number) {
        Suite::Extreme => Range::EXTREME,
        Suite::Meeting if generator(!seed, number).chance(0.4) => Range::EXTREME,
        Suite::Mesh if generator(!seed, number).chance(0.15) => Range::EXTREME,
        _ => Range::MODERATE,
    }
}
