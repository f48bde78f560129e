//! The map of one element at the points of some blocks, with a pair in each lane.

use crate::kernel::Point;
use crate::simd::{Digits, F64x8, Lanes, Registers, outer, square};

/// The rows of a mapped point: its position, its Jacobian, and its unit normal.
pub const MAPPED: usize = 7;

pub type Mapped = [F64x8; MAPPED];

#[inline(always)]
fn add_term<R: Registers>(sum: &mut [Lanes<R>; 3], term: &Point, factor: f64) {
    for c in 0..3 {
        sum[c] = Lanes::<R>::new(term[c]).mul_add(factor, sum[c]);
    }
}

/// `moving` is that of the map's lattice. Normals are written only if they have a `sense`.
#[inline(always)]
pub fn map_points<R: Registers>(
    terms: &[Point],
    (dim, moving): (usize, [&[usize]; 3]),
    mut newton: &[f64],
    (digits, sense): (Digits, Option<&F64x8>),
    mapped: &mut [Mapped],
) {
    let (zero, width) = (
        Lanes::<R>::zero(),
        terms.len() - 1 + moving[0].len() + moving[1].len() + moving[2].len(),
    );
    for point in mapped {
        let mut row;
        (row, newton) = newton.split_at(width);
        let mut position = load::<R>(&terms[0]);
        for (term, &factor) in terms[1..].iter().zip(row) {
            add_term(&mut position, term, factor);
        }
        row = &row[terms.len() - 1..];
        for c in 0..3 {
            point[c] = position[c].to_array();
        }
        let mut tangents = [[zero; 3]; 3];
        for axis in 0..dim {
            // The first is the axis itself, whose derivative is one.
            tangents[axis] = load(&terms[moving[axis][0]]);
            for (&term, &factor) in moving[axis].iter().zip(row).skip(1) {
                add_term(&mut tangents[axis], &terms[term], factor);
            }
            row = &row[moving[axis].len()..];
        }
        let [a, b, c] = tangents;
        let normal = match dim {
            0 => [Lanes::one(), zero, zero],
            1 => [a[1], zero - a[0], a[2]],
            2 => outer(&a, &b),
            _ => {
                let face = outer(&a, &b);
                [
                    face[0].mul_add(c[0], face[1].mul_add(c[1], face[2] * c[2])),
                    zero,
                    zero,
                ]
            }
        };
        set_normal(normal, digits, sense, point);
    }
}

/// The same on a straight quadrilateral, whose normal is affine.
#[inline(always)]
pub fn map_bilinear<R: Registers>(
    terms: &[Point],
    newton: &[f64],
    (digits, sense): (Digits, Option<&F64x8>),
    mapped: &mut [Mapped],
) {
    let [origin, a, b, twist] = [
        load::<R>(&terms[0]),
        load(&terms[1]),
        load(&terms[2]),
        load(&terms[3]),
    ];
    let normals = [outer(&a, &b), outer(&a, &twist), outer(&twist, &b)];
    for (point, &[u, v, product, ..]) in mapped.iter_mut().zip(newton.as_chunks::<7>().0) {
        let mut normal = normals[0];
        for c in 0..3 {
            point[c] = twist[c]
                .mul_add(product, b[c].mul_add(v, a[c].mul_add(u, origin[c])))
                .to_array();
            normal[c] = normals[2][c].mul_add(v, normals[1][c].mul_add(u, normal[c]));
        }
        set_normal(normal, digits, sense, point);
    }
}

#[inline(always)]
fn load<R: Registers>(point: &[F64x8]) -> [Lanes<R>; 3] {
    [
        Lanes::new(point[0]),
        Lanes::new(point[1]),
        Lanes::new(point[2]),
    ]
}

/// Writes a point's Jacobian, and its unit normal if that has a sense.
#[inline(always)]
fn set_normal<R: Registers>(
    normal: [Lanes<R>; 3],
    digits: Digits,
    sense: Option<&F64x8>,
    point: &mut Mapped,
) {
    let size = square(normal);
    let Some(&sense) = sense else {
        return point[3] = size.sqrt().to_array();
    };
    let inverse = size.inverse_sqrt(digits);
    point[3] = (size * inverse).to_array();
    for c in 0..3 {
        point[4 + c] = (normal[c] * (inverse * sense)).to_array();
    }
}
