"""What a file of any format gives, in N, mm and MPa."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from crackfe.arrays import FloatArray, IntArray
from crackfe.geometry.crack import Vector
from crackfe.geometry.meshing.skin import Skin
from crackfe.geometry.model import Load, Mesh, Model, Support


@dataclass(frozen=True)
class Group:
    """A named set of nodes, or a named surface with its nodes."""

    nodes: IntArray
    faces: IntArray | None = None  # places in the skin; -1 for a face inside the solid


@dataclass(frozen=True)
class Source:
    mesh: Mesh
    skin: Skin
    groups: Mapping[str, Group]
    elastic: FloatArray | None = None  # (cells, 2): Young's modulus and Poisson's ratio
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    crack_keys: Mapping[str, Vector] = field(default_factory=dict)  # defaults for the `[crack]` table
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ImportedModel(Model):
    """A model that keeps its file's groups, for the user to see."""

    groups: Mapping[str, Group] = field(default_factory=dict)
