"""Statuses as exceptions."""

import enum


class Status(enum.IntEnum):
    """Why a call failed. docs/errors.md has the causes and the remedies."""

    NULL_POINTER = 1
    UNKNOWN_CELL = 2
    BAD_OPTION = 3
    BAD_ARGUMENT = 4
    REPEATED_ID = 5
    NOT_A_FACE = 6
    MOVED_VERTEX = 7
    NOT_FINITE = 8
    DEGENERATE = 9
    DIVERGENT = 10
    TOO_LARGE = 11
    MEMORY_LIMIT = 12
    OUT_OF_MEMORY = 13
    NOT_CONVEX = 14
    BAD_SINGULAR_SET = 15
    UNMERGED_VERTEX = 16
    HANGING_NODE = 17
    OVERLAP = 18
    DUPLICATE = 19
    TOLERANCE_UNREACHABLE = 20
    KERNEL_FAILED = 21
    INTERNAL = 22
    WRONG_KERNEL = 23


class Error(Exception):
    """The library refused a call. Every object is still usable.

    Arguments of the wrong type or shape raise TypeError or ValueError instead.
    """

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status = status

    def __str__(self) -> str:
        return f"{self.status.name}: {self.args[1]}"
