"""A plate along x with an attachment on its top face, y = 0. The sharp 45 degree toes are 1.25 thicknesses apart."""

import gmsh


def draw(thickness_mm: float, length_mm: float, height_mm: float, width_mm: float = 200.0) -> None:
    """A height of zero leaves the plain plate."""
    toe, leg, occ = 0.625 * thickness_mm, thickness_mm / 4, gmsh.model.occ
    side = [(length_mm / 2, -thickness_mm), (length_mm / 2, 0.0)]
    side += [(toe, 0.0), (toe - leg, leg), (toe - leg, height_mm)] * bool(height_mm)
    points = [occ.addPoint(x, y, -width_mm / 2) for x, y in side + [(-x, y) for x, y in reversed(side)]]
    loop = occ.addCurveLoop([occ.addLine(*ends) for ends in zip(points, points[1:] + points[:1], strict=True)])
    occ.extrude([(2, occ.addPlaneSurface([loop]))], 0, 0, width_mm)
    occ.synchronize()
