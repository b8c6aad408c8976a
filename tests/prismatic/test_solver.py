"""The section method's numbers, against closed forms, the shipped solid sites and its own invariants."""

import numpy as np
import pytest

from crackfe import load_study
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.material import Material
from crackfe.prismatic.solver import SectionSolver
from crackfe.shipped import shipped_folder
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.solving.section import section_solver
from crackfe.surrogate import store
from crackfe.surrogate.model import Surrogate
from crackfe.surrogate.solved_shapes import SolvedShapes, joined
from crackfe.verification import section_method
from crackfe.verification.check import solver_for

TWO_SPANS = {"geometry.spans": 2, "geometry.surfacing_mm": 50}


def wheel(across, along):
    return {"offset_across_mm": across, "offset_along_mm": along, "width_mm": 220, "length_mm": 320}


def test_k_is_that_of_the_closed_forms():
    checks = list(section_method.section_closed_forms())
    assert len(checks) == 3
    assert [check for check in checks if not check.passed] == []


@pytest.mark.parametrize(("location", "final"), [("toe", 10), ("root", 10), ("throat", 7.2)])
def test_all_three_modes_follow_the_shipped_solid_site_for_wheels_on_and_off_the_crack(location, final):
    changes = TWO_SPANS | {"crack.location": location, "crack.final_a_mm": final, "sif.method": "solid"}
    study = load_study(shipped_folder("studies") / "rib_to_deck_toe.toml").replace(changes)
    shipped = store.read(shipped_folder("surrogates") / f"{SurrogateRequest.of(study).name}.h5", Surrogate)
    solid, solver = shipped.shapes, section_solver(study, 1.0)
    rows = [0, int(np.abs(solid.a - 4).argmin())]
    ours = joined([SolvedShapes.of(solver.limits(), 50, solver.at_shape(solid.a[i], solid.c[i])) for i in rows])
    wheels = [wheel(across, along) for across in range(-450, 451, 150) for along in (-400, 0, 200, 3000)]
    found, expected = np.array([(ours.under(each), solid.under(each)[rows]) for each in wheels]).swapaxes(0, 1)
    peaks = np.abs(expected).max(axis=(0, 2, 3), keepdims=True)
    # A finer mesh raises the shipped K by 2%. At the ends it is lower still, so there ours only must not be below it.
    assert np.abs((found - expected) / peaks)[:, :, [0, 2]].max() < 0.03
    assert np.all(np.linalg.norm(found, axis=3).max(axis=0) > 0.995 * np.linalg.norm(expected, axis=3).max(axis=0))
    assert ours.faces.sum(axis=2) == pytest.approx(solid.faces[rows].sum(axis=2), rel=0.02)
    assert solver.uncracked().hot_spot_stress == pytest.approx(shipped.uncracked.hot_spot_stress, rel=0.02)
    assert solver.uncracked().largest_displacement == pytest.approx(shipped.uncracked.largest_displacement, rel=0.02)
    assert (solver.limits().at_notch, solver.limits().sharpness) == (solid.limits.at_notch, solid.limits.sharpness)


def test_a_wheel_on_a_whole_carriageway_gives_the_k_of_its_influence_surface_and_nearly_that_of_a_narrow_deck():
    def solved(ribs, spans):
        deck = RibToDeck(preset="xihoumen", ribs=ribs, spans=spans)
        solver = SectionSolver(deck.prism(Crack(location="toe", a_mm=3, c_mm=9), Material()), (200, 100, 220, 320), 3.0)
        return SolvedShapes.of(solver.limits(), 0.0, solver.at_shape(3.0, 9.0))

    whole, narrow = solved(40, 9), solved(9, 5)
    assert np.ptp(whole.surfaces.across) == pytest.approx(40 * 600)
    assert whole.under(wheel(200, 100)) == pytest.approx(whole.k, abs=1e-3 * np.abs(whole.k).max())
    assert whole.k == pytest.approx(narrow.k, abs=0.01 * np.abs(whole.k).max())
    assert np.abs(whole.under(wheel(6000, 0))).max() < 0.01 * np.abs(whole.k).max()


def test_k_ii_of_a_root_under_stiff_surfacing_is_smooth_in_the_depth():
    deck = RibToDeck(preset="xihoumen", ribs=1, surfacing_mm=50, surfacing_modulus_mpa=45_000)
    solver = SectionSolver(deck.prism(Crack(location="root", a_mm=1, c_mm=2), Material()), (0, 0, 600, 200), 1.0)
    logs = np.linspace(0, np.log(4), 12)
    shear = np.array([solver.at_shape(a, 7 * a).cracks[0].deepest[1] for a in np.exp(logs)])
    assert shear == pytest.approx(np.polynomial.Polynomial.fit(logs, shear, 3)(logs), rel=0.003)


@pytest.mark.parametrize("seed", [8, 17])
def test_k_at_a_throat_is_within_one_percent_of_that_with_everything_twice_as_fine(seed):
    """One weld is fully fused, and the other has a second root beside the crack."""
    deck, crack = section_method.seeded_deck(seed)
    solvers = (SectionSolver(deck.prism(crack, Material(), each), (75, 0, 220, 320), 2.0, each) for each in (1, 2))
    usual, fine = (
        np.array([each.deepest, each.surface]) for solver in solvers for each in solver.at_shape(2, 6).cracks
    )
    assert usual == pytest.approx(fine, abs=0.01 * np.abs(fine).max())


def test_a_meshed_root_crack_is_within_its_stated_error_of_the_section_method():
    deck = RibToDeck(preset="xihoumen", ribs=1, span_mm=1800)
    crack = Crack(location="root", a_mm=2, c_mm=2, final_a_mm=2.5)
    section = SectionSolver(deck.prism(crack, Material()), (0, 0, 600, 200), 2.0).at_shape(2, 2).cracks[0]
    solid = solver_for(deck, crack, None).at_shape(2, 2).cracks[0]
    assert solid.driving_deepest == pytest.approx(section.driving_deepest, rel=0.015)
    assert solid.driving_surface == pytest.approx(section.driving_surface, rel=solid.error)
    assert solid.error < 0.05
