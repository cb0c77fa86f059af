"""The cases of tests/data/machines, whose answers come from dense algebra or a closed form."""

import json
from typing import Any, NamedTuple

import numpy as np
import scipy.io
from scipy.sparse import csr_array

from support import ROOT

FOLDER = ROOT / "tests/data/machines"
NAMES = sorted(path.name.removesuffix("_K.mtx") for path in FOLDER.glob("*_K.mtx"))


class Machine(NamedTuple):
    matrix: csr_array
    gradient: csr_array
    is_free: np.ndarray
    conducting: np.ndarray
    rhs: np.ndarray
    fixed: np.ndarray
    kernel_dimension: int
    # The right solution x has the energy |x^H weight x|.
    weight: csr_array
    energy: float | None

    def energy_of(self, solution: np.ndarray) -> float:
        return abs(np.vdot(solution, self.weight @ solution))


def _vector(stored: Any) -> np.ndarray:
    if isinstance(stored, dict):
        return np.array(stored["re"]) + 1j * np.array(stored["im"])
    return np.array(stored, float)


def read(name: str) -> Machine:
    def matrix(letter: str) -> csr_array:
        return csr_array(scipy.io.mmread(FOLDER / f"{name}_{letter}.mtx"))

    notes = json.loads((FOLDER / f"{name}.json").read_text())
    return Machine(
        matrix("K"),
        matrix("G"),
        np.array(notes["is_free"], bool),
        np.array(notes["conducting"], bool),
        _vector(notes["rhs"]),
        _vector(notes["fixed"]),
        notes["kernel_dimension"],
        matrix("Q" if (FOLDER / f"{name}_Q.mtx").exists() else "K"),
        notes["energy"],
    )


def in_either_triangle(matrix: csr_array) -> csr_array:
    """A symmetric matrix with each entry once, above or below the diagonal, as MUMPS takes it."""
    entries = matrix.tocoo()
    is_below = (entries.row + entries.col) % 3 == 0
    kept = np.where(is_below, entries.row >= entries.col, entries.row <= entries.col)
    return csr_array((entries.data[kept], (entries.row[kept], entries.col[kept])), matrix.shape)
