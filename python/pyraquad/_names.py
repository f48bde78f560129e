"""The words that stand for the constants of the C header."""

from collections.abc import Mapping
from typing import Literal

from ._native import lib

Convention = Literal["basix", "vtk", "gmsh"]
Input = Literal["positions", "normal_x", "normal_y", "elements"]
Output = Literal["value", "normal_x", "normal_y", "gradient", "normal_xy", "hessian"]

CELLS = {
    "point": 0,
    "interval": 1,
    "triangle": 2,
    "quadrilateral": 3,
    "tetrahedron": 4,
    "hexahedron": 5,
    "prism": 6,
    "pyramid": 7,
}
HIGHER_CELLS = {f"simplex{dim}": lib.pyraquad_simplex(dim) for dim in (4, 5, 6)} | {
    "cube4": lib.pyraquad_cube(4)
}
CONTACTS = {"by_ids": 0, "by_geometry": 1}
CONVENTIONS = {"basix": 0, "vtk": 1, "gmsh": 2}
FAMILIES = {"laplace": 0, "helmholtz": 1, "riesz": 2}
NORMALS = {"normal_x": 2, "normal_y": 4}
INPUTS = NORMALS | {"positions": 256, "elements": 512}
OUTPUTS = {"value": 1} | NORMALS | {"gradient": 8, "normal_xy": 16, "hessian": 32}
SCALARS = {"real": 0, "complex": 1}
SINGULARITIES = {"whole_powers": 0, "power": 1, "log": 2}


def code(name: str, word: str, known: Mapping[str, int]) -> int:
    if word not in known:
        raise ValueError(f"{name} is {word!r}, and must be one of {', '.join(known)}")
    return known[word]


def cell_code(cell: str) -> int:
    return code("the cell", cell, CELLS | HIGHER_CELLS)


def singularity_code(singularity: str | None, alpha: float | None) -> int:
    """An alpha implies its power. C ignores one that stands beside another singularity."""
    if singularity is None:
        singularity = "whole_powers" if alpha is None else "power"
    found = code("singularity", singularity, SINGULARITIES)
    if (singularity == "power") != (alpha is not None):
        raise ValueError(
            f"alpha is {alpha} and singularity is {singularity!r}, "
            "but 'power' needs an alpha, and nothing else takes one"
        )
    return found
