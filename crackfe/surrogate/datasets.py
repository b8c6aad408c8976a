"""Named arrays as the datasets of an open HDF5 file.

A surrogate has up to a thousand small ones. Through h5py's low-level interface, each takes a fraction of the time.
"""

import math
from typing import Any

import numpy as np
from h5py import h5d, h5o, h5p, h5s, h5t

from crackfe.surrogate.codec import Arrays

_PACKED_ABOVE = 500  # numbers in an array


def write_datasets(file: Any, arrays: Arrays) -> None:
    links, plain = h5p.create(h5p.LINK_CREATE), h5p.create(h5p.DATASET_CREATE)
    links.set_create_intermediate_group(True)
    links.set_char_encoding(h5t.CSET_UTF8)
    plain.set_obj_track_times(False)
    for name, array in arrays.items():
        if array.size > _PACKED_ABOVE:
            file.create_dataset(name, data=array, compression="gzip", shuffle=True)
            continue
        kind, space = h5t.py_create(array.dtype, logical=True), h5s.create_simple(array.shape)
        dataset = h5d.create(file.id, name.encode(), kind, space, dcpl=plain, lcpl=links)
        dataset.write(h5s.ALL, h5s.ALL, np.asarray(array, order="C"))


def read_datasets(file: Any, limit_mb: float) -> Arrays:
    """Return every dataset under its path. Raises `ValueError` unless all are numbers or text in the file itself."""
    names: list[bytes] = []
    h5o.visit(file.id, lambda name, info: names.append(name) if info.type == h5o.TYPE_DATASET else None, info=True)
    arrays, room = {}, limit_mb * 1e6
    for name in names:
        dataset = h5d.open(file.id, name)
        kind, shape, stored = dataset.dtype, dataset.shape, dataset.get_create_plist()
        if stored.get_external_count() or stored.get_layout() == h5d.VIRTUAL or kind.kind not in "fiubS":
            raise ValueError(f"{name.decode()} holds something other than numbers or text")
        if (room := room - kind.itemsize * math.prod(shape)) < 0:
            raise ValueError(f"unpacked, it passes the limit of {limit_mb:,} MB")
        arrays[f"/{name.decode()}"] = array = np.zeros(shape, kind)
        dataset.read(h5s.ALL, h5s.ALL, array)
    return arrays
