"""Kernels that are written with NumPy."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Floats, Integers
from ._library import Handle, callback
from ._names import INPUTS, NORMALS, SCALARS, Input, code, singularity_code
from ._native import ffi, lib
from ._operators import Operator


@dataclass(frozen=True)
class Component:
    """How one component of a kernel behaves where x = y.

    It is r**-alpha, or with `singularity="log"` a logarithm, times a smooth function of
    r and the direction. `homogeneous` promises that this does not depend on r, which
    saves most of the points. `normal_factor` promises a factor (x - y) . n.
    """

    alpha: float | None = None
    _: KW_ONLY
    singularity: Literal["power", "log"] = "power"
    homogeneous: bool = False
    normal_factor: Literal["normal_x", "normal_y"] | None = None


class Batch:
    """Points of one or more pairs, as [point, coordinate], at which a kernel is wanted.

    It has `diff`, and of the others only what the operator's `inputs` ask for.
    """

    diff: Floats
    """x - y, free of cancellation."""
    x: Floats
    y: Floats
    normal_x: Floats
    normal_y: Floats
    element_x: Integers
    """[point]: the number of its element."""
    element_y: Integers

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in Batch.__annotations__:
                raise AttributeError(f"a Batch has no attribute {name!r}")
            word = {"x": "positions", "y": "positions"}.get(name, name)
            word = "elements" if name.startswith("element") else word
            raise AttributeError(f"for {name}, add {word!r} to the operator's inputs")


Kernel = Callable[[Batch], ArrayLike]


class _Custom(Operator):
    def __init__(self, kernel: Kernel, declaration: Any) -> None:
        self._count = declaration.component_count
        self._is_complex = declaration.scalar == SCALARS["complex"]
        self._callback = callback("pyraquad_batch_kernel", partial(_evaluate, kernel, self._count))
        declaration.kernel = self._callback
        self._handle = Handle("operator", lib.pyraquad_operator_new_custom, declaration)

    def _components(self, space_dim: int) -> list[int]:
        return list(range(self._count))


def custom(
    kernel: Kernel,
    components: Component | Sequence[Component],
    *,
    scalar: Literal["real", "complex"] = "real",
    inputs: Collection[Input] = (),
    wavenumber: float = 0.0,
    decay: float = 0.0,
    position_degree: int = 0,
) -> Operator:
    """Your own kernel. At its first use on a mesh it is checked against `components`.

    `kernel` gets a `Batch`, and returns an array [point] or [point, component]; further
    axes are flattened. What it raises reaches the caller of the matrices.

    Its smooth factor varies as exp((i wavenumber - decay) r). With "positions" among
    the `inputs`, which takes several times as long, it also varies on an element like a
    polynomial of `position_degree`.
    """
    if not callable(kernel):
        raise TypeError(f"kernel must be a function, not {type(kernel).__name__}")
    if isinstance(inputs, str):
        raise TypeError(f"inputs must be a list of words, such as [{inputs!r}]")
    if isinstance(components, Component):
        components = [components]
    declared = ffi.new("pyraquad_component[]", list(map(_fields, components)))
    fields = {
        "size": ffi.sizeof("pyraquad_custom"),
        "component_count": len(declared),
        "components": declared,
        "scalar": code("scalar", scalar, SCALARS),
        "inputs": sum({code("an input", word, INPUTS) for word in inputs}),
        "wavenumber": wavenumber,
        "decay": decay,
        "position_degree": position_degree,
    }
    return _Custom(kernel, ffi.new("pyraquad_custom *", fields))


def _fields(component: Component) -> dict[str, float]:
    normal = component.normal_factor
    return {
        "singularity": singularity_code(component.singularity, component.alpha),
        "alpha": component.alpha or 0.0,
        "homogeneous": bool(component.homogeneous),
        "normal_factor": code("normal_factor", normal, NORMALS) if normal else 0,
    }


def _evaluate(kernel: Kernel, components: int, lent: Any) -> None:
    count, dim, stride = lent.count, lent.space_dim, lent.stride
    batch = Batch()
    batch.diff = _arrays.points(lent.z, count, dim, stride)
    for name in "x", "y", "normal_x", "normal_y":
        if array := getattr(lent, name):
            setattr(batch, name, _arrays.points(array, count, dim, stride))
    if lent.element_x:
        batch.element_x = _arrays.view(lent.element_x, (count,), np.int64).copy()
        batch.element_y = _arrays.view(lent.element_y, (count,), np.int64).copy()

    values = np.asarray(kernel(batch))
    if values.shape[:1] != (count,) or values.size != count * components:
        raise ValueError(
            f"the kernel must return the shape {(count, components)} for these points "
            f"and its components, not {values.shape}"
        )
    if values.dtype.kind not in ("fiuc" if lent.im else "fiu"):
        hint = ": pass scalar='complex'" if values.dtype.kind == "c" else ""
        raise TypeError(f"the kernel returned an array of {values.dtype}{hint}")
    values = values.reshape(count, components).T
    _arrays.view(lent.re, (components, stride))[:, :count] = values.real
    if lent.im:
        _arrays.view(lent.im, (components, stride))[:, :count] = values.imag
