"""Prints the Lagrange nodes of Basix, VTK and Gmsh, as each package orders them.

    pip install fenics-basix vtk gmsh
    python scripts/node_orders.py > tests/data/node_orders.jsonl

Each line is one package's cell of one degree. Coordinate c of node i, on that package's
reference cell and times the degree, is nodes[i * dim + c].
"""

# The checks run without the three packages, and Gmsh has no types.
# mypy: disable-error-code="import-not-found, import-untyped"

import argparse
import json
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any, NamedTuple

import basix
import gmsh
from vtkmodules import vtkCommonDataModel

Nodes = list[list[float]]


class Cell(NamedTuple):
    """A cell's dimension, and its name in each package."""

    dim: int
    basix: str
    vtk: str
    gmsh: str


CELLS = [
    Cell(1, "interval", "vtkLagrangeCurve", "Line"),
    Cell(2, "triangle", "vtkLagrangeTriangle", "Triangle"),
    Cell(2, "quadrilateral", "vtkLagrangeQuadrilateral", "Quadrangle"),
    Cell(3, "tetrahedron", "vtkLagrangeTetra", "Tetrahedron"),
    Cell(3, "hexahedron", "vtkLagrangeHexahedron", "Hexahedron"),
    Cell(3, "prism", "vtkLagrangeWedge", "Prism"),
]


def rows(values: Iterable[float], width: int) -> Nodes:
    flat = list(values)
    return [flat[at : at + width] for at in range(0, len(flat), width)]


def basix_nodes(cell: Cell, degree: int) -> Nodes:
    element = basix.create_element(
        basix.ElementFamily.P,
        basix.CellType[cell.basix],
        degree,
        basix.LagrangeVariant.equispaced,
    )
    points: Any = element.points
    return rows(points.flat, cell.dim)


def vtk_nodes(cell: Cell, degree: int) -> Nodes:
    # A VTK cell takes its degree from its number of points.
    count = len(basix_nodes(cell, degree))
    element = getattr(vtkCommonDataModel, cell.vtk)()
    element.GetPointIds().SetNumberOfIds(count)
    element.GetPoints().SetNumberOfPoints(count)
    if hasattr(element, "SetUniformOrderFromNumPoints"):
        element.SetUniformOrderFromNumPoints(count)
    element.Initialize()
    return rows(element.GetParametricCoords(), 3)


def gmsh_nodes(cell: Cell, degree: int) -> Nodes:
    """Raises the order of a mesh that is just the reference cell.

    getElementProperties would be shorter, but fails on prisms from degree 3 on.
    Empty where Gmsh has no such element.
    """
    mesh = gmsh.model.mesh
    if degree > 9 and cell.basix in ("hexahedron", "prism"):
        return []
    linear = mesh.getElementType(cell.gmsh, 1)
    vertices = rows(mesh.getElementProperties(linear)[4], cell.dim)
    coordinates = [x for vertex in vertices for x in [*vertex, 0, 0][:3]]
    tags = list(range(1, len(vertices) + 1))
    gmsh.clear()
    entity = gmsh.model.addDiscreteEntity(cell.dim)
    mesh.addNodes(cell.dim, entity, tags, coordinates)
    mesh.addElementsByType(entity, linear, [1], tags)
    mesh.setOrder(degree)
    return [list(mesh.getNode(tag)[0]) for tag in mesh.getElements(cell.dim)[2][0]]


def whole(value: float) -> int:
    if abs(value - round(value)) > 1e-6:
        raise ValueError(f"a node is not equispaced: {value} is not a whole number")
    return round(value)


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints the packages' node orders.")
    parser.add_argument("--max-degree", type=int, default=5)
    degrees = range(2, parser.parse_args().max_degree + 1)
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    packages = {"fenics-basix": basix_nodes, "vtk": vtk_nodes, "gmsh": gmsh_nodes}
    for package, nodes_of in packages.items():
        for cell in CELLS:
            for degree in degrees:
                nodes = [node[: cell.dim] for node in nodes_of(cell, degree)]
                line = {
                    "package": package,
                    "version": version(package),
                    "cell": cell.basix,
                    "degree": degree,
                    "nodes": [whole(x * degree) for node in nodes for x in node],
                }
                if nodes:
                    print(json.dumps(line, separators=(",", ":")))
    gmsh.finalize()


if __name__ == "__main__":
    main()
