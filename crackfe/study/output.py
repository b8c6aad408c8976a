"""The folder of results. Its files always belong to one run."""

import json
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from crackfe import files
from crackfe.errors import InputError
from crackfe.report import write_report
from crackfe.result import Result

RESULTS = "results.json"


def check_folder(folder: Path) -> None:
    if problem := files.unwritable(folder):
        raise InputError(f"--out {folder} cannot be written: {problem}. Name another folder.")


def write_results(result: Result, folder: Path, figures: str | None, inputs: Collection[Path]) -> None:
    """Write everything aside and then move it in, so that a failure leaves the earlier results whole.

    `result["files"]` lists what was written, which lets the next run remove what it does not replace. A file among
    the study's `inputs` is never touched.
    """
    folder.mkdir(parents=True, exist_ok=True)
    protected = {path.resolve() for path in inputs}
    with tempfile.TemporaryDirectory(prefix=".", suffix=".partial", dir=folder) as scratch:
        names = [path.name for path in write_report(result, Path(scratch), figures)]
        result["files"] = names
        files.write_text(Path(scratch, RESULTS), json.dumps(result, indent=1, allow_nan=False) + "\n")
        for name in names:
            if (folder / name).resolve() in protected:
                raise InputError(f"--out {folder} would overwrite {name}, which the study reads. Name another folder.")
        stale = [folder / name for name in _listed(folder / RESULTS) if name not in names]
        for path in [folder / RESULTS, *stale]:
            if path.resolve() not in protected:
                path.unlink(missing_ok=True)
        for name in [*names, RESULTS]:
            Path(scratch, name).replace(folder / name)


def _listed(path: Path) -> list[str]:
    """The tables, meshes and figures that an earlier run wrote beside this file."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        names = json.loads(path.read_bytes())["files"]
        return [
            name
            for name in names
            if Path(name).name == name and name.endswith((".csv", ".vtu", ".pdf", ".svg", ".png"))
        ]
    return []
