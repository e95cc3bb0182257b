"""The one owner of what has been read from a scene, and the handlers that keep it current."""

import itertools
from dataclasses import dataclass, replace

import bpy
from bpy.types import Depsgraph

from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import OPEN, Space
from ..core.portals.passage import Passage, Passages
from .changes import Changes
from .portal_table import PortalTable
from .roles import ObjectRoles
from .scene_geometry import SceneGeometry

_versions = itertools.count()


@dataclass(frozen=True)
class Pose:
    """Where a traveller is, beyond what its object says. `pose` is in the coordinates of `space`.

    `skew` is how a warp's face has distorted its sight, in its own frame; that soon wears off.
    """

    pose: Array
    back: Passage | None
    space: Space = OPEN
    skew: Array | None = None
    #: The scale that `pose` had before any portal changed it.
    unit: float = 1.0

    @classmethod
    def located(
        cls, passages: Passages, sector: int, pose: Array, back: Passage | None = None
    ) -> "Pose":
        """From a pose in the world. In a warp it moves to its place inside, and keeps its shape."""
        space = passages.locate(sector, pose[:3, 3])
        return cls(maps.placed(pose, space.from_world), back, space)

    @property
    def in_world(self) -> Array:
        """The pose that its object has."""
        return maps.placed(self.pose, self.space.to_world)

    @property
    def from_world(self) -> Array:
        """Takes its objects to where they are in its space."""
        if self.space.warp is None:
            return maps.IDENTITY
        return maps.translation(self.pose[:3, 3] - self.in_world[:3, 3])


class Level:
    """A scene's view layer as records. The scenery is read only when somebody asks for it."""

    def __init__(self) -> None:
        self.roles = ObjectRoles()
        self.portals = PortalTable()
        self.postures: dict[int, Pose] = {}
        #: Whether a simulation runs here, and the temporary objects that it shows.
        self.simulated = False
        self.effects: set[int] = set()
        #: Counts the changes to the scene other than a change of frame.
        self.edits = 0
        #: Differs after any change to the scene, and between any two levels.
        self.version = next(_versions)
        #: For `Changes.reported_by`.
        self.collections: dict[int, object] = {}
        self._geometry = SceneGeometry()
        self._changes = Changes.everything()
        self._geometry_changes = Changes.everything()

    @property
    def geometry(self) -> SceneGeometry:
        if self._geometry_changes:
            depsgraph = bpy.context.evaluated_depsgraph_get()
            self.refresh(depsgraph)
            self._geometry.update(self.roles, depsgraph, self._geometry_changes)
            self._geometry_changes = Changes()
        return self._geometry

    def posture(self, key: int, pose: Array) -> Pose:
        """What a simulation says of an object, or else what follows from its pose in the world."""
        known = self.postures.get(key)
        return known or Pose.located(self.portals.passages, self.roles.sector_of(key), pose)

    def follow_keys(self, on: bool) -> None:
        """Set whether keyframes choose links and sectors."""
        self.roles.follows_keys = on
        self.note(Changes(members=True))

    def end_simulation(self) -> None:
        self.follow_keys(True)
        self.simulated = False
        self.postures.clear()
        self.effects.clear()

    def note(self, changes: Changes) -> None:
        self.version = next(_versions)
        self._changes.add(changes)
        self._geometry_changes.add(changes)

    def refresh(self, depsgraph: Depsgraph) -> None:
        if self._changes:
            self.roles.update(depsgraph, self._changes)
            self.portals.update(self.roles, depsgraph, self._changes)
            self._changes = Changes()
            for key, was in self.postures.items():
                if (
                    was.space.warp
                    and self.portals.warps.get(was.space.warp.key) is not was.space.warp
                ):
                    now = Pose.located(self.portals.passages, was.space.sector, was.in_world)
                    self.postures[key] = replace(now, unit=was.unit)
