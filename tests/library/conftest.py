import pytest


@pytest.fixture
def tables():
    """K = 100 + 20 a, in MPa sqrt(mm) and mm, and the Paris law."""
    units = {"a_unit": "mm", "k_unit": "MPa*sqrt(mm)"}
    return {
        "title": "Bar <A>",
        "sif": {"source": "polynomial", "coefficients": [100, 20], "valid_a_mm": [0.1, 20], **units},
        "crack": {"a_mm": 1, "final_a_mm": 10},
        "law": {"kind": "paris", "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(mm)", "m": 3, "log10_c": -12},
    }


@pytest.fixture
def exact():
    """The life of `tables`, in closed form."""
    return lambda a=1, final_a=10: 1e12 / 40 * ((100 + 20 * a) ** -2 - (100 + 20 * final_a) ** -2)
