//! The charts of two elements of a mesh, and the checks on their geometry.

use super::bending::Bending;
use super::chart::{Chart, Height, Warp};
use super::multilinear::warps;
use super::pair::{Pair, ROUNDING, largest_coordinate};
use crate::contact::{Frame, Orientation};
use crate::decomposition::Layout;
use crate::error::{Error, ErrorKind, Result, fail};
use crate::limits::{MAX_COORDINATE, MAX_DIM};
use crate::polytope::hull::{difference, norm};
use crate::polytope::{Cell, MAX_CELL_VERTICES};
use crate::rule::Columns;
use crate::simd::{Baseline, LANES};

const SIDES: [&str; 2] = ["x", "y"];

/// An affine or multilinear image of a reference cell.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    /// Its shape.
    pub cell: Cell,
    /// The mesh's global number of each vertex. Equal ids make the contact.
    pub ids: &'a [i64],
    /// Coordinate `c` of vertex `v` is at `v * space_dim + c`.
    pub vertices: &'a [f64],
}

/// A point, padded with zeros.
#[inline(always)]
pub fn point<const N: usize>(coordinates: &[f64]) -> [f64; N] {
    std::array::from_fn(|c| coordinates.get(c).copied().unwrap_or(0.0))
}

impl<const N: usize> Pair<N> {
    /// Takes the geometry of two elements. Warps too small to matter at `tolerance` are dropped.
    #[inline]
    pub fn set_elements(
        &mut self,
        orientation: &Orientation,
        layout: &Layout,
        space_dim: usize,
        elements: [&Element<'_>; 2],
        tolerance: f64,
    ) -> Result<()> {
        (self.layout, self.common) = (*layout, orientation.common);
        let largest = match elements.map(|element| element.cell.dim()) {
            [2, 2] if N == 3 && space_dim == 3 => {
                self.set_affine_parts::<true>(orientation, space_dim, elements)?
            }
            _ => self.set_affine_parts::<false>(orientation, space_dim, elements)?,
        };
        if elements.iter().all(|element| element.cell.is_simplex()) {
            return Ok(());
        }
        self.set_warps(orientation, elements, largest, tolerance)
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
            match fits
                .then(|| largest_coordinate(&element.vertices[..count * space_dim]))
                .flatten()
            {
                Some(value) => largest[side] = value,
                None => return Err(unusable(side, element, space_dim)),
            }
        }
        let vertex = |side: usize, label: usize| -> [f64; N] {
            let v = orientation.frames[side].order[label] as usize;
            point(&elements[side].vertices[v * space_dim..][..space_dim])
        };
        for side in 0..2 {
            let ([dim, count], chart) = (size(side), &mut self.charts[side]);
            // Where the two copies of a common vertex differ by rounding, that of x counts.
            let owner = |label: usize| if label < orientation.common { 0 } else { side };
            chart.origin = vertex(owner(0), 0);
            chart.vertices.clear();
            chart.vertices.try_reserve(MAX_CELL_VERTICES)?;
            let origin = chart.origin;
            chart.vertices.resize(count, [0.0; N]);
            for label in 0..count {
                chart.vertices[label] = difference(&vertex(owner(label), label), &origin);
            }
            for axis in 0..dim {
                chart.axes[axis] = chart.vertices[orientation.frames[side].axes[axis] as usize];
            }
            chart.clear_warps();
            chart.measure_axes(dim);
        }
        let slack = ROUNDING * largest[0].max(largest[1]);
        for label in 0..orientation.common {
            let (here, there) = (vertex(0, label), vertex(1, label));
            if here != there
                && norm(&difference(&here, &there)) > 4.0 * slack + 1e-12 * self.charts[0].unit
            {
                let v = orientation.frames[0].order[label] as usize;
                return Err(moved(
                    elements[0].ids[v],
                    &here[..space_dim],
                    &there[..space_dim],
                ));
            }
        }
        for side in 0..2 {
            let chart = &self.charts[side];
            if chart.thickness <= ROUNDING * (largest[side] + 4.0 * chart.unit) {
                return Err(degenerate(side, elements[side], "has no volume"));
            }
        }
        let largest = largest[0].max(largest[1]);
        self.finish(largest, [size(0)[0], size(1)[0]])?;
        Ok(largest)
    }

    fn set_warps(
        &mut self,
        orientation: &Orientation,
        elements: [&Element<'_>; 2],
        largest: f64,
        tolerance: f64,
    ) -> Result<()> {
        // The gap between the elements may be far less than their thickness.
        let harmless = tolerance * self.charts[0].thickness.min(self.charts[1].thickness);
        self.noise = (2.0 * ROUNDING * largest).clamp(1e-5 * harmless, 0.02 * harmless);
        for (side, (chart, frame)) in self.charts.iter_mut().zip(&orientation.frames).enumerate() {
            chart.warps.try_reserve(MAX_CELL_VERTICES)?;
            match frame.cell {
                Cell::PYRAMID => chart.warp_pyramid(frame),
                cell if !cell.is_simplex() => chart
                    .warps
                    .extend(warps(frame, |label| chart.vertices[label])),
                _ => continue,
            }
            chart.warps.retain(|warp| norm(&warp.vector) > self.noise);
            self.is_affine &= chart.warps.is_empty();
            if !chart.warps.is_empty() {
                let least = ROUNDING * (largest + 4.0 * chart.unit) / chart.thickness;
                let fault = "is flat or inside out at a corner; check the order of its vertices against the convention";
                let bending = Bending::of(chart, frame, self.space_dim, least.min(1e-3));
                chart.bending = bending.ok_or_else(|| degenerate(side, elements[side], fault))?;
            }
        }
        Ok(())
    }
}

impl<const N: usize> Chart<N> {
    /// The vertices, in the caller's order, of the part that stays clear of the boundary by a
    /// `fraction` of the way to the centre.
    pub fn shrunk(&self, frame: &Frame, space_dim: usize, fraction: f64) -> Vec<f64> {
        let mut vertices = vec![0.0; frame.order.len() * space_dim];
        for (&v, corner) in frame.order.iter().zip(&frame.coordinates) {
            let place: [_; MAX_DIM] = std::array::from_fn(|c| {
                [(1.0 - fraction) * f64::from(corner[c]) + fraction * frame.centre(c); LANES]
            });
            let position = self.position::<Baseline>(Columns(&place), space_dim);
            for c in 0..space_dim {
                vertices[v as usize * space_dim + c] = position[c].to_array()[0];
            }
        }
        vertices
    }

    /// The one rational term, which belongs to the vertex that is on no axis.
    fn warp_pyramid(&mut self, frame: &Frame) {
        let label = frame.label_off_axes();
        let (corner, axes) = (frame.coordinates[label], frame.steps(label));
        let affine = |c: usize| {
            (0..3)
                .map(|axis| f64::from(corner[axis]) * self.axes[axis][c])
                .sum::<f64>()
        };
        let vector = std::array::from_fn(|c| self.vertices[label][c] - affine(c));
        self.warps.push(Warp { axes, vector });
        let (constant, slopes) = frame.height();
        self.height = Some(Height {
            constant: constant.into(),
            slopes: slopes.map(f64::from),
        });
    }
}

/// Refuses coordinates that are not finite or past the limit.
#[cold]
pub fn check_coordinates(
    what: std::fmt::Arguments<'_>,
    space_dim: usize,
    coordinates: &[f64],
) -> Result<()> {
    let Some(at) = coordinates
        .iter()
        .position(|&c| largest_coordinate(&[c]).is_none())
    else {
        return Ok(());
    };
    let (v, c, value) = (at / space_dim, at % space_dim, coordinates[at]);
    match value.is_finite() {
        true => fail!(
            TooLarge,
            "coordinate {c} of vertex {v} of {what} is {value:e}, past the limit of {MAX_COORDINATE:e}"
        ),
        false => fail!(
            NotFinite,
            "coordinate {c} of vertex {v} of {what} is not finite: {value}"
        ),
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
    let fault = check_coordinates(
        format_args!("the {cell} {name}"),
        space_dim,
        element.vertices,
    );
    fault
        .err()
        .unwrap_or(Error::new(ErrorKind::BadArgument, message))
}

#[cold]
fn moved(id: i64, here: &[f64], there: &[f64]) -> Error {
    let message = format!("id {id} is at {here:?} in element x, but at {there:?} in element y");
    Error::new(ErrorKind::MovedVertex, message)
}

#[cold]
fn degenerate(side: usize, element: &Element<'_>, fault: &str) -> Error {
    let Element {
        cell,
        ids,
        vertices,
    } = element;
    let vertices: Vec<_> = vertices.chunks(vertices.len() / ids.len()).collect();
    let message = format!(
        "the {cell} {} with ids {ids:?} is degenerate: it {fault}. Its vertices are {vertices:?}",
        SIDES[side]
    );
    Error::new(ErrorKind::Degenerate, message)
}
