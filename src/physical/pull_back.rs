//! Takes points from the coordinates of [outlines](super::outline) to those of the reference cells.

use super::multilinear::Multilinear;
use crate::decomposition::Layout;
use crate::rule::{Block, Columns};
use crate::vector::{Baseline, Eight, Lanes};

/// The stage between the sampler and the charts, for a pair that is integrated over outlines.
#[derive(Clone, Debug)]
pub struct PullBack {
    pub layout: Layout,
    /// The map of each element that has an outline. They agree on the common face.
    pub sides: [Option<Multilinear>; 2],
}

impl PullBack {
    /// Changes the columns of a block, and its weights.
    #[inline(never)]
    pub fn apply(&self, block: &mut Block) {
        for vector in block.vectors_mut() {
            let (weights, columns) = vector.split_last_mut().expect("a block has weights");
            *weights = (Lanes::<Baseline>::new(*weights) / self.change_columns(columns)).to_array();
        }
    }

    /// Changes the columns of one vector of points. Returns the Jacobian of the old ones over the new.
    pub fn change_columns(&self, columns: &mut [Eight]) -> Lanes {
        let (layout, shared) = (&self.layout, self.layout.shared);
        let (mut jacobian, mut apart) = (Lanes::one(), [Lanes::zero(); 3]);
        (0..shared).for_each(|c| apart[c] = Lanes::new(columns[layout.difference() + c]));
        let mut on_face = [[Lanes::zero(); 3]; 2];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let Some(map) = &self.sides[side] else {
                continue;
            };
            let start = layout.start(side);
            let u = map.invert(Columns(columns).from(start));
            (0..layout.dims[side]).for_each(|c| columns[start + c] = u[c].to_array());
            jacobian *= map.jacobian(&u);
            // These vanish on the common face, so they do not cancel near it.
            let others = map.terms_beyond(shared, &u);
            for c in 0..shared {
                (on_face[side][c], apart[c]) = (u[c], apart[c] - others[c] * sign);
            }
        }
        if let [Some(map), Some(_)] = &self.sides
            && shared > 1
        {
            apart = map.difference(&on_face, &apart);
        }
        (0..shared).for_each(|c| columns[layout.difference() + c] = apart[c].to_array());
        jacobian
    }
}
