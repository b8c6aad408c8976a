"""The lives of an S-N test series, read from a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.calibration.names import CYCLES_NAMES, SPECIMEN_NAMES
from crackfe.calibration.sn.run_outs import read_run_outs
from crackfe.errors import InputError
from crackfe.tables import Column, Table
from crackfe.tables.headers import COUNT
from crackfe.tables.numerals import readings

MAX_TESTS = 100_000
ROLES = ("stress", "cycles", "run_out", "failed", "ratio", "exclude")
STRESS_NAMES = (
    "s", "sa", "s_a", "smax", "s_max", "ds", "δs", "delta_s", "sigma", "delta_sigma", "σ", "δσ", "σa", "σmax", "level",  # noqa: RUF001
    "stress_level", "stress_range", "stress_amplitude", "amplitude", "max_stress", "maximum_stress", "stress_max",
    "alternating_stress", "peak_stress", "spannung", "spannungsamplitude", "schwingbreite", "contrainte", "最大应力",
    "应力", "应力水平", "应力幅", "应力范围",
)  # fmt: skip
RATIO_NAMES = ("r", "stress_ratio", "load_ratio", "r_ratio", "应力比")


@dataclass(frozen=True)
class MeasuredLives:
    """One entry for each test. `stress` is None for a single series of unstated stress."""

    rows: IntArray
    stress: FloatArray | None
    stress_label: str
    stress_unit: str
    cycles: FloatArray
    run_out: BoolArray
    ratio: FloatArray | None
    conditions: dict[str, Sequence[float | str]]
    notes: list[str]


def read_lives(table: Table, group_by: Sequence[str] = ()) -> MeasuredLives:
    """`group_by` names the columns of conditions, such as freeze-thaw cycles, that are to be fitted apart."""
    table.check_roles(ROLES)
    if len(table) > MAX_TESTS:
        raise InputError(f"{table.path}: there are {len(table):,} tests, and the limit is {MAX_TESTS:,}.")
    cycles = table.require("cycles", CYCLES_NAMES)
    ratio, groups = table.find("ratio", RATIO_NAMES), [table.named(name) for name in group_by]
    exclude = table.find("exclude") if "exclude" in table.options.columns else None
    table, run_out, flags = read_run_outs(table, cycles)
    known = [cycles, ratio, exclude, *groups, *flags, *table.matching(SPECIMEN_NAMES), *table.matching(["rank"])]
    stress = table.require("stress", STRESS_NAMES) if table.unused(known) else table.find("stress", STRESS_NAMES)
    for column in filter(None, (stress, ratio, *groups)):
        table = table.filled_down(column)

    if exclude is not None:
        marked = np.array([text.casefold() not in ("", "no", "false", "0") for text in table.texts(exclude)]) & ~run_out
        table, run_out = table.without(marked, f"marked in {exclude.header}"), run_out[~marked]
    table.refuse(table.blank(cycles) & run_out, cycles, "Write the cycles at which the run-out was stopped.")
    table, run_out = table.without(table.blank(cycles), "without a life"), run_out[~table.blank(cycles)]
    scale = table.scale(cycles, "cycles", COUNT)
    lives = _positive(table, cycles, counts=scale == 1) * scale
    table.note_unused(
        [*known, stress],
        "If one is a test condition, fit its values apart with --group HEADER. If it marks run-outs or tests to leave "
        "out, give --column run_out=HEADER or --column exclude=HEADER.",
    )
    if (longest := ~run_out & (lives == lives.max())).sum() > 1:
        table.notes.append(
            f"{table.path.name}: {longest.sum()} tests share the longest life, {lives.max():,.0f} cycles, and were "
            "taken as failures. If they were stopped unbroken, write > before their cycles."
        )
    return MeasuredLives(
        rows=table.rows,
        stress=None if stress is None else _positive(table, stress, counts=False),
        stress_label="Stress" if stress is None else stress.header,
        stress_unit="" if stress is None else table.unit(stress, "stress"),
        cycles=lives,
        run_out=run_out,
        ratio=None if ratio is None or table.blank(ratio).all() else table.numbers(ratio),
        conditions={column.key: _condition(table, column) for column in groups},
        notes=table.notes,
    )


def _positive(table: Table, column: Column, *, counts: bool) -> FloatArray:
    values = table.numbers(column, counts=counts)
    table.refuse((values < 1e-30) | (values > 1e30), column, "Write a positive number of a physical size.")
    return values


def _condition(table: Table, column: Column) -> Sequence[float | str]:
    table.refuse(table.blank(column), column, "Give every test its condition.")
    texts = table.texts(column)
    if any(readings(text) == (None, None) for text in texts):
        spellings: dict[str, str] = {}
        return [spellings.setdefault(text.casefold(), text) for text in texts]
    return [float(value) for value in table.numbers(column)]
