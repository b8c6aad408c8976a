"""CalculiX as a peer: it solves the whole reference deck with a crack at its toe."""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks._running import HERE, environment
from crackfe.fe.element import basis, lattice
from crackfe.fe.export import as_inp
from crackfe.verification.check import solver_for
from crackfe.verification.decks import DECK, TOE, WHEEL

PEER_REFINEMENT = 3.0
"""The finest mesh that a study can ask for. At 2, quadratic elements leave K 2% lower than ours."""

PEER_SIZES = ((1, 1), (2.5, 5), (4.9, 12))
"""The last already reaches the limit on elements. Leaving out larger cracks favours CalculiX."""


def calculix_solve(a: float, c: float) -> tuple[float, int, float]:
    """Return its seconds and unknowns, and the error of K_I by our integral. Meshing is not counted against it."""
    crack = TOE.model_copy(update={"a_mm": a, "c_mm": c, "final_a_mm": None})
    ours = solver_for(DECK, crack, WHEEL).initial().cracks[0].deepest[0]
    solver = solver_for(DECK, crack, WHEEL, PEER_REFINEMENT)
    with mock.patch("crackfe.fe.structure.is_large", return_value=True):  # our own solution is not needed here
        solver.initial()
    model = solver.quadratic_model()
    with tempfile.TemporaryDirectory() as folder:
        text = as_inp(model, 1.0, np.zeros(1, dtype=int), "benchmark")
        Path(folder, "deck.inp").write_text(re.sub(r"\*NODE FILE.*?(?=\*END STEP)", "", text, flags=re.DOTALL))
        start = time.perf_counter()
        subprocess.run(["ccx", "deck"], cwd=folder, env=environment(HERE, 2), capture_output=True, check=True)
        seconds = time.perf_counter() - start
        theirs = np.loadtxt(Path(folder, "deck.dat"), skiprows=3)[:, 1:]
    zone = solver.last.system.part.space
    displacement = np.zeros((len(zone.keys), 3))
    displacement[zone.nodes] = basis(2, lattice(3)) @ theirs[model.cells[: len(zone.nodes)]]
    return seconds, theirs.size, float(solver.last.measure(displacement)[0].deepest[0] / ours - 1)
