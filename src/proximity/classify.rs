//! Says how two elements meet that do not conform.

use crate::error::{Error, ErrorKind};
use crate::limits::{MAX_DIM, MAX_SPACE_DIM};
use crate::numeric::{Flat, difference, dot, in_unit, nearest, norm, unit_for};
use crate::tuning::HULL_ROUNDING;

/// The error for two elements that come within `slack` of each other outside their common face.
/// Each is taken as the hull of its `vertices[v * space_dim + c]`, which must be finite. The hulls
/// of warped elements overlap more than they do themselves, so `only_touch` overrules them.
#[cold]
pub fn classify(
    space_dim: usize,
    ids: [&[i64]; 2],
    vertices: [&[f64]; 2],
    slack: f64,
    only_touch: bool,
) -> Error {
    let (kind, message) = match space_dim {
        ..=3 => Meeting::<3>::new(space_dim, ids, vertices, slack).diagnose(only_touch),
        _ => Meeting::<MAX_SPACE_DIM>::new(space_dim, ids, vertices, slack).diagnose(only_touch),
    };
    Error::new(kind, message)
}

const SIDES: [&str; 2] = ["x", "y"];

struct Meeting<'a, const N: usize> {
    space_dim: usize,
    ids: [&'a [i64]; 2],
    vertices: [&'a [f64]; 2],
    /// The vertices and the slack in units of `unit`.
    points: [Vec<[f64; N]>; 2],
    slack: f64,
    unit: f64,
}

impl<'a, const N: usize> Meeting<'a, N> {
    fn new(space_dim: usize, ids: [&'a [i64]; 2], vertices: [&'a [f64]; 2], slack: f64) -> Self {
        let unit = unit_for(vertices.into_iter().flatten());
        let points: [Vec<_>; 2] = vertices.map(|list| {
            list.chunks(space_dim)
                .map(|row| in_unit(row, unit))
                .collect()
        });
        let reach = points.iter().flatten().map(norm).fold(0.0, f64::max);
        let slack = (slack / unit).max(HULL_ROUNDING * reach);
        Self {
            space_dim,
            ids,
            vertices,
            points,
            slack,
            unit,
        }
    }

    fn diagnose(&self, only_touch: bool) -> (ErrorKind, String) {
        let ([x, y], [ids_x, ids_y]) = (&self.points, self.ids);
        let twin = |v: usize| {
            let same_id = ids_y.iter().position(|&id| id == ids_x[v]);
            same_id.or_else(|| {
                y.iter()
                    .position(|w| norm(&difference(&x[v], w)) <= self.slack)
            })
        };
        let twins: Vec<_> = (0..x.len()).filter_map(|v| Some((v, twin(v)?))).collect();
        let unmerged = twins.iter().find(|&&(v, w)| ids_x[v] != ids_y[w]);
        let both = format!("the elements with ids {} and {}", list(ids_x), list(ids_y));

        if let Some(&(v, w)) = unmerged
            && [x.len(), y.len()] == [twins.len(); 2]
        {
            let (a, b) = (self.name(0, v), ids_y[w]);
            let message = format!("{both} are duplicates: {a} is id {b} of y, and so on");
            return (ErrorKind::Duplicate, message);
        }
        let size = self
            .extent(x)
            .axes
            .height(0)
            .min(self.extent(y).axes.height(0))
            .max(self.slack);
        let shallow = (self.slack / size.max(f64::MIN_POSITIVE))
            .sqrt()
            .clamp(1e-6, 1e-2);
        if !only_touch && let Some(at) = self.interior_point(shallow) {
            let dims = [x, y, &[x.as_slice(), y].concat()].map(|points| self.extent(points).dim);
            let verb = if dims[2] > dims[0].max(dims[1]) {
                "cross"
            } else {
                "overlap"
            };
            return (ErrorKind::Overlap, format!("{both} {verb} near {at:?}"));
        }
        if let Some(&(v, w)) = unmerged {
            let (a, b) = (self.name(0, v), self.name(1, w));
            let message = format!("unmerged vertices: {a} coincides with {b}; give them one id");
            return (ErrorKind::UnmergedVertex, message);
        }
        let message = self.hanging_node().unwrap_or_else(|| {
            let at = self.coordinates(&approach(x, y).1);
            format!("{both} touch near {at:?} without a common face there, as at a hanging node")
        });
        (ErrorKind::HangingNode, message)
    }

    /// A common point of the relative interiors. They meet if and only if the elements still do
    /// after each shrinks toward its centre by a small `fraction`.
    fn interior_point(&self, fraction: f64) -> Option<Vec<f64>> {
        let [x, y] = self.points.each_ref().map(|points| {
            let mean = |c: usize| {
                points.iter().map(|p| p[c] - points[0][c]).sum::<f64>() / points.len() as f64
            };
            let centre: [f64; N] = std::array::from_fn(|c| points[0][c] + mean(c));
            let shrunk =
                |p: &[f64; N]| std::array::from_fn(|c| p[c] + fraction * (centre[c] - p[c]));
            points.iter().map(shrunk).collect::<Vec<[f64; N]>>()
        });
        let (gap, at) = approach(&x, &y);
        (gap <= self.slack).then(|| self.coordinates(&at))
    }

    fn hanging_node(&self) -> Option<String> {
        let mut vertices =
            (0..2).flat_map(|side| (0..self.ids[side].len()).map(move |v| (side, v)));
        vertices.find_map(|(side, v)| {
            let (ids, point) = (self.ids[1 - side], &self.points[side][v]);
            if ids.contains(&self.ids[side][v]) {
                return None;
            }
            let offsets: Vec<_> = self.points[1 - side]
                .iter()
                .map(|p| difference(p, point))
                .collect();
            let mut weights = vec![0.0; ids.len()];
            (norm(&nearest(&offsets, &mut weights)) <= self.slack).then(|| {
                let around = ids.iter().zip(weights).filter(|(_, weight)| *weight > 1e-9);
                let around: Vec<_> = around.map(|(&id, _)| id).collect();
                let (node, other) = (self.name(side, v), SIDES[1 - side]);
                format!("hanging node: {node} lies on element {other}, between ids {around:?}")
            })
        })
    }

    fn extent(&self, points: &[[f64; N]]) -> Flat<N> {
        Flat::span(points, || 0..points.len(), |_, height| height > self.slack)
    }

    fn name(&self, side: usize, v: usize) -> String {
        let point = &self.vertices[side][v * self.space_dim..][..self.space_dim];
        format!(
            "vertex {v} (id {}) of element {} at {point:?}",
            self.ids[side][v], SIDES[side]
        )
    }

    fn coordinates(&self, point: &[f64; N]) -> Vec<f64> {
        point[..self.space_dim]
            .iter()
            .map(|c| c * self.unit)
            .collect()
    }
}

/// The distance between two hulls, and a point of the first that attains it. Of all differences
/// of vertices only those are formed that lie farthest against the current direction.
fn approach<const N: usize>(x: &[[f64; N]], y: &[[f64; N]]) -> (f64, [f64; N]) {
    let extreme = |points: &[[f64; N]], direction: &[f64; N], sign: f64| {
        let height = |v: usize| sign * dot(direction, &difference(&points[v], &points[0]));
        (0..points.len())
            .max_by(|&a, &b| height(a).total_cmp(&height(b)))
            .unwrap_or(0)
    };
    let (mut pairs, mut differences, mut weights) = (Vec::new(), Vec::new(), Vec::new());
    let (mut next, mut z) = ((0, 0), [0.0; N]);
    while !pairs.contains(&next) && pairs.len() < 16 * MAX_DIM {
        pairs.push(next);
        differences.push(difference(&x[next.0], &y[next.1]));
        weights.push(0.0);
        z = nearest(&differences, &mut weights);
        next = (extreme(x, &z, -1.0), extreme(y, &z, 1.0));
    }
    let at = |c: usize| {
        pairs
            .iter()
            .zip(&weights)
            .map(|(&(v, _), w)| w * x[v][c])
            .sum::<f64>()
    };
    (norm(&z), std::array::from_fn(at))
}

/// The ids of an element, cut short if there are many.
fn list(ids: &[i64]) -> String {
    match ids.split_at_checked(16) {
        Some((first, [_, ..])) => format!("{first:?} (and {} more)", ids.len() - 16),
        _ => format!("{ids:?}"),
    }
}
