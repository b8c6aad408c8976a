"""A corner crack at the cut-out, grown from 1 to 31 mm."""

from collections.abc import Iterator

from benchmarks._running import cold_run
from benchmarks.rows import Row


def measure() -> Iterator[Row]:
    seconds, gigabytes, surrogate = cold_run("cutout_c1")
    work = f"Cut-out crack from 1 to 31 mm, {len(surrogate.steps)} sizes, command to report"
    yield Row(work, f"{seconds:.0f} s, {gigabytes:.1f} GB", target="480 s, 6 GB", met=seconds < 480 and gigabytes < 6)
