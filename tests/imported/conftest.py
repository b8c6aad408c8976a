import itertools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

from crackfe.geometry.crack import Crack
from crackfe.geometry.imported.table import Imported
from crackfe.geometry.loads import ModelLoad
from crackfe.geometry.material import Material

# Written out from the element library's numbering, which counts from one, and not taken from the reader.
CUBE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])
PIECES = {4: "1237 1347 1487 1857 1567 1627", 6: "123567 134578", 8: "12345678"}
EDGES = {4: "12 23 31 14 24 34", 6: "12 23 31 45 56 64 14 25 36", 8: "12 23 34 41 56 67 78 85 15 26 37 48"}
FACES = {4: "123 142 243 341", 6: "123 465 1254 2365 3146", 8: "1234 5876 1562 2673 3784 4851"}
CORNERS = {4: 4, 10: 4, 6: 6, 15: 6, 8: 8, 20: 8}


def indices(table):
    return [[int(digit) - 1 for digit in word] for word in table.split()]


class Bar:
    """A box from the origin as the mesh of an input file, with the sets X0, X1, Y0, ... and surfaces SX0, ..."""

    def __init__(self, kind="C3D8R", size=(20, 60, 10), divisions=(2, 3, 2), warp=lambda points: points):
        count = int(re.search(r"C3D(\d+)", kind.upper())[1])
        self.kind, self.corners, self.elements, labels = kind, CORNERS[count], [], {}
        for cell, piece in itertools.product(np.ndindex(*divisions), indices(PIECES[self.corners])):
            nodes = list(2 * (cell + CUBE[piece]))
            nodes += [(nodes[a] + nodes[b]) // 2 for a, b in indices(EDGES[self.corners])][: count - self.corners]
            self.elements.append([labels.setdefault(tuple(node), len(labels)) for node in nodes])
        order = np.random.default_rng(1).permutation(len(labels))
        self.elements = order[np.array(self.elements)]
        self.shares = np.array(list(labels))[np.argsort(order)] / (2 * np.array(divisions))
        self.points = warp(self.shares * size)

    def node(self, *shares):
        return 1 + int(np.linalg.norm(self.shares - shares, axis=1).argmin())

    def mesh(self):
        lines = ["*NODE, NSET=NALL"]
        lines += [f"{label}, {x:.12g}, {y:.12g}, {z:.12g}" for label, (x, y, z) in enumerate(self.points, 1)]
        lines.append(f"*ELEMENT, TYPE={self.kind}, ELSET=EALL")
        for label, nodes in enumerate(self.elements + 1, 1):
            fields = [str(value) for value in (label, *nodes)]
            lines.append(",\n".join(", ".join(fields[start : start + 16]) for start in range(0, len(fields), 16)))
        for (axis, name), end in itertools.product(enumerate("XYZ"), (0, 1)):
            on_side = self.shares[:, axis] == end
            lines += [f"*NSET, NSET={name}{end}", *(f"{node + 1}," for node in np.flatnonzero(on_side))]
            lines.append(f"*SURFACE, NAME=S{name}{end}")
            for number, face in enumerate(indices(FACES[self.corners]), 1):
                lines += [
                    f"{row + 1}, S{number}" for row in np.flatnonzero(on_side[self.elements[:, face]].all(axis=1))
                ]
        return "\n".join(lines) + "\n"

    def deck(self, step="*DSLOAD\nSY1, P, -100.\n", supports="X0, 1\nY0, 2\nZ0, 3\n"):
        return (
            f"{self.mesh()}*MATERIAL, NAME=STEEL\n*ELASTIC\n200000., 0.3\n*DENSITY\n7.85e-9\n"
            f"*SOLID SECTION, ELSET=EALL, MATERIAL=STEEL\n*BOUNDARY\n{supports}*STEP\n*STATIC\n{step}*END STEP\n"
        )


@pytest.fixture
def bar():
    return Bar


@pytest.fixture
def meshes():
    return Path(__file__).parents[2] / "meshes"


@pytest.fixture
def build(tmp_path):
    """Imports a text or a file, by default with a small surface crack in the middle of a `Bar`."""

    def build(source, name="model.inp", crack=None, step=None, material=None, **keys):
        if not isinstance(source, Path):
            (tmp_path / name).write_bytes(source if isinstance(source, bytes) else source.encode())
            source = tmp_path / name
        place = {"centre_mm": (10, 30, 0), "normal": (0, 1, 0), "a_direction": (0, 0, 1), "a_mm": 2, "c_mm": 3}
        geometry = Imported.model_validate({"file": source, "length_unit": "mm"} | keys)
        return geometry.build(Crack(**place | (crack or {})), ModelLoad(step=step), material or Material())

    return build


@pytest.fixture
def model_of():
    """The model of a study."""
    from crackfe.study.solving.finite_elements import build_model

    return lambda study: build_model(study, study.crack, study.loading)


@pytest.fixture
def solve():
    """The uncracked solution of a model."""
    from crackfe.fe.solid import Solid
    from crackfe.fe.structure import Structure

    def solve(model):
        whole = Structure(Solid.of(model), np.ones(len(model.mesh.cells), dtype=bool))
        return whole.couple(whole.zone_tets, whole.solid.shapes).solve(model)

    return solve


@pytest.fixture
def displacements(solve):
    """Of a model, at some of its corner nodes."""

    def displacements(model, corners):
        field = solve(model)
        points = field.system.part.space.points
        return field.zone[np.linalg.norm(points - corners[:, None], axis=2).argmin(axis=1), :, 0]

    return displacements


@pytest.fixture
def calculix():
    """Runs a file, and returns the displacements that each step prints, in the order of the nodes."""

    def run(path):
        log = subprocess.run(["ccx", path.stem], cwd=path.parent, capture_output=True, text=True, check=True).stdout
        assert "ERROR" not in log, log
        tables = path.with_suffix(".dat").read_text().split("displacements")[1:]
        rows = [np.loadtxt(table.splitlines()[1:]) for table in tables]
        return [table[np.argsort(table[:, 0]), 1:] for table in rows]

    return run
