"""Animated travellers: the part of a path that lies beyond a portal comes out of the exit.

A temporary constraint moves the real object, so the fold holds whatever animates it, and its
children, lamps and cameras go along.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..physics.obstacles import Obstacles
from ..physics.puppet import Puppet
from ..physics.stride import Stride
from ..space import maps
from ..space.index import Index
from ..space.maps import Array
from . import level, properties, timeline
from .borrow import borrowed
from .convert import to_array, to_matrix
from .level import Level, Posture

#: A path is followed from the scene's first frame, but for no more frames than this.
MOST_FRAMES = 20_000
_NAME = "GoThrough Fold"
_HAVE_BOUNDS = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class Track:
    """One animated traveller. Its pivot is its origin, plus however far a skin has walked off."""

    def __init__(self, obj: Object, family: list[Object], sector: int) -> None:
        self.obj = obj
        self._family = [member for member in family if member.type in _HAVE_BOUNDS]
        rigs = {rig for member in self._family if (rig := member.find_armature())}
        # A skin must stay with its armature, even if that is not among the traveller's children.
        tops = {obj, *rigs}
        self._tops = [top for top in tops if not tops & set(_ancestors(top))]
        self._skinned = bool(rigs)
        self._shown: Array = maps.IDENTITY
        self._anchor: Object | None = None
        self._rest: Array | None = None
        self.puppet = Puppet(obj.session_uid, self._place()[0], sector)

    def _place(self) -> tuple[Array, Array, float]:
        """The pivot, and the ball that bounds the traveller, where its own path has them."""
        depsgraph, unfold = bpy.context.evaluated_depsgraph_get(), maps.inverse(self._shown)
        matrix = unfold @ to_array(self.obj.matrix_world)
        boxes = [matrix[None, :3, 3]] * (not self._family)
        for member in self._family:
            with suppress(ReferenceError):
                evaluated = member.evaluated_get(depsgraph)
                to_path = unfold @ to_array(evaluated.matrix_world)
                boxes.append(maps.apply(to_path, to_array(evaluated.bound_box)))
        points = np.concatenate(boxes or [matrix[None, :3, 3]])
        centre = points.mean(axis=0)
        pivot = matrix[:3, 3]
        if self._skinned:
            if self._rest is None:
                self._rest = maps.array(np.linalg.pinv(matrix[:3, :3]) @ (centre - pivot))
            pivot = centre - matrix[:3, :3] @ self._rest
        return pivot, centre, float(np.linalg.norm(points - centre, axis=1).max())

    def advance(self, obstacles: Obstacles) -> Stride:
        return self.puppet.glide(obstacles, *self._place())

    def show(self, fold: Array) -> None:
        if np.array_equal(fold, self._shown):
            return
        if self._anchor is None:
            self._anchor = bpy.data.objects.new(_NAME, None)
            for top in self._tops:
                constraint: Any = top.constraints.new("COPY_TRANSFORMS")
                constraint.name, constraint.target = _NAME, self._anchor
                constraint.mix_mode = "BEFORE_FULL"
        self._anchor.matrix_world = to_matrix(fold)
        self._shown = fold

    def hide(self) -> None:
        if self._anchor is not None:
            for top in self._tops:
                with suppress(ReferenceError):
                    for constraint in [
                        c for c in top.constraints if getattr(c, "target", None) == self._anchor
                    ]:
                        top.constraints.remove(constraint)
            with suppress(ReferenceError):
                bpy.data.objects.remove(self._anchor)
        self._anchor, self._shown = None, maps.IDENTITY


def _ancestors(obj: Object) -> Iterator[Object]:
    while obj.parent is not None:
        obj = obj.parent
        yield obj


@dataclass
class _Progress:
    """How far the paths have been followed, for as long as nobody edits the scene."""

    edits: int
    frame: float
    tracks: list[Track]
    obstacles: Obstacles = field(repr=False)


_progress: WeakKeyDictionary[Level, _Progress] = WeakKeyDictionary()


def _animated(here: Level) -> list[Object]:
    roster = here.roster
    return [
        obj
        for key, obj in roster.travellers.items()
        if roster.carriers[key] == key and properties.traveller(obj).kind == "ANIMATED"
    ]


def _new_tracks(here: Level) -> list[Track]:
    families: dict[int, list[Object]] = {}
    for key, carrier in here.roster.carriers.items():
        families.setdefault(carrier, []).append(here.roster.objects[key])
    return [
        Track(obj, families[obj.session_uid], here.roster.sector_of(obj.session_uid))
        for obj in _animated(here)
    ]


def tracks(scene: Scene) -> list[Track]:
    """The animated travellers, each followed from the scene's first frame to the current one."""
    here, now = level.current(), timeline.frame_of(scene)
    if now <= scene.frame_start or not (_animated(here) and here.roster.portals):
        return _new_tracks(here)
    if now - scene.frame_start > MOST_FRAMES:
        name = _animated(here)[0].name
        raise ValueError(
            f'The path of "{name}" cannot be followed to frame {now:g}: that is past the limit of '
            f"{MOST_FRAMES} frames from the scene's start"
        )
    progress = _progress.pop(here, None)
    with borrowed() as loan:
        timeline.keep_unkeyed(loan, scene, here.roster)
        try:
            if progress is None or progress.edits != here.edits or progress.frame > now:
                timeline.set_frame(scene, scene.frame_start)
                obstacles = Obstacles(Index(), level.current().portals.passages)
                progress = _Progress(0, scene.frame_start, _new_tracks(here), obstacles)
            while progress.frame < now:
                progress.frame = min(progress.frame // 1.0 + 1.0, now)
                timeline.set_frame(scene, progress.frame)
                before = progress.obstacles
                progress.obstacles = Obstacles(
                    before.placements, level.current().portals.passages, before
                )
                for track in progress.tracks:
                    track.advance(progress.obstacles)
        finally:
            if timeline.frame_of(scene) != now:
                timeline.set_frame(scene, now)
    bpy.context.view_layer.update()
    progress.edits, _progress[here] = here.edits, progress
    found = [copy.copy(track) for track in progress.tracks]
    for track in found:
        track.puppet = copy.copy(track.puppet)
    return found


@contextmanager
def folded(scene: Scene) -> Iterator[None]:
    """Put the animated travellers where portals have taken them, unless a simulation does."""
    here = level.current()
    if here.simulated or not _animated(here):
        yield
        return
    found = tracks(scene)
    try:
        for track in found:
            track.show(track.puppet.fold)
            puppet = track.puppet
            here.postures[puppet.key] = Posture.located(
                here.portals.passages, puppet.space.sector, puppet.pose, puppet.back
            )
        bpy.context.view_layer.update()
        yield
    finally:
        here.postures.clear()
        for track in found:
            track.hide()
        bpy.context.view_layer.update()
        if here in _progress:
            _progress[here].edits = here.edits
