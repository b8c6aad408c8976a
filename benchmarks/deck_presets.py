"""Toe and root cracks on all ten bridges, grown from 1 to 10 mm with no manual help."""

from collections import defaultdict
from collections.abc import Iterator

from benchmarks._growing import try_growing
from benchmarks.rows import Row
from crackfe.geometry.crack import Crack
from crackfe.geometry.decks.bridges import PRESETS
from crackfe.geometry.decks.rib_to_deck import RibToDeck

LONG = True


def measure() -> Iterator[Row]:
    for presets in alike():
        yield from grown(presets)


def alike() -> list[list[str]]:
    """One span has no diaphragm, so bridges that differ only in that give the same model."""
    groups = defaultdict(list)
    for preset in PRESETS:
        sizes = RibToDeck.model_validate({"preset": preset}).model_dump(exclude={"preset", "diaphragm_thickness_mm"})
        groups[tuple(sizes.values())].append(preset)
    return list(groups.values())


def grown(presets: list[str]) -> Iterator[Row]:
    for location, penetration in (("toe", 1.0), ("root", 0.8)):
        deck = RibToDeck.model_validate({"preset": presets[0], "weld_penetration": penetration})
        crack = Crack.model_validate({"location": location, "a_mm": 1, "c_mm": 1, "final_a_mm": 10})
        outcome = try_growing(deck, crack, deck.reference_wheel)
        work = f"{', '.join(presets)}: {location}, {penetration:.0%} penetration"
        yield Row(work, outcome.words, target="final size or a physical stop", met=outcome.succeeded)
