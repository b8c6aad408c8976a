import pytest

from crackfe.errors import InputError

FROM_ZERO = [(0, 15, 900), (0, 25, 40.5)]
WITH_MEANS = [(-7.5, 7.5, 900), (7.5, 32.5, 40), (12.5, 27.5, 3)]


@pytest.mark.parametrize(
    "text",
    [
        "Stress (MPa),Cycles\n15,900\n25,40.5\n35,0\n",
        "n;Δσ [N/mm²]\n40,5;25\n900;15\n",
        "bin,stress_range_mpa,count,cumulative count,damage\n1,15,900,940.5,0.1\n2,25,40.5,40.5,0.2\n",
        "Amplitude (MPa),Number of cycles\n7.5,900\n12.5,40.5\n",
        "Range (MPa),Counts\n0-10,\n10-20,900\n20 to 30,40.5\n>30,0\nTotal,940.5\n",
        'range_mpa,count\n"(10, 20]",900\n"(20, 30]",40.5\n',
        "From (MPa),To (MPa),Cycles\n10,20,900\n20,30,40.5\n",
        "range_min_mpa,range_max_mpa,cycles per day\n10,20,900\n20,30,40.5\n",
        "Bin lower (MPa),Bin upper (MPa),Range (MPa),Frequency\n10,20,15,900\n20,30,25,40.5\n",
        "Range (MPa),Cumulative cycles\n15,940.5\n25,40.5\n",
        "Range (MPa),Exceedances\n25,40.5\n15,940.5\n",
        "Range (MPa),Half cycles\n15,1800\n25,81\n",
        "Range (MPa),Full cycles,Half cycles\n15,900,0\n25,40,1\n",
        "Range (MPa),kcycles\n15,0.9\n25,0.0405\n",
        f"Strain range (µm/m),Cycles\n{15 / 0.206},900\n{25 / 0.206},40.5\n",
        "Gauge,Range (MPa),Count (-),Share (%)\nA,15,900,95.7\nA,25,40.5,4.3\n",
    ],
)
def test_a_histogram_in_any_form_gives_its_cycles(histogram, cycles, text):
    assert cycles(histogram(text)) == FROM_ZERO


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("range (MPa),mean (MPa),count\n15,0,900\n25,20,40\n15,20,3\n", {}),
        ("Mean stress,Stress amplitude (MPa),N\n0,7.5,900\n20,12.5,40\n20,7.5,3\n", {}),
        ("Max (MPa),Min (MPa),Cycles\n7.5,-7.5,900\n32.5,7.5,40\n27.5,12.5,3\n", {}),
        (f"Max stress (MPa),R,Cycles\n7.5,-1,900\n32.5,{7.5 / 32.5},40\n27.5,{12.5 / 27.5},3\n", {}),
        ("Range \\ Mean (MPa),0,20\n15,900,3\n25,,40\n", {}),
        ("Range \\ Mean (MPa),0.0E+00,2.0E+01\n15,900,3\n25,,40\n", {}),
        ("Range \\ Mean,0 MPa,20 MPa\n15,900,3\n25,,40\n", {}),
        ("Rainflow matrix\n\nMean (MPa) / Range (MPa);10-20;20-30\n0;900;0\n20;3;40\n", {}),
        (",Mean (MPa),\nRange (MPa),0,20\n15,900,3\n25,0,40\n", {}),
        ("Range (MPa),mean 0,mean 20,Total\n15,900,3,903\n25,0,40,40\nTotal,900,43,943\n", {}),
        ("from/to (MPa),7.5,27.5,32.5\n-7.5,900,0,0\n7.5,0,0,40\n12.5,0,3,0\n", {}),
        (",-20,0,20\n7.5,0,900,3\n12.5,0,0,40\n", {"matrix": "amplitude_mean", "table": {"units": {"range": "MPa"}}}),
    ],
)
def test_cycles_with_means_keep_them(histogram, cycles, text, keys):
    assert cycles(histogram(text, **keys)) == WITH_MEANS


def test_a_ratio_places_cycles_that_have_no_mean(histogram, cycles):
    found = histogram("Force range (kN),cycles\n10,5\n", ratio=-1)
    assert (found.measure, cycles(found)) == ("force", [(-5000, 5000, 5)])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("t (s),stress (MPa)\n0,0\n1,50\n", {}, 'load.kind = "history"'),
        ("range,cycles\n10,5\n", {}, "has no unit"),
        ("range (MPa),cycles\n10,5\n20,-1\n", {}, "row 3.*cannot be negative"),
        ("range (MPa),cycles\n-10,5\n", {}, "row 2.*cannot be negative"),
        ("range (MPa),cycles\n10,5\n>20,1\n", {}, "row 3.*upper edge"),
        ("range (MPa),cycles\n10,0\n", {}, "above zero"),
        ("range (MPa),cycles (%)\n10,90\n20,10\n", {}, "holds shares"),
        ("range (MPa),cycles SG1,cycles SG2\n10,90,80\n", {}, "could each be count"),
        ("range (MPa),1,2\n10,90,80\n20,9,8\n", {}, "If each column is a gauge"),
        ("gauge,range (MPa),cycles\nA,10,5\nA,20,1\nB,10,7\n", {}, "tells 2 gauges apart"),
        ("range (MPa),mean,cycles\n10,0,5\n", {"ratio": 0.1}, "Remove load.ratio"),
        ("range (MPa),cycles\n10,5\n", {"matrix": "from_to"}, "Remove it"),
        ("Range \\ Mean (MPa),0,20\n15,900,3\n25,,40\n", {"matrix": "mean_range"}, "Correct one"),
    ],
)
def test_an_unclear_histogram_is_refused(histogram, text, keys, message):
    with pytest.raises(InputError, match=message):
        histogram(text, **keys)
