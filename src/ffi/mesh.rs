//! Meshes, their pairs, and the rules and matrices of those.

use super::arguments::{Output, array, array_mut, bounded, create, free, lent, object};
use super::cell::pyraquad_cell;
use super::float_mode::FloatMode;
use super::guard::guard;
use super::operator::{operator_of, pyraquad_operator};
use super::scheme::{pyraquad_scheme, scheme_of};
use super::status::{PYRAQUAD_OK, pyraquad_status, status_of};
use super::views::{
    id_view, points_view, product_view, pyraquad_block, pyraquad_blocks, pyraquad_pairs,
    pyraquad_points, pyraquad_products, view,
};
use super::workspace::{pyraquad_workspace, workspace_of};
use crate::cache::with_room;
use crate::error::fail;
use crate::limits::{MAX_MESH_SIZE, MAX_SPACE_DIM};
use crate::{Cell, Error, KernelBatch, Mesh, MeshData, Pairs, Result, RuleBlock, Space};
use libc::c_void;

/// Elements that are checked and measured once. Any number of threads may share one. The calls on a
/// mesh serve two elements however they meet, as PYRAQUAD_BY_GEOMETRY does. Those on two meshes use
/// the scheme of mesh_x.
pub struct pyraquad_mesh(Mesh<'static>);

/// # Safety
/// The C contract.
unsafe fn mesh_of<'a>(name: &str, mesh: *const pyraquad_mesh) -> Result<&'a Mesh<'a>> {
    // SAFETY: the same contract.
    Ok(&unsafe { object(name, mesh) }?.0)
}

/// The arguments `mesh_x` to `degree_y`.
///
/// # Safety
/// The C contract.
unsafe fn spaces_of<'a>(
    (mesh_x, degree_x): (*const pyraquad_mesh, i32),
    (mesh_y, degree_y): (*const pyraquad_mesh, i32),
) -> Result<[Space<'a>; 2]> {
    let degree =
        |name, degree| bounded(name, degree, u32::MAX as usize).map(|degree| degree as u32);
    // SAFETY: the same contract.
    let [x, y] = unsafe { [mesh_of("mesh_x", mesh_x)?, mesh_of("mesh_y", mesh_y)?] };
    Ok([
        x.space(degree("degree_x", degree_x)?),
        y.space(degree("degree_y", degree_y)?),
    ])
}

/// The argument `pairs`.
///
/// # Safety
/// The C contract.
unsafe fn pairs_of<'a>(pairs: *const pyraquad_pairs) -> Result<Pairs<'a>> {
    // SAFETY: the same contract, and the pairs have `count` numbers in each array.
    unsafe {
        let pairs = object("pairs", pairs)?;
        let count = bounded(
            "pairs->count",
            pairs.count,
            isize::MAX as usize / size_of::<i64>() - 1,
        )?;
        Ok(Pairs {
            x: array("pairs->x", pairs.x, count)?,
            y: array("pairs->y", pairs.y, count)?,
        })
    }
}

/// The arguments `element_count` and `cells`.
///
/// # Safety
/// The C contract.
unsafe fn cells_of(count: usize, codes: *const pyraquad_cell) -> Result<Vec<Cell>> {
    let count = bounded(
        "element_count",
        count,
        MAX_MESH_SIZE.min(isize::MAX as usize / 16),
    )?;
    // SAFETY: the same contract.
    let (codes, mut cells) = (unsafe { array("cells", codes, count) }?, with_room(count)?);
    for (e, &code) in codes.iter().enumerate() {
        cells
            .push(Cell::from_code(code).map_err(|error| error.about(format_args!("element {e}")))?);
    }
    Ok(cells)
}

/// Copies and checks a mesh, which must be freed before its scheme. Node n is at nodes[n * space_dim + c].
/// Element e has the nodes connectivity[offsets[e]] up to connectivity[offsets[e + 1] - 1], in the order of
/// the scheme's convention. All numbers count from 0. A quadrilateral in which two neighbouring nodes
/// coincide is the triangle that it looks like. PYRAQUAD_POINT cells are collocation points.
///
/// More nodes than its cell has vertices make an element curved. They are those of
/// pyraquad_native_lagrange_basis_get, or the vertices and the middles of the edges.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_new(
    scheme: *const pyraquad_scheme,
    space_dim: i32,
    node_count: usize,
    nodes: *const f64,
    element_count: usize,
    cells: *const pyraquad_cell,
    offsets: *const i64,
    connectivity: *const i64,
    mesh: *mut *mut pyraquad_mesh,
) -> pyraquad_status {
    // SAFETY: the C contract. The offsets are checked before they give a length.
    let make = || unsafe {
        let (scheme, space_dim) = (
            scheme_of(scheme)?,
            bounded("space_dim", space_dim, MAX_SPACE_DIM)?,
        );
        let node_count = bounded(
            "node_count",
            node_count,
            MAX_MESH_SIZE.min(isize::MAX as usize / 8 / MAX_SPACE_DIM),
        )?;
        let (nodes, cells) = (
            array("nodes", nodes, node_count * space_dim)?,
            cells_of(element_count, cells)?,
        );
        let count = cells.len();
        let offsets = array("offsets", offsets, if count == 0 { 0 } else { count + 1 })?;
        let connectivity = array(
            "connectivity",
            connectivity,
            MeshData::check_offsets(&cells, offsets)?,
        )?;
        scheme
            .mesh(MeshData {
                space_dim,
                nodes,
                cells: &cells,
                offsets,
                connectivity,
            })
            .map(pyraquad_mesh)
    };
    // SAFETY: the C contract.
    guard(|| unsafe { create("mesh", mesh, make) })
}

/// Writes the images of count points of an element's reference cell: x[c * count + q] for c < space_dim,
/// from reference[c * count + q] for c below the cell's dimension. Returns 0, or else the call fails. It
/// must return: no exception and no longjmp may leave it.
pub type pyraquad_map = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        element: i64,
        count: usize,
        reference: *const f64,
        x: *mut f64,
    ) -> i32,
>;

/// A mesh of curves or surfaces that the caller's own map gives, such as NURBS or an exact sphere, in up
/// to three dimensions. The map must be smooth on each element. It is called only during this call: the
/// mesh keeps polynomials that follow it to rounding. context is handed to it, and may be null. The
/// elements' nodes are their vertices, numbered by the library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_new_mapped(
    scheme: *const pyraquad_scheme,
    space_dim: i32,
    element_count: usize,
    cells: *const pyraquad_cell,
    map: pyraquad_map,
    context: *mut c_void,
    mesh: *mut *mut pyraquad_mesh,
) -> pyraquad_status {
    let host_mode = FloatMode::current();
    // SAFETY: the C contract, and the map gets arrays of the lengths that its comment states.
    let make = || unsafe {
        let (scheme, space_dim) = (
            scheme_of(scheme)?,
            bounded("space_dim", space_dim, MAX_SPACE_DIM)?,
        );
        let (cells, Some(map)) = (cells_of(element_count, cells)?, map) else {
            fail!(NullPointer, "map is null");
        };
        let mut map = |e: usize, points: &[f64], images: &mut [f64]| {
            host_mode.run(|| {
                map(
                    context,
                    e as i64,
                    images.len() / space_dim,
                    points.as_ptr(),
                    images.as_mut_ptr(),
                )
            })
        };
        scheme
            .mapped_mesh(space_dim, &cells, &mut map)
            .map(pyraquad_mesh)
    };
    // SAFETY: the C contract.
    guard(|| unsafe { create("mesh", mesh, make) })
}

/// Null is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_free(mesh: *mut pyraquad_mesh) {
    // SAFETY: the C contract.
    unsafe { free(mesh) }
}

/// The cell of an element, and its nodes, which the mesh lends. They are as given, but that a collapsed
/// quadrilateral is a triangle without the later of its two equal nodes. Any output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_element_get(
    mesh: *const pyraquad_mesh,
    element: i64,
    cell: *mut pyraquad_cell,
    node_count: *mut usize,
    nodes: *mut *const i64,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut cell, mut node_count, mut nodes) = (
            Output::new(cell, 0),
            Output::new(node_count, 0),
            Output::new(nodes, std::ptr::null()),
        );
        let found = mesh_of("mesh", mesh)?.element(element)?;
        cell.set(found.0.code());
        node_count.set(found.1.len());
        nodes.set(found.1.as_ptr());
        Ok(())
    })
}

/// For each of the count elements of mesh_x from first on: those of mesh_y that are within reach times
/// the larger of the two diameters, in ascending order. A reach of 0 gives those that touch, also if
/// rounded coordinates have left a gap. A warped element counts as the hull of its vertices, and a
/// curved one as that hull widened by its bulge. The workspace lends the pairs until its next call of
/// this function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_pairs_get(
    workspace: *mut pyraquad_workspace,
    mesh_x: *const pyraquad_mesh,
    first: usize,
    count: usize,
    mesh_y: *const pyraquad_mesh,
    reach: f64,
    pairs: *mut *const pyraquad_pairs,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut output, workspace) = (lent("pairs", pairs)?, &mut *workspace_of(workspace)?);
        let (mesh_x, mesh_y) = (mesh_of("mesh_x", mesh_x)?, mesh_of("mesh_y", mesh_y)?);
        if workspace.pairs.is_empty() {
            workspace.pairs.try_reserve_exact(1)?;
            workspace.pairs.push(Default::default());
        }
        let lists = &mut workspace.pairs[0];
        let Pairs { x, y } = mesh_x.search(
            &mut lists.0,
            first..first.saturating_add(count),
            mesh_y,
            reach,
        )?;
        output.set(lists.1.insert(pyraquad_pairs {
            count: x.len(),
            x: x.as_ptr(),
            y: y.as_ptr(),
        }));
        Ok(())
    })
}

/// The number of doubles that pyraquad_mesh_matrices_get writes. offsets gets the start of each pair's
/// matrices, and then that number: pairs->count + 1 values. Either output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_matrices_size(
    op: *const pyraquad_operator,
    mesh_x: *const pyraquad_mesh,
    degree_x: i32,
    mesh_y: *const pyraquad_mesh,
    degree_y: i32,
    pairs: *const pyraquad_pairs,
    size: *mut usize,
    offsets: *mut i64,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut size, op) = (Output::new(size, 0), operator_of(op)?);
        let ([x, y], pairs) = (
            spaces_of((mesh_x, degree_x), (mesh_y, degree_y))?,
            pairs_of(pairs)?,
        );
        let offsets = array_mut(
            "offsets",
            offsets,
            if offsets.is_null() {
                0
            } else {
                pairs.x.len() + 1
            },
        )?;
        size.set(x.matrices_len(&op.core, y, pairs, offsets)?);
        Ok(())
    })
}

/// Writes the integrals of phi_i(x) psi_j(y) k(x, y) for each pair, to the scheme's tolerance. The bases
/// are those of pyraquad_native_lagrange_basis_get, of these degrees. The pairs stand end to end, each as
/// [component][i][j], with a complex entry as two doubles. No result depends on the other pairs.
///
/// A pair that fails gets NaN, and the call returns its status, with a message that names it. statuses
/// may be null. If it is not, it gets a status for each pair, the others are still done, and the call
/// returns that of the first that failed. A failure of the whole call, such as a bad element number, is
/// the status of every pair.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_matrices_get(
    workspace: *mut pyraquad_workspace,
    op: *const pyraquad_operator,
    mesh_x: *const pyraquad_mesh,
    degree_x: i32,
    mesh_y: *const pyraquad_mesh,
    degree_y: i32,
    pairs: *const pyraquad_pairs,
    matrices: *mut f64,
    statuses: *mut pyraquad_status,
) -> pyraquad_status {
    let host_mode = FloatMode::current();
    // SAFETY: the C contract, and the length of `matrices` is that which the comment states.
    guard(|| unsafe {
        let (pairs, is_wanted) = (pairs_of(pairs)?, !statuses.is_null());
        let statuses = array_mut(
            "statuses",
            statuses,
            if is_wanted { pairs.x.len() } else { 0 },
        )?;
        statuses.fill(PYRAQUAD_OK);
        let mut assemble = || {
            let (workspace, op) = (&mut workspace_of(workspace)?.core, operator_of(op)?);
            let [x, y] = spaces_of((mesh_x, degree_x), (mesh_y, degree_y))?;
            let mut report = |pair: usize, error: &Error| statuses[pair] = status_of(error.kind());
            let mut callback = |batch: KernelBatch<'_>| op.call(batch, host_mode);
            let output = |len| array_mut("matrices", matrices, len);
            x.assemble(
                workspace,
                (&op.core, &mut callback),
                y,
                pairs,
                output,
                is_wanted.then_some(&mut report),
            )
        };
        assemble().inspect_err(|error| statuses.fill(status_of(error.kind())))?
    })
}

/// As pyraquad_points_get, for element x of mesh_x and element y of mesh_y, and with their normals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_points_get(
    workspace: *mut pyraquad_workspace,
    mesh_x: *const pyraquad_mesh,
    x: i64,
    mesh_y: *const pyraquad_mesh,
    y: i64,
    points: *mut *const pyraquad_points,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut output, workspace) = (lent("points", points)?, &mut *workspace_of(workspace)?);
        let found = mesh_of("mesh_x", mesh_x)?.points(
            &mut workspace.core,
            x,
            mesh_of("mesh_y", mesh_y)?,
            y,
        )?;
        output.set(workspace.points.insert(points_view(&found)));
        Ok(())
    })
}

/// The rule of pyraquad_mesh_points_get on the two reference cells, for a loop of the caller's own: its
/// weights lack the Jacobians. It comes in blocks that are lent from the cache, as far as other pairs can
/// share them. The list is valid as long as a pyraquad_points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_rule_get(
    workspace: *mut pyraquad_workspace,
    mesh_x: *const pyraquad_mesh,
    x: i64,
    mesh_y: *const pyraquad_mesh,
    y: i64,
    blocks: *mut *const pyraquad_blocks,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut output, workspace) = (lent("blocks", blocks)?, &mut *workspace_of(workspace)?);
        let found = mesh_of("mesh_x", mesh_x)?.rule(
            &mut workspace.core,
            x,
            mesh_of("mesh_y", mesh_y)?,
            y,
        )?;
        let (list, header) = &mut workspace.blocks;
        let block_view = |block: &RuleBlock<'_>| pyraquad_block {
            rule: view(block.rule),
            id: id_view(block.id),
        };
        relist(list, found.iter().map(block_view))?;
        output.set(header.insert(pyraquad_blocks {
            count: list.len(),
            blocks: list.as_ptr(),
        }));
        Ok(())
    })
}

/// The rule of pyraquad_mesh_rule_get as sets of points of x times sets of points of y, so that maps,
/// normals and bases are needed once for each point, and not for each pair of points. What the cache does
/// not lend comes last, in blocks of one point each. The list is valid as long as a pyraquad_points.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_mesh_products_get(
    workspace: *mut pyraquad_workspace,
    mesh_x: *const pyraquad_mesh,
    x: i64,
    mesh_y: *const pyraquad_mesh,
    y: i64,
    products: *mut *const pyraquad_products,
) -> pyraquad_status {
    // SAFETY: the C contract.
    guard(|| unsafe {
        let (mut output, workspace) = (lent("products", products)?, &mut *workspace_of(workspace)?);
        let found = mesh_of("mesh_x", mesh_x)?.products(
            &mut workspace.core,
            x,
            mesh_of("mesh_y", mesh_y)?,
            y,
        )?;
        let (views, list, header) = &mut workspace.products;
        relist(views, found.iter().map(product_view))?;
        relist(list, views.iter().map(std::ptr::from_ref))?;
        output.set(header.insert(pyraquad_products {
            count: list.len(),
            products: list.as_ptr(),
        }));
        Ok(())
    })
}

/// Replaces the items of a list that a workspace lends.
fn relist<T>(list: &mut Vec<T>, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
    list.clear();
    list.try_reserve(items.len())?;
    list.extend(items);
    Ok(())
}
