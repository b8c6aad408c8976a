"""The cases of `crackfe verify`, by name."""

from collections.abc import Callable, Iterator

from crackfe.verification import decks, growth, lives, section_method, specimens, surrogates, t_joint, welds
from crackfe.verification.check import Check
from crackfe.verification.deck_sites import checks

VerificationCase = Callable[[], Iterator[Check]]

_QUICK: tuple[VerificationCase, ...] = (
    specimens.compact_tension,
    specimens.three_point_bend,
    specimens.through_cracks,
    specimens.penny,
    specimens.surface_cracks,
    specimens.corner_crack,
    specimens.face_pressure,
    specimens.collinear_cracks,
    decks.reference_deck,
    section_method.section_closed_forms,
    welds.weld_root,
    welds.joint_tests,
)
_SLOW: tuple[VerificationCase, ...] = (
    specimens.convergence,
    t_joint.t_joint,
    decks.zone_against_whole,
    decks.deck_convergence,
    decks.cutout,
    surrogates.toe_curve,
    surrogates.direct_growth,
    surrogates.weight_functions,
    lives.life_of_shipped_plate,
    lives.life_at_toe,
    lives.life_at_root,
    lives.life_at_cutout,
    lives.life_in_bending,
    welds.deck_tests,
    checks.composite_beam,
    checks.deck_sites_stress,
    checks.deck_sites_k,
    checks.deck_sites_energy,
    section_method.section_lives,
    section_method.section_decks,
    growth.transition_step,
    growth.merging,
    growth.free_form,
    growth.turning,
)

HANDBOOK = {case.__name__: case for case in _QUICK}
ALL = HANDBOOK | {case.__name__: case for case in _SLOW}
FORMER = {"influence_surface": "weight_functions", "long_crack_in_bending": "surface_cracks"}
"""Names from earlier releases."""
