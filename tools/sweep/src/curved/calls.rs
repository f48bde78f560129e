//! What the library makes of a case.

use super::case::CurvedCase;
use super::element::{Element, to_basix};
use super::sums::Sums;
use crate::budget::Limit;
use crate::integrate::{BLOCK, Block, Failure, row};
use crate::{Complex, Vector};
use pyraquad::{Mesh, MeshData, Pairs, Result, Scheme, Workspace};
use std::time::{Duration, Instant};

fn mesh<'s>(scheme: &'s Scheme, space_dim: usize, element: &Element) -> Result<Mesh<'s>> {
    let (cell, convention) = (element.cell, scheme.options().convention);
    if element.nodes.is_empty() {
        return scheme.mapped_mesh(space_dim, &[cell], &mut |_, reference, images| {
            let count = images.len() / space_dim;
            for q in 0..count {
                let t = Vector::from_fn(|c, _| {
                    let given = reference.get(c * count + q);
                    given.map_or(0.0, |&t| to_basix(cell, convention, t))
                });
                let image = element.at(&t).0;
                (0..space_dim).for_each(|c| images[c * count + q] = image[c]);
            }
            0
        });
    }
    let nodes = element
        .nodes
        .iter()
        .flat_map(|node| &node.as_slice()[..space_dim]);
    let count = element.nodes.len() as i64;
    scheme.mesh(MeshData {
        space_dim,
        nodes: &Vec::from_iter(nodes.copied()),
        cells: &[cell],
        offsets: &[0, count],
        connectivity: &Vec::from_iter(0..count),
    })
}

/// Each element as a mesh of its own. The second is missing if it is the first.
fn meshes<'s>(scheme: &'s Scheme, case: &CurvedCase) -> Result<(Mesh<'s>, Option<Mesh<'s>>)> {
    let of = |side: usize| mesh(scheme, case.pair.space_dim(), &case.pair.elements[side]);
    Ok((
        of(0)?,
        (!case.pair.is_one_element).then(|| of(1)).transpose()?,
    ))
}

/// The sums over the points of the mesh with its normals, their number, and the time that they took.
/// With `swap` the library gets the second element first.
pub(super) fn points<'a>(
    case: &'a CurvedCase,
    workspace: &mut Workspace,
    (tolerance, swap): (f64, bool),
    budget: u64,
) -> std::result::Result<(Sums<'a>, u64, Duration), Failure> {
    let mut options = case.options();
    let limit = Limit::new(&options, budget);
    options.tolerance = Some(tolerance);
    let scheme = Scheme::new(limit.apply(options))?;
    let (x, y) = meshes(&scheme, case)?;
    let mut meshes = [&x, y.as_ref().unwrap_or(&x)];
    meshes.rotate_left(swap.into());
    let start = Instant::now();
    let points = limit.judge(meshes[0].points(workspace, 0, meshes[1], 0))?;
    let time = start.elapsed();
    if points.count as u64 > budget {
        return Err(Failure::OverBudget(Some(points.count as u64)));
    }
    let mut sides = [
        (points.ref_x, points.normal_x),
        (points.ref_y, points.normal_y),
    ];
    sides.rotate_left(swap.into());
    let (mut sums, mut block) = (Sums::new(case)?, Block::default());
    let sign = if swap { -1.0 } else { 1.0 };
    for first in (0..points.count).step_by(BLOCK) {
        let count = BLOCK.min(points.count - first);
        let get = |rows: &[f64], c: usize, q: usize| {
            *rows.get(c * points.stride + first + q).unwrap_or(&0.0)
        };
        block.w = row(count, |q| get(points.w, 0, q));
        block.z = [0, 1, 2].map(|c| row(count, |q| sign * get(points.diff, c, q)));
        for (s, cell) in case.cells().into_iter().enumerate() {
            for c in 0..cell.dim() {
                block.reference[s][c] = row(count, |q| {
                    to_basix(cell, case.pair.convention, get(sides[s].0, c, q))
                });
            }
        }
        sums.add(&block, count, |q| {
            sides.map(|side| Vector::from_fn(|c, _| get(side.1, c, q)))
        });
    }
    Ok((sums, points.count as u64, time))
}

/// What the mesh call gives, as [component, i, j], and the time that it took.
pub(super) fn matrices(
    case: &CurvedCase,
    workspace: &mut Workspace,
) -> Result<(Vec<Complex>, Duration)> {
    let mut options = pyraquad::Options::default();
    (options.tolerance, options.convention) = (Some(case.tolerance), case.pair.convention);
    let scheme = Scheme::new(options)?;
    let (x, y) = meshes(&scheme, case)?;
    let [x, y] = [&x, y.as_ref().unwrap_or(&x)].map(|mesh| mesh.space(case.degree));
    let (operator, pairs) = (
        case.kernel.operator(case.pair.space_dim())?,
        Pairs { x: &[0], y: &[0] },
    );
    let mut values = vec![f64::NAN; x.matrices_len(&operator, y, pairs, &mut [])?];
    let start = Instant::now();
    x.matrices(workspace, &operator, y, pairs, &mut values, None)?;
    Ok((case.kernel.entries(&values), start.elapsed()))
}
