"""Reasons to doubt a solved crack. Each has the same words at every step, so that a report can give it once."""

from collections.abc import Iterator, Sequence

import numpy as np

from crackfe.fe.cutting.cracking import CrackedMesh
from crackfe.fe.solid import Solid
from crackfe.fracture.results import CrackK
from crackfe.geometry.model import Traction


def doubts(cracks: Sequence[CrackK], solid: Solid, mesh: CrackedMesh, *, planar: bool) -> Iterator[str]:
    fronts = [front for crack in cracks for front in crack.fronts]
    if any(np.abs(f.k - f.k_opening)[8:-8].mean(axis=0).max() > 0.1 * np.abs(f.k).max() for f in fronts):
        yield (
            "K from the crack's opening differs from the interaction integral by more than 10%. "
            "Check the result with a higher mesh.refinement."
        )
    if planar and any(np.abs(crack.deepest[1:]).max() > 0.25 * abs(crack.deepest[0]) for crack in cracks):
        yield (
            "K_II or K_III exceeds a quarter of K_I, so a real crack would leave its plane, and the life from K_I "
            "alone may be too long. Set growth.turning to let it turn."
        )
    if solid.model.roadway is None and _opens_on_loaded_face(solid, mesh):
        yield (
            "The crack opens on to a loaded face, but its own faces carry no load. A fluid's pressure would enter the "
            "crack and raise K."
        )


def _opens_on_loaded_face(solid: Solid, mesh: CrackedMesh) -> bool:
    tets = mesh.tets
    flanks = tets.faces[np.isin(tets.tags, mesh.crack_tags)]
    loads = [load for load in solid.model.loads if isinstance(load, Traction)]
    return any(np.isin(tets.faces[solid.tagged(tets, solid.marking(load.faces))], flanks).any() for load in loads)
