"""Finds the surrogates that studies need, and has the missing ones built, each only once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from crackfe.errors import ComputationError, InputError
from crackfe.files import unwritable
from crackfe.study.solving.building import join
from crackfe.study.intensity.request import Need, merge
from crackfe.study.solving.workers import Failure, Workers
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.model import Surrogate


@dataclass
class Supply:
    """`outcomes` holds the file of each surrogate that was asked for, or why there is none, by its name."""

    cache: Cache
    workers: Workers
    fresh: bool = False
    solves: int = 0
    outcomes: dict[str, Path | Failure] = field(default_factory=dict)

    def provide(self, needs: Iterable[Need]) -> None:
        missing = self._missing(needs)
        unsolved = self._missing(part for need in missing for part in need.parts)
        if unsolved:
            self._check_cache()
        tasks = {f"Model {number} of {len(unsolved)}": need for number, need in enumerate(unsolved, 1)}
        tasks = {"Solving": unsolved[0]} if len(unsolved) == 1 else tasks
        for need, outcome in self.workers.solve(tasks, self.cache, fresh=self.fresh):
            if isinstance(outcome, int):
                self.solves += outcome
            self.outcomes[need.name] = self.cache.path(need.name) if isinstance(outcome, int) else outcome
        for need in missing:
            if need.study.surrogate.axes:
                self.outcomes[need.name] = self._joined(need)

    def file(self, need: Need) -> Path:
        """The file of a need that was provided. Raises the failure that prevented it."""
        if isinstance(outcome := self.outcomes[need.name], Exception):
            raise outcome
        return outcome

    def _missing(self, needs: Iterable[Need]) -> list[Need]:
        missing = []
        for name, need in merge(needs).items():
            if not self.fresh and (found := self.cache.find(name, need.served_by, self.workers.progress.notice)):
                self.outcomes[name] = found[1]
            else:
                missing.append(need)
        return missing

    def _joined(self, need: Need) -> Path | Failure:
        try:
            surrogate = join(need, [store.read(self.file(part), Surrogate) for part in need.parts])
        except (InputError, ComputationError) as failure:
            return failure
        store.write(self.cache.path(need.name), surrogate)
        return self.cache.path(need.name)

    def _check_cache(self) -> None:
        if problem := unwritable(self.cache.folder):
            raise InputError(f"the cache folder {self.cache.folder} cannot be written: {problem}. Use --cache.")
