"""The folder of results. Its files always belong to one run."""

import json
import secrets
import shutil
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from crackfe import files
from crackfe.errors import ComputationError, InputError
from crackfe.report.output.gallery import FigureFormat
from crackfe.result import Result

RESULTS = "results.json"
_SWEPT_AWAY = (".csv", ".vtu", ".pdf", ".svg", ".png")


def check_folder(folder: Path) -> None:
    if problem := files.unwritable(folder):
        raise InputError(f"--out {folder} cannot be written: {problem}. Name another folder.")


def write_results(result: Result, folder: Path, figures: FigureFormat | None, inputs: Collection[Path]) -> None:
    """Write everything aside and then move it in, so that a failure leaves the earlier results whole.

    `result["files"]` lists what was written, which lets the next run remove what it does not replace. A file among
    the study's `inputs` is never touched.
    """
    from crackfe.report.publish import publish

    # Not by `tempfile`: on Windows, files keep the private permissions of its folders when they are moved out.
    scratch = folder / f".{secrets.token_hex(6)}.partial"
    (scratch / "earlier").mkdir(parents=True)
    try:
        result["files"] = names = [path.name for path in publish(result, scratch, figures)]
        files.write_text(scratch / RESULTS, json.dumps(result, indent=1, allow_nan=False) + "\n")
        for name in names:
            if is_among(folder / name, inputs):
                raise InputError(f"--out {folder} would overwrite {name}, which the study reads. Name another folder.")
        listed = dict.fromkeys([RESULTS, *_listed(folder / RESULTS), *names])
        earlier = [name for name in listed if (folder / name).is_file() and not is_among(folder / name, inputs)]
        moves = [(folder / name, scratch / "earlier" / name) for name in earlier]
        _move_all([*moves, *((scratch / name, folder / name) for name in [*names, RESULTS])])
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def is_among(path: Path, others: Collection[Path]) -> bool:
    """By the files and not by their names, whose case Windows and macOS ignore."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """All or none."""
    with ExitStack() as undo:
        for source, target in moves:
            try:
                files.move(source, target)
            except PermissionError:
                raise ComputationError(
                    f"{source} cannot be replaced, and the earlier results are kept. Close any program that has it "
                    "open, and run the same command."
                ) from None
            undo.callback(files.move, target, source)
        undo.pop_all()


def _listed(path: Path) -> list[str]:
    """The tables, meshes and figures that an earlier run wrote beside this file."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        names = json.loads(path.read_bytes())["files"]
        return [name for name in names if Path(name).name == name and name.endswith(_SWEPT_AWAY)]
    return []
