import copy

import pytest

from crackfe.study.file.dotted import with_values

PLATE = {
    "geometry": {"kind": "plate", "width_mm": 200, "length_mm": 600, "thickness_mm": 20},
    "material": {"youngs_modulus_mpa": 210000},
    "crack": {"location": "centre", "a_mm": 5},
    "load": {"kind": "stress", "tension_mpa": 100},
    "law": {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3, "c": 2e-13},
    "sif": {"source": "handbook"},
}


@pytest.fixture
def plate():
    """The tables of a centre crack in a plate, with some dotted keys set, or removed by None."""

    def without_none(table):
        return {key: without_none(v) if isinstance(v, dict) else v for key, v in table.items() if v is not None}

    return lambda *changes: without_none(
        with_values(copy.deepcopy(PLATE), {k: v for c in changes for k, v in c.items()})
    )
