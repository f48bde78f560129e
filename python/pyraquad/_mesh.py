"""Meshes, their pairs, and the matrices of those."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _cells, _meshio
from ._arrays import Floats, Integers, pointer
from ._elements import Blocks, Elements, flatten
from ._errors import Status
from ._library import Handle, callback, check, get
from ._names import cell_code
from ._native import ffi, lib
from ._operators import Operator
from ._points import Points, copy_points
from ._scheme import Scheme

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Mesh:
    """Elements that are checked and measured once. They may meet in any way.

    `nodes` is [node, coordinate]. `cells` has blocks of a cell's name, as for an
    `Element`, and an array [element, node] in the order of the scheme's convention.
    Elements are numbered from 0 through the blocks. More nodes than its cell has
    vertices make an element curved.
    """

    def __init__(self, scheme: Scheme, nodes: ArrayLike, cells: Blocks) -> None:
        nodes = _arrays.floats("nodes", nodes, ("nodes", "space_dim"))
        codes, offsets, connectivity = flatten(cells)
        self._create(
            scheme,
            lib.pyraquad_mesh_new,
            nodes.shape[1],
            *(len(nodes), pointer(nodes)),
            *(len(codes), pointer(codes)),
            *(pointer(offsets), pointer(connectivity)),
        )
        self._elements = Elements(self._handle.pointer, codes, np.diff(offsets), connectivity)
        self._node_count = len(nodes)

    @classmethod
    def from_meshio(
        cls,
        scheme: Scheme,
        mesh: _meshio.MeshioMesh,
        *,
        dim: int | None = None,
        space_dim: int | None = None,
    ) -> "Mesh":
        """The cells of dimension `dim` of a `meshio.Mesh`, by default the highest.

        Nodes keep their numbers and elements their sequence. Each element's nodes are
        put into the order of the scheme's convention. `space_dim=2` drops a constant z,
        as kernels of the plane need.
        """
        if not hasattr(mesh, "cells"):
            raise TypeError(f"mesh must be what meshio.read returns, not {mesh!r}")
        blocks = _meshio.blocks(mesh, dim, scheme._convention)
        return cls(scheme, _meshio.nodes(mesh, space_dim), blocks)

    @classmethod
    def from_points(cls, scheme: Scheme, points: ArrayLike) -> "Mesh":
        """Collocation points, as [point, coordinate]. Each is an element and a node."""
        points = _arrays.floats("points", points, ("points", "space_dim"))
        return cls(scheme, points, {"point": np.arange(len(points))[:, None]})

    @classmethod
    def from_map(
        cls,
        scheme: Scheme,
        cells: Sequence[str],
        function: Callable[[int, Floats], ArrayLike],
        *,
        space_dim: int = 3,
    ) -> "Mesh":
        """Curves or surfaces of exact geometry, with one of `cells` for each element.

        `function(element, reference)` maps [point, coordinate] of the reference cell
        into space. It must be smooth on each element, and is called only here. The
        nodes are the vertices, numbered as in `connectivity`.
        """
        codes = np.array([cell_code(cell) for cell in cells], np.int32)

        def evaluate(element: int, count: int, reference: Any, x: Any) -> None:
            dim, _ = _cells.dim_and_vertex_count(codes[element])
            images = function(element, _arrays.points(reference, count, dim, count))
            images = _arrays.floats("the map's result", images, (count, space_dim))
            _arrays.view(x, (space_dim, count))[:] = images.T

        mesh = cls.__new__(cls)
        mesh._create(
            scheme,
            lib.pyraquad_mesh_new_mapped,
            space_dim,
            *(len(codes), pointer(codes)),
            *(callback("pyraquad_map", evaluate), ffi.NULL),
        )
        counts = np.array([_cells.dim_and_vertex_count(cell)[1] for cell in codes], np.int64)
        mesh._elements = Elements(mesh._handle.pointer, codes, counts, None)
        mesh._node_count = int(mesh.connectivity.max(initial=-1)) + 1
        return mesh

    def _create(self, scheme: Scheme, new: Any, space_dim: int, *arguments: Any) -> None:
        self._scheme, self._space_dim = scheme, space_dim
        owner = scheme._handle
        self._handle = Handle("mesh", new, owner.pointer, space_dim, *arguments, needs=owner)

    def __len__(self) -> int:
        """The number of elements."""
        return len(self._elements.connectivity)

    @property
    def connectivity(self) -> Integers:
        """[element, node], in the order of the scheme's convention and padded with -1.

        A quadrilateral in which two neighbouring nodes coincide has become a triangle.
        """
        return self._elements.connectivity

    def pairs(
        self,
        other: "Mesh | None" = None,
        *,
        reach: float = 0.0,
        elements: range | None = None,
    ) -> Integers:
        """[pair, 2]: an element of this mesh and one of `other`, by default the same.

        They are those within `reach` times the larger of their two diameters, in
        ascending order. A reach of 0 gives those that touch. `elements` restricts the
        first to a range, as the share of a thread.
        """
        other = self._or(other)
        elements = range(len(self)) if elements is None else elements
        if not isinstance(elements, range) or elements.step != 1 or elements.start < 0:
            raise ValueError(
                f"elements is {elements!r}, and must be a range of element numbers in steps of 1"
            )
        with self._scheme._workspaces.borrow() as workspace:
            lent = get(
                "pairs",
                lib.pyraquad_mesh_pairs_get,
                workspace,
                *(self._handle.pointer, elements.start, len(elements)),
                *(other._handle.pointer, reach),
            )
            sides = [_arrays.view(s, (lent.count,), np.int64) for s in (lent.x, lent.y)]
            return np.stack(sides, axis=1)

    def matrices(
        self,
        operator: Operator,
        pairs: ArrayLike,
        other: "Mesh | None" = None,
        *,
        degree: int | tuple[int, int] = 0,
        nan_on_failure: bool = False,
    ) -> NDArray[Any]:
        """[pair, component, i, j]: the integrals of phi_i(x) psi_j(y) k(x, y).

        x is on this mesh, and y on `other`. The bases are Lagrange's, of one `degree`
        or of one for each side, in the node order of the scheme's convention. Where
        cells are mixed, the smaller matrices are padded with zeros.

        A pair that fails, as a divergent one does, raises an `Error` that names it.
        With `nan_on_failure` it gets NaN instead, and the others are still done.
        """
        other, (degree_x, degree_y) = self._or(other), _degrees(degree)
        if not isinstance(operator, Operator):
            raise TypeError(f"operator must be one such as laplace(), not {operator!r}")
        x, y = _pairs(pairs).T.copy()
        listed = ffi.new("pyraquad_pairs *", [len(x), pointer(x), pointer(y)])
        arguments = (
            operator._handle.pointer,
            *(self._handle.pointer, degree_x),
            *(other._handle.pointer, degree_y),
            listed,
        )
        offsets = np.zeros(len(x) + 1, np.int64)
        check(lib.pyraquad_mesh_matrices_size(*arguments, ffi.NULL, pointer(offsets)))
        packed = np.zeros(offsets[-1])
        statuses = np.zeros(len(x), np.int32) if nan_on_failure else None
        with self._scheme._workspaces.borrow() as workspace:
            status = lib.pyraquad_mesh_matrices_get(
                workspace, *arguments, pointer(packed), pointer(statuses)
            )
        if statuses is None or _has_ended(status, statuses, packed[offsets[:-1]]):
            check(status)

        order = operator._components(self._space_dim)
        values = packed.view(np.complex128) if operator._is_complex else packed
        sizes_x = self._elements.basis_sizes(self._scheme._handle.pointer, degree_x)
        sizes_y = other._elements.basis_sizes(self._scheme._handle.pointer, degree_y)
        shape = (len(x), len(order), sizes_x.max(initial=0), sizes_y.max(initial=0))
        if values.size == np.prod(shape):
            local = values.reshape(shape)
        else:
            local = np.zeros(shape, values.dtype)
            in_x = np.arange(shape[2]) < sizes_x[self._elements.cell_of[x], None]
            in_y = np.arange(shape[3]) < sizes_y[other._elements.cell_of[y], None]
            is_entry = in_x[:, None, :, None] & in_y[:, None, None, :]
            local[np.broadcast_to(is_entry, shape)] = values
        return local if order == sorted(order) else local[:, order]

    def sparse(
        self,
        operator: Operator,
        pairs: ArrayLike,
        other: "Mesh | None" = None,
        *,
        degree: int | tuple[int, int] = 0,
        nan_on_failure: bool = False,
    ) -> "list[csr_array[Any]]":
        """The `matrices`, summed into one SciPy sparse matrix for each component.

        At degree 0 the unknowns are the elements. Otherwise they are the nodes as
        given, so the degree must be 1 or that of the geometry.
        """
        from scipy.sparse import coo_array  # It is slow to import.

        other, (degree_x, degree_y) = self._or(other), _degrees(degree)
        of_x = self._elements.unknowns(self._scheme._handle.pointer, degree_x)
        of_y = other._elements.unknowns(self._scheme._handle.pointer, degree_y)
        height = self._node_count if degree_x else len(self)
        width = other._node_count if degree_y else len(other)
        pairs = _pairs(pairs)
        local = self.matrices(operator, pairs, other, degree=degree, nan_on_failure=nan_on_failure)
        rows, columns = np.broadcast_arrays(of_x[pairs[:, 0], :, None], of_y[pairs[:, 1], None, :])
        is_entry = (rows >= 0) & (columns >= 0)
        places = rows[is_entry], columns[is_entry]
        return [
            coo_array((component[is_entry], places), shape=(height, width)).tocsr()
            for component in local.swapaxes(0, 1)
        ]

    def points(self, x: int, y: int, other: "Mesh | None" = None) -> Points:
        """As `Scheme.points`, for element `x` and element `y` of `other`, with normals."""
        other = self._or(other)
        with self._scheme._workspaces.borrow() as workspace:
            pair = self._handle.pointer, x, other._handle.pointer, y
            return copy_points(get("points", lib.pyraquad_mesh_points_get, workspace, *pair))

    def _or(self, other: "Mesh | None") -> "Mesh":
        if not isinstance(other, Mesh | None):
            raise TypeError(f"other must be a Mesh, not {other!r}")
        return self if other is None else other


def _pairs(pairs: ArrayLike) -> Integers:
    if np.size(pairs) == 0:
        return np.empty((0, 2), np.int64)
    return _arrays.integers("pairs", pairs, ("pairs", 2))


def _degrees(degree: int | tuple[int, int]) -> list[int]:
    both = [degree, degree] if np.ndim(degree) == 0 else degree
    return list(map(int, _arrays.integers("degree", both, (2,))))


def _has_ended(status: int, statuses: NDArray[np.int32], firsts: Floats) -> bool:
    """Whether the whole call failed. A pair that fails by itself has NaN to show for it."""
    if status in (Status.KERNEL_FAILED, Status.OUT_OF_MEMORY) or len(statuses) == 0:
        return True
    return not np.isnan(firsts[statuses != 0]).all()
