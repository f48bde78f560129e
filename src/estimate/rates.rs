//! What is kept of the sample lines of a factor: the closest, and how typical that is of the others.
//!
//! If x - y runs from a to b along a line, the zeros of |x - y|² lie on the Bernstein ellipse whose
//! semi-major axis is (|a| + |b|) / |a - b|. The inverse of that is its eccentricity: 0 where
//! the kernel is constant, and 1 where it is singular.

use super::order::{ErrorTarget, Rates, fourth_power};
use crate::simd::{Arithmetic, Lanes};

/// A vector of lines.
pub struct Segments<R> {
    /// The square of the eccentricity.
    pub square: Lanes<R>,
    /// |x - y| at the two ends.
    pub distances: [Lanes<R>; 2],
    /// The inverse of their sum.
    pub inverse: Lanes<R>,
    /// The square of the length of the path of x - y.
    pub length: Lanes<R>,
}

impl<R: Arithmetic> Segments<R> {
    /// From |a|, |b| and the square of |a - b|. `tiny` keeps an intersection from dividing by zero.
    #[inline(always)]
    pub fn new(distances: [Lanes<R>; 2], length: Lanes<R>, tiny: f64) -> Self {
        let inverse = Lanes::<R>::one() / (distances[0] + distances[1] + tiny);
        Self {
            square: length * inverse * inverse,
            distances,
            inverse,
            length,
        }
    }
}

/// Maxima and weighted sums over lines, in each lane.
#[derive(Clone, Copy)]
pub struct LineStats<R> {
    /// The square of the eccentricity, and with waves that of the path.
    pub most: [Lanes<R>; 2],
    /// The error, the same weighted by the kernel, the kernel, and the error from waves.
    pub sums: [Lanes<R>; 4],
}

impl<R: Arithmetic> LineStats<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            most: [Lanes::zero(); 2],
            sums: [Lanes::zero(); 4],
        }
    }

    /// The kernel is taken relative to its value at half of `extent`.
    #[inline(always)]
    pub fn add(
        &mut self,
        target: &ErrorTarget,
        segments: &Segments<R>,
        weights: Lanes<R>,
        extent: f64,
    ) {
        let kernel = (segments.inverse * extent).powi(target.power);
        let share = weights * error_at_degree_seven(segments.square);
        self.most[0] = self.most[0].max(segments.square);
        self.sums[0] += share;
        self.sums[1] += share * kernel;
        self.sums[2] += weights * kernel;
    }

    /// The same for straight lines in units of `extent`, from the inverse of the sum of their ends'
    /// distances and the square of their length. Its operations are fused.
    #[inline(always)]
    pub fn add_straight(&mut self, power: u8, inverse: Lanes<R>, length: Lanes<R>, weight: f64) {
        let (square, kernel) = (length * inverse * inverse, inverse.powi(power) * weight);
        let [a, b, c] = RATE;
        let error = fourth_power(
            square
                .mul_add(c, b)
                .mul_add(square, a)
                .mul_add(square, LEAST_SQUARE),
        );
        self.most[0] = self.most[0].max(square);
        self.sums[0] = error.mul_add(weight, self.sums[0]);
        self.sums[1] = error.mul_add(kernel, self.sums[1]);
        self.sums[2] += kernel;
    }

    /// `is_singular` is one on lines along which |x - y| runs up from zero.
    #[inline(always)]
    pub fn add_waves(
        &mut self,
        segments: &Segments<R>,
        weights: Lanes<R>,
        is_singular: Lanes<R>,
        per_extent: f64,
    ) {
        let [a, b] = segments.distances;
        let path = (a.max(b) * is_singular + segments.length.sqrt()) * per_extent;
        self.most[1] = self.most[1].max(path * path);
        // With the kernel in the rule's weight, the error is a Bessel function, which is less than
        // half its bound.
        let weights = weights * (Lanes::<R>::one() - is_singular * 0.5);
        self.sums[3] += weights * fourth_power((path * path).max(LEAST_SQUARE));
    }

    /// For statistics with a factor in each lane, whose paths are in units of `extent`.
    #[inline(always)]
    pub fn rates(&self, target: &ErrorTarget, extent: f64) -> Rates<R> {
        let ([closest, longest], [plain_error, error, kernel, wave_error]) = (self.most, self.sums);
        let mean_error = (error / (kernel + 1e-30)).max(plain_error);
        let share = mean_error / error_at_degree_seven(closest);
        let mut rates = Rates {
            square: closest,
            share,
            phase: longest,
            wave_share: share,
        };
        if target.wavenumber > 0.0 {
            rates.phase = longest.sqrt() * (0.5 * target.wavenumber * extent);
            rates.wave_share = wave_error / fourth_power(longest.max(LEAST_SQUARE));
        }
        rates
    }
}

/// Smaller squares count as this, so that their fourth powers fit single precision.
const LEAST_SQUARE: f64 = 1e-7;

/// The square of the rate is roughly proportional to the polynomial in that of the eccentricity with
/// these coefficients, from the first power on.
const RATE: [f64; 3] = [1.0, 0.5, 0.6];

/// Proportional to the eighth power of the rate, roughly, given the square of the eccentricity.
#[inline(always)]
fn error_at_degree_seven<R: Arithmetic>(square: Lanes<R>) -> Lanes<R> {
    fourth_power(square * (square * (square * RATE[2] + RATE[1]) + RATE[0]) + LEAST_SQUARE)
}
