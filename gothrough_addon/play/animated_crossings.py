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

from ..blender import fcurves, generated
from ..blender.convert import bound_box, to_array, to_matrix
from ..blender.overrides import Overrides, overridden
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spatial_index import SpatialIndex
from ..core.physics.body_step import BodyStep
from ..core.physics.collision_world import CollisionWorld
from ..core.physics.kinematic import KinematicBody
from ..core.portals.passage import Passage
from ..errors import UserError
from ..settings import properties
from ..sync.level import Level
from ..sync.roles import is_misplaced
from . import timeline

#: A path is followed from the scene's first frame, but for no more frames than this.
MOST_FRAMES = 20_000
_NAME = "GoThrough Fold"
_HAVE_BOUNDS = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


class AnimatedPath:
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
        self._placed = (np.zeros(3), np.zeros(3), 0.0) if is_misplaced(obj) else self._place()
        self.body = KinematicBody(obj.session_uid, self._placed[0], sector)

    def _place(self) -> tuple[Array, Array, float]:
        """The pivot, and the ball that bounds the traveller, where its own path has them."""
        depsgraph, unfold = bpy.context.evaluated_depsgraph_get(), maps.inverse(self.shown)
        matrix = unfold @ to_array(self.obj.matrix_world)
        boxes = [matrix[None, :3, 3]] * (not self._family)
        for member in self._family:
            with suppress(ReferenceError):
                evaluated = member.evaluated_get(depsgraph)
                to_path = unfold @ to_array(evaluated.matrix_world)
                boxes.append(maps.apply(to_path, bound_box(evaluated)))
        points = np.concatenate(boxes or [matrix[None, :3, 3]])
        centre = points.mean(axis=0)
        pivot = matrix[:3, 3]
        if self._skinned:
            if self._rest is None:
                self._rest = maps.array(np.linalg.pinv(matrix[:3, :3]) @ (centre - pivot))
            pivot = centre - matrix[:3, :3] @ self._rest
        return pivot, centre, float(np.linalg.norm(points - centre, axis=1).max())

    def advance(self, world: CollisionWorld) -> BodyStep:
        # It waits where it was for as long as its transform is not finite.
        self._placed = self._placed if is_misplaced(self.obj) else self._place()
        step = self.body.move_to(world, *self._placed)
        self.taken = step.taken
        return step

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
class _Followed:
    """How far the paths have been followed, for as long as nobody edits the scene."""

    edits: int
    frame: float
    paths: list[AnimatedPath]
    world: CollisionWorld = field(repr=False)


_progress: WeakKeyDictionary[Level, _Followed] = WeakKeyDictionary()


def _may_move(obj: Object) -> bool:
    rides = obj.parent is not None and (obj.parent_type != "OBJECT" or obj.parent.type == "CURVE")
    return bool(obj.animation_data or obj.constraints or obj.rigid_body or rides)


def _goes_through(camera: Object) -> bool:
    wanted = not properties.has_settings(camera) or properties.renderer(camera).goes_through
    return wanted and any(map(_may_move, (camera, *_ancestors(camera))))


def _animated(level: Level, cameras: bool) -> list[Object]:
    roles = level.roles
    found = [
        obj
        for key, obj in roles.travellers.items()
        if roles.carriers[key] == key and properties.traveller(obj).kind == "ANIMATED"
    ]
    if cameras and roles.portals:
        loose = (obj for key, obj in roles.cameras.items() if key not in roles.carriers)
        found += [obj for obj in loose if _goes_through(obj)]
    return [obj for obj in found if obj.session_uid not in roles.misplaced]


def has_paths(level: Level) -> bool:
    return bool(_animated(level, cameras=True))


def require_in_reach(level: Level, scene: Scene, frame: float) -> None:
    if frame - timeline.origin_of(scene) > MOST_FRAMES and level.roles.portals and has_paths(level):
        raise UserError(
            f'The path of "{_animated(level, cameras=True)[0].name}" cannot be followed to frame '
            f"{frame:g}: that is past the limit of {MOST_FRAMES} frames from the scene's start"
        )


def keep_unkeyed(overrides: Overrides, level: Level, scene: Scene) -> None:
    """Keep every change that has no key yet, such as a pose, which a change of frame would lose."""
    timeline.keep_unkeyed(overrides, scene, level.roles)
    data = bpy.data
    trees = [owner.node_tree for owner in (*data.materials, *data.worlds) if owner.node_tree]
    for block in (*scene.objects, *data.cameras, *data.lights, *data.shape_keys, *trees):
        for path in {curve.data_path for curve in fcurves.of(block) or ()}:
            holder, _, name = path.rpartition(".")
            # A curve may have lost its property, and a custom property is no attribute.
            with suppress(ValueError, AttributeError):
                overrides.keep(block.path_resolve(holder) if holder else block, name)


def _new_paths(level: Level, animated: list[Object]) -> list[AnimatedPath]:
    families: dict[int, list[Object]] = {}
    for key, carrier in level.roles.carriers.items():
        families.setdefault(carrier, []).append(level.roles.objects[key])
    return [
        AnimatedPath(obj, families.get(obj.session_uid, []), level.roles.sector_of(obj.session_uid))
        for obj in animated
    ]


def paths(
    level: Level, scene: Scene, cameras: bool = False, in_haste: bool = False
) -> list[AnimatedPath]:
    """The animated travellers, each followed from the scene's first frame to the current one.

    With `cameras`, the animated cameras that no traveller carries come after them. `in_haste`,
    an edit counts only from the next change of frame.
    """
    generated.release()
    level.refresh()
    now = timeline.frame_of(scene)
    animated = _animated(level, cameras)
    if now <= timeline.origin_of(scene) or not (animated and level.roles.portals):
        return _new_paths(level, animated)
    require_in_reach(level, scene, now)
    progress = _progress.get(level)
    if progress is not None and [path.obj for path in progress.paths] != animated:
        progress = None
    if (
        progress is not None
        and progress.frame == now
        and (in_haste or progress.edits == level.edits)
    ):
        return _copies(progress.paths)
    _progress.pop(level, None)
    with overridden() as overrides:
        keep_unkeyed(overrides, level, scene)
        try:
            if progress is None or progress.edits != level.edits or progress.frame > now:
                timeline.set_frame(scene, timeline.origin_of(scene))
                world = CollisionWorld(SpatialIndex(), level.refresh().portals.passages)
                progress = _Followed(
                    0, timeline.origin_of(scene), _new_paths(level, animated), world
                )
            while progress.frame < now:
                progress.frame = min(progress.frame // 1.0 + 1.0, now)
                timeline.set_frame(scene, progress.frame)
                before = progress.world
                progress.world = CollisionWorld(
                    before.placements, level.refresh().portals.passages, before
                )
                for path in progress.paths:
                    path.advance(progress.world)
        finally:
            if timeline.frame_of(scene) != now:
                timeline.set_frame(scene, now)
    bpy.context.view_layer.update()
    progress.edits, _progress[level] = level.edits, progress
    return _copies(progress.paths)


def _copies(originals: list[AnimatedPath]) -> list[AnimatedPath]:
    found = [copy.copy(path) for path in originals]
    for path in found:
        path.body = copy.copy(path.body)
    return found


@contextmanager
def off_the_record(level: Level) -> Iterator[None]:
    """The edits made meanwhile change no path, so none has to be followed anew."""
    progress = _progress.get(level.refresh())
    was_current = progress is not None and progress.edits == level.edits
    try:
        yield
    finally:
        bpy.context.view_layer.update()
        if progress is not None and was_current:
            progress.edits = level.edits


@contextmanager
def _in_sector(camera: Object, sector: int, level: Level) -> Iterator[None]:
    """A camera that nobody carries is in the sector that its keyframes choose."""
    had_settings = properties.has_settings(camera)
    settings = properties.object_settings(camera)
    rows, before = settings.keyed_sectors, settings.keyed_sector
    rows.add().sector = level.roles.sector_collections.get(sector)
    settings.keyed_sector = len(rows)
    try:
        yield
    finally:
        rows.remove(len(rows) - 1)
        settings.keyed_sector = before
        if not had_settings:
            camera.property_unset("gothrough")


def _show_camera(path: AnimatedPath, on_path: Array) -> None:
    """Its constraints may follow a traveller that is folded already, which must not count."""
    bpy.context.view_layer.update()
    fold, now = path.body.path_to_world, to_array(path.obj.matrix_world)
    if not np.allclose(now, on_path, atol=1e-6) and abs(np.linalg.det(now)) > 1e-18:
        fold = fold @ on_path @ maps.inverse(now)
    path.show(fold)


@contextmanager
def folded(
    level: Level, scene: Scene, cameras: bool, in_haste: bool
) -> Iterator[list[AnimatedPath]]:
    """Put what is animated where portals have taken it."""
    found = paths(level, scene, cameras, in_haste)
    if not found:
        yield []
        return
    with off_the_record(level), ExitStack() as undo:
        on_paths = [to_array(path.obj.matrix_world) for path in found]
        for path, on_path in zip(found, on_paths, strict=True):
            undo.callback(path.hide)
            body = path.body
            if body.key in level.roles.travellers:
                path.show(body.path_to_world)
            else:
                _show_camera(path, on_path)
                if body.has_crossed and body.space.sector != level.roles.sector_of(body.key):
                    undo.enter_context(_in_sector(path.obj, body.space.sector, level))
        bpy.context.view_layer.update()
        yield found
