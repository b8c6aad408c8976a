"""What is lost because the modelled deck is smaller than the real one."""

import numpy as np

from crackfe.errors import InputError
from crackfe.life.traffic.lane import Wander
from crackfe.life.traffic.rolling import Road
from crackfe.life.traffic.vehicles import WHEELS, Fleet

NOTABLE = 0.05
"""The share of the lane's effect above which what lies off the deck draws a warning."""


def off_deck(road: Road, fleet: Fleet, offset: float, wander: Wander) -> tuple[list[str], list[str]]:
    """Notes and warnings. A load on an edge shows the most that one beyond it is likely to do."""
    (low, high), (distances, shares) = road.edges, np.array(wander).T
    lines = np.concatenate([offset + distances, offset + distances - fleet.track])
    carried = np.bincount(fleet.wheels.ravel(), (fleet.loads * fleet.share[:, None]).ravel(), len(WHEELS))
    beyond = np.zeros(2)
    for wheel, load in zip(WHEELS.values(), carried / carried.sum(), strict=True):
        width, centres = wheel.width + 2 * road.spread, lines[:, None] + np.array(wheel.centres)
        outside = np.clip(np.array([low - centres, centres - high]) / width + 0.5, 0, 1).mean(axis=2)
        beyond += load * outside @ np.tile(shares, 2) / 2
    if beyond.sum() > 1 - 1e-9:
        raise InputError(
            f"load.offset_across_mm is {offset:g}, which puts every wheel beside the modelled deck. "
            f"Keep it between {low:g} and {high:g}, or model more ribs."
        )
    wheel = list(WHEELS.values())[carried.argmax()]
    effects = Road(road.surfaces[:1], road.spread).wheel_lines(wheel, lines)[0]
    lane, notes, warnings = max(np.ptp(effects, axis=1).max(), np.finfo(float).tiny), [], []
    if beyond.sum() > 1e-9:
        edge = np.ptp(np.pad(road.surfaces[0].deepest[[0, -1]], ((0, 0), (0, 1))), axis=1)[beyond > 1e-9].max() / lane
        text = (
            f"{beyond.sum():.0%} of the axle load falls beside the modelled deck ({low:g} to {high:g} mm across) and "
            f"adds nothing to K. The same load on that edge gives {edge:.1%} of the range that it gives in the lane"
        )
        if edge > NOTABLE:
            warnings.append(f"{text}, so the wheels beyond may matter. Model more ribs.")
        else:
            notes.append(f"{text}.")
    ends = np.abs(road.surfaces[0].deepest[:, [0, -1]]).max() / lane
    if ends > NOTABLE:
        warnings.append(
            f"A load at the very end of the modelled deck still gives {ends:.0%} of the range of K of a wheel in the "
            "lane, but axles beyond the end add nothing. Model more spans."
        )
    return notes, warnings
