"""Sixty seeded cracks in imported parts with holes and a fillet, each grown to its end and reported."""

import math
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import crackfe
from benchmarks.rows import Row
from crackfe.errors import ComputationError, InputError

LONG = True
CASES = 60
LAW = {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3, "log10_c": -12.3}
GROWTHS = {"flat": {}, "free": {"front": "free_form"}, "turning": {"turning": "max_hoop_stress"}}
KINDS = (
    ("through, from a hole", "flat"),
    ("through, from a hole", "turning"),
    ("corner, at a hole", "free"),
    ("surface, at the fillet", "turning"),
    ("through, from the fillet", "turning"),
    ("corner, at the peak", "turning"),
    ("through, from the fillet", "flat"),
    ("surface, at the fillet", "free"),
    ("corner, at a hole", "turning"),
    ("corner, at a hole", "flat"),
)


def measure() -> Iterator[Row]:
    finished = reported = 0
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for seed, (done, report, words) in enumerate(pool.map(run_case, range(CASES))):
            finished, reported = finished + done, reported + report
            yield Row("Seed {}: {}; {}".format(seed, *KINDS[seed % len(KINDS)]), words)
    yield Row("Imported parts that grow to their end", f"{finished} of {CASES}", target="59", met=finished >= CASES - 1)
    yield Row("Those that leave a report", f"{reported} of {CASES}", target="All", met=reported == CASES)


def run_case(seed: int) -> tuple[bool, bool, str]:
    """Whether it came to a physical end, whether it left a report, and how it went."""
    os.environ["OMP_NUM_THREADS"] = "1"  # the cases share the cores
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        try:
            result = crackfe.run_study(random_study(seed), out=folder, cache=folder)
        except (InputError, ComputationError) as error:
            return False, False, f"failed: {error}"
        life, seconds = result.life, time.perf_counter() - start
        words = f"{life.end} at a = {life.a_mm:.3g} mm; {result.fe_solves} solves in {seconds:.0f} s"
        return life.end != "unmeshable", Path(folder, "report.html").exists(), words


def random_study(seed: int) -> dict[str, Any]:
    generator = np.random.default_rng(seed)

    def draw(low: float, high: float) -> float:
        return round(generator.uniform(low, high), 2)

    width = draw(40, 120)
    length, narrow, thickness = width * draw(3, 4), width * draw(0.5, 0.7), width * draw(0.08, 0.25)
    fillet, radius = (width - narrow) * draw(0.3, 0.9), width * draw(0.07, 0.15)
    x, y = length * draw(0.2, 0.3), width * draw(0.4, 0.6)
    holes = {"x1": x, "y1": y, "r1": radius, "r2": narrow / 8}
    holes |= {"x2": length / 2 + fillet + narrow * draw(0.2, 0.6), "y2": narrow * draw(0.3, 0.5)}
    kind, growth = KINDS[seed % len(KINDS)]
    if "fillet" in kind:
        turn = draw(0.05, 0.35)  # radians up the fillet from its foot
        inward = np.array([-math.sin(turn), -math.cos(turn), 0])
        start = np.array([length / 2 + fillet, narrow + fillet, 0]) + fillet * inward
        room = narrow
    else:
        turn = draw(-0.3, 0.3)
        inward = np.array([math.sin(turn), math.cos(turn), 0])
        start, room = np.array([x, y, 0]) + radius * inward, width - y - radius
    crack: dict[str, Any] = {
        "centre_mm": (start + np.array([0, 0, thickness / 2 * ("corner" not in kind)])).tolist(),
        "normal": [inward[1], -inward[0], 0],
        "a_direction": inward.tolist(),
    }
    if "through" in kind:
        crack |= {"location": "edge", "a_mm": room * draw(0.15, 0.25), "final_a_mm": room * draw(0.5, 0.7)}
    else:
        a = thickness * draw(0.1, 0.2)
        crack = {"at_peak": True, "centre_mm": [x, y, 0], "radius_mm": 3 * radius} if "peak" in kind else crack
        crack |= {"a_mm": a, "c_mm": a * draw(1, 1.4), "final_a_mm": a * draw(2, 3)}
    sizes = {"length": length, "width": width, "narrow": narrow, "thickness": thickness, "fillet": fillet}
    pull = narrow * thickness / 20  # kN, for 50 MPa
    geometry = {
        "kind": "imported",
        "file": str(Path(__file__).with_name("_bracket.py")),
        "parameters": sizes | holes,
        "supports": [{"x_mm": 0}],
        "loads": [{"x_mm": length, "force_kn": [pull, -pull * draw(0.0, 0.04), 0]}],
    }
    return {"geometry": geometry, "crack": crack, "load": {"kind": "model"}, "law": LAW, "growth": GROWTHS[growth]}
