"""Lives by Miner's rule: over load blocks, and on the hot-spot S-N curve."""

from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.life import miner
from crackfe.assessment.life_model import LifeModel, Values
from crackfe.assessment.outlook import Outlook, finite
from crackfe.assessment.inputs.service import HotSpotSN
from crackfe.loads.traffic import Traffic
from crackfe.loads.patterns import Blocks
from crackfe.uncertainty.bounds import propagate
from crackfe.uncertainty.quantity import nominal


def miner_entry(outlook: Outlook, load: Blocks) -> dict[str, Any]:
    """Each block's crack-growth life, the damage of the counted cycles, and the life or what remains of it."""
    model, counts = outlook.model, load.counts

    def block_lives(values: Values) -> FloatArray:
        return np.array([block.repeats for block in model.block_lives(values)])

    def answer(values: Values) -> FloatArray:
        if model.duty.sequence:
            return (miner.life_in_sequence(counts, block_lives(values)) - float(counts.sum())).clip(0.0)
        return miner.life_repeating(counts, block_lives(values))

    lives, name = block_lives(None), "remaining" if model.duty.sequence else "life"
    entry: dict[str, Any] = {
        "block_cycles": [block.cycles for block in load.blocks],
        "block_lives_cycles": [finite(each) for each in lives[:, 0]],
        "damage": finite(miner.damage(counts, lives[: len(counts)])[0]),
        f"{name}_cycles": finite(answer(None)[0]),
    }
    if outlook.cycles is not None and outlook.cycles.bounds is not None:
        settings = model.question.settings
        bounds = propagate(lambda **values: answer(values), model.inputs(), seed=settings.seed, slices=settings.slices)
        entry["evidence"] = {
            f"{name}_cycles": [finite(end) for end in bounds.quantile(1 - settings.reliability)],
            "range_cycles": [finite(end) for end in bounds.range],
        }
    return entry


def sn_entry(model: LifeModel, table: HotSpotSN) -> dict[str, Any]:
    """Under the nominal load."""
    duty, category = model.duty, table.detail_category / table.partial_factor
    if duty.stress is None:
        raise InputError(
            "[sn] needs a repeating load and its hot-spot stress, which a plate or a finite-element model gives. "
            "This study has none: remove [sn]."
        )
    stress = duty.stress.scaled(nominal(duty.factor))
    traffic = isinstance(model.question.load, Traffic)
    damage = miner.damage_en1993(stress, category, complete=not traffic)
    repeats = 1 / damage if damage else np.inf
    entry = {
        "detail_category": table.detail_category,
        "partial_factor": table.partial_factor,
        "largest_range_mpa": float(stress.ranges.max()),
        "fatigue_limit_mpa": miner.fatigue_limit_en1993(category),
        "cycles": finite(repeats * duty.cycles_per_repeat),
    }
    if traffic:
        entry["vehicles"] = finite(repeats)
    if model.question.volume:
        entry["years"] = finite(model.to_years(repeats * duty.cycles_per_repeat))
    return entry
