"""The solid elements of other programs. Nodes and faces are in the order of ABAQUS."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import IntArray
from crackfe.errors import InputError

MAX_TETRAHEDRA = 600_000
BRICKS_COUNT_AS = 2  # tetrahedra, towards that limit: in a large model, those far from the crack are not split
MAX_FILE_MB = 200


@dataclass(frozen=True)
class Shape:
    corners: int
    edges: tuple[tuple[int, int], ...]  # in the order of their mid-side nodes
    faces: tuple[tuple[int, ...], ...]  # anticlockwise from inside
    tetrahedra: int  # that it counts as


TETRAHEDRON = Shape(
    4, ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)), ((0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)), 1
)
PYRAMID = Shape(
    5,
    ((0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4)),
    ((0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)),
    2,
)
WEDGE = Shape(
    6,
    ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)),
    ((0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)),
    3,
)
BRICK = Shape(
    8,
    ((0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)),
    ((0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)),
    BRICKS_COUNT_AS,
)
MOST_FACES = len(BRICK.faces)


@dataclass(frozen=True)
class CellBlock:
    """Elements of one shape, with or without mid-side nodes."""

    shape: Shape
    nodes: IntArray
    elements: IntArray  # their rising places in the model's list of elements


def merged(blocks: Sequence[CellBlock]) -> list[CellBlock]:
    """One block for each kind of element, however many pieces the file gives it in."""
    kinds: dict[tuple[Shape, int], list[CellBlock]] = {}
    for block in blocks:
        kinds.setdefault((block.shape, block.nodes.shape[1]), []).append(block)
    return [
        CellBlock(
            shape, np.vstack([block.nodes for block in alike]), np.concatenate([block.elements for block in alike])
        )
        for (shape, _), alike in kinds.items()
    ]


def check_count(tetrahedra: int, where: str) -> None:
    if tetrahedra > MAX_TETRAHEDRA:
        raise InputError(
            f"{where}: the model has {tetrahedra:,} tetrahedra or more (a brick counts as two), and the limit is "
            f"{MAX_TETRAHEDRA:,}. Coarsen it: the mesh need not be fine at the crack."
        )
