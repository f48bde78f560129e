//! Each kind of bad input gets its own cause, and a message with the values.

use crate::common::selected;
use crate::support::allocator::allocated;
use crate::support::cells::{CELLS, corners};
use crate::support::pairs::{Pair, on_cells};
use crate::support::{assert_refused, count, fixed, integrate, rows, scheme};
use pyraquad::ErrorKind::{
    BadArgument, BadOption, Degenerate, Divergent, MovedVertex, NotAFace, NotFinite, RepeatedId,
    TooLarge, UnknownCell,
};
use pyraquad::{Cell, ErrorKind, Options, Scheme, Singularity, Workspace};

#[test]
fn cells_past_the_limits() {
    assert_refused(Cell::simplex(7), UnknownCell, &["7"]);
    assert_refused(Cell::cube(5), UnknownCell, &["5"]);
    assert_refused(Cell::cube(usize::MAX), UnknownCell, &[]);
}

#[test]
fn options_without_meaning() {
    #[track_caller]
    fn refused(kind: ErrorKind, words: &[&str], change: impl FnOnce(&mut Options)) {
        let mut options = Options::default();
        change(&mut options);
        assert_refused(Scheme::new(options), kind, words);
    }
    refused(BadOption, &["alpha", "NaN"], |o| {
        o.singularity = Singularity::Power(f64::NAN)
    });
    refused(BadOption, &["tolerance", "NaN"], |o| {
        o.tolerance = Some(f64::NAN)
    });
    refused(BadOption, &["tolerance", "-1"], |o| {
        o.tolerance = Some(-1.0)
    });
    refused(BadOption, &["wavenumber", "inf"], |o| {
        o.wavenumber = f64::INFINITY
    });
    refused(BadOption, &["homogeneous"], |o| o.homogeneous = true);
    refused(TooLarge, &["degree", "201"], |o| o.degree = 201);
    refused(TooLarge, &["apex", "4294967295"], |o| {
        o.degrees.apex = Some(u32::MAX)
    });
    refused(TooLarge, &["angular", "999"], |o| {
        o.contact_degrees[6].angular = Some(999)
    });
    refused(TooLarge, &["regular", "999"], |o| {
        o.regular_degree = Some(999)
    });
    refused(TooLarge, &["basis_degree", "11"], |o| o.basis_degree = 11);
    refused(TooLarge, &["alpha", "-17"], |o| {
        o.singularity = Singularity::Power(-17.0)
    });
    refused(BadOption, &["1e-14"], |o| o.tolerance = Some(1e-14));
}

/// Checks that every call with geometry refuses a pair, and then still serves a good one.
#[track_caller]
fn assert_pair_refused(pair: &Pair, kind: ErrorKind, words: &[&str]) {
    for tolerance in [None, Some(1e-3)] {
        let (scheme, mut workspace) = (
            scheme(|o| (o.degree, o.tolerance) = (2, tolerance)),
            Workspace::default(),
        );
        assert_refused(scheme.points(&mut workspace, pair.domain()), kind, words);
        assert_refused(scheme.stream(pair.domain()), kind, words);
        let good = scheme
            .points(&mut workspace, Pair::cubes(2, 1).domain())
            .unwrap()
            .w
            .iter()
            .sum::<f64>();
        assert!((good - 1.0).abs() < 1e-3);
    }
}

/// The same for a fault in the ids, which the calls on reference cells see too.
#[track_caller]
fn assert_ids_refused(cells: [Cell; 2], ids: [&[i64]; 2], kind: ErrorKind, words: &[&str]) {
    let position = |&id: &i64| [id, id * id, id.pow(3)].map(|c| c as f64);
    let vertices = ids.map(|ids| ids.iter().flat_map(position).collect());
    let pair = Pair {
        space_dim: 3,
        cells,
        ids: ids.map(Vec::from),
        vertices,
    };
    let scheme = fixed(Singularity::WholePowers, 2);
    assert_refused(on_cells!(scheme, rule, pair), kind, words);
    assert_refused(on_cells!(scheme, rule_size, pair), kind, words);
    assert_refused(on_cells!(scheme, rule_stream, pair), kind, words);
    assert_refused(on_cells!(scheme, rule_pieces, pair), kind, words);
    assert_refused(on_cells!(scheme, contact, pair), kind, words);
    assert_pair_refused(&pair, kind, words);
}

#[test]
fn ids_that_make_no_contact() {
    let [triangle, square, tetrahedron] = [Cell::TRIANGLE, Cell::QUADRILATERAL, Cell::TETRAHEDRON];
    assert_ids_refused(
        [square, triangle],
        [&[1, 2, 37, 37], &[4, 5, 6]],
        RepeatedId,
        &["37", "quadrilateral"],
    );
    assert_ids_refused(
        [triangle; 2],
        [&[1, 2, 3], &[41, 2, 41]],
        RepeatedId,
        &["41"],
    );
    assert_ids_refused(
        [triangle; 2],
        [&[1, 2, 3, 4], &[1, 2, 3]],
        BadArgument,
        &["4", "triangle"],
    );
    // A diagonal; three corners; a square with itself, but crossed; a square as a tetrahedron.
    assert_ids_refused(
        [square, triangle],
        [&[11, 2, 3, 14], &[11, 14, 5]],
        NotAFace,
        &["11", "14"],
    );
    assert_ids_refused(
        [triangle, square],
        [&[11, 12, 13], &[11, 12, 13, 4]],
        NotAFace,
        &["13"],
    );
    assert_ids_refused(
        [square; 2],
        [&[11, 12, 13, 14], &[11, 12, 14, 13]],
        NotAFace,
        &["13"],
    );
    assert_ids_refused(
        [square, tetrahedron],
        [&[11, 12, 13, 14]; 2],
        NotAFace,
        &["14"],
    );
}

#[test]
fn coordinates_that_do_not_fit() {
    let good = Pair::simplices(2, 1);
    let changed = |change: &dyn Fn(&mut Pair)| {
        let mut pair = good.clone();
        change(&mut pair);
        pair
    };
    assert_pair_refused(
        &changed(&|p| p.vertices[1].truncate(5)),
        BadArgument,
        &["5"],
    );
    assert_pair_refused(&changed(&|p| p.space_dim = 0), BadArgument, &["0"]);
    assert_pair_refused(&good.moved(|p| [p, &[0.0; 31]].concat()), TooLarge, &["33"]);
    assert_pair_refused(
        &changed(&|p| p.vertices[1][2] = 1.001),
        MovedVertex,
        &["id 1", "1.001"],
    );
    for value in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for (side, at) in (0..2).flat_map(|side| (0..6).map(move |at| (side, at))) {
            assert_pair_refused(
                &changed(&|p| p.vertices[side][at] = value),
                NotFinite,
                &[&value.to_string()],
            );
        }
    }

    assert_pair_refused(
        &good.moved(|p| p.iter().map(|c| c * 1e200).collect()),
        TooLarge,
        &["1e200"],
    );
    // The weights would overflow, or vanish.
    for scale in [1e90, 1e-90] {
        let pair = good.moved(|p| p.iter().map(|c| c * scale).collect());
        assert!(
            count(&fixed(Singularity::WholePowers, 1), pair.domain()).is_err(),
            "{scale}"
        );
    }
}

#[test]
fn elements_without_volume() {
    for cell in selected(CELLS, |cell| cell.dim() > 0) {
        let far = [vec![5.0; cell.dim()]];
        let flatten = |p: &[f64]| [&p[1..], &[if p[0] > 4.0 { 5.0 } else { 0.0 }]].concat();
        for pair in [
            Pair::new([cell, Cell::POINT], &corners(cell), &far),
            Pair::new([Cell::POINT, cell], &far, &corners(cell)),
        ] {
            assert_pair_refused(&pair.moved(flatten), Degenerate, &[&cell.to_string()]);
        }
    }
    let line = [[0.1, 0.2, 0.3], [0.4, 0.8, 1.2], [0.7, 1.4, 2.1]];
    assert_pair_refused(&Pair::triangles(line, line), Degenerate, &["triangle"]);
}

#[test]
fn elements_turned_inside_out_in_places() {
    let with_itself = |cell, vertices: &[Vec<f64>]| Pair::new([cell; 2], vertices, vertices);
    // A square in the wrong convention's order is a bow tie; a dart has a reflex corner.
    for corners in [
        [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]],
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.4, 0.4]],
    ] {
        let plane = with_itself(Cell::QUADRILATERAL, &rows(&corners));
        assert_pair_refused(&plane, Degenerate, &["quadrilateral"]);
        assert_pair_refused(
            &plane.moved(|p| vec![p[0], 0.6 * p[1], 0.8 * p[1]]),
            Degenerate,
            &["quadrilateral"],
        );
    }
    for cell in [Cell::HEXAHEDRON, Cell::PRISM, Cell::PYRAMID] {
        let mut vertices = corners(cell);
        vertices.swap(0, 1);
        assert_pair_refused(
            &with_itself(cell, &vertices),
            Degenerate,
            &[&cell.to_string()],
        );
    }
}

#[test]
fn a_mirrored_element_is_not_at_fault() {
    let scheme = fixed(Singularity::WholePowers, 2);
    let mirrored = Pair::cubes(3, 2).moved(|p| vec![p[1], p[0], p[2]]);
    assert!((integrate(&scheme, mirrored.domain(), |_| 1.0) - 1.0).abs() < 1e-14);
}

#[test]
fn alpha_is_refused_just_where_the_integral_diverges() {
    for (dim, common) in (1..=3).flat_map(|dim| (0..=dim).map(move |common| (dim, common))) {
        let bound = (2 * dim - common) as f64;
        for pair in [Pair::simplices(dim, common), Pair::cubes(dim, common)] {
            let [at, below] =
                [bound, bound - 1e-3].map(|alpha| fixed(Singularity::Power(alpha), 1));
            let words: &[&str] = &[&bound.to_string()];
            assert_refused(on_cells!(at, rule, pair), Divergent, words);
            assert_refused(on_cells!(at, rule_stream, pair), Divergent, words);
            for domain in [pair.domain(), pair.hulls().domain()] {
                assert_refused(count(&at, domain), Divergent, words);
                assert!(count(&below, domain).is_ok());
            }
        }
    }
    let strong = fixed(Singularity::Power(9.0), 1);
    assert!(
        strong
            .rule(Cell::INTERVAL, &[1, 2], Cell::INTERVAL, &[3, 4])
            .is_ok()
    );
    assert_refused(
        fixed(Singularity::Power(0.5), 1).rule(Cell::POINT, &[1], Cell::POINT, &[1]),
        Divergent,
        &[],
    );
}

#[test]
fn a_rule_too_large_to_count_is_refused_before_it_is_allocated() {
    let (scheme, pair) = (fixed(Singularity::WholePowers, 200), Pair::simplices(6, 6));
    let bytes = allocated(|| {
        assert_refused(on_cells!(scheme, rule_size, pair), TooLarge, &[]);
        assert_refused(on_cells!(scheme, rule, pair), TooLarge, &[]);
        assert_refused(scheme.stream(pair.domain()), TooLarge, &[]);
    });
    assert!(bytes < 50_000_000, "{bytes}");
}

#[test]
fn results_that_overflow_are_refused() {
    let scheme = fixed(Singularity::WholePowers, 1);
    let scaled = |by: f64| Pair::cubes(2, 1).moved(|p| p.iter().map(|c| c * by).collect());
    assert_refused(
        scheme.pieces(scaled(1e90).hulls().domain()),
        NotFinite,
        &["unit"],
    );
    let (pair, mut workspace) = (scaled(1e60), Workspace::default());
    let large = scheme
        .basis(Cell::QUADRILATERAL, 1, &[0, 0], &[1e50])
        .unwrap();
    let reduced = scheme.reduced(
        &mut workspace,
        2,
        pair.element(0),
        large,
        pair.element(1),
        large,
    );
    assert_refused(reduced, NotFinite, &["unit"]);
}
