"""A study file as nested tables of plain values."""

import re
import tomllib
from pathlib import Path
from typing import Any

from crackfe.errors import InputError
from crackfe.files import read_text
from crackfe.study.file.python_values import plain_tables

LIMIT_MB = 1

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
        tables = plain_tables(tomllib.loads("\n".join(lines)))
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
