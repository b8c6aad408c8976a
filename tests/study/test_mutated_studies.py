"""However a study file is spoilt, the result is an answer or a clear error."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crackfe import ComputationError, InputError, run_study
from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.dotted import with_values
from crackfe.study.file.schema import TABLES, Kinds
from crackfe.study.file.sweep import read_variants
from crackfe.study.file.tomlfile import read_toml
from crackfe.study.intensity.request import SurrogateRequest
from crackfe.study.run import check_runnable

SEEDED = settings(derandomize=True, deadline=None, database=None)

NUMBERS = st.sampled_from([0, -1, 1, 2, 0.5, 7, 1e-9, 1e9, 1e39, 1e-39, 1e300, 10**30, float("inf"), float("nan")])
WORDS = st.sampled_from(["", "toe", "surface", "handbook", "paris", "mm", "worst", "裂纹", "1,5", "../x", "."])
FORMS = st.sampled_from(["nominal", "interval", "focal", "normal", "lognormal", "slope", "kind", "crack.a_mm", ""])
VALUES = st.recursive(
    st.one_of(NUMBERS, WORDS, st.booleans()),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(FORMS, inner, max_size=2),
    max_leaves=6,
)


def keys_of(tables):
    """Every key that these tables have or could have."""
    keys = ["title", "sweep", "sweep.crack", *TABLES]
    for name, entry in TABLES.items():
        if isinstance(entry, Kinds):
            entry = entry.by_name.get(tables.get(name, {}).get(entry.selector), entry.sections[0])
        keys += [f"{name}.{key}" for key in entry.model_fields]
    return keys


def spoilt(data, tables):
    changes = st.dictionaries(st.sampled_from(keys_of(tables)), NUMBERS | VALUES | st.none(), min_size=1, max_size=2)
    return with_values(tables, data.draw(changes))


@settings(SEEDED, max_examples=400)
@given(data=st.data(), name=st.sampled_from(["rib_to_deck_toe", "cutout_c1", "plate_surface_crack"]))
def test_a_changed_value_is_accepted_or_refused_before_any_solve(tmp_path_factory, write_study, data, name):
    path = tmp_path_factory.getbasetemp() / "mutated.toml"
    try:
        variants = read_variants(write_study(path, spoilt(data, read_toml(shipped_studies()[name]))), check_runnable)
    except InputError as error:
        assert_clear(error)
    else:
        assert all(len(SurrogateRequest.of(variant.study).key) == 20 for variant in variants if variant.study)


@settings(SEEDED, max_examples=150)
@given(data=st.data(), base=st.sampled_from(["specimen", "plate", "given"]))
def test_a_changed_value_gives_a_report_or_a_clear_error(tmp_path_factory, write_study, data, base):
    folder = tmp_path_factory.getbasetemp()
    tables = read_toml(write_study(folder / "m.toml", base, {} if base == "given" else {"sif.source": "handbook"}))
    try:
        if (tables := spoilt(data, tables)).get("sif") in (None, {}) or tables["sif"] == {"source": None}:
            return
        result = run_study(write_study(folder / "m.toml", tables), out=folder / "mutated")
    except (InputError, ComputationError) as error:
        assert_clear(error)
    else:
        assert result == json.loads((folder / "mutated/results.json").read_text(), parse_constant=pytest.fail)
        for case in [case for case in result.cases or [result] if not case.error]:
            assert case.life.cycles >= 0  # and so not NaN, which JSON would show as unbounded
            assert (case.life.cycles == math.inf) == (case.life.end == "arrest")
            assert case.crack.a_mm * (1 - 1e-9) <= case.life.a_mm <= case.crack.final_a_mm * (1 + 1e-9)


@settings(SEEDED, max_examples=300)
@given(start=st.floats(0, 1), length=st.integers(0, 40), patch=st.binary(max_size=4))
def test_changed_bytes_are_read_or_refused(tmp_path_factory, start, length, patch):
    text = shipped_studies()["rib_to_deck_toe"].read_bytes()
    path, cut = tmp_path_factory.getbasetemp() / "bytes.toml", int(start * len(text))
    path.write_bytes(text[:cut] + patch + text[cut + length :])
    try:
        assert read_variants(path, check_runnable)[0].study.crack.a_mm > 0
    except InputError as error:
        assert_clear(error)


def assert_clear(error):
    assert 20 < len(str(error)) < 1000
    assert "pydantic" not in str(error)
    assert "A fault in crackfe" not in str(error)
