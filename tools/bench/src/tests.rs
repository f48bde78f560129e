//! The methods share no points, so their agreement checks each of them. Nothing here is timed.

use crate::baseline;
use crate::call::{self, Arrays, Call, List};
use crate::clock::Effort;
use crate::compare::{Figures, Key, Row, Share};
use crate::kernel::{Arithmetic, KINDS, Kind};
use crate::library;
use crate::mesh::{Contact, Mesh};
use crate::problem::{Problem, Reference};
use pyraquad::{Cell, Scheme};

/// A made-up row for the tests of the reports. Each call takes 2 µs, and set-up and search 1 µs each.
pub fn row(mesh: &'static str, accuracy: f64, baseline_seconds: f64) -> Row {
    let figures = |points, seconds| Figures {
        points,
        error: 0.1 * accuracy,
        seconds,
    };
    let share = Share {
        contact: Contact {
            cells: [Cell::TRIANGLE; 2],
            common_vertices: 2,
        },
        baseline: baseline::Step {
            order: 2,
            points: 80,
            error: accuracy,
        },
        points: 40.0,
    };
    Row {
        key: Key::linear(mesh, Kind::Single),
        accuracy,
        baseline: figures(80.0, baseline_seconds),
        mesh: figures(0.0, 2e-6),
        callback: figures(0.0, 2e-6),
        set_up: 1e-6,
        search: 1e-6,
        points: figures(40.0, 2e-6),
        matrix: figures(40.0, 2e-6),
        shares: vec![share],
    }
}

#[test]
fn every_method_gives_the_same_matrices() {
    for name in ["mixed", "torus", "tetrahedra", "hexahedra"] {
        let mut mesh = Mesh::named(name);
        mesh.rows = mesh.rows.into_iter().step_by(41).collect();
        let (kinds, accuracy) = if mesh.is_surface() {
            (&KINDS[..], 1e-6)
        } else {
            (&KINDS[..1], 1e-4)
        };
        for (kind, linear) in kinds
            .iter()
            .flat_map(|&(_, kind)| [(kind, false), (kind, true)])
        {
            let problem = Problem::new(&mesh, kind, linear);
            let reference = Reference::new(&problem, 10.0 * accuracy).unwrap();
            let effort = Effort {
                rounds: 0,
                points: 1_000_000,
            };
            assert!(problem.contacts.len() >= if kind == Kind::Double { 2 } else { 3 });
            for (index, (contact, _)) in problem.contacts.iter().enumerate() {
                let ladder =
                    baseline::ladder(&problem, &reference, index, accuracy, effort).unwrap();
                let step = baseline::cheapest(&ladder, accuracy);
                assert!(
                    step.error <= accuracy,
                    "{name}, {kind:?}, {}: {:e}",
                    contact.name(),
                    step.error
                );
            }
            let scheme = call::scheme(accuracy).unwrap();
            let whole = scheme.mesh(Arrays::of(&mesh).lend()).unwrap();
            let list = List::new(&mesh.touching(&mesh.rows));
            let callback = (kind == Kind::Single).then(|| call::callback(accuracy));
            for operator in [call::built_in(&problem)].into_iter().chain(callback) {
                let call = Call::new(whole.space(linear.into()), operator.unwrap(), &list).unwrap();
                let error = reference.worst(&mut call.results(&problem), 0..problem.pairs.len());
                assert!(
                    error.unwrap() <= accuracy,
                    "{name}, {kind:?}: the mesh call"
                );
            }
            let scheme = Scheme::new(library::options(&problem, accuracy)).unwrap();
            let mut method = library::matrix(&problem, &scheme).unwrap();
            for pair in 0..problem.pairs.len() {
                let (error, _) = reference.judge(&mut method, pair).unwrap();
                assert!(
                    error <= accuracy,
                    "{name}, {kind:?}, pair {pair}: {error:e}"
                );
            }
        }
    }
}

#[test]
fn the_curved_baseline_and_the_mesh_call_agree() {
    let mut mesh = Mesh::quadratic_sphere();
    mesh.rows = mesh.rows.into_iter().step_by(181).collect();
    let (problem, accuracy) = (Problem::new(&mesh, Kind::Single, true), 1e-8);
    let reference = Reference::new(&problem, accuracy).unwrap();
    let scheme = call::scheme(accuracy).unwrap();
    let whole = scheme.mesh(Arrays::of(&mesh).lend()).unwrap();
    let list = List::new(&mesh.touching(&mesh.rows));
    let call = Call::new(whole.space(1), call::built_in(&problem).unwrap(), &list).unwrap();
    let error = reference.worst(&mut call.results(&problem), 0..problem.pairs.len());
    assert!(error.unwrap() <= accuracy);
    for (contact, pairs) in &problem.contacts {
        for mut method in
            baseline::methods(&problem, *contact, 12, &Arithmetic::choices(accuracy)).unwrap()
        {
            let error = reference.worst(&mut method, pairs.iter().copied());
            assert!(error.unwrap() <= accuracy, "{}", contact.name());
        }
    }
}

#[test]
fn the_baselines_arithmetic_spends_little_of_the_tolerance() {
    let mut mesh = Mesh::named("mixed");
    mesh.rows = mesh.rows.into_iter().step_by(41).collect();
    for (_, kind) in KINDS {
        let problem = Problem::new(&mesh, kind, false);
        for tolerance in crate::ACCURACIES {
            let [library, divides] = Arithmetic::choices(tolerance);
            for (contact, pairs) in &problem.contacts {
                let all = [Arithmetic::EXACT, library, divides];
                let methods = baseline::methods(&problem, *contact, 3, &all).unwrap();
                let value = |mut method: crate::problem::Method| {
                    let mut parts = [0.0; 2];
                    method(pairs[0], &mut parts).unwrap();
                    nalgebra::Vector2::from(parts)
                };
                let values: Vec<_> = methods.into_iter().map(value).collect();
                for value in &values[1..] {
                    let error = (value - values[0]).norm() / values[0].norm();
                    assert!(
                        error < 0.1 * tolerance,
                        "{kind:?}, {tolerance:e}: {error:e}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_mesh_call_gets_the_inner_elements_of_a_volume() {
    for (name, count) in [("tetrahedra", 48), ("hexahedra", 27)] {
        let mesh = Mesh::named(name);
        let rows = mesh.call_rows();
        assert_eq!((rows.len(), rows[0]), (count, mesh.rows[0]));
        assert_eq!(mesh.touching(&rows).len(), count * mesh.pairs().len());
    }
}
