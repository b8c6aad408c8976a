"""Samples of a log that no gauge measured: the marks for no data, and lone spikes."""

import numpy as np

from crackfe.arrays import BoolArray, FloatArray

MARKS = (999, 999.9, 999.25, 6999, 7999, 8190, 8191, 9999, 9999.9, 9999.99, 32767, 32768, 65535, 99999, 999999, 1e6)
SMALL_MARKS = (-99, -99.9, -99.99)
BEYOND_MEASURE = 1e20  # instruments write 9.9e37 for an overload
FEWEST_SAMPLES, FEW_SAMPLES = 6, 20
LONGEST_SPIKE = 3
STEEPER = 4.0  # how many times the largest true step a spike jumps
STEEPER_AMONG_FEW = 20.0


def no_data_marks(values: FloatArray) -> tuple[BoolArray, BoolArray]:
    """The samples that surely mean no data, and those that may.

    A true reading can equal a mark by chance, so only one outside the range of the other readings counts. A positive
    or small one is never sure: to drop a true peak would lengthen the life.
    """
    sizes = np.abs(values)
    marked, absurd = (
        np.isin(sizes, MARKS) | np.isin(values, SMALL_MARKS),
        np.isfinite(values) & (sizes > BEYOND_MEASURE),
    )
    others = ~marked & (sizes <= BEYOND_MEASURE)
    if not marked.any() or not others.any():
        return absurd, marked & False
    low, high = values.min(where=others, initial=np.inf), values.max(where=others, initial=-np.inf)
    span = high - low
    sure = marked & (values < min(low - 2 * span, -100)) & (span > 0)
    return absurd | sure, marked & ~sure & ((values < low - span / 2) | (values > high + span / 2))


def lone_spikes(values: FloatArray) -> BoolArray:
    """The few samples that lie far beyond all others, and that the signal jumps to and from as it never does else.

    The passage of a heavy lorry rises over many samples, and an overload in a list of peaks and valleys is not several
    times all other ranges; so neither is a spike.
    """
    found = np.zeros(len(values), bool)
    if len(values) < FEWEST_SAMPLES:
        return found
    distances = np.abs(values - np.median(values[:: len(values) // 100_000 | 1]))
    count = max(len(values) // 20, LONGEST_SPIKE if len(values) >= FEW_SAMPLES else 1) + 1
    steeper = STEEPER if len(values) >= FEW_SAMPLES else STEEPER_AMONG_FEW
    farthest = np.sort(np.partition(distances, -count)[-count:])
    for limit in farthest[:-1][farthest[1:] > 1.5 * farthest[:-1]]:
        beyond = distances > limit
        steps = np.abs(np.diff(values))
        largest = steps.max(where=~(beyond[1:] | beyond[:-1]), initial=0)
        starts, ends = np.flatnonzero(np.diff(beyond, prepend=False, append=False)).reshape(-1, 2).T
        padded = np.concatenate([[np.inf], steps, [np.inf]])
        stuck = values[starts] == values[(starts + ends) // 2]  # a mark that is not known here
        brief = (ends - starts <= LONGEST_SPIKE) | (stuck & (values[starts] == values[ends - 1]))
        lone = brief & (np.minimum(padded[starts], padded[ends]) > steeper * largest)
        if largest and lone.all():
            return np.asarray(beyond)
    return found
