//! The pairs of elements that touch, or come within a distance.

use super::elements::Elements;
use super::record::Record;
use crate::cache::Budget;
use crate::error::{Result, fail};
use crate::limits::MAX_SPACE_DIM;
use crate::numeric::{difference, dot, nearest, norm};
use crate::polytope::MAX_CELL_VERTICES;
use crate::tuning::{MOST_REACH, ROUNDING, ZERO_GAP};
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
    let ([mut low, mut high], margin) = ([[f64::MAX; 3], [f64::MIN; 3]], margin + record.bulge);
    for &id in mesh.ids(record) {
        for (c, &value) in mesh.padded(id)[..3].iter().enumerate() {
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
                    // Two points have no size by which to doubt their digits.
                    let blur = if x.diameter + y.diameter == 0.0 {
                        blur.min(ZERO_GAP * ROUNDING * norm(&entry.geom().lower()))
                    } else {
                        blur
                    };
                    let distance = reach * x.diameter.max(y.diameter) + blur + x.bulge + y.bulge;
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
    let (mut vertices, counts) = ([[[0.0; N]; MAX_CELL_VERTICES]; 2], ids.map(<[i64]>::len));
    for side in 0..2 {
        for (vertex, &id) in vertices[side].iter_mut().zip(ids[side]) {
            vertex
                .iter_mut()
                .zip(meshes[side].padded(id))
                .for_each(|(to, from)| *to = *from);
        }
    }
    let [x, y] = [&vertices[0][..counts[0]], &vertices[1][..counts[1]]];
    let (mut shortest, mut least, mut mean) = ([0.0; N], f64::MAX, [0.0; N]);
    for a in x {
        for b in y {
            let span = difference(a, b);
            let square = dot(&span, &span);
            if square < least {
                (shortest, least) = (span, square);
            }
            (0..N).for_each(|c| mean[c] += span[c]);
        }
    }
    let separates = |axis: &[f64; N]| {
        let lowest = |side: &[[f64; N]], sign: f64| {
            side.iter()
                .map(|v| sign * dot(&difference(v, &x[0]), axis))
                .fold(f64::MAX, f64::min)
        };
        lowest(x, 1.0) + lowest(y, -1.0) > distance * norm(axis)
    };
    least <= distance * distance
        || !separates(&shortest) && !separates(&mean) && hull_distance(x, y) <= distance
}

#[inline(never)]
fn hull_distance<const N: usize>(x: &[[f64; N]], y: &[[f64; N]]) -> f64 {
    let spans: Vec<_> = x
        .iter()
        .flat_map(|a| y.iter().map(|b| difference(a, b)))
        .collect();
    let weights = &mut [0.0; MAX_CELL_VERTICES * MAX_CELL_VERTICES][..spans.len()];
    norm(&nearest(&spans, weights))
}
