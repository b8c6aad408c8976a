"""Puts a crack at a point of an imported model, and checks that it meets the body as the study says."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from crackfe.arrays import BoolArray, FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import check_keys, check_location
from crackfe.geometry.crack import Flaw, Vector
from crackfe.geometry.imported.conditions import extent
from crackfe.geometry.imported.elements.proximity import inside, nearest_triangle
from crackfe.geometry.imported.source import ModelFile
from crackfe.geometry.model import Site

THROUGH = ("edge", "centre")
PLACE = ("centre_mm", "normal", "a_direction")

_MOST_SKEW_DEG = 10
_FLANK = 0.02  # of the crack's size: how much solid there must be on each side of its plane
_SHARE_INSIDE = {"embedded": (0.999, 1.0), "surface": (0.3, 0.999), "corner": (0.0, 0.45)}


def check_flaw(key: str, flaw: Flaw, *, placed_by_file: bool) -> None:
    if flaw.location is not None:
        check_location(key, flaw, (*_SHARE_INSIDE, *THROUGH))
    if flaw.location not in THROUGH and flaw.c_mm is None:
        raise InputError(f'{key}.c_mm is missing. Add it, or for a through crack set location to "edge" or "centre".')
    optional = ["location", "at_peak", *PLACE] + ["c_mm"] * (flaw.location not in THROUGH)
    if flaw.at_peak:
        needed = ("centre_mm", "radius_mm") if flaw.centre_mm or flaw.radius_mm else ()
        check_keys(key, flaw, "this search for the peak stress", needed, [*optional, "group"])
    else:
        what = "a through crack at a point" if flaw.location in THROUGH else "a crack at a point"
        check_keys(key, flaw, what, () if placed_by_file else PLACE, optional)
    for name in ("normal", "a_direction"):
        if getattr(flaw, name) is not None:
            unit(f"{key}.{name}", getattr(flaw, name))
    if flaw.normal and flaw.a_direction:
        _directions(key, flaw.normal, flaw.a_direction)


def completed(flaw: Flaw, defaults: Mapping[str, Vector]) -> Flaw:
    """With what the file says of the crack."""
    if flaw.at_peak:
        return flaw
    return flaw.model_copy(update={key: value for key, value in defaults.items() if getattr(flaw, key) is None})


def site_of(flaw: Flaw, origin: FloatArray, normal: FloatArray, a_direction: FloatArray) -> Site:
    if flaw.location == "edge" or flaw.location == "centre":
        return Site(origin, normal, a_direction, flaw.location, flaw.a_mm)
    return Site(origin, normal, a_direction, "ellipse", flaw.a_mm, flaw.c_mm or 0.0)


def given_site(key: str, flaw: Flaw) -> Site:
    check_flaw(key, flaw, placed_by_file=False)
    assert flaw.centre_mm is not None
    assert flaw.normal is not None
    assert flaw.a_direction is not None
    return site_of(flaw, np.array(flaw.centre_mm), *_directions(key, flaw.normal, flaw.a_direction))


def fitted(key: str, location: str | None, site: Site, depth: float, source: ModelFile) -> Site:
    """The site, turned to grow into the body and kept from any solid across a gap behind it."""
    _check_meets(key, site, source)
    _check_has_two_faces(key, site, source)
    if site.shape == "ellipse" and not _reaches(site, site.a, source) and _reaches(site, -site.a, source):
        site = replace(site, a_direction=-site.a_direction)
    if not _reaches(site, site.a, source) or (site.shape == "centre" and not _reaches(site, -site.a, source)):
        raise InputError(
            f"{key}.a_mm is {site.a:g}, which puts the crack's tip outside the body. "
            f"Use less, or check {key}.centre_mm and {key}.a_direction."
        )
    behind = _points(site, -np.geomspace(0.03 * site.a, depth, 40), _offset(site, source))
    if site.shape != "centre" and not _cuts(site, behind[:1], source)[0] and inside(source.mesh, behind).any():
        site = replace(site, one_sided=True)
    if site.shape == "ellipse" and location in _SHARE_INSIDE:
        _check_kind(key, location, site, source)
    return site


def check_final_depth(site: Site, depth: float, source: ModelFile) -> None:
    if site.shape == "ellipse" and not _reaches(site, depth, source):
        depths = np.linspace(site.a, depth, 201)
        deepest = depths[np.argmin(_cuts(site, _points(site, depths, _offset(site, source)), source))]
        raise InputError(
            f"crack.final_a_mm is {depth:g}, but the body ends about {deepest:.3g} mm from the crack's centre along "
            "a_direction. Use less than that."
        )


def crack_face(site: Site, depth: float, source: ModelFile) -> FloatArray:
    """Points spread over the crack once it is that deep. An ellipse is taken to lengthen as much as it deepens."""
    if site.shape == "ellipse":
        points = _ring(replace(site, a=depth, c=site.c + depth - site.a), np.array([0.01, 0.5, 1]), 24)
        points = points[~(site.one_sided & ((points - site.origin) @ site.a_direction < 0))]
        return np.asarray(points[_cuts(site, points, source)])
    steps = np.geomspace(0.03 * site.a, 2 * np.ptp(source.mesh.points, axis=0).max(), 60)
    middle = _offset(site, source)
    low, high = (steps[np.argmin(_cuts(site, _points(site, site.a, middle + s * steps), source))] * s for s in (-1, 1))
    along = np.linspace(-depth if site.shape == "centre" else 0, depth, 7)
    points = _points(site, along[:, None], middle + np.linspace(low, high, 13))
    return np.asarray(points[_cuts(site, points, source)])


def unit(key: str, vector: Vector) -> FloatArray:
    if not (largest := max(map(abs, vector))):
        raise InputError(f"{key} is {list(vector)}, which has no direction. Give one, such as [0, 1, 0].")
    scaled = np.array(vector) / largest
    return np.asarray(scaled / np.linalg.norm(scaled))


def _directions(key: str, normal: Vector, a_direction: Vector) -> tuple[FloatArray, FloatArray]:
    up, along = unit(f"{key}.normal", normal), unit(f"{key}.a_direction", a_direction)
    if (skew := math.degrees(math.asin(min(abs(float(up @ along)), 1)))) > _MOST_SKEW_DEG:
        raise InputError(
            f"{key}.a_direction is {skew:.0f} degrees out of the crack's plane. Make it perpendicular to {key}.normal."
        )
    along = along - (along @ up) * up
    return up, along / np.linalg.norm(along)


def _points(site: Site, along: FloatArray | float, across: FloatArray | float) -> FloatArray:
    local = np.stack(np.broadcast_arrays(along, across), axis=-1).reshape(-1, 2)
    return np.asarray(site.origin + local @ np.array([site.a_direction, np.cross(site.normal, site.a_direction)]))


def _cuts(site: Site, points: FloatArray, source: ModelFile) -> BoolArray:
    """Whether there is solid on both sides of the crack's plane at these points of it."""
    flanks = points + _FLANK * site.a * np.array([site.normal, -site.normal])[:, None]
    return np.asarray(inside(source.mesh, flanks.reshape(-1, 3)).reshape(2, -1).all(axis=0))


def _reaches(site: Site, depth: float, source: ModelFile) -> bool:
    """Whether the body is there at that depth, on the crack's axis or a little to one side of it."""
    return bool(_cuts(site, _points(site, depth, abs(depth) * np.array([0, -0.05, 0.05, -0.3, 0.3])), source).any())


def _offset(site: Site, source: ModelFile) -> float:
    """How far to one side of the axis the body is: a corner crack's axis runs along its surface."""
    offsets = site.a * np.array([0.05, -0.05, 0.3, -0.3])
    return float(offsets[_cuts(site, _points(site, site.a, offsets), source).argmax()])


def _ring(site: Site, radii: FloatArray, count: int = 48) -> FloatArray:
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    return _points(site, site.a * np.outer(radii, np.cos(angles)), (site.c or site.a) * np.outer(radii, np.sin(angles)))


def _check_meets(key: str, site: Site, source: ModelFile) -> None:
    if not inside(source.mesh, _ring(site, np.array([0.01, 0.25, 0.5, 0.75, 1]))).any():
        nearest = nearest_triangle(source.mesh.points[source.skin.faces[:, :3]], site.origin[None])[1][0]
        x, y, z = nearest.round(6) + 0.0
        raise InputError(
            f"{key}.centre_mm is {site.origin.tolist()}, so the crack lies outside the body and misses it. The nearest "
            f"surface is {np.linalg.norm(nearest - site.origin):.3g} mm away, at [{x:.5g}, {y:.5g}, {z:.5g}]. "
            f"{extent(source)} Check geometry.length_unit too."
        )


def _check_has_two_faces(key: str, site: Site, source: ModelFile) -> None:
    if not _cuts(site, _ring(site, np.array([0.25, 1]), 16), source).any():
        raise InputError(
            f"{key} lies in a face of the body, with solid on one side of it only. If that face is a plane of "
            f"symmetry, mirror the model in it, or hold it along its normal alone. Otherwise check {key}.normal."
        )


def _check_kind(key: str, location: str, site: Site, source: ModelFile) -> None:
    front = _ring(site, np.array([1.0]))
    share = (inside(source.mesh, front) & ~(site.one_sided & ((front - site.origin) @ site.a_direction < 0))).mean()
    least, most = _SHARE_INSIDE[location]
    if not least <= share <= most:
        raise InputError(
            f'{key}.location is "{location}", but {share:.0%} of the crack\'s outline lies in the body. '
            f"Move {key}.centre_mm, or remove {key}.location."
        )
