"""Which surrogate a study needs, and the sizes that it must cover."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.errors import InputError
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import ARCS, DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.decks.vertical_stiffener import VerticalStiffener
from crackfe.study.file.reading import vary
from crackfe.study.file.schema import Study
from crackfe.study.intensity.key import curve_inputs, site_inputs
from crackfe.study.intensity.method import Method, against_section, check_method, named_method, wants_check
from crackfe.study.intensity.rereading import is_read_as_before
from crackfe.surrogate import legacy
from crackfe.surrogate.cache import key_of
from crackfe.surrogate.model import Surrogate
from crackfe.surrogate.plan import ShapeBand, own_shapes, through_thickness_shapes
from crackfe.surrogate.region_fit import COVERED
from crackfe.surrogate.regions import SMALLEST_A


@dataclass(frozen=True)
class SurrogateRequest:
    """The surrogate of a study's model, from depth `low` to depth `high`.

    For a crack site, a new surrogate covers the `usual` shapes, a cached one serves if it covers the `essential` ones,
    and those `asked` are what an assessment then found to be missing.
    """

    study: Study
    low: float
    high: float
    usual: tuple[ShapeBand, ...] = ()
    essential: tuple[ShapeBand, ...] = ()
    asked: FloatArray = field(default_factory=lambda: np.empty((0, 2)))
    exact: bool = False  # each shape that is asked is solved itself, however well the fit covers it
    grown: bool = False  # one curve is wanted, even of a crack that could grow in depth and length
    through_to: float = 0.0  # the half length up to which it is wanted once it has broken through

    @classmethod
    def of(cls, study: Study) -> "SurrogateRequest":
        crack, (low, high) = study.crack, study.surrogate.a_mm or study.sizes
        low, ratio = max(low, min(SMALLEST_A, crack.a_mm)), (crack.c_mm or crack.a_mm) / crack.a_mm
        start = ShapeBand(low, crack.a_mm, ratio, (ratio, ratio))
        through_to = (crack.final_c_mm or 0.0) * study.solves_through_wall
        if aspects := study.surrogate.a_over_c:
            stated = ShapeBand(low, high, 1 / aspects[1], (1 / aspects[0],) * 2)
            return cls(study, low, high, (stated, start), (stated, start), through_to=through_to)
        least, first, last = _usual_ratios(study)
        usual = ShapeBand(low, high, 0.9 * min(ratio, 1), (max(1.2 * ratio, first), max(1.2 * ratio, last)), least)
        return cls(
            study,
            low,
            high,
            (usual, start),
            (start, ShapeBand(low, high, 1, (1, 1))) if study.surrogate.a_mm else (start,),
            through_to=through_to,
        )

    @property
    def is_site(self) -> bool:
        """Whether the crack is placed at many shapes, for any load; and not grown under one."""
        return self.study.has_one_flat_crack and not self.grown

    @cached_property
    def obstacle(self) -> str | None:
        """Why the section method cannot solve it, if it cannot."""
        if self.study.surrogate.axes:
            return next((part.obstacle for part in self.parts if part.obstacle), None)
        grown = "it places a crack at any size, and does not grow one" if self.grown else None
        return against_section(self.study, self.high) or grown

    @property
    def method(self) -> Method:
        """The method by which it is solved, if no file serves it."""
        return named_method(self.study) or ("solid" if self.obstacle else "section")

    @property
    def why_solid(self) -> str:
        """Why a rib's weld gets the slower method, although the study did not ask for it. Otherwise it is empty."""
        if not (isinstance(self.study.geometry, RibToDeck) and self.obstacle) or named_method(self.study):
            return ""
        return (
            f"This site needs the solid model, which takes minutes. The section method cannot be used: {self.obstacle}."
        )

    @property
    def is_checked(self) -> bool:
        """Whether `sif.check` asks for solves by both methods, and both can solve its cracks short of the far face."""
        return wants_check(self.study) and self.is_site and not against_section(self.study, None)

    @property
    def extra(self) -> str:
        """The packages that solving it needs."""
        return "section" if self.method == "section" and not self.is_checked else "fe"

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return self._solid_inputs | ({"method": "section"} if self.method == "section" else {})

    @cached_property
    def _solid_inputs(self) -> dict[str, Any]:
        return site_inputs(self.study) if self.is_site else curve_inputs(self.study)

    @property
    def key(self) -> str:
        return key_of(self.inputs)

    @property
    def name(self) -> str:
        """The stem of its file."""
        return self._name_of(self.inputs)

    @property
    def current_names(self) -> list[str]:
        """Its own name and, if the study names no method, that of the same site as a solid model."""
        solid = [] if named_method(self.study) else [self._name_of(self._solid_inputs)]
        return list(dict.fromkeys([self.name, *solid]))

    @property
    def names(self) -> list[str]:
        """Those, and then the ones under which earlier releases kept the same study's surrogate, the latest first."""
        if named_method(self.study) == "section":
            return self.current_names
        earlier = legacy.earlier_inputs(self._solid_inputs, curve_inputs(self.study), self.study.surrogate.a_over_c)
        return [*self.current_names, *map(self._name_of, earlier)]

    def _name_of(self, inputs: Mapping[str, Any]) -> str:
        return f"{self.inputs['geometry']['kind']}-{key_of(inputs)}"

    @cached_property
    def _read_as_before(self) -> bool:
        return legacy.FILES_READ not in self.inputs or is_read_as_before(self.study)

    def served_by(self, surrogate: Surrogate) -> bool:
        checked = bool(surrogate.sites) and all(site.check for site in surrogate.sites)
        return (checked or not self.is_checked) and self.solved_in(surrogate)

    def solved_in(self, surrogate: Surrogate) -> bool:
        """Whether a surrogate has all the solves that are needed, apart from those of `sif.check`."""
        if legacy.lists_no_files(surrogate) and not self._read_as_before:
            return False
        if surrogate.fit:
            wants_a_site = self.is_site and self.study.crack.final_c_mm is not None
            complete = not (wants_a_site or legacy.lacks_a_crack(surrogate.steps))
            return complete and bool(surrogate.fit.variables[0].covers(self.low)) and self.reached_by(surrogate)
        return not len(self.asked) and self.reached_by(surrogate) and all(map(self._covered_by, surrogate.sites))

    def reached_by(self, surrogate: Surrogate) -> bool:
        """Whether the solves go deep enough, or as deep as they ever can."""
        return surrogate.stop not in (None, "final_size") or surrogate.deepest_crack >= self.high * (1 - 1e-9)

    def _covered_by(self, site: Surrogate) -> bool:
        assert site.shapes
        shapes = np.vstack([np.empty((0, 2)), *(band.shapes(site.shapes.limits) for band in self.essential)])
        shapes = np.vstack(
            [shapes[shapes[:, 0] <= site.depths[1]], through_thickness_shapes(site.shapes.limits, self.through_to)]
        )
        return all(fit.likely_error(a, c).max() <= COVERED for fit, a, c in own_shapes(site.table.fits, shapes))

    @property
    def largest_crack(self) -> Crack:
        """The crack that the mesh must serve: the study's, up to `high`."""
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


def _usual_ratios(study: Study) -> tuple[float, float, float]:
    """Return the least c/a at which a crack usually ends, and the most at its start and at its end.

    They only save solves, since a crack that leaves them has its own shapes solved.
    """
    geometry, location = study.geometry, study.crack.location
    if isinstance(geometry, DiaphragmCutout) and location in ARCS:  # in-plane stress keeps it round
        return 0, 1.4, 1.4
    if isinstance(geometry, DiaphragmCutout):  # a crack runs off the ends of a short toe, and then lengthens slowly
        return 2.5, 3.5, 4
    if isinstance(geometry, VerticalStiffener):  # likewise
        return 2, 3.2, 3.2
    # A crack in bending runs ahead along the surface, and along a deck's weld most of all.
    return (2.5, 6, 12) if geometry and "wheel" in geometry.load_kinds else (0, 3, 6)


def check_solvable(request: SurrogateRequest) -> None:
    """Refuse a method that does not apply, and design axes or a range of depths that lead to an impossible model."""
    check_method(request.study, request.method, request.obstacle)
    try:
        for part in request.parts:
            assert part.study.geometry
            part.study.geometry.check(part.largest_crack, part.study.loading)
            if not part.is_site:
                part.study.closure.check(part.largest_crack)
    except InputError as error:
        raise InputError(f"[surrogate] asks for a model in which {error}") from None


def merge(requests: Iterable[SurrogateRequest]) -> dict[str, SurrogateRequest]:
    """One request for each name, wide enough for all that share it."""
    groups: dict[str, list[SurrogateRequest]] = {}
    for request in requests:
        groups.setdefault(request.name, []).append(request)
    return {
        name: replace(
            max(group, key=lambda each: (each.is_checked, named_method(each.study) is not None, each.high)),
            high=max(each.high for each in group),
            low=min(each.low for each in group),
            through_to=max(each.through_to for each in group),
            usual=tuple(dict.fromkeys(band for each in group for band in each.usual)),
            essential=tuple(dict.fromkeys(band for each in group for band in each.essential)),
            asked=np.unique(np.vstack([each.asked for each in group]), axis=0),
        )
        for name, group in groups.items()
    }
