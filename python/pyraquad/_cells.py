"""What the library knows of a reference cell."""

from typing import Any

import numpy as np

from . import _arrays
from ._arrays import Floats
from ._library import check, get
from ._native import ffi, lib


def dim_and_vertex_count(cell: int) -> tuple[int, int]:
    dim, count = ffi.new("int32_t *"), ffi.new("size_t *")
    check(lib.pyraquad_cell_info(cell, dim, count))
    return dim[0], count[0]


def vertices(cell: int, convention: int) -> Floats:
    dim, count = dim_and_vertex_count(cell)
    found = np.empty((count, dim))
    check(lib.pyraquad_cell_vertices(cell, convention, _arrays.pointer(found)))
    return found


def lagrange_nodes(scheme: Any, cell: int, degree: int) -> Floats:
    """As [node, coordinate], in the order and coordinates of the scheme's convention."""
    basis = get("basis", lib.pyraquad_native_lagrange_basis_get, scheme, cell, degree)
    size, nodes = ffi.new("size_t *"), ffi.new("double **")
    check(lib.pyraquad_basis_info(basis, ffi.NULL, size, nodes))
    dim, _ = dim_and_vertex_count(cell)
    return _arrays.view(nodes[0], (size[0], dim)).copy()
