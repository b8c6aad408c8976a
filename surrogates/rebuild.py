"""Rebuilds the surrogates of the shipped studies. `make surrogates` runs this.

Each study is run in a scratch cache, so that a site that several share is solved wherever any of them takes its crack.
Its files are shipped as soon as it ends, and an interrupted rebuild resumes.
"""

import argparse
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from crackfe.cli.bars import ProgressBars
from crackfe.errors import ComputationError, InputError
from crackfe.study.bridge.stage import bridge_of
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.covering import requests_of
from crackfe.study.file.reading import load_study
from crackfe.study.file.schema import Study
from crackfe.study.file.sweep import read_variants
from crackfe.study.run import RunOptions, run
from crackfe.study.solving.provider import SurrogateProvider
from crackfe.study.solving.workers import Workers
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.model import Surrogate

HERE = Path(__file__).resolve().parent
SCRATCH = HERE.parent / "build" / "surrogates"
WITH_MESH = ("rib_to_deck_toe", "ct_q345", "plate_surface_crack")
"""Only these studies keep their cracked mesh, which is most of a file's size."""

ALONG_THE_LIFE = {"rib_to_deck_toe": 8}
"""How many more shapes are solved on the way of a study's nominal crack, where many figures of the manual are read.

K of a solid model scatters from one mesh to the next, and the fit averages that out only where it has several solves.
"""


def _studies(study: str) -> list[Study]:
    cases = [each.study for each in read_variants(shipped_studies()[study]) if each.study]
    studies = [each for case in cases for each in (bridge_of(case).studies if case.bridge else [case])]
    return [each for each in studies if (each.law or each.sn) and each.crack.final_a_mm]


def files_of(study: str) -> list[str]:
    """Return the shipped files of each site, by either method. A site with none gets that of its default method."""
    files = []
    for request in (request for each in _studies(study) for request in requests_of(each)):
        names = [f"{name}.h5" for name in request.current_names]
        files += [name for name in names if (HERE / name).exists()] or names[:1]
    return list(dict.fromkeys(files))


def _solve(study: str, method: str | None, cache: Path) -> None:
    with ProgressBars() as progress:
        run(load_study(shipped_studies()[study]).replace({"sif.method": method}), RunOptions(cache=cache), progress)


def _solve_along_the_life(name: str, cache: Path) -> None:
    study = load_study(shipped_studies()[name]).replace({"sif.method": "solid", "uncertainty": None})
    with ProgressBars() as progress, closing(Workers(1, progress)) as workers:
        history = run(study, RunOptions(cache=cache), progress).history
        assert history.c is not None
        a = np.geomspace(history.a[0], history.a[-1], ALONG_THE_LIFE[name] + 2)[1:-1]
        shapes = np.column_stack([a, np.interp(a, history.a, history.c)]).round(3)
        request = replace(requests_of(study)[0], asked=shapes, exact=True)
        (provider := SurrogateProvider(Cache(cache), workers)).provide([request])
        provider.file(request)  # which raises any failure


def ship(study: str, cache: Path) -> None:
    """Some sites are also shipped as solid ones, which serve where the section method cannot."""
    _solve(study, None, cache)
    if not all((cache / name).exists() for name in files_of(study)):
        _solve(study, "solid", cache)
    if study in ALONG_THE_LIFE:
        _solve_along_the_life(study, cache)
    with_mesh = {name for each in WITH_MESH for name in files_of(each)}
    for name in files_of(study):
        surrogate = store.read(cache / name, Surrogate)
        store.write(HERE / name, surrogate if name in with_mesh else replace(surrogate, snapshot=None))
        print(
            f"{name} of {study}: {len(surrogate.shapes.a if surrogate.shapes else surrogate.steps)} solves, fit error "
            f"{surrogate.fit_error:.2%}, solve error {surrogate.solve_error:.1%}, "
            f"{(HERE / name).stat().st_size / 1e6:.1f} MB",
            flush=True,
        )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="by default, all whose files are shipped now")
    parser.add_argument("--list", action="store_true", help="only say which files are shipped, missing and unused")
    parser.add_argument("--cache", type=Path, default=SCRATCH, help="solve in this cache, and take what it holds")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(shipped_studies()):
        parser.error(f"there is no shipped study called {unknown.pop()}")
    files = {study: files_of(study) for study in arguments.studies or shipped_studies()}
    if arguments.list:
        for study, names in files.items():
            for name in names:
                print(f"{'shipped' if (HERE / name).exists() else 'missing'}  {name}  {study}")
        used = {name for study in shipped_studies() for name in files_of(study)}
        print(*(f"unused   {path.name}" for path in sorted(HERE.glob("*.h5")) if path.name not in used), sep="\n")
        return 0
    failed = False
    for study in arguments.studies or [
        s for s, names in files.items() if names and all((HERE / n).exists() for n in names)
    ]:
        try:
            ship(study, arguments.cache)
        except (InputError, ComputationError, OSError) as error:
            print(f"Failed: {study}: {error}", file=sys.stderr)
            failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
