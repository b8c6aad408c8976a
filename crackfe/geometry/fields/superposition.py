"""Puts a stress field on the faces of a model's cracks, as its load or as a residual stress."""

from dataclasses import dataclass, replace

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.fields.file import FieldFile
from crackfe.geometry.fields.stress_field import Host, StressField, read_field
from crackfe.geometry.imported.source import ImportedModel, StressAt
from crackfe.geometry.loads import FieldLoad
from crackfe.geometry.model import Couplings, Model, PeakSite, Site


@dataclass(frozen=True)
class FieldCycle:
    cycling: StressAt
    steady: StressAt | None
    upper: StressField

    @classmethod
    def of(cls, load: FieldLoad, host: Host) -> "FieldCycle":
        upper = read_field(load, host, "load", load.file, load.step)
        if not load.has_steady_part:
            return cls(upper, None, upper)
        lower = read_field(load, host, "load", load.min_file or load.file, load.min_step, "min_step")
        return cls(_Sum(upper, lower, -1.0), lower, upper)


@dataclass(frozen=True)
class _Sum:
    first: StressAt
    second: StressAt
    factor: float

    def __call__(self, points: FloatArray) -> FloatArray:
        return self.first(points) + self.factor * self.second(points)


def under_field(model: Model, load: FieldLoad) -> Model:
    """A built-in geometry, which keeps its supports and loses its own load."""
    cycle = FieldCycle.of(load, Host())
    sites = [s.place(np.nan_to_num(cycle.cycling(s.candidates))) if isinstance(s, PeakSite) else s for s in model.sites]
    bare = replace(_unloaded(model), sites=tuple(sites))
    for field in filter(None, (cycle.cycling, cycle.steady)):
        check_covers(field, _tips(bare), "load.file")
    steady = cycle.steady and replace(bare, uncracked_stress=cycle.steady)
    return replace(
        bare, uncracked_stress=cycle.cycling, steady=steady, notes=(*model.notes, *field_notes(cycle.upper, bare))
    )


def with_residual(model: Model, keys: FieldFile, host: Host) -> Model:
    field = read_field(keys, host, "closure.residual_field", keys.file, keys.step)
    if isinstance(model, ImportedModel):
        field = replace(field, axes=model.axes @ field.axes)
    check_covers(field, _tips(model), "closure.residual_field")
    steady = model.steady or _unloaded(model)
    total = _Sum(steady.uncracked_stress, field, 1.0) if steady.uncracked_stress else field
    return replace(
        model, steady=replace(steady, uncracked_stress=total), notes=(*model.notes, *field_notes(field, model))
    )


def field_notes(field: StressField, model: Model) -> tuple[str, ...]:
    coarse = [
        note for site in model.sites if isinstance(site, Site) for note in field.coarseness_notes(site, model.mesh)
    ]
    return (*field.notes, *coarse[:1])


def check_covers(field: StressAt, points: FloatArray, key: str) -> None:
    if len(missed := np.flatnonzero(np.isnan(field(points)).any(axis=(1, 2)))):
        raise InputError(
            f"{key} gives no stress at {(points[missed[0]].round(2) + 0.0).tolist()} mm, where a crack is or will "
            "grow. It must cover the whole crack: check its extent, its length_unit and its axes."
        )


def _tips(model: Model) -> FloatArray:
    return np.reshape([s.origin + s.a * s.a_direction for s in model.sites if isinstance(s, Site)], (-1, 3))


def _unloaded(model: Model) -> Model:
    old = model.couplings
    couplings: Couplings | None = old and replace(old, values=0 * old.values, forces=0 * old.forces)
    supports = tuple(replace(support, displacement=0.0) for support in model.supports)
    return replace(
        model,
        supports=supports,
        loads=(),
        couplings=couplings,
        expansion=None,
        uncracked_stress=None,
        cases={},
        steady=None,
    )
