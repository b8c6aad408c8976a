"""What a user waits for: the help, a cached study, and a sweep on one process and on two."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.rows import Row
from crackfe.shipped import shipped_folder

REPEATS = 5
GEOMETRIES = """
[sweep]
"geometry.thickness_mm" = [17, 18, 19, 20, 21, 22, 23, 24]
"""


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        return [_help(), _cached(Path(scratch)), _jobs(Path(scratch))]


def _seconds(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "crackfe", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def _median(*arguments: object) -> float:
    _seconds(*arguments)  # fills the cache, and compiles the modules
    return statistics.median(_seconds(*arguments) for _ in range(REPEATS))


def _help() -> Row:
    seconds = _median("--help")
    return Row("`crackfe --help`", f"{seconds:.2f} s", target="0.3 s", met=seconds <= 0.3)


def _cached(scratch: Path) -> Row:
    seconds = _median("run", shipped_folder("studies") / "rib_to_deck_toe.toml", "--out", scratch)
    solves = json.loads((scratch / "results.json").read_bytes())["fe_solves"]
    work = "The cached toe study, from command to report"
    return Row(work, f"{seconds:.2f} s, {solves} solves", target="2 s", met=seconds <= 2 and not solves)


def _jobs(scratch: Path) -> Row:
    study = scratch / "plates.toml"
    plate = (shipped_folder("studies") / "plate_surface_crack.toml").read_text(encoding="utf-8")
    study.write_text(plate.replace("final_a_mm = 14", "final_a_mm = 8") + GEOMETRIES, encoding="utf-8")
    one, two = (_seconds("run", study, "--out", scratch, "--cache", scratch / str(n), "--jobs", n) for n in (1, 2))
    work = "Eight plates with a surface crack, `--jobs 2`"
    return Row(work, f"{two:.0f} s", f"`--jobs 1`: {one:.0f} s", f"{one / two:.2f}", "1.3 or more", one / two >= 1.3)
