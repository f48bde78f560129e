//! Nodes that coincide, whatever their numbers.

use super::input::MeshData;
use crate::cache::with_room;
use crate::element::largest_coordinate;
use crate::error::Result;
use crate::polytope::Convention;
use crate::tuning::ROUNDING;

/// How far apart the rounding of doubles may leave two copies of a point.
fn blur(point: &[f64]) -> f64 {
    2.0 * ROUNDING * largest_coordinate(point).unwrap_or_default()
}

fn coincide(a: &[f64], b: &[f64], blur: f64) -> bool {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() <= blur
}

/// For each node, the one that stands for all at its place. It is found by a sweep along a
/// direction in which the nodes of a lattice do not line up. Those within `least` are at one place.
pub fn merged(data: &MeshData<'_>, least: f64) -> Result<Vec<i64>> {
    let count = data.nodes.len() / data.space_dim;
    let height = |node: i64| {
        data.node(node)
            .iter()
            .fold(0.0, |sum, c| sum * std::f64::consts::FRAC_1_PI + c)
    };
    let (mut sorted, mut twins) = (with_room(count)?, with_room(count)?);
    sorted.extend((0..count as i64).map(|node| (height(node), node)));
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    twins.extend(0..count as i64);
    let mut kept = 0;
    for at in 0..count {
        let (height, node) = sorted[at];
        let (point, blur) = (data.node(node), blur(data.node(node)).max(least));
        let mut near = sorted[..kept]
            .iter()
            .rev()
            .take_while(|other| height - other.0 <= 2.0 * blur);
        match near.find(|other| coincide(point, data.node(other.1), blur)) {
            Some(other) => twins[node as usize] = other.1,
            None => (sorted[kept], kept) = ((height, node), kept + 1),
        }
    }
    Ok(twins)
}

/// The place of the vertex of a quadrilateral that repeats an earlier one along an edge, and whether
/// the other three then run against the quadrilateral's sense.
pub fn collapsed(
    data: &MeshData<'_>,
    nodes: &[i64],
    convention: Convention,
) -> Option<(usize, bool)> {
    let cycle = if convention == Convention::Basix {
        [0, 1, 3, 2]
    } else {
        [0, 1, 2, 3]
    };
    let blur = nodes
        .iter()
        .map(|&node| blur(data.node(node)))
        .fold(0.0, f64::max);
    let mut edges = (0..4).map(|at| [cycle[at], cycle[(at + 1) % 4]]);
    let [a, b] =
        edges.find(|edge| coincide(data.node(nodes[edge[0]]), data.node(nodes[edge[1]]), blur))?;
    let repeat = a.max(b);
    Some((repeat, convention == Convention::Basix && repeat == 1))
}
