"""The nodal stresses in a result file of CalculiX, as text or binary."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray, IntArray
from crackfe.errors import InputError
from crackfe.files import read_bytes
from crackfe.geometry.imported.elements.interpolation import FileMesh
from crackfe.geometry.imported.elements.shapes import BRICK, TETRAHEDRON, WEDGE, CellBlock

MAX_FILE_MB = 2000

_NODE_COUNTS = {1: 8, 2: 6, 3: 4, 4: 20, 5: 15, 6: 10, 7: 3, 8: 6, 9: 4, 10: 8, 11: 2, 12: 3}
_SOLIDS = {1: BRICK, 2: WEDGE, 3: TETRAHEDRON, 4: BRICK, 5: WEDGE, 6: TETRAHEDRON}
_ORDERS = {4: [*range(12), *range(16, 20), *range(12, 16)], 5: [*range(9), *range(12, 15), *range(9, 12)]}
_WIDE = re.compile(rb"-?\d\.\d+E[+-]\d{3}")
_LONG_TEXT, _DOUBLE = 1, 3  # the formats of a block; 0 is text with short labels, and 2 single precision


def read_frd(path: Path) -> tuple[FileMesh, dict[int, FloatArray]]:
    """The solids, and the stresses (nodes, 6) at the end of each step. They are NaN where none was written."""
    reader = _Reader(io.BytesIO(read_bytes(path, limit_mb=MAX_FILE_MB)))
    try:
        elements = reader.read()
    except (ValueError, IndexError, KeyError):
        raise InputError(f"{path.name}: this is no result file of CalculiX, or it is cut short (truncated).") from None
    if not reader.stresses:
        raise InputError(f"{path.name} holds no stresses. Add *EL FILE with a line S to the step, and run ccx again.")
    return elements, reader.stresses


@dataclass
class _Reader:
    stream: io.BytesIO
    stresses: dict[int, FloatArray] = field(default_factory=dict)

    def read(self) -> FileMesh:
        points: FloatArray
        labels, points, solids, step = np.empty(0, dtype=int), np.empty((0, 3)), {}, 1
        while not (line := self._line()).startswith(b" 9999"):
            if line.startswith(b"    2C"):
                labels, points = self._rows(int(line[24:36]), 3, int(line[73:75]))
                points, labels = points[np.argsort(labels)], np.sort(labels)
            elif line.startswith(b"    3C"):
                solids = self._elements(int(line[24:36]), int(line[73:75]))
            elif line.startswith(b"    1PSTEP"):
                step = int(line.split()[3])
            elif line.startswith(b"  100C"):
                name, nodes, values = self._results(int(line[24:36]), int(line[73:75]))
                if name == b"STRESS" and b"MODAL" not in line:
                    self.stresses[step] = np.full((len(labels), 6), np.nan)
                    self.stresses[step][np.searchsorted(labels, nodes)] = values
        blocks, first = [], 0
        for kind, rows in solids.items():
            nodes = np.searchsorted(labels, rows)[:, _ORDERS.get(kind, slice(None))]
            blocks.append(CellBlock(_SOLIDS[kind], nodes, first + np.arange(len(nodes))))
            first += len(nodes)
        return FileMesh(points, blocks)

    def _line(self) -> bytes:
        if not (line := self.stream.readline()):
            raise ValueError
        return line

    def _rows(self, count: int, width: int, form: int) -> tuple[IntArray, FloatArray]:
        if form > _LONG_TEXT:
            kind = np.dtype([("label", "<i4"), ("values", "<f8" if form == _DOUBLE else "<f4", (width,))])
            rows = np.frombuffer(self.stream.read(count * kind.itemsize), kind, count)
            return rows["label"].astype(int), rows["values"].astype(float)
        lines = []
        while not (line := self._line()).startswith(b" -3"):
            lines += [line.rstrip()] * line.startswith(b" -1")
        start, width = 8 + 5 * form, min(width, 6)
        # Old builds for Windows write three digits of exponent, and so a wider column for a negative number.
        if any(len(line) != start + 12 * width for line in lines):
            values = np.array([_WIDE.findall(line[start:]) for line in lines], dtype=float)
        else:
            values = np.frombuffer(b"".join(line[start:] for line in lines), "S12").astype(float)
        return np.array([int(line[3:start]) for line in lines], dtype=int), values.reshape(-1, width)

    def _results(self, count: int, form: int) -> tuple[bytes, IntArray, FloatArray]:
        head = self._line()
        components = [self._line() for _ in range(int(head[13:18]))]
        stored = sum(b"1ALL" not in line for line in components)
        if head[5:13].strip() != b"STRESS" and form <= _LONG_TEXT:
            return b"", np.empty(0, dtype=int), np.empty(0)
        return head[5:13].strip(), *self._rows(count, stored, form)

    def _elements(self, count: int, form: int) -> dict[int, list[list[int]]]:
        solids: dict[int, list[list[int]]] = {}
        width = 5 + 5 * form
        for _ in range(count):
            if form > _LONG_TEXT:
                kind = int(np.frombuffer(self.stream.read(16), "<i4")[1])
                nodes = np.frombuffer(self.stream.read(4 * _NODE_COUNTS[kind]), "<i4").tolist()
            elif (line := self._line()).startswith(b" -3"):
                break
            else:
                kind, nodes = int(line[3 + width : 8 + width]), []
                while len(nodes) < _NODE_COUNTS[kind]:
                    line = self._line().rstrip()
                    nodes += [int(line[start : start + width]) for start in range(3, len(line), width)]
            if kind in _SOLIDS:
                solids.setdefault(kind, []).append(nodes)
        return solids
