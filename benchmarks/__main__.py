"""`python -m benchmarks [NAME ...]` runs the benchmarks and prints a Markdown table."""

import importlib
import os
import pkgutil
import platform
import subprocess
import sys
from pathlib import Path


def main(names: list[str]) -> int:
    modules = {
        name: importlib.import_module(f"benchmarks.{name}")
        for _, name, _ in pkgutil.iter_modules([str(Path(__file__).parent)])
        if not name.startswith("_")
    }
    known = [name for name, module in modules.items() if hasattr(module, "measure")]
    long = [name for name in known if getattr(modules[name], "LONG", False)]
    if unknown := [name for name in names if name not in known]:
        print(f"There is no benchmark called {unknown[0]}. Choose from {', '.join(known)}.", file=sys.stderr)
        return 2
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Measured | Against | Ratio | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    failed = False
    for name in names or [name for name in known if name not in long]:
        # A process of its own, since every command inherits the peak memory of the process that starts it.
        code = f"from benchmarks import {name}, rows; rows.print_rows({name}.measure())"
        failed |= subprocess.run([sys.executable, "-c", code], check=False).returncode != 0
    if long and not names:
        print(f"\nThese take up to an hour each, and run only when named: {', '.join(long)}.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
