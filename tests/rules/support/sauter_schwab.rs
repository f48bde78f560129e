//! Sauter and Schwab's rules for triangles that touch. They share nothing with the library's.

use super::Sample;
use super::exact::{legendre, simplex_volume};
use super::pairs::Pair;

/// A point of x and one of y on the triangle 0 < t < s < 1, before the factor ξ, and their weight.
type Region = ([f64; 2], [f64; 2], f64);

fn regions(common: usize, [a, b, c]: [f64; 3]) -> Vec<Region> {
    let (ab, abc, w) = (a * b, a * b * c, a * a * b);
    let both_ways = |half: &[Region]| {
        let swapped = half.iter().map(|&(x, y, w)| (y, x, w));
        half.iter().copied().chain(swapped).collect()
    };
    match common {
        1 => both_ways(&[([1.0, a], [b, b * c], b)]),
        2 => vec![
            ([1.0, a * c], [1.0 - ab, a - ab], a * a),
            ([1.0, a], [1.0 - abc, ab - abc], w),
            ([1.0 - ab, a - ab], [1.0, abc], w),
            ([1.0 - abc, ab - abc], [1.0, a], w),
            ([1.0 - abc, a - abc], [1.0, ab], w),
        ],
        3 => both_ways(&[
            ([1.0, 1.0 - a + ab], [1.0 - abc, 1.0 - a], w),
            ([1.0, a - ab + abc], [1.0 - ab, a - ab], w),
            ([1.0 - abc, a - abc], [1.0, a - ab], w),
        ]),
        _ => panic!("the triangles have {common} common vertices"),
    }
}

/// Visits the points of the rule with `order` Gauss points in each of its four directions.
pub fn visit(pair: &Pair, order: usize, mut f: impl FnMut(&Sample)) {
    let [ids_x, ids_y] = &pair.ids;
    let common = Vec::from_iter(ids_x.iter().filter(|id| ids_y.contains(id)));
    // The common vertices come first, in one order.
    let places = pair.ids.each_ref().map(|ids| {
        let mut places = [0, 1, 2];
        places.sort_by_key(|&v| common.iter().position(|&&id| id == ids[v]).unwrap_or(3));
        places
    });
    let jacobian = 4.0 * simplex_volume(&pair.points(0)) * simplex_volume(&pair.points(1));
    let (line, mut p) = (legendre(order), Sample::default());
    let place = |side: usize, [s, t]: [f64; 2], reference: &mut Vec<f64>, x: &mut Vec<f64>| {
        let mut shares = [0.0; 3];
        for (v, share) in places[side].into_iter().zip([1.0 - s, s - t, t]) {
            shares[v] = share;
        }
        let coordinate = |c| {
            (0..3)
                .map(|v| shares[v] * pair.vertices[side][3 * v + c])
                .sum::<f64>()
        };
        shares[1..].clone_into(reference);
        [0, 1, 2].map(coordinate)[..].clone_into(x);
    };
    for code in 0..order.pow(3) {
        let angles = [1, order, order * order].map(|step| line[code / step % order]);
        let weight: f64 = angles.iter().map(|node| node.1).product();
        for (x, y, w) in regions(common.len(), angles.map(|node| node.0)) {
            for &(xi, radial) in &line {
                place(0, x.map(|c| xi * c), &mut p.ref_x, &mut p.x);
                place(1, y.map(|c| xi * c), &mut p.ref_y, &mut p.y);
                [0, 1, 2].map(|c| p.x[c] - p.y[c])[..].clone_into(&mut p.diff);
                p.w = jacobian * weight * w * radial * xi.powi(3);
                f(&p);
            }
        }
    }
}
