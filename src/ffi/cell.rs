//! Reference cells, and the arguments that describe an element.

use super::arguments::{Output, array, array_mut, bounded};
use super::guard::guard;
use super::options::convention_of;
use super::status::pyraquad_status;
use crate::error::fail;
use crate::limits::MAX_SPACE_DIM;
use crate::{Cell, Contacts, Element, Result, Scheme};

/// A reference cell: PYRAQUAD_POINT to PYRAQUAD_PYRAMID, or from pyraquad_simplex or pyraquad_cube.
pub type pyraquad_cell = i32;

/// Stands for a cell after a failure. Every call refuses it.
pub const PYRAQUAD_NO_CELL: pyraquad_cell = -1;
pub const PYRAQUAD_POINT: pyraquad_cell = 0;
pub const PYRAQUAD_INTERVAL: pyraquad_cell = 1;
pub const PYRAQUAD_TRIANGLE: pyraquad_cell = 2;
pub const PYRAQUAD_QUADRILATERAL: pyraquad_cell = 3;
pub const PYRAQUAD_TETRAHEDRON: pyraquad_cell = 4;
pub const PYRAQUAD_HEXAHEDRON: pyraquad_cell = 5;
pub const PYRAQUAD_PRISM: pyraquad_cell = 6;
pub const PYRAQUAD_PYRAMID: pyraquad_cell = 7;

const _: () = assert!(
    PYRAQUAD_POINT == Cell::POINT.code()
        && PYRAQUAD_INTERVAL == Cell::INTERVAL.code()
        && PYRAQUAD_TRIANGLE == Cell::TRIANGLE.code()
        && PYRAQUAD_QUADRILATERAL == Cell::QUADRILATERAL.code()
        && PYRAQUAD_TETRAHEDRON == Cell::TETRAHEDRON.code()
        && PYRAQUAD_HEXAHEDRON == Cell::HEXAHEDRON.code()
        && PYRAQUAD_PRISM == Cell::PRISM.code()
        && PYRAQUAD_PYRAMID == Cell::PYRAMID.code()
);

/// The simplex of a dimension: pyraquad_simplex(2) == PYRAQUAD_TRIANGLE. If there is none,
/// PYRAQUAD_NO_CELL, and pyraquad_last_error says why.
#[unsafe(no_mangle)]
pub extern "C" fn pyraquad_simplex(dim: i32) -> pyraquad_cell {
    of_dimension(Cell::simplex, dim)
}

/// The same for cubes: pyraquad_cube(2) == PYRAQUAD_QUADRILATERAL.
#[unsafe(no_mangle)]
pub extern "C" fn pyraquad_cube(dim: i32) -> pyraquad_cell {
    of_dimension(Cell::cube, dim)
}

fn of_dimension(family: fn(usize) -> Result<Cell>, dim: i32) -> pyraquad_cell {
    let mut cell = PYRAQUAD_NO_CELL;
    guard(|| {
        let Ok(dim) = usize::try_from(dim) else {
            fail!(UnknownCell, "no cell has dimension {dim}");
        };
        cell = family(dim)?.code();
        Ok(())
    });
    cell
}

/// A cell's dimension and number of vertices. Either output may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_cell_info(
    cell: pyraquad_cell,
    dim: *mut i32,
    vertex_count: *mut usize,
) -> pyraquad_status {
    guard(|| {
        // SAFETY: the C contract.
        let (mut dim, mut vertex_count) =
            unsafe { (Output::new(dim, 0), Output::new(vertex_count, 0)) };
        let cell = Cell::from_code(cell)?;
        dim.set(cell.dim() as i32);
        vertex_count.set(cell.vertex_count());
        Ok(())
    })
}

/// Writes the reference cell's vertices, in the order and coordinates of a convention such as
/// PYRAQUAD_BASIX, to vertices[v * dim + c].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyraquad_cell_vertices(
    cell: pyraquad_cell,
    convention: i32,
    vertices: *mut f64,
) -> pyraquad_status {
    guard(|| {
        let coordinates = Cell::from_code(cell)?.vertices(convention_of(convention)?);
        // SAFETY: the C contract.
        unsafe { array_mut("vertices", vertices, coordinates.len()) }?
            .copy_from_slice(&coordinates);
        Ok(())
    })
}

/// The arguments `cell_x, ids_x, cell_y, ids_y`.
///
/// # Safety
/// The C contract.
#[inline(always)]
pub(super) unsafe fn reference_pair<'a>(
    cell_x: pyraquad_cell,
    ids_x: *const i64,
    cell_y: pyraquad_cell,
    ids_y: *const i64,
) -> Result<(Cell, &'a [i64], Cell, &'a [i64])> {
    let (cell_x, cell_y) = (Cell::from_code(cell_x)?, Cell::from_code(cell_y)?);
    // SAFETY: a cell has one id for each vertex.
    unsafe {
        let ids_x = array("ids_x", ids_x, cell_x.vertex_count())?;
        let ids_y = array("ids_y", ids_y, cell_y.vertex_count())?;
        Ok((cell_x, ids_x, cell_y, ids_y))
    }
}

/// The arguments `cell, ids, vertices` of one element.
pub(super) type RawElement = (pyraquad_cell, *const i64, *const f64);

/// The arguments `space_dim` to `vertices_y`.
///
/// # Safety
/// The C contract.
#[inline(always)]
pub(super) unsafe fn element_pair<'a>(
    scheme: &Scheme,
    space_dim: i32,
    x: RawElement,
    y: RawElement,
) -> Result<(usize, Element<'a>, Element<'a>)> {
    let space_dim = bounded("space_dim", space_dim, MAX_SPACE_DIM)?;
    let (cell_x, cell_y) = (Cell::from_code(x.0)?, Cell::from_code(y.0)?);
    // SAFETY: the same contract.
    let ids_x = unsafe { element_ids(scheme, "ids_x", cell_x, x.1) }?;
    // SAFETY: the same contract.
    let ids_y = unsafe { element_ids(scheme, "ids_y", cell_y, y.1) }?;
    let element = |name, cell: Cell, ids, vertices| -> Result<Element<'a>> {
        // SAFETY: an element has `space_dim` coordinates for each vertex.
        let vertices = unsafe { array(name, vertices, cell.vertex_count() * space_dim) }?;
        Ok(Element {
            cell,
            ids,
            vertices,
        })
    };
    Ok((
        space_dim,
        element("vertices_x", cell_x, ids_x, x.2)?,
        element("vertices_y", cell_y, ids_y, y.2)?,
    ))
}

/// Empty if `ids` is null and the scheme can do without.
///
/// # Safety
/// The C contract.
#[inline(always)]
unsafe fn element_ids<'a>(
    scheme: &Scheme,
    name: &str,
    cell: Cell,
    ids: *const i64,
) -> Result<&'a [i64]> {
    if !ids.is_null() {
        // SAFETY: a cell has one id for each vertex.
        return unsafe { array(name, ids, cell.vertex_count()) };
    }
    if scheme.options().contacts == Contacts::ByIds {
        fail!(
            NullPointer,
            "{name} is null: give the ids, or set contacts = PYRAQUAD_BY_GEOMETRY"
        );
    }
    Ok(&[])
}
