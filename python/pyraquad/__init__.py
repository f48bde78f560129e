"""Quadrature for singular integrals over pairs of elements.

A `Scheme` holds the options. It gives rules on reference cells and points on physical
ones. A `Mesh` finds its near pairs, and gives the matrices of an `Operator` on them.

Every array that comes out is the caller's own, and has its points or pairs on the first
axis. Threads may share every object, and the library runs without the GIL.
"""

from ._custom import Batch, Component, custom
from ._domains import Element, Polytope
from ._errors import Error, Status
from ._library import version as _version
from ._mesh import Mesh
from ._operators import Operator, helmholtz, laplace, riesz
from ._points import Points, Rule
from ._scheme import Scheme

__version__ = _version()

__all__ = [
    "Batch",
    "Component",
    "Element",
    "Error",
    "Mesh",
    "Operator",
    "Points",
    "Polytope",
    "Rule",
    "Scheme",
    "Status",
    "custom",
    "helmholtz",
    "laplace",
    "riesz",
]
