"""The extremes of a function over many boxes at once, by differential evolution.

Every box has one population for its minimum and one for its maximum. All of them advance together, so that a
generation is a single call of the function. Members live in the unit cube.
"""

from collections.abc import Callable

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray

WEIGHT = 0.5
CROSSOVER = 0.9
MEMBERS_PER_INPUT = 6
SCOUTS_PER_INPUT = 24
MAX_CORNERS = 1024
PATIENCE = 10
MAX_GENERATIONS = 300
TOLERANCE = 1e-9
POLISH_STEPS = 0.25 ** np.arange(1, 13)
POINTS_PER_BLOCK = 1_000_000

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
    corners = _corners(inputs, rng)
    size = max(POINTS_PER_BLOCK // (len(corners) + 4 * SCOUTS_PER_INPUT * inputs), 1)
    blocks = [
        _search(function, lower[start : start + size], upper[start : start + size], corners, rng)
        for start in range(0, boxes, size)
    ]
    least, greatest = np.concatenate(blocks, axis=1)
    return least, greatest


def _search(
    function: Callable[[FloatArray], FloatArray],
    lower: FloatArray,
    upper: FloatArray,
    corners: FloatArray,
    rng: np.random.Generator,
) -> FloatArray:
    boxes, inputs = lower.shape
    sign = np.repeat([1.0, -1.0], boxes)

    def cost(population: IntArray, members: FloatArray) -> FloatArray:
        low, high = lower[population % boxes, None], upper[population % boxes, None]
        points = np.clip(low * (1 - members) + high * members, low, high)
        return np.asarray(sign[population, None] * function(points.reshape(-1, inputs)).reshape(members.shape[:2]))

    seeds = np.vstack([corners, np.full(inputs, 0.5), _latin_hypercube(SCOUTS_PER_INPUT * inputs, inputs, rng)])
    values = cost(np.arange(boxes), np.broadcast_to(seeds, (boxes, *seeds.shape)))
    values = np.vstack([values, -values])
    # Half are the best seeds; half are spread over the box, in case the best seeds all lie in the wrong valley.
    half = max(MEMBERS_PER_INPUT * inputs, 10) // 2
    spread = np.broadcast_to(np.arange(len(seeds) - half, len(seeds)), (2 * boxes, half))
    chosen = np.hstack([np.argsort(values[:, :-half], axis=1)[:, :half], spread])
    members, costs = seeds[chosen], np.take_along_axis(values, chosen, axis=1)
    _evolve(cost, members, costs, rng)
    best = costs.argmin(axis=1)
    everyone = np.arange(2 * boxes)
    return np.reshape(sign * _polish(cost, members[everyone, best], costs[everyone, best]), (2, boxes))


def _evolve(cost: Cost, members: FloatArray, costs: FloatArray, rng: np.random.Generator) -> None:
    """DE/current-to-best/1/bin, in place. A population rests once its best has stopped improving."""
    populations, size, inputs = members.shape
    idle = np.zeros(populations, dtype=int)
    for _ in range(MAX_GENERATIONS):
        active = np.flatnonzero(idle < PATIENCE)
        if not len(active):
            return
        current, old = members[active], costs[active]
        rows = np.arange(len(active))[:, None]
        first = rng.integers(size, size=old.shape)
        second = (first + rng.integers(1, size, size=old.shape)) % size
        best = current[rows, old.argmin(axis=1)[:, None]]
        weight = WEIGHT + rng.uniform(-0.2, 0.3, (*old.shape, 1))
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


def _polish(cost: Cost, best: FloatArray, costs: FloatArray) -> FloatArray:
    """Compass search at all scales at once. It lands exactly on the walls, which evolution only approaches."""
    inputs = best.shape[1]
    moves = (np.concatenate([POLISH_STEPS, -POLISH_STEPS])[:, None, None] * np.eye(inputs)).reshape(-1, inputs)
    active = np.arange(len(best))
    for _ in range(MAX_GENERATIONS):
        trial = np.clip(best[active, None] + moves, 0, 1)
        owner, move = np.nonzero((trial != best[active, None]).any(axis=2))
        new = np.full(trial.shape[:2], np.inf)
        new[owner, move] = cost(active[owner], trial[owner, move, None])[:, 0]
        rows, choice = np.arange(len(active)), new.argmin(axis=1)
        better = _improves(new[rows, choice], costs[active])
        costs[active] = np.minimum(costs[active], new[rows, choice])
        active = active[better]
        best[active] = trial[rows, choice][better]
        if not len(active):
            break
    return costs


def _improves(new: FloatArray, old: FloatArray) -> BoolArray:
    return new < old - TOLERANCE * np.where(np.isfinite(old), np.abs(old), 0)


def _corners(inputs: int, rng: np.random.Generator) -> FloatArray:
    """All corners of the unit cube, or a random choice of them where there are too many."""
    if 2**inputs > MAX_CORNERS:
        return rng.integers(2, size=(MAX_CORNERS, inputs)).astype(float)
    return (np.arange(2**inputs)[:, None] >> np.arange(inputs) & 1).astype(float)


def _latin_hypercube(count: int, inputs: int, rng: np.random.Generator) -> FloatArray:
    strata = rng.permuted(np.tile(np.arange(count), (inputs, 1)), axis=1).T
    return np.asarray((strata + rng.random((count, inputs))) / count)
