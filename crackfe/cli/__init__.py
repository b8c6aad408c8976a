"""The command line. Each command imports what it needs when it runs, which keeps `--help` quick."""

import atexit
import gc
import sys

from crackfe.cli.app import app
from crackfe.errors import InputError
from crackfe.failures import message_of


def main(arguments: list[str] | None = None) -> None:
    """Run one command. Exit status: 0 done, 2 bad input, 1 a failed computation."""
    gc.set_threshold(50_000)  # by default the collector takes a tenth of a second over the imports alone
    atexit.register(gc.freeze)  # and as long again at the exit
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a title may not fit the console's code page
    try:
        app(arguments, prog_name="crackfe")
    except Exception as error:
        if sys.flags.dev_mode:  # `python -X dev -m crackfe` shows the traceback
            raise
        print(f"Error: {message_of(error)}", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, InputError) else 1) from None
