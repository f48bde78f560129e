//! The sizes past which input is refused.

/// The highest dimension of a simplex or a polytope.
pub const MAX_DIM: usize = 6;
/// The highest dimension of a cube.
pub const MAX_CUBE_DIM: usize = 4;
/// The highest dimension of the space that elements lie in.
pub const MAX_SPACE_DIM: usize = 32;
/// The most vertices of a polytope.
pub const MAX_VERTICES: usize = 256;
/// The highest degree in any direction.
pub const MAX_DEGREE: u32 = 200;
/// The highest degree of a basis function.
pub const MAX_BASIS_DEGREE: u32 = 10;
/// The most functions of a basis.
pub const MAX_BASIS_SIZE: usize = 1331;
/// The largest magnitude of a coefficient of a basis function.
pub const MAX_COEFFICIENT: f64 = 1e50;
/// The largest magnitude of alpha.
pub const MAX_ALPHA: f64 = 16.0;
/// The tightest tolerance.
pub const MIN_TOLERANCE: f64 = 1e-13;
/// The most pieces of one pair, counted after faces are triangulated and bad shapes subdivided.
pub const MAX_PIECES: usize = 1_000_000;
/// The largest magnitude of a coordinate. Its inverse is the least size of an element.
pub const MAX_COORDINATE: f64 = 1e100;
/// With a tolerance: the largest product of the wavenumber and an element's size.
pub const MAX_PHASE: f64 = 1000.0;
/// The most facets of a polytope. Only in four dimensions or more can it be reached.
pub const MAX_FACETS: usize = 1024;
/// The most pieces that are tried on two warped elements that do not conform.
pub const MAX_WARPED_PIECES: usize = 100_000;
/// The most nodes of a mesh, and the most entries of its connectivity.
pub const MAX_MESH_SIZE: usize = i32::MAX as usize;
/// The most components of a kernel.
pub const MAX_COMPONENTS: usize = 1024;
/// The most points at which the error of one warped or curved pair is measured while it is still being
/// cut. A point on curved elements counts as several.
pub const MAX_MEASURED_POINTS: u64 = 25_000_000;
/// The highest degree of Lagrange geometry, on curves and surfaces and on solids.
pub const MAX_GEOMETRY_DEGREES: [u32; 2] = [10, 4];
/// The highest degree of the polynomials that follow the caller's own map.
pub const MAX_MAP_DEGREE: usize = 32;
/// A finite part is given while alpha is less than this far past the limit at which the integral diverges.
pub const FINITE_PART_POWERS: usize = 3;
/// With a tolerance: the largest product of the decay and an element's size.
pub const MAX_DECAY: f64 = 1e12;
