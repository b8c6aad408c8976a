import pytest

from crackfe.report.sweeps.labels import full_names, short_labels


@pytest.mark.parametrize(
    ("cases", "labels"),
    [
        ([{"geometry.deck_thickness_mm": 12}, {"geometry.deck_thickness_mm": 14.5}], ["12 mm", "14.5 mm"]),
        ([{"crack.location": "weld_end", "load.force_kn": 60}], ["weld end, 60 kN"]),
        ([{"crack": {"a_mm": 1, "c_mm": 2}}, {"crack": {"a_mm": 1, "c_mm": 5}}], ["2 mm", "5 mm"]),
        ([{"crack": {"a_mm": 1}}, {"crack": {"a_mm": 1, "offset_mm": 8}}], ["C1", "C2"]),
        ([{"closure.profile": [[0, 300], [7, -100], [14, 250]]}, {"closure.profile": [[0, 1]]}], ["C1", "C2"]),
    ],
)
def test_labels_are_the_values_that_differ_unless_those_are_long_or_ambiguous(cases, labels):
    assert short_labels(cases)[0] == labels


def test_keys_that_end_alike_keep_their_tables():
    cases = [{"crack.a_mm": 1, "inspection.a_mm": 2}, {"crack.a_mm": 2, "inspection.a_mm": 3}]
    assert full_names(cases)[0] == "crack.a_mm = 1, inspection.a_mm = 2"
