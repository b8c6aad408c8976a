"""The extremes of a smooth but costly function over many boxes, such as a life.

Most inputs of such a function push it one way only. Probes across all the boxes find those inputs, which then stay at
their walls, and only the others are searched.
"""

from collections.abc import Callable

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.uncertainty.search.evolution import POLISH_STEPS, corners_of, polish, scouts_of

RANDOM_LINES, LINE_POINTS = 32, 9  # for each input, beside the edges of the whole range
SCOUTS_PER_INPUT, SHARED_SCOUTS = 6, 400


def smooth_extremes(
    function: Callable[[FloatArray], FloatArray], lower: FloatArray, upper: FloatArray, seed: int, accuracy: float
) -> tuple[FloatArray, FloatArray]:
    """As `evolution.extremes`, for a function whose relative changes below `accuracy` are noise."""
    rng, (boxes, inputs) = np.random.default_rng(seed), lower.shape
    trend = _trends(function, lower.min(axis=0), upper.max(axis=0), accuracy, rng) if inputs else np.zeros(0)
    sign, free = np.repeat([1.0, -1.0], boxes), trend == 0
    low, high = np.tile(lower, (2, 1)), np.tile(upper, (2, 1))
    wall = np.where(sign[:, None] * trend > 0, low, high)
    if not free.any():
        points, place = np.unique(wall, axis=0, return_inverse=True)  # neighbouring boxes share corners
        least, greatest = function(points)[place.ravel()].reshape(2, boxes)
        return np.minimum(least, greatest), np.maximum(least, greatest)

    def cost(search: IntArray, members: FloatArray) -> FloatArray:
        points = np.repeat(wall[search, None], members.shape[1], axis=1)
        first, last = low[search, None][..., free], high[search, None][..., free]
        points[..., free] = np.clip(first * (1 - members) + last * members, first, last)
        return np.asarray(sign[search, None] * function(points.reshape(-1, inputs)).reshape(members.shape[:2]))

    count = int(free.sum())
    scouts = scouts_of(max(SCOUTS_PER_INPUT * count, SHARED_SCOUTS // boxes), count, rng)
    seeds = np.unique(np.vstack([corners_of(count, rng), scouts]), axis=0)
    costs = cost(np.arange(2 * boxes), np.broadcast_to(seeds, (2 * boxes, *seeds.shape)))
    steps = POLISH_STEPS[accuracy**0.5 / 16 < POLISH_STEPS]
    least, greatest = (sign * polish(cost, seeds[costs.argmin(axis=1)], costs.min(axis=1), steps, accuracy)).reshape(
        2, -1
    )
    return np.minimum(least, greatest), np.maximum(least, greatest)


def _trends(
    function: Callable[[FloatArray], FloatArray],
    lower: FloatArray,
    upper: FloatArray,
    accuracy: float,
    rng: np.random.Generator,
) -> FloatArray:
    """For each input: 1 if the function never falls along it, -1 if it never rises, and else 0."""
    inputs = len(lower)
    bases = np.vstack([corners_of(inputs, rng), scouts_of(RANDOM_LINES, inputs, rng)])
    lines = np.tile(bases[None, :, None], (inputs, 1, LINE_POINTS, 1))
    for axis in range(inputs):
        lines[axis, ..., axis] = np.linspace(0, 1, LINE_POINTS)
    shares, place = np.unique(lines.reshape(-1, inputs), axis=0, return_inverse=True)
    values = function(np.clip(lower * (1 - shares) + upper * shares, lower, upper))[place.ravel()]
    values = values.reshape(lines.shape[:3])
    noise = accuracy * np.where(np.isfinite(values), np.abs(values), 0)
    falls = (values + noise < np.maximum.accumulate(values, axis=2)).any(axis=(1, 2))
    rises = (values - noise > np.minimum.accumulate(values, axis=2)).any(axis=(1, 2))
    ends_lower = (values[..., -1] < values[..., 0]).sum(axis=1) > (values[..., -1] > values[..., 0]).sum(axis=1)
    return np.where(falls & rises, 0.0, np.where(falls | (ends_lower & ~rises), -1.0, 1.0))
