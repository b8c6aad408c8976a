"""The name and unit in a column's header."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from crackfe.units import KIP, KSI, LENGTH_IN_MM

LENGTH_MM = {"mm": 1.0} | LENGTH_IN_MM | {"um": 1e-3}
STRESS_MPA = {"mpa": 1.0, "n_per_mm2": 1.0, "pa": 1e-6, "kpa": 1e-3, "gpa": 1e3, "ksi": KSI, "psi": KSI / 1e3}
FORCE_N = {"kn": 1e3, "n": 1.0, "kip": KIP, "lbf": KIP / 1e3, "t": 9806.65, "kg": 9.80665}
COUNT = {"": 1.0, "cycles": 1.0, "n": 1.0, "kcycles": 1e3, "mcycles": 1e6} | {f"1e{n}": 10.0**n for n in range(1, 10)}

_RATES = {f"{length}_per_cycle" for length in LENGTH_MM}
_INTENSITIES = {"mpa_sqrt_m", "mpa_sqrt_mm", "ksi_sqrt_in"}
_KNOWN = {*LENGTH_MM, *STRESS_MPA, *FORCE_N, *COUNT, *_RATES, *_INTENSITIES, "percent"} - {""}
_OTHER_UNITS = {"sec", "ms", "min", "h", "hz", "km_per_h", "mph", "m_per_s", "deg", "με", "μm_per_m", "microstrain"}
_SPELLINGS = {
    "inch": "in", "inches": "in", "feet": "ft", "μm": "um", "kips": "kip", "lb": "lbf", "tonne": "t", "tonnes": "t",
    "cycle": "cycles", "cyc": "cycles", "kilocycles": "kcycles", "1000": "1e3", "thousands": "1e3", "thousand": "1e3",
    "millions": "1e6", "million": "1e6", "n_per_mm_2": "n_per_mm2", "1": "", "none": "", "count": "", "text": "",
    "nf": "cycles", "次": "cycles", "周": "cycles", "周次": "cycles", "万次": "1e4", "毫米": "mm", "米": "m",
    "cycles_to_failure": "cycles", "zyklen": "cycles",
}  # fmt: skip
_MOST_UNIT_WORDS = 4
_NEUTRAL_WORDS = {"of", "to", "at", "the", "is", "flag", "applied", "nominal", "measured", "elapsed"}
_BRACKETS = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]\s*$")
_SUFFIXED = re.compile(r"([^a-zA-Z]*\d(?:[eE][+-]?\d+)?)\s*([^\W\d_]{2,}\S*|%|(?<= )[^\W\d_])")
_POWER = re.compile(r"(?:x_?)?(?:10_|1e_?0?)(\d)(?:_cycles|_?次)?")


@dataclass(frozen=True)
class Column:
    """`header` is as written. `name` is its words without the unit, and `key` its words with any unbracketed unit."""

    index: int
    header: str
    key: str
    name: str
    unit: str
    group: str = ""  # what stands above the header


def parse_header(index: int, header: str, unit_cell: str = "", group: str = "") -> Column:
    """Split a header such as "Stress S [MPa]", "a (mm)", "a/mm" or "a_mm"; `unit_cell` is from a row of units."""
    text = _plain(header)
    stated = unit_of(unit_cell)
    brackets = _BRACKETS.search(text)
    if brackets and (name := words(text[: brackets.start()])) and not name.endswith(("lg", "log", "log10", "sqrt")):
        return Column(index, header, name, name, unit_of(brackets[1]) or stated, group)
    parts = list(re.finditer(r"[^\W_]+|%", text))[-_MOST_UNIT_WORDS - 1 :]
    for part, before in zip(parts[1:], parts, strict=False):
        if (unit := unit_of(text[part.start() :])) in _KNOWN:
            return Column(index, header, words(text), words(text[: before.end()]).removesuffix("_in"), unit, group)
    # The unit may stand before a specimen's name or number, as in "a (mm) left" and "a_mm_1".
    for inner in re.finditer(r"[(\[]([^()\[\]]+)[)\]]|_([^\W\d_]{2,})(?=_\d+$)", text):
        if inner.start() and (unit := unit_of(inner[1] or inner[2])) in _KNOWN:
            return Column(index, header, words(text), words(text.replace(inner[0], " ", 1)), unit, group)
    return Column(index, header, words(text), words(text), stated, group)


def likeness(column: Column, names: tuple[str, ...]) -> int:
    """How well a column answers to `names`.

    3: it is called by one, or by two as in "Stress S". 2: by one among others' words and neutral ones, as in
    "No. of cycles at failure". 1: by a one-letter symbol. 0: not at all.
    """
    spellings, vocabulary = _spellings(names)
    if {column.key, column.name} & spellings:
        return 3 if len(column.name) > 1 else 1
    for called in column.key, column.name:
        if set(called.split("_")) <= vocabulary and any(f"_{name}_" in f"_{called}_" for name in names):
            return 2
    return 0


@lru_cache(maxsize=256)
def _spellings(names: tuple[str, ...]) -> tuple[set[str], set[str]]:
    joined = {*names, *(f"{first}_{second}" for first in names for second in names)}
    vocabulary = {word for name in names for word in name.split("_")} | _NEUTRAL_WORDS
    return joined | {name.replace("_", "") for name in joined}, vocabulary


def words(text: str) -> str:
    """Lower-case words joined by underscores, so that spelling, case and punctuation do not matter."""
    return "_".join(re.findall(r"[^\W_]+", _plain(text)))


def unit_of(text: str) -> str:
    """One spelling for each unit: "MPa√m" gives "mpa_sqrt_m", and "10^3 cycles" gives "1e3"."""
    unit = words(_plain(text).replace("/", " per ").replace("√", " sqrt ").replace("%", " percent "))
    if power := _POWER.fullmatch(unit):
        return f"1e{power[1]}"
    unit = re.sub(r"^x?_?1000(_cycles)?$", "1000", unit)
    return _SPELLINGS.get(unit, unit)


def split_suffix(cell: str) -> tuple[str, str] | None:
    """The number and the unit of a cell such as "5.5 mm"."""
    match = _SUFFIXED.fullmatch(cell)
    return (match[1], unit_of(match[2])) if match and unit_of(match[2]) in _KNOWN else None


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    text = _plain(cell)
    return unit_of(text) in {"", *_KNOWN, *_OTHER_UNITS} or cell == "s" or bool(_BRACKETS.match(text))


def _plain(text: str) -> str:
    raised = re.sub("([⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"^\1", text)
    return unicodedata.normalize("NFKC", raised).casefold().strip()
