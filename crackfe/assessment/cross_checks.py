"""Lives by Miner's rule: over load blocks, and on the hot-spot S-N curve."""

from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.estimate import LifeEstimate, finite
from crackfe.assessment.inputs.service import HotSpotSN
from crackfe.assessment.life_model import LifeModel, Values
from crackfe.errors import InputError
from crackfe.life import miner
from crackfe.loads.blocks import Blocks
from crackfe.loads.traffic import Traffic
from crackfe.uncertainty.bounds import propagate
from crackfe.uncertainty.quantity import nominal


def miner_entry(estimate: LifeEstimate, load: Blocks) -> dict[str, Any]:
    """Each block's crack-growth life, the damage of the counted cycles, and the life or what remains of it."""
    model, counts = estimate.model, load.counts

    def block_lives(values: Values) -> FloatArray:
        return np.array([block.repeats for block in model.block_lives(values)])

    def answer(values: Values) -> FloatArray:
        if model.service.sequence:
            return (miner.life_in_sequence(counts, block_lives(values)) - float(counts.sum())).clip(0.0)
        return miner.life_repeating(counts, block_lives(values))

    lives, name = block_lives(None), "remaining" if model.service.sequence else "life"
    entry: dict[str, Any] = {
        "block_cycles": [block.cycles for block in load.blocks],
        "block_lives_cycles": [finite(each) for each in lives[:, 0]],
        "damage": finite(miner.damage(counts, lives[: len(counts)])[0]),
        f"{name}_cycles": finite(answer(None)[0]),
    }
    if estimate.cycles is not None and estimate.cycles.bounds is not None:
        settings = model.given.settings
        bounds = propagate(lambda **values: answer(values), model.inputs(), seed=settings.seed, slices=settings.slices)
        entry["evidence"] = {
            f"{name}_cycles": [finite(end) for end in bounds.quantile(1 - settings.reliability)],
            "range_cycles": [finite(end) for end in bounds.range],
        }
    return entry


def sn_entry(model: LifeModel, table: HotSpotSN) -> dict[str, Any]:
    """Under the nominal load."""
    service, category = model.service, table.detail_category / table.partial_factor
    if service.stress is None:
        raise InputError(
            "[sn] needs a repeating load and its hot-spot stress, which a plate or a finite-element model gives. "
            "This study has none: remove [sn]."
        )
    stress = service.stress.scaled(nominal(service.factor))
    traffic = isinstance(model.given.load, Traffic)
    damage = miner.damage_en1993(stress, category, complete=not traffic)
    repeats = 1 / damage if damage else np.inf
    entry = {
        "detail_category": table.detail_category,
        "partial_factor": table.partial_factor,
        "largest_range_mpa": float(stress.ranges.max()),
        "fatigue_limit_mpa": miner.fatigue_limit_en1993(category),
        "cycles": finite(repeats * service.cycles_per_repeat),
    }
    if traffic:
        entry["vehicles"] = finite(repeats)
    if model.given.volume:
        entry["years"] = finite(model.to_years(repeats * service.cycles_per_repeat))
    return entry
