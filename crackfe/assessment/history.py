"""How the crack grows with time."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.life_model import LifeModel
from crackfe.fracture.results import Step
from crackfe.life.loading import PointK
from crackfe.result.growth import EffectiveFront, GrowthHistory, RangeCurve, SizeBounds
from crackfe.uncertainty.analysis import life_bounds
from crackfe.uncertainty.quantity import nominal

POINTS = 60
PARTS = 8  # of each step, where the crack is grown step by step
BOUNDED_SHARES = np.array([0.1, 0.25, 0.45, 0.7])  # of the way in ln a


def growth_history(estimate: LifeEstimate) -> GrowthHistory:
    model, end = estimate.model, estimate.nominal
    growth, start = model.growth(), model.initial()
    a: FloatArray
    if end.c is None and not growth.before:
        a, c = np.geomspace(float(start[0]), float(end.a[0]), POINTS), None
        repeats = growth.life(*start, a).repeats
    else:
        a, c, repeats = growth.paths(*start, model.final_a, PARTS).of(0)
        a[0], a[-1] = start[0], end.a[0]  # without the round-off of their logarithms
        a = a.clip(a[0], a[-1])
    cycles = np.append(repeats[:-1] * model.service.cycles_per_repeat, estimate.nominal_cycles)
    point = next(growth.points(a, c))
    envelope, years = model.service.loading.envelope(point), model.to_years(cycles) if model.given.volume else None
    k, residual = point.k / growth.factor, point.residual + np.zeros_like(a)
    return GrowthHistory(a, c, cycles, years, k, envelope.delta_k, envelope.k_max, residual)


def k_curve(model: LifeModel, history: GrowthHistory) -> RangeCurve:
    """The applied range of K under a constant amplitude, and else the widest effective range. No size comes twice."""
    rows = np.append(True, np.diff(history.a if history.c is None else history.a + history.c) > 1e-9)
    a, c, delta_k = history.a[rows], None if history.c is None else history.c[rows], history.effective_range[rows]
    if model.given.load.constant:
        a = np.geomspace(a[0], model.given.final_a, POINTS) if c is None else a  # beyond any arrest or fracture too
        least, greatest = model.service.loading.applied(next(model.growth().points(a, c)))
        delta_k = greatest - least
    return RangeCurve(a_mm=a, c_mm=c, delta_k_mpa_sqrt_mm=delta_k)


def effective_fronts(model: LifeModel, steps: tuple[Step, ...]) -> tuple[EffectiveFront, ...]:
    """Of the tracked crack, at its first and last solved size that has its front."""
    found, growth = [], model.growth()
    shown = [step for step in steps if step.cracks[0].fronts]
    for step in shown[:1] + shown[1:][-1:]:
        a, front = step.cracks[0].a, step.cracks[0].fronts[0]
        point = PointK(front.k[:, 0] * growth.factor * growth.k_factor, front.k_residual * growth.k_factor)
        found.append(EffectiveFront(a, front.position, front.k_residual, model.service.loading.envelope(point)))
    return tuple(found)


def size_bounds(estimate: LifeEstimate) -> SizeBounds | None:
    """None without years or without evidence."""
    model, whole = estimate.model, estimate.years
    if whole is None or whole.bounds is None:
        return None
    settings = model.given.settings
    first, last = nominal(next(iter(model.start.values()))), model.given.final_a
    a = first * (last / first) ** np.append(0.0, BOUNDED_SHARES)
    inputs = model.inputs(years=True)
    sizes = [*a, last] if model.goes_through else a
    bounds = [life_bounds(model.until(size).years, inputs, settings, model.accuracy) for size in sizes]
    bounds += [] if model.goes_through else [whole.bounds]
    earliest, latest = np.array([each.quantile(1 - whole.reliability) for each in bounds]).T
    return SizeBounds(np.append(a, last), earliest, latest)
