"""Keys such as `crack.a_mm` or `crack.others[0].offset_mm`, which reach into a study's tables."""

import copy
import re
from collections.abc import Mapping
from typing import Any

from crackfe.errors import InputError


def lists_by_key(table: Any, name: str) -> dict[str, list[Any]]:
    """A table of lists, whose dotted keys may be written with quotes or without."""
    if not isinstance(table, dict) or not table:
        raise InputError(f'[{name}] lists nothing. Give keys with their values, as in "crack.a_mm" = [1, 2].')
    found: dict[str, list[Any]] = {}

    def collect(key: str, values: Any) -> None:
        if isinstance(values, dict) and values:
            for inner, value in values.items():
                collect(f"{key}.{inner}", value)
        elif not isinstance(values, list) or not values:
            raise InputError(f'{name}."{key}" must list one or more values in square brackets.')
        elif found.setdefault(key, values) is not values:
            raise InputError(f'{name}."{key}" is given twice. Remove one.')

    for key, values in table.items():
        collect(key, values)
    return found


def values_by_key(table: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables as dotted keys."""
    found: dict[str, Any] = {}
    for key, value in table.items():
        inner = values_by_key(value) if isinstance(value, Mapping) else {}
        found |= {f"{key}.{name}": each for name, each in inner.items()} or {key: value}
    return found


def with_values(tables: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the tables with each dotted key set."""
    changed = copy.deepcopy(dict(tables))
    for key, value in sorted(values.items(), key=lambda item: len(_parts(item[0]))):
        *path, last = _parts(key)
        node: Any = changed
        try:
            for part in path:
                node = node.setdefault(part, {}) if isinstance(part, str) else node[part]
            if isinstance(last, int) != (type(node) is list):
                raise TypeError
            node[last] = copy.deepcopy(value)
        except (AttributeError, LookupError, TypeError):
            raise InputError(f"{key} cannot be set, because the study has no table or list there.") from None
    return changed


def value_at(tables: Mapping[str, Any], key: str) -> Any:
    """The value of a dotted key, or None."""
    node: Any = tables
    try:
        for part in _parts(key):
            node = node[part]
    except (LookupError, TypeError):
        return None
    return node


def is_within(key: str, outer: str) -> bool:
    """Whether the key is `outer`, or lies inside it."""
    return _parts(key)[: len(_parts(outer))] == _parts(outer)


def _parts(key: str) -> list[str | int]:
    return [int(part) if part.isdecimal() else part for part in re.findall(r"[^.\[\]]+", key)] or [key]
