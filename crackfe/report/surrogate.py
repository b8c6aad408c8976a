"""A surrogate in lines of text."""

import json

from crackfe.report.inputs import flatten
from crackfe.surrogate.model import Surrogate


def describe_surrogate(surrogate: Surrogate) -> list[str]:
    origin, fit, uncracked = surrogate.origin, surrogate.fit, surrogate.uncracked
    degrees = (" x ".join(map(str, piece.polynomials["deepest"].degrees)) for piece in fit.pieces)
    holds = {
        f"{len(surrogate.steps)} solved cracks": True,
        "influence surfaces": surrogate.steps[0].influence is not None,
        "K of residual stress": any(step.cracks[0].residual_deepest for step in surrogate.steps),
        "the last mesh": surrogate.snapshot is not None,
        "pictures": bool(surrogate.pictures),
    }
    facts = {
        "Gives": f"K in MPa*sqrt(mm) for {origin.unit_load}",
        "Range": "; ".join(f"{variable.name} {variable.low:.5g} to {variable.high:.5g}" for variable in fit.variables),
        "Degree": ", then ".join(degrees),
        "Fit error": f"{fit.error:.2%} at most, at solves left out of the fit",
        "Solve error": f"{surrogate.solve_error:.2%} at most, estimated",
        "Growth ended": (surrogate.stop or "").replace("_", " "),
        "Holds": ", ".join(name for name, held in holds.items() if held),
        "Origin": f"crackfe {origin.crackfe_version}, {origin.created}",
        "Solver": uncracked.solver if uncracked else "",
        "Key": origin.key,
    }
    lines = [origin.description, "", *(f"{name + ':':14}{text}" for name, text in facts.items() if text), ""]
    lines.append("".join(f"{name:>13} " for name in [*(v.name for v in fit.variables), "c_mm", "K at a", "K at c"]))
    for point, step in zip(surrogate.points, surrogate.steps, strict=True):
        crack = step.cracks[0]
        lines.append("".join(f"{x:13.5g} " for x in (*point, crack.c, crack.driving_deepest, crack.driving_surface)))
    return [*lines, "", "Inputs:", *(f"  {key} = {value}" for key, value in flatten(json.loads(origin.inputs)))]
