"""Grows a crack in a built-in geometry, and says how that went."""

import itertools
import time
from dataclasses import dataclass

from crackfe.errors import ComputationError, InputError
from crackfe.fracture.growth.stepping import grow
from crackfe.fracture.settings import GrowthSettings, MeshSettings
from crackfe.fracture.solver import CrackSolver
from crackfe.geometry.base import Geometry
from crackfe.geometry.crack import Crack
from crackfe.geometry.loads import Loading
from crackfe.geometry.material import Material


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    words: str


def try_growing(geometry: Geometry, crack: Crack, load: Loading, most_steps: int | None = None) -> Outcome:
    start, steps = time.perf_counter(), []
    try:
        solver = CrackSolver(geometry.build(crack, load, Material()), MeshSettings(), final_a=crack.final_a_mm)
        for step in itertools.islice(grow(solver, GrowthSettings()), most_steps):
            steps.append(step)
    except (InputError, ComputationError) as error:
        return Outcome(False, f"failed after {len(steps)} steps: {error}")
    last = steps[-1].cracks[0]
    return Outcome(
        True,
        f"{steps[-1].stop or 'growing'} at a = {last.a:.1f}, c = {last.c:.1f} mm; {len(steps)} steps, "
        f"{time.perf_counter() - start:.0f} s, largest error estimate {max(s.cracks[0].error for s in steps):.1%}",
    )
