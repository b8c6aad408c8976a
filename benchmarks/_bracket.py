"""A flat link along x: a wide half with a hole, a fillet, and a narrow half with another."""

import gmsh


def draw(length: float, width: float, narrow: float, thickness: float, fillet: float, **holes: float) -> None:
    """The side y = 0 is straight, and the fillet's foot is at x = length / 2 + fillet. Hole n is xn, yn and rn."""
    occ, foot = gmsh.model.occ, length / 2 + fillet
    circles = [(foot, narrow + fillet, fillet), *([holes[f"{key}{n}"] for key in "xyr"] for n in (1, 2))]
    cutters = [
        occ.addBox(foot, narrow, 0, length, width, thickness),
        occ.addBox(length / 2, narrow + fillet, 0, length, width, thickness),
        *(occ.addCylinder(x, y, 0, 0, 0, thickness, r) for x, y, r in circles),
    ]
    occ.cut([(3, occ.addBox(0, 0, 0, length, width, thickness))], [(3, tag) for tag in cutters])
    occ.synchronize()
