//! Polytopes whose coordinates were rounded, and thin ones that only look so.

use crate::common::{Between, assert_close, dot, norm};
use crate::support::cells::corners;
use crate::support::exact::{polygon_potential, simplex_volume};
use crate::support::pairs::Pair;
use crate::support::reports::Report;
use crate::support::rounding::{ROUNDINGS, rounded};
use crate::support::shapes::{centre, hull, lifted, polygon, prism, rotation, volume};
use crate::support::voronoi::Mesh;
use crate::support::{
    Point, assert_refused, count, fixed, integrate_streamed, rows, scheme, tolerant,
};
use fastrand::Rng;
use pyraquad::{Cell, Domain, ErrorKind, Polytope, Result, Scheme, Singularity};

const NEWTON: Singularity = Singularity::Power(1.0);

/// Turned at random in space, and moved a little.
fn placed(points: &[Point], random: &mut Rng) -> Vec<Point> {
    let turn = rotation(points[0].len(), 3, random);
    let shift = random.between(-0.2, 0.2);
    let place = |p: &Point| turn(p).iter().map(|c| c + shift).collect();
    points.iter().map(place).collect()
}

fn stated(dim: usize, flatness: f64, points: &[Point]) -> Result<Polytope> {
    let ids: Vec<_> = (100..).take(points.len()).collect();
    Polytope::with_dim(points[0].len(), dim, flatness, &ids, &points.concat())
}

/// The cells of a mesh, with their dimension stated or not.
fn cells(mesh: &Mesh, vertices: &[Point], dim: Option<usize>) -> Vec<Polytope> {
    let build = |cell: &Vec<usize>| {
        let ids: Vec<_> = cell.iter().map(|&v| v as i64).collect();
        let list: Point = cell.iter().flat_map(|&v| vertices[v].clone()).collect();
        match dim {
            Some(dim) => Polytope::with_dim(3, dim, 0.0, &ids, &list),
            None => Polytope::new(3, &ids, &list),
        }
    };
    mesh.cells.iter().map(|cell| build(cell).unwrap()).collect()
}

fn pairs(cells: &[Polytope]) -> impl Iterator<Item = Domain<'_>> {
    let with_earlier = |(i, x)| cells[..=i].iter().map(move |y| Domain::Polytopes { x, y });
    cells.iter().enumerate().flat_map(with_earlier)
}

#[track_caller]
fn energy(scheme: &Scheme, x: &Polytope, y: &Polytope) -> f64 {
    integrate_streamed(scheme, Domain::Polytopes { x, y }, |p| p.r().recip())
}

#[track_caller]
fn potential(scheme: &Scheme, polytope: &Polytope, points: &[f64]) -> f64 {
    integrate_streamed(scheme, Domain::Singular { polytope, points }, |p| {
        p.r().recip()
    })
}

fn measure(polytope: &Polytope) -> f64 {
    let domain = Domain::Singular {
        polytope,
        points: &[],
    };
    integrate_streamed(&fixed(Singularity::WholePowers, 0), domain, |_| 1.0)
}

/// Exact for |x - y|².
fn second_moment() -> Scheme {
    scheme(|o| {
        (o.singularity, o.degree, o.degrees.angular) = (Singularity::Power(-2.0), 0, Some(2));
    })
}

/// Whether a point counts as on a polygon: only then does 1/r² diverge.
fn lies_on(polytope: &Polytope, points: &[f64]) -> bool {
    let scheme = fixed(Singularity::Power(2.0), 1);
    let refusal = count(&scheme, Domain::Singular { polytope, points }).err();
    refusal
        .inspect(|error| assert_eq!(error.kind(), ErrorKind::Divergent))
        .is_some()
}

#[track_caller]
fn assert_ambiguous(points: &[Point]) {
    assert_refused(
        hull(points),
        ErrorKind::Degenerate,
        &["pyraquad_polytope_new_dim"],
    );
}

impl Report {
    fn energy(&self, dim: Option<usize>) -> f64 {
        let [x, y] = ["x", "y"].map(|side| self.polytope(side, dim).unwrap());
        energy(&tolerant(NEWTON, self.tolerance()), &x, &y)
    }

    /// The reference is that of the shape before `rounding`.
    #[track_caller]
    fn check(&self, value: f64, rounding: f64) {
        let expected = self.0["value"].as_f64().unwrap();
        assert_close(
            value,
            expected,
            self.tolerance() + rounding,
            &self.0["name"],
        );
    }
}

#[test]
fn reported_polygons_are_right_with_their_dimension_and_refused_without() {
    for (name, panel, point, rounding) in [
        (
            "collocation at the centre of a quadrilateral",
            "y",
            "x",
            1e-5,
        ),
        ("collocation at the centre of a unit square", "x", "y", 0.0),
    ] {
        let case = Report::named(name);
        let (polygon, point) = (
            case.polytope(panel, Some(2)).unwrap(),
            &case.points(point)[0],
        );
        assert!(lies_on(&polygon, point));
        case.check(
            potential(&tolerant(NEWTON, case.tolerance()), &polygon, point),
            rounding,
        );
        assert_ambiguous(&case.points(panel));
    }
    for case in ["unit square as polytope", "pentagon and triangle"].map(Report::named) {
        case.check(case.energy(Some(2)), 0.0);
        assert_ambiguous(&case.points("x"));
    }
}

#[test]
fn reported_solids_are_right_either_way() {
    for dim in [None, Some(3)] {
        for (name, rounding) in [("box 1 x 1 x 1e-5", 0.0), ("unit cubes as polytopes", 1e-5)] {
            let case = Report::named(name);
            case.check(case.energy(dim), rounding);
        }
        // No value is known, but ∬ |x - y|² follows from the moments of each cell.
        let case = Report::named("Voronoi cells");
        let [x, y] = ["x", "y"].map(|side| case.polytope(side, dim).unwrap());
        let [[a, a2], [b, b2]] = [&x, &y].map(|polytope| {
            let (rule, domain) = (
                fixed(Singularity::WholePowers, 2),
                Domain::Singular {
                    polytope,
                    points: &[],
                },
            );
            let first = (0..3).map(|c| integrate_streamed(&rule, domain, |p| p.x[c]));
            let second = integrate_streamed(&rule, domain, |p| dot(&p.x, &p.x));
            [first.collect(), vec![measure(polytope), second]]
        });
        let rule = second_moment();
        let domain = Domain::Polytopes { x: &x, y: &y };
        let value = integrate_streamed(&rule, domain, |p| dot(&p.diff, &p.diff));
        let expected = a2[0] * b2[1] + a2[1] * b2[0] - 2.0 * dot(&a, &b);
        assert_close(value, expected, 3e-6, "Voronoi cells");
        assert!(
            case.energy(dim) > (a2[0] * b2[0]).powf(1.5) / expected.sqrt(),
            "Jensen"
        );
    }
}

#[test]
fn a_warped_quadrilateral_is_no_polygon() {
    let case = Report::named("collocation at the centre of a gmsh sphere");
    let points = case.points("x");
    assert_refused(
        case.polytope("x", Some(2)),
        ErrorKind::BadArgument,
        &["e-3 off", "standard cell"],
    );
    // Its hull is a tetrahedron like any other.
    assert_close(
        measure(&hull(&points).unwrap()),
        simplex_volume(&points),
        1e-12,
        "hull",
    );
    let flattened = stated(2, 5e-3, &points).unwrap();
    case.check(
        potential(&tolerant(NEWTON, 1e-6), &flattened, &case.points("y")[0]),
        5e-3,
    );
}

#[test]
fn collocation_on_rounded_polygons() {
    let mut random = Rng::with_seed(1);
    let scheme = tolerant(NEWTON, 1e-8);
    for trial in 0..400 {
        let (rounding, sides) = (ROUNDINGS[trial % 4], random.usize(3..9));
        let exact = placed(&polygon(sides, &mut random), &mut random);
        let hanging = (trial % 3 == 0).then(|| centre(&exact[..2]));
        let list = rounded(&[exact.clone(), Vec::from_iter(hanging)].concat(), rounding);
        let panel = stated(2, 0.0, &list).unwrap();
        let middle = centre(&exact);
        let expected = polygon_potential(&exact, &middle);
        for point in [
            centre(&list[..sides]),
            rounded(&[middle], rounding).concat(),
        ] {
            assert!(lies_on(&panel, &point), "{trial}");
            assert_close(
                potential(&scheme, &panel, &point),
                expected,
                5.0 * rounding.1,
                trial,
            );
        }
        // Rounding may leave a list flat by chance.
        if !hull(&list).is_ok_and(|polytope| polytope.dim() == 2) {
            assert_ambiguous(&list);
        }
    }
}

#[test]
fn a_point_a_hair_above_a_flat_panel_stays_above_it() {
    let mut random = Rng::with_seed(2);
    for trial in 0..120 {
        let (flatness, hair) = ([0.0, 1e-5][trial % 2], [1e-6, 1e-9, 1e-12][trial % 3]);
        let outline = polygon(random.usize(3..6), &mut random);
        let level = lifted(&rounded(&outline, ROUNDINGS[random.usize(..4)]), 0.0);
        let with_points = [level, rows(&[[0.1, 0.1, hair], [0.1, 0.1, 0.0]])].concat();
        for list in [placed(&with_points, &mut random), with_points] {
            let (panel, points) = list.split_at(outline.len());
            let panel = stated(2, flatness, panel).unwrap();
            assert!(
                !lies_on(&panel, &points[0]) && lies_on(&panel, &points[1]),
                "{trial}"
            );
        }
    }
}

#[test]
fn flat_lists_in_disguise_are_never_taken_for_solids() {
    let mut random = Rng::with_seed(3);
    let lifted_corner = |by| rows(&[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., by]]);
    assert_ambiguous(&lifted_corner(1e-6));
    for warp in [5e-8, 1e-9] {
        let list = placed(&lifted_corner(warp), &mut random);
        assert_ambiguous(&list);
        assert_close(measure(&stated(2, 0.0, &list).unwrap()), 1.0, 1e-14, warp);
        assert_close(
            measure(&stated(3, 0.0, &list).unwrap()),
            warp / 6.0,
            1e-6,
            warp,
        );
    }
    let dart = rows(&[[0.0, 0.0], [1.0, 0.0], [0.3, 0.3], [0.0, 1.0]]);
    let segment = rows(&[[0.0], [0.4], [1.0]]);
    for rounding in ROUNDINGS {
        let [dart, segment] = [&dart, &segment].map(|s| rounded(&placed(s, &mut random), rounding));
        assert_ambiguous(&dart);
        assert_refused(stated(2, 0.0, &dart), ErrorKind::NotConvex, &["id 102"]);
        assert_ambiguous(&segment);
        assert_close(
            measure(&stated(1, 0.0, &segment).unwrap()),
            1.0,
            4.0 * rounding.1,
            "segment",
        );

        let turn = rotation(3, 9, &mut random);
        let cube: Vec<_> = corners(Cell::HEXAHEDRON).iter().map(|p| turn(p)).collect();
        let cube = rounded(&cube, rounding);
        assert_ambiguous(&cube);
        assert_close(
            measure(&stated(3, 0.0, &cube).unwrap()),
            1.0,
            6.0 * rounding.1,
            "cube",
        );
    }
}

#[test]
fn thin_polytopes_keep_their_dimension() {
    let mut random = Rng::with_seed(4);
    let triangle = rows(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]);
    for (t, offset) in [
        (1e-4, 0.0),
        (1e-6, 0.0),
        (1e-9, 0.0),
        (1e-5, 1e6),
        (1e-7, 1e4),
    ] {
        let over = |x, y| [lifted(&triangle, 0.0), rows(&[[x, y, t]])].concat();
        for (shape, dim, size) in [
            (prism(&corners(Cell::QUADRILATERAL), 0.0, t), 3, t),
            (prism(&triangle, 0.0, t), 3, t / 2.0),
            (over(0.0, 0.0), 3, t / 6.0),
            (over(0.3, 0.3), 3, t / 6.0),
            (rows(&[[0.0, 0.0], [1.0, 0.0], [0.5, t]]), 2, t / 2.0),
            (rows(&[[0.0, 0.0], [1.0, 0.0], [1.0, t], [0.0, t]]), 2, t),
        ] {
            for list in [placed(&shape, &mut random), shape] {
                let far = |p: &Point| p.iter().map(|c| c + offset).collect();
                let list: Vec<Point> = list.iter().map(far).collect();
                for polytope in [hull(&list), stated(dim, 0.0, &list)] {
                    let polytope = polytope.unwrap_or_else(|error| panic!("{list:?}: {error}"));
                    assert_close(
                        measure(&polytope),
                        size,
                        1e-15 * (2.0 + offset) / t,
                        format_args!("{list:?}"),
                    );
                }
            }
        }
    }
}

#[test]
fn a_statement_that_the_vertices_belie_is_refused() {
    let square = lifted(&corners(Cell::QUADRILATERAL), 0.0);
    let mut warped = square.clone();
    warped[3][2] = 4e-3;
    assert_refused(stated(3, 0.0, &square), ErrorKind::Degenerate, &["only 2"]);
    assert_refused(
        stated(1, 0.0, &square),
        ErrorKind::BadArgument,
        &["dim is 1"],
    );
    assert_refused(
        stated(4, 0.0, &square),
        ErrorKind::BadArgument,
        &["space_dim"],
    );
    assert_refused(stated(7, 0.0, &square), ErrorKind::TooLarge, &["7"]);
    assert_refused(
        stated(2, 0.0, &warped),
        ErrorKind::BadArgument,
        &["1.0e-3 off"],
    );
    assert_refused(
        stated(2, 9e-4, &warped),
        ErrorKind::BadArgument,
        &["1.0e-3 off", "9.0e-4"],
    );
    assert_close(
        measure(&stated(2, 1.1e-3, &warped).unwrap()),
        1.0,
        2e-5,
        "flattened",
    );
    for flatness in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(
            stated(2, flatness, &square),
            ErrorKind::BadArgument,
            &["flatness"],
        );
    }
}

#[test]
fn polytopes_without_ids_share_no_vertex() {
    let segment = |ends: [f64; 2]| Polytope::with_dim(1, 1, 0.0, &[], &ends).unwrap();
    let value = energy(
        &tolerant(NEWTON, 1e-10),
        &segment([0.0, 1.0]),
        &segment([2.0, 3.0]),
    );
    assert_close(value, (27.0f64 / 16.0).ln(), 1e-10, "two segments");
}

/// Two prisms on top of each other, and a third that shares an edge with one and a vertex with the other.
fn stack(base: &[Point]) -> Mesh {
    let mirror = |p: &Point| vec![2.0 * base[0][0] - p[0], 2.0 * base[0][1] - p[1]];
    let mut across: Vec<_> = base.iter().map(mirror).collect();
    across[0] = base[0].clone();
    let mut vertices = Vec::<Point>::new();
    let mut number = |point: Point| {
        vertices
            .iter()
            .position(|known| *known == point)
            .unwrap_or_else(|| {
                vertices.push(point);
                vertices.len() - 1
            })
    };
    let solids = [
        prism(base, 0.0, 0.5),
        prism(base, 0.0, -0.4),
        prism(&across, 0.0, 0.5),
    ];
    let cells = solids.map(|solid| solid.into_iter().map(&mut number).collect());
    Mesh {
        vertices,
        cells: cells.into(),
    }
}

fn voronoi(dim: usize, count: usize, random: &mut Rng) -> Mesh {
    let seed = |_| (0..dim).map(|_| random.f64()).collect();
    Mesh::voronoi(&(0..count).map(seed).collect::<Vec<_>>())
}

fn halved(points: &[Point]) -> Vec<Point> {
    points
        .iter()
        .map(|p| p.iter().map(|c| 0.5 * c).collect())
        .collect()
}

#[test]
fn rounded_meshes_keep_their_faces_neighbours_and_cost() {
    let mut random = Rng::with_seed(5);
    let schemes = [scheme(|_| {}), tolerant(NEWTON, 1e-2)];
    let moment = second_moment();
    for trial in 0..16 {
        let (rounding, dim) = (ROUNDINGS[trial / 4], [3, 3, 3, 2][trial % 4]);
        let mesh = match trial % 4 {
            0 => stack(&halved(&corners(Cell::QUADRILATERAL))),
            1 => stack(&halved(&polygon(random.usize(3..8), &mut random))),
            _ => voronoi(dim, 12 - 3 * dim, &mut random),
        };
        let vertices = placed(&mesh.vertices, &mut random);
        let exact = cells(&mesh, &vertices, None);
        let stated = (dim == 2 || (trial + trial / 4) % 2 == 0).then_some(dim);
        let noisy = cells(&mesh, &rounded(&vertices, rounding), stated);
        for domains in pairs(&exact).zip(pairs(&noisy)).map(<[_; 2]>::from) {
            for scheme in &schemes {
                let pieces = domains.map(|domain| scheme.pieces(domain).unwrap().len());
                let points = domains.map(|domain| scheme.stream(domain).unwrap().count());
                assert!(pieces[1] == pieces[0], "{trial}: {pieces:?}");
                assert!(2 * points[1] <= 3 * points[0], "{trial}: {points:?}");
            }
            let [expected, value] = domains
                .map(|domain| integrate_streamed(&moment, domain, |p| dot(&p.diff, &p.diff)));
            assert_close(value, expected, 30.0 * rounding.1, trial);
        }
    }
}

#[test]
fn a_tolerance_that_sees_the_rounding_gets_the_hull_as_it_is() {
    let mut random = Rng::with_seed(6);
    let scheme = tolerant(Singularity::Power(0.0), 1e-11);
    for rounding in ROUNDINGS {
        let list = rounded(&placed(&corners(Cell::HEXAHEDRON), &mut random), rounding);
        let (x, size) = (&stated(3, 0.0, &list).unwrap(), volume(&list));
        let with_itself = Domain::Polytopes { x, y: x };
        assert_close(
            integrate_streamed(&scheme, with_itself, |_| 1.0),
            size * size,
            1e-13,
            "self",
        );
        let about_centre = Domain::Singular {
            polytope: x,
            points: &centre(&list),
        };
        assert_close(
            integrate_streamed(&scheme, about_centre, |_| 1.0),
            size,
            1e-13,
            "centre",
        );
    }
}

#[test]
fn a_tiny_flatness_keeps_a_warp_that_looks_like_rounding() {
    let mut list = corners(Cell::HEXAHEDRON);
    list[7][2] = 1.00002;
    // The top folds along the diagonal through that corner, into two pyramids.
    let size = 1.0 + 2e-5 / 3.0;
    let [x, y] = [1e-300, 0.0].map(|flatness| stated(3, flatness, &list).unwrap());
    assert_close(measure(&x), size, 1e-14, "exact");
    let scheme = fixed(NEWTON, 1);
    let pieces = |x| scheme.pieces(Domain::Polytopes { x, y: x }).unwrap().len();
    assert!(pieces(&x) > pieces(&y));
}

#[test]
fn a_stated_flatness_joins_faces_that_no_digits_explain() {
    let mut random = Rng::with_seed(7);
    let cubes = Pair::cubes(3, 2);
    let shaken = cubes.moved(|p| {
        p.iter()
            .map(|c| c + 1e-4 * (7.0 * norm(p) + 3.0 * p[1] + c).sin())
            .collect()
    });
    let turn = rotation(3, 3, &mut random);
    let shaken = shaken.moved(|p| turn(p));
    let with = |flatness| {
        [0, 1]
            .map(|side| shaken.element(side))
            .map(|cube| Polytope::with_dim(3, 3, flatness, cube.ids, cube.vertices).unwrap())
    };
    let (scheme, [x, y]) = (tolerant(NEWTON, 1e-4), with(0.0));
    assert_refused(
        count(&scheme, Domain::Polytopes { x: &x, y: &y }),
        ErrorKind::NotAFace,
        &["flatness"],
    );
    let [x, y] = with(2e-4);
    assert_close(
        energy(&scheme, &x, &y),
        0.980_885_183_600_978_5,
        1e-3,
        "cubes",
    );
}

#[test]
fn a_singular_plane_holds_all_of_a_rounded_face_or_edge() {
    let mut random = Rng::with_seed(8);
    let scheme = tolerant(Singularity::Power(0.9), 1e-9);
    let marked = [corners(Cell::HEXAHEDRON), rows(&[[0.4, 0.0, 0.0]])].concat();
    for rounding in ROUNDINGS {
        let exact = placed(&marked, &mut random);
        for set in [&[0, 1, 2, 3][..], &[0, 1, 2], &[0, 8, 1], &[0, 1, 6]] {
            let [expected, value] = [&exact, &rounded(&exact, rounding)].map(|list| {
                let points: Point = set.iter().flat_map(|&v| list[v].clone()).collect();
                let domain = Domain::Singular {
                    polytope: &hull(list).unwrap(),
                    points: &points,
                };
                integrate_streamed(&scheme, domain, |p| p.r().powf(-0.9))
            });
            assert_close(value, expected, 10.0 * rounding.1, format_args!("{set:?}"));
        }
    }
}
