"""Threads, and the lifetimes of objects and arrays."""

import gc
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import SQUARE, SQUARE_INTEGRAL, Array, norm, octahedron

import pyraquad as pq


def test_threads_share_every_object() -> None:
    """The barrier holds all four inside their calls at once."""
    barrier, waited = threading.Barrier(4, timeout=120), threading.local()

    def kernel(batch: pq.Batch) -> Array:
        if barrier.parties > 1 and not hasattr(waited, "once"):
            waited.once = barrier.wait()
        return 1 / norm(batch.diff)

    mesh, operator = octahedron(), pq.custom(kernel, pq.Component(alpha=1))

    def share(first: int) -> Array:
        return mesh.matrices(operator, mesh.pairs(elements=range(first, first + 2)), degree=1)

    with ThreadPoolExecutor(4) as pool:
        found = np.concatenate(list(pool.map(share, range(0, 8, 2))))
    barrier = threading.Barrier(1)
    assert np.array_equal(found, mesh.matrices(operator, mesh.pairs(), degree=1))


def test_each_thread_gets_its_own_exception() -> None:
    mesh, barrier = octahedron(), threading.Barrier(4, timeout=120)

    def kernel(_: pq.Batch) -> Array:
        barrier.wait()
        raise LookupError(threading.get_ident())

    def fail(operator: pq.Operator) -> bool:
        with pytest.raises(LookupError) as caught:
            mesh.matrices(operator, [[0, 1]])
        return caught.value.args == (threading.get_ident(),)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(fail, [pq.custom(kernel, pq.Component(alpha=1))] * 4))


def test_the_gil_is_released() -> None:
    """A thread that never gives up the GIL by itself is seen inside the library's call."""
    mesh, seen = octahedron(), threading.Event()
    operator, pairs = pq.laplace(), np.tile(mesh.pairs(), (200, 1))

    def work() -> None:
        for _ in range(200):
            if not seen.is_set():
                mesh.matrices(operator, pairs)

    interval, worker = sys.getswitchinterval(), threading.Thread(target=work)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        while worker.is_alive() and not seen.wait(1e-3):
            frame = sys._current_frames().get(worker.ident or 0)
            # NumPy releases it too, but not while a workspace is lent.
            if frame and frame.f_code.co_name == "matrices" and not mesh._scheme._workspaces._idle:
                seen.set()
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen.is_set()


def test_a_kernel_may_call_the_library() -> None:
    mesh = octahedron()
    factor = mesh.matrices(pq.laplace(), [[0, 1]]).item()
    nested = pq.custom(
        lambda batch: mesh.matrices(pq.laplace(), [[0, 1]]).item() / norm(batch.diff),
        pq.Component(alpha=1),
    )
    expected = 4 * np.pi * factor**2
    assert mesh.matrices(nested, [[0, 1]]).item() == pytest.approx(expected, rel=1e-7)


def test_arrays_outlive_their_calls_and_their_scheme() -> None:
    scheme, ids = pq.Scheme(radial_degree=2, apex_degree=0, angular_degree=30), range(4)
    square, larger = (pq.Element("quadrilateral", size * SQUARE, ids) for size in (1, 2))
    points = scheme.points(square, square)
    rule = scheme.rule("quadrilateral", ids, "quadrilateral", ids)
    scheme.points(larger, larger)
    scheme.rule("quadrilateral", ids, "quadrilateral", ids).w[:] = 0
    del scheme
    assert points.w @ (1 / norm(points.diff)) == pytest.approx(SQUARE_INTEGRAL)
    assert rule.w @ (1 / norm(rule.x - rule.y)) == pytest.approx(SQUARE_INTEGRAL)


def test_a_kernel_may_keep_its_batches() -> None:
    kept = []

    def kernel(batch: pq.Batch) -> Array:
        kept.append((batch.diff, batch.diff.copy()))
        return 1 / norm(batch.diff)

    mesh = octahedron()
    mesh.matrices(pq.custom(kernel, pq.Component(alpha=1)), mesh.pairs())
    assert len(kept) > 2 and all(np.array_equal(*both) for both in kept)


def test_a_mesh_is_freed_before_its_scheme_even_in_a_cycle() -> None:
    mesh, freed = octahedron(), []
    weakref.finalize(mesh._scheme._handle, lambda: freed.append("scheme"))
    weakref.finalize(mesh._handle, lambda: freed.append("mesh"))
    cycle: list[object] = [mesh]
    cycle.append(cycle)
    del mesh, cycle
    gc.collect()
    assert freed == ["mesh", "scheme"]
