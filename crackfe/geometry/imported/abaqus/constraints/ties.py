"""`*TIE`: each node of the first surface moves with the element of the second that it lies on."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crackfe.geometry.imported.abaqus.constraints.relations import Constraint, Relation
from crackfe.geometry.imported.abaqus.meshed import FREEDOMS
from crackfe.geometry.imported.elements.proximity import nearest_triangle
from crackfe.geometry.meshing.skin import QUARTERS, face_areas

_USUAL_GAP = 0.05  # of the size of the second surface's faces


def tie(source: Constraint) -> Iterator[Relation]:
    meshed, cut = source.meshed, source.meshed.cut
    for line in source.card.rows():
        first, second = line.fields(2, 2, "the names of two surfaces")
        nodes, faces = meshed.surface(source.scope, first, line)[0], meshed.surface(source.scope, second, line)
        nodes, corners = np.setdiff1d(nodes, faces[0]), cut.mesh.points[cut.skin.faces[faces[1]]]
        if not len(corners):
            raise line.error(f"{second} holds no outer face of a solid, so nothing can be tied to it.")
        if not len(nodes):
            continue
        places = cut.given.points[nodes]
        quarters, nearest = nearest_triangle(corners[:, QUARTERS].reshape(-1, 3, 3), places)
        gaps = np.linalg.norm(places - nearest, axis=1)
        allowed = meshed.millimetres * source.card.number("POSITIONTOLERANCE")
        near = gaps <= max(allowed, _USUAL_GAP * np.sqrt(2 * face_areas(corners).mean()) * (allowed < 1e-9), 1e-9)
        if not near.any():
            raise line.error(
                f"*TIE joins nothing: the nearest node of {first} is {gaps.min():.3g} mm from {second}. "
                "Give a POSITION TOLERANCE, or name the finer surface first."
            )
        elements = cut.parents[cut.skin.owners[faces[1][quarters[near] // len(QUARTERS)]]]
        weights, outside = cut.given.weights(elements, places[near])
        if len(far := np.flatnonzero(outside > 1)):  # the element's shape functions mean nothing so far out
            weights = weights.tolil()
            weights[far] = cut.given.weights(elements[far], nearest[near][far])[0]
        own = sparse.eye_array(len(meshed.points), format="csr")[nodes[near]]
        rows = sparse.kron(own - weights, sparse.eye_array(3, FREEDOMS), format="csr")
        yield Relation(rows, dependent=(FREEDOMS * nodes[near, None] + np.arange(3)).ravel())
