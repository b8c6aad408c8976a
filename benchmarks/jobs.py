"""A sweep over eight geometries, in one process that has every core and in two that share them."""

import math
import tempfile
from pathlib import Path

from benchmarks._timing import results_in, seconds
from benchmarks.rows import Row

PLATES = """
geometry = { kind = "plate", width_mm = 200, length_mm = 400, thickness_mm = 20 }
crack = { location = "surface", a_mm = 2, c_mm = 2.5, final_a_mm = 4 }
load = { kind = "stress", tension_mpa = 100 }
law = { preset = "bs7910_simplified" }
growth = { step = 0.5 }
sweep = { "geometry.thickness_mm" = [17, 18, 19, 20, 21, 22, 23, 24] }
"""


def measure() -> list[Row]:
    (one, serial), (two, parallel) = _sweep(1), _sweep(2)
    for first, second in zip(serial["cases"], parallel["cases"], strict=True):
        assert math.isclose(first["life"]["cycles"], second["life"]["cycles"], rel_tol=0.01)
    work = f"Eight plates with a surface crack ({parallel['fe_solves']} solves), `--jobs 2`"
    return [Row(work, f"{two:.0f} s", f"`--jobs 1`: {one:.0f} s", f"{one / two:.2f}", "1.3 or more", one / two >= 1.3)]


def _sweep(jobs: int) -> tuple[float, dict]:
    with tempfile.TemporaryDirectory() as scratch:
        (study := Path(scratch, "plates.toml")).write_text(PLATES, encoding="utf-8")
        wait = seconds("run", study, "--out", scratch, "--cache", Path(scratch, "cache"), "--jobs", jobs)
        return wait, results_in(Path(scratch))
