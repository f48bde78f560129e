//! Which polynomial each element of a mesh is: that through its nodes, or one that follows the caller's
//! own map as far as doubles can.

use super::fit::{Fit, Point, straight};
use super::input::{MeshData, geometry_degree};

use crate::cache::{refill, with_room};
use crate::element::{Bubble, check_coordinates, check_space_dim, largest_coordinate};
use crate::error::{Result, fail};
use crate::limits::MAX_MESH_SIZE;
use crate::numeric::{difference, embed, norm};
use crate::polytope::{Cell, Convention};
use crate::tuning::{FIT_DEGREES, FIT_NOISE, FIT_STALL, ROUGHEST_FIT, ROUNDING};

/// The caller's own geometry. It gets the number of an element and some points of its reference cell, with
/// coordinate `c` of point `q` at `c * count + q`, and writes their images in the same way. It returns 0
/// unless it fails.
pub type Map<'a> = &'a mut dyn FnMut(usize, &[f64], &mut [f64]) -> i32;

/// The caller's map, with its arrays.
pub struct Sampler<'a> {
    map: Map<'a>,
    space_dim: usize,
    convention: Convention,
    arrays: [Vec<f64>; 2],
}

impl<'a> Sampler<'a> {
    pub fn new(map: Map<'a>, space_dim: usize, convention: Convention) -> Result<Self> {
        check_space_dim(space_dim)?;
        if space_dim > 3 {
            fail!(
                BadArgument,
                "space_dim is {space_dim}, and a map serves up to three dimensions"
            );
        }
        Ok(Self {
            map,
            space_dim,
            convention,
            arrays: Default::default(),
        })
    }

    /// Appends the images of some points of the Basix cell.
    fn images(
        &mut self,
        (e, cell): (usize, Cell),
        points: &[Point],
        images: &mut Vec<Point>,
    ) -> Result<()> {
        let ([reference, physical], count) = (&mut self.arrays, points.len());
        refill(reference, cell.dim() * count, 0.0)?;
        refill(physical, self.space_dim * count, f64::NAN)?;
        let origin = cell.vertex(self.convention, 0);
        for (at, value) in reference.iter_mut().enumerate() {
            *value =
                origin[at / count] + (1.0 - origin[at / count]) * points[at % count][at / count];
        }
        let status = (self.map)(e, reference, physical);
        if status != 0 {
            fail!(KernelFailed, "the map returned {status}");
        }
        images.try_reserve(count)?;
        for q in 0..count {
            let image: Point =
                std::array::from_fn(|c| physical.get(c * count + q).copied().unwrap_or(0.0));
            if largest_coordinate(&image).is_none() {
                let point = Vec::from_iter(reference[q..].iter().step_by(count));
                check_coordinates(format_args!("the image of {point:?}"), 3, &image)?;
            }
            images.push(image);
        }
        Ok(())
    }

    /// The nodes, offsets and connectivity of a mesh in which each element has vertices of its own.
    pub fn vertices(&mut self, cells: &[Cell]) -> Result<(Vec<f64>, Vec<i64>, Vec<i64>)> {
        let count: usize = cells.iter().map(|cell| cell.vertex_count()).sum();
        if count > MAX_MESH_SIZE {
            fail!(
                TooLarge,
                "{count} vertices are past the limit of {MAX_MESH_SIZE}"
            );
        }
        let (mut nodes, mut offsets, mut images) = (
            with_room(count * self.space_dim)?,
            with_room(cells.len() + 1)?,
            Vec::new(),
        );
        offsets.push(0);
        for (e, &cell) in cells.iter().enumerate() {
            if cell.dim() > 2 {
                fail!(
                    BadArgument,
                    "element {e} is a {cell}, but a map serves curves and surfaces; give a solid by its nodes"
                );
            }
            let corners = [0, 1, 2, 3]
                .map(|v| [0, 1, 2].map(|c| f64::from(cell.corner(self.convention, v)[c])));
            images.clear();
            self.images((e, cell), &corners[..cell.vertex_count()], &mut images)
                .map_err(|error| error.about(format_args!("element {e}")))?;
            nodes.extend(images.iter().flat_map(|image| &image[..self.space_dim]));
            offsets.push((nodes.len() / self.space_dim) as i64);
        }
        let mut connectivity = with_room(count)?;
        connectivity.extend(0..count as i64);
        Ok((nodes, offsets, connectivity))
    }
}

/// Makes the bubbles of one mesh.
pub struct Curver<'a> {
    pub sampler: Option<Sampler<'a>>,
    pub convention: Convention,
    pub tolerance: f64,
    /// Each with the number of its nodes, or else its degree.
    pub fits: Vec<(usize, Fit)>,
    pub images: Vec<Point>,
}

impl Curver<'_> {
    /// That of an element with these vertices. `None` if it is straight to rounding.
    pub fn bubble(
        &mut self,
        data: &MeshData<'_>,
        e: usize,
        vertices: &[f64],
    ) -> Result<Option<Bubble>> {
        let (cell, nodes, convention) = (data.cells[e], data.element(e), self.convention);
        let vertex =
            |v: usize| -> Point { embed(&vertices[v * data.space_dim..][..data.space_dim]) };
        let bubble = if self.sampler.is_some() && cell.dim() > 0 {
            self.follow((e, cell), vertex)?
        } else if nodes.len() > cell.vertex_count() {
            let degree = geometry_degree(cell, nodes.len()).expect("the offsets have been checked");
            let fit = self.fit(cell, nodes.len(), || {
                Fit::lagrange(cell, convention, degree, nodes.len())
            })?;
            self.images.clear();
            self.images
                .extend(nodes.iter().map(|&node| embed(data.node(node))));
            self.fitted(fit, vertex)?.0
        } else {
            return Ok(None);
        };
        let noise = ROUNDING * largest_coordinate(vertices).unwrap_or_default();
        Ok((bubble.size > FIT_NOISE * noise).then_some(bubble))
    }

    /// The place of a fit, which is made if it is new.
    fn fit(&mut self, cell: Cell, key: usize, make: impl FnOnce() -> Result<Fit>) -> Result<usize> {
        let known = self
            .fits
            .iter()
            .position(|(own, fit)| (*own, fit.cell) == (key, cell));
        if known.is_none() {
            self.fits.push((key, make()?));
        }
        Ok(known.unwrap_or(self.fits.len() - 1))
    }

    /// The bubble of the images of a fit's points, and their rounding.
    fn fitted(&mut self, fit: usize, vertex: impl Fn(usize) -> Point) -> Result<(Bubble, f64)> {
        let (fit, origin) = (&self.fits[fit].1, vertex(0));
        let noise = ROUNDING * largest_coordinate(self.images.as_flattened()).unwrap_or_default();
        for (image, point) in self.images.iter_mut().zip(&fit.points) {
            *image = difference(
                &difference(image, &origin),
                &straight(fit.cell, self.convention, &vertex, point),
            );
        }
        Ok((fit.bubble(&self.images, noise)?, noise))
    }

    /// Raises the degree until only rounding is left, or the map's own noise.
    fn follow(
        &mut self,
        (e, cell): (usize, Cell),
        vertex: impl Fn(usize) -> Point,
    ) -> Result<Bubble> {
        let edges = (1..cell.vertex_count()).map(|v| norm(&difference(&vertex(v), &vertex(0))));
        let (allowed, mut best) = (
            ROUGHEST_FIT * self.tolerance * edges.fold(f64::MAX, f64::min),
            None::<Bubble>,
        );
        for degree in FIT_DEGREES {
            let fit = self.fit(cell, degree, || Fit::sampled(cell, degree))?;
            self.images.clear();
            if let Some(sampler) = &mut self.sampler {
                sampler.images((e, cell), &self.fits[fit].1.points, &mut self.images)?;
            }
            let (mut bubble, noise) = self.fitted(fit, &vertex)?;
            // Between its samples, and against its neighbours' vertices.
            bubble.residual = bubble.residual.max(noise);
            match best {
                _ if bubble.residual <= FIT_NOISE * noise => return Ok(bubble),
                Some(best)
                    if best.residual <= allowed && bubble.residual > FIT_STALL * best.residual =>
                {
                    return Ok(best);
                }
                _ => best = Some(bubble),
            }
        }
        match best {
            Some(best) if best.residual <= allowed => Ok(best),
            _ => fail!(
                ToleranceUnreachable,
                "its map is still {:.0e} from a polynomial of degree {}, which the tolerance would see. It must be \
                 smooth on each element: end the elements at knots and creases, or make them smaller",
                best.map_or(0.0, |best| best.residual),
                FIT_DEGREES[FIT_DEGREES.len() - 1]
            ),
        }
    }
}
