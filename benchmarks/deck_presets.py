"""Toe and root cracks on all ten bridges, grown from 1 to 10 mm with no manual help."""

from collections.abc import Iterator

from benchmarks._growing import try_growing
from benchmarks.rows import Row
from crackfe.geometry.bridges import PRESETS
from crackfe.geometry.crack import Crack
from crackfe.geometry.rib_to_deck import RibToDeck

LONG = True


def measure() -> Iterator[Row]:
    for preset in PRESETS:
        for location, penetration in (("toe", 1.0), ("root", 0.8)):
            deck = RibToDeck.model_validate({"preset": preset, "weld_penetration": penetration})
            crack = Crack.model_validate({"location": location, "a_mm": 1, "c_mm": 1, "final_a_mm": 10})
            outcome = try_growing(deck, crack, deck.reference_wheel)
            work = f"{preset}, {location}, {penetration:.0%} penetration"
            yield Row(work, outcome.words, target="final size or a physical stop", met=outcome.succeeded)
