"""HDF5 files that carry a format version and a checksum, and appear whole or not at all."""

import functools
import hashlib
import io
import json
from pathlib import Path
from typing import Any, TypeVar, cast

import h5py
import numpy as np

from crackfe import files
from crackfe.errors import InputError
from crackfe.surrogate import legacy
from crackfe.surrogate.codec import Arrays, flatten, rebuild
from crackfe.surrogate.datasets import read_datasets, write_datasets
from crackfe.surrogate.layout import KINDS
from crackfe.surrogate.model import Surrogate

FORMAT_VERSION = 3
LIMIT_MB = 2000
UNITS = "N, mm, MPa. K is in MPa*sqrt(mm) per unit load, except that of residual stress."

T = TypeVar("T")


class DamagedFileError(InputError):
    """The file is not what was written."""


def write(path: Path, contents: object) -> None:
    """Store a dataclass, such as a `Surrogate`, atomically."""
    arrays = dict(flatten(contents))
    # Built in memory, so that a full disk is a plain OSError rather than a failure inside HDF5.
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:  # the first layout with checksums on its own records
        file.attrs["format"] = np.bytes_(KINDS[type(contents)])
        file.attrs["format_version"] = FORMAT_VERSION
        file.attrs["units"] = np.bytes_(UNITS)
        file.attrs["sha256"] = np.bytes_(_digest(arrays))
        write_datasets(file, arrays)
    files.write_bytes(path, image.getvalue())


def read(path: Path, kind: type[T]) -> T:
    """Open what `write` stored, whole, or raise `InputError`."""
    return cast(T, _parse(files.read_bytes(path, limit_mb=LIMIT_MB), path, cast(Any, kind)))


def inputs_of(path: Path) -> dict[str, Any]:
    """Return the inputs of a surrogate without reading or checking the rest of its file, or raise `InputError`."""
    try:
        with h5py.File(io.BytesIO(files.read_bytes(path, limit_mb=LIMIT_MB)), "r") as file:
            return dict(json.loads(file["origin/inputs"][()]))
    except (OSError, RuntimeError, ValueError, LookupError, TypeError) as error:
        raise DamagedFileError(f"{path}: the file is damaged, or is not a {KINDS[Surrogate]}: {error}.") from None


@functools.lru_cache(maxsize=8)  # the cases of a sweep read the same few files again and again
def _parse(image: bytes, path: Path, kind: Any) -> Any:
    try:
        with h5py.File(io.BytesIO(image), "r") as file:
            if (version := int(file.attrs.get("format_version", 0))) > FORMAT_VERSION:
                raise InputError(
                    f"{path}: the file has the newer format version {version}, and this crackfe reads up to "
                    f"{FORMAT_VERSION}. Upgrade crackfe, or use another --cache folder."
                )
            if file.attrs.get("format") != KINDS[kind].encode():
                raise ValueError(f"it is not marked as a {KINDS[kind]}")
            arrays = read_datasets(file, LIMIT_MB)
            if file.attrs["sha256"] != _digest(arrays).encode():
                raise ValueError("its checksum does not match")
        return rebuild(kind, arrays if version == FORMAT_VERSION else legacy.upgraded(arrays))
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise DamagedFileError(f"{path}: the file is damaged, or is not a {KINDS[kind]}: {error}.") from None


def _digest(arrays: Arrays) -> str:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name}{array.shape}".encode())
        digest.update(array.item() if array.dtype.kind == "S" else array.tobytes())
    return digest.hexdigest()
