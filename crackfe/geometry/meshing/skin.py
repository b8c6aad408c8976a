"""The outer faces of a mesh, with their mid-side nodes and the cells that own them."""

from dataclasses import dataclass

import numpy as np

from crackfe.arrays import FloatArray, IntArray

SIX_NODE_FACES = np.array([(1, 2, 3, 5, 9, 8), (0, 3, 2, 7, 9, 6), (0, 1, 3, 4, 8, 7), (0, 2, 1, 6, 5, 4)])
"""The corners of `model.FACES`, and then the middle of the side that follows each."""


@dataclass(frozen=True)
class Skin:
    faces: IntArray  # (n, 6), anticlockwise from outside
    owners: IntArray

    @classmethod
    def of(cls, cells: IntArray) -> "Skin":
        faces = cells[:, SIX_NODE_FACES].reshape(-1, 6)
        labels = row_labels(np.sort(faces[:, :3], axis=1))
        outer = np.flatnonzero(np.bincount(labels)[labels] == 1)
        return cls(faces[outer], outer // 4)

    def find(self, corners: IntArray) -> IntArray:
        """Which face has each row of three corners, in any order; -1 for none."""
        return find_rows(np.sort(self.faces[:, :3], axis=1), np.sort(corners, axis=1))


def area_vectors(corners: FloatArray) -> FloatArray:
    """The normal times the area of flat triangles (n, 3, 3)."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def face_areas(nodes: FloatArray) -> FloatArray:
    """Of six-node faces (n, 6, 3), by the rule of the three mid-side points: exact if they are flat."""
    return np.asarray(np.linalg.norm(_jacobians(nodes)[:, 3:], axis=2).sum(axis=1) / 6)


def node_normals(nodes: FloatArray) -> FloatArray:
    """The unit normal of six-node faces (n, 6, 3) at each of their nodes."""
    normals = _jacobians(nodes)
    return np.asarray(normals / np.linalg.norm(normals, axis=2, keepdims=True))


def _jacobians(nodes: FloatArray) -> FloatArray:
    sides = np.array([(0, 1), (1, 2), (2, 0)])
    places = np.vstack([np.eye(3), np.eye(3)[sides].mean(axis=1)])
    slopes = np.zeros((6, 6, 3))
    slopes[:, range(3), range(3)] = 4 * places - 1
    slopes[:, np.arange(3, 6)[:, None], sides] = 4 * places[:, sides[:, ::-1]]
    first, second = ((slopes[..., k] - slopes[..., 0]) @ nodes for k in (1, 2))
    return np.cross(first, second)


def row_labels(rows: IntArray) -> IntArray:
    """Numbers from zero, equal for equal rows. Several times faster than `np.unique` along an axis."""
    order = np.lexsort(rows.T)
    labels = np.zeros(len(rows), dtype=int)
    labels[order[1:]] = np.cumsum((rows[order[1:]] != rows[order[:-1]]).any(axis=1))
    return labels


def find_rows(known: IntArray, wanted: IntArray) -> IntArray:
    """The index among `known` of each wanted row; -1 for none."""
    labels = row_labels(np.vstack([known, wanted]))
    index = np.full(len(labels), -1)
    index[labels[: len(known)]] = np.arange(len(known))
    return index[labels[len(known) :]]
