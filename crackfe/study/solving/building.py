"""Builds the surrogate that a study needs, and puts it in the cache."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import filelock
import numpy as np

from crackfe import __version__
from crackfe.arrays import FloatArray
from crackfe.errors import ComputationError
from crackfe.fracture.results import Step
from crackfe.study.file.reading import study_from
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.progress import Progress
from crackfe.study.solving import sampling
from crackfe.study.solving.checkpoints import SavedSolves
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache, canonical
from crackfe.surrogate.fit import ASPECT, SIZE, Fit, fit_grid, join_fits
from crackfe.surrogate.model import Checkpoint, Origin, Surrogate

_JOINED_SIZES = 15
_BY_PRODUCTS = ("uncracked", "hot_spot_influence", "snapshot", "pictures")


def job_for(request: SurrogateRequest, cache: Cache, *, fresh: bool, task: str) -> dict[str, Any]:
    """The argument of `run_job`, in plain values that can be sent to another process."""
    return {
        "tables": request.study.tables,
        "path": str(request.study.path.absolute()),
        "name": request.name,
        "sizes": [request.low, request.high],
        "cache": [str(folder) for folder in (cache.folder, cache.shipped) if folder],
        "fresh": fresh,
        "task": task,
    }


def run_job(job: dict[str, Any], progress: Progress) -> int:
    request = SurrogateRequest(study_from(job["tables"], Path(job["path"])), *job["sizes"])
    if request.name != job["name"]:
        raise ComputationError(
            "The solving process reads the study differently: a file changed meanwhile, or a worker has another "
            "version of crackfe."
        )
    return build(request, Cache(*map(Path, job["cache"])), progress, fresh=job["fresh"], task=job["task"])


def build(
    request: SurrogateRequest, cache: Cache, progress: Progress, *, fresh: bool = False, task: str = "Solving"
) -> int:
    """Solve whatever is missing of a request without design axes. Returns the number of models solved."""
    with _alone(cache.folder / f".{request.name}.lock", progress, task):
        known = None if fresh else cache.find(request.name, lambda _: True, progress.notice)
        if known and request.served_by(known[0]):
            return 0  # another run built it meanwhile
        if known:  # keep what it covers, or two studies would each rebuild it for the other
            sizes = known[0].fit.variables[0]
            request = SurrogateRequest(request.study, min(request.low, sizes.low), max(request.high, sizes.high))
        path = cache.folder / f"{request.name}-{request.high:.6g}.checkpoint"
        saved = cache.open(path, Checkpoint, progress.notice)
        if saved is None or (fresh and not saved.fresh):
            saved = _start(request, known[0] if known else None, fresh)
        else:
            progress.notice(f"Resuming an interrupted run after {len(saved.grown) + len(saved.placed)} solves.")
        ledger = SavedSolves(request.study, request.largest_crack, saved, path, progress, task)
        surrogate = _grid(request, ledger) if request.study.surrogate.a_over_c else _curve(request, ledger)
        store.write(cache.path(request.name), surrogate)
        path.unlink(missing_ok=True)
        progress.update(task, len(surrogate.steps), len(surrogate.steps), "done")
        return ledger.solves


def join(request: SurrogateRequest, parts: Sequence[Surrogate]) -> Surrogate:
    """The design surrogate through the surrogates of `request.parts`."""
    places = np.array([list(place.values()) for place in request.places])
    for place, part in zip(request.places, parts, strict=True):
        if not (sizes := part.fit.variables[0]).covers(request.high):
            where = ", ".join(f"{key} = {value:g}" for key, value in place.items())
            raise ComputationError(
                f"With {where} the growth ends at {sizes.high:.4g} mm ({part.stop}), so the design surrogate cannot "
                f"reach {request.high:g} mm. Lower crack.final_a_mm, or narrow surrogate.axes."
            )
    points: FloatArray = sampling.spaced(request.low, request.high, _JOINED_SIZES)[:, None]
    if aspects := request.study.surrogate.a_over_c:
        points = sampling.grid_points(request.low, request.high, aspects)
    fit = join_fits(list(request.places[0]), places, [part.fit for part in parts], points)
    solved = [[*point, *place] for place, part in zip(places, parts, strict=True) for point in part.points]
    return Surrogate(_origin(request), fit, np.array(solved), tuple(step for part in parts for step in part.steps))


@contextmanager
def _alone(path: Path, progress: Progress, task: str) -> Iterator[None]:
    """Two runs that share a cache take turns at one surrogate."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(path)
    while not lock.is_locked:
        try:
            lock.acquire(timeout=1)
        except filelock.Timeout:
            progress.update(task, 0, 1, "waiting for another run that is solving the same model")
    try:
        yield
    finally:
        lock.release()


def _start(request: SurrogateRequest, known: Surrogate | None, fresh: bool) -> Checkpoint:
    """Nothing, or the growth of a surrogate that lacks only smaller sizes."""
    if known is None or known.stop is None or not request.reached_by(known):
        return Checkpoint(fresh)
    grown = tuple(step for step in known.steps if step.cracks[0].a >= request.study.crack.a_mm * (1 - 1e-9))
    return Checkpoint(fresh, grown, **{name: getattr(known, name) for name in _BY_PRODUCTS})


def _curve(request: SurrogateRequest, ledger: SavedSolves) -> Surrogate:
    from crackfe.fracture.growth.stepping import steps_expected

    crack, growth = request.study.crack, request.study.growth
    resizable = not crack.others and growth.turning == "none" and growth.front == "two_axis"
    ledger.expected = steps_expected(crack.a_mm, request.high, growth) + len(
        sampling.sizes_below(request.low, crack.a_mm)
    )
    steps, fit = sampling.solve_curve(ledger, request.low, resizable=resizable)
    return _surrogate(request, ledger, fit, np.array([[step.cracks[0].a] for step in steps]), steps)


def _grid(request: SurrogateRequest, ledger: SavedSolves) -> Surrogate:
    assert request.study.surrogate.a_over_c
    points = sampling.grid_points(request.low, request.high, request.study.surrogate.a_over_c)
    ledger.expected = len(points)
    steps = sampling.solve_grid(ledger, points)
    return _surrogate(
        request, ledger, fit_grid([SIZE, ASPECT], points, [step.cracks[0] for step in steps]), points, steps
    )


def _surrogate(
    request: SurrogateRequest, ledger: SavedSolves, fit: Fit, points: FloatArray, steps: Sequence[Step]
) -> Surrogate:
    saved = ledger.saved
    stop = saved.grown[-1].stop if saved.grown else None
    by_products = {name: getattr(saved, name) for name in _BY_PRODUCTS}
    return Surrogate(_origin(request), fit, points, tuple(steps), stop=stop, **by_products)


def _origin(request: SurrogateRequest) -> Origin:
    study = request.study
    assert study.geometry
    description = study.geometry.describe()
    if study.surrogate.axes:
        description += f" The surrogate varies {' and '.join(study.surrogate.axes)}."
    unit_load = "N of a wheel" if study.loading is None else study.loading.unit
    created = datetime.now(UTC).isoformat(timespec="seconds")
    return Origin(request.key, canonical(request.inputs), f"1 {unit_load}", description, __version__, created)
