from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from crackfe.errors import ComputationError
from crackfe.fe.body import Body
from crackfe.fe.solid import Solid
from crackfe.fracture.growth.stepping import _overtaken, grow
from crackfe.fracture.handbook.newman_raju import surface_newman_raju1984
from crackfe.fracture.settings import GrowthSettings
from crackfe.fracture.shape.flat import side_distances
from crackfe.fracture.shape.surface import Surface
from crackfe.geometry.crack import Crack, Flaw
from crackfe.geometry.specimens.plate import Plate
from crackfe.study.file.reading import load_study
from crackfe.study.solving.finite_elements import build_model
from crackfe.verification.check import solver_for
from crackfe.verification.specimens import BENDING, BLOCK, TENSION

COARSE = 0.5
PLATE = Plate(width_mm=100, length_mm=200, thickness_mm=10)


def test_a_bent_plates_crack_takes_the_handbooks_shape_and_resumes_where_it_stopped():
    def slope(a, c):
        surface, deepest = surface_newman_raju1984(
            a, c, np.array([0, np.pi / 2]), thickness=10, width=100, tension=0, bending=1
        )
        return (surface / deepest) ** 3

    solver = solver_for(PLATE, Crack(location="surface", a_mm=2, c_mm=3, final_a_mm=4), BENDING, COARSE)
    settings = GrowthSettings(step=0.5)
    steps = list(grow(solver, settings))
    assert [step.stop for step in steps] == [None] * (len(steps) - 1) + ["final_size"]
    assert steps[-1].cracks[0].a == 4
    # The formula's 5% on K is cubed in the slope.
    assert steps[-1].cracks[0].c == pytest.approx(solve_ivp(slope, (2, 4), [3.0], rtol=1e-6).y[0, -1], rel=0.08)
    (resumed,) = grow(solver, settings, steps[:-1])
    assert resumed.cracks[0].deepest == pytest.approx(steps[-1].cracks[0].deepest, rel=1e-6, abs=1e-6)


def test_two_cracks_stop_when_they_meet():
    other = Flaw(location="surface", a_mm=2, c_mm=2, offset_mm=2.22)
    crack = Crack(location="surface", a_mm=2, c_mm=2, offset_mm=-2.22, final_a_mm=8, others=(other,))
    *_, last = grow(solver_for(PLATE, crack, TENSION, COARSE), GrowthSettings())
    first, second = last.cracks
    assert last.stop == "cracks_meet"
    assert 0 < 4.44 - first.c - second.c < 0.45
    assert second.a == pytest.approx(first.a, rel=0.01)


def test_a_tilted_penny_turns_towards_the_plane_normal_to_the_load():
    settings = GrowthSettings(turning="max_hoop_stress")
    crack = Crack(location="embedded", a_mm=1, c_mm=1, tilt_deg=45, final_a_mm=5)
    first, second = islice(grow(solver_for(BLOCK, crack, TENSION, COARSE, turning=settings.turning), settings), 2)
    before, after = (step.cracks[0].deepest for step in (first, second))
    assert abs(before[1]) > before[0]
    assert abs(after[1]) < 0.15 * after[0]
    heights = [np.ptp(step.cracks[0].fronts[0].points[:, 1]) for step in (first, second)]
    assert heights[1] < heights[0] + 0.02


def test_a_round_bars_own_face_is_not_taken_for_a_side_face():
    model = build_model(load_study(Path(__file__).parents[2] / "meshes/tie_rod.toml"))
    assert np.isinf(side_distances(Surface(model.sites[0]), Body(Solid.of(model)), 6.7)).all()


def test_steps_that_stall_are_an_error_and_not_an_arrest():
    solver = solver_for(PLATE, Crack(location="surface", a_mm=2, c_mm=2, final_a_mm=4), TENSION, COARSE)
    with pytest.raises(ComputationError, match="too short to go on"):
        next(grow(solver, GrowthSettings(), [solver.initial()] * 9))


@pytest.mark.parametrize(
    ("a", "k", "overtaken"),
    [((3, 3.2), (9, 10), False), ((3, 4), (9, 15), True), ((3, 4), (11, 15), False), ((7, 8), (11, 12), True)],
    ids=["both fall together", "shielded", "slower but rising", "the other is at the final size"],
)
def test_growth_ends_when_another_crack_takes_over(a, k, overtaken):
    steps = [
        SimpleNamespace(cracks=[SimpleNamespace(a=x, driving_deepest=-y) for x, y in zip(*step, strict=True)])
        for step in (((2, 2), (10, 11)), (a, k))
    ]
    assert _overtaken(steps, 8) is overtaken
