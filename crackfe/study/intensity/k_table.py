"""A table of the range of K against the crack's size."""

from pathlib import Path

import numpy as np

from crackfe.arrays import FloatArray
from crackfe.calibration.names import DELTA_K_NAMES, SIZE_NAMES
from crackfe.errors import InputError
from crackfe.study.file.sif_table import FromTable
from crackfe.tables import Reading, TableOptions, read_table, remembered
from crackfe.tables.unit_names import INTENSITY, LENGTH_MM

MOST_ROWS = 200_000


def read_k_table(sif: FromTable) -> tuple[FloatArray, FloatArray, Reading]:
    """Rising sizes in mm, and the range of K in MPa sqrt(mm)."""
    options = sif.table or TableOptions()
    stated = {role: unit for role, unit in (("a", sif.a_unit), ("delta_k", sif.k_unit)) if unit}
    return _read(sif.file, options.model_copy(update={"units": stated | options.units}))


@remembered
def _read(path: Path, options: TableOptions) -> tuple[FloatArray, FloatArray, Reading]:
    table = read_table(path, options, key="sif.table", most_rows=MOST_ROWS)
    table.check_roles(["a", "delta_k"])
    size, k = table.require("a", ["size", *SIZE_NAMES]), table.require("delta_k", DELTA_K_NAMES)
    a, delta_k = table.values(size, "a", LENGTH_MM), table.values(k, "delta_k", INTENSITY)
    if "2a" in size.key.split("_"):
        table.note("the sizes are headed 2a, and were halved to give a.")
        a = a / 2
    used = (a != 0) | (delta_k != 0)  # a first row of zeros says only that no crack has no K
    table.refuse(used & (a <= 0), size, "A crack size is positive.")
    table.refuse(used & (delta_k <= 0), k, "A range of K is positive.")
    table.refuse(~np.isin(np.arange(len(a)), np.unique(a, return_index=True)[1]), size, "List each size once.")
    if used.sum() < 2:
        raise InputError(f"{path}: the table has fewer than two sizes. List K from the initial to the final size.")
    order = np.argsort(a[used])
    return a[used][order], delta_k[used][order], table.reading()
