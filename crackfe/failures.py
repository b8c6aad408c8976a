"""Any failure as one message."""

import errno
import traceback
from pathlib import Path

from crackfe.errors import ComputationError, InputError


def message_of(error: BaseException) -> str:
    if isinstance(error, InputError | ComputationError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Lower mesh.refinement, or use fewer --jobs."
    if isinstance(error, OSError) and error.strerror:
        remedy = " Free some space; the same command resumes." if error.errno in (errno.ENOSPC, errno.EDQUOT) else ""
        return (f"{error.filename}: " if error.filename else "") + f"{error.strerror}.{remedy}"
    place = "".join(f" at {Path(f.filename).name}:{f.lineno}" for f in traceback.extract_tb(error.__traceback__)[-1:])
    return f"A fault in crackfe: {type(error).__name__}{place}: {error}"
