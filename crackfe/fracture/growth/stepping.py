"""Grow cracks to a final size, one solve for each step."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError, InputError
from crackfe.fracture.growth.free_form import FreeForm
from crackfe.fracture.growth.two_axis import Straight, TwoAxis, is_straight, repeatable
from crackfe.fracture.results import Step, Stop
from crackfe.fracture.settings import GrowthSettings
from crackfe.fracture.shape.cut_crack import Crack
from crackfe.fracture.solver import CrackSolver

FEWEST_STEPS = 7
"""Enough to fit a polynomial and to cross-validate it, at the default step."""

Path = TwoAxis | Straight | FreeForm


def steps_expected(a: float, final_a: float, settings: GrowthSettings) -> int:
    free = settings.front == "free_form" or settings.turning != "none"
    return 1 + math.ceil(math.log(final_a / a) / math.log1p(_step(a, final_a, settings) * (0.7 if free else 1)))


def _step(a: float, final_a: float, settings: GrowthSettings) -> float:
    return min(settings.step, math.expm1(math.log(final_a / a) / FEWEST_STEPS) * settings.step / 0.25)


def grow(solver: CrackSolver, settings: GrowthSettings, done: Sequence[Step] = ()) -> Iterator[Step]:
    """Yield the steps that follow `done`. The last has its `stop`."""
    final_a = solver.final_a
    if final_a is None or final_a <= solver.sites[0].a:
        raise InputError("crack.final_a_mm must be larger than crack.a_mm for a crack to grow.")
    steps = list(done)
    while True:
        if steps:
            cracks = _next_cracks(solver, settings, steps, final_a)
            if isinstance(cracks, str):
                return
            step = solver.solve(cracks)
        else:
            step = solver.initial()
        steps.append(step)
        estimate = _next_cracks(solver, settings, steps, final_a, build=False)
        yield replace(step, stop=estimate) if isinstance(estimate, str) else step


def _next_cracks(
    solver: CrackSolver, settings: GrowthSettings, steps: Sequence[Step], final_a: float, *, build: bool = True
) -> list[Crack] | Stop:
    solved = steps[-1].cracks
    cracks = [Crack.restore(site, crack.state) for site, crack in zip(solver.sites, solved, strict=True)]
    if stop := _stop(solver, cracks, steps, final_a):
        return stop
    if not build:
        return []
    paths = [_path(solver, settings, crack, steps, index) for index, crack in enumerate(cracks)]
    step = _step(steps[0].cracks[0].a, final_a, settings)
    rates = _rates(steps, settings.shape_exponent)
    advance = min((path.next_a(step) - crack.a) / rate for path, crack, rate in zip(paths, cracks, rates, strict=True))
    advance = min(
        advance,
        _gap(cracks) * 0.3 / rates.max(),
        *(0.5 * _ligament(solver, c) / r for c, r in zip(cracks, rates, strict=True)),
    )
    left = final_a - cracks[0].a
    advance = left if left < 1.1 * advance else left / 2 if left < 1.6 * advance else advance
    others = zip(cracks[1:], rates[1:], strict=True)
    advance = min([advance, *((final_a - other.a) / rate for other, rate in others if other.a < final_a)])
    sizes = [crack.a + advance * rate for crack, rate in zip(cracks, rates, strict=True)]
    sizes = [final_a if math.isclose(a, final_a, rel_tol=1e-4) else repeatable(a) for a in sizes]
    return [path.crack_at(a) for path, a in zip(paths, sizes, strict=True)]


def _path(solver: CrackSolver, settings: GrowthSettings, crack: Crack, steps: Sequence[Step], index: int) -> Path:
    if settings.front == "free_form" or settings.turning != "none":
        rule = (settings.shape_exponent, settings.turning, solver.poisson_ratio)
        return FreeForm(crack, steps[-1].cracks[index], *rule, solver.body)
    if is_straight(crack):
        return Straight(crack, solver.body)
    return TwoAxis(crack, [step.cracks[index] for step in steps], settings.shape_exponent, solver.body)


def _rates(steps: Sequence[Step], exponent: float) -> FloatArray:
    """How fast each crack deepens beside the first, extrapolated to the middle of the coming step."""
    k = np.abs([[crack.driving_deepest for crack in step.cracks] for step in steps[-2:]])
    rates = np.maximum(k / k[:, :1], 1e-2) ** exponent
    return np.asarray(rates[-1] * np.sqrt(rates[-1] / rates[0]).clip(0.7, 1.4))


def _gap(cracks: Sequence[Crack]) -> float:
    """The shortest distance between the fronts of two cracks."""
    gaps = [
        front.distance(other.at(np.linspace(0, other.length, 101)))[0].min()
        for first, second in combinations(cracks, 2)
        for front in first.fronts
        for other in second.fronts
    ]
    return float(min(gaps, default=np.inf))


def _ligament(solver: CrackSolver, crack: Crack) -> float:
    """What is left ahead of the crack's tip; for a buried crack, ahead of any point."""
    ligaments = []
    for front in crack.fronts:
        along = np.linspace(0, front.length, 41)
        if not front.closed:
            tip = (
                20
                if crack.stage == "through"
                else int(np.clip(crack.surface.local(front.at(along))[:, 1].argmax(), 2, 38))
            )
            along = along[[tip]]
        ligaments.append(solver.body.exit_distance(front.at(along), front.frames(along)[:, 0]).min())
    return float(min(ligaments))


def _stalled(steps: Sequence[Step], count: int) -> bool:
    return len(steps) > count and steps[-1].cracks[0].a < 1.01 * steps[-1 - count].cracks[0].a


def _overtaken(steps: Sequence[Step], final_a: float) -> bool:
    """The life follows the first crack, so it must not go on once another one decides."""
    k = np.abs([[crack.driving_deepest for crack in step.cracks] for step in steps[-2:]])
    shielded = (k[-1, 0] < k[0, 0] or _stalled(steps, 3)) and k[-1, 0] < 0.75 * k[-1].max()
    sizes = zip(steps[0].cracks, steps[-1].cracks, strict=True)
    return bool(shielded) or any(first.a < final_a * (1 - 1e-9) <= last.a for first, last in sizes)


def _stop(solver: CrackSolver, cracks: Sequence[Crack], steps: Sequence[Step], final_a: float) -> Stop | None:
    if cracks[0].a >= final_a * (1 - 1e-9):
        return "final_size"
    if _gap(cracks) < 0.2 * min(crack.a for crack in cracks):
        return "cracks_meet"
    if _overtaken(steps, final_a):
        return "overtaken"
    if any(_ligament(solver, crack) < 0.04 * crack.a for crack in cracks):
        return "break_through"
    driving = np.array([step.cracks[0].driving_deepest for step in steps])
    outrun = _stalled(steps, 3) and abs(driving[-1]) < 0.4 * abs(steps[-1].cracks[0].driving_surface)
    if outrun or driving[-1] * np.sign(driving[0]) <= 0.05 * np.abs(driving).max():
        return "closed"
    if _stalled(steps, 8):  # our steps have stalled, not the crack, so this must not pass for an arrest
        raise ComputationError(
            'The steps of the growth have become too short to go on. Set growth.front = "free_form", or lower '
            "crack.final_a_mm."
        )
    for crack in cracks:
        if any((crack.surface.normal(front.points) @ crack.surface.axes[2]).min() < 0.25 for front in crack.fronts):
            return "turned_too_far"
    return None
