"""Reasons to doubt a solved crack. Each has the same words at every step, so that a report can give it once."""

from collections.abc import Iterator, Sequence

import numpy as np

from crackfe.fe.cutting.cracking import CrackedMesh
from crackfe.fe.solid import Solid
from crackfe.fracture.face_loads import loaded_mouths
from crackfe.fracture.results import CrackK

LARGEST_STRAIN = 0.02


def doubts(cracks: Sequence[CrackK], solid: Solid, mesh: CrackedMesh) -> Iterator[str]:
    fronts, model = [front for crack in cracks for front in crack.fronts], solid.model
    if any(np.abs(f.k - f.k_opening)[8:-8].mean(axis=0).max() > 0.1 * np.abs(f.k).max() for f in fronts):
        yield (
            "K from the crack's opening differs from the interaction integral by more than 10%. "
            "Check the result with a higher mesh.refinement."
        )
    stress = max(abs(crack.driving_deepest) / np.sqrt(np.pi * crack.a) for crack in cracks)
    if stress > LARGEST_STRAIN * model.youngs_modulus.max():
        yield (
            f"Under the model's load, the stress at the crack is more than {LARGEST_STRAIN:.0%} of Young's modulus. "
            "Check geometry.length_unit, geometry.force_unit and the loads."
        )
    if model.roadway is None and any(load.pressure is None for _, load in loaded_mouths(solid, mesh, model)):
        yield (
            "The crack opens on to a loaded face, but its own faces carry no load. If that load is a fluid's, give it "
            "as a pressure, which enters the crack and raises K."
        )
