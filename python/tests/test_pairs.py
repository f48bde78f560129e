"""Rules and points of single pairs, against known integrals."""

from typing import Any

import numpy as np
import pytest
from support import SQUARE, SQUARE_INTEGRAL, Array, norm, reference

import pyraquad as pq


def ids_of(case: dict[str, Any]) -> list[Array]:
    _, ids = np.unique(case["x"] + case["y"], axis=0, return_inverse=True)
    return np.split(ids.ravel(), [len(case["x"])])


def integrand(case: dict[str, Any], x: Array, y: Array, diff: Array) -> Array:
    if case["kernel"] == "log":
        return np.log(norm(diff))
    factor = {"power": 1, "power_dot": (x * y).sum(axis=1)}[case["kernel"]]
    return np.asarray(factor * norm(diff) ** -case["alpha"])


def scheme_for(case: dict[str, Any], **options: Any) -> pq.Scheme:
    options |= {"singularity": "log"} if case["kernel"] == "log" else {"alpha": case["alpha"]}
    return pq.Scheme(tolerance=1e-8, basis_degree=int(case["kernel"] == "power_dot"), **options)


def assert_integral(case: dict[str, Any], p: pq.Points) -> None:
    assert p.w @ integrand(case, p.x, p.y, p.diff) == pytest.approx(case["value"], rel=1e-7)


@pytest.mark.parametrize(
    "name",
    [
        "segments, right angle",
        "triangles, edge, alpha 1.7",
        "triangle, quadrilateral, edge",
        "tetrahedron, its face",
        "tetrahedron, prism, face",
        "pyramid, hexahedron, face",
    ],
)
def test_elements(name: str) -> None:
    case = reference(name)
    ids_x, ids_y = ids_of(case)
    x = pq.Element(case["cell_x"], case["x"], ids_x)
    y = pq.Element(case["cell_y"], case["y"], ids_y)
    assert_integral(case, scheme_for(case).points(x, y))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("triangles, star of six", {}),
        ("rectangle, self, alpha 3", {"finite_part": True}),
        ("point inside a triangle, alpha 3", {"finite_part": True}),
    ],
)
def test_contacts_by_geometry(name: str, options: dict[str, Any]) -> None:
    case = reference(name)
    x, y = pq.Element(case["cell_x"], case["x"]), pq.Element(case["cell_y"], case["y"])
    assert_integral(case, scheme_for(case, contacts="by_geometry", **options).points(x, y))


def test_polytopes() -> None:
    case = reference("pentagon, triangle, edge")
    ids_x, ids_y = ids_of(case)
    x, y = pq.Polytope(2, case["x"], ids_x), pq.Polytope(2, case["y"], ids_y)
    assert_integral(case, scheme_for(case).points(x, y))


def test_flatness() -> None:
    warped = SQUARE + [[0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 0, 1e-3]]
    with pytest.raises(pq.Error, match="BAD_ARGUMENT"):
        pq.Polytope(2, warped)
    p = pq.Scheme().singular_points(pq.Polytope(2, warped, flatness=1e-3), [])
    assert p.w.sum() == pytest.approx(1, rel=1e-5)


def test_singular_sets() -> None:
    square = pq.Polytope(2, SQUARE)
    p = pq.Scheme(alpha=1, tolerance=1e-10).singular_points(square, [[0.5, 0.5, 0]])
    assert p.w @ (1 / norm(p.diff)) == pytest.approx(4 * np.arcsinh(1), rel=1e-10)
    p = pq.Scheme(alpha=0.5, tolerance=1e-10).singular_points(square, SQUARE[:2])
    assert p.w @ norm(p.diff) ** -0.5 == pytest.approx(2, rel=1e-10)


def test_decay() -> None:
    """The rest of the plane adds less than exp(-50)."""
    scheme = pq.Scheme(alpha=1, tolerance=1e-9, decay=100)
    p = scheme.singular_points(pq.Polytope(2, SQUARE), [[0.5, 0.5, 0]])
    r = norm(p.diff)
    assert p.w @ (np.exp(-100 * r) / r) == pytest.approx(2 * np.pi / 100, rel=1e-6)


def test_reference_coordinates_follow_the_convention() -> None:
    square = pq.Element("quadrilateral", SQUARE[[0, 1, 3, 2]], range(4))
    p = pq.Scheme(convention="gmsh").points(square, square)
    np.testing.assert_allclose(p.ref_x, 2 * p.x[:, :2] - 1, atol=1e-15)
    np.testing.assert_allclose(p.ref_y, 2 * p.y[:, :2] - 1, atol=1e-15)
    np.testing.assert_allclose(p.diff, p.x - p.y, atol=1e-15)
    assert p.normal_x is None and p.normal_y is None


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"degree": 30}, 1e-12),
        ({"digits": 6}, 1e-6),
        ({"alpha": 1, "radial_degree": 0, "apex_degree": 0, "angular_degree": [0, 0, 30]}, 1e-12),
    ],
)
def test_rule(options: dict[str, Any], error: float) -> None:
    rule = pq.Scheme(**options).rule("quadrilateral", range(4), "quadrilateral", range(4))
    assert rule.w @ (1 / norm(rule.x - rule.y)) == pytest.approx(SQUARE_INTEGRAL, rel=error)


@pytest.mark.parametrize("option", [{"digits": 9}, {"basis_degree": 2}, {"wavenumber_width": 5}])
def test_each_argument_of_digits_raises_the_degrees(option: dict[str, Any]) -> None:
    def count(**options: Any) -> int:
        return len(pq.Scheme(**options).rule("triangle", [0, 1, 2], "triangle", [0, 1, 3]).w)

    assert count(**({"digits": 4} | option)) > count(digits=4)


def test_rules_of_other_dimensions() -> None:
    rule = pq.Scheme(regular_degree=2).rule("point", [9], "simplex4", range(5))
    assert rule.x.shape == (len(rule.w), 0)
    assert rule.w @ rule.y[:, 3] ** 2 == pytest.approx(2 / 720)
