"""Where a surrogate that an earlier release stored may mislead. It still serves."""

import json
from collections.abc import Iterator

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.study.file.schema import Study
from crackfe.study.intensity.key import has_two_freedoms, names_a_notch
from crackfe.surrogate.model import Surrogate


def outdated(study: Study, surrogate: Surrogate) -> list[str]:
    again = "run with --fresh." if study.sif.source == "fe" else "remove [sif]."
    return [f"{fault} Solve it again: {again}" for fault in _faults(study, surrogate)]


def _faults(study: Study, surrogate: Surrogate) -> Iterator[str]:
    inputs = json.loads(surrogate.origin.inputs)
    sites = [site.shapes for site in surrogate.sites if site.shapes]
    has_ends = any(site.c.any() for site in sites) if sites else surrogate.steps[0].cracks[0].c > 0
    if inputs["solver_version"] < 3 and has_ends:
        if names_a_notch(study) and not sites and "ends_run_ahead" not in inputs:
            yield (
                "This life may be too long, by half or more. The crack starts from a sharp notch, along which a real "
                "front runs ahead, and in this file it is held back."
            )
        elif inputs.get("files"):
            yield (
                "This file does not say whether the crack starts from a sharp notch, along which a front runs ahead. "
                "At a slit or a square corner the life may be too long by half, and at a hole it may be too short."
            )
    if inputs["solver_version"] == 1 and "growth" in inputs and has_ends and has_two_freedoms(study):
        yield (
            "K is from a file of the first format: one curve, of one history of shape, in mode I alone. Near a "
            "threshold, under traffic or for a crack found in service, its life can be far too long. A crack should "
            "grow in depth and length."
        )
    profile, unresolved = study.closure.profile, [site for site in sites if not site.thin_layers]
    if profile is not None and unresolved:
        depth = unresolved[0].room.depth if study.goes_through else study.crack.final_a_mm or surrogate.depths[1]
        if _has_thin_layer(np.array(profile), depth):
            yield (
                "The residual stress has a thin layer at the surface, which this surrogate does not resolve: K_r of a "
                "deep crack may be off by a tenth of its peak, to either side."
            )


def _has_thin_layer(profile: FloatArray, depth: float) -> bool:
    """Whether the stress is far from straight over the first fifth of the depth."""
    stress = np.interp(np.linspace(0, depth / 5, 41), *profile.T)
    return bool(np.abs(stress - np.linspace(stress[0], stress[-1], 41)).max() > 0.1 * np.abs(profile[:, 1]).max())
