//! The maps of general polytopes.

use super::geometry::Pair;
use crate::contact::{FreePoint, Labelling};
use crate::decomposition::{Layout, Locals};
use crate::element::check_coordinates;
use crate::error::Result;
use crate::limits::MAX_DIM;
use crate::numeric::{Flat, difference, embed, norm};
use crate::polytope::Polytope;
use crate::tuning::SLENDER_FACE;

impl<const N: usize> Pair<N> {
    /// Takes the geometry of two labelled polytopes.
    pub fn set_polytopes(
        &mut self,
        labels: &Labelling,
        polytopes: [&Polytope; 2],
        locals: &mut Locals,
    ) -> Result<()> {
        let ([x, y], common, shared) = (polytopes, labels.common, labels.common_dim.unwrap_or(0));
        let dims = [x.dim(), y.dim()];
        (self.layout, self.common, self.space_dim) = (
            Layout::of_polytopes(dims, shared, true),
            common,
            x.space_dim(),
        );
        let in_x = labels.x.iter().map(|&v| x.list.vertex(v));
        let in_y = in_x
            .clone()
            .take(common)
            .chain(labels.y[common..].iter().map(|&v| y.list.vertex(v)));
        let largest = self.maps[0]
            .set_vertices(None, in_x)?
            .max(self.maps[1].set_vertices(None, in_y)?);
        self.seat_common_face();
        for (side, map) in self.maps.iter_mut().enumerate() {
            map.choose_axes(dims[side], shared, common, false)?;
            map.locate_vertices(shared, common, &mut locals[side])?;
        }
        self.finish(largest, dims)
    }

    /// Moves the vertices of a tiny common face into the planes of both polytopes, by about their
    /// noise. The face gives the maps their first axes, and its direction is far less certain
    /// than those planes are: unmoved, it would tilt them.
    fn seat_common_face(&mut self) {
        let (common, shared) = (self.common, self.layout.shared);
        let longest = |vertices: &[[f64; N]]| vertices.iter().map(norm).fold(0.0, f64::max);
        let [x, y] = self.maps.each_ref().map(|map| &map.vertices[..]);
        let ratio = longest(&x[..common]) / longest(x).max(longest(y)).max(f64::MIN_POSITIVE);
        if shared == 0 || ratio > SLENDER_FACE {
            return;
        }
        let planes = [(x, self.layout.dims[0]), (y, self.layout.dims[1])].map(|(vertices, dim)| {
            let span = || Flat::span(vertices, || 0..vertices.len(), |flat, _| flat.dim < dim);
            (shared < dim && dim < self.space_dim).then(span)
        });
        let off_plane = |side: usize, vector: [f64; N]| {
            planes[side]
                .as_ref()
                .map_or([0.0; N], |plane| plane.axes.reject(vector))
        };
        let onto_x = |vector: [f64; N]| difference(&vector, &off_plane(0, vector));
        for label in 1..common {
            let mut vertex = onto_x(self.maps[0].vertices[label]);
            // Steepest descent within x's plane toward y's. Planes that nearly coincide meet anywhere,
            // so a step is weighed against the tilt that it saves.
            for _ in 0..MAX_DIM {
                let slope = onto_x(off_plane(1, vertex));
                let gain = norm(&off_plane(1, slope)) / norm(&slope).max(f64::MIN_POSITIVE);
                let step = 1.0 / (gain * gain + ratio * ratio);
                (0..N).for_each(|c| vertex[c] -= step * slope[c]);
            }
            self.maps
                .iter_mut()
                .for_each(|map| map.vertices[label] = vertex);
        }
    }

    /// Takes the geometry of one labelled polytope. y is the projection of x on the singular set;
    /// where there is none, it is x.
    pub fn set_singular(
        &mut self,
        labels: &Labelling,
        polytope: &Polytope,
        points: &[f64],
        locals: &mut Locals,
    ) -> Result<()> {
        let (dim, common) = (polytope.dim(), labels.common);
        let shared = if points.is_empty() {
            dim
        } else {
            labels.common_dim.unwrap_or(0)
        };
        (self.layout, self.common) = (Layout::of_polytopes([dim, shared], shared, false), common);
        self.space_dim = polytope.space_dim();
        check_coordinates(format_args!("the singular set"), self.space_dim, points)?;
        let [x, y] = &mut self.maps;
        let origin = (labels.free_point == Some(FreePoint::On)).then_some(points);
        let largest = x.set_vertices(origin, labels.x.iter().map(|&v| polytope.list.vertex(v)))?;
        let spanned = labels.common_dim.unwrap_or(0);
        x.choose_axes(dim, spanned, common, true)?;
        x.locate_vertices(spanned, common, &mut locals[0])?;
        y.set_vertices(None, std::iter::empty())?;
        y.origin = if labels.free_point.is_some() {
            embed(points)
        } else {
            x.origin
        };
        (y.dim, y.axes, y.unit, y.measure, y.thickness) =
            (shared, x.axes, x.unit, 1.0, x.thickness);
        self.finish(largest, [dim, 0])?;
        // The labels have settled where the singular set lies.
        self.slack = 0.0;
        Ok(())
    }
}
