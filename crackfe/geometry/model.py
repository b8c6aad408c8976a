"""An uncracked structure, ready to solve: what every geometry builds. N, mm and MPa throughout."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from crackfe.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from scipy import sparse

EDGES = np.array([(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)])
"""The corners between which nodes 4 to 9 of a cell lie: the order of VTK and ABAQUS, not of Gmsh."""

FACES = np.array([(1, 2, 3), (0, 3, 2), (0, 1, 3), (0, 2, 1)])
"""The face opposite each corner, anticlockwise from outside."""


@dataclass(frozen=True)
class MeshOrigin:
    """The elements of a user's file, from which the cells of a mesh were split. Nodes are numbered as in the mesh."""

    bricks: IntArray  # (m, 20), in the order of ABAQUS. Those of a linear brick include the middles of its edges
    wedges: IntArray  # (k, 15)
    parents: IntArray  # of each cell: its place among the bricks followed by the wedges, or -1
    given: BoolArray  # the nodes that the file has
    interpolation: "sparse.csr_array"  # every node in terms of the corners and mid-side nodes of its face or element


@dataclass(frozen=True)
class Mesh:
    """Conforming ten-node tetrahedra of positive volume. Mid-side nodes lie on curved faces."""

    points: FloatArray
    cells: IntArray
    origin: MeshOrigin | None = None  # of a mesh that was read, and not made here


@dataclass(frozen=True)
class Support:
    """Holds nodes along one global axis, and with them every edge and outer face whose nodes are all held."""

    nodes: IntArray
    axis: int
    displacement: FloatArray | float = 0.0  # scales with the load; one value, or one per node


@dataclass(frozen=True)
class Traction:
    """Force per area on outer faces, each given by its three corner nodes in any order."""

    faces: IntArray
    traction: Callable[[FloatArray, FloatArray], FloatArray]  # of points and outward normals; all are (n, 3)
    window: FloatArray | None = None  # (2, 3): only what lies in this box is loaded, whatever the mesh
    pressure: Callable[[FloatArray], FloatArray] | None = None  # a fluid's, at points: it enters a crack here


@dataclass(frozen=True)
class NodalForces:
    nodes: IntArray
    forces: FloatArray  # (n, 3)


@dataclass(frozen=True)
class BodyForce:
    force_per_volume: FloatArray  # (cells, 3)


Load = Traction | NodalForces | BodyForce


@dataclass(frozen=True)
class Couplings:
    """Linear relations and springs between displacements. They stay in the far field.

    Unknown 3 n + i moves node n of the mesh along axis i. After those come as many further unknowns as `forces` has,
    which belong to no cell: the translations and rotations of reference nodes.
    """

    equations: "sparse.csr_array"  # (rows, unknowns): equations @ u = values
    values: FloatArray  # they scale with the load
    springs: "sparse.csr_array"  # (unknowns, unknowns), symmetric
    forces: FloatArray  # on the further unknowns


@dataclass(frozen=True)
class Site:
    """A flat initial crack. Its outline may reach outside the body, which clips it.

    An `ellipse` is centred on the origin, with semi-axis `a` along `a_direction` and `c` across it: an embedded,
    surface or corner crack, as the origin lies inside the body, on a face or on an edge. An `edge` crack has a
    straight front at `a` from the origin, and is open all the way back to the body's surface. A `centre` crack has
    straight fronts at `a` and `-a`. Both ignore `c`.
    """

    origin: FloatArray
    normal: FloatArray
    a_direction: FloatArray
    shape: Literal["ellipse", "edge", "centre"]
    a: float
    c: float = 0.0
    one_sided: bool = False  # any solid behind the origin stays whole
    toe_ends: tuple[float, ...] = ()  # the half lengths at which it runs off a short toe, where K at its ends drops
    led_by_first_front: bool = False  # both fronts of a centre crack grow by the K at `a`, not by their mean
    at_notch: bool = False  # its mouth lies in a notch nearly as sharp as itself. The solver finds that out.
    mouth_angle: float | None = None  # and likewise the degrees of solid round its mouth


@dataclass(frozen=True)
class PeakSite:
    """A crack whose place follows from the uncracked stress."""

    candidates: FloatArray  # (n, 3) points on or in the body
    place: Callable[[FloatArray], Site]  # of the stress tensors (n, 3, 3) at the candidates


@dataclass(frozen=True)
class Roadway:
    """The flat top of a deck, normal to y, on which wheels press along -y. Traffic runs along z."""

    faces: IntArray
    origin: FloatArray  # where both offsets are zero: x rises with the offset across, z with the offset along


@dataclass(frozen=True)
class Model:
    """A structure under its unit load, with its cracks yet to be cut."""

    mesh: Mesh
    youngs_modulus: FloatArray  # per cell
    poisson_ratio: FloatArray  # per cell
    supports: tuple[Support, ...]
    loads: tuple[Load, ...]  # they act together
    sites: tuple[Site | PeakSite, ...]  # the first is the crack whose size is tracked
    roadway: Roadway | None = None
    hot_spot: tuple[FloatArray, FloatArray] | None = None  # surface points, and the weights that extrapolate from them
    notes: tuple[str, ...] = ()  # warnings about how the input was understood
    couplings: Couplings | None = None
    expansion: FloatArray | None = None  # (cells, 10): the thermal strain at each cell's nodes, a part of the load
    uncracked_stress: Callable[[FloatArray], FloatArray] | None = None
    """Tensors (n, 3, 3) at points (n, 3), from another solver. By superposition they act on the cracks' faces alone."""
    cases: Mapping[str, "Model"] = field(default_factory=dict)
    """Unit loads that studies mix, by name. Each is this model with other loads and the same supported nodes."""
    steady: "Model | None" = None  # likewise, a load that stays while this one cycles
    restraint: tuple[Support, ...] = ()  # supports that clamp a cut which is left free, to see how much K depends on it
    corners: FloatArray | None = None
    """The x and y (n, 2) of the re-entrant corners of the cracked weld. They and the faces beside them run along z."""

    @property
    def every_load(self) -> list[Load]:
        """The loads of all the load cases."""
        cases = [self, *self.cases.values(), *filter(None, [self.steady])]
        return [load for case in cases for load in case.loads]
