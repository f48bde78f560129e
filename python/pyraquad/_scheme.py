"""Options, and the calls for one pair."""

from collections.abc import Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _cells
from ._arrays import pointer
from ._domains import Element, Polytope
from ._library import Handle, Workspaces, check, get
from ._names import CONTACTS, CONVENTIONS, Convention, cell_code, code, singularity_code
from ._native import ffi, lib
from ._points import Points, Rule, copy_points, copy_rule


class Scheme:
    """Fixed options, and the cache of their rules. See docs/choosing.md.

    The matrices of a `Mesh` need a `tolerance`; their operator knows the singularity.
    For rules and points, `alpha` declares r**-alpha, `singularity="log"` a logarithm,
    and the default every integrable whole power at once. With `finite_part`, an
    integral that diverges gives Hadamard's finite part, on a mesh too.

    With a `tolerance`, points take `basis_degree`, `wavenumber` and `decay` into
    account. Rules, and points without a tolerance, use degrees. `digits` chooses those
    for well-shaped curves and surfaces, from `basis_degree` and `wavenumber_width`, the
    wavenumber times the largest diameter of an element. Or give them yourself: a
    sequence has one for each dimension of the common face, from 0.

    `convention` sets the order of nodes and the reference cells. `memory_limit` is in
    bytes, and bounds the cache and the memory of each thread's call.
    """

    def __init__(
        self,
        *,
        tolerance: float | None = None,
        singularity: Literal["whole_powers", "power", "log"] | None = None,
        alpha: float | None = None,
        finite_part: bool = False,
        basis_degree: int = 0,
        wavenumber: float = 0.0,
        decay: float = 0.0,
        digits: float | None = None,
        wavenumber_width: float = 0.0,
        degree: int | None = None,
        radial_degree: int | Sequence[int] | None = None,
        apex_degree: int | Sequence[int] | None = None,
        angular_degree: int | Sequence[int] | None = None,
        regular_degree: int | None = None,
        convention: Convention = "basix",
        contacts: Literal["by_ids", "by_geometry"] = "by_ids",
        memory_limit: int | None = None,
    ) -> None:
        fields = {
            "tolerance": tolerance,
            "singularity": singularity_code(singularity, alpha),
            "alpha": alpha,
            "finite_part": bool(finite_part),
            "basis_degree": basis_degree,
            "wavenumber": wavenumber,
            "decay": decay,
            "convention": code("convention", convention, CONVENTIONS),
            "contacts": code("contacts", contacts, CONTACTS),
            "memory_limit": memory_limit,
        }
        degrees = {
            "degree": degree,
            "radial_degree": radial_degree,
            "apex_degree": apex_degree,
            "angular_degree": angular_degree,
            "regular_degree": regular_degree,
        }
        options = ffi.new("pyraquad_options *")
        check(lib.pyraquad_options_init(options, ffi.sizeof(options[0])))
        for name, value in (fields | degrees).items():
            if value is not None:
                _set(options, name, value)
        if digits is not None:
            if given := [name for name, value in degrees.items() if value is not None]:
                raise ValueError(f"digits chooses all degrees: leave out {given[0]}")
            check(lib.pyraquad_options_set_degrees(options, digits, basis_degree, wavenumber_width))
        elif wavenumber_width:
            raise ValueError("wavenumber_width needs digits; a tolerance takes wavenumber")
        self._convention = convention
        self._needs_ids = contacts == "by_ids"
        self._handle = Handle("scheme", lib.pyraquad_scheme_new, options)
        self._workspaces = Workspaces()

    def rule(self, cell_x: str, ids_x: ArrayLike, cell_y: str, ids_y: ArrayLike) -> Rule:
        """The rule on two reference cells, from the degrees. It ignores the tolerance.

        The cells are named as for an `Element`. The ids are the mesh's numbers of their
        vertices, and equal ones make the contact.
        """
        arguments = []
        for name, cell, ids in ("ids_x", cell_x, ids_x), ("ids_y", cell_y, ids_y):
            _, count = _cells.dim_and_vertex_count(cell_code(cell))
            arguments += [cell_code(cell), pointer(_arrays.integers(name, ids, (count,)))]
        return copy_rule(get("rule", lib.pyraquad_rule_get, self._handle.pointer, *arguments))

    @overload
    def points(self, x: Element, y: Element) -> Points: ...

    @overload
    def points(self, x: Polytope, y: Polytope) -> Points: ...

    def points(self, x: Element | Polytope, y: Element | Polytope) -> Points:
        """The points for two elements, or for two polytopes."""
        if isinstance(x, Polytope) and isinstance(y, Polytope):
            return self._points(
                lib.pyraquad_polytope_points_get, x._handle.pointer, y._handle.pointer
            )
        if not (isinstance(x, Element) and isinstance(y, Element)):
            raise TypeError("x and y must be two Elements or two Polytopes")
        dims = x._vertices.shape[1], y._vertices.shape[1]
        if dims[0] != dims[1]:
            raise ValueError(f"x has {dims[0]} coordinates, but y has {dims[1]}")
        if self._needs_ids and (x._ids is None or y._ids is None):
            raise ValueError("give the elements ids, or the scheme contacts='by_geometry'")
        return self._points(
            lib.pyraquad_points_get,
            dims[0],
            *(x._cell, pointer(x._ids), pointer(x._vertices)),
            *(y._cell, pointer(y._ids), pointer(y._vertices)),
        )

    def singular_points(self, polytope: Polytope, singular: ArrayLike) -> Points:
        """The points for one polytope and an integrand that is singular on a plane.

        `singular`, as [point, coordinate], spans the plane. One point may lie anywhere,
        several must be vertices, and none gives a plain rule. In the result `y` is the
        point of the plane that is nearest to `x`.
        """
        if not isinstance(polytope, Polytope):
            raise TypeError(f"polytope must be a Polytope, not {polytope!r}")
        shape = ("points", polytope._space_dim)
        given = _arrays.floats("singular", singular, shape) if np.size(singular) else None
        return self._points(
            lib.pyraquad_singular_points_get,
            polytope._handle.pointer,
            0 if given is None else len(given),
            pointer(given),
        )

    def _points(self, function: Any, *arguments: Any) -> Points:
        with self._workspaces.borrow() as workspace:
            return copy_points(get("points", function, self._handle.pointer, workspace, *arguments))


def _set(options: Any, name: str, value: Any) -> None:
    if np.ndim(value) == 1 and hasattr(options, f"contact_{name}"):
        degrees = getattr(options, f"contact_{name}")
        if len(value) > len(degrees):
            raise ValueError(f"{name} has {len(value)} degrees, of {len(degrees)} at most")
        degrees[0 : len(value)] = _arrays.integers(name, value, ("contacts",)).tolist()
        return
    try:
        setattr(options, name, value)
    except (TypeError, OverflowError) as error:
        raise type(error)(f"{name} is {value!r}: {error}") from None
