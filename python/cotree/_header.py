"""Written by `make bindings` from include/cotree.h."""

import ctypes as c
from enum import IntEnum
from typing import Any


class ErrorKind(IntEnum):
    """cotree_error of cotree.h."""

    NULL_POINTER = 1
    INVALID_COUNT = 2
    INVALID_ARGUMENT = 3
    INVALID_FLAG = 4
    DUPLICATE_DOF = 5
    MISSING_LEVEL = 6
    DEACTIVATED_ON_LAST_LEVEL = 7
    NOT_COMPUTED = 8
    BUFFER_TOO_SMALL = 9
    OUT_OF_MEMORY = 10
    OVERFLOW = 11
    INVALID_FACE = 12
    INVALID_MATRIX = 13
    INCONCLUSIVE = 14
    EXCESS = 15
    INEXACT_MESH = 16
    INVALID_GEOMETRY = 17
    INVALID_FILE = 18
    IO = 19
    LIMIT_EXCEEDED = 20
    INCOMPATIBLE_SOURCE = 21
    SOLVER_FAILED = 22
    UNSUPPORTED = 23
    RANK_MISMATCH = 24
    INTERNAL = 25


class Edge(IntEnum):
    """cotree_edge of cotree.h."""

    BOUNDARY = 1
    ACTIVE = 2
    DEACTIVATED = 3
    CONDUCTING = 4


class Order(IntEnum):
    """cotree_order of cotree.h."""

    BREADTH_FIRST = 0
    INPUT = 1


class Size(IntEnum):
    """cotree_size of cotree.h."""

    EDGES = 0
    BOUNDARY = 1
    ACTIVE = 2
    DEACTIVATED = 3
    TREE = 4
    COTREE = 5
    BELTS = 6
    COMPLETED = 7


class Wall(IntEnum):
    """cotree_wall of cotree.h."""

    NONE = 0
    DIRICHLET = 1
    NATURAL = 2


# The type of each call's result, then those of its arguments.
# fmt: off
PROTOTYPES: dict[str, list[Any]] = {
    "cotree_version": [c.c_char_p],
    "cotree_last_error": [c.c_char_p],
    "cotree_gauge_create": [c.c_int32, c.c_int32, c.c_void_p],
    "cotree_gauge_destroy": [None, c.c_void_p],
    "cotree_gauge_set_order": [c.c_int32, c.c_void_p, c.c_int32],
    "cotree_gauge_set_threads": [c.c_int32, c.c_void_p, c.c_int32],
    "cotree_gauge_compute": [c.c_int32, c.c_void_p],
    "cotree_gauge_set_cells": [c.c_int32, c.c_void_p, c.c_int32, c.c_int32, c.c_int64, c.c_void_p,
        c.c_void_p, c.c_void_p, c.c_void_p],
    "cotree_gauge_set_level": [c.c_int32, c.c_void_p, c.c_int32, c.c_int64, c.c_void_p, c.c_void_p,
        c.c_void_p],
    "cotree_gauge_set_faces": [c.c_int32, c.c_void_p, c.c_int32, c.c_int64, c.c_void_p, c.c_void_p,
        c.c_void_p],
    "cotree_gauge_truncate_levels": [c.c_int32, c.c_void_p, c.c_int32],
    "cotree_gauge_tree_dofs": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p],
    "cotree_gauge_cotree_dofs": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p],
    "cotree_gauge_level_tree": [c.c_int32, c.c_void_p, c.c_int32, c.c_int64, c.c_void_p,
        c.c_void_p],
    "cotree_gauge_level_count": [c.c_int32, c.c_void_p, c.c_void_p],
    "cotree_gauge_level_size": [c.c_int32, c.c_void_p, c.c_int32, c.c_int32, c.c_void_p],
    "cotree_gauge_cotree_block": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p,
        c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p, c.c_void_p, c.c_void_p],
    "cotree_gauge_restrict": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_int64, c.c_void_p,
        c.c_void_p],
    "cotree_gauge_expand": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_int64, c.c_void_p],
    "cotree_gauge_verify": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p, c.c_void_p,
        c.c_void_p, c.c_void_p],
    "cotree_gauge_complete": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p, c.c_void_p,
        c.c_void_p],
    "cotree_gauge_check_source": [c.c_int32, c.c_void_p, c.c_int64, c.c_void_p, c.c_void_p,
        c.c_void_p, c.c_void_p, c.c_void_p, c.c_double, c.c_void_p],
}
