"""The life of a crack, whether it follows one curve of K or grows in depth and length."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.life.driving import Driving, End, Lives
from crackfe.life.integration.integral import life_on_curve
from crackfe.life.integration.stepping import DEPTH, FLATNESS, LENGTH, TIME, Stepper
from crackfe.life.intensity import KShapes
from crackfe.life.laws import Constant
from crackfe.life.loading import EffectiveLoading
from crackfe.life.paths import Nodes, Paths

HAIR = 1e-9
GOES_ON = End.growing, End.arrest  # under the next block
SHAPE_TOLERANCE, CURVE_TOLERANCE = 1e-4, 5e-7


@dataclass(frozen=True)
class Growth(Driving):
    """The loading goes on to the end. Each of those `before` it comes first, for its number of repeats.

    Sizes are a number, or a flat array with an entry for each case. A single curve takes None for c.
    """

    before: Sequence[tuple[EffectiveLoading, float]] = ()
    final_c: float = np.inf  # ends the life too
    goes_through: bool = False  # at its final depth the crack breaks through its wall, and goes on in length alone

    def life(self, a: Constant, c: Constant | None, final_a: Constant) -> Lives:
        """Grow to `final_a`, to failure or to arrest."""
        if isinstance(self.k, KShapes):
            return self._stepped(self._stages, a, c, final_a, SHAPE_TOLERANCE)
        if not self.before:
            return life_on_curve(self, a, final_a)
        first = self._stepped(self.before, a, c, final_a, CURVE_TOLERANCE)
        last, ended = life_on_curve(self, first.a, final_a), ~np.isin(first.end, GOES_ON)
        repeats = np.where(ended, first.repeats, sum(count for _, count in self.before) + last.repeats)
        return Lives(repeats, np.where(ended, first.end, last.end), np.where(ended, first.a, last.a))

    def paths(
        self, a: Constant, c: Constant | None, final_a: Constant, parts: int = 4, tolerance: float = SHAPE_TOLERANCE
    ) -> Paths:
        """The same, with the sizes on the way: at as many points of each step as there are `parts`."""
        nodes: list[Nodes] = []
        if isinstance(self.k, KShapes):
            return Paths(self._stepped(self._stages, a, c, final_a, tolerance, nodes, parts), nodes)
        lives = self.life(a, c, final_a)  # which misses no narrow dip of K
        self._stepped(self._stages, a, c, lives.a, tolerance, nodes, parts)
        return Paths(lives, nodes)

    @property
    def _stages(self) -> list[tuple[EffectiveLoading, float]]:
        return [*self.before, (self.loading, np.inf)]

    def _stepped(
        self,
        stages: Sequence[tuple[EffectiveLoading, float]],
        a: Constant,
        c: Constant | None,
        final_a: Constant,
        tolerance: float,
        nodes: list[Nodes] | None = None,
        parts: int = 0,
    ) -> Lives:
        self.require_known(a, final_a)
        shapes = self.k if isinstance(self.k, KShapes) else None
        length = 1.0 if c is None or shapes is None else np.maximum(c, np.divide(a, shapes.aspect_range[1]))
        cases = np.arange(self.count(a, length, final_a))
        states, limits = np.zeros((3, len(cases))), np.full((4, len(cases)), np.inf)
        states[DEPTH], states[LENGTH], limits[DEPTH] = np.log(a), np.log(length), np.log(final_a)
        ends, start = np.full(len(cases), End.growing), 0.0
        for loading, repeats in stages:
            going = cases[np.isin(ends, GOES_ON)]
            states[TIME, going], limits[TIME] = start, start + repeats
            _note(nodes, going, states)
            driving = replace(self, loading=loading)
            if shapes is None:
                Stepper(driving, states, ends, limits, False, tolerance, nodes, parts).grow(going)
            else:
                stepper = Stepper(driving, states, ends, limits, True, tolerance, nodes, parts)
                self._grow_ellipse(stepper, shapes, going[states[DEPTH, going] < np.log(shapes.wall or np.inf)])
                if self.goes_through:
                    self._grow_through(stepper, shapes, going)
                ends[states[LENGTH] >= np.log(min(self.final_c, self._longest_c(shapes))) - HAIR] = End.final_size
            _note(nodes, going, states)
            start += repeats
        deep = (ends == End.final_size) & (states[DEPTH] >= limits[DEPTH] - HAIR) & (not self.goes_through)
        depth = np.where(deep, np.maximum(a, final_a), np.exp(states[DEPTH]))
        half_length = None if shapes is None else np.minimum(np.exp(states[LENGTH]), shapes.largest_c)
        return Lives(np.where(ends == End.arrest, np.inf, states[TIME]), ends, depth, half_length)

    def _longest_c(self, shapes: KShapes) -> float:
        """A crack that has run out of a side face has passed any final length."""
        return shapes.largest_c if np.isfinite(self.final_c) else np.inf

    def _grow_ellipse(self, stepper: Stepper, shapes: KShapes, cases: IntArray) -> None:
        """As far as K is known. A crack that runs out of the side faces carries on with its depth alone."""
        states, limits, straight = stepper.states, stepper.limits.copy(), np.log(shapes.largest_c)
        flatness = np.maximum(-np.log(shapes.aspect_range[0]), states[LENGTH] - states[DEPTH])
        limits[LENGTH], limits[FLATNESS] = min(np.log(min(shapes.longest_c, self.final_c)), straight), flatness + 0.01
        replace(stepper, limits=limits).grow(cases[states[LENGTH, cases] < straight - HAIR])
        if np.isinf(self.final_c):
            cases = cases[states[LENGTH, cases] >= straight - HAIR]
            states[LENGTH, cases] = straight + HAIR
            replace(stepper, lengthens=False).grow(cases)

    def _grow_through(self, stepper: Stepper, shapes: KShapes, cases: IntArray) -> None:
        """On breaking through, a crack is at once as much longer as its wall is thick (BS 7910)."""
        assert shapes.wall
        states, limits, wall = stepper.states, stepper.limits.copy(), np.log(shapes.wall)
        deep = stepper.ends[cases] == End.final_size
        breaking = cases[deep & (states[DEPTH, cases] < wall)]
        _note(stepper.nodes, breaking, states)
        states[LENGTH, breaking] = np.log(np.minimum(np.exp(states[LENGTH, breaking]) + shapes.wall / 2, self.final_c))
        states[DEPTH, breaking] = wall
        _note(stepper.nodes, breaking, states)
        limits[DEPTH], limits[LENGTH] = np.inf, np.log(self.final_c)
        replace(stepper, limits=limits, deepens=False).grow(cases[states[DEPTH, cases] >= wall])


def _note(nodes: list[Nodes] | None, cases: IntArray, states: FloatArray) -> None:
    if nodes is not None:
        nodes.append((cases, states[:, cases]))
