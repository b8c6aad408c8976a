import numpy as np
import pytest

from crackfe.geometry.model import EDGES


def _resultants(model):
    """Force and moment of each traction, on six-node faces cut into 40 x 40 x 2 pieces."""
    mesh = model.mesh
    middle = {frozenset(cell[pair]): cell[4 + k] for cell in mesh.cells for k, pair in enumerate(EDGES)}
    inside = {frozenset(cell[:4]) - {node}: node for cell in mesh.cells for node in cell[:4]}
    grid = [(i + d, j + d) for d in (1 / 3, 2 / 3) for i in range(40) for j in range(40) if i + j + 2 * d < 40]
    u, v = np.array(grid).T[:, :, None] / 40
    w = 1 - u - v
    found = []
    for load in model.loads:
        total = np.zeros(6)
        for face in load.faces:
            a, b, c = mesh.points[face]
            ab, bc, ca = (mesh.points[middle[frozenset(face[[k, k - 2]])]] for k in range(3))
            points = w * (2 * w - 1) * a + u * (2 * u - 1) * b + v * (2 * v - 1) * c
            points += 4 * (w * u * ab + u * v * bc + v * w * ca)
            along_u = (1 - 4 * w) * a + (4 * u - 1) * b + 4 * ((w - u) * ab + v * (bc - ca))
            along_v = (1 - 4 * w) * a + (4 * v - 1) * c + 4 * ((w - v) * ca + u * (bc - ab))
            areas = np.cross(along_u, along_v) / (2 * len(u))
            areas *= np.sign(areas.sum(axis=0) @ (a - mesh.points[inside[frozenset(face)]]))
            size = np.linalg.norm(areas, axis=1, keepdims=True)
            forces = load.traction(points, areas / size) * size
            if load.window is not None:
                forces *= ((points >= load.window[0]) & (points <= load.window[1])).all(axis=1, keepdims=True)
            total += np.hstack([forces, np.cross(points, forces)]).sum(axis=0)
        found.append(total)
    return np.array(found)


@pytest.fixture
def resultants():
    return _resultants
