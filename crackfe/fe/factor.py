"""Sparse Cholesky factors that can condense a matrix onto some of its unknowns: PARDISO, or else SciPy."""

import contextlib
import ctypes
import weakref
from functools import cache
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import ComputationError

SINGULAR = "The stiffness matrix is singular: the supports do not hold the model, or a crack has cut a piece off."


class Factor(Protocol):
    """Of a symmetric matrix whose `kept` unknowns, in rising order, are solved for elsewhere."""

    condensed: FloatArray  # the Schur complement on the kept unknowns

    def reduce(self, forces: FloatArray) -> FloatArray:
        """Eliminate the other unknowns from (n, cases) forces. The kept rows are then the condensed forces."""

    def expand(self, reduced: FloatArray) -> FloatArray:
        """The whole solution, from the result of `reduce` with the kept unknowns' values in their rows."""


@cache
def _mkl() -> Any:
    with contextlib.suppress(ImportError, OSError):
        import pypardiso

        return pypardiso.ps.libmkl
    return None


def solver_name() -> str:
    return "PARDISO" if _mkl() else "SciPy SuperLU"


def factorise(upper: sparse.csr_array, kept: IntArray) -> Factor:
    return Pardiso(upper, kept) if _mkl() else SuperLU(upper, kept)


class SuperLU:
    def __init__(self, upper: sparse.csr_array, kept: IntArray) -> None:
        matrix = (upper + sparse.triu(upper, 1).T).tocsr()
        self._kept, self._inner = kept, np.setdiff1d(np.arange(upper.shape[0]), kept)
        self._coupling = matrix[self._inner][:, kept].tocsc()
        inner = matrix[self._inner][:, self._inner].tocsc()
        try:
            self._factor = splu(inner, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError as error:
            raise ComputationError(SINGULAR) from error
        self.condensed: FloatArray = matrix[kept][:, kept].toarray()
        for start in range(0, len(kept), 200):
            columns = slice(start, start + 200)
            self.condensed[:, columns] -= self._coupling.T @ self._factor.solve(self._coupling[:, columns].toarray())

    def reduce(self, forces: FloatArray) -> FloatArray:
        reduced = forces.copy()
        reduced[self._inner] = self._factor.solve(forces[self._inner])
        reduced[self._kept] -= self._coupling.T @ reduced[self._inner]
        return reduced

    def expand(self, reduced: FloatArray) -> FloatArray:
        solution = reduced.copy()
        solution[self._inner] -= self._factor.solve(self._coupling @ reduced[self._kept])
        return solution


class Pardiso:
    """Calls the library that pypardiso finds directly, because its wrapper has no room for a Schur complement."""

    def __init__(self, upper: sparse.csr_array, kept: IntArray) -> None:
        self._size, self._kept = upper.shape[0], kept
        self._values = upper.data.copy()
        self._starts, self._columns = upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
        # A floating part is singular on its kept unknowns. Springs there leave the elimination of the rest unchanged.
        springs = self._values[self._starts[kept]]
        self._values[self._starts[kept]] += springs
        self._marks = np.zeros(self._size, dtype=np.int32)
        self._marks[kept] = 1
        self._handle = np.zeros(64, dtype=np.int64)
        self._options = np.zeros(64, dtype=np.int32)
        # No defaults; METIS; no iterative refinement; indices from zero; Schur complement with solves.
        self._options[[0, 1, 7, 34, 35]] = 1, 2, 0, 1, 2 if len(kept) else 0
        weakref.finalize(self, _call, self._handle, self._options, -1, self._size, 1, *[np.zeros(1)] * 6)
        self.condensed: FloatArray = np.zeros((len(kept), len(kept)))
        self._run(12, 1, np.zeros(1), self.condensed)
        self.condensed[np.diag_indices(len(kept))] -= springs

    def reduce(self, forces: FloatArray) -> FloatArray:
        return self._solve(331, forces)

    def expand(self, reduced: FloatArray) -> FloatArray:
        return self._solve(333, reduced)

    def _solve(self, phase: int, right: FloatArray) -> FloatArray:
        solution = np.zeros(right.shape, order="F")
        for case in range(right.shape[1]):
            self._run(phase, 1, np.array(right[:, case]), solution[:, case])
        return solution

    def _run(self, phase: int, cases: int, right: FloatArray, result: FloatArray) -> None:
        arrays = (self._values, self._starts, self._columns, self._marks, right, result)
        code = _call(self._handle, self._options, phase, self._size, cases, *arrays)
        if code == -4:
            raise ComputationError(SINGULAR)
        if code:
            cause = "ran out of memory" if code in (-2, -9) else f"failed with error {code}"
            raise ComputationError(f"PARDISO {cause} on {self._size:,} unknowns.")


def _call(
    handle: IntArray, options: IntArray, phase: int, size: int, cases: int, *arrays: FloatArray | IntArray
) -> int:
    def number(value: int) -> Any:
        return ctypes.byref(ctypes.c_int32(value))

    def address(array: FloatArray | IntArray, kind: Any = ctypes.c_int32) -> Any:
        return array.ctypes.data_as(ctypes.POINTER(kind))

    values, starts, columns, marks, right, result = (address(array) for array in arrays)
    code = ctypes.c_int32(0)
    positive_definite = number(2)
    _mkl().pardiso(
        *(address(handle, ctypes.c_int64), number(1), number(1), positive_definite, number(phase), number(size)),
        *(values, starts, columns, marks, number(cases), address(options), number(0), right, result),
        ctypes.byref(code),
    )
    return code.value
