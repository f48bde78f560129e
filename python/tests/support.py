"""Data that several tests share."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pyraquad as pq

Array = NDArray[Any]

ROOT = Path(__file__).parents[2]
SPHERE = Path(__file__).with_name("sphere.msh")

SQUARE = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]])
# The integral of 1/r over the unit square with itself (OEIS A254140).
SQUARE_INTEGRAL = 2.9732095982473787

# An octahedron, with its normals outward.
NODES = np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]])
TRIANGLES = np.array(
    [[k, (k + 1) % 4, 4] for k in range(4)] + [[(k + 1) % 4, k, 5] for k in range(4)]
)


def octahedron(tolerance: float | None = 1e-8, **options: Any) -> pq.Mesh:
    return pq.Mesh(pq.Scheme(tolerance=tolerance, **options), NODES, {"triangle": TRIANGLES})


def all_pairs(x: pq.Mesh, y: pq.Mesh) -> Array:
    return np.indices((len(x), len(y))).reshape(2, -1).T


def norm(vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(vectors, axis=-1))


def records(name: str) -> list[dict[str, Any]]:
    lines = (ROOT / "tests" / "data" / name).read_text().splitlines()
    return [json.loads(line) for line in lines]


def reference(name: str) -> dict[str, Any]:
    """A pair with a known integral."""
    (case,) = (c for c in records("pairs.jsonl") + records("beyond.jsonl") if c["name"] == name)
    return case
