//! A curved pair with its kernel, bases and tolerance.

use super::element::Geometry;
use super::pair::{FAMILIES, Family, Pair};
use super::part::shape;
use crate::case::generator;
use crate::mesh::Kernel;
use crate::random::Draw;
use crate::suite::Suite;
use pyraquad::{Cell, Options, Singularity};
use std::fmt;

/// The rounding of the coordinates is at most this part of the tolerance, times any thickness or gap.
const ROUNDING: f64 = 1e-14;

/// The call whose promise is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Points,
    Matrices,
}

#[derive(Clone, Debug)]
pub struct CurvedCase {
    pub number: u64,
    pub call: Call,
    pub tolerance: f64,
    pub(super) family: Family,
    pub(super) pair: Pair,
    pub(super) kernel: Kernel,
    pub(super) degree: u32,
}

impl CurvedCase {
    /// The name of the family of the case with this number.
    pub fn family_of(number: u64) -> &'static str {
        entry(number).1
    }

    /// One pair, for each of the calls.
    pub fn both(seed: u64, number: u64) -> [Self; 2] {
        let (family, rng) = (entry(number).0, &mut generator(seed, number));
        let pair = Pair::random(family, rng);
        let is_solid = family == Family::Solid;
        let has_normal = [0, 1].map(|s| pair.elements[s].cell.dim() + 1 == pair.space_dim());
        let outputs = match rng.chance(0.4) {
            true => [true, false, false, false],
            false => [true, has_normal[0], has_normal[1], is_solid],
        };
        let kernel = match pair.space_dim() == 3 && rng.chance(0.35) {
            true => pyraquad::Family::Helmholtz(rng.decades(-1.0, 0.8) / pair.layout.length(), 0.0),
            false => pyraquad::Family::Laplace,
        };
        let mut case = Self {
            number,
            call: Call::Points,
            tolerance: 10f64.powf(-0.5 * f64::from(rng.u8(4..=if is_solid { 12 } else { 22 }))),
            family,
            pair,
            kernel: Kernel::BuiltIn(kernel, outputs),
            degree: rng.u32(..if is_solid { 2 } else { 4 }),
        };
        while case.tolerance < case.floor() {
            case.tolerance *= 10.0;
        }
        [Call::Points, Call::Matrices].map(|call| Self {
            call,
            ..case.clone()
        })
    }

    pub fn cells(&self) -> [Cell; 2] {
        self.pair.elements.each_ref().map(|element| element.cell)
    }

    /// The tightest tolerance that the rounding of the pair leaves room for.
    pub(super) fn floor(&self) -> f64 {
        let layout = &self.pair.layout;
        ROUNDING / (layout.edge * self.pair.gap.unwrap_or(1.0).min(layout.aspect.recip()))
    }

    pub(super) fn wavenumber(&self) -> f64 {
        self.kernel.wavenumber().re
    }

    /// Whether one lies in the other, so that a double layer is only weakly singular.
    pub(super) fn is_weakened(&self) -> bool {
        matches!(self.family, Family::Same | Family::PointOn | Family::Child)
    }

    /// They declare the kernel and the bases, for the points.
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.singularity = match self.kernel {
            _ if self.pair.space_dim() == 2 => Singularity::Log,
            Kernel::BuiltIn(_, [true, false, false, false]) => Singularity::Power(1.0),
            _ => Singularity::WholePowers,
        };
        (options.tolerance, options.convention) = (Some(self.tolerance), self.pair.convention);
        (options.basis_degree, options.wavenumber) = (self.degree, self.wavenumber());
        options
    }

    pub(super) fn kernel_name(&self) -> String {
        let has_derivatives = self.kernel.terms(self.pair.space_dim()).len() > 1;
        let layers = if has_derivatives {
            "with derivatives"
        } else {
            "single layer"
        };
        format!("{}, {layers}", self.kernel.name(self.pair.space_dim()))
    }

    pub fn summary(&self) -> String {
        let (pair, layout) = (&self.pair, &self.pair.layout);
        let [x, y] = self.cells().map(|cell| shape(cell).name);
        format!(
            "case {}, {:?}: {}{}, {x} and {y}, {:?}{}, {:?}, {:?} 1:{:.0}, edge {:.2}, {}, kh {:.1}, degree {}, tolerance {:.0e}",
            self.number,
            self.call,
            Self::family_of(self.number),
            pair.gap.map_or(String::new(), |gap| format!(" {gap:.0e}")),
            pair.geometry,
            if pair.is_rounded { " rounded" } else { "" },
            layout.surface.form,
            layout.distortion,
            layout.aspect,
            layout.edge,
            self.kernel_name(),
            self.wavenumber() * layout.length(),
            self.degree,
            self.tolerance,
        )
    }
}

fn entry(number: u64) -> (Family, &'static str) {
    FAMILIES[(number - Suite::Curved.numbers().start) as usize % FAMILIES.len()]
}

/// The case as Rust.
impl fmt::Display for CurvedCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (options, space_dim) = (self.options(), self.pair.space_dim());
        writeln!(f, "options.tolerance = Some({:e});", self.tolerance)?;
        writeln!(
            f,
            "options.convention = Convention::{:?};",
            options.convention
        )?;
        writeln!(
            f,
            "options.singularity = Singularity::{:?};",
            options.singularity
        )?;
        writeln!(f, "options.basis_degree = {};", options.basis_degree)?;
        writeln!(f, "options.wavenumber = {:?};", options.wavenumber)?;
        writeln!(f, "let space_dim = {space_dim};")?;
        for (name, element) in ["x", "y"].into_iter().zip(&self.pair.elements) {
            if self.pair.geometry == Geometry::Map && element.nodes.is_empty() {
                writeln!(f, "// {name} is a map: {element:?}")?;
                continue;
            }
            let nodes = element
                .nodes
                .iter()
                .flat_map(|node| &node.as_slice()[..space_dim]);
            let cell = shape(element.cell).name.to_uppercase();
            writeln!(
                f,
                "let {name} = (Cell::{cell}, {:?});",
                Vec::from_iter(nodes)
            )?;
        }
        writeln!(f, "// {:?}", self.kernel)
    }
}
