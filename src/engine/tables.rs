//! The engine's part of a scheme's cache. None of it grows with a mesh.

use super::blocks::CurvedType;
use super::expansion::{Expansion, Group, degree};
use super::lattice::Lattice;
use super::nodes::{Nodes, halving};
use super::polynomial::{Monomials, Term};
use crate::basis::NodeOrder;
use crate::cache::{Budget, Need, Table};
use crate::contact::Matching;
use crate::decomposition::{Factor, Layout};
use crate::error::Result;
use crate::estimate::{ErrorTarget, FactorConstants, LaneLines};
use crate::polytope::{Cell, MAX_CELL_VERTICES};
use crate::rule::FactorRule;
use crate::store::{Oriented, Store};
use crate::tuning::EXPANSION_HEADROOM;
use std::sync::Arc;
use tinyvec::ArrayVec;

/// Two cells with their bases, in the caller's numbering.
pub struct Arrangement {
    /// For affine pairs. `None` if it is too large.
    pub expansion: Option<Arc<Expansion>>,
    /// For the others, with the vertex of each label and the node at each point of the maps' lattices.
    pub curved: Option<Arc<CurvedType>>,
    pub labels: [ArrayVec<[u8; MAX_CELL_VERTICES]>; 2],
    pub nodes: [Vec<u32>; 2],
    pub is_mirrored: [bool; 2],
    /// For each side, the vertex at the frame's origin.
    pub origins: [u8; 2],
    /// The vertex at which each of the pair's axes ends, and how many of them are x's.
    pub axes: ArrayVec<[u8; 12]>,
    pub own_axes: usize,
    /// For each entry of the matrix in the frames, its place in the caller's.
    pub places: Vec<u32>,
}

#[derive(Default)]
pub struct Tables {
    arrangements: Table<u128, Arrangement, 256>,
    expansions: Table<u128, Option<Arc<Expansion>>, 16>,
    curved: Table<u128, Arc<CurvedType>, 16>,
    nodes: Table<u128, Nodes, 64>,
    halvings: Table<u128, Vec<Term>, 16>,
}

impl Tables {
    /// `geometry` has the degrees of the maps, or zeros for an affine pair.
    #[inline(always)]
    pub fn arrangement(
        &self,
        store: &Store,
        cells: [Cell; 2],
        ids: [&[i64]; 2],
        (degrees, orders): ([u32; 2], [NodeOrder; 2]),
        geometry: [u8; 2],
    ) -> Result<&Arrangement> {
        let [x, y] = [0, 1].map(|side| u32::from(geometry[side]) << 4 | degrees[side]);
        let bases = u128::from(x << 8 | y) << 112;
        let key = Matching::new(cells[0], ids[0], cells[1], ids[1])?.key()
            | bases
            | (2 * orders[0] as u128 + orders[1] as u128) << 104;
        match self.arrangements.get(&key) {
            Some(arrangement) => Ok(arrangement),
            None => {
                let oriented = store.oriented(cells[0], ids[0], cells[1], ids[1])?;
                self.arrangements.get_or_build(&key, || {
                    self.arrange(store, oriented, (degrees, orders), geometry, bases)
                })
            }
        }
    }

    #[cold]
    fn arrange(
        &self,
        store: &Store,
        oriented: &Oriented,
        (degrees, orders): ([u32; 2], [NodeOrder; 2]),
        geometry: [u8; 2],
        bases: u128,
    ) -> Result<Arrangement> {
        let (kind, frames) = (&oriented.kind, &oriented.orientation.frames);
        let (key, mut expansion, mut curved) = (bases | u128::from(kind.id), None, None);
        if geometry == [0, 0] {
            expansion = self
                .expansions
                .get_or_build(&key, || {
                    Budget::check_headroom(EXPANSION_HEADROOM)?;
                    let made = Expansion::new(
                        &oriented.orientation,
                        &kind.layout,
                        &kind.pieces,
                        degrees.map(|p| p as usize),
                    );
                    store.keep(
                        made.as_ref().map_or(0, Expansion::bytes),
                        "a pair of bases",
                        made.map(Arc::new),
                    )
                })?
                .clone();
        } else {
            curved = Some(
                self.curved
                    .get_or_build(&key, || {
                        Budget::check_headroom(1 << 20)?;
                        let made = CurvedType::new(frames, kind.layout.shared, geometry, degrees);
                        store.keep(made.bytes(), "a pair of bases", Arc::new(made))
                    })?
                    .clone(),
            );
        }
        // The Lagrange function at each of some points of a frame.
        let numbers = |side: usize,
                       (degree, order),
                       points: &mut dyn Iterator<Item = Vec<f64>>|
         -> Result<Vec<u32>> {
            let basis = store.lagrange(frames[side].cell, degree, order)?;
            let at = |point: Vec<f64>| {
                if basis.size() == 1 {
                    0
                } else {
                    basis.function_at(&oriented.placements[side].image(&point)) as u32
                }
            };
            Ok(points.map(at).collect())
        };
        let on = |lattice: &Lattice| Vec::from_iter(lattice.points().map(Vec::from));
        let functions = |side: usize| {
            let nodes = expansion
                .iter()
                .flat_map(|expansion| &expansion.sides[side].monomials.0);
            let points = nodes.map(|node| {
                node.to_le_bytes()
                    .map(|steps| f64::from(steps) / f64::from(degrees[side]))
                    .to_vec()
            });
            numbers(
                side,
                (degrees[side], orders[side]),
                &mut points.chain(curved.iter().flat_map(|curved| on(&curved.bases[side]))),
            )
        };
        let nodes = |side: usize| match &curved {
            Some(curved) => numbers(
                side,
                (geometry[side].into(), NodeOrder::Native),
                &mut on(&curved.maps[side]).into_iter(),
            ),
            None => Ok(Vec::new()),
        };
        let (rows, columns, nodes) = (functions(0)?, functions(1)?, [nodes(0)?, nodes(1)?]);
        let places = rows.iter().flat_map(|i| {
            columns
                .iter()
                .map(|j| i * columns.len() as u32 + j)
                .collect::<Vec<_>>()
        });
        let ends = |side: usize, first: usize| {
            frames[side].axes[first..]
                .iter()
                .map(move |&label| frames[side].order[usize::from(label)])
        };
        let arrangement = Arrangement {
            expansion,
            curved,
            nodes,
            labels: frames.each_ref().map(|frame| frame.order),
            is_mirrored: oriented
                .placements
                .each_ref()
                .map(|placement| placement.is_mirrored()),
            origins: [frames[0].order[0], frames[1].order[0]],
            axes: ends(0, 0).chain(ends(1, kind.layout.shared)).collect(),
            own_axes: kind.layout.dims[0],
            places: places.collect(),
        };
        store.keep(
            size_of::<Arrangement>() + size_of_val(&arrangement.places[..]),
            "a pair of bases",
            arrangement,
        )
    }

    /// The rule of a degree on one factor of a group. A radial one comes from the store of its kernel.
    #[inline]
    pub fn nodes(
        &self,
        store: &Store,
        layout: &Layout,
        (factor, monomials): (&Factor, &Monomials),
        rule_degree: u8,
    ) -> Result<&Nodes> {
        let [s, r] = factor.powers;
        let singularity = if factor.is_singular() {
            store.rules.singularity.key()
        } else {
            0
        };
        let shape = [
            factor.dim,
            rule_degree,
            degree(factor) as u8,
            s,
            r,
            factor.is_singular().into(),
            u8::from(factor.is_singular()) * layout.whole_power(factor) as u8,
            0,
        ];
        self.nodes.get_or_build(
            &(u128::from(singularity) << 64 | u128::from(u64::from_le_bytes(shape))),
            || {
                let (rule, dim) = (
                    store
                        .rules
                        .get(&store.budget, layout, factor, rule_degree)?,
                    factor.dim.into(),
                );
                let (bytes, what) = (
                    Nodes::bytes(rule.count, dim, monomials.len()),
                    format_args!("a rule of degree {rule_degree}"),
                );
                store.budget.spend(bytes, Need::Required, what, || {
                    Nodes::new(rule, dim, monomials)
                })
            },
        )
    }

    /// The one factor of a base that is a point.
    pub fn point(&self) -> Result<&Nodes> {
        self.nodes.get_or_build(&0, || {
            Nodes::new(
                &FactorRule::new(1, &[1.0], |_, _| 1.0)?,
                0,
                &Monomials::of_simplex(0, 0),
            )
        })
    }

    /// See [`halving`].
    #[inline]
    pub fn halving(&self, store: &Store, factor: &Factor, edge: [u8; 2]) -> Result<&[Term]> {
        let key = u32::from_le_bytes([factor.dim, degree(factor) as u8, edge[0], edge[1]]);
        let terms = self.halvings.get_or_build(&key.into(), || {
            Budget::check_headroom(EXPANSION_HEADROOM)?;
            let terms = halving(factor.dim.into(), degree(factor), edge.map(usize::from));
            store.keep(size_of_val(&terms[..]), "a cut", terms)
        })?;
        Ok(terms)
    }
}

/// See [`LaneLines::constants`].
#[inline]
pub fn constants<'a>(
    store: &Store,
    group: &'a Group,
    target: &ErrorTarget,
) -> Result<&'a [FactorConstants]> {
    let constants = group
        .constants
        .get_or_build(&target.least_alpha.to_bits().into(), || {
            let (bytes, what) = (
                group.angular().len() * size_of::<FactorConstants>(),
                format_args!("a kernel"),
            );
            store.budget.spend(bytes, Need::Required, what, || {
                Ok(LaneLines::constants(&group.shape, target, &store.rules))
            })
        })?;
    Ok(constants)
}

/// See [`Group::sum_radially`].
#[inline]
pub fn summed<'a>(store: &Store, group: &'a Group, alpha: f64) -> Result<&'a [Vec<Term>]> {
    let terms = group.summed.get_or_build(&alpha.to_bits().into(), || {
        Budget::check_headroom(2 * group.term_bytes())?;
        let terms = group.sum_radially(alpha);
        store.keep(
            terms.iter().map(|terms| size_of_val(&terms[..])).sum(),
            "a kernel",
            terms,
        )
    })?;
    Ok(terms)
}
