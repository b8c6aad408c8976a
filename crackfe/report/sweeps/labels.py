"""What the cases of a sweep are called."""

from collections.abc import Mapping, Sequence
from typing import Any

from crackfe.report.inputs import as_written, flatten
from crackfe.result import Result

_LONGEST = 24
_MOST_NAMES = 6
_UNITS = {"mm": "mm", "kn": "kN", "mpa": "MPa", "deg": "degrees"}

Parameters = Mapping[str, Any]


def full_names(cases: Sequence[Parameters]) -> list[str]:
    """Return each case's keys and values. Of a swept table, only the keys in which the cases differ are named."""
    return [", ".join(f"{key} = {text}" for key, text in case.items()) for case in _differences(cases)]


def short_labels(cases: Sequence[Parameters]) -> tuple[list[str], str]:
    """Return labels that fit a legend, and a sentence that explains them.

    The labels are the values or, if those are long, C1, C2 and so on.
    """
    differences = _differences(cases)
    labels = [", ".join(_with_unit(key, text) for key, text in case.items()) for case in differences]
    if len({tuple(case) for case in differences}) > 1 or max(map(len, labels)) > _LONGEST:
        return [f"C{number}" for number in range(1, len(cases) + 1)], "The table of cases explains the labels."
    return labels, f"The labels give {' and '.join(differences[0])}." if differences[0] else ""


def remarks_of(cases: Sequence[tuple[str, Result]], kind: str) -> list[str]:
    """Return each of the `warnings` or `assumptions` of named cases once, with the cases that have it unless all do."""
    names: dict[str, list[str]] = {}
    for name, case in cases:
        for text in dict.fromkeys(getattr(case, kind)):
            names.setdefault(text, []).append(name)
    remarks, total = [], len(cases)
    for text, where in sorted(names.items(), key=lambda item: len(item[1]) < total):
        more = f" and {len(where) - _MOST_NAMES} more cases" if len(where) > _MOST_NAMES else ""
        remarks.append(text if len(where) == total else f"{'; '.join(where[:_MOST_NAMES])}{more}: {text}")
    return remarks


def _differences(cases: Sequence[Parameters]) -> list[dict[str, str]]:
    flat = [
        {
            dotted: text
            for key, value in case.items()
            for dotted, text in (flatten(value, key) if isinstance(value, Mapping) else [(key, as_written(value))])
        }
        for case in cases
    ]
    keys = list(dict.fromkeys(key for case in flat for key in case))
    keys = [key for key in keys if len({case.get(key) for case in flat}) > 1] or keys
    short = [key.rpartition(".")[2] for key in keys]
    names = dict(zip(keys, short if len(set(short)) == len(short) else keys, strict=True))
    return [{names[key]: case[key] for key in keys if key in case} for case in flat]


def _with_unit(key: str, text: str) -> str:
    unit = _UNITS.get(key.rpartition("_")[2])
    return f"{text} {unit}" if unit else text.replace("_", " ")
