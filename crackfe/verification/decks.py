"""The deck details against an independent reference, finer meshes and models solved whole."""

from collections.abc import Iterator

import numpy as np

from crackfe.fracture.handbook.newman_raju import corner_newman_raju1984
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Wheel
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
        [s.at_shape(a, c).cracks[0] for a, c in ((1, 1), (10, 45))]
        for s in (solver_for(DECK, TOE, WHEEL, r) for r in (1, 1.5))
    )
    for coarse, finer in zip(usual, fine, strict=True):
        for point in "deepest", "surface":
            error = float(getattr(coarse, point)[0] / getattr(finer, point)[0] - 1)
            yield Check(f"Toe crack {coarse.a:g} mm deep, {point} K: every element 1.5 times finer", error, 0.015)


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
