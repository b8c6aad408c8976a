"""Numbers as they are written in different countries."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

BLANKS = ("", "-", "--", "\u2013", "\u2014", "/", "n/a", "N/A", "NA", "#N/A", "nan", "NaN")

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_WITH_POINT = re.compile(rf"[+-]?(?:\d+\.?\d*|\.\d+|[1-9]\d{{0,2}}(?:[, ']\d{{3}})+(?:\.\d*)?){_EXPONENT}")
_WITH_COMMA = re.compile(rf"[+-]?(?:\d+,?\d*|,\d+|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+(?:,\d*)?){_EXPONENT}")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'"})  # noqa: RUF001
_TIMES_TEN = re.compile(r"\s*[x×*]\s*10\^")  # noqa: RUF001


@lru_cache(maxsize=1 << 16)
def readings(cell: str) -> tuple[float | None, float | None]:
    """The cell's value if the decimal mark is a point, and if it is a comma. None where it cannot be read so.

    >>> readings("1.234"), readings("0,85"), readings("1 234")
    ((1.234, 1234.0), (None, 0.85), (1234.0, 1234.0))
    """
    if not cell.isascii() or "^" in cell:
        raised = re.sub("([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", cell)
        cell = _TIMES_TEN.sub("e", unicodedata.normalize("NFKC", raised).translate(_TYPOGRAPHY))
    bare = cell.replace(" ", "").replace("'", "")
    point = float(bare.replace(",", "")) if _WITH_POINT.fullmatch(cell) else None
    comma = float(bare.replace(".", "").replace(",", ".")) if _WITH_COMMA.fullmatch(cell) else None
    return point, comma


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks, "point" and "comma", that some cell proves."""
    pairs = {(point is None, comma is None) for point, comma in map(readings, cells)}
    return {mark for mark, proof in (("point", (False, True)), ("comma", (True, False))) if proof in pairs}
