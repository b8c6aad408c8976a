"""Rebuilds the surrogates of the shipped studies. `make surrogates` runs this.

Each file is shipped as soon as it is solved, and an interrupted rebuild resumes. A file that several studies share is
made wide enough for all of them. A rebuild without names also removes the files that no study uses.
"""

import argparse
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from crackfe.cli.bars import ProgressBars
from crackfe.errors import ComputationError, InputError
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.sweep import read_variants
from crackfe.study.intensity.request import SurrogateRequest, merge
from crackfe.study.solving.provider import SurrogateProvider
from crackfe.study.solving.workers import Workers
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.model import Surrogate

HERE = Path(__file__).resolve().parent
SCRATCH = HERE.parent / "build" / "surrogates"
WITH_MESH = ("rib_to_deck_toe", "ct_q345", "plate_surface_crack")
"""Only these studies keep their last cracked mesh, which is most of a file's size."""


def needs_of(path: Path) -> dict[str, SurrogateRequest]:
    studies = [variant.study for variant in read_variants(path) if variant.study]
    return merge(SurrogateRequest.of(s) for s in studies if s.law and s.crack.final_a_mm and s.sif.source == "fe")


def is_shipped(request: SurrogateRequest) -> bool:
    return Cache(SCRATCH / "none", HERE).find(request.name, request.served_by, print) is not None


def unused(names: Iterable[str]) -> list[Path]:
    return sorted(set(HERE.glob("*.h5")) - {HERE / f"{name}.h5" for name in names})


def ship(request: SurrogateRequest, cache: Cache, progress: ProgressBars, *, with_mesh: bool) -> None:
    provider = SurrogateProvider(cache, Workers(1, progress))
    provider.provide([request])
    surrogate, path = store.read(provider.file(request), Surrogate), HERE / f"{request.name}.h5"
    store.write(path, surrogate if with_mesh else replace(surrogate, snapshot=None))
    if cache.folder == SCRATCH:
        for built in (request, *request.parts):
            cache.path(built.name).unlink(missing_ok=True)
    sizes = surrogate.fit.variables[0]
    print(
        f"{path.name} of {request.study.path.stem}: a from {sizes.low:g} to {sizes.high:g} mm, "
        f"{surrogate.stop or 'a grid'}, {len(surrogate.steps)} steps, fit error {surrogate.fit.error:.2%}, "
        f"solve error {surrogate.solve_error:.1%}, {path.stat().st_size / 1e6:.1f} MB",
        flush=True,
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="names as `crackfe example` lists them")
    parser.add_argument("--list", action="store_true", help="only say which files are shipped, missing and unused")
    parser.add_argument("--missing", action="store_true", help="keep the files that are already shipped")
    parser.add_argument("--cache", type=Path, help="solve in this cache, and take what it already holds")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(shipped_studies()):
        parser.error(f"there is no shipped study called {unknown.pop()}")
    by_study, failures = {}, []
    for study, path in shipped_studies().items():
        try:
            by_study[study] = needs_of(path)
        except InputError as error:
            failures.append(str(error))
    everything = merge(request for requests in by_study.values() for request in requests.values())
    chosen = {study: by_study.get(study, {}) for study in arguments.studies or by_study}
    if arguments.list:
        for study, names in chosen.items():
            for name in names:
                print(f"{'shipped' if is_shipped(everything[name]) else 'missing'}  {name}.h5  {study}")
        for path in unused(everything):
            print(f"unused   {path.name}")
    else:
        for name in dict.fromkeys(name for names in chosen.values() for name in names):
            if arguments.missing and is_shipped(everything[name]):
                continue
            with_mesh = any(name in by_study.get(study, ()) for study in WITH_MESH)
            try:
                with ProgressBars() as progress:
                    ship(everything[name], Cache.at(arguments.cache or SCRATCH), progress, with_mesh=with_mesh)
            except (InputError, ComputationError) as error:
                failures.append(f"{name} of {everything[name].study.path.stem}: {error}")
        if not (arguments.studies or failures):
            for path in unused(everything):
                path.unlink()
    for failure in failures:
        print(f"Failed: {failure}", file=sys.stderr)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
