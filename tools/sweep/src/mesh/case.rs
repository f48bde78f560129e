//! One case of the mesh call: a pair of the other suites, with a kernel and two bases.

use super::kernel::{Kernel, Term};
use crate::case::{Case, Radial, generator};
use crate::modulus;
use crate::pair::{Family, Pair, Side};
use crate::random::Draw;
use crate::suite;
use fastrand::Rng;
use pyraquad::{Cell, Convention};
use std::fmt;

#[derive(Clone, Debug)]
pub struct MeshCase {
    /// The pair and the tolerance. Its own integrands are not used.
    pub base: Case,
    pub kernel: Kernel,
    pub degrees: [u32; 2],
    pub convention: Convention,
    pub two_meshes: bool,
}

impl MeshCase {
    /// A case depends on nothing but the seed and its number.
    pub fn new(seed: u64, number: u64) -> Self {
        let rng = &mut generator(seed, number);
        let (family, range) = (suite::family(number).0, suite::range(seed, number));
        loop {
            let pair = Pair::random(family, range, rng);
            if pair.polytopes || pair.size() == 0.0 {
                continue;
            }
            let base = Case::on(number, family, pair, rng);
            if let Some(case) = Self::on(base, rng).filter(|case| !case.base.diverges) {
                return case;
            }
        }
    }

    /// None if no kernel was found whose integral exists.
    pub(super) fn on(mut base: Case, rng: &mut Rng) -> Option<Self> {
        let mut degree = || rng.pick(&[0, 1, 1, 1, 1, 2, 2, 2, 3]);
        let mut degrees = [degree(), degree()];
        if rng.chance(0.6) {
            degrees[1] = degrees[0];
        }
        let pair = &mut base.pair;
        for (degree, side) in degrees.iter_mut().zip(&pair.sides) {
            if side.shape.cell == Some(Cell::PYRAMID) {
                *degree = 0;
            }
        }
        let [x, y] = &mut pair.sides;
        let is_twice = x.shape.cell == y.shape.cell && pair.contact == Some(x.shape.dim);
        if is_twice && pair.meeting.is_none() && rng.chance(0.8) {
            *y = x.clone();
        }
        let (space_dim, lengths) = (pair.space_dim, [pair.size(), pair.reach()]);
        let mut case = Self {
            base,
            kernel: Kernel::Stokeslet,
            degrees,
            convention: rng.pick(&[Convention::Basix, Convention::Vtk, Convention::Gmsh]),
            two_meshes: rng.chance(0.3),
        };
        for _ in 0..100 {
            if let Some(kernel) = Kernel::random(space_dim, lengths, rng)
                && case.admits(kernel)
            {
                (case.kernel, case.base.wavenumber) = (kernel, modulus(kernel.wavenumber()));
                return Some(case);
            }
        }
        None
    }

    /// Whether the elements have its normals, and its integrals exist.
    fn admits(&self, kernel: Kernel) -> bool {
        let pair = &self.base.pair;
        let has_normal = |side: &Side| side.shape.dim + 1 == pair.space_dim && side.shape.dim > 0;
        let is_borderline = pair.meeting.as_ref().is_some_and(|m| m.is_borderline);
        let highest = pair.power_limit() - if is_borderline { 1.0 } else { 0.05 };
        let exists = |term: &Term| match self.radial(term) {
            Radial::Power(alpha) => alpha <= highest,
            Radial::Log => true,
        };
        (0..2).all(|s| !kernel.normals()[s] || has_normal(&pair.sides[s]))
            && kernel.terms(pair.space_dim).iter().all(exists)
    }

    /// Whether both sides are one element of one mesh.
    pub(super) fn is_one_element(&self) -> bool {
        let [x, y] = &self.base.pair.sides;
        !self.two_meshes && x.shape.cell == y.shape.cell && x.vertices == y.vertices
    }

    /// Whether a term exists only through its factor z · n, which is of the order of r² where the other
    /// element is a face of the one with the normal.
    pub(super) fn is_weakened(&self, term: &Term) -> bool {
        let pair = &self.base.pair;
        let (Some(side), Radial::Power(alpha)) = (term.normal_factor, term.radial) else {
            return false;
        };
        let is_face =
            pair.meeting.is_none() && pair.contact == Some(pair.sides[1 - side].shape.dim);
        is_face
            && alpha >= pair.power_limit()
            && (self.is_one_element() || alpha < pair.space_dim as f64 - 0.999)
    }

    /// The function of r whose integral the error of a term is relative to.
    pub(super) fn radial(&self, term: &Term) -> Radial {
        match term.radial {
            Radial::Power(alpha) if self.is_weakened(term) => Radial::Power(alpha - 1.0),
            radial => radial,
        }
    }

    /// A side's cell, and its coordinates in the order of the convention.
    pub(super) fn element(&self, side: usize) -> (Cell, Vec<f64>) {
        let side = &self.base.pair.sides[side];
        let cell = side.shape.cell.expect("a mesh has standard cells");
        let has_square = [Cell::QUADRILATERAL, Cell::HEXAHEDRON, Cell::PYRAMID].contains(&cell);
        let mut order: Vec<usize> = (0..side.vertices.len()).collect();
        if has_square && self.convention != Convention::Basix {
            order.chunks_exact_mut(4).for_each(|four| four.swap(2, 3));
        }
        (
            cell,
            side.renumbered(&order)
                .coordinates(self.base.pair.space_dim),
        )
    }

    pub fn family(&self) -> Family {
        self.base.family
    }

    /// The case in one line.
    pub fn summary(&self) -> String {
        let (base, pair) = (&self.base, &self.base.pair);
        let [x, y] = pair.sides.each_ref().map(|side| side.shape.name);
        let how = (pair.meeting.as_ref()).map_or(String::new(), |meeting| format!(", {meeting}"));
        format!(
            "case {}: {}, {x} and {y} in {}-D, 1:{:.0e}{how}, {}, {}, tolerance {:.1e}, degrees {:?}, kh {:.2}",
            base.number,
            base.family.name(),
            pair.space_dim,
            pair.slenderness(),
            pair.contact
                .map_or("apart".into(), |dim| format!("contact {dim}")),
            self.kernel.name(pair.space_dim),
            base.tolerance,
            self.degrees,
            base.wavenumber * pair.size(),
        )
    }
}

/// All that the mesh call is given.
impl fmt::Display for MeshCase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "options.tolerance = Some({:e});", self.base.tolerance)?;
        writeln!(f, "options.convention = Convention::{:?};", self.convention)?;
        writeln!(f, "let space_dim = {};", self.base.pair.space_dim)?;
        for (side, name) in ["x", "y"].into_iter().enumerate() {
            let (cell, nodes) = self.element(side);
            let cell = cell.to_string().to_uppercase();
            writeln!(f, "let {name} = (Cell::{cell}, {nodes:?});")?;
        }
        let meshes = if self.two_meshes {
            "Two meshes"
        } else {
            "One mesh"
        };
        writeln!(
            f,
            "// {meshes}, degrees {:?}, {:?}",
            self.degrees, self.kernel
        )
    }
}
