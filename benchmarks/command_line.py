"""What a user waits for when nothing is solved: the help, and a cached study."""

import statistics
import tempfile
from pathlib import Path

from benchmarks._timing import results_in, seconds
from benchmarks.rows import Row
from crackfe.study.commands.examples import shipped_studies

REPEATS = 5


def measure() -> list[Row]:
    toe = shipped_studies()["rib_to_deck_toe"].read_text(encoding="utf-8")
    changed = toe.replace("force_kn = 60", "force_kn = { nominal = 90, interval = [80, 100] }")
    assert changed != toe
    wait = _median("--help")
    return [
        Row("`crackfe --help`", f"{wait:.2f} s", target="0.3 s", met=wait <= 0.3),
        _cached("The cached toe study, from command to report", toe),
        _cached("The same with another wheel force, itself uncertain", changed),
    ]


def _median(*arguments: object) -> float:
    seconds(*arguments)  # fills the cache, and compiles the modules
    return statistics.median(seconds(*arguments) for _ in range(REPEATS))


def _cached(work: str, text: str) -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        (study := Path(scratch, "toe.toml")).write_text(text, encoding="utf-8")
        wait, solves = _median("run", study, "--out", scratch), results_in(Path(scratch))["fe_solves"]
    return Row(work, f"{wait:.2f} s, {solves} solves", target="2 s", met=wait <= 2 and not solves)
