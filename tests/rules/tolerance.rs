//! A tolerance is met on nearly singular pairs, at the stated cost.

use crate::common::cases::{Case, Kernel};
use crate::common::{Between, assert_close, dot, selected, sum};
use crate::singular::singular_integral;
use crate::support::cells::{cell_pairs, corners};
use crate::support::exact::{
    normal, polygon_potential, simplex_volume, tetrahedron_potential, triangle_energy,
};
use crate::support::pairs::{Hulls, Pair, contacts};
use crate::support::shapes::{lifted, polygon, rotation};
use crate::support::{
    Point, Sample, assert_refused, count, integrate, integrate_streamed, rows, scheme, tolerant,
    weighted_sum,
};
use fastrand::Rng;
use pyraquad::{Cell, Domain, ErrorKind, Scheme, Singularity, Workspace};

pub const COULOMB: Singularity = Singularity::Power(1.0);

pub fn energy(scheme: &Scheme, domain: Domain) -> f64 {
    integrate_streamed(scheme, domain, |p| p.r().recip())
}

pub fn known(name: &str) -> Case {
    let mut all = ["cells", "shapes", "near"]
        .into_iter()
        .flat_map(Case::group);
    all.find(|case| case.name == name).unwrap()
}

/// Checks a case against the promise, whose scale is the integral of r^-alpha.
fn assert_meets(case: &Case, domain: Domain, singularity: Singularity, tolerance: f64) {
    let scheme = scheme(|o| {
        (o.singularity, o.tolerance) = (singularity, Some(tolerance));
        o.basis_degree = u32::from(case.kernel == Kernel::PowerDot);
        if let Kernel::Helmholtz(wavenumber) = case.kernel {
            o.wavenumber = wavenumber;
        }
    });
    let mut scale = 0.0;
    let value = integrate_streamed(&scheme, domain, |p| {
        scale += p.w
            * if case.alpha == 1.0 {
                p.r().recip()
            } else {
                p.r().powf(-case.alpha)
            };
        case.integrand(&p.x, &p.y, &p.diff)
    });
    let ratio = (value - case.value).abs() / (tolerance * scale);
    assert!(
        ratio <= 1.0,
        "{}: {ratio} times {tolerance:e} with {singularity:?}",
        case.name
    );
}

fn assert_group_meets(group: &str) {
    for case in Case::group(group) {
        let (pair, power) = (Pair::of(&case), Singularity::Power(case.alpha));
        for tolerance in [1e-4, 1e-8, 1e-11] {
            assert_meets(&case, pair.domain(), power, tolerance);
        }
        assert_meets(&case, pair.domain(), Singularity::WholePowers, 1e-6);
    }
}

#[test]
fn thin_and_folded_pairs_meet_the_reference_values() {
    assert_group_meets("shapes");
}

#[test]
fn close_neighbours_meet_the_reference_values() {
    assert_group_meets("near");
}

#[test]
fn good_shapes_meet_them_over_the_whole_range() {
    for case in &selected(Case::group("cells"), |case| case.kernel != Kernel::PowerExp) {
        let pair = Pair::of(case);
        let tightest = [1e-13, 1e-7, 1e-3][pair
            .cells
            .map(Cell::dim)
            .into_iter()
            .max()
            .unwrap()
            .saturating_sub(2)];
        for tolerance in [1e-2, tightest] {
            assert_meets(
                case,
                pair.domain(),
                Singularity::Power(case.alpha),
                tolerance,
            );
        }
    }
}

#[test]
fn polytopes_meet_them_too() {
    let flat = |case: &Case| case.cells[0] != "hexahedron";
    let groups = ["polytopes", "shapes", "near"].map(Case::group);
    for case in selected(groups.concat(), flat) {
        assert_meets(
            &case,
            Pair::of(&case).hulls().domain(),
            Singularity::Power(case.alpha),
            1e-5,
        );
    }
}

#[test]
fn log_kernels_meet_it_at_any_angle_and_gap() {
    // The integral of log r over two parallel unit segments, one above the other.
    let parallel = |h: f64| {
        0.5 * (1.0 - h * h) * h.mul_add(h, 1.0).ln() + h * h * h.ln() + 2.0 * h * h.recip().atan()
            - 1.5
    };
    // The same for two unit segments from one point.
    let hinged = |t: f64| {
        (1.0 - t.cos()) * (2.0 * (0.5 * t).sin()).ln() + 0.5 * (std::f64::consts::PI - t) * t.sin()
            - 1.5
    };
    let x = rows(&[[0.0, 0.0], [1.0, 0.0]]);
    let mut cases = [1e-3, 0.1, 2.0]
        .map(|h| ([[0.0, h], [1.0, h]], parallel(h)))
        .to_vec();
    cases.extend(
        [1.0, 30.0, 90.0, 180.0]
            .map(f64::to_radians)
            .map(|t| ([[t.cos(), t.sin()], [0.0, 0.0]], hinged(t))),
    );
    for (y, expected) in cases {
        for tolerance in [1e-3, 1e-8, 1e-13] {
            let pair = Pair::new([Cell::INTERVAL; 2], &x, &rows(&y));
            let value = integrate(&tolerant(Singularity::Log, tolerance), pair.domain(), |p| {
                p.r().ln()
            });
            assert!(
                (value - expected).abs() <= tolerance * (1.0 + expected.abs()),
                "{value} for {expected} with {y:?}"
            );
        }
    }
}

#[test]
fn the_cost_is_within_the_stated_counts() {
    let scheme = tolerant(COULOMB, 1e-8);
    let cost = |name: &str| {
        scheme
            .stream(Pair::of(&known(name)).domain())
            .unwrap()
            .count()
    };
    for (name, most) in [
        ("sliver 1:1000, self", 500),
        ("fold 1 degrees, edge", 6_000),
        ("fold 1 degrees, vertex", 150_000),
        ("squares, gap 1/1000 above", 500_000),
    ] {
        assert!(cost(name) <= most, "{name}: {} points", cost(name));
    }
    // A cost like 1 / gap would grow tenfold.
    for name in [
        "squares, gap 1/# above",
        "squares, gap 1/# beside",
        "slivers 1:#, edge",
        "flat box 1:#, self",
    ] {
        let [wide, narrow] = ["100", "1000"].map(|ratio| cost(&name.replace('#', ratio)));
        assert!(narrow < 4 * wide, "{name}: {wide}, then {narrow}");
    }
}

#[test]
fn distant_pairs_get_cheaper_down_to_one_point() {
    let scheme = tolerant(COULOMB, 1e-4);
    let near = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let costs = [1.0, 4.0, 30.0, 1e4].map(|gap| {
        count(
            &scheme,
            Pair::triangles(near, near.map(|p| [p[0], p[1], gap])).domain(),
        )
        .unwrap()
    });
    assert!(
        costs.is_sorted_by(|a, b| a > b) && costs[3] == 1,
        "{costs:?}"
    );
}

#[test]
fn units_and_offsets_change_nothing() {
    let scheme = tolerant(COULOMB, 1e-9);
    for name in [
        "slivers 1:100, edge",
        "fold 4 degrees, edge",
        "squares, gap 1/100 beside",
    ] {
        // Coordinates on a grid, so that the offset rounds nothing off.
        let pair = Pair::of(&known(name)).moved(|p| {
            p.iter()
                .map(|c| (c * 1048576.0).round() / 1048576.0)
                .collect()
        });
        let expected = energy(&tolerant(COULOMB, 1e-12), pair.domain());
        let cost = count(&scheme, pair.domain()).unwrap() as f64;
        for (unit, offset) in [
            (1e-9, 0.0),
            (1e3, 0.0),
            (2f64.powi(-100), 0.0),
            (2f64.powi(-30), 2f64.powi(24)),
            (1.0, -2f64.powi(20)),
        ] {
            let moved = pair.moved(|p| p.iter().map(|c| unit * (c + offset)).collect());
            assert_close(
                energy(&scheme, moved.domain()),
                expected * unit.powi(3),
                1e-9,
                name,
            );
            assert_close(
                count(&scheme, moved.domain()).unwrap() as f64,
                cost,
                0.1,
                "the cost",
            );
        }
    }
}

#[test]
fn needles_and_caps_meet_the_closed_form() {
    let mut random = Rng::with_seed(1);
    for _ in 0..60 {
        let tip = [
            random.between(-0.5, 1.5),
            10f64.powf(random.between(-3.0, 0.0)),
        ];
        let mut vertices = rows(&[[0.0, 0.0], [1.0, 0.0], tip]);
        random.shuffle(&mut vertices);
        let tolerance = 10f64.powf(random.between(-12.0, -2.0));
        let pair = Pair::new([Cell::TRIANGLE; 2], &vertices, &vertices);
        assert_close(
            energy(&tolerant(COULOMB, tolerance), pair.domain()),
            triangle_energy(&vertices),
            tolerance,
            format_args!("{tip:?}"),
        );
    }
}

#[test]
fn neighbours_of_very_different_size_add_up() {
    // A triangle is cut into a part at one corner and the rest, a thousand times as wide.
    let [a, b, c] = [[0.0, 0.0], [1.0, 0.0], [0.3, 0.8]];
    let [d, e] = [b, c].map(|p| p.map(|c| 1e-3 * c));
    let parts = [[a, d, e], [d, b, e], [b, c, e]].map(|part| rows(&part));
    let scheme = tolerant(COULOMB, 1e-12);
    let pairs = parts.iter().flat_map(|x| {
        parts
            .iter()
            .map(move |y| Pair::new([Cell::TRIANGLE; 2], x, y))
    });
    let total = sum(pairs.map(|pair| energy(&scheme, pair.domain())));
    assert_close(
        total,
        triangle_energy(&rows(&[a, b, c])),
        1e-12,
        "three parts",
    );
}

#[test]
fn flat_tetrahedra_add_up_to_a_flat_box() {
    let case = known("flat box 1:100, self");
    let paths = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]];
    let parts = paths.map(|[v, w]| [0, v, w, 7].map(|v| case.vertices[0][v].clone()));
    let scheme = tolerant(COULOMB, 1e-3);
    let pairs = parts.iter().flat_map(|x| {
        parts
            .iter()
            .map(move |y| Pair::new([Cell::TETRAHEDRON; 2], x, y))
    });
    assert_close(
        sum(pairs.map(|pair| energy(&scheme, pair.domain()))),
        case.value,
        1e-3,
        "six tetrahedra",
    );
}

#[test]
fn warped_cells_bases_and_waves_meet_it_in_every_contact() {
    let mut random = Rng::with_seed(2);
    for cells in selected(cell_pairs(), |cells| {
        cells.iter().all(|cell| cell.dim() > 0)
    }) {
        let solid = cells[0].dim() + cells[1].dim() > 4;
        let (tolerance, wavenumber, basis_degree) = if solid {
            (1e-2, 0.0, 1)
        } else {
            (1e-4, 6.0, 2)
        };
        let with = |tolerance| {
            scheme(|o| {
                (o.singularity, o.tolerance, o.wavenumber, o.basis_degree) = (
                    Singularity::Power(0.7),
                    Some(tolerance),
                    wavenumber,
                    basis_degree,
                )
            })
        };
        let (coarse, fine) = (with(tolerance), with(tolerance / 30.0));
        let all = contacts(cells, &mut random);
        let picked = random.usize(..all.len());
        for gluing in if solid { &all[picked..=picked] } else { &all } {
            let bend = if cells.contains(&Cell::PYRAMID) {
                0.0
            } else {
                0.08
            };
            let pair = gluing
                .place(&mut random)
                .moved(|p| vec![p[0], p[1], p[2] + bend * p[0] * p[1]]);
            let basis = |u: &[f64]| (2.0 * u[0] - 1.0).powi(basis_degree as i32);
            let mut scale = 0.0;
            let [value, expected] = [&coarse, &fine].map(|scheme| {
                scale = 0.0;
                integrate_streamed(scheme, pair.domain(), |p| {
                    let power = p.r().powf(-0.7);
                    scale += p.w * power;
                    basis(&p.ref_x) * basis(&p.ref_y) * (wavenumber * p.r()).cos() * power
                })
            });
            assert!(
                (value - expected).abs() <= tolerance * scale,
                "{value} for {expected} on {pair:?}"
            );
        }
    }
}

#[test]
fn a_point_close_to_an_element_meets_the_closed_form() {
    let mut random = Rng::with_seed(3);
    let (pentagon, tetrahedron) = (
        lifted(&polygon(5, &mut random), 0.0),
        corners(Cell::TETRAHEDRON),
    );
    let inverse = |p: &Sample| p.r().recip();
    for gap in [0.3, 1e-3, 1e-6, -1e-3] {
        for tolerance in [1e-4, 1e-10] {
            let scheme = tolerant(COULOMB, tolerance);
            let by_edge: Point = (0..3)
                .map(|c| (1.0 + gap) * (0.3 * pentagon[0][c] + 0.7 * pentagon[1][c]))
                .collect();
            for point in [vec![0.2, 0.1, gap], by_edge].chunks(1) {
                assert_close(
                    singular_integral(&scheme, &pentagon, point, inverse),
                    polygon_potential(&pentagon, &point[0]),
                    tolerance,
                    format_args!("{point:?}"),
                );
            }
            let point = [vec![0.2, 0.3, -gap]];
            let expected = tetrahedron_potential(&tetrahedron, &point[0]);
            assert_close(
                singular_integral(&scheme, &tetrahedron, &point, inverse),
                expected,
                tolerance,
                gap,
            );
            if gap > 0.0 {
                let pair = Pair::new([Cell::POINT, Cell::TETRAHEDRON], &point, &tetrahedron);
                assert_close(energy(&scheme, pair.domain()), expected, tolerance, gap);
            }
        }
    }
}

#[test]
fn parts_that_add_little_cost_little() {
    let (scheme, tetrahedron) = (tolerant(COULOMB, 1e-8), corners(Cell::TETRAHEDRON));
    let [wide, narrow] = [1e-3, 1e-6].map(|gap| {
        let point = [vec![0.2, 0.3, -gap]];
        let pair = Pair::new([Cell::POINT, Cell::TETRAHEDRON], &point, &tetrahedron);
        let expected = tetrahedron_potential(&tetrahedron, &point[0]);
        assert_close(energy(&scheme, pair.domain()), expected, 1e-8, gap);
        count(&scheme, pair.domain()).unwrap()
    });
    // With the same relative accuracy on every part, twice the digits of the gap cost twice as much.
    assert!(2 * narrow < 3 * wide, "{wide}, then {narrow}");
}

#[test]
fn rows_of_the_double_layer_on_the_wedge_sum_to_minus_one_half() {
    let lines = |tag| {
        include_str!("../data/wedge.obj")
            .lines()
            .filter_map(move |line| line.strip_prefix(tag))
    };
    let vertices: Vec<Point> = lines("v ")
        .map(|line| line.split(' ').map(|c| c.parse().unwrap()).collect())
        .collect();
    let corner = |word: &str| vertices[word.parse::<usize>().unwrap() - 1].clone();
    let panels: Vec<Vec<Point>> = lines("f ")
        .map(|line| line.split(' ').map(corner).collect())
        .collect();
    let (scheme, mut workspace) = (
        tolerant(Singularity::WholePowers, 1e-9),
        Workspace::default(),
    );
    // Every row is checked by the example of the wedge. These are some at its sharp edge.
    let on_edge = |panel: &&Vec<Point>| panel.iter().any(|v| v[0] == 0.0);
    for x in selected(&panels, on_edge).into_iter().step_by(6) {
        let row = sum(panels.iter().map(|y| {
            let (pair, normal) = (Pair::new([Cell::TRIANGLE; 2], x, y), normal(y));
            let points = scheme.points(&mut workspace, pair.domain()).unwrap();
            weighted_sum(&points, |p| {
                if x == y {
                    0.0
                } else {
                    dot(&p.diff, &normal) / p.r().powi(3)
                }
            })
        }));
        let mean = row / (4.0 * std::f64::consts::PI * simplex_volume(x));
        assert!((mean + 0.5).abs() < 1e-8, "{mean} on {x:?}");
    }
}

#[test]
fn a_tolerance_past_the_memory_limit_is_refused_and_streamed() {
    let case = known("squares, gap 1/100 above");
    let scheme =
        scheme(|o| (o.singularity, o.tolerance, o.memory_limit) = (COULOMB, Some(1e-10), 1 << 20));
    let pair = Pair::of(&case);
    assert_refused(
        count(&scheme, pair.domain()),
        ErrorKind::MemoryLimit,
        &["stream"],
    );
    assert_close(
        energy(&scheme, pair.domain()),
        case.value,
        1e-10,
        "the stream",
    );
}

#[test]
fn elements_that_meet_without_sharing_ids_are_refused_by_name() {
    use ErrorKind::{Duplicate, HangingNode, Overlap, UnmergedVertex};
    let (triangle, square, cube) = (
        lifted(&corners(Cell::TRIANGLE), 0.0),
        lifted(&corners(Cell::QUADRILATERAL), 0.0),
        corners(Cell::HEXAHEDRON),
    );
    let shifted = |points: &[Point], by: [f64; 3]| -> Vec<Point> {
        points
            .iter()
            .map(|p| (0..3).map(|c| p[c] + by[c]).collect())
            .collect()
    };
    let triangles = |y: [[f64; 3]; 3]| Pair::new([Cell::TRIANGLE; 2], &triangle, &rows(&y));
    let squares = |by| Pair::new([Cell::QUADRILATERAL; 2], &square, &shifted(&square, by));
    let cubes = |by| Pair::new([Cell::HEXAHEDRON; 2], &cube, &shifted(&cube, by));
    // Gives new ids to the vertices of y from `first` on.
    let unmerged = |mut pair: Pair, first: usize| {
        pair.ids[1][first..].iter_mut().for_each(|id| *id += 100);
        pair
    };
    let neighbour = triangles([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.3]]);
    let cases = [
        (unmerged(squares([0.0; 3]), 0), Duplicate, "duplicate"),
        (unmerged(cubes([0.0; 3]), 0), Duplicate, "duplicate"),
        (unmerged(neighbour.clone(), 0), UnmergedVertex, "unmerged"),
        (unmerged(neighbour, 1), UnmergedVertex, "unmerged"),
        (
            unmerged(squares([1.0, 1.0, 0.0]), 0),
            UnmergedVertex,
            "unmerged",
        ),
        (
            unmerged(cubes([0.0, 0.0, 1.0]), 0),
            UnmergedVertex,
            "unmerged",
        ),
        (
            triangles([[0.0, 0.0, 0.0], [0.37, 0.0, 0.0], [0.0, -1.0, 0.2]]),
            HangingNode,
            "hanging",
        ),
        (
            triangles([[0.21, 0.33, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 1.0]]),
            HangingNode,
            "hanging",
        ),
        (squares([1.0, 0.37, 0.0]), HangingNode, "hanging"),
        (cubes([0.37, 0.21, 1.0]), HangingNode, "hanging"),
        (squares([0.37, 0.21, 0.0]), Overlap, "overlap"),
        (cubes([0.37, 0.21, 0.9]), Overlap, "overlap"),
        (
            triangles([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.7, 0.8, 0.0]]),
            Overlap,
            "overlap",
        ),
        (
            triangles([[0.21, 0.23, -1.0], [0.21, 0.23, 0.7], [2.0, 1.7, 0.1]]),
            Overlap,
            "cross",
        ),
        (
            triangles([[0.0, 0.0, 0.0], [0.4, 0.3, 0.7], [0.3, 0.4, -0.6]]),
            Overlap,
            "cross",
        ),
    ];
    let mut random = Rng::with_seed(4);
    for (pair, kind, word) in cases {
        let turn = rotation(3, 3, &mut random);
        let elsewhere = pair.moved(|p| turn(p).iter().map(|c| 1e-6 * (c + 50.0)).collect());
        for (pair, tolerance) in [(pair, 1e-2), (elsewhere, 1e-10)] {
            let hulls: Hulls = pair.hulls();
            for domain in [pair.domain(), hulls.domain()] {
                assert_refused(tolerant(COULOMB, tolerance).stream(domain), kind, &[word]);
            }
        }
    }
}

#[test]
fn a_power_scheme_serves_the_next_weaker_power() {
    let case = Case::group("cells")
        .into_iter()
        .chain(Case::group("shapes"))
        .filter(|case| matches!(case.kernel, Kernel::Helmholtz(_)));
    let mut checked = 0;
    for case in case {
        let pair = Pair::of(&case);
        // A power of two does not exist on an element with itself.
        for tolerance in [1e-4, 1e-6, 1e-8, 1e-10]
            .into_iter()
            .filter(|_| case.vertices[0] != case.vertices[1])
        {
            assert_meets(&case, pair.domain(), Singularity::Power(2.0), tolerance);
            checked += 1;
        }
    }
    assert!(checked > 0);
    for common in 0..=2 {
        let squares = Pair::cubes(2, common);
        assert_close(
            integrate(&tolerant(COULOMB, 1e-6), squares.domain(), |_| 1.0),
            1.0,
            1e-6,
            common,
        );
    }
}
