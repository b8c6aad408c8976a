"""Long logs, from the command to the report, and the refusal of one that is too long."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.rows import Row
from crackfe.study.commands.examples import shipped_studies

BLOCK = 100_000
TOA5 = '"TOA5","Deck","CR6","1","","","1","Fast"\n"TIMESTAMP","RECORD",{}\n"TS","RN",{}\n"","",{}\n'


def measure() -> list[Row]:
    gauges = ",".join(f"SG{n}" for n in range(1, 9)), ",".join(["microstrain"] * 8), ",".join(["Smp"] * 8)
    with tempfile.TemporaryDirectory() as name:
        log = Path(name, "log.csv")
        _write(log, "time (s),SG1 (µm/m)\n", "{time:.2f},{strain:.3f}\n", 10_000_000)
        seconds, cpu, gigabytes = _run(log)
        others = ",12.5,-3.25,101.75,7.5,-48.5,0.25,63.5"
        _write(log, TOA5.format(*gauges), '"2024-05-01 08:00:00.25",{row},{strain:.2f}' + others + "\n", 8_640_000)
        day = _run(log)
        log.write_text("SG1 (µm/m)\n" + "0\n50\n" * 20_000_000, encoding="utf-8")
        refusal = _run(log, status=2)
    return [
        Row(
            "Ten million noisy samples of a history",
            f"{seconds:.1f} s ({cpu:.1f} s of CPU), {gigabytes:.2f} GB",
            target="15 s, 1 GB",
            met=seconds < 15 and gigabytes < 1,
        ),
        Row("A logger's day at 100 Hz on 8 channels", "{:.1f} s ({:.1f} s of CPU), {:.2f} GB".format(*day)),
        Row(
            "Refusing 40 million samples",
            "{:.1f} s ({:.1f} s of CPU)".format(*refusal),
            target="2 s",
            met=refusal[0] < 2,
        ),
    ]


def _write(path: Path, header: str, form: str, count: int) -> None:
    """Slow passages under noise, so that two samples in three are turning points."""
    random = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as stream:
        stream.write(header)
        for start in range(0, count, BLOCK):
            rows = np.arange(start, min(start + BLOCK, count))
            strains = 200 * np.sin(rows / 150) ** 8 * (1 + np.sin(rows / 7001)) + random.normal(0, 5, len(rows))
            pairs = zip(rows.tolist(), strains.tolist(), strict=True)
            stream.writelines(form.format(row=row, time=row / 100, strain=strain) for row, strain in pairs)


def _run(log: Path, status: int = 0) -> tuple[float, float, float]:
    """Seconds, seconds of CPU, and peak gigabytes."""
    text, study = shipped_studies()["strain_log"].read_text(encoding="utf-8"), log.with_name("study.toml")
    load = f'[load]\nkind = "history"\nfile = "{log.name}"\nrepeats_per_year = 365\ntable.columns.strain = "SG1"\n'
    study.write_text(text[: text.index("[load]")] + load, encoding="utf-8")
    start = time.perf_counter()
    command = [sys.executable, "-m", "crackfe", "run", str(study), "--out", str(log.with_name("out"))]
    _, ended, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
    if os.waitstatus_to_exitcode(ended) != status:
        raise RuntimeError(f"{' '.join(command)} did not end with status {status}.")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9
