"""Compares the singular assembly of bempp-cl with its replacement, in error and CPU time.

The time is the least of three for the whole sparse matrix, after a first run that
compiles. The error is relative in the Frobenius norm, on the rows of a sample of the
elements. Its reference is bempp-cl itself, at a high order.
"""

# The checks run without bempp-cl, and neither it nor meshio has types.
# mypy: disable-error-code="import-not-found, import-untyped"

import argparse
import time
import timeit
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

import bempp_cl.api as bempp
import bempp_replacement
import meshio
import numpy as np
from bempp_cl.api.operators.boundary import laplace, maxwell
from scipy.sparse.linalg import norm

DEFAULT_ORDER = 4
SAMPLE_SIZE = 16
# The degree and further arguments of each space.
SPACES: dict[str, tuple[int, dict[str, bool]]] = {
    "DP": (0, {}),
    "P": (1, {"include_boundary_dofs": True}),
    "RWG": (0, {"include_boundary_dofs": True}),
    "SNC": (0, {"include_boundary_dofs": True}),
}


def operators(wavenumber: float) -> dict[str, tuple[Callable[..., Any], str, str]]:
    """Each with its test and its trial space."""
    return {
        "single layer": (laplace.single_layer, "DP", "DP"),
        "double layer": (laplace.double_layer, "DP", "P"),
        "adjoint double layer": (laplace.adjoint_double_layer, "P", "DP"),
        "hypersingular": (laplace.hypersingular, "P", "P"),
        "electric field": (partial(maxwell.electric_field, wavenumber=wavenumber), "SNC", "RWG"),
        "magnetic field": (partial(maxwell.magnetic_field, wavenumber=wavenumber), "SNC", "RWG"),
    }


def space(grid: Any, kind: str, elements: Any = None) -> Any:
    degree, options = SPACES[kind]
    return bempp.function_space(grid, kind, degree, support_elements=elements, **options)


def singular_part(operator: Callable[..., Any], test: Any, trial: Any, order: int) -> Any:
    bempp.GLOBAL_PARAMETERS.quadrature.singular = order
    return operator(trial, trial, test, assembler="only_singular_part").weak_form().to_sparse()


def compare(
    operator: Callable[..., Any], grid: Any, kinds: list[str], options: argparse.Namespace
) -> list[str]:
    sample = np.unique(np.linspace(0, grid.number_of_elements - 1, SAMPLE_SIZE, dtype=np.uint32))
    test, trial, few = space(grid, kinds[0]), space(grid, kinds[1]), space(grid, kinds[0], sample)
    reference = singular_part(operator, few, trial, options.reference_order)
    methods: list[AbstractContextManager[None]] = [nullcontext()]
    methods += map(bempp_replacement.tolerance, options.tolerances)
    cells = []
    for method in methods:
        with method:
            error = norm(singular_part(operator, few, trial, DEFAULT_ORDER) - reference)
            whole = partial(singular_part, operator, test, trial, DEFAULT_ORDER)
            seconds = min(timeit.repeat(whole, timer=time.process_time, number=1, repeat=3))
        cells.append(f"{error / norm(reference):.1e}, {1000 * seconds:.0f} ms")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mesh", help="a file of triangles (default: a sphere of 8,192)")
    parser.add_argument("--device", choices=["opencl", "numba"], help="default: bempp-cl's")
    parser.add_argument("--tolerances", type=float, nargs="+", default=[1e-3, 1e-6])
    parser.add_argument("--reference-order", type=int, default=16, help="even (default: 16)")
    options = parser.parse_args()

    if options.mesh:
        read = meshio.read(options.mesh)
        grid = bempp.Grid(read.points.T, read.cells_dict["triangle"].T)
    else:
        grid = bempp.shapes.regular_sphere(5)
    bempp.DEFAULT_DEVICE_INTERFACE = options.device or bempp.DEFAULT_DEVICE_INTERFACE
    # Ten mean edges to a wavelength.
    edges = np.diff(grid.vertices[:, grid.edges], axis=1)
    wavenumber = 2 * np.pi / (10 * np.linalg.norm(edges, axis=0).mean())

    print(f"{grid.number_of_elements} triangles, wavenumber {wavenumber:.3g}: error, CPU time")
    titles = [f"bempp-cl, {bempp.DEFAULT_DEVICE_INTERFACE}"]
    titles += [f"pyraquad, {tolerance:.0e}" for tolerance in options.tolerances]
    print(*(f"{cell:22}" for cell in ["", *titles]))
    for name, (operator, *kinds) in operators(wavenumber).items():
        row = [name, *compare(operator, grid, kinds, options)]
        print(*(f"{cell:22}" for cell in row), flush=True)


if __name__ == "__main__":
    main()
