"""Refuses a model that could move as a rigid body."""

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.meshing.skin import row_labels
from crackfe.geometry.model import FACES, Mesh, Support

MAX_PIECES = 1000

_REMEDY = "Add *BOUNDARY to the file, or [[geometry.supports]] to the study."


def check_held(mesh: Mesh, supports: tuple[Support, ...], file: str) -> int:
    """Returns the number of pieces that share no face. One that is held holds the nodes that it shares."""
    if not supports:
        raise InputError(f"{file}: the model has no supports. {_REMEDY}")
    held = np.zeros(mesh.points.shape, dtype=bool)
    for support in supports:
        held[support.nodes, support.axis] = True
    pieces = _pieces(mesh, file)
    loose = pieces
    while loose:
        still = []
        for nodes in loose:
            if _free_motions(mesh.points[nodes], held[nodes]):
                still.append(nodes)
            else:
                held[nodes] = True
        if len(still) == len(loose):
            points = mesh.points[still[0]]
            what, remedy = "the model", _REMEDY
            if len(pieces) > 1:
                x, y, z = points.mean(axis=0).round(6) + 0.0
                what = f"the piece round ({x:.4g}, {y:.4g}, {z:.4g}) mm, one of {len(pieces)} that share no face,"
                remedy = "Merge the pieces' nodes where they touch, or support each."
            motions = " and ".join(_free_motions(points, held[still[0]]))
            raise InputError(f"{file}: the supports leave {what} free to {motions} as a rigid body. {remedy}")
        loose = still
    return len(pieces)


def _pieces(mesh: Mesh, file: str) -> list[IntArray]:
    from scipy import sparse

    faces = row_labels(np.sort(mesh.cells[:, FACES].reshape(-1, 3), axis=1))
    if np.bincount(faces).max() > 2 or np.bincount(row_labels(np.sort(mesh.cells[:, :4], axis=1))).max() > 1:
        raise InputError(f"{file}: some elements lie on top of each other. Remove the duplicates.")
    touches = sparse.csr_array((np.ones(len(faces)), (np.arange(len(faces)) // 4, faces)))
    count, labels = sparse.csgraph.connected_components(touches @ touches.T, directed=False)
    if count > MAX_PIECES:
        raise InputError(
            f"{file}: the mesh is {count:,} separate pieces; the limit is {MAX_PIECES:,}. Merge its nodes."
        )
    return [np.unique(mesh.cells[labels == piece]) for piece in range(count)]


def _free_motions(points: FloatArray, held: BoolArray) -> list[str]:
    if slides := [name for name, column in zip("xyz", held.T, strict=True) if not column.any()]:
        return [f"move along {name}" for name in slides]
    nodes, axes = np.nonzero(held)
    arms = (points[nodes] - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    rows = np.hstack([np.eye(3)[axes], np.cross(arms, np.eye(3)[axes])])
    _, stiffness, motions = np.linalg.svd(np.vstack([rows, np.zeros((6, 6))]), full_matrices=False)
    turns = motions[stiffness < 1e-5, 3:]
    if len(turns) > 1:
        return ["rotate"]
    named = (np.round(turn / turn[np.abs(turn).argmax()], 2) + 0.0 for turn in turns)
    return [f"rotate about {'xyz'[turn.argmax()] if np.count_nonzero(turn) == 1 else turn.tolist()}" for turn in named]
