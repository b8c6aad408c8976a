"""Cells whose middles are drawn towards the corners of a weld still fill the same solid."""

from dataclasses import replace

import numpy as np
import pytest

from crackfe.fe.quarter_points import with_quarter_points
from crackfe.fe.solid import Solid
from crackfe.fe.space import Space
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.material import Material
from crackfe.shipped import shipped_folder
from crackfe.surrogate import legacy, store
from crackfe.surrogate.model import Surrogate


@pytest.mark.parametrize("sides", [1, 2])
@pytest.mark.parametrize("penetration", [0.7, 1])
def test_no_cell_folds_and_the_volume_and_the_surface_stay_as_they_were(sides, penetration):
    deck = RibToDeck(preset="xihoumen", ribs=1, spans=2, span_mm=1000, weld_sides=sides, weld_penetration=penetration)
    solid = Solid.of(deck.build(Crack(location="root", a_mm=1, c_mm=1, final_a_mm=2), None, Material()))
    shapes = with_quarter_points(solid, solid.tets, solid.shapes)
    moved = np.flatnonzero((shapes != solid.shapes).any(axis=(1, 2)))
    on_corners = np.abs(solid.tets.points[np.unique(solid.tets.cells), None, :2] - solid.model.corners).max(axis=2)
    assert on_corners.min(axis=0) == pytest.approx(0, abs=1e-6)
    assert len(moved) > 100
    assert np.array_equal(shapes[..., 2], solid.shapes[..., 2])
    plain, drawn = (Space.on(solid.tets, each, 2) for each in (solid.shapes, shapes))
    volumes, outside = drawn.in_volume(moved).weights, np.nonzero(solid.tagged(solid.tets, solid.outer))
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(plain.in_volume(moved).weights.sum(), rel=1e-9)
    assert drawn.on_faces(*outside).weights.sum() == pytest.approx(plain.on_faces(*outside).weights.sum(), rel=1e-9)


def test_a_file_from_before_them_warns_under_bonded_surfacing_only():
    def faults(surrogate):
        return " ".join(legacy.faults(surrogate, None, 10.0))

    bonded, bare = (
        store.read(next(shipped_folder("surrogates").glob(f"rib_to_deck-{key}*")), Surrogate)
        for key in ("14f2", "17ba")
    )
    assert faults(bonded) == ""
    for surrogate in bonded, bare:
        steps = [replace(step, cracks=(replace(step.cracks[0], resolves_notch=False),)) for step in surrogate.steps]
        assert ("stiff overlay" in faults(replace(surrogate, steps=tuple(steps)))) == (surrogate is bonded)
