"""Finds the surrogates that studies need, and has the missing ones built, each only once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from crackfe.errors import ComputationError, InputError
from crackfe.files import unwritable
from crackfe.study.intensity.request import SurrogateRequest, merge
from crackfe.study.solving.building import join
from crackfe.study.solving.workers import SolveFailure, Workers
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.evaluating import with_polynomial
from crackfe.surrogate.model import Surrogate


@dataclass
class SurrogateProvider:
    """`outcomes` holds the file of each surrogate that was asked for, or why there is none, by its name."""

    cache: Cache
    workers: Workers
    fresh: bool = False
    solves: int = 0
    outcomes: dict[str, Path | SolveFailure] = field(default_factory=dict)
    earlier: dict[tuple[str, ...], Path] = field(default_factory=dict)  # files of earlier releases, by all their names

    def provide(self, requests: Iterable[SurrogateRequest]) -> None:
        """Only the first call is `fresh`: later ones add to what that one solved."""
        missing = self._missing(requests)
        parts = self._missing(part for request in missing if request.study.surrogate.axes for part in request.parts)
        unsolved = list(merge([*(request for request in missing if not request.study.surrogate.axes), *parts]).values())
        if unsolved:
            self._check_cache()
        for reason in dict.fromkeys(filter(None, (request.why_solid for request in unsolved))):
            self.workers.progress.notice(reason)
        tasks = {f"Model {number} of {len(unsolved)}": request for number, request in enumerate(unsolved, 1)}
        tasks = {"Solving": unsolved[0]} if len(unsolved) == 1 else tasks
        for request, outcome in self.workers.solve(tasks, self.cache, fresh=self.fresh):
            if isinstance(outcome, int):
                self.solves += outcome
            self.outcomes[request.name] = self.cache.path(request.name) if isinstance(outcome, int) else outcome
        for request in missing:
            if request.study.surrogate.axes:
                self.outcomes[request.name] = self._joined(request)
        self.fresh = False

    def file(self, request: SurrogateRequest) -> Path:
        """The file of a request that was provided. Raises the failure that prevented it."""
        outcome = self.outcomes.get(request.name)
        if isinstance(outcome, Path):
            return outcome
        if outcome is None or (tuple(request.names) in self.earlier and not len(request.asked)):
            return self.earlier[tuple(request.names)]
        raise outcome

    def _missing(self, requests: Iterable[SurrogateRequest]) -> list[SurrogateRequest]:
        """Studies that share a name today may have had several, so each finds its own file of an earlier release."""
        if self.fresh:
            return list(merge(requests).values())
        listed, notify, missing = list(requests), self.workers.progress.notice, set()
        merged = merge(listed)
        for name, request in merged.items():
            if found := self.cache.find(request.current_names, request.served_by, notify):
                self.outcomes[name] = found[1]
                continue
            for each in (each for each in listed if each.name == name):
                if found := self.cache.find(each.names[1:], each.served_by, notify):
                    self.earlier[tuple(each.names)] = found[1]
                else:
                    missing.add(name)
        return [request for name, request in merged.items() if name in missing]

    def _joined(self, request: SurrogateRequest) -> Path | SolveFailure:
        try:
            surrogate = join(request, [store.read(self.file(part), Surrogate) for part in request.parts])
        except (InputError, ComputationError) as failure:
            return failure
        store.write(self.cache.path(request.name), with_polynomial(surrogate))
        return self.cache.path(request.name)

    def _check_cache(self) -> None:
        if problem := unwritable(self.cache.folder):
            raise InputError(f"the cache folder {self.cache.folder} cannot be written: {problem}. Use --cache.")
