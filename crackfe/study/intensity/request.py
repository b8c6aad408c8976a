"""Which surrogate a study needs: what changes K per unit load, and the sizes that must be covered."""

import hashlib
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.study.file.dotted import with_values
from crackfe.study.file.reading import vary
from crackfe.study.file.schema import Study
from crackfe.surrogate.cache import key_of
from crackfe.surrogate.model import Surrogate

SOLVER_VERSION = 1
"""Part of every key. Raise it, and rebuild the shipped surrogates, when a change to the code changes K."""


@dataclass(frozen=True)
class SurrogateRequest:
    """The surrogate of a study's model, from size `low` to size `high`."""

    study: Study
    low: float
    high: float

    @classmethod
    def of(cls, study: Study) -> "SurrogateRequest":
        return cls(study, *(study.surrogate.a_mm or study.sizes))

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return inputs_of(self.study)

    @property
    def key(self) -> str:
        return key_of(self.inputs)

    @property
    def name(self) -> str:
        """The stem of its file."""
        return f"{self.inputs['geometry']['kind']}-{self.key}"

    def served_by(self, surrogate: Surrogate) -> bool:
        sizes = surrogate.fit.variables[0]
        return bool(sizes.covers(self.low)) and self.reached_by(surrogate)

    def reached_by(self, surrogate: Surrogate) -> bool:
        """Whether the crack grew far enough, or as far as it ever can."""
        return surrogate.stop not in (None, "final_size") or bool(surrogate.fit.variables[0].covers(self.high))

    @property
    def largest_crack(self) -> Crack:
        """The crack that the mesh must serve: the study's up to `high`, or the largest of a grid."""
        if aspects := self.study.surrogate.a_over_c:
            sizes = {"a_mm": self.high, "c_mm": self.high / aspects[0], "final_a_mm": None}
            return self.study.crack.model_copy(update=sizes)
        return self.study.crack.model_copy(update={"final_a_mm": self.high})

    @property
    def places(self) -> list[dict[str, float]]:
        """Every combination of the design axes. Without axes there is one, and it is empty."""
        axes = self.study.surrogate.axes
        levels = [sorted(set(axes[key])) for key in sorted(axes)]
        return [dict(zip(sorted(axes), values, strict=True)) for values in itertools.product(*levels)]

    @cached_property
    def parts(self) -> list["SurrogateRequest"]:
        """The surrogates that are solved for this one: itself, or one at each place of its design axes."""
        if not self.study.surrogate.axes:
            return [self]
        rest = {key: value for key, value in self.study.tables["surrogate"].items() if key != "axes"}
        return [replace(self, study=vary(self.study, {"surrogate": rest, **place})) for place in self.places]


def check_solvable(request: SurrogateRequest) -> None:
    """Refuse design axes or a grid that lead to an impossible model."""
    try:
        for part in request.parts:
            assert part.study.geometry
            part.study.geometry.check(part.largest_crack, part.study.loading)
            part.study.closure.check(part.largest_crack)
    except InputError as error:
        raise InputError(f"[surrogate] asks for a model in which {error}") from None


def merge(requests: Iterable[SurrogateRequest]) -> dict[str, SurrogateRequest]:
    """One request for each name, wide enough for all that share it."""
    merged: dict[str, SurrogateRequest] = {}
    for request in requests:
        known = merged.get(request.name, request)
        merged[request.name] = replace(max(known, request, key=lambda n: n.high), low=min(known.low, request.low))
    return merged


def inputs_of(study: Study) -> dict[str, Any]:
    """Everything that changes K per unit load, as plain values. Files count by their contents."""
    settings, loading = study.surrogate, study.loading
    inputs: dict[str, Any] = {
        "solver_version": SOLVER_VERSION,
        "material": study.material.model_dump(),
        "mesh": study.mesh.model_dump(),
        "load": {"kind": "traffic"} if loading is None else {"kind": loading.kind, **loading.pattern},
        "residual_stress": study.closure.profile,
        "residual_field": study.closure.field and study.closure.field.model_dump(),
    }
    if study.geometry is not None:
        # A preset has already filled the sizes, and is otherwise only a name.
        geometry = {"geometry": study.geometry.model_dump(exclude={"preset"})}
        inputs |= with_values(geometry, dict.fromkeys(settings.axes))
        inputs["files"] = sorted(map(_fingerprint, study.geometry_files))
    if settings.axes:
        inputs["axes"] = {key: sorted(set(values)) for key, values in settings.axes.items()}
    if settings.a_over_c is None:
        inputs |= {"crack": study.crack.model_dump(exclude={"final_a_mm"}), "growth": study.growth.model_dump()}
    else:
        inputs |= {"crack": study.crack.model_dump(exclude={"final_a_mm", "a_mm", "c_mm"})}
        inputs |= {"a_over_c": settings.a_over_c}
    plain: dict[str, Any] = _plain(inputs)
    return plain


def _plain(value: Any) -> Any:
    """Keys that are not set are left out, so that a new optional key leaves existing surrogates valid."""
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    return _fingerprint(value) if isinstance(value, Path) else value


def _fingerprint(path: Path) -> str:
    with path.open("rb") as stream:
        return "sha256:" + hashlib.file_digest(stream, "sha256").hexdigest()
