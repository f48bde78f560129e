//! Fixed degrees from the digits wanted.

use crate::common::{assert_close, dot, norm, selected, sum};
use crate::support::cells::reordered;
use crate::support::exact::{cross, normal, simplex_volume, triangle_energy};
use crate::support::meshes::{Lagrange, Shape, normal_at};
use crate::support::pairs::Pair;
use crate::support::{
    Point, Sample, assert_refused, integrate, minus, sample, sauter_schwab, scheme,
};
use nalgebra::Complex;
use pyraquad::{Cell, Convention, ErrorKind, Options, Scheme, Singularity, Workspace};

const SPHERE: &str = include_str!("../data/sphere.obj");
const CUBE: &str = include_str!("../data/cube.obj");
const MIXED_CUBE: &str = include_str!("../data/cube_mixed.obj");

/// A face from its corners in order around it.
fn face(corners: &[Point]) -> Shape {
    let cell = [Cell::TRIANGLE, Cell::QUADRILATERAL][corners.len() - 3];
    (cell, reordered(cell, Convention::Vtk, corners))
}

fn read_obj(text: &str) -> Vec<Shape> {
    let lines = |tag| text.lines().filter_map(move |line| line.strip_prefix(tag));
    let vertex = |line: &str| line.split(' ').map(|c| c.parse().unwrap()).collect();
    let vertices: Vec<Point> = lines("v ").map(vertex).collect();
    let corner = |word: &str| vertices[word.parse::<usize>().unwrap() - 1].clone();
    lines("f ")
        .map(|line| face(&Vec::from_iter(line.split(' ').map(corner))))
        .collect()
}

/// Gmsh's sphere of quadrilaterals, which are neither flat nor parallelograms.
fn warped_sphere() -> Vec<Shape> {
    let text = include_str!("../data/gmsh/quadrilaterals.json");
    let mut file: serde_json::Value = serde_json::from_str(text).unwrap();
    let nodes: Vec<f64> = serde_json::from_value(file["nodes"].take()).unwrap();
    let numbers: Vec<usize> = serde_json::from_value(file["connectivity"].take()).unwrap();
    let corners = Vec::from_iter(numbers.iter().map(|n| nodes[3 * n..][..3].to_vec()));
    corners.chunks(4).map(face).collect()
}

/// A rectangle whose segments have the lengths 1 and 2.
fn rectangle() -> Vec<Shape> {
    let corners = [
        [0, 0],
        [1, 0],
        [3, 0],
        [4, 0],
        [4, 2],
        [2, 2],
        [0, 2],
        [0, 1],
    ];
    let corner = |v: usize| Vec::from(corners[v % 8].map(f64::from));
    let segment = |v| (Cell::INTERVAL, vec![corner(v), corner(v + 1)]);
    (0..8).map(segment).collect()
}

fn pair_of(x: &Shape, y: &Shape) -> Pair {
    Pair::new([x.0, y.0], &x.1, &y.1)
}

/// The pairs that touch, in `rows` rows that are spread over the mesh.
fn near_field(mesh: &[Shape], rows: usize) -> Vec<Pair> {
    let row = |x: &Shape| {
        let touching = mesh.iter().filter(|y| y.1.iter().any(|v| x.1.contains(v)));
        Vec::from_iter(touching.map(|y| pair_of(x, y)))
    };
    (0..rows)
        .flat_map(|k| row(&mesh[k * mesh.len() / rows]))
        .collect()
}

/// The largest diameter.
fn width(mesh: &[Shape]) -> f64 {
    let mut width = 0f64;
    for (_, vertices) in mesh {
        for a in vertices {
            width = vertices
                .iter()
                .fold(width, |w, b| w.max(norm(&minus(a, b))));
        }
    }
    width
}

fn with_digits(singularity: Singularity, digits: f64, basis: u32, phase: f64) -> Scheme {
    scheme(|o| {
        o.singularity = singularity;
        o.set_degrees(digits, basis, phase).unwrap();
    })
}

fn visit(scheme: &Scheme, pair: &Pair, mut f: impl FnMut(&Sample)) {
    let (mut workspace, mut one) = (Workspace::new(), Sample::default());
    let points = scheme.points(&mut workspace, pair.domain()).unwrap();
    (0..points.count).for_each(|q| f(sample(&points, q, &mut one)));
}

/// The entries of the local matrices of some pairs, in a row.
type Entries = Vec<Complex<f64>>;

/// In the Frobenius norm.
fn relative_error(entries: &Entries, expected: &Entries) -> f64 {
    assert_eq!(entries.len(), expected.len());
    let errors = entries
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_sqr());
    (sum(errors) / sum(expected.iter().map(Complex::norm_sqr))).sqrt()
}

fn wave(phase: f64) -> Complex<f64> {
    Complex::new(phase.cos(), phase.sin())
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kernel {
    /// exp(ikr) r^-alpha
    Power(f64),
    /// exp(ikr) log r
    Log,
    /// That of Helmholtz in space, and as singular as that in the plane.
    DoubleLayer,
}

/// A kernel, the degree of the Lagrange bases, and the wavenumber.
type Integrand = (Kernel, u32, f64);

fn entries(scheme: &Scheme, pairs: &[Pair], (kernel, degree, k): Integrand) -> Entries {
    let mut entries = Vec::new();
    for pair in pairs {
        let bases = pair.cells.map(|cell| Lagrange::new(scheme, cell, degree));
        let mut local = vec![Complex::from(0.0); bases[0].nodes.len() * bases[1].nodes.len()];
        let n = normal_at(
            &(pair.cells[1], pair.points(1)),
            &[0.5; 2][..pair.space_dim - 1],
        );
        let (mut phi, mut psi) = (Vec::new(), Vec::new());
        if kernel == Kernel::DoubleLayer && pair.ids[0] == pair.ids[1] {
            continue;
        }
        visit(scheme, pair, |p| {
            let r = p.r();
            let factor = match kernel {
                Kernel::Power(alpha) => r.powf(-alpha).into(),
                Kernel::Log => r.ln().into(),
                Kernel::DoubleLayer => {
                    Complex::new(1.0, -k * r) * dot(&n, &p.diff) / r.powi(n.len() as i32)
                }
            };
            let value = p.w * factor * wave(k * r);
            bases[0].evaluate(&p.ref_x, &mut phi);
            bases[1].evaluate(&p.ref_y, &mut psi);
            for (row, phi) in local.chunks_mut(psi.len()).zip(&phi) {
                for (entry, psi) in row.iter_mut().zip(&psi) {
                    *entry += value * (phi * psi);
                }
            }
        });
        entries.extend(local);
    }
    entries
}

/// The error of the near field with these digits, in units of 10^-digits. `declared` is the degree
/// that the call is told. The reference has a tolerance, and so no part in the fit.
fn shortfall(
    (mesh, rows): (&[Shape], usize),
    (singularity, kernel): (Singularity, Kernel),
    (digits, [degree, declared], phase): (f64, [u32; 2], f64),
) -> f64 {
    let (pairs, k) = (near_field(mesh, rows), phase / width(mesh));
    let reference = scheme(|o| {
        (o.singularity, o.basis_degree, o.wavenumber) = (singularity, degree, k);
        o.tolerance = Some(10f64.powf(-digits - 1.0));
    });
    let [fitted, expected] = [with_digits(singularity, digits, declared, phase), reference]
        .map(|scheme| entries(&scheme, &pairs, (kernel, degree, k)));
    relative_error(&fitted, &expected) * 10f64.powf(digits)
}

/// Digits, the degree of the bases, and wavenumber times width: the corners of the range, and between.
const REQUESTS: [(f64, u32, f64); 12] = [
    (1.0, 0, 0.0),
    (2.0, 2, 0.5),
    (2.0, 1, 10.0),
    (3.0, 0, 1.0),
    (3.0, 6, 0.0),
    (4.0, 1, 0.0),
    (4.0, 1, 0.6),
    (5.0, 3, 2.0),
    (6.0, 0, 0.1),
    (7.0, 0, 10.0),
    (9.0, 1, 1.0),
    (12.0, 0, 0.0),
];

const ON_SURFACES: [(Singularity, Kernel); 4] = [
    (Singularity::WholePowers, Kernel::Power(1.0)),
    (Singularity::WholePowers, Kernel::DoubleLayer),
    (Singularity::Power(1.0), Kernel::Power(1.0)),
    (Singularity::Power(2.0), Kernel::DoubleLayer),
];

#[test]
fn triangles_get_their_digits_and_not_many_more() {
    let (sphere, cube) = (read_obj(SPHERE), read_obj(CUBE));
    let riesz = [0.5, 1.9].map(|alpha| (Singularity::Power(alpha), Kernel::Power(alpha)));
    for (digits, degree, phase) in REQUESTS {
        let mut worst = 0f64;
        // Large bases and many digits take long, and get only the hardest kernel.
        let kernels = match degree > 2 || digits > 6.0 {
            true => vec![ON_SURFACES[1]],
            false => [&ON_SURFACES[..], &riesz].concat(),
        };
        for mesh in [(&sphere[..], 1), (&cube[..], 6)] {
            for &kernel in &kernels {
                let ratio = shortfall(mesh, kernel, (digits, [degree; 2], phase));
                worst = worst.max(ratio);
            }
        }
        // Short waves are given a wide margin.
        let least = if phase > 2.0 { 0.0 } else { 0.01 };
        assert!(
            (least..1.0).contains(&worst),
            "{digits}, {degree}, {phase}: {worst}"
        );
    }
}

/// Of all pairs of the sphere and the cubes, those of these two triangles converge most slowly.
#[test]
fn the_worst_triangles_have_about_three_times_the_error() {
    let mut cube = read_obj(CUBE);
    let half = cube.len() / 2;
    cube.swap(0, 471);
    cube.swap(half, 640);
    for (digits, degree, phase) in REQUESTS {
        let ratio = shortfall((&cube, 2), ON_SURFACES[1], (digits, [degree; 2], phase));
        assert!(ratio < 3.5, "{digits}, {degree}, {phase}: {ratio}");
    }
}

#[test]
fn parallelograms_get_them_by_their_total_degree() {
    let mesh = read_obj(MIXED_CUBE);
    for (digits, degree, phase) in selected(REQUESTS, |r| r.0 < 7.0 && r.1 < 3) {
        for kernel in ON_SURFACES {
            let ratio = shortfall((&mesh, 6), kernel, (digits, [degree, 2 * degree], phase));
            assert!(
                ratio < 1.0,
                "{digits}, {degree}, {phase}, {kernel:?}: {ratio}"
            );
        }
    }
}

#[test]
fn other_quadrilaterals_get_them_with_half_the_digits_added_to_the_degree() {
    let mesh = warped_sphere();
    for (digits, degree, phase) in [(2, 0, 0.0), (4, 0, 0.0), (4, 1, 1.0), (6, 0, 1.0)] {
        for kernel in ON_SURFACES {
            let request = (f64::from(digits), [degree, 2 * degree + digits / 2], phase);
            let ratio = shortfall((&mesh, 4), kernel, request);
            assert!(ratio < 1.0, "{request:?}, {kernel:?}: {ratio}");
        }
    }
}

#[test]
fn segments_get_them() {
    let kernels = [
        (Singularity::Log, Kernel::Log),
        (Singularity::Log, Kernel::DoubleLayer),
        (Singularity::Power(0.5), Kernel::Power(0.5)),
    ];
    for (digits, degree, phase) in REQUESTS {
        for kernel in kernels {
            let ratio = shortfall((&rectangle(), 8), kernel, (digits, [degree; 2], phase));
            assert!(
                ratio < 1.0,
                "{digits}, {degree}, {phase}, {kernel:?}: {ratio}"
            );
        }
    }
}

#[test]
fn closed_forms_and_whole_rows_have_the_digits() {
    let cube = read_obj(CUBE);
    let x = &cube[301];
    for digits in [2.0, 4.0, 7.0, 11.0] {
        let (scheme, bound) = (
            with_digits(Singularity::WholePowers, digits, 0, 0.0),
            10f64.powf(-digits),
        );
        let energy = integrate(&scheme, pair_of(x, x).domain(), |p| 1.0 / p.r());
        assert_close(energy, triangle_energy(&x.1), bound, "1/r");
        // Most of this sum is from pairs that do not touch.
        let solid_angle = sum(cube.iter().map(|y| {
            let n = normal(&y.1);
            integrate(&scheme, pair_of(x, y).domain(), |p| {
                -dot(&n, &p.diff) / p.r().powi(3)
            })
        }));
        let half = std::f64::consts::TAU * simplex_volume(&x.1);
        assert_close(solid_angle, half, bound, "the double layer");
    }
}

/// Laplace's single layer, double layer and hypersingular operator for linear functions, and the
/// electric and magnetic field operators for RWG functions. Also the number of points.
fn five_operators(
    pairs: &[Pair],
    k: f64,
    rule: impl Fn(&Pair, &mut dyn FnMut(&Sample)),
) -> ([Entries; 5], usize) {
    let (mut operators, mut count) = (<[Entries; 5]>::default(), 0);
    for pair in pairs {
        let (x, y) = (pair.points(0), pair.points(1));
        // Against linear functions: 1/r, the double layer, G = exp(ikr) / r, and its gradient.
        let (mut moments, n) = ([[Complex::from(0.0); 6]; 9], normal(&y));
        rule(pair, &mut |p| {
            let (z, r) = (&p.diff, p.r());
            let g = wave(k * r) / r;
            let slope = g * Complex::new(-1.0, k * r) / (r * r);
            let [single, double] = [1.0 / r, dot(&n, z) / r.powi(3)].map(Complex::from);
            let kernels = [single, double, g, slope * z[0], slope * z[1], slope * z[2]];
            let [phi, psi] = [&p.ref_x, &p.ref_y].map(|u| [1.0 - u[0] - u[1], u[0], u[1]]);
            for (at, sums) in moments.iter_mut().enumerate() {
                let w = p.w * phi[at / 3] * psi[at % 3];
                sums.iter_mut().zip(kernels).for_each(|(s, k)| *s += w * k);
            }
            count += 1;
        });
        let jacobians = 4.0 * simplex_volume(&x) * simplex_volume(&y);
        for at in 0..9 {
            let (a, b) = (at / 3, at % 3);
            let edge = |v: &[Point], a: usize| minus(&v[(a + 2) % 3], &v[(a + 1) % 3]);
            let mut by_parts = [Complex::from(0.0); 3];
            for (ij, m) in moments.iter().enumerate() {
                let (f, g) = (minus(&x[ij / 3], &x[a]), minus(&y[ij % 3], &y[b]));
                let turned = cross(&g, &f);
                by_parts[0] += m[0] * dot(&edge(&x, a), &edge(&y, b));
                by_parts[1] += m[2] * (dot(&f, &g) - 4.0 / (k * k));
                by_parts[2] += m[3] * turned[0] + m[4] * turned[1] + m[5] * turned[2];
            }
            let all = moments[at][..2]
                .iter()
                .copied()
                .chain(by_parts.map(|e| e / jacobians));
            operators
                .iter_mut()
                .zip(all)
                .for_each(|(list, e)| list.push(e));
        }
    }
    (operators, count)
}

/// It prints the table of `docs/replacing-sauter-schwab.md`.
#[test]
fn four_digits_beat_sauter_schwab_of_order_four_with_fewer_points() {
    const ROWS: usize = 20;
    // Ten elements to a wavelength.
    let phase = 0.63;
    for (name, text) in [("sphere", SPHERE), ("cube", CUBE)] {
        let mesh = read_obj(text);
        let (pairs, k) = (near_field(&mesh, ROWS), phase / width(&mesh));
        let of_order = |order| five_operators(&pairs, k, |p, f| sauter_schwab::visit(p, order, f));
        let of_digits = |digits, phase| {
            let scheme = with_digits(Singularity::WholePowers, digits, 1, phase);
            five_operators(&pairs, k, |pair, f| visit(&scheme, pair, f))
        };
        let expected = of_order(9).0;
        let judged = |rule: &str, (operators, count): ([Entries; 5], usize)| {
            let errors = [0, 1, 2, 3, 4].map(|o| relative_error(&operators[o], &expected[o]));
            let list = errors.map(|error| format!("{error:.1e}")).join(" | ");
            println!("| {name} | {rule} | {} | {list} |", count / ROWS);
            (errors, count as f64)
        };
        let (theirs, their_count) = judged("Sauter-Schwab, order 4", of_order(4));
        for (phase, operators, share) in [(0.0, 0..3, 0.55), (phase, 0..5, 0.7)] {
            let (ours, count) = judged(&format!("4, 1, {phase}"), of_digits(4.0, phase));
            assert!(count < share * their_count, "{name}: {count}");
            for o in operators {
                assert!(ours[o] < theirs[o].min(1e-4), "{name}, operator {o}");
            }
        }
    }
}

#[test]
fn earlier_degrees_are_replaced_and_other_options_stay() {
    let (mut fresh, mut used) = (Options::default(), Options::default());
    used.regular_degree = Some(1);
    for degrees in &mut used.contact_degrees {
        (degrees.radial, degrees.apex, degrees.angular) = (Some(1), Some(1), Some(1));
    }
    for options in [&mut fresh, &mut used] {
        (options.tolerance, options.basis_degree) = (Some(1e-3), 5);
        options.set_degrees(6.0, 1, 1.0).unwrap();
    }
    assert_eq!(used, fresh);
    assert_eq!(
        (used.tolerance, used.basis_degree, used.wavenumber),
        (Some(1e-3), 5, 0.0)
    );
}

#[test]
fn requests_outside_the_fit_are_refused_and_change_nothing() {
    use ErrorKind::{BadArgument, BadOption, TooLarge};
    let mut options = Options::default();
    for (digits, degree, phase, kind, words) in [
        (1e-6, 1, 0.0, BadArgument, "6 asks for an error of 1e-6"),
        (12.5, 1, 0.0, BadArgument, "digits is 12.5"),
        (f64::NAN, 1, 0.0, BadArgument, "digits is NaN"),
        (4.0, 21, 0.0, TooLarge, "basis_degree is 21"),
        (4.0, u32::MAX, 0.0, TooLarge, "limit of 20"),
        (4.0, 1, -1.0, BadArgument, "wavenumber_width is -1"),
        (4.0, 1, f64::NAN, BadArgument, "wavenumber_width is NaN"),
        (4.0, 1, 10.5, TooLarge, "ask for a tolerance"),
    ] {
        assert_refused(options.set_degrees(digits, degree, phase), kind, &[words]);
        assert_eq!(options, Options::default());
    }
    options.singularity = Singularity::Power(f64::NAN);
    assert_refused(
        options.set_degrees(4.0, 1, 0.0),
        BadOption,
        &["alpha is NaN"],
    );

    // The most that can be asked for makes a scheme.
    options.singularity = Singularity::Power(15.9);
    options.set_degrees(12.0, 20, 10.0).unwrap();
    Scheme::new(options).unwrap();
}
