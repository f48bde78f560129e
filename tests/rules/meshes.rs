//! A mesh's input, its pairs, and its rules.

use crate::common::{Between, assert_close, dot, norm, sum};
use crate::support::cells::{CONVENTIONS, cell_pairs, map, to_basix};
use crate::support::meshes::*;
use crate::support::pairs::{Pair, contacts};
use crate::support::rounding::{ROUNDINGS, rounded};
use crate::support::shapes::rotation;
use crate::support::{Point, assert_refused, minus, rows, scheme, weighted_sum};
use fastrand::Rng;
use pyraquad::{
    Cell, Convention, ErrorKind, Family, Mesh, Operator, Outputs, Pairs, Scheme, Workspace,
};
use std::collections::HashMap;

fn laplace(outputs: Outputs) -> Operator<'static> {
    Operator::new(Family::Laplace, outputs).unwrap()
}

#[test]
fn bad_arrays_name_the_element() {
    use ErrorKind::*;
    let scheme = for_meshes(1e-3, Convention::Basix);
    // Two triangles and five squares, on eight nodes.
    let good = Arrays::new(&cube_surface([1; 6], 1), Convention::Basix, true);
    type Change = fn(&mut Arrays);
    let cases: [(Change, ErrorKind, &[&str]); 16] = [
        (
            |a| a.connectivity[7] = 8,
            BadArgument,
            &["element 2", "node 8"],
        ),
        (
            |a| a.connectivity[5] = -1,
            BadArgument,
            &["element 1", "node -1"],
        ),
        (
            |a| a.connectivity[25] = i64::MIN,
            BadArgument,
            &["element 6"],
        ),
        (
            |a| a.connectivity.truncate(21),
            BadArgument,
            &["element 5", "21 entries"],
        ),
        (|a| a.offsets[3] += 1, BadArgument, &["element 2"]),
        (|a| a.offsets[7] = i64::MAX, BadArgument, &["element 6"]),
        (
            |a| a.offsets.iter_mut().for_each(|o| *o -= 1),
            BadArgument,
            &["element 0"],
        ),
        (
            |a| a.offsets.iter_mut().for_each(|o| *o += 1),
            BadArgument,
            &["element 6"],
        ),
        (
            |a| a.offsets.iter_mut().for_each(|o| *o += 1 << 40),
            TooLarge,
            &["element 0"],
        ),
        (
            |a| a.offsets.truncate(7),
            BadArgument,
            &["8 offsets, not 7"],
        ),
        (
            |a| a.cells[4] = Cell::TRIANGLE,
            BadArgument,
            &["element 4", "triangle"],
        ),
        (|a| a.nodes.truncate(23), BadArgument, &["23 coordinates"]),
        (|a| a.space_dim = 0, BadArgument, &["space_dim"]),
        (|a| a.nodes[16] = f64::NAN, NotFinite, &["5"]),
        (
            |a| a.connectivity[4] = a.connectivity[3],
            RepeatedId,
            &["element 1"],
        ),
        (|a| a.connectivity.swap(12, 13), Degenerate, &["element 3"]),
    ];
    for (change, kind, words) in cases {
        let mut arrays = good.clone();
        change(&mut arrays);
        assert_refused(arrays.on(&scheme), kind, words);
    }
    let line = rows(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0], [2.0, 3.0]]);
    for (cell, count) in [(Cell::TRIANGLE, 3), (Cell::TETRAHEDRON, 4)] {
        let shapes = [
            (Cell::INTERVAL, line[..2].to_vec()),
            (cell, line[..count].to_vec()),
        ];
        let refusal = Arrays::new(&shapes, Convention::Basix, true)
            .on(&scheme)
            .unwrap_err();
        assert!(refusal.message().contains("element 1"), "{refusal}");
    }
}

#[test]
fn bad_pairs_and_sizes_are_named() {
    use ErrorKind::*;
    let scheme = for_meshes(1e-3, Convention::Basix);
    let shapes = [cube_surface([1; 6], 0), point_shapes(&[vec![0.0; 3]])].concat();
    let (mesh, workspace) = (mesh(&scheme, &shapes), &mut Workspace::new());
    let (space, single) = (mesh.space(1), laplace(Outputs::VALUE));
    for bad in [7, -1, 1 << 32, i64::MIN] {
        let name = &format!("element {bad}");
        assert_refused(
            matrices(&single, [space; 2], &[[0, 1], [bad, 0]]),
            BadArgument,
            &["pair 1", "x is", name],
        );
        assert_refused(
            matrices(&single, [space; 2], &[[0, bad]]),
            BadArgument,
            &["pair 0", "y is", name],
        );
        assert_refused(mesh.element(bad), BadArgument, &[name]);
        assert_refused(mesh.points(workspace, bad, &mesh, 0), BadArgument, &[name]);
        assert_refused(mesh.rule(workspace, 0, &mesh, bad), BadArgument, &[name]);
    }
    let no_normal = matrices(&laplace(Outputs::NORMAL_Y), [space; 2], &[[6, 0], [0, 6]]);
    assert_refused(no_normal, BadArgument, &["pair 1", "element 6", "normal"]);
    assert_refused(
        matrices(&single, [space, mesh.space(11)], &[[0, 0]]),
        TooLarge,
        &["11"],
    );

    let pairs = Pairs {
        x: &[0, 1],
        y: &[1, 6],
    };
    for len in [0, 19, 21] {
        let outcome = space.matrices(workspace, &single, space, pairs, &mut vec![0.0; len], None);
        assert_refused(outcome, BadArgument, &[&format!("holds {len} "), "need 20"]);
    }
    assert_refused(
        space.matrices_len(&single, space, pairs, &mut [0; 2]),
        BadArgument,
        &["3 offsets, not 2"],
    );
    let uneven = Pairs { y: &[1], ..pairs };
    assert_refused(
        space.matrices_len(&single, space, uneven, &mut []),
        BadArgument,
        &["2 first", "1 second"],
    );
    for (start, end) in [(0, 8), (3, 2), (usize::MAX, usize::MAX)] {
        assert_refused(
            mesh.pairs(workspace, start..end, &mesh, 0.0),
            BadArgument,
            &[&format!("{start} up to {end}")],
        );
    }
    for reach in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(
            mesh.pairs(workspace, 0..1, &mesh, reach),
            BadArgument,
            &["reach"],
        );
    }
}

#[test]
fn meshes_and_schemes_that_do_not_fit_the_call_are_refused() {
    let [basix, vtk] = [Convention::Basix, Convention::Vtk].map(|c| for_meshes(1e-3, c));
    let (shapes, single) = (cube_surface([1; 6], 0), laplace(Outputs::VALUE));
    let x = mesh(&basix, &shapes);
    for (y, word) in [
        (mesh(&vtk, &shapes), "Vtk"),
        (mesh(&basix, &point_shapes(&[vec![0.0; 2]])), "second 2"),
    ] {
        assert_refused(
            matrices(&single, [x.space(0), y.space(0)], &[[0, 0]]),
            ErrorKind::BadArgument,
            &[word],
        );
        assert_refused(
            x.pairs(&mut Workspace::new(), 0..1, &y, 0.0),
            ErrorKind::BadArgument,
            &[word],
        );
    }
    let fixed = scheme(|_| ());
    assert_refused(
        of_pair(&fixed, &single, &Pair::cubes(2, 1), [0, 0]),
        ErrorKind::BadOption,
        &["tolerance"],
    );
    let pyramids = contacts([Cell::POINT, Cell::PYRAMID], &mut Rng::with_seed(1))[0]
        .place(&mut Rng::with_seed(1));
    let refusal = of_pair(&basix, &single, &pyramids, [1, 1]).unwrap_err();
    assert!(
        refusal.message().contains("element 1") && refusal.message().contains("pyramid"),
        "{refusal}"
    );
}

#[test]
fn an_empty_mesh_has_no_pairs() {
    let scheme = for_meshes(1e-3, Convention::Basix);
    let empty = Arrays {
        space_dim: 3,
        ..Arrays::default()
    }
    .on(&scheme)
    .unwrap();
    let cube = mesh(&scheme, &cube_surface([1; 6], 0));
    assert!(
        found_pairs(&cube, 0..6, &empty, 9.0).is_empty()
            && found_pairs(&empty, 0..0, &cube, 9.0).is_empty()
    );
    assert_eq!(
        matrices(&laplace(layers()), [empty.space(1); 2], &[]),
        Ok(vec![])
    );
}

#[test]
fn a_collapsed_quadrilateral_is_its_triangle_with_its_own_normal() {
    const TOLERANCE: f64 = 1e-9;
    let triangle = rows(&[[0.0, 0.0, 0.0], [1.0, 0.1, 0.0], [0.3, 0.9, 0.2]]);
    let neighbour = (
        Cell::TRIANGLE,
        vec![
            triangle[1].clone(),
            triangle[0].clone(),
            vec![0.4, -0.5, 0.7],
        ],
    );
    let (operator, pairs) = (laplace(layers()), all_pairs(2, 2));
    for convention in CONVENTIONS {
        let scheme = for_meshes(TOLERANCE, convention);
        let plain = mesh(
            &scheme,
            &[(Cell::TRIANGLE, triangle.clone()), neighbour.clone()],
        );
        let expected = matrices(&operator, [plain.space(1); 2], &pairs).unwrap();
        // All four go round as the triangle does.
        for cycle in [[0, 0, 1, 2], [0, 1, 1, 2], [0, 1, 2, 2], [0, 1, 2, 0]] {
            for merged in [true, false] {
                let vertices = [0, 1, 3, 2].map(|at| triangle[cycle[at]].clone());
                let shapes = [(Cell::QUADRILATERAL, vertices.into()), neighbour.clone()];
                let arrays = Arrays::new(&shapes, convention, merged);
                let mesh = arrays.on(&scheme).unwrap();
                let (cell, nodes) = mesh.element(0).unwrap();
                assert_eq!((cell, nodes.len()), (Cell::TRIANGLE, 3));
                let place = |&node: &i64| {
                    triangle
                        .iter()
                        .position(|v| v[..] == arrays.nodes[3 * node as usize..][..3])
                };
                let places = [
                    nodes.iter().map(|node| place(node).unwrap()).collect(),
                    vec![0, 1, 2],
                ];
                let found = matrices(&operator, [mesh.space(1); 2], &pairs).unwrap();
                for ((found, expected), pair) in found.iter().zip(&expected).zip(&pairs) {
                    let [rows, columns] = pair.map(|e| &places[e as usize]);
                    let entry =
                        |at: usize| expected[at / 9 * 9 + rows[at / 3 % 3] * 3 + columns[at % 3]];
                    let what = format!("{convention:?}, {cycle:?}, {pair:?}");
                    assert_within(
                        found,
                        &Vec::from_iter((0..27).map(entry)),
                        0.2 * TOLERANCE,
                        what,
                    );
                }
            }
        }
    }
}

#[test]
fn unmerged_nodes_and_a_second_mesh_change_nothing() {
    let scheme = for_meshes(1e-5, Convention::Vtk);
    let operator = laplace(layers());
    for (name, shapes) in closed_meshes() {
        let [merged, unmerged] =
            [true, false].map(|merged| Arrays::new(&shapes, Convention::Vtk, merged));
        let mut blurred = unmerged.clone();
        blurred
            .nodes
            .iter_mut()
            .step_by(5)
            .for_each(|c| *c *= 1.0 + f64::EPSILON);
        let [merged, unmerged, blurred] =
            [merged, unmerged, blurred].map(|arrays| arrays.on(&scheme).unwrap());
        let (rows, pairs) = (0..shapes.len(), all_pairs(3, shapes.len()));
        let expected = matrices(&operator, [merged.space(1); 2], &pairs).unwrap();
        assert_eq!(
            bits(&matrices(&operator, [unmerged.space(1); 2], &pairs).unwrap()),
            bits(&expected),
            "{name}"
        );
        let last = unmerged.element(rows.end as i64 - 1).unwrap().1;
        assert!(
            last.windows(2).all(|nodes| nodes[1] == nodes[0] + 1),
            "{name}: the nodes are as given"
        );
        for [x, y] in [[&blurred; 2], [&merged, &unmerged], [&blurred, &merged]] {
            assert_eq!(
                found_pairs(x, rows.clone(), y, 0.0),
                found_pairs(&merged, rows.clone(), &merged, 0.0),
                "{name}"
            );
            let found = matrices(&operator, [x.space(1), y.space(1)], &pairs);
            let found = found.unwrap_or_else(|error| panic!("{name}: {error}"));
            for (found, expected) in found.iter().zip(&expected) {
                let scale = sum(expected.iter().map(|value| value.abs()));
                assert_within(found, expected, 2e-5 * scale, name);
            }
        }
    }
}

fn found_pairs(x: &Mesh, rows: std::ops::Range<usize>, y: &Mesh, reach: f64) -> Vec<[i64; 2]> {
    let mut workspace = Workspace::new();
    let pairs = x.pairs(&mut workspace, rows, y, reach).unwrap();
    assert_eq!(pairs.x.len(), pairs.y.len());
    pairs.x.iter().zip(pairs.y).map(|(&x, &y)| [x, y]).collect()
}

/// The leaves of a tree of cubes that is refined towards a point, so that nodes hang.
fn graded(corner: &[f64], side: f64, focus: &[f64], levels: u32) -> Vec<Shape> {
    let dim = corner.len();
    let vertex = |v: usize, side: f64| {
        Vec::from_iter((0..dim).map(|c| corner[c] + side * (v >> c & 1) as f64))
    };
    if levels == 0 || (0..dim).any(|c| !(-0.1..1.1).contains(&((focus[c] - corner[c]) / side))) {
        return vec![(
            Cell::cube(dim).unwrap(),
            (0..1 << dim).map(|v| vertex(v, side)).collect(),
        )];
    }
    (0..1 << dim)
        .flat_map(|v| graded(&vertex(v, 0.5 * side), 0.5 * side, focus, levels - 1))
        .collect()
}

/// By trying all pairs. The elements are intervals, or boxes along the axes.
fn near_pairs(
    [x, y]: [&[Shape]; 2],
    reach: f64,
    distance: fn([&[Point]; 2]) -> f64,
) -> Vec<[i64; 2]> {
    let diameter = |vertices: &[Point]| norm(&minus(&vertices[0], &vertices[vertices.len() - 1]));
    let mut pairs = all_pairs(x.len(), y.len());
    pairs.retain(|pair| {
        let [x, y] = [&x[pair[0] as usize].1[..], &y[pair[1] as usize].1];
        distance([x, y]) <= reach * diameter(x).max(diameter(y))
    });
    pairs
}

fn between_boxes([x, y]: [&[Point]; 2]) -> f64 {
    let gap = |c: usize| {
        (x[0][c] - y[y.len() - 1][c])
            .max(y[0][c] - x[x.len() - 1][c])
            .max(0.0)
    };
    norm(&Vec::from_iter((0..x[0].len()).map(gap)))
}

#[test]
fn the_pairs_of_graded_meshes_are_those_within_reach() {
    let (scheme, random) = (for_meshes(1e-3, Convention::Gmsh), &mut Rng::with_seed(2));
    for (dim, space_dim, levels) in [
        (1, 1, 20),
        (1, 2, 12),
        (2, 2, 10),
        (2, 3, 10),
        (3, 3, 5),
        (2, 5, 6),
    ] {
        let first = graded(&vec![0.0; dim], 1.0, &[0.31, 0.62, 0.17], levels);
        let second = graded(
            &[1.0, 0.25, 0.125][..dim],
            0.5,
            &[1.02, 0.6, 0.2],
            levels.min(4),
        );
        let mut points = Vec::from_iter(first.iter().step_by(3).map(|shape| shape.1[1].clone()));
        points.extend((0..30).map(|_| Vec::from_iter((0..dim).map(|_| random.between(-0.5, 1.5)))));
        let (sets, turn) = (
            [first, second, point_shapes(&points)],
            rotation(dim, space_dim, random),
        );
        let meshes = sets
            .each_ref()
            .map(|shapes| mesh(&scheme, &moved(shapes, &turn)));
        for [x, y] in [[0, 0], [0, 1], [1, 0], [2, 0], [0, 2], [2, 2]] {
            for reach in [0.0, 0.013, 0.37, 2.9] {
                let expected = near_pairs([&sets[x], &sets[y]], reach, between_boxes);
                let (count, cut) = (sets[x].len(), random.usize(..=sets[x].len()));
                let parts = [0..cut, cut..cut, cut..count]
                    .map(|rows| found_pairs(&meshes[x], rows, &meshes[y], reach));
                assert!(!expected.is_empty());
                assert!(
                    parts.concat() == expected,
                    "{dim} in {space_dim}, meshes {x} and {y}, reach {reach}"
                );
            }
        }
    }
}

/// The distance from the second interval is convex along the first.
fn between_intervals([x, y]: [&[Point]; 2]) -> f64 {
    let along = minus(&y[1], &y[0]);
    let from = |t: f64| {
        let point = minus(&map(Cell::INTERVAL, x, &[t]), &y[0]);
        let s = (dot(&point, &along) / norm(&along).powi(2)).clamp(0.0, 1.0);
        norm(&[0, 1, 2].map(|c| point[c] - s * along[c]))
    };
    let narrowed = |[low, high]: [f64; 2], _| {
        let third = (high - low) / 3.0;
        if from(low + third) < from(high - third) {
            [low, high - third]
        } else {
            [low + third, high]
        }
    };
    from((0..40).fold([0.0, 1.0], narrowed)[0])
}

#[test]
fn the_pairs_of_skew_intervals_are_those_within_reach() {
    let (scheme, random) = (for_meshes(1e-3, Convention::Basix), &mut Rng::with_seed(3));
    let mut interval = |_| {
        let start = [(); 3].map(|()| random.between(0.0, 1.0));
        let length = 10f64.powf(random.between(-2.0, 0.0));
        (
            Cell::INTERVAL,
            rows(&[start, start.map(|c| c + length * random.between(-1.0, 1.0))]),
        )
    };
    let [x, y] = [(); 2].map(|()| Vec::from_iter((0..40).map(&mut interval)));
    for reach in [0.05, 0.4] {
        let expected = near_pairs([&x, &y], reach, between_intervals);
        assert!(expected.len() > 3);
        assert_eq!(
            found_pairs(&mesh(&scheme, &x), 0..40, &mesh(&scheme, &y), reach),
            expected
        );
    }
}

#[test]
fn hanging_nodes_touch_though_their_coordinates_are_rounded() {
    let (scheme, random) = (for_meshes(1e-3, Convention::Vtk), &mut Rng::with_seed(4));
    for (dim, space_dim) in [(2, 2), (2, 3), (3, 3)] {
        let exact = graded(&vec![0.0; dim], 1.0, &[0.31, 0.62, 0.17], 6 - dim as u32);
        let expected = near_pairs([&exact; 2], 0.0, between_boxes);
        let turned = moved(&exact, rotation(dim, space_dim, random));
        for (number, rounding) in ROUNDINGS.into_iter().enumerate() {
            let shapes = Vec::from_iter(
                turned
                    .iter()
                    .map(|(cell, vertices)| (*cell, rounded(vertices, rounding))),
            );
            let mesh = mesh(&scheme, &shapes);
            assert!(
                found_pairs(&mesh, 0..shapes.len(), &mesh, 0.0) == expected,
                "{dim} in {space_dim}, rounding {number}"
            );
        }
    }
}

#[test]
fn too_many_pairs_for_the_memory_limit_are_served_by_ranges() {
    let scheme = scheme(|o| (o.tolerance, o.memory_limit) = (Some(1e-3), 1 << 19));
    let mesh = mesh(&scheme, &cube_surface([6; 6], 0));
    assert_refused(
        mesh.pairs(&mut Workspace::new(), 0..216, &mesh, 1e300),
        ErrorKind::MemoryLimit,
        &["fewer elements"],
    );
    assert_eq!(found_pairs(&mesh, 0..50, &mesh, 1e300), all_pairs(50, 216));
}

/// The points of the blocks with these ids, as they were first seen.
type Seen = HashMap<usize, Vec<f64>>;

/// Maps the rule of a pair, and compares it with the points. Returns its blocks with and without an id.
fn check_rule(scheme: &Scheme, pair: &Pair, seen: &mut Seen) -> [usize; 2] {
    let (shapes, workspace) = (shapes(pair), &mut Workspace::new());
    let (mesh, convention) = (mesh(scheme, &shapes), scheme.options().convention);
    // No rule integrates this, so two sums agree only if their points do.
    let f = |x: &[f64], y: &[f64]| {
        2.0 + sum(x
            .iter()
            .zip(y)
            .zip(1..)
            .map(|((x, y), c)| f64::from(c) * (37.0 * x + 23.0 * y)))
        .sin()
    };
    let points = mesh
        .points(workspace, 0, &mesh, 1)
        .unwrap_or_else(|error| panic!("{pair:?}: {error}"));
    let (count, expected) = (points.count, weighted_sum(&points, |p| f(&p.x, &p.y)));
    let (blocks, mut terms) = (mesh.rule(workspace, 0, &mesh, 1).unwrap(), Vec::new());
    for block in &blocks {
        let rule = block.rule;
        assert_eq!([rule.dim_x(), rule.dim_y()], pair.cells.map(Cell::dim));
        assert!(rule.w()[rule.count()..].iter().all(|&w| w == 0.0));
        if let Some(id) = block.id {
            let all = [rule.x(), rule.y(), rule.w()].concat();
            assert!(
                *seen.entry(id).or_insert_with(|| all.clone()) == all,
                "two blocks have the id {id}"
            );
        }
        for q in 0..rule.count() {
            let [(x, in_x), (y, in_y)] = [0, 1].map(|side| {
                let rows = [rule.x(), rule.y()][side].iter();
                let (shape, mut u) = (
                    &shapes[side],
                    Vec::from_iter(rows.skip(q).step_by(rule.stride()).copied()),
                );
                let factor = to_basix(shape.0, convention, &mut u);
                (map(shape.0, &shape.1, &u), factor * jacobian(shape, &u))
            });
            terms.push(rule.w()[q] * in_x * in_y * f(&x, &y));
        }
    }
    assert_eq!(terms.len(), count, "{pair:?}");
    assert_close(
        sum(terms),
        expected,
        1e-10,
        format!("{convention:?}, {pair:?}"),
    );
    let lent = blocks.iter().filter(|block| block.id.is_some()).count();
    [lent, blocks.len() - lent]
}

fn for_rules(convention: Convention, memory_limit: usize) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance) = (pyraquad::Singularity::Power(0.5), Some(1e-2));
        (o.convention, o.memory_limit) = (convention, memory_limit);
    })
}

#[test]
fn the_rule_of_well_shaped_elements_is_lent_and_maps_to_their_points() {
    let random = &mut Rng::with_seed(5);
    let mut schemes = CONVENTIONS.map(|convention| (for_rules(convention, 1 << 31), Seen::new()));
    let mut lent = 0;
    for cells in cell_pairs().filter(|[x, y]| (1..=4).contains(&(x.dim() + y.dim()))) {
        for gluing in contacts(cells, random) {
            let (scheme, seen) = &mut schemes[random.usize(..3)];
            let pair = gluing.place(random);
            let first = check_rule(scheme, &pair, seen);
            let known = seen.len();
            let doubled = pair.moved(|p| p.iter().map(|c| 2.0 * c).collect());
            assert_eq!(
                (check_rule(scheme, &doubled, seen), seen.len()),
                (first, known),
                "{pair:?}"
            );
            lent += first[0];
        }
    }
    assert!(lent > 100, "only {lent} blocks were lent");
}

#[test]
fn the_rule_of_any_other_pair_maps_to_its_points() {
    let square = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.0, 1.0, 0.0],
        [1.0, 1.0, 0.0],
    ]);
    let warped = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.1, 1.0, 0.0],
        [0.8, 1.2, 0.3],
    ]);
    let thin = rows(&[
        [0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0],
        [0.3, 0.02, 0.0],
        [0.6, 0.03, 0.004],
    ]);
    let triangles = [
        [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.5, -0.01, 0.0]],
        [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.5, 0.6, -0.03]],
        [[0.3, 0.0, 0.0], [0.7, 0.0, 0.0], [0.5, -0.6, 0.2]],
        [[0.2, 0.1, -0.1], [0.9, 0.2, -0.1], [0.5, 0.6, -0.1]],
    ];
    let mut pairs = Vec::new();
    for x in [&square, &warped, &thin] {
        pairs.push(Pair::new([Cell::QUADRILATERAL; 2], x, x));
        pairs.extend(
            triangles.map(|y| Pair::new([Cell::QUADRILATERAL, Cell::TRIANGLE], x, &rows(&y))),
        );
        let point = map(Cell::QUADRILATERAL, x, &[0.3, 0.6]);
        pairs.push(Pair::new([Cell::POINT, Cell::QUADRILATERAL], &[point], x));
    }
    let mut own = 0;
    for (number, pair) in pairs.iter().enumerate() {
        own += check_rule(
            &for_rules(CONVENTIONS[number % 3], 1 << 31),
            pair,
            &mut Seen::new(),
        )[1];
    }
    assert!(
        2 * own > pairs.len(),
        "only {own} pairs had a block of their own"
    );
}

#[test]
fn a_full_cache_still_gives_the_rule() {
    let random = &mut Rng::with_seed(6);
    let [small, large] = [1 << 18, 1 << 31].map(|limit| for_rules(Convention::Basix, limit));
    let (seen, mut unshared) = (&mut [Seen::new(), Seen::new()], 0);
    for _ in 0..40 {
        for gluing in contacts([Cell::TRIANGLE; 2], random) {
            let pair = gluing.place(random);
            unshared += check_rule(&large, &pair, &mut seen[0])[0]
                - check_rule(&small, &pair, &mut seen[1])[0];
        }
    }
    assert!(unshared > 0, "the cache was never full");
}
