//! The calls on whole meshes.

use super::handle::Scheme;
use super::points::{Points, points_for};
use super::workspace::Workspace;
use crate::adapt::Request;
use crate::engine::{Assembly, Problem, Report, Sizes};
use crate::error::{Error, Result, fail};
use crate::integrate::{Domain, Part, Product, RuleBlock};
use crate::kernel::{Callback, KernelBatch, Operator};
use crate::limits::{MAX_BASIS_DEGREE, MIN_TOLERANCE};
use crate::mesh::{Elements, Index, Map, MeshData, Pairs, Sampler};
use crate::options::{Contacts, Options};
use crate::polytope::Cell;

use std::ops::Range;

/// Elements that are checked and measured once. Any number of threads may share one.
///
/// The calls on a mesh serve two elements however they meet, as [`Contacts::ByGeometry`] does. Those on
/// two meshes use the scheme of the first.
pub struct Mesh<'s> {
    scheme: &'s Scheme,
    /// The scheme's, with contacts by geometry.
    options: Options,
    elements: Elements,
    index: Index,
}

/// A Lagrange basis on each element of a mesh, with its nodes in the convention's own order.
#[derive(Clone, Copy, Debug)]
pub struct Space<'a> {
    mesh: &'a Mesh<'a>,
    degree: u32,
}

impl Scheme {
    /// Copies and checks a mesh. A quadrilateral in which two neighbouring nodes coincide is the
    /// triangle that it looks like.
    pub fn mesh(&self, data: MeshData<'_>) -> Result<Mesh<'_>> {
        self.indexed(Elements::new(&self.store, &data, None)?)
    }

    /// A mesh of curves or surfaces that the caller's own map gives, such as NURBS or an exact sphere. The
    /// map must be smooth on each element. It is called only here: the mesh keeps polynomials that follow it
    /// to rounding. The elements' nodes are their vertices, numbered by the library.
    pub fn mapped_mesh(&self, space_dim: usize, cells: &[Cell], map: Map<'_>) -> Result<Mesh<'_>> {
        let mut sampler = Sampler::new(map, space_dim, self.options().convention)?;
        let (nodes, offsets, connectivity) = &sampler.vertices(cells)?;
        let data = MeshData {
            space_dim,
            nodes,
            cells,
            offsets,
            connectivity,
        };
        self.indexed(Elements::new(&self.store, &data, Some(sampler))?)
    }

    fn indexed(&self, elements: Elements) -> Result<Mesh<'_>> {
        let options = Options {
            contacts: Contacts::ByGeometry,
            ..self.options().clone()
        };
        Ok(Mesh {
            scheme: self,
            options,
            index: Index::new(&elements)?,
            elements,
        })
    }
}

impl Mesh<'_> {
    /// The number of its elements.
    pub fn element_count(&self) -> usize {
        self.elements.records.len()
    }

    /// The cell and the nodes of an element. They are as given, but that a collapsed quadrilateral is
    /// a triangle without the later of its two equal nodes.
    pub fn element(&self, element: i64) -> Result<(Cell, &[i64])> {
        let e = self.elements.number("element", element)?;
        Ok((self.elements.records[e].cell, self.elements.given(e)))
    }

    /// Its Lagrange bases of a degree.
    pub fn space(&self, degree: u32) -> Space<'_> {
        Space { mesh: self, degree }
    }

    fn with<'a>(&'a self, other: &'a Mesh<'_>) -> Result<[&'a Elements; 2]> {
        let [x, y] = [&self.elements, &other.elements];
        if (x.space_dim, x.convention) != (y.space_dim, y.convention) {
            fail!(
                BadArgument,
                "the first mesh has {} dimensions and the convention {:?}, but the second {} and {:?}",
                x.space_dim,
                x.convention,
                y.space_dim,
                y.convention
            );
        }
        Ok([x, y])
    }

    /// For each of the `elements` of this mesh, those of `other` that are within `reach` times the larger
    /// of the two diameters, in ascending order. A reach of 0 gives those that touch, also if rounded
    /// coordinates have left a gap. A warped element counts as the hull of its vertices, and a curved one
    /// as that hull widened by its bulge.
    pub fn pairs<'w>(
        &self,
        workspace: &'w mut Workspace,
        elements: Range<usize>,
        other: &Mesh<'_>,
        reach: f64,
    ) -> Result<Pairs<'w>> {
        self.search(&mut workspace.pairs, elements, other, reach)
    }

    /// The same, into these lists.
    pub(crate) fn search<'w>(
        &self,
        lists: &'w mut [Vec<i64>; 2],
        elements: Range<usize>,
        other: &Mesh<'_>,
        reach: f64,
    ) -> Result<Pairs<'w>> {
        let (meshes, count) = (self.with(other)?, self.element_count());
        if elements.start > elements.end || elements.end > count {
            fail!(
                BadArgument,
                "the elements {} up to {} are not among the {count} of the mesh",
                elements.start,
                elements.end
            );
        }
        if !(0.0..f64::INFINITY).contains(&reach) {
            fail!(
                BadArgument,
                "reach is {reach}, and must be finite and not negative"
            );
        }
        other
            .index
            .search(meshes, elements, (reach, self.options.memory_limit), lists)?;
        Ok(Pairs {
            x: &lists[0],
            y: &lists[1],
        })
    }

    /// For two elements whose numbers have been checked.
    fn request<'s: 'a, 'a>(
        &'s self,
        other: &'a Mesh<'_>,
        [x, y]: [i64; 2],
        most: u64,
    ) -> Request<'s, 'a> {
        Request {
            options: &self.options,
            bubbles: [
                self.elements.bubble(x as usize),
                other.elements.bubble(y as usize),
            ],
            ..self.scheme.request(most)
        }
    }

    /// As [`Scheme::points`], for element `x` of this mesh and element `y` of `other`, and with their normals.
    pub fn points<'w>(
        &self,
        workspace: &'w mut Workspace,
        x: i64,
        other: &Mesh<'_>,
        y: i64,
    ) -> Result<Points<'w>> {
        let (domain, numbers) = self.domain(&mut workspace.vertices, x, other, y)?;
        let normals =
            [(&self.elements, x as usize), (&other.elements, y as usize)].map(|(mesh, e)| {
                mesh.records[e]
                    .cell
                    .has_normal(mesh.space_dim)
                    .then(|| mesh.normals(e))
            });
        points_for(
            self.request(other, numbers, 0),
            &mut workspace.pair,
            domain,
            normals,
        )
        .map_err(|error| named(error, numbers))
    }

    /// The rule of [`Self::points`] on the two reference cells: its weights lack the Jacobians. It comes
    /// in blocks that are lent from the cache, as far as other pairs can share them.
    pub fn rule<'a>(
        &'a self,
        workspace: &'a mut Workspace,
        x: i64,
        other: &Mesh<'_>,
        y: i64,
    ) -> Result<Vec<RuleBlock<'a>>> {
        self.unmapped(workspace, x, other, y)
    }

    /// The same rule as sets of points of x times sets of points of y, so that maps, normals and bases are
    /// needed once for each point, and not for each pair of points. What the cache does not lend comes
    /// last, in blocks of one point each.
    pub fn products<'a>(
        &'a self,
        workspace: &'a mut Workspace,
        x: i64,
        other: &Mesh<'_>,
        y: i64,
    ) -> Result<Vec<Product<'a>>> {
        self.unmapped(workspace, x, other, y)
    }

    fn unmapped<'a, P: Part<'a>>(
        &'a self,
        workspace: &'a mut Workspace,
        x: i64,
        other: &Mesh<'_>,
        y: i64,
    ) -> Result<Vec<P>> {
        let (domain, numbers) = self.domain(&mut workspace.vertices, x, other, y)?;
        let Domain::Elements { x, y, .. } = &domain else {
            unreachable!("a mesh has elements")
        };
        let (store, memory) = (&self.scheme.store, &mut workspace.pair);
        let request = self.request(
            other,
            numbers,
            store.most_points(x.cell.dim() + y.cell.dim() + 1),
        );
        let origin = memory
            .prepared
            .prepare(request, &domain, &mut memory.planning)
            .map_err(|error| named(error, numbers))?;
        memory.prepared.unmapped(
            (store, origin),
            ([x, y], request.bubbles),
            &mut memory.sampling,
            &mut workspace.rest,
        )
    }

    fn domain<'a>(
        &'a self,
        [in_x, in_y]: &'a mut [Vec<f64>; 2],
        x: i64,
        other: &'a Mesh<'_>,
        y: i64,
    ) -> Result<(Domain<'a>, [i64; 2])> {
        let (meshes, numbers) = (self.with(other)?, [x, y]);
        let x = meshes[0].element(meshes[0].number("x", x)?, in_x)?;
        let y = meshes[1].element(meshes[1].number("y", y)?, in_y)?;
        Ok((
            Domain::Elements {
                space_dim: meshes[0].space_dim,
                x,
                y,
            },
            numbers,
        ))
    }
}

fn named(error: Error, [x, y]: [i64; 2]) -> Error {
    error.about(format_args!("the elements {x} and {y}"))
}

/// The meshes and the degrees of two spaces.
fn operands<'a>(spaces: [Space<'a>; 2]) -> Result<([&'a Elements; 2], [u32; 2])> {
    if let Some(Space { degree, .. }) = spaces.iter().find(|space| space.degree > MAX_BASIS_DEGREE)
    {
        fail!(
            TooLarge,
            "no Lagrange basis of degree {degree}: the limit is {MAX_BASIS_DEGREE}"
        );
    }
    Ok((
        spaces[0].mesh.with(spaces[1].mesh)?,
        spaces.map(|space| space.degree),
    ))
}

impl Space<'_> {
    /// The number of doubles that [`Self::matrices`] writes. `offsets`, unless it is empty, gets the start
    /// of each pair's matrices, and then that number.
    pub fn matrices_len(
        self,
        operator: &Operator<'_>,
        other: Space<'_>,
        pairs: Pairs<'_>,
        offsets: &mut [i64],
    ) -> Result<usize> {
        let (operands @ (meshes, _), unused) =
            (operands([self, other])?, &mut |_: KernelBatch<'_>| 0);
        let kernel = operator.kernel(meshes[0].space_dim, MIN_TOLERANCE, unused)?;
        let sizes = Sizes::new(&self.mesh.scheme.store, operands, &kernel.declared, pairs)?;
        if let Some((first, ends)) = offsets.split_first_mut() {
            if ends.len() != pairs.x.len() {
                fail!(
                    BadArgument,
                    "{} pairs need {} offsets, not {}",
                    pairs.x.len(),
                    pairs.x.len() + 1,
                    ends.len() + 1
                );
            }
            let mut total = 0;
            *first = total;
            for (end, (&x, &y)) in ends.iter_mut().zip(pairs.x.iter().zip(pairs.y)) {
                total += sizes.of([
                    meshes[0].records[x as usize].cell,
                    meshes[1].records[y as usize].cell,
                ]) as i64;
                *end = total;
            }
        }
        Ok(sizes.total)
    }

    /// Writes the integrals of φ_i(x) ψ_j(y) k(x, y) for each pair, with φ from this space and ψ from
    /// `other`, to the scheme's tolerance. The pairs stand end to end, each as [component, i, j], with a
    /// complex entry as two numbers. No result depends on the other pairs of the list.
    ///
    /// A pair that fails gets NaN. If there is a `report`, it is told the pair's place in the list and
    /// why, and the others are still done. Either way the call returns an error that names the pair.
    pub fn matrices(
        self,
        workspace: &mut Workspace,
        operator: &Operator<'_>,
        other: Space<'_>,
        pairs: Pairs<'_>,
        matrices: &mut [f64],
        report: Option<Report<'_>>,
    ) -> Result<()> {
        let (output, callback) = (|_| Ok(matrices), &mut |batch: KernelBatch<'_>| {
            operator.call(batch)
        });
        self.assemble(
            workspace,
            (operator, callback),
            other,
            pairs,
            output,
            report.map(|report| report as Report<'_>),
        )?
    }

    /// `output` gives the array, when it is told the length. The outer error is one that ended the call.
    pub(crate) fn assemble<'a, 'm>(
        self,
        workspace: &mut Workspace,
        (operator, callback): (&'a Operator<'_>, Callback<'a>),
        other: Space<'_>,
        pairs: Pairs<'_>,
        output: impl FnOnce(usize) -> Result<&'m mut [f64]>,
        report: Option<Report<'a>>,
    ) -> Result<Result<()>> {
        let (Scheme { store, tables }, (meshes, degrees)) =
            (self.mesh.scheme, operands([self, other])?);
        let Some(tolerance) = store.options.tolerance else {
            fail!(
                BadOption,
                "the matrices of a mesh need a scheme with a tolerance"
            );
        };
        // The terms of a finite part cancel.
        let accuracy = if store.options.finite_part {
            MIN_TOLERANCE
        } else {
            tolerance
        };
        let kernel = &mut operator.kernel(meshes[0].space_dim, accuracy, callback)?;
        let sizes = &Sizes::new(store, (meshes, degrees), &kernel.declared, pairs)?;
        let matrices = output(sizes.total)?;
        if matrices.len() != sizes.total {
            fail!(
                BadArgument,
                "the array holds {} numbers, and the matrices of these pairs need {}",
                matrices.len(),
                sizes.total
            );
        }
        if matrices.is_empty() {
            return Ok(Ok(()));
        }
        let sample = || {
            // Collocation points may spread over far more than an element.
            let sizes = meshes.map(|mesh| (mesh.records[0].diameter > 0.0, mesh.size()));
            let (_, size) = if sizes[0] > sizes[1] {
                sizes[0]
            } else {
                sizes[1]
            };
            (meshes[1].centre(0), if size > 0.0 { size } else { 1.0 })
        };
        let serial = (meshes[0].serial << 32 ^ meshes[1].serial) & u64::MAX >> 1;
        let is_rough = !operator.is_plain(kernel, (serial, tolerance), sample)?;
        let problem = &Problem {
            store,
            tables,
            meshes,
            degrees,
            tolerance,
            is_rough,
        };
        let (prepared, planning, memory) = (
            &mut workspace.pair.prepared,
            &mut workspace.pair.planning,
            &mut workspace.engine,
        );
        Assembly {
            problem,
            kernel,
            sizes,
            matrices,
            report,
            prepared,
            planning,
            memory,
        }
        .run(pairs)
    }
}

impl std::fmt::Debug for Mesh<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Mesh")
            .field("element_count", &self.element_count())
            .finish_non_exhaustive()
    }
}
