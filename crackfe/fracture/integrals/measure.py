"""K along the fronts of a solved crack, with its checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.fe.space import Space
from crackfe.fracture.growth.kink import equivalent_k
from crackfe.fracture.integrals.domain import Domain
from crackfe.fracture.integrals.opening import displacement_correlation
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.results import CrackK, FrontK
from crackfe.fracture.shape.cut_crack import Crack

POSITION = np.linspace(0, 1, 81)


@dataclass(frozen=True)
class Measured:
    front: FrontK
    error: float
    coefficients: FloatArray  # of `Scale.curve`, for the three modes and K_I of the residual stress


def measure_front(
    domain: Domain,
    displacement: FloatArray,
    residual: tuple[FloatArray, FloatArray] | None,
    flanks: tuple[Space, int, FloatArray],
    resolution: Resolution,
) -> Measured:
    """`residual` is a displacement and its pressure; `flanks` a space, tag and normal."""
    along = POSITION * domain.scale.front.length
    curve = domain.scale.curve(along)
    tubes, energy = domain.integrals(displacement)
    k, narrow = curve @ tubes
    space, tag, normal = flanks
    size = partial(resolution.at_front, domain.scale)
    opening = curve @ displacement_correlation(space, tag, domain, displacement, normal, size)
    k_energy = np.sqrt(np.maximum(curve @ energy, 0) * domain.moduli[0])
    pressed = np.zeros(len(energy)) if residual is None else domain.integrals(*residual)[0][0, :, 0]
    total = np.sqrt((k**2 * domain.moduli[0] / domain.moduli).sum(axis=1))
    misses = np.column_stack([k - narrow, total - k_energy])[4:-4]
    error = np.sqrt((misses**2).mean(axis=0)).max() / max(total.max(), np.finfo(float).tiny)
    front = FrontK(domain.scale.front.at(along), POSITION, k, opening, k_energy, curve @ pressed)
    return Measured(front, float(error + resolution.error), np.column_stack([tubes[0], pressed]))


def summarise(crack: Crack, fronts: Sequence[Measured], rows: Sequence[FloatArray], mixed: float | None) -> CrackK:
    """`mixed` is Poisson's ratio where all three modes drive the crack, and None where K_I alone does."""
    values = np.sum([row @ front.coefficients for row, front in zip(rows, fronts, strict=True)], axis=0)
    k, residual = values[:, :3], values[:, 3]
    driving = k[:, 0] if mixed is None else equivalent_k(k, mixed)
    return CrackK(
        a=float(crack.a),
        c=float(crack.c),
        stage=crack.stage,
        fronts=tuple(measured.front for measured in fronts),
        deepest=k[0],
        surface=k[1],
        driving_deepest=float(driving[0]),
        driving_surface=float(driving[1]),
        residual_deepest=float(residual[0]),
        residual_surface=float(residual[1]),
        error=max(measured.error for measured in fronts),
        state=crack.state(),
    )
