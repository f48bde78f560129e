//! Takes points from the coordinates of proxies to those of the maps.

use super::apex_curve::ApexCurve;
use crate::decomposition::{Difference, Layout};
use crate::element::Substitution;
use crate::error::Result;
use crate::rule::{Block, Columns, Sampler};
use crate::simd::{F64x8, Lanes, Registers, add_scaled, vectorized};

/// The stage between the sampler and the maps, for a pair in other than reference coordinates.
#[derive(Clone, Debug)]
pub struct PullBack {
    pub layout: Layout,
    /// They agree on the common face.
    pub sides: [Option<Substitution>; 2],
    /// The curved apex sets, from number one. They come before the substitutions.
    pub curves: Vec<ApexCurve>,
}

impl PullBack {
    pub fn new(layout: Layout, sides: [Option<Substitution>; 2]) -> Self {
        let curves = Vec::new();
        Self {
            layout,
            sides,
            curves,
        }
    }

    #[inline]
    pub fn moves_points(&self) -> bool {
        !self.curves.is_empty() || self.sides.iter().flatten().any(Substitution::moves_points)
    }

    /// That of a patch, given any column of a point of it.
    #[inline(always)]
    pub fn curve(&self, column: impl FnOnce(usize) -> f64) -> Option<&ApexCurve> {
        let number = (!self.curves.is_empty()).then(|| column(self.layout.columns() - 1) + 0.5)?;
        self.curves.get((number as usize).checked_sub(1)?)
    }

    /// [`Sampler::fill`], in the coordinates of the maps.
    #[inline]
    pub fn fill(
        this: Option<&Self>,
        sampler: &mut Sampler<'_>,
        (first, count): (u64, usize),
        block: &mut Block,
    ) -> Result<()> {
        sampler.fill(first, count, block)?;
        if let Some(this) = this.filter(|this| this.moves_points()) {
            block.vectors_mut().for_each(|vector| this.apply(vector));
        }
        Ok(())
    }

    /// Changes the columns of one vector of points, and its weights, which come last.
    #[inline(never)]
    pub fn apply(&self, vector: &mut [F64x8]) {
        let (weights, columns) = vector.split_last_mut().expect("a vector has weights");
        vectorized!(R => *weights = (self.change_columns::<R>(columns) * *weights).to_array());
    }

    /// Returns the Jacobian of the new columns over the old.
    #[inline(always)]
    fn change_columns<R: Registers>(&self, columns: &mut [F64x8]) -> Lanes<R> {
        let (layout, shared) = (&self.layout, self.layout.shared);
        let (mut jacobian, mut apart) = (Lanes::<R>::one(), [Lanes::<R>::zero(); 3]);
        if let Some(curve) = self.curve(|c| columns[c][0]) {
            jacobian = curve.bend(layout, columns);
        }
        for c in 0..shared {
            apart[c] = Lanes::new(columns[layout.difference() + c]);
        }
        if let (3, Some(Substitution::Lifted(_, lift))) = (shared, &self.sides[0]) {
            let starts = [0, layout.start(1), layout.difference()];
            let places = starts.map(|start| Columns(columns).from(start));
            let change = Lanes::new(lift.with_change(places)[1]);
            add_scaled(&mut apart, change, &lift.normal, 3);
        }
        let mut on_face = [[Lanes::<R>::zero(); 3]; 2];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let (start, mut shift) = (layout.start(side), [Lanes::<R>::zero(); 3]);
            let place = Columns(columns).from(start);
            // The shift vanishes on the common face, so it does not cancel near it.
            let point = match &self.sides[side] {
                Some(Substitution::Proxy(map)) => {
                    let u = map.invert::<R>(place);
                    jacobian = jacobian / map.jacobian(&u);
                    if shared > 0 {
                        shift = map.terms_beyond(shared, &u);
                    }
                    u
                }
                Some(Substitution::Lifted(_, lift)) => {
                    let [height, stretch] = lift.with_jacobian(place);
                    let mut point = [place.get::<R>(0), place.get::<R>(1), place.get::<R>(2)];
                    add_scaled(&mut point, Lanes::new(height), &lift.normal, 3);
                    if shared < 3 {
                        add_scaled(&mut shift, Lanes::new(height) * -1.0, &lift.normal, 3);
                    }
                    jacobian *= stretch;
                    point
                }
                _ => continue,
            };
            if let (Difference::Anchored, Some(Substitution::Proxy(map))) =
                (layout.apart, &self.sides[side])
            {
                let steps = layout.difference() + start;
                let (to, step) = (
                    map.padded::<R>(place),
                    map.padded(Columns(columns).from(steps)),
                );
                let anchor = [
                    (to[0] - step[0]).to_array(),
                    (to[1] - step[1]).to_array(),
                    (to[2] - step[2]).to_array(),
                ];
                let step = map.difference(&[point, map.invert(Columns(&anchor))], &step);
                for c in 0..layout.dims[side] {
                    columns[steps + c] = step[c].to_array();
                }
            }
            for c in 0..layout.dims[side] {
                columns[start + c] = point[c].to_array();
            }
            for c in 0..shared {
                (on_face[side][c], apart[c]) = (point[c], apart[c] - shift[c] * sign);
            }
        }
        if let [Some(Substitution::Proxy(map)), Some(Substitution::Proxy(_))] = &self.sides
            && shared > 1
        {
            apart = map.difference(&on_face, &apart);
        }
        for c in 0..shared {
            columns[layout.difference() + c] = apart[c].to_array();
        }
        jacobian
    }
}
