"""The time of one growth step on the reference deck, and on one with four times the unknowns."""

import time
from collections.abc import Iterator

from benchmarks.rows import Row
from crackfe.verification.check import solver_for
from crackfe.verification.decks import DECK, TOE, WHEEL

SIZES = ((1.7, 3), (2.6, 5), (4, 9), (5, 12.5), (6.5, 18), (8, 27))


def measure() -> Iterator[Row]:
    solvers = [solver_for(deck, TOE, WHEEL) for deck in (DECK, DECK.model_copy(update={"ribs": 9, "spans": 3}))]
    few, many = (solver.initial().unknowns for solver in solvers)
    seconds = [0.0, 0.0]
    for a, c in SIZES:
        for index, solver in enumerate(solvers):
            start = time.perf_counter()
            solver.at_shape(a, c)
            seconds[index] += (time.perf_counter() - start) / len(SIZES)
    small, large = seconds
    work, against = f"One step on a deck of {many:,} unknowns", f"{small:.1f} s on {few:,}"
    yield Row(work, f"{large:.1f} s", against, f"{large / small:.2f}", "1.25", large < 1.25 * small and many >= 4 * few)
