"""The report of a sweep: its cases ranked by urgency or by life."""

import math

from crackfe.report.chapters.readings import readings_chapter
from crackfe.report.document import Bullets, Cell, Chapter, Date, Document, Fact, Table
from crackfe.report.inputs import as_written, flatten
from crackfe.report.opening.conclusion import ending
from crackfe.report.opening.findings import action_in_words
from crackfe.report.opening.k_error import errors_of_k
from crackfe.report.sweeps.comparison import comparison
from crackfe.report.sweeps.deck_sites import deck_picture
from crackfe.report.sweeps.labels import remarks_of
from crackfe.report.sweeps.measures import measures_chapter
from crackfe.report.sweeps.ranking import RANKING_CAVEAT, NamedCase, Ranking
from crackfe.result import Result
from crackfe.wording import count, rounded


def sweep_document(result: Result) -> Document:
    ranking = Ranking.of(result.cases)
    done, swept = ranking.done, tuple(key for case in result.cases for key in case.parameters)
    facts = [Fact("Cases", f"{len(done)} of {len(result.cases)}", "assessed")]
    by_life = sorted(done, key=ranking.life)
    for word, case in [("Shortest", by_life[0]), ("Longest", by_life[-1])] if done else []:
        facts.append(Fact(f"{word} life, {ranking.unit}", count(ranking.life(case)), case.label))
    notes = [*(f"{case.name} failed: {case.result.error}" for case in ranking.failed), *_remarks(ranking, "warnings")]
    shared = [(key, text) for key, text in flatten(result.inputs) if not _swept(key, swept)]
    read = readings_chapter(list(dict.fromkeys(each for case in done for each in case.result.readings or ())))
    chapters = [
        measures := measures_chapter(ranking),
        Chapter("Cases", [_table(ranking), *deck_picture(ranking)]),
        Chapter("Comparison", comparison(ranking)),
        read,
        Chapter("Assumptions", [Bullets("", _remarks(ranking, "assumptions"))] if done else []),
        Chapter("Inputs that all cases share", [Table("", ("Key", "Value"), shared, name="inputs")]),
    ]
    conclusion, warnings = (
        [*measures.summary, _conclusion(ranking), *_errors_of_k(ranking), *read.summary[:5]],
        list(dict.fromkeys(notes)),
    )
    return Document(result.title, conclusion, chapters, "Parametric study", facts, warnings, result.origin)


def _conclusion(ranking: Ranking) -> str:
    done, unit, total = sorted(ranking.done, key=ranking.life), ranking.unit, len(ranking.done) + len(ranking.failed)
    finite = [life for life in map(ranking.life, done) if math.isfinite(life)]
    sentences, kind = [], "remaining" if any(case.result.remaining for case in done) else "nominal"
    if ranking.done and (first := ranking.done[0]).result.verdict.due is not None:
        action = action_in_words(first.result.verdict)
        sentences.append(f"The most urgent is {first.name}: {action[0].lower()}{action[1:]}.")
    if finite:
        sentences.append(f"The shortest {kind} life, {count(finite[0])} {unit}, is that with {done[0].name}.")
    if len(finite) > 1 and finite[0] > 0:
        longest = f"The longest{' finite one' if len(finite) < len(done) else ''}, {count(finite[-1])} {unit}"
        ratio = rounded(finite[-1] / finite[0], 3)
        sentences.append(f"{longest} with {done[len(finite) - 1].name}, is {ratio} times as long.")
    if len(finite) < len(done):
        sentences.append(f"The crack arrests in {len(done) - len(finite)} of the {total} cases.")
    if ranking.failed:
        sentences.append(f"{len(ranking.failed)} of the {total} cases failed, and are not in the ranking.")
    return " ".join(sentences)


def _errors_of_k(ranking: Ranking) -> list[str]:
    """Describe the errors of K for the case whose life they shorten most."""

    def left(case: NamedCase) -> float:
        raised, life = (case.result.remaining or case.result).raised_k, ranking.life(case)
        after = raised.life.counted_in(ranking.unit) if raised else math.inf
        return after / life if math.isfinite(after) and life > 0 else math.inf

    worst = min(ranking.done, key=left, default=None)
    texts = errors_of_k(worst.result) if worst else []
    return [f"{text} That is with {worst.label}, where it matters most." for text in texts if worst]


def _swept(key: str, swept: tuple[str, ...]) -> bool:
    return any(key == each or key.startswith((f"{each}.", f"{each}[")) for each in swept)


def _remarks(ranking: Ranking, kind: str) -> list[str]:
    return remarks_of([(case.label if ranking.named else case.name, case.result) for case in ranking.done], kind)


def _table(ranking: Ranking) -> Table:
    cases, unit = [*ranking.done, *ranking.failed], ranking.unit
    keys = list(dict.fromkeys(key for case in cases for key in case.result.parameters))
    if all(case.label == case.result.parameters.get("title") for case in cases):
        keys.remove("title")
    records: list[dict[str, Cell]] = []
    for rank, case in enumerate(cases, 1):
        result = case.result
        record: dict[str, Cell] = {"Rank": None if result.error else rank}
        if ranking.named:
            record["Case"] = case.label
        for key in (key for key in keys if not (ranking.named and key.startswith("service."))):
            value = result.parameters.get(key, "")
            record[key] = value if type(value) in (int, float) else as_written(value)
        if not result.error:
            prediction = result.remaining or result
            record |= {f"Life, {unit}": ranking.life(case), "End": ending(prediction.life.end)}
            record["Last a, mm"] = prediction.life.a_mm
            if result.remaining:
                record["From a, mm"] = result.remaining.from_a_mm
            record |= dict(zip(("Lower bound", "Upper bound"), ranking.bounds(case) or (), strict=False))
            if (analysis := prediction.analysis_in(unit)) and (samples := analysis.samples.get("monte_carlo")):
                record["Monte Carlo"] = samples.quantile(1 - analysis.reliability)
            record["Initial range of K, MPa√mm"] = float(result.curve.delta_k_mpa_sqrt_mm[0])
            if result.traffic:
                record["Wheel line, mm"] = result.traffic.offset_across_mm
            if (worst := result.worst_position) and not result.remaining:
                record[f"Life in the worst position, {unit}"] = worst.life.counted_in(unit)
            if result.hot_spot:
                record["Hot-spot range, MPa"] = result.hot_spot.range_mpa
            if result.sn:
                record[f"S-N life, {unit}"] = result.sn.counted_in(unit)
            if result.sn and result.sn.passes is not None:
                record |= {
                    "Damage at the end": result.sn.damage_at_end,
                    "Code check": "passes" if result.sn.passes else "fails",
                }
            record["Verdict"] = result.verdict.action
            if (due := result.verdict.due) is not None:
                record["By cycles" if result.verdict.by_year is None else "By year"] = (
                    Date(due) if result.service else due
                )
        else:
            record["End"] = "failed"
        records.append(record)
    header = list(dict.fromkeys(column for record in records for column in record))
    caption = "The life is the nominal one." + " For a crack that was found, it is what remains." * (
        "From a, mm" in header
    )
    if "crack.location" in keys:
        caption += f" {RANKING_CAVEAT}"
    if {"Lower bound", "Monte Carlo"} & set(header):
        caption += " Bounds and Monte Carlo give the life at the study's reliability."
    return Table("", header, [[record.get(column) for column in header] for record in records], caption, "cases")
