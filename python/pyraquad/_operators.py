"""Operators, and the built-in ones."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import chain

from ._library import Handle
from ._names import FAMILIES, OUTPUTS, Output, code
from ._native import lib


class Operator(ABC):
    """A kernel with one or more components, each of which knows its singularity.

    `laplace`, `helmholtz`, `riesz` and `custom` make one.
    """

    _handle: Handle
    _is_complex: bool

    @abstractmethod
    def _components(self, space_dim: int) -> list[int]:
        """For each component in the caller's order, its place in the library's."""


class _BuiltIn(Operator):
    def __init__(self, family: str, parameters: list[float], outputs: Sequence[Output]) -> None:
        self._outputs = list(outputs) or ["value"]
        bits = {code("an output", output, OUTPUTS) for output in self._outputs}
        if len(bits) < len(self._outputs):
            raise ValueError(f"an output stands twice in {self._outputs}")
        self._is_complex = family == "helmholtz"
        self._handle = Handle(
            "operator", lib.pyraquad_operator_new, FAMILIES[family], parameters, sum(bits)
        )

    def _components(self, space_dim: int) -> list[int]:
        sizes = {"gradient": space_dim, "hessian": space_dim**2}
        places, start = {}, 0
        for output in sorted(self._outputs, key=OUTPUTS.__getitem__):
            places[output] = range(start, start + sizes.get(output, 1))
            start = places[output].stop
        return list(chain.from_iterable(places[output] for output in self._outputs))


def laplace(*outputs: Output) -> Operator:
    """G = 1 / (4 pi r) in three dimensions, and -log(r) / (2 pi) in two.

    The components come in the order of `outputs`, which are "value" by default:

    - "value": G, the single layer
    - "normal_x", "normal_y": dG/dn, the adjoint double layer and the double layer
    - "normal_xy": the derivative along both normals
    - "gradient", "hessian": in x, with space_dim and space_dim**2 components
    """
    return _BuiltIn("laplace", [], outputs)


def helmholtz(wavenumber: complex, *outputs: Output) -> Operator:
    """G = exp(ikr) / (4 pi r) in three dimensions. The outputs are those of `laplace`."""
    return _BuiltIn("helmholtz", [wavenumber.real, wavenumber.imag], outputs)


def riesz(alpha: float, *outputs: Output) -> Operator:
    """G = r**-alpha in any dimension. The outputs are those of `laplace`."""
    return _BuiltIn("riesz", [alpha], outputs)
