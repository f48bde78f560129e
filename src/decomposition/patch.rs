//! The form in which every piece is integrated: a product of simplices, mapped into the pair.

use crate::limits::MAX_DIM;
use crate::numeric::factorial;
use tinyvec::ArrayVec;

/// The dimension of the largest pair.
pub const MAX_FACTORS: usize = 2 * MAX_DIM;
/// The most parts of a product cell with an apex set of their own, besides the leading one.
pub const MAX_APEX_SCALES: usize = 3;
/// The most dimensions that x - y spans.
pub const MAX_SPAN: usize = MAX_FACTORS + 1;
/// The most columns of a [`Layout`], and one for the weights.
pub const MAX_COLUMNS: usize = MAX_FACTORS + MAX_SPAN + 1;

/// What moves along a factor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// x and y together, within the common face.
    Apex,
    /// The distance from the common face.
    Radial,
    /// The point on the base.
    #[default]
    Angular,
}

/// One simplex of a patch's product.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Factor {
    pub direction: Direction,
    pub dim: u8,
    /// An interval's variable t has the Jacobian (1 - t)^powers\[0\] t^powers\[1\].
    pub powers: [u8; 2],
    /// The part of [0, 1] that an interval covers.
    pub span: [f64; 2],
    /// The degree of the patch's apex scales along this factor.
    pub apex_scale_degree: u8,
    /// How many factors of each cell move. A basis function of degree p has p times this degree.
    pub moves: [u8; 2],
    /// The largest part of a line across each cell that it covers.
    pub reach: [f32; 2],
}

impl Factor {
    pub fn new(direction: Direction, dim: usize, powers: [usize; 2]) -> Self {
        Self {
            direction,
            dim: dim as u8,
            powers: powers.map(|power| power as u8),
            span: [0.0, 1.0],
            ..Self::default()
        }
    }

    pub fn corners(&self) -> usize {
        self.dim as usize + 1
    }

    /// The powers that vanish at an end of the span, and so are the weight of a Gauss-Jacobi rule.
    pub fn weight_powers(&self) -> [u8; 2] {
        let at_end = [self.span[1] == 1.0, self.span[0] == 0.0];
        [0, 1].map(|end| if at_end[end] { self.powers[end] } else { 0 })
    }

    /// The integral of that weight over the simplex.
    pub fn weight(&self) -> f64 {
        let [s, r] = self.weight_powers();

        factorial(s) * factorial(r) / factorial(s + r + self.dim)
    }

    /// The other powers, which are part of the integrand.
    pub fn smooth_powers(&self) -> [u8; 2] {
        let in_weight = self.weight_powers();
        [0, 1].map(|end| self.powers[end] - in_weight[end])
    }

    /// The degree of the part of the Jacobian that is not the weight of the factor's rule.
    #[inline]
    pub fn own_degree(&self) -> usize {
        let [s, r] = self.smooth_powers();
        (self.apex_scale_degree + s + r).into()
    }

    /// Whether x = y at one end.
    pub fn is_singular(&self) -> bool {
        self.direction == Direction::Radial && self.span[0] == 0.0
    }
}

/// The columns that give x - y near x = y, where subtracting would cancel.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Difference {
    /// Where elements conform: the difference of the coordinates on the shared axes.
    #[default]
    Shared,
    /// Where flat ones do not: this many components of x - y itself.
    Components(usize),
    /// Where warped ones do not: how far each coordinate is from that of the point's *anchor* in
    /// the apex set; λ; the anchor's place along a curved apex set; and the number of that, or zero.
    Anchored,
}

/// The columns that describe a point: the frame coordinates of x, those of y, their difference, and
/// the apex scales.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    pub dims: [usize; 2],
    pub apart: Difference,
    /// The number of axes that the frames share.
    pub shared: usize,
    /// The least power of the radial variable in any piece's Jacobian, unless the piece has a lower one
    /// because the elements do not conform. The integral exists for alpha below this plus one.
    pub radial_power: usize,
    /// For each coordinate of x and y, the factor of its cell as one bit, or zero if the basis
    /// functions do not depend on it.
    pub cell_factors: [u8; MAX_FACTORS],
}

impl Layout {
    /// `in_y` tells whether basis functions depend on y.
    pub fn of_polytopes(dims: [usize; 2], shared: usize, in_y: bool) -> Self {
        let cell_factors: [u8; MAX_FACTORS] =
            std::array::from_fn(|c| u8::from(in_y || c < dims[0]));
        let radial_power = (dims[0] + if in_y { dims[1] } else { 0 }).saturating_sub(shared + 1);
        Self {
            dims,
            apart: Difference::Shared,
            shared,
            radial_power,
            cell_factors,
        }
    }

    /// The first column of x (side 0) or y (side 1).
    #[inline(always)]
    pub fn start(&self, side: usize) -> usize {
        side * self.dims[0]
    }

    /// The first column of the difference.
    #[inline(always)]
    pub fn difference(&self) -> usize {
        self.dims[0] + self.dims[1]
    }

    /// The number of columns without the apex scales.
    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.difference()
            + match self.apart {
                Difference::Shared => self.shared,
                Difference::Components(count) => count,
                Difference::Anchored => self.difference() + 3,
            }
    }

    /// The highest whole power of 1 / |x - y| that a radial factor integrates.
    #[inline]
    pub fn whole_power(&self, radial: &Factor) -> usize {
        self.radial_power.min(radial.powers[1].into())
    }

    /// Whether the pieces are those of tiles, as for elements that need not conform.
    #[inline(always)]
    pub fn is_tiled(&self) -> bool {
        self.apart != Difference::Shared
    }
}

/// A patch without its corners.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// Apex factors, then the radial one, then angular factors.
    pub factors: ArrayVec<[Factor; MAX_FACTORS]>,
    /// The Jacobian has each of the last columns to this power. Such an *apex scale* is the 1 - λ τ of
    /// a part of a product cell whose own radial variable λ τ is not the largest.
    pub apex_scales: ArrayVec<[u8; MAX_APEX_SCALES]>,
    /// The constant factor of the Jacobian, for unit simplices and spans of [0, 1]: the paper's δ
    /// (section 3), times the Jacobians of the apex set and the base.
    pub jacobian_constant: f64,
    /// The columns of a corner, apex scales included.
    pub width: usize,
}

impl Shape {
    /// The number of corners of the factors in `range`.
    pub fn corners(
        &self,
        range: impl std::slice::SliceIndex<[Factor], Output = [Factor]>,
    ) -> usize {
        self.factors[..][range]
            .iter()
            .map(Factor::corners)
            .product()
    }

    /// The distance in the table of corners between the vertices of factor `f`.
    pub fn step(&self, f: usize) -> usize {
        self.corners(f + 1..) * self.width
    }

    /// The factor at whose start x = y, if there is one.
    pub fn singular(&self) -> Option<&Factor> {
        self.factors.iter().find(|factor| factor.is_singular())
    }

    /// Whether the base is a join from a Duffy-type split, and so no product of simplices.
    pub fn is_join(&self) -> bool {
        self.factors[self.first_angular()..]
            .iter()
            .any(|factor| factor.powers != [0, 0])
    }

    /// The number of factors before the first angular one.
    pub fn first_angular(&self) -> usize {
        self.factors
            .iter()
            .take_while(|f| f.direction != Direction::Angular)
            .count()
    }
}

/// A map that is affine on each factor, given by its values at the corners.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub shape: &'a Shape,
    /// Shape: [vertex of factor 0, vertex of factor 1, ..., column].
    pub corners: &'a [f64],
}
