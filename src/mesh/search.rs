//! The pairs of elements that touch, or come within a distance.

use super::elements::{Elements, Record};
use crate::cache::Budget;
use crate::error::{Result, fail};
use crate::limits::MAX_SPACE_DIM;
use crate::numeric::{difference, dot, embed, nearest, norm};
use crate::polytope::MAX_CELL_VERTICES;
use crate::tuning::MOST_REACH;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use std::ops::Range;

type Entry = GeomWithData<Rectangle<[f64; 3]>, u32>;

/// A list of pairs: element `x[p]` of one mesh with element `y[p]` of the other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pairs<'a> {
    /// The numbers of the first elements.
    pub x: &'a [i64],
    /// The numbers of the second elements.
    pub y: &'a [i64],
}

/// Elements of about one size.
struct Class {
    tree: RTree<Entry>,
    /// The largest of their diameters and blurs.
    diameter: f64,
    blur: f64,
}

/// The boxes of a mesh's elements, in the first three coordinates. There is a tree for each class
/// of sizes, so that a search on a graded mesh need not reach as far as the largest element does.
pub struct Index(Vec<Class>);

/// An element's box, widened by `margin`.
fn bounds(mesh: &Elements, record: &Record, margin: f64) -> [[f64; 3]; 2] {
    let [mut low, mut high] = [[f64::MAX; 3], [f64::MIN; 3]];
    for &id in mesh.ids(record) {
        let node = mesh.node(id);
        for c in 0..3 {
            let value = node.get(c).copied().unwrap_or_default();
            (low[c], high[c]) = (low[c].min(value - margin), high[c].max(value + margin));
        }
    }
    [low, high]
}

impl Index {
    pub fn new(mesh: &Elements) -> Result<Self> {
        // A factor of four in the diameter.
        let class = |record: &Record| record.diameter.to_bits() >> 53;
        let mut sizes: Vec<u64> = Vec::new();
        for size in mesh.records.iter().map(class) {
            if !sizes.contains(&size) {
                sizes.push(size);
            }
        }
        let build = |&size: &u64| {
            let members = || {
                mesh.records
                    .iter()
                    .enumerate()
                    .filter(move |(_, record)| class(record) == size)
            };
            // The tree's own allocations cannot be refused gracefully.
            Budget::check_headroom(members().count() * 6 * size_of::<Entry>())?;
            let entry = |(e, record): (usize, &Record)| {
                let [low, high] = bounds(mesh, record, 0.0);
                Entry::new(Rectangle::from_corners(low, high), e as u32)
            };
            let most = |value: fn(&Record) -> f64| {
                members()
                    .map(|(_, record)| value(record))
                    .fold(0.0, f64::max)
            };
            Ok(Class {
                tree: RTree::bulk_load(members().map(entry).collect()),
                diameter: most(|record| record.diameter),
                blur: most(|record| record.blur),
            })
        };
        sizes.iter().map(build).collect::<Result<_>>().map(Self)
    }

    /// Lists, for each of the `rows` of the first mesh, the elements of the second, whose index this
    /// is, that are within `reach` times the larger diameter. They may take `limit` bytes.
    pub fn search(
        &self,
        meshes: [&Elements; 2],
        rows: Range<usize>,
        (reach, limit): (f64, usize),
        [xs, ys]: &mut [Vec<i64>; 2],
    ) -> Result<()> {
        xs.clear();
        ys.clear();
        for row in rows {
            let x = &meshes[0].records[row];
            for class in &self.0 {
                let margin = reach * x.diameter.max(class.diameter) + x.blur.max(class.blur);
                let [low, high] = bounds(meshes[0], x, margin.min(f64::MAX / 4.0));
                let visit = |entry: &Entry| {
                    let y = &meshes[1].records[entry.data as usize];
                    let blur = x
                        .blur
                        .max(y.blur)
                        .min(MOST_REACH * x.thickness.min(y.thickness));
                    let distance = reach * x.diameter.max(y.diameter) + blur;
                    let is_near = match meshes[0].space_dim {
                        ..=3 => are_within::<3>(meshes, [x, y], distance),
                        _ => are_within::<MAX_SPACE_DIM>(meshes, [x, y], distance),
                    };
                    if is_near {
                        if let Err(refusal) = ys.try_reserve(1) {
                            return std::ops::ControlFlow::Break(refusal);
                        }
                        ys.push(entry.data.into());
                    }
                    std::ops::ControlFlow::Continue(())
                };
                let outcome = class
                    .tree
                    .locate_in_envelope_intersecting_int(AABB::from_corners(low, high), visit);
                outcome.break_value().map_or(Ok(()), Err)?;
            }
            if 2 * size_of_val(&ys[..]) > limit {
                fail!(
                    MemoryLimit,
                    "the {} pairs up to element {row} are past the memory limit of {limit} bytes; ask for fewer elements at a time",
                    ys.len()
                );
            }
            ys[xs.len()..].sort_unstable();
            xs.try_reserve(ys.len() - xs.len())?;
            xs.resize(ys.len(), row as i64);
        }
        Ok(())
    }
}

/// Whether the hulls of two elements come within a distance. The cheapest tests go first.
#[inline]
fn are_within<const N: usize>(meshes: [&Elements; 2], [x, y]: [&Record; 2], distance: f64) -> bool {
    let ids = [meshes[0].ids(x), meshes[1].ids(y)];
    if meshes[0].serial == meshes[1].serial && ids[0].iter().any(|id| ids[1].contains(id)) {
        return true;
    }
    let vertex = |side: usize, id: &i64| -> [f64; N] { embed(meshes[side].node(*id)) };
    let spans = ids[0].iter().flat_map(|a| {
        ids[1]
            .iter()
            .map(move |b| difference(&vertex(0, a), &vertex(1, b)))
    });
    let mut mean = [0.0; N];
    for span in spans.clone() {
        if dot(&span, &span) <= distance * distance {
            return true;
        }
        (0..N).for_each(|c| mean[c] += span[c]);
    }
    let bound = distance * norm(&mean);
    if spans.clone().all(|span| dot(&span, &mean) > bound) {
        return false;
    }
    let points: Vec<_> = spans.collect();
    let weights = &mut [0.0; MAX_CELL_VERTICES * MAX_CELL_VERTICES][..points.len()];
    norm(&nearest(&points, weights)) <= distance
}
