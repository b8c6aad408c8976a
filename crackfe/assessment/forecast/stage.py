"""The forecast, from the lives of a structure's details to its counts of cracks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.forecast.calibration import Belief, DetailSites
from crackfe.assessment.forecast.sites import Campaign, ErrorDistribution, SiteModel
from crackfe.assessment.life_model import LifeModel
from crackfe.result.bridge import Counts, DetailForecast, Forecast

SAMPLES_IN_ALL, LEAST_SAMPLES = 4096, 256
LIGHTEST = -0.7  # in the logarithm of the stress. A site further from the wheels is taken to be loaded that much
UNLIKELY = 0.025  # the chance, before the calibration, of an error as far out as the calibrated one
ROUGH_K = 0.05

NOTES = (
    "The forecast counts the sites whose crack has reached the end of its life, as if none were repaired on its own. "
    "It is never below the number of the register's cracks whose nominal life has ended by then.",
    "All sites share the errors of the load, and the sites of one detail share the errors of its model. The flaw, the "
    "growth law and the toughness differ from site to site. Inspections calibrate the shared errors, so a wrong flaw "
    "or law shows as an error of the stress.",
)


@dataclass(frozen=True)
class Group:
    """Sites with one life model. Each has the logarithm of its stress over the model's, and how many have that."""

    model: LifeModel
    counts: Mapping[float, int]


@dataclass(frozen=True)
class Population:
    """All the sites of one detail, and how many cracks each campaign found in them for the first time."""

    groups: Sequence[Group]
    campaigns: Sequence[Campaign]
    found: Sequence[int]
    ended: Sequence[float] = ()  # the dates at which the lives of the known cracks end

    @property
    def count(self) -> int:
        return sum(count for group in self.groups for count in group.counts.values())


def forecast(populations: Mapping[str, Population], years: FloatArray, done: Callable[[int], None]) -> Forecast:
    """Return the counts at these dates. `done` is told how many details are finished."""
    groups = sum(len(each.groups) for each in populations.values())
    samples = max(SAMPLES_IN_ALL >> (groups - 1).bit_length(), LEAST_SAMPLES)
    details, unchanged, warnings = [], [], []
    for name, population in populations.items():
        sites = [SiteModel(group.model.until_critical(), samples) for group in population.groups]
        load_error, own_error = sites[0].errors
        times, logs = years - sites[0].model.given.opened, (load_error + own_error).logs
        chances = _mixed(population, sites, logs, times)
        details.append(DetailSites(population.count, own_error, chances, np.array(population.found, int)))
        standing = [replace(each, model=each.model.as_it_stands()) for each in sites]
        if standing[0].model is not sites[0].model:
            unchanged.append(_mixed(population, standing, logs, times))
        warnings += _of_the_model(name, sites[0])
        done(len(details))
    before, after = (Belief(load_error, details, informed) for informed in (False, True))
    drawn, listed = after.draws(), {}
    for number, (name, detail) in enumerate(zip(populations, details, strict=True)):
        factor, chance = _calibrated_error(before, after, number, load_error + detail.error)
        expected = detail.count * float(before.of_sum(number) @ detail.chances[:, :-1, -1].sum(axis=1))
        known = (np.array(populations[name].ended)[:, None] <= years).sum(axis=0)
        drawn[number] = np.maximum(drawn[number], known)
        listed[name] = DetailForecast(
            **vars(_counts(np.maximum(after.mean(number), known), drawn[number])),
            sites=detail.count,
            found=int(detail.found.sum()),
            expected_found=expected,
            stress_factor=factor,
            far_apart=not UNLIKELY < chance < 1 - UNLIKELY,
        )
        if listed[name].far_apart:
            warnings.append(
                f"{name}: the model and the inspections are far apart. Of its cracks, {expected:,.0f} should have been "
                f"found and {detail.found.sum()} were. To agree, the model's stress must be multiplied by "
                f"{factor:.2f}. Check the load, the flaw, the number of sites and how many of them were inspected, "
                "before relying on the forecast."
            )
    mean = np.sum([each.mean for each in listed.values()], axis=0)
    prevented = np.sum(
        [after.mean(number, chances) - after.mean(number) for number, chances in enumerate(unchanged)], axis=0
    )
    return Forecast(
        **vars(_counts(mean, drawn.sum(axis=0))),
        years=years,
        sites=sum(each.count for each in details),
        uncalibrated=_counts(np.sum([before.mean(n) for n in range(len(details))], axis=0), before.draws().sum(axis=0)),
        prevented=prevented if unchanged else None,
        details=listed,
        notes=NOTES,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _mixed(population: Population, sites: Sequence[SiteModel], logs: FloatArray, times: FloatArray) -> FloatArray:
    """Return the chances of a site that is picked at random from all of one detail."""
    parts = []
    for group, site in zip(population.groups, sites, strict=True):
        shifts, counts = np.array(list(group.counts.items())).T
        chances = site.chances(np.add.outer(shifts.clip(LIGHTEST), logs).ravel(), population.campaigns, times)
        parts.append(
            np.tensordot(counts / population.count, chances.reshape(len(shifts), len(logs), *chances.shape[1:]), 1)
        )
    return np.asarray(np.sum(parts, axis=0)).clip(1e-300)


def _counts(mean: FloatArray, draws: FloatArray) -> Counts:
    low, high = np.quantile(draws, [0.05, 0.95], axis=0, method="inverted_cdf")
    return Counts(mean=mean, low=low, high=high)


def _calibrated_error(before: Belief, after: Belief, number: int, whole: ErrorDistribution) -> tuple[float, float]:
    """Return the median factor on one detail's stress, and the chance that was first given to a smaller one."""
    median, prior = int(np.searchsorted(np.cumsum(after.of_sum(number)), 0.5)), before.of_sum(number)
    return float(np.exp(whole.logs[median])), float(prior[:median].sum() + prior[median] / 2)


def _of_the_model(name: str, site: SiteModel) -> list[str]:
    found = []
    if not site.own.scored:
        found.append(
            "Nothing differs from site to site, so the forecast has all sites under one load fail together. Give the "
            "law's constants or the initial crack a distribution."
        )
    if all(len(each.chances) == 1 for each in site.errors):
        found.append(
            "The study has no error that the sites share, so the inspections calibrate nothing and the band is too "
            'narrow. Add reliability.stress_factor, or reliability.model = "jcss".'
        )
    if (error := site.error_of_k()) > ROUGH_K:
        found.append(f"{name}: the forecast's cracks leave the solved sizes, where K may be {error:.0%} out.")
    return found
