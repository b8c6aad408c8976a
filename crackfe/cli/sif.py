"""`crackfe sif`."""

import json
import sys
from typing import Annotated

import typer

from crackfe.cli.options import CacheFolder, Fresh, StudyFile

_ROWS = 11
_COLUMNS = {"position": "Position", "k1_mpa_sqrt_mm": "K I", "k2_mpa_sqrt_mm": "K II", "k3_mpa_sqrt_mm": "K III"}


def sif(
    study: StudyFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print every point as JSON.")] = False,
    cache: CacheFolder = None,
    fresh: Fresh = False,
) -> None:
    """K along the initial front, under the load's maximum."""
    from crackfe.cli.bars import Bars
    from crackfe.study.commands.initial_front import initial_front

    with Bars() as progress:
        found = initial_front(study, cache, fresh, progress)
    for warning in found["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(found, allow_nan=False))
        return
    print(f"K in MPa*sqrt(mm) under {found['load']}, from {found['source']}.")
    for number, crack in enumerate(found["cracks"], 1):
        columns = _COLUMNS | ({"k_residual_mpa_sqrt_mm": "K residual"} if "k_residual_mpa_sqrt_mm" in crack else {})
        error = f", estimated error {crack['error']:.1%}" if "error" in crack else ""
        print(f"\nFront {number}: a = {crack['a_mm']:g} mm{error}")
        print("".join(f"{heading:>12}" for heading in columns.values()))
        for row in sorted({round(index * (len(crack["position"]) - 1) / (_ROWS - 1)) for index in range(_ROWS)}):
            print("".join(f"{round(crack[key][row], 2) + 0.0:12.2f}" for key in columns))
    if "hot_spot_stress_mpa" in found:
        print(f"\nHot-spot stress without the crack: {found['hot_spot_stress_mpa']:.4g} MPa")
