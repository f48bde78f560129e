//! What real meshes cost: elements that are warped or meet in any way, and coordinates that were
//! rounded. The kernel is 1/r. But on the meshes from Gmsh the basis is constant, so that little else
//! hides the library's own work.

mod fewest;
mod gmsh;
mod nonconforming;
mod placement;
mod refusals;
mod slowest;
mod times;

pub use gmsh::targets as gmsh;
pub use nonconforming::targets as nonconforming;
pub use refusals::targets as refusals;
pub use slowest::Files;
pub use times::{conforming, rounded};

use crate::kernel::Kind;
use crate::library;
use crate::mesh::{Element, Mesh};
use crate::problem::Problem;
use pyraquad::{Contacts, Options};

/// A problem on these pairs, whether their ids are shared or not.
fn problem_on<'a>(pairs: Vec<[&'a Element; 2]>) -> Problem<'a> {
    static NO_MESH: Mesh = Mesh {
        elements: Vec::new(),
        rows: Vec::new(),
    };
    Problem {
        pairs,
        ..Problem::new(&NO_MESH, Kind::Single, false)
    }
}

fn options(problem: &Problem, tolerance: f64, contacts: Contacts) -> Options {
    let mut options = library::options(problem, tolerance);
    options.contacts = contacts;
    options
}
