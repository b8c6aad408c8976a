"""Times the command line as a user meets it."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


def seconds(*arguments: object) -> float:
    """From start to exit, with no limit on threads, and with modules compiled as in an ordinary install."""
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.endswith("_NUM_THREADS") and name != "PYTHONDONTWRITEBYTECODE"
    }
    start = time.perf_counter()
    command = [sys.executable, "-m", "crackfe", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=environment)
    return time.perf_counter() - start


def results_in(folder: Path) -> Any:
    return json.loads((folder / "results.json").read_bytes())
