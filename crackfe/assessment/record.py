"""All that was seen of the crack, whichever keys it came from, and the size that is judged from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.reliability.detection import DetectionCurve
from crackfe.uncertainty.evidence import Evidence
from crackfe.uncertainty.quantity import Quantity, Uncertain, nominal

SIZING_MARGIN = 2.0
"""Standard deviations that are added to a measured size."""

LONG_ASPECT = 0.1
"""The a/c of a crack whose length was not measured. Cracks that merge along a weld get about this long."""

FOUND_SHARE = 0.9
"""A crack that was seen but not measured is taken to be as large as one that the method finds this often."""


@dataclass(frozen=True)
class Observation:
    """What one inspection found, or is planned to find. Times are in years or in cycles, and sizes in mm."""

    time: float
    curve: DetectionCurve | None = None
    found: bool = False
    depth: Quantity | None = None
    half_length: Quantity | None = None
    sizing_sd: float | None = None
    through: bool = False  # the crack has broken through its wall
    dated: bool = True  # if not, it was made today, which without a calendar is the time of the last dated one
    length_sd: float | None = None  # of the half length, if that differs from `sizing_sd`
    tips: int = 0  # of the crack, once its length is to be weighed: a flaw's own length says little of a merged crack's
    blind: bool = False  # it found nothing, but its method cannot see this crack until that is through

    @property
    def is_sized(self) -> bool:
        return self.through or self.depth is not None or self.half_length is not None

    @property
    def length_margin_sd(self) -> float | None:
        return self.length_sd or self.sizing_sd

    @property
    def safe_depth(self) -> float:
        """The safe side of its depth, or zero if it has none."""
        return 0.0 if self.depth is None else safe_side(self.depth) + SIZING_MARGIN * (self.sizing_sd or 0.0)

    @property
    def safe_length(self) -> float:
        """The half length at which the crack is judged, on the safe side of its sizing error."""
        margin = SIZING_MARGIN * (self.length_margin_sd or 0.0)
        return 0.0 if self.half_length is None else safe_side(self.half_length) + margin

    @property
    def errors(self) -> tuple[float, float]:
        """The standard deviations of the depth and the half length: as stated, or else those that are usual."""
        depth, length = (nominal(size or 0.0) for size in (self.depth, self.half_length))
        return self.sizing_sd or max(0.5, 0.1 * depth), self.length_margin_sd or max(1.0, 0.05 * length)

    def growth_since(self, early: "Observation") -> dict[str, tuple[float, float]]:
        """Return the growth of each size that was measured both times, and how much of it the errors could explain."""
        return {
            name: (nominal(after) - nominal(before), SIZING_MARGIN * math.hypot(*errors))
            for name, *errors in zip(("depth", "half_length"), early.errors, self.errors, strict=True)
            if (before := getattr(early, name)) is not None and (after := getattr(self, name)) is not None
        }

    def as_depth(self) -> "Observation":
        """Return it for a crack with a straight front, whose one size is what shows on the surface."""
        if self.half_length is None or self.depth is not None:
            return replace(self, half_length=None, through=False)
        return replace(self, depth=self.half_length, half_length=None, sizing_sd=self.length_margin_sd, through=False)

    def log_likelihood(self, depth: FloatArray, length: FloatArray) -> FloatArray:
        """Return the log likelihood of this result for cracks of these sizes, up to a constant.

        `length` is the whole one on the surface. A measured length counts only where `tips` is set.
        """
        total = np.zeros_like(depth)
        if self.curve is not None:
            odds = self.curve.log_odds(depth if self.curve.on == "depth" else length)
            total -= np.logaddexp(0, -odds if self.found else odds)
        if self.depth is not None:
            total -= ((depth - nominal(self.depth)) / self.errors[0]) ** 2 / 2
        if self.half_length is not None and self.tips:
            total -= ((length / self.tips - nominal(self.half_length)) / self.errors[1]) ** 2 / 2
        return total


@dataclass(frozen=True)
class FoundCrack:
    """The crack that is known to exist at a time. A size that was not measured is None, or is on its safe side."""

    time: float
    a: Quantity  # with its sizing error
    c: Quantity | None
    judged_a: float  # on the safe side of `a`
    judged_c: float | None
    basis: str  # how those two come from what was seen, in sentences
    least: tuple[float, float | None] | None = None
    """If a dated inspection found it, the a and c that every sampled crack has at least, whatever the prior."""

    @property
    def is_exact(self) -> bool:
        """Whether it is judged at the very sizes that were measured."""
        return (self.a, self.c) == (self.judged_a, self.judged_c)


@dataclass(frozen=True)
class Record:
    """The observations in order of time. Their order in the study changes nothing."""

    observations: tuple[Observation, ...] = ()

    @classmethod
    def of(cls, observations: Iterable[Observation], today: float = 0.0) -> "Record":
        listed = list(observations)
        today = max([today, *(each.time for each in listed if each.dated)])
        timed = (each if each.dated else replace(each, time=today) for each in listed)
        return cls(tuple(sorted(timed, key=lambda each: (each.time, not each.dated, each.safe_depth, repr(each)))))

    def since(self, time: float) -> "Record":
        return Record(tuple(each for each in self.observations if each.time > time))

    def until(self, time: float) -> "Record":
        return Record(tuple(each for each in self.observations if each.time <= time))

    @property
    def measurements(self) -> tuple[Observation, ...]:
        """The observations that have a depth or a length."""
        return tuple(each for each in self.observations if each.depth is not None or each.half_length is not None)

    def shrinkages(self) -> list[tuple[str, Observation, Observation]]:
        """Return each size that fell from one measurement to a later one by more than their errors explain."""
        return [
            (name, early, late)
            for early, late in combinations(self.measurements, 2)
            for name, (growth, margin) in late.growth_since(early).items()
            if growth < -margin
        ]

    @property
    def growth_starts(self) -> tuple[Observation, ...]:
        """The measurements from which the growth up to the last one shows how fast the crack is.

        They are the first, and each later one since which it has grown by more than the errors of sizing explain.
        """
        made = self.measurements
        earlier = [each for each in made if each.time < made[-1].time]
        grown = [
            each
            for each in earlier[1:]
            if any(growth > margin for growth, margin in made[-1].growth_since(each).values())
        ]
        return (*earlier[:1], *grown)

    @property
    def clean_after_finding(self) -> Observation | None:
        """The last inspection, if it could have seen the crack that an earlier one found, and found nothing."""
        last = self.observations[-1] if self.has_crack else None
        found = any(each.found and each.time >= self.last_time for each in self.observations)
        return last if last and not (found or last.blind) else None

    @property
    def last_time(self) -> float:
        return self.observations[-1].time if self.observations else 0.0

    @property
    def dated(self) -> tuple[Observation, ...]:
        return tuple(each for each in self.observations if each.dated)

    @property
    def has_crack(self) -> bool:
        return any(each.found for each in self.observations)

    def found_crack(self, *, tips: int, has_length: bool, through_depth: float, deepest: float) -> FoundCrack | None:
        """Return the crack at its last measurement, with each size as large as any inspection found it.

        `tips` is how many times its half length shows on the surface. `through_depth` is the depth of a crack that has
        broken through, and none is taken to be deeper than `deepest`.
        """
        sized = [each for each in self.observations if each.is_sized]
        if not sized:
            seen = [each for each in self.observations if each.found and each.curve]
            return _seen(seen, tips, has_length, deepest) if seen else None
        last, deep = sized[-1], max(sized, key=lambda each: each.safe_depth)
        long = max(sized, key=lambda each: each.safe_length)
        at_last = [each for each in sized if (each.time, each.dated) == (last.time, last.dated)]
        a, judged_a, words = _with_error(deep.depth, deep.sizing_sd), deep.safe_depth, _side_in_words(deep)
        c, judged_c = _with_error(long.half_length, long.length_margin_sd), long.safe_length
        if any(each.through for each in sized):
            a, judged_a, words = through_depth, through_depth, ["The crack has broken through its wall."]
        elif all(each.depth is None for each in at_last) and judged_c > judged_a:
            a, judged_a, words = judged_c, judged_c, ["Its depth was not measured, so it is taken to be a half circle."]
        elif deep.safe_depth > max(each.safe_depth for each in at_last):
            words.append("An earlier inspection found it deeper than the last one did, and that depth is kept.")
        assert a is not None
        if has_length and all(each.half_length is None for each in at_last) and judged_c < judged_a / LONG_ASPECT:
            c = None
            words.append(f"Its length was not measured, so it is taken to be long, with an a/c of {LONG_ASPECT:g}.")
        if judged_a > deepest:
            a, judged_a = (a if isinstance(a, Uncertain) else deepest), deepest
        least = None
        if deep.dated and deep.depth is not None and deep.sizing_sd and judged_a == deep.safe_depth:
            least = nominal(deep.depth) - SIZING_MARGIN * deep.sizing_sd, None
        return FoundCrack(last.time, a, c, judged_a, None if c is None else judged_c, " ".join(words), least)


def safe_side(size: Quantity) -> float:
    """Return the greatest size that evidence allows, or that of a distribution at two standard deviations."""
    if not isinstance(size, Uncertain):
        return size
    given = size.as_input()
    upper = given.extent[1] if isinstance(given, Evidence) else float(given.at_score(np.array([SIZING_MARGIN]))[0])
    return max(upper, size.nominal)


def _seen(seen: list[Observation], tips: int, has_length: bool, deepest: float) -> FoundCrack:
    def size(each: Observation, share: float = FOUND_SHARE) -> float:
        assert each.curve
        found = each.curve.size_at(share)
        return found / tips if each.curve.on == "length" else found

    largest = max(seen, key=size)
    assert largest.curve
    by_length, a = largest.curve.on == "length" and has_length, min(size(largest), deepest)
    basis = (
        f"It was seen but not measured, so it is taken to have the {largest.curve.on} that the method finds nine times "
        f"in ten, {largest.curve.size_at(FOUND_SHARE):.3g} mm. Measure it."
    )
    c, median = size(largest) if by_length else None, size(largest, 0.5)
    return FoundCrack(seen[-1].time, a, c, a, c, basis, (min(median, deepest), median if by_length else None))


def _with_error(size: Quantity | None, error: float | None) -> Quantity | None:
    if size is None or error is None:
        return size
    value = nominal(size)
    return Uncertain(
        nominal=value, normal=(value, error), within=(max(value - 8 * error, value / 20), value + 8 * error)
    )


def _side_in_words(made: Observation) -> list[str]:
    if made.sizing_sd:
        return [f"That is the measurement with {SIZING_MARGIN:g} standard deviations of its error added."]
    uncertain = any(isinstance(size, Uncertain) for size in (made.depth, made.half_length))
    return ["That is the safe side of the measurement, which is uncertain."] * uncertain
