//! Groups of permutations of a simplex's vertices.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::MAX_VERTICES;

/// The image of each vertex. Entries past the last vertex are fixed.
pub type Permutation = [usize; MAX_VERTICES];

/// For each vertex, the first vertex of its class.
pub type Partition = [usize; MAX_VERTICES];

/// The identity, and the partition into single vertices.
pub const IDENTITY: Permutation = [0, 1, 2, 3, 4, 5, 6];

#[derive(Clone)]
pub struct Group {
    pub vertices: usize,
    pub generators: Vec<Permutation>,
    pub elements: Vec<Permutation>,
    /// The distinct partitions into the cycles of an element.
    pub cycle_partitions: BTreeSet<Partition>,
}

impl Group {
    pub fn generate(vertices: usize, mut generators: Vec<Permutation>) -> Self {
        generators.retain(|generator| *generator != IDENTITY);
        generators.dedup();
        let mut found = BTreeSet::from([IDENTITY]);
        let mut pending = vec![IDENTITY];
        while let Some(element) = pending.pop() {
            let products = generators
                .iter()
                .map(|generator| compose(&element, generator));
            pending.extend(products.filter(|product| found.insert(*product)));
        }
        let cycle_partitions = found
            .iter()
            .map(|element| join(&IDENTITY, element))
            .collect();
        Self {
            vertices,
            generators,
            elements: found.into_iter().collect(),
            cycle_partitions,
        }
    }

    /// A sample of the groups with two generators, one for each census of cycle lengths.
    pub fn candidates(vertices: usize, rng: &mut Rng) -> Vec<Self> {
        let mut groups = BTreeMap::new();
        for _ in 0..2000 {
            // Two uniformly random permutations would nearly always generate a huge group.
            let generators = [(); 2].map(|()| {
                let mut base = IDENTITY;
                rng.shuffle(&mut base[..vertices]);
                (0..rng.usize(1..=4)).fold(IDENTITY, |power, _| compose(&power, &base))
            });
            let group = Self::generate(vertices, generators.to_vec());
            let mut census: Vec<_> = group
                .elements
                .iter()
                .map(|g| cycle_lengths(g, vertices))
                .collect();
            census.sort_unstable();
            groups.entry(census).or_insert(group);
        }
        groups.into_values().collect()
    }

    /// The dimension of the invariant polynomials of degree up to `degree`: by Burnside's lemma,
    /// the mean number of barycentric monomials of that degree that an element fixes.
    pub fn invariants(&self, degree: usize) -> usize {
        let fixed_monomials = |element| {
            let mut counts = vec![0; degree + 1];
            counts[0] = 1;
            for length in cycle_lengths(element, self.vertices) {
                for n in length..=degree {
                    counts[n] += counts[n - length];
                }
            }
            counts[degree]
        };
        self.elements.iter().map(fixed_monomials).sum::<usize>() / self.elements.len()
    }

    /// The number of images of a point whose coordinates are equal within each class.
    pub fn orbit_size(&self, classes: &Partition) -> usize {
        let stabiliser = self
            .elements
            .iter()
            .filter(|g| compose(classes, g) == *classes);
        self.elements.len() / stabiliser.count()
    }
}

/// Entry `v` of the result is `values[permutation[v]]`.
pub fn compose<T: Copy>(
    values: &[T; MAX_VERTICES],
    permutation: &Permutation,
) -> [T; MAX_VERTICES] {
    from_fn(|v| values[permutation[v]])
}

/// Merges the class of each vertex `v` with that of `links[v]`.
pub fn join(classes: &Partition, links: &[usize; MAX_VERTICES]) -> Partition {
    links
        .iter()
        .enumerate()
        .fold(*classes, |classes, (v, &linked)| {
            let (kept, merged) = (
                classes[v].min(classes[linked]),
                classes[v].max(classes[linked]),
            );
            classes.map(|class| if class == merged { kept } else { class })
        })
}

fn cycle_lengths(element: &Permutation, vertices: usize) -> Vec<usize> {
    let cycles = join(&IDENTITY, element);
    let length = |first| cycles.iter().filter(|&&cycle| cycle == first).count();
    let mut lengths: Vec<_> = (0..vertices)
        .map(length)
        .filter(|&length| length > 0)
        .collect();
    lengths.sort_unstable();
    lengths
}
