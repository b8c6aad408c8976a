"""The base of every typed result, and its way into JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from os import PathLike, fspath
from typing import Any

import numpy as np

UNLISTED = {"listed": False}
"""The `metadata` of a field that the report and the caller see, but that JSON does not hold."""


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """A part of a result. Each field is a key in JSON, unless it is `UNLISTED` or is left at a default of None."""

    def entries(self) -> dict[str, Any]:
        listed = [each for each in fields(self) if each.metadata.get("listed", True)]
        values = [(each, getattr(self, each.name)) for each in listed]
        return {each.name: value for each, value in values if value is not None or each.default is not None}


def as_json(value: Any) -> Any:
    """Plain values for strict JSON, in which what is unbounded is null."""
    if isinstance(value, DictResult):
        return dict(value)
    if isinstance(value, Part):
        value = value.entries()
    if isinstance(value, Mapping):
        return {str(key): as_json(inner) for key, inner in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return as_json(value.tolist())
    if isinstance(value, list | tuple):
        return [as_json(inner) for inner in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, eq=False, repr=False)
class DictResult(Part, dict[str, Any]):
    """What the library hands to its caller: typed attributes, and also the dict that its JSON holds."""

    def __post_init__(self) -> None:
        self.update(as_json(self.entries()))
