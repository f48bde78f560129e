//! The inverse maps of cells with flat faces.

use super::terms::{Height, multilinear_terms};
use crate::contact::Frame;
use crate::numeric::dot;
use crate::polytope::Local;
use crate::rule::Columns;
use crate::simd::{F64x8, Lanes, Registers, add_scaled, vectorized};

/// p = u + vector w, with w = u_a u_b / height(u).
#[derive(Clone, Copy, Debug)]
pub struct BilinearMap {
    pub axes: [usize; 2],
    pub vector: [f64; 3],
    pub height: Option<Height>,
}

impl BilinearMap {
    /// That of a pyramid whose vertices are at `locals`.
    pub fn of_pyramid(frame: &Frame, locals: &[Local], height: Option<Height>) -> Self {
        let label = frame.label_off_axes();
        let (axes, corner) = (frame.steps(label), frame.coordinates[label]);
        Self {
            axes: [axes.trailing_zeros() as usize, axes.ilog2() as usize],
            vector: std::array::from_fn(|c| locals[label][c] - f64::from(corner[c])),
            height,
        }
    }

    /// u at some points p. w is the lesser root of a quadratic.
    #[inline(always)]
    pub fn invert<R: Registers>(&self, mut p: [Lanes<R>; 3]) -> [Lanes<R>; 3] {
        let ([a, b], vector) = (self.axes, self.vector);
        let place = [p[0].to_array(), p[1].to_array(), p[2].to_array()];
        let (height, rise) = match &self.height {
            Some(h) => (h.at(Columns(&place)), dot(&h.slopes, &vector)),
            None => (Lanes::one(), 0.0),
        };
        let (middle, product) = (height + p[b] * vector[a] + p[a] * vector[b], p[a] * p[b]);
        let discriminant = middle * middle - product * (4.0 * (vector[a] * vector[b] + rise));
        let w = product * 2.0 / (middle + discriminant.max(0.0).sqrt()).max(f64::MIN_POSITIVE);
        add_scaled(&mut p, w * -1.0, &vector, 3);
        p
    }
}

/// The map of a quadrilateral, a hexahedron or a prism with flat faces, in affine coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Multilinear {
    /// For each axis, the term of the other two; then that of all three.
    terms: [[f64; 3]; 4],
    /// The axis that is not in a prism's triangle.
    extrusion: Option<usize>,
    dim: usize,
    /// The same map, if it has only one term, and that of two axes.
    bilinear: Option<BilinearMap>,
}

type Vector<R> = [Lanes<R>; 3];

/// The two axes that follow one.
const OTHERS: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];

/// The solution of a system with these columns, by Cramer's rule.
#[inline(always)]
fn solve<R: Registers>(columns: &[Vector<R>; 3], right: &Vector<R>) -> Vector<R> {
    let scale = Lanes::<R>::one() / determinant(&columns[0], &columns[1], &columns[2]);
    let mut solution = *right;
    for (axis, [i, j]) in OTHERS.into_iter().enumerate() {
        solution[axis] = determinant(right, &columns[i], &columns[j]) * scale;
    }
    solution
}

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
        for product in multilinear_terms(frame, |label| std::array::from_fn(|c| locals[label][c])) {
            let term = product.axes.trailing_ones() as usize;
            (terms[term], is_used[term]) = (product.vector, true);
        }
        let extrusion = is_used.iter().position(|&is_used| !is_used);
        let mut present = (0..4).filter(|&term| terms[term] != [0.0; 3]);
        let only = present.next().unwrap_or(2);
        let bilinear = (only < 3 && present.next().is_none()).then(|| BilinearMap {
            axes: OTHERS[only],
            vector: terms[only],
            height: None,
        });
        Self {
            bilinear,
            terms,
            extrusion,
            dim: frame.axes.len(),
        }
    }

    /// The cell's columns of some points, and zeros.
    #[inline(always)]
    pub fn padded<R: Registers>(&self, place: Columns<'_>) -> Vector<R> {
        match self.dim {
            3 => [place.get(0), place.get(1), place.get(2)],
            _ => [place.get(0), place.get(1), Lanes::zero()],
        }
    }

    /// The reference points of these affine ones.
    #[inline(always)]
    pub fn invert<R: Registers>(&self, place: Columns<'_>) -> Vector<R> {
        match &self.bilinear {
            Some(bilinear) => bilinear.invert(self.padded(place)),
            None => {
                let u = self.invert_by_newton(place);
                [Lanes::new(u[0]), Lanes::new(u[1]), Lanes::new(u[2])]
            }
        }
    }

    /// The image is convex, so from anywhere in the cell a short step along Newton's direction stays
    /// in it and comes closer. Whole steps are tried first, and nearly always do.
    #[inline(never)]
    fn invert_by_newton(&self, place: Columns<'_>) -> [F64x8; 3] {
        const WHOLE: usize = 20;
        const SHORT: usize = 200;
        vectorized!(R => {
            let mut u = [Lanes::<R>::splat(0.4); 3];
            for round in 0..WHOLE + SHORT + WHOLE {
                let is_short = (WHOLE..WHOLE + SHORT).contains(&round);
                let mut next = self.step(&u, place, if is_short { 0.05 } else { 1.0 });
                self.confine(&mut next);
                let moved = (next[0] - u[0]).abs() + (next[1] - u[1]).abs() + (next[2] - u[2]).abs();
                u = next;
                // What is left is the square of that, times the map's curvature.
                if !is_short && moved.largest() < 1e-10 {
                    break;
                }
            }
            [u[0].to_array(), u[1].to_array(), u[2].to_array()]
        })
    }

    /// Whether the Jacobian is positive at all vertices, which makes a cell with flat faces convex.
    pub fn is_valid(&self, frame: &Frame) -> bool {
        frame.coordinates.iter().all(|corner| {
            let u = [0, 1, 2].map(|c| <Lanes>::splat(corner[c].into()));
            self.jacobian(&u).largest() > 0.0
        })
    }

    #[inline(always)]
    pub fn jacobian<R: Registers>(&self, u: &Vector<R>) -> Lanes<R> {
        let [a, b, c] = self.expand(u).1;
        determinant(&a, &b, &c)
    }

    /// The sum of the product terms that are not within the first `axes`.
    #[inline(always)]
    pub fn terms_beyond<R: Registers>(&self, axes: usize, u: &Vector<R>) -> Vector<R> {
        let mut others = *self;
        match axes {
            ..2 => {}
            2 => others.terms[2] = [0.0; 3],
            _ => others.terms = [[0.0; 3]; 4],
        }
        others.expand(u).0
    }

    /// The difference of two reference points, to as many digits as that of their images, `apart`.
    #[inline(always)]
    pub fn difference<R: Registers>(
        &self,
        [x, y]: &[Vector<R>; 2],
        apart: &Vector<R>,
    ) -> Vector<R> {
        // But for the cubic term, the derivative at the middle gives it exactly.
        let cubic = (x[0] - y[0]) * (x[1] - y[1]) * (x[2] - y[2]) * 0.25;
        let (mut middle, mut rest) = (*x, *apart);
        for c in 0..3 {
            middle[c] = (x[c] + y[c]) * 0.5;
            rest[c] -= cubic * self.terms[3][c];
        }
        solve(&self.expand(&middle).1, &rest)
    }

    /// What the map adds to `u`, and its derivatives.
    #[inline(always)]
    fn expand<R: Registers>(&self, u: &Vector<R>) -> (Vector<R>, [Vector<R>; 3]) {
        let (mut shift, mut tangents) = ([Lanes::<R>::zero(); 3], [[Lanes::<R>::zero(); 3]; 3]);
        add_scaled(&mut shift, u[0] * u[1] * u[2], &self.terms[3], 3);
        for (axis, [i, j]) in OTHERS.into_iter().enumerate() {
            add_scaled(&mut shift, u[i] * u[j], &self.terms[axis], 3);
            tangents[axis][axis] = Lanes::one();
            add_scaled(&mut tangents[axis], u[i], &self.terms[j], 3);
            add_scaled(&mut tangents[axis], u[j], &self.terms[i], 3);
            add_scaled(&mut tangents[axis], u[i] * u[j], &self.terms[3], 3);
        }
        (shift, tangents)
    }

    /// `u` after this part of Newton's step toward `place`.
    #[inline(always)]
    fn step<R: Registers>(&self, u: &Vector<R>, place: Columns<'_>, part: f64) -> Vector<R> {
        let (mut excess, tangents) = self.expand(u);
        for c in 0..3 {
            excess[c] += u[c] - place.get::<R>(c);
        }
        let step = solve(&tangents, &excess);
        let [a, b, c] = [step[0] * part, step[1] * part, step[2] * part];
        [u[0] - a, u[1] - b, u[2] - c]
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
