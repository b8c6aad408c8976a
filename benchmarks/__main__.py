"""`python -m benchmarks [NAME ...]` runs the benchmarks and prints a Markdown table."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path


def main(names: list[str]) -> int:
    modules = {
        name: importlib.import_module(f"benchmarks.{name}")
        for _, name, _ in pkgutil.iter_modules([str(Path(__file__).parent)])
        if not name.startswith("_")
    }
    known = {name: module.measure for name, module in modules.items() if hasattr(module, "measure")}
    long = [name for name in known if getattr(modules[name], "LONG", False)]
    if unknown := [name for name in names if name not in known]:
        print(f"There is no benchmark called {unknown[0]}. Choose from {', '.join(known)}.", file=sys.stderr)
        return 2
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Measured | Against | Ratio | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    for name in names or [name for name in known if name not in long]:
        for row in known[name]():
            met = {True: "yes", False: "NO", None: ""}[None if row.met is None else bool(row.met)]
            print(f"| {row.work} | {row.measured} | {row.against} | {row.ratio} | {row.target} | {met} |", flush=True)
    if long and not names:
        print(f"\nThese take up to an hour each, and run only when named: {', '.join(long)}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
