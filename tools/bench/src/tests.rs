//! The methods share no points, so their agreement checks each of them. Nothing here is timed.

use crate::baseline;
use crate::clock::Effort;
use crate::kernel::{KINDS, Kind};
use crate::library;
use crate::mesh::MESHES;
use crate::problem::{Problem, Reference};
use pyraquad::Scheme;

#[test]
fn every_method_gives_the_same_matrices() {
    for name in ["mixed", "torus", "tetrahedra", "hexahedra"] {
        let (.., make) = MESHES.into_iter().find(|mesh| mesh.0 == name).unwrap();
        let mut mesh = make();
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
