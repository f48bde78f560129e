//! How coarsely coordinates were rounded, judged from the numbers alone.

use crate::tuning::{CUT_OFF_DIGITS, CUT_OFF_WITNESSES, FEW_BITS, FEWEST_DIGITS};
use std::fmt::{LowerExp, Write};

/// A double keeps any decimal of this many digits. One that needs more was never printed shorter.
const DOUBLE_DIGITS: i32 = f64::DIGITS as i32;
/// A single that needs more digits than this was not read from a shorter decimal.
const SINGLE_DIGITS: i32 = f32::DIGITS as i32 + 1;

/// The most that rounding may have moved any one of these coordinates: to single precision, to the
/// digits or decimals that they were printed with, to both in either order, or else to doubles.
///
/// It is a bound, not a proof of rounding: 0, 1 and 0.5 look as they would with six digits.
/// Numbers that are not finite are passed over.
pub fn resolution(coordinates: &[f64]) -> f64 {
    let finite = coordinates.iter().filter(|c| c.is_finite() && **c != 0.0);
    let sizes = finite.map(|c| c.abs());
    let largest = sizes.clone().fold(0.0, f64::max);
    let of_doubles = 0.5 * f64::EPSILON * largest;
    let of_singles = 0.5 * f64::from(f32::EPSILON) * largest;
    let off_single = |size: f64| (size - f64::from(size as f32)).abs();
    let exactly_single = sizes.clone().all(|size| off_single(size) == 0.0);
    let decimal = |size: f64| match exactly_single {
        true => Decimal::shortest(size as f32),
        false => Decimal::shortest(size),
    };

    let (mut digits, mut exponent, mut single) = (0, i32::MIN, true);
    for size in sizes.clone() {
        let own = decimal(size);
        (digits, exponent) = (digits.max(own.digits), exponent.max(own.exponent));
        single = single && off_single(size) <= own.half_unit() + f64::EPSILON * size;
        if exactly_single && digits > SINGLE_DIGITS {
            return of_singles;
        }
        if !single && digits > DOUBLE_DIGITS {
            return of_doubles;
        }
    }
    if digits == 0 {
        return 0.0;
    }
    let is_witness = |size: &f64| decimal(*size).digits == digits && !is_binary_fraction(*size);
    let cut_off = || has_distinct(sizes.clone().filter(is_witness), CUT_OFF_WITNESSES);
    if digits < FEWEST_DIGITS && !(digits >= CUT_OFF_DIGITS && cut_off()) {
        digits = FEWEST_DIGITS;
    }
    // With a fixed number of decimals too, the largest number has the most digits.
    let printed = Decimal { digits, exponent }.half_unit();
    match single {
        // The shortest decimal of a single may be further from it than the longest one's last digit.
        true => of_singles + sizes.map(off_single).fold(printed, f64::max),
        false => of_doubles + printed,
    }
}

/// Whether any of the numbers is long enough to have been rounded, unlike 0, 0.3 and 1e-5.
pub fn has_long_number(coordinates: &[f64]) -> bool {
    let sizes = coordinates.iter().map(|c| c.abs());
    sizes
        .filter(|&size| size.is_finite() && !is_binary_fraction(size))
        .any(|size| Decimal::shortest(size).digits >= CUT_OFF_DIGITS)
}

/// Numbers such as 0.3125 and 1024 have many digits but few bits, and were not cut off.
fn is_binary_fraction(size: f64) -> bool {
    size.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - FEW_BITS
}

/// The [`resolution`] of two lists together if several of their numbers were cut off, and else zero.
/// One long number, as in 0.999999, may well be meant.
pub fn evident_resolution(lists: [&[f64]; 2]) -> f64 {
    let all = lists.concat();
    let sizes = all.iter().map(|c| c.abs());
    let long = sizes.filter(|&size| {
        !is_binary_fraction(size) && Decimal::shortest(size).digits >= CUT_OFF_DIGITS
    });
    if has_distinct(long, CUT_OFF_WITNESSES) {
        resolution(&all)
    } else {
        0.0
    }
}

/// Whether at least `count` of some positive numbers differ.
fn has_distinct(sizes: impl Iterator<Item = f64> + Clone, count: usize) -> bool {
    let next = |last: f64, _| sizes.clone().filter(|&size| size > last).reduce(f64::min);
    (0..count).try_fold(0.0, next).is_some()
}

/// The form of a positive decimal: its significant digits, and the power of ten of the first.
#[derive(Default)]
struct Decimal {
    digits: i32,
    exponent: i32,
}

impl Decimal {
    /// The shortest that reads back as this number.
    fn shortest(size: impl LowerExp) -> Self {
        let mut reader = Reader::default();
        // The reader never fails.
        let _ = write!(reader, "{size:e}");
        reader.decimal
    }

    /// Half a unit of the last digit.
    fn half_unit(&self) -> f64 {
        let last = self.exponent - self.digits + 1;
        // In two factors, since a power of ten below 1e-308 would come out as zero.
        0.5 * 10f64.powi(last / 2) * 10f64.powi(last - last / 2)
    }
}

/// Takes in a number such as `1.25e-3` as it is printed, so that no text need be stored.
#[derive(Default)]
struct Reader {
    decimal: Decimal,
    /// That of the exponent, and zero before it.
    sign: i32,
}

impl Write for Reader {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        let Decimal { digits, exponent } = &mut self.decimal;
        for byte in text.bytes() {
            match byte {
                b'e' => self.sign = 1,
                b'-' => self.sign = -1,
                b'.' => {}
                _ if self.sign == 0 => *digits += 1,
                _ => *exponent = 10 * *exponent + self.sign * i32::from(byte - b'0'),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::resolution;
    use fastrand::Rng;

    fn read(text: String) -> f64 {
        text.parse().unwrap()
    }

    fn single(value: f64) -> f64 {
        f64::from(value as f32)
    }

    #[test]
    fn bounds_each_kind_of_rounding_closely() {
        let kinds: [fn(f64) -> f64; 11] = [
            single,
            |c| read(format!("{c:.3e}")),
            |c| read(format!("{c:.5e}")),
            |c| read(format!("{c:.11e}")),
            |c| read(format!("{c:.6}")),
            |c| read(format!("{c:.9}")),
            |c| read(format!("{}", c as f32)),
            |c| read(format!("{:.8e}", single(c))),
            |c| read(format!("{:.12}", single(c))),
            |c| read(format!("{:.15e}", single(c))),
            |c| single(read(format!("{c:.5e}"))),
        ];
        let mut random = Rng::with_seed(1);
        for trial in 0..2200 {
            let scale = [8e-3, 0.7, 5.0, 600.0][random.usize(..4)];
            let exact: [f64; 24] = std::array::from_fn(|_| scale * (2.0 * random.f64() - 1.0));
            let rounded = exact.map(kinds[trial % kinds.len()]);
            let moves = exact.iter().zip(&rounded).map(|(a, b)| (a - b).abs());
            let (moved, judged) = (moves.fold(0.0, f64::max), resolution(&rounded));
            assert!(moved <= judged && judged < 8.0 * moved, "{trial}: {judged}");
            assert!(resolution(&exact) <= f64::EPSILON * scale, "{trial}");
        }
    }

    #[test]
    fn short_numbers_have_six_digits() {
        for (list, expected) in [
            (&[0.0, 1.0, -0.5, 1e-5][..], 5e-6),
            (&[0.0, 1e-5], 5e-11),
            (&[0.0625, 0.1875, 0.3125, 0.4375], 5e-7),
            (&[1.001, 1.001, 1.001, 2.0], 5e-6),
            (&[2e-300, f64::NAN, f64::INFINITY], 5e-306),
        ] {
            let ratio = resolution(list) / expected;
            assert!((0.999..1.1).contains(&ratio), "{list:?}: {ratio}");
        }
        assert_eq!(resolution(&[0.0, -0.0]), 0.0);
        assert_eq!(resolution(&[]), 0.0);
    }
}
