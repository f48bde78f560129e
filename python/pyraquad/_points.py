"""Rules and points, as the caller gets them."""

from dataclasses import dataclass
from typing import Any

from . import _arrays
from ._arrays import Floats


@dataclass(frozen=True, eq=False)
class Rule:
    """`w @ f(x, y)` is the integral of the whole integrand over two reference cells."""

    x: Floats
    """[point, coordinate], in the caller's own numbering of the vertices."""
    y: Floats
    w: Floats


@dataclass(frozen=True, eq=False)
class Points:
    """`w @ f(x, y)` is the integral of the whole integrand over two elements."""

    x: Floats
    """[point, coordinate], as all but `w` are."""
    y: Floats
    diff: Floats
    """x - y, free of cancellation: give this to the kernel."""
    w: Floats
    """With the Jacobians."""
    ref_x: Floats
    """On the reference cell, for the basis functions. On a polytope it is x."""
    ref_y: Floats
    normal_x: Floats | None
    """Only `Mesh.points` gives it, on a curve in the plane or a surface in space."""
    normal_y: Floats | None


def copy_rule(lent: Any) -> Rule:
    return Rule(
        x=_arrays.points(lent.x, lent.count, lent.dim_x, lent.stride),
        y=_arrays.points(lent.y, lent.count, lent.dim_y, lent.stride),
        w=_arrays.view(lent.w, (lent.count,)).copy(),
    )


def copy_points(lent: Any) -> Points:
    def copy(array: Any, dim: int = lent.space_dim) -> Floats:
        return _arrays.points(array, lent.count, dim, lent.stride)

    return Points(
        x=copy(lent.x),
        y=copy(lent.y),
        diff=copy(lent.diff),
        w=_arrays.view(lent.w, (lent.count,)).copy(),
        ref_x=copy(lent.ref_x, lent.dim_x),
        ref_y=copy(lent.ref_y, lent.dim_y),
        normal_x=copy(lent.normal_x) if lent.normal_x else None,
        normal_y=copy(lent.normal_y) if lent.normal_y else None,
    )
