"""What a cracked model gives: plain numbers and arrays, per unit load, in N, mm and MPa."""

from dataclasses import dataclass
from typing import Literal

from crackfe.arrays import FloatArray, IntArray

Stage = Literal["embedded", "surface", "corner", "transition", "through"]

Stop = Literal["final_size", "cracks_meet", "overtaken", "break_through", "closed", "turned_too_far"]


@dataclass(frozen=True)
class FrontK:
    """Signed stress intensity along one front. The last axis of `k` and `k_opening` is the mode."""

    points: FloatArray  # (n, 3), evenly spaced; a closed front repeats its first point
    position: FloatArray  # (n,) arc length, 0 to 1
    k: FloatArray  # (n, 3) by interaction integral
    k_opening: FloatArray  # (n, 3) by displacement correlation, a check
    k_energy: FloatArray  # (n,) sqrt(E' J), a check on all modes together
    k_residual: FloatArray  # (n,) K_I of the residual stress, which does not scale with load; zero without one


@dataclass(frozen=True)
class Influence:
    """K_I for one newton pressing on the roadway, on a graded grid that covers it. Bilinear between grid points."""

    across: FloatArray  # (i,) rising offsets from `Roadway.origin`
    along: FloatArray  # (j,)
    deepest: FloatArray  # (i, j)
    surface: FloatArray  # (i, j)


@dataclass(frozen=True)
class CrackK:
    """One crack at one size. For a through crack `deepest` and `surface` both hold the mean along the front."""

    a: float
    c: float  # zero for a crack that was a through crack from the start
    stage: Stage  # K against a is smooth within a stage, and may kink between two
    fronts: tuple[FrontK, ...]
    deepest: FloatArray  # (3,) K_I, K_II, K_III where a is measured
    surface: FloatArray  # (3,) the same where c is measured
    driving_deepest: float  # the K that advances a: K_I, or with turning the equivalent K, signed like K_I
    driving_surface: float
    residual_deepest: float
    residual_surface: float
    error: float  # estimated error of K, as a share of the largest K on the front
    state: FloatArray  # whatever growth needs to resume from here


@dataclass(frozen=True)
class Step:
    """One solved model. The first crack is the one whose size is tracked, and `influence` is its own."""

    cracks: tuple[CrackK, ...]
    unknowns: int
    influence: Influence | None = None
    stop: Stop | None = None  # set on the last step of a growth
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Uncracked:
    """The structure without its cracks."""

    hot_spot_stress: float  # normal to the first crack: extrapolated to a weld, or else the value at the site
    largest_displacement: float
    unknowns: int
    solver: str


@dataclass(frozen=True)
class Snapshot:
    """A solved mesh, for pictures, ParaView and export. Ten-node tetrahedra in the order of VTK."""

    points: FloatArray
    cells: IntArray
    displacement: FloatArray  # (points, 3)
    von_mises: FloatArray  # (cells,)
    crack_faces: IntArray  # (n, 3) corner nodes, of both sides
