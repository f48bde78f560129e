//! The built-in kernels, the caller's own, and the probe that tries those.

use crate::common::{Between, dot, norm, sum};
use crate::support::cells::{CONVENTIONS, map};
use crate::support::exact::{integral, unit};
use crate::support::meshes::*;
use crate::support::pairs::{Pair, contacts};
use crate::support::{Point, assert_refused, minus, rows, scheme};
use fastrand::Rng;
use pyraquad::{
    Batch, Cell, Component, Convention, Custom, ErrorKind, Family, Normal, Operator, Outputs,
    Result, Singularity,
};
use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The tightest tolerance of each of the three precisions of the arithmetic.
const TOLERANCES: [f64; 3] = [1e-3, 7e-7, 1e-13];

/// A kernel and its derivative in r, each with its real and imaginary part, and the size of each.
fn formula(family: Family, space_dim: usize, r: f64) -> ([[f64; 2]; 2], [f64; 2]) {
    let real = |value: f64, slope: f64| [[value, 0.0], [slope, 0.0]];
    match family {
        Family::Laplace if space_dim == 2 => {
            let c = 0.5 / PI;
            (real(-c * r.ln(), -c / r), [c * (1.0 + r.ln().abs()), c / r])
        }
        Family::Laplace => formula(Family::Helmholtz(0.0, 0.0), 3, r),
        Family::Riesz(alpha) => {
            let value = r.powf(-alpha);
            (
                real(value, -alpha * value / r),
                [value, alpha.abs() * value / r],
            )
        }
        Family::Helmholtz(re, im) => {
            let size = (-im * r).exp() / (4.0 * PI * r);
            let (a, b, rate) = (size * (re * r).cos(), size * (re * r).sin(), -im - 1.0 / r);
            (
                [[a, b], [a * rate - b * re, a * re + b * rate]],
                [size, size * (1.0 / r + re.hypot(im))],
            )
        }
        _ => unreachable!(),
    }
}

fn parts(family: Family) -> usize {
    1 + usize::from(matches!(family, Family::Helmholtz(..)))
}

/// The matrix of two points is the kernel's value.
#[test]
fn built_in_kernels_have_their_values_and_gradients_at_points() {
    let random = &mut Rng::with_seed(1);
    let mut cases = vec![
        (Family::Laplace, 2, [-30.0, 30.0]),
        (Family::Laplace, 3, [-30.0, 30.0]),
    ];
    for (re, im) in [
        (1.0, 0.0),
        (-1.0, 0.0),
        (0.0, 0.0),
        (1.0, 0.4),
        (0.0, 1.0),
        (0.7, -0.2),
    ] {
        cases.push((Family::Helmholtz(re, im), 3, [-12.0, 1.7]));
    }
    for (alpha, space_dim) in [
        (-3.5, 1),
        (-1.0, 2),
        (0.0, 3),
        (0.3, 1),
        (2.0, 3),
        (4.7, 5),
        (14.5, 3),
    ] {
        cases.push((Family::Riesz(alpha), space_dim, [-4.0, 4.0]));
    }
    for (family, space_dim, [low, high]) in cases {
        let mut point = |_| -> Point {
            let direction = unit(&Vec::from_iter(
                (0..space_dim).map(|_| random.between(-1.0, 1.0)),
            ));
            let r = 10f64.powf(random.between(low, high));
            direction.iter().map(|c| c * r).collect()
        };
        let points: Vec<Point> = (0..200).map(&mut point).collect();
        let operator = Operator::new(family, Outputs::VALUE | Outputs::GRADIENT).unwrap();
        for tolerance in TOLERANCES {
            let scheme = for_meshes(tolerance, Convention::Basix);
            let [x, y] =
                [&points[..], &[vec![0.0; space_dim]]].map(|p| mesh(&scheme, &point_shapes(p)));
            let values = matrices(
                &operator,
                [x.space(0), y.space(0)],
                &all_pairs(points.len(), 1),
            );
            for (z, values) in points.iter().zip(values.unwrap()) {
                let ([value, slope], sizes) = formula(family, space_dim, norm(z));
                let (parts, what) = (parts(family), format!("{family:?} at {z:?}"));
                let gradient = unit(z)
                    .into_iter()
                    .flat_map(|e| slope[..parts].iter().map(move |s| s * e));
                assert_within(
                    &values[..parts],
                    &value[..parts],
                    tolerance * sizes[0],
                    &what,
                );
                assert_within(
                    &values[parts..],
                    &Vec::from_iter(gradient),
                    tolerance * sizes[1],
                    &what,
                );
            }
        }
    }
}

/// The value, the two normal derivatives and the gradient, as the mesh call orders their entries.
fn expected_outputs(family: Family, pair: &Pair, degrees: [u32; 2]) -> [Expected; 4] {
    let (singularities, k) = match family {
        Family::Laplace if pair.space_dim == 2 => {
            ([Singularity::Log, Singularity::Power(1.0)], 0.0)
        }
        Family::Riesz(alpha) => ([alpha, alpha + 1.0].map(Singularity::Power), 0.0),
        Family::Helmholtz(re, im) => ([1.0, 2.0].map(Singularity::Power), re.hypot(im)),
        _ => ([1.0, 2.0].map(Singularity::Power), 0.0),
    };
    let (scheme, parts) = (for_meshes(0.1, Convention::Basix), parts(family));
    let normals = shapes(pair).map(|shape| normal_at(&shape, &vec![0.0; shape.0.dim()]));
    let axes =
        (0..pair.space_dim).map(|c| Vec::from_iter((0..pair.space_dim).map(|d| f64::from(c == d))));
    let directions = [
        vec![],
        vec![normals[0].clone()],
        vec![minus(&[0.0; 3], &normals[1])],
        axes.collect(),
    ];
    directions.map(|directions| {
        let (order, count) = (directions.len().min(1), directions.len().max(1));
        let rule = (singularities[order], 1e-13, k);
        let mut expected = Expected::new(
            (&scheme, pair, degrees),
            rule,
            count * parts,
            |p, kernel| {
                let (values, sizes) = formula(family, pair.space_dim, p.r());
                for (at, entry) in kernel.iter_mut().enumerate() {
                    let cosine = directions
                        .get(at / parts)
                        .map_or(1.0, |n| dot(n, &p.diff) / p.r());
                    *entry = values[order][at % parts] * cosine;
                }
                sizes[order]
            },
        );
        // From [component, part, entry] to [component, entry, part].
        let size = expected.values.len() / (count * parts);
        let place =
            |at: usize| (at / (size * parts) * parts + at % parts) * size + at / parts % size;
        expected.values = (0..expected.values.len())
            .map(|at| expected.values[place(at)])
            .collect();
        expected
    })
}

#[test]
fn each_set_of_outputs_has_its_matrices() {
    const OUTPUTS: [Outputs; 4] = [
        Outputs::VALUE,
        Outputs::NORMAL_X,
        Outputs::NORMAL_Y,
        Outputs::GRADIENT,
    ];
    let random = &mut Rng::with_seed(2);
    let surfaces = contacts([Cell::TRIANGLE, Cell::QUADRILATERAL], random);
    let surfaces = Vec::from_iter(surfaces.iter().map(|gluing| gluing.place(random)));
    let lines = [[[1.0, 0.2], [1.3, 1.0]], [[1.4, 0.3], [0.6, 0.9]]].map(|y| {
        Pair::new(
            [Cell::INTERVAL; 2],
            &rows(&[[0.0, 0.0], [1.0, 0.2]]),
            &rows(&y),
        )
    });
    let cases = [
        (Family::Laplace, &surfaces[..]),
        (Family::Helmholtz(2.0, 0.0), &surfaces),
        (Family::Helmholtz(1.5, 0.7), &surfaces[2..]),
        (Family::Riesz(1.3), &surfaces[1..]),
        (Family::Laplace, &lines),
        (Family::Riesz(-0.4), &lines),
    ];
    // The reference is no better than 1e-13.
    let schemes = TOLERANCES.map(|tolerance| for_meshes(tolerance.max(1e-12), Convention::Basix));
    for (family, pairs) in cases {
        for pair in pairs {
            let expected = expected_outputs(family, pair, [1, 2]);
            for (set, scheme) in (1..16).flat_map(|set| schemes.iter().map(move |s| (set, s))) {
                let members = (0..4).filter(|at| set >> at & 1 == 1);
                let outputs = members
                    .clone()
                    .map(|at| OUTPUTS[at])
                    .reduce(|a, b| a | b)
                    .unwrap();
                let values = of_pair(
                    scheme,
                    &Operator::new(family, outputs).unwrap(),
                    pair,
                    [1, 2],
                )
                .unwrap();
                let mut rest = &values[..];
                for at in members {
                    let own = rest.split_off(..expected[at].values.len()).unwrap();
                    let bound = scheme.options().tolerance.unwrap() * expected[at].scale;
                    assert_within(
                        own,
                        &expected[at].values,
                        bound,
                        format!("{family:?}, {at} of {outputs:?}, {pair:?}"),
                    );
                }
                assert!(rest.is_empty());
            }
        }
    }
}

/// No flow passes a closed surface: the Stokeslet times the normal sums to zero. The stresslet sums to
/// -2π/3 times the identity.
#[test]
fn the_identities_of_stokes_flow_hold_with_a_callback() {
    const TOLERANCE: f64 = 1e-5;
    let mut stresslet = power(2.0, true);
    stresslet.normal_factor = Some(Normal::Y);
    let mut declaration = Custom::new([vec![power(1.0, true); 3], vec![stresslet; 9]].concat());
    declaration.normal_y = true;
    let operator = custom(declaration, |Site { z, normals, .. }, k| {
        let (r, across) = (norm(z), dot(z, &normals[1]));
        match k.checked_sub(3) {
            None => normals[1][k] / r + z[k] * across / r.powi(3),
            Some(k) => z[k / 3] * z[k % 3] * across / r.powi(5),
        }
    });
    for (number, (name, shapes)) in closed_meshes().into_iter().take(4).enumerate() {
        let scheme = for_meshes(TOLERANCE, CONVENTIONS[number % 3]);
        let mesh = mesh(&scheme, &shapes);
        let values = matrices(&operator, [mesh.space(0); 2], &all_pairs(4, shapes.len())).unwrap();
        for ((cell, vertices), row) in shapes.iter().zip(values.chunks(shapes.len())) {
            let area = integral(*cell, vertices, |_| 1.0);
            let found = Vec::from_iter((0..12).map(|k| sum(row.iter().map(|entries| entries[k]))));
            let expected =
                Vec::from_iter((0..12).map(|k| -2.0 * PI / 3.0 * area * f64::from(k % 4 == 3)));
            assert_within(&found, &expected, TOLERANCE * 4.0 * PI * area, name);
        }
    }
}

/// The reference point of an element that is nearest to `x`, by Gauss-Newton steps.
fn locate(shape: &Shape, x: &[f64]) -> Point {
    let mut u = vec![0.4; shape.0.dim()];
    for _ in 0..8 {
        let (miss, tangents) = (minus(x, &map(shape.0, &shape.1, &u)), tangents(shape, &u));
        let matrix = nalgebra::DMatrix::from_fn(x.len(), u.len(), |c, axis| tangents[axis][c]);
        let step = (matrix.tr_mul(&matrix).try_inverse().unwrap() * matrix.transpose())
            * nalgebra::DVector::from_vec(miss);
        u.iter_mut().zip(&step).for_each(|(u, step)| *u += step);
    }
    u
}

#[test]
fn a_callback_gets_points_and_normals_of_the_elements_that_it_is_told() {
    for (number, (name, shapes)) in closed_meshes().into_iter().enumerate() {
        let others = Vec::from_iter(shapes.iter().rev().cloned());
        let (calls, checked) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let mut declaration = Custom::new(vec![power(0.5, true)]);
        (declaration.normal_x, declaration.normal_y) = (true, true);
        (declaration.positions, declaration.elements) = (Some(0), true);
        let operator = custom(declaration, |s, _| {
            // The probe is on the first elements, and makes its points up.
            if s.elements != [Some(0); 2] && calls.fetch_add(1, Relaxed) % 101 == 0 {
                assert_within(&s.z, &minus(&s.positions[0], &s.positions[1]), 1e-14, name);
                for (side, shapes) in [&shapes, &others].into_iter().enumerate() {
                    let shape = &shapes[s.elements[side].unwrap()];
                    let u = locate(shape, &s.positions[side]);
                    assert!(
                        u.iter().all(|u| (-1e-9..1.0 + 1e-9).contains(u)),
                        "{name}: {s:?}"
                    );
                    assert_within(&s.positions[side], &map(shape.0, &shape.1, &u), 1e-12, name);
                    assert_within(&s.normals[side], &normal_at(shape, &u), 1e-12, name);
                }
                checked.fetch_add(1, Relaxed);
            }
            norm(&s.z).powf(-0.5)
        });
        let scheme = for_meshes(1e-3, CONVENTIONS[number % 3]);
        let [x, y] = [&shapes, &others].map(|shapes| mesh(&scheme, shapes));
        matrices(
            &operator,
            [x.space(1), y.space(0)],
            &all_pairs(3, shapes.len()),
        )
        .unwrap();
        assert!(checked.load(Relaxed) >= 3, "{name}");
    }
}

/// Without positions, the points of several pairs share a batch.
#[test]
fn a_complex_callback_gets_the_normals_and_elements_of_each_point() {
    let (scheme, shapes) = (
        for_meshes(1e-6, Convention::Gmsh),
        closed_meshes().remove(1).1,
    );
    let (mesh, pairs) = (
        mesh(&scheme, &shapes),
        all_pairs(shapes.len(), shapes.len()),
    );
    let factor = |[x, y]: [usize; 2], [m, n]: [&Point; 2], k: usize| {
        [m[0], n[1], x as f64 / 40.0, y as f64 / 40.0][k]
    };
    let mut declaration = Custom::new(vec![power(1.0, true); 2]);
    (declaration.normal_x, declaration.normal_y) = (true, true);
    (declaration.complex, declaration.elements) = (true, true);
    let operator = custom(declaration, |s, k| {
        assert!(s.positions.iter().all(Vec::is_empty));
        factor(s.elements.map(Option::unwrap), s.normals.each_ref(), k) / norm(&s.z)
    });
    let plain = Operator::new(Family::Riesz(1.0), Outputs::VALUE).unwrap();
    let [values, plain] =
        [&operator, &plain].map(|o| matrices(o, [mesh.space(0); 2], &pairs).unwrap());
    for ((pair, values), plain) in pairs.iter().zip(values).zip(plain) {
        let elements = pair.map(|e| e as usize);
        let normals = elements.map(|e| normal_at(&shapes[e], &[0.0; 2]));
        let expected = [0, 2, 1, 3].map(|k| factor(elements, normals.each_ref(), k) * plain[0]);
        assert_within(&values, &expected, 2e-6 * plain[0], format!("{pair:?}"));
    }
}

#[test]
fn a_callback_that_fails_ends_the_call_with_its_status() {
    let scheme = for_meshes(1e-3, Convention::Basix);
    let mesh = mesh(&scheme, &cube_surface([1; 6], 3));
    for good_calls in [0, 1, 2] {
        let calls = AtomicUsize::new(0);
        let operator = Operator::custom(Custom::new(vec![power(0.0, true)]), |batch| {
            batch.re.fill(1.0);
            if calls.fetch_add(1, Relaxed) < good_calls {
                0
            } else {
                42
            }
        });
        let outcome = matrices(&operator.unwrap(), [mesh.space(0); 2], &all_pairs(9, 9));
        assert_refused(outcome, ErrorKind::KernelFailed, &["42"]);
        assert_eq!(calls.load(Relaxed), good_calls + 1);
    }
}

/// A function of x - y and of r, both in units of the size of an element.
type Formula = fn(&[f64], f64) -> f64;

/// What the probe says in each unit of length, through the mesh call and through the scheme.
fn probed(component: Component, f: Formula) -> Vec<Result<()>> {
    let mut outcomes = Vec::new();
    for unit in [1.0, 1e-9, 3e-3, 7e5] {
        let kernel = |z: &[f64]| {
            let z = [z[0] / unit, z[1] / unit, z[2] / unit];
            f(&z, norm(&z))
        };
        let scheme = scheme(|o| {
            (o.singularity, o.homogeneous, o.tolerance) =
                (component.singularity, component.homogeneous, Some(1e-6));
        });
        let shapes = moved(&cube_surface([2; 6], 3), |p| {
            p.iter().map(|c| c * unit).collect()
        });
        let mesh = mesh(&scheme, &shapes);
        let declaration = Custom::new(vec![power(0.0, true), component]);
        let operator = custom(declaration, |s, k| if k == 0 { 1.0 } else { kernel(&s.z) });
        let outcome = matrices(&operator, [mesh.space(0); 2], &[[0, 9]]).map(drop);
        assert!(
            outcome
                .as_ref()
                .err()
                .is_none_or(|error| error.message().contains("component 1")),
            "{outcome:?}"
        );
        outcomes.push(outcome);
        outcomes.push(scheme.check_kernel(3, unit, false, &mut |batch: Batch| {
            for q in 0..batch.count {
                batch.re[q] = kernel(&[0, 1, 2].map(|c| batch.z[c * batch.stride + q]));
            }
            0
        }));
    }
    outcomes
}

#[test]
fn the_probe_refuses_a_kernel_that_is_not_as_declared() {
    let log = Component::new(Singularity::Log);
    let cases: [(Component, Formula, &str); 12] = [
        (power(1.0, false), |_, r| r.powi(-2), "more singular"),
        (power(1.0, true), |z, r| z[1] / r.powi(3), "more singular"),
        (power(1.0, false), |_, r| r.powf(-1.05), "more singular"),
        (
            power(1.0, false),
            |_, r| 1.0 / r + 1e-3 / (r * r),
            "more singular",
        ),
        (power(1.0, false), |_, r| r.ln() / r, "more singular"),
        (power(0.0, false), |_, r| r.ln(), "more singular"),
        (log, |_, r| r.powf(-0.5), "more singular"),
        (power(1.0, true), |_, r| r.cos() / r, "homogeneous"),
        (
            power(1.0, true),
            |_, r| (-1e-3 * r).exp() / r,
            "homogeneous",
        ),
        (power(2.0, true), |_, r| 1.0 / r, "homogeneous"),
        (power(1.0, false), |_, r| r.powf(-0.5), "whole power"),
        (power(2.5, false), |_, r| (-r).exp() / r, "whole power"),
    ];
    for (component, kernel, words) in cases {
        for outcome in probed(component, kernel) {
            assert_refused(outcome, ErrorKind::WrongKernel, &[words]);
        }
    }
    for outcome in probed(power(1.0, false), |_, r| (r - 0.01).sqrt()) {
        assert_refused(outcome, ErrorKind::NotFinite, &["distance"]);
    }
}

#[test]
fn the_probe_accepts_a_kernel_that_is_as_declared() {
    let log = Component::new(Singularity::Log);
    let cases: [(Component, Formula); 16] = [
        (power(1.0, true), |_, r| 1.0 / r),
        (power(2.0, true), |z, r| z[0] * z[1] * z[2] / r.powi(5)),
        (power(-1.5, true), |_, r| r.powf(1.5)),
        (power(1.0, true), |_, _| 0.0),
        (power(1.0, false), |_, r| (-r).exp() / r),
        (power(1.0, false), |_, r| (-30.0 * r).exp() / r),
        (power(1.0, false), |_, r| (20.0 * r).cos() / r),
        (power(1.0, false), |_, r| r.sin() / r),
        (power(2.0, false), |_, r| 1.0 / r + 1e-4 / (r * r)),
        (power(1.7, false), |z, r| (1.0 + z[0]) * r.powf(-1.7)),
        // Differences of two media, as in Maxwell's transmission problem. Their leading terms cancel.
        (power(1.0, false), |_, r| (r.cos() - (2.0 * r).cos()) / r),
        (power(1.0, false), |z, r| {
            let second =
                |k: f64| (3.0 - k * k * r * r) * (k * r).cos() + 3.0 * k * r * (k * r).sin();
            (second(1.0) - second(2.0)) * z[0] * z[1] / r.powi(5)
        }),
        (power(0.0, false), |z, r| {
            let first = |k: f64| (k * r).cos() + k * r * (k * r).sin();
            (first(1.0) - first(2.0)) * z[0] / r.powi(3)
        }),
        (log, |_, r| r.ln()),
        (log, |_, r| 1e3 + r.ln() * r.cos()),
        (log, |_, r| r * r * r.ln()),
    ];
    for (number, (component, kernel)) in cases.into_iter().enumerate() {
        for outcome in probed(component, kernel) {
            assert_eq!(outcome, Ok(()), "kernel {number}");
        }
    }
}

#[test]
fn the_probe_finds_the_unit_of_length_if_the_first_element_is_a_point() {
    const UNIT: f64 = 1e-9;
    let scheme = for_meshes(1e-6, Convention::Basix);
    let shapes = [point_shapes(&[vec![0.0; 3]]), cube_surface([1; 6], 0)].concat();
    let mesh = mesh(
        &scheme,
        &moved(&shapes, |p| p.iter().map(|c| c * UNIT).collect()),
    );
    let with = |homogeneous: bool| {
        let declaration = Custom::new(vec![power(1.0, homogeneous)]);
        let screened = custom(declaration, |s, _| {
            (-0.01 * norm(&s.z) / UNIT).exp() / norm(&s.z)
        });
        matrices(&screened, [mesh.space(0); 2], &[[0, 1]]).map(drop)
    };
    assert_eq!(with(false), Ok(()));
    assert_refused(with(true), ErrorKind::WrongKernel, &["homogeneous"]);
}

#[test]
fn the_probe_refuses_a_normal_factor_that_is_not_there_each_time() {
    let scheme = for_meshes(1e-3, Convention::Basix);
    let mesh = mesh(&scheme, &cube_surface([1; 6], 0));
    let mut component = power(2.0, true);
    component.normal_factor = Some(Normal::Y);
    let mut declaration = Custom::new(vec![component]);
    (declaration.normal_x, declaration.normal_y) = (true, true);
    let adjoint = custom(declaration, |s, _| {
        dot(&s.z, &s.normals[0]) / norm(&s.z).powi(3)
    });
    for _ in 0..2 {
        let outcome = matrices(&adjoint, [mesh.space(0); 2], &[[0, 2]]);
        assert_refused(
            outcome,
            ErrorKind::WrongKernel,
            &["component 0", "(x - y) · n"],
        );
    }
}

#[test]
fn a_declaration_without_meaning_is_refused() {
    use ErrorKind::*;
    let declare = |components: Vec<Component>| Operator::custom(Custom::new(components), |_| 0);
    let mut layer = power(2.0, true);
    layer.normal_factor = Some(Normal::X);
    assert_refused(declare(vec![]), BadArgument, &["component"]);
    assert_refused(declare(vec![power(1.0, true); 1025]), TooLarge, &["1025"]);
    assert_refused(
        declare(vec![power(1.0, true), layer]),
        BadOption,
        &["component 1", "normal"],
    );
    assert_refused(
        declare(vec![Component::new(Singularity::WholePowers)]),
        BadOption,
        &["component 0"],
    );
    assert_refused(
        declare(vec![power(f64::NAN, true)]),
        BadOption,
        &["component 0"],
    );
    assert_refused(
        Operator::new(Family::Helmholtz(1.0, f64::NAN), Outputs::VALUE),
        BadArgument,
        &["wavenumber"],
    );
    assert_refused(
        Operator::new(Family::Riesz(15.5), Outputs::GRADIENT),
        TooLarge,
        &["15.5"],
    );

    let scheme = for_meshes(1e-3, Convention::Basix);
    for (family, space_dim) in [
        (Family::Laplace, 1),
        (Family::Laplace, 4),
        (Family::Helmholtz(1.0, 0.0), 2),
    ] {
        let operator = Operator::new(family, Outputs::VALUE).unwrap();
        let outcome = of_pair(&scheme, &operator, &Pair::simplices(space_dim, 0), [0, 0]);
        assert_refused(
            outcome,
            BadArgument,
            &[&format!("space_dim is {space_dim}")],
        );
    }
}

#[test]
fn a_stresslet_meets_tight_tolerances_on_a_common_edge() {
    let edge = [
        vec![0.0; 3],
        vec![
            -0.42613386871903275,
            0.6953948822636298,
            -0.31274419918137253,
        ],
    ];
    let tips = [
        vec![-1.6097024152319641, 0.5899553456086175, 0.35961134231792413],
        vec![0.11233870559287495, 0.36187006315363324, 1.6372583012330488],
    ];
    let [x, y] = tips.map(|tip| [&edge[..], &[tip]].concat());
    let pair = Pair::new([Cell::TRIANGLE; 2], &x, &y);
    let normal = normal_at(&shapes(&pair)[1], &[0.3, 0.3]);
    let stresslet = |z: &[f64], k: usize| z[k / 3] * z[k % 3] * dot(z, &normal) / norm(z).powi(5);
    let operator = custom(Custom::new(vec![power(2.0, true); 9]), |site, k| {
        stresslet(&site.z, k)
    });
    let rule = (Singularity::Power(2.0), 1e-13, 0.0);
    let tested = (&for_meshes(1e-3, Convention::Basix), &pair, [1, 1]);
    let expected = Expected::new(tested, rule, 9, |p, kernel| {
        (0..9).for_each(|k| kernel[k] = stresslet(&p.diff, k));
        p.r().powi(-2)
    });
    for step in 0..=40 {
        let tolerance = 1e-6 * 0.8f64.powi(step);
        let values = of_pair(
            &for_meshes(tolerance, Convention::Basix),
            &operator,
            &pair,
            [1, 1],
        );
        assert_within(
            &values.unwrap(),
            &expected.values,
            tolerance * expected.scale,
            tolerance,
        );
    }
}
