"""Array types, and the distinct numbers of arrays."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating]
IntArray = NDArray[np.integer]
BoolArray = NDArray[np.bool_]


def distinct(*arrays: IntArray) -> IntArray:
    """Return what `np.unique` gives for all these arrays together.

    That hashes integers, which takes ten times as long as sorting them for the nodes and edges of a mesh.
    """
    numbers = np.sort(np.concatenate(arrays, axis=None))
    first = np.ones(len(numbers), bool)
    first[1:] = numbers[1:] != numbers[:-1]
    return numbers[first]
