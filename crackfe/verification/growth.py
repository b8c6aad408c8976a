"""Crack growth against finer steps, and turning against the direction that a crack must find."""

from collections.abc import Iterator

from crackfe.fracture.growth import grow
from crackfe.fracture.settings import GrowthSettings
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.plate import Plate
from crackfe.verification.check import Check, paris_integral, solver_for, worst
from crackfe.verification.decks import CORNER, CUTOUT, DECK, TOE, WHEEL
from crackfe.verification.specimens import BLOCK, STRIP, TENSION


def _halving(solver: CrackSolver) -> float:
    usual = GrowthSettings()
    coarse, fine = (
        paris_integral(list(grow(solver, settings))) for settings in (usual, GrowthSettings(step=usual.step / 2))
    )
    return coarse / fine - 1


def toe_step() -> Iterator[Check]:
    yield Check("Toe crack from 1 to 10 mm, life: half the step", _halving(solver_for(DECK, TOE, WHEEL)), 0.01)


def transition_step() -> Iterator[Check]:
    yield Check(
        "Cut-out crack from 1 to 31 mm, life: half the step",
        _halving(solver_for(CUTOUT, CORNER, CUTOUT.reference_wheel)),
        0.02,
    )
    late = CORNER.model_copy(update={"a_mm": 7.0, "c_mm": 7.0, "final_a_mm": 20.0})
    yield Check(
        "Cut-out crack from corner at 7 to through at 20 mm, life: half the step",
        _halving(solver_for(CUTOUT, late, CUTOUT.reference_wheel)),
        0.02,
    )


def free_form() -> Iterator[Check]:
    """A surface crack in tension stays nearly elliptical, so both kinds of front must agree."""
    plate = Plate(width_mm=100, length_mm=200, thickness_mm=10)
    solver = solver_for(plate, Crack(location="surface", a_mm=1, c_mm=2, final_a_mm=5), TENSION)
    ellipse, free = (
        paris_integral(list(grow(solver, settings)))
        for settings in (GrowthSettings(), GrowthSettings(front="free_form"))
    )
    yield Check("Surface crack from 1 to 5 mm, life: free-form against elliptical front", free / ellipse - 1, 0.05)


def turning(locations: tuple[str, ...] = ("edge", "embedded")) -> Iterator[Check]:
    cases = {
        "edge": (STRIP, Crack(location="edge", a_mm=5, tilt_deg=45, final_a_mm=22)),
        "embedded": (BLOCK, Crack(location="embedded", a_mm=1, c_mm=1, tilt_deg=45, final_a_mm=4.5)),
    }
    settings = GrowthSettings(turning="max_hoop_stress")
    for location in locations:
        steps = grow(solver_for(*cases[location], TENSION, turning=settings.turning), settings)
        *_, (count, step) = zip(range(11), steps, strict=False)
        k = step.cracks[0].fronts[0].k
        name = f"{location.capitalize()} crack at 45 degrees, after {count} turning steps: K_II over K_I"
        yield Check(name, worst(k[:, 1] / k[:, 0]), 0.05)
