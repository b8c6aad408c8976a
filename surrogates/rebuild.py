"""Rebuilds the shipped surrogates: `python surrogates/rebuild.py [--jobs N] [STUDY ...]`, or `make surrogates`.

Without names it rebuilds all. Files that no shipped study uses are removed. Only the studies in `WITH_MESH` keep their
last cracked mesh, which is most of a file's size. An interrupted rebuild resumes.
"""

import argparse
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from crackfe.cli.bars import Bars
from crackfe.study.examples import shipped_studies
from crackfe.study.need import Need, merge
from crackfe.study.supply import Supply
from crackfe.study.sweep import read_variants
from crackfe.study.workers import Workers
from crackfe.surrogate import store
from crackfe.surrogate.cache import Cache
from crackfe.surrogate.model import Surrogate

HERE = Path(__file__).resolve().parent
WITH_MESH = ("rib_to_deck_toe", "ct_q345", "plate_surface_crack")


def needs_of(names: list[str] | tuple[str, ...]) -> dict[str, Need]:
    studies = [variant.study for name in names for variant in read_variants(shipped_studies()[name])]
    return merge(Need.of(study) for study in studies if study and study.law and study.sif.source == "fe")


def main() -> int:
    parser = argparse.ArgumentParser(description="Rebuild the shipped surrogates.")
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="names as `crackfe example` lists them")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--cache", type=Path, help="solve in this cache, and take what it already holds")
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(shipped_studies()):
        parser.error(f"there is no shipped study called {unknown.pop()}")
    scratch = HERE.parent / "build" / "surrogates"
    everything, with_mesh = needs_of(list(shipped_studies())), needs_of(WITH_MESH)
    needs = [everything[name] for name in needs_of(arguments.studies)] or list(everything.values())
    failures = 0
    with Bars() as progress:
        supply = Supply(Cache.at(arguments.cache or scratch), Workers(arguments.jobs, progress))
        supply.provide(needs)
    for need in needs:
        if isinstance(outcome := supply.outcomes[need.name], Exception):
            print(f"{need.name} of {need.study.path.name} failed: {outcome}", file=sys.stderr)
            failures += 1
            continue
        surrogate, path = store.read(outcome, Surrogate), HERE / f"{need.name}.h5"
        store.write(path, surrogate if need.name in with_mesh else replace(surrogate, snapshot=None))
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB, fit error {surrogate.fit.error:.2%}")
    for path in HERE.glob("*.h5"):
        if path.stem not in everything:
            path.unlink()
    if not failures:
        shutil.rmtree(scratch, ignore_errors=True)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
