"""Linear equations between displacements, with some of the displacements known."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.geometry.model import Couplings, Mesh, Support


def used(matrix: sparse.csr_array) -> BoolArray:
    """Which columns have an entry."""
    return np.bincount(matrix.indices, minlength=matrix.shape[1]) > 0


def coupled_nodes(couplings: Couplings | None, mesh: Mesh) -> IntArray:
    if couplings is None:
        return np.empty(0, dtype=int)
    named = (used(couplings.equations) | used(couplings.springs))[: mesh.points.size]
    return np.flatnonzero(named.reshape(-1, 3).any(axis=1))


def substitute(
    rows: sparse.csr_array, values: FloatArray, known: FloatArray, file: str
) -> tuple[sparse.csr_array, FloatArray]:
    """The equations that remain once the displacements that are not NaN are put in."""
    given = np.nan_to_num(known)
    scale = abs(rows) @ np.abs(given) + np.abs(values)
    values = values - rows @ given
    rows = sparse.csr_array(rows @ sparse.diags_array(np.isnan(known).astype(float)))
    rows.eliminate_zeros()
    stays = np.diff(rows.indptr) > 0
    if np.any(np.abs(values[~stays]) > 1e-4 * scale.max(initial=0)):
        raise InputError(
            f"{file}: a coupling, tie or equation joins nodes that are held at displacements which it does not allow. "
            "Hold only its reference node, or one of its sides."
        )
    return rows[stays], values[stays]


def held_displacements(mesh: Mesh, supports: tuple[Support, ...], file: str) -> FloatArray:
    """(nodes, 3), NaN where free. Two supports that disagree are an error."""
    held = np.full(mesh.points.shape, np.nan)
    for support in supports:
        earlier, later = held[support.nodes, support.axis], np.broadcast_to(support.displacement, support.nodes.shape)
        if len(clash := np.flatnonzero(np.abs(earlier - later) > 1e-6 * (np.abs(earlier) + np.abs(later)))):
            place = (mesh.points[support.nodes[clash[0]]].round(3) + 0.0).tolist()
            raise InputError(
                f"{file}: the node at {place} mm is held along {'xyz'[support.axis]} at both {earlier[clash[0]]:g} mm "
                f"and {later[clash[0]]:g} mm. Narrow geometry.supports, or leave that direction out of its `fix`."
            )
        held[support.nodes, support.axis] = later
    return held


def under_supports(couplings: Couplings | None, held: FloatArray, file: str) -> Couplings | None:
    """So that no equation names a supported unknown."""
    if couplings is None:
        return None
    known = np.append(held, np.full(len(couplings.forces), np.nan))
    equations, values = substitute(couplings.equations, couplings.values, known, file)
    return replace(couplings, equations=equations, values=values) if len(values) or couplings.springs.nnz else None
