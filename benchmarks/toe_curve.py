"""The toe crack's curve from 1 to 10 mm, against CalculiX on a whole cracked model."""

import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks._running import THREADS, cold_run
from benchmarks.rows import Row
from crackfe.fe.element import basis, lattice
from crackfe.fe.export import as_inp
from crackfe.verification.check import solver_for
from crackfe.verification.decks import DECK, TOE, WHEEL

PEER_REFINEMENT = 3.0
"""The finest mesh that a study can ask for. At 2, quadratic elements leave K 2% lower than ours."""


def measure() -> Iterator[Row]:
    seconds, gigabytes, surrogate = cold_run("rib_to_deck_toe")
    cracks = [step.cracks[0] for step in surrogate.steps]
    work = f"Toe crack from 1 to 10 mm, {len(cracks)} sizes, command to report"
    yield Row(work, f"{seconds:.0f} s", target="about 120 s", met=seconds < 130)
    yield Row("Its peak memory", f"{gigabytes:.1f} GB", target="4 GB", met=gigabytes < 4)
    times = []
    # The last sizes would pass the limit on elements at this refinement. Leaving them out favours CalculiX.
    for crack in (cracks[0], cracks[len(cracks) // 2], cracks[-6]):
        peer_seconds, unknowns, k = _calculix(crack.a, crack.c)
        times.append(peer_seconds)
        difference = f"its K is {k / crack.deepest[0] - 1:+.1%} from ours"
        yield Row(f"CalculiX, a = {crack.a:.3g} mm, {unknowns:,} unknowns", f"{peer_seconds:.0f} s", difference)
    peer = statistics.mean(times) * len(cracks)
    yield Row(
        "The curve", f"{seconds:.0f} s", f"CalculiX {peer:.0f} s", f"{peer / seconds:.1f}", "15", peer > 15 * seconds
    )


def _calculix(a: float, c: float) -> tuple[float, int, float]:
    """Its time and unknowns, and K_I by our integral over its displacements. Meshing is not counted against it."""
    solver = solver_for(DECK, TOE.model_copy(update={"a_mm": a, "c_mm": c, "final_a_mm": None}), WHEEL, PEER_REFINEMENT)
    with mock.patch("crackfe.fe.structure.far_order", return_value=2):  # our own solution is not needed here
        solver.initial()
    model = solver.quadratic_model()
    with tempfile.TemporaryDirectory() as folder:
        text = as_inp(model, 1.0, np.zeros(1, dtype=int), "benchmark")
        Path(folder, "deck.inp").write_text(re.sub(r"\*NODE FILE.*?(?=\*END STEP)", "", text, flags=re.DOTALL))
        start = time.perf_counter()
        subprocess.run(["ccx", "deck"], cwd=folder, env=THREADS, capture_output=True, check=True)
        seconds = time.perf_counter() - start
        theirs = np.loadtxt(Path(folder, "deck.dat"), skiprows=3)[:, 1:]
    zone = solver.last.system.part.space
    displacement = np.zeros((len(zone.keys), 3))
    displacement[zone.nodes] = basis(2, lattice(3)) @ theirs[model.cells[: len(zone.nodes)]]
    return seconds, theirs.size, float(solver.last.measure(displacement)[0].deepest[0])
