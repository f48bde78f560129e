//! Pairs of general polytopes.

use crate::common::{assert_close, dot, sum};
use crate::support::cells::{cell_pairs, corners};
use crate::support::exact::simplex_volume;
use crate::support::pairs::{Hulls, Pair, contacts};
use crate::support::shapes::{
    centre, facets, hull, lifted, polygon, prism, rotation, sphere, triangulation, volume,
};
use crate::support::{
    Point, Sample, assert_refused, count, fixed, integrate, integrate_streamed, rows, samples,
    scheme,
};
use fastrand::Rng;
use pyraquad::{Cell, Domain, ErrorKind, Polytope, Scheme, Singularity};

/// As in the tests on cells: exact only if the singularity is where the rule takes it to be.
fn exact_scheme() -> Scheme {
    scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(-2.0), 1, Some(3))
    })
}

fn polynomial(p: &Sample) -> f64 {
    dot(&p.diff, &p.diff) * (9.0 + p.x[0] - 0.5 * p.y[1])
}

/// The integral as the sum over all pairs of simplices.
fn over_simplices(
    scheme: &Scheme,
    x: &[Vec<Point>],
    y: &[Vec<Point>],
    f: fn(&Sample) -> f64,
) -> f64 {
    let pairs = x.iter().flat_map(|x| y.iter().map(move |y| (x, y)));
    sum(pairs.map(|(x, y)| {
        let cells = [x, y].map(|simplex| Cell::simplex(simplex.len() - 1).unwrap());
        integrate(scheme, Pair::new(cells, x, y).domain(), f)
    }))
}

/// The mirror image of a polytope inscribed in the unit sphere, in a plane that touches it in `face`.
fn mirrored(points: &[Point], face: &[Point]) -> Vec<Point> {
    let holding = facets(points)
        .into_iter()
        .filter(|facet| face.iter().all(|v| facet.contains(v)));
    let normal = |facet: Vec<Point>| -> Point {
        let matrix = nalgebra::DMatrix::from_row_slice(facet.len(), facet.len(), &facet.concat());
        matrix
            .try_inverse()
            .unwrap()
            .column_sum()
            .as_slice()
            .to_vec()
    };
    let normal = centre(&holding.map(normal).collect::<Vec<_>>());
    let image = |p: &Point| {
        let step = 2.0 * (1.0 - dot(p, &normal)) / dot(&normal, &normal);
        p.iter().zip(&normal).map(|(c, n)| c + step * n).collect()
    };
    points
        .iter()
        .map(|p| {
            if face.contains(p) {
                p.clone()
            } else {
                image(p)
            }
        })
        .collect()
}

#[test]
fn random_polytopes_give_the_sum_over_a_triangulation() {
    let mut random = Rng::with_seed(1);
    let (plain, exact) = (fixed(Singularity::WholePowers, 0), exact_scheme());
    for (dim, size) in [(2, 5), (2, 9), (3, 6), (3, 8), (3, 11), (4, 7)] {
        let x = sphere(dim, size, &mut random);
        let facet = &facets(&x)[random.usize(..size)];
        for common in 1..=dim + 1 {
            let mut y = if common > dim {
                x.clone()
            } else {
                mirrored(&x, &facet[..common])
            };
            let [in_x, in_y] = [&x, &y].map(|points| triangulation(points));
            random.shuffle(&mut y);
            let hulls = Hulls::new(&x, &y);
            let what = format!("{size} vertices in {dim} dimensions, {common} common");
            assert_close(
                integrate(&plain, hulls.domain(), |_| 1.0),
                volume(&x) * volume(&y),
                1e-13,
                &what,
            );
            if size < 9 && dim < 4 || dim == 2 {
                let expected = over_simplices(&exact, &in_x, &in_y, polynomial);
                assert_close(
                    integrate(&exact, hulls.domain(), polynomial),
                    expected,
                    1e-13,
                    &what,
                );
            }
        }
    }
}

#[test]
fn a_singular_integral_on_polygons_is_the_sum_over_a_triangulation() {
    let mut random = Rng::with_seed(2);
    let scheme = scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(1.3), 2, Some(36))
    });
    let f = |p: &Sample| (3.0 + p.x[0] * p.y[1]) * p.r().powf(-1.3);
    let x = polygon(5, &mut random);
    for y in [x.clone(), mirrored(&x, &x[..2]), mirrored(&x, &x[..1])] {
        let expected = over_simplices(&scheme, &triangulation(&x), &triangulation(&y), f);
        assert_close(
            integrate(&scheme, Hulls::new(&x, &y).domain(), f),
            expected,
            1e-9,
            "pentagons",
        );
    }
}

#[test]
fn standard_cells_as_polytopes_give_the_same_integrals() {
    let (scheme, mut random) = (exact_scheme(), Rng::with_seed(3));
    for cells in cell_pairs().skip(1) {
        for gluing in contacts(cells, &mut random) {
            let pair = gluing.place(&mut random);
            let [cells, hulls] = [pair.domain(), pair.hulls().domain()]
                .map(|domain| integrate(&scheme, domain, polynomial));
            assert_close(hulls, cells, 1e-13, format_args!("{pair:?}"));
        }
    }
}

#[test]
fn the_reference_points_of_a_polytope_are_its_points() {
    let base = lifted(&polygon(5, &mut Rng::with_seed(4)), 2.0);
    for p in samples(
        &fixed(Singularity::WholePowers, 1),
        Hulls::new(&base, &base[..2]).domain(),
    ) {
        assert!(p.ref_x == p.x && p.ref_y == p.y && p.x.len() == 3);
    }
}

#[test]
fn scale_offset_embedding_and_noise_change_nothing() {
    let mut random = Rng::with_seed(5);
    let scheme = exact_scheme();
    let base = polygon(6, &mut random);
    let pair = Pair::new(
        [Cell::POINT; 2],
        &prism(&base, 0.0, 1.0),
        &prism(&base, 0.0, -0.5),
    );
    let squared = |p: &Sample| dot(&p.diff, &p.diff);
    let expected = integrate(&scheme, pair.hulls().domain(), squared);
    let pieces = scheme.pieces(pair.hulls().domain()).unwrap().len();
    for space_dim in [3, 4, 32] {
        for (scale, offset) in [
            (1e-30, 0.0),
            (1e-9, 1e3),
            (1.0, 1e6),
            (1e3, 7.0),
            (1e30, 1.0),
        ] {
            let turn = rotation(3, space_dim, &mut random);
            let exact = pair.moved(|p| turn(p).iter().map(|c| scale * (c + offset)).collect());
            let printed = exact.moved(|p| {
                p.iter()
                    .map(|c| format!("{c:.11e}").parse().unwrap())
                    .collect()
            });
            for (pair, noise) in [(exact, 1e-14), (printed, 1e-10)] {
                let (hulls, what) = (
                    pair.hulls(),
                    format!("{scale} * (p + {offset}) in {space_dim} dimensions"),
                );
                assert_eq!(
                    scheme.pieces(hulls.domain()).unwrap().len(),
                    pieces,
                    "{what}"
                );
                assert_close(
                    integrate(&scheme, hulls.domain(), squared),
                    expected * scale.powi(8),
                    noise * (10.0 + offset),
                    what,
                );
            }
        }
    }
}

#[test]
fn polyhedra_of_a_hundred_vertices_work() {
    let mut random = Rng::with_seed(6);
    let scheme = scheme(|o| (o.singularity, o.degree) = (Singularity::Power(0.0), 0));
    let base = polygon(50, &mut random);
    let fan =
        (1..49).map(|k| simplex_volume(&[base[0].clone(), base[k].clone(), base[k + 1].clone()]));
    let (area, x) = (sum(fan), prism(&base, 0.0, 1.0));
    for (y, height) in [(x.clone(), 1.0), (prism(&base, 0.0, -2.0), 2.0)] {
        assert_close(
            integrate_streamed(&scheme, Hulls::new(&x, &y).domain(), |_| 1.0),
            area * area * height,
            1e-12,
            "prisms",
        );
    }
    let ball = sphere(3, 100, &mut random);
    let size = volume(&ball);
    assert_close(
        integrate_streamed(&scheme, Hulls::new(&ball, &ball).domain(), |_| 1.0),
        size * size,
        1e-12,
        "a ball",
    );
}

#[test]
fn a_vertex_in_the_middle_of_an_edge_serves_the_neighbour_that_needs_it() {
    let scheme = scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(1.0), 0, Some(60))
    });
    let energy =
        |x: &[Point], y: &[Point]| integrate(&scheme, Hulls::new(x, y).domain(), |p| p.r().recip());
    let rectangle = |[a, b]: [f64; 2], [c, d]: [f64; 2]| rows(&[[a, c], [b, c], [b, d], [a, d]]);
    let (square, below) = (
        rectangle([0.0, 1.0], [0.0, 1.0]),
        rectangle([0.0, 1.0], [-1.0, 0.0]),
    );
    let marked = [square.clone(), rows(&[[0.4, 0.0], [0.7, 0.0]])].concat();
    assert_close(
        energy(&marked, &marked),
        2.973_209_598_247_378_7,
        1e-12,
        "itself",
    );
    let whole = energy(&square, &below);
    assert_close(energy(&marked, &below), whole, 1e-13, "a whole edge");
    let parts = [[0.0, 0.4], [0.4, 0.7], [0.7, 1.0]]
        .map(|span| energy(&marked, &rectangle(span, [-1.0, 0.0])));
    assert_close(parts.iter().sum(), whole, 1e-10, "three neighbours");
    let tip = rows(&[[0.4, 0.0], [0.0, -1.0], [1.0, -1.0]]);
    let halves = [[0.0, 0.4], [0.4, 1.0]].map(|span| energy(&rectangle(span, [0.0, 1.0]), &tip));
    assert_close(
        energy(&marked, &tip),
        halves.iter().sum(),
        1e-10,
        "one point",
    );
}

#[test]
fn on_a_solid_it_is_ignored_and_cannot_end_a_contact() {
    let scheme = fixed(Singularity::WholePowers, 1);
    let marked = [corners(Cell::HEXAHEDRON), rows(&[[0.5, 0.0, 0.0]])].concat();
    assert_close(
        integrate(&scheme, Hulls::new(&marked, &marked).domain(), |p| p.x[0]),
        0.5,
        1e-14,
        "a cube",
    );
    let half = rows(&[[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [0.0, -1.0, -1.0]]);
    assert_refused(
        count(&scheme, Hulls::new(&marked, &half).domain()),
        ErrorKind::NotAFace,
        &["[1.0, 0.0, 0.0]"],
    );
}

#[test]
fn a_bad_list_is_refused_with_the_vertex_named() {
    let cube = corners(Cell::HEXAHEDRON);
    let with = |point: [f64; 3]| hull(&[cube.clone(), rows(&[point])].concat());
    assert_refused(with([0.5, 0.4, 0.3]), ErrorKind::NotConvex, &["id 108"]);
    assert_refused(
        with([0.5, 0.4, 1.0]),
        ErrorKind::NotConvex,
        &["id 108", "face"],
    );
    assert_refused(
        with([1.0, 1.0, 0.0]),
        ErrorKind::Degenerate,
        &["id 108", "id 103"],
    );
    assert_refused(
        with([1.0, f64::NAN, 0.0]),
        ErrorKind::NotFinite,
        &["id 108"],
    );
    assert_refused(
        Polytope::new(1, &[7, 7], &[0.0, 1.0]),
        ErrorKind::RepeatedId,
        &["7"],
    );
    assert_refused(Polytope::new(2, &[], &[]), ErrorKind::BadArgument, &[]);
    assert_refused(
        hull(&polygon(257, &mut Rng::with_seed(7))),
        ErrorKind::TooLarge,
        &["257", "256"],
    );
}

#[test]
fn a_pair_that_does_not_conform_is_refused_with_the_vertex_named() {
    let scheme = fixed(Singularity::WholePowers, 1);
    let square = corners(Cell::QUADRILATERAL);
    let refused = |y: &[[f64; 2]], kind, words: &[&str]| {
        assert_refused(
            count(&scheme, Hulls::new(&square, &rows(y)).domain()),
            kind,
            words,
        )
    };
    refused(
        &[[0.0, 0.0], [1.0, 1.0], [2.0, -1.0]],
        ErrorKind::NotAFace,
        &["[1.0, 0.0]"],
    );
    refused(
        &[[0.0, 0.0], [0.5, 0.0], [0.0, -1.0]],
        ErrorKind::HangingNode,
        &["[0.5, 0.0]"],
    );
    refused(
        &[[0.0, 0.0], [1.0, 0.0], [0.5, 0.5]],
        ErrorKind::Overlap,
        &[],
    );

    let x = hull(&square).unwrap();
    let moved = Polytope::new(2, &[100, 7], &[0.0, 0.01, -1.0, 0.0]).unwrap();
    assert_refused(
        count(&scheme, Domain::Polytopes { x: &x, y: &moved }),
        ErrorKind::MovedVertex,
        &["id 100"],
    );
    let elsewhere = hull(&lifted(&square, 1.0)).unwrap();
    assert_refused(
        count(
            &scheme,
            Domain::Polytopes {
                x: &x,
                y: &elsewhere,
            },
        ),
        ErrorKind::BadArgument,
        &["2", "3"],
    );
}

#[test]
fn a_tiny_common_edge_does_not_tilt_a_polygon() {
    let (scheme, mut random) = (exact_scheme(), Rng::with_seed(8));
    let squared = |p: &Sample| dot(&p.diff, &p.diff);
    let x = rows(&[
        [0.0, 0.0, 0.0],
        [1e-7, 0.0, 0.0],
        [1.0, 0.8, 0.0],
        [-0.6, 1.0, 0.0],
    ]);
    for fold in [0.0, 1e-9, 1e-6, 1e-3, 2.0f64] {
        let y: Vec<_> = x
            .iter()
            .map(|p| vec![p[0], -p[1] * fold.cos(), p[1] * fold.sin()])
            .collect();
        for y in [&y[..], &y[..2]] {
            let (pair, turn) = (
                Pair::new([Cell::POINT; 2], &x, y),
                rotation(3, 3, &mut random),
            );
            let printed = pair.moved(|p| {
                turn(p)
                    .iter()
                    .map(|c| ((c + 1.0) * 1e11).round() / 1e11)
                    .collect()
            });
            // The length of the edge itself is known to four digits, so the mean is compared.
            let [exact, noisy] = [pair, printed].map(|pair| {
                let hulls = pair.hulls();
                integrate(&scheme, hulls.domain(), squared)
                    / integrate(&fixed(Singularity::WholePowers, 0), hulls.domain(), |_| 1.0)
            });
            assert_close(noisy, exact, 1e-10, fold);
        }
    }
}
