//! The terms of a product cell's map, and the inverse of a solid's by Newton's method.

use super::chart::{Warp, add_scaled};
use crate::contact::Frame;
use crate::decomposition::Local;
use crate::limits::MAX_CUBE_DIM;
use crate::polytope::hull::difference;
use crate::rule::Columns;
use crate::vector::{Eight, Lanes, Registers, vectorized};

/// The terms of more than one axis, by differences along each axis in turn. `vertex` takes a label.
pub fn warps<const N: usize>(
    frame: &Frame,
    vertex: impl Fn(usize) -> [f64; N],
) -> impl Iterator<Item = Warp<N>> {
    let mut terms = [[0.0; N]; 1 << MAX_CUBE_DIM];
    let all = || (0..frame.order.len()).map(|label| frame.steps(label) as usize);
    all()
        .enumerate()
        .for_each(|(label, axes)| terms[axes] = vertex(label));
    for bit in (0..frame.axes.len()).map(|axis| 1 << axis) {
        for axes in all().filter(|axes| axes & bit != 0) {
            terms[axes] = difference(&terms[axes], &terms[axes ^ bit]);
        }
    }
    let products = all().filter(|axes| axes.count_ones() > 1);
    products.map(move |axes| Warp {
        axes: axes as u8,
        vector: terms[axes],
    })
}

/// The map of a hexahedron or a prism with flat faces, in affine coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Multilinear {
    /// For each axis, the term of the other two; then that of all three.
    terms: [[f64; 3]; 4],
    /// The axis that is not in a prism's triangle.
    extrusion: Option<usize>,
}

type Vector<R> = [Lanes<R>; 3];

/// The two axes that follow one.
const OTHERS: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];

#[inline(always)]
fn determinant<R: Registers>(a: &Vector<R>, b: &Vector<R>, c: &Vector<R>) -> Lanes<R> {
    a[0] * (b[1] * c[2] - b[2] * c[1])
        + a[1] * (b[2] * c[0] - b[0] * c[2])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
}

impl Multilinear {
    /// From the affine coordinates of the vertices.
    pub fn new(frame: &Frame, locals: &[Local]) -> Self {
        let (mut terms, mut is_used) = ([[0.0; 3]; 4], [false; 4]);
        for warp in warps(frame, |label| std::array::from_fn(|c| locals[label][c])) {
            let term = warp.axes.trailing_ones() as usize;
            (terms[term], is_used[term]) = (warp.vector, true);
        }
        let extrusion = is_used.iter().position(|&is_used| !is_used);
        Self { terms, extrusion }
    }

    /// The reference points of these affine ones, and the Jacobian there.
    ///
    /// The image is convex, so from anywhere in the cell a short step along Newton's direction stays
    /// in it and comes closer. Whole steps are tried first, and nearly always do.
    #[inline(never)]
    pub fn invert(&self, place: Columns<'_>) -> ([Eight; 3], Eight) {
        const WHOLE: usize = 20;
        const SHORT: usize = 200;
        vectorized!(R => {
            let (mut u, mut jacobian) = ([Lanes::<R>::splat(0.4); 3], Lanes::one());
            for round in 0..WHOLE + SHORT + WHOLE {
                let is_short = (WHOLE..WHOLE + SHORT).contains(&round);
                let mut next;
                (next, jacobian) = self.step(&u, place, if is_short { 0.05 } else { 1.0 });
                self.confine(&mut next);
                let moved = (next[0] - u[0]).abs() + (next[1] - u[1]).abs() + (next[2] - u[2]).abs();
                u = next;
                // What is left is the square of that, times the map's curvature.
                if !is_short && moved.largest() < 1e-10 {
                    break;
                }
            }
            ([u[0].to_array(), u[1].to_array(), u[2].to_array()], jacobian.to_array())
        })
    }

    /// `u` after this part of Newton's step toward `place`, and the Jacobian before it.
    #[inline(always)]
    fn step<R: Registers>(
        &self,
        u: &Vector<R>,
        place: Columns<'_>,
        part: f64,
    ) -> (Vector<R>, Lanes<R>) {
        let (mut excess, mut tangents) = (*u, [[Lanes::<R>::zero(); 3]; 3]);
        add_scaled(&mut excess, u[0] * u[1] * u[2], &self.terms[3], 3);
        for (axis, [i, j]) in OTHERS.into_iter().enumerate() {
            excess[axis] -= place.get::<R>(axis);
            add_scaled(&mut excess, u[i] * u[j], &self.terms[axis], 3);
            tangents[axis][axis] = Lanes::one();
            add_scaled(&mut tangents[axis], u[i], &self.terms[j], 3);
            add_scaled(&mut tangents[axis], u[j], &self.terms[i], 3);
            add_scaled(&mut tangents[axis], u[i] * u[j], &self.terms[3], 3);
        }
        let jacobian = determinant(&tangents[0], &tangents[1], &tangents[2]);
        let (scale, mut next) = (Lanes::<R>::splat(part) / jacobian, *u);
        for (axis, [i, j]) in OTHERS.into_iter().enumerate() {
            next[axis] -= determinant(&excess, &tangents[i], &tangents[j]) * scale;
        }
        (next, jacobian)
    }

    /// Moves points into the reference cell.
    #[inline(always)]
    fn confine<R: Registers>(&self, u: &mut Vector<R>) {
        for c in 0..3 {
            u[c] = u[c].max(0.0).min(1.0);
        }
        if let Some(axis) = self.extrusion {
            let [i, j] = OTHERS[axis];
            let beyond = (u[i] + u[j] - 1.0).max(0.0) * 0.5;
            (u[i], u[j]) = (u[i] - beyond, u[j] - beyond);
        }
    }
}
