"""The wheel, away from the checkout and without its extras."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import meshio
import pytest

from crackfe.study.commands.examples import shipped_studies
from crackfe.study.file.sweep import read_variants
from crackfe.study.intensity.request import SurrogateRequest

ROOT = Path(__file__).parent.parent
CORE = """
import os, sys
sys.modules.update(dict.fromkeys(["gmsh", "sfepy", "meshio", "pypardiso", "distributed", "matplotlib", "chaospy"]))
import crackfe.cli
assert crackfe.__file__.startswith(os.environ["PYTHONPATH"])
crackfe.cli.main()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    shutil.unpack_archive(next(folder.glob("*.whl")), folder / "site", "zip")
    return folder / "site"


def test_the_core_alone_gives_the_whole_report_and_names_what_a_solve_needs(site, tmp_path):
    def core(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        command = [sys.executable, "-c", CORE, *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert core("example", "rib_to_deck_toe").returncode == 0
    done = core("run", "rib_to_deck_toe.toml", "--out", ".")
    assert done.returncode == 0, done.stderr
    results = json.loads((tmp_path / "results.json").read_text())
    lower, upper = results["evidence"]["life_cycles"]
    assert results["fe_solves"] == 0
    assert lower < results["monte_carlo"]["life_cycles"] < upper < results["life"]["cycles"]
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("data:image/png") >= 3
    assert meshio.read(tmp_path / "cracked_model.vtu").cells[0].type == "tetra10"
    refused = core("run", "rib_to_deck_toe.toml", "--fresh")
    assert refused.returncode == 1
    assert "sfepy>=" in refused.stderr
    constraints = site / "crackfe/build-constraints.txt"
    assert str(constraints) in refused.stderr
    assert "scikit-build<1" in constraints.read_text()


def test_every_study_has_the_same_keys_in_the_wheel_and_every_surrogate_has_a_study(site):
    def names(path):
        studies = [variant.study for variant in read_variants(path)]
        return {SurrogateRequest(study, 0, 0).name for study in studies if study.sif.source == "fe"}

    shipped, used = site / "crackfe/_shipped", set()
    for path in shipped_studies().values():
        used |= (here := names(path))
        assert names(shipped / path.parent.name / path.name) == here
    surrogates = {path.stem for path in (shipped / "surrogates").iterdir()}
    assert surrogates == {path.stem for path in ROOT.glob("surrogates/*.h5")}
    assert surrogates <= used, "See `python surrogates/rebuild.py --list`"
