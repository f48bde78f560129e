//! The *bubble* of a curved element: what its map adds to the multilinear one through its vertices.

use super::distortion::Distortion;
use crate::contact::Frame;
use crate::limits::{MAX_GEOMETRY_DEGREES, MAX_MAP_DEGREE};
use crate::numeric::{dot, norm};
use crate::polytope::Convention;
use crate::rule::Columns;
use crate::simd::{F64x8, LANES, Lanes, Registers, add_scaled, vectorized};
use std::sync::Arc;

/// The degree in each coordinate.
pub type Exponents = [u8; 3];

/// Three coordinates, with a point in each lane.
pub type Triple = [F64x8; 3];

/// A sum of products of Chebyshev polynomials in the coordinates of the Basix cell.
#[derive(Debug)]
pub struct Bubble {
    /// Sorted, the first exponent changing fastest. With a term, all of lower degrees are there.
    pub terms: Vec<(Exponents, [f64; 3])>,
    /// Its greatest length on the cell.
    pub size: f64,
    /// How far it may be from the caller's map.
    pub residual: f64,
    pub distortion: Distortion,
    /// The same without the terms that the scheme's tolerance does not see, with bounds on those and on
    /// their slope.
    pub short: Option<(Arc<Bubble>, [f64; 2])>,
    /// The polynomials along each axis, and the terms in each run along the first.
    counts: [usize; 3],
    rows: Vec<u8>,
}

/// Writes the first Chebyshev polynomials at a point of [0, 1], each with its change over `reach` times a
/// step, divided by `reach`.
#[inline(always)]
fn chebyshev<R: Registers>(from: F64x8, step: F64x8, reach: f64, table: &mut [[F64x8; 2]]) {
    let (t, step) = (
        Lanes::<R>::new(from).mul_add(2.0, -1.0),
        Lanes::<R>::new(step) * 2.0,
    );
    let twice = [t + t, step.mul_add(reach, t) * 2.0, step + step];
    let (mut values, mut changes) = ([Lanes::<R>::one(), t], [Lanes::<R>::zero(), step]);
    for entry in table {
        *entry = [values[0].to_array(), changes[0].to_array()];
        changes = [
            twice[1].mul_add(changes[0], twice[2] * values[0] - changes[1]),
            changes[0],
        ];
        values = [twice[0] * values[0] - values[1], values[0]];
    }
}

/// Adds the terms with one polynomial of `AXIS`, given the value and the changes of their other factors.
#[inline(always)]
fn extend<R: Registers, const AXIS: usize>(
    sums: &mut [Triple; 4],
    inner: &[[Lanes<R>; 3]; 3],
    reach: f64,
    [value, change]: &[F64x8; 2],
) {
    for c in 0..3 {
        let mut end = inner[0][c];
        sums[0][c] = end.mul_add(*value, sums[0][c]).to_array();
        for before in 1..=AXIS {
            sums[before][c] = inner[before][c].mul_add(*value, sums[before][c]).to_array();
            end = inner[before][c].mul_add(reach, end);
        }
        sums[AXIS + 1][c] = end.mul_add(*change, sums[AXIS + 1][c]).to_array();
    }
}

impl Bubble {
    /// Its size, residual and distortion are not yet set.
    pub fn new(terms: Vec<(Exponents, [f64; 3])>) -> Self {
        let counts = [0, 1, 2].map(|axis| {
            terms
                .iter()
                .map(|term| usize::from(term.0[axis]) + 1)
                .max()
                .unwrap_or(1)
        });
        let rows = terms
            .chunk_by(|a, b| a.0[1..] == b.0[1..])
            .map(|row| row.len() as u8)
            .collect();
        Self {
            terms,
            size: 0.0,
            residual: 0.0,
            distortion: Distortion::default(),
            short: None,
            counts,
            rows,
        }
    }

    /// Adds to `parts` its value at `from`, and what it gains as each coordinate in turn moves by `reach` times its
    /// step, over `reach`. With a reach of zero those are derivatives. Nothing cancels in them.
    #[inline(never)]
    pub fn expand(&self, from: &Triple, step: &Triple, reach: f64, parts: &mut [Triple; 4]) {
        // The tables are cleared at each call, so the commonest degrees get short ones.
        match self.counts[0].max(self.counts[1]).max(self.counts[2]) {
            ..=3 => self.sum::<3>(from, step, reach, parts),
            4..=9 => self.sum::<9>(from, step, reach, parts),
            _ => self.sum::<{ MAX_MAP_DEGREE + 1 }>(from, step, reach, parts),
        }
    }

    #[inline(never)]
    fn sum<const MOST: usize>(
        &self,
        from: &Triple,
        step: &Triple,
        reach: f64,
        parts: &mut [Triple; 4],
    ) {
        vectorized!(R => {
                    let (mut first, mut second) = ([[[0.0; LANES]; 2]; MOST], [[[0.0; LANES]; 2]; MOST]);
                    let mut third = None;
                    chebyshev::<R>(from[0], step[0], reach, &mut first[..self.counts[0]]);
                    chebyshev::<R>(from[1], step[1], reach, &mut second[..self.counts[1]]);
                    let mut terms = &self.terms[..];

                    if self.counts[2] > 1 {
        let third = third.insert([[[0.0; LANES]; 2]; MAX_GEOMETRY_DEGREES[1] as usize + 1]);
        chebyshev::<R>(from[2], step[2], reach, &mut third[..self.counts[2]]);
                    }
                    for &len in &self.rows {
                        let (row, mut line) = (terms.split_off(..usize::from(len)).unwrap_or_default(), [[Lanes::<R>::zero(); 3]; 3]);
                        for ((_, vector), &[value, change]) in row.iter().zip(&first) {
                            for c in 0..3 {
                                line[0][c] = Lanes::<R>::new(value).mul_add(vector[c], line[0][c]);
                                line[1][c] = Lanes::<R>::new(change).mul_add(vector[c], line[1][c]);
                            }
                        }
                        let [_, j, k] = row[0].0.map(usize::from);
                        let Some(third) = &third else { extend::<R, 1>(parts, &line, reach, &second[j]); continue; };
                        let [value, change] = second[j];
                        for c in 0..3 {
                            line[2][c] = line[1][c].mul_add(reach, line[0][c]) * change;
                            (line[0][c], line[1][c]) = (line[0][c] * value, line[1][c] * value);
                        }
                        extend::<R, 2>(parts, &line, reach, &third[k]);
                    }
                })
    }

    /// Its value, and its derivative along each axis.
    #[inline(always)]
    pub fn with_tangents(&self, point: &Triple) -> [Triple; 4] {
        let mut parts = [[[0.0; LANES]; 3]; 4];
        self.expand(point, &[[1.0; LANES]; 3], 0.0, &mut parts);
        parts
    }

    /// Sets `short`, if it can lose terms with a slope of up to `most`.
    pub fn shorten(&mut self, most: f64) {
        let total = |exponents: &Exponents| exponents.iter().sum::<u8>();
        let degree = (2..=u8::MAX)
            .find(|&degree| self.slope(|term| total(term) > degree) <= most)
            .unwrap_or(u8::MAX);
        let (kept, lost): (_, Vec<(Exponents, [f64; 3])>) =
            self.terms.iter().partition(|term| total(&term.0) <= degree);
        if !lost.is_empty() {
            let bounds = [
                lost.iter().map(|term| norm(&term.1)).sum(),
                self.slope(|term| total(term) > degree),
            ];
            let short = Self {
                size: self.size,
                residual: self.residual,
                distortion: self.distortion,
                ..Self::new(kept)
            };
            self.short = Some((Arc::new(short), bounds));
        }
    }

    /// A bound on its part along a unit vector.
    pub fn height(&self, normal: &[f64; 3]) -> f64 {
        let heights = self
            .terms
            .iter()
            .map(|(_, vector)| dot(vector, normal).abs());
        heights.sum()
    }

    /// A bound on the derivatives of the terms for which `counts`.
    pub fn slope(&self, counts: impl Fn(&Exponents) -> bool) -> f64 {
        let slope = |(exponents, vector): &(Exponents, [f64; 3])| {
            let squares: f64 = exponents.iter().map(|&n| f64::from(n).powi(2)).sum();
            2.0 * squares * norm(vector)
        };
        self.terms
            .iter()
            .filter(|term| counts(&term.0))
            .map(slope)
            .sum()
    }
}

/// A bubble in the coordinates of a frame.
#[derive(Clone, Debug)]
pub struct PlacedBubble {
    pub bubble: Arc<Bubble>,
    dim: usize,
    /// The frame's origin and its axes, on the Basix cell.
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
}

impl PlacedBubble {
    pub fn new(bubble: &Arc<Bubble>, frame: &Frame, convention: Convention) -> Self {
        let corner = |label: u8| {
            frame
                .cell
                .corner(convention, frame.order[usize::from(label)].into())
        };
        let (origin, mut axes) = (corner(0), [[0.0; 3]; 3]);
        for (axis, &end) in axes.iter_mut().zip(&frame.axes) {
            *axis = [0, 1, 2].map(|c| f64::from(corner(end)[c] - origin[c]));
        }
        Self {
            bubble: bubble.clone(),
            dim: frame.axes.len(),
            origin: [0, 1, 2].map(|c| origin[c].into()),
            axes,
        }
    }

    /// Points on the Basix cell if `origins` is one, and steps there if it is zero.
    #[inline(always)]
    fn on_cell<R: Registers>(&self, place: Columns<'_>, origins: f64) -> Triple {
        let mut point = [Lanes::<R>::zero(); 3];
        add_scaled(&mut point, Lanes::splat(origins), &self.origin, 3);
        for axis in 0..self.dim {
            add_scaled(&mut point, place.get(axis), &self.axes[axis], 3);
        }
        [
            point[0].to_array(),
            point[1].to_array(),
            point[2].to_array(),
        ]
    }

    #[inline(always)]
    pub fn with_tangents<R: Registers>(&self, place: Columns<'_>) -> [Triple; 4] {
        self.bubble.with_tangents(&self.on_cell::<R>(place, 1.0))
    }

    /// Adds the derivative along an axis of the frame, given [`Self::with_tangents`].
    #[inline(always)]
    pub fn add_tangent<R: Registers>(
        &self,
        axis: usize,
        parts: &[Triple; 4],
        sum: &mut [Lanes<R>],
    ) {
        for (part, &share) in parts[1..=self.dim].iter().zip(&self.axes[axis]) {
            for c in 0..3 {
                sum[c] += Lanes::<R>::new(part[c]) * share;
            }
        }
    }

    /// Adds `sign` times what it gains over a step, and `share` times its value before that.
    #[inline(always)]
    pub fn add_change<R: Registers>(
        &self,
        [from, step]: [Columns<'_>; 2],
        (sign, share): (f64, Lanes<R>),
        sum: &mut [Lanes<R>],
    ) {
        let (from, step) = (self.on_cell::<R>(from, 1.0), self.on_cell::<R>(step, 0.0));
        let mut parts = [[[0.0; LANES]; 3]; 4];
        self.bubble.expand(&from, &step, 1.0, &mut parts);
        let [value, a, b, d] = &parts;
        for c in 0..3 {
            sum[c] += (Lanes::<R>::new(a[c]) + b[c] + d[c] + share * value[c]) * sign;
        }
    }
}
