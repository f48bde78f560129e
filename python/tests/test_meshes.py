"""The calls on a mesh, against known integrals and identities."""

from typing import Any

import numpy as np
import pytest
from support import (
    NODES,
    SQUARE,
    SQUARE_INTEGRAL,
    TRIANGLES,
    Array,
    all_pairs,
    norm,
    octahedron,
    reference,
)

import pyraquad as pq

SCHEME = pq.Scheme(tolerance=1e-8)


def test_pairs_are_those_with_a_common_node() -> None:
    mesh = octahedron()
    expected = [[x, y] for x, y in all_pairs(mesh, mesh) if set(TRIANGLES[x]) & set(TRIANGLES[y])]
    assert mesh.pairs().tolist() == expected
    assert mesh.pairs(elements=range(2, 5)).tolist() == [p for p in expected if 2 <= p[0] < 5]
    assert mesh.pairs(reach=1).tolist() == all_pairs(mesh, mesh).tolist()


@pytest.mark.parametrize("name", ["triangles, edge, alpha 1.7", "triangle, quadrilateral, edge"])
def test_linear_bases_reproduce_the_coordinates(name: str) -> None:
    case = reference(name)
    x, y = (pq.Mesh(SCHEME, case[s], {case[f"cell_{s}"]: [range(len(case[s]))]}) for s in "xy")
    (matrix,) = x.sparse(pq.riesz(case["alpha"]), x.pairs(y), y, degree=1)
    integral = (np.array(case["x"]) * (matrix @ np.array(case["y"]))).sum()
    assert integral == pytest.approx(case["value"], rel=1e-7)


def test_curved_elements() -> None:
    case = reference("sphere, size 0.5, triangle, quadrilateral, edge")
    nodes = np.array(case["x"] + case["y"])
    mesh = pq.Mesh(SCHEME, nodes, [("triangle", [range(6)]), ("quadrilateral", [range(6, 15)])])
    (matrix,) = mesh.sparse(pq.riesz(1), [[0, 1]], degree=2)
    assert (nodes * (matrix @ nodes)).sum() == pytest.approx(case["value"], rel=1e-7)
    (linear,) = mesh.sparse(pq.riesz(1), [[0, 1]], degree=1)
    assert linear.nnz == 3 * 4 and linear.sum() == pytest.approx(matrix.sum(), rel=1e-7)
    with pytest.raises(ValueError, match="element 0 has 6 nodes for the 10 functions"):
        mesh.sparse(pq.riesz(1), [[0, 1]], degree=3)


def test_mixed_and_collapsed_cells() -> None:
    """The unit square, as a rectangle, a triangle and a collapsed quadrilateral."""
    nodes = np.vstack([SQUARE, [[0.5, 0, 0], [0.5, 1, 0]]])
    cells = [("triangle", [[4, 1, 5]]), ("quadrilateral", [[0, 4, 2, 5], [1, 1, 5, 3]])]
    mesh = pq.Mesh(SCHEME, nodes, cells)
    assert mesh.connectivity.tolist() == [[4, 1, 5, -1], [0, 4, 2, 5], [1, 5, 3, -1]]

    pairs = mesh.pairs()
    local = mesh.matrices(pq.riesz(1), pairs, degree=1)[:, 0]
    is_node = mesh.connectivity >= 0
    is_entry = is_node[pairs[:, 0], :, None] & is_node[pairs[:, 1], None, :]
    assert ((local > 0) == is_entry).all()
    assert local.sum() == pytest.approx(SQUARE_INTEGRAL, rel=1e-8)

    # The mean of x is 1/2, by symmetry.
    (matrix,) = mesh.sparse(pq.riesz(1), pairs, degree=(0, 1))
    assert matrix.shape == (3, 6)
    assert (matrix @ nodes[:, 0]).sum() == pytest.approx(SQUARE_INTEGRAL / 2, rel=1e-8)


def test_collocation_gives_greens_identity() -> None:
    surface = octahedron()
    places = np.array([[0.1, 0.2, 0.3], [1 / 2, 1 / 3, 1 / 6], [1, 1, 1]])
    points = pq.Mesh.from_points(SCHEME, places)
    operator, pairs = pq.laplace("normal_y", "value"), all_pairs(points, surface)
    double, _ = points.sparse(operator, pairs, surface, degree=1)
    _, single = points.sparse(operator, pairs, surface)
    normals = np.sqrt(3) * NODES[TRIANGLES].mean(axis=1)
    u = single @ normals[:, 0] - double @ NODES[:, 0]
    np.testing.assert_allclose(u, places[:, 0] * [1, 0.5, 0], atol=1e-7)


def test_every_output_in_the_callers_order() -> None:
    """Against the points of the same pair, and the derivatives written out."""
    k, mesh = 1.5 + 0.5j, octahedron(wavenumber=2, basis_degree=2, tolerance=1e-10)
    p = mesh.points(0, 6)
    assert p.normal_x is not None and p.normal_y is not None
    r = norm(p.diff)[:, None]
    value, unit = np.exp(1j * k * r) / (4 * np.pi * r), p.diff / r
    first = value * (1j * k - 1 / r)
    second = first * (1j * k - 1 / r) + value / r**2
    outer = unit[:, :, None] * unit[:, None, :]
    hessian = second[..., None] * outer + (first / r)[..., None] * (np.eye(3) - outer)
    expected = np.column_stack(
        [
            hessian.reshape(-1, 9),
            -(first * unit * p.normal_y).sum(axis=1),
            first * unit,
            value,
            -np.einsum("qa,qab,qb->q", p.normal_x, hessian, p.normal_y),
            (first * unit * p.normal_x).sum(axis=1),
        ]
    )
    operator = pq.helmholtz(k, "hessian", "normal_y", "gradient", "value", "normal_xy", "normal_x")
    local = mesh.matrices(operator, [[0, 6]], degree=(1, 0))
    bases = np.column_stack([1 - p.ref_x.sum(axis=1), p.ref_x])
    np.testing.assert_allclose(local[0, :, :, 0], (expected.T * p.w) @ bases, atol=1e-9)


def test_finite_part() -> None:
    case = reference("rectangle, self, alpha 3")
    scheme = pq.Scheme(tolerance=1e-9, finite_part=True)
    mesh = pq.Mesh(scheme, case["x"], {"quadrilateral": [range(4)]})
    assert mesh.matrices(pq.riesz(3), [[0, 0]]).item() == pytest.approx(case["value"], rel=1e-7)


def test_a_map_gives_the_exact_circle() -> None:
    """The single layer of 1 on a circle of radius R is -R log R."""

    def circle(element: int, reference: Array) -> Array:
        angle = (element + reference[:, 0]) * np.pi / 4
        return np.column_stack([2 * np.cos(angle), 2 * np.sin(angle)])

    scheme = pq.Scheme(tolerance=1e-6)
    ring = pq.Mesh.from_map(scheme, ["interval"] * 8, circle, space_dim=2)
    (single,) = ring.sparse(pq.laplace(), all_pairs(ring, ring), degree=1)
    assert single.shape == (8, 8) and ring.connectivity.shape == (8, 2)
    np.testing.assert_allclose(single.sum(axis=1), -2 * np.log(2) * np.pi / 2, rtol=1e-5)


def test_nan_on_failure() -> None:
    mesh, gradient = octahedron(), pq.laplace("gradient")
    pairs = mesh.pairs()
    with pytest.raises(pq.Error, match="DIVERGENT: pair 0, of the elements 0 and 0"):
        mesh.matrices(gradient, pairs)
    local = mesh.matrices(gradient, pairs, nan_on_failure=True)
    is_self = pairs[:, 0] == pairs[:, 1]
    assert np.isnan(local[is_self]).all()
    assert np.array_equal(local[~is_self], mesh.matrices(gradient, pairs[~is_self]))
    assert np.isnan(mesh.matrices(gradient, pairs[is_self], nan_on_failure=True)).all()


@pytest.mark.parametrize("pairs", [[[0, 1]], []])
def test_a_failure_of_the_whole_call_is_never_nan(pairs: Any) -> None:
    with pytest.raises(pq.Error, match="need a scheme with a tolerance"):
        octahedron(tolerance=None).matrices(pq.laplace(), pairs, nan_on_failure=True)


def test_nothing() -> None:
    mesh, empty = octahedron(), pq.Mesh(SCHEME, NODES, {})
    assert mesh.matrices(pq.laplace("gradient"), [], degree=1).shape == (0, 3, 3, 3)
    assert mesh.pairs(elements=range(0)).shape == mesh.pairs(empty).shape == (0, 2)
    (matrix,) = mesh.sparse(pq.laplace(), [], empty, degree=1)
    assert matrix.shape == (6, 6) and matrix.nnz == 0
