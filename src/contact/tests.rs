use super::{Common, FreePoint, Labelling};
use crate::numeric::testing::signed;
use crate::polytope::tests::{Shape, cross, cube, numbered, prism, sphere};
use crate::{Error, ErrorKind, Polytope, Result};
use fastrand::Rng;

/// Two polytopes on some of the same points, listed in random order. Ids are a random numbering.
fn shuffled(random: &mut Rng, points: &Shape, members: [&[usize]; 2]) -> [Polytope; 2] {
    let dim = points[0].len();
    let mut ids: Vec<_> = (0..points.len() as i64).collect();
    random.shuffle(&mut ids);
    members.map(|members| {
        let mut members = members.to_vec();
        random.shuffle(&mut members);
        let vertices: Vec<_> = members.iter().flat_map(|&v| points[v].clone()).collect();
        let ids: Vec<_> = members.iter().map(|&v| ids[v]).collect();
        Polytope::new(dim, &ids, &vertices).unwrap()
    })
}

fn pair(points: &Shape, x: &[usize], y: &[usize]) -> Result<Labelling> {
    let [x, y] = shuffled(&mut Rng::with_seed(1), points, [x, y]);
    let mut labelling = Labelling::default();
    labelling
        .pair([&x, &y], Common::Ids, None)
        .map(|()| labelling)
}

/// The points of `{0, 1, 2}^dim`, and the unit cube with its lowest corner at point `corner`.
fn grid(dim: usize) -> (Shape, impl Fn(usize) -> Vec<usize>) {
    let power = |c: usize| 3usize.pow(c as u32);
    let point = |p: usize| (0..dim).map(|c| (p / power(c) % 3) as f64).collect();
    let step = move |v: usize| (0..dim).map(|c| (v >> c & 1) * power(c)).sum::<usize>();
    let cell = move |corner| (0..1 << dim).map(|v| corner + step(v)).collect();
    ((0..power(dim)).map(point).collect(), cell)
}

#[test]
fn keys_tell_types_apart_and_ignore_numbering() {
    let mut random = Rng::with_seed(2);
    let (points, cell) = grid(3);
    let mut cases: Vec<_> = [0, 1, 4, 13]
        .map(|c| (points.clone(), cell(0), cell(c)))
        .into();
    cases.push((points.clone(), cell(0), vec![0, 1, 3, 4]));
    cases.push((points.clone(), vec![0, 1, 3, 4], cell(0)));
    cases.push((points, cell(0), vec![26]));
    for shape in [prism(7), cross(4), cube(4), sphere(&mut random, 3, 100)] {
        let all: Vec<_> = (0..shape.len()).collect();
        cases.push((shape, all.clone(), all));
    }
    let (mut labelling, mut keys) = (Labelling::default(), Vec::new());
    for (points, in_x, in_y) in &cases {
        for trial in 0..20 {
            let [x, y] = shuffled(&mut random, points, [in_x, in_y]);
            labelling.pair([&x, &y], Common::Ids, None).unwrap();
            if trial == 0 {
                assert!(!keys.contains(&labelling.key));
                keys.push(labelling.key.clone());
            }
            assert_eq!(keys.last(), Some(&labelling.key));
            let common = labelling.common;
            assert_eq!(common, in_x.iter().filter(|v| in_y.contains(v)).count());
            assert!((0..common).all(|k| x.list.ids[labelling.x[k]] == y.list.ids[labelling.y[k]]));
            let sides = [(&x, &labelling.x), (&y, &labelling.y)];
            for ((polytope, positions), lattice) in sides.iter().zip(labelling.lattices()) {
                let own = &polytope.faces().lattice;
                assert_eq!(own.faces.len(), lattice.faces.len());
                for face in &lattice.faces {
                    assert!(
                        own.find(&face.vertices.iter().map(|k| positions[k]).collect())
                            .is_some()
                    );
                }
            }
        }
    }
}

#[test]
fn common_vertices_of_cubes_are_ordered_by_distance() {
    let (points, cell) = grid(4);
    let [x, y] = shuffled(&mut Rng::with_seed(3), &points, [&cell(0), &cell(1)]);
    let mut labelling = Labelling::default();
    labelling.pair([&x, &y], Common::Ids, None).unwrap();
    let at = |label: usize| x.list.vertex(labelling.x[label]);
    let steps = |label| (0..4).filter(|&c| at(label)[c] != at(0)[c]).count();
    assert_eq!(
        (0..8).map(steps).collect::<Vec<_>>(),
        [0, 1, 1, 1, 2, 2, 2, 3]
    );
    assert_eq!(labelling.common_dim, Some(3));
}

#[test]
fn polygons_are_split_at_the_ends_of_the_shared_part() {
    let line = (0..5).map(|k| vec![f64::from(k), 0.0]);
    let points: Shape = line.chain([vec![2.0, 1.0], vec![2.0, -1.0]]).collect();
    let x = [0, 1, 2, 3, 4, 5];
    for (y, common, corners) in [
        (&[1, 2, 3, 6][..], 2, 5),
        (&[0, 2, 6], 2, 4),
        (&[2, 6], 1, 4),
        (&x, 3, 3),
    ] {
        let labelling = pair(&points, &x, y).unwrap();
        assert_eq!(
            (labelling.common, labelling.common_dim),
            (common, Some(common - 1))
        );
        assert_eq!(labelling.lattices()[0].faces.len(), 2 * corners + 1);
    }
}

#[test]
fn noise_beyond_the_likely_still_leaves_a_common_face() {
    let mut random = Rng::with_seed(4);
    let (mut points, cell) = grid(3);
    for point in &mut points {
        point[2] *= 1e-5;
        point
            .iter_mut()
            .for_each(|c| *c += 1e-12 * signed(&mut random));
    }
    assert_eq!(
        pair(&points, &cell(0), &cell(9)).unwrap().common_dim,
        Some(2)
    );
}

#[test]
fn refuses_pairs_that_do_not_conform() {
    let (points, cell) = grid(3);
    let long = [0, 1, 2, 3, 9];
    for (x, y) in [
        (&cell(0)[..], &[1, 4, 10, 2][..]),
        (&cell(0), &[1, 13, 2]),
        (&long, &[1, 2, 26]),
    ] {
        let error = pair(&points, x, y).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::NotAFace);
        assert!(error.message().contains("also has vertex"), "{error}");
    }
    let [x, y] = [[0.0, 1.0], [0.0, 1.0 + 1e-9]].map(|ends| numbered(1, &ends).unwrap());
    let error = Labelling::default()
        .pair([&x, &y], Common::Ids, None)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MovedVertex);
    assert!(error.message().contains("id 101"), "{error}");
}

fn singular(shape: &Shape, points: &[f64]) -> Result<Labelling> {
    let polytope = numbered(shape[0].len(), &shape.concat()).unwrap();
    let mut labelling = Labelling::default();
    labelling
        .singular(&polytope, points, None)
        .map(|()| labelling)
}

#[test]
fn singular_planes_gather_their_vertices_or_are_refused() {
    let through = |shape: Shape, vertices: &[usize]| {
        let points: Vec<_> = vertices.iter().flat_map(|&v| shape[v].clone()).collect();
        let found = singular(&shape, &points)?;
        Ok((
            found.common,
            found.common_dim,
            found.lattices()[1].faces.len(),
        ))
    };
    assert_eq!(through(cube(3), &[]), Ok((0, None, 1)));
    assert_eq!(through(cube(3), &[5]), Ok((1, Some(0), 1)));
    assert_eq!(through(cube(3), &[0, 7]), Ok((2, Some(1), 3)));
    assert_eq!(through(cube(3), &[0, 1, 2]), Ok((4, Some(2), 9)));
    assert_eq!(through(cube(3), &[0, 1, 6]), Ok((4, Some(2), 9)));
    assert_eq!(through(cross(3), &[0, 1, 2]), Ok((4, Some(2), 9)));
    for (shape, vertices, words) in [
        (prism(6), &[0, 2, 7][..], "none of its vertices"),
        (cube(3), &[0, 1, 2, 4], "whole polytope"),
    ] {
        let error: Error = through(shape, vertices).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadSingularSet);
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn free_points_know_their_facets() {
    for (point, place, holding) in [
        ([0.5, 0.4, 0.3], FreePoint::On, 0),
        ([0.5, 0.4, 1e-12], FreePoint::On, 0),
        ([0.5, 0.4, -1e-16], FreePoint::On, 1),
        ([0.5, 1.0, 0.0], FreePoint::On, 2),
        ([0.5, 0.4, -1e-12], FreePoint::Off, 0),
        ([1e300, 0.4, 0.3], FreePoint::Off, 0),
    ] {
        let labelling = singular(&cube(3), &point).unwrap();
        assert_eq!((labelling.free_point, labelling.common), (Some(place), 0));
        let [lattice, _] = labelling.lattices();
        let held = lattice
            .faces
            .iter()
            .filter(|face| labelling.facet_holds_point(&face.vertices));
        assert_eq!(held.clone().count(), holding);
        for face in held {
            let on = |c: usize| {
                face.vertices
                    .iter()
                    .all(|k| cube(3)[labelling.x[k]][c] == point[c].round())
            };
            assert!(on(1) || on(2));
        }
    }
}
