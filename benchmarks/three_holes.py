"""Wagner's three specimens at default settings, from the study to the report."""

import tempfile
import time
from collections.abc import Iterator

import numpy as np

import crackfe
from benchmarks._running import HERE
from benchmarks.rows import Row

HOLES = {"top": (18, 10, 4), "middle": (30, 0, 2), "bottom": (25, -10, 4)}
TESTS = {-1.6: "bottom", 0.8: "middle", 1.6: "top"}  # by the notch's y: the hole that the crack ran into


def measure() -> Iterator[Row]:
    study = crackfe.load_study(HERE / "meshes/three_holes.toml")
    assert study.measured
    for notch, hole in TESTS.items():
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            result = crackfe.run_study(study.replace({"geometry.parameters.notch_mm": notch}), out=folder, cache=folder)
            seconds = time.perf_counter() - start
        assert result.solves
        path = np.array([step.cracks[0].fronts[0].points.mean(axis=0)[:2] for step in result.solves.steps])
        gaps = {name: np.hypot(*(path[-1] - [x, y])) - radius for name, (x, y, radius) in HOLES.items()}
        nearest, end = min(gaps, key=gaps.__getitem__), result.life.end
        yield Row(
            f"Three holes, notch at {notch:+} mm",
            f"{end} {gaps[nearest]:.1f} mm from the {nearest} hole; {len(path)} solves in {seconds:.0f} s",
            target=f"The {hole} hole, in under 3 minutes",
            met=(end, nearest) == ("break_through", hole) and seconds < 180,
        )
        if notch == study.geometry_value("geometry.parameters.notch_mm"):
            x, y, _ = np.transpose(study.measured.path_mm)
            found = np.interp(x, *path.T)
            miss = np.abs(found - y).max()
            places = ", ".join(f"{each:.2f}" for each in found)
            yield Row("Its path up to x = 24", f"y = {places}", "Measured", f"{miss:.2f} mm", "0.5 mm", miss <= 0.5)
