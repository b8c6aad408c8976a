"""Runs a function in a child process, so that a crash, a hang or the memory of a solve ends with the child.

The child is a fresh interpreter that sends pickles down a pipe, and not a `multiprocessing` worker: it can then be
given its own number of threads, and be started from a Dask worker or from a script with no `__main__` guard.
"""

import importlib
import os
import pickle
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

_GREETING = b"crackfe\n"
_HEARTBEAT_S = 0.2
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# With these, glibc keeps freed memory, and a solve's large arrays do not fault in new pages each time.
_MALLOC = {"MALLOC_TOP_PAD_": str(1 << 27), "MALLOC_MMAP_THRESHOLD_": str(1 << 30)}
_NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # or Windows opens a console for the child of a GUI

Message = tuple[Any, ...]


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
    """`function(argument, progress)`, for a function of an importable module whose argument and result pickle."""
    environment = _MALLOC | os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    if threads is not None:
        environment |= dict.fromkeys(_THREAD_VARIABLES, str(threads))
    start = f"from {__name__} import _serve; _serve()"
    command = [sys.executable, "-P", "-c", start, function.__module__, function.__name__]
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as chatter:
        pickle.dump(argument, request)
        request.seek(0)
        with subprocess.Popen(
            command, stdin=request, stdout=subprocess.PIPE, stderr=chatter, env=environment, creationflags=_NO_WINDOW
        ) as child:
            messages: queue.Queue[Message | None] = queue.Queue()
            reader = threading.Thread(target=_forward, args=(child.stdout, messages), daemon=True)
            reader.start()
            try:
                while message := _next_message(messages, cancel):
                    kind, *values = message
                    if kind == "result":
                        return values[0]
                    if kind == "error":
                        raise values[0]
                    getattr(progress, kind)(*values)
                status = child.wait()
            finally:
                child.kill()
                reader.join()
        chatter.seek(0)
        last_words = chatter.read().decode(errors="replace").strip().splitlines()[-1:]
    code = f"{status:#x}" if status > 255 else status  # as Windows lists its own
    cause = "was killed, perhaps for lack of memory" if status == -9 else f"crashed with exit status {code}"
    raise ComputationError(" ".join([f"The computation {cause}. The same command resumes it.", *last_words]))


def _forward(stream: IO[bytes], messages: queue.Queue[Message | None]) -> None:
    """Every message but the heartbeats, which are empty; and None once the child has gone."""
    try:
        while stream.readline() not in (_GREETING, b""):  # the interpreter's start-up files may have printed
            pass
        while True:
            if message := pickle.load(stream):
                messages.put(message)
    except (EOFError, pickle.UnpicklingError):
        messages.put(None)
    except Exception as error:
        messages.put(("error", ComputationError(message_of(error))))


def _next_message(messages: queue.Queue[Message | None], cancel: threading.Event | None) -> Message | None:
    deadline = time.monotonic() + SILENCE_LIMIT_S
    while time.monotonic() < deadline:
        if cancel is not None and cancel.is_set():
            raise ComputationError("The run was interrupted.")
        with suppress(queue.Empty):
            return messages.get(timeout=0.1)
    raise ComputationError(f"The computation was stopped after the limit of {SILENCE_LIMIT_S:g} s without progress.")


class _Relay(Progress):
    """The child's side. It keeps standard output to itself, and libraries that print get standard error."""

    def __init__(self) -> None:
        sys.stdout.flush()
        self._stream, self._lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
        os.dup2(2, 1)
        self._stream.write(b"\n" + _GREETING)

    def send(self, *message: Any) -> None:
        contents = pickle.dumps(message)
        with self._lock:
            self._stream.write(contents)
            self._stream.flush()

    def update(self, task: str, done: int, total: int, detail: str = "") -> None:
        self.send("update", task, done, total, detail)

    def notice(self, message: str) -> None:
        self.send("notice", message)

    def end_with_parent(self) -> None:
        """A write fails once the parent has died, however it died.

        Waiting on standard input would do as well, but on Windows it can hang the import of NumPy (its issue 24290).
        """
        with suppress(OSError):
            while True:
                self.send()
                time.sleep(_HEARTBEAT_S)
        os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    relay = _Relay()
    threading.Thread(target=relay.end_with_parent, daemon=True).start()
    try:
        function = getattr(importlib.import_module(sys.argv[1]), sys.argv[2])
        relay.send("result", function(pickle.load(sys.stdin.buffer), relay))
    except Exception as error:
        relay.send("error", (InputError if isinstance(error, InputError) else ComputationError)(message_of(error)))
