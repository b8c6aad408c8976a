"""The `[sweep]` table: one study for every combination of the listed values."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from crackfe.errors import InputError
from crackfe.study.file.dotted import lists_by_key, with_values
from crackfe.study.file.mistakes import written
from crackfe.study.file.reading import StudyLike, naming, study_from, tables_of
from crackfe.study.file.schema import Study

MAX_CASES = 10_000


@dataclass(frozen=True)
class Variant:
    """One combination, with its study or else what is wrong with it. Without a sweep, `parameters` is empty."""

    parameters: dict[str, Any]
    study: Study | None = None
    error: str = ""

    @property
    def problem(self) -> str:
        values = ", ".join(f"{key} = {written(value)}" for key, value in self.parameters.items())
        return f"in the case with {values}: {self.error}" if values else self.error


def read_variants(source: StudyLike, check: Callable[[Study], object] = lambda _: None) -> list[Variant]:
    """Every case of a study, each put to `check`. If none is valid, the first one's error is raised."""
    tables, path = tables_of(source)
    replaced = source.replaced if isinstance(source, Study) else ()
    with naming(path):
        axes = lists_by_key(tables.pop("sweep"), "sweep") if "sweep" in tables else {}
        if (count := math.prod(map(len, axes.values()))) > MAX_CASES:
            raise InputError(f"[sweep] has {count:,} cases; the limit is {MAX_CASES:,}. List fewer values.")
        variants = []
        for values in itertools.product(*axes.values()):
            parameters = dict(zip(axes, values, strict=True))
            try:
                study = replace(study_from(with_values(tables, parameters), path), replaced=replaced)
                check(study)
                variants.append(Variant(parameters, study))
            except InputError as error:
                variants.append(Variant(parameters, error=str(error)))
        if not any(variant.study for variant in variants):
            same = len({variant.error for variant in variants}) == 1
            raise InputError(variants[0].error if same else variants[0].problem)
    return variants
