"""The membrane and bending stress across a cracked section, and the K of those that do not cycle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.assessment.fracture.section import CrackedSection
from crackfe.assessment.life_model import LifeModel
from crackfe.errors import InputError
from crackfe.geometry.loads import Stress
from crackfe.life.intensity import KCurve, KDescription, OfShape, OfSize


@dataclass(frozen=True)
class SectionLoad:
    """`cycle` holds each membrane and bending stress that may govern, for a load factor of one."""

    section: CrackedSection
    cycle: tuple[tuple[float, float], ...]
    k: KDescription
    half_length: OfSize | None  # against depth, along a single curve of K
    from_hot_spot: bool

    @classmethod
    def of(cls, section: CrackedSection, k: KDescription, model: LifeModel) -> "SectionLoad":
        """A plate's load states both stresses. Elsewhere only their sum is known, at the hot spot.

        The reference stress is convex in the two, so no split of that sum is worse than all membrane or all bending.
        """
        given, service = model.given, model.service
        spectrum = service.loading.spectra[0]
        ends = float(spectrum.high.max()), float(spectrum.low.min())
        if isinstance(standing := given.load.constant or given.standing, Stress):
            cycle = tuple((end * standing.mix[0], end * standing.mix[1]) for end in ends)
            return cls(section, cycle, k, given.half_length, from_hot_spot=False)
        if service.stress is not None:
            top = float(service.stress.high.max())
        elif service.sequence and k.hot_spot_stress is not None:
            top = max(end * k.hot_spot_stress for end in ends)
        else:
            raise InputError(
                "[fracture] needs the stress at the crack for its reference stress, and this source of K has none. "
                "Remove [sif], so that the study is solved."
            )
        return cls(section, ((top, 0.0), (0.0, top)), k, given.half_length, from_hot_spot=True)

    def length(self, a: FloatArray, c: FloatArray | None) -> FloatArray | None:
        return self.half_length(a) if c is None and self.half_length else c

    def reference_stress(
        self, a: FloatArray, c: FloatArray | None, factor: FloatArray, membrane: FloatArray, bending: FloatArray
    ) -> FloatArray:
        """The worst of the cycle with this dead load. A crack that is pressed shut weakens nothing."""
        worst, c = np.zeros(()), self.length(a, c)
        for cyclic in self.cycle:
            pulled, bent = membrane + factor * cyclic[0], bending + factor * cyclic[1]
            opens = (pulled > 0) | (pulled + (np.abs(bent) if self.section.kind == "centre" else bent) > 0)
            worst = np.maximum(worst, opens * self.section.reference_stress(a, c, pulled, bent))
        return worst

    def static_k(
        self,
        a: FloatArray,
        c: FloatArray | None,
        point: int,
        membrane: FloatArray,
        bending: FloatArray,
        residual: FloatArray | None,
    ) -> tuple[FloatArray, FloatArray]:
        """Of the dead load and of a uniform residual stress, at the deepest point (0) or at the surface (1).

        A stress that is straight through the plate lacks the peak at a weld's toe. So a dead load in tension gives at
        least the K that the cyclic load gives for the same hot-spot stress.
        """
        residual = np.zeros(1) if residual is None else residual
        pulled = self._unit_k(a, c, point, 0) if membrane.any() or residual.any() else np.zeros(())
        bent = self._unit_k(a, c, point, 1) if bending.any() else np.zeros(())
        dead = membrane * pulled + (np.abs(bending) if self.section.kind == "centre" else bending) * bent
        if self.from_hot_spot and self.k.hot_spot_stress and (opens := membrane + bending > 0).any():
            known = self.k.shapes or self.k.curve
            assert known
            if own := (known.deepest, known.surface)[point]:
                notched = own(*self._size(a, c)) / self.k.hot_spot_stress * (membrane + bending)
                dead = np.where(opens, np.maximum(dead, notched), dead)
        return dead, residual * pulled

    def _unit_k(self, a: FloatArray, c: FloatArray | None, point: int, bending: int) -> FloatArray:
        if self._weighted and c is not None:
            return self._weighted[bending][point](*self._size(a, c))
        return self.section.handbook_k(a, self.length(a, c), point, 1 - bending, bending)

    @cached_property
    def _weighted(self) -> list[tuple[OfShape, OfShape]]:
        """The K of a unit membrane and a unit bending stress, if the solves left weight functions."""
        of_stress, thickness = self.k.of_stress, self.section.thickness
        return [of_stress(np.array([[0, 1], [thickness, back]])) for back in (1.0, -1.0)] if of_stress else []

    def _size(self, a: FloatArray, c: FloatArray | None) -> list[FloatArray]:
        known = self.k.shapes or self.k.curve
        assert known
        depth = np.clip(a, *known.a_range)
        return [depth] if isinstance(known, KCurve) or c is None else [depth, np.clip(a / c, *known.aspect_range)]
