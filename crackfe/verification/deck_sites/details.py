"""One small deck for each site and option. They are narrow and short, so that another solver can converge on them."""

from dataclasses import dataclass
from typing import Any

from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.deck import Deck
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.decks.vertical_stiffener import VerticalStiffener
from crackfe.geometry.loads import Wheel


@dataclass(frozen=True)
class Detail:
    """The deck is symmetric along its length about the crack."""

    name: str
    deck: Deck
    crack: Crack
    wheel: Wheel
    calculix_refinement: float = 1.0  # of the coarser of its two meshes


def _deck(kind: type[Deck], **keys: Any) -> Deck:
    return kind.model_validate({"preset": "xihoumen", "ribs": 1, "span_mm": 1000, "diaphragm_depth_mm": 500} | keys)


def _crack(location: str, a: float = 3.0, c: float = 5.0, **keys: Any) -> Crack:
    return Crack.model_validate({"location": location, "a_mm": a, "c_mm": c} | keys)


def _wheel(across: float, along: float = 0.0) -> Wheel:
    return Wheel(force_kn=60, width_mm=200, length_mm=200, offset_across_mm=across, offset_along_mm=along)


DETAILS = {
    "stiffener": Detail("Vertical stiffener", _deck(VerticalStiffener), _crack("toe"), _wheel(180)),
    "weld_end": Detail("Weld's end", _deck(DiaphragmCutout), _crack("weld_end"), _wheel(150, 300)),
    "throat": Detail("Throat", _deck(RibToDeck, weld_penetration=0.5), _crack("throat", 2, 4), _wheel(0), 1.5),
    "root_at_diaphragm": Detail(
        "Root over a diaphragm", _deck(RibToDeck, spans=2), _crack("root", offset_mm=500), _wheel(0)
    ),
    "inner_toe": Detail(
        "Inner toe of a weld on both sides",
        _deck(RibToDeck, weld_sides=2, weld_penetration=0.7),
        _crack("root"),
        _wheel(0),
    ),
    "surfacing": Detail(
        "Toe under bonded UHPC",
        _deck(RibToDeck, surfacing_mm=50, surfacing_modulus_mpa=45_000, surfacing_poisson_ratio=0.2),
        _crack("toe", 8, 16),  # deep, so that its field reaches the surfacing
        _wheel(200),
    ),
    "diaphragm_span": Detail(
        "Cut-out in a diaphragm that spans",
        _deck(DiaphragmCutout, diaphragm_span_mm=1600, diaphragm_offset_mm=200),
        _crack("lower_arc", 3, 3),
        _wheel(150),
    ),
}
