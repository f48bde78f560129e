"""The cells and nodes of a mesh's elements, and the numbers of their basis functions."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _cells
from ._arrays import Integers
from ._errors import Error
from ._library import check
from ._names import CELLS, cell_code
from ._native import ffi, lib

Blocks = Mapping[str, ArrayLike] | Iterable[tuple[str, ArrayLike]]
Codes = NDArray[np.int32]


def flatten(cells: Blocks) -> tuple[Codes, Integers, Integers]:
    """The cells, offsets and connectivity that the library takes."""
    given = list(cells.items() if isinstance(cells, Mapping) else cells)
    if not all(len(block) == 2 and isinstance(block[0], str) for block in given):
        raise TypeError("cells must name the cell, as in {'triangle': array}")
    blocks = [_arrays.integers(cell, data, ("elements", "nodes")) for cell, data in given]
    lengths = [len(block) for block in blocks]
    codes = np.array([cell_code(cell) for cell, _ in given], np.int32).repeat(lengths)
    counts = np.array([block.shape[1] for block in blocks], np.int64).repeat(lengths)
    nodes = np.concatenate([np.empty(0, np.int64), *(block.ravel() for block in blocks)])
    return codes, np.append(0, counts.cumsum()), nodes


class Elements:
    """As the library holds them, which is as they were given unless they collapsed."""

    def __init__(self, mesh: Any, codes: Codes, counts: Integers, nodes: Integers | None) -> None:
        """Without `nodes`, those of every element are asked of the library."""
        is_node = np.arange(counts.max(initial=0)) < counts[:, None]
        self.connectivity = np.full(is_node.shape, -1, np.int64)
        if nodes is None:
            unsure = np.arange(len(codes))
        else:
            self.connectivity[is_node] = nodes
            unsure = np.flatnonzero((codes == CELLS["quadrilateral"]) & (counts == 4))

        cell, count, lent = ffi.new("pyraquad_cell *"), ffi.new("size_t *"), ffi.new("int64_t **")
        for element in unsure.tolist():
            check(lib.pyraquad_mesh_element_get(mesh, element, cell, count, lent))
            codes[element] = cell[0]
            padding = [-1] * (is_node.shape[1] - count[0])
            self.connectivity[element] = ffi.unpack(lent[0], count[0]) + padding
        if nodes is None:
            # The library's numbers have gaps, where it has merged vertices.
            numbers = self.connectivity[is_node]
            self.connectivity[is_node] = np.unique(numbers, return_inverse=True)[1]
        self.connectivity.flags.writeable = False
        self.cells, self.cell_of = np.unique(codes, return_inverse=True)

    def basis_sizes(self, scheme: Any, degree: int) -> Integers:
        """For each of `cells`. One without such a basis has 0: no pair may use it."""
        sizes = np.zeros(len(self.cells), np.int64)
        for at, cell in enumerate(self.cells):
            with suppress(Error):
                sizes[at] = len(_cells.lagrange_nodes(scheme, cell, degree))
        return sizes

    def unknowns(self, scheme: Any, degree: int) -> Integers:
        """[element, function], padded with -1: the element at degree 0, and else the node."""
        if degree == 0:
            return np.arange(len(self.connectivity))[:, None]
        sizes = self.basis_sizes(scheme, degree)[self.cell_of]
        counts = (self.connectivity >= 0).sum(axis=1)
        is_wrong = (sizes != counts) & (sizes > 0) & (degree > 1)
        if is_wrong.any():
            element = is_wrong.argmax()
            raise ValueError(
                f"element {element} has {counts[element]} nodes for the {sizes[element]} "
                f"functions of degree {degree}: use matrices, and number them yourself"
            )
        nodes = self.connectivity[:, : sizes.max(initial=0)]
        return np.where(np.arange(nodes.shape[1]) < sizes[:, None], nodes, -1)
