"""A crack site at one value of each design axis: the solved sites, each with its weight there."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.fracture.modes import mode_scales
from crackfe.life.intensity import OfShape, unnoted
from crackfe.surrogate.model import Surrogate
from crackfe.surrogate.plan import own_shapes
from crackfe.surrogate.polynomial import Variable
from crackfe.surrogate.region_fit import COVERED, FLOOR
from crackfe.surrogate.shape_table import ShapeTable
from crackfe.surrogate.solved_shapes import Pattern, SolvedShapes


@dataclass(frozen=True)
class Blend:
    """Values at the solves are those of each site, one after another. Without axes there is one site."""

    sites: Sequence[Surrogate]
    shares: FloatArray

    @classmethod
    def at(cls, surrogate: Surrogate, geometry: Mapping[str, float]) -> "Blend":
        shares = np.ones(len(surrogate.sites))
        for axis, column in zip(surrogate.axes, surrogate.points.T, strict=False):
            Variable(axis, column.min(), column.max()).require(geometry[axis])
            shares *= _along_axis(column, geometry[axis])
        used = np.argsort(-shares, kind="stable")[: np.count_nonzero(np.abs(shares) > 1e-9)]
        return cls([surrogate.sites[index] for index in used], shares[used])

    @cached_property
    def solved(self) -> list[SolvedShapes]:
        return [site.shapes for site in self.sites if site.shapes]

    @property
    def largest_c(self) -> float:
        """Beyond which the front is straight."""
        return min(max(fit.region.most_c for fit in table.fits[:-1]) for table in self._tables)

    def driving(self, pattern: Pattern | None) -> FloatArray:
        """(solves, a / c, mode) per unit load, scaled so that the length of the modes drives each axis."""
        return self.mixed(pattern, lambda each: each.under(pattern) * mode_scales(each.room.poisson_ratio))

    def mixed(self, pattern: Pattern | None, rows: Callable[[SolvedShapes], FloatArray]) -> FloatArray:
        """Any values (solves, row, ...) of each site, as they drive a and c under a load."""
        return np.concatenate(
            [np.einsum("nar,nr...->na...", each.drivers(pattern), rows(each)) for each in self.solved]
        )

    def function(self, values: FloatArray) -> OfShape:
        """As `ShapeTable.function`."""
        own = zip(self._tables, self._split(values), strict=True)
        return self._blended([table.function(each) for table, each in own])

    def deepening(self, pattern: Pattern | None, values: FloatArray) -> OfShape:
        """The same, for values that drive the depth under a load."""
        own = zip(self._tables, self._split(values), self.solved, strict=True)
        return self._blended([table.function(each, solved.under(pattern)) for table, each, solved in own])

    def pressed(self, pattern: Pattern | None, profile: FloatArray | None, *, steady: bool) -> tuple[OfShape, OfShape]:
        """K_I of a stress on the faces for each axis, as they are driven under a load; with any steady load, or not."""
        deepest, surface = zip(
            *(
                table.pressed(profile, each.drivers(pattern), each.steady * steady)
                for table, each in zip(self._tables, self.solved, strict=True)
            ),
            strict=True,
        )
        return self._blended(deepest), self._blended(surface)

    def _blended(self, functions: Sequence[OfShape]) -> OfShape:
        if len(functions) == 1:
            return functions[0]
        largest = self.largest_c

        def blended(a: FloatArray, aspect: FloatArray) -> FloatArray:
            aspect = np.where(a / aspect > largest, 1e-9, aspect)  # through in one of them is through in all
            return np.asarray(sum(share * each(a, aspect) for share, each in zip(self.shares, functions, strict=True)))

        return blended

    def nearest(self, a: FloatArray, aspect: FloatArray) -> IntArray:
        return self._tables[0].nearest(a, aspect)

    def mean(self, of_site: Callable[[Surrogate], float]) -> float:
        return float(self.shares @ [of_site(site) for site in self.sites])

    def misses(self, pattern: Pattern | None, depths: tuple[float, float]) -> float:
        """The fit's error under one load, between two depths."""
        found = [0.0]
        for table, own, solved in zip(self._tables, self._split(self.driving(pattern)), self.solved, strict=True):
            k = solved.under(pattern)
            for fit in table.fits:
                used = (fit.a > depths[0] / 1.2) & (fit.a < 1.05 * depths[1])
                found.append(float(fit.misses(own[fit.rows], k[fit.rows])[used].max(initial=0)))
        return max(found)

    def likely_error(self, shapes: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Rows of a and c, with the likely error of K at each: for every region of every site."""
        for table in self._tables:
            for fit, a, c in own_shapes(table.fits, shapes):
                yield np.column_stack([a, np.where(c > 0, c, np.inf)]), fit.likely_error(a, c)

    def uncovered(self) -> tuple[FloatArray, float]:
        """The shapes that K was asked for but that need more solves, and the likely error of the worst."""
        found = list(self.likely_error(np.vstack([table.asked() for table in self._tables])))
        shapes = np.vstack([np.empty((0, 2)), *(shapes[errors > COVERED] for shapes, errors in found)])
        return shapes, max((float(errors.max()) for _, errors in found), default=0.0)

    @cached_property
    def _tables(self) -> list[ShapeTable]:
        return [site.table.anew() for site in self.sites]

    def _split(self, values: FloatArray) -> list[FloatArray]:
        return np.split(values, np.cumsum([len(each.a) for each in self.solved])[:-1])


def axis_error(surrogate: Surrogate, pattern: Pattern | None) -> float:
    """How badly the other values of each axis predict an inner one, at the shapes that were solved there."""
    blends, worst = [Blend([site], np.ones(1)) for site in surrogate.parts], 0.0
    functions = [[blend.function(own) for own in blend.driving(pattern).swapaxes(0, 1)] for blend in blends]
    for axis, column in enumerate(surrogate.points.T if surrogate.axes else ()):
        others = np.delete(surrogate.points, axis, axis=1)
        for index in np.flatnonzero((column > column.min()) & (column < column.max())):
            line = np.flatnonzero((others == others[index]).all(axis=1) & (column != column[index]))
            (solved,) = blends[index].solved
            shared = (solved.c < min(blends[each].largest_c for each in line)) & (solved.a <= solved.deepest)
            a, c = solved.a[shared], solved.c[shared]
            with unnoted():
                *rest, own = (
                    [k(a, a / np.where(c > 0, c, 1e9)) / np.sqrt(a) for k in functions[each]] for each in (*line, index)
                )
            predicted = np.tensordot(_along_axis(column[line], column[index]), rest, 1)
            worst = max(
                worst, (np.abs(predicted - own) / np.maximum(np.abs(own), FLOOR * np.abs(own).max())).max(initial=0)
            )
    return float(worst)


def _along_axis(column: FloatArray, value: float) -> FloatArray:
    """The weight of each entry's level in a spline through the levels, on a log scale if they are positive."""
    from scipy.interpolate import CubicSpline

    levels, which = np.unique(column, return_inverse=True)
    scale = np.log if levels[0] > 0 else np.asarray
    return np.asarray(CubicSpline(scale(levels), np.eye(len(levels)))(scale(value))[which])
