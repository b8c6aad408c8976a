"""The crack on the failure assessment diagram."""

import math

from crackfe.report.document import Block, Bullets, Chapter, Fact, Table
from crackfe.report.figures import Axis, Layer, Note, Plot, Series
from crackfe.report.numbers import rounded
from crackfe.result import Result
from crackfe.result.fracture import DiagramPoint, Fracture


def fracture_chapter(result: Result) -> Chapter:
    if (fracture := result.fracture) is None:
        return Chapter("Fracture", [])
    today, critical = fracture.found or fracture, math.isfinite(fracture.critical_a_mm)
    depth = f"{'' if critical else 'over '}{rounded(fracture.checked_to_a_mm, 3)} mm"
    facts = [
        Fact("Critical depth", depth, f"by {fracture.mode}" if critical else "the deepest that was checked"),
        Fact("Reserve factor", rounded(today.reserve_factor, 3), f"on the load, at a = {rounded(today.a_mm, 3)} mm"),
    ]
    cracks = {"Initial": fracture} | ({"Found": fracture.found} if fracture.found else {})
    rows = [
        (name, each.a_mm, each.c_mm, each.lr, each.kr, each.governing_point, each.reserve_factor)
        for name, each in cracks.items()
    ]
    caption = (
        f"The toughness is {rounded(fracture.toughness_mpa_sqrt_m, 3)} MPa√m. The reserve factor multiplies the cycle "
        "and the dead load, but not the residual stress, until the crack reaches the edge."
    )
    if fracture.found:
        caption += " A depth that was measured with an error has two standard deviations added."
    header = "Crack", "a, mm", "c, mm", "Lr", "Kr", "Governing point", "Reserve factor"
    blocks: list[Block] = [
        _diagram(fracture, cracks),
        Table("", header, rows, caption, "fracture"),
        Bullets("", fracture.notes),
    ]
    return Chapter("Fracture", blocks, facts=facts)


def critical_size(fracture: Fracture) -> str:
    depth = rounded(fracture.checked_to_a_mm, 3)
    if fracture.mode is None:
        return f"It is still inside the diagram at a depth of {depth} mm, the greatest that was checked."
    length = f" and a half length of {rounded(fracture.critical_c_mm, 3)} mm" if fracture.critical_c_mm else ""
    return f"It is critical, by {fracture.mode}, at a depth of {depth} mm{length}."


def _diagram(fracture: Fracture, cracks: dict[str, DiagramPoint]) -> Plot:
    path = fracture.path
    names = ("Deepest point", "Surface point") if len(path.kr) > 1 else ("The growing crack",)
    layers: list[Layer] = [Series("Edge of the diagram", path.edge_lr, path.edge_kr)]
    layers += [Series(name, path.lr, kr, "dashed") for name, kr in zip(names, path.kr, strict=True)]
    for name, each in cracks.items():
        layers.append(Series(f"{name} crack", [each.lr], [each.kr], "points" if name == "Initial" else "rings"))
        layers.append(Note(f"{rounded(each.a_mm, 3)} mm", each.lr, each.kr, (8, -8)))
    layers.append(Note(f"{rounded(path.a[-1], 3)} mm", path.lr[-1], path.kr[:, -1].max(), (6, 6)))
    return Plot(
        "diagram",
        "Failure assessment diagram",
        f"A crack is safe under the edge, and the notes give its depth. {critical_size(fracture)}",
        Axis("Lr: reference stress over yield stress", lower=0),
        Axis("Kr: K over toughness", lower=0),
        layers,
    )
