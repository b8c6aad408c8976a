"""The fatigue load models of design codes, and two measured spectra of gross weight. Sources are in the manual."""

from dataclasses import replace
from typing import Literal

from crackfe.life.traffic.vehicles import Fleet, Lorry
from crackfe.units import INCH, KIP

ModelName = Literal[
    "flm3", "flm4_long", "flm4_medium", "flm4_local", "jtg3", "aashto", "gross_ordinary", "gross_overloaded"
]

WANDER = ((-200.0, 0.07), (-100.0, 0.18), (0.0, 0.50), (100.0, 0.18), (200.0, 0.07))
"""EN 1991-2: how often a lorry runs at each distance, in mm, from its usual line."""

FLM3 = Lorry("FLM3 lorry", [120] * 4, [1.2, 6.0, 1.2], ["flm3"] * 4)
JTG3 = Lorry("JTG III lorry", [120] * 4, [1.2, 6.0, 1.2], ["jtg"] * 4)
FLM4 = (
    Lorry("Lorry 1", [70, 130], [4.5], "AB"),
    Lorry("Lorry 2", [70, 120, 120], [4.2, 1.3], "ABB"),
    Lorry("Lorry 3", [70, 150, 90, 90, 90], [3.2, 5.2, 1.3, 1.3], "ABCCC"),
    Lorry("Lorry 4", [70, 140, 90, 90], [3.4, 6.0, 1.8], "ABBB"),
    Lorry("Lorry 5", [70, 130, 90, 80, 80], [4.8, 3.6, 4.4, 1.3], "ABCCC"),
)
# The tandems' centres lie 14 ft and a further 30 ft behind the front axle.
AASHTO = Lorry(
    "AASHTO truck",
    [kips * KIP / 1000 for kips in (8, 16, 16, 16, 16)],
    [feet * 12 * INCH / 1000 for feet in (12, 4, 26, 4)],
    ["aashto_front", *["aashto_rear"] * 4],
)

# Gross weight in kN and vehicles counted, for classes V2 to V11: Huang Yan 2017, as printed by Chen Shi 2019.
ORDINARY = (77, 175, 269, 274, 404, 402, 485, 631, 645, 608), (6800, 5355, 294, 1440, 475, 698, 619, 26, 1220, 311)
OVERLOADED = (250, 260, 370, 380, 540, 520, 695, 740, 825, 750), (44, 1115, 70, 339, 159, 232, 158, 15, 518, 144)

GROSS_WEIGHT_NOTE = "Only gross weights are known: each vehicle is the four-axle JTG III lorry, scaled to its weight."


def _by_gross_weight(weights_kn: tuple[int, ...], counts: tuple[int, ...]) -> Fleet:
    lorries = [
        replace(JTG3, name=f"V{number}, {weight} kN", axles_kn=[weight / 4] * 4)
        for number, weight in enumerate(weights_kn, 2)
    ]
    return Fleet.of(lorries, counts)


MODELS: dict[ModelName, tuple[str, Fleet]] = {
    "flm3": ("EN 1991-2 fatigue load model 3", Fleet.of([FLM3], [1])),
    "flm4_long": ("EN 1991-2 fatigue load model 4, long distance", Fleet.of(FLM4, [20, 5, 50, 15, 10])),
    "flm4_medium": ("EN 1991-2 fatigue load model 4, medium distance", Fleet.of(FLM4, [40, 10, 30, 15, 5])),
    "flm4_local": ("EN 1991-2 fatigue load model 4, local", Fleet.of(FLM4, [80, 5, 5, 5, 5])),
    "jtg3": ("JTG D60-2015 fatigue load model III", Fleet.of([JTG3], [1])),
    "aashto": ("the AASHTO fatigue truck for orthotropic decks", Fleet.of([AASHTO], [1], track=72 * INCH)),
    "gross_ordinary": ("the ordinary traffic counted by Huang Yan 2017", _by_gross_weight(*ORDINARY)),
    "gross_overloaded": ("the overloaded traffic counted by Huang Yan 2017", _by_gross_weight(*OVERLOADED)),
}
