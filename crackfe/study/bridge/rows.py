"""From the cracks of a register to their studies, and from the results of those to one ranked list."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from crackfe.errors import InputError
from crackfe.result import Result
from crackfe.result.bridge import RegisterRow
from crackfe.study.bridge import words
from crackfe.study.bridge.places import DECK_SITES, Layout
from crackfe.study.bridge.register import RegisteredCrack
from crackfe.study.bridge.table import Detail
from crackfe.study.file.reading import study_from
from crackfe.study.file.sweep import Variant
from crackfe.study.life_inputs import check_runnable

URGENCY = "repair_now", "unchecked", "repair", "inspect", "none"
"""A crack that could not be assessed stands above those that can wait."""


def detail_of(crack: RegisteredCrack, layout: Layout) -> Detail | None:
    """Return the detail of a crack. None is the study's own site."""
    own, stated = layout.own_details, layout.bridge.details
    if layout.deck is None:
        at_weld = layout.study.crack.location in ("toe", "root")
        named = words.meaning(crack.detail, words.DETAILS if at_weld else {}, stated)
        return named if named in ("toe", "root") else None
    if not crack.detail and len(own) == 1:
        return own[0]
    if (detail := words.meaning(crack.detail, words.DETAILS, {name: name for name in DECK_SITES} | stated)) is None:
        raise InputError(
            f'Its detail, {crack.detail!r}, is not known. Say which it is, as in bridge.details."{crack.detail}" = '
            f'"toe". The details are {", ".join(DECK_SITES)}.'
        )
    return detail


def variant_of(crack: RegisteredCrack, layout: Layout) -> Variant:
    """Return the study of one crack alone, or why there is none."""
    try:
        if crack.problems or not crack.inspections:
            raise InputError(" ".join(crack.problems) or "It has no date and no size.")
        if (rib := _number(crack.rib)) and layout.deck and rib > (layout.bridge.ribs or math.inf):
            raise InputError(f"It is on rib {crack.rib}, but bridge.ribs is {layout.bridge.ribs}.")
        tables = layout.tables(detail_of(crack, layout), rib, words.meaning(crack.side, words.SIDES))
        tables["service"]["inspections"] = crack.inspections
        check_runnable(study := study_from(tables, layout.study.path))
    except InputError as error:
        return Variant({"id": crack.id}, error=str(error))
    return Variant({"id": crack.id}, study, brief=True)


def _number(label: str) -> float | None:
    """Return the number in a label such as "U7", if it has exactly one."""
    numbers = re.findall(r"\d+(?:\.\d+)?", label)
    return float(numbers[0]) if len(numbers) == 1 else None


def ranked(cracks: Sequence[RegisteredCrack], results: Sequence[Result], layout: Layout) -> tuple[RegisterRow, ...]:
    """Return the most urgent first, and among equals the longest. The order of the file's rows changes nothing."""
    rows = [_row(crack, result, layout) for crack, result in zip(cracks, results, strict=True)]
    return tuple(
        sorted(
            rows,
            key=lambda row: (
                URGENCY.index(row.action),
                row.by_year or math.inf,
                -(row.length_mm or 0.0) if row.action == "repair_now" else row.failure_year or math.inf,
                row.id,
            ),
        )
    )


def _row(crack: RegisteredCrack, result: Result, layout: Layout) -> RegisterRow:
    last, detail = crack.found[-1] if crack.found else {}, None
    with suppress(InputError):
        detail = detail_of(crack, layout)
    outlook = None if result.error else result.service
    return RegisterRow(
        id=crack.id,
        action="unchecked" if result.error else result.verdict.action,
        by_year=None if result.error else result.verdict.by_year,
        failure_year=outlook.failure_year if outlook else None,
        safe_year=outlook.safe_year if outlook else None,
        reason=f"It could not be assessed. {result.error}" if result.error else result.verdict.reason,
        detail=crack.detail,
        site=detail,
        rib=crack.rib,
        side=crack.side,
        crossbeam=crack.crossbeam,
        measured_year=last.get("year"),
        length_mm=last.get("length_mm"),
        depth_mm=last.get("depth_mm"),
        rows=tuple(crack.rows),
        place=_place(crack),
    )


def _place(crack: RegisteredCrack) -> tuple[float, float] | None:
    along, across = _number(crack.crossbeam), _number(crack.rib)
    if along is None or across is None:
        return None
    return along, across + (words.meaning(crack.side, words.SIDES) or 0) / 4
