//! The cached contact types, and the orientations of cells in them.

use super::bases::Reduction;
use super::blocks::Blocks;
use super::{Scheme, counted};
use crate::cache::{Budget, Key, Need, Once, Table};
use crate::contact::{Labelling, Matching, Orientation};
use crate::decomposition::{Layout, Patches, Skeleton, cell_patches};
use crate::error::{Result, fail};
use crate::physical::tolerance::Probes;
use crate::polytope::Cell;
use crate::rule::{Placement, Rule, Singularity};
use std::sync::Arc;

/// All that the orientations of one contact of two cells have in common.
pub(super) struct ContactType {
    pub id: u64,
    pub layout: Layout,
    pub pieces: Patches,
    pub blocks: Blocks,
    /// What all orientations share, by two Lagrange bases.
    pub moments: Table<u128, Arc<Blocks>, 4>,
    /// For warped pairs, then for affine ones. `None` where they are too large to keep.
    pub probes: [Once<Option<Probes>>; 2],
    skeleton: Once<Skeleton>,
    /// The same after a cut through x, through y, or through both.
    halves: [Once<Vec<Skeleton>>; 3],
}

/// A contact type in the caller's numbering.
pub(super) struct Oriented {
    pub rule: Once<Rule>,
    pub kind: Arc<ContactType>,
    pub orientation: Orientation,
    pub placements: [Placement; 2],
    /// By two bases.
    pub reductions: Table<u128, Reduction, 4>,
}

impl Scheme {
    #[inline(always)]
    pub(super) fn oriented(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Result<&Oriented> {
        let matching = Matching::new(cell_x, ids_x, cell_y, ids_y)?;
        match self.orientations.get(&matching.key()) {
            Some(oriented) => Ok(oriented),
            None => self.orient(&matching, ids_x, ids_y),
        }
    }

    #[cold]
    fn orient(&self, matching: &Matching, ids_x: &[i64], ids_y: &[i64]) -> Result<&Oriented> {
        Budget::check_headroom(0)?;
        let convention = self.options.convention;
        let Some(orientation) = Orientation::new(matching, convention) else {
            let [cell_x, cell_y] = matching.cells;
            let shared: Vec<_> = matching.shared().map(|[v, _]| ids_x[v]).collect();
            fail!(
                NotAFace,
                "the {cell_x} {ids_x:?} and the {cell_y} {ids_y:?} share the ids {shared:?}, which \
                 are not the same face of both in the vertex order of {convention:?}"
            );
        };
        let key = orientation.type_key();
        let kind = self.cell_types.get_or_build(&key, || {
            let (layout, pieces) =
                cell_patches(&orientation, convention, self.options.decomposition)?;
            let bytes = size_of::<ContactType>() + pieces.bytes();
            let kind = ContactType {
                id: key.hash(),
                layout,
                pieces,
                blocks: Table::default(),
                moments: Table::default(),
                probes: Default::default(),
                skeleton: Once::default(),
                halves: Default::default(),
            };
            let stored = self.budget.spend(
                bytes,
                Need::Required,
                format_args!("a contact type"),
                || Ok(Arc::new(kind)),
            );
            counted(&self.type_count, stored)
        })?;
        self.orientations.get_or_build(&matching.key(), || {
            self.budget.spend(
                size_of::<Oriented>(),
                Need::Required,
                format_args!("an orientation"),
                || {
                    let placements = orientation
                        .frames
                        .each_ref()
                        .map(|frame| Placement::new(frame, convention));
                    Ok(Oriented {
                        rule: Once::default(),
                        kind: kind.clone(),
                        orientation,
                        placements,
                        reductions: Table::default(),
                    })
                },
            )
        })
    }

    /// The paper's decomposition of two cells.
    pub(super) fn cell_skeleton<'a>(&self, oriented: &'a Oriented) -> Result<&'a Skeleton> {
        oriented.kind.skeleton.get_or_build(|| {
            Budget::check_headroom(0)?;
            let Orientation { frames, common, .. } = &oriented.orientation;
            let lattices = frames
                .each_ref()
                .map(|frame| frame.lattice(self.options.convention));
            self.store(Skeleton::new(lattices, *common, true)?, 0)
        })
    }

    /// The decompositions of all pairs of parts, where the cells that are `creased` are cut in two.
    pub(super) fn half_skeletons<'a>(
        &self,
        oriented: &'a Oriented,
        creased: [bool; 2],
    ) -> Result<&'a [Skeleton]> {
        let Orientation { frames, common, .. } = &oriented.orientation;
        // A cut through a common base goes on through the other cell.
        let is_cut = creased.map(|creased| creased || *common >= 4);
        let wholes = &self.cell_skeleton(oriented)?.lattices;
        let build = || {
            Budget::check_headroom(0)?;
            let [x, y] = [0, 1].map(|side| match is_cut[side] {
                true => wholes[side].split(frames[side].halves()).to_vec(),
                false => vec![wholes[side].clone()],
            });
            let pairs = x
                .iter()
                .flat_map(|x| y.iter().map(|y| [x.clone(), y.clone()]));
            pairs
                .map(|lattices| self.store(Skeleton::new(lattices, *common, true)?, 0))
                .collect()
        };
        let halves = &oriented.kind.halves[usize::from(is_cut[0]) + 2 * usize::from(is_cut[1]) - 1];
        Ok(halves.get_or_build(build)?)
    }

    /// The decomposition of labelled polytopes, or of one with its singular set. A Voronoi mesh has
    /// a type for nearly every pair, so once the cache is half full new ones are made in `spare`.
    pub(super) fn polytope_skeleton<'a>(
        &'a self,
        labels: &Labelling,
        is_pair: bool,
        spare: &'a mut Option<Skeleton>,
    ) -> Result<&'a Skeleton> {
        let build = || {
            Budget::check_headroom(1 << 20)?;
            Skeleton::new(labels.lattices(), labels.common, is_pair)
        };
        if !self.budget.allows(0, Need::Optional) && self.polytope_types.get(&labels.key).is_none()
        {
            return Ok(spare.insert(build()?));
        }
        self.polytope_types.get_or_build(&labels.key, || {
            counted(
                &self.type_count,
                self.store(build()?, size_of_val(&labels.key[..])),
            )
        })
    }

    fn store(&self, skeleton: Skeleton, key_bytes: usize) -> Result<Skeleton> {
        let bytes = skeleton.bytes() + key_bytes;
        self.budget.spend(
            bytes,
            Need::Required,
            format_args!("a decomposition"),
            || Ok(skeleton),
        )
    }

    /// Refuses a contact on which the integral does not exist.
    #[inline]
    pub(super) fn check_integrable(
        &self,
        layout: &Layout,
        common_dim: Option<usize>,
    ) -> Result<()> {
        let bound = if layout.dims == [0, 0] {
            0
        } else {
            layout.radial_power + 1
        };
        match (common_dim, self.options.singularity) {
            (Some(dim), Singularity::Power(alpha)) if alpha >= bound as f64 => fail!(
                Divergent,
                "the integral diverges: alpha is {alpha}, and must be below {bound} where the \
                 singular set has {dim} dimensions"
            ),
            (Some(_), Singularity::WholePowers | Singularity::Log) if bound == 0 => {
                fail!(
                    Divergent,
                    "the integral diverges: x and y are the same point"
                )
            }
            _ => Ok(()),
        }
    }
}
