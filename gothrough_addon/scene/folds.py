"""Animated travellers and cameras: the part of a path beyond a portal comes out of the exit.

A temporary constraint moves the real object, so the fold holds whatever animates it, and its
children, lamps and cameras go along.
"""

import copy
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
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
from ..space.passage import Passage
from . import curves, generated, level, properties, timeline
from .borrow import Loan, borrowed
from .convert import to_array, to_matrix
from .level import Level, Posture

#: A path is followed from the scene's first frame, but for no more frames than this.
MOST_FRAMES = 20_000
_NAME = "GoThrough Fold"
_HAVE_BOUNDS = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class Track:
    """One animated object. Its pivot is its origin, plus however far a skin has walked off."""

    def __init__(self, obj: Object, family: list[Object], sector: int) -> None:
        self.obj = obj
        self._family = [member for member in family if member.type in _HAVE_BOUNDS]
        rigs = {rig for member in self._family if (rig := member.find_armature())}
        # A skin must stay with its armature, even if that is not among the traveller's children.
        tops = {obj, *rigs}
        #: The objects that the fold moves, and the map that it moves them by now.
        self.tops = [top for top in tops if not tops & set(_ancestors(top))]
        self.shown: Array = maps.IDENTITY
        #: The passages taken in its latest step.
        self.taken: list[Passage] = []
        self._skinned = bool(rigs)
        self._anchor: Object | None = None
        self._rest: Array | None = None
        self.puppet = Puppet(obj.session_uid, self._place()[0], sector)

    def _place(self) -> tuple[Array, Array, float]:
        """The pivot, and the ball that bounds the traveller, where its own path has them."""
        depsgraph, unfold = bpy.context.evaluated_depsgraph_get(), maps.inverse(self.shown)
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
        stride = self.puppet.glide(obstacles, *self._place())
        self.taken = stride.taken
        return stride

    def show(self, fold: Array) -> None:
        if np.array_equal(fold, self.shown):
            return
        if self._anchor is None:
            self._anchor = bpy.data.objects.new(_NAME, None)
            for top in self.tops:
                attach(top, self._anchor)
        self._anchor.matrix_world = to_matrix(fold)
        self.shown = fold

    def hide(self) -> None:
        if self._anchor is not None:
            for top in self.tops:
                with suppress(ReferenceError):
                    for constraint in [
                        c for c in top.constraints if getattr(c, "target", None) == self._anchor
                    ]:
                        top.constraints.remove(constraint)
            with suppress(ReferenceError):
                bpy.data.objects.remove(self._anchor)
        self._anchor, self.shown = None, maps.IDENTITY


def attach(obj: Object, anchor: Object) -> None:
    """Have an object moved by the anchor's matrix, after all else that moves it."""
    constraint: Any = obj.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target, constraint.mix_mode = _NAME, anchor, "BEFORE_FULL"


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


def _may_move(obj: Object) -> bool:
    rides = obj.parent is not None and (obj.parent_type != "OBJECT" or obj.parent.type == "CURVE")
    return bool(obj.animation_data or obj.constraints or obj.rigid_body or rides)


def _goes_through(camera: Object) -> bool:
    wanted = not properties.has_settings(camera) or properties.renderer(camera).goes_through
    return wanted and any(map(_may_move, (camera, *_ancestors(camera))))


def _animated(here: Level, cameras: bool) -> list[Object]:
    roster = here.roster
    found = [
        obj
        for key, obj in roster.travellers.items()
        if roster.carriers[key] == key and properties.traveller(obj).kind == "ANIMATED"
    ]
    if cameras and roster.portals:
        loose = (obj for key, obj in roster.objects.items() if key not in roster.carriers)
        found += [obj for obj in loose if obj.type == "CAMERA" and _goes_through(obj)]
    return found


def has_paths(here: Level) -> bool:
    return bool(_animated(here, cameras=True))


def require_in_reach(scene: Scene, frame: float) -> None:
    here = level.current()
    if frame - scene.frame_start > MOST_FRAMES and here.roster.portals and has_paths(here):
        raise ValueError(
            f'The path of "{_animated(here, cameras=True)[0].name}" cannot be followed to frame '
            f"{frame:g}: that is past the limit of {MOST_FRAMES} frames from the scene's start"
        )


def keep_unkeyed(loan: Loan, scene: Scene) -> None:
    """Keep every change that has no key yet, such as a pose, which a change of frame would lose."""
    timeline.keep_unkeyed(loan, scene, level.current().roster)
    data = bpy.data
    trees = [owner.node_tree for owner in (*data.materials, *data.worlds) if owner.node_tree]
    for block in (*scene.objects, *data.cameras, *data.lights, *data.shape_keys, *trees):
        for path in {curve.data_path for curve in curves.of(block) or ()}:
            holder, _, name = path.rpartition(".")
            # A curve may have lost its property, and a custom property is no attribute.
            with suppress(ValueError, AttributeError):
                loan.keep(block.path_resolve(holder) if holder else block, name)


def _new_tracks(here: Level, animated: list[Object]) -> list[Track]:
    families: dict[int, list[Object]] = {}
    for key, carrier in here.roster.carriers.items():
        families.setdefault(carrier, []).append(here.roster.objects[key])
    return [
        Track(obj, families.get(obj.session_uid, []), here.roster.sector_of(obj.session_uid))
        for obj in animated
    ]


def tracks(scene: Scene, cameras: bool = False, in_haste: bool = False) -> list[Track]:
    """The animated travellers, each followed from the scene's first frame to the current one.

    With `cameras`, the animated cameras that no traveller carries come after them. `in_haste`,
    an edit counts only from the next change of frame.
    """
    generated.release()
    here, now = level.current(), timeline.frame_of(scene)
    animated = _animated(here, cameras)
    if now <= scene.frame_start or not (animated and here.roster.portals):
        return _new_tracks(here, animated)
    require_in_reach(scene, now)
    progress = _progress.get(here)
    if progress is not None and [track.obj for track in progress.tracks] != animated:
        progress = None
    if (
        progress is not None
        and progress.frame == now
        and (in_haste or progress.edits == here.edits)
    ):
        return _copies(progress.tracks)
    _progress.pop(here, None)
    with borrowed() as loan:
        keep_unkeyed(loan, scene)
        try:
            if progress is None or progress.edits != here.edits or progress.frame > now:
                timeline.set_frame(scene, scene.frame_start)
                obstacles = Obstacles(Index(), level.current().portals.passages)
                progress = _Progress(0, scene.frame_start, _new_tracks(here, animated), obstacles)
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
    return _copies(progress.tracks)


def _copies(originals: list[Track]) -> list[Track]:
    found = [copy.copy(track) for track in originals]
    for track in found:
        track.puppet = copy.copy(track.puppet)
    return found


@contextmanager
def off_the_record() -> Iterator[None]:
    """The edits made meanwhile change no path, so none has to be followed anew."""
    here = level.current()
    progress = _progress.get(here)
    was_current = progress is not None and progress.edits == here.edits
    try:
        yield
    finally:
        bpy.context.view_layer.update()
        if progress is not None and was_current:
            progress.edits = here.edits


@contextmanager
def _in_sector(camera: Object, sector: int, here: Level) -> Iterator[None]:
    """A camera that nobody carries is in the sector that its keyframes choose."""
    had_settings = properties.has_settings(camera)
    settings = properties.object_settings(camera)
    rows, before = settings.keyed_sectors, settings.keyed_sector
    rows.add().sector = here.roster.sector_collections.get(sector)
    settings.keyed_sector = len(rows)
    try:
        yield
    finally:
        rows.remove(len(rows) - 1)
        settings.keyed_sector = before
        if not had_settings:
            camera.property_unset("gothrough")


def _show_camera(track: Track, on_path: Array) -> None:
    """Its constraints may follow a traveller that is folded already, which must not count."""
    bpy.context.view_layer.update()
    fold, now = track.puppet.fold, to_array(track.obj.matrix_world)
    if not np.allclose(now, on_path, atol=1e-6) and abs(np.linalg.det(now)) > 1e-18:
        fold = fold @ on_path @ maps.inverse(now)
    track.show(fold)


@contextmanager
def folded(scene: Scene, cameras: bool = True, in_haste: bool = False) -> Iterator[list[Track]]:
    """Put what is animated where portals have taken it, unless a simulation does."""
    if level.current().simulated:
        yield []
        return
    found, here = tracks(scene, cameras, in_haste), level.current()
    if not found:
        yield []
        return
    with off_the_record(), ExitStack() as undo:
        undo.callback(here.postures.clear)
        on_paths = [to_array(track.obj.matrix_world) for track in found]
        for track, on_path in zip(found, on_paths, strict=True):
            undo.callback(track.hide)
            puppet = track.puppet
            if puppet.key in here.roster.travellers:
                track.show(puppet.fold)
            else:
                _show_camera(track, on_path)
                if puppet.has_crossed and puppet.space.sector != here.roster.sector_of(puppet.key):
                    undo.enter_context(_in_sector(track.obj, puppet.space.sector, here))
            here.postures[puppet.key] = Posture.located(
                here.portals.passages, puppet.space.sector, puppet.pose, puppet.back
            )
        bpy.context.view_layer.update()
        yield found
