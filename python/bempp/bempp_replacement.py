"""Replaces the singular assembly of bempp-cl 0.4 for its Laplace and Maxwell operators.

    with bempp_replacement.tolerance(1e-6):
        matrix = operator.weak_form()

Other operators, and the pairs without a common vertex, stay with bempp-cl.
"""

# The checks run without bempp-cl, and it has no types.
# mypy: disable-error-code="import-not-found, import-untyped"

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from bempp_cl.core import singular_assembler
from numpy.typing import NDArray

import pyraquad as pq

Array = NDArray[Any]


@dataclass
class Problem:
    """bempp-cl's test space is on the elements `x`, and its trial space on `y`."""

    mesh: pq.Mesh
    test: Any
    trial: Any
    x: Array
    y: Array
    parameters: list[float]

    def matrices(self, operator: pq.Operator, degree: tuple[int, int]) -> Array:
        return self.mesh.matrices(operator, np.column_stack([self.x, self.y]), degree=degree)

    def scalar_matrices(self, operator: pq.Operator) -> Array:
        x, y = (int(s.number_of_shape_functions > 1) for s in (self.test, self.trial))
        return self.matrices(operator, (x, y))[:, 0]

    def vertices(self) -> Any:
        """[element, vertex, coordinate]"""
        return self.test.grid.vertices.T[self.test.grid.elements.T]

    def edges(self) -> Any:
        """[element, vertex, coordinate]: the edge opposite each vertex, over twice the area."""
        v = self.vertices()
        return (v[:, [1, 2, 0]] - v[:, [2, 0, 1]]) / (2 * self.test.grid.volumes[:, None, None])

    def rwg(self) -> tuple[Any, Any, Any]:
        """Function i is scale[i] (x - origin[i]), which is values[i, a] at vertex a."""
        vertices = self.vertices()
        scale, origin = np.linalg.norm(self.edges(), axis=2)[:, ::-1], vertices[:, ::-1]
        return scale, origin, scale[:, :, None, None] * (vertices[:, None] - origin[:, :, None])


def single_layer(p: Problem) -> Any:
    return p.scalar_matrices(pq.laplace())


def double_layer(p: Problem) -> Any:
    return p.scalar_matrices(pq.laplace("normal_y")) * p.trial.normal_multipliers[p.y, None, None]


def adjoint_double_layer(p: Problem) -> Any:
    return p.scalar_matrices(pq.laplace("normal_x")) * p.test.normal_multipliers[p.x, None, None]


def hypersingular(p: Problem) -> Any:
    """The surface curl of a linear function is constant, and along the opposite edge."""
    curls = p.edges()
    signs = p.test.normal_multipliers[p.x] * p.trial.normal_multipliers[p.y]
    single = p.matrices(pq.laplace(), (0, 0))[:, 0] * signs[:, None, None]
    return single * (curls[p.x] @ curls[p.y].swapaxes(1, 2))


def electric_field(p: Problem) -> Any:
    """-ik G f_i . f_j - G div f_i div f_j / (ik)"""
    k, (scale, _, values) = complex(*p.parameters), p.rwg()
    single = p.matrices(pq.helmholtz(k), (1, 1))[:, 0]
    trial = single @ values.swapaxes(1, 2).reshape(-1, 3, 9)[p.y]
    trial = trial.reshape(-1, 3, 3, 3).swapaxes(2, 3).reshape(-1, 9, 3)
    vector = values.reshape(-1, 3, 9)[p.x] @ trial
    scalar = 4 * scale[p.x, :, None] * scale[p.y, None, :] * single.sum(axis=(1, 2), keepdims=True)
    return -1j * k * vector - scalar / (1j * k)


def magnetic_field(p: Problem) -> Any:
    """grad G . (f_i x f_j), which is zero on a flat element with itself.

    The gradient is along x - y. So in f_j, y - origin[j] may become origin[i] - origin[j],
    and the trial functions are constants.
    """
    k, (scale, origin, values) = complex(*p.parameters), p.rwg()
    is_other = p.x != p.y
    x, y = p.x[is_other], p.y[is_other]
    operator, pairs = pq.helmholtz(k, "gradient"), np.column_stack([x, y])
    gradient = p.mesh.matrices(operator, pairs, degree=(1, 0)).reshape(-1, 9)
    crossed = np.cross(np.eye(3)[:, None, None, None], values).transpose(1, 2, 4, 0, 3)
    test = (crossed.reshape(-1, 9, 9)[x] @ gradient[:, :, None]).reshape(-1, 3, 3)
    local = np.zeros((len(p.x), 3, 3), complex)
    shifts = origin[x, :, None] - origin[y, None, :]
    local[is_other] = np.einsum("pic,pijc->pij", test, shifts) * scale[y, None, :]
    return local


OPERATORS: dict[str, Callable[[Problem], Any]] = {
    "laplace_single_layer_boundary": single_layer,
    "laplace_double_layer_boundary": double_layer,
    "laplace_adjoint_double_layer_boundary": adjoint_double_layer,
    "laplace_hypersingular_boundary": hypersingular,
    "maxwell_electric_field_boundary": electric_field,
    "maxwell_magnetic_field_boundary": magnetic_field,
}


@contextmanager
def tolerance(value: float) -> Iterator[None]:
    """Within this block, pyraquad integrates the pairs with a common vertex."""
    original, scheme = singular_assembler.assemble_singular_part, pq.Scheme(tolerance=value)

    def assemble(trial: Any, test: Any, parameters: Any, descriptor: Any, device: str) -> Any:
        if descriptor.identifier not in OPERATORS:
            return original(trial, test, parameters, descriptor, device)
        grid = test.grid
        mesh = pq.Mesh(scheme, grid.vertices.T, {"triangle": grid.elements.T})
        # Not mesh.pairs(): these must be just the pairs that the regular assembly leaves out.
        itself = np.tile(np.arange(len(mesh)), (2, 1))
        pairs = np.hstack([itself, grid.edge_adjacency[:2], grid.vertex_adjacency[:2]])
        x, y = pairs[:, test.support[pairs[0]] & trial.support[pairs[1]]]
        problem = Problem(mesh, test, trial, x, y, descriptor.options)
        local = OPERATORS[descriptor.identifier](problem)
        _, m, n = local.shape
        rows, columns = np.broadcast_arrays(
            m * x[:, None, None] + np.arange(m)[:, None], n * y[:, None, None] + np.arange(n)
        )
        return rows.ravel(), columns.ravel(), local.ravel()

    singular_assembler.assemble_singular_part = assemble
    try:
        yield
    finally:
        singular_assembler.assemble_singular_part = original
