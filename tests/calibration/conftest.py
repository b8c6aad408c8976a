import csv
import json
from pathlib import Path

import pytest

from crackfe import run_study
from crackfe.cli import main
from crackfe.uncertainty.evidence import Evidence

STUDIES = Path(__file__).parents[2] / "studies"
PRINTED = Path(__file__).with_name("printed")


@pytest.fixture
def studies():
    return STUDIES


@pytest.fixture
def rows():
    """The rows of a shipped or printed table that have these cells, read without the product's reader."""

    def read(name, **cells):
        path = PRINTED / f"{name}.csv" if (PRINTED / f"{name}.csv").exists() else STUDIES / "data" / f"{name}.csv"
        found = [row for row in csv.DictReader(path.read_text().splitlines()) if cells.items() <= row.items()]
        assert found
        return found

    return read


@pytest.fixture
def printed(rows):
    """A belief structure as a paper prints it."""

    def structure(case, variable):
        found = rows("belief_structures", case=case, variable=variable)
        return Evidence([(row["lower"], row["upper"], row["mass"]) for row in found])

    return structure


@pytest.fixture
def fit(tmp_path, capsys):
    """Run `crackfe fit` on a shipped table, a path or a table's text. Gives the JSON, or the message of a refusal."""

    def run(kind, data, *options, status=0):
        if isinstance(data, str) and "\n" in data:
            (tmp_path / "tests.csv").write_text(data, encoding="utf-8")
            data = tmp_path / "tests.csv"
        path = STUDIES / "data" / f"{data}.csv" if isinstance(data, str) else data
        with pytest.raises(SystemExit) as stop:
            main(["fit", kind, str(path), "--json", "--out", str(tmp_path / "fit"), *map(str, options)])
        output = capsys.readouterr()
        assert stop.value.code in (status if isinstance(status, tuple) else (status,)), output.err
        return output.err if stop.value.code else json.loads(output.out) | {"stderr": output.err}

    return run


@pytest.fixture
def run(tmp_path):
    return lambda path: run_study(path, cache=tmp_path / "cache")
