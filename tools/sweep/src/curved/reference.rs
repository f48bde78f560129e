//! The matrices of a curved pair without the library's maps or its estimates of the error: rules of
//! fixed degrees on reference cells, over parts that conform or are well apart.

use super::case::CurvedCase;
use super::element::Element;
use super::pair::Family;
use super::part::{Part, centre};
use super::sums::Sums;
use crate::Vector;
use crate::integrate::{BLOCK, Block, row};
use pyraquad::{Degrees, Options, Scheme, Singularity};
use std::collections::HashMap;

/// The degrees of each level: along and across the rays, for parts that are apart, and along the rays
/// between two layers, where the rule's own crowding towards the ends resolves the gap.
pub(super) const LEVELS: [[u32; 4]; 8] = [
    [5, 7, 5, 21],
    [7, 11, 7, 33],
    [10, 16, 10, 49],
    [13, 23, 13, 71],
    [16, 32, 17, 99],
    [20, 45, 21, 131],
    [24, 64, 26, 165],
    [29, 90, 32, 199],
];
const MOST_PARTS: usize = 5000;
/// A scheme whose cache has passed this many bytes starts afresh.
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Powers,
    Log,
    Layers,
}

/// Two parts, and the ids of their vertices.
pub(super) struct Couple([Part; 2], [Vec<i64>; 2]);

/// The schemes of fixed degrees.
#[derive(Default)]
pub(super) struct Rules(HashMap<(Kind, usize), Scheme>);

/// The centre and the radius of a ball about a part, roughly.
fn ball(element: &Element, part: &Part) -> (Vector, f64) {
    let middle = element.at(&part.at(&centre(part.cell))).0;
    let distances = element
        .corners(part)
        .into_iter()
        .map(|corner| (corner - middle).norm());
    (middle, distances.fold(0.0, f64::max))
}

/// The pair in couples that touch in a common face or are well apart. None if that takes too many.
pub(super) fn couples(case: &CurvedCase) -> Option<Vec<Couple>> {
    let (pair, mut done) = (&case.pair, Vec::new());
    let [own, other] = &pair.parts;
    let mut open = Vec::from_iter(own.iter().flat_map(|&x| other.iter().map(move |&y| [x, y])));
    while let Some(parts) = open.pop() {
        let [x, y] = [0, 1].map(|s| pair.elements[s].corners(&parts[s]));
        let id = |(v, corner): (usize, &Vector)| match case.family {
            Family::MatchingGap => v,
            _ => (x
                .iter()
                .position(|own| (own - corner).norm() < 1e-12 * pair.layout.unit))
            .unwrap_or(x.len() + v),
        };
        let ids = [
            Vec::from_iter(0..x.len() as i64),
            y.iter()
                .enumerate()
                .map(|corner| id(corner) as i64)
                .collect(),
        ];
        let [(a, r), (b, s)] = [0, 1].map(|s| ball(&pair.elements[s], &parts[s]));
        let touch = ids[1].iter().any(|id| ids[0].contains(id));
        if touch || case.family == Family::Solid || (a - b).norm() > 1.6 * r.max(s) + 0.7 * r.min(s)
        {
            done.push(Couple(parts, ids));
        } else if r > s {
            open.extend(parts[0].children().into_iter().map(|x| [x, parts[1]]));
        } else {
            open.extend(parts[1].children().into_iter().map(|y| [parts[0], y]));
        }
        if done.len() + open.len() > MOST_PARTS {
            return None;
        }
    }
    (!done.is_empty()).then_some(done)
}

impl Rules {
    fn scheme(&mut self, case: &CurvedCase, level: usize) -> &Scheme {
        let kind = match case.family {
            Family::MatchingGap => Kind::Layers,
            _ if case.pair.space_dim() == 2 => Kind::Log,
            _ => Kind::Powers,
        };
        let new = || {
            let ([along, across, apart, layers], mut options) = (LEVELS[level], Options::default());
            if kind == Kind::Log {
                options.singularity = Singularity::Log;
            }
            options.degrees = Degrees {
                radial: Some(if kind == Kind::Layers { layers } else { along }),
                apex: Some(along),
                angular: Some(across),
            };
            options.regular_degree = Some(apart);
            Scheme::new(options).expect("the degrees are valid")
        };
        let scheme = self.0.entry((kind, level)).or_insert_with(new);
        if scheme.statistics().bytes > MOST_BYTES {
            *scheme = new();
        }
        scheme
    }

    /// The sums at one level. None if they take more points than the budget.
    pub fn sums<'a>(
        &mut self,
        case: &'a CurvedCase,
        couples: &[Couple],
        level: usize,
        budget: u64,
    ) -> Option<Sums<'a>> {
        let (scheme, elements) = (self.scheme(case, level), &case.pair.elements);
        let size =
            |Couple([x, y], ids): &Couple| scheme.rule_size(x.cell, &ids[0], y.cell, &ids[1]).ok();
        if couples.iter().map(size).sum::<Option<u64>>()? > budget {
            return None;
        }
        let (mut sums, mut block) = (Sums::new(case).ok()?, Block::default());
        let origin = elements[0].at(&Vector::zeros()).0;
        for Couple(parts, ids) in couples {
            let rule = scheme
                .rule(parts[0].cell, &ids[0], parts[1].cell, &ids[1])
                .ok()?;
            let measure = parts[0].measure() * parts[1].measure();
            for first in (0..rule.count()).step_by(BLOCK) {
                let count = BLOCK.min(rule.count() - first);
                for (s, rows) in [rule.x(), rule.y()].into_iter().enumerate() {
                    for q in 0..count {
                        let get =
                            |c: usize, _| *rows.get(c * rule.stride() + first + q).unwrap_or(&0.0);
                        let t = parts[s].at(&Vector::from_fn(get));
                        (0..3).for_each(|c| block.reference[s][c][q] = t[c]);
                    }
                }
                let [x, y] = [0, 1].map(|s| elements[s].sites(&block.reference[s], count, &origin));
                block.w = row(count, |q| {
                    rule.w()[first + q] * measure * x[q].jacobian * y[q].jacobian
                });
                block.z = [0, 1, 2].map(|c| row(count, |q| x[q].position[c] - y[q].position[c]));
                sums.add(&block, count, |q| [x[q].normal, y[q].normal]);
            }
        }
        Some(sums)
    }
}
