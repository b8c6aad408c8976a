"""Solves a crack site, round by round, until the fit covers the shapes that are wanted."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError
from crackfe.fracture.results import CrackLimits, Step, Stop
from crackfe.study.intensity.key import site_load
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.solving.pool import Order, Solved, Survey
from crackfe.study.solving.similar_site import similar_site
from crackfe.surrogate import store
from crackfe.surrogate.kriging import mesh_scatter
from crackfe.surrogate.model import Checkpoint, Origin, Surrogate
from crackfe.surrogate.plan import CrackShape, next_shapes, through_thickness_shapes
from crackfe.surrogate.region_fit import region_fits
from crackfe.surrogate.regions import deepest_crack, solvable
from crackfe.surrogate.similar import priors_from
from crackfe.surrogate.solved_shapes import SolvedShapes, joined, with_shared_surfaces

MOST_FAILURES = 12
MOST_MENDINGS = 5  # rounds; what is left then is the scatter between meshes, which more solves do not cure
_SAVE_EVERY_S = 10.0  # with influence surfaces, which take a while to store; without them, after every solve
_MARGIN = 1.3  # round a shape that was asked for, since better K will shift the crack's way a little


class ShapeSolver(Protocol):
    def survey(self) -> Survey: ...

    def solve(self, orders: Sequence[Order]) -> Iterator[Solved]: ...


def longest_wanted(request: SurrogateRequest) -> float:
    lengths = _MARGIN * request.asked[:, 1]
    return max(
        *(band.high * max(band.most_ratios) for band in request.usual),
        *lengths[np.isfinite(lengths)],
        request.through_to,
    )


class SiteBuilder:
    """Builds a site. It starts from a checkpoint, which may hold all that an earlier surrogate of the site had."""

    def __init__(
        self, request: SurrogateRequest, saved: Checkpoint, path: Path, report: Callable[[int, int, str], None]
    ):
        self.solves = 0
        self._request, self._saved, self._path, self._report = request, saved, path, report
        self._scatter = mesh_scatter(request.study.mesh.refinement if request.method == "solid" else 1.0)
        self._parts = [replace(saved.shapes, scatter=self._scatter)] if saved.shapes else []
        self._failed: dict[CrackShape, str] = {}
        self._saved_at = 0.0

    def build(self, solver: ShapeSolver, origin: Origin, known: Surrogate | None) -> Surrogate:
        self._report(0, 1, "solving the uncracked structure")
        survey, request = solver.survey(), self._request
        self.solves += 1
        limits = known.shapes.limits if known and known.shapes else survey.limits
        if self._saved.uncracked is None:
            self._saved = replace(self._saved, uncracked=survey.uncracked, hot_spot_influence=survey.hot_spot_influence)
        high = min(request.high, deepest_crack(limits))
        self._solve(solver, limits, self._first_orders(limits, high))
        wanted = self._wanted(limits, high, known)
        mendings = 0
        while len(self._failed) < MOST_FAILURES:
            # The surfaces are slow to join, and only a prior is judged by them.
            parts = self._parts if self._is_guided else [replace(part, surfaces=None) for part in self._parts]
            fits = region_fits(joined(parts))
            shapes = next_shapes(fits, wanted, list(self._failed))
            if not shapes and (mendings := mendings + 1) <= MOST_MENDINGS:
                shapes = next_shapes(fits, wanted, list(self._failed), mend=True)
            if not shapes:
                break
            self._solve(solver, limits, [Order(*shape) for shape in shapes])
        return self._surrogate(origin, known, "break_through" if high < request.high else None, high)

    @property
    def _is_guided(self) -> bool:
        """Whether a similar site guides the fit."""
        return bool(self._parts[0].priors)

    def _first_orders(self, limits: CrackLimits, high: float) -> list[Order]:
        """The study's own crack, and one at the final depth, which is pictured."""
        crack, shown = self._request.study.crack, self._saved.placed
        usual = self._request.usual[0]
        ratio = max((crack.c_mm or 0) / crack.a_mm, max(usual.most_ratios) / 4, usual.last_least_ratio)
        orders = []
        if "first" not in shown:
            orders.append(Order(crack.a_mm, solvable(limits, crack.a_mm, crack.c_mm or crack.a_mm), shown=True))
        if "last" not in shown or max(part.deepest for part in self._parts) < high:
            orders.append(Order(high, solvable(limits, high, ratio * high), *["last" not in shown] * 2))
        if self._request.exact:
            solved = {a for part in self._parts for a in part.a.tolist()}
            orders += [Order(a, c) for a, c in self._request.asked.tolist() if a not in solved]
        return orders

    def _wanted(self, limits: CrackLimits, high: float, known: Surrogate | None) -> FloatArray:
        request = self._request
        served = known is not None and replace(request, asked=request.asked[:0]).solved_in(known)
        bands = [] if served else [band.shapes(limits) for band in request.usual]
        near = [request.asked * [1, factor] for factor in (1 / _MARGIN, 1, _MARGIN)]
        shapes = np.vstack([*bands, *near])
        shapes[:, 0] = np.minimum(shapes[:, 0], max(high, *(part.deepest for part in self._parts)))
        return np.vstack([shapes, through_thickness_shapes(limits, request.through_to)])

    def _solve(self, solver: ShapeSolver, limits: CrackLimits, orders: Sequence[Order]) -> None:
        done = sum(len(part.a) for part in self._parts)
        planned = done + len(orders)
        try:
            for done, solved in enumerate(solver.solve(orders), done + 1):  # noqa: B020
                order = solved.order
                if solved.step is None:
                    assert solved.failure
                    if order.shown and not order.pictured:
                        raise solved.failure
                    self._failed[order.a, order.c] = str(solved.failure)
                    continue
                self._keep(limits, solved, solved.step)
                if solved.step.surfaces is None or time.monotonic() > self._saved_at + _SAVE_EVERY_S:
                    self._save()
                expected = max(planned, 12 if limits.straight or self._is_guided else 36)
                self._report(done, expected + 1, f"a = {order.a:.3g} mm" + f", c = {order.c:.3g} mm" * bool(order.c))
        except (ComputationError, KeyboardInterrupt):
            self._save()
            raise

    def _keep(self, limits: CrackLimits, solved: Solved, step: Step) -> None:
        self.solves += 1
        study = self._request.study
        assert study.geometry
        part = SolvedShapes.of(limits, study.geometry.spread_mm, step)
        if (
            not self._parts
        ):  # the first part speaks for the site, so a site that is resumed or extended keeps its priors
            similar = similar_site(self._request)
            part = replace(part, scatter=self._scatter, priors=priors_from(similar, limits) if similar else {})
        self._parts.append(part)
        if solved.order.shown:
            placed = self._saved.placed | {"last" if solved.order.pictured else "first": with_shared_surfaces(step)}
            self._saved = replace(self._saved, placed=placed)
        if solved.pictures is not None:
            self._saved = replace(self._saved, snapshot=solved.snapshot, pictures=solved.pictures)

    def _save(self) -> None:
        if self._parts:
            store.write(self._path, replace(self._saved, shapes=joined(self._parts)))
        self._saved_at = time.monotonic()

    def _surrogate(self, origin: Origin, known: Surrogate | None, stop: Stop | None, high: float) -> Surrogate:
        shapes, saved, study = joined(self._parts), self._saved, self._request.study
        if len(shapes.a) < 3:
            raise ComputationError(next(iter(self._failed.values())))
        if self._failed:
            (a, c), cause = min(self._failed.items())
            note = f"Some cracks could not be solved, the smallest at a = {a:.3g} and c = {c:.3g} mm. {cause}"
            shapes, stop = (
                replace(shapes, warnings=(*shapes.warnings, note)),
                "unmeshable" if shapes.deepest < high else stop,
            )
        solved = site_load(study) or getattr(study.geometry, "reference_wheel", None)
        loads = [json.dumps(load.pattern if load else {}) for load in (solved, study.loading or solved)]
        return Surrogate(
            origin,
            None,
            np.empty((1, 0)),
            tuple(saved.placed[name] for name in ("first", "last") if name in saved.placed),
            saved.uncracked,
            saved.hot_spot_influence,
            stop,
            saved.snapshot,
            saved.pictures,
            shapes,
            known.solved_load if known else loads[0],
            known.first_load if known else loads[1],
            check=known.check if known else None,
        )


def site_checkpoint(known: Surrogate | None, fresh: bool) -> Checkpoint:
    if known is None:
        return Checkpoint(fresh)
    shown = dict(zip(("first", "last"), known.steps, strict=False))
    return Checkpoint(
        fresh, (), shown, known.uncracked, known.hot_spot_influence, known.snapshot, known.pictures, known.shapes
    )
