import itertools

import numpy as np
import pytest

from crackfe.geometry.model import EDGES, Mesh, Model, Site, Support

X, Y, Z = np.eye(3)


def _brick(counts, sizes):
    """Six tetrahedra in each box of a grid that starts at the origin."""
    cells = []
    for box, axes in itertools.product(np.ndindex(*counts), itertools.permutations(range(3))):
        corners = 2 * (box + np.vstack([np.zeros(3), np.cumsum(np.eye(3)[list(axes)], axis=0)]))
        if np.linalg.det(corners[1:] - corners[0]) < 0:
            corners = corners[[0, 2, 1, 3]]
        cells.append(np.vstack([corners, corners[EDGES].mean(axis=1)]))
    points, nodes = np.unique(np.vstack(cells), axis=0, return_inverse=True)
    return Mesh(points / 2 * sizes / counts, nodes.reshape(-1, 10))


def _stretched_bar(counts=(2, 6, 2), sizes=(10.0, 30.0, 10.0), strain=1e-3, site=None):
    """On rollers at y = 0, and moved at its other end."""
    mesh = _brick(counts, np.array(sizes))
    x, y, z = mesh.points.T
    supports = (
        Support(np.flatnonzero(y == 0), 1),
        Support(np.flatnonzero(y == sizes[1]), 1, strain * sizes[1]),
        Support(np.flatnonzero((x == 0) & (y == 0)), 0),
        Support(np.flatnonzero((z == 0) & (y == 0)), 2),
    )
    site = site or Site(np.array([4.3, 16.1, 0.0]), Y, Z, "ellipse", 2.0, 3.0)
    cells = np.ones(len(mesh.cells))
    return Model(mesh, 200e3 * cells, 0.3 * cells, supports, (), (site,))


@pytest.fixture(scope="session")
def stretched_bar():
    return _stretched_bar
