"""The library at a glance. `test_example.py` runs this, and puts it to mypy."""

# ruff: noqa: B018

import crackfe

data = {
    "m": [2.6, 2.9, 3.1, 2.7, 3.0, 2.8],
    "log10_c_m_per_cycle": [-10.66, -11.12, -11.48, -10.8, -11.31, -10.96],
    "stress_mpa": [200.0, 200, 200, 120, 120, 120],
    "cycles": [2.1e5, 2.6e5, 1.8e5, 9e5, 1.3e6, 1.1e6],
}

study = crackfe.load_study("deck.toml")  # or from a dict of the same tables
result = crackfe.run_study(study.replace({"load.force_kn": 90}))  # a path, a dict or a Study
result.life.cycles, result.curve.a_mm  # typed; arrays are NumPy's
result["life"]["cycles"]  # and still the dict that the release returned
result.figures["growth"]  # a Matplotlib Figure

crackfe.sif(study).cracks[0].k1_mpa_sqrt_mm
surrogate = crackfe.load_surrogate("toe.h5")
surrogate.k1(a_mm=[1, 2, 4], c_mm=[2, 5, 12])  # per unit load, at the deepest point; also point="surface"
crackfe.fit_growth(data, study), crackfe.fit_sn(data)  # a path, or columns by name (a dict or a DataFrame)
