"""Kernels that are written with NumPy."""

from typing import Any

import numpy as np
import pytest
from support import NODES, TRIANGLES, Array, all_pairs, norm, octahedron, reference

import pyraquad as pq

COULOMB = pq.Component(alpha=1)


def coulomb(batch: pq.Batch) -> Array:
    return 1 / norm(batch.diff)


def test_complex_components_agree_with_the_built_in_ones() -> None:
    k, mesh = 2 + 1j, octahedron()

    def kernel(batch: pq.Batch) -> Array:
        r = norm(batch.diff)
        value = np.exp(1j * k * r) / (4 * np.pi * r)
        slope = value * (1j * k - 1 / r) / r
        return np.column_stack([value, slope * (batch.diff * batch.normal_x).sum(axis=1)])

    components = [COULOMB, pq.Component(alpha=2, normal_factor="normal_x")]
    operator = pq.custom(
        kernel, components, scalar="complex", inputs=["normal_x"], wavenumber=2, decay=1
    )
    found = mesh.matrices(operator, mesh.pairs(), degree=1)
    expected = mesh.matrices(pq.helmholtz(k, "value", "normal_x"), mesh.pairs(), degree=1)
    np.testing.assert_allclose(found, expected, atol=1e-8)


def test_a_stokeslet_annihilates_the_normal() -> None:
    def stokeslet(batch: pq.Batch) -> Array:
        z, r = batch.diff, norm(batch.diff)[:, None, None]
        return np.asarray(np.eye(3) / r + z[:, :, None] * z[:, None, :] / r**3)

    mesh = octahedron()
    operator = pq.custom(stokeslet, [pq.Component(alpha=1, homogeneous=True)] * 9)
    local = mesh.matrices(operator, all_pairs(mesh, mesh)).reshape(8, 8, 3, 3)
    assert local[0, 0].trace() > 1
    velocity = np.einsum("xyab,yb->xa", local, NODES[TRIANGLES].mean(axis=1))
    np.testing.assert_allclose(velocity, 0, atol=1e-7)


def test_positions_and_elements() -> None:
    def kernel(batch: pq.Batch) -> Array:
        np.testing.assert_allclose(batch.x - batch.y, batch.diff, atol=1e-12)
        factor = 1 + batch.element_x + 2 * batch.element_y
        return np.asarray(factor * (batch.x * batch.y).sum(axis=1) / norm(batch.diff))

    case = reference("triangles, edge, alpha 1")
    cells = {"triangle": [[0, 1, 2], [3, 4, 5]]}
    mesh = pq.Mesh(pq.Scheme(tolerance=1e-8), case["x"] + case["y"], cells)
    operator = pq.custom(kernel, COULOMB, inputs=["positions", "elements"], position_degree=1)
    found = mesh.matrices(operator, [[0, 1], [1, 0]]).ravel()
    np.testing.assert_allclose(found, case["value"] * np.array([3, 2]), rtol=1e-7)


def test_logarithm() -> None:
    segment = pq.Mesh(pq.Scheme(tolerance=1e-10), [[0], [1]], {"interval": [[0, 1]]})
    operator = pq.custom(lambda batch: np.log(norm(batch.diff)), pq.Component(singularity="log"))
    assert segment.matrices(operator, [[0, 0]]).item() == pytest.approx(-1.5, rel=1e-9)


@pytest.mark.parametrize("exception", [ZeroDivisionError("mine"), KeyboardInterrupt()])
@pytest.mark.parametrize("nan_on_failure", [False, True])
@pytest.mark.parametrize("passes_the_probe", [False, True])
def test_what_a_kernel_raises_reaches_the_caller(
    exception: BaseException, nan_on_failure: bool, passes_the_probe: bool
) -> None:
    def kernel(batch: pq.Batch) -> Array:
        if is_broken:
            raise exception
        return coulomb(batch)

    mesh, operator, is_broken = octahedron(), pq.custom(kernel, COULOMB), False
    if passes_the_probe:
        mesh.matrices(operator, [[0, 0]])
    is_broken = True
    with pytest.raises(type(exception)) as caught:
        mesh.matrices(operator, mesh.pairs(), nan_on_failure=nan_on_failure)
    assert caught.value is exception and caught.traceback[-1].name == "kernel"
    is_broken = False
    assert (mesh.matrices(operator, mesh.pairs()) > 0).all()


@pytest.mark.parametrize(
    ("kernel", "exception", "message"),
    [
        (lambda batch: coulomb(batch) ** 2, pq.Error, "WRONG_KERNEL"),
        (lambda batch: coulomb(batch) * np.nan, pq.Error, "NOT_FINITE"),
        (lambda batch: coulomb(batch) * 1j, TypeError, "pass scalar='complex'"),
        (lambda batch: batch.diff, ValueError, "must return the shape"),
        (lambda batch: coulomb(batch)[None], ValueError, "must return the shape"),
        (lambda batch: None, ValueError, "must return the shape"),
        (lambda batch: batch.y, AttributeError, "add 'positions'"),
        (lambda batch: batch.normal_y, AttributeError, "add 'normal_y'"),
        (lambda batch: batch.element_x, AttributeError, "add 'elements'"),
    ],
)
def test_wrong_kernels(kernel: Any, exception: type[Exception], message: str) -> None:
    with pytest.raises(exception, match=message):
        octahedron().matrices(pq.custom(kernel, COULOMB), [[0, 1]], nan_on_failure=True)
