"""The nodes and cells of a meshio mesh, in the order of a convention."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Protocol

import numpy as np

from . import _arrays, _cells
from ._arrays import Floats, Integers
from ._names import CELLS, CONVENTIONS, Convention
from ._scheme import Scheme


class MeshioMesh(Protocol):
    """What is read of a `meshio.Mesh`. The package does not need meshio itself."""

    @property
    def points(self) -> Any: ...
    @property
    def cells(self) -> Sequence[Any]: ...
    @property
    def cell_data(self) -> Mapping[str, Any]: ...


# meshio's names, without the number of nodes at their end.
_CELLS = {
    "vertex": "point",
    "line": "interval",
    "triangle": "triangle",
    "quad": "quadrilateral",
    "tetra": "tetrahedron",
    "hexahedron": "hexahedron",
    "wedge": "prism",
    "pyramid": "pyramid",
    "VTK_LAGRANGE_CURVE": "interval",
    "VTK_LAGRANGE_TRIANGLE": "triangle",
    "VTK_LAGRANGE_QUADRILATERAL": "quadrilateral",
    "VTK_LAGRANGE_TETRAHEDRON": "tetrahedron",
    "VTK_LAGRANGE_HEXAHEDRON": "hexahedron",
    "VTK_LAGRANGE_WEDGE": "prism",
}
_POLYGONS = {3: "triangle", 4: "quadrilateral"}
# meshio puts these into VTK's order. Other numbered types come from Gmsh, and keep its.
_IN_VTK_ORDER = {"tetra10", "hexahedron20", "hexahedron27", "wedge15"}
# Elements with the middles of their edges alone: the first nodes of degree 2.
_SERENDIPITY = {("quadrilateral", 8), ("prism", 15), ("hexahedron", 20)}
_HIGHEST_DEGREE = 10


def nodes(mesh: MeshioMesh, space_dim: int | None) -> Floats:
    # Further columns are the colours or weights of an OBJ file.
    points = _arrays.floats("mesh.points", mesh.points, ("nodes", "space_dim"))[:, :3]
    if space_dim is None:
        return points
    if not 1 <= space_dim <= points.shape[1]:
        raise ValueError(
            f"space_dim is {space_dim}, but the nodes have {points.shape[1]} coordinates"
        )
    if (points[:, space_dim:] != points[:1, space_dim:]).any():
        raise ValueError(
            f"space_dim is {space_dim}, but the nodes differ in their other coordinates"
        )
    return points[:, :space_dim]


def blocks(mesh: MeshioMesh, dim: int | None, convention: Convention) -> list[tuple[str, Integers]]:
    dims = sorted({block.dim for block in mesh.cells if len(block)})
    if not dims:
        raise ValueError("the mesh has no cells")
    if dim is None:
        dim = dims[-1]
    elif dim not in dims:
        raise ValueError(f"the mesh has no cells of dimension {dim}, only of {dims}")
    is_from_gmsh = any(name.startswith("gmsh:") for name in mesh.cell_data)
    found = [
        _block(block.type, block.data, is_from_gmsh, convention)
        for block in mesh.cells
        if block.dim == dim and len(block)
    ]
    if is_from_gmsh:
        _refuse_repeats(found)
    return found


def _block(
    kind: str, data: Any, is_from_gmsh: bool, convention: Convention
) -> tuple[str, Integers]:
    name = re.sub(r"\d+$", "", kind)
    count = len(data[0])
    cell = _POLYGONS.get(count) if name == "polygon" else _CELLS.get(name)
    if cell is None:
        raise ValueError(f"no cell is a {kind!r} of {count} nodes: split it first")
    # Both formats have a wedge18, and meshio leaves each as it is.
    is_vtk = name == kind or kind in _IN_VTK_ORDER
    is_vtk |= kind == "wedge18" and not is_from_gmsh
    order = _reordering(cell, count, "vtk" if is_vtk else "gmsh", convention)
    return cell, _arrays.integers(kind, data, ("elements", count))[:, order]


@cache
def _reordering(cell: str, count: int, source: Convention, target: Convention) -> Integers:
    """For each node in the target's order, its place in the source's."""
    order = np.empty(count, np.int64)
    order[_by_position(cell, count, target)] = _by_position(cell, count, source)
    return order


def _by_position(cell: str, count: int, convention: Convention) -> Any:
    """The nodes, sorted by their reference coordinates.

    The conventions' cells differ only by a shift and a scale along each axis, so that
    the same place in two such lists is the same node.
    """
    found = _cells.vertices(CELLS[cell], CONVENTIONS[convention])
    scheme = Scheme(convention=convention)
    for degree in range(2, _HIGHEST_DEGREE + 1):
        if len(found) < count and cell not in ("point", "pyramid"):
            found = _cells.lagrange_nodes(scheme._handle.pointer, CELLS[cell], degree)
    if len(found) != count and (cell, count) not in _SERENDIPITY:
        raise ValueError(f"the library has no {cell} of {count} nodes")
    return np.lexsort(found[:count].round(6).T) if found.size else [0]


def _refuse_repeats(found: list[tuple[str, Integers]]) -> None:
    """They would be integrated twice, without any sign of it."""
    for cell, count in {(cell, data.shape[1]) for cell, data in found}:
        alike = np.vstack([d for c, d in found if (c, d.shape[1]) == (cell, count)])
        rows, times = np.unique(alike, axis=0, return_counts=True)
        if times.max() > 1:
            raise ValueError(
                f"the {cell} of the nodes {rows[times.argmax()].tolist()} is listed "
                f"{times.max()} times. MSH 2 lists an element once for each of its "
                "physical groups: save the mesh as MSH 4"
            )
