import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.loads.files.vehicle_file import read_vehicles
from crackfe.tables import TableOptions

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
    assert "Columns not used: 'Anzahl'." in said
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


def fields(widths, *values, fill=" "):
    return "".join(str(value).rjust(width, fill) for width, value in zip(widths, values, strict=False))


# A lorry of 7, 12 and 12 t, with spacings of 4.2 and 1.3 m, in lane 1; and one of 7 and 13 t in lane 2.
FIXED_WIDTH = {
    "CASTOR": [
        "1001 1 124 8 0 1 0222" + fields([4, 3, 1, 1, 1, 3, *[3, 2] * 8, 3], *each, *[0] * 14) + "\0"
        for each in [(310, 55, 3, 1, 1, 18, 70, 42, 120, 13, 120), (200, 45, 2, 1, 2, 18, 70, 45, 130)]
    ],
    "BeDIT": [
        "1001 1 124 8 0 1 0222" + fields([4, 3, 2, 1, 1, *[3] * 40], *each, *[0] * 36)
        for each in [(310, 55, 3, 0, 1, 18, 70, 42, 120, 13, 120), (200, 45, 2, 0, 2, 18, 70, 45, 130)]
    ],
    "DITIS": [
        "1001 1 12024 8 0 1 0222" + fields([4, 3, 2, 1, 1, *[3] * 9], *each)
        for each in [
            (310, 55, 3, 1, 1, 180, 70, 198, 42, 120, 198, 13, 120, 198),
            (200, 45, 2, 1, 2, 180, 70, 198, 45, 130, 198),
        ]
    ],
    "MON": [
        "     1001 1 12024 8 0 1250" + fields([2, 2, 6, 3, 5, 1, 1, 4, *[5] * 5], *each)
        for each in [
            (3, 2, 31000, 80, 5500, 1, 0, 1800, 7000, 4200, 12000, 1300, 12000),
            (2, 2, 20000, 80, 4500, 2, 0, 1800, 7000, 4500, 13000),
        ]
    ],
    "TMG 2001": [
        "W17001810" + fields([1, 1, 8, 2, 3, 4, 2, *[3] * 5], *each, fill="0")
        for each in [(3, 1, 24050108, 6, 0, 310, 3, 70, 42, 120, 13, 120), (3, 2, 24050108, 5, 0, 200, 2, 70, 45, 130)]
    ],
    "TMG 2013": [
        "W17" + fields([20, 1, 1, 10, 2, 3, 6, 2, 5, 4, 5, 4, 5], "1810A", *each, fill="0")
        for each in [
            (3, 1, 2024050108, 6, 0, 68342, 3, 15432, 138, 26455, 43, 26455),
            (3, 2, 2024050108, 5, 0, 44092, 2, 15432, 148, 28660),
        ]
    ],
}


@pytest.mark.parametrize("name", FIXED_WIDTH)
def test_fixed_width_records_are_known_by_their_sums(save, name):
    path = save("\r\n".join(FIXED_WIDTH[name]) + "\r\n", ".txt")
    fleet, reading = read_vehicles(path)
    order = np.argsort(-fleet.loads.sum(axis=1))
    assert fleet.loads[order] / 9806.65 == pytest.approx(np.array([[7, 12, 12], [7, 13, 0]]), rel=1e-4)
    assert fleet.behind[order] == pytest.approx(np.array([[0, 4200, 5500], [0, 4500, 0]]), abs=20)
    assert f"format {name}." in reading.describe()
    assert read_vehicles(path, TableOptions(where={"lane": 2}))[0].loads.sum() == pytest.approx(20 * 9806.65, rel=1e-4)


def test_a_damaged_fixed_width_record_is_named(save):
    lines = FIXED_WIDTH["TMG 2001"] * 3
    with pytest.raises(InputError, match="row 7"):
        read_vehicles(save("\n".join([*lines, lines[0][:-4]])))


def test_empty_cells_between_spaces_keep_their_columns(tmp_path):
    fleet = read(
        tmp_path,
        "W1(kN) W2(kN) W3(kN)  S1(m)  S2(m)\n    70    130           4.5\n    70    120    120    4.2    1.3\n",
    )
    assert sorted(fleet.behind.tolist()) == [[0, 4200, 5500], [0, 4500, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIDE + "70,999,,4.5,\n", "row 5: axle_2_kn is '999'.*more than 350 kN"),
        ("gvw (t)\n40\n400\n", "row 3.*more than 350 kN"),
        ("GVW (kN),W1 (kN),W2 (kN),S1 (m)\n200,35,65,4.5\n", "row 2.*far from adding up"),
        ("count,gvw (t)\n1,40\n2,18\n3,25\n", "'count' seems only to number the rows"),
        ("Weight (t),type\n1,a\n2,b\n3,a\n", "seems only to number the rows"),
    ],
)
def test_values_that_cannot_be_meant_are_named(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_long_records_tail_of_overloads_is_kept_and_one_far_beyond_it_is_not(save):
    loads = np.random.default_rng(0).lognormal(np.log(120), 0.35, 20_000).round(1).tolist()
    text = "W1 (kN),W2 (kN),S1 (m),GVW (kN)\n60,100,4,90\n" + "".join(f"60,{x},4,{60 + x}\n" for x in loads)
    fleet, reading = read_vehicles(save(text))
    assert fleet.loads.max() == pytest.approx(1000 * max(loads))
    assert "more than 350 kN were kept" in reading.warnings[0]
    assert "do not add up to 'GVW (kN)' in rows 2," in reading.warnings[1]
    with pytest.raises(InputError, match=r"row 20003: W2 \(kN\) is '999'"):
        read_vehicles(save(text + "60,999,4,1059\n"))
