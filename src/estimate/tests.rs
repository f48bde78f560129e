use super::{ErrorTarget, Estimator, Samples, TypeLines};
use crate::contact::{Matching, Orientation};
use crate::decomposition::{Decomposition, cell_patches};
use crate::numeric::testing::signed;
use crate::pair::{Dropped, Element, Pair};
use crate::rule::{FactorRules, Singularity};
use crate::{Cell, Convention, Options};
use fastrand::Rng;

/// A cell and its mirror image in the face of its first `shared` axes, or else moved away. They
/// are then put through an affine map.
fn pair(cell: Cell, shared: Option<usize>, random: &mut Rng) -> (Pair<3>, Orientation) {
    let (dim, count) = (cell.dim(), cell.vertex_count());
    let linear: [[f64; 3]; 3] = std::array::from_fn(|c| {
        std::array::from_fn(|axis| f64::from(c == axis) + 0.15 * signed(random))
    });

    let (mut ids, mut vertices) = ([vec![], vec![]], [vec![], vec![]]);
    for (side, v) in (0..2).flat_map(|side| (0..count).map(move |v| (side, v))) {
        let mut p = cell.vertex(Convention::Basix, v);
        let across = &mut p[shared.unwrap_or(0)..dim];
        let is_own = side == 1 && (shared.is_none() || across.iter().any(|&c| c != 0.0));
        if is_own {
            across
                .iter_mut()
                .for_each(|c| *c = -*c - f64::from(shared.is_none()));
        }
        ids[side].push(v as i64 + 100 * i64::from(is_own));
        vertices[side].extend(linear.map(|row| row.iter().zip(p).map(|(a, b)| a * b).sum::<f64>()));
    }
    let matching = Matching::new(cell, &ids[0], cell, &ids[1]).unwrap();
    let orientation = Orientation::new(&matching, Convention::Basix).unwrap();
    let (layout, _) = cell_patches(&orientation, Convention::Basix, Decomposition::Fewest).unwrap();
    let [x, y] = [0, 1].map(|side| Element {
        cell,
        ids: &ids[side],
        vertices: &vertices[side],
    });
    let mut pair = Pair::default();
    pair.set_elements(
        &orientation,
        &layout,
        3,
        ([&x, &y], [None; 2]),
        (&Options::default(), Dropped::Noise),
    )
    .unwrap();
    (pair, orientation)
}

#[test]
fn single_precision_finds_what_double_does() {
    let (mut random, singularity) = (Rng::with_seed(1), Singularity::Power(1.0));
    let (rules, samples) = (
        FactorRules::new(singularity, Default::default()),
        Samples::default(),
    );
    let (mut factors, mut differing) = (0, 0);
    for cell in [
        Cell::TRIANGLE,
        Cell::QUADRILATERAL,
        Cell::TETRAHEDRON,
        Cell::PRISM,
        Cell::HEXAHEDRON,
    ] {
        for shared in (0..=cell.dim()).map(Some).chain([None]) {
            for wavenumber in [0.0, 2.0, 5.0].repeat(2) {
                let (pair, orientation) = pair(cell, shared, &mut random);
                let (_, pieces) =
                    cell_patches(&orientation, Convention::Basix, Decomposition::Fewest).unwrap();
                let target = ErrorTarget::between(1e-8, singularity.exponents(), [wavenumber, 0.0]);
                let estimator = Estimator {
                    pair: &pair,
                    target: &target,
                    rules: &rules,
                    samples: &samples,
                    basis_degrees: [1, 2],
                };
                let (mut all, mut quick, mut full) = (TypeLines::default(), vec![], vec![]);
                let made =
                    estimator.sample_all(&pieces, &mut all, &mut Default::default(), |_| true);
                assert!(made.unwrap());
                estimator.measure_all(&all, &mut quick).unwrap();
                all.packed.groups.clear();
                estimator.measure_all(&all, &mut full).unwrap();
                // Only double precision gives the kernel's mean.
                assert!(quick[0].nearness.get(0) == 0.0 && full[0].nearness.get(0) > 0.0);
                for (at, lane) in (0..all.lines.factors.len()).map(|along| (along / 16, along % 16))
                {
                    let [quick, full] = [&quick, &full]
                        .map(|all| (all[at].square.get(lane).sqrt(), all[at].degrees.get(lane)));
                    assert!(
                        (quick.0 - full.0).abs() < 1e-5 && quick.1.abs_diff(full.1) <= 1,
                        "{quick:?} for {full:?} on {cell}, {shared:?},  {wavenumber}"
                    );
                    (factors, differing) = (factors + 1, differing + usize::from(quick.1 < full.1));
                }
            }
        }
    }
    assert!(
        factors > 1000 && 200 * differing < factors,
        "{differing} of {factors} are lower"
    );
}
