"""Meshes from files."""

import math
from pathlib import Path
from typing import Any

import meshio  # type: ignore[import-untyped]
import numpy as np
import pytest
from support import NODES, SPHERE, SQUARE, TRIANGLES, Array, all_pairs, records

import pyraquad as pq

SCHEME = pq.Scheme(tolerance=1e-6)

# The nodes that Gmsh, VTK and Basix themselves list, each on its own reference cell.
ORDERS = {(r["package"], r["cell"], r["degree"]): r["nodes"] for r in records("node_orders.jsonl")}
PACKAGES = {"basix": "fenics-basix", "vtk": "vtk", "gmsh": "gmsh"}
DIMS = {"interval": 1, "triangle": 2, "quadrilateral": 2}

# Cell, degree, number of nodes, and the element's type in an MSH file and in a VTK file.
TYPES = [
    ("interval", 2, 3, 8, 21),
    ("interval", 3, 4, 26, 68),
    ("triangle", 2, 6, 9, 22),
    ("triangle", 4, 15, 23, 69),
    ("quadrilateral", 2, 4, 3, 9),
    ("quadrilateral", 2, 8, 16, 23),
    ("quadrilateral", 2, 9, 10, 28),
    ("quadrilateral", 3, 16, 36, 70),
    ("quadrilateral", 5, 36, 38, 70),
    ("tetrahedron", 2, 10, 11, 24),
    ("tetrahedron", 4, 35, 30, 71),
    ("hexahedron", 2, 8, 5, 12),
    ("hexahedron", 2, 20, 17, 25),
    ("hexahedron", 2, 27, 12, 29),
    ("hexahedron", 3, 64, 92, 72),
    ("prism", 2, 18, 13, 32),
    ("prism", 3, 40, 90, 73),
]


def nodes_of(convention: str, cell: str, degree: int, count: int) -> Array:
    dim = DIMS.get(cell, 3)
    steps = np.reshape(ORDERS[PACKAGES[convention], cell, degree], (-1, dim))[:count]
    return np.pad((steps - steps.min(axis=0)) / np.ptp(steps, axis=0), [(0, 0), (0, 3 - dim)])


def write_element(folder: Path, package: str, nodes: Array, kind: int) -> Path:
    """By hand, since meshio's writers would undo a mistake of its readers."""
    count, rows = len(nodes), [" ".join(map(str, node)) for node in nodes]
    if package == "gmsh":
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", f"{count}"]
        lines += [f"{n + 1} {row}" for n, row in enumerate(rows)]
        numbers = " ".join(str(n + 1) for n in range(count))
        lines += ["$EndNodes", "$Elements", "1", f"1 {kind} 2 1 1 {numbers}", "$EndElements"]
    else:
        lines = ["# vtk DataFile Version 5.1", "", "ASCII", "DATASET UNSTRUCTURED_GRID"]
        lines += [f"POINTS {count} double", *rows, f"CELLS 2 {count}"]
        lines += ["OFFSETS vtktypeint64", f"0 {count}", "CONNECTIVITY vtktypeint64"]
        lines += [" ".join(map(str, range(count))), "CELL_TYPES 1", f"{kind}"]
    path = folder / ("element.msh" if package == "gmsh" else "element.vtk")
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize(("cell", "degree", "count", "msh", "vtk"), TYPES)
@pytest.mark.parametrize("package", ["gmsh", "vtk"])
def test_node_orders(
    tmp_path: Path, package: str, cell: str, degree: int, count: int, msh: int, vtk: int
) -> None:
    nodes = nodes_of(package, cell, degree, count)
    read = meshio.read(write_element(tmp_path, package, nodes, msh if package == "gmsh" else vtk))
    convention: Any
    for convention in PACKAGES:
        mesh = pq.Mesh.from_meshio(pq.Scheme(convention=convention), read)
        expected = nodes_of(convention, cell, degree, count)
        assert np.array_equal(nodes[mesh.connectivity[0]], expected), convention


def test_a_pyramid() -> None:
    nodes = np.vstack([SQUARE, [0.5, 0.5, 1]])
    mesh = pq.Mesh.from_meshio(SCHEME, meshio.Mesh(nodes, {"pyramid": [[0, 1, 3, 2, 4]]}))
    assert mesh.connectivity.tolist() == [[0, 1, 2, 3, 4]]


def test_a_sphere_from_gmsh() -> None:
    read = meshio.read(SPHERE)
    counts = {kind: len(data) for kind, data in read.cells_dict.items()}
    assert counts.keys() == {"vertex", "line3", "triangle6", "quad9"}
    assert len(pq.Mesh.from_meshio(SCHEME, read, dim=0)) == counts["vertex"]
    assert len(pq.Mesh.from_meshio(SCHEME, read, dim=1)) == counts["line3"]
    sphere = pq.Mesh.from_meshio(SCHEME, read)
    assert len(sphere) == counts["triangle6"] + counts["quad9"]

    # Gauss's identity inside, at a node and outside. The facets meet at small angles.
    points = pq.Mesh.from_points(SCHEME, [[0.1, 0.2, 0.3], [0, 0, 1.0], [0, 1.01, 0]])
    single, double = points.sparse(
        pq.laplace("value", "normal_y"), all_pairs(points, sphere), sphere, degree=2
    )
    assert single.shape == (3, len(read.points))
    assert double.sum(axis=1)[[0, 2]] == pytest.approx([-1, 0], abs=1e-5)
    assert double.sum(axis=1)[1] == pytest.approx(-0.5, abs=1e-2)
    assert single.sum(axis=1) == pytest.approx([1, 1, 1 / 1.01], rel=2e-3)


def test_a_curve_in_the_plane() -> None:
    read = meshio.Mesh([[0, 0, 5], [1, 0, 5]], {"line": [[0, 1]]})
    mesh = pq.Mesh.from_meshio(SCHEME, read, space_dim=2)
    assert mesh.matrices(pq.laplace(), [[0, 0]]).item() == pytest.approx(1.5 / math.tau, rel=1e-6)


def test_colours_are_not_coordinates(tmp_path: Path) -> None:
    path = tmp_path / "coloured.obj"
    path.write_text("v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0 0 0 1\nf 1 2 3\n")
    mesh = pq.Mesh.from_meshio(SCHEME, meshio.read(path))
    assert mesh.matrices(pq.riesz(0), [[0, 0]]).item() == pytest.approx(0.5**2)


def test_polygons_that_are_cells() -> None:
    read = meshio.Mesh(SQUARE, [("polygon", [[0, 1, 3, 2]]), ("polygon", [[0, 1, 2]])])
    assert pq.Mesh.from_meshio(SCHEME, read).connectivity.tolist() == [[0, 1, 2, 3], [0, 1, 2, -1]]


def test_an_element_of_two_physical_groups() -> None:
    cells = [("triangle", TRIANGLES), ("triangle", TRIANGLES[:1])]
    read = meshio.Mesh(NODES, cells, cell_data={"gmsh:physical": [[1] * 8, [2]]})
    with pytest.raises(ValueError, match=r"nodes \[0, 1, 4\] is listed 2 times.*MSH 4"):
        pq.Mesh.from_meshio(SCHEME, read)


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ({}, {}, "has no cells"),
        ({"triangle": TRIANGLES}, {"dim": 3}, r"no cells of dimension 3, only of \[2\]"),
        ({"triangle": TRIANGLES}, {"space_dim": 2}, "differ in their other coordinates"),
        ({"triangle": TRIANGLES}, {"space_dim": 4}, "have 3 coordinates"),
        ({"polygon": [range(5)]}, {}, "'polygon' of 5 nodes"),
        ({"pyramid14": [range(14)]}, {}, "no pyramid of 14 nodes"),
    ],
)
def test_refusals(cells: dict[str, Any], options: dict[str, int], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        pq.Mesh.from_meshio(SCHEME, meshio.Mesh(NODES, cells), **options)
