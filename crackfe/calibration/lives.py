"""The lives of an S-N test series, read from a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray
from crackfe.calibration.run_outs import read_run_outs
from crackfe.tables import Column, Table
from crackfe.tables.headers import COUNT
from crackfe.tables.numerals import readings

ROLES = ("stress", "cycles", "run_out", "failed", "ratio", "exclude")
CYCLES_NAMES = (
    "n", "nf", "n_f", "cycle", "life", "lives", "fatigue_life", "cycles_to_failure", "number_of_cycles", "no_of_cycles",
    "life_cycles", "cycle_count", "load_cycles", "equivalent_cycles", "endurance", "lastwechsel", "zyklen",
    "循环次数", "寿命", "疲劳寿命",
)  # fmt: skip
STRESS_NAMES = (
    "s", "sa", "s_a", "smax", "s_max", "ds", "δs", "delta_s", "sigma", "delta_sigma", "σ", "δσ", "σa", "σmax", "level",  # noqa: RUF001
    "stress_level", "stress_range", "stress_amplitude", "amplitude", "max_stress", "maximum_stress", "stress_max",
    "spannung", "应力", "应力水平", "应力幅", "应力范围",
)  # fmt: skip
RATIO_NAMES = ("r", "stress_ratio", "load_ratio", "r_ratio", "应力比")
SPECIMEN_NAMES = (
    "specimen", "id", "no", "number", "name", "test", "sample", "coupon", "panel", "beam", "pair", "probe",
    "试件", "试样", "编号", "试件编号",
)  # fmt: skip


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
        "If one is a test condition, fit its values apart with --group HEADER; if it marks tests to leave out, "
        "give --column exclude=HEADER.",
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
