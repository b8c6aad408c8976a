"""A study file as nested tables of plain values."""

import re
import tomllib
from pathlib import Path
from typing import Any

from crackfe.errors import InputError
from crackfe.files import read_text

LIMIT_MB = 1
LARGEST = 1e40
"""No number may be larger than this, or nearer to zero than its inverse: products of a few must stay finite."""

_DEEPEST = 12

# What word processors and input methods type in place of TOML's punctuation, and other slips, with their remedies.
_HINTS = (
    ("[\u201c\u201d\u2018\u2019]", 'Use straight quotes (").'),
    ("[\u2212\u2013\u2014]", "Use a plain hyphen (-) for minus."),
    ("[\uff01-\uff5e\u3010\u3011\u3002]", "Replace the full-width characters with plain ones."),
    (r'"[^"]*\\[^"]*"', "Write the path with / in place of each backslash."),
    (r"=\s*-?\d+,\d", "Use a decimal point, and no commas within a number."),
    (r"[=\[,]\s*-?\.\d|\d\.\s*($|[,\]])", "A decimal point needs a digit on both sides, as in 0.5."),
    (r"=\s*-?[\d.]+\s*[a-df-zA-DF-Z%]", "Write the number alone: the key's name gives its unit."),
    (r"=\s*(True|False|TRUE|FALSE)", "Write true or false in small letters."),
    (r"=\s*(?!true|false)[A-Za-z]", "Put text in quotes."),
)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, limit_mb=LIMIT_MB)
    # Text pasted from a web page or typed through an input method brings spaces that TOML does not count as such.
    lines = [_plain_spaces(line) for line in text.split("\n")]
    try:
        tables = tomllib.loads("\n".join(lines))
        _check_values(tables, "")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {_explain(str(error), lines)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: a value is nested too deeply, or is too long, to be part of a study.") from None
    return tables


def _plain_spaces(line: str) -> str:
    return re.sub("(\"[^\"]*\"|'[^']*')|[\u00a0\u2009\u202f\u3000]", lambda match: match[1] or " ", line)


def _explain(problem: str, lines: list[str]) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", problem)
    if place is None:
        return f"this is not valid TOML: {problem}."
    line = lines[int(place[1]) - 1].strip()
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line.partition(" #")[0])), "")
    if "overwrite" in problem or "twice" in problem:
        hint = "A key or table may be given only once."
    return f"line {place[1]}, `{line[:100]}`, is not valid TOML. {hint or problem[: place.start()] + '.'}"


def _check_values(value: Any, key: str, depth: int = 0) -> None:
    if depth > _DEEPEST:
        raise InputError(f"{key} is nested too deeply to be part of a study.")
    if isinstance(value, dict):
        for name, inner in value.items():
            _check_values(inner, f"{key}.{name}" if key else name, depth + 1)
    elif isinstance(value, list):
        for inner in value:
            _check_values(inner, key, depth + 1)
    elif isinstance(value, int | float):
        if value and not 1 / LARGEST <= abs(value) <= LARGEST:
            raise InputError(
                f"{key} is {str(value)[:30]}. Use zero, or a finite number between {1 / LARGEST:g} and {LARGEST:g} "
                "in size."
            )
    elif not isinstance(value, str):
        raise InputError(f"{key} is the date or time {value}. Write a number, or put text in quotes.")
