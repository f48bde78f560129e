"""Calls into the C interface, and the lifetimes of its objects."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ._errors import Error, Status
from ._native import ffi, lib

# What a Python callback raised, on its way past the library to the caller.
_raised = threading.local()


def version() -> str:
    number = lib.pyraquad_version()
    return f"{number // 1_000_000}.{number // 1000 % 1000}.{number % 1000}"


def callback(signature: str, function: Callable[..., None]) -> Any:
    """A C function that fails if `function` raises. `check` then raises the same."""

    def run(_context: Any, *arguments: Any) -> int:
        function(*arguments)
        return 0

    def keep(_kind: object, exception: BaseException, traceback: Any) -> None:
        _raised.exception = exception.with_traceback(traceback)

    return ffi.callback(signature, run, error=1, onerror=keep)


def check(status: int) -> None:
    if status == 0:
        return
    if status == Status.KERNEL_FAILED and "exception" in vars(_raised):
        raise vars(_raised).pop("exception")
    raise Error(Status(status), ffi.string(lib.pyraquad_last_error()).decode())


def get(kind: str, function: Callable[..., int], *arguments: Any) -> Any:
    """Calls a function whose last argument takes a pointer to a pyraquad_<kind>."""
    output = ffi.new(f"pyraquad_{kind} **")
    check(function(*arguments, output))
    return output[0]


class Handle:
    """Owns a pyraquad_<kind>, and keeps what that `needs` alive until it is freed."""

    def __init__(
        self, kind: str, new: Callable[..., int], *arguments: Any, needs: object = None
    ) -> None:
        self.pointer = get(kind, new, *arguments)
        free = getattr(lib, f"pyraquad_{kind}_free")
        # The collector finalises the members of a cycle in any order. It cannot reach
        # what a finaliser holds, so a mesh is always freed before its scheme.
        finalizer = weakref.finalize(self, _release, free, self.pointer, needs)
        # A daemon thread may still be in the library at exit.
        finalizer.atexit = False


def _release(free: Callable[[Any], None], pointer: Any, _needs: object) -> None:
    free(pointer)


class Workspaces:
    """Lends each call a workspace that no other thread, and no outer call, is using."""

    def __init__(self) -> None:
        self._idle: list[Handle] = []

    @contextmanager
    def borrow(self) -> Iterator[Any]:
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = Handle("workspace", lib.pyraquad_workspace_new)
        try:
            yield workspace.pointer
        finally:
            self._idle.append(workspace)
