"""A cracked model as an input file for CalculiX or ABAQUS."""

from collections.abc import Iterator

import numpy as np

from crackfe.arrays import IntArray
from crackfe.fe.quadratic import QuadraticModel

# CalculiX reads 20 characters of a number and 16 values of a line.
_REAL = ".12g"
_PER_LINE = 16


def as_inp(model: QuadraticModel, load: float, crack_nodes: IntArray, heading: str) -> str:
    """One static step under `load` unit loads, which prints every displacement. Labels are indices plus one."""
    return "\n".join(_lines(model, load, crack_nodes, heading)) + "\n"


def _lines(model: QuadraticModel, load: float, crack_nodes: IntArray, heading: str) -> Iterator[str]:
    yield from ("*HEADING", f"crackfe: {' '.join(heading.encode('ascii', 'replace').decode().split())[:70]}")
    yield from ("** N, mm and MPa. Loads are consistent nodal forces.", "*NODE, NSET=NALL")
    for label, (x, y, z) in enumerate(model.points.tolist(), 1):
        yield f"{label}, {x:{_REAL}}, {y:{_REAL}}, {z:{_REAL}}"
    yield "*ELEMENT, TYPE=C3D10, ELSET=EALL"
    for label, nodes in enumerate((model.cells + 1).tolist(), 1):
        yield ", ".join(map(str, (label, *nodes)))
    yield from ("*NSET, NSET=CRACK", *_listed(crack_nodes))
    constants = np.column_stack([model.elastic.youngs_modulus, model.elastic.poisson_ratio])
    materials, which = np.unique(constants, axis=0, return_inverse=True)
    for number, (modulus, poisson) in enumerate(materials, 1):
        yield from (f"*ELSET, ELSET=E{number}", *_listed(np.flatnonzero(which == number - 1)))
        yield from (f"*MATERIAL, NAME=M{number}", "*ELASTIC", f"{modulus:{_REAL}}, {poisson:{_REAL}}")
        yield f"*SOLID SECTION, ELSET=E{number}, MATERIAL=M{number}"
    yield from ("*STEP", "*STATIC", "*BOUNDARY")
    for node, axis in np.argwhere(model.held):
        yield f"{node + 1}, {axis + 1}, {axis + 1}, {load * model.held_displacement[node, axis]:{_REAL}}"
    if len(loaded := np.argwhere(np.abs(model.forces) > 1e-14 * np.abs(model.forces).max())):
        yield "*CLOAD"
        yield from (f"{node + 1}, {axis + 1}, {load * model.forces[node, axis]:{_REAL}}" for node, axis in loaded)
    yield from ("*NODE PRINT, NSET=NALL", "U", "*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def _listed(indices: IntArray) -> Iterator[str]:
    for start in range(0, len(indices), _PER_LINE):
        yield ", ".join(map(str, (indices[start : start + _PER_LINE] + 1).tolist()))
