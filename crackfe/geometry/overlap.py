"""Refuses cracks that touch before they have grown."""

import itertools
from collections.abc import Mapping

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.model import Site

LEAST_GAP = 0.2
"""As a share of the smaller crack's smaller semi-axis."""


def check_apart(sites: Mapping[str, Site]) -> None:
    """The sites are named by their keys in the study file."""
    for (first_key, first), (second_key, second) in itertools.combinations(sites.items(), 2):
        least = LEAST_GAP * min(size for site in (first, second) for size in (site.a, site.c) if size > 0)
        if _gap(first, second) < least:
            raise InputError(
                f"{second_key} overlaps {first_key}, or comes within {least:.2g} mm of it. "
                f"Move it with {second_key}.offset_mm, or give one crack that covers both."
            )


def _gap(first: Site, second: Site) -> float:
    """Both cracks are convex, so projecting on each in turn leads to their nearest points."""
    here = first.origin
    for _ in range(200):
        there = _project(second, here)
        here = _project(first, there)
    return float(np.linalg.norm(here - there))


def _project(site: Site, point: FloatArray) -> FloatArray:
    axes = np.array([site.a_direction, np.cross(site.normal, site.a_direction)])
    local = axes @ (point - site.origin)
    if site.shape == "ellipse":
        local = _nearest_in_ellipse(local, np.array([site.a, site.c]))
    else:
        local[0] = np.clip(local[0], -np.inf if site.shape == "edge" else -site.a, site.a)
    return np.asarray(site.origin + local @ axes)


def _nearest_in_ellipse(point: FloatArray, semi_axes: FloatArray) -> FloatArray:
    """Newton's method on the Lagrange multiplier, which converges from below."""
    multiplier = 0.0
    for _ in range(100):
        terms = (semi_axes * point / (multiplier + semi_axes**2)) ** 2
        if terms.sum() < 1 + 1e-9:
            break
        multiplier += (terms.sum() - 1) / (2 * terms / (multiplier + semi_axes**2)).sum()
    return np.asarray(semi_axes**2 * point / (multiplier + semi_axes**2))
