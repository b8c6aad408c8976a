"""How the crack grows with time."""

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.estimate import LifeEstimate
from crackfe.assessment.service_load import ServiceLoad
from crackfe.fracture.results import Step
from crackfe.life.intensity import KCurve, KShapes
from crackfe.result.growth import Curve, EffectiveFront, GrowthHistory, SizeBounds
from crackfe.uncertainty.bounds import propagate
from crackfe.uncertainty.quantity import nominal

POINTS = 60
BOUNDED_SHARES = np.array([0.1, 0.25, 0.45, 0.7])  # of the way in ln a


def growth_history(estimate: LifeEstimate) -> GrowthHistory:
    model, service = estimate.model, estimate.model.service
    first = nominal(next(iter(model.start.values())))
    a = np.geomspace(first, max(float(estimate.nominal.a[0]), first), POINTS)
    lives = model.until(a).lives()
    cycles = np.append(lives.repeats[:-1] * service.cycles_per_repeat, estimate.nominal_cycles)
    k, residual = _deepest_k(service.k, a, lives.c)
    envelope = service.loading.envelope(a, k * nominal(service.factor), residual)
    years = model.to_years(cycles) if model.given.volume else None
    return GrowthHistory(a, lives.c, cycles, years, k, envelope.delta_k, envelope.k_max, residual)


def effective_curve(history: GrowthHistory) -> Curve:
    rows = np.unique(history.a, return_index=True)[1]
    c = None if history.c is None else history.c[rows]
    return Curve(a_mm=history.a[rows], c_mm=c, delta_k_mpa_sqrt_mm=history.effective_range[rows])


def _deepest_k(k: KCurve | KShapes, a: FloatArray, c: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """K per unit load, and K_r."""
    at = [np.clip(a, *k.a_range)]
    if isinstance(k, KShapes) and c is not None:
        at.append(np.clip(a / c, *k.aspect_range))
    return k.deepest(*at), np.zeros_like(a) if k.residual_deepest is None else k.residual_deepest(*at)


def effective_fronts(service: ServiceLoad, steps: tuple[Step, ...]) -> tuple[EffectiveFront, ...]:
    """Of the tracked crack, at its first and last solved size."""
    found = []
    for step in steps[:1] + steps[1:][-1:]:
        a, front = step.cracks[0].a, step.cracks[0].fronts[0]
        cycle = service.loading.envelope(np.array(a), front.k[:, 0] * nominal(service.factor), front.k_residual)
        found.append(EffectiveFront(a, front.position, front.k_residual, cycle))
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
    bounds = [propagate(model.until(size).years, inputs, seed=settings.seed, slices=settings.slices) for size in a]
    earliest, latest = np.array([each.quantile(1 - whole.reliability) for each in [*bounds, whole.bounds]]).T
    return SizeBounds(np.append(a, last), earliest, latest)
