"""The whole assessment: study, surrogate, life, report."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from crackfe.errors import ComputationError, InputError
from crackfe.report.assessment import summary, write_assessment
from crackfe.report.sweep import sweep_conclusion, write_sweep
from crackfe.result import FailedCase, Result, SweepResult
from crackfe.study.case import Case, assess_case
from crackfe.study.file.description import origin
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
    results: Result
    summary: list[str]  # paragraphs


def run_study(
    study: AnyPath,
    *,
    out: AnyPath | None = None,
    cache: AnyPath | None = None,
    fresh: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Result:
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


def _case(study: Study, provider: SurrogateProvider, parameters: dict[str, Any]) -> Case:
    return Case(study, provider.file(SurrogateRequest.of(study)) if study.sif.source == "fe" else None, parameters)


def _single(study: Study, provider: SurrogateProvider, out: Path | None) -> Outcome:
    result = replace(assess_case(_case(study, provider, {})), fe_solves=provider.solves)
    if out is not None:
        write_results(result, out, partial(write_assessment, result), study.files)
    return Outcome(result, [study.title, *summary(result), *_solves_in_words(provider)])


def _sweep(variants: Sequence[Variant], provider: SurrogateProvider, out: Path | None) -> Outcome:
    cases: dict[int, Case] = {}
    results: dict[int, Result] = {}
    for index, variant in enumerate(variants):
        try:
            if variant.study is None:
                raise InputError(variant.error)
            cases[index] = _case(variant.study, provider, variant.parameters)
        except (InputError, ComputationError) as failure:
            results[index] = FailedCase(variant.parameters, str(failure))
    results |= zip(cases, provider.workers.assess(list(cases.values())), strict=True)
    study = next(variant.study for variant in variants if variant.study)
    ordered = [results[index] for index in sorted(results)]
    result = SweepResult(study.title, ordered, provider.solves, study.tables, origin(study))
    if out is not None:
        inputs = {file for variant in variants if variant.study for file in variant.study.files}
        write_results(result, out, partial(write_sweep, result), inputs)
    return Outcome(result, [study.title, " ".join(sweep_conclusion(result.cases)), *_solves_in_words(provider)])


def _solves_in_words(provider: SurrogateProvider) -> list[str]:
    if provider.solves:
        return [f"{provider.solves} finite-element models were solved, and cached in {provider.cache.folder}."]
    served = any(isinstance(outcome, Path) for outcome in provider.outcomes.values())
    return ["K came from the cache, with no finite-element solve."] if served else []
