"""Traffic on influence surfaces, reduced to a service load; and what the report shows of it."""

from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.life_inputs import LifeInputs
from crackfe.assessment.service_load import ServiceLoad
from crackfe.errors import InputError
from crackfe.life.growth import Growth
from crackfe.life.intensity import KCurve, KDescription
from crackfe.life.laws import GrowthLaw
from crackfe.life.traffic.lane import Lane, search_lanes, smooth_curve
from crackfe.life.traffic.off_deck import off_deck
from crackfe.life.traffic.rolling import STEP, Road
from crackfe.life.years import years_to_reach
from crackfe.loads.traffic import Traffic
from crackfe.result.growth import GrowthHistory
from crackfe.result.service import ClassShare, Passage, TrafficDamage
from crackfe.uncertainty.quantity import nominal

COUNTED_VEHICLES = 4000
"""Larger fleets are represented by a weighted sample of this size."""

SHOWN_PASSAGES = 2

SHAPE_NOTE = (
    "The crack's place and shape are those under the standing wheel of the solved models, whatever the traffic and "
    "its lane. The life rests on K_I at the deepest point, from the influence surface of each solved size."
)


@dataclass(frozen=True)
class RolledTraffic:
    service: ServiceLoad
    a: FloatArray
    road: Road
    lane: Lane
    offset: float
    first: int  # the solved size nearest the initial one
    lanes: tuple[FloatArray, FloatArray] | None
    traffic_shares: FloatArray  # of each class, from every vehicle and not only those rolled
    warnings: list[str]

    def damage_shares(self, law: GrowthLaw, history: GrowthHistory) -> FloatArray:
        """Each class's share of the growth rate, averaged over the nominal life. Zeros if the crack never grows."""
        grown = np.isfinite(history.cycles)
        borders = np.concatenate([[0.0], self.service.loading.changes, [np.inf]])
        time = np.diff(np.interp(borders, history.a[grown], history.cycles[grown])) if grown.any() else 0 * self.a
        k, closure, factor = self.service.k, self.service.loading.closure, nominal(self.service.factor)
        assert isinstance(k, KCurve)
        residual = np.zeros_like(self.a) if k.residual_deepest is None else k.residual_deepest(self.a)
        shares = np.zeros(len(self.lane.fleet.class_names))
        for size in np.flatnonzero(time > 0):
            growth = self.lane.growth_by_class(int(size), law, closure, factor, residual[size])
            if 0 < growth.sum() < np.inf:
                shares += time[size] * growth / growth.sum()
        return shares / (shares.sum() or 1.0)

    def damage(self, law: GrowthLaw, history: GrowthHistory) -> TrafficDamage:
        shares = self.damage_shares(law, history)
        fleet, road = self.lane.fleet, Road([self.road.surfaces[self.first]], self.road.spread)
        passages = []
        for group in [group for group in np.argsort(-shares, kind="stable") if group in fleet.classes][:SHOWN_PASSAGES]:
            members = np.flatnonzero(fleet.classes == group)
            heaviest = members[fleet.loads[members].sum(axis=1).argmax(keepdims=True)]
            k = next(road.histories(fleet.rows(heaviest, np.ones(1)), np.array([self.offset])))[0, 0]
            position = road.stations()[0] + STEP * np.arange(len(k))
            passages.append(Passage(fleet.class_names[group], position, k * nominal(self.service.factor)))
        lines = self.offset, self.offset - fleet.track
        classes = tuple(map(ClassShare, fleet.class_names, self.traffic_shares.tolist(), shares.tolist()))
        a, cycles = float(self.a[self.first]), self.service.cycles_per_repeat
        return TrafficDamage(self.offset, cycles, classes, a, road.surfaces[0], lines, tuple(passages), self.lanes)


def roll_traffic(k: KDescription, given: LifeInputs, load: Traffic) -> RolledTraffic:
    if k.influence is None or k.curve is None or len(k.influence.a) < 2:
        raise InputError(
            'load.kind is "traffic", which needs influence surfaces of K at several crack sizes. Only a deck solved '
            'under traffic has them: use sif.source = "fe" with a deck, or blocks or a history as the load.'
        )
    a, standing, closure = k.influence.a, k.curve, given.crack_closure
    road, law = Road(k.influence.surfaces, given.spread), given.law.nominal_law(given.youngs_modulus_mpa)
    everyone, notes = load.fleet()
    fleet = everyone.sample(COUNTED_VEHICLES)
    if len(fleet) < len(everyone):
        notes.append(
            f"The {len(everyone):,} different vehicles are represented by {len(fleet):,} of them: the heaviest, and "
            "others taken evenly by damage and weighted to stand for the rest."
        )
    fleet = replace(fleet, loads=fleet.loads * load.dynamic_factor)
    initial_a, lanes = nominal(given.initial_a), None

    def years(lane: Lane) -> float:
        curve, loading = lane.growth(a, standing, closure)
        growth = Growth(curve, law, loading, nominal(load.load_factor), nominal(given.k_factor))
        vehicles = growth.life(initial_a, None, given.final_a).repeats[0]
        return float(years_to_reach(vehicles, nominal(load.vehicles_per_year), load.annual_growth_percent / 100))

    if load.offset_across_mm == "worst":
        offset, offsets, lives = search_lanes(road, fleet, load.bands, years)
        lanes = offsets, lives
    else:
        offset = load.offset_across_mm
    edge_notes, warnings = off_deck(road, fleet, offset, load.bands)
    lane = Lane.counted(road, fleet, offset, load.bands)
    curve, loading = lane.growth(a, standing, closure)
    curve = replace(curve, surface=smooth_curve(a, _widest_at_surface(road, lane, offset, load)))
    first = int(np.abs(np.log(a / initial_a)).argmin())
    stress = None
    if given.sn is not None and k.hot_spot_influence is not None:
        stress = Lane.counted(Road([k.hot_spot_influence], given.spread), fleet, offset, load.bands).spectrum(0)
    cycles = float(lane.spectrum(first).count.sum())
    service = ServiceLoad(
        k=replace(curve, residual_surface=standing.residual_surface),
        loading=loading,
        factor_key="load.load_factor",
        factor=load.load_factor,
        stress=stress,
        cycles_per_repeat=cycles,
        cycles_per_volume=cycles,
        notes=[_describe(load, offset, fleet.track, cycles), SHAPE_NOTE, *notes, *edge_notes],
    )
    shares = np.bincount(everyone.classes, everyone.share, len(everyone.class_names)).astype(float)
    return RolledTraffic(service, a, road, lane, offset, first, lanes, shares, warnings)


def _widest_at_surface(road: Road, lane: Lane, offset: float, load: Traffic) -> FloatArray:
    """For the check on fracture, in which the surface point is taken to see the deepest point's cycles, scaled."""
    road = Road([replace(each, deepest=each.surface) for each in road.surfaces], road.spread)
    histories = road.histories(lane.fleet.sample(100), offset + np.array(load.bands)[:, 0])
    return np.asarray(np.max([np.ptp(history, axis=2).max(axis=1) for history in histories], axis=0) + 1e-12)


def _describe(load: Traffic, offset: float, track: float, cycles: float) -> str:
    found = ", the worst place" if load.offset_across_mm == "worst" else ""
    wander = f"wandering over {len(load.bands)} bands" if len(load.bands) > 1 else "without wander"
    return (
        f"Traffic: {load.describe_fleet()}, one vehicle at a time, with wheel lines at {offset:g} and "
        f"{offset - track:g} mm{found}, {wander}. The average vehicle causes {cycles:.3g} cycles. The order of the "
        "cycles has no effect."
    )
