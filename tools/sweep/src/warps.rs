//! What warped elements cost as they get thinner or closer.

use crate::Vector;
use pyraquad::{Cell, Domain, Element, Options, Result, Scheme, Singularity};

const GAPS: [f64; 3] = [1e-1, 1e-2, 1e-3];

/// The unit cube with each vertex moved by up to a tenth, in a way that `seed` picks.
fn jittered(seed: u64) -> Vec<Vector> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let corner = |v: usize| Vector::from_fn(|c, _| (v >> c & 1) as f64 + 0.2 * rng.f64() - 0.1);
    (0..8).map(corner).collect()
}

/// Each pair with its description, at one thickness or gap.
fn pairs(gap: f64) -> Vec<(&'static str, [Vec<Vector>; 2])> {
    let [a, b] = [1, 2].map(jittered);
    let moved = |points: &[Vector], to: &dyn Fn(usize, Vector) -> Vector| -> Vec<Vector> {
        points.iter().enumerate().map(|(v, &p)| to(v, p)).collect()
    };
    let squashed =
        |points: &[Vector], by: [f64; 3]| moved(points, &|_, p| p.component_mul(&Vector::from(by)));
    let itself = |points: Vec<Vector>| [points.clone(), points];
    // Their first faces are twisted by about the gap.
    let [upper, lower] = [(&a, 1.0), (&b, -1.0)].map(|(points, sign)| {
        moved(points, &|v, p| {
            Vector::new(p.x, p.y, sign * if v < 4 { gap * (0.5 + p.z) } else { p.z })
        })
    });
    let layer = moved(&a, &|v, _| a[v % 4] + Vector::z() * gap * (v / 4) as f64);
    let frustum = moved(&a, &|_, p| {
        p.map(f64::round) / (1.0 + 0.2 * p.x.round() + 0.15 * p.z.round())
    });
    let pyramid = [&upper[..4], &upper[7..]].concat();
    let thin = squashed(&[&a[..4], &a[7..]].concat(), [1.0, 1.0, gap]);
    vec![
        (
            "Thin quadrilateral, with itself",
            itself(squashed(&a[..4], [1.0, gap, gap])),
        ),
        (
            "Two quadrilaterals, face to face",
            [upper[..4].to_vec(), lower[..4].to_vec()],
        ),
        (
            "Hexahedron in the layer of a shell, with itself",
            itself(layer),
        ),
        (
            "Thin frustum with flat faces, with itself",
            itself(squashed(&frustum, [1.0, 1.0, gap])),
        ),
        (
            "Hexahedron and triangle, face to face",
            [upper.clone(), lower[..3].to_vec()],
        ),
        ("Two hexahedra, face to face", [upper, lower.clone()]),
        (
            "Pyramid's base and triangle, face to face",
            [pyramid, lower[..3].to_vec()],
        ),
        ("Thin pyramid, with itself", itself(thin.clone())),
        (
            "**Thin pyramid, with its base**",
            [thin.clone(), thin[..4].to_vec()],
        ),
        (
            "**Squashed hexahedron**, with itself",
            itself(squashed(&a, [1.0, 1.0, gap])),
        ),
        (
            "**Hexahedron squashed to a needle**, with itself",
            itself(squashed(&a, [1.0, gap, gap])),
        ),
    ]
}

fn points(scheme: &Scheme, pair: &[Vec<Vector>; 2]) -> Result<u64> {
    let first_ids = [0, if pair[0][0] == pair[1][0] { 0 } else { 8 }];
    let ids = [0, 1].map(|side| {
        (first_ids[side]..)
            .take(pair[side].len())
            .collect::<Vec<i64>>()
    });
    let vertices = pair
        .each_ref()
        .map(|points| points.iter().flatten().copied().collect::<Vec<f64>>());
    let [x, y] = [0, 1].map(|side| Element {
        cell: match ids[side].len() {
            3 => Cell::TRIANGLE,
            4 => Cell::QUADRILATERAL,
            5 => Cell::PYRAMID,
            _ => Cell::HEXAHEDRON,
        },
        ids: &ids[side],
        vertices: &vertices[side],
    });
    Ok(scheme
        .stream(Domain::Elements { space_dim: 3, x, y })?
        .count())
}

/// The points for 1/r and a constant basis at 1e-6.
pub fn table() -> Result<String> {
    let mut options = Options::default();
    (options.singularity, options.tolerance) = (Singularity::Power(1.0), Some(1e-6));
    options.basis_degree = 0;
    let scheme = Scheme::new(options)?;
    let mut table = String::from("| Pair | 1/10 | 1/100 | 1/1000 |\n|---|--:|--:|--:|\n");
    let all = GAPS.map(pairs);
    for row in 0..all[0].len() {
        let costs = all
            .each_ref()
            .map(|pairs| match points(&scheme, &pairs[row].1) {
                Ok(count) => format!("{count:.1e}"),
                Err(error) => format!("refused: `{:?}`", error.kind()),
            });
        table += &format!("| {} | {} |\n", all[0][row].0, costs.join(" | "));
    }
    Ok(table)
}
