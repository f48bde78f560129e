//! What a scheme integrates, and how well.

use crate::cubature::SimplexFamily;
use crate::decomposition::{Decomposition, Direction, Layout};
use crate::error::{Result, fail};
use crate::limits::{MAX_BASIS_DEGREE, MAX_DEGREE, MAX_DIM, MIN_TOLERANCE};
use crate::polytope::Convention;
use crate::rule::{FittedDegrees, Singularity};
use crate::tuning::{BEST_FIXED_ACCURACY, GAIN_PER_DEGREE};

/// The degree of exactness for the integrand's smooth factor in each direction. `None` leaves it
/// to the more general setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Degrees {
    /// From the apex to the base, where |x - y| grows.
    pub radial: Option<u32>,
    /// Along the common face, where x - y is constant.
    pub apex: Option<u32>,
    /// Over the base, where x - y turns.
    pub angular: Option<u32>,
}

impl Degrees {
    fn get(&self, direction: Direction) -> Option<u32> {
        match direction {
            Direction::Radial => self.radial,
            Direction::Apex => self.apex,
            Direction::Angular => self.angular,
        }
    }
}

/// How the calls that are given coordinates learn how two elements meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contacts {
    /// Equal ids make a common face, and the elements must meet nowhere else.
    #[default]
    ByIds,
    /// Any two elements, however they meet. Their coordinates decide, and their ids may be empty.
    ByGeometry,
}

/// What a scheme integrates, and how well. Start from `Options::default()` and change fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How the integrand behaves where x = y.
    pub singularity: Singularity,
    /// Of exactness for the integrand's smooth factor, in all three directions.
    pub degree: u32,
    /// Overrides `degree`.
    pub degrees: Degrees,
    /// Overrides `degrees`, by the dimension of the common face.
    pub contact_degrees: [Degrees; MAX_DIM + 1],
    /// For pairs that do not touch. `None` is the angular degree.
    pub regular_degree: Option<u32>,
    /// Makes the calls that are given geometry pick degrees and subdivide by themselves.
    pub tolerance: Option<f64>,
    /// With a tolerance: the degree of the basis functions on each element.
    pub basis_degree: u32,
    /// With a tolerance: the kernel's smooth factor varies as exp(i wavenumber |x - y|).
    pub wavenumber: f64,
    /// Promises k(t z) = t^-alpha k(z), so that reduced rules sum the radial direction too.
    pub homogeneous: bool,
    /// Whose vertex order and reference cells the caller uses.
    pub convention: Convention,
    /// The rules on simplex faces.
    pub simplex_family: SimplexFamily,
    /// How pairs of product cells are decomposed.
    pub decomposition: Decomposition,
    /// In bytes. It bounds the cache, and each workspace that is used with the scheme.
    pub memory_limit: usize,
    /// Whether elements must conform.
    pub contacts: Contacts,
    /// Where the integral of a power diverges, gives Hadamard's finite part: |x - y| < ε is left out, and the
    /// terms in powers and the logarithm of ε are dropped.
    pub finite_part: bool,
    /// With a tolerance: the kernel also falls as exp(-decay |x - y|).
    pub decay: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            singularity: Singularity::default(),
            degree: 10,
            degrees: Degrees::default(),
            contact_degrees: Default::default(),
            regular_degree: None,
            tolerance: None,
            basis_degree: 0,
            wavenumber: 0.0,
            homogeneous: false,
            convention: Convention::default(),
            simplex_family: SimplexFamily::default(),
            decomposition: Decomposition::default(),
            memory_limit: 1 << 31,
            contacts: Contacts::default(),
            finite_part: false,
            decay: 0.0,
        }
    }
}

impl Options {
    /// Sets `degrees`, `contact_degrees` and `regular_degree`, for the singularity that is already
    /// set. On a mesh of well-shaped flat triangles, parallelograms or segments, the near field then
    /// has a relative error of about 10^-`digits` or less. Elsewhere only a tolerance is safe.
    ///
    /// `basis_degree` is the total degree of the functions on one element, which is 2 for bilinear
    /// ones. `wavenumber_width` is the wavenumber times the diameter of the largest element.
    ///
    /// # Errors
    /// Unless `digits` is from 1 to 12, `basis_degree` at most 20, and `wavenumber_width` from 0
    /// to 10. The options are then unchanged.
    pub fn set_degrees(
        &mut self,
        digits: f64,
        basis_degree: u32,
        wavenumber_width: f64,
    ) -> Result<()> {
        let fit = FittedDegrees::new(self.singularity, digits, basis_degree, wavenumber_width)?;
        self.degrees = Degrees {
            radial: Some(fit.radial),
            apex: Some(fit.apex),
            angular: Some(fit.angular),
        };
        self.contact_degrees = Default::default();
        self.contact_degrees[0].angular = Some(fit.vertex);
        self.regular_degree = Some(fit.regular);
        Ok(())
    }

    pub(crate) fn check(&self) -> Result<()> {
        let all = std::iter::once(&self.degrees).chain(&self.contact_degrees);
        let named = all.flat_map(|d| {
            [
                ("a radial degree", d.radial),
                ("an apex degree", d.apex),
                ("an angular degree", d.angular),
            ]
        });
        for (name, degree) in named.chain([
            ("degree", Some(self.degree)),
            ("regular_degree", self.regular_degree),
        ]) {
            if let Some(degree) = degree.filter(|&degree| degree > MAX_DEGREE) {
                fail!(
                    TooLarge,
                    "{name} is {degree}, past the limit of {MAX_DEGREE}"
                );
            }
        }
        if self.basis_degree > MAX_BASIS_DEGREE {
            fail!(
                TooLarge,
                "basis_degree is {}, past the limit of {MAX_BASIS_DEGREE}",
                self.basis_degree
            );
        }
        self.singularity
            .check(self.homogeneous, [self.wavenumber, self.decay])?;
        if let Some(tolerance) = self.tolerance.filter(|t| !(MIN_TOLERANCE..1.0).contains(t)) {
            fail!(
                BadOption,
                "tolerance is {tolerance:e}, and must be at least {MIN_TOLERANCE:e} and below 1"
            );
        }
        if self.memory_limit == 0 {
            fail!(BadOption, "memory_limit is 0, and must be positive");
        }
        Ok(())
    }

    /// Refuses a contact on which they give no integral.
    #[inline]
    pub(crate) fn check_integrable(
        &self,
        layout: &Layout,
        common_dim: Option<usize>,
    ) -> Result<()> {
        self.singularity
            .check_integrable(layout, common_dim, self.finite_part)
    }

    /// Whether two elements of these dimensions get a finite part if they overlap.
    #[inline]
    pub(crate) fn may_diverge(&self, dims: [usize; 2]) -> bool {
        self.finite_part
            && self
                .singularity
                .power()
                .is_some_and(|alpha| alpha >= dims[0].max(dims[1]) as f64)
    }

    /// The tolerance, or else about what the angular degree reaches on well-shaped elements.
    #[inline]
    pub(crate) fn accuracy(&self) -> f64 {
        self.tolerance.unwrap_or_else(|| {
            let order = self.degree_of(Some(1), Direction::Angular) as i32 + 1;
            GAIN_PER_DEGREE.powi(-order).max(BEST_FIXED_ACCURACY)
        })
    }

    /// The degree in a direction, for a common face of this dimension or for none.
    pub(crate) fn degree_of(&self, common_dim: Option<usize>, direction: Direction) -> u32 {
        let special = common_dim.map_or(self.regular_degree, |dim| {
            self.contact_degrees[dim].get(direction)
        });
        special
            .or(self.degrees.get(direction))
            .unwrap_or(self.degree)
    }
}
