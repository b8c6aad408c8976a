"""What a surrogate file holds. The field names are the file's paths, so they are part of its format."""

from dataclasses import dataclass, field

from crackfe.arrays import FloatArray
from crackfe.fracture.results import Influence, Snapshot, Step, Stop, Uncracked
from crackfe.surrogate.fit import Fit


@dataclass(frozen=True)
class Origin:
    """Where a surrogate came from."""

    key: str  # the hash of `inputs`
    inputs: str  # JSON of everything that changes K per unit load
    unit_load: str
    description: str
    crackfe_version: str
    created: str  # ISO 8601, UTC


@dataclass(frozen=True)
class Surrogate:
    """K per unit load: the fit, the solves behind it, and all else that a report shows of them."""

    origin: Origin
    fit: Fit
    points: FloatArray  # (steps, variables): where each step lies
    steps: tuple[Step, ...]
    uncracked: Uncracked | None = None
    hot_spot_influence: Influence | None = None  # of the hot-spot stress, for traffic
    stop: Stop | None = None  # why the growth ended; None for a grid of sizes
    snapshot: Snapshot | None = None
    pictures: dict[str, bytes] = field(default_factory=dict)  # PNG files by name

    @property
    def solve_error(self) -> float:
        """The largest estimated error of the finite-element K, as a share of the largest K on its front."""
        return max(step.cracks[0].error for step in self.steps)


@dataclass(frozen=True)
class Checkpoint:
    """The solves so far of a surrogate that is being built."""

    fresh: bool  # whether the run was told to use no earlier results
    grown: tuple[Step, ...] = ()
    placed: dict[str, Step] = field(default_factory=dict)  # solved at a stated size and shape, which is the name
    uncracked: Uncracked | None = None
    hot_spot_influence: Influence | None = None  # of the hot-spot stress, for traffic
    snapshot: Snapshot | None = None
    pictures: dict[str, bytes] = field(default_factory=dict)
