"""What is lost because the modelled deck is smaller than the real one."""

from dataclasses import replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.life.traffic.lane import Bands, Lane
from crackfe.life.traffic.vehicles import WHEELS

NOTABLE = 0.05
"""The share of the lane's effect above which what lies off the deck draws a warning."""

NONE = 1e-9


def off_deck(lane: Lane, second_lane: Bands) -> tuple[list[str], list[str]]:
    """Notes and warnings, for a road of one surface. A load on an edge shows the most that one beyond is likely to do.

    `second_lane` holds those of the lane's bands that belong to a second lane.
    """
    (low, high), surface, beyond = lane.road.edges, lane.road.surfaces[0], _beside(lane)
    if beyond.sum() > 1 - NONE:
        raise InputError(
            f"load.offset_across_mm is {lane.offset:g}, which puts every wheel beside the modelled deck. "
            f"Keep it between {low:g} and {high:g}, or model more ribs."
        )
    notes, warnings = [], []
    if second_lane and _beside(replace(lane, bands=second_lane)).sum() > 1 - NONE:
        warnings.append(
            f"Every wheel of load.second_lane runs beside the modelled deck ({low:g} to {high:g} mm across), so that "
            "lane adds nothing. Raise geometry.ribs."
        )
    # A wheel carries half of its axle.
    in_lane = max(2 * np.ptp(lane.axles, axis=-1).max(), np.finfo(float).tiny)
    if beyond.sum() > NONE:
        edge = np.ptp(np.pad(surface[[0, -1]], ((0, 0), (0, 1))), axis=1)[beyond > NONE].max() / in_lane
        text = (
            f"{beyond.sum():.0%} of the axle load falls beside the modelled deck ({low:g} to {high:g} mm across) and "
            f"adds nothing to K. The same load on that edge gives {edge:.1%} of the range that it gives in the lane"
        )
        if edge > NOTABLE:
            warnings.append(f"{text}, so the wheels beyond may matter. Model more ribs.")
        else:
            notes.append(f"{text}.")
    if (ends := np.abs(surface[:, [0, -1]]).max() / in_lane) > NOTABLE:
        warnings.append(
            f"A load at the very end of the modelled deck still gives {ends:.0%} of the range of K of a wheel in the "
            "lane, but axles beyond the end add nothing. Model more spans."
        )
    return notes, warnings


def _beside(lane: Lane) -> FloatArray:
    """The shares of the axle load that fall beyond the low and the high edge."""
    fleet, (low, high), (distances, shares) = lane.fleet, lane.road.edges, np.array(lane.bands).T
    lines = lane.offset + np.concatenate([distances, distances - fleet.track])
    carried = np.bincount(fleet.wheels.ravel(), (fleet.loads * fleet.share[:, None]).ravel(), len(WHEELS))
    beyond = np.zeros(2)
    for wheel, load in zip(WHEELS.values(), carried / carried.sum(), strict=True):
        width, centres = wheel.width + 2 * lane.road.spread, lines[:, None] + np.array(wheel.centres)
        outside = np.clip(np.array([low - centres, centres - high]) / width + 0.5, 0, 1).mean(axis=2)
        beyond += load * outside @ np.tile(shares, 2) / (2 * shares.sum())
    return beyond
