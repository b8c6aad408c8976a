"""K along the fronts of a solved crack, its checks, and the values that stand for the whole crack."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.integrate import trapezoid

from crackfe.arrays import FloatArray
from crackfe.fe.space import Space
from crackfe.fracture.crack import Crack
from crackfe.fracture.domain import Domain
from crackfe.fracture.kink import equivalent_k
from crackfe.fracture.opening import displacement_correlation
from crackfe.fracture.resolution import Resolution
from crackfe.fracture.results import CrackK, FrontK
from crackfe.fracture.scale import Scale

POSITION = np.linspace(0, 1, 81)

STRAIGHT_ENOUGH = 0.8
"""A front that has broken through counts as straight once its trailing end is this share as deep as its tip."""

_END = 0.03  # K has no finite limit where a front meets a surface, so an end's K is read this far in
_WINDOW = 0.5  # in local sizes


def measure_front(
    domain: Domain,
    displacement: FloatArray,
    residual: tuple[FloatArray, FloatArray] | None,
    flanks: tuple[Space, int, FloatArray],
    resolution: Resolution,
) -> tuple[FrontK, float]:
    """K and its estimated error. `residual` is a displacement and its pressure; `flanks` a space, tag and normal."""
    along = POSITION * domain.scale.front.length
    curve = domain.curve(along)
    tubes, energy = domain.integrals(displacement)
    k, narrow = curve @ tubes
    space, tag, normal = flanks
    size = partial(resolution.at_front, domain.scale)
    opening = curve @ displacement_correlation(space, tag, domain, displacement, normal, size)
    k_energy = np.sqrt(np.maximum(curve @ energy, 0) * domain.moduli[0])
    k_residual = np.zeros(len(along)) if residual is None else curve @ domain.integrals(*residual)[0][0, :, 0]
    total = np.sqrt((k**2 * domain.moduli[0] / domain.moduli).sum(axis=1))
    misses = np.column_stack([k - narrow, total - k_energy])[4:-4]
    error = np.sqrt((misses**2).mean(axis=0)).max() / max(total.max(), np.finfo(float).tiny)
    return FrontK(domain.scale.front.at(along), POSITION, k, opening, k_energy, k_residual), float(
        error + resolution.error
    )


def trailing_share(crack: Crack) -> float:
    """How deep the shallower end of a front that has broken through is, as a share of a."""
    return float(crack.surface.local(crack.fronts[0].points[[0, -1]])[:, 1].min() / crack.a)


def readings(crack: Crack, scales: Sequence[Scale]) -> FloatArray:
    """Weights (2, fronts, positions) that give the deepest and the surface value from those along the fronts."""
    weights = np.zeros((2, len(scales), len(POSITION)))
    mean = trapezoid(np.eye(len(POSITION)), POSITION)
    if crack.stage == "through":
        return np.asarray(weights + mean / len(scales))
    scale = scales[0]
    front = scale.front
    first, last = (0, 1) if front.closed else np.interp([_END, 1 - _END], scale.progress, scale.stations) / front.length
    positions = np.linspace(first, last, 801)
    across, depth, _ = crack.surface.local(front.at(positions * front.length)).T
    sides = positions[[across.argmin(), across.argmax()]]
    reach = np.array([-across.min(), across.max()])
    flat_bottom = np.maximum(depth - 0.98 * depth.max(), 0)
    tip = (
        positions[depth.argmax()]
        if front.closed or crack.stage != "surface"
        else positions @ flat_bottom / flat_bottom.sum()
    )
    weights[0, 0] = _reading(scale, tip)
    weights[1, 0] = np.mean([_reading(scale, side) for side in sides[reach > 0.9 * reach.max()]], axis=0)
    if crack.stage == "transition":  # towards the mean, which drives the straight front that follows
        blend = np.clip(trailing_share(crack) / STRAIGHT_ENOUGH, 0, 1) ** 2
        weights[:, 0] += blend * (mean - weights[0, 0])
    return weights


def _reading(scale: Scale, position: float) -> FloatArray:
    """Weights that fit a parabola to K round a position, which halves the ripple that an irregular mesh leaves."""
    front = scale.front
    progress = np.linspace(0, 1, 200, endpoint=False) if front.closed else np.linspace(_END, 1 - _END, 200)
    apart = progress - scale.parameter(np.array(position * front.length))
    apart = ((apart + 0.5) % 1 - 0.5 if front.closed else apart) / np.clip(_WINDOW / scale.extent, 0.05, 0.35)
    nearness = np.exp(-(apart**2) / 2)
    weights = np.linalg.pinv(np.vander(apart, 3) * nearness[:, None])[-1] * nearness
    places = np.interp(progress, scale.progress, scale.stations) / front.length
    return np.asarray(weights @ np.maximum(1 - np.abs(POSITION - places[:, None]) / POSITION[1], 0))


def summarise(crack: Crack, weights: FloatArray, fronts: Sequence[FrontK], error: float, mixed: float | None) -> CrackK:
    """`mixed` is Poisson's ratio where all three modes drive the crack, and None where K_I alone does."""
    k = np.einsum("wfp,fpm->wm", weights, [front.k for front in fronts])
    driving = k[:, 0] if mixed is None else equivalent_k(k, mixed)
    residual = np.einsum("wfp,fp->w", weights, [front.k_residual for front in fronts])
    return CrackK(
        a=float(crack.a),
        c=float(crack.c),
        stage=crack.stage,
        fronts=tuple(fronts),
        deepest=k[0],
        surface=k[1],
        driving_deepest=float(driving[0]),
        driving_surface=float(driving[1]),
        residual_deepest=float(residual[0]),
        residual_surface=float(residual[1]),
        error=error,
        state=crack.state(),
    )
