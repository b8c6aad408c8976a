"""How fast a crack that was measured more than once has grown."""

from dataclasses import replace

import numpy as np

from crackfe.assessment.life_model import FIRST_MEASURED, LifeModel
from crackfe.assessment.record import Observation
from crackfe.uncertainty.quantity import nominal

LARGEST_SCALE = 64.0
"""Where even this factor on the load is too little, the model does not load the crack at all."""

TRIALS = 33


def from_measurement(model: LifeModel, made: Observation) -> LifeModel:
    """Return the life from the sizes that were known after one of the measurements."""
    known = model.given.found_in(model.given.record.until(made.time))
    assert known
    return model.from_found(known, judged=False, prefix=FIRST_MEASURED)


def observed_scale(model: LifeModel) -> float:
    """Return the factor on the load with which the nominal crack grows from each earlier measurement to its last.

    It is at least one. Slower growth is credited only by the reliability, which knows the errors of the sizing.
    """
    record = model.given.record
    return max((_scale_between(model, early, record.measurements[-1]) for early in record.growth_starts), default=1.0)


def _scale_between(model: LifeModel, first: Observation, last: Observation) -> float:
    start = replace(from_measurement(model, first), checks_fracture=False)
    scales = np.geomspace(1, LARGEST_SCALE, TRIALS)
    for _ in range(2):
        if (fast := _keeps_up(start, first, last, scales))[0] or not fast.any():
            return float(scales[0 if fast[0] else -1])
        scales = np.geomspace(scales[fast.argmax() - 1], scales[fast.argmax()], TRIALS)
    return float(scales[TRIALS // 2])


def _keeps_up(start: LifeModel, first: Observation, last: Observation, scales: np.ndarray) -> np.ndarray:
    """Return under which of these loads the crack has reached each size that was measured both times, or has failed."""
    key = start.given.load.level[0]
    grown, repeats = start.grow({key: start.value(key) * scales}, parts=4), start.repeats_until(last.time)
    reached = np.ones(len(scales), bool)
    sizes = (first.depth, last.depth), (first.half_length, last.half_length)
    for own, (before, after) in zip(grown.at(repeats), sizes, strict=True):
        if before is not None and after is not None:
            reached &= own >= nominal(after) * (1 - 1e-6)
    return np.asarray(reached | (grown.repeats <= repeats))
