"""From standard normal scores to the study's inputs, and from those to cracks."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.fracture.criterion import FRACTILE
from crackfe.assessment.inputs.law import LIMITS
from crackfe.assessment.life_model import LifeModel
from crackfe.assessment.reliability.population import Cracks
from crackfe.assessment.reliability.timeline import Programme
from crackfe.life.intensity import KShapes
from crackfe.life.laws import Constant
from crackfe.life.paths import Paths
from crackfe.uncertainty.distributions import Distribution
from crackfe.uncertainty.evidence import Evidence
from crackfe.uncertainty.quantity import Spread, to_input

ASPECT = "reliability.a_over_c"
LOAD_FACTORS = "reliability.stress_factor", "reliability.concentration_factor"

FARTHEST_SCORE = 8.0
"""Beyond it lies a probability of 6e-16, which double precision cannot tell from the end of a distribution."""

RATE_LEVELS = re.compile(r"law\.(c|log10_c|log10_c_low|log10_factor)(\.scatter)?")
"""The keys that may only multiply the rate, or one stage of it."""

EITHER_SIGN = re.compile(r"log10|scatter|27j_c|temperature|static|residual")
"""The keys whose values may pass through zero."""

TOLERANCE = 1e-3
"""Of a step of growth. It halves the work, and shortens the lives by about 0.1%."""

KEPT_SHARES = np.sin(np.linspace(0, np.pi / 2, 20))
"""Of each life, or of the horizon if that is shorter: when sizes are kept. They crowd where growth is fast."""

Corner = Mapping[str, float]
"""For each interval or belief structure, the place in its focal elements: from 0, the lower end, to 1."""


def uncertain_inputs(model: LifeModel, in_years: bool) -> dict[str, float | Spread]:
    """By key, with what the reliability adds to the life's own inputs. Those additions may be plain numbers."""
    given = model.given
    assert given.reliability
    own = model.quantities | dict([given.volume] if in_years and given.volume else [])
    inputs = {key: each for key, each in own.items() if isinstance(each, Spread)} | given.reliability.scatters
    inputs |= given.jcss_inputs
    if given.fracture and given.fracture.charpy_27j_c is not None and given.fracture.charpy_fractile is None:
        inputs[FRACTILE] = Spread.model_validate({"uniform": (0.0, 1.0)})
    if not isinstance(model.service.k, KShapes):
        inputs.pop(ASPECT, None)
    return inputs


@dataclass(frozen=True)
class Simulation:
    """Each distribution has a score, and so has each belief structure, whose score picks a focal element."""

    model: LifeModel
    quantities: Mapping[str, float | Spread]
    programme: Programme
    in_years: bool
    corner: Corner = field(default_factory=dict)  # by default, the middle

    @cached_property
    def inputs(self) -> dict[str, float | Evidence | Distribution]:
        return {key: to_input(each) for key, each in self.quantities.items()}

    @cached_property
    def scored(self) -> list[str]:
        """The keys of the columns of scores."""
        spread = {key: each for key, each in self.inputs.items() if not isinstance(each, float)}
        return [key for key, each in spread.items() if not isinstance(each, Evidence) or len(each.mass) > 1]

    @cached_property
    def imprecise(self) -> list[str]:
        return [
            key for key, each in self.inputs.items() if isinstance(each, Evidence) and (each.upper > each.lower).any()
        ]

    @property
    def dimensions(self) -> int:
        return max(len(self.scored), 1)

    @property
    def direction(self) -> FloatArray | None:
        return self._speeding[0]

    @cached_property
    def _speeding(self) -> tuple[FloatArray | None, float]:
        """The direction along which the law's rate rises alike at every K, and its ln per unit. The law is probed."""
        direction, usual = np.zeros(self.dimensions), self.drawn(np.outer([0, 1], np.ones(self.dimensions)))
        for column, key in enumerate(self.scored):
            if RATE_LEVELS.fullmatch(key):
                rise = np.ptp(np.log(usual[key]) if key == "law.c" else np.log(10) * usual[key])
                direction[column] = 1 / rise if rise else 0.0
        if not direction.any() or self.model.service.sequence:
            return None, 0.0
        speed, steps = 1 / float(np.linalg.norm(direction)), np.array([0, -7, 1, 7])
        law = self.model.law(self.drawn(np.outer(steps, direction * speed)))
        rates = law.rate(np.geomspace(1, 1e4, 200)[:, None]) * np.exp(-speed * steps)
        exact = rates.any() and np.allclose(rates, rates[:, :1], rtol=1e-8, atol=0)
        return (direction * speed, speed) if exact else (None, 0.0)

    def drawn(self, scores: FloatArray) -> dict[str, FloatArray]:
        """Each input's value at each row of scores."""
        columns = dict(zip(self.scored, scores.clip(-FARTHEST_SCORE, FARTHEST_SCORE).T, strict=False))
        middle = np.zeros(len(scores))
        return {
            key: _value(key, each, columns.get(key, middle), self.corner.get(key, 0.5))
            for key, each in self.inputs.items()
        }

    def values(self, scores: FloatArray) -> dict[str, Constant]:
        """As the life takes them. A crack too small for K to be known starts at the smallest size that is."""
        model, values = self.model, dict[str, Constant](self.drawn(scores))
        a = np.broadcast_to(model.value("crack.a_mm", values), len(scores))
        a = values["crack.a_mm"] = a.clip(model.service.k.a_range[0], model.final_a)
        if ASPECT in values:
            values["crack.c_mm"] = a / values.pop(ASPECT)
        for key in set(LOAD_FACTORS) & values.keys():
            values[model.service.factor_key] = model.value(model.service.factor_key, values) * values.pop(key)
        return values

    def lives(self, scores: FloatArray) -> FloatArray:
        values = self.values(scores)
        return self._time(self.model.lives(values).repeats, values)

    def cracks(self, scores: FloatArray, lives: FloatArray) -> Cracks:
        values = self.values(scores)
        paths = self.model.growth(values).paths(*self.model.initial(values), self.model.final_a, tolerance=TOLERANCE)
        direction, speed = self._speeding
        with np.errstate(all="ignore"):
            pace = paths.lives.repeats / self._repeats(lives, values)  # how many times as fast the clock must run
            moved = np.isfinite(np.log(pace))
            pace = np.where(moved, pace, 1.0)
            life = self._time(paths.lives.repeats / pace, values)
            haste = np.nan_to_num((life - self._time(paths.lives.repeats / pace * (1 - 1e-6), values)) * 1e6 * speed)
        if direction is not None:
            scores = scores + np.outer(np.log(pace) / speed, direction)
        void = ~np.isnan(lives) & ~(moved & (np.abs(scores).max(axis=1) < FARTHEST_SCORE))
        span = np.clip(life, 1e-300, self.programme.horizon)

        def sizes(time: Constant) -> tuple[FloatArray, FloatArray]:
            return self._sizes(paths, self._repeats(time, values) * pace)

        kept = np.array([sizes(share * span) for share in KEPT_SHARES], np.float32) ** -0.5
        exact = {each.time: sizes(each.time) for each in self.programme.findings}

        def size_at(time: float) -> tuple[FloatArray, FloatArray]:
            """Between the kept times, a size to the power of -1/2 is straight, as it is for an exponent of 3."""
            if time in exact:
                return exact[time]
            share = np.minimum(time, span) / span
            row = np.searchsorted(KEPT_SHARES, share, side="right").clip(1, len(KEPT_SHARES) - 1)
            way = (share - KEPT_SHARES[row - 1]) / (KEPT_SHARES[row] - KEPT_SHARES[row - 1])
            before, after = (kept[each, :, np.arange(len(row))].T for each in (row - 1, row))
            depth, length = (before + way * (after - before)) ** -2
            return depth, length

        return Cracks(scores, life, size_at, haste, void)

    def _time(self, repeats: FloatArray, values: Mapping[str, Constant]) -> FloatArray:
        cycles = repeats * self.model.service.cycles_per_repeat
        return self.model.to_years(cycles, values) if self.in_years else cycles

    def _repeats(self, time: Constant, values: Mapping[str, Constant]) -> Constant:
        return (self.model.to_cycles(time, values) if self.in_years else time) / self.model.service.cycles_per_repeat

    def _sizes(self, paths: Paths, repeats: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The depth, and the length that shows on the surface."""
        model, given = self.model, self.model.given
        a, c = paths.at(repeats)
        if c is None:
            c = given.half_length(a.clip(*model.service.k.a_range)) if given.half_length else a
        return a, given.tips * c


def _value(key: str, given: float | Evidence | Distribution, score: FloatArray, place: float) -> FloatArray:
    """Distributions are not cut off, but no value leaves what is possible: a size or a strength stays positive."""
    from scipy.special import ndtr

    if isinstance(given, float):
        return np.full(len(score), given)
    if isinstance(given, Evidence):
        order = np.argsort(given.lower + given.upper, kind="stable")
        chosen = order[np.searchsorted(given.mass[order].cumsum()[:-1], ndtr(score))]
        return np.asarray(given.lower[chosen] + place * (given.upper - given.lower)[chosen])
    value = given.at_score(score)
    if key.startswith("law.") and (name := key.removeprefix("law.")) in LIMITS:
        return value.clip(*LIMITS[name])
    if EITHER_SIGN.search(key):
        return value
    median = given.at_score(np.zeros(1))
    return np.asarray(np.maximum(value / median, 1e-9) * median)
