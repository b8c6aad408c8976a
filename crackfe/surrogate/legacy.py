"""All that crackfe knows of the surrogate files of earlier releases: their layouts, their names and their faults.

Format 1 holds one path of K_I, or a grid over a/c, from the first solver. Format 2 added crack sites, from the second
and the third solver. `upgraded` turns either into today's layout as it is read, so no other module tells them apart.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Step
from crackfe.surrogate.codec import Arrays
from crackfe.surrogate.model import Checkpoint, Surrogate

Inputs = Mapping[str, Any]
"""Everything that changes a surrogate, as plain values whose hash names its file."""

FILES_READ = "files_read"
"""The entry of a key that stands for every byte read to build the model. Formats 1 and 2 have none."""

_NOTCHES = "root", "throat", "weld_end"
_LEADER = "advance_share", "k_before", "k_after", "residual_before", "residual_after"
_MERGE = 1e9  # stood in place of the advance, to mark a step in which cracks merged
_OVERTAKES = 1.1  # times the first crack's K, from which another crack was stored as the leader
_SIZES = "a_mm", "c_mm", "final_a_mm", "final_c_mm"


def upgraded(stored: Arrays) -> Arrays:
    """Return the arrays of a surrogate or a checkpoint of format 1 or 2, in the layout of today."""
    arrays = dict(stored)
    flaws = _flaws(json.loads(stored["/origin/inputs"].item())) if "/origin/inputs" in stored else []
    for name in stored:
        if found := re.fullmatch(r"(.*)/influence/deepest", name):
            _upgrade_influence(arrays, found[1])
        elif found := re.fullmatch(r"(.*)/lead", name):
            _upgrade_leader(arrays, found[1])
        elif found := re.fullmatch(r"(.*/room)/one_sided", name):
            arrays.setdefault(f"{found[1]}/notched", stored[name])
        elif (found := re.fullmatch(r"(.*/cracks/(\d+))/stage", name)) and flaws:
            arrays[f"{found[1]}/at_notch"] = np.array(flaws[int(found[2])].get("location") in _NOTCHES)
    return arrays


def _upgrade_influence(arrays: Arrays, step: str) -> None:
    """A step held the surfaces of K_I of its first crack alone."""
    old = {name: arrays.pop(f"{step}/influence/{name}") for name in ("across", "along", "deepest", "surface")}
    arrays |= {f"{step}/surfaces/{name}": old[name] for name in ("across", "along")}
    arrays[f"{step}/surfaces/values"] = np.stack([old["deepest"], old["surface"]])
    arrays[f"{step}/cracks/0/roadway"] = np.eye(2)[:, None]


def _upgrade_leader(arrays: Arrays, step: str) -> None:
    """Five numbers stood for a point of the first crack, for another crack, or for a merge. Only the first is used."""
    lead, (group, _, number) = arrays.pop(f"{step}/lead"), step.rpartition("/")
    before = f"{group}/{int(number) - 1}/cracks"
    k = [abs(arrays[name]) for place in range(8) if (name := f"{before}/{place}/driving_deepest") in arrays]
    if lead[0] < _MERGE and max(k) <= _OVERTAKES * k[0]:
        arrays |= {f"{step}/leader/{name}": np.array(value) for name, value in zip(_LEADER, lead, strict=True)}


def earlier_inputs(inputs: Inputs, path_inputs: Inputs, a_over_c: tuple[float, float] | None) -> list[Inputs]:
    """Return the inputs under which earlier solvers kept a study's surrogate, the latest first.

    `inputs` are today's, and `path_inputs` those that the study would have if its crack were grown under its load.
    """
    ran_ahead = "growth" in inputs and _names_a_notch(inputs) and not _has_free_front(inputs)
    second = {**inputs, "solver_version": 2} | ({"ends_run_ahead": True} if ran_ahead else {})
    first = {**path_inputs, "solver_version": 1}
    if a_over_c:
        crack = {key: value for key, value in first["crack"].items() if key not in _SIZES}
        first = {key: value for key, value in first.items() if key != "growth"}
        first |= {"crack": crack, "a_over_c": list(a_over_c)}
    earlier = [inputs] * (FILES_READ in inputs) + [second, first]
    return [{key: value for key, value in each.items() if key != FILES_READ} for each in earlier]


def lists_no_files(surrogate: Surrogate) -> bool:
    """Whether its key would miss a change to a file that the model's own files refer to."""
    return FILES_READ not in json.loads(surrogate.origin.inputs)


def lacks_a_crack(steps: Sequence[Step]) -> bool:
    """Whether these were solved for traffic on several cracks, and kept the influence surfaces of the first alone."""
    return any(len({crack.roadway is None for crack in step.cracks}) > 1 for step in steps)


def is_low_at_notch(solved: Surrogate | Checkpoint) -> bool:
    """Whether a front ends in a sharp notch, and was solved on a mesh that did not resolve the rise of K there."""
    if isinstance(solved, Surrogate) and solved.parts:
        return any(map(is_low_at_notch, solved.parts))
    steps = solved.steps if isinstance(solved, Surrogate) else (*solved.grown, *solved.placed.values())
    return any(
        (solved.shapes.limits if solved.shapes else crack).at_notch and crack.c > 0 and not crack.resolves_notch
        for step in steps
        for crack in step.cracks
    )


def faults(surrogate: Surrogate, profile: FloatArray | None, depth: float) -> Iterator[str]:
    """Say where a file may mislead a study with this residual stress profile and final depth. It still serves."""
    inputs = json.loads(surrogate.origin.inputs)
    sites = [site.shapes for site in surrogate.sites if site.shapes]
    has_ends = any(site.c.any() for site in sites) if sites else surrogate.steps[0].cracks[0].c > 0
    if inputs["solver_version"] < 3 and has_ends:
        if _names_a_notch(inputs) and not sites and "ends_run_ahead" not in inputs:
            yield (
                "This life may be too long, by half or more. The crack starts from a sharp notch, along which a real "
                "front runs ahead, and in this file it is held back."
            )
        elif inputs.get("files"):
            yield (
                "This file does not say whether the crack starts from a sharp notch, along which a front runs ahead. "
                "At a slit or a square corner the life may be too long by half, and at a hole it may be too short."
            )
    if is_low_at_notch(surrogate):
        yield (
            "This life may be too long, by up to 15%. The crack starts from a sharp notch, and in this file K is up to "
            "8% low where its front ends there."
        )
    if _is_low_under_surfacing(surrogate, inputs):
        yield (
            "This life may be too long, by up to 20%. In this file the ribs are meshed too coarsely for a stiff "
            "overlay, under which K at their weld is up to 7% low."
        )
    one_flat_crack = "growth" in inputs and len(_flaws(inputs)) == 1 and not _has_free_front(inputs)
    if inputs["solver_version"] == 1 and one_flat_crack and has_ends:
        yield (
            "K is from a file of the first format: one curve, of one history of shape, in mode I alone. Near a "
            "threshold, under traffic or for a crack found in service, its life can be far too long. A crack should "
            "grow in depth and length."
        )
    if profile is not None and not all(site.thin_layers for site in sites) and _has_thin_layer(profile, depth):
        yield (
            "The residual stress has a thin layer at the surface, which this surrogate does not resolve: K_r of a "
            "deep crack may be off by a tenth of its peak, to either side."
        )


def _is_low_under_surfacing(surrogate: Surrogate, inputs: Inputs) -> bool:
    """Whether a weld under bonded surfacing was solved before the solid model resolved its corners and its ribs."""
    deck = inputs.get("geometry", {})
    is_bonded = deck.get("kind") == "rib_to_deck" and "surfacing_modulus_mpa" in deck
    if not is_bonded or inputs["crack"].get("location") == "splice":
        return False
    steps = [step for each in (surrogate, *surrogate.parts) for step in each.steps]
    return any(not crack.resolves_notch for step in steps for crack in step.cracks) and not is_low_at_notch(surrogate)


def _flaws(inputs: Inputs) -> list[Inputs]:
    return [inputs["crack"], *inputs["crack"].get("others", ())]


def _names_a_notch(inputs: Inputs) -> bool:
    return any(flaw.get("location") in _NOTCHES for flaw in _flaws(inputs))


def _has_free_front(inputs: Inputs) -> bool:
    return bool(inputs["growth"]["front"] == "free_form" or inputs["growth"]["turning"] != "none")


def _has_thin_layer(profile: FloatArray, depth: float) -> bool:
    """Whether the stress is far from straight over the first fifth of the depth."""
    stress = np.interp(np.linspace(0, depth / 5, 41), *profile.T)
    return bool(np.abs(stress - np.linspace(stress[0], stress[-1], 41)).max() > 0.1 * np.abs(profile[:, 1]).max())
