//! The maps of two elements of a mesh, and the checks on their geometry.

use super::geometry::Pair;
use crate::contact::Orientation;
use crate::decomposition::Layout;
use crate::element::{Bubble, Nonlinear, PlacedBubble, check_coordinates, largest_coordinate};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::numeric::{difference, embed, norm};
use crate::options::Options;
use crate::polytope::{Cell, MAX_CELL_VERTICES};
use crate::rule::Columns;
use crate::simd::{Baseline, LANES, Lanes};
use crate::tuning::{
    FIXED_DEGREE_TOLERANCE, FLAT_CORNER, MOVED_VERTEX, NOISE_TERM, ROUNDING, SLIVER, UNSEEN_TERM,
    ZERO_GAP,
};
use std::sync::Arc;

const SIDES: [&str; 2] = ["x", "y"];

/// An affine or multilinear image of a reference cell.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    /// Its shape.
    pub cell: Cell,
    /// The mesh's global number of each vertex. Equal ids make the contact. It may be empty if
    /// contacts are found [by geometry](crate::Contacts::ByGeometry).
    pub ids: &'a [i64],
    /// Coordinate `c` of vertex `v` is at `v * space_dim + c`.
    pub vertices: &'a [f64],
}

/// Those of two elements, if they are curved.
pub type Bubbles<'a> = [Option<&'a Arc<Bubble>>; 2];

/// Which product terms and bubbles are dropped, so that an element that is nearly affine counts as affine.
#[derive(Clone, Copy, PartialEq)]
pub enum Dropped {
    /// Those that cannot matter, even at a gap far below the elements' thickness.
    Noise,
    /// Those that the tolerance does not see unless there is such a gap.
    Unseen,
    /// Those that are well within this reach.
    Within(f64),
}

impl<const N: usize> Pair<N> {
    /// Takes the geometry of two elements.
    #[inline(always)]
    pub fn set_elements(
        &mut self,
        orientation: &Orientation,
        layout: &Layout,
        space_dim: usize,
        (elements, bubbles): ([&Element<'_>; 2], Bubbles<'_>),
        (options, dropped): (&Options, Dropped),
    ) -> Result<()> {
        (self.layout, self.common) = (*layout, orientation.common);
        let largest = match elements.map(|element| element.cell.dim()) {
            [2, 2] if N == 3 && space_dim == 3 => {
                self.set_affine_parts::<true>(orientation, space_dim, elements)?
            }
            _ => self.set_affine_parts::<false>(orientation, space_dim, elements)?,
        };
        self.widen_slack(options);
        if elements.iter().all(|element| element.cell.is_simplex())
            && matches!(bubbles, [None, None])
        {
            return Ok(());
        }
        self.set_nonlinear_parts(
            orientation,
            (elements, bubbles),
            largest,
            (options, dropped),
        )
    }

    /// Returns the largest coordinate. Surface elements in space get code of their own, with few loops.
    #[inline(never)]
    fn set_affine_parts<const SURFACES: bool>(
        &mut self,
        orientation: &Orientation,
        space_dim: usize,
        elements: [&Element<'_>; 2],
    ) -> Result<f64> {
        let space_dim = if SURFACES { 3 } else { space_dim };
        let size = |side: usize| match elements[side].cell {
            cell if SURFACES => [2, if cell == Cell::TRIANGLE { 3 } else { 4 }],
            cell => [cell.dim(), cell.vertex_count()],
        };
        self.space_dim = space_dim;
        let mut largest = [0.0; 2];
        for side in 0..2 {
            let ([dim, count], element) = (size(side), elements[side]);
            let fits = element.vertices.len() == count * space_dim && dim <= space_dim;
            let value = fits.then(|| largest_coordinate(&element.vertices[..count * space_dim]));
            largest[side] = value
                .flatten()
                .ok_or_else(|| unusable(side, element, space_dim))?;
        }
        let orders = [
            &orientation.frames[0].order[..],
            &orientation.frames[1].order[..],
        ];
        let lists = [elements[0].vertices, elements[1].vertices];
        let vertex = |side: usize, label: usize| -> [f64; N] {
            let start = usize::from(orders[side][label]) * space_dim;
            embed(&lists[side][start..start + space_dim])
        };
        for side in 0..2 {
            let ([dim, count], map) = (size(side), &mut self.maps[side]);
            // Where the two copies of a common vertex differ by rounding, that of x counts.
            let owner = |label: usize| if label < orientation.common { 0 } else { side };
            map.origin = vertex(owner(0), 0);
            map.vertices
                .try_reserve(MAX_CELL_VERTICES.saturating_sub(map.vertices.len()))?;
            map.vertices.resize(count, [0.0; N]);
            for (label, place) in map.vertices[..count].iter_mut().enumerate() {
                *place = difference(&vertex(owner(label), label), &map.origin);
            }
            for (axis, &end) in map
                .axes
                .iter_mut()
                .zip(&orientation.frames[side].axes[..dim])
            {
                *axis = map.vertices[usize::from(end)];
            }
            (map.nonlinear, map.bubble) = (Nonlinear::None, None);
            map.measure_axes(dim);
        }
        let slack = ROUNDING * largest[0].max(largest[1]);
        for label in 0..orientation.common {
            let (here, there) = (vertex(0, label), vertex(1, label));
            if here != there
                && norm(&difference(&here, &there)) > 4.0 * slack + MOVED_VERTEX * self.maps[0].unit
            {
                let v = orientation.frames[0].order[label] as usize;
                let id = elements[0].ids.get(v).copied().unwrap_or_default();
                return Err(moved(id, &here[..space_dim], &there[..space_dim]));
            }
        }
        for side in 0..2 {
            let map = &mut self.maps[side];
            if map.thickness <= ROUNDING * (largest[side] + 4.0 * map.unit) {
                return Err(degenerate(side, elements[side], "has no volume"));
            }
            if map.thickness < SLIVER * map.unit {
                let label = |axis: usize| usize::from(orientation.frames[side].axes[axis]);
                map.refine_measure(|axis| {
                    vertex(
                        if label(axis) < orientation.common {
                            0
                        } else {
                            side
                        },
                        label(axis),
                    )
                });
            }
        }
        let largest = largest[0].max(largest[1]);
        self.finish(largest, [size(0)[0], size(1)[0]])?;
        Ok(largest)
    }

    #[inline(never)]
    fn set_nonlinear_parts(
        &mut self,
        orientation: &Orientation,
        (elements, bubbles): ([&Element<'_>; 2], Bubbles<'_>),
        largest: f64,
        (options, dropped): (&Options, Dropped),
    ) -> Result<()> {
        let residual: f64 = bubbles.iter().flatten().map(|bubble| bubble.residual).sum();
        (self.rounding, self.slack) = (self.rounding + residual, self.slack + ZERO_GAP * residual);
        let harmless = options.tolerance.unwrap_or(FIXED_DEGREE_TOLERANCE) * self.thickness();
        let noise = (2.0 * self.rounding).clamp(NOISE_TERM[0] * harmless, NOISE_TERM[1] * harmless);
        let (least, reach) = match dropped {
            Dropped::Noise => (noise, 0.0),
            Dropped::Unseen => (noise, self.unseen_reach(options)),
            Dropped::Within(reach) => (self.least_reach() * 2.0 / ZERO_GAP, reach),
        };
        let dim = self.maps[0].dim.max(self.maps[1].dim);
        self.noise = [least, least.max(UNSEEN_TERM * reach / (dim * dim) as f64)];
        for (side, frame) in orientation.frames.iter().enumerate() {
            let length = self.maps[side].fit_vertices(frame, self.noise[1]);
            self.count_move(length);
            let map = &mut self.maps[side];
            let least = (ROUNDING * (largest + 4.0 * map.unit) / map.thickness).min(FLAT_CORNER);
            match bubbles[side] {
                // Its slope is a few times its size.
                Some(bubble) if 4.0 * bubble.size <= self.noise[1] => self.count_move(bubble.size),
                // The mesh has checked it.
                Some(bubble) => {
                    // A finite part or a second derivative sees more of a term than its slope.
                    let sees_slope = !options.finite_part
                        && options.singularity.exponents()[1] < self.space_dim as f64;
                    let short = bubble.short.as_ref().filter(|(_, [_, slope])| {
                        dropped == Dropped::Unseen && sees_slope && *slope <= self.noise[1]
                    });
                    map.bubble = Some(PlacedBubble::new(
                        short.map_or(bubble, |short| &short.0),
                        frame,
                        options.convention,
                    ));
                    map.is_refined = false;
                    self.count_move(short.map_or(0.0, |(_, [size, _])| *size));
                }
                None if !map.is_affine()
                    && map.find_fold(frame, self.space_dim, least).is_some() =>
                {
                    let fault = "is flat or inside out at a corner; check the order of its vertices against the convention";
                    return Err(degenerate(side, elements[side], fault));
                }
                None => {}
            }
        }
        if self.is_curved() && self.layout.shared > 0 {
            let mismatch = self.face_mismatch();
            if mismatch > self.noise[1].max(ZERO_GAP * self.rounding) {
                fail!(
                    Overlap,
                    "the elements bend differently between their common vertices"
                );
            }
            self.count_move(mismatch);
        }
        Ok(())
    }

    /// Gives the maps all the terms of their bubbles again.
    pub fn lengthen(&mut self, bubbles: Bubbles<'_>) {
        for (map, bubble) in self.maps.iter_mut().zip(bubbles) {
            if let (Some(placed), Some(bubble)) = (&mut map.bubble, bubble) {
                placed.bubble = bubble.clone();
            }
        }
    }

    /// How far the two bubbles are apart on the common face, at some points in general position.
    fn face_mismatch(&self) -> f64 {
        let (shared, mut place) = (self.layout.shared, [[0.0; LANES]; 3]);
        for (axis, column) in place.iter_mut().enumerate().take(shared) {
            let step = [0.618, 0.414, 0.732][axis];
            *column =
                std::array::from_fn(|lane| ((lane + 1) as f64 * step).fract() / shared as f64);
        }
        let [x, y] = self.maps.each_ref().map(|map| match &map.bubble {
            Some(bubble) => bubble.with_tangents::<Baseline>(Columns(&place))[0],
            None => [[0.0; LANES]; 3],
        });
        (0..3)
            .map(|c| (<Lanes>::new(x[c]) - y[c]).abs().largest())
            .sum()
    }
}

#[cold]
fn unusable(side: usize, element: &Element<'_>, space_dim: usize) -> Error {
    let (cell, name, given) = (element.cell, SIDES[side], element.vertices.len());
    let message = if cell.dim() > space_dim {
        format!(
            "the {cell} {name} has {} dimensions, but space_dim is {space_dim}",
            cell.dim()
        )
    } else {
        format!(
            "the {cell} {name} has {given} coordinates, not {} times {space_dim}",
            cell.vertex_count()
        )
    };
    let what = format_args!("the {cell} {name}");
    let fault = check_coordinates(what, space_dim, element.vertices).err();
    fault.unwrap_or(Error::new(ErrorKind::BadArgument, message))
}

#[cold]
fn moved(id: i64, here: &[f64], there: &[f64]) -> Error {
    let message = format!("id {id} is at {here:?} in element x, but at {there:?} in element y");
    Error::new(ErrorKind::MovedVertex, message)
}

#[cold]
fn degenerate(side: usize, element: &Element<'_>, fault: &str) -> Error {
    let (cell, ids, vertices) = (element.cell, element.ids, element.vertices);
    let vertices: Vec<_> = vertices
        .chunks(vertices.len() / cell.vertex_count())
        .collect();
    let ids = if ids.is_empty() {
        String::new()
    } else {
        format!(" with ids {ids:?}")
    };
    let message = format!(
        "the {cell} {}{ids} is degenerate: it {fault}. Its vertices are {vertices:?}",
        SIDES[side]
    );
    Error::new(ErrorKind::Degenerate, message)
}
