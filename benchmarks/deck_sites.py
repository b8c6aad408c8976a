"""A crack at each of the less usual sites of three bridges, grown through 80% of its wall with no manual help."""

from collections.abc import Iterator

from benchmarks._growing import try_growing
from benchmarks.rows import Row
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.diaphragm_cutout import DiaphragmCutout
from crackfe.geometry.decks.rib_to_deck import RibToDeck
from crackfe.geometry.decks.vertical_stiffener import VerticalStiffener

LONG = True

SITES = (
    (VerticalStiffener, {}, "toe"),
    (DiaphragmCutout, {}, "weld_end"),
    (RibToDeck, {"weld_penetration": 0.5}, "throat"),
    (RibToDeck, {"spans": 2}, "root"),
)


def measure() -> Iterator[Row]:
    for preset in ("humen", "runyang_yangtze", "qingdao_bay"):
        for kind, keys, location in SITES:
            deck = kind.model_validate({"preset": preset, **keys})
            place = [place for place in deck.places if place["location"] == location][-1]  # a root: over the diaphragm
            crack = Crack.model_validate({"a_mm": 1, "c_mm": 1, **place})
            crack = crack.model_copy(update=deck.ranked_end(crack))
            outcome = try_growing(deck, crack, deck.reference_wheel)
            work = f"{preset}: {deck.site_name(crack)}"
            yield Row(work, outcome.words, target="final size or a physical stop", met=outcome.succeeded)
