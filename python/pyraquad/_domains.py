"""What `Scheme.points` integrates over."""

from numpy.typing import ArrayLike

from . import _arrays, _cells
from ._arrays import pointer
from ._library import Handle
from ._names import cell_code
from ._native import lib


class Element:
    """An affine or multilinear element. A curved one needs a `Mesh`.

    `cell` is "point", "interval", "triangle", "quadrilateral", "tetrahedron",
    "hexahedron", "prism", "pyramid", "simplex4" to "simplex6", or "cube4". `vertices`
    is [vertex, coordinate], in the order of the scheme's convention. Equal `ids` make
    the contact; a scheme with `contacts="by_geometry"` needs none.
    """

    def __init__(self, cell: str, vertices: ArrayLike, ids: ArrayLike | None = None) -> None:
        self._cell = cell_code(cell)
        _, count = _cells.dim_and_vertex_count(self._cell)
        self._vertices = _arrays.floats("vertices", vertices, (count, "space_dim"))
        self._ids = None if ids is None else _arrays.integers("ids", ids, (count,))


class Polytope:
    """The convex hull, of `dim` dimensions, of `vertices` in any order.

    Without `ids` it shares no vertex by id, even with itself. The vertices may be off
    their faces by `flatness`, a length; with 0 that is judged from their digits.
    """

    def __init__(
        self,
        dim: int,
        vertices: ArrayLike,
        ids: ArrayLike | None = None,
        *,
        flatness: float = 0.0,
    ) -> None:
        vertices = _arrays.floats("vertices", vertices, ("vertices", "space_dim"))
        count, self._space_dim = vertices.shape
        ids = None if ids is None else _arrays.integers("ids", ids, (count,))
        self._handle = Handle(
            "polytope",
            lib.pyraquad_polytope_new_dim,
            self._space_dim,
            dim,
            flatness,
            count,
            pointer(ids),
            pointer(vertices),
        )
