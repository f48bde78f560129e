//! The degrees that meet a tolerance, estimated a priori from the geometry. Nothing is subdivided.
//!
//! Along a line in a patch, |x - y|² has two complex zeros. The Bernstein ellipse through them sets
//! the rate at which Gauss rules converge. `lines` picks sample lines, `measure` or the faster
//! `measure_f32` finds their `rates`, and `order` and `degrees` turn those into degrees.
//! `measure_lanes` does the same for many pairs at once.
//!
//! That is for affine pairs. On those that are nearly so, the `prediction` widens the ellipses. On all
//! others the error of a rule is measured, on a `model` of the integrand. So is that of a finite part, against
//! its own `scale`.

mod degrees;
mod estimator;
mod gain;
mod lines;
mod measure;
mod measure_f32;
mod measure_lanes;
mod model;
mod order;
mod packing;
mod prediction;
mod rates;
mod samples;
mod scale;
#[cfg(test)]
mod tests;

pub use degrees::SUBDIVIDE;
pub use estimator::{Estimator, Measured, TypeLines, patch_degrees};
pub use gain::Gains;
pub use lines::{FactorLines, SampleLines};
pub use measure::{Estimate, measure_row};
pub use measure_lanes::{LaneEstimate, LaneLines, LaneMemory, MOST_LANE_FACTORS};
pub use model::{Errors, Model, ModelMemory, Sums};
pub use order::{ErrorTarget, FactorConstants};
pub use prediction::{Prediction, Predictor};
pub use samples::{Samples, edges};
pub use scale::Scale;
