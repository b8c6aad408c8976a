"""Any failure as one message."""

import traceback
from pathlib import Path

from crackfe.errors import ComputationError, InputError


def message_of(error: BaseException) -> str:
    if isinstance(error, InputError | ComputationError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Lower mesh.refinement, or use fewer --jobs."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    place = "".join(f" at {Path(f.filename).name}:{f.lineno}" for f in traceback.extract_tb(error.__traceback__)[-1:])
    return f"A fault in crackfe: {type(error).__name__}{place}: {error}"
