"""Adaptive importance sampling, with one sample for every time and every inspection.

Rounds of cross-entropy fitting move a mixture of normal densities onto the failures of each period, at a ladder of
probabilities. Their points are then thrown away: the result comes from independent draws of the finished mixture, so
that its stated error is an ordinary standard error.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.reliability.mixture import Component, draw, effective_count, fitted, log_weight
from crackfe.assessment.reliability.population import Cracks, Population
from crackfe.assessment.reliability.timeline import Programme, Timeline

SMALLEST_PROBABILITY = 1e-9
"""The foot of the ladder. Smaller chances are still estimated, but no points are spent on them."""

RUNG = 20.0  # the ratio of one probability of the ladder to the next
SOON = 0.01  # of the horizon: from this long after an inspection, the ladder serves every time
NEVER = float(np.finfo(float).max)  # later than any failure, but before a crack that stops
ROUND = 2500
ROUNDS = range(3, 13)  # the fewest, up to the most
BATCH = 10_000
PLAN_SLACK = 2.5  # how much rougher the chance at a planned inspection may be
PLANNED_PERIODS = 8  # how many of them get a component of their own

Simulate = Callable[[FloatArray], Cracks]


@dataclass(frozen=True)
class Effort:
    samples: int = 100_000  # the most, once the mixture is fitted
    error: float = 0.02  # relative: sampling stops when every chance that is asked for is this close
    seed: int = 0


@dataclass(frozen=True)
class _Target:
    """The cracks that make up one thing to be estimated."""

    cracks: slice
    log_weight: FloatArray
    narrow: bool  # an inspection may have confined them to a thin layer


def sample(
    simulate: Simulate, dimensions: int, programme: Programme, effort: Effort, like: Population | None = None
) -> Population:
    """Cracks from `simulate`, which takes a row of independent standard normal scores for each.

    The search starts from the failures of a population that is `like` this one, if there is one.
    """
    rng = np.random.default_rng(effort.seed)
    mixture = [Component.centred(1 / 3, dimensions, sd) for sd in (1.0, 2.0, 3.0)]
    mixture = _adapted(simulate, _fitted_to(like, programme)[0] if like else mixture, programme, rng)
    batches, log_weights = [], []
    for done in range(0, effort.samples, BATCH):
        batches.append(simulate(draw(mixture, rng, min(BATCH, effort.samples - done))))
        log_weights.append(log_weight(mixture, batches[-1].scores))
        population = Population.of(batches, np.concatenate(log_weights))
        if _largest_error(population, programme) <= effort.error:
            break
    return population


def _adapted(
    simulate: Simulate, mixture: list[Component], programme: Programme, rng: np.random.Generator
) -> list[Component]:
    batches: list[Cracks] = []
    used: list[Component] = []
    for number in range(1, ROUNDS.stop):
        batches.append(simulate(draw(mixture, rng, ROUND)))
        used += mixture
        population = Population.of(batches, log_weight(used, np.vstack([batch.scores for batch in batches])))
        mixture, settled = _fitted_to(population, programme)
        if settled and number >= ROUNDS.start:
            break
    return mixture


def _fitted_to(population: Population, programme: Programme) -> tuple[list[Component], bool]:
    """A mixture that serves every target, and whether each had enough cracks for its fit."""
    scores, targets = population.scores, list(_targets(population, programme))
    dimensions = scores.shape[1]
    least = 40 + 10 * dimensions
    parts = [part for each in targets for part in fitted(scores[each.cracks], each.log_weight, least, each.narrow)]
    # The inputs' own density bounds every weight, and the wide one goes on looking for other ways to fail.
    mixture = [Component.centred(0.1, dimensions), Component.centred(0.05, dimensions, 2.5)]
    mixture += [replace(part, share=0.85 * part.share / len(targets)) for part in parts]
    return mixture, all(effective_count(each.log_weight) >= least for each in targets)


def _targets(population: Population, programme: Programme) -> Iterator[_Target]:
    known = Timeline.of([population], programme.findings)
    periods = [period for (period,) in known.planned(programme).periods]
    for period, end in zip(periods, [*known.times, programme.horizon], strict=False):
        soon = max(period.since, 0.0) + SOON * programme.horizon
        first = min([soon, end, *(time for time in programme.times if time > period.since)])
        foot, top = period.chance(np.array([first, end])).probability
        if period is periods[len(known.findings)]:
            foot = min(foot, programme.target) if end > period.since else programme.target
            top = max(top, programme.target)
        if top > 0:
            foot = min(max(foot, SMALLEST_PROBABILITY), top)
            ladder = np.geomspace(foot, top, int(np.ceil(np.log(top / foot) / np.log(RUNG))) + 1)
            for time in dict.fromkeys(min(period.time_at(rung), NEVER) for rung in ladder):
                yield from _failures(period, time)
        if period.since >= 0:
            yield from _failures(period, np.inf)
    planned = periods[len(known.periods) :]
    for period in planned[:: -(len(planned) // PLANNED_PERIODS + 1)]:
        yield from _failures(period, min(programme.due((period,)), NEVER), narrow=False)


def _failures(period: Population, until: float, *, narrow: bool = True) -> Iterator[_Target]:
    first, last = np.searchsorted(period.life, [period.since, until], side="right")
    if last > first:
        yield _Target(slice(first, last), period.log_weight[first:last], narrow and period.since >= 0)


def _largest_error(population: Population, programme: Programme) -> float:
    """Among the times asked, the next inspection and the planned ones."""
    known = Timeline.of([population], programme.findings)
    planned, due = known.planned(programme), programme.due(known.periods[-1])
    asked = np.array([*programme.times, *([due] if np.isfinite(due) else [])])
    now, later = known.cumulative(asked).greatest, planned.cumulative(planned.times[len(known.findings) :]).greatest
    probability, error = np.append(now.probability, later.probability), np.append(now.error, later.error / PLAN_SLACK)
    matters = probability + 3 * error > SMALLEST_PROBABILITY
    return float(np.max(error[matters] / probability[matters], initial=0.0))
