"""From the shipped surrogate, command to report: an inspection plan for 100 years, and a crack that was found."""

import subprocess
import sys
import tempfile
import time

from benchmarks.rows import Row
from crackfe.study.commands.examples import shipped_studies


def measure() -> list[Row]:
    plan, found = map(_seconds, ("rib_to_deck_inspection", "rib_to_deck_found_crack"))
    return [
        Row("A deck under FLM4 to a plan for 100 years, cached", f"{plan:.0f} s", target="60 s", met=plan < 60),
        Row("The same deck with a measured crack", f"{found:.0f} s"),
    ]


def _seconds(name: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        command = [sys.executable, "-m", "crackfe", "run", shipped_studies()[name], "--out", out]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start
