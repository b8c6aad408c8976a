"""Traffic from the shipped surrogate, command to report: FLM4 with bounds, and ever more vehicle records."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.rows import Row
from crackfe.life.traffic.load_models import MODELS

STUDY = Path(__file__).parents[1] / "studies" / "rib_to_deck_traffic.toml"


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), STUDY.read_text(encoding="utf-8")
        _run(folder, text)  # solves, if no surrogate is at hand
        whole = _run(folder, text)[0]
        sampled = _run(folder, re.sub(r"(?m)^offset_across_mm = .*$", "", text[: text.index("[inspection]")]))[0]
        text = text[: text.index("[uncertainty]")] + '[uncertainty]\nmethods = ["evidence"]\n'
        evidence = _run(folder, text)[0]
        records = 'vehicles = "records.csv"\ntable.suspect_rows = "keep"'  # a few axles carry over 350 kN
        text, runs = re.sub(r"(?m)^model = .*$", records, text), []
        for count in 100_000, 1_000_000:
            _write_records(folder / "records.csv", count)
            runs.append(_run(folder, text))
    (tenth, _, few), (seconds, gigabytes, many) = runs
    return [
        Row("FLM4 with wander and evidence bounds, cached", f"{evidence:.1f} s", target="5 s", met=evidence < 5),
        Row(
            "With 10,000 samples, and a search for the worst lane", f"{sampled:.1f} s", target="10 s", met=sampled < 10
        ),
        Row("In a given lane, with the samples, inspection and S-N", f"{whole:.1f} s"),
        Row(
            "A million vehicle records",
            f"{seconds:.0f} s, {gigabytes:.2f} GB",
            target="60 s, 2 GB",
            met=seconds < 60 and gigabytes < 2,
        ),
        Row(
            "A million records against 100,000",
            f"{seconds:.0f} s, {many:.4g} years",
            f"{tenth:.0f} s, {few:.4g} years",
            f"{seconds / tenth:.1f}",
            "about 10 or less",
            seconds < 10 * tenth,
        ),
    ]


def _run(folder: Path, text: str) -> tuple[float, float, float]:
    """Seconds, peak gigabytes and the nominal life in years."""
    study = folder / "study.toml"
    study.write_text(text, encoding="utf-8")
    start = time.perf_counter()
    command = [sys.executable, "-m", "crackfe", "run", str(study), "--out", str(folder / "out")]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"{' '.join(command)} failed.")
    results = json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))
    return seconds, usage.ru_maxrss / 2**20, results["life"]["years"]


def _write_records(path: Path, count: int) -> None:
    """The FLM4 lorries, each with its own weight, axle loads and spacings."""
    rng, fleet = np.random.default_rng(count), MODELS["flm4_long"][1]
    with path.open("w", encoding="utf-8") as stream:
        names = [f"axle_{axle}_kn" for axle in range(1, 6)] + [f"spacing_{gap}_m" for gap in range(1, 5)]
        stream.write(",".join(["class", *names]) + "\n")
        for _ in range(count // 50_000):
            kind = rng.choice(len(fleet), 50_000, p=fleet.share)
            loads = (
                fleet.loads[kind] / 1000 * rng.lognormal(-0.2, 0.3, (50_000, 1)) * rng.lognormal(0, 0.1, (50_000, 5))
            )
            spacings = np.diff(fleet.behind[kind]).clip(0) / 1000 * rng.uniform(0.9, 1.1, (50_000, 4))
            np.savetxt(stream, np.column_stack([kind + 1, loads, spacings]), ["%d", *["%.1f"] * 5, *["%.2f"] * 4], ",")
