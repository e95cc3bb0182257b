"""Copying a simulation's poses to Blender's objects, for scripts and Blender's own engines."""

import time
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np
from bpy.types import Object
from mathutils import Matrix

from ..blender.convert import to_array, to_matrix
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.physics.body import Body
from ..sync import carried
from ..sync.bodies import Binding, Head
from ..sync.level import Level
from ..sync.scene_geometry import Matrices

#: Blender's update grows with the scene. Play gives it this share of its time, within some seconds.
_SHARE, _LONGEST_LAG = 0.02, 0.5


class ObjectWriter:
    """Writes only what has moved, so that an idle Play changes nothing in the scene."""

    def __init__(self, player: tuple[Binding, Head] | None) -> None:
        self._player = player
        #: Counts the times that anything has moved, and says whether the objects are behind.
        self.moves, self.is_behind = 0, False
        self._placed: dict[int, object] = {}
        self._written: dict[int, object] = {}
        self._next_due = 0.0
        self._look = self._basis = self._camera_rest = maps.IDENTITY
        if player is not None and (camera := player[1].camera) is not None:
            self._basis = to_array(camera.matrix_basis)
            self._camera_rest = maps.inverse(player[0].body.pose) @ to_array(camera.matrix_world)

    def write(
        self, level: Level, bindings: Sequence[Binding], frames: Mapping[Body, Array], may_lag: bool
    ) -> Matrices:
        """Move the objects, and give the matrices of those that will be just where they are put.

        Blender has the last word on the others, which the level reads again like any edit.
        If there are none and they `may_lag`, the objects are moved only now and then.
        All `bindings` have objects, and `frames` has their bodies' poses in the world.
        """
        objects = {b.body.key: b.obj for b in bindings if b.obj is not None}
        targets = maps.array([frames[b.body] for b in bindings]).reshape(-1, 4, 4)
        targets = targets @ maps.array([b.rest for b in bindings]).reshape(-1, 4, 4)
        if self._player is not None:
            binding, head = self._player
            if binding.body.key in objects and head.camera == binding.obj:
                row = [*objects].index(binding.body.key)
                targets[row] = targets[row] @ head.look(binding.rest)
        # Compared as Blender keeps them, in float32.
        places = dict(zip(objects, _rounded(targets), strict=True))
        matrices, placed = dict(zip(objects, targets, strict=True)), dict(places)
        driven = [*compress(objects, map(carried.is_driven, objects.values()))]
        for key in driven:
            del matrices[key], placed[key]
        camera = self._own_camera()
        if camera is not None and self._player is not None:
            (binding, head), parent = self._player, camera.parent
            key = binding.body.key
            is_rigid = key in matrices and carried.follows_parent(camera)
            if is_rigid and parent and carried.anchor_of(parent, key) == binding.obj:
                on_body = self._camera_rest @ head.look(self._camera_rest)
                matrices[camera.session_uid] = frames[binding.body] @ on_body
                placed[camera.session_uid] = _rounded(matrices[camera.session_uid])[0]
        self.moves, self._placed = self.moves + (placed != self._placed), placed
        started = time.perf_counter()
        self.is_behind = (
            may_lag
            and started < self._next_due
            and not driven
            and level.geometry.follow_only(matrices)
        )
        if not self.is_behind:
            for key in driven:
                if objects[key].animation_data:
                    self._written.pop(key, None)
            is_due = [place != self._written.get(key) for key, place in places.items()]
            self._move(level, matrices, [*compress(objects.values(), is_due)], targets[is_due])
            self._written = places
            self._next_due = started + min((time.perf_counter() - started) / _SHARE, _LONGEST_LAG)
        return matrices

    def _own_camera(self) -> Object | None:
        """The player's camera, unless that is the player itself."""
        if self._player is None or self._player[1].camera == self._player[0].obj:
            return None
        return self._player[1].camera

    def _move(self, level: Level, known: Matrices, objects: list[Object], targets: Array) -> None:
        camera = self._own_camera()
        look = self._player[1].look(self._camera_rest) if self._player and camera else self._look
        tilts = not np.array_equal(look, self._look)
        if not (objects or tilts):
            level.refresh()
            return
        with level.moving(known):
            for obj, rows in zip(objects, targets.tolist(), strict=True):
                obj.matrix_world = Matrix(rows)
            if camera is not None and tilts:
                camera.matrix_basis, self._look = to_matrix(self._basis @ look), look


def _rounded(matrices: Array) -> list[object]:
    """The bytes of each matrix in float32."""
    return matrices.astype(np.float32).reshape(-1, 16).view("V64").ravel().tolist()
