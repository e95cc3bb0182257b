"""The level at one moment: its records, and where its travellers are."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..core.geometry import maps
from ..core.geometry.maps import Array, frame_of
from ..core.geometry.spaces import OPEN, Space
from ..core.portals.passage import Passage, Passages
from ..sync.level import Level
from ..sync.records import ShadedInstance
from ..sync.scene_geometry import Matrices


@dataclass(frozen=True)
class Pose:
    """Where a traveller is, beyond what its object says. `matrix` is in `space`.

    `back` is the way back through the portal that it last crossed, while it is partly in that.
    `skew` is how a warp's face has distorted its sight, in its own frame; that soon wears off.
    """

    matrix: Array
    back: Passage | None
    space: Space = OPEN
    skew: Array | None = None
    #: The scale that `matrix` had before any portal changed it.
    unit: float = 1.0

    @classmethod
    def located(
        cls, passages: Passages, sector: int, matrix: Array, back: Passage | None = None
    ) -> "Pose":
        """From a frame in the world. In a warp it moves to its place inside, unstretched."""
        space = passages.locate(sector, matrix[:3, 3])
        return cls(maps.placed(matrix, space.from_world), back, space)

    @property
    def in_world(self) -> Array:
        """Its frame in the world."""
        return maps.placed(self.matrix, self.space.to_world)

    @property
    def from_world(self) -> Array:
        """Takes its objects to where they are in its space."""
        if self.space.warp is None:
            return maps.IDENTITY
        return maps.translation(self.matrix[:3, 3] - self.in_world[:3, 3])


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What a picture is drawn from, and what a ray can hit.

    A simulation or an animation gives `poses` and `matrices` by key. A traveller that has none
    is where its object is, so `Snapshot(level)` is the level as it is modelled.
    """

    level: Level
    poses: Mapping[int, Pose] = field(default_factory=dict)
    matrices: Matrices = field(default_factory=dict)
    #: Temporary objects that are drawn whole, and that rays pass through.
    effects: frozenset[int] = frozenset()
    #: Counts the changes to `matrices`, of which the objects may not know yet.
    moves: int = 0

    @property
    def version(self) -> tuple[int, int]:
        """Differs whenever anything in it has changed."""
        return self.level.version, self.moves

    def matrix(self, key: int) -> Array:
        """An object's matrix in the world."""
        return self.level.geometry.matrix_of(key, self.matrices)

    def pose(self, key: int, frame: Array | None = None) -> Pose:
        """A traveller's pose. If it has none, it follows from `frame`, or else its object."""
        known, portals = self.poses.get(key), self.level.portals
        if known is None:
            frame = frame_of(self.matrix(key)) if frame is None else frame
            return Pose.located(portals.passages, self.level.roles.sector_of(key), frame)
        warp = known.space.warp
        if warp is None or portals.warps.get(warp.key) is warp:
            return known
        # Its warp has been edited since.
        now = Pose.located(portals.passages, known.space.sector, known.in_world)
        return replace(now, unit=known.unit)

    def pivot_pose(self, key: int) -> Pose:
        """As `pose`, but what follows from its object has only the object's place."""
        return self.pose(
            key, None if key in self.poses else maps.translation(self.matrix(key)[:3, 3])
        )

    def sector_of(self, key: int) -> int:
        """An object's sector now: a traveller may have left that of its collection."""
        roles = self.level.roles
        pose = self.poses.get(roles.carriers.get(key, key))
        return pose.space.sector if pose else roles.sector_of(key)

    def carried(self, traveller: int) -> list[ShadedInstance]:
        """A traveller's meshes, in the world."""
        return self.level.geometry.carried(traveller, self.matrices)
