"""Makes the small meshes that the tests and the benchmark read.

    pip install gmsh==4.15.2
    python scripts/gmsh_meshes.py tests/data/gmsh

Each file is a JSON object with the arrays of pyraquad's mesh call: space_dim, nodes,
cells, offsets and connectivity. Numbers count from 0, and nodes are in Gmsh's order.
"""

# The checks run without Gmsh, and it has no types.
# mypy: disable-error-code="import-not-found, import-untyped"

import argparse
import json
import math
from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from pathlib import Path

import gmsh

geo, occ, mesh = gmsh.model.geo, gmsh.model.occ, gmsh.model.mesh

# pyraquad's code for each of Gmsh's families of elements.
CELLS = {
    "Triangle": 2,
    "Quadrilateral": 3,
    "Tetrahedron": 4,
    "Hexahedron": 5,
    "Prism": 6,
    "Pyramid": 7,
}


def generate(dim: int, size: float, **options: float) -> None:
    geo.synchronize()
    occ.synchronize()
    for name, value in {"MeshSizeMin": size, "MeshSizeMax": size, **options}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    mesh.generate(dim)


def sphere(dim: int, size: float, **options: float) -> None:
    occ.addSphere(0, 0, 0, 1)
    generate(dim, size, **options)


def twisted_prisms() -> None:
    """A disk, extruded along a helix. A straight extrusion would be affine."""
    centre = geo.addPoint(0, 0, 0)
    rim = [geo.addPoint(x, y, 0) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]
    arcs = [geo.addCircleArc(rim[k - 1], centre, rim[k]) for k in range(4)]
    disk = geo.addPlaneSurface([geo.addCurveLoop(arcs)])
    origin, shift, axis = (0, 0, 0), (0, 0, 1.6), (0, 0, 1)
    geo.twist([(2, disk)], *origin, *shift, *axis, math.pi / 6, [4], recombine=True)
    generate(3, 0.42)


def pyramids() -> None:
    """Gmsh joins the quadrilaterals on a cylinder to its tetrahedra by pyramids."""
    occ.addCylinder(0, 0, 0, 0, 0, 1, 1)
    generate(3, 0.45, RecombineAll=1)


def boundary_layer(recombine: bool) -> None:
    """Six layers on a cap of the unit sphere. The first is 1:1000, the last 1:4."""
    size = 0.2
    occ.addSphere(0, 0, 0, 1, angle1=0.9)
    occ.synchronize()
    surfaces = gmsh.model.getEntities(2)
    flat = [s for s in surfaces if gmsh.model.getType(*s) == "Plane"]
    occ.remove(gmsh.model.getEntities(3) + flat)
    occ.synchronize()
    heights = list(accumulate(1e-3 * size * 3**layer for layer in range(6)))
    geo.extrudeBoundaryLayer(gmsh.model.getEntities(2), [1] * 6, heights, True)
    generate(3, size, RecombineAll=recombine)


MESHES: dict[str, Callable[[], None]] = {
    "quadrilaterals": lambda: sphere(2, 0.25, RecombineAll=1),
    "hexahedra": lambda: sphere(3, 0.9, SubdivisionAlgorithm=2),
    "prisms": twisted_prisms,
    "pyramids": pyramids,
    "layer_hexahedra": lambda: boundary_layer(recombine=True),
    "layer_prisms": lambda: boundary_layer(recombine=False),
    "quadratic_triangles": lambda: sphere(2, 0.45, ElementOrder=2),
    "quadratic_quadrilaterals": lambda: sphere(2, 0.45, ElementOrder=2, RecombineAll=1),
    "quadratic_tetrahedra": lambda: sphere(3, 0.6, ElementOrder=2),
}


def write(path: Path) -> None:
    """Writes the elements of the highest dimension, and prints what they are."""
    numbers: dict[int, int] = {}
    families: list[str] = []
    offsets = [0]
    connectivity: list[int] = []
    quality = 1.0
    dim = 3 if len(mesh.getElementTypes(3)) else 2
    for kind, tags, nodes in zip(*mesh.getElements(dim)):
        name, _, _, count, *_ = mesh.getElementProperties(kind)
        families += [name.split()[0]] * len(tags)
        offsets += [offsets[-1] + count * (k + 1) for k in range(len(tags))]
        connectivity += [numbers.setdefault(int(n), len(numbers)) for n in nodes]
        quality = min(quality, *mesh.getElementQualities(tags, "minSJ"))
    if quality <= 0:
        raise ValueError(f"{path.stem} has an element that is inside out")
    arrays = {
        "space_dim": 3,
        "nodes": [float(x) for tag in numbers for x in mesh.getNode(tag)[0]],
        "cells": [CELLS[family] for family in families],
        "offsets": offsets,
        "connectivity": connectivity,
    }
    path.write_text(json.dumps(arrays, separators=(",", ":")) + "\n")
    counts = dict(Counter(families))
    print(f"{path.stem}: {counts}, least scaled Jacobian {quality:.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Makes small meshes with Gmsh.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in MESHES.items():
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        make()
        write(folder / f"{name}.json")
        gmsh.finalize()


if __name__ == "__main__":
    main()
