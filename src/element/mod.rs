//! The map of one element. Nothing here knows of a pair.

mod axes;
mod bubble;
mod coordinates;
mod distortion;
mod inverse;
mod jacobian;
mod map;
mod normal_lift;
mod proxy;
mod substitution;
mod terms;

pub use bubble::{Bubble, Exponents, PlacedBubble, Triple};
pub use coordinates::{check_coordinates, check_space_dim, largest_coordinate};
pub use distortion::{Distortion, PAIRS};
pub use inverse::{BilinearMap, Multilinear};

pub use map::{ElementMap, Nonlinear};
pub use normal_lift::NormalLift;
pub use proxy::{flatten, follow_face, mean_plane, project};
pub use substitution::Substitution;
pub use terms::Crease;
