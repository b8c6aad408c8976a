"""Writes plate_with_hole.inp: twenty-node bricks in rings round a central hole, as a part with one instance."""

import itertools
from pathlib import Path

import numpy as np

WIDTH, THICKNESS, RADIUS = 200.0, 10.0, 10.0  # the plate is half as long again as it is wide
STRESS = 100.0
AROUND, RINGS, LAYERS = 24, 7, 2

CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
OFFSETS = np.array(CORNERS + [np.add(CORNERS[a], CORNERS[b]) // 2 for a, b in EDGES])


def place(ring: int, spoke: int, level: int) -> tuple[float, float, float]:
    """Indices count half elements. The rings widen geometrically, from the circle to the plate's outline."""
    angle = np.pi * spoke / AROUND
    direction = np.array([np.cos(angle), np.sin(angle)])
    outline = direction / np.abs(direction).max() * (WIDTH / 2, 0.75 * WIDTH)
    ratio = WIDTH / 2 / RADIUS
    share = (np.mean([ratio ** (end / RINGS) for end in (ring // 2, (ring + 1) // 2)]) - 1) / (ratio - 1)
    x, y = (1 - share) * RADIUS * direction + share * outline
    return round(x, 6) + 0.0, round(y, 6) + 0.0, THICKNESS * level / (2 * LAYERS)


def main() -> None:
    labels: dict[tuple[int, int, int], int] = {}
    elements, ends = [], []
    for number, cell in enumerate(itertools.product(range(RINGS), range(AROUND), range(LAYERS)), 1):
        indices = [
            (ring, spoke % (2 * AROUND), level) for ring, spoke, level in (2 * np.array(cell) + OFFSETS).tolist()
        ]
        nodes = [str(labels.setdefault(index, len(labels) + 1)) for index in indices]
        elements.append(f"{number}, {', '.join(nodes[:15])},\n{', '.join(nodes[15:])}")
        if cell[0] == RINGS - 1 and abs(np.sin(2 * np.pi * (cell[1] + 0.5) / AROUND)) > np.sqrt(0.5):
            ends.append(f"{number}, S4")
    first, second, third = (labels[2 * RINGS, eighth * AROUND // 4, 0] for eighth in (5, 7, 3))
    lines = [
        "*Heading",
        f"Plate with a hole under {STRESS:g} MPa. N, mm. Written by make_plate_with_hole.py",
        "*Part, name=Plate",
        "*Node",
        *(", ".join(map(str, (label, *place(*index)))) for index, label in labels.items()),
        "*Element, type=C3D20R, elset=All",
        *elements,
        "*Surface, name=Ends",
        *ends,
        "*Solid Section, elset=All, material=Steel",
        "*End Part",
        "*Assembly, name=Assembly",
        "*Instance, name=Plate-1, part=Plate",
        "*End Instance",
        "*End Assembly",
        "*Material, name=Steel",
        "*Elastic",
        "206000., 0.3",
        "** The loads balance, so three corners only stop rigid motion.",
        "*Boundary",
        f"Plate-1.{first}, 1, 3",
        f"Plate-1.{second}, 2, 3",
        f"Plate-1.{third}, 3",
        "*Step, name=Tension",
        "*Static",
        "*Dsload",
        f"Plate-1.Ends, P, {-STRESS}",
        "*End Step",
    ]
    Path(__file__).with_name("plate_with_hole.inp").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
