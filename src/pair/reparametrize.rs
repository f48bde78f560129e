//! Affine coordinates for pairs whose reference coordinates serve badly.
//!
//! Where two trapezoids run side by side, x - y is small on a curved set of reference points, which
//! only many small subregions can follow. In physical coordinates that set is flat. So such pairs are
//! *reparametrized*: integrated as polytopes, with the map inverted for the basis functions. A cell
//! with non-planar faces is no polytope, and a proxy stands in for it.

use super::geometry::Pair;
use super::pull_back::PullBack;
use crate::contact::{Frame, Orientation};
use crate::decomposition::{Layout, Locals};
use crate::element::{
    BilinearMap, Crease, Multilinear, Nonlinear, NormalLift, Substitution, flatten, follow_face,
};
use crate::error::{Result, fail};
use crate::polytope::{Cell, Lattice, Local};
use crate::tuning::NEARLY_FLAT;

/// What stands in for an element with non-planar faces.
#[derive(Clone, Copy)]
pub enum Proxy {
    /// The same cell with flat faces.
    Flat,
    /// The two tetrahedra of a pyramid.
    Halves(NormalLift),
}

/// Those of the two elements.
#[derive(Clone, Copy)]
pub struct Proxies {
    pub sides: [Option<Proxy>; 2],
    /// How far the faces of those without one are from planar.
    warp: f64,
}

impl<const N: usize> Pair<N> {
    /// Finds the vertices of each element in affine coordinates, or else those of a proxy. `None`
    /// if the pair cannot be reparametrized.
    pub fn find_proxies(
        &self,
        orientation: &Orientation,
        lattices: &[Lattice; 2],
        locals: &mut Locals,
    ) -> Result<Option<Proxies>> {
        let (shared, mut proxies, mut warp) = (self.layout.shared, [None; 2], 0.0);
        for (side, (map, frame)) in self.maps.iter().zip(&orientation.frames).enumerate() {
            let (lattice, locals) = (&lattices[side], &mut locals[side]);
            map.locate_vertices(shared, self.common, locals)?;
            let own = map.face_warp(lattice);
            if map.terms().is_empty() || map.dim <= 3 && own <= self.noise[1] {
                warp += if map.terms().is_empty() { 0.0 } else { own };
                continue;
            }
            proxies[side] = match frame.cell {
                // No proxy of a pyramid has the coordinates of another cell on its base.
                _ if map.dim > 3 || self.is_rational() && self.common == 4 => None,
                Cell::PYRAMID if map.warp((0..locals.len()).collect(), 3) > self.noise[1] => None,

                Cell::PYRAMID => NormalLift::new(map, frame, locals).map(Proxy::Halves),
                _ => self
                    .flat_proxy(side, (frame, lattice), locals)?
                    .then_some(Proxy::Flat),
            };
            if proxies[side].is_none() {
                return Ok(None);
            }
        }
        if self.common >= 4 && proxies.iter().any(Option::is_some) {
            // The two must have the same coordinates on the common face.
            for (proxy, map) in proxies.iter_mut().zip(&self.maps) {
                *proxy = proxy.or((!map.terms().is_empty()).then_some(Proxy::Flat));
            }
        }
        Ok(Some(Proxies {
            sides: proxies,
            warp,
        }))
    }

    /// Moves the `locals` of a product cell to those of a proxy, and returns whether there is one.
    fn flat_proxy(
        &self,
        side: usize,
        (frame, lattice): (&Frame, &Lattice),
        locals: &mut Vec<Local>,
    ) -> Result<bool> {
        let (map, shared) = (&self.maps[side], self.layout.shared);
        // Proxies that follow leading faces would not agree on a common one.
        let may_follow = shared <= 1 || self.layout.dims == [2, 2];
        if map.dim == 3 {
            // Common vertices are located on the common axes, which hides how far they move.
            map.locate_vertices(0, 0, locals)?;
            let moved = flatten(frame, lattice, locals);
            map.locate_vertices(shared, self.common, locals)?;
            flatten(frame, lattice, locals);
            if moved <= NEARLY_FLAT[usize::from(!may_follow)]
                && Multilinear::new(frame, locals).is_valid(frame)
            {
                return Ok(true);
            } else if !may_follow {
                return Ok(false);
            }
        }
        if may_follow {
            let offset = self.offset.map(|c| if side == 0 { c } else { -c });
            let other = (&self.maps[1 - side].vertices[..], &offset);
            follow_face(map, (frame, lattice), other, locals);
        }
        Ok(true)
    }

    #[inline]
    pub fn is_rational(&self) -> bool {
        self.maps.iter().any(|map| map.height().is_some())
    }

    /// Changes to the coordinates that [`Self::find_proxies`] has found. Returns the degrees that
    /// basis functions of these degrees have in them, as far as they are polynomials.
    pub fn reparametrize(
        &mut self,
        orientation: &Orientation,
        (locals, proxies): (&Locals, Proxies),
        mut degrees: [u32; 2],
    ) -> [u32; 2] {
        self.layout = Layout::of_polytopes(self.layout.dims, self.layout.shared, true);
        self.count_move(proxies.warp);
        let sides = [0, 1].map(|side| {
            let proxy = (&locals[side][..], proxies.sides[side]);
            self.substitute(side, &orientation.frames[side], proxy, &mut degrees[side])
        });
        self.pull_back = Some(PullBack::new(self.layout, sides));
        degrees
    }

    /// That for one element.
    pub(super) fn substitute(
        &mut self,
        side: usize,
        frame: &Frame,
        (locals, proxy): (&[Local], Option<Proxy>),
        degree: &mut u32,
    ) -> Option<Substitution> {
        let map = &mut self.maps[side];
        if map.terms().is_empty() {
            return None;
        }
        if let Some(Proxy::Flat) = proxy {
            return Some(Substitution::Proxy(Multilinear::new(frame, locals)));
        }
        let pyramid = map
            .height()
            .map(|&height| BilinearMap::of_pyramid(frame, locals, Some(height)));
        map.nonlinear = Nonlinear::None;
        Some(match (pyramid, proxy) {
            (None, _) => {
                self.is_bent |= *degree > 0;
                Substitution::Affine(Multilinear::new(frame, locals))
            }
            (Some(pyramid), Some(Proxy::Halves(lift))) => {
                // The basis is a polynomial in x, and x is about quadratic.
                (self.is_bent, *degree) = (true, 2 * *degree);
                Substitution::Lifted(pyramid, lift)
            }
            (Some(pyramid), _) => Substitution::Pyramid(pyramid, None),
        })
    }

    /// Gives the rational pyramids their two-tetrahedron maps, and finds the coordinates of the
    /// vertices. Returns the degrees that basis functions of these degrees then have. No piece may
    /// cross a crease.
    pub fn halve_pyramids(
        &mut self,
        orientation: &Orientation,
        mut degrees: [u32; 2],
        locals: &mut Locals,
    ) -> Result<[u32; 2]> {
        let mut sides = [None; 2];
        for (side, frame) in orientation.frames.iter().enumerate() {
            sides[side] = self.halve(side, frame, &mut locals[side], &mut degrees[side])?;
        }
        self.pull_back = Some(PullBack::new(self.layout, sides));
        Ok(degrees)
    }

    /// That for one element, of any kind.
    pub(super) fn halve(
        &mut self,
        side: usize,
        frame: &Frame,
        locals: &mut Vec<Local>,
        degree: &mut u32,
    ) -> Result<Option<Substitution>> {
        let (map, mut substitution) = (&mut self.maps[side], None);
        map.locate_vertices(0, 0, locals)?;
        if let Nonlinear::Pyramid(term, height) = map.nonlinear {
            if map.warp((0..locals.len()).collect(), 3) > self.noise[1] {
                fail!(
                    ToleranceUnreachable,
                    "the vertices of a pyramid span four dimensions, so it is not smooth at its \
                     tip; use fixed degrees, or split it into tetrahedra"
                );
            }
            let pyramid = BilinearMap::of_pyramid(frame, locals, Some(height));
            let axes = pyramid.axes;
            map.nonlinear = Nonlinear::TwoTetrahedra(term, Crease { axes, height });
            substitution = Some(Substitution::Pyramid(pyramid, map.crease().copied()));

            // The basis is a polynomial in x, and x is quadratic.
            *degree *= 2;
        }
        for (local, corner) in locals.iter_mut().zip(&frame.coordinates) {
            *local = corner.map(f64::from);
        }
        Ok(substitution)
    }
}
