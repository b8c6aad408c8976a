"""The rows of `crackfe verify --all` for the sites and options of decks."""

import math
import shutil
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.cross_section import DeckSection
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.loads import Wheel
from crackfe.geometry.material import Material
from crackfe.verification.check import Check, solver_for
from crackfe.verification.deck_sites import calculix
from crackfe.verification.deck_sites.details import DETAILS, Detail
from crackfe.verification.deck_sites.energy import k_over_released


def deck_sites_stress(*names: str) -> Iterator[Check]:
    if shutil.which("ccx") is None:
        yield Check("Hot-spot stresses were not checked, since CalculiX (ccx) is not installed", math.nan, 0.0)
        return
    for detail in (DETAILS[name] for name in names or DETAILS):
        solver = _solver(detail)
        ours, site = solver.uncracked().hot_spot_stress, solver.sites[0]
        points, weights = solver.model.hot_spot or (site.origin[None], np.ones(1))
        del solver
        points = np.column_stack([points[:, :2], np.abs(points[:, 2] - detail.crack.offset_mm)])
        coarse, fine = (
            float(weights @ (calculix.stresses(detail, points, refinement) @ site.normal @ site.normal))
            for refinement in detail.calculix_refinement * np.array([1, 1.5])
        )
        yield Check(f"{detail.name}, hot-spot stress: CalculiX on its own mesh", ours / fine - 1, 0.03)
        yield Check(f"{detail.name}: CalculiX's stress, with its mesh 1.5 times coarser", coarse / fine - 1, 0.02)


def deck_sites_k(*names: str) -> Iterator[Check]:
    for detail in (DETAILS[name] for name in names or DETAILS):
        usual, fine = (_solver(detail, refinement).initial().cracks[0].deepest[0] for refinement in (1, 1.5))
        yield Check(f"{detail.name}, K_I: every element 1.5 times finer", float(usual / fine - 1), 0.015)


def deck_sites_energy(*names: str) -> Iterator[Check]:
    for detail in (DETAILS[name] for name in names or DETAILS):
        yield Check(f"{detail.name}, K: the energy released", k_over_released(_solver(detail), Material()) - 1, 0.02)


def _solver(detail: Detail, refinement: float = 1.0) -> CrackSolver:
    return solver_for(detail.deck, detail.crack, detail.wheel, refinement)


class _Strip(RibToDeck):
    """A narrow piece of the plate and its surfacing, without ribs."""

    @property
    def section(self) -> DeckSection:
        return replace(super().section, centres=(), edges=(140.0, 180.0))


def composite_beam() -> Iterator[Check]:
    """A strip that is clamped at both ends, under a wheel in its middle, against the transformed section."""
    span, plate, layer, width, loaded, at = 3000.0, 14.0, 50.0, 40.0, 200.0, 300.0
    wheel = Wheel(force_kn=1, width_mm=width, length_mm=loaded, offset_across_mm=160, offset_along_mm=-at)
    steel = Material().youngs_modulus_mpa
    for name, modulus in (("Asphalt", 5000.0), ("UHPC", 45_000.0)):
        keys = {"preset": "xihoumen", "span_mm": span, "surfacing_mm": layer, "surfacing_modulus_mpa": modulus}
        solved = solver_for(_Strip.model_validate(keys), Crack(location="toe", a_mm=1, c_mm=1, offset_mm=at), wheel)
        model = solved.model
        site = replace(solved.sites[0], normal=np.array([0.0, 0.0, 1.0]))
        found = CrackSolver(replace(model, sites=(site,), hot_spot=None)).uncracked()
        depths, centres = np.array([plate, layer]), np.array([plate / 2, plate + layer / 2])
        axial = np.array([steel, modulus]) * width * depths
        neutral = axial @ centres / axial.sum()
        bending = float(axial @ (depths**2 / 12 + (centres - neutral) ** 2))
        moment = (span / 2 - at) / 2 - (3 * span**2 - loaded**2) / (24 * span)
        stress = float(steel * moment * neutral / bending)
        deflection = (2 * span**3 - 2 * span * loaded**2 + loaded**3) / (384 * bending)
        title = f"{name} bonded to a plain plate"
        yield Check(f"{title}, stress in the steel: composite beam", found.hot_spot_stress / stress - 1, 0.02)
        yield Check(f"{title}, deflection: composite beam", found.largest_displacement / deflection - 1, 0.02)
