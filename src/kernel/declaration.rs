//! What is declared of a kernel.

use crate::error::{Result, fail};
use crate::limits::{MAX_BASIS_DEGREE, MAX_COMPONENTS};
use crate::rule::{Singularity, wave_rate};

/// The unit normal of one of the two elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normal {
    /// At x.
    X,
    /// At y.
    Y,
}

/// How one component of a kernel behaves where x = y.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Component {
    /// A power, or the logarithm.
    pub singularity: Singularity,
    /// Promises k(t z) = t^-alpha k(z), which saves the radial points.
    pub homogeneous: bool,
    /// Promises a factor (x - y) · n, as a double layer has. The component is then zero where both
    /// elements lie in one plane, and weaker by one power on a warped element with itself.
    pub normal_factor: Option<Normal>,
}

impl Component {
    /// One with no further promise.
    pub fn new(singularity: Singularity) -> Self {
        Self {
            singularity,
            homogeneous: false,
            normal_factor: None,
        }
    }

    /// What it is where both points lie in one surface, if it has a normal factor: (x - y) · n is then of
    /// the order of r².
    pub(crate) fn weakened(self) -> Self {
        let singularity = self
            .singularity
            .power()
            .map_or(self.singularity, |alpha| Singularity::Power(alpha - 1.0));
        Self {
            singularity,
            ..self
        }
    }
}

/// The declaration of the caller's own kernel. Start from [`Custom::new`] and change fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Custom {
    /// Each gets a local matrix.
    pub components: Vec<Component>,
    /// Whether their values are complex.
    pub complex: bool,
    /// The smooth factor varies as exp(i wavenumber |x - y|).
    pub wavenumber: f64,
    /// It also falls as exp(-decay |x - y|).
    pub decay: f64,
    /// Asks for x and y. Besides x - y, the kernel varies on an element like a polynomial of this
    /// degree. Such a kernel takes several times as long.
    pub positions: Option<u32>,
    /// Asks for the normal at x.
    pub normal_x: bool,
    /// Asks for the normal at y.
    pub normal_y: bool,
    /// Asks for the numbers of the two elements.
    pub elements: bool,
}

impl Custom {
    /// A real kernel of x - y alone.
    pub fn new(components: Vec<Component>) -> Self {
        Self {
            components,
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn normals(&self) -> [bool; 2] {
        [self.normal_x, self.normal_y]
    }

    #[inline]
    pub(crate) fn waves(&self) -> [f64; 2] {
        [self.wavenumber, self.decay]
    }

    /// The modulus of its complex wavenumber.
    #[inline]
    pub(crate) fn rate(&self) -> f64 {
        wave_rate(self.wavenumber, self.decay)
    }

    /// The doubles in a value.
    #[inline]
    pub(crate) fn parts(&self) -> usize {
        1 + usize::from(self.complex)
    }

    pub(super) fn check(&self) -> Result<()> {
        let waves = self.waves();
        match self.components.len() {
            0 => fail!(BadArgument, "a kernel needs a component, but it has none"),
            1..=MAX_COMPONENTS => {}
            count => fail!(
                TooLarge,
                "a kernel of {count} components is past the limit of {MAX_COMPONENTS}"
            ),
        }
        if let Some(degree) = self.positions.filter(|&degree| degree > MAX_BASIS_DEGREE) {
            fail!(
                TooLarge,
                "the kernel's degree in x and y is {degree}, past the limit of {MAX_BASIS_DEGREE}"
            );
        }
        Singularity::Log.check(false, waves)?;
        for (c, component) in self.components.iter().enumerate() {
            if component.singularity == Singularity::WholePowers {
                fail!(
                    BadOption,
                    "component {c} must have a power, with its alpha, or the logarithm"
                );
            }
            let checked = component.singularity.check(component.homogeneous, waves);
            checked.map_err(|error| error.about(format_args!("component {c}")))?;
            if component
                .normal_factor
                .is_some_and(|side| !self.normals()[side as usize])
            {
                fail!(
                    BadOption,
                    "component {c} has a factor (x - y) · n, but the kernel does not ask for that normal"
                );
            }
        }
        Ok(())
    }
}
