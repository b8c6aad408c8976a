"""Grow cracks to a final size, one solve for each step."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError, InputError
from crackfe.fracture.growth.free_form import FreeForm
from crackfe.fracture.growth.rate import Rate, Shaping
from crackfe.fracture.growth.two_axis import Straight, TwoAxis, is_straight, repeatable
from crackfe.fracture.modes import equivalent_k
from crackfe.fracture.results import Step, Stop
from crackfe.fracture.settings import GrowthSettings
from crackfe.fracture.shape.cut_crack import CutCrack
from crackfe.fracture.solver import CrackSolver

FEWEST_STEPS = 7
"""Enough to fit a polynomial and to cross-validate it, at the default step."""

Path = TwoAxis | Straight | FreeForm


def steps_expected(a: float, final_a: float, settings: GrowthSettings) -> int:
    return 1 + math.ceil(
        math.log(final_a / a) / math.log1p(_step(a, final_a, settings) * (0.7 if settings.is_free else 1))
    )


def _step(a: float, final_a: float, settings: GrowthSettings) -> float:
    return min(settings.step, math.expm1(math.log(final_a / a) / FEWEST_STEPS) * settings.step / 0.25)


def grow(
    solver: CrackSolver, settings: GrowthSettings, done: Sequence[Step] = (), law: Rate | None = None
) -> Iterator[Step]:
    """Yield the steps that follow `done`. The last has its `stop`. A `law` takes the place of the shape's exponent."""
    final_a = solver.final_a
    if final_a is None or final_a <= solver.sites[0].a:
        raise InputError("crack.final_a_mm must be larger than crack.a_mm for a crack to grow.")
    steps = list(done)
    if not steps:
        steps.append(solver.initial())
        yield replace(steps[0], stop=_stop(solver, steps, final_a))
    paths = _paths(solver, settings, steps, law)
    while not _stop(solver, steps, final_a):
        cracks, advance = _advanced(solver, paths, steps, final_a, _step(steps[0].cracks[0].a, final_a, settings))
        steps.append(solver.solve(cracks))
        before, paths = paths[0], _paths(solver, settings, steps, law)
        if (
            isinstance(before, FreeForm)
            and isinstance(after := paths[0], FreeForm)
            and law
            and (before.waits or after.waits)
        ):
            steps[-1] = replace(steps[-1], lead=_lead(before, after, advance))
        yield replace(steps[-1], stop=_stop(solver, steps, final_a))


def _cracks(solver: CrackSolver, step: Step) -> list[CutCrack]:
    return [CutCrack.restore(site, crack.state) for site, crack in zip(solver.sites, step.cracks, strict=True)]


def _paths(solver: CrackSolver, settings: GrowthSettings, steps: Sequence[Step], law: Rate | None) -> list[Path]:
    shaping = Shaping.at(steps[-1], settings.shape_exponent, law, solver.poisson_ratio)
    paths: list[Path] = []
    for index, crack in enumerate(_cracks(solver, steps[-1])):
        history = [step.cracks[index] for step in steps]
        if settings.is_free:
            paths.append(FreeForm(crack, history[-1], shaping, settings.turning, solver.poisson_ratio, solver.body))
        elif is_straight(crack):
            paths.append(Straight(crack, history, shaping.exponent, solver.body))
        else:
            paths.append(TwoAxis(crack, history, shaping.exponent, solver.body))
    return paths


def _advanced(
    solver: CrackSolver, paths: Sequence[Path], steps: Sequence[Step], final_a: float, step: float
) -> tuple[list[CutCrack], float]:
    """The next cracks, and how far the first was meant to deepen."""
    cracks, rates = [path.crack for path in paths], _rates(paths, steps)
    advance = min((path.next_a(step) - path.crack.a) / rate for path, rate in zip(paths, rates, strict=True))
    advance = min(
        advance,
        _gap(cracks) * 0.3 / rates.max(),
        *(0.5 * _ligament(solver, c) / r for c, r in zip(cracks, rates, strict=True)),
    )
    left = final_a - cracks[0].a
    advance = left if left < 1.1 * advance else left / 2 if left < 1.6 * advance else advance
    others = zip(cracks[1:], rates[1:], strict=True)
    advance = min([advance, *((final_a - other.a) / rate for other, rate in others if other.a < final_a)])
    grown = []
    for path, rate in zip(paths, rates, strict=True):
        a = path.crack.a + advance * rate
        last = math.isclose(a, final_a, rel_tol=1e-4)
        a = final_a if last else a
        grown.append(
            path.crack_at(a, last=last) if isinstance(path, FreeForm) else path.crack_at(a if last else repeatable(a))
        )
    return grown, advance


def _rates(paths: Sequence[Path], steps: Sequence[Step]) -> FloatArray:
    """How fast each crack deepens beside the first, extrapolated to the middle of the coming step."""
    if isinstance(first := paths[0], FreeForm):
        return np.array([max(path.speed / first.speed, 1e-6) for path in paths if isinstance(path, FreeForm)])
    k = np.abs([[crack.driving_deepest for crack in step.cracks] for step in steps[-2:]])
    rates = np.maximum(k / k[:, :1], 1e-2) ** first.exponent
    return np.asarray(rates[-1] * np.sqrt(rates[-1] / rates[0]).clip(0.7, 1.4))


def _lead(before: FreeForm, after: FreeForm, advance: float) -> FloatArray:
    """`Step.lead`, from the point of the first front that grew fastest."""
    fronts = [path.solved.fronts[0] for path in (before, after)]
    k, residual = (
        np.array([equivalent_k(f.k, before.poisson_ratio) for f in fronts]),
        np.array([f.k_residual for f in fronts]),
    )
    rates = before.shaping.rate(k, residual)
    point = 3 + int(rates[0, 3:-3].argmax())
    ends = [0, int(rates[1, point] > 0.3 * rates[0, point])]  # the explicit step took no notice of a sudden fall
    pace = (after.crack.a - before.crack.a) / (advance * rates[0, point] / before.speed)
    return np.array([pace, *k[ends, point], *residual[ends, point]])


def _gap(cracks: Sequence[CutCrack]) -> float:
    """The shortest distance between the fronts of two cracks."""
    gaps = [
        front.distance(other.at(np.linspace(0, other.length, 101)))[0].min()
        for first, second in combinations(cracks, 2)
        for front in first.fronts
        for other in second.fronts
    ]
    return float(min(gaps, default=np.inf))


def _ligament(solver: CrackSolver, crack: CutCrack) -> float:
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
    """A depth that waits for its law's threshold has not stalled, unless it does so without end."""
    count *= 1 + 9 * any(step.lead is not None for step in steps[-count:])
    return len(steps) > count and steps[-1].cracks[0].a < 1.01 * steps[-1 - count].cracks[0].a


def _overtaken(steps: Sequence[Step], final_a: float) -> bool:
    """The life follows the first crack, so it must not go on once another one decides."""
    k = np.abs([[crack.driving_deepest for crack in step.cracks] for step in steps[-2:]])
    shielded = (k[-1, 0] < k[0, 0] or _stalled(steps, 3)) and k[-1, 0] < 0.75 * k[-1].max()
    sizes = zip(steps[0].cracks, steps[-1].cracks, strict=True)
    return bool(shielded) or any(first.a < final_a * (1 - 1e-9) <= last.a for first, last in sizes)


def _stop(solver: CrackSolver, steps: Sequence[Step], final_a: float) -> Stop | None:
    cracks = _cracks(solver, steps[-1])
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
