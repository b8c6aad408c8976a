"""The deck details against an independent reference, finer meshes and models solved whole."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from crackfe.fracture.handbook.newman_raju import corner_newman_raju1984
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Wheel
from crackfe.geometry.model import Traction
from crackfe.verification.check import Check, solver_for, worst

DECK = RibToDeck.model_validate({"preset": "xihoumen"})
TOE = Crack(location="toe", a_mm=1, c_mm=1, final_a_mm=10)
WHEEL = Wheel(force_kn=60, width_mm=600, length_mm=200)
CUTOUT = DiaphragmCutout.model_validate({"preset": "xihoumen"})
CORNER = Crack(location="lower_arc", shape="corner", a_mm=1, c_mm=1, final_a_mm=31)

REFERENCE_DEFLECTION, REFERENCE_K = 0.682, -60.0
"""Under 60 kN, in mm and MPa sqrt(mm): extrapolated from four whole quadratic meshes, and good to about 2%."""


def reference_deck() -> Iterator[Check]:
    solver = solver_for(DECK, TOE, WHEEL)
    deflection = 60e3 * solver.uncracked().largest_displacement
    yield Check("Reference deck: deflection", deflection / REFERENCE_DEFLECTION - 1, 0.015)
    k = 60e3 * solver.initial().cracks[0].deepest[0]
    yield Check("Reference deck: K_I at the deepest point", float(k / REFERENCE_K - 1), 0.03)


def zone_against_whole() -> Iterator[Check]:
    zone, whole = (solver_for(DECK, TOE, WHEEL, whole=whole).at_shape(10, 45).cracks[0] for whole in (False, True))
    error = worst((zone.fronts[0].k[:, 0] / whole.fronts[0].k[:, 0] - 1)[4:-4])
    yield Check("Toe crack 10 mm deep: the deck remeshed and solved whole", error, 0.01)


def deck_convergence() -> Iterator[Check]:
    usual, fine = (
        [s.at_shape(a, c).cracks[0].deepest[0] for a, c in ((1, 1), (10, 45))]
        for s in (solver_for(DECK, TOE, WHEEL, r) for r in (1, 1.5))
    )
    for a, coarse_k, fine_k in zip((1, 10), usual, fine, strict=True):
        yield Check(f"Toe crack {a} mm deep: every element 1.5 times finer", float(coarse_k / fine_k - 1), 0.015)


def cutout() -> Iterator[Check]:
    solver = solver_for(CUTOUT, CORNER, CUTOUT.reference_wheel)
    stress, front = solver.uncracked().hot_spot_stress, solver.initial().cracks[0].fronts[0]
    del solver
    handbook = stress * corner_newman_raju1984(1, 1, np.pi / 2 * front.position, thickness=1000, width=1000)
    yield Check(
        "Cut-out, corner crack of 1 mm: Newman and Raju at its stress", worst((front.k[:, 0] / handbook - 1)[4:-4]), 0.1
    )
    fine = solver_for(CUTOUT, CORNER, CUTOUT.reference_wheel, 1.4).uncracked().hot_spot_stress
    yield Check("Cut-out hot-spot stress: every element 1.4 times finer", stress / fine - 1, 0.02)


def influence_surface() -> Iterator[Check]:
    """A wheel at ten places on three spans, four of them beyond a diaphragm."""
    deck, crack = DECK.model_copy(update={"spans": 3}), Crack(location="toe", a_mm=3, c_mm=6)
    places = [
        (0, 0),
        (150, 0),
        (300, 60),
        (-250, -150),
        (200, 400),
        (450, -1200),
        (0, 2300),
        (300, 3600),
        (-300, -2200),
        (150, -4000),
    ]
    solver = solver_for(deck, crack, None, influence=True)
    surface = solver.initial().influence
    assert surface is not None
    shares = (np.arange(100) + 0.5) / 100 - 0.5
    table = RegularGridInterpolator((surface.across, surface.along), np.stack([surface.deepest, surface.surface], -1))
    looked_up = np.array([table((x + 300 * shares[:, None], z + 200 * shares)).mean(axis=(0, 1)) for x, z in places])
    model, direct = solver.model, []
    del solver
    assert model.roadway is not None
    for x, z in places:
        window = model.roadway.origin + np.array([[x - 150, -1, z - 100], [x + 150, 1, z + 100]])
        wheel = Traction(model.roadway.faces, lambda _, normals: -normals / (300 * 200), window)
        solved = CrackSolver(replace(model, loads=(wheel,))).initial().cracks[0]
        direct.append((solved.deepest[0], solved.surface[0]))
    for name, errors in zip(("deepest", "surface"), ((looked_up - direct) / np.abs(direct).max(axis=0)).T, strict=True):
        yield Check(f"Influence surface, {name} point: direct solves at ten wheel positions", worst(errors), 0.01)
