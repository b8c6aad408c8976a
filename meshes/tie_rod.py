"""A round bar along y, as a Python geometry. Its ends are named, and the crack lies half way along it."""

import gmsh


def draw(diameter_mm: float = 40.0, length_mm: float = 240.0) -> dict[str, tuple[float, float, float]]:
    if not 0 < 2 * diameter_mm <= length_mm:
        raise ValueError("The rod needs a positive diameter, and a length of at least two diameters.")
    gmsh.model.occ.addCylinder(0, 0, 0, 0, length_mm, 0, diameter_mm / 2)
    gmsh.model.occ.synchronize()
    for _, face in gmsh.model.getEntities(2):
        share = gmsh.model.occ.getCenterOfMass(2, face)[1] / length_mm
        gmsh.model.addPhysicalGroup(2, [face], name=("anchor", "shank", "eye")[round(2 * share)])
    return {"centre_mm": (0, length_mm / 2, diameter_mm / 2), "normal": (0, 1, 0), "a_direction": (0, 0, -1)}
