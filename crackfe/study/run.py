"""The whole assessment: study, surrogate, life, report."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from crackfe import __version__
from crackfe.errors import ComputationError, InputError
from crackfe.report.chapters.conclusion import conclusion, coverage
from crackfe.report.sweep import sweep_conclusion, write_sweep
from crackfe.study import reporting
from crackfe.study.case import Case, answer, strict
from crackfe.study.file.reading import naming
from crackfe.study.file.schema import Study
from crackfe.study.file.sweep import Variant, read_variants
from crackfe.study.intensity.request import SurrogateRequest, check_solvable
from crackfe.study.life_inputs import check_answerable
from crackfe.study.output import check_folder, write_results
from crackfe.study.progress import Progress
from crackfe.study.solving.provider import SurrogateProvider
from crackfe.study.solving.workers import Workers
from crackfe.surrogate.cache import Cache

AnyPath = str | PathLike[str]


@dataclass(frozen=True)
class Options:
    out: Path | None = None
    cache: Path | None = None
    fresh: bool = False
    jobs: int = 1
    scheduler: str | None = None


@dataclass(frozen=True)
class Outcome:
    results: dict[str, Any]
    summary: list[str]  # paragraphs


def run_study(
    study: AnyPath,
    *,
    out: AnyPath | None = None,
    cache: AnyPath | None = None,
    fresh: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Assess a study file, as `crackfe run` does.

    Parameters
    ----------
    study
        The study file.
    out
        The folder for the report, the tables and `results.json`. Without it, none is written.
    cache
        The only folder in which surrogates are sought and kept. By default, the user's cache and the shipped ones.
    fresh
        Solve again, whatever is cached.
    jobs
        How many models of a sweep to solve at once.
    scheduler
        The address of a Dask scheduler on which to run.

    Returns
    -------
    dict
        What `results.json` holds. A case of a sweep that failed has `error` in place of `life`.

    Raises
    ------
    InputError
        The study is wrong.
    ComputationError
        A computation failed.
    """
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs is {jobs!r}. Use a whole number, 1 or more.")
    folders = (None if folder is None else Path(folder) for folder in (out, cache))
    return execute(Path(study), Options(next(folders), next(folders), fresh, jobs, scheduler), Progress()).results


def check_runnable(study: Study) -> None:
    check_answerable(study)
    if study.sif.source == "fe":
        check_solvable(SurrogateRequest.of(study))


def execute(path: Path, options: Options, progress: Progress) -> Outcome:
    variants = read_variants(path, check_runnable)
    studies = [variant.study for variant in variants if variant.study]
    if options.out is not None:
        check_folder(options.out)
    for variant in variants:
        if variant.study is None:
            progress.notice(f"{path}: {variant.problem} The other cases go on.")
    with naming(path), closing(_workers(options, progress)) as workers:
        provider = SurrogateProvider(Cache.at(options.cache), workers, options.fresh)
        provider.provide(SurrogateRequest.of(study) for study in studies if study.sif.source == "fe")
        if variants[0].parameters:
            return _sweep(variants, provider, options.out)
        return _single(studies[0], provider, options.out)


def _workers(options: Options, progress: Progress) -> Workers:
    if options.scheduler is None:
        return Workers(options.jobs, progress)
    from crackfe.study.solving.cluster import ClusterWorkers

    return ClusterWorkers(options.scheduler, progress)


def _case(study: Study, provider: SurrogateProvider) -> Case:
    return Case(study, provider.file(SurrogateRequest.of(study)) if study.sif.source == "fe" else None)


def _heading(study: Study, provider: SurrogateProvider) -> dict[str, Any]:
    return {"title": study.title, "crackfe_version": __version__, "fe_solves": provider.solves}


def _single(study: Study, provider: SurrogateProvider, out: Path | None) -> Outcome:
    found = answer(_case(study, provider))
    findings = reporting.findings_of(found)
    results = _heading(study, provider) | found.results
    if counts := coverage(findings):
        results["measured"] = strict(counts)
    if out is not None:
        write_results(results, out, partial(reporting.write_files, found, findings), study.files)
    return Outcome(results, [study.title, *conclusion(findings), *_solves_in_words(provider)])


def _sweep(variants: Sequence[Variant], provider: SurrogateProvider, out: Path | None) -> Outcome:
    cases: dict[int, Case] = {}
    entries: list[dict[str, Any]] = [{"parameters": variant.parameters} for variant in variants]
    for index, variant in enumerate(variants):
        try:
            if variant.study is None:
                raise InputError(variant.error)
            cases[index] = _case(variant.study, provider)
        except (InputError, ComputationError) as failure:
            entries[index]["error"] = str(failure)
    for index, found in zip(cases, provider.workers.assess(list(cases.values())), strict=True):
        entries[index] |= found
    study = next(variant.study for variant in variants if variant.study)
    warnings = list(dict.fromkeys(warning for entry in entries for warning in entry.get("warnings", ())))
    results = _heading(study, provider) | {"cases": entries, "warnings": warnings}
    if out is not None:
        inputs = {file for variant in variants if variant.study for file in variant.study.files}
        write = partial(write_sweep, study.title, entries, inputs=study.tables, origin=reporting.origin(study))
        write_results(results, out, write, inputs)
    return Outcome(results, [study.title, " ".join(sweep_conclusion(entries)), *_solves_in_words(provider)])


def _solves_in_words(provider: SurrogateProvider) -> list[str]:
    if provider.solves:
        return [f"{provider.solves} finite-element models were solved, and cached in {provider.cache.folder}."]
    served = any(isinstance(outcome, Path) for outcome in provider.outcomes.values())
    return ["K came from the cache, with no finite-element solve."] if served else []
