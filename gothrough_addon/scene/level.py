"""The one owner of what has been read from a scene, and the handlers that keep it current."""

import itertools
from dataclasses import dataclass, replace

import bpy
from bpy.app import handlers
from bpy.types import Depsgraph, Scene

from ..registry import Hooks
from ..space import maps
from ..space.maps import Array
from ..space.passage import Passage, Passages
from ..space.spaces import OPEN, Space
from .changes import Changes
from .links import PortalTable
from .roster import Roster
from .scenery import Scenery

_MOST_LEVELS = 8
_versions = itertools.count()


@dataclass(frozen=True)
class Posture:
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
    ) -> "Posture":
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
        self.roster = Roster()
        self.portals = PortalTable()
        self.postures: dict[int, Posture] = {}
        #: Whether a simulation runs here, and the temporary objects that it shows.
        self.simulated = False
        self.effects: set[int] = set()
        #: Counts the changes to the scene other than a change of frame.
        self.edits = 0
        #: Differs after any change to the scene, and between any two levels.
        self.version = next(_versions)
        #: For `Changes.reported_by`.
        self.collections: dict[int, object] = {}
        self._scenery = Scenery()
        self._news = Changes.everything()
        self._news_for_scenery = Changes.everything()

    @property
    def scenery(self) -> Scenery:
        if self._news_for_scenery:
            depsgraph = bpy.context.evaluated_depsgraph_get()
            self.refresh(depsgraph)
            self._scenery.update(self.roster, depsgraph, self._news_for_scenery)
            self._news_for_scenery = Changes()
        return self._scenery

    def posture(self, key: int, pose: Array) -> Posture:
        """What a simulation says of an object, or else what follows from its pose in the world."""
        known = self.postures.get(key)
        return known or Posture.located(self.portals.passages, self.roster.sector_of(key), pose)

    def follow_keys(self, on: bool) -> None:
        """Set whether keyframes choose links and sectors."""
        self.roster.follows_keys = on
        self.note(Changes(members=True))

    def end_simulation(self) -> None:
        self.follow_keys(True)
        self.simulated = False
        self.postures.clear()
        self.effects.clear()

    def note(self, changes: Changes) -> None:
        self.version = next(_versions)
        self._news.add(changes)
        self._news_for_scenery.add(changes)

    def refresh(self, depsgraph: Depsgraph) -> None:
        if self._news:
            self.roster.update(depsgraph, self._news)
            self.portals.update(self.roster, depsgraph, self._news)
            self._news = Changes()
            for key, was in self.postures.items():
                if (
                    was.space.warp
                    and self.portals.warps.get(was.space.warp.key) is not was.space.warp
                ):
                    now = Posture.located(self.portals.passages, was.space.sector, was.in_world)
                    self.postures[key] = replace(now, unit=was.unit)


_levels: dict[tuple[int, int], Level] = {}


def _key(depsgraph: Depsgraph) -> tuple[int, int]:
    """A view layer's name may change, or pass to another."""
    return depsgraph.scene.original.session_uid, depsgraph.view_layer.as_pointer()


def _drop_removed_layers(depsgraph: Depsgraph) -> None:
    """A new layer may get the address of one of them, and its first evaluation is not reported."""
    scene = depsgraph.scene.original
    alive = {layer.as_pointer() for layer in scene.view_layers}
    for owner, address in list(_levels):
        if owner == scene.session_uid and address not in alive:
            del _levels[owner, address]


def current() -> Level:
    """The level of the context's scene, with its latest edits."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    key = _key(depsgraph)
    _drop_removed_layers(depsgraph)
    level = _levels[key] = _levels.pop(key, None) or Level()
    if len(_levels) > _MOST_LEVELS:
        del _levels[next(iter(_levels))]
    level.refresh(depsgraph)
    return level


def _note(depsgraph: Depsgraph | None, is_edit: bool) -> None:
    # A final render reports its own graph, from another thread.
    if depsgraph is not None and depsgraph.mode == "VIEWPORT":
        _drop_removed_layers(depsgraph)
        level = _levels.get(_key(depsgraph))
        if level is not None:
            level.note(Changes.reported_by(depsgraph, level.collections))
            level.edits += is_edit


def _note_edit(_scene: Scene, depsgraph: Depsgraph | None) -> None:
    _note(depsgraph, is_edit=True)


def _note_frame(_scene: Scene, depsgraph: Depsgraph | None) -> None:
    _note(depsgraph, is_edit=False)


def forget(*_: object) -> None:
    _levels.clear()


_hooks = Hooks(
    (_note_edit, handlers.depsgraph_update_post),
    (_note_frame, handlers.frame_change_post),
    (forget, handlers.load_pre, handlers.undo_pre, handlers.redo_pre),
    (forget, handlers.load_post, handlers.undo_post, handlers.redo_post),
)
register = _hooks.add


def unregister() -> None:
    _hooks.remove()
    forget()
