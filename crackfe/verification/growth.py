"""Crack growth against finer steps, and turning against the direction that a crack must find."""

from collections.abc import Iterator, Sequence

from crackfe.fracture.growth.stepping import grow
from crackfe.fracture.results import Step
from crackfe.fracture.settings import GrowthSettings
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.specimens.plate import Plate
from crackfe.verification.check import Check, paris_integral, solver_for, worst
from crackfe.verification.decks import CORNER, CUTOUT
from crackfe.verification.specimens import BLOCK, STRIP, TENSION


def _twice(solver: CrackSolver, settings: GrowthSettings) -> tuple[list[Step], list[Step]]:
    return list(grow(solver, settings)), list(grow(solver, settings.model_copy(update={"step": settings.step / 2})))


def _life_ratio(first: Sequence[Step], second: Sequence[Step]) -> float:
    return paris_integral(first) / paris_integral(second) - 1


def transition_step() -> Iterator[Check]:
    crack = CORNER.model_copy(update={"a_mm": 7.0, "c_mm": 7.0, "final_a_mm": 20.0})
    error = _life_ratio(*_twice(solver_for(CUTOUT, crack, CUTOUT.reference_wheel), GrowthSettings()))
    yield Check("Cut-out crack from corner at 7 mm to through at 20 mm, life: half the step", error, 0.02)


def merging() -> Iterator[Check]:
    """The first row passes if the life lies between the other two: it is the distance from their middle."""
    plate, flaw = Plate(width_mm=100, length_mm=200, thickness_mm=10), {"location": "surface", "a_mm": 2, "c_mm": 2}
    alone = Crack.model_validate(flaw | {"final_a_mm": 5})
    longest, shortest = (
        paris_integral(list(grow(solver_for(plate, crack, TENSION), GrowthSettings())))
        for crack in (alone, alone.model_copy(update={"c_mm": 5.0}))
    )
    pair = Crack.model_validate(flaw | {"final_a_mm": 5, "offset_mm": -3, "others": [flaw | {"offset_mm": 3}]})
    usual, fine = _twice(solver_for(plate, pair, TENSION), GrowthSettings())
    life, name = paris_integral(usual), "Two cracks that merge, life"
    middle, spread = (longest + shortest) / 2, (longest - shortest) / (longest + shortest)
    shares = (
        f"{life / shortest:.2f} times that of the crack which encloses them, {life / longest:.2f} times one's alone"
    )
    yield Check(f"{name}: between the two, at {shares}", life / middle - 1, spread)
    yield Check(f"{name}: half the step", _life_ratio(usual, fine), 0.03)


def free_form() -> Iterator[Check]:
    """An ellipse is driven by the high K at its very ends, so it grows a little wider and faster."""
    plate = Plate(width_mm=100, length_mm=200, thickness_mm=10)
    solver = solver_for(plate, Crack(location="surface", a_mm=1, c_mm=2, final_a_mm=5), TENSION)
    usual, fine = _twice(solver, GrowthSettings(front="free_form"))
    name = "Surface crack from 1 to 5 mm, life"
    yield Check(f"{name}, free-form: half the step", _life_ratio(usual, fine), 0.02)
    error = _life_ratio(list(grow(solver, GrowthSettings())), usual)
    yield Check(f"{name}, an ellipse that is grown: a free-form front", error, 0.05, lowest=-0.2)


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
