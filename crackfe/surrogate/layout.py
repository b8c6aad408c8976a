"""The names under which each stored class keeps its fields in a file.

The names on the left are the format, and users' files hold them: never change one. The right follows the code.
"""

from crackfe.fracture.results import CrackK, FrontK, Influence, RoadSurfaces, Room, Snapshot, Step, Uncracked, Weights
from crackfe.surrogate.fit import Fit, Piece
from crackfe.surrogate.model import Checkpoint, Origin, Surrogate
from crackfe.surrogate.polynomial import Polynomial, Variable
from crackfe.surrogate.solved_shapes import SolvedShapes

KINDS = {Surrogate: "crackfe surrogate", Checkpoint: "crackfe checkpoint"}

FIELDS: dict[type, dict[str, str]] = {
    Surrogate: {
        "origin": "origin",
        "fit": "fit",
        "points": "points",
        "steps": "steps",
        "uncracked": "uncracked",
        "hot_spot_influence": "hot_spot_influence",
        "stop": "stop",
        "snapshot": "snapshot",
        "pictures": "pictures",
        "shapes": "shapes",
        "solved_load": "solved_load",
        "first_load": "first_load",
        "parts": "parts",
        "axes": "axes",
    },
    Checkpoint: {
        "fresh": "fresh",
        "grown": "grown",
        "placed": "placed",
        "uncracked": "uncracked",
        "hot_spot_influence": "hot_spot_influence",
        "snapshot": "snapshot",
        "pictures": "pictures",
        "shapes": "shapes",
    },
    Origin: {
        "key": "key",
        "inputs": "inputs",
        "unit_load": "unit_load",
        "description": "description",
        "crackfe_version": "crackfe_version",
        "created": "created",
    },
    Fit: {"pieces": "pieces"},
    Piece: {"polynomials": "polynomials"},
    Polynomial: {"variables": "variables", "coefficients": "coefficients", "error": "error"},
    Variable: {"name": "name", "low": "low", "high": "high", "logarithmic": "logarithmic", "origin": "origin"},
    SolvedShapes: {
        "room": "room",
        "spread": "spread",
        "a": "a",
        "c": "c",
        "k": "k",
        "steady": "steady",
        "error": "error",
        "unknowns": "unknowns",
        "depths": "depths",
        "faces": "faces",
        "cases": "cases",
        "roadway": "roadway",
        "surfaces": "surfaces",
        "warnings": "warnings",
    },
    Room: {
        "depth": "depth",
        "sides": "sides",
        "straight": "straight",
        "poisson_ratio": "poisson_ratio",
        "one_sided": "one_sided",
    },
    Step: {
        "cracks": "cracks",
        "unknowns": "unknowns",
        "influence": "influence",
        "stop": "stop",
        "warnings": "warnings",
        "weights": "weights",
        "surfaces": "surfaces",
        "lead": "lead",
    },
    CrackK: {
        "a": "a",
        "c": "c",
        "stage": "stage",
        "fronts": "fronts",
        "deepest": "deepest",
        "surface": "surface",
        "driving_deepest": "driving_deepest",
        "driving_surface": "driving_surface",
        "residual_deepest": "residual_deepest",
        "residual_surface": "residual_surface",
        "error": "error",
        "state": "state",
        "origin": "origin",
    },
    FrontK: {
        "points": "points",
        "position": "position",
        "k": "k",
        "k_opening": "k_opening",
        "k_energy": "k_energy",
        "k_residual": "k_residual",
    },
    Weights: {
        "stations": "stations",
        "own": "own",
        "depths": "depths",
        "faces": "faces",
        "cases": "cases",
        "roadway": "roadway",
    },
    RoadSurfaces: {"across": "across", "along": "along", "values": "values"},
    Influence: {"across": "across", "along": "along", "deepest": "deepest", "surface": "surface"},
    Uncracked: {
        "hot_spot_stress": "hot_spot_stress",
        "largest_displacement": "largest_displacement",
        "unknowns": "unknowns",
        "solver": "solver",
        "cases": "cases",
    },
    Snapshot: {
        "points": "points",
        "cells": "cells",
        "displacement": "displacement",
        "von_mises": "von_mises",
        "crack_faces": "crack_faces",
        "normal_stress": "normal_stress",
    },
}
