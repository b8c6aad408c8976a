"""Frozen dataclasses as flat tables of named arrays, and back. Only numbers and text pass: nothing is executed."""

import dataclasses
import functools
import types
from collections.abc import Iterator, Mapping
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from crackfe.surrogate.layout import FIELDS

Arrays = dict[str, NDArray[Any]]
T = TypeVar("T")

_hints = functools.cache(get_type_hints)


def flatten(value: object, path: str = "") -> Iterator[tuple[str, NDArray[Any]]]:
    """Each leaf under its path, such as `/steps/0/unknowns`. None and empty collections leave nothing."""
    if dataclasses.is_dataclass(value):
        value = {name: getattr(value, field) for name, field in FIELDS[type(value)].items()}
    if isinstance(value, tuple):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, member in value.items():
            yield from flatten(member, f"{path}/{name}")
    elif isinstance(value, str):
        yield path, np.array(value.encode())
    elif isinstance(value, bytes):
        yield path, np.frombuffer(value, np.uint8)
    elif value is not None:
        yield path, np.asarray(value)


def rebuild(kind: type[T], arrays: Mapping[str, NDArray[Any]]) -> T:
    """The inverse of `flatten`. A field that is absent takes its default, so files outlive new fields."""
    tree: dict[str, Any] = {}
    for path, array in arrays.items():
        *groups, leaf = path.strip("/").split("/")
        functools.reduce(lambda node, name: node.setdefault(name, {}), groups, tree)[leaf] = array
    value: T = _rebuild(kind, tree)
    return value


def _rebuild(kind: Any, node: Any) -> Any:
    origin, members = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return None if node is None else _rebuild(members[0], node)
    if origin is tuple:
        return tuple(_rebuild(members[0], node[str(index)]) for index in range(len(node or ())))
    if origin is dict:
        return {name: _rebuild(members[1], member) for name, member in (node or {}).items()}
    if node is None:
        raise ValueError(f"a {kind} is missing")
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        needed = {each.name for each in dataclasses.fields(kind) if each.default is each.default_factory}
        present = {name: field for name, field in FIELDS[kind].items() if name in node or field in needed}
        return kind(**{field: _rebuild(_hints(kind)[field], node.get(name)) for name, field in present.items()})
    if kind is str or origin is Literal:
        return node.item().decode()
    if kind is bytes:
        return node.tobytes()
    return kind(node) if kind in (float, int, bool) else node
