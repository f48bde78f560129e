//! The table of singularities in `docs/choosing.md`. Each test takes its options from its row.

use crate::common::{assert_close, dot, norm, selected, sum};
use crate::support::exact::{cross, integral, legendre, normal, simplex_volume, triangle_energy};
use crate::support::meshes::{Shape, assert_within, closed_meshes, cube_surface, moved, normal_at};
use crate::support::pairs::Pair;
use crate::support::{
    Point, Sample, assert_refused, count, integrate, minus, rows, sauter_schwab, scheme, tolerant,
};
use pyraquad::{Batch, Cell, ErrorKind, Options, Scheme, Singularity, Workspace};
use std::f64::consts::{FRAC_PI_4, PI, TAU};

const TOLERANCE: f64 = 1e-9;
/// For sums over several pairs, and for kernels whose size is a few times their integral.
const BOUND: f64 = 10.0 * TOLERANCE;

/// The cells of each row.
fn table() -> Vec<Vec<&'static str>> {
    let lines = include_str!("../../docs/choosing.md").lines();
    let lines = lines
        .skip_while(|line| !line.starts_with("| Kernel |"))
        .skip(2);
    lines
        .map_while(|line| line.strip_prefix('|'))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect()
}

/// What a row may leave to the reader.
#[derive(Clone, Copy, Default)]
struct Given {
    basis_degree: u32,
    wavenumber: f64,
    /// A formula for alpha, and its value.
    alpha: Option<(&'static str, f64)>,
}

fn options_of(kernel: &str, given: Given) -> Options {
    let row = selected(table(), |row| row[0].starts_with(kernel)).remove(0);
    let alpha = || match given.alpha {
        Some((formula, value)) if formula == row[2] => value,
        _ => row[2].parse().unwrap(),
    };
    let mut options = Options::default();
    options.singularity = match row[1].split('`').nth(1).unwrap() {
        "PYRAQUAD_WHOLE_POWERS" => Singularity::WholePowers,
        "PYRAQUAD_POWER" => Singularity::Power(alpha()),
        "PYRAQUAD_LOG" => Singularity::Log,
        other => panic!("no singularity is called {other}"),
    };
    (options.tolerance, options.basis_degree) = (Some(TOLERANCE), given.basis_degree);
    options.homogeneous = row[3].contains("`homogeneous`");
    if row[3].contains("`wavenumber`") {
        options.wavenumber = given.wavenumber;
    }
    options
}

fn row(kernel: &str, given: Given) -> Scheme {
    Scheme::new(options_of(kernel, given)).unwrap()
}

#[test]
fn every_row_has_a_test_or_leads_to_the_finite_parts() {
    let calls = include_str!("choosing.rs")
        .split("row(")
        .map(str::trim_start);
    let names = calls.filter_map(|rest| rest.strip_prefix('"')?.split_once('"'));
    let tested = Vec::from_iter(names.map(|(name, _)| name));
    for row in selected(table(), |row| !row[1].contains("finite-parts.md")) {
        let is_named = tested.iter().any(|name| row[0].starts_with(name));
        assert!(is_named, "{} has no test", row[0]);
    }
}

/// The integral of k(x - y) by the call for local matrices, which relies on `homogeneous`.
fn by_matrix(scheme: &Scheme, pair: &Pair, kernel: impl Fn(&[f64]) -> f64) -> f64 {
    let [basis_x, basis_y] = pair.cells.map(|c| scheme.lagrange_basis(c, 0).unwrap());
    let mut fill = |batch: Batch| {
        for q in 0..batch.count {
            let z = (0..pair.space_dim).map(|c| batch.z[c * batch.stride + q]);
            batch.re[q] = kernel(&Vec::from_iter(z));
        }
        0
    };
    let (x, y, mut entry) = (pair.element(0), pair.element(1), [f64::NAN]);
    let workspace = &mut Workspace::new();
    let dim = pair.space_dim;
    (scheme.matrix(
        workspace, dim, x, basis_x, y, basis_y, false, &mut fill, &mut entry,
    ))
    .unwrap();
    entry[0]
}

/// Twelve triangles around a parallelepiped of this volume.
fn surface() -> (Vec<Shape>, f64) {
    let skewed = |p: &[f64]| vec![p[0] + 0.3 * p[1], 0.8 * p[1] - 0.2 * p[2], p[2]];
    (moved(&cube_surface([1; 6], 6), skewed), 8.0 * 0.8)
}

fn pair_of(x: &Shape, y: &Shape) -> Pair {
    Pair::new([x.0, y.0], &x.1, &y.1)
}

/// A triangle with itself, and with neighbours out of its plane at an edge and at a vertex.
fn contacts() -> [Pair; 3] {
    let x = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.5, 0.9, 0.0]];
    let at_edge = [x[1], x[0], [0.4, -0.7, 0.6]];
    let at_vertex = [[-0.9, 0.1, 0.3], x[0], [-0.4, -0.8, 0.5]];
    [x, at_edge, at_vertex].map(|y| Pair::triangles(x, y))
}

fn by_sauter_schwab(pair: &Pair, f: impl Fn(&Sample) -> f64) -> f64 {
    let mut total = 0.0;
    sauter_schwab::visit(pair, 14, |p| total += p.w * f(p));
    total
}

/// Compares the real and the imaginary part of f exp(ikr), where f gives both of its own.
fn check_wave(scheme: &Scheme, pair: &Pair, k: f64, f: impl Fn(&Sample) -> [f64; 2]) {
    let part = |p: &Sample, shift: f64| {
        let ([re, im], (sin, cos)) = (f(p), (k * p.r() - shift).sin_cos());
        re * cos - im * sin
    };
    let shifts = [0.0, PI / 2.0];
    let ours = shifts.map(|shift| integrate(scheme, pair.domain(), |p| part(p, shift)));
    let expected = shifts.map(|shift| by_sauter_schwab(pair, |p| part(p, shift)));
    assert_within(
        &ours,
        &expected,
        BOUND * norm(&expected),
        format!("{:?}", pair.ids),
    );
}

/// The RWG functions of the edges opposite the last vertex of x and the first of y, unscaled.
fn rwg(pair: &Pair, p: &Sample) -> [Point; 2] {
    [
        minus(&p.x, &pair.vertices[0][6..]),
        minus(&p.y, &pair.vertices[1][..3]),
    ]
}

const K: f64 = 3.0;
const WAVES: Given = Given {
    basis_degree: 1,
    wavenumber: K,
    alpha: None,
};

#[test]
fn whole_powers_serve_both_layers() {
    let (scheme, (mesh, _)) = (row("Single and double layer", WAVES), surface());
    // Green's formula for u = 2 + d·x, integrated over one triangle.
    let (x, d) = (&mesh[0], [0.6, 0.0, 0.8]);
    let u = |x: &[f64]| 2.0 + dot(&d, x);
    let layers = sum(mesh.iter().map(|y| {
        let n = normal(&y.1);
        integrate(&scheme, pair_of(x, y).domain(), |p| {
            dot(&d, &n) / p.r() - u(&p.y) * dot(&n, &p.diff) / p.r().powi(3)
        })
    }));
    assert_close(
        layers / TAU,
        integral(x.0, &x.1, u),
        BOUND,
        "Green's formula",
    );
    for pair in &contacts()[1..] {
        check_wave(&scheme, pair, K, |p| [1.0 / p.r(), 0.0]);
        check_wave(&scheme, pair, K, |p| magnetic(pair, p));
    }
}

#[test]
fn the_single_layer_has_its_closed_forms() {
    let scheme = row("Laplace single layer", Given::default());
    let [triangle, ..] = contacts();
    let energy = triangle_energy(&triangle.points(0));
    for (pair, expected) in [
        (triangle, energy),
        (Pair::cubes(3, 3), 1.882_312_644_389_66),
    ] {
        let value = by_matrix(&scheme, &pair, |z| 1.0 / norm(z));
        assert_close(value, expected, TOLERANCE, pair.cells[0]);
    }
}

/// The sum of a kernel k(z, n_y) over the first row of the surface, without the diagonal, per area.
fn row_sum(scheme: &Scheme, kernel: impl Fn(&[f64], &[f64]) -> f64) -> f64 {
    let mesh = surface().0;
    let entry = |y: &Shape| {
        let n = normal(&y.1);
        by_matrix(scheme, &pair_of(&mesh[0], y), |z| kernel(z, &n))
    };
    sum(mesh[1..].iter().map(entry)) / simplex_volume(&mesh[0].1)
}

#[test]
fn the_double_layer_sums_to_the_solid_angle() {
    let scheme = row("Laplace double layer", Given::default());
    let angle = row_sum(&scheme, |z, n| -dot(z, n) / norm(z).powi(3));
    assert_close(angle, TAU, BOUND, "the solid angle");
    let [itself, ..] = contacts();
    let refusal = count(&scheme, itself.domain());
    assert_refused(refusal, ErrorKind::Divergent, &["alpha is 2"]);
}

#[test]
fn the_electric_field_operator_agrees_with_sauter_schwab() {
    let scheme = row("Helmholtz single layer, electric", WAVES);
    for pair in &contacts() {
        check_wave(&scheme, pair, K, |p| [1.0 / p.r(), 0.0]);
        check_wave(&scheme, pair, K, |p| {
            let [f, g] = rwg(pair, p);
            [(dot(&f, &g) - 4.0 / (K * K)) / p.r(), 0.0]
        });
    }
}

/// f · (∇G × g) for G = exp(ikr) / r, without the exponential.
fn magnetic(pair: &Pair, p: &Sample) -> [f64; 2] {
    let ([f, g], r) = (rwg(pair, p), p.r());
    [-1.0, K * r].map(|part| part * dot(&f, &cross(&p.diff, &g)) / r.powi(3))
}

#[test]
fn the_magnetic_field_operator_agrees_with_sauter_schwab() {
    let scheme = row("Helmholtz double layer, magnetic", WAVES);
    for pair in &contacts()[1..] {
        let n = normal(&pair.points(1));
        check_wave(&scheme, pair, K, |p| magnetic(pair, p));
        check_wave(&scheme, pair, K, |p| {
            [1.0, -K * p.r()].map(|part| part * dot(&n, &p.diff) / p.r().powi(3))
        });
    }
}

#[test]
fn too_low_an_alpha_is_wrong_at_any_tolerance() {
    let pair = &contacts()[1];
    let kernel = |p: &Sample| p.diff[2] / p.r().powi(3);
    let value = integrate(
        &tolerant(Singularity::Power(1.0), 1e-12),
        pair.domain(),
        kernel,
    );
    assert!((value / by_sauter_schwab(pair, kernel) - 1.0).abs() > 0.01);
}

#[test]
fn the_stokeslet_and_kelvins_kernel_agree_with_sauter_schwab() {
    let scheme = row("Stokeslet, Kelvin", Given::default());
    // The diagonal is 3 - 4ν, and ν = 1/2 gives the Stokeslet.
    for (pair, diagonal) in contacts()
        .iter()
        .flat_map(|pair| [(pair, 1.0), (pair, 1.8)])
    {
        let scale = by_sauter_schwab(pair, |p| 1.0 / p.r());
        for [i, j] in [[0, 0], [0, 1], [1, 2]] {
            let kernel =
                |z: &[f64]| (f64::from(i == j) * diagonal + z[i] * z[j] / dot(z, z)) / norm(z);
            let expected = by_sauter_schwab(pair, |p| kernel(&p.diff));
            let value = by_matrix(&scheme, pair, kernel);
            assert_within(&[value], &[expected], BOUND * scale, format!("{i}, {j}"));
        }
    }
}

#[test]
fn the_stresslet_reproduces_a_translation() {
    let scheme = row("Stresslet", Given::default());
    for [i, j] in [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2]] {
        let value = row_sum(&scheme, |z, n| {
            -3.0 * z[i] * z[j] * dot(z, n) / norm(z).powi(5)
        });
        assert_within(
            &[value / TAU],
            &[f64::from(i == j)],
            BOUND,
            format!("{i}, {j}"),
        );
    }
}

/// For a harmonic u with the flux q, (Wu, u) + (Vq, q) is the integral of |∇u|² over the inside.
#[test]
fn the_hypersingular_operator_gives_the_energy_of_a_linear_function() {
    let (scheme, (mesh, volume)) = (row("Hypersingular operator", Given::default()), surface());
    let gradient = [0.3, -0.5, 0.8];
    let entry = |x: &Shape, y: &Shape| {
        let normals = [normal(&x.1), normal(&y.1)];
        let curls = normals.each_ref().map(|n| cross(n, &gradient));
        let fluxes = dot(&normals[0], &gradient) * dot(&normals[1], &gradient);
        let factor = (dot(&curls[0], &curls[1]) + fluxes) / (4.0 * PI);
        by_matrix(&scheme, &pair_of(x, y), |z| factor / norm(z))
    };
    let energy = sum(mesh.iter().flat_map(|x| mesh.iter().map(|y| entry(x, y))));
    assert_close(
        energy,
        volume * dot(&gradient, &gradient),
        BOUND,
        "the energy",
    );
}

/// All pairs of the unit interval in two segments, or of the unit square in four triangles.
fn unit_cube(dim: usize) -> Vec<Pair> {
    let corners = rows(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    let triangle = |v: usize| {
        vec![
            corners[v].clone(),
            corners[(v + 1) % 4].clone(),
            vec![0.4, 0.55],
        ]
    };
    let mesh: Vec<Shape> = match dim {
        1 => [[[0.0], [0.4]], [[0.4], [1.0]]]
            .map(|ends| (Cell::INTERVAL, rows(&ends)))
            .into(),
        _ => (0..4).map(|v| (Cell::TRIANGLE, triangle(v))).collect(),
    };
    let pairs = mesh.iter().flat_map(|x| mesh.iter().map(|y| pair_of(x, y)));
    pairs.collect()
}

/// The integral of r^-alpha over those. On the square, x - y has the density (1 - |z1|) (1 - |z2|),
/// which is integrated in polar coordinates.
fn riesz_energy(dim: usize, alpha: f64) -> f64 {
    let moment = |n: f64| 1.0 / ((n - alpha) * (n + 1.0 - alpha));
    let ray = |&(t, w): &(f64, f64)| {
        let (sin, cos) = (FRAC_PI_4 * t).sin_cos();
        w * cos.powf(alpha - 2.0) * (moment(2.0) - sin / cos * moment(3.0))
    };
    match dim {
        1 => 2.0 * moment(1.0),
        _ => TAU * sum(legendre(20).iter().map(ray)),
    }
}

#[test]
fn the_fractional_laplacian_gives_the_seminorm_of_a_linear_function() {
    for (dim, s) in [(1, 0.25), (1, 0.9), (2, 0.25), (2, 0.75)] {
        let d = dim as f64;
        let alpha = Some(("d + 2s - 2", d + 2.0 * s - 2.0));
        let scheme = row(
            "Fractional Laplacian",
            Given {
                alpha,
                basis_degree: 1,
                wavenumber: 0.0,
            },
        );
        let integrand = |p: &Sample| p.diff[0].powi(2) / p.r().powf(d + 2.0 * s);
        let value = sum(unit_cube(dim)
            .iter()
            .map(|pair| integrate(&scheme, pair.domain(), integrand)));
        // By symmetry, each coordinate has an equal share of r².
        let expected = riesz_energy(dim, d + 2.0 * s - 2.0) / d;
        assert_close(value, expected, BOUND, format!("d = {d}, s = {s}"));
    }
}

#[test]
fn the_riesz_potential_gives_the_energy_of_a_cube() {
    for (dim, alpha) in [(1, 0.7), (2, 0.4), (2, 1.8)] {
        let given = Given {
            alpha: Some(("α", alpha)),
            ..Given::default()
        };
        let (scheme, kernel) = (row("Riesz potential", given), |z: &[f64]| {
            norm(z).powf(-alpha)
        });
        let value = sum(unit_cube(dim)
            .iter()
            .map(|pair| by_matrix(&scheme, pair, kernel)));
        assert_close(value, riesz_energy(dim, alpha), TOLERANCE, alpha);
    }
}

#[test]
fn kernels_in_the_plane_have_their_closed_forms() {
    let scheme = row(
        "Laplace or Hankel",
        Given {
            basis_degree: 0,
            ..WAVES
        },
    );
    let over_interval = |f: &dyn Fn(f64) -> f64| {
        sum(unit_cube(1)
            .iter()
            .map(|pair| integrate(&scheme, pair.domain(), |p| f(p.r()))))
    };
    assert_close(over_interval(&f64::ln), -1.5, BOUND, "log r");

    // π/2 Y0(kr) is the sum of c r^n (log r + shift) over these (n, c, shift).
    let first = (0.0, 1.0, (K / 2.0).ln() + 0.577_215_664_901_532_9);
    let next = |&(n, c, shift): &(f64, f64, f64)| {
        Some((
            n + 2.0,
            -c * (K / (n + 2.0)).powi(2),
            shift - 2.0 / (n + 2.0),
        ))
    };
    let terms = || std::iter::successors(Some(first), next).take(20);
    let bessel = |r: f64| sum(terms().map(|(n, c, shift)| c * r.powf(n) * (r.ln() + shift)));
    let expected = sum(terms().map(|(n, c, shift)| {
        let [a, b] = [n + 1.0, n + 2.0].map(f64::recip);
        2.0 * c * (shift * (a - b) - a * a + b * b)
    }));
    assert_close(over_interval(&bessel), expected, BOUND, "Y0");

    let polygon = selected(closed_meshes(), |mesh| mesh.0 == "polygon")
        .remove(0)
        .1;
    let x = &polygon[0];
    let angle = sum(polygon[1..].iter().map(|y| {
        let n = normal_at(y, &[0.5]);
        integrate(&scheme, pair_of(x, y).domain(), |p| {
            -dot(&n, &p.diff) / p.r().powi(2)
        })
    }));
    assert_close(angle, PI * simplex_volume(&x.1), BOUND, "the angle");
}

#[test]
fn each_weaker_power_takes_one_more_radial_degree() {
    const ALPHA: f64 = 1.5;
    let error = |weaker: u32, change: &dyn Fn(&mut Options)| {
        let scheme = scheme(|o| {
            o.singularity = Singularity::Power(ALPHA);
            change(o);
        });
        let alpha = ALPHA - f64::from(weaker);
        let entry = |pair: &Pair| integrate(&scheme, pair.domain(), |p| p.r().powf(-alpha));
        (sum(unit_cube(2).iter().map(entry)) / riesz_energy(2, alpha) - 1.0).abs()
    };
    let by_tolerance = |weaker, degree| {
        error(weaker, &|o| {
            (o.tolerance, o.basis_degree) = (Some(TOLERANCE), degree)
        })
    };
    assert!(by_tolerance(1, 0) < TOLERANCE);
    assert!(by_tolerance(2, 0) > 0.01);
    for weaker in [2, 3] {
        assert!(by_tolerance(weaker, 1) < TOLERANCE);
        let fixed = |o: &mut Options| (o.degree, o.degrees.radial) = (40, Some(weaker));
        assert!(error(weaker, &fixed) < TOLERANCE);
    }
}
