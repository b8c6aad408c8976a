"""Runs a function in a child process, so that a crash, a hang or the memory of a solve ends with the child.

The child is a fresh interpreter that speaks JSON, and not a `multiprocessing` worker: it can then be given its own
number of threads, and be started from a Dask worker or from a script with no `__main__` guard.
"""

import importlib
import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from crackfe.errors import ComputationError, InputError
from crackfe.failures import message_of
from crackfe.study.progress import Progress

SILENCE_LIMIT_S = 3600.0
"""A child that reports no progress for this long is taken to hang."""

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_child(
    function: Callable[[Any, Progress], Any],
    argument: Any,
    progress: Progress,
    *,
    threads: int | None = None,
    cancel: threading.Event | None = None,
) -> Any:
    """`function(argument, progress)`, for a function of an importable module whose argument and result are JSON."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if threads is not None:
        environment |= dict.fromkeys(_THREAD_VARIABLES, str(threads))
    start = f"from {__name__} import _serve; _serve()"
    command = [sys.executable, "-P", "-c", start, function.__module__, function.__name__]
    with (
        tempfile.TemporaryFile() as chatter,
        subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=chatter, env=environment
        ) as child,
    ):
        assert child.stdin
        assert child.stdout
        lines: queue.Queue[bytes] = queue.Queue()
        reader = threading.Thread(target=_forward, args=(child.stdout, lines), daemon=True)
        reader.start()
        try:
            with suppress(BrokenPipeError), open(child.stdin.fileno(), "wb", closefd=False) as request:
                request.write(json.dumps(argument).encode() + b"\n")
            while (line := _next_line(lines, cancel)).endswith(b"\n"):
                kind, *values = json.loads(line)
                if kind == "result":
                    return values[0]
                if kind == "error":
                    raise (InputError if values[0] == InputError.__name__ else ComputationError)(values[1])
                getattr(progress, kind)(*values)
            status = child.wait()
        finally:
            child.kill()
            reader.join()
        chatter.seek(0)
        last_words = chatter.read().decode(errors="replace").strip().splitlines()[-1:]
    cause = "was killed, perhaps for lack of memory" if status == -9 else f"crashed with exit status {status}"
    raise ComputationError(" ".join([f"The computation {cause}. The same command resumes it.", *last_words]))


def _forward(stream: IO[bytes], lines: queue.Queue[bytes]) -> None:
    with open(stream.fileno(), "rb", closefd=False) as buffered:
        for line in buffered:
            lines.put(line)
    lines.put(b"")


def _next_line(lines: queue.Queue[bytes], cancel: threading.Event | None) -> bytes:
    deadline = time.monotonic() + SILENCE_LIMIT_S
    while time.monotonic() < deadline:
        if cancel is not None and cancel.is_set():
            raise ComputationError("The run was interrupted.")
        with suppress(queue.Empty):
            return lines.get(timeout=0.1)
    raise ComputationError(f"The computation was stopped after the limit of {SILENCE_LIMIT_S:g} s without progress.")


class _Relay(Progress):
    """The child's side. It keeps standard output to itself, and libraries that print get standard error."""

    def __init__(self) -> None:
        self._stream = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)

    def send(self, *message: Any) -> None:
        print(json.dumps(message), file=self._stream, flush=True)

    def update(self, task: str, done: int, total: int, detail: str = "") -> None:
        self.send("update", task, done, total, detail)

    def notice(self, message: str) -> None:
        self.send("notice", message)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    relay, argument = _Relay(), json.loads(sys.stdin.buffer.readline())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        relay.send("result", getattr(importlib.import_module(sys.argv[1]), sys.argv[2])(argument, relay))
    except Exception as error:
        relay.send(
            "error", (InputError if isinstance(error, InputError) else ComputationError).__name__, message_of(error)
        )


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes, however the parent died
    os._exit(1)
