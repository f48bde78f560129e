//! Vectors of a fixed length, as plain arrays.

#[inline]
pub fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn difference<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|c| a[c] - b[c])
}

pub fn norm<const N: usize>(vector: &[f64; N]) -> f64 {
    dot(vector, vector).sqrt()
}

/// For three dimensions.
#[inline(always)]
pub fn cross<const N: usize>(a: &[f64; N], b: &[f64; N]) -> [f64; N] {
    let mut product = [0.0; N];
    for (c, i, j) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        product[c] = a[i] * b[j] - a[j] * b[i];
    }
    product
}

/// A power of two near the largest coordinate. In this unit no square overflows.
#[inline]
pub fn unit_for<'a>(coordinates: impl IntoIterator<Item = &'a f64>) -> f64 {
    let mut largest = f64::MIN_POSITIVE.to_bits();
    for c in coordinates {
        largest = largest.max(c.to_bits() & f64::INFINITY.to_bits());
    }
    f64::from_bits(largest)
}

/// A point, padded with zeros.
#[inline(always)]
pub fn embed<const N: usize>(coordinates: &[f64]) -> [f64; N] {
    std::array::from_fn(|c| coordinates.get(c).copied().unwrap_or(0.0))
}

/// The same in a unit of length.
pub fn in_unit<const N: usize>(coordinates: &[f64], unit: f64) -> [f64; N] {
    embed(coordinates).map(|c| c / unit)
}

/// The magnitude of a determinant, by elimination in place, since a matrix type would allocate.
pub fn abs_determinant<const N: usize>(rows: &mut [[f64; N]]) -> f64 {
    let mut product = 1.0;
    for c in 0..rows.len() {
        let larger = |&a: &usize, &b: &usize| rows[a][c].abs().total_cmp(&rows[b][c].abs());
        rows.swap(c, (c..rows.len()).max_by(larger).unwrap_or(c));
        let pivot = rows[c];
        product *= pivot[c].abs();
        if product == 0.0 {
            break;
        }
        for row in &mut rows[c + 1..] {
            let ratio = row[c] / pivot[c];
            row.iter_mut()
                .zip(pivot)
                .for_each(|(value, pivot)| *value -= ratio * pivot);
        }
    }
    product
}

/// A bijection whose values look random.
pub fn scramble(value: u64) -> u64 {
    // 2^64 over the golden ratio.
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let value = (value ^ value >> 31).wrapping_add(1).wrapping_mul(ODD);
    let value = (value ^ value >> 29).wrapping_mul(ODD);
    value ^ value >> 32
}

pub fn factorial(n: u8) -> f64 {
    (1..=n).map(f64::from).product()
}
