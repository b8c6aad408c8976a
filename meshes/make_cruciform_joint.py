"""Writes cruciform_joint.step: a loaded plate along x with two transverse attachments, joined by four fillet welds."""

import re
from pathlib import Path

import gmsh

LENGTH, WIDTH, THICKNESS = 300.0, 100.0, 16.0
HEIGHT, ATTACHMENT, LEG = 60.0, 12.0, 8.0


def main() -> None:
    plate, side = THICKNESS / 2, ATTACHMENT / 2
    quarter = [(LENGTH / 2, plate), (side + LEG, plate), (side, plate + LEG), (side, plate + HEIGHT)]
    half = quarter + [(-x, y) for x, y in reversed(quarter)]
    gmsh.initialize()
    occ = gmsh.model.occ
    corners = [occ.addPoint(x, y, -WIDTH / 2) for x, y in half + [(-x, -y) for x, y in half]]
    sides = [occ.addLine(start, end) for start, end in zip(corners, corners[1:] + corners[:1], strict=True)]
    occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(sides)]))], 0, 0, WIDTH)
    occ.synchronize()
    path = Path(__file__).with_name("cruciform_joint.step")
    gmsh.write(str(path))
    gmsh.finalize()
    header = "FILE_NAME('cruciform_joint.step','',(''),(''),'Open CASCADE','make_cruciform_joint.py','');"
    path.write_text(re.sub(r"FILE_NAME\(.*?\);", header, path.read_text(), count=1, flags=re.DOTALL))


if __name__ == "__main__":
    main()
