"""A deck whose influence surface is a formula, and the shipped surrogates."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from crackfe.fracture.results import Influence
from crackfe.life.intensity import KCurve, KDescription, KInfluence
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.reading import load_study
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.surrogate.cache import Cache


def stress(across, along):
    """MPa per newton: a compressive peak over the crack, a tensile lobe beside it, and a long shallow wave."""
    peak = -np.exp(-(((across - 150) / 220) ** 2) - (along / 260) ** 2)
    lobe = 0.35 * np.exp(-(((across + 250) / 250) ** 2) - ((along - 300) / 900) ** 2)
    return 1.5e-3 * (peak + lobe + 0.06 * np.sin(along * np.pi / 3000) * np.exp(-((across / 450) ** 2)))


def k_per_newton(a, across, along):
    """The surface drifts with size, so that the spectrum changes its shape as the crack grows."""
    return 0.7 * np.sqrt(np.pi * a) * (1 - 0.03 * a) * stress(across + 8 * a, along)


@pytest.fixture(scope="session")
def deck():
    across, along = np.linspace(-900, 900, 145), 3000 * np.sinh(np.linspace(-2, 2, 241)) / np.sinh(2)
    grid, sizes = np.meshgrid(across, along, indexing="ij"), np.geomspace(1, 10, 12)
    surfaces = tuple(Influence(across, along, k_per_newton(a, *grid), 1.2 * k_per_newton(a, *grid)) for a in sizes)
    curve = KCurve(lambda a: k_per_newton(a, 0, 0), (1, 10), residual_deepest=lambda a: 25 * np.sqrt(a))
    hot_spot = Influence(across, along, stress(*grid), stress(*grid))
    k = KDescription(curve, influence=KInfluence(sizes, surfaces), hot_spot_influence=hot_spot)
    return SimpleNamespace(k=k, k_per_newton=k_per_newton, stress=stress)


@pytest.fixture(scope="session")
def shipped():
    """Gives a shipped study's tables, and the file of its surrogate."""

    @cache
    def find(name):
        request = SurrogateRequest.of(load_study(shipped_studies()[name]))
        found = Cache.at(None).find(request.name, request.served_by, pytest.fail)
        assert found, f"{request.name}.h5 is not shipped: run `make surrogates`"
        return request.study.tables, found[1]

    return find
