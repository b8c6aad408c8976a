"""What `crackfe check` finds, without a solve."""

from pathlib import Path

from crackfe.errors import ComputationError, InputError
from crackfe.study.bridge.stage import Bridge, bridge_of, read_cases
from crackfe.study.commands.drawing import draw_study
from crackfe.study.covering import requests_of
from crackfe.study.file.description import describe
from crackfe.study.file.schema import Study
from crackfe.study.intensity.request import merge
from crackfe.study.life_inputs import check_runnable, crack_model
from crackfe.study.progress import Progress
from crackfe.study.readings import readings_of
from crackfe.study.solving.finite_elements import require_extra
from crackfe.surrogate.cache import Cache
from crackfe.uncertainty.quantity import notes


def check_study(path: Path, cache: Path | None, progress: Progress, out: Path | None = None) -> list[str]:
    """The study in lines of text. Any case that is wrong raises `InputError`."""
    variants = read_cases(path, _check)
    if wrong := [variant for variant in variants if variant.study is None]:
        raise InputError(f"{path}: {wrong[0].problem} ({len(wrong)} of {len(variants)} cases are wrong.)")
    studies = [variant.study for variant in variants if variant.study]
    study = studies[0]
    lines = [study.title]
    if keys := variants[0].parameters:
        lines.append(f"A sweep of {len(variants)} cases over {', '.join(keys)}. The first:")
    if study.bridge:
        sites = [each for whole in studies for each in bridge_of(whole).studies]
        source = _source(sites, Cache.at(cache), progress)
        return [*lines, *_bridge_in_words(bridge_of(study)), source, "The study is valid."]
    lines += describe(study) + draw_study(study, out)
    for reading in readings_of(study):
        lines += [reading.describe(), *(f"Warning: {warning}" for warning in reading.warnings)]
    if lacking := _lacking(study):
        return [*lines, f"The study is valid, but has no {lacking}, which `crackfe run` needs."]
    if study.law is None:
        return [*lines, _source(studies, Cache.at(cache), progress), "The study is valid, as a code check alone."]
    lines.append(f"Growth law: {study.law.describe()}")
    if study.geometry is not None or study.sif.source != "surrogate":
        lines.append(study.closure.describe(study.geometry is not None and study.geometry.welded, study.law))
    lines += [note for key, value in (study.law.quantities() | study.uncertain).items() for note in notes(value, key)]
    return [*lines, _source(studies, Cache.at(cache), progress), "The study is valid."]


def _bridge_in_words(bridge: Bridge) -> list[str]:
    study, reading = bridge.layout.study, bridge.reading
    lines = list(describe(study))
    if reading:
        lines += [reading.describe(), *(f"Warning: {warning}" for warning in reading.warnings)]
        lines.append(
            f"{sum(bool(each.study) for each in bridge.variants)} of {len(bridge.cracks)} cracks can be assessed."
        )
    return lines + [f"Warning: {each.parameters['id']}: {each.error}" for each in bridge.variants if each.error]


def _lacking(study: Study) -> str:
    """What a study for `crackfe sif` or `crackfe fit growth` may leave out."""
    lacks = {
        "[law]": study.law is None and not study.checks_code_alone,
        "constants in [law]": study.law is not None and not (study.law.quantities() or study.law.rate_points),
        "crack.final_a_mm": study.crack.final_a_mm is None,
    }
    return " and no ".join(name for name, lacked in lacks.items() if lacked)


def _check(study: Study) -> None:
    if not _lacking(study):
        check_runnable(study)
    elif study.sif.source != "fe":
        crack_model(study)


def _source(studies: list[Study], cache: Cache, progress: Progress) -> str:
    requests = merge(request for study in studies if not _lacking(study) for request in requests_of(study))
    if not requests:
        return f"K from {crack_model(studies[0]).provenance.name}."
    found = [cache.find(request.names, request.served_by, progress.notice) for request in requests.values()]
    if len(found) > 1:
        text = f"K from finite elements: {len(found)} surrogates, of which {sum(map(bool, found))} are cached."
    else:
        by_section = " by the section method" * all(request.method == "section" for request in requests.values())
        text = "K from finite elements, " + (
            f"cached in {found[0][1]}" if found[0] else f"yet to be solved{by_section}."
        )
    slow = (request.why_solid for request, file in zip(requests.values(), found, strict=True) if not file)
    text = "\n".join([text, *dict.fromkeys(filter(None, slow))])
    try:
        for request, file in zip(requests.values(), found, strict=True):
            if not file:
                require_extra(request.extra)
    except ComputationError as failure:
        return f"{text}\n{failure}"
    return text
