"""A crack at the toe of a T-joint, against the weld-toe factors of Bowness and Lee (2000)."""

from collections.abc import Iterator
from typing import Any

from crackfe.geometry.crack import Crack
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.loads import ModelLoad
from crackfe.shipped import shipped_folder
from crackfe.verification.check import Check, solver_for

THICKNESS, HALF_LENGTH = 20.0, 150.0
TOE = 0.625 * THICKNESS
FACTORS = {(0.01, 0.5): 1.928, (0.05, 0.5): 1.235, (0.1, 0.25): 1.082, (0.2, 0.5): 0.974}
"""Mk at the deepest point in tension, by a/B and a/c, for sharp 45 degree toes that are 1.25 B apart."""

_CLAMPED = [{"x_mm": -HALF_LENGTH}]
_GUIDED = [*_CLAMPED, {"x_mm": HALF_LENGTH, "fix": ["y", "z"]}]


def t_joint() -> Iterator[Check]:
    found = {}
    for shape, theirs in FACTORS.items():
        found[shape] = _k(*shape, 2 * THICKNESS)
        factor = found[shape] / _k(*shape, 0)
        name = f"T-joint, a/B {shape[0]}, a/c {shape[1]}: Mk of {factor:.3f} against Bowness and Lee's fit"
        yield Check(name, factor / theirs - 1, 0.1)
    shape = (0.05, 0.5)
    finer, guided = _k(*shape, 2 * THICKNESS, refinement=1.5), _k(*shape, 2 * THICKNESS, _GUIDED)
    yield Check("T-joint, a/B 0.05: elements 1.5 times finer", found[shape] / finer - 1, 0.015)
    yield Check("T-joint, a/B 0.05: the pulled end held against deflecting", found[shape] / guided - 1, 0.1)


def _k(depth: float, aspect: float, height: float, supports: Any = _CLAMPED, refinement: float = 1.0) -> float:
    tables = {"supports": supports, "loads": [{"x_mm": HALF_LENGTH, "pressure_mpa": -1}]}
    geometry = Imported.model_validate(
        {
            "file": shipped_folder("meshes") / "t_joint.py",
            "parameters": {"height_mm": height, "thickness_mm": THICKNESS, "length_mm": 2 * HALF_LENGTH},
        }
        | tables
    )
    a = depth * THICKNESS
    crack = Crack(centre_mm=(TOE, 0, 0), normal=(1, 0, 0), a_direction=(0, -1, 0), a_mm=a, c_mm=a / aspect)
    return float(solver_for(geometry, crack, ModelLoad(), refinement).initial().cracks[0].deepest[0])
