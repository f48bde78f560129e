//! The cached contact types, and the orientations of cells in them.

use super::entries::{ContactType, Oriented};
use super::tables::{Store, counted};
use crate::cache::{Budget, Key, Need, Once, Table};
use crate::contact::{Labelling, Matching, Orientation};
use crate::decomposition::{PyramidalDecomposition, cell_patches};
use crate::error::{Result, fail};
use crate::estimate::{ErrorTarget, Estimator, Measured, Predictor, TypeLines};
use crate::polytope::{Cell, Lattice};
use crate::rule::Placement;
use crate::tuning::TYPE_LINES_BYTES;
use std::sync::Arc;

impl Store {
    #[inline(always)]
    pub fn oriented(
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
                lines: Once::default(),
                predictor: Once::default(),
                pyramidal: Once::default(),
                halves: Default::default(),
            };
            let stored = self.keep(bytes, "a contact type", Arc::new(kind));
            counted(&self.type_count, stored)
        })?;
        self.orientations.get_or_build(&matching.key(), || {
            let frames = orientation.frames.each_ref();
            let oriented = Oriented {
                rule: Once::default(),
                piece_rules: Table::default(),
                piece_products: Table::default(),
                kind: kind.clone(),
                placements: frames.map(|frame| Placement::new(frame, convention)),
                orientation,
                reductions: Table::default(),
            };
            self.keep(size_of::<Oriented>(), "an orientation", oriented)
        })
    }

    /// The paper's decomposition of two cells.
    pub fn cell_pyramidal<'a>(&self, oriented: &'a Oriented) -> Result<&'a PyramidalDecomposition> {
        oriented.kind.pyramidal.get_or_build(|| {
            Budget::check_headroom(0)?;
            let Orientation { frames, common, .. } = &oriented.orientation;
            let lattices = frames
                .each_ref()
                .map(|frame| frame.lattice(self.options.convention));
            self.keep_pair(lattices, *common)
        })
    }

    /// The decompositions of all pairs of parts, where the cells that are `halved` are cut in two.
    pub fn half_pyramidals<'a>(
        &self,
        oriented: &'a Oriented,
        halved: [bool; 2],
    ) -> Result<&'a [PyramidalDecomposition]> {
        let Orientation { frames, common, .. } = &oriented.orientation;
        // A cut through a common base goes on through the other cell.
        let is_cut = halved.map(|halved| halved || *common >= 4);
        let wholes = &self.cell_pyramidal(oriented)?.lattices;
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
                .map(|lattices| self.keep_pair(lattices, *common))
                .collect()
        };
        let halves = &oriented.kind.halves[usize::from(is_cut[0]) + 2 * usize::from(is_cut[1]) - 1];
        Ok(halves.get_or_build(build)?)
    }

    /// The decomposition of labelled polytopes, or of one with its singular set. A Voronoi mesh has
    /// a type for nearly every pair, so once the cache is half full new ones are made in `spare`.
    pub fn polytope_pyramidal<'a>(
        &'a self,
        labels: &Labelling,

        spare: &'a mut Option<PyramidalDecomposition>,
    ) -> Result<&'a PyramidalDecomposition> {
        let build = || {
            Budget::check_headroom(1 << 20)?;
            PyramidalDecomposition::of_labels(labels)
        };
        if !self.budget.allows(0, Need::Optional) && self.polytope_types.get(&labels.key).is_none()
        {
            return Ok(spare.insert(build()?));
        }
        self.polytope_types.get_or_build(&labels.key, || {
            let made = build()?;
            let bytes = made.bytes() + size_of_val(&labels.key[..]);
            counted(&self.type_count, self.keep(bytes, "a decomposition", made))
        })
    }

    fn keep_pair(&self, lattices: [Lattice; 2], common: usize) -> Result<PyramidalDecomposition> {
        let made = PyramidalDecomposition::new(lattices, common, true)?;
        self.keep(made.bytes(), "a decomposition", made)
    }

    /// `None` where pairs that are not affine are always measured. What the cache has no room for is made
    /// anew, so that the rule is the same.
    #[inline]
    pub fn predictor(
        &self,
        oriented: &Oriented,
        target: &ErrorTarget,
    ) -> Result<Option<Arc<Predictor>>> {
        let kind = &oriented.kind;
        if let Some(known) = kind.predictor.get() {
            return Ok(known.clone());
        }
        Budget::check_headroom(1 << 20)?;
        let made = Predictor::new(
            &oriented.orientation.frames,
            &kind.layout,
            &kind.pieces,
            target,
            &self.rules,
        )
        .map(Arc::new);
        let (bytes, what) = (
            made.as_deref().map_or(0, Predictor::bytes),
            format_args!("sample lines"),
        );
        _ = kind.predictor.get_or_build(|| {
            self.budget
                .spend(bytes, Need::Optional, what, || Ok(made.clone()))
        });
        Ok(made)
    }

    /// The sample lines of a contact type, unless they are too large. What the cache has no room for is
    /// made in `spare`, so that the rule is the same.
    #[inline]
    pub fn type_lines<'a, const N: usize>(
        &self,
        estimator: &Estimator<'_, N>,
        kind: &'a ContactType,
        spare: &'a mut TypeLines,
        memory: &mut Measured,
    ) -> Result<Option<&'a TypeLines>> {
        let [least, most] = TYPE_LINES_BYTES;
        let fits = |bytes| bytes <= (self.budget.limit() / 4).clamp(least, most);
        let book = |bytes| {
            self.budget
                .spend(bytes, Need::Optional, format_args!("lines"), || Ok(()))
        };
        let build = || {
            let mut lines = TypeLines::default();
            let has_room = |bytes| fits(bytes) && book(bytes).is_ok();
            let is_made = estimator.sample_all(&kind.pieces, &mut lines, memory, has_room)?;
            Ok(is_made.then_some(lines))
        };
        Ok(match kind.lines.get_or_build(build)? {
            Some(lines) => Some(lines),
            None => estimator
                .sample_all(&kind.pieces, spare, memory, fits)?
                .then_some(spare),
        })
    }
}
