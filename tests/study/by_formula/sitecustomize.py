"""Makes any process that has this on its path solve by formula.

With `$SOLVER_SPAWNED`, a site's workers are started as on Windows and macOS, and each adds its process id to that file.
"""

import os
import sys
from types import SimpleNamespace

from crackfe.study.solving import pool
from formula_solver import put_in_place

put_in_place(setattr, sys.modules.__setitem__)

if spawned := os.environ.get("SOLVER_SPAWNED"):
    pool.sys = SimpleNamespace(platform="win32")
    if "--multiprocessing-fork" in sys.orig_argv:  # the flag of a spawned interpreter; a forked one never starts anew
        with open(spawned, "a") as ids:
            print(os.getpid(), file=ids)
