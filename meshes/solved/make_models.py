"""Writes two models that crackfe cannot solve itself, and has CalculiX (`ccx`) solve them for their stresses."""

import itertools
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

AROUND, RINGS, LAYERS = 24, 6, 2
RADIUS, HALF_WIDTH, THICKNESS = 10.0, 40.0, 10.0

CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = np.array(CORNERS + [np.add(CORNERS[a], CORNERS[b]) // 2 for a, b in EDGES])
SHELL = BRICK[[0, 1, 2, 3, 8, 9, 10, 11]]

STEEL = "*MATERIAL, NAME=STEEL\n*ELASTIC\n206000., 0.3\n*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL\n"


class Deck:
    """Structured patches of quadratic elements. Indices count half elements."""

    def __init__(self) -> None:
        self.points: list[tuple[float, ...]] = []
        self.text = ""
        self.elements = 0

    def patch(
        self, name: str, kind: str, counts: tuple[int, ...], place: Callable[..., tuple[float, ...]]
    ) -> np.ndarray:
        """Returns the elements' labels by their indices. Nodes of one patch that coincide are merged."""
        labels: dict[tuple[float, ...], int] = {}
        self.text += f"*ELEMENT, TYPE={kind}, ELSET={name}\n"
        for cell in itertools.product(*map(range, counts)):
            places = [
                tuple(np.round(place(*at), 6) + 0.0) for at in 2 * np.array(cell) + (SHELL if kind == "S8R" else BRICK)
            ]
            self.elements += 1
            row = [self.elements, *(labels.setdefault(at, len(self.points) + len(labels) + 1) for at in places)]
            self.text += (
                ",\n".join(", ".join(map(str, row[start : start + 16])) for start in range(0, len(row), 16)) + "\n"
            )
        self.points += labels
        return np.arange(self.elements - np.prod(counts), self.elements).reshape(counts) + 1

    def surface(self, name: str, elements: np.ndarray, face: int) -> None:
        self.text += f"*SURFACE, NAME={name}\n" + "".join(f"{label}, S{face}\n" for label in elements.ravel())

    def nodes(self, name: str, chosen: Callable[..., bool]) -> None:
        self.text += f"*NSET, NSET={name}\n" + "".join(f"{n},\n" for n, at in enumerate(self.points, 1) if chosen(*at))

    def whole(self, heading: str, rest: str) -> str:
        nodes = "".join(f"{n}, {x:.8g}, {y:.8g}, {z:.8g}\n" for n, (x, y, z) in enumerate(self.points, 1))
        return f"** For CalculiX, in N and mm\n*HEADING\n{heading}\n*NODE\n{nodes}{self.text}{STEEL}{rest}"


def plate(ring: int, spoke: int, level: int) -> tuple[float, ...]:
    """A square with a hole, in rings that widen geometrically."""
    direction = np.array([np.cos(np.pi * spoke / AROUND), np.sin(np.pi * spoke / AROUND)])
    ratio = 30.0  # of the outermost ring's width to the innermost's, roughly
    share = (np.mean([ratio ** (end / RINGS) for end in (ring // 2, (ring + 1) // 2)]) - 1) / (ratio - 1)
    radius = (1 - share) * RADIUS + share * HALF_WIDTH / np.abs(direction).max()
    return *(radius * direction), THICKNESS * level / (2 * LAYERS)


def pin(ring: int, spoke: int, level: int) -> tuple[float, ...]:
    x, y, z = plate(0, spoke, level)
    return x * (0.6 + 0.2 * ring), y * (0.6 + 0.2 * ring), z


def strip(start: float, across: int, along: int, _: int) -> tuple[float, ...]:
    return HALF_WIDTH * (across / 4 - 1), start + 25 * along, THICKNESS / 2


def step(loads: str) -> str:
    return f"*STEP\n*STATIC\n{loads}*EL FILE\nS, NOE\n*END STEP\n"


def hanger() -> str:
    deck = Deck()
    solid = deck.patch("PLATE", "C3D20R", (RINGS, AROUND, LAYERS), plate)
    upper = deck.patch("SHELLS", "S8R", (4, 6, 1), partial(strip, HALF_WIDTH))
    lower = deck.patch("SHELLS", "S8R", (4, 6, 1), partial(strip, -HALF_WIDTH - 300))
    deck.surface("PLATE_TOP", solid[-1, 3:9], 4)
    deck.surface("PLATE_FOOT", solid[-1, 15:21], 4)
    deck.surface("ABOVE", upper[:, 0], 3)
    deck.surface("BELOW", lower[:, -1], 5)
    deck.nodes("FOOT", lambda x, y, z: y == -HALF_WIDTH - 300)
    deck.nodes("HEAD", lambda x, y, z: y == HALF_WIDTH + 300)
    model = "*SHELL SECTION, ELSET=SHELLS, MATERIAL=STEEL\n10.\n*TIE, NAME=UPPER\nPLATE_TOP, ABOVE\n"
    model += "*TIE, NAME=LOWER\nPLATE_FOOT, BELOW\n*BOUNDARY\nFOOT, 1, 3\nHEAD, 1\nHEAD, 3\n"
    loads = [
        "*DLOAD\n" + "".join(f"{label}, EDNOR3, {-10 * stress}\n" for label in upper[:, -1, 0])
        for stress in (50.0, 110.0)
    ]
    return deck.whole(
        "A flat hanger of shells with a solid part round its hole: dead load, then traffic too",
        model + "".join(map(step, loads)),
    )


def lug() -> str:
    deck = Deck()
    solid = deck.patch("PLATE", "C3D20", (RINGS, AROUND, LAYERS), plate)
    bush = deck.patch("PIN", "C3D20", (1, AROUND, LAYERS), pin)
    deck.surface("BORE", solid[0, 1 : AROUND // 2 - 1], 6)
    deck.surface("SHANK", bush, 4)
    deck.nodes("FOOT", lambda x, y, z: y == -HALF_WIDTH)
    deck.nodes("CORE", lambda x, y, z: np.hypot(x, y) < 0.61 * RADIUS)
    model = "*SOLID SECTION, ELSET=PIN, MATERIAL=STEEL\n*SURFACE INTERACTION, NAME=SMOOTH\n"
    model += "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR\n2.e5\n"
    model += (
        "*CONTACT PAIR, INTERACTION=SMOOTH, TYPE=SURFACE TO SURFACE\nBORE, SHANK\n*BOUNDARY\nFOOT, 1, 3\nCORE, 1, 3\n"
    )
    return deck.whole("A lug that a pin pulls by contact", model + step("*BOUNDARY\nCORE, 2, 2, 0.02\n"))


def main() -> None:
    for name, text in (("hanger", hanger()), ("lug", lug())):
        with tempfile.TemporaryDirectory() as folder:
            (job := Path(folder, f"{name}.inp")).write_text(text)
            subprocess.run(["ccx", name], cwd=folder, check=True, capture_output=True)
            shutil.copy(job, Path(__file__).parent)
            results = re.sub(r"(?m)^    1U.*\n", "", job.with_suffix(".frd").read_text())  # who ran it, and when
            Path(__file__).with_name(f"{name}.frd").write_text(results)


if __name__ == "__main__":
    main()
