"""Made-up files in the layouts of loggers and testing machines. Each holds the stresses 0, 103, 0 and 82.4 MPa."""

import numpy as np
import pytest

from crackfe.errors import InputError
from crackfe.life.spectrum import count_repeating
from crackfe.loads.files.binning import binned
from crackfe.tables import reading

RIGHT = [(0, 82.4, 1), (0, 103, 1)]
STRESS, STRAIN = (0, 103, 0, 82.4), (0, 500, 0, 400)


def rows(form, values=STRAIN, start=0):
    return "".join(
        form.format(n=n, x=x, e=0 if isinstance(x, str) else x * 1e-6) + "\n" for n, x in enumerate(values, start)
    )


TOA5 = (
    '"TOA5","Pier4","CR1000X","7731","CR1000X.Std.05","CPU:deck.CR1X","4410","Fast"\n'
    '"TIMESTAMP","RECORD","BattV","Strain(1)"\n"TS","RN","Volts","microstrain"\n"","","Min","Smp"\n'
)
TOA5_ROW = '"2024-05-01 08:00:00.{n}",{n},12.6,{x}'
CATMAN = (
    "HBM_CATMAN_DATAFILE_40\n\n01.05.2024\n08:00\nCHANNELS: 2\nSEPARATOR: 9\nMAXLINES: 4\n\n"
    "Time  1 - default sample rate\tRippe_3\ns\tµm/m\nT0 =01.05.2024 08:00:00\tT0 =01.05.2024 08:00:00\n"
    "dt =10 ms\tdt =10 ms\n\tMX1615B\nNot available\tStrain gage quarter bridge\n0\t2,08\n0\t120\n1\t1\n"
    "Engineering units\tEngineering units\nZero = 0\tZero = 12,5\n-\tfg = 20 Hz\n0\t0\n\n"
)
LVM = (
    "LabVIEW Measurement\t\nWriter_Version\t2\nReader_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
    "Multi_Headings\tYes\nX_Columns\tOne\nOperator\tlab\nDate\t2024/05/01\nTime\t08:00:00.25\n***End_of_Header***\t\n"
)
LVM_SEGMENT = (
    "\t\nChannels\t1\t\nSamples\t2\t\nDate\t2024/05/01\t\nTime\t08:00:0{}.25\t\nY_Unit_Label\tStrain\t\n"
    "X_Dimension\tTime\t\nX0\t0.0000E+0\t\nDelta_X\t0.010000\t\n***End_of_Header***\t\t\nX_Value\tUntitled\tComment\n"
)
MTS_BLOCK = (
    "\nData Acquisition\t\t\tTime:\t{0}.25\ts\t5/1/2024 8:00:0{0} AM\nRunning Time\tAxial Count\tAxial Strain\n"
    "s\tsegments\tmm/mm\n"
)
MTS = (
    "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\nOperator Information\t\t\tTime:\t1.5\ts\nWidth\t40\nOperator Information End\n"
)
INSTRON = (
    'Results Table 1\n,Maximum Load,Modulus,Width,Thickness\n,(kN),(GPa),(mm),(mm)\n"1","41.2","206","40","10"\n\n'
    ",Time,Extension,Tensile stress\n,(s),(mm),(MPa)\n"
)

MACHINES = {
    "toa5": TOA5 + rows(TOA5_ROW),
    "toa5 appended": TOA5 + rows(TOA5_ROW, STRAIN[:2]) + TOA5 + rows(TOA5_ROW, STRAIN[2:], 2),
    "toa5 with NAN": TOA5 + rows(TOA5_ROW, ['"NAN"', *[0] * 20, 500, 0, -7999, 400]),
    "catman": (CATMAN + rows("0,0{n}\t{x},0\t")).replace("\n", "\r\n").encode("cp1252"),
    "catman short": "Zeit 1 - Standardmessrate CH=1;DMS_1 CH=2\ns;µm/m\n" + rows("0,0{n};{x},0"),
    "lvm": LVM + LVM_SEGMENT.format(0) + rows("0.0{n}\t{e:.6f}"),
    "lvm segments": LVM
    + LVM_SEGMENT.format(0)
    + rows("0.0{n}\t{e:.6f}", STRAIN[:2])
    + LVM_SEGMENT.format(1)
    + rows("0.0{n}\t{e:.6f}", STRAIN[2:], 2),
    "mts": MTS
    + MTS_BLOCK.format(1)
    + rows("{n}.5\t{n}\t{e:.6f}", STRAIN[:2])
    + MTS_BLOCK.format(2)
    + rows("{n}.5\t{n}\t{e:.6f}", STRAIN[2:], 2),
    "bluehill": INSTRON + rows(',"{n}.0","0.{n}","{x}"', STRESS),
    "wavematrix": '"Total Time (s)","Total Cycles","Step","Strain(8800 (0,1):Strain) (%)"\n'
    + rows("0.{n},1,1,{x}", (0, 0.05, 0, 0.04)),
    "numpy": "# time_s stress_mpa temp_c\n" + rows("{n} {x} 20.5", STRESS),
    "numpy, units apart": "# made today\n# time (s) stress (MPa) temp (C)\n" + rows("{n} {x} 20.5", STRESS),
    "numpy, commas above": "# time [s], hot spot stress [MPa]\n" + rows("{n}.0e0 {x}", STRESS),
    "numpy, commas below": "# time_s stress_mpa\n# made today\n" + rows("{n},{x}", STRESS),
    "numpy, tabs": "#\ttime_s\tstress_mpa\ttemp_c\n" + rows("{n}\t{x}\t20.5", STRESS),
    "hash counts rows": "# stress_mpa temp_c\n" + rows("{n} {x} 20.5", STRESS),
    "matlab": "% t stress\n% s MPa\n" + rows("{n} {x}", STRESS) + "% end of run 2\n",
    "comments among data": "t_s,stress_mpa\n# gauge zeroed, twice\n0,0\n# 1,900\n1,103\n// calm\n2,0\n3,82.4\n",
    "units above": "Bridge 7,span 2\ns,MPa\ntime,stress\n" + rows("{n},{x}", STRESS),
    "settings between": "time,SG1\n100,100\ns,µε\n" + rows("{n},{x}"),
    "labelled rows": "Name,Web\nGain,2.0\nUnit,uE\nOffset,0\nFilter,Bessel\n" + rows("{n},{x}"),
    "long metadata": "".join(f"Setting {n}:,{n}\n" for n in range(300)) + "t (s),SG (ue)\n" + rows("{n},{x}"),
    "metadata, no colon": "Rate,100\nWidth,40\nDepth,12\nSpan,3000\nMass,7\n\nt (s),SG (ue)\n" + rows("{n},{x}"),
    "lined up": "  time   stress   temp\n   (s)    (MPa)    (C)\n  ----   ------   ----\n"
    "     0        0   20.5\n            103   20.5\n     2        0\n     3     82.4   20.5\n",
    "stamps": "Time\tSG_1\nCH 1\tCH 2\ns\tµm/m\n01.05.24 08:00\t01.05.24 08:00\n10 ms\t10 ms\n" + rows("{n}\t{x}"),
    "labels in a column": "Channel,Time,Rib\nUnit,s,µm/m\nSample rate,100,100\n" + rows(",{n},{x}"),
    "semicolon comments": "; logger 7\n; time stress_mpa temp\n" + rows("{n} {x} 20", STRESS),
    "beside a pressure": "t,P (kPa),SG1 (ue)\n" + rows("{n},10{n},{x}"),
    "only a unit": "microstrain\n" + rows("{x}"),
    "unit in the name": "t,SG1_microstrain_raw\n" + rows("{n},{x}"),
    "ten to the minus six": "t,Strain (×10⁻⁶)\n" + rows("{n},{x}"),  # noqa: RUF001
    "running cycle": "Cycle,Stress (N/mm²)\n1,0\n1,103\n2,0\n2,82.4\n",
    "one gauge named": "time,gauge,stress (MPa)\n" + rows("{n},A,{x}", STRESS),
}


@pytest.mark.parametrize("name", MACHINES)
def test_a_machines_file_gives_the_cycles_in_it(history, cycles, name):
    assert cycles(history(MACHINES[name])) == RIGHT


def test_the_account_names_each_role_unit_and_range_and_what_was_left(history):
    said = history(MACHINES["toa5"]).reading.describe()
    assert "4 rows (5 to 8): strain from 'Strain(1)' (0 to 500 microstrain)" in said
    assert "Columns not used: 'TIMESTAMP', 'RECORD', 'BattV'." in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time stress MPa extra\n0 1 2\n1 5 2\n2 0 3\n", "header has 4 words"),
        ("# time_s stress_mpa temp_c\n0 0 20 7\n1 50 21 7\n", "it has 4 cells"),
        ("t,pos,stress (MPa)\n0,A,0\n1,B,50\n2,A,5\n3,B,55\n", "tells 2 gauges apart"),
        ("t,stress (MPa)\n0,10\n0,80\n1,20\n1,90\n2,10\n2,80\n", "as if gauges took turns"),
        ("stress (MPa),cycles\n80,100\n40,100\n60,100\n", 'kind = "histogram"'),
        ("t,stress (MPa)\n0,0\n1,50\n2,2500\n3,0\n4,50\n5,0\n", "row 4.*lone spike"),
        ("t (s),SG1 (mV/V)\n0,0\n1,1\n", "no column is called stress"),
        ("t (s),Strain (mV/V)\n0,0\n1,1\n", "no column is called stress"),
        ("t,Stress (%)\n0,0\n1,0.4\n", "no unit of stress"),
        ("t,strain\n0,0\n1,400\n", "has no unit"),
        ("t,stress (MPa)\ns,ksi\n0,0\n1,40\n", "two units"),
        ("t,strain (m/m)\n0,0\n1,400\n", "row 3.*check the unit"),
        ("t,SG1 (ue),SG2 (ue)\n0,0,0\n1,4,5\n", "could each be strain"),
        ("t,stress (MPa),stress 2 (MPa)\n0,0,0\n1,4,5\n", "could each be stress"),
        ("Stress (MPa),Cycles\n80,4\n40,300\n20,5000\n", 'kind = "histogram"'),
        ("Stress (MPa),Nb\n10,900\n20,300\n30,5\n", 'kind = "histogram"'),
        ("Stress range (MPa)\n80\n40\n90\n", 'kind = "histogram"'),
        ("t,where,stress (MPa)\n0,top,1\n0,web,9\n1,top,2\n1,web,8\n", "tells 2 gauges apart"),
        ("Channel,stress (MPa)\n1,0\n1,5\n1,0\n2,80\n2,90\n2,80\n", "tells 2 gauges apart"),
        ("t,stress (MPa)\n0,0\n1,OVER\n2,5\n", "row 3: stress \\(MPa\\) is 'OVER'"),
    ],
)
def test_what_is_not_one_clear_signal_is_refused(history, text, message):
    with pytest.raises(InputError, match=message):
        history(text)


@pytest.mark.parametrize("unit", ["mV/V", "kN", "µm/m", "ksi"])
def test_no_option_overrules_a_headers_unit(history, unit):
    with pytest.raises(InputError, match="but the option says MPa"):
        history(f"t,SG1 ({unit})\n0,0\n1,4\n", columns={"stress": 2}, units={"stress": "mpa"})


def lorries(count, every=500):
    """Noise, and passages of widely different weights that each last 40 samples."""
    random = np.random.default_rng(0)
    signal = random.normal(0, 0.3, count)
    for start in range(100, count - 40, every):
        signal[start : start + 40] += random.lognormal(2.5, 0.6) * np.hanning(40)
    return signal.round(2)


def log(signal):
    return "t (s),stress (MPa)\n" + rows("{n},{x}", signal.tolist())


@pytest.mark.parametrize("mark", [-7999, -9999, -999.9, -32768, -1e6, 9.9e37, np.nan])
def test_a_mark_for_no_data_is_left_out_and_its_row_named(history, cycles, mark):
    signal = lorries(2000)
    found = history(log(np.insert(signal, 700, mark)))
    assert cycles(found) == cycles(history(log(signal)))
    assert "without data were left out: 702." in found.reading.warnings[0]


@pytest.mark.parametrize("spikes", [[300], [-150], [7999], [400, 380], [9999, 9999], [-555] * 8])
@pytest.mark.parametrize("place", [0, 700, 2000])
def test_a_lone_spike_is_named(history, spikes, place):
    with pytest.raises(InputError, match=f"row {place + 2}: stress"):
        history(log(np.insert(lorries(2000), place, spikes)))


@pytest.mark.parametrize(
    "signal",
    [
        lorries(3000, every=5000),
        lorries(3000) + np.pad(300 * np.hanning(40), (1300, 1660)),
        lorries(100_000)[::37],
        np.array([0, 50] * 100 + [0, 150, 0, 50.0]),
        np.array([0, 9999, 0, 9000, -999, 5000.0]),
        np.repeat([0, 80, 0, 60.0], 30),
    ],
    ids=["one lorry", "a very heavy lorry", "slow sampling", "an overload", "marks by chance", "steps"],
)
def test_true_peaks_are_kept(history, signal):
    found = history(log(signal).replace("stress (MPa)", "force (N)"))
    assert (found.spectrum.ranges.max(), found.reading.warnings) == (pytest.approx(np.ptp(signal)), ())


LONG = {
    "plain": ("t (s),stress (MPa)\n", "{n},{x}", lambda text: text),
    "decimal commas": ("t (s);stress (MPa)\n", "{n};{x}", lambda text: text.replace(".", ",")),
    "spaces": ("# t_s stress_mpa\n", " {n}  {x}", lambda text: text),
    "quoted": ('"TIMESTAMP","Stress"\n"TS","MPa"\n', '"2024-05-01 08:00:{n}",{x}', lambda text: text),
    "blocks": (
        "t\tstress\ns\tMPa\n",
        "{n}\t{x}",
        lambda text: text.replace("000\t", "000\t\n\nt\tstress\ns\tMPa\n0\t"),
    ),
    "utf-16": ("t (s)\tstress (MPa)\n", "{n}\t{x}", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
}


@pytest.mark.parametrize("name", LONG)
def test_a_long_log_gives_the_cycles_of_its_samples(history, name):
    header, form, saved = LONG[name]
    signal = lorries(30_000)
    found = history(saved(header + rows(form, signal.tolist())))
    assert found.reading.records == len(signal)
    assert found.spectrum.ranges.sum() == pytest.approx(np.abs(np.diff(signal, append=signal[0])).sum() / 2)


def test_a_long_log_names_a_late_fault_and_a_late_gauge(history):
    text = "gauge;stress (MPa)\n" + rows("A.1;{x}", lorries(25_000).tolist()).replace(".", ",").replace("A,1", "A.1")
    with pytest.raises(InputError, match="row 25002: it has 3 cells"):
        history(text + "A.1;1;2\n")
    with pytest.raises(InputError, match=r"row 25003: .*no number"):
        history(text + "\nA.1;OVER\n")
    with pytest.raises(InputError, match=r"gauges apart \(A.1, B\)"):
        history(text + "B;0\nB;7,5\n")
    assert history(text + "B;0\nB;7,5\n", where={"gauge": "b"}).spectrum.ranges.tolist() == [7.5]


def test_a_log_past_the_limit_is_refused_before_it_is_read(history, monkeypatch):
    monkeypatch.setattr(reading, "MAX_LOG_ROWS", 25_000)
    with pytest.raises(InputError, match="limit of 25,000 rows"):
        history(log(lorries(30_000)) + "1,2,3\n")


def test_very_many_cycles_are_binned_without_changing_their_damage():
    every = count_repeating(np.random.default_rng(0).normal(0, 10, 1_500_000))
    fewer = binned(every)
    assert len(fewer.count) < len(every.count) / 2
    assert (fewer.high.max(), fewer.low.min()) == pytest.approx((every.high.max(), every.low.min()))
    for damage in (
        lambda each: each.ranges**8,
        lambda each: each.ranges**3 * (each.ranges > 30),
        lambda each: (each.high.clip(0) - each.low.clip(0)) ** 3,
    ):
        assert fewer.count @ damage(fewer) == pytest.approx(every.count @ damage(every), rel=1e-3)
