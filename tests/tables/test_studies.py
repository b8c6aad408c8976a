"""From a file to a life. The right lives integrate Paris's law over the cycles that the file means."""

import csv

import numpy as np
import openpyxl
import pytest
from scipy.integrate import quad

import crackfe
from crackfe.cli import main
from crackfe.study.commands.examples import shipped_studies

LAW = {"kind": "paris", "rate_unit": "m/cycle", "k_unit": "MPa*sqrt(m)", "m": 3, "c": 1e-11}
PLATE = {
    "geometry": {"kind": "plate", "width_mm": 200, "length_mm": 600, "thickness_mm": 10},
    "sif": {"source": "handbook"},
    "crack": {"location": "centre", "a_mm": 5, "final_a_mm": 30},
    "law": LAW,
    "closure": {"kind": "as_welded"},
}
AT_ONE_MPA = quad(lambda a: 1 / (1e-11 * (np.pi * a / np.cos(np.pi * a / 0.2)) ** 1.5), 0.005, 0.03)[0]
TOA5 = '"TOA5","Deck","CR6","1","","","1","Fast"\n"TIMESTAMP","RECORD","Stress"\n"TS","RN","MPa"\n"","","Smp"\n'
GAUGES = "time (s),gauge,stress (MPa)\n0,A,10\n0,B,80\n1,A,20\n1,B,90\n2,A,10\n2,B,80\n"
STRAINS = "time (s),SG1 (µm/m)\n0,0\n1,400\n2,0\n3,250\n"


@pytest.mark.parametrize(
    ("text", "keys", "cubed_ranges"),
    [
        ("# time_s stress_mpa temp_c\n0 0 20.1\n1 100 21.3\n2 0 20.1\n3 80 20.9\n", {}, 100**3 + 80**3),
        (
            TOA5 + "".join(f'"2024-01-01 00:00:0{n}",{n},{x}\n' for n, x in enumerate([0, 100, 0, 80])),
            {},
            100**3 + 80**3,
        ),
        ("Stress (MPa),Cycles\n10,100000\n20,5000\n40,300\n80,4\n", {"kind": "histogram"}, 161_248_000),
        (GAUGES, {"table": {"where": {"gauge": "B"}}}, 10**3),
        ("time (s),stress (MPa)\n" + "0,0\n0,50\n" * 100 + "0,-7999\n" + "0,0\n0,50\n" * 99, {}, 199 * 50**3),
        (STRAINS, {"table": {"columns": {"stress": 2}}}, 0.206**3 * (400**3 + 250**3)),
        ("stress (MPa),g0,g1\n" + "0.5,1.5,2.5\n54.5,1.5,2.5\n" * 20_000, {}, 20_000 * 54**3),
    ],
    ids=["numpy", "campbell", "histogram", "gauges", "no data", "strain", "long"],
)
def test_a_file_gives_the_life_of_the_cycles_that_it_means(save, text, keys, cubed_ranges):
    load = {"kind": "history", "file": save(text), "repeats_per_year": 365} | keys
    years = crackfe.run_study(PLATE | {"load": load}).life.years
    assert years == pytest.approx(AT_ONE_MPA / cubed_ranges / 365, rel=0.005)


def test_strain_takes_the_studys_modulus(save):
    study = crackfe.load_study(PLATE | {"load": {"kind": "history", "file": save(STRAINS)}})
    for each, modulus in (study, 206e3), (study.replace({"material.youngs_modulus_mpa": 70e3}), 70e3):
        assert each.load.levels().spectrum.ranges.max() == pytest.approx(400e-6 * modulus)


def test_a_table_of_k_in_newtons_and_millimetres_gives_its_life_and_takes_no_other_unit(save):
    sif = {"source": "table", "file": save("a (mm),dK (N/mm^1.5)\n2,224\n4,316\n8,447\n16,632\n")}
    study = {"law": LAW, "crack": {"a_mm": 2, "final_a_mm": 16}, "sif": sif}
    assert crackfe.run_study(study).life.cycles == pytest.approx(732_000, rel=0.002)
    with pytest.raises(crackfe.InputError, match=r"is in MPa\*sqrt\(mm\), but the option says MPa\*sqrt\(m\)"):
        crackfe.run_study(study | {"sif": sif | {"table": {"units": {"delta_k": "mpa_sqrt_m"}}}})


@pytest.mark.parametrize(
    ("text", "short", "run_outs"),
    [
        ("specimen,cycles,run_out\n1,50000,no\n2,300000,no\n3,30000,yes\n", 1, 1),
        ("specimen,cycles\n-,-\n1,50000\n2,300000\n", 1, 0),
    ],
)
def test_a_measured_run_out_did_not_fail_early(save, text, short, run_outs):
    load = {"kind": "stress", "tension_mpa": {"nominal": 100, "interval": [90, 110]}}
    measured = crackfe.run_study(PLATE | {"load": load, "measured": {"file": save(text)}}).measured
    assert (measured.below_lower_bound, measured.below_range, measured.run_outs) == (short, short, run_outs)


@pytest.mark.parametrize(
    "header", ["kcycles,a (mm)", "sample,kcycles,a (mm)"], ids=["kilocycles", "a counter headed sample"]
)
def test_readings_in_kilocycles_are_one_specimen(save, header):
    rows = [
        [n, *each][-len(header.split(",")) :]
        for n, each in enumerate([(0, 14), (10, 15), (18, 16), (25, 17), (31, 18)])
    ]
    study = {
        "geometry": {"kind": "compact_tension", "width_mm": 40, "thickness_mm": 10},
        "crack": {"a_mm": 13.7, "final_a_mm": 25},
        "load": {"kind": "force", "max_kn": 9.81, "ratio": 0.1},
        "sif": {"source": "handbook"},
        "law": LAW | {"rate_unit": "mm/cycle"},
    }
    path = save("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    for options in {}, {"columns": {"cycles": "kcycles"}}:
        (specimen,) = crackfe.fit_growth(path, study, **options).specimens
        assert (specimen.measured_cycles, specimen.constants["log10_c"]) == pytest.approx((31_000, -7.665), abs=1e-3)


def test_check_and_run_say_what_was_read(tmp_path, capsys):
    for command in "check", "run":
        with pytest.raises(SystemExit):
            main([command, str(shipped_studies()["strain_log"]), "--out", str(tmp_path / command)])
        printed = " ".join(capsys.readouterr().out.split())
        assert "strain from 'Flange' (" in printed
        assert "Columns not used: 'TIMESTAMP', 'RECORD', 'Temperature'." in printed
    assert "What was read" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")


def test_a_sweep_says_once_what_each_file_gave(save):
    load = {"kind": "history", "file": save(STRAINS)}
    sweep = crackfe.run_study(PLATE | {"load": load, "sweep": {"load.load_factor": [1, 2]}})
    assert sweep._repr_html_().count("0 to 400 microstrain") == 1


def as_number(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


def resaved(source, folder):
    """As spreadsheets save a file: padded to a rectangle, in other locales, and as a workbook."""
    rows = list(csv.reader(source.read_text(encoding="utf-8").splitlines()))
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    for separator, mark, encoding in (",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ",", "utf-16"):
        with (path := folder / f"{encoding}.csv").open("w", encoding=encoding, newline="") as stream:
            cells = [
                [cell.replace(".", mark) if isinstance(as_number(cell), float) else cell for cell in row]
                for row in rows
            ]
            csv.writer(stream, delimiter=separator).writerows(cells)
        yield path
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([*map(as_number, row)])
    book.save(folder / "book.xlsx")
    yield folder / "book.xlsx"


@pytest.mark.parametrize(
    ("name", "key"), [("strain_log", "file"), ("stress_histogram", "file"), ("vehicle_records", "vehicles")]
)
def test_an_example_is_marked_as_made_up_and_is_the_same_however_it_is_saved(tmp_path, name, key):
    def content(load):
        return vars(load.fleet()[0] if load.rolls else load.levels().spectrum)

    study = crackfe.load_study(shipped_studies()[name])
    source = getattr(study.load, key)
    assert "made-up" in study.title
    assert "Made-up" in source.read_text(encoding="utf-8").splitlines()[0]
    for path in resaved(source, tmp_path):
        np.testing.assert_equal(content(study.replace({f"load.{key}": path}).load), content(study.load))
