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
from crackfe.study.solving import sampling
from crackfe.study.solving.checkpoints import Ledger
from crackfe.study.file.reading import study_from
from crackfe.study.intensity.request import Need
from crackfe.study.progress import Progress
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache, canonical
from crackfe.surrogate.fit import ASPECT, SIZE, Fit, fit_grid, join_fits
from crackfe.surrogate.model import Checkpoint, Origin, Surrogate

_JOINED_SIZES = 15
_BY_PRODUCTS = ("uncracked", "hot_spot_influence", "snapshot", "pictures")


def job_for(need: Need, cache: Cache, *, fresh: bool, task: str) -> dict[str, Any]:
    """The argument of `run_job`, in plain values that can be sent to another process."""
    return {
        "tables": need.study.tables,
        "path": str(need.study.path.absolute()),
        "name": need.name,
        "sizes": [need.low, need.high],
        "cache": [str(folder) for folder in (cache.folder, cache.shipped) if folder],
        "fresh": fresh,
        "task": task,
    }


def run_job(job: dict[str, Any], progress: Progress) -> int:
    need = Need(study_from(job["tables"], Path(job["path"])), *job["sizes"])
    if need.name != job["name"]:
        raise ComputationError(
            "The solving process reads the study differently: a file changed meanwhile, or a worker has another "
            "version of crackfe."
        )
    return build(need, Cache(*map(Path, job["cache"])), progress, fresh=job["fresh"], task=job["task"])


def build(need: Need, cache: Cache, progress: Progress, *, fresh: bool = False, task: str = "Solving") -> int:
    """Solve whatever is missing of a need without design axes. Returns the number of models solved."""
    with _alone(cache.folder / f".{need.name}.lock", progress, task):
        known = None if fresh else cache.find(need.name, lambda _: True, progress.notice)
        if known and need.served_by(known[0]):
            return 0  # another run built it meanwhile
        if known:  # keep what it covers, or two studies would each rebuild it for the other
            sizes = known[0].fit.variables[0]
            need = Need(need.study, min(need.low, sizes.low), max(need.high, sizes.high))
        path = cache.folder / f"{need.name}-{need.high:.6g}.checkpoint"
        saved = cache.open(path, Checkpoint, progress.notice)
        if saved is None or (fresh and not saved.fresh):
            saved = _start(need, known[0] if known else None, fresh)
        else:
            progress.notice(f"Resuming an interrupted run after {len(saved.grown) + len(saved.placed)} solves.")
        ledger = Ledger(need.study, need.largest_crack, saved, path, progress, task)
        surrogate = _grid(need, ledger) if need.study.surrogate.a_over_c else _curve(need, ledger)
        store.write(cache.path(need.name), surrogate)
        path.unlink(missing_ok=True)
        progress.update(task, len(surrogate.steps), len(surrogate.steps), "done")
        return ledger.solves


def join(need: Need, parts: Sequence[Surrogate]) -> Surrogate:
    """The design surrogate through the surrogates of `need.parts`."""
    places = np.array([list(place.values()) for place in need.places])
    for place, part in zip(need.places, parts, strict=True):
        if not (sizes := part.fit.variables[0]).covers(need.high):
            where = ", ".join(f"{key} = {value:g}" for key, value in place.items())
            raise ComputationError(
                f"With {where} the growth ends at {sizes.high:.4g} mm ({part.stop}), so the design surrogate cannot "
                f"reach {need.high:g} mm. Lower crack.final_a_mm, or narrow surrogate.axes."
            )
    points: FloatArray = sampling.spaced(need.low, need.high, _JOINED_SIZES)[:, None]
    if aspects := need.study.surrogate.a_over_c:
        points = sampling.grid_points(need.low, need.high, aspects)
    fit = join_fits(list(need.places[0]), places, [part.fit for part in parts], points)
    solved = [[*point, *place] for place, part in zip(places, parts, strict=True) for point in part.points]
    return Surrogate(_origin(need), fit, np.array(solved), tuple(step for part in parts for step in part.steps))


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


def _start(need: Need, known: Surrogate | None, fresh: bool) -> Checkpoint:
    """Nothing, or the growth of a surrogate that lacks only smaller sizes."""
    if known is None or known.stop is None or not need.reached_by(known):
        return Checkpoint(fresh)
    grown = tuple(step for step in known.steps if step.cracks[0].a >= need.study.crack.a_mm * (1 - 1e-9))
    return Checkpoint(fresh, grown, **{name: getattr(known, name) for name in _BY_PRODUCTS})


def _curve(need: Need, ledger: Ledger) -> Surrogate:
    from crackfe.fracture.growth.stepping import steps_expected

    crack, growth = need.study.crack, need.study.growth
    resizable = not crack.others and growth.turning == "none" and growth.front == "two_axis"
    ledger.expected = steps_expected(crack.a_mm, need.high, growth) + len(sampling.sizes_below(need.low, crack.a_mm))
    steps, fit = sampling.solve_curve(ledger, need.low, resizable=resizable)
    return _surrogate(need, ledger, fit, np.array([[step.cracks[0].a] for step in steps]), steps)


def _grid(need: Need, ledger: Ledger) -> Surrogate:
    assert need.study.surrogate.a_over_c
    points = sampling.grid_points(need.low, need.high, need.study.surrogate.a_over_c)
    ledger.expected = len(points)
    steps = sampling.solve_grid(ledger, points)
    return _surrogate(need, ledger, fit_grid([SIZE, ASPECT], points, [step.cracks[0] for step in steps]), points, steps)


def _surrogate(need: Need, ledger: Ledger, fit: Fit, points: FloatArray, steps: Sequence[Step]) -> Surrogate:
    saved = ledger.saved
    stop = saved.grown[-1].stop if saved.grown else None
    by_products = {name: getattr(saved, name) for name in _BY_PRODUCTS}
    return Surrogate(_origin(need), fit, points, tuple(steps), stop=stop, **by_products)


def _origin(need: Need) -> Origin:
    study = need.study
    assert study.geometry
    description = study.geometry.describe()
    if study.surrogate.axes:
        description += f" The surrogate varies {' and '.join(study.surrogate.axes)}."
    unit_load = "N of a wheel" if study.loading is None else study.loading.unit
    created = datetime.now(UTC).isoformat(timespec="seconds")
    return Origin(need.key, canonical(need.inputs), f"1 {unit_load}", description, __version__, created)
