"""Spreads solves and assessments over a Dask cluster. Files travel with the tasks, so no disk need be shared."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crackfe import files
from crackfe.errors import ComputationError, InputError
from crackfe.failures import message_of
from crackfe.result import FailedCase, Result
from crackfe.study.case import Case, run_cases
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.progress import Progress
from crackfe.study.solving.building import job_for, run_job
from crackfe.study.solving.child_process import in_child
from crackfe.study.solving.finite_elements import require_extra
from crackfe.study.solving.workers import SolveFailure, Workers
from crackfe.surrogate.cache import Cache

CONNECT_S = 10
NO_WORKERS_LIMIT_S = 3600
"""How long a cluster may stay without workers, as while a batch queue starts them."""

_POLL_S = 1


@dataclass(frozen=True)
class Parcel:
    """The contents of files, by their absolute paths on the computer that runs the study."""

    contents: dict[str, bytes]

    @contextmanager
    def unpacked(self, job: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Path]]:
        """The job with its paths moved into a scratch folder, where the files lie as they did at home."""
        with tempfile.TemporaryDirectory(prefix="crackfe-") as scratch:
            places = {name: _within(Path(scratch), name) for name in (*self.contents, job["path"])}
            places[job["path"]].parent.mkdir(parents=True)
            for name, contents in self.contents.items():
                files.write_bytes(places[name], contents)
            yield _moved(job, places), Path(scratch)


class ClusterWorkers(Workers):
    """Dask runs a task again when its worker dies, and each surrogate is cached here as soon as it arrives."""

    def __init__(self, address: str, progress: Progress) -> None:
        super().__init__(1, progress)
        require_extra("cluster")
        from distributed import Client

        try:
            self._client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler is {address}, which is not an address ({error}).") from None
        except OSError:
            raise ComputationError(f"No Dask scheduler answered at {address} within {CONNECT_S} s.") from None
        self._sent: dict[frozenset[Path], Any] = {}

    def close(self) -> None:
        self._client.close()

    def solve(
        self, requests: Mapping[str, SurrogateRequest], cache: Cache, *, fresh: bool
    ) -> Iterator[tuple[SurrogateRequest, int | SolveFailure]]:
        listed = list(requests.values())
        jobs = [
            (job_for(request, cache, fresh=True, task=task), request.study.files) for task, request in requests.items()
        ]
        for index, outcome in self._gather(solve_there, jobs, "Models on the cluster"):
            if not isinstance(outcome, Exception):
                outcome, surrogate = outcome
                files.write_bytes(cache.path(listed[index].name), surrogate)
            yield listed[index], outcome

    def assess(self, cases: Sequence[Case]) -> list[Result]:
        jobs = [(case.as_job(), [*case.study.files, *filter(None, [case.surrogate_file])]) for case in cases]
        outcomes = dict(self._gather(assess_there, jobs, "Cases on the cluster"))
        return [
            FailedCase(cases[index].parameters, str(got)) if isinstance(got, Exception) else got
            for index, got in sorted(outcomes.items())
        ]

    def _gather(self, task: Any, jobs: Sequence[tuple[Any, Sequence[Path]]], name: str) -> Iterator[tuple[int, Any]]:
        from distributed import wait

        waiting = {
            self._client.submit(task, job, self._parcel(paths), pure=False): index
            for index, (job, paths) in enumerate(jobs)
        }
        idle = 0
        while waiting:
            self.progress.update(name, len(jobs) - len(waiting), len(jobs), "waiting for workers" if idle else "")
            try:
                with self._client.as_current():
                    finished = wait(list(waiting), timeout=_POLL_S, return_when="FIRST_COMPLETED").done
                for future in finished:
                    yield waiting.pop(future), _outcome(future)
            except TimeoutError:
                idle = 0 if self._has_workers() else idle + _POLL_S
            except Exception as error:  # Dask cancels every future when it loses the scheduler
                raise ComputationError(f"The Dask cluster was lost ({error}). The same command resumes.") from None
            if idle > NO_WORKERS_LIMIT_S:
                raise ComputationError(f"The Dask cluster had no workers for the limit of {NO_WORKERS_LIMIT_S} s.")
        if jobs:
            self.progress.update(name, len(jobs), len(jobs))

    def _has_workers(self) -> bool:
        try:
            return bool(self._client.nthreads())
        except (OSError, AttributeError):  # a client that has lost its scheduler has None in its place
            raise ComputationError("The Dask scheduler was lost. The same command resumes.") from None

    def _parcel(self, paths: Sequence[Path]) -> Any:
        """Sent once, as a task: unlike scattered data, the scheduler can make it again when a worker dies."""
        if (key := frozenset(paths)) not in self._sent:
            contents = [(str(path), path.read_bytes()) for path in key]
            self._sent[key] = self._client.submit(_pack, contents, pure=False)
        return self._sent[key]


def solve_there(job: dict[str, Any], parcel: Parcel) -> tuple[int, bytes]:
    """On a worker: the number of solves, and the surrogate file."""
    with parcel.unpacked(job) as (local, scratch):
        cache = Cache(scratch / "cache")
        solves = in_child(run_job, local | {"cache": [str(cache.folder)]}, Progress())
        return solves, cache.path(job["name"]).read_bytes()


def assess_there(job: dict[str, Any], parcel: Parcel) -> Result:
    with parcel.unpacked(job) as (local, _):
        return run_cases({"cases": [local | {"parameters": job["parameters"]}], "task": ""}, Progress())[0]


def _pack(contents: list[tuple[str, bytes]]) -> Parcel:
    return Parcel(dict(contents))


def _outcome(future: Any) -> Any:
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, InputError | ComputationError):
        return error
    lost = type(error).__name__ == "KilledWorker"
    return ComputationError(
        "Every worker that took it died, perhaps for lack of memory." if lost else message_of(error)
    )


def _within(scratch: Path, name: str) -> Path:
    parts: list[str] = []
    for part in name.replace("\\", "/").replace(":", "").split("/"):
        parts = parts[:-1] if part == ".." else [*parts, part] if part else parts
    return scratch.joinpath("files", *parts)


def _moved(value: Any, places: Mapping[str, Path]) -> Any:
    if isinstance(value, dict):
        return {key: _moved(inner, places) for key, inner in value.items()}
    if isinstance(value, list):
        return [_moved(inner, places) for inner in value]
    return str(places[value]) if isinstance(value, str) and value in places else value
