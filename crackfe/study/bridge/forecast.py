"""What the forecast needs of a study: the life of each detail, its sites, and the rounds of inspection."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from crackfe.assessment.forecast.sites import Campaign
from crackfe.assessment.forecast.stage import Group, Population, forecast
from crackfe.assessment.reliability.detection import detection_curve
from crackfe.errors import InputError
from crackfe.result.bridge import Forecast, RegisterRow
from crackfe.study.bridge.places import OFFSET, Layout
from crackfe.study.bridge.register import RegisteredCrack
from crackfe.study.bridge.rows import detail_of
from crackfe.study.bridge.table import Detail
from crackfe.study.covering import requests_of
from crackfe.study.file.dotted import value_at
from crackfe.study.file.reading import study_from
from crackfe.study.file.schema import Study
from crackfe.study.life_inputs import check_runnable
from crackfe.study.life_model import life_model_of
from crackfe.study.solving.provider import SurrogateProvider
from crackfe.wording import date

ONE_ROUND = 0.5  # years within which inspections belong to one campaign

SHORTEST_REPORTED_MM = 10.0
"""Unless the register has a shorter crack. A curve of detection alone would find many flaws that never grew."""

BY_JCSS = (
    "The study has no [reliability], so the forecast takes every input that it does not state from the JCSS model, "
    "whose values come from secondary sources."
)
BY_LANES = (
    "Sites are counted on both sides of each rib, once in each span. A site away from the worst lane has that lane's "
    "stress, scaled by its equivalent range of K, and at least half of it."
)


@dataclass(frozen=True)
class _Sites:
    """Sites that share one study. Each offset of the lane is given with its count; None is the study's own."""

    study: Study
    offsets: Counter[float | None]


@dataclass(frozen=True)
class ForecastPlan:
    """Made before any solve, so that whatever is wrong with it is known at once."""

    layout: Layout
    cracks: dict[Detail | None, list[RegisteredCrack]]
    sites: dict[Detail | None, list[_Sites]]
    rounds: list[float]  # the last date of each campaign
    warnings: list[str]

    @classmethod
    def of(cls, layout: Layout, registered: Sequence[RegisteredCrack]) -> "ForecastPlan":
        service = layout.study.service
        assert service
        cracks: dict[Detail | None, list[RegisteredCrack]] = {}
        for crack in registered:
            with suppress(InputError):
                cracks.setdefault(detail_of(crack, layout), []).append(crack)
        cracks = cracks or {detail: [] for detail in layout.own_details}
        sites, warnings = {}, []
        for detail, own in cracks.items():
            try:
                sites[detail] = _sites_of(layout, detail)
            except InputError as error:
                if len(cracks) == 1:
                    raise
                warnings.append(f"The forecast leaves out {detail}: {error}")
            if (count := sum(layout.sites(detail).values())) < len(own):
                raise InputError(
                    f"The register has {len(own)} cracks in {count} sites. Check bridge.sites or length_m."
                )
        if not sites:
            raise InputError(warnings[0])
        made = [each["year"] for crack in registered for each in crack.inspections]
        rounds: list[float] = []
        for year in sorted({*made, *(each.year for each in service.inspections)}, reverse=True):
            if service.opened <= year <= service.today and (not rounds or rounds[-1] - year > ONE_ROUND):
                rounds.append(year)
        return cls(layout, cracks, sites, rounds[::-1], warnings)

    def run(self, provider: SurrogateProvider, rows: Sequence[RegisterRow]) -> Forecast:
        service, bridge = self.layout.study.service, self.layout.bridge
        assert service
        provider.provide(chain.from_iterable(requests_of(each.study) for own in self.sites.values() for each in own))
        populations: dict[str, Population] = {
            detail or "all": Population(
                [_group(each, provider) for each in own], *self._campaigns(detail), _ended(rows, detail)
            )
            for detail, own in self.sites.items()
        }
        years = np.array(bridge.forecast_years or service.usual_years, float)
        found = forecast(
            populations, years, lambda done: provider.workers.progress.update("Forecast", done, len(populations))
        )
        notes = [BY_JCSS] * (self.layout.study.reliability is None) + [BY_LANES] * (bridge.length_m is not None)
        if self.rounds:
            notes.append(
                f"It is calibrated on the inspections of {', '.join(map(date, self.rounds))}. Each is taken to have "
                "looked "
                f"at {bridge.inspected_share:.0%} of the sites, by the least sensitive method that found a crack "
                "there, "
                f"and to have reported cracks from a length of {self._shortest:g} mm. The chances of detection come "
                "from secondary sources."
            )
        return replace(found, notes=(*found.notes, *notes), warnings=(*self.warnings, *found.warnings))

    @property
    def _shortest(self) -> float:
        found = [each for own in self.cracks.values() for crack in own for each in crack.found]
        return float(
            min([SHORTEST_REPORTED_MM, *(each.get("length_mm", 2 * each.get("depth_mm", np.inf)) for each in found)])
        )

    def _campaigns(self, detail: Detail | None) -> tuple[list[Campaign], list[int]]:
        service, bridge, cracks = self.layout.study.service, self.layout.bridge, self.cracks[detail]
        assert service

        def round_of(year: float) -> int:
            return int(np.searchsorted(self.rounds, year))

        campaigns = []
        for number, year in enumerate(self.rounds):
            used = {
                each["method"] for crack in cracks for each in crack.inspections if round_of(each["year"]) == number
            }
            curves = [each.curve for each in service.inspections if each.curve and round_of(each.year) == number]
            curves += [detection_curve(method) for method in sorted(used) or [bridge.method] * (not curves)]
            campaigns.append(Campaign(year - service.opened, tuple(curves), bridge.inspected_share, self._shortest))
        first = Counter(round_of(crack.found[0]["year"]) for crack in cracks if crack.found)
        return campaigns, [first[number] for number in range(len(self.rounds))]


def _ended(rows: Sequence[RegisterRow], detail: Detail | None) -> list[float]:
    return [row.failure_year for row in rows if row.site == detail and row.failure_year and row.measured_year]


def _sites_of(layout: Layout, detail: Detail | None) -> list[_Sites]:
    """One study serves every lane, unless a season or a measure moves the lanes."""
    counts, found = layout.sites(detail), dict[str, _Sites]()
    for place, count in counts.items():
        tables = layout.tables(detail, *place or ())
        offset, service = value_at(tables, OFFSET), tables["service"]
        changes = [each for name in ("seasons", "measures") for each in service.get(name, ())]
        if place and offset not in (None, "worst") and not any(value_at(each, OFFSET) is not None for each in changes):
            tables["load"]["offset_across_mm"] = "worst"
        else:
            offset = None
        service.pop("inspections", None)
        critical = (tables.pop("inspection", None) or {}).get("critical_a_mm")
        tables = {"reliability": {"model": "jcss"}} | tables
        if critical:
            tables["inspection"] = {"critical_a_mm": critical}
        tables["reliability"].pop("inspections", None)
        if (key := repr(tables)) not in found:
            check_runnable(study := study_from(tables, layout.study.path))
            found[key] = _Sites(study, Counter())
        found[key].offsets[offset] += count
    return list(found.values())


def _group(sites: _Sites, provider: SurrogateProvider) -> Group:
    model = life_model_of(sites.study, [provider.file(request) for request in requests_of(sites.study)])[0]
    counts, rolled = Counter[float](), model.service.rolled
    for offset, count in sites.offsets.items():
        counts[0.0 if offset is None or rolled is None else math.log(max(rolled.severity(offset), 1e-9))] += count
    return Group(model, counts)
