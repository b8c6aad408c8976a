"""K from the relative displacement of the crack's faces: a check that shares nothing with the domain integrals."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from crackfe.arrays import FloatArray
from crackfe.fe.space import Space
from crackfe.fracture.integrals.domain import Domain
from crackfe.fracture.integrals.splines import splines


def displacement_correlation(
    space: Space,
    tag: int,
    domain: Domain,
    displacement: FloatArray,
    normal: FloatArray,
    size: Callable[[FloatArray], FloatArray],
) -> FloatArray:
    """Spline coefficients (functions, modes), fitted as jump / sqrt(r) = K + slope * r + shift / r.

    The last term is the deficit that the elements at the tip leave. `size` gives theirs along the front.
    """
    cells, sides = np.nonzero(space.tets.tags == tag)
    upper = space.on_faces(cells, sides, (np.full((1, 3), 1 / 3), np.ones(1))).normals[:, 0] @ normal < 0
    above, below = (np.unique(space.face_nodes(cells[flank], sides[flank])) for flank in (upper, ~upper))
    below = below[KDTree(space.points[below]).query(space.points[above])[1]]
    front = domain.scale.front
    local = front.locate(space.points[above])
    reach = local.radius / size(local.along)
    used = (reach > 0.25) & (reach < 1.5) & (local.along >= 0) & (local.along <= front.length)
    jump = np.einsum("nik,nk->ni", local.frames[used], (displacement[above] - displacement[below])[used])
    apparent = jump[:, [1, 0, 2]] * domain.moduli / 8 * np.sqrt(2 * np.pi / local.radius[used, None])
    values = domain.scale.curve(local.along[used])
    parameter = domain.scale.parameter(local.along[used])
    slopes = reach[used, None] * splines(parameter, closed=front.closed, spans=(domain.scale.spans + 1) // 2)
    weights = np.sqrt(reach[used, None])  # the nearest nodes are the most and the least accurate
    fit = np.linalg.lstsq(
        np.hstack([values, slopes, 0.1 / reach[used, None]]) * weights, apparent * weights, rcond=1e-4
    )[0]
    return np.asarray(fit[: values.shape[1]])
