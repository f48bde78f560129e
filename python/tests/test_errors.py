"""Bad input gets an exception that names the cause."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from support import NODES, SQUARE, TRIANGLES, octahedron

import pyraquad as pq

# Without their types, so that wrong arguments pass the type checker.
api: Any = pq
scheme: Any = pq.Scheme()
mesh: Any = octahedron()
triangle = pq.Element("triangle", SQUARE[:3], [0, 1, 2])
polygon = pq.Polytope(2, SQUARE)
laplace = pq.laplace()

STATUSES: list[tuple[Callable[[], object], pq.Status, str]] = [
    (lambda: pq.Scheme(tolerance=-1), pq.Status.BAD_OPTION, "tolerance"),
    (lambda: pq.Scheme(digits=np.nan), pq.Status.BAD_ARGUMENT, "digits"),
    (lambda: pq.Scheme(alpha=2).points(triangle, triangle), pq.Status.DIVERGENT, "alpha"),
    (
        lambda: pq.Scheme(degree=40, memory_limit=10**6).points(triangle, triangle),
        pq.Status.MEMORY_LIMIT,
        "1000000",
    ),
    (lambda: scheme.rule("interval", [1, 1], "point", [1]), pq.Status.REPEATED_ID, "1"),
    (lambda: pq.Mesh(scheme, NODES, {"interval": [[0, 6]]}), pq.Status.BAD_ARGUMENT, "node 6"),
    (lambda: pq.Mesh(scheme, NODES, {"interval": [[0, 1, -1]]}), pq.Status.BAD_ARGUMENT, "node -1"),
    (lambda: pq.Mesh(scheme, NODES, {"prism": TRIANGLES}), pq.Status.BAD_ARGUMENT, "6 nodes"),
    (lambda: pq.Mesh.from_points(scheme, [[np.inf]]), pq.Status.NOT_FINITE, "inf"),
    (lambda: mesh.pairs(reach=-1), pq.Status.BAD_ARGUMENT, "reach"),
    (lambda: mesh.pairs(elements=range(9)), pq.Status.BAD_ARGUMENT, "up to 9"),
    (lambda: mesh.points(0, 8), pq.Status.BAD_ARGUMENT, "8"),
    (lambda: mesh.sparse(laplace, [[0, 0], [0, -1]]), pq.Status.BAD_ARGUMENT, "pair 1"),
    (lambda: mesh.sparse(laplace, [[0, 0]], degree=11), pq.Status.TOO_LARGE, "degree 11"),
    (lambda: mesh.sparse(laplace, [[0, 0]], degree=-1), pq.Status.BAD_ARGUMENT, "degree_x"),
    (lambda: pq.helmholtz(np.nan), pq.Status.BAD_ARGUMENT, "wavenumber"),
]

ARGUMENTS: list[tuple[Callable[[], object], type[Exception], str]] = [
    (lambda: api.Scheme(convention="ansys"), ValueError, "basix, vtk, gmsh"),
    (lambda: api.Scheme(singularity="log", alpha=1), ValueError, "nothing else takes one"),
    (lambda: api.Scheme(singularity="power"), ValueError, "needs an alpha"),
    (lambda: api.Scheme(digits=6, apex_degree=2), ValueError, "leave out apex_degree"),
    (lambda: api.Scheme(wavenumber_width=1), ValueError, "needs digits"),
    (lambda: api.Scheme(degree=2.5), TypeError, "degree is 2.5"),
    (lambda: api.Scheme(memory_limit=-1), OverflowError, "memory_limit is -1"),
    (lambda: api.Scheme(angular_degree=[1] * 8), ValueError, "7 at most"),
    (lambda: api.Element("quad", SQUARE), ValueError, "quadrilateral"),
    (lambda: api.Element("triangle", SQUARE), ValueError, r"\(3, space_dim\), not \(4, 3\)"),
    (lambda: api.Element("triangle", SQUARE[:3] * 1j), TypeError, "real numbers"),
    (lambda: api.Element("triangle", SQUARE[:3], [0, 1]), ValueError, "ids must have the shape"),
    (lambda: api.Polytope(2, SQUARE, [0, 1]), ValueError, "ids must have the shape"),
    (lambda: scheme.rule("point", [0], "triangle", [0, 1]), ValueError, "ids_y"),
    (lambda: scheme.points(triangle, polygon), TypeError, "two Elements or two Polytopes"),
    (lambda: scheme.points(triangle, pq.Element("point", [[0, 0]], [5])), ValueError, "y has 2"),
    (lambda: scheme.points(triangle, pq.Element("point", [[0, 0, 1]])), ValueError, "by_geometry"),
    (lambda: scheme.singular_points(polygon, [[0, 0]]), ValueError, r"\(points, 3\)"),
    (lambda: scheme.singular_points(triangle, []), TypeError, "must be a Polytope"),
    (lambda: api.Mesh(scheme, NODES, TRIANGLES), TypeError, "must name the cell"),
    (lambda: api.Mesh(scheme, NODES, TRIANGLES.tolist()), TypeError, "must name the cell"),
    (lambda: api.Mesh(scheme, NODES, {"triangle": TRIANGLES + 0.5}), TypeError, "integers"),
    (lambda: api.Mesh(scheme, NODES.ravel(), {}), ValueError, "nodes must have the shape"),
    (lambda: api.Mesh.from_map(scheme, ["triangle"], lambda _, u: u), ValueError, "map's result"),
    (
        lambda: api.Mesh.from_map(scheme, ["triangle"], lambda e, _: 1 / e),
        ZeroDivisionError,
        "zero",
    ),
    (lambda: api.Mesh.from_meshio(scheme, "a.msh"), TypeError, "what meshio.read returns"),
    (lambda: mesh.pairs(0.5), TypeError, "other must be a Mesh"),
    (lambda: mesh.pairs(elements=range(0, 8, 2)), ValueError, "steps of 1"),
    (lambda: mesh.matrices(laplace, mesh.pairs().T), ValueError, r"\(pairs, 2\)"),
    (lambda: mesh.matrices(laplace, [[0, 0]], degree=1.5), TypeError, "degree"),
    (lambda: mesh.matrices(pq.laplace, [[0, 0]]), TypeError, r"such as laplace\(\)"),
    (lambda: api.laplace("double_layer"), ValueError, "normal_y"),
    (lambda: api.laplace("value", "value"), ValueError, "twice"),
    (lambda: api.custom(None, pq.Component(1)), TypeError, "must be a function"),
    (lambda: api.custom(abs, pq.Component()), ValueError, "needs an alpha"),
    (lambda: api.custom(abs, pq.Component(1), inputs="normal_x"), TypeError, "list of words"),
]


@pytest.mark.parametrize(("call", "status", "message"), STATUSES)
def test_statuses(call: Callable[[], object], status: pq.Status, message: str) -> None:
    with pytest.raises(pq.Error, match=message) as caught:
        call()
    assert caught.value.status is status


@pytest.mark.parametrize(("call", "exception", "message"), ARGUMENTS)
def test_arguments(call: Callable[[], object], exception: type[Exception], message: str) -> None:
    with pytest.raises(exception, match=message):
        call()


def test_an_error_can_leave_a_worker_process() -> None:
    error = pickle.loads(pickle.dumps(pq.Error(pq.Status.OVERLAP, "the cause")))
    assert error.status is pq.Status.OVERLAP and str(error) == "OVERLAP: the cause"


def test_layouts_and_types_of_arrays() -> None:
    cells = {"triangle": np.asfortranarray(TRIANGLES).astype(">u2")}
    nodes = np.repeat(NODES, 2, axis=1).astype(np.float32)[:, ::2]
    other = pq.Mesh(pq.Scheme(tolerance=1e-8), nodes, cells)
    pairs = mesh.pairs()
    found = other.matrices(laplace, pairs.astype(np.uint32)[::-1])
    assert np.array_equal(found[::-1], mesh.matrices(laplace, pairs))
