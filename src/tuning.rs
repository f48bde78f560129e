//! Every number that was fitted or chosen, with its reason.
//!
//! Each group names the check that bounds it: a change must leave that check as good as it is.

// Rounding and noise. Bounded by `cargo test`: `bad_input`, `polytopes`, `rounded_polytopes`
// and `voronoi`.

/// Distances between elements below this many times the largest coordinate are rounding.
pub const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// So are those below this part of the smaller element, which no tolerance can see.
pub const SLACK: f64 = 1e-13;
/// Two copies of a vertex may differ by this part of the element, as if printed with 13 digits.
pub const MOVED_VERTEX: f64 = 1e-12;
/// Short numbers such as 1 and 0.5 are taken to have this many digits, as `%g` prints them.
pub const FEWEST_DIGITS: i32 = 6;
/// Fewer are believed, down to this many, if so many different numbers use them all.
pub const CUT_OFF_DIGITS: i32 = 4;
pub const CUT_OFF_WITNESSES: usize = 3;
/// A number of no more bits than this is exact, however many digits it has.
pub const FEW_BITS: u32 = 10;
/// [`ROUNDING`] for the distance from a plane, which takes more operations.
pub const HULL_ROUNDING: f64 = 16.0 * f64::EPSILON;
/// The same for coordinates that are right to 12 digits.
pub const HULL_NOISE: f64 = 3e-11;
/// Twelve digits leave little of a small polytope far from the origin. So noise is believed up to
/// the first part of its size, and up to the second if the digits show that they were cut off.
pub const HARMLESS_NOISE: [f64; 2] = [1e-9, 1e-4];
/// A resolution of this part of the largest coordinate means twelve digits or fewer.
pub const TWELVE_DIGITS: f64 = 5e-13;
/// The relative resolutions of lists with the same number of digits differ by less than this factor.
pub const SAME_DIGITS: f64 = 20.0;
/// Coarser rounding is believed up to the first part of a polytope's size if all its numbers are
/// short, else up to the second. Whole numbers near 1e6 would otherwise blur a unit cube.
pub const BELIEVED_ROUNDING: [f64; 2] = [1e-4, 1e-2];
/// A polytope thinner than this part of its size may be a flat one, whatever its digits show.
pub const DOUBTFUL_THICKNESS: f64 = 1e-7;
/// Points within d of a plane are within this many d of the plane through the most distant of them.
pub const PIVOT_SPREAD: f64 = 4.0;
/// Points are never taken to be on a face from further than this part of the polytope's width.
pub const ROUGHEST_FACE: f64 = 0.05;
/// Faces that are off their planes by a part of the width change an integral by up to about twice
/// that part. So a tolerance does not see this many times itself.
pub const UNSEEN_ROUGHNESS: f64 = 0.2;
/// The part of the width that goes unseen with fixed degrees: six digits, on cells of 1/100.
pub const FIXED_DEGREE_ROUGHNESS: f64 = 2e-3;
/// The ratio of one tolerance to the next when faces are looked for again.
pub const HULL_STEP: f64 = 4.0;
/// An edge of fewer tolerances than this may be hidden by one.
pub const TINY_EDGE: f64 = 1e4;
/// An element this much thinner than it is long has its volume computed in twice the precision.
pub const SLIVER: f64 = 1e-2;
/// A common face this much smaller or thinner than it is long gives no reliable axes.
pub const SLENDER_FACE: f64 = 1e-2;
/// A Jacobian that stays above this part of its mean is never taken for zero.
pub const FLAT_CORNER: f64 = 1e-3;
/// Non-affine elements that overlap by less than this part of their size are said to touch.
pub const SHALLOW_OVERLAP: f64 = 1e-4;

// Fixed degrees for a number of digits. Fitted to the relative error of the layer operators on the
// sphere and the cubes of `tests/data`, and bounded by `cargo test`: `digits`.

/// For pairs that share at most a vertex, and for those that share more: the digits of the double
/// layer at angular degree 0, what each degree gains, and what each degree of the basis past 1 loses.
pub const ANGULAR_FITS: [[f64; 3]; 2] = [[1.7, 0.385, 0.55], [0.85, 0.38, 0.2]];
/// The digits that one more power of 1/r costs, below 1/r² and above it.
pub const DIGITS_PER_POWER: [f64; 2] = [0.3, 0.7];
/// In diameters, the range of r over which a wave counts on a pair that touches.
pub const WAVE_REACH: f64 = 1.6;
/// The digits by which the error of a wave stays below its first Chebyshev term that is left out.
pub const WAVE_DIGITS: f64 = 0.5;
/// A radial rule for whole powers is exact for r^0, so 1/r leaves it a degree to spare for a wave.
/// Bases other than constants leave one more, since their highest terms are small.
pub const SPARE_RADIAL_DEGREES: [u32; 2] = [1, 2];
/// The range of the fit: digits, the total degree of a basis, and wavenumber times diameter.
pub const FITTED_DIGITS: [f64; 2] = [1.0, 12.0];
pub const FITTED_BASIS_DEGREE: u32 = 20;
pub const FITTED_PHASE: f64 = 10.0;

// The error estimate. Bounded by `pyraquad-sweep --worst`.

/// The constant C of the error C M ρ^-k. Gauss-Legendre rules have π/2 for a pole, and on a
/// pyramid the errors along several factors partly cancel.
pub const ERROR_CONSTANT_PYRAMID: f64 = 2.2;
/// From afar they add up, so this counts for each of up to three factors.
pub const ERROR_CONSTANT_REGULAR: f64 = 2.5;
/// A square or a simplex by itself has no other factor to average its rule's errors.
pub const ERROR_CONSTANT_SQUARE: f64 = 3.3;
pub const ERROR_CONSTANT_SIMPLEX: f64 = 4.5;
/// The closest line may lie between the samples of another factor, as under a point above the quarter of a
/// square. From this eccentricity on, the constants do not cover that. Its square then counts for more,
/// by this part of the excess, which follows that case.
pub const BLIND_FROM: f64 = 0.6;
pub const BLIND_SLOPE: f64 = 0.55;
/// The weights of the vertices, the middles of the edges and the centre in a mean over a simplex.
pub const GRID_WEIGHTS: [f64; 3] = [0.15, 0.4, 0.45];
/// Stands for λ = 0 on a sample line, where x - y is divided by λ. Much less would let rounding
/// decide on which side of a crease a point is.
pub const NEARLY_ZERO: f64 = 1e-5;
/// In single precision, a line whose ends are this many times nearer than the pair is large keeps
/// three digits, and a kernel up to this power does not overflow.
pub const F32_NEAREST: f64 = 2e3;
pub const F32_HIGHEST_POWER: u8 = 4;

// Subdivision. Bounded by `pyraquad-sweep`: by its misses from one side, by its points from the other.

/// Past this eccentricity two halves need fewer points than the whole, and the lines between the
/// samples may be much worse than those measured.
pub const MAX_ECCENTRICITY: f64 = 0.84;
/// Below this, elements in up to three dimensions do not intersect. A point at the quarters of a cube
/// is farthest from its sample lines, and gives them 0.79.
pub const SUSPECT_ECCENTRICITY: f64 = 0.72;
/// A factor that needs a higher degree than this, besides that of its polynomials, is subdivided.
pub const HIGHEST_DEGREE: f64 = 72.0;
/// A face is far if its distance is this fraction of its longest edge.
pub const FAR_FACE: f64 = 0.5;
/// An apex may be this many times as far as the nearest point, if that makes fewer pyramids.
pub const APEX_LEEWAY: f64 = 1.25;
/// A corner counts as the nearest point unless another is nearer by this factor.
pub const CORNER_PREFERENCE: f64 = 0.999;
/// Apices whose distances are within this factor need no grading, and form one simplex.
pub const ALIKE_DISTANCES: f64 = 2.5;
/// A cut leaves each side at least this much. It is also the ratio of geometric grading.
pub const GRADING: f64 = 0.2;
/// More cuts in a row than this would take every factor down to rounding.
pub const MOST_CUTS: usize = 600;
/// The number of subregions is not known in advance, so the nth may add SHARE / (n + HEAD_START) of
/// the tolerance. That sum grows like a logarithm, to 2 for a thousand. It is safe because the bound
/// on the integral is low, and so many subregions are never all near their worst errors.
pub const BUDGET_SHARE: f64 = 0.5;
pub const BUDGET_HEAD_START: f64 = 16.0;
/// A subregion is cut no further if its whole integral is this far below its share. That integral is
/// only estimated, and a rule may be off by more than all of it.
pub const NEGLIGIBLE: f64 = 8.0;
/// The relative error from one sliver's weights, over its length by its thickness; and the same where its
/// volume is computed in twice the precision, and the kernel is too weak to feel the thickness. The test `slivers_meet_any_tolerance_that_is_accepted`
/// bounds these and the next.
pub const JACOBIAN_ROUNDING: [f64; 2] = [f64::EPSILON, 0.1 * f64::EPSILON];
/// That from the rounding of x - y, over the mean of twice the size by |x - y|.
pub const DIFFERENCE_ROUNDING: f64 = 0.6 * f64::EPSILON;

// Non-affine elements. Bounded by `pyraquad-sweep --warps`, and its families of them.

/// A product term is dropped below the first part of the tolerance times the thickness, and below
/// the second if it is rounding. The gap between the elements may be far less than their thickness.
pub const NOISE_TERM: [f64; 2] = [1e-5, 0.02];
/// Unless subdivision then shows such a gap, it is dropped below this part of the first reach, over the
/// square of the dimension. The terms of one element then stay within half of the reach.
pub const UNSEEN_TERM: f64 = 0.8;
/// Stands for the tolerance in that, with fixed degrees.
pub const FIXED_DEGREE_TOLERANCE: f64 = 1e-10;
/// Flattening makes the proxy if it moves no vertex by more than this part of an edge: the first
/// where a leading face could make it instead, the second where the elements share a face.
pub const NEARLY_FLAT: [f64; 2] = [1e-3, 0.03];
/// A normal lift whose Jacobian varies by more than this, or whose base is as far from a
/// parallelogram, would cost more than it saves.
pub const MAX_LIFT_VARIATION: f64 = 0.9;
/// Nearer to the common face than this, x - y over λ hardly changes, but loses digits.
pub const LEAST_RADIUS: f64 = 1e-3;
/// Finding an intersection takes about ten rounds, and a few times as many if the elements graze.
pub const DESCENT_ROUNDS: usize = 60;
/// The descent ends when a step promises less than this part of the distance.
pub const DESCENT_LEAST_GAIN: f64 = 1e-3;
/// A step may fall short of its promise by this part of its gain.
pub const DESCENT_SHORTFALL: f64 = 0.08;
/// A local minimum below this part of the longest edge may hide an intersection.
pub const RESTART_DISTANCE: f64 = 0.2;

// Predicted degrees of pairs that are nearly affine. Bounded by `pyraquad-sweep --suite curved` and `--worst`.

/// The most distortion that is predicted, on pairs of up to four dimensions and of more. Past that,
/// measuring gives markedly fewer points.
pub const MOST_DISTORTION: [f64; 2] = [0.7, 0.2];
/// A distortion moves the kernel's zeros by this part of itself, and by the second part more for each unit
/// of the closest line's q.
pub const MOVED_ZEROS: [f64; 2] = [0.2, 0.2];
/// The q of a map's own zeros over its distortion, and the share of the lines that come that close: on pairs
/// of up to two dimensions, of three, and of more. The distortion adds up all directions, and a line has one.
pub const OWN_ZEROS: [[f64; 2]; 3] = [[0.9, 1.0], [0.7, 0.6], [0.55, 0.3]];

/// The part of the tolerance that a prediction aims at, since the Jacobians grow on the ellipse too.
pub const PREDICTED_SHARE: f64 = 0.6;
/// Elements that are apart come nearer by this part of what their derivatives stray toward each other.
pub const BEND_APART: f64 = 0.45;
/// That moves the kernel's zeros by the first part of itself, and the second more for each digit: only tight
/// tolerances see the one place where it is worst. Past the third part of the distance, the pair is measured.
pub const BEND_SHARE: [f64; 2] = [0.35, 0.065];
pub const MOST_CLOSING: f64 = 0.7;
/// The q of the zeros along an apex or a radial factor, over that part of the distance.
pub const CLOSING_ZEROS: f64 = 0.6;
/// A prediction cuts nothing, so it goes on to this eccentricity. Measuring would take far longer.
pub const PREDICTED_ECCENTRICITY: f64 = 0.95;
/// Past [`SUSPECT_ECCENTRICITY`], so many steps must show that no point of a base is nearer than this part
/// of its nearest sample.
pub const CLEARANCE_STEPS: usize = 4;
pub const LEAST_CLEARANCE: f64 = 0.6;
/// What a power that is weaker by one adds to the radial degree.
pub const WEAKER_DEGREE: f64 = 0.7;
/// The part of the tolerance that is left where a double layer is weakly singular.
pub const WEAK_DOUBLE_LAYER: f64 = 0.4;

// The measured error. Bounded by the same, by the warped families of the other suites, and by `--warps`.

/// The part of the tolerance that the model may err by, on pairs of up to four dimensions and of more. Some
/// promised integrand errs more than the model's, and less so where many factors are averaged.
pub const MEASURED_SHARE: [f64; 2] = [0.45, 0.55];
/// The part of that for powers below 1. Their direction jumps where they hardly peak, which low degrees overlook.
pub const WEAK_POWER_SHARE: f64 = 0.5;
/// Each factor of the model's function is scaled by this, which brings its mean size near to one.
pub const MODEL_FUNCTION: f64 = 0.88;
/// Two rules may differ by this part of the integral through rounding alone, and by as much again for each
/// degree of the bases.
pub const MODEL_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// The part of its share that is left to the model where snapping has taken its own.
pub const SNAPPED_SHARE: f64 = 0.6;
/// While one factor is measured, another has the first part of its degree, or if that is less the second
/// degree plus the third part.
pub const COARSE_DEGREE: [f64; 3] = [0.67, 3.0, 0.25];
/// But it loses no more than this part of its degree for each unit of its rate.
pub const COARSE_PER_RATE: f64 = 0.45;
/// On pairs of up to four dimensions it keeps a degree up to this, which costs little. Two needles side by side need that.
pub const KEPT_DEGREE: f64 = 5.0;
/// The logarithm of what a degree gains: before that is measured, and at the least and the most.
pub const FIRST_RATE: f64 = 1.2;
pub const RATES: [f64; 2] = [0.1, 3.0];
/// A rate below the first number is believed to rise by no more than the second at a time.
pub const DOUBTED_RATE: [f64; 2] = [0.45, 0.35];
/// A degree rises by this part of what its rate asks for, since it never falls again.
pub const RAISE_SHARE: f64 = 0.7;
/// A cut is considered once a factor has the first degree and would need the second, besides that of its
/// polynomials; and on a join as soon as it would need the third.
pub const SLOW_DEGREES: [f64; 2] = [7.0, 24.0];
pub const SLOW_JOIN: f64 = 8.0;
/// Past the first eccentricity a piece gets a Duffy-type split, in the factors that are past the second.
pub const SPLIT_ECCENTRICITY: [f64; 2] = [0.9, 0.7];
/// An intersection is sought before a cut through less than this part of the pair, past that eccentricity.
pub const SEARCH_AT: [f64; 2] = [0.05, 0.99];
/// That search takes as long as this many points, and setting up a rule as long as the second number.
pub const SEARCH_WORK: u64 = 5000;
pub const MEASURING_OVERHEAD: u64 = 100;
/// Measuring goes on past its limit if it is expected to end within this many times that.
pub const WORK_IN_REACH: f64 = 30.0;
/// The error falls ever faster as the close points are resolved. Streams and matrices count on this factor.
pub const STREAM_HOPE: f64 = 3.0;
/// The first turn of a kind of coordinates has the first number of points, times one more than the second
/// times the digits, to the power of the dimension. The kind that errs more gets turns this many times shorter.
pub const FIRST_TURN: [f64; 2] = [40.0, 0.7];
pub const TRAILING_TURN: u64 = 4;
/// Tiles are measured at this many points times the square of the digits, before projected ones are tried.
pub const TILE_PATIENCE: f64 = 20_000.0;

// Curved elements. Bounded by `cargo test`: `curved`.

/// The size of a bubble is taken on a lattice this many times as fine as its nodes, and may be this
/// much more between those.
pub const BULGE_SAMPLES: usize = 3;
pub const BULGE_MARGIN: f64 = 1.15;
/// Terms whose slope is below this part of the tolerance add nothing to the distortion, and are left out
/// while the error is measured.
pub const UNSEEN_SLOPE: f64 = 0.02;
/// The degrees that are tried on the caller's map. Most maps need the second or the third.
pub const FIT_DEGREES: [usize; 6] = [3, 7, 11, 16, 23, crate::limits::MAX_MAP_DEGREE];
/// A fit is done at this many times the rounding of the coordinates, or when the next degree leaves
/// more than this part of its residual.
pub const FIT_NOISE: f64 = 4.0;
pub const FIT_STALL: f64 = 0.25;
/// The most residual, over the tolerance and the shortest edge. Gaps of [`ZERO_GAP`] residuals are snapped.
pub const ROUGHEST_FIT: f64 = 0.02;
/// On a triangle, each degree makes a coefficient this many times as costly.
pub const FIT_DAMPING: f64 = 1.3;
/// The vertices that a map gives are one if they are this many times their rounding apart.
pub const MAPPED_VERTEX: f64 = 16.0;
/// A curved element whose Jacobian falls to this part of its mean is taken to fold.
pub const LEAST_JACOBIAN: f64 = 1e-4;
/// Below this distortion a curved element cannot fold. Any other is searched on a lattice this many times as
/// fine as its degree, which is then halved so often about its worst point.
pub const GENTLE_DISTORTION: f64 = 0.3;
pub const FOLD_SAMPLES: usize = 3;
pub const FOLD_HALVINGS: usize = 12;

// Elements that meet in any way. Bounded by the families of `pyraquad-sweep` that do not conform.

/// A gap of up to this many times the rounding of the coordinates is none: a vertex that was computed
/// on an edge is off it by a few, and the search for the nearest point adds its own.
pub const ZERO_GAP: f64 = 8.0;
/// The same between warped elements, as a part of their size: there x - y has only a double's digits.
pub const WARPED_ZERO_GAP: f64 = 1e-13;
/// The first reach is this times the tolerance and the thickness, over 2 + alpha. A longer one would
/// seldom meet its bound.
pub const UNSEEN_REACH: f64 = 1.5;
/// With low fixed degrees, the tolerance that stands in that. Their polynomials should still be exact.
pub const MOST_FIXED_REACH: f64 = 1e-5;
/// No reach is more than this part of the thickness, so that faces stay distinct.
pub const MOST_REACH: f64 = 0.02;
/// The part of the tolerance that the bound on snapping may take. Both it and the rules overshoot.
pub const SNAP_SHARE: f64 = 0.5;
/// A reach that fails shrinks by this besides its excess, and after so many turns to rounding.
pub const REACH_STEP: f64 = 4.0;
pub const REACH_TURNS: usize = 3;
/// Between two snapped points, x - y may be this many reaches: each of them is off by one.
pub const SNAP_LEEWAY: f64 = 2.0;
/// The reach for rounded coordinates, over their resolution: two points, with three coordinates each.
pub const RESOLVED_REACH: f64 = 4.0;
/// A face whose distance is below this part of its length is sure to need a split.
pub const CLOSE_FACE: f64 = 1e-2;
/// The base of a tile's piece is bisected, and not split, if its distance is this part of its length.
/// Such bases are often obtuse: a barycentric child takes half the points that [`FAR_FACE`] would give.
pub const FAR_TILE_BASE: f64 = 0.15;
/// The corners of an intersection that are tried as the apex of a face. Those on low faces come first.
pub const APEX_CANDIDATES: usize = 8;
/// A quadrilateral is projected on the other element's plane if that keeps this much of it.
pub const COMMON_PLANE: f64 = 0.5;
/// The most nodes of a curved apex set, and of Newton's steps for each. One that needs more is halved.
pub const CURVE_NODES: usize = 16;
pub const CURVE_ROUNDS: usize = 6;
/// The curve follows the elements to this part of the reach, so that it adds little to the bound.
pub const CURVE_RESIDUAL: f64 = 0.125;
/// Bending a piece may shrink or stretch it by no more. Nearer to a fold, its halves cost less.
pub const LEAST_CURVE_JACOBIAN: f64 = 0.4;

/// Warped solids whose intersection would take more flat tiles, by a low estimate, are refused at once.
/// They would pass the limit on pieces only after many seconds.
pub const MOST_FLAT_TILES: f64 = 16.0;
/// After this many halvings in reference coordinates, projected ones are likely to need fewer.
pub const FEW_HALVINGS: usize = 8;
/// A tile that is halved has taken about as long as this many pieces, before it has any.
pub const HALVING_COST: usize = 50;
/// What each fixed degree gains on a well-shaped pair, and the most that is asked on their behalf.
pub const GAIN_PER_DEGREE: f64 = 4.6;
pub const BEST_FIXED_ACCURACY: f64 = 1e-13;

// The engine. Bounded by `pyraquad-sweep --suite mesh` from one side, and by `pyraquad-bench` from the other.

/// A Lagrange function is small on most of its element. So it errs less than any that is bounded by
/// one, by a power of one more than the dimension. Needles in one line bound that power.
pub const KNOWN_BASIS_GAIN: f64 = 0.65;
/// That gain makes no tolerance looser than this, where the lowest rules would err by more.
pub const MOST_LOOSENED: f64 = 0.03;
/// A polynomial for the waves along λ may err by this part of the tolerance: the first for a kernel,
/// the second for its derivatives. The error changes sign with each term, and mostly cancels.
pub const SERIES_SHARE: [f64; 2] = [0.4, 0.08];
/// With more terms, or past this phase, a radial rule costs less.
pub const MOST_SERIES_TERMS: usize = 20;
pub const MOST_SERIES_PHASE: f64 = 10.0;
/// The terms are up to exp(phase) times their sum, and their rounding stays this far below the tolerance.
pub const SERIES_ROUNDING: f64 = 16.0;
/// A pair that needs more cuts of one group of pieces has faces that run side by side, which a
/// Duffy-type split serves better.
pub const MOST_LANE_CUTS: u32 = 256;
/// The lanes leave a pair to the planner unless its rounding is this many times below the tolerance.
pub const LANE_ROUNDING: f64 = 8.0;
/// They take an element for affine if that changes the integral by up to this part of the tolerance.
pub const LANE_WARP: f64 = 0.4;
/// The most that they take of the wavenumber times a diameter, and of a length or its inverse. No term
/// of a series and no power of |x - y| then overflows.
pub const LANE_PHASE: f64 = 40.0;
pub const LANE_SIZES: f64 = 1e15;
/// The same for the decay, up to surfaces and on solids. Past this their error is not small against what is left
/// of the integral.
pub const LANE_DECAY: [f64; 2] = [24.0, 10.0];
/// A kernel that varies with the direction, as those of Stokes and of elasticity, has poles of a
/// higher order. It gets this part of the tolerance, over the square of the digits.
pub const ROUGH_KERNEL: f64 = 0.3;
/// Two maps agree on their common face if they are this part of the tolerance times the thickness apart.
pub const LANE_MISMATCH: f64 = 0.01;
/// In product blocks x - y is a difference of points, and errs by this at the first radial node, if alpha
/// is the second below its limit.
pub const SUBTRACTION_ROUNDING: f64 = 500.0 * f64::EPSILON;
pub const LEAST_RISE: f64 = 0.2;
/// The lanes interpolate the caller's map at a degree whose slope errs by this part of the tolerance.
pub const LANE_SLOPE: f64 = 0.1;

// The probe of the caller's kernel. Bounded by `cargo test`: `kernels`.

/// The number of distances, and the ratio of each to the next. Nearer, a difference of two kernels
/// would lose its digits.
pub const PROBE_DISTANCES: usize = 5;
pub const PROBE_STEP: f64 = 16.0;
/// A power that is off by less is right, and a value that is this part of the largest is zero.
pub const PROBE_SLOPE: f64 = 0.005;
/// A kernel's own rounding is below this.
pub const PROBE_NOISE: f64 = 1e-9;
/// The most nodes of a mesh whose digits are read.
pub const RESOLUTION_SAMPLE: usize = 256;

// The sizes of the engine's work. Bounded by `pyraquad-bench`.

/// A batch stays in the second-level cache, unless its pieces are cut. Past the second size it is halved.
pub const BATCH_BYTES: usize = 320 << 10;
pub const MOST_BATCH_BYTES: usize = 16 << 20;
/// The most rows of a block, and the vectors of values that stay in the first-level cache.
pub const BLOCK_ROWS: usize = 64;
pub const BLOCK_VALUES: usize = 256;
/// The vectors of points for a kernel at a time, on a pair by itself.
pub const POINTWISE_VECTORS: usize = 16;
/// The most samples of a base, moments of a piece or entries of a matrix, and products of two terms in
/// the making of an expansion. They allow quadratic bases on two hexahedra.
pub const MOST_LANE_SAMPLES: usize = 1024;
pub const MOST_MOMENTS: usize = 4096;
pub const MOST_EXPANSION_WORK: usize = 60_000_000;
/// The memory that this making may take.
pub const EXPANSION_HEADROOM: usize = 8 << 20;
/// The matrices of a mesh store no more blocks of points once the scheme holds this much.
pub const MESH_CACHE_BYTES: usize = 16 << 20;
/// The pairs of a batch that is not affine. Their pieces have many different degrees.
pub const CURVED_BATCH: usize = 1024;
/// No more blocks of such pairs are stored once the scheme holds this much.
pub const CURVED_CACHE_BYTES: usize = 40 << 20;

// Blocks and the cache. They change no result, and are bounded by `pyraquad-bench`.

/// The points made at a time, so that they are mapped while still in the first-level cache.
pub const CHUNK: usize = 256;
/// The most points for a kernel at a time. Not a power of two, so that rows do not collide.
pub const BATCH: usize = 264;
/// Making the points of a larger piece again is as fast as fetching them from memory.
pub const MOST_CACHED_POINTS: u64 = 8192;
/// The most numbers in the cached moments of one piece, so that one does not fill the cache.
pub const MOST_CACHED_MOMENTS: u64 = 1 << 20;
/// With more entries of a matrix, a warped pair is summed faster from its bases than from cached weights.
pub const MOST_WARPED_ENTRIES: usize = 16;
/// The sample lines of a contact type may take a quarter of the memory limit, within these bounds.
/// Larger ones are made anew for each piece.
pub const TYPE_LINES_BYTES: [usize; 2] = [2 << 20, 32 << 20];

// Finite parts and decay. Bounded by `cargo test`: `finite_parts`, `decay` and `strong_sweep`.

/// The natural size of an integral, over |X| ℓ^(n-α). A point in the middle of a segment has 4 for α = 2.
pub const NATURAL_SCALE: f64 = 4.0;
/// The part of the tolerance that the model of a strong kernel aims at.
pub const STRICT_SHARE: f64 = 0.8;
/// The same part for the caller's own, if it varies with the direction.
pub const ROUGH_STRICT_SHARE: f64 = 0.3;
/// A finite part is refined at least until a higher degree changes the sum of its terms' magnitudes by less than this part.
pub const BLIND_CHANGE: f64 = 0.2;
/// The error from rounding, over the sum of the magnitudes of a rule's terms.
pub const TERM_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A pair is graded if the decay times its size is past the first number, plus the second times its phase.
/// Below that, a wave of the same modulus costs about as many points, and needs no measuring.
pub const GRADED_DECAY: [f64; 2] = [6.0, 0.1];
/// The part of the tolerance that may lie past the horizon.
pub const BEYOND_HORIZON: f64 = 0.2;
/// The nearest point of a part may be this part as far as its nearest sample line.
pub const SAMPLED_NEAREST: f64 = 0.85;
/// A base is cut if its farthest point is this many horizons away when its nearest is one.
pub const MOST_RADIAL_HORIZONS: f64 = 5.0;
/// At this times the root of the change in κ r, a rule's first node is about a length 1/κ from its end.
pub const SEEING_DEGREE: f64 = 1.5;
/// The model's decay stops here, so that its squares are no subnormal numbers.
pub const LEAST_EXPONENT: f64 = 200.0;
/// The heights from which a potential is extrapolated start at this part of the distance from the element's boundary.
pub const FIRST_HEIGHT: f64 = 0.25;
/// The magnitudes of the weights in Richardson's extrapolation sum to less than this.
pub const EXTRAPOLATION_GAIN: f64 = 8.3;
/// The steps of Gauss and Newton toward the foot of a point that is nearly on an element.
pub const FOOT_ROUNDS: usize = 12;
