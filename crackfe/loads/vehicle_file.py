"""Weigh-in-motion records, read into a fleet."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.life.traffic.load_models import GROSS_WEIGHT_NOTE, MODELS
from crackfe.life.traffic.vehicles import WHEEL_NUMBERS, Fleet
from crackfe.tables import Column, Table, TableOptions, read_table
from crackfe.tables.headers import COUNT, FORCE_N, LENGTH_MM

MOST_AXLES = 24
MOST_CLASSES = 200
HEAVIEST_AXLE = 2e6
LIGHTEST_HEAVY_AXLE = 2e3
SPACINGS = (200.0, 50_000.0)

NAMES = {
    "axle_loads": ("axle_load", "axle_weights", "axle_weight", "loads", "load", "weights", "axle_forces"),
    "axle_spacings": ("axle_spacing", "spacings", "spacing", "axle_distances"),
    "axles": ("axle_count", "number_of_axles", "num_axles", "n_axles", "no_of_axles"),
    "gross_weight": ("gvw", "gross", "total_weight", "gross_vehicle_weight", "weight"),
    "count": (
        *("vehicle_count", "counts", "frequency", "share", "percent", "percentage", "proportion", "fraction"),
        *("passages", "vehicles", "number_of_vehicles", "vehicles_per_year", "vehicles_per_day", "quantity"),
    ),
    "class": ("vehicle_class", "type", "vehicle_type", "category"),
    "wheels": ("wheel_types", "wheel_type", "tyres", "tires"),
}
NUMBERED = {
    "axle_loads": re.compile(r"(?:axle|ax|load|weight|wt|w|p|aw)*(\d+)(?:load|weight|wt)?"),
    "axle_spacings": re.compile(r"(?:axle|ax)?(?:spacing|space|spc|sp|distance|dist|gap|s|d)(\d+)|axle(\d+)spacing"),
}


def read_vehicles(path: Path, options: TableOptions | None = None) -> tuple[Fleet, list[str]]:
    """Every row counts: one that is impossible is refused. The notes say what was assumed."""
    status = path.stat()
    fleet, notes = _read(path, options and options.model_dump_json(), status.st_mtime_ns, status.st_size)
    return fleet, list(notes)


@lru_cache(maxsize=1)
def _read(path: Path, options: str | None, *version: int) -> tuple[Fleet, list[str]]:
    """The file is checked before any solve and used after them, so the last one read is kept."""
    table = read_table(path, TableOptions.model_validate_json(options or "{}"), key="load.table")
    table.check_roles(NAMES)
    notes = [f"{path.name}: all {len(table):,} rows were read."]
    found = _per_axle(table, "axle_loads", FORCE_N)
    used: list[Column | None] = [table.find("class", NAMES["class"]), _count_column(table)]
    if found is None:
        loads, behind, wheels = _from_gross_weight(table, used)
        notes.append(GROSS_WEIGHT_NOTE)
    else:
        loads, columns = found
        behind = _axle_positions(table, loads, columns, used)
        wheels = _wheels(table, loads, notes)
        used += [*columns, table.find("wheels", NAMES["wheels"])]
    table.note_unused(used, "Each row is one vehicle, unless a column called count gives its weight in the mix.")
    if not loads.max() >= LIGHTEST_HEAVY_AXLE:
        raise InputError(f"{path}: the heaviest axle carries only {loads.max() / 1000:g} kN. Check the loads' unit.")
    classes, names = _classes(table, (loads > 0).sum(axis=1))
    counts = _counts(table)
    fleet = Fleet(loads, behind, wheels, counts / counts.sum(), classes, names)
    if not counts.all():
        fleet = fleet.rows(np.flatnonzero(counts), fleet.share[counts > 0])
    return fleet.distinct(), [*notes, *table.notes]


def _per_axle(table: Table, role: str, units: dict[str, float]) -> tuple[FloatArray, list[Column]] | None:
    """(row, axle) from numbered columns or from one column of lists, padded with zeros; and the columns."""
    numbered = [
        (int(match[match.lastindex or 0]), column)
        for column in table.columns
        if (match := NUMBERED[role].fullmatch(column.name.replace("_", ""))) and not column.name.isdecimal()
    ]
    if numbered and role not in table.options.columns:
        numbers, columns = zip(*sorted(numbered, key=lambda pair: pair[0]), strict=True)
        pairs = tuple(int(f"{axle}{axle + 1}") for axle in range(1, len(numbers) + 1))  # "spacing 1-2", "spacing 2-3"
        if numbers not in (pairs, *(tuple(range(first, first + len(numbers))) for first in (0, 1))):
            headers = ", ".join(repr(column.header) for column in columns[:MOST_AXLES])
            raise InputError(f"{table.path}: the columns {headers} are not numbered 1, 2, 3 and so on. Rename them.")
        values = np.empty((len(table), len(columns)))
        for axle, column in enumerate(columns):
            values[:, axle] = np.nan_to_num(table.numbers(column, blanks=True)) * table.scale(column, role, units)
        return values, list(columns)
    weighed = role == "axle_loads" and any(column.unit in units for column in table.matching(["axles"]))
    listed = table.find(role, [*NAMES[role], *["axles"] * weighed])
    if listed is None:
        return None
    flat, lengths = table.number_lists(listed)
    table.refuse(lengths > MOST_AXLES, listed, f"The limit is {MOST_AXLES} axles.")
    values = np.zeros((len(table), max(lengths.max(), 1)))
    values[np.arange(values.shape[1]) < lengths[:, None]] = flat * table.scale(listed, role, units)
    return values, [listed] * values.shape[1]


def _axle_positions(
    table: Table, loads: FloatArray, load_columns: list[Column], used: list[Column | None]
) -> FloatArray:
    """Checks the loads and spacings against each other, and counts every impossible row whatever its fault."""
    if loads.shape[1] > MOST_AXLES:
        raise InputError(f"{table.path}: there are {loads.shape[1]} axle columns, and the limit is {MOST_AXLES}.")
    found = _per_axle(table, "axle_spacings", LENGTH_MM)
    if found is None and loads.shape[1] > 1:
        table.require("axle_spacings")
    spacings, columns = found or (np.zeros((len(table), 1)), load_columns)
    axles = (loads != 0).sum(axis=1)
    within = np.arange(spacings.shape[1]) < axles[:, None] - 1
    faults = [
        (loads < 0, load_columns, "An axle load cannot be negative."),
        (
            loads > HEAVIEST_AXLE,
            load_columns,
            f"The limit for an axle is {HEAVIEST_AXLE / 1000:,g} kN: check the unit.",
        ),
        ((loads == 0) & (np.arange(loads.shape[1]) < np.maximum(axles, 1)[:, None]), load_columns, "Give its load."),
        (spacings < 0, columns, "A spacing cannot be negative."),
        ((spacings != 0) != within, columns, "A vehicle needs one spacing fewer than it has axle loads."),
        (
            (axles > spacings.shape[1] + 1)[:, None],
            columns[-1:],
            "A vehicle needs one spacing fewer than it has axle loads.",
        ),
        (
            within & ((spacings < SPACINGS[0]) | (spacings > SPACINGS[1])),
            columns,
            f"A spacing lies between {SPACINGS[0] / 1000:g} and {SPACINGS[1] / 1000:g} m: check the unit.",
        ),
    ]
    if (stated := table.find("axles", NAMES["axles"])) and stated not in load_columns:
        wrong = table.numbers(stated, counts=True) != axles
        faults.append((wrong[:, None], [stated], "That is not the number of axle loads in the row."))
    used += [*columns, stated]
    bad = np.logical_or.reduce([cells.any(axis=1) for cells, _, _ in faults])
    for cells, where, remedy in faults if bad.any() else ():
        if (row := cells[bad.argmax()]).any():
            table.refuse(bad, where[row.argmax()], remedy)
    behind = np.zeros_like(loads)
    width = min(spacings.shape[1], loads.shape[1] - 1)
    np.cumsum(spacings[:, :width], axis=1, out=behind[:, 1 : width + 1])
    behind[loads == 0] = 0.0
    return behind


def _from_gross_weight(table: Table, used: list[Column | None]) -> tuple[FloatArray, FloatArray, IntArray]:
    column = table.find("gross_weight", NAMES["gross_weight"])
    spaced = _per_axle(table, "axle_spacings", LENGTH_MM) is not None
    if column is None or spaced or sum(bool(re.search(r"\d", each.name)) for each in table.columns) > 1:
        raise InputError(
            f"{table.path}: no axle loads were found. Call the columns axle_1_kn, axle_2_kn, ... and spacing_1_m, ...; "
            "or list the values in axle_loads_kn and axle_spacings_m; or give gross_weight_kn without axle columns."
        )
    used.append(column)
    gross = table.numbers(column) * table.scale(column, "gross_weight", FORCE_N)
    limit = 4 * HEAVIEST_AXLE
    table.refuse((gross <= 0) | (gross > limit), column, f"A gross weight lies between 0 and {limit / 1000:,g} kN.")
    lorry = MODELS["jtg3"][1]
    loads = gross[:, None] * lorry.loads / lorry.loads.sum()
    return loads, np.broadcast_to(lorry.behind, loads.shape), np.broadcast_to(lorry.wheels, loads.shape)


def _wheels(table: Table, loads: FloatArray, notes: list[str]) -> IntArray:
    column = table.find("wheels", NAMES["wheels"])
    wheels = np.zeros(loads.shape, np.int8)
    if column is None:
        notes.append("The records name no wheels: the first axle has type A of EN 1991-2, and the others type C.")
        wheels[:, 1:] = WHEEL_NUMBERS["C"]
        return wheels * (loads > 0)
    texts, rows = _categories(table, column)
    letters = [re.sub(r"[\s,;|/\-]", "", text.upper()) for text in texts]
    lengths = np.array([len(each) if set(each) <= set("ABC") else -1 for each in letters])
    table.refuse(lengths[rows] != (loads > 0).sum(axis=1), column, "Give one of A, B and C for each axle.")
    patterns = [[WHEEL_NUMBERS[letter] for letter in each.ljust(loads.shape[1], "A")] for each in letters]
    return np.array(patterns, np.int8)[rows]


def _classes(table: Table, axles: IntArray) -> tuple[IntArray, tuple[str, ...]]:
    column = table.find("class", NAMES["class"])
    if column is None:
        counts, places = np.unique(axles, return_inverse=True)
        return places, tuple(f"{count} axles" for count in counts)
    names, classes = _categories(table, column)
    if len(names) > MOST_CLASSES:
        raise InputError(
            f"{table.path}: column {column.header!r} holds {len(names):,} classes, and the limit is {MOST_CLASSES}. "
            "Rename the column to group the vehicles by their number of axles."
        )
    return classes, tuple(name or "no class" for name in names)


def _categories(table: Table, column: Column) -> tuple[list[str], IntArray]:
    """The distinct texts, whatever their letter case, in their natural order; and each row's place among them."""
    texts = table.texts(column)
    spellings = {text.casefold(): text for text in sorted(set(texts))}
    keys = sorted(spellings, key=lambda text: re.sub(r"\d+", lambda digits: digits[0].zfill(9), text))
    places = {key: place for place, key in enumerate(keys)}
    return [spellings[key] for key in keys], np.array([places[text.casefold()] for text in texts])


def _count_column(table: Table) -> Column | None:
    counted = table.matching(["count", "vehicle_count"]) or "count" in table.options.columns
    return table.find("count", ["vehicle_count"] if counted else NAMES["count"])


def _counts(table: Table) -> FloatArray:
    column = _count_column(table)
    if column is None:
        return np.ones(len(table))
    counts = table.numbers(column, counts=column.unit in COUNT and "count" in column.name)
    table.refuse(counts < 0, column, "A count cannot be negative.")
    table.refuse(np.full(len(table), not counts.any()), column, "At least one count must be above zero.")
    return counts
