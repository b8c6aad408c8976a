import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.loads.files.vehicle_file import read_vehicles

HEADER = "axle_1_kn,axle_2_kn,axle_3_kn,spacing_1_m,spacing_2_m"
WIDE = f"{HEADER}\n70,130,,4.5,\n70,120,120,4.2,1.3\n70,130,,4.5,\n"


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "lorries.csv").write_text(text, encoding=encoding)
    return read_vehicles(tmp_path / "lorries.csv")[0]


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        WIDE.replace(",", ";").replace(".", ","),
        "Site 12\n\nLane,GVW (kN),Axles,W1 (kN),W2 (kN),W3 (kN),S1 (cm),S2 (cm),Count\n1,200,2,70,130,0,450,0,20\n"
        "1,310,3,70,120,120,420,130,10\n1,90,2,40,50,0,300,0,0\n",
        "Axle 1 [N],Spacing 1-2 [mm],Axle 2 [N],Spacing 2-3 [mm],Axle 3 [N]\n70000,4200,120000,1300,120000\n"
        "70000,4500,130000\n70000,4500,130000\n",
        "axles_kn,spacings_m,share\n70|130,4.5,0.5\n70|120|120,4.2|1.3,0.25\n",
        "axle_loads_kn,axle_spacings_m,count\n70 130,4.5,2\n70;120;120,4.2;1.3,1\n",
    ],
)
def test_the_same_lorries_are_read_from_every_layout(text, tmp_path):
    fleet = read(tmp_path, text)
    order = np.argsort(-fleet.share)
    assert fleet.loads[order] == pytest.approx(np.array([[70e3, 130e3, 0], [70e3, 120e3, 120e3]]))
    assert fleet.behind[order] == pytest.approx(np.array([[0, 4500, 0], [0, 4200, 5500]]))
    assert fleet.share[order] == pytest.approx([2 / 3, 1 / 3])


def test_classes_and_wheels_are_kept(tmp_path):
    fleet = read(
        tmp_path, "class,axle_loads_kn,axle_spacings_m,wheels\n货车 10,70 130,4.5,A B\n货车 9,70 130,4.5,ac\n", "gbk"
    )
    assert fleet.class_names == ("货车 9", "货车 10")
    assert fleet.wheels[np.argsort(fleet.classes)].tolist() == [[0, 2], [0, 1]]


def test_a_class_is_one_class_in_any_letter_case(tmp_path):
    fleet = read(tmp_path, "class,gross_weight_kn\nRigid,200\nrigid,210\nRIGID,220\nartic,400\n")
    assert (fleet.class_names, sorted(fleet.classes)) == (("artic", "rigid"), [0, 1, 1, 1])


@pytest.mark.parametrize(
    "header", ["Number of vehicles", "vehicles per year", "Percent", "Frequency (%)", "share_percent"]
)
def test_a_count_is_known_by_its_usual_names(header, tmp_path):
    fleet = read(tmp_path, f"gross_weight_kn,{header}\n200,75\n400,25\n")
    assert fleet.share @ fleet.loads.sum(axis=1) == pytest.approx(250e3)


def test_a_column_that_is_not_used_is_named(tmp_path):
    (tmp_path / "lorries.csv").write_text(f"{HEADER},Anzahl,class,axles\n70,130,,4.5,,12,rigid,2\n")
    said = read_vehicles(tmp_path / "lorries.csv")[1].describe()
    assert "Columns left: 'Anzahl'." in said
    assert "Each row is one vehicle" in said


def test_gross_weights_scale_the_fatigue_lorry(tmp_path):
    assert read(tmp_path, "vehicle_class,gross_weight_kn,vehicle_count\nV2,240,7\n").loads.tolist() == [[60e3] * 4]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("70,-130,,4.5,\n70,130,,4.5,1.2\n", r"row 5: axle_2_kn is '-130' \(the first of 2 such rows\).*negative"),
        ("70,130,90,4.5,\n", "row 5: spacing_2_m is empty. A vehicle needs one spacing fewer"),
        ("70,,90,4.5,\n", "row 5: axle_2_kn is empty"),
        ("0,0,0,0,0\n", "row 5: axle_1_kn is '0'"),
        ("70,130,,4500,\n", "row 5: spacing_1_m is '4500'.*check the unit"),
        ("70000,130,,4.5,\n", "row 5: axle_1_kn is '70000'.*check the unit"),
        ("70,heavy,,4.5,\n", "row 5: axle_2_kn is 'heavy'"),
    ],
)
def test_an_impossible_row_is_named_and_counted(rows, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, WIDE + rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("axle_1,axle_2,spacing_1_m\n70,130,4.5\n", "has no unit"),
        ("axle_1_kn,axle_3_kn,spacing_1_m\n70,130,4.5\n", "not numbered"),
        ("axle_1_kn,axle_2_kn\n70,130\n", "no column is called axle_spacings"),
        ("axles,axle_loads_kn,axle_spacings_m\n3,70 130,4.5\n", "not the number of axle loads"),
        ("axle_loads_kn,axle_spacings_m\n70 130 90,4.5\n", "one spacing fewer"),
        ("axle_loads_kn,axle_spacings_m,wheels\n70 130,4.5,A\n", "for each axle"),
        ("gvw_kn,Achse 1 (kN),Achse 2 (kN)\n200,70,130\n", "no axle loads were found"),
    ],
)
def test_an_unclear_file_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
