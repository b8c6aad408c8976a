"""The extremes of a function over many boxes at once, by differential evolution.

Every box has one population for its minimum and one for its maximum. All of them advance together, so that a
generation is a single call of the function. Members live in the unit cube. The first search starts from the corners.
Where it shows that the function is not monotonic, larger populations search again from fresh seeds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray

WEIGHT = 0.4, 0.9  # drawn afresh for each trial
CROSSOVER = 0.9
SCOUTS_PER_INPUT = 24
SHARED_SCOUTS = 1600  # a few boxes share these, and so are searched more closely than many
MOST_SCOUTS = 800
COMPARED_SCOUTS = 32  # with every seed, in the test of monotonicity
MAX_CORNERS = 1024
MAX_GENERATIONS = 300
TOLERANCE = 1e-12
CONVERGED = 1e-6
POLISH_STEPS = 0.25 ** np.arange(1, 13)
POINTS_PER_BLOCK = 1_000_000


@dataclass(frozen=True)
class Effort:
    """`patience` is how many generations a population goes on without a better best."""

    members_per_input: int
    patience: int


QUICK = Effort(5, 3)
THOROUGH = Effort(10, 20)
RESTARTS = 3

Cost = Callable[[IntArray, FloatArray], FloatArray]
"""From population numbers (n,) and their members (n, members, inputs) to the costs (n, members)."""


def extremes(
    function: Callable[[FloatArray], FloatArray], lower: FloatArray, upper: FloatArray, seed: int
) -> tuple[FloatArray, FloatArray]:
    """The least and greatest value of `function` in each box, whose corners are the rows of `lower` and `upper`."""
    boxes, inputs = lower.shape
    if inputs == 0:
        value = function(lower)
        return value, value
    rng = np.random.default_rng(seed)
    corners = corners_of(inputs, rng)
    scouts = max(SCOUTS_PER_INPUT * max(inputs, 2), min(SHARED_SCOUTS // boxes, MOST_SCOUTS))
    size = max(POINTS_PER_BLOCK // (8 * (len(corners) + scouts)), 1)
    blocks = [
        _search(function, lower[start : start + size], upper[start : start + size], corners, scouts, rng)
        for start in range(0, boxes, size)
    ]
    least, greatest = np.concatenate(blocks, axis=1)
    return least, greatest


def _search(
    function: Callable[[FloatArray], FloatArray],
    lower: FloatArray,
    upper: FloatArray,
    corners: FloatArray,
    scouts: int,
    rng: np.random.Generator,
) -> FloatArray:
    boxes, inputs = lower.shape
    sign = np.repeat([1.0, -1.0], boxes)

    def cost(population: IntArray, members: FloatArray) -> FloatArray:
        low, high = lower[population % boxes, None], upper[population % boxes, None]
        points = np.clip(low * (1 - members) + high * members, low, high)
        return np.asarray(sign[population, None] * function(points.reshape(-1, inputs)).reshape(members.shape[:2]))

    def sow(chosen: IntArray, seeds: FloatArray) -> FloatArray:
        return cost(chosen, np.broadcast_to(seeds, (len(chosen), *seeds.shape)))

    def descend(chosen: IntArray, seeds: FloatArray, values: FloatArray, effort: Effort) -> FloatArray:
        """The least cost of the chosen boxes' populations, first those for the minimum."""
        populations, values = np.concatenate([chosen, chosen + boxes]), np.vstack([values, -values])
        # Half are the best seeds; half are spread over the box, in case the best all lie in the wrong valley.
        half = (effort.members_per_input * max(inputs, 2) + 1) // 2
        spread = np.broadcast_to(np.arange(len(seeds) - half, len(seeds)), (len(values), half))
        picked = np.hstack([np.argsort(values[:, :-half], axis=1)[:, :half], spread])
        members, costs = seeds[picked], np.take_along_axis(values, picked, axis=1)

        def own_cost(index: IntArray, trial: FloatArray) -> FloatArray:
            return cost(populations[index], trial)

        _evolve(own_cost, members, costs, effort.patience, rng)
        best = np.arange(len(costs)), costs.argmin(axis=1)
        return polish(own_cost, members[best], costs[best], POLISH_STEPS, TOLERANCE).reshape(2, -1)

    seeds = np.vstack([corners, np.full(inputs, 0.5), scouts_of(scouts, inputs, rng)])
    values = sow(np.arange(boxes), seeds)
    least = descend(np.arange(boxes), seeds, values, QUICK)
    at_corners = np.array([(side * values[:, : len(corners)]).min(axis=1) for side in (1, -1)])
    hard = np.flatnonzero(~_monotonic(seeds, values, len(corners)) | _improves(least, at_corners).any(axis=0))
    for _ in range(RESTARTS if len(hard) else 0):
        seeds = scouts_of(scouts, inputs, rng)
        least[:, hard] = np.minimum(least[:, hard], descend(hard, seeds, sow(hard, seeds), THOROUGH))
    return least * [[1], [-1]]


def _monotonic(seeds: FloatArray, values: FloatArray, corners: int) -> BoolArray:
    """For each box, whether no compared seeds contradict a rise along every input away from its lowest corner."""
    lowest = values[:, :corners].argmin(axis=1)
    found = np.empty(len(values), bool)
    for corner in np.unique(lowest):
        away = np.abs(seeds - seeds[corner])
        some = away[: corners + COMPARED_SCOUTS, None]
        nearer, farther = np.nonzero((some <= away).all(axis=2)), np.nonzero((some >= away).all(axis=2))
        near, far = np.append(nearer[0], farther[1]), np.append(nearer[1], farther[0])
        alike = values[lowest == corner]
        found[lowest == corner] = ~_improves(alike[:, far], alike[:, near]).any(axis=1)
    return found


def _evolve(cost: Cost, members: FloatArray, costs: FloatArray, patience: int, rng: np.random.Generator) -> None:
    """DE/current-to-best/1/bin, in place. A population rests once it has converged or its best has stalled."""
    populations, size, inputs = members.shape
    idle = np.zeros(populations, dtype=int)
    converged = CONVERGED * np.nan_to_num(_spread(costs), posinf=0)
    for _ in range(MAX_GENERATIONS):
        active = np.flatnonzero((idle < patience) & (_spread(costs) > converged))
        if not len(active):
            return
        current, old = members[active], costs[active]
        rows = np.arange(len(active))[:, None]
        first = rng.integers(size, size=old.shape)
        second = (first + rng.integers(1, size, size=old.shape)) % size
        best = current[rows, old.argmin(axis=1)[:, None]]
        weight = rng.uniform(*WEIGHT, (*old.shape, 1))
        mutant = current + weight * (best - current + current[rows, first] - current[rows, second])
        # Going halfway to a wall, not onto it, keeps the variety that finds an optimum just inside.
        mutant = np.where(mutant < 0, current / 2, np.where(mutant > 1, (current + 1) / 2, mutant))
        crossed = rng.random(current.shape) < CROSSOVER
        crossed |= np.arange(inputs) == rng.integers(inputs, size=(*old.shape, 1))
        trial = np.where(crossed, mutant, current)
        new = cost(active, trial)
        members[active] = np.where((new <= old)[..., None], trial, current)
        costs[active] = np.minimum(new, old)
        idle[active] = np.where(_improves(new.min(axis=1), old.min(axis=1)), 0, idle[active] + 1)


def polish(cost: Cost, best: FloatArray, costs: FloatArray, steps: FloatArray, tolerance: float) -> FloatArray:
    """Compass search at all scales at once. It lands exactly on the walls, which evolution only approaches."""
    inputs = best.shape[1]
    moves = (np.concatenate([steps, -steps])[:, None, None] * np.eye(inputs)).reshape(-1, inputs)
    active = np.arange(len(best))
    for _ in range(MAX_GENERATIONS):
        trial = np.clip(best[active, None] + moves, 0, 1)
        owner, move = np.nonzero((trial != best[active, None]).any(axis=2))
        new = np.full(trial.shape[:2], np.inf)
        new[owner, move] = cost(active[owner], trial[owner, move, None])[:, 0]
        rows, choice = np.arange(len(active)), new.argmin(axis=1)
        better = _improves(new[rows, choice], costs[active], tolerance)
        costs[active] = np.minimum(costs[active], new[rows, choice])
        active = active[better]
        best[active] = trial[rows, choice][better]
        if not len(active):
            break
    return costs


def _improves(new: FloatArray, old: FloatArray, tolerance: float = TOLERANCE) -> BoolArray:
    return new < old - tolerance * np.where(np.isfinite(old), np.abs(old), 0)


def corners_of(inputs: int, rng: np.random.Generator) -> FloatArray:
    """All corners of the unit cube, or a random choice of them where there are too many."""
    if 2**inputs > MAX_CORNERS:
        return rng.integers(2, size=(MAX_CORNERS, inputs)).astype(float)
    return (np.arange(2**inputs)[:, None] >> np.arange(inputs) & 1).astype(float)


def scouts_of(count: int, inputs: int, rng: np.random.Generator) -> FloatArray:
    """A Latin hypercube that overhangs the walls and is pressed onto them, since many extremes lie there."""
    strata = rng.permuted(np.tile(np.arange(count), (inputs, 1)), axis=1).T
    return np.asarray(np.clip(1.3 * (strata + rng.random((count, inputs))) / count - 0.15, 0, 1))


def _spread(costs: FloatArray) -> FloatArray:
    """From the best member to the middle one; infinite if that is."""
    ranked = np.sort(costs, axis=1)
    best, middle = ranked[:, 0], ranked[:, costs.shape[1] // 2]
    return np.where(np.isfinite(middle), middle - np.where(np.isfinite(middle), best, 0), np.inf)
