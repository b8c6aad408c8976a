"""Wagner's compact specimen with three holes (thesis, University of Texas at San Antonio, 2018)."""

import gmsh


def draw(notch_mm: float) -> dict[str, tuple[float, float, float]]:
    occ = gmsh.model.occ
    plate = occ.addBox(-10, -24, 0, 50, 48, 3.2)
    holes = [(0, 11, 5), (0, -11, 5), (18, 10, 4), (30, 0, 2), (25, -10, 4)]
    occ.cut([(3, plate)], [(3, occ.addCylinder(x, y, 0, 0, 0, 3.2, r)) for x, y, r in holes])
    occ.synchronize()
    for name, y in ("upper", 11), ("lower", -11):
        faces = gmsh.model.getEntitiesInBoundingBox(-5.1, y - 5.1, -0.1, 5.1, y + 5.1, 3.3, 2)
        gmsh.model.addPhysicalGroup(2, [tag for _, tag in faces], name=name)
    return {"centre_mm": (-10, notch_mm, 1.6), "normal": (0, 1, 0), "a_direction": (1, 0, 0)}
