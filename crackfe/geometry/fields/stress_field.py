"""From a `.frd`, a `.vtu` or a table to the stress at any point of a geometry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.spatial import KDTree

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.base import either
from crackfe.geometry.fields.file import MESHED_SUFFIXES, FieldFile
from crackfe.geometry.fields.frd import read_frd
from crackfe.geometry.fields.nodal_values import COMPONENTS, InElements, Scattered
from crackfe.geometry.imported.elements.interpolation import FileMesh
from crackfe.geometry.imported.elements.proximity import inside
from crackfe.geometry.imported.formats.meshio_files import open_mesh, solids_of
from crackfe.geometry.imported.sites.placing import unit
from crackfe.geometry.imported.source import StepName
from crackfe.geometry.model import Mesh, Site
from crackfe.tables import Reading
from crackfe.tables.reading import read_table
from crackfe.tables.table import Table
from crackfe.tables.unit_names import LENGTH_MM, STRESS_MPA
from crackfe.units import LENGTH_IN_MM

T = TypeVar("T")

_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_STRESS_ARRAY = re.compile(r"s$|.*stress|sigma|sig[mf]_|sief", re.IGNORECASE)
_OTHER_ARRAY = re.compile("principal|mises|error", re.IGNORECASE)
_PLACE_NAMES = {
    axis: (
        axis,
        f"{axis}_location",
        f"{axis}_coordinate",
        f"coord_coor{n + 1}",
        f"coor{n + 1}",
        f"points_{n}",
        f"loc_{axis}",
    )
    for n, axis in enumerate("xyz")
}
_FINE = 0.2  # of a crack's size: points that are this close follow even the peak at a toe
_STEEP = 0.18  # the change from one point to the next, beyond which K may be 2% off
_TIME_NAMES = ("frame", "increment", "time", "substep")


@dataclass(frozen=True)
class Host:
    """The model that a field belongs to."""

    millimetres: float = 1.0  # in its unit of length
    megapascals: float | None = None  # in its unit of stress, if it has one
    elements: FileMesh | None = None  # as its file has them, in mm
    is_a_part: bool = False  # of the field's own mesh, whose other bodies may touch it


@dataclass(frozen=True)
class StressField:
    """Tensors (n, 3, 3) at points (n, 3) of the geometry. NaN outside the field."""

    name: str
    components: InElements | Scattered  # in mm and MPa, along the file's axes
    origin: FloatArray
    axes: FloatArray  # the geometry's, as rows
    notes: tuple[str, ...] = ()

    def __call__(self, points: FloatArray) -> FloatArray:
        return self.axes @ self.components(self.origin + points @ self.axes)[:, _TENSOR] @ self.axes.T

    def coarseness_notes(self, site: Site, mesh: Mesh) -> list[str]:
        """A solver rounds off a peak that is narrower than its elements, and a small crack lies wholly in that peak."""
        places = (self.components.points - self.origin) @ self.axes.T
        start = places[np.linalg.norm(places - site.origin, axis=1).argmin()]
        arms, across = places - start, np.cross(site.normal, site.a_direction)
        lengths = np.linalg.norm(arms, axis=1)
        remedy, at_toe = "Refine that model at the crack, and see whether K changes.", _is_in_a_notch(site, mesh)
        for direction in (site.a_direction, across, -across):
            spacing = lengths[arms @ direction > 0.7 * lengths].min(initial=np.inf)
            if not _FINE * site.a < spacing < np.inf:
                continue
            coarse = f"The points of {self.name} are {spacing:.2g} mm apart at a crack of {site.a:g} mm"
            here, there = self(site.origin + np.outer([0, spacing], direction)) @ site.normal @ site.normal
            if at_toe and direction is site.a_direction:
                return [f"{coarse}, which misses the peak at this sharp notch. K may be a third too low. {remedy}"]
            if abs(there - here) > _STEEP * max(abs(here), abs(there)):
                return [f"{coarse}, and the stress changes steeply. K may be several percent off. {remedy}"]
        return []


def _is_in_a_notch(site: Site, mesh: Mesh) -> bool:
    """Whether the body fills more than half of a small ball round the crack's origin, and yet not all of it."""
    heights, turns = np.linspace(-1, 1, 602)[1:-1], np.pi * (3 - np.sqrt(5)) * np.arange(600)
    ball = np.column_stack([np.sqrt(1 - heights**2) * [np.cos(turns), np.sin(turns)][k] for k in range(2)] + [heights])
    return bool(0.54 < inside(mesh, site.origin + 0.3 * site.a * ball).mean() < 0.99)


def read_field(
    keys: FieldFile, host: Host, table: str, path: Path, step: StepName, step_key: str = "step"
) -> StressField:
    """`table` is where the keys stand in the study."""
    origin, axes = np.array(keys.origin_mm or (0.0, 0.0, 0.0)), _axes(keys, table)
    length = LENGTH_IN_MM[keys.length_unit] if keys.length_unit else host.millimetres
    usual = host.megapascals if length == host.millimetres and host.megapascals else 1.0 if length == 1 else None
    stress = STRESS_MPA[keys.stress_unit.lower()] if keys.stress_unit else usual
    step_key, suffix = f"{table}.{step_key}", path.suffix.lower()
    own = host.elements and replace(host.elements, points=origin + host.elements.points @ axes)
    if suffix not in MESHED_SUFFIXES:
        rows = read_table(path, keys, key=table)
        points, values = _tabulated(rows, length, stress, step, step_key)
        if host.is_a_part and len(np.unique(points, axis=0)) < len(points):
            raise InputError(
                f"{path.name} has several rows for one place, which may belong to bodies that touch. "
                "Write the averaged nodal stresses of geometry.keep alone."
            )
        return StressField(path.name, _between(points, values, own, path.name), origin, axes, tuple(rows.notes))
    if stress is None:
        raise InputError(f'{table}.stress_unit is missing, and {path.name} does not say. Add it, such as "Pa".')
    if suffix == ".frd":
        elements, steps = read_frd(path)
        values = _chosen(steps, step, step_key, f"{path.name} has stresses for the steps")
        found: InElements | Scattered = InElements.of(
            replace(elements, points=length * elements.points), stress * values
        )
        notes: tuple[str, ...] = ()
    else:
        found, notes = _from_mesh(path, length, stress, step, step_key)
    if host.is_a_part and own and isinstance(found, InElements):
        found = found.within(own)
    return StressField(path.name, found, origin, axes, notes)


def table_reading(keys: FieldFile) -> Reading | None:
    """Which column of a load's table took which role."""
    if keys.file.suffix.lower() in MESHED_SUFFIXES:
        return None
    _tabulated(table := read_table(keys.file, keys, key="load"), 1.0, 1.0, keys.step, "load.step")
    return table.reading()


def _axes(keys: FieldFile, table: str) -> FloatArray:
    if keys.x_axis is None or keys.y_axis is None:
        return np.eye(3)
    x, y = unit(f"{table}.x_axis", keys.x_axis), unit(f"{table}.y_axis", keys.y_axis)
    if abs(x @ y) > 1e-3:
        raise InputError(f"{table}.x_axis and {table}.y_axis are not perpendicular. Correct one.")
    return np.array([x, y, np.cross(x, y)])


def _chosen(options: Mapping[Any, T], wanted: StepName, key: str, offer: str) -> T:
    named = {str(name).lower(): option for name, option in options.items()}
    if wanted is None and len(named) == 1:
        return named.popitem()[1]
    if str(wanted).lower() not in named:
        found = "missing" if wanted is None else repr(wanted)
        raise InputError(f"{key} is {found}, but {offer} {', '.join(list(map(str, options))[:20])}. Give one of them.")
    return named[str(wanted).lower()]


def _names(component: str) -> tuple[str, ...]:
    """As ABAQUS, ANSYS, CalculiX, FreeCAD and ParaView write a component of stress."""
    digits = component.translate(str.maketrans("xyz", "123"))
    ends = {component, component[::-1], digits, digits[::-1], *[component[0]] * (component[0] == component[1])}
    starts = ("s", "s_", "s_s", "sigma", "sigma_", "sig_", "tau", "tau_", "stress_")
    return (*(start + end for start in starts for end in sorted(ends)), f"s_{COMPONENTS.index(component)}")


def _from_mesh(
    path: Path, length: float, stress: float, step: StepName, key: str
) -> tuple[InElements | Scattered, tuple[str, ...]]:
    mesh = open_mesh(path)
    elements = FileMesh(length * np.asarray(mesh.points, dtype=float), solids_of(mesh, path.name)[0])
    if arrays := _tensors(mesh.point_data, step):
        values = _chosen(arrays, step, key, f"{path.name} has stresses in the arrays")
        return InElements.of(elements, stress * values), ()
    if not (arrays := _tensors({name: np.concatenate(parts) for name, parts in mesh.cell_data.items()}, step)):
        names = [*mesh.point_data, *mesh.cell_data]
        raise InputError(
            f"{path.name} has no array of six or nine stresses, only {either(names) if names else 'a mesh'}. "
            f"Write the stress tensor, or name its array in {key}."
        )
    values = stress * _chosen(arrays, step, key, f"{path.name} has stresses in the arrays")
    centres = np.vstack([elements.points[block.nodes].mean(axis=1) for block in elements.blocks])
    solids = np.concatenate([block.elements for block in elements.blocks])
    note = (
        f"{path.name} has one stress for each element, which misses the peak at a surface, so K may be too low. "
        "Write the stresses at the nodes."
    )
    return _between(centres, values[solids], None, path.name), (note,)


def _tensors(arrays: Mapping[str, FloatArray], wanted: StepName) -> dict[str, FloatArray]:
    """Six components are in the order of VTK."""
    found = {}
    for name, array in arrays.items():
        values = np.reshape(array, (len(array), -1)).astype(float)
        if values.shape[1] in (6, 9) and (
            name == wanted or (_STRESS_ARRAY.match(name) and not _OTHER_ARRAY.search(name))
        ):
            found[name] = values if values.shape[1] == 6 else values[:, [0, 4, 8, 1, 5, 2]]
    folded = {
        re.sub(r"\W+", "_", name.lower()).removesuffix("_component"): np.ravel(one) for name, one in arrays.items()
    }
    parts = [next((folded[name] for name in _names(one) if name in folded), None) for one in COMPONENTS]
    whole = [part for part in parts if part is not None]
    return found or ({"S": np.column_stack(whole)} if len(whole) == len(parts) else {})


def _tabulated(
    table: Table, length: float, stress: float | None, step: StepName, key: str
) -> tuple[FloatArray, FloatArray]:
    table.check_roles((*"xyz", *(f"s{one}" for one in COMPONENTS), "step"))
    stresses = STRESS_MPA | ({"": stress} if stress else {})
    places = [table.values(table.require(x, _PLACE_NAMES[x]), x, LENGTH_MM | {"": length}) for x in "xyz"]
    values = [table.values(table.require(f"s{one}", _names(one)), f"s{one}", stresses) for one in COMPONENTS]
    rows = np.ones(len(table), dtype=bool)
    if column := table.find("step", ("load_step", "load_case")):
        labels = np.array(table.texts(column))
        steps = {label: labels == label for label in dict.fromkeys(labels.tolist())}
        rows = _chosen(steps, step, key, f"{table.path.name} has the steps")
    elif step is not None:
        raise InputError(f"{key} is {step!r}, but {table.path.name} has no column called step. Remove the key.")
    for column in table.matching(_TIME_NAMES):
        if len(set(np.array(table.texts(column))[rows])) > 1:
            raise InputError(
                f"{table.path.name}: {column.header!r} has several values. Write only a step's last frame."
            )
    return np.column_stack(places)[rows], np.column_stack(values)[rows]


def _between(points: FloatArray, values: FloatArray, elements: FileMesh | None, file: str) -> InElements | Scattered:
    """Rows at one place are averaged. If they are the nodes of the model's own elements, those interpolate them."""
    distinct, which, counts = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(which.ravel(), one) for one in values.T]) / counts[:, None]
    if counts.min() == counts.max() > 1 and not np.allclose(means[which.ravel()], values):
        raise InputError(
            f"{file} gives each point {counts[0]} different stresses. Keep one case, or add a column step."
        )
    if elements is not None:
        gaps, rows = KDTree(distinct).query(elements.points)
        matched = gaps < 2e-5 * np.abs(distinct).max()
        if len(np.unique(rows[matched])) > 0.5 * len(distinct):
            return InElements.of(elements, np.where(matched[:, None], means[rows], np.nan))
    scattered = Scattered(distinct, means)
    if len(distinct) < 4 or len(scattered.axes) < 2:
        raise InputError(f"{file}: the points lie on one line. They must cover the whole crack.")
    return scattered
