"""A scene as records, read again only where it has changed."""

import itertools
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from typing import Self

import bpy

from . import faults
from .changes import Changes
from .portal_table import PortalTable
from .records import Fault
from .roles import ObjectRoles
from .scene_geometry import SceneGeometry

_versions = itertools.count()


class Level:
    """One view layer's records. It knows nothing of a run: see `poses.snapshot` for that.

    The geometry is read only when somebody asks for it.
    """

    def __init__(self) -> None:
        self.roles = ObjectRoles()
        self.portals = PortalTable()
        #: Counts the changes to the scene other than a change of frame.
        self.edits = 0
        #: Differs after any change to the scene, and between any two levels.
        self.version = next(_versions)
        #: For `Changes.reported_by`.
        self.collections: dict[int, object] = {}
        self.disabled: dict[int, bool] = {}
        #: Each is told of every change, as it is reported.
        self.watchers: list[Callable[[Changes], None]] = []
        self._geometry = SceneGeometry(self.roles)
        self._changes = Changes.everything()
        self._geometry_changes = Changes.everything()
        self._expected: set[int] = set()

    @property
    def geometry(self) -> SceneGeometry:
        if self._geometry_changes:
            self.read_geometry()
        return self._geometry

    def read_geometry(self) -> None:
        if self._geometry_changes:
            self.refresh()
            self._geometry.update(bpy.context.evaluated_depsgraph_get(), self._geometry_changes)
            self._geometry_changes = Changes()

    @property
    def faults(self) -> list[Fault]:
        """The objects and portals that are left out, each with the reason."""
        return faults.misplaced(self.roles) + self.portals.faults

    def follow_keys(self, on: bool) -> None:
        """Set whether keyframes choose links and sectors."""
        self.roles.follows_keys = on
        self.note(Changes(members=True))

    def note(self, changes: Changes) -> None:
        """Take note of what the dependency graph has changed. Nothing is read yet."""
        changes.touched -= self._expected - changes.reshaped
        self.version = next(_versions)
        for watcher in self.watchers:
            watcher(changes)
        self._changes.add(changes)
        self._geometry_changes.add(changes)

    def refresh(self) -> Self:
        """Catch up with the scene's latest edits. The level must be the context's."""
        depsgraph = bpy.context.evaluated_depsgraph_get()
        if self._changes:
            self.roles.update(depsgraph, self._changes)
            self.portals.update(self.roles, depsgraph, self._changes)
            self._changes = Changes()
        return self

    @contextmanager
    def moving(self, anchors: Container[int]) -> Iterator[None]:
        """Set these objects' matrices within, and nothing else: the move is not read back."""
        expected = self.refresh().geometry.anchored_to(anchors)
        # A mirror is geometry too, but the portal table has no anchors.
        self._expected = expected - self.roles.portals.keys() - self.roles.warps.keys()
        self._expected -= {self.roles.holder_key(key) for key in self.roles.copies}
        try:
            yield
            bpy.context.view_layer.update()
        finally:
            self._expected = set()
