"""The command line. Each command imports what it needs when it runs, which keeps `--help` quick."""

import sys

from crackfe.cli.app import app
from crackfe.errors import ComputationError, InputError


def main(arguments: list[str] | None = None) -> None:
    """Run one command. Exit status: 0 done, 2 bad input, 1 a failed computation."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a title may not fit the console's code page
    try:
        app(arguments, prog_name="crackfe")
    except InputError as error:
        _fail(str(error), 2)
    except ComputationError as error:
        _fail(str(error), 1)
    except MemoryError:
        _fail("The machine ran out of memory. Lower mesh.refinement, or use fewer --jobs.", 1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.", 1)


def _fail(message: str, status: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    raise SystemExit(status)
