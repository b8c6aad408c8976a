"""A history, read from a logger's or a machine's file and counted."""

import re
from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.life.spectrum import count_repeating
from crackfe.loads.files.binning import binned
from crackfe.loads.files.measures import COUNT_NAMES, NAMES, UNITS, FileCycles, Gauge, named_quantity, quantity_of
from crackfe.loads.files.spikes import lone_spikes, no_data_marks
from crackfe.tables import Column, Table, TableFile, TableOptions, remembered
from crackfe.tables.numerals import is_numeric
from crackfe.tables.selection import MOST_LABELS, refuse_mixture
from crackfe.tables.unit_names import COUNT

GAUGE_NAMES = (
    "gauge", "gage", "channel", "ch", "chan", "sensor", "sensor_id", "sensor_name", "gauge_id", "gage_id", "gauge_no",
    "channel_name", "id", "name", "tag", "location", "node", "element", "point", "specimen", "variable", "signal",
    "series", "messstelle", "kanal", "测点", "通道",
)  # fmt: skip
MANY_GAPS = 0.1  # a share of the samples

_TIME = re.compile(r"(?:.*_)?(?:time|timestamp|datetime|zeit|时间)(?:_.*)?|t|x_value|seconds")
_COUNTED = re.compile(r"(?:^|_)(?:ranges?|amplitudes?|delta|schwingbreite)(?:_|$)|^δ|应力幅")
_CONDENSED = {"avg", "average", "mean", "max", "min", "rms", "std"}
_GAUGE_LIKE = re.compile(r"(?:sg|dms|g|ch|gauge|gage)_?\d")
_TURN = re.compile(r"(?i)peak|valley|trough|max|min|[pv]$")
_AS_HISTOGRAM = 'If the file holds counted cycles, use load.kind = "histogram".'


@remembered
def read_history(path: Path, options: TableOptions | None, youngs_modulus: float) -> FileCycles:
    table, gauge, levels = _signal(TableFile(path, options, key="load.table"), youngs_modulus)
    reading = table.reading()
    del table  # counting ten million samples needs the room
    return FileCycles(gauge.measure, binned(count_repeating(levels)), reading)


def _signal(file: TableFile, youngs_modulus: float) -> tuple[Table, Gauge, FloatArray]:
    head = file.head()
    head.check_roles(UNITS)
    role, column = _choose(head)
    Gauge.of(head, column, role, youngs_modulus)  # a wrong unit is refused before a long file is read
    others = [each for each in head.columns if each != column]
    time = next((each for each in others if _TIME.fullmatch(each.name)), None)
    clocks = [time] if time and re.fullmatch(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?", head.texts(time)[0]) else []
    labels = [each for each in others if each != time and _may_name_gauges(head, each, time)]
    _refuse_counted_cycles(head, column, role, time)

    table = file.log([column, *clocks], labels)
    gauge = Gauge.of(table, column, role, youngs_modulus)
    for label in labels:
        refuse_mixture(table, label, "gauges")
    for clock in clocks:
        _check_order(table, clock, column)
    table, values = _measured(table, column)
    table.use(column, gauge.quantity, values, gauge.unit)
    values = values * gauge.scale
    gauge.check(table, column, values)
    if not np.ptp(values):
        raise InputError(f"{table.path}: {column.header} never changes, so there are no cycles. Give a history.")
    if _CONDENSED & set(column.key.split("_")):
        table.note(f"{column.title!r} seems to hold one figure for each interval, which hides the cycles within it.")
    if len(values) > 2 and _is_monotonic(values):
        table.note(f"{column.title!r} goes only one way, so the whole history is one cycle. {_AS_HISTOGRAM}")
    return table, gauge, values


def _choose(table: Table) -> tuple[str, Column]:
    """The role and the column of the signal: as the options say, else by name, else by unit."""
    asked = {*table.options.columns, *table.options.units}
    if len(asked) > 1:
        raise InputError(f"{table.path}: the options name both {' and '.join(sorted(asked))}. A history has one.")
    for role, name in table.options.columns.items():
        return role, table.named(name)
    for role in [*asked, *UNITS]:
        named = [each for each in table.matching(NAMES[role]) if _may_be(each, role, asked=role in asked)]
        if named:
            rivals = [
                each
                for each in table.columns
                if each.unit in UNITS[role]
                and (named_quantity(each) == role or (each.unit and _GAUGE_LIKE.match(each.name)))
            ]
            found = table.only(role, [each for each in table.columns if each in (*named, *rivals)])
            assert found is not None
            return min(asked, default=role), found
    loads = [each for each in table.columns if quantity_of(each)]
    if asked and not loads:
        loads = [each for each in table.columns if not _TIME.fullmatch(each.name) and is_numeric(table.texts(each)[0])]
    role = min(asked, default=quantity_of(loads[0]) or "stress" if loads else "stress")
    return role, table.only(role, loads) or table.require(role)


def _may_be(column: Column, role: str, *, asked: bool) -> bool:
    """A letter such as P may as well head a pressure, and so needs its unit."""
    if len(column.name) == 1:
        return column.unit in UNITS[role] or (asked and not column.sure_of_unit)
    return not column.sure_of_unit or quantity_of(column) is not None


def _refuse_counted_cycles(table: Table, column: Column, role: str, time: Column | None) -> None:
    if _COUNTED.search(column.name) and role not in table.options.columns:
        raise InputError(
            f"{table.path}: {column.title!r} holds ranges or amplitudes, not a signal. {_AS_HISTOGRAM} If it is a "
            f"signal, name it with {table.advise('column', table.pointer(column), role)}."
        )
    levels = table.loose_numbers(column)
    sorted_levels = time is None and len(table) > 2 and _is_monotonic(levels[np.isfinite(levels)])
    for other in table.columns:
        if other in (column, time) or other.unit not in COUNT or not is_numeric(table.texts(other)[0]):
            continue
        named = other in table.matching(COUNT_NAMES) and (time is None or other.name in ("count", "counts", "cycles"))
        if not (named or sorted_levels):
            continue
        counts = table.loose_numbers(other, counts=True)
        if (named and sorted_levels) or not _is_running(counts[np.isfinite(counts)], timed=time is not None):
            raise InputError(
                f"{table.path}: {other.title!r} seems to count the cycles of each {column.title!r}. {_AS_HISTOGRAM} "
                f"If the rows are samples in order of time, give {table.advise('ignore', table.pointer(other))}."
            )


def _is_running(counts: FloatArray, *, timed: bool) -> bool:
    """Whether these number the samples or the running cycle, as a machine does. It may start again with each step."""
    steps = np.diff(counts)
    if not len(steps) or (steps < 0).mean() > 0.05:
        return False
    even = steps.max() <= 1 or not np.ptp(steps)
    return timed or len(steps) > 50 or bool(even and (steps.any() or counts[0] <= 1))


def _may_name_gauges(table: Table, column: Column, time: Column | None) -> bool:
    """By its header, by names that take turns, or because each of its values comes once at nearly every time."""
    labels = table.texts(column)
    if not 0 < len(distinct := set(labels) - {""}) <= min(MOST_LABELS, len(table) - 1) or quantity_of(column):
        return False
    if column.name in GAUGE_NAMES or column in table.matching(GAUGE_NAMES):
        return not any("." in label.rstrip("0").rstrip(".") and is_numeric(label) for label in distinct)
    if not 1 < (count := len(distinct)) <= len(table) / 2:
        return False
    if labels[count:] == labels[:-count] and not any(is_numeric(each) or _TURN.match(each) for each in distinct):
        return True
    if time is None:
        return False
    times = table.texts(time)
    once = len(set(zip(times, labels, strict=True))) == len(times)
    return once and count * (len(set(times)) - 1) <= len(times)


def _check_order(table: Table, time: Column, column: Column) -> None:
    """A history counts the same backwards, but not shuffled. A clock may restart with each block."""
    try:
        times = table.loose_numbers(time)
    except InputError:  # its decimal mark is in doubt, and nothing depends on it
        return
    table.use(time, "time", times, time.unit)
    back, ignore = np.append(False, times[1:] < times[:-1]), table.advise("ignore", table.pointer(time))
    if back.any() and (times[1:] > times[:-1]).any():
        if back[1] and back.sum() == 1:
            skip = table.advise("skip_row", int(table.rows[0]))
            table.refuse(back, time, f"If the row above holds settings, give {skip}. If not, give {ignore}.")
        if back.mean() > 0.1:
            table.refuse(
                back, time, f"That is earlier than the row above. Sort the rows; or, if in order, give {ignore}."
            )
        table.note(f"the time goes back in rows {table.listed(back)}. The samples were counted in the file's order.")
    repeats, first = int((times != times[0]).argmax()), table.loose_numbers(column)[:10_000]
    if 1 < repeats <= len(first) / 2 and np.isfinite(first).all():
        # A coarse clock repeats too, but then neighbouring samples are more alike than those a tick apart.
        turns = np.abs(first[repeats:] - first[:-repeats]).mean() < np.abs(np.diff(first)).mean() / 3
        if turns and np.ptp(first[repeats:] - first[:-repeats]):
            raise InputError(
                f"{table.path}: each time comes {repeats} times, and {column.title!r} jumps as if gauges took turns. "
                f"Add a column that names the gauge. If it is one signal, give {ignore}."
            )


def _measured(table: Table, column: Column) -> tuple[Table, FloatArray]:
    """Without the samples that are missing, and those that the user has said to skip."""
    values = table.loose_numbers(column)
    marked, doubtful = no_data_marks(values)
    missing = np.isnan(values) | marked
    if missing.sum() > max(MANY_GAPS * len(values), 2):
        reason = f"{missing.mean():.0%} of the samples are missing; count only the rest in load.repeats_per_year."
        table.suspect(missing, column, reason, may_keep=False)
    unread = table.suspect(
        np.isinf(values), column, "That is no number; correct it if it is a reading.", may_keep=False
    )
    doubtful = table.suspect(doubtful, column, "That looks like a logger's mark for no data or for an overload.")
    if (dropped := missing | unread | doubtful).any():
        table, values = table.without(dropped, "without data"), values[~dropped]
    reason = "That is a lone spike, far beyond all other samples, and it would govern the life."
    spikes = table.suspect(lone_spikes(values), column, reason)
    return (table.without(spikes, "with lone spikes"), values[~spikes]) if spikes.any() else (table, values)


def _is_monotonic(values: FloatArray) -> bool:
    return not ((values[1:] > values[:-1]).any() and (values[1:] < values[:-1]).any())
