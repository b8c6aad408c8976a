"""Files for ParaView. They are written here because the core install has no meshio."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.files import write_text
from crackfe.fracture.results import Snapshot, Step

_LINE, _QUADRATIC_TETRAHEDRON = 3, 24


def write_snapshot(snapshot: Snapshot, path: Path, load: float = 1.0) -> None:
    """A solved mesh under `load` unit loads."""
    on_crack = np.zeros(len(snapshot.points), dtype=int)
    on_crack[snapshot.crack_faces] = 1
    nodal = {"displacement_mm": load * snapshot.displacement, "on_crack": on_crack}
    stress = {"von_mises_mpa": abs(load) * snapshot.von_mises}
    _write(path, snapshot.points, snapshot.cells, _QUADRATIC_TETRAHEDRON, nodal, stress)


def write_fronts(steps: Sequence[Step], path: Path, load: float = 1.0) -> None:
    """Every solved front as a line, with its K under `load` unit loads."""
    fronts = [(number, front) for number, step in enumerate(steps) for crack in step.cracks for front in crack.fronts]
    points = np.concatenate([front.points for _, front in fronts])
    k = load * np.concatenate([front.k for _, front in fronts])
    lengths = [len(front.points) for _, front in fronts]
    starts = np.delete(np.arange(len(points)), np.cumsum(lengths) - 1)
    nodal: dict[str, FloatArray | IntArray] = {f"k{mode + 1}_mpa_sqrt_mm": k[:, mode] for mode in range(3)}
    nodal["step"] = np.repeat([number for number, _ in fronts], lengths)
    _write(path, points, np.column_stack([starts, starts + 1]), _LINE, nodal, {})


def _write(
    path: Path,
    points: FloatArray,
    cells: IntArray,
    kind: int,
    nodal: Mapping[str, FloatArray | IntArray],
    cellwise: Mapping[str, FloatArray],
) -> None:
    offsets = cells.shape[1] * np.arange(1, len(cells) + 1)
    parts: dict[str, Mapping[str, FloatArray | IntArray]] = {
        "Points": {"points": points},
        "Cells": {"connectivity": cells.ravel(), "offsets": offsets, "types": np.full(len(cells), kind)},
        "PointData": nodal,
        "CellData": cellwise,
    }
    body = "".join(
        f"<{tag}>\n{''.join(map(_array, arrays, arrays.values()))}</{tag}>\n" for tag, arrays in parts.items()
    )
    write_text(
        path,
        '<?xml version="1.0"?>\n'
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">\n'
        f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">\n'
        f"{body}</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
    )


def _array(name: str, values: FloatArray | IntArray) -> str:
    kind, layout = ("Int32", "<i4") if values.dtype.kind in "iu" else ("Float64", "<f8")
    if name == "types":
        kind, layout = "UInt8", "u1"
    raw = values.astype(layout).tobytes()
    packed = zlib.compress(raw, 1)
    header = np.array([1, len(raw), len(raw), len(packed)], dtype="<u4").tobytes()
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
    text = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    return f'<DataArray type="{kind}" Name="{name}"{components} format="binary">{text}</DataArray>\n'
