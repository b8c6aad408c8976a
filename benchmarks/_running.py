"""Runs a shipped study from nothing, in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from crackfe.study.commands.examples import shipped_studies
from crackfe.surrogate import store
from crackfe.surrogate.model import Surrogate

THREADS = os.environ | {"OMP_NUM_THREADS": "2", "MKL_NUM_THREADS": "2"}


def cold_run(name: str) -> tuple[float, float, Surrogate]:
    """Seconds, the peak gigabytes of its largest process, and the surrogate that it built."""
    with tempfile.TemporaryDirectory() as folder:
        cache, out = Path(folder, "cache"), Path(folder, "out")
        command = [sys.executable, "-m", "crackfe", "run", shipped_studies()[name], "--cache", cache, "--out", out]
        start = time.perf_counter()
        process = subprocess.Popen(command, env=THREADS, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            raise RuntimeError(f"crackfe run {name} failed.")
        return seconds, usage.ru_maxrss * 1024 / 1e9, store.read(next(cache.glob("*.h5")), Surrogate)
