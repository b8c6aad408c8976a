"""Where surrogates are kept, and how one is found again."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

from crackfe.shipped import shipped_folder
from crackfe.surrogate import store
from crackfe.surrogate.model import Surrogate

T = TypeVar("T")


def canonical(inputs: Mapping[str, Any]) -> str:
    """JSON that is the same for equal inputs, whatever their order, and whether a number is 14 or 14.0."""
    plain = json.loads(json.dumps(inputs), parse_int=_rounded, parse_float=_rounded)
    return json.dumps(plain, sort_keys=True, ensure_ascii=False)


def _rounded(number: str) -> float:
    return float(f"{float(number):.12g}") + 0.0  # the sum turns -0.0 into 0.0


def key_of(inputs: Mapping[str, Any]) -> str:
    return hashlib.sha256(canonical(inputs).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Cache:
    """A folder that is read and written, and perhaps a second that is only read."""

    folder: Path
    shipped: Path | None = None

    @classmethod
    def at(cls, folder: Path | None) -> "Cache":
        """The given folder alone, or else the user's cache backed by the surrogates that ship with crackfe."""
        if folder is not None:
            return cls(folder.absolute())
        return cls(platformdirs.user_cache_path("crackfe", appauthor=False), shipped_folder("surrogates"))

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.h5"

    def find(
        self, names: Sequence[str], serves: Callable[[Surrogate], bool], notify: Callable[[str], None]
    ) -> tuple[Surrogate, Path] | None:
        """The first surrogate of one of these names that serves, and its file."""
        return next((found for name in names for found in self.all_of(name, notify) if serves(found[0])), None)

    def all_of(self, name: str, notify: Callable[[str], None]) -> Iterator[tuple[Surrogate, Path]]:
        """The whole surrogates of that name, with their files: the user's first."""
        for path in [self.path(name)] + ([self.shipped / f"{name}.h5"] if self.shipped else []):
            surrogate = self.open(path, Surrogate, notify)
            if surrogate is not None and name.endswith(surrogate.origin.key):
                yield surrogate, path

    def open(self, path: Path, kind: type[T], notify: Callable[[str], None]) -> T | None:
        """A file's contents, or None if it is absent or damaged. A damaged file of this cache is set aside."""
        if not path.is_file():
            return None
        try:
            return store.read(path, kind)
        except store.DamagedFileError as error:
            if path.parent != self.folder:
                notify(f"{error} It is not used.")
                return None
            aside = path.with_name(f"{path.name}.damaged")
            with suppress(FileNotFoundError, PermissionError):  # another run may have moved it, or have it open
                path.replace(aside)
            notify(f"{error} It was set aside as {aside.name}, and is rebuilt.")
            return None
