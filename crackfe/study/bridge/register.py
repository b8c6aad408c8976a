"""Reads an owner's register of cracks. No row is dropped: one that cannot be read keeps the reason."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.study.bridge import words
from crackfe.study.bridge.columns import ONCE, REPEATED, Visit, single_columns, visits
from crackfe.study.bridge.days import day_comes_first, year_of
from crackfe.study.bridge.table import BridgeTable
from crackfe.tables import Column, Reading, Table, read_table
from crackfe.tables.unit_names import LENGTH_MM

MOST_ROWS = 100_000


@dataclass
class RegisteredCrack:
    """One crack, in the owner's words. Its `inspections` are tables of `[[service.inspections]]`."""

    id: str
    detail: str = ""
    rib: str = ""
    side: str = ""
    crossbeam: str = ""
    rows: list[int] = field(default_factory=list)
    inspections: list[dict[str, Any]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    @property
    def found(self) -> list[dict[str, Any]]:
        """The inspections that found it, in order of time."""
        return sorted((each for each in self.inspections if each.get("found", True)), key=lambda each: each["year"])


def read_register(bridge: BridgeTable, today: float) -> tuple[list[RegisteredCrack], Reading]:
    """Rows with the same id are one crack, unless they put it in different places."""
    assert bridge.register_file
    table = read_table(bridge.register_file, bridge.table, key="bridge.table", most_rows=MOST_ROWS)
    table.check_roles([*ONCE, *REPEATED])
    labels = {role: _texts(table, column, role) for role, column in single_columns(table).items()}
    sets = [_Measurements.of(table, visit) for visit in visits(table)]
    day_first = _day_first(table, bridge, {text for each in sets for text in each.texts["date"]}, today)
    cracks: dict[str, list[RegisteredCrack]] = {}
    remarks = [
        table.texts(each)
        for each in table.unused()
        if each.index in table.cells and table.cells[each.index].dtype != float
    ]
    for index, row in enumerate(table.rows.tolist()):
        own = {role: texts[index] for role, texts in labels.items()}
        crack = _same_or_new(cracks.setdefault(name := own.pop("id", "") or f"row {row}", []), name, own)
        crack.rows.append(row)
        for each in sets:
            each.add_to(crack, index, row, bridge, day_first)
        for text in (texts[index] for texts in remarks if words.LEAKS.search(texts[index].lower())):
            if not any(each.get("through") for each in crack.inspections):
                table.note(
                    f"{name} has the remark {text!r} in row {row}, but is assessed as a crack that is not through its "
                    "wall. If it is through, write 'through' for its depth."
                )
    for name in (name for name, alike in cracks.items() if len(alike) > 1):
        table.note(f"the id {name!r} stands in rows with different places, which are taken to be different cracks.")
    for word in sorted({text for each in sets for text in each.texts["method"] if text}):
        if words.meaning(word, words.METHODS, bridge.methods) is None:
            table.note(
                f"the method {word!r} is not known, and is taken as {bridge.method}. Say what it is, as in "
                f'bridge.methods."{word}" = "mpi".'
            )
    return [crack for alike in cracks.values() for crack in alike], table.reading()


def _same_or_new(alike: list[RegisteredCrack], name: str, place: dict[str, str]) -> RegisteredCrack:
    stated = {role: text for role, text in place.items() if text}
    for crack in alike:
        if all(words.plain(getattr(crack, role)) in ("", words.plain(text)) for role, text in stated.items()):
            break
    else:
        alike.append(crack := RegisteredCrack(name))
    vars(crack).update(stated)
    return crack


def _texts(table: Table, column: Column, role: str) -> list[str]:
    table.use(column, role)
    cells, blank = table.cells[column.index], table.blank(column)
    texts = [f"{cell:.12g}" for cell in cells.tolist()] if cells.dtype == float else table.texts(column)
    return ["" if empty else text for text, empty in zip(texts, blank, strict=True)]


def _day_first(table: Table, bridge: BridgeTable, dates: set[str], today: float) -> bool:
    if bridge.day_first is not None:
        return bridge.day_first
    day_first, proven = day_comes_first(dates, today)
    if not proven:
        table.note(
            f"the dates do not show whether the day or the month comes first. The {'day' if day_first else 'month'} is "
            "taken to, which makes the last of them earlier. Set bridge.day_first."
        )
    return day_first


@dataclass(frozen=True)
class _Measurements:
    """One set of columns, in all rows. A size is NaN where its cell is empty, and infinite where it is no number."""

    texts: dict[str, list[str]]
    sizes: dict[str, FloatArray]
    dated_by_header: bool

    @classmethod
    def of(cls, table: Table, visit: Visit) -> "_Measurements":
        texts = {role: [""] * len(table) for role in REPEATED} | {"date": [visit.header_year or ""] * len(table)}
        texts |= {role: _texts(table, column, role) for role, column in visit.columns.items()}
        sizes = {}
        for role, column in visit.columns.items():
            if role in ("length", "depth"):
                if not (unit := table.unit(column, role, LENGTH_MM)):
                    table.note(f"{column.title!r} has no unit, and is taken to be in mm.")
                numbers = table.loose_numbers(column)
                table.use(column, role, numbers, unit)
                sizes[role] = numbers * table.scale(column, role, LENGTH_MM | {"": 1.0})
        return cls(texts, sizes, "date" not in visit.columns)

    def add_to(self, crack: RegisteredCrack, index: int, row: int, bridge: BridgeTable, day_first: bool) -> None:
        text = {role: texts[index] for role, texts in self.texts.items()}
        if not (text["length"] or text["depth"] or (text["date"] and not self.dated_by_header)):
            return
        if (year := year_of(text["date"], day_first=day_first)) is None:
            crack.problems.append(f"Row {row} has {text['date']!r} where its date should be.")
            return
        method = words.meaning(text["method"], words.METHODS, bridge.methods) or bridge.method
        made: dict[str, Any] = {"year": year, "method": method}
        mark = words.plain(text["through"])
        if words.YES.match(mark) or any(words.THROUGH.match(words.plain(text[role])) for role in ("depth", "through")):
            made["through"] = True
        elif not words.NO.match(mark):
            crack.problems.append(f"Row {row} has {text['through']!r} where yes or no should say if it is through.")
        for role, sizes in self.sizes.items():
            if 0 < sizes[index] < np.inf:
                made[f"{role}_mm"] = float(sizes[index])
            elif (np.isinf(sizes[index]) or sizes[index] < 0) and not words.THROUGH.match(words.plain(text[role])):
                crack.problems.append(f"Row {row} has {text[role]!r} where its {role} should be.")
        if made.keys() <= {"year", "method"}:
            made["found"] = not any(sizes[index] == 0 for role, sizes in self.sizes.items() if role == "length")
        crack.inspections.append(made)
